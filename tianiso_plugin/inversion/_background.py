"""Smooth background speeds against two-way time."""

from collections import defaultdict

import numpy as np
import scipy

from .._arrays import Array, divide
from .._signals import gaussian

#: The standard deviation of the Gaussian that smooths the background: a few seismic periods.
SMOOTHING_S = 0.05


def smooth(values: Array, interval: float) -> Array:
    """Smooth along time, over the samples that are not NaN. Those stay NaN."""
    known = np.isfinite(values)
    weights = np.ones(values.shape[-1]) if known.all() else known.astype(float)
    total, weight = (
        gaussian(x, SMOOTHING_S / interval) for x in (np.where(known, values, 0.0), weights)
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
    """Smooth interval speeds at `time`, from functions of velocity along the last axis.

    `kind` is "interval" or "rms", with `axis` in two-way time, or "interval-depth". RMS speeds
    go through Dix's formula. The result is NaN throughout for a dead trace, and where RMS
    speeds fall faster than any interval speed allows.
    """
    traces = values.reshape(-1, axis.size)
    result, alike = np.full((len(traces), time.size), np.nan), defaultdict(list)
    for k, known in enumerate(traces > 0):
        alike[known.tobytes()].append(k)
    for rows in alike.values():
        if (known := traces[rows[0]] > 0).any():
            speeds = traces[rows].compress(known, axis=1).astype(float)
            result[rows] = _interval_speeds(speeds, axis[known], kind, time)
    return result.reshape(*values.shape[:-1], time.size)


def _interval_speeds(speeds: Array, axis: Array, kind: str, time: Array) -> Array:
    interval, axes = time[1] - time[0], np.broadcast_to(axis, speeds.shape)
    if kind == "interval-depth":
        slowness = np.c_[1 / speeds[:, 0], (1 / speeds[:, 1:] + 1 / speeds[:, :-1]) / 2]
        axes = 2 * np.cumsum(np.diff(axis, prepend=0) * slowness, axis=1)
    if kind != "rms" or axis.size == 1:
        found = [np.interp(time, *function) for function in zip(axes, speeds, strict=True)]
        return smooth(np.array(found), interval)
    # v² t is interpolated, not v, since its slope is the square of the interval speed.
    picked = axis > 0
    integral = scipy.interpolate.PchipInterpolator(
        np.r_[0, axis[picked]], np.pad((speeds**2 * axis)[:, picked], ((0, 0), (1, 0))), axis=1
    )
    squared = smooth(integral(np.clip(time, 0, axis[-1]), 1), interval)
    return np.sqrt(np.where(np.all(squared > 0, axis=1, keepdims=True), squared, np.nan))
