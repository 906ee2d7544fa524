"""Array records to the wavenumbers and amplitudes of their waves, by a matrix pencil.

Records are (record, receiver, time), and spectra (record, frequency, receiver), with the sign of
exp(i(kz − ωt)).
"""

from typing import NamedTuple

import numpy as np
import scipy

from .._arrays import Array, divide
from ._robust import row_median

LEAST_RECEIVERS = 4
_MOST_WAVES = 3
_TAPER_S = 2e-4
#: The speeds, in m/s, among which the tube wave of any mud and rock is sought.
TUBE_SPEEDS = (700.0, 1900.0)
#: The error, in rad/m, of a record's strongest pick, unless its noise says more.
_BEST_PICK_SD = 0.02


class Waves(NamedTuple):
    """Complex wavenumbers, RMS amplitudes, and the SD that noise gives each wavenumber."""

    wavenumber: Array
    amplitude: Array
    sd: Array


def in_band(samples: int, step: float, band: tuple[float, float]) -> tuple[Array, Array]:
    """The indices of a record's Fourier frequencies that lie in a band, and their values in Hz."""
    frequency = scipy.fft.rfftfreq(samples, step)
    index = np.flatnonzero((frequency >= band[0] - 1e-6) & (frequency <= band[1] + 1e-6))
    return index, frequency[index]


def band_spectra(records: Array, step: float, index: Array) -> Array:
    """The spectra of records. A trace with a missing sample is zero."""
    traces = np.where(np.isfinite(records).all(-1, keepdims=True), records, 0).astype(float)
    # Hum and road noise would leak into the band through the record's ends. A cosine transform
    # sees no step there, and so can take out what lies below the band.
    kept = np.sin(np.pi / 2 * np.clip(np.arange(traces.shape[-1]) / index[0] - 0.5, 0, 1)) ** 2
    traces = scipy.fft.idct(scipy.fft.dct(traces, overwrite_x=True) * kept, overwrite_x=True)
    traces *= scipy.signal.windows.tukey(traces.shape[-1], 2 * _TAPER_S / (step * traces.shape[-1]))
    return np.asarray(scipy.fft.rfft(traces)[..., index].conj().swapaxes(-1, -2))


def sounding(spectra: Array) -> Array:
    """The receivers that are neither silent nor far louder than the rest."""
    level = np.linalg.norm(spectra, axis=1)
    usual = row_median(level, level > 0)
    return np.asarray((level > usual / 10) & (level < usual * 10))


def _pencil(values: Array, threshold: float) -> tuple[Array, Array, Array]:
    """Fit each row with Σ b uʲ: the poles u, their RMS amplitudes, and the noise's variance."""
    rows, size = values.shape
    hankel = np.lib.stride_tricks.sliding_window_view(values, size // 2 + 1, axis=-1)
    _, singular, right = np.linalg.svd(hankel, full_matrices=False)
    floor = threshold * singular[:, :1]
    if singular.shape[1] > _MOST_WAVES:
        floor = np.maximum(floor, 3 * singular[:, singular.shape[1] // 2, None])
    order = np.clip(np.sum(singular > floor, -1), 1, min(_MOST_WAVES, size // 3))

    poles = np.full((rows, _MOST_WAVES), np.nan, complex)
    amplitude, noise = np.zeros(poles.shape), np.zeros(rows)
    for count in np.unique(order):
        chosen = order == count
        space = right[chosen, :count].swapaxes(-1, -2)
        found = np.linalg.eigvals(_solve(space[:, :-1], space[:, 1:]))
        # No wave changes tenfold between neighbours, and a power of one that did could overflow.
        found = np.abs(found).clip(0.1, 10) * np.exp(1j * np.angle(found))
        basis = found[:, None] ** np.arange(size)[:, None]
        basis /= np.linalg.norm(basis, axis=1, keepdims=True)
        weights = _solve(basis, values[chosen, :, None])
        left = values[chosen] - (basis @ weights)[..., 0]
        poles[chosen, :count] = found
        amplitude[chosen, :count] = np.abs(weights[..., 0]) / np.sqrt(size)
        noise[chosen] = np.sum(np.abs(left) ** 2, -1) / (size - 2 * count)
    return poles, amplitude, noise


def _solve(matrix: Array, target: Array) -> Array:
    """Least squares on a stack of small matrices whose columns have a norm near 1."""
    adjoint = matrix.conj().swapaxes(-1, -2)
    normal = adjoint @ matrix + 1e-12 * np.eye(matrix.shape[-1])
    return np.asarray(np.linalg.solve(normal, adjoint @ target))


def strongest_waves(
    spectra: Array, offset: Array, live: Array, expected: Array, threshold: float
) -> Waves:
    """Up to three waves at each record and frequency, as the aliases nearest `expected`.

    The pencil needs an even array. With the `expected` wavenumber taken out, the wave of interest
    hardly changes between receivers, so that dead or uneven ones can be bridged.
    """
    shape = (*spectra.shape[:2], _MOST_WAVES)
    found = Waves(np.full(shape, np.nan, complex), np.zeros(shape), np.full(shape, np.nan))
    flat = spectra * np.exp(-1j * expected[..., None] * offset)
    patterns, which = np.unique(live, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        if (count := int(pattern.sum())) < LEAST_RECEIVERS:
            continue
        rows, known = which.ravel() == number, offset[pattern]
        size = round(np.ptp(known) / np.median(np.diff(offset))) + 1
        even, spacing = np.linspace(known[0], known[-1], max(size, count), retstep=True)
        bridged = flat[rows][..., pattern] @ [np.interp(even, known, row) for row in np.eye(count)]
        poles, amplitude, noise = (
            part.reshape(*bridged.shape[:2], -1)
            for part in _pencil(bridged.reshape(-1, even.size), threshold)
        )
        found.wavenumber[rows] = expected[rows][..., None] + np.log(poles) / (1j * spacing)
        found.amplitude[rows] = amplitude
        # The Cramér–Rao bound of one wave in white noise.
        found.sd[rows] = divide(np.sqrt(noise / (2 * count * known.var())), amplitude)
    return found


def _moveout(spectra: Array, omega: Array, offset: Array, live: Array) -> Array:
    """The slowness at which each record stacks best, and NaN if noise would stack as well."""
    slowness = np.linspace(1 / TUBE_SPEEDS[1], 1 / TUBE_SPEEDS[0], 91)
    power = np.zeros((len(spectra), slowness.size))
    heard = spectra * live[:, None]
    for values, angular in zip(heard.swapaxes(0, 1), omega, strict=True):
        power += np.abs(values @ np.exp(-1j * angular * np.outer(offset, slowness))) ** 2
    best, energy = power.argmax(-1), np.sum(np.abs(heard) ** 2, -1)
    total = energy.sum(-1)
    # In noise a stack has the traces' summed energy, give or take this share of it.
    scatter = divide(np.linalg.norm(energy, axis=-1), total)
    enough = np.minimum(1 + 5 * scatter, 0.75 * live.sum(-1))
    clear = (divide(power.max(-1), total) > enough) & (best > 0) & (best < slowness.size - 1)
    return np.where(clear, slowness[best], np.nan)


def _gains(flat: Array, live: Array) -> tuple[Array, Array]:
    """Each receiver's gain against its neighbours, and whether it agrees with them in shape."""
    index = np.arange(live.shape[-1])
    level = np.linalg.norm(flat, axis=1)
    unit = flat * (live / np.where(live, level, 1))[:, None]
    # The correlation of every pair; one bad neighbour does not move a median over the others.
    pairs = (unit.conj().swapaxes(-1, -2) @ unit).real
    near, sound = np.abs(index - index[:, None]), live
    # The second pass clears a good receiver that the first judged among bad ones.
    for _ in range(2):
        agreement = row_median(pairs, sound[:, None] & (near > 0) & (near <= 4))[..., 0]
        usual = row_median(agreement, sound)
        sound = live & (agreement > usual - np.maximum(0.05, (1 - usual) * 0.8))

    # A steady fall along the array is attenuation, and is left in.
    logarithm = np.log(np.where(sound, level, 1))
    design = np.stack([np.ones(index.size), index / index.size], -1)
    trend = design @ _solve(design * sound[..., None], logarithm[..., None])
    return np.where(sound, np.exp(logarithm - trend[..., 0]), 1), sound


def _whole(flat: Array, omega: Array, delay: Array, duration: float) -> Array:
    """The receivers that the wave passes within the record. `delay` is the moveout taken out."""
    time = np.linspace(0, duration, 4 * omega.size + 64, endpoint=False)
    stack = flat.sum(-1)
    arrival = time[np.abs(stack @ np.exp(-1j * np.outer(omega, time))).argmax(-1)]
    power = np.abs(stack) ** 2
    period = 2 * np.pi * divide(power.sum(-1), power @ omega)
    return np.asarray(arrival[:, None] + delay + period[:, None] < duration - _TAPER_S)


def tube_picks(
    records: Array, offset: Array, step: float, band: tuple[float, float]
) -> tuple[Waves, Array]:
    """The tube wave at each record and frequency, and the receivers that were used.

    `offset` must increase. Receivers are left out if they are dead, unlike their neighbours, or so
    far off that the record ends before the wave has passed. Picks are NaN where the wave is under
    a tenth of its peak, or lost in noise. Their errors go inversely as their amplitudes, unless
    the noise at their own frequency says more.
    """
    index, frequency = in_band(records.shape[-1], step, band)
    spectra, omega, offset = (
        band_spectra(records, step, index),
        2 * np.pi * frequency,
        offset - offset[0],
    )
    live = sounding(spectra)
    level = np.linalg.norm(spectra, axis=1, keepdims=True)
    slowness = _moveout(spectra / np.where(level > 0, level, 1), omega, offset, live)
    live &= np.isfinite(slowness)[:, None]
    expected = np.outer(np.nan_to_num(slowness), omega)
    flat = spectra * live[:, None] * np.exp(-1j * expected[..., None] * offset)
    live &= _whole(flat, omega, np.outer(slowness, offset), records.shape[-1] * step)
    gain, live = _gains(flat, live)

    waves = strongest_waves(spectra / gain[:, None], offset, live, expected, 0.05)
    near = np.abs(waves.wavenumber.real - expected[..., None]) < 0.15 * expected[..., None]
    best = np.where(near, waves.amplitude, -1).argmax(-1)[..., None]
    k, amplitude, sd, near = (np.take_along_axis(x, best, -1)[..., 0] for x in (*waves, near))
    # Beyond this error a pick could as well be a chance alignment of noise.
    kept = near & (sd * np.ptp(offset) < 0.8)
    strength = divide(amplitude, np.max(amplitude * kept, -1, keepdims=True))
    kept &= strength >= 0.1
    best_sd = np.maximum(_BEST_PICK_SD, row_median(sd * strength, kept))
    picks = (k, amplitude, np.maximum(divide(best_sd, strength), sd))
    return Waves(*(np.where(kept, values, np.nan) for values in picks)), live
