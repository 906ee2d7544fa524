"""Gathers read at other times, through a windowed sinc."""

from functools import lru_cache

import numpy as np

from .._arrays import Array
from .._compiled import compiled_in_any_order
from ._filters import zero_padded
from ._waves import live_samples

_TAPS, _PHASES, _KAISER = 64, 64, 7.0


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
def _read(padded: Array, live: Array, sincs: Array, index: Array) -> Array:
    """Traces at fractional sample numbers, and NaN where the nearest sample is not `live`."""
    result, taps = (
        np.empty((len(live), index.size), np.float32),
        np.empty(sincs.shape[1], np.float32),
    )
    for t in range(index.size):
        inside = -0.5 < index[t] < live.shape[1] - 0.5
        place = max(index[t], 0.0) if inside else 0.0
        whole, nearest = np.uint64(place), np.uint64(np.rint(place))
        phase = np.uint64((place - whole) * _PHASES)
        rest = np.float32((place - whole) * _PHASES - phase)
        for j in range(taps.size):
            taps[j] = sincs[phase, j] + rest * (sincs[phase + np.uint64(1), j] - sincs[phase, j])
        for x in range(len(live)):
            total = np.float32(np.nan)
            if inside and live[x, nearest]:
                total = np.float32(0)
                for first in range(0, taps.size, _TAPS):
                    # A loop of a fixed length is unrolled.
                    for j in range(_TAPS):
                        total += (
                            taps[np.uint64(first + j)] * padded[x, whole + np.uint64(first + j)]
                        )
            result[x, t] = total
    return result


class Mover:
    """A gather (trace, time), to be read about every `stride` samples. What is muted is NaN."""

    def __init__(self, gather: Array, time: Array, stride: float) -> None:
        self._live, self._sincs = live_samples(gather), _sincs(round(max(1.0, float(stride)), 2))
        taps = self._sincs.shape[1]
        self._padded = zero_padded(np.asarray(gather, np.float32), taps // 2 - 1, time.size + taps)
        self._start, self._interval = time[0], time[1] - time[0]

    def __call__(self, times: Array) -> Array:
        index = np.asarray((times - self._start) / self._interval, float)
        return _read(self._padded, self._live, self._sincs, index)
