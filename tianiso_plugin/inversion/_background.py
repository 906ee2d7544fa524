"""Smooth background speeds against two-way time."""

import numpy as np
import scipy

from .._arrays import Array, divide
from .._signals import gaussian

#: The standard deviation of the Gaussian that smooths the background: a few seismic periods.
SMOOTHING_S = 0.05


def smooth(values: Array, interval: float) -> Array:
    """Smooth along time, over the samples that are not NaN. Those stay NaN."""
    known = np.isfinite(values)
    total, weight = (
        gaussian(x, SMOOTHING_S / interval)
        for x in (np.where(known, values, 0.0), known.astype(float))
    )
    return np.where(known, divide(total, weight), np.nan)


def blend(measured: Array, assumed: Array, interval: float) -> Array:
    """`measured` where there is any, fading into `assumed` away from it."""
    index = np.arange(measured.size)
    known = np.flatnonzero(np.isfinite(measured))
    if not known.size:
        return assumed
    after = np.searchsorted(known, index).clip(0, known.size - 1)
    distance = np.minimum(abs(known[after] - index), abs(known[(after - 1).clip(0)] - index))
    weight = np.exp(-0.5 * (distance * interval / (2 * SMOOTHING_S)) ** 2)
    return np.asarray(weight * np.interp(index, known, measured[known]) + (1 - weight) * assumed)


def interval_speed(values: Array, axis: Array, kind: str, time: Array) -> Array:
    """Smooth interval speeds at `time`, from one function of velocity.

    `kind` is "interval" or "rms", with `axis` in two-way time, or "interval-depth". RMS speeds
    go through Dix's formula. The result is NaN throughout for a dead trace, and where RMS
    speeds fall faster than any interval speed allows.
    """
    known = values > 0
    if not known.any():
        return np.full(time.size, np.nan)
    speed, axis = values[known].astype(float), axis[known]
    interval = time[1] - time[0]
    if kind == "interval-depth":
        slowness = np.r_[1 / speed[0], (1 / speed[1:] + 1 / speed[:-1]) / 2]
        axis = 2 * np.cumsum(np.diff(axis, prepend=0) * slowness)
    if kind != "rms" or speed.size == 1:
        return smooth(np.interp(time, axis, speed), interval)
    # v² t is interpolated, not v, since its slope is the square of the interval speed.
    picked = axis > 0
    integral = scipy.interpolate.PchipInterpolator(
        np.r_[0, axis[picked]], np.r_[0, (speed**2 * axis)[picked]]
    )
    inside = np.clip(time, 0, axis[-1])
    squared = smooth(integral(inside, 1), interval)
    return np.sqrt(squared) if np.all(squared > 0) else np.full(time.size, np.nan)
