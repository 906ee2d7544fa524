"""Gathers read at other times, through a windowed sinc."""

from functools import lru_cache

import numpy as np

from .._arrays import Array
from .._compiled import compiled_in_any_order
from ._waves import as_batch, live_samples

_TAPS, _PHASES, _KAISER = 64, 64, 7.0

#: The taps of so many times are worked out at once, and stay in the nearest cache.
_TILE = 64


@lru_cache(maxsize=64)
def _sincs(stride: float) -> Array:
    """Taps, for each fraction of a sample. They take out what would alias at every `stride`."""
    half = _TAPS // 2 * int(np.clip(np.ceil(stride / 2), 1, 16))
    lag = np.arange(1 - half, half + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
    # The response falls in a straight line over the last tenth of the band.
    band, fall = (0.95 / stride, 0.05 / stride) if stride > 1 else (1.0, 0.0)
    window = np.i0(_KAISER * np.sqrt(1 - (lag / half) ** 2)) / np.i0(_KAISER)
    return np.asarray(band * np.sinc(band * lag) * np.sinc(fall * lag) * window, np.float32)


@compiled_in_any_order
def _read(
    gathers: Array, live: Array, sincs: Array, index: Array, wanted: Array, which: Array,
    result: Array,
) -> None:  # fmt: skip
    """Fill `result` at the fractional sample numbers `index` (gather, time).

    It is NaN where it is not `wanted`, or where the nearest sample is not `live`.
    """
    (_, traces, samples), width, one = gathers.shape, sincs.shape[1], np.uint64(1)
    padded, taps = (
        np.zeros((traces, samples + width), np.float32),
        np.empty((_TILE, width), np.float32),
    )
    wholes, nearest = np.empty(_TILE, np.uint64), np.empty(_TILE, np.int64)
    for g in which:
        places, asked = index[min(g, len(index) - 1)], wanted[min(g, len(wanted) - 1)]
        for x in range(traces):
            row = padded[x, width // 2 - 1 :]
            for t in range(samples):
                value = gathers[g, x, t]
                row[t] = value if abs(value) < np.float32(np.inf) else np.float32(0)
        for first in range(0, places.size, _TILE):
            size = min(_TILE, places.size - first)
            for k in range(size):
                nearest[k] = -1
                if -0.5 < places[first + k] < samples - 0.5:
                    place = max(places[first + k], 0.0)
                    wholes[k], nearest[k] = np.uint64(place), np.int64(np.rint(place))
                    phase = np.uint64((place - wholes[k]) * _PHASES)
                    rest = np.float32((place - wholes[k]) * _PHASES - phase)
                    for j in range(width):
                        taps[k, j] = sincs[phase, j] + rest * (
                            sincs[phase + one, j] - sincs[phase, j]
                        )
            for x in range(traces):
                trace, is_live = padded[x], live[g, x]
                moved, is_asked = result[g, x, first:], asked[x, first:]
                for k in range(size):
                    total = np.float32(np.nan)
                    if is_asked[k] and nearest[k] >= 0 and is_live[np.uint64(nearest[k])]:
                        total = np.float32(0)
                        for part in range(0, width, _TAPS):
                            # A loop of a fixed length is unrolled.
                            for j in range(_TAPS):
                                tap = np.uint64(part + j)
                                total += taps[k, tap] * trace[wholes[k] + tap]
                    moved[k] = total


def moved(
    gathers: Array, axis: Array, times: Array, wanted: Array | None = None, gain: float = 1.0
) -> Array:
    """Gathers (..., trace, `axis`) times a `gain`, read at `times` (..., time).

    What is muted is NaN, and so is what is not `wanted` (..., trace, time). One gather's times, or
    its mask, may stand for all. What the usual step of the times would alias is taken out.
    """
    batch, shape = as_batch(gathers), (gathers.shape[-2], times.shape[-1])
    index = np.asarray((times - axis[0]) / (axis[1] - axis[0]), float, "C").reshape(-1, shape[1])
    wanted = np.ones(shape, bool) if wanted is None else np.require(wanted, bool, ["C", "W"])
    steps = np.sort(np.diff(index, append=np.nan))  # What is missing goes last.
    usual = steps[np.arange(len(steps)), np.isfinite(steps).sum(axis=-1) // 2]
    strides = np.broadcast_to(np.fmax(usual, 1).round(2), len(batch))
    result, live = np.empty((len(batch), *shape), np.float32), live_samples(batch)
    for stride in set(strides.tolist()):
        sincs, which = _sincs(stride) * np.float32(gain), np.flatnonzero(strides == stride)
        _read(batch, live, sincs, index, wanted.reshape(-1, *shape), which, result)
    return result.reshape(*gathers.shape[:-2], *shape)
