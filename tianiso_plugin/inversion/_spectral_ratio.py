"""Q and traveltime between two records of one arrival, and the stiffnesses' losses from many."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import Array, divide
from ..physics._stiffness import Moduli
from ..physics._velocities import modulus_weights, ray_phase_angles, wave_modulus
from ._gauss_newton import Data, Fit, robust_fit

#: The band, as multiples of the peak frequency.
BAND = (0.4, 1.6)

#: Half of the window, and the flat part of that, in periods of the middle of the band.
_HALF_WINDOW, _FLAT = 3.0, 2.0
_FREQUENCIES = 25
_LEAST_SIGNAL_TO_NOISE = 3.0


class Records(NamedTuple):
    """Traces along the last axis, with its `time` in seconds.

    `arrival` has each trace's rough time of the arrival, or NaN to take its strongest.
    """

    traces: Array
    time: Array
    arrival: Array | None = None


@dataclass(frozen=True, eq=False)
class SpectralRatio:
    """For each pair of traces; NaN where they do not share a clear arrival.

    `delay` is the phase delay at the reference frequency and `loss` is 1/Q. `log_ratio` is
    ln|far/near| at each `frequency`, and `log_ratio_fit` its fit. `centres` has the times at
    which the near and the far window were put.
    """

    delay: Array
    delay_sd: Array
    loss: Array
    loss_sd: Array
    frequency: Array
    log_ratio: Array
    log_ratio_fit: Array
    centres: Array


def peak_frequency(records: Records) -> float:
    """Where the traces' mean spectrum is highest, once smoothed by a Gaussian over frequency."""
    traces, step = np.nan_to_num(records.traces), records.time[1] - records.time[0]
    power = np.abs(np.fft.rfft(traces - traces.mean(-1, keepdims=True))) ** 2
    mean = np.nansum(divide(power, power.sum(-1, keepdims=True)), axis=0)
    frequency = np.fft.rfftfreq(traces.shape[-1], step)
    trial = np.geomspace(frequency[1], frequency[-1], 400)
    weights = np.exp(-0.5 * ((frequency / trial[:, None] - 1) / 0.15) ** 2)
    return float(trial[np.argmax(weights @ mean / np.maximum(weights.sum(-1), 1))])


def _spectra(records: Records, frequency: Array) -> tuple[Array, Array, Array]:
    """Each arrival's spectrum about its envelope's peak, the noise power in it, and that time."""
    traces, time = np.nan_to_num(records.traces), records.time
    step, period = time[1] - time[0], 1 / frequency.mean()
    traces = traces - np.median(traces, -1, keepdims=True)
    # Positive frequencies alone, so that the filtered trace is analytic.
    across = (np.fft.fftfreq(2 * time.size, step) - frequency.mean()) / np.ptp(frequency)
    gain = np.where(np.abs(across) < 0.8, np.cos(np.pi * across / 1.6), 0)
    power = np.abs(np.fft.ifft(np.fft.fft(traces, gain.size) * gain)[:, : time.size]) ** 2
    hint = np.full(len(traces), np.nan) if records.arrival is None else records.arrival
    centre = time[np.argmax(np.where(np.abs(time - hint[:, None]) > 1.5 * period, 0, power), -1)]

    away = np.abs(time - centre[:, None]) / period
    taper = np.cos(np.pi / 2 * np.clip((away - _FLAT) / (_HALF_WINDOW - _FLAT), 0, 1)) ** 2
    spectrum = step * (traces * taper) @ np.exp(-2j * np.pi * np.outer(time, frequency))
    spectrum *= np.exp(2j * np.pi * np.outer(centre, frequency))
    # The median passes over other arrivals. The power of noise has an exponential distribution.
    outside = (away > _HALF_WINDOW) | np.all(away <= _HALF_WINDOW, -1, keepdims=True)
    level = np.nanmedian(np.where(outside, power, np.nan), -1) / np.log(2) / np.mean(gain**2)
    noise = np.maximum(level * step**2 * (taper**2).sum(-1), 1e-10 * np.abs(spectrum).max(-1) ** 2)
    is_whole = (centre > time[0] + period) & (centre < time[-1] - period) & (noise > 0)
    return spectrum, np.where(is_whole, noise, np.nan)[:, None], centre


def _line(x: Array, y: Array, weight: Array) -> tuple[Array, Array, Array]:
    """The intercept and slope of a weighted line along the last axis, and the slope's variance."""
    mean_x, mean_y = (divide((weight * v).sum(-1), weight.sum(-1)) for v in (x, y))
    dx = x - mean_x[:, None]
    variance = divide(np.ones(()), (weight * dx**2).sum(-1))
    slope = (weight * dx * y).sum(-1) * variance
    return mean_y - slope * mean_x, slope, variance


def spectral_ratio(
    near: Records, far: Records, frequency: float, band: tuple[float, float] | None = None
) -> SpectralRatio:
    """Fit Kjartansson's constant-Q law to the ratio of each far trace's spectrum to the near one's.

        far/near = A exp[−2π F Δt (tan(πg/2) + i)],   F = f (f/f0)^−g,   tan πg = 1/Q

    For a large Q the logarithm of its size is ln A − π f Δt/Q. The constant A takes up spreading,
    gain and polarity. Δt is the phase delay at f0, `frequency`, in Hz. The `band` is by default
    0.4 to 1.6 times the near traces' peak frequency, and is weighted by the signal-to-noise ratio.
    """
    if band is None:
        nyquist = 0.5 / max(records.time[1] - records.time[0] for records in (near, far))
        peak = min(peak_frequency(near), nyquist / BAND[1])
        band = BAND[0] * peak, BAND[1] * peak
    f = np.linspace(*band, _FREQUENCIES)
    (first, first_noise, start), (last, last_noise, end) = (_spectra(r, f) for r in (near, far))
    shares = divide(first_noise, np.abs(first) ** 2), divide(last_noise, np.abs(last) ** 2)
    clear = np.maximum(*shares) < _LEAST_SIGNAL_TO_NOISE**-2
    clear &= clear.sum(-1, keepdims=True) >= _FREQUENCIES / 2
    # Frequencies closer than one over the window's length share their noise.
    independent = (f[1] - f[0]) * (_HALF_WINDOW + _FLAT) / f.mean()
    weight = np.where(clear, divide(np.full((), 2 * independent), shares[0] + shares[1]), 0)
    ratio = np.where(clear, last, 1) / np.where(clear, first, 1)
    lag = 2 * np.pi * np.outer(end - start, f)
    for k in range(len(ratio)):
        lag[k, clear[k]] -= np.unwrap(np.angle(ratio[k, clear[k]]))

    size, angle = np.log(np.abs(ratio)), np.zeros(len(ratio))
    for _ in range(4):
        omega = 2 * np.pi * f * (f / frequency) ** (-np.nan_to_num(angle)[:, None] / np.pi)
        half_cycles = np.pi * np.round(_line(omega, lag, weight)[0] / np.pi)
        delay_variance = divide(np.ones(()), (weight * omega**2).sum(-1))
        delay = (weight * omega * (lag - half_cycles[:, None])).sum(-1) * delay_variance
        level, slope, variance = _line(omega, size, weight)
        angle = np.clip(2 * np.arctan(divide(-slope, delay)), -1.5, 1.5)
    return SpectralRatio(
        delay=delay,
        delay_sd=np.sqrt(delay_variance),
        loss=np.tan(angle),
        loss_sd=divide(2 * np.sqrt(variance), np.abs(delay)),
        frequency=np.broadcast_to(f, size.shape),
        log_ratio=np.where(clear, size, np.nan),
        log_ratio_fit=level[:, None] + slope[:, None] * omega,
        centres=np.c_[start, end],
    )


def elastic_delay(delay: Array, loss: Array) -> Array:
    """The time that the real stiffnesses would give: Re(v²) is not the phase speed squared."""
    angle = np.arctan(loss)
    return np.asarray(delay / (np.cos(angle / 2) * np.sqrt(np.cos(angle))))


def fit_losses(rock: Moduli, ray_angle: Array, measured: Data) -> tuple[Fit, Array]:
    """Fit 1/Q of rays, grouped by mode, for Im cij in units of c44; and give their phase angles.

        Im c11 s² x² + Im c33 k² z² + 2 Im c13 s k x z + Im c44 (k x + s z)² = ρv²/Q

    This sum of the Christoffel rows does not feel the polarisation's small imaginary part, which
    would bias either row alone. Angles are those of the real `rock`.
    """
    theta, rows = np.empty(ray_angle.size), np.empty((ray_angle.size, 5))
    for mode in np.unique(measured.group):
        rays = measured.group == mode
        theta[rays] = ray_phase_angles(rock, np.radians(ray_angle[rays]), mode)[:, 0]
        modulus = wave_modulus(rock, theta[rays], mode)[0] / rock.c44
        rows[rays] = modulus_weights(rock, theta[rays], mode) / modulus[:, None]
    # The prior, a Q of about 1, only keeps what no ray feels finite.
    fit = robust_fit(lambda x: (rows @ x, rows), measured, np.zeros(5), np.eye(5) / 3, np.zeros(5))
    return fit, np.degrees(theta)
