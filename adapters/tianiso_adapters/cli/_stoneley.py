"""`tianiso stoneley`."""

from types import SimpleNamespace as Flags
from typing import Any

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin.operators._stoneley_well import Flag

from ._inputs import given, read, split
from ._results import Results, progress, results
from ._waveforms import read_arrays

_PASSED_ON = (
    "fluid_velocity_m_s", "fluid_velocity_sd_m_s", "fluid_density_kg_m3", "tool_radius_m",
    "tool_scale", "calibrate", "permeable_curve", "bit_size_m", "washout_ratio", "frequency_hz",
    "c11_c13_sd", "norm", "smoothing_m",
)  # fmt: skip
_FIGURES = (
    "well_name", "fluid_velocity_m_s", "fluid_velocity_sd_m_s", "fluid_velocity_from",
    "fluid_inverse_q", "fluid_density_kg_m3", "tool_radius_m", "tool_scale",
    "isotropic_depths_used",
)  # fmt: skip


def run(flags: Flags) -> None:
    with results(flags, f"Shear anisotropy of {flags.well.name}", ["well.las"]) as made:
        invert(flags, made)


def _pair(text: str, mark: str, name: str, like: str) -> tuple[float, float]:
    flag = f"--{name.replace('_', '-')}"
    values = split(text, mark, float, flag, like)
    if len(values) != 2:
        raise InputError(f"{flag} takes a value like {like}, not {text!r}.")
    return values[0], values[1]


def _options(flags: Flags) -> dict[str, Any]:
    options = given(flags, *_PASSED_ON) | {"prior_sd_pa": 1e9 * flags.prior_sd_gpa}
    for name, texts in given(flags, "isotropic_m", "permeable_m").items():
        options[name] = [end for text in texts for end in _pair(text, ":", name, "1500:1520")]
    for name, text in given(flags, "c11_trend", "c13_trend", "c66_trend").items():
        slope, intercept = _pair(text, ",", name, "1,2.7")
        options[name] = (slope, 1e9 * intercept)
    if flags.band_hz is not None:
        options["band_hz"] = _pair(flags.band_hz, ":", "band_hz", "500:4000")
    return options


def invert(flags: Flags, made: Results) -> None:
    options, well = _options(flags), read("logs", flags.well, flags)
    shown = flags.show_m or []
    top, base = well["md"].values[[0, -1]]
    if outside := [depth for depth in shown if not top - 1 <= depth <= base + 1]:
        raise InputError(f"--show-m {outside[0]:g} is outside the logs, {top:g} to {base:g} m.")
    waveforms = read_arrays(flags.waves or [], flags)
    with progress():
        result = tianiso.stoneley(well, *waveforms, **options)
    result.tianiso.to_las(made.folder / "well.las")
    made.figures |= _figures(result)
    made.figures["arrays"] = [array.attrs["channels"] or "SEG-Y" for array in waveforms]
    if not flags.no_report:
        from ..report._stoneley import stoneley_sections

        made.sections += stoneley_sections(result, waveforms, made.figures, shown)


def _figures(result: xr.Dataset) -> dict[str, Any]:
    flag = result["c66_flag"].values
    figures = {key: result.attrs[key] for key in _FIGURES if key in result.attrs}
    figures["samples"] = flag.size
    figures["flags"] = {code.name.lower(): int(np.sum(flag == code)) for code in Flag}
    solved = result.isel(md=flag == Flag.SOLVED)
    if solved.sizes["md"]:
        shares = (100 * solved["c66_error"] / solved["c66"]).median("md")
        figures |= {
            "median_c66_gpa": float(solved["c66"].median()) / 1e9,
            "median_c66_sd_gpa": float(solved["c66_sd"].median()) / 1e9,
            "median_gamma": float(solved["gamma"].median()),
            "median_gamma_sd": float(solved["gamma_sd"].median()),
            "median_shear_anisotropy_percent": float(solved["shear_anisotropy"].median()),
            "median_c66_error_percent": shares.to_series().to_dict(),
        }
    return figures
