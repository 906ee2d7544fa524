"""Small helpers on NumPy arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def bridge(position: Array, values: Array, at: Array | None = None) -> Array:
    """Interpolate across the NaNs of a curve. Beyond its first and last value it stays NaN."""
    at = position if at is None else at
    known = np.isfinite(values)
    if not known.any():
        return np.full(np.shape(at), np.nan)
    return np.asarray(np.interp(at, position[known], values[known], left=np.nan, right=np.nan))


def advancing(values: Array) -> Array:
    """Mark the values that exceed all before them: the part of a well that goes on downwards."""
    finite = np.where(np.isfinite(values), values, -np.inf)
    return np.asarray(finite > np.concatenate([[-np.inf], np.maximum.accumulate(finite)[:-1]]))


def divide(numerator: Array, denominator: Array) -> Array:
    """The quotient, and NaN where the denominator is zero."""
    return np.asarray(numerator / np.where(denominator == 0, np.nan, denominator))


def rms(values: Array) -> float:
    """Root mean square of the values that are not NaN, and NaN if there are none."""
    known = values[np.isfinite(values)].astype(float)
    return float(np.sqrt(np.mean(known**2))) if known.size else np.nan
