"""A gather averaged over ranges of angle."""

import numpy as np

from .._arrays import Array, divide
from ._waves import live_samples

#: A range gets a value only where traces span this much of it.
_LEAST_COVER = 0.5


def angle_means(gather: Array, angles: Array, edges: Array) -> Array:
    """The mean amplitude (range, time) between each pair of `edges` (range, 2), in degrees.

    The gather is joined by straight lines from trace to trace, so that uneven offsets do not
    weigh unevenly. Where traces span only part of a range, the gather's gradient carries their
    mean to the middle of it.
    """
    live = live_samples(gather) & np.isfinite(angles)
    order = np.argsort(np.where(live, angles, np.inf), axis=0)
    angle, value = (
        np.take_along_axis(np.where(live, x, np.nan), order, 0) for x in (angles, gather)
    )
    low, high = edges.T[..., None, None]
    first, last = np.clip(angle[:-1], low, high), np.clip(angle[1:], low, high)
    width, middle = np.nan_to_num(last - first), (first + last) / 2
    slope = np.nan_to_num(divide(np.diff(value, axis=0), np.diff(angle, axis=0)))
    cover = width.sum(axis=1)
    mean = divide(np.nansum(width * (value[:-1] + slope * (middle - angle[:-1])), axis=1), cover)

    def mean_sin2(a: Array, b: Array) -> Array:
        return np.asarray(0.5 - 0.5 * np.cos(np.radians(a + b)) * np.sinc((b - a) / 180))

    inside = (angle >= edges.min()) & (angle <= edges.max())
    x = np.where(inside, np.sin(np.radians(angle)) ** 2, np.nan)
    x = x - divide(np.nansum(x, axis=0), inside.sum(axis=0))
    gradient = np.nan_to_num(divide(np.nansum(x * value, axis=0), np.nansum(x**2, axis=0)))
    spanned = divide(np.nansum(width * mean_sin2(first, last), axis=1), cover)
    mean += gradient * (mean_sin2(low, high)[:, 0] - spanned)
    return np.where(cover >= _LEAST_COVER * (high - low)[:, 0], mean, np.nan)
