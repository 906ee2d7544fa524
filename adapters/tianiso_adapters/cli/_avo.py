"""`tianiso avo`."""

from types import SimpleNamespace as Flags
from typing import Any

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin._vocabulary import AVO_ATTRIBUTES, CONTRASTS
from tianiso_plugin.operators._avo import OUTPUTS

from ._inputs import given, optional, read, split, well_in_time
from ._results import Results, progress, results


def run(flags: Flags) -> None:
    with results(flags, f"AVO inversion of {flags.gathers[0].name}", data_files(flags)) as made:
        invert(flags, made)


def _attributes(flags: Flags) -> list[str]:
    if flags.attributes is None:
        return list(OUTPUTS)
    names = list(dict.fromkeys(name.strip().lower() for name in flags.attributes.split(",")))
    if unknown := [name for name in names if name not in OUTPUTS]:
        raise InputError(f"There is no attribute {unknown[0]!r}. There are {', '.join(OUTPUTS)}.")
    return names


def data_files(flags: Flags) -> list[str]:
    return [f"{name}.sgy" for name in _attributes(flags)] + (["well.las"] if flags.well else [])


def _range(text: str, flag: str) -> tuple[float, float]:
    ends = split(text, ":", float, flag, "5:35")
    if len(ends) != 2 or not 0 <= ends[0] < ends[1] < 90:
        raise InputError(f"{flag} takes a rising range below 90 degrees, like 5:35, not {text!r}.")
    return ends[0], ends[1]


def _stack_angle(text: str) -> float:
    """Reflectivity is linear in sin², so a stack acts at the angle of its mean sin²."""
    if ":" not in text:
        return split(text, ":", float, "--stack-angles-deg", "10,20,30")[0]
    low, high = np.radians(_range(text, "--stack-angles-deg"))
    mean = 0.5 - (np.sin(2 * high) - np.sin(2 * low)) / (4 * (high - low))
    return round(float(np.degrees(np.arcsin(np.sqrt(mean)))), 3)


def _gathers(flags: Flags) -> xr.Dataset:
    volumes = [read("seismic", path, flags) for path in flags.gathers]
    if len(volumes) == 1 and flags.stack_angles_deg is None:
        return volumes[0]
    angles = flags.stack_angles_deg.split(",") if flags.stack_angles_deg else []
    return tianiso.combine_stacks(*volumes, angles_deg=[_stack_angle(text) for text in angles])


def invert(flags: Flags, made: Results) -> None:
    options = given(flags, "calibrated", "scale", "vp_m_s", "vpvs", "signal_to_noise")
    if flags.angles_deg is not None:
        options["angles_deg"] = _range(flags.angles_deg, "--angles-deg")
    if flags.at is not None:
        options["at"] = split(flags.at, ",", int, "--at", "101,203")
    of_well = given(flags, "checkshots", "deviation", "kb_m", "datum_m", "replacement_velocity_m_s")
    if of_well and flags.well is None:
        raise InputError(f"--{next(iter(of_well)).replace('_', '-')} needs --well.")

    gathers = _gathers(flags)
    well = well_in_time(flags) if flags.well else None
    result = tianiso.avo(gathers, well, velocity=optional("velocity", flags), **options)
    with progress():
        result[_attributes(flags)].tianiso.to_segy(made.folder)
    if well is not None:
        well = tianiso.avo_at_well(tianiso.log_contrasts(well), result)
        well.tianiso.to_las(made.folder / "well.las")
    made.figures |= _figures(result, well)
    if not flags.no_report:
        from ..report._avo import avo_sections

        made.sections += avo_sections(gathers, result, well, made.figures)


def _figures(result: xr.Dataset, well: xr.Dataset | None) -> dict[str, Any]:
    about = result.attrs
    copied = (
        "amplitude_scale",
        "angles_deg",
        "frequency_hz",
        "signal_to_noise",
        "noise_correlation",
    )
    figures = {key: about[key] for key in copied}
    figures["window_ms"] = [1000 * time for time in about["window_s"]]
    figures["prior_covariance"] = np.reshape(about["prior_covariance"], (3, 3))
    figures["background_vpvs"] = [float(f(result["background_vpvs"].values)) for f in (min, max)]
    for key in ("resolution", "resolution_without_trends", "comes_from"):
        figures[key] = {name: result[name].attrs[key] for name in AVO_ATTRIBUTES}
    if well is not None and "well_position" in about:
        figures |= {key: about[key] for key in ("well_position", "well_correlation")}
        figures["well_lag_ms"] = 1000 * about["well_lag_s"]
        curves = {name: well[f"{name}_seismic"].attrs for name in CONTRASTS}
        for key in ("correlation", "within_two_sd"):
            figures[key] = {name: found[key] for name, found in curves.items() if key in found}
    return figures
