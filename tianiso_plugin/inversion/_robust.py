"""Centres and spreads that outliers do not move."""

import numpy as np

from .._arrays import Array

#: A normal distribution's standard deviation, over its median absolute deviation.
SD_PER_MAD = 1.4826


def row_median(values: Array, known: Array | None = None) -> Array:
    """The median along the last axis, kept as an axis, of the `known` values that are not NaN."""
    ordered = np.sort(values if known is None else np.where(known, values, np.nan), axis=-1)
    count = np.sum(~np.isnan(ordered), axis=-1, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, i, -1) for i in ((count - 1) // 2, count // 2))
    return np.asarray((lower + upper) / 2)


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(total, total[-1] / 2)])


def densest(values: Array) -> Array:
    """Mark the values that belong with the narrowest half of them.

    Unlike a median's, the centre of that half stays put when the outliers are all on one side.
    """
    ordered, half = np.sort(values), values.size // 2
    widths = ordered[half:] - ordered[: values.size - half]
    first = int(widths.argmin())
    # The narrowest half of a few values is narrow by chance.
    sd = SD_PER_MAD * widths[first] / 2 * (1 + 5 / values.size)
    return np.asarray(np.abs(values - ordered[first] - widths[first] / 2) <= 3 * sd + 1e-12)
