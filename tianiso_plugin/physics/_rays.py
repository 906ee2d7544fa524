"""Rays through horizontal layers."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError

_RAYS = 256


def incidence_angles(time: ArrayLike, vp: ArrayLike, offset: ArrayLike) -> Array:
    """PP angles of incidence in degrees, by (offset, time), from Snell's law.

    `vp` is the interval speed in m/s at each two-way `time`, in s. The first speed holds up to
    time zero, and there is no angle (NaN) at or before that. The sign of `offset`, in m, is
    ignored. A ray of slowness p reaches the offset x = ∫ v tan(asin(p v)) dt.
    """
    times, speed = np.asarray(time, float), np.asarray(vp, float)
    distance = np.abs(np.atleast_1d(np.asarray(offset, float)))
    if times.ndim != 1 or speed.shape != times.shape or not np.all(np.diff(times) > 0):
        raise InputError("Ray tracing needs increasing times, and one speed for each.")
    if not np.all(speed > 0):
        raise InputError("Ray tracing needs a positive speed at every time.")
    layer = (speed + np.r_[speed[0], speed[:-1]]) / 2
    path = layer * np.diff(np.maximum(times, 0), prepend=0)
    vertical = np.cumsum(path)
    grazing = 1 / np.maximum.accumulate(speed)

    slowness = np.linspace(0, grazing[0], _RAYS, endpoint=False)
    sine = np.minimum(layer[:, None] * slowness, 1 - 1e-12)
    reach = np.cumsum(path[:, None] * sine / np.sqrt(1 - sine**2), axis=0)
    counts = np.searchsorted(slowness, grazing)

    # Slowness is interpolated against the sine of the straight ray's angle. The two are
    # proportional in a uniform earth, and nearly so in any, so that few rays are enough.
    found = np.full((distance.size, times.size), np.nan)
    for k in np.flatnonzero(times > 0):
        x = reach[k, : counts[k]]
        found[:, k] = np.interp(
            distance / np.hypot(distance, vertical[k]),
            np.append(x / np.hypot(x, vertical[k]), 1),
            np.append(slowness[: counts[k]], grazing[k]),
        )
    return np.asarray(np.degrees(np.arcsin(np.minimum(found * speed, 1))))
