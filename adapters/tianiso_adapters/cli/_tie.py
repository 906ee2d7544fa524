"""`tianiso tie`."""

from pathlib import Path
from types import SimpleNamespace as Flags
from typing import Any

import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin.operators._log_conditioning import FLAGS
from tianiso_plugin.operators._tie_inputs import WAVELETS

from .._tie_files import TIE_FILE, write_tie, write_wavelet
from . import _survey_inputs as inputs
from ._inputs import split, well_in_time
from ._results import Results, results

FILES = ("well.las", "synthetic.sgy", "wavelet.csv", TIE_FILE)


def run(flags: Flags) -> None:
    options = _wavelet(flags)
    with results(flags, f"Tie of {flags.well.name} to {flags.gathers[0].name}", FILES) as made:
        options |= inputs.options(
            flags, "at", "search_bins", "mode", "angles_deg", "angle_ranges", "window_ms",
            "phase_deg", "max_shift_ms", "fill_density", "isotropic",
        )  # fmt: skip
        change = flags.max_velocity_change_percent / 100
        tie = tianiso.tie(
            inputs.seismic(flags), well_in_time(flags), max_velocity_change=change, **options
        )
        write(tie, flags, made)
    told = tie.attrs
    inputs.say_anisotropic(tie)
    print(
        f"Correlation {told['correlation']:.2f} ({told['cross_validated_correlation']:.2f} "
        f"cross-validated), shift {1000 * told['shift_s']:+.1f} ms, phase {told['phase_deg']:+.0f} "
        f"degrees. {'Trusted' if told['trusted'] else 'Not trusted'}: {told['verdict']}"
    )


def write(tie: xr.Dataset, flags: Flags, made: Results) -> None:
    tie.tianiso.to_las(made.folder / "well.las")
    tie[["synthetic"]].tianiso.to_segy(made.folder)
    write_wavelet(tie, made.folder / "wavelet.csv")
    write_tie(tie, made.folder / TIE_FILE)
    made.figures |= _figures(tie)
    if not flags.no_report:
        from ..report._tie import tie_sections

        made.sections += tie_sections(tie, made.figures)


def _wavelet(flags: Flags) -> dict[str, Any]:
    kind, _, more = str(flags.wavelet).partition(":")
    if (kind := kind.lower()) not in WAVELETS:
        if not Path(flags.wavelet).is_file():
            raise InputError(
                f"--wavelet is {', '.join(WAVELETS)} or a file, not {flags.wavelet!r}."
            )
        flags.wavelet = Path(flags.wavelet)
        return {"wavelet_table": tianiso.read_wavelet(flags.wavelet)}
    if not more:
        return {"wavelet": kind}
    numbers = split(more, ",", float, "--wavelet", "ricker:30 or ormsby:5,10,50,60")
    if kind in ("ricker", "ormsby"):
        return {"wavelet": kind, "frequencies_hz": numbers}
    if kind == "statistical" or len(numbers) > 1:
        raise InputError(f"--wavelet {flags.wavelet} has numbers that it cannot use.")
    return {"wavelet": kind, "wavelet_length_s": numbers[0] / 1000}


def _figures(tie: xr.Dataset) -> dict[str, Any]:
    told = tie.attrs
    copied = (
        "correlation", "stack_correlation", "cross_validated_correlation", "predictability",
        "chance", "verdict", "phase_deg", "phase_sd_deg", "polarity", "scale", "frequency_hz",
        "wave", "well_position", "varies_with_angle",
    )  # fmt: skip
    ranges = [tie.isel(range_angle=k) for k in range(tie.sizes["range_angle"])]
    return {key: told[key] for key in copied} | {
        "anisotropic": bool(told["anisotropic"]),
        "trusted": bool(told["trusted"]),
        "shift_ms": 1000 * told["shift_s"],
        "shift_sd_ms": 1000 * told["shift_sd_s"],
        "window_ms": [1000 * time for time in told["window_s"]],
        "velocity_change_percent": 100 * told["velocity_change"],
        "conditioned_samples": {
            what: int((tie["log_flag"] & bit > 0).sum()) for what, bit in FLAGS.items()
        },
        "by_angle": [
            {
                "angles_deg": one["range_edges"].values,
                "correlation": float(one["range_correlation"]),
                "shift_ms": 1000 * float(one["range_shift"]),
                "phase_deg": float(one["range_phase"]),
                "scale": float(one["range_scale"]),
            }
            for one in ranges
        ],
    }
