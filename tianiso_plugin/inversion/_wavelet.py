"""A zero-phase wavelet from the spectrum of the seismic."""

import numpy as np
from scipy import fft, signal

from .._arrays import Array

_HALF_LENGTH_S = 0.1


def statistical_wavelet(traces: Array, interval: float) -> Array:
    """The zero-phase wavelet, 1 at its middle, with the smoothed spectrum of `traces`.

    This takes the earth's reflectivity to be white. NaN samples count as zero.
    """
    half = max(round(_HALF_LENGTH_S / interval), 2)
    size = fft.next_fast_len(2 * (traces.shape[-1] + 2 * half))
    tapered = np.nan_to_num(traces) * signal.windows.tukey(traces.shape[-1], 0.2)
    power = np.mean(np.abs(fft.rfft(tapered, size)) ** 2, axis=0)
    lags = np.arange(-half, half + 1)
    autocorrelation = np.zeros(size)
    autocorrelation[lags] = fft.irfft(power, size)[lags] * signal.windows.tukey(lags.size, 0.8)
    amplitude = np.sqrt(np.maximum(fft.rfft(autocorrelation).real, 0))
    taper = signal.windows.tukey(lags.size, 0.5)
    wavelet = fft.irfft(amplitude, size)[lags] * taper
    # Smoothing the spectrum leaks power down to 0 Hz, where seismic has none.
    wavelet -= taper * wavelet.sum() / taper.sum()
    return np.asarray(wavelet / wavelet[half])


def mean_frequency(wavelet: Array, interval: float) -> float:
    """The frequency, in Hz, at the centre of a wavelet's power."""
    power = np.abs(fft.rfft(wavelet, 8 * wavelet.size)) ** 2
    return float(np.average(fft.rfftfreq(8 * wavelet.size, interval), weights=power))


def independent_samples(wavelet: Array, samples: int) -> float:
    """How many independent values a variance over `samples` samples of a trace rests on."""
    autocorrelation = np.correlate(wavelet, wavelet, "full")
    return float(samples * autocorrelation.max() ** 2 / np.sum(autocorrelation**2))
