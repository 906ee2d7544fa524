"""Smooth, bounded warping: the lag between two traces, as a hidden Markov chain down them.

The result is the posterior mean and not the best path, so that it is finer than the lags that
were tried, keeps to the bound on its slope, and comes with a standard deviation.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from .._arrays import Array, divide
from .._signals import gaussian

#: No two traces are taken to be more alike than this, or noise-free ones would rule all else.
_BEST_CORRELATION = 0.99
_CHANCES_OF_MOVING = (0.02, 0.5)


def block_sums(values: Array, block: int) -> Array:
    if block == 1:
        return values
    return np.add.reduceat(values, np.arange(0, values.shape[-1], block), axis=-1)


def block_centres(samples: int, block: int) -> Array:
    return block_sums(np.arange(samples, dtype=float), block) / block_sums(np.ones(samples), block)


def local_correlation(first: Array, second: Array, block: int, width: float) -> Array:
    """The correlation in each block of samples, smoothed by a Gaussian of `width` blocks."""
    products = (first * second, first**2, second**2)
    cross, a, b = (gaussian(block_sums(product, block), width) for product in products)
    return np.nan_to_num(divide(cross, np.sqrt(a * b)))


def evidence(correlation: Array, independent: float) -> Array:
    """The log-likelihood that one trace is a positive multiple of the other, plus noise."""
    return np.asarray(
        -independent / 2 * np.log1p(-((_BEST_CORRELATION * correlation.clip(0)) ** 2))
    )


@dataclass(frozen=True, eq=False)
class Path:
    """The lag's `mean` and `sd` in each block."""

    mean: Array
    sd: Array


def track(score: Array, lags: Array, steepest: int, doubt: float = 0.0) -> Path:
    """Follow the lag through log-likelihoods `score` (..., lag, block), at evenly spaced `lags`.

    From block to block it moves by at most `steepest` steps. Three accounts are weighed by their
    evidence: a lag that seldom moves, one that often does, and none at all. The last starts with
    `doubt` more in its log-odds.
    """
    score = np.moveaxis(score, -1, 0).astype(float)
    score = np.maximum(score - score.max(axis=-1, keepdims=True), -200)
    likelihood = np.exp(score)
    steps = abs(np.arange(lags.size) - np.arange(lags.size)[:, None])
    moves = np.where((steps > 0) & (steps <= steepest), 1 / np.maximum(steps, 1), 0)
    start = np.exp(-0.5 * (2 * lags / lags[-1]) ** 2)
    odds, moments = [score[..., lags.size // 2].sum(axis=0) + doubt], []
    for chance in _CHANCES_OF_MOVING:
        transition = chance * moves / moves.sum(axis=1).max()
        transition += np.diag(1 - transition.sum(axis=1))
        posterior, found = _smoothed(likelihood, transition, start / start.sum())
        odds.append(found)
        moments.append([posterior @ lags, posterior @ lags**2])
    weights = scipy.special.softmax(odds, axis=0)[1:, None, None]
    mean, square = np.moveaxis(np.sum(weights * np.array(moments), axis=0), 1, -1)
    return Path(mean, np.sqrt(np.maximum(square - mean**2, 0)))


def _smoothed(likelihood: Array, transition: Array, belief: Array) -> tuple[Array, Array]:
    """The forward-backward algorithm: the posterior by (block, ..., lag), and the log evidence."""
    posterior, totals = np.empty_like(likelihood), np.empty(likelihood.shape[:-1])
    for k, seen in enumerate(likelihood):
        belief = belief * seen
        totals[k] = belief.sum(axis=-1)
        posterior[k] = belief / totals[k, ..., None]
        belief = posterior[k] @ transition
    later = np.ones_like(belief)
    for k in reversed(range(len(likelihood))):
        posterior[k] *= later
        later = (later * likelihood[k]) @ transition
        later = np.maximum(later / later.max(axis=-1, keepdims=True), 1e-200)
    return posterior / posterior.sum(axis=-1, keepdims=True), np.log(totals).sum(axis=0)


def by_sample(values: Array, samples: int, block: int) -> Array:
    """Values by block, interpolated to every sample."""
    centres = block_centres(samples, block)
    place = np.interp(np.arange(samples), centres, np.arange(centres.size))
    whole = place.astype(int)
    after = np.minimum(whole + 1, centres.size - 1)
    return np.asarray(
        values[..., whole] + (values[..., after] - values[..., whole]) * (place - whole)
    )
