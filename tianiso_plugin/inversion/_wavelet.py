"""Wavelets from the seismic. Each has an odd length, with time zero in its middle."""

import numpy as np
import scipy

from .._arrays import Array
from .._signals import tukey
from ._filters import analytic, filtered

HALF_LENGTH_S = 0.1
_DAMPING = 0.02


def _amplitude(traces: Array, half: int, size: int) -> Array:
    """The amplitude spectrum, smoothed by keeping the autocorrelation out to `half` samples."""
    tapered = np.nan_to_num(traces) * tukey(traces.shape[-1], 0.2)
    power = np.mean(np.abs(scipy.fft.rfft(np.atleast_2d(tapered), size)) ** 2, axis=0)
    lags = np.arange(-half, half + 1)
    autocorrelation = np.zeros(size)
    autocorrelation[lags] = scipy.fft.irfft(power, size)[lags] * tukey(lags.size, 0.8)
    return np.asarray(np.sqrt(np.maximum(scipy.fft.rfft(autocorrelation).real, 0)))


def _from_amplitude(amplitude: Array, half: int, size: int) -> Array:
    taper = tukey(2 * half + 1, 0.5)
    wavelet = scipy.fft.irfft(amplitude, size)[np.arange(-half, half + 1)] * taper
    # Smoothing the spectrum leaks power down to 0 Hz, where seismic has none.
    wavelet -= taper * wavelet.sum() / taper.sum()
    return np.asarray(wavelet / wavelet[half])


def statistical_wavelet(traces: Array, interval: float, reflectivity: Array | None = None) -> Array:
    """The zero-phase wavelet, 1 at its middle, that accounts for the spectrum of `traces`.

    The earth is taken to be white, unless `reflectivity` gives its colour. That needs no tie: only
    smoothed spectra are compared. NaN samples count as zero.
    """
    half = max(round(HALF_LENGTH_S / interval), 2)
    size = scipy.fft.next_fast_len(2 * (traces.shape[-1] + 2 * half))
    wanted = _amplitude(traces, half, size)
    wavelet = _from_amplitude(wanted, half, size)
    for _ in range(0 if reflectivity is None else 3):
        made = _amplitude(filtered(np.asarray(reflectivity), wavelet), half, size)
        # Where both are faint their ratio is noise, and the wavelet is left as it is.
        a, b = ((x / np.linalg.norm(x)) ** 2 for x in (wanted, made))
        floor = 1e-3 * a.max()
        amplitude = abs(scipy.fft.rfft(wavelet, size)) * np.sqrt((a + floor) / (b + floor))
        wavelet = _from_amplitude(amplitude, half, size)
    return wavelet


def least_squares_wavelet(
    trace: Array, reflectivity: Array, used: Array, guess: Array, half: int
) -> Array:
    """The wavelet, `half` samples each side, that best turns `reflectivity` into `trace[used]`.

    It is damped towards `guess`, and the more so away from its middle, where it should die out.
    """
    design = scipy.linalg.convolution_matrix(reflectivity, 2 * half + 1, "full")[half:-half][used]
    middle, wavelet = guess.size // 2, np.zeros(guess.size)
    inner = slice(middle - half, middle + half + 1)
    start = guess[inner] * tukey(2 * half + 1, 0.5)
    normal = design.T @ design
    damping = _DAMPING * np.mean(np.diag(normal)) / scipy.signal.windows.hann(2 * half + 3)[1:-1]
    change = np.linalg.lstsq(normal + np.diag(damping), design.T @ (trace[used] - design @ start))
    wavelet[inner] = start + change[0]
    return wavelet


def zero_phase(wavelet: Array) -> Array:
    """The zero-phase wavelet that has the same amplitude spectrum."""
    size, half = 8 * wavelet.size, wavelet.size // 2
    return np.asarray(
        scipy.fft.irfft(abs(scipy.fft.rfft(wavelet, size)), size)[np.arange(-half, half + 1)]
    )


def constant_phase(wavelet: Array) -> float:
    """The φ, in radians, for which Re(analytic(zero-phase wavelet) exp(iφ)) is most like it."""
    return float(np.angle(np.vdot(analytic(zero_phase(wavelet)), analytic(wavelet))))


def mean_frequency(wavelet: Array, interval: float) -> float:
    """The frequency, in Hz, at the centre of a wavelet's power."""
    power = np.abs(scipy.fft.rfft(wavelet, 8 * wavelet.size)) ** 2
    return float(np.average(scipy.fft.rfftfreq(8 * wavelet.size, interval), weights=power))


def independent_samples(wavelet: Array, samples: float) -> float:
    """How many independent values a variance over `samples` samples of a trace rests on."""
    autocorrelation = np.correlate(wavelet, wavelet, "full")
    return float(samples * autocorrelation.max() ** 2 / np.sum(autocorrelation**2))
