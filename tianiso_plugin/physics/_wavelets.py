"""Wavelets, and the traces that they make of reflections at arbitrary times."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from .._arrays import Array

_OVERSAMPLING = 16


def ricker(time: ArrayLike, frequency: float) -> Array:
    """The Ricker wavelet of peak `frequency` in Hz, at `time` in s. It is 1 at time zero."""
    argument = (np.pi * frequency * np.asarray(time, float)) ** 2
    return np.asarray((1 - 2 * argument) * np.exp(-argument))


def convolve(spike_time: Array, spikes: Array, wavelet: Array, time: Array) -> Array:
    """Σ spike · wavelet(t − spike time), at the evenly spaced `time`. NaN spikes are left out.

    `wavelet` has the spacing of `time`, an odd length, and time zero in its middle. Spikes keep
    their times to far less than a sample, so a finely sampled log does not alias.
    """
    step = (time[1] - time[0]) / _OVERSAMPLING
    half = wavelet.size // 2 * _OVERSAMPLING
    fine_wavelet = signal.resample(wavelet, wavelet.size * _OVERSAMPLING)[: 2 * half + 1]
    size = (time.size - 1) * _OVERSAMPLING + 2 * half + 1
    position = (spike_time - time[0]) / step + half
    used = np.isfinite(spikes) & (position >= 0) & (position < size - 1)
    fraction, whole = np.modf(position[used])
    index = whole.astype(int)
    fine = np.bincount(index, spikes[used] * (1 - fraction), size)
    fine = fine + np.bincount(index + 1, spikes[used] * fraction, size)
    return np.asarray(signal.fftconvolve(fine, fine_wavelet, "valid")[::_OVERSAMPLING])
