"""An inversion set beside what it should agree with: its gathers, and the well's logs."""

from functools import partial

import numpy as np
import xarray as xr

from .._errors import InputError, warn
from .._registry import Description, operator
from .._vocabulary import CONTRASTS, VTI_CONTRASTS, attrs
from ..inversion._linear import Background
from ..inversion._waves import corrected, usable_sines
from ..inversion._well import POOR_MATCH, correlation, delayed
from ._angles import gather_angles
from ._gathers import gather_dim, in_whole_gathers, map_gathers, position_dims, time_gathers
from ._logs import time_logs, without_anisotropy
from ._sites import bins_along, spliced
from ._time_depth import timed
from ._tying import tie_filters, with_knots
from ._well_times import CLOCKS, with_ps_time


def _check_result(result: xr.Dataset) -> None:
    if "amplitude_scale" not in result.attrs:
        raise InputError(
            "This operator takes the Dataset that avo returns, so it runs in Python alone. The "
            "command tianiso avo puts its results in the report and in well.las."
        )


@operator(
    Description(
        "Gathers as reflection coefficients, beside those that an inversion predicts",
        {"gathers": "seismic", "result": "seismic"},
        ("reflectivity", "fit", "incidence_angle"),
    )
)
def avo_fit(gathers: xr.Dataset, result: xr.Dataset) -> xr.Dataset:
    """The scaled gathers, the fit of `result` from `avo` to them, and their angles, lazily.

    `gathers` may be any selection of those that were inverted. `fit` is NaN at the samples that
    the inversion dropped.
    """
    _check_result(result)
    amplitude = in_whole_gathers(time_gathers(gathers))
    result = result.sel({dim: amplitude[dim].values for dim in position_dims(result)})
    core = [gather_dim(amplitude), "time"]
    # Only gathers that start late, or anisotropic ones, need more than the speed at each sample.
    vp = result.coords.get("ray_vp", result.coords.get("background_vp"))
    if vp is not None:
        others = [
            name
            for name in vp.coords
            if name not in (*vp.dims, "ray_epsilon", "ray_delta", "ray_vpvs")
        ]
        vp = vp.drop_vars(others).rename({"time": "ray_time"} if "time" in vp.dims else {})
    angles = gather_angles(amplitude, vp)
    low, high = result.attrs["angles_deg"]
    sines = xr.apply_ufunc(
        lambda gather, angle: usable_sines(gather, angle, (low, high)),
        amplitude.variable,
        angles.variable,
        input_core_dims=[core, core],
        output_core_dims=[core],
        vectorize=True,
        dask="parallelized",
        output_dtypes=[np.float32],
    )
    thomsen = [
        result[name] for name in ("background_epsilon", "background_delta") if name in result.coords
    ]
    background = Background(
        result["background_vpvs"].values, np.array(thomsen) if thomsen else None
    )
    fit = xr.apply_ufunc(
        lambda sine, *means: np.sum(background.rows("pp", sine) * np.stack(means, -1), axis=-1),
        sines,
        *(result[name].variable for name in background.unknowns),
        dask="parallelized",
        output_dtypes=[np.float32],
    )
    scaled = amplitude.variable
    if (bank := tie_filters(result.attrs, "pp", amplitude.sizes["time"])) is not None:
        sizes = {dim: amplitude.sizes[dim] for dim in core}
        scaled = map_gathers(partial(corrected, bank=bank), [amplitude, angles], sizes)
    scaled = scaled / result.attrs["amplitude_scale"]
    values = {"reflectivity": scaled, "fit": fit, "incidence_angle": angles.variable}
    variables = {
        name: (amplitude.dims, variable.set_dims(amplitude.sizes).data, attrs(name))
        for name, variable in values.items()
    }
    return xr.Dataset(variables, amplitude.coords, gathers.attrs)


def along_well(result: xr.Dataset) -> xr.Dataset:
    """The traces of a result that lie along the well, loaded."""
    route = {dim: result[f"well_{dim}"].values for dim in position_dims(result)}
    bins, which = bins_along(result, route)
    return bins[0].copy(
        data={name: spliced([b[name].values for b in bins], which) for name in result}
    )


@operator(
    Description(
        "An inversion at the well, beside the logs' own contrasts",
        {"well": "logs", "result": "seismic"},
        ("<contrast>_bandlimited", "<contrast>_seismic", "<contrast>_seismic_sd"),
    )
)
def avo_at_well(well: xr.Dataset, result: xr.Dataset) -> xr.Dataset:
    """Add to a well its contrasts in the seismic band and, beside them, `result` from `avo`.

    The well needs its times, from `two_way_time`, and is given those of the tie that `avo` used.
    The seismic curves are added only if `avo` knew the well's position. They are moved by
    `result.attrs["well_lag_s"]`, to meet the logs, and have the attrs `correlation` with the logs
    and `within_two_sd`, the fraction of the logs' values that their error bars hold.
    """
    _check_result(result)
    well = timed(well, None, None)
    for mode in (mode for mode in CLOCKS if f"{mode}_tie_md_m" in result.attrs):
        knots = (result.attrs[f"{mode}_tie_{key}"] for key in ("md_m", "times_s"))
        well = with_knots(with_ps_time(well) if mode == "ps" else well, mode, *knots)
    time, twt = result["time"].values, well["twt"].values
    logged = time_logs(well if "ddelta" in result else without_anisotropy(well)).contrasts(
        result.attrs["wavelet"], time
    )
    logged = {name: trace for name, trace in logged.items() if np.isfinite(trace).any()}
    traces = {f"{name}_bandlimited": trace for name, trace in logged.items()}
    scores: dict[str, dict[str, float]] = {}
    if "well_position" in result.attrs:
        there, lag = along_well(result), result.attrs["well_lag_s"]
        for name in (
            name for name in (*CONTRASTS, *VTI_CONTRASTS) if {name, f"{name}_sd"} <= set(there)
        ):
            mean, sd = (delayed(there[key].values, time, -lag) for key in (name, f"{name}_sd"))
            traces |= {f"{name}_seismic": mean, f"{name}_seismic_sd": sd}
            if name in logged and np.isfinite(error := mean - logged[name]).any():
                scores[f"{name}_seismic"] = {
                    "correlation": correlation(mean, logged[name]),
                    "within_two_sd": float(np.mean((abs(error) <= 2 * sd)[np.isfinite(error)])),
                }
    poor = {name: s["correlation"] for name, s in scores.items() if s["correlation"] < POOR_MATCH}
    if poor:
        listed = ", ".join(f"{name.removesuffix('_seismic')} ({r:.2f})" for name, r in poor.items())
        warn(f"These correlate poorly with the logs at the well, so do not rely on them: {listed}.")
    return well.assign(
        {
            name: (
                "md",
                np.interp(twt, time, trace, left=np.nan, right=np.nan),
                attrs(name, **scores.get(name, {})),
            )
            for name, trace in traces.items()
        }
    )
