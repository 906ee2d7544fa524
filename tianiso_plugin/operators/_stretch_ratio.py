"""The anisotropy that the difference between seismic velocities and a well's implies."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._background import interval_speed, smooth
from ._gathers import position_dims
from ._sites import locate
from ._time_depth import timed, two_way_time

_STEP_S, _LEAST_SHARED_S, _LEAST_WINDOW_M = 0.001, 0.02, 10.0


def _seismic_speed(velocity: xr.Dataset, at: Sequence[int] | None) -> Array:
    """The interval speed at the well in each step of two-way time, down to the last given."""
    name, key = label(velocity, "The velocity"), "vrms" if "vrms" in velocity else "vp"
    axis = "depth" if "depth" in velocity.dims else "time"
    if key not in velocity or axis not in velocity.coords or (key, axis) == ("vrms", "depth"):
        raise InputError(f"{name} needs vp along time or depth, or vrms along time.")
    volume = velocity[key].assign_attrs(velocity.attrs)
    if (position := locate(volume, at if position_dims(volume) else None)) is None:
        raise InputError(f"{name} is a volume. Say where the well is, with --at.")
    values = volume.sel(position).values.astype(float)
    values, levels = values[values > 0], velocity[axis].values[values > 0].astype(float)
    if values.size < 2:
        raise InputError(f"{name} needs two velocities or more at the well.")
    if axis == "depth":
        depth = np.linspace(0, levels[-1], 20_001)
        slowness = 1 / np.interp((depth[1:] + depth[:-1]) / 2, levels, values)
        values, levels = 1 / slowness, 2 * depth[1] * (np.cumsum(slowness) - slowness / 2)
    time = np.arange(_STEP_S / 2, max(levels[-1], 2 * _STEP_S), _STEP_S)
    if key == "vp":
        return np.asarray(np.interp(time, levels, values))
    if np.isnan(speed := interval_speed(values, levels, "rms", time)).any():
        raise InputError(f"{name} falls faster with time than any interval velocity allows.")
    return speed


def _depths(speed: Array) -> Array:
    return np.asarray(np.r_[0, np.cumsum(speed) * _STEP_S / 2])


def _windows(across: Array, down: Array, edges: Array, start: int, window_m: float) -> xr.Dataset:
    """A layer above the step `start`, even ones below it, and their mean below the well.

    Each top is moved to the nearest of the steps `edges`.
    """
    true = _depths(down)
    count = max(round((true[-1] - true[start]) / window_m), 1)
    tops = np.linspace(true[start], true[-1], count, endpoint=False)
    edges = np.r_[start, edges[edges > start], down.size]
    nearest = edges[np.rint(np.interp(tops, true[edges], np.arange(edges.size))).astype(int)]
    first = np.unique(np.r_[0, nearest, down.size])
    # Two tops that were moved to either side of one checkshot would leave a sliver.
    is_sliver = np.r_[False, np.diff(true[first])[:-1] < window_m / 3, False] & (first > start)
    first = first[~is_sliver]
    v11, v33 = (
        np.r_[np.add.reduceat(v, first[:-1]) / np.diff(first), v[start:].mean()]
        for v in (across, down)
    )
    found = {"true_top": true[first], "v11": v11, "v33": v33, "ratio": v33 / v11}
    found["delta"] = ((v11 / v33) ** 2 - 1) / 2
    return xr.Dataset({key: ("layer", values, attrs(key)) for key, values in found.items()})


@operator(
    Description(
        "v33/v11 from seismic velocities against a well's",
        {
            "velocity": "velocity",
            "well": "logs",
            "checkshots": "checkshots",
            "deviation": "deviation",
        },
        ("v11", "v33", "ratio", "delta"),
    )
)
def stretch_ratio(
    velocity: xr.Dataset,
    well: xr.Dataset,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    at: Sequence[int] | None = None,
    window_m: float = 300.0,
    kb_m: float | None = None,
    datum_m: float | None = None,
) -> xr.Dataset:
    """Estimate a model for `stretch`: layers about `window_m` thick, from the datum down.

    A reflector has the same vertical time in the image and in the well. So over each window of
    time, the mean seismic interval speed is `v11` and the well's is `v33`. `at` is the well's
    place in a volume. With no checkshots, the rock above the sonic log is taken as isotropic.
    The last layer, below the well, has the means of all that was measured.
    """
    if not window_m >= _LEAST_WINDOW_M:
        raise InputError(f"The window must be {_LEAST_WINDOW_M:g} m or more, not {window_m}.")
    name, across = label(well, "The well"), _seismic_speed(velocity, at)
    time, untimed = _STEP_S * np.arange(across.size + 1), checkshots is None and "twt" not in well
    if untimed or (kb_m, datum_m) != (None, None):
        # Any speed will do above the log, since those times are replaced below.
        above = 2000.0 if untimed else None
        well = two_way_time(
            well, checkshots, deviation, kb_m=kb_m, datum_m=datum_m, replacement_velocity_m_s=above
        )
        checkshots = deviation = None
    twt = timed(well, checkshots, deviation)["twt"]
    depth, vertical = twt.attrs["curve_depth_m"], twt.attrs["curve_s"]
    start, shift = 0, 0.0
    if untimed and (top := np.interp(float(twt.min()), vertical, depth)) > 0:
        warn(
            f"{name} has no checkshots, so the {top:.0f} m above its sonic log are taken as "
            "isotropic. A sonic log also tends to read faster than seismic waves."
        )
        start = int(np.searchsorted(_depths(across), top))
        shift = np.interp(top, _depths(across), time) - np.interp(top, depth, vertical)
    vertical = vertical + shift
    down = 2 * np.diff(np.interp(time[time <= vertical[-1]], vertical, depth)) / _STEP_S
    if (down.size - start) * _STEP_S < _LEAST_SHARED_S:
        raise InputError(f"{name} and {label(velocity, 'the velocity')} share too few depths.")
    down[:start] = across[:start]
    # Between checkshots with no sonic log, the well's speed is only a mean: no top may go there.
    sonic = twt.values[np.isfinite(well["vp"].values)] if "vp" in well else np.zeros(0)
    logged = np.isin(np.arange(down.size), np.rint((sonic + shift) / _STEP_S))
    edges = np.flatnonzero(logged | (np.abs(np.diff(down, prepend=down[0])) > 1e-6))
    if "vrms" in velocity:
        # Dix's speeds are smoothed. So are the well's, then, so that sharp contrasts cancel.
        down[start:] = smooth(down, _STEP_S)[start:]
    return _windows(across[: down.size], down, edges, start, window_m)
