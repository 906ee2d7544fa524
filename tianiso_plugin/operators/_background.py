"""The smooth earth in which offsets become angles, and about which reflectivity is linear."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._vocabulary import attrs
from ..inversion._background import blend, interval_speed, smooth
from ..inversion._well import TimeLogs
from ..physics._rays import incidence, incidence_angles
from ..physics._rock import LEAST_VPVS, mudrock_vpvs
from ..physics._vti_reflectivity import scaled_rock
from ._gathers import gather_dim, position_dims, whole_gather_chunks
from ._logs import time_logs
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
            values = _between_lines(values, dim, amplitude[dim].values, name)
        chunks = amplitude.chunksizes or whole_gather_chunks(dict(amplitude.sizes))
        values = values.chunk({dim: chunks[dim] for dim in position_dims(values)})
    levels, kind = values[axis].values.astype(float), kinds[variable, axis]
    speed: xr.DataArray = xr.apply_ufunc(
        lambda trace: interval_speed(trace, levels, kind, time),
        values,
        input_core_dims=[[axis]],
        output_core_dims=[["ray_time"]],
        vectorize=True,
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": {"ray_time": time.size}},
    )
    return speed.assign_coords(ray_time=("ray_time", time, attrs("ray_time")))


def _between_lines(values: xr.DataArray, dim: str, lines: Array, name: str) -> xr.DataArray:
    """Interpolate a volume to other line numbers. A dead trace gives way to its neighbour."""
    given = values[dim].values.astype(float)
    margin = np.diff(given).max(initial=0)
    if lines.min() < given[0] - margin or lines.max() > given[-1] + margin:
        raise InputError(
            f"{name} covers {dim} {given[0]:.0f} to {given[-1]:.0f}, but the gathers have "
            f"{lines.min()} to {lines.max()}. Check its header bytes, or cut the gathers to it."
        )
    index = np.interp(lines, given, np.arange(given.size))
    values = values.drop_vars(dim).where(lambda speed: speed > 0)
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


@dataclass(frozen=True, eq=False)
class _Rays:
    """Turns offsets (..., trace) and speeds (..., ray time) into angles (..., trace, time)."""

    time: Array
    samples: int
    mode: str
    vpvs: Array | None
    thomsen: Array | None

    def __call__(self, offsets: Array, speeds: Array) -> Array:
        positions = np.broadcast_shapes(offsets.shape[:-1], speeds.shape[:-1])
        offsets = np.broadcast_to(offsets, (*positions, offsets.shape[-1]))
        angles = np.full((*offsets.shape, self.samples), np.nan, np.float32)
        # One function of velocity serves the offsets of all the gathers at once.
        for position in np.ndindex(*speeds.shape[:-1]):
            if np.isfinite(speeds[position]).all():
                found = self._angles(speeds[position], offsets[position].ravel())
                angles[position] = found[:, -self.samples :].reshape(angles[position].shape)
        return angles

    def _angles(self, speed: Array, offsets: Array) -> Array:
        if self.vpvs is not None and self.thomsen is not None:
            rock = scaled_rock(speed, self.vpvs, self.thomsen)
            return incidence(self.time, rock, offsets, self.mode).phase_angle
        vs = None if self.vpvs is None else speed / self.vpvs
        return incidence_angles(self.time, speed, offsets, vs=vs)


def _at_all_times(angles: Array, samples: int) -> Array:
    return np.repeat(angles[..., None].astype(np.float32), samples, axis=-1)


@dataclass(frozen=True, eq=False)
class Angles:
    """Angles (..., trace, time) as a `function` of the values of `inputs`, which are smaller."""

    function: Callable[..., Array]
    inputs: list[xr.DataArray]

    def settled(self) -> "Angles":
        """Worked out now, if they are the same for every gather."""
        if any(map(position_dims, self.inputs)):
            return self
        angles = self.function(*(given.values for given in self.inputs))
        return Angles(np.asarray, [xr.DataArray(angles, dims=["across", "time"])])


def angle_function(
    amplitude: xr.DataArray, vp: xr.DataArray | None, samples: int | None = None
) -> Angles:
    """The P wave's phase angle, in degrees, at the last `samples` times of the background.

    By default those are the times of `amplitude`.
    """
    samples = samples or amplitude.sizes["time"]
    given = amplitude["angle" if "angle" in amplitude.coords else "offset"]
    values = abs(given.reset_coords(drop=True).astype(float)).transpose(..., gather_dim(amplitude))
    if given.name == "angle":
        return Angles(partial(_at_all_times, samples=samples), [values])
    if vp is None:
        raise InputError(
            f"{label(amplitude, 'The seismic')} has offsets, and angles need velocities. Give "
            "--well, --velocity or --vp-m-s; or --gather-axis angle if the offsets are angles."
        )
    vpvs, thomsen = vp["ray_vpvs"].values if "ray_vpvs" in vp.coords else None, None
    if "ray_epsilon" in vp.coords:
        thomsen = np.array([vp["ray_epsilon"].values, vp["ray_delta"].values])
    rays = _Rays(vp["ray_time"].values, samples, vp.attrs.get("mode", "pp"), vpvs, thomsen)
    return Angles(rays, [values, vp.transpose(..., "ray_time")])


def gather_angles(amplitude: xr.DataArray, vp: xr.DataArray | None) -> xr.DataArray:
    """Those angles, which broadcast against `amplitude`, and are lazy if it is on Dask."""
    angles = angle_function(amplitude, vp)
    values, *speeds = angles.inputs
    if amplitude.chunks and position_dims(values):
        values = values.chunk({dim: amplitude.chunksizes[dim] for dim in values.dims})
    found: xr.DataArray = xr.apply_ufunc(
        angles.function,
        values,
        *speeds,
        input_core_dims=[given.dims[-1:] for given in angles.inputs],
        output_core_dims=[[values.dims[-1], "time"]],
        dask="parallelized",
        output_dtypes=[np.float32],
        dask_gufunc_kwargs={"output_sizes": {"time": amplitude.sizes["time"]}},
    )
    return found
