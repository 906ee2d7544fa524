"""The PS time of every PP sample, before the data refine it, and the Vp/Vs that it implies."""

import numpy as np
import scipy
import xarray as xr

from .._arrays import Array, divide
from .._errors import InputError, label
from .._vocabulary import attrs
from ..inversion._time_depth import extended
from ._gathers import check_same_grid, position_dims
from ._parts import part_chunks
from ._well_times import other_time

DEFAULT_WARP_S = 0.03
INTERVAL_WINDOW_S = 0.1

#: A well's registration is smoothed so much. Finer detail only distorts the wavelet.
_SMOOTHING_S = 0.008


def check_warp(max_warp_s: float) -> None:
    if not 0 <= max_warp_s <= 0.25:
        raise InputError(f"The largest warp must be 0 to 250 ms, not {1000 * max_warp_s:g} ms.")


def first_registration(
    amplitude: xr.DataArray,
    well: xr.Dataset | None,
    vpvs: Array | None,
    horizons: xr.Dataset | None,
    registration: xr.Dataset | None,
) -> xr.DataArray:
    """PS times along the PP `time`: from the well or `vpvs`, bent through `horizons`, or as given.

    It is by position, and lazy, only if the horizons or the registration are.
    """
    time = amplitude["time"].values.astype(float)
    if horizons is not None and registration is not None:
        raise InputError("Give horizons or a registration, not both.")
    base = None
    if well is not None:
        delay = other_time(well, time, "ps") - time
        base = time + scipy.ndimage.gaussian_filter1d(
            delay, _SMOOTHING_S / (time[1] - time[0]), mode="nearest"
        )
    elif vpvs is not None:
        base = np.cumsum(np.diff(time, prepend=0) * (1 + vpvs) / 2)
    chunks = part_chunks(amplitude)
    if registration is not None:
        given = saved_times(registration, amplitude).chunk({**chunks, "time": -1})
        return given if base is None else given.fillna(xr.DataArray(base, dims="time"))
    if horizons is not None:
        times: xr.DataArray = xr.apply_ufunc(
            lambda pp, ps: _through(time, base, pp, ps),
            *(picks.chunk({**chunks, "horizon": -1}) for picks in _on_grid(horizons, amplitude)),
            input_core_dims=[["horizon"], ["horizon"]],
            output_core_dims=[["time"]],
            vectorize=True,
            dask="parallelized",
            output_dtypes=[float],
            dask_gufunc_kwargs={"output_sizes": {"time": time.size}},
        )
        return times
    if base is None:
        raise InputError("To register PS to PP, give a well, horizons or --vpvs.")
    return xr.DataArray(base, dims="time")


def saved_times(registration: xr.Dataset, amplitude: xr.DataArray | xr.Dataset) -> xr.DataArray:
    name = label(registration, "The registration")
    times = registration.get("ps_time", registration.get("amplitude"))
    if times is None or not np.array_equal(times.coords.get("time", []), amplitude["time"]):
        raise InputError(f"{name} must hold a PS time for each PP sample, on the PP time axis.")
    check_same_grid(amplitude, registration)
    middle = times.isel({dim: times.sizes[dim] // 2 for dim in position_dims(times)}).values
    if np.any(np.diff(middle) <= 0) or middle[-1] > 10 * amplitude["time"][-1]:
        raise InputError(f"{name} does not hold PS times that increase, in seconds.")
    return times.reset_coords(drop=True).transpose(*position_dims(times), "time")


def _on_grid(horizons: xr.Dataset, amplitude: xr.DataArray) -> list[xr.DataArray]:
    """The picks at every bin: interpolated between those that were picked, and held beyond."""
    if not {"pp_time", "ps_time"} <= set(horizons) or position_dims(horizons) != position_dims(
        amplitude
    ):
        raise InputError(
            "The horizons must come from horizon_vpvs, and be numbered by "
            f"{' and '.join(position_dims(amplitude))}, as the seismic is."
        )
    picks = horizons[["pp_time", "ps_time"]].where(horizons["pp_time"] + horizons["ps_time"] > 0)
    for dim in position_dims(amplitude):
        given, lines = picks[dim].values, amplitude[dim].values
        if lines.max() < given.min() or lines.min() > given.max():
            raise InputError(
                f"The horizons cover {dim} {given.min()} to {given.max()}, outside the "
                f"seismic's {lines.min()} to {lines.max()}."
            )

        def across(values: Array, given: Array = given, lines: Array = lines) -> Array:
            known = np.isfinite(values)
            return np.interp(lines, given[known], values[known]) if known.any() else lines * np.nan

        picks = xr.apply_ufunc(
            across, picks.reset_coords(drop=True), input_core_dims=[[dim]],
            output_core_dims=[[dim]], exclude_dims={dim}, vectorize=True,
        ).assign_coords({dim: lines})  # fmt: skip
    return [picks[name].transpose(*position_dims(amplitude), "horizon") for name in picks]


def _through(time: Array, base: Array | None, pp: Array, ps: Array) -> Array:
    """The delay of PS behind PP is stretched to meet each horizon at which it has grown."""
    knots = [(0.0, 0.0)]
    for knot in zip(pp, ps - pp, strict=True):
        if knot[0] > knots[-1][0] and knot[1] > knots[-1][1]:
            knots.append(knot)
    pp, delay = np.array(knots).T
    if base is None:
        rate = np.diff(delay) / np.diff(pp)
        return time + (extended(time, pp, delay, (0, rate[-1])) if rate.size else np.nan)
    usual = base - time
    met = np.r_[0, extended(pp[1:], time, usual, (usual[0] / (time[0] or 1), usual[-1] / time[-1]))]
    return time + extended(usual, met, delay, (1, 1))


def with_vpvs(result: xr.Dataset) -> xr.Dataset:
    """Add Vp/Vs = 2 Δt_ps/Δt_pp − 1, from the datum down and in a sliding window."""
    time, ps_time = result["time"].values.astype(float), result["ps_time"]
    size = 2 * round(INTERVAL_WINDOW_S / 2 / (time[1] - time[0])) + 1

    def interval(times: Array) -> Array:
        rate = np.gradient(times.astype(float), time, axis=-1)
        return np.asarray(
            2 * scipy.ndimage.uniform_filter1d(rate, size, mode="nearest") - 1, np.float32
        )

    found = {
        "vpvs_average": ps_time.data * divide(np.full(time.size, 2.0), time.clip(0)).astype("f4")
        - 1,
        "vpvs_interval": xr.apply_ufunc(
            interval, ps_time, dask="parallelized", output_dtypes=["f4"]
        ).data,
    }
    return result.assign(
        {name: (ps_time.dims, values, attrs(name)) for name, values in found.items()}
    )
