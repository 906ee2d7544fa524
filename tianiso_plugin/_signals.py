"""Small things of SciPy's that are slow there: scipy.signal takes half a second to import."""

import numpy as np
import scipy

from ._arrays import Array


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


def gaussian(values: Array, width: float) -> Array:
    """Smooth along the last axis, with zeros beyond the ends. `width` is an SD, in samples."""
    if values.ndim > 1:
        return np.asarray(scipy.ndimage.gaussian_filter1d(values, width, mode="constant"))
    # The same filter, several times faster on one long trace.
    reach = int(4 * width + 0.5)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.convolve(values, taps / taps.sum())[reach : reach + values.size]
