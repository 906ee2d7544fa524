"""Wavelets, and the traces that they make of reflections at arbitrary times."""

from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from .._signals import convolved, low_pass

_OVERSAMPLING = 16

#: A spike, filtered only so that it does not alias.
SPIKE = low_pass(41, 0.85, kaiser=6)


def ricker(time: ArrayLike, frequency: float) -> Array:
    """The Ricker wavelet of peak `frequency` in Hz, at `time` in s. It is 1 at time zero."""
    argument = (np.pi * frequency * np.asarray(time, float)) ** 2
    return np.asarray((1 - 2 * argument) * np.exp(-argument))


def ormsby(time: ArrayLike, corners: Sequence[float]) -> Array:
    """The Ormsby wavelet, whose spectrum is a trapezium with four `corners` in Hz, at `time` in s.

    It is 1 at time zero.
    """
    if len(corners) != 4 or not 0 <= corners[0] < corners[1] <= corners[2] < corners[3] < np.inf:
        raise InputError(f"An Ormsby wavelet needs four rising frequencies, not {list(corners)}.")
    triangles = [f**2 * np.sinc(f * np.asarray(time, float)) ** 2 for f in corners]
    low, high = ((triangles[k + 1] - triangles[k]) / (corners[k + 1] - corners[k]) for k in (0, 2))
    return np.asarray((high - low) / (sum(corners[2:]) - sum(corners[:2])))


def convolve(spike_time: Array, spikes: Array, wavelet: Array, time: Array) -> Array:
    """Σ spike · wavelet(t − spike time), at the evenly spaced `time`. NaN spikes are left out.

    `wavelet` has the spacing of `time`, an odd length, and time zero in its middle. Spikes keep
    their times to far less than a sample, so a finely sampled log does not alias.
    """
    step = (time[1] - time[0]) / _OVERSAMPLING
    half = wavelet.size // 2 * _OVERSAMPLING
    fine_wavelet = scipy.fft.irfft(scipy.fft.rfft(wavelet), wavelet.size * _OVERSAMPLING)
    fine_wavelet = fine_wavelet[: 2 * half + 1] * _OVERSAMPLING
    size = (time.size - 1) * _OVERSAMPLING + 2 * half + 1
    position = (spike_time - time[0]) / step + half
    used = np.isfinite(spikes) & (position >= 0) & (position < size - 1)
    fraction, whole = np.modf(position[used])
    index = whole.astype(int)
    fine = np.bincount(index, spikes[used] * (1 - fraction), size)
    fine = fine + np.bincount(index + 1, spikes[used] * fraction, size)
    return np.asarray(convolved(fine, fine_wavelet)[2 * half : size : _OVERSAMPLING])
