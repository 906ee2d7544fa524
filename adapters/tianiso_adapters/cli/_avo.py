"""`tianiso avo`."""

import warnings
from types import SimpleNamespace as Flags
from typing import Any

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin._vocabulary import AVO_ATTRIBUTES, CONTRASTS, VTI_CONTRASTS
from tianiso_plugin.operators._avo_volumes import OUTPUTS, PS_OUTPUTS, VTI_OUTPUTS, check_attributes
from tianiso_plugin.operators._logs import well_thomsen, without_anisotropy

from . import _survey_inputs as inputs
from ._inputs import optional, read, split
from ._results import Results, results, volume_files


def run(flags: Flags) -> None:
    well = inputs.well(flags)
    anisotropic = (
        well is not None
        and "twt" in well
        and not _isotropic(flags)
        and well_thomsen(well) is not None
    )
    title = f"AVO inversion of {flags.gathers[0].name}"
    with results(flags, title, data_files(flags, anisotropic)) as made:
        invert(flags, well, made)


def _isotropic(flags: Flags) -> bool:
    return bool(flags.isotropic or flags.method == "cubic")


def _attributes(flags: Flags, anisotropic: bool) -> list[str]:
    known = OUTPUTS + (VTI_OUTPUTS if anisotropic else ()) + (PS_OUTPUTS if flags.ps else ())
    if flags.attributes is None:
        return list(known)
    return check_attributes([name.strip().lower() for name in flags.attributes.split(",")], known)


def data_files(flags: Flags, anisotropic: bool) -> list[str]:
    volumes = volume_files(_attributes(flags, anisotropic), flags.volume_format)
    return volumes + (["well.las"] if flags.well else [])


def _conditioned(flags: Flags, background: dict[str, Any]) -> tuple[xr.Dataset, xr.Dataset | None]:
    """PP and PS. Noise goes first, so that moveout is seen, and moveout before it blurs spectra."""
    pp, ps = inputs.seismic(flags), flags.ps and read("seismic", flags.ps, flags)
    size = flags.super_gathers and split(
        flags.super_gathers, ",", int, "--super-gathers", "3 or 1,5"
    )
    # Offsets that differ from bin to bin can be averaged only once they are angles.
    late = "trace" in pp.dims and flags.angle_step_deg is not None
    if size and not late:
        pp = tianiso.super_gathers(pp, size=size)
    if flags.trim_statics:
        pp = tianiso.trim_statics(pp, max_shift_s=flags.max_trim_ms / 1000, **background)
    if flags.balance_spectra:
        pp = tianiso.balance_spectra(pp, **background)
    if flags.angle_step_deg is not None:
        pp = tianiso.angle_gathers(pp, step_deg=flags.angle_step_deg, **background)
    if size and late:
        pp = tianiso.super_gathers(pp, size=size)
    return pp, tianiso.super_gathers(ps, size=size) if size and ps is not None else ps


def invert(flags: Flags, well: xr.Dataset | None, made: Results) -> xr.Dataset:
    options = inputs.options(
        flags,
        "at",
        "calibrated",
        "scale",
        "vpvs",
        "signal_to_noise",
        "max_warp_ms",
        "method",
        "damping",
    )
    rock = without_anisotropy(well) if well is not None and _isotropic(flags) else well
    background = inputs.options(flags, "angles_deg", "vp_m_s")
    background |= {"well": rock, "velocity": optional("velocity", flags)}
    options |= {
        key: tianiso.read_tie(path) for key, path in inputs.options(flags, "tie", "ps_tie").items()
    }
    if flags.registration is not None:
        options["registration"] = xr.open_dataset(flags.registration, engine="tianiso_segy")
    gathers, ps = _conditioned(flags, background)
    region = inputs.region(flags, gathers)
    options |= {"ps": ps, "horizons": inputs.horizons(flags), "auto_tie": not flags.no_tie}
    wanted = flags.attributes and _attributes(flags, anisotropic=True)
    result = tianiso.avo(gathers, attributes=wanted, **background, **options)
    inputs.say_anisotropic(result)
    made.write_volumes(
        result[_attributes(flags, "ddelta" in result)].sel(region), flags.volume_format
    )
    if well is not None:
        well = tianiso.avo_at_well(tianiso.log_contrasts(well), result)
        well.tianiso.to_las(made.folder / "well.las")
    made.figures |= _figures(result, well)
    if not flags.no_report:
        from ..report._avo import avo_sections

        plain = None
        if "ddelta" in result:
            with warnings.catch_warnings(action="ignore", category=tianiso.InputWarning):
                plain = tianiso.avo(gathers, isotropic=True, **background, **options)
        if "well_position" not in made.figures:
            gathers = gathers.sel({dim: ends for dim, ends in region.items() if dim != "time"})
        made.sections += avo_sections(gathers, ps, result, plain, well, made.figures)
    return result


def _figures(result: xr.Dataset, well: xr.Dataset | None) -> dict[str, Any]:
    about = result.attrs
    figures = inputs.recorded(
        result, "amplitude_scale", "angles_deg", "frequency_hz", "signal_to_noise",
        "noise_correlation", "far_frequency_ratio", "well_position", "well_correlation",
        "ps_amplitude_scale", "ps_signal_to_noise", "ps_guide_correlation", "ps_band_covered",
    )  # fmt: skip
    figures["window_ms"] = [1000 * time for time in about["window_s"]]
    figures["anisotropic"] = bool(about["anisotropic"])
    more = VTI_CONTRASTS if about["anisotropic"] else ()
    figures["prior_covariance"] = np.reshape(about["prior_covariance"], (3 + len(more), -1))
    figures["background_vpvs"] = [float(f(result["background_vpvs"].values)) for f in (min, max)]
    for key in ("resolution", "resolution_without_trends", "comes_from"):
        figures[key] = {name: result[name].attrs[key] for name in AVO_ATTRIBUTES + more}
    if well is not None and "well_position" in about:
        figures["well_lag_ms"] = 1000 * about["well_lag_s"]
        curves = {name: well[f"{name}_seismic"].attrs for name in CONTRASTS + more}
        for key in ("correlation", "within_two_sd"):
            figures[key] = {name: found[key] for name, found in curves.items() if key in found}
    return figures
