"""Depths of an isotropically migrated image and true depths, and moving traces between them."""

from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError

DepthKind = Literal["migrated", "true"]

#: The interpolating sinc has this many zeros on each side, under a Kaiser window. It is true
#: to about 0.1 % up to three quarters of the Nyquist wavenumber.
_LOBES, _KAISER_BETA, _KERNEL_STEPS = 10, 7.0, 8192


def _pick(values: Array, index: Array) -> Array:
    """Samples along the last axis. The other axes broadcast."""
    if index.size == index.shape[-1]:
        return values.take(index.ravel(), -1)
    # Three times as fast as take_along_axis.
    starts = np.arange(0, values.size, values.shape[-1]).reshape(*values.shape[:-1], 1)
    return values.take(index + starts)


class _Integral:
    """The integral from zero of a quotient of two functions that are linear between levels."""

    def __init__(self, levels: Array, over: Array, under: Array) -> None:
        # One more interval at each end, in which the functions are constant.
        self.levels = np.r_[levels[0] - 1, levels, levels[-1] + 1]
        ends = np.r_[0, np.arange(levels.size), -1]
        self.over, self.under = over.take(ends, -1), under.take(ends, -1)
        steps = np.diff(self.levels)
        self.rises = [
            np.diff(f) / np.where(steps > 0, steps, np.inf) for f in (self.over, self.under)
        ]
        parts = self._within(np.arange(steps.size), steps)[0]
        self.totals = np.concatenate([0 * parts[..., :1], np.cumsum(parts, -1)], -1)
        self.totals -= self(np.zeros(1))[0]

    def _within(self, index: Array, x: Array) -> tuple[Array, Array]:
        a, c, b, d = (_pick(f, index) for f in (self.over, self.under, *self.rises))
        u = d * x / c
        small = np.abs(u) < 1e-4
        safe = np.where(small, 1, u)
        bend = np.where(small, 1 / 2 - u / 3, (safe - np.log1p(safe)) / safe**2)
        return x / c * (a + (b * x - a * u) * bend), (a + b * x) / (c + d * x)

    def __call__(self, depth: Array) -> tuple[Array, Array]:
        """The integral and the quotient."""
        index = np.searchsorted(self.levels[1:-1], depth, "right")
        part, quotient = self._within(index, depth - self.levels[index])
        return _pick(self.totals, index) + part, quotient

    def inverse(self, value: Array) -> Array:
        shape = np.broadcast_shapes(value.shape[:-1], self.totals.shape[:-1])
        value, totals = (np.broadcast_to(x, (*shape, x.shape[-1])) for x in (value, self.totals))
        if self.totals.size == self.levels.size:
            depth = np.interp(value, self.totals.ravel(), self.levels)
        else:
            guesses = [np.interp(value[k], totals[k], self.levels) for k in np.ndindex(*shape)]
            depth = np.reshape(guesses, value.shape)
        # Newton's method, whose error after a step of 0.1 mm is below rounding.
        for _ in range(20):
            found, quotient = self(depth)
            step = (value - found) / quotient
            depth = depth + step
            if not np.any(np.abs(step) > 1e-4):
                break
        return np.asarray(depth)


def convert_depth(
    depth: ArrayLike,
    levels: ArrayLike,
    v11: ArrayLike,
    v33: ArrayLike,
    *,
    to: DepthKind,
    levels_are: DepthKind,
) -> Array:
    """Turn depths of an image migrated isotropically at the speed v11 into true ones, or back.

        true depth = ∫ (v33/v11) d(migrated depth), from depth zero

    This is exact for flat layers of elliptical rock (Jacobs). The horizontal and vertical P
    speeds, `v11` and `v33`, are given at `levels`, along their last axis. They are linear
    between levels and constant beyond them, and a level that is repeated makes a step. With one
    profile, `depth` has any shape; with many, its axes but the last broadcast against theirs.
    """
    if {to, levels_are} - {"migrated", "true"}:
        raise InputError(f"A depth is 'migrated' or 'true', not {to!r} and {levels_are!r}.")
    levels, depth = np.atleast_1d(np.asarray(levels, float)), np.asarray(depth, float)
    across, down, _ = np.broadcast_arrays(np.asarray(v11, float), np.asarray(v33, float), levels)
    if not np.all(np.diff(levels) >= 0) or np.any(across <= 0) or np.any(down <= 0):
        raise InputError("The levels must not decrease, and the speeds must be positive.")
    queries = depth.ravel() if across.ndim == 1 else np.atleast_1d(depth)
    rank = max(queries.ndim, across.ndim)
    queries, across, down = (x[(None,) * (rank - x.ndim)] for x in (queries, across, down))
    integral = _Integral(levels, *((down, across) if levels_are == "migrated" else (across, down)))
    found = integral.inverse(queries) if to == levels_are else integral(queries)[0]
    return found.reshape(depth.shape) if rank == 1 else found


@cache
def _kernel() -> Array:
    x = np.arange(_LOBES * _KERNEL_STEPS + 1) / _KERNEL_STEPS
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (x / _LOBES) ** 2)) / np.i0(_KAISER_BETA)
    return np.asarray(np.sinc(x) * window, np.float32)


def resample(traces: Array, position: Array) -> Array:
    """Traces at rising, fractional sample numbers, by a windowed sinc along the last axis.

    Where the positions are more than a sample apart, the sinc widens to remove what would alias.
    The result is NaN beyond the ends of a trace, and where the nearest sample is NaN.
    """
    rank, last = max(traces.ndim, position.ndim), traces.shape[-1] - 1
    traces, position = (x[(None,) * (rank - x.ndim)] for x in (traces, position))
    spacing = np.fmax(np.gradient(position, axis=-1), 1)
    inside = (position > -1e-6) & (position < last + 1e-6)
    position = np.where(inside, position, 0)
    nearest = np.rint(position).astype(np.intp)
    fraction = (position - nearest).astype(np.float32)
    scale = (_KERNEL_STEPS / spacing).astype(np.float32)
    total, weights = np.zeros((), np.float32), np.zeros((), np.float32)
    reach = int(np.ceil(_LOBES * spacing.max()))
    known = np.nan_to_num(traces).take(np.arange(-reach, last + reach + 1), -1, mode="clip")
    for tap in range(-reach, reach + 1):
        weight = _kernel().take((np.abs(fraction - tap) * scale + 0.5).astype(np.intp), mode="clip")
        total = total + weight * _pick(known, nearest + (tap + reach))
        weights = weights + weight
    return np.where(inside & np.isfinite(_pick(traces, nearest)), total / weights, np.nan)
