"""Whether to believe a tie, and how far: by its own correlation, almost anything ties."""

import numpy as np
import scipy

from .._arrays import Array
from ._filters import analytic
from ._tie import Fit, Search, likeness
from ._wavelet import independent_samples

_FOLDS = 8
_TRIALS, _TRIALS_IF_CLOSE = 199, 999
_FEWEST_CUTS = 8

#: A tie is trusted if unrelated reflectivity does as well no more often than this.
CHANCE = 0.025


def predictability(seismic: Array, synthetic: Array, reach: int) -> float:
    """Σ φxy² / Σ φxx φyy, over lags within `reach`: 1 if a filter turns one into the other."""
    middle = seismic.shape[-1] - 1
    reach = min(reach, middle)
    taper = scipy.signal.windows.hann(2 * reach + 3)[1:-1]
    xy, xx, yy = (
        scipy.signal.fftconvolve(a, b[..., ::-1], axes=-1)[..., middle - reach : middle + reach + 1]
        * taper
        for a, b in ((seismic, synthetic), (seismic, seismic), (synthetic, synthetic))
    )
    return float(np.sum(xy**2) / np.sum(xx * yy))


def cross_validated(search: Search, reflectivity: Array, used: Array) -> float:
    """The correlation when each eighth of the window is predicted by a tie that never saw it."""
    seismic, synthetic = np.zeros((2, *used.shape))
    for held in np.array_split(np.flatnonzero(used.any(axis=0)), _FOLDS):
        rest = used.copy()
        rest[:, held] = False
        fit = search.fit(reflectivity, rest)
        seismic[:, held], synthetic[:, held] = fit.seismic[:, held], fit.synthetic[:, held]
    return likeness(seismic, synthetic, used)


def _unrelated(reflectivity: Array, period: float, random: np.random.Generator) -> Array:
    """The same reflections in another order, with the same smooth spectrum.

    Random phases would not do: one strong event in a log ties any strong event in a trace, so
    the log's events are kept, in pieces about half a period long that are shuffled and turned.
    """
    samples = reflectivity.shape[-1]
    count = min(max(round(2 * samples / period), _FEWEST_CUTS), samples - 1)
    cuts = 1 + np.sort(random.choice(samples - 1, count, replace=False))
    pieces = np.split(reflectivity, cuts, axis=-1)
    order, signs = random.permutation(len(pieces)), random.choice([-1, 1], (len(pieces), 2))
    mixed = np.hstack([signs[k, 0] * pieces[k][:, :: signs[k, 1]] for k in order])
    old, new = scipy.fft.rfft([reflectivity, mixed])
    wanted, made = scipy.ndimage.gaussian_filter1d(
        abs(np.array([old, new])) ** 2, samples / period / 6
    )
    return np.asarray(scipy.fft.irfft(new * np.sqrt(wanted / (made + 1e-300)), samples))


def chance_scores(search: Search, reflectivity: Array, used: Array, score: float) -> Array:
    """The scores of the same search on unrelated reflectivity: more, if `score` is close."""
    random, window, period = np.random.default_rng(0), used.any(axis=0), search.period
    scores: list[float] = []
    for trial in range(_TRIALS_IF_CLOSE):
        if trial == _TRIALS and not 0 < np.mean(np.array(scores) >= score) < 3 * CHANCE:
            break
        other = np.zeros_like(reflectivity)
        other[:, window] = _unrelated(reflectivity[:, window], period, random)
        fit = search.fit(other, used)
        scores.append(likeness(fit.seismic, fit.synthetic, used))
    return np.array(scores)


def uncertainty(search: Search, fit: Fit, used: Array) -> tuple[float, float]:
    """The standard deviations of the shift, in samples, and of the phase, in radians.

    The ranges of a gather share the errors of the logs, so they count as one trace.
    """
    quadrature = analytic(fit.synthetic).imag
    columns = np.array([np.gradient(analytic(fit.synthetic), axis=-1).real[used], quadrature[used]])
    columns = columns[: 2 if search.phase is None else 1]
    count = independent_samples(search.wavelets[0], used.any(axis=0).sum())
    variance = np.sum((fit.seismic - fit.synthetic)[used] ** 2) / max(count - 3, 1)
    sd = np.sqrt(variance * np.diag(np.linalg.pinv(columns @ columns.T)))
    return float(sd[0]), float(sd[1]) if sd.size > 1 else 0.0
