"""Small things of SciPy's that are slow there: scipy.signal takes half a second to import."""

from typing import Literal

import numpy as np
import scipy

from ._arrays import Array
from ._compiled import compiled


def tukey(size: int, share: float) -> Array:
    """A flat window, of which the `share` at its two ends is a raised cosine."""
    inward = np.minimum(np.arange(size), np.arange(size)[::-1]) / max(size - 1, 1)
    rise = 0.5 - 0.5 * np.cos(np.pi * np.minimum(2 * inward / share, 1))
    return np.asarray(rise if size > 1 else np.ones(size))


def low_pass(size: int, cutoff: float, kaiser: float) -> Array:
    """A windowed sinc of unit gain. `cutoff` is a fraction of the Nyquist frequency."""
    taps = np.sinc(cutoff * (np.arange(size) - (size - 1) / 2)) * np.kaiser(size, kaiser)
    return np.asarray(taps / taps.sum())


def convolved(first: Array, second: Array) -> Array:
    """The whole convolution along the last axis. The other axes broadcast."""
    length = first.shape[-1] + second.shape[-1] - 1
    size = scipy.fft.next_fast_len(length, real=True)
    product = scipy.fft.rfft(first, size) * scipy.fft.rfft(second, size)
    return np.asarray(scipy.fft.irfft(product, size)[..., :length])


def gaussian(values: Array, width: float, beyond: Literal["zero", "nearest"] = "zero") -> Array:
    """Smooth along the last axis. `width` is an SD, in samples."""
    reach, rows = int(4 * width + 0.5), values.reshape(-1, values.shape[-1])
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    padded = np.zeros((len(rows), rows.shape[1] + 2 * reach))
    padded[:, reach : reach + rows.shape[1]] = rows
    if beyond == "nearest":
        padded[:, :reach], padded[:, reach + rows.shape[1] :] = rows[:, :1], rows[:, -1:]
    if len(rows) == 1:  # Not worth the loading of Numba.
        return np.convolve(padded[0], taps / taps.sum(), "valid").reshape(values.shape)
    _filter_rows(padded, taps[: reach + 1] / taps.sum(), result := np.empty(rows.shape))
    return result.reshape(values.shape)


@compiled
def _filter_rows(padded: Array, taps: Array, result: Array) -> None:
    """`taps` are the first half of a symmetrical filter, with its middle."""
    reach = taps.size - 1
    for k in range(len(padded)):
        found, middle = result[k], padded[k, reach:]
        for t in range(found.size):
            found[t] = taps[reach] * middle[t]
        for j in range(reach):
            early, late, tap = padded[k, j:], padded[k, 2 * reach - j :], taps[j]
            for t in range(found.size):
                found[t] += tap * (early[t] + late[t])
