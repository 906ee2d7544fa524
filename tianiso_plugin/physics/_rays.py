"""Rays through horizontal layers."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError

_RAYS = 256


def incidence_angles(
    time: ArrayLike, vp: ArrayLike, offset: ArrayLike, *, vs: ArrayLike | None = None
) -> Array:
    """The P wave's angles of incidence in degrees, by (offset, time), from Snell's law.

    `vp` is the interval speed in m/s at each PP two-way `time`, in s. With `vs` too, the wave
    comes back up as S. The first speed holds up to time zero, and there is no angle (NaN) at or
    before that. The sign of `offset`, in m, is ignored. With i and j the angles going down and
    up, a ray reaches the offset x = ∫ vp (tan i + tan j)/2 dt.
    """
    times, speed = np.asarray(time, float), np.asarray(vp, float)
    distance = np.abs(np.atleast_1d(np.asarray(offset, float)))
    if times.ndim != 1 or speed.shape != times.shape or not np.all(np.diff(times) > 0):
        raise InputError("Ray tracing needs increasing times, and one speed for each.")
    upward = speed if vs is None else np.broadcast_to(np.asarray(vs, float), speed.shape)
    if not np.all((upward > 0) & (upward <= speed)):
        raise InputError("Ray tracing needs a positive speed at every time, and Vs below Vp.")
    layer, back = ((v + np.r_[v[0], v[:-1]]) / 2 for v in (speed, upward))
    path = layer * np.diff(np.maximum(times, 0), prepend=0)
    vertical = np.cumsum(path)
    grazing = 1 / np.maximum.accumulate(speed)

    slowness = np.linspace(0, grazing[0], _RAYS, endpoint=False)
    legs = (layer,) if vs is None else (layer, back)
    sines = (np.minimum(leg[:, None] * slowness, 1 - 1e-12) for leg in legs)
    tangent = sum(sine / np.sqrt(1 - sine**2) for sine in sines) / len(legs)
    reach = np.cumsum(path[:, None] * tangent, axis=0)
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
