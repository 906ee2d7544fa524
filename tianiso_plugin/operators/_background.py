"""The smooth earth in which offsets become angles, and about which reflectivity is linear."""

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._vocabulary import attrs
from ..inversion._background import blend, interval_speed, smooth
from ..inversion._well import TimeLogs
from ..physics._rock import LEAST_VPVS, mudrock_vpvs
from ._gathers import position_dims, whole_gather_chunks
from ._logs import time_logs
from ._parts import part_chunks
from ._well_times import other_time, well_speed, well_vpvs, with_ps_time

_FASTEST_WATER_M_S = 1550.0


def from_datum(time: Array) -> Array:
    """The time axis, extended up to zero: rays cross the rock above the first sample too."""
    step = time[1] - time[0]
    return np.asarray(np.r_[time[0] - step * np.arange(max(time[0] // step, 0), 0, -1), time])


def background_vp(
    amplitude: xr.DataArray,
    well: xr.Dataset | None,
    velocity: xr.Dataset | None,
    vp_m_s: float | None,
) -> xr.DataArray | None:
    """Interval P speed along `ray_time`: the gathers' time axis, from the datum down.

    From a velocity volume it is lazy, and by position. If the well is anisotropic, the speed is the
    vertical one, and has the coordinates `ray_epsilon`, `ray_delta` and `ray_vpvs`.
    """
    time = from_datum(amplitude["time"].values.astype(float))
    vp = _vertical_speed(amplitude, well, velocity, vp_m_s, time)
    return vp if vp is None or well is None else _with_anisotropy(vp, well, time)


def _with_anisotropy(vp: xr.DataArray, well: xr.Dataset, time: Array) -> xr.DataArray:
    """Add the well's smooth ε and δ, which are worked out at the evenly spaced `time`."""
    if (thomsen := time_logs(well).smooth_thomsen(time)) is None:
        return vp
    is_rock = well_speed(well, time) > _FASTEST_WATER_M_S
    logs = {
        "epsilon": thomsen[0] * is_rock,
        "delta": thomsen[1] * is_rock,
        "vpvs": well_vpvs(with_ps_time(well), time),
    }
    return vp.assign_coords(
        {
            f"ray_{n}": ("ray_time", np.interp(vp["ray_time"], time, v), attrs(n))
            for n, v in logs.items()
        }
    )


def _vertical_speed(
    amplitude: xr.DataArray,
    well: xr.Dataset | None,
    velocity: xr.Dataset | None,
    vp_m_s: float | None,
    time: Array,
) -> xr.DataArray | None:
    if velocity is not None and vp_m_s is not None:
        raise InputError("Give --velocity or --vp-m-s, not both.")
    if velocity is not None:
        return _from_velocity(velocity, amplitude, time)
    if vp_m_s is not None:
        if not 1000 <= vp_m_s <= 9000:
            raise InputError(f"The background speed must be 1000 to 9000 m/s, not {vp_m_s}.")
        speed = np.full(time.size, float(vp_m_s))
    elif well is not None:
        speed = well_speed(well, time)
    else:
        return None
    return xr.DataArray(speed, {"ray_time": ("ray_time", time, attrs("ray_time"))})


def _from_velocity(velocity: xr.Dataset, amplitude: xr.DataArray, time: Array) -> xr.DataArray:
    name = label(velocity, "The velocity")
    axis = "depth" if "depth" in velocity.dims else "time"
    kinds = {("vp", "time"): "interval", ("vrms", "time"): "rms", ("vp", "depth"): "interval-depth"}
    variable = "vrms" if "vrms" in velocity else "vp"
    if variable not in velocity or axis not in velocity.coords or (variable, axis) not in kinds:
        raise InputError(f"{name} needs vp along time or depth, or vrms along time.")
    values = velocity[variable].reset_coords(drop=True)
    if all(values.sizes[dim] == 1 for dim in position_dims(values)):
        values = values.squeeze(position_dims(values), drop=True).compute()
    elif position_dims(values) != position_dims(amplitude):
        raise InputError(
            f"{name} is numbered by {' and '.join(position_dims(values))}, but the gathers by "
            f"{' and '.join(position_dims(amplitude))}. Give a table of velocities instead."
        )
    else:
        values = values.chunk(whole_gather_chunks(dict(values.sizes)))
        for dim in position_dims(values):
            values = between_lines(values, dim, amplitude[dim].values, name)
        values = values.chunk(part_chunks(amplitude))
    levels, kind = values[axis].values.astype(float), kinds[variable, axis]
    speed: xr.DataArray = xr.apply_ufunc(
        lambda traces: interval_speed(traces, levels, kind, time),
        values,
        input_core_dims=[[axis]],
        output_core_dims=[["ray_time"]],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {"ray_time": time.size}},
    )
    return speed.assign_coords(ray_time=("ray_time", time, attrs("ray_time")))


def between_lines(values: xr.DataArray, dim: str, lines: Array, name: str) -> xr.DataArray:
    """Interpolate a volume to other line numbers. A dead trace gives way to its neighbour."""
    given = values[dim].values.astype(float)
    margin = np.diff(given).max(initial=0)
    if lines.min() < given[0] - margin or lines.max() > given[-1] + margin:
        raise InputError(
            f"{name} covers {dim} {given[0]:.0f} to {given[-1]:.0f}, but the gathers have "
            f"{lines.min()} to {lines.max()}. Check its header bytes, or cut the gathers to it."
        )
    values = values.where(values > 0)
    if np.array_equal(given, lines):
        return values
    index, values = np.interp(lines, given, np.arange(given.size)), values.drop_vars(dim)
    before, after = (values.isel({dim: f(index).astype(int)}) for f in (np.floor, np.ceil))
    between = before + (after - before) * xr.DataArray(index % 1, dims=dim)
    return between.fillna(before).fillna(after).assign_coords({dim: lines})


def background_vpvs(
    time: Array, vp: Array | None, logs: TimeLogs | None, stated: float | None
) -> Array:
    """Vp/Vs at each time: as `stated`, or else from the logs, and the mudrock line beyond them."""
    if stated is not None:
        if not LEAST_VPVS < stated < 10:
            raise InputError(f"The background Vp/Vs must be between 1.155 and 10, not {stated}.")
        return np.full(time.size, float(stated))
    if vp is None:
        raise InputError(
            "With no well, the inversion needs a stated background. Give --vpvs, or a velocity "
            "(--velocity or --vp-m-s) from which the mudrock line can tell it."
        )
    interval, measured = time[1] - time[0], np.full(time.size, np.nan)
    if logs is not None:
        # Over time, the plain mean of Vp/Vs is its transit-time average.
        measured = smooth(logs.sampled(logs.rock.vpvs, time), interval)
    if np.isnan(measured).all():
        warn(
            "There is no shear log, so the background Vp/Vs follows the mudrock line, which holds "
            "for brine-filled sand and shale. To state it, use --vpvs."
        )
    return blend(measured, mudrock_vpvs(vp), interval)


def well_background(well: xr.Dataset, time: Array, mode: str) -> xr.DataArray:
    """The well's speeds for rays to the samples of a trace of `mode`, at its own `time`s."""
    time = from_datum(time)
    if mode == "pp":
        return _with_anisotropy(
            xr.DataArray(well_speed(well, time), {"ray_time": time}), well, time
        )
    twt = other_time(well, time, "pp")
    vp, vpvs = (np.interp(twt, time, f(well, time)) for f in (well_speed, well_vpvs))
    return converted(_with_anisotropy(xr.DataArray(vp, {"ray_time": twt}), well, time), vpvs)


def converted(vp: xr.DataArray, vpvs: Array) -> xr.DataArray:
    """A background in which rays come back up as S waves."""
    return vp.assign_coords(ray_vpvs=("ray_time", vpvs)).assign_attrs(mode="ps")
