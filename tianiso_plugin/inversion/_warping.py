"""Smooth, bounded warping: the lag between two traces, as a hidden Markov chain down them.

The result is the posterior mean and not the best path, so that it is finer than the lags that
were tried, keeps to the bound on its slope, and comes with a standard deviation.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from .._arrays import Array, divide
from .._compiled import compiled_in_any_order
from .._signals import gaussian

#: No two traces are taken to be more alike than this, or noise-free ones would rule all else.
_BEST_CORRELATION = 0.99
_CHANCES_OF_MOVING = (0.02, 0.5)

#: No lag is ever ruled out altogether, so that no product of chances underflows.
_FAINTEST = 1e-100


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
    return np.asarray(-independent / 2 * np.log(1 - (_BEST_CORRELATION * correlation.clip(0)) ** 2))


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
    *others, _, blocks = score.shape
    score = np.array(score.reshape(-1, lags.size, blocks).swapaxes(1, 2), float, order="C")
    score -= score.max(axis=-1, keepdims=True)
    likelihood = np.exp(np.maximum(score, -200, out=score))
    moves = 1 / np.arange(1, min(steepest, lags.size - 1) + 1)
    leaving = np.convolve(np.ones(lags.size), np.r_[moves[::-1], 0, moves])[
        moves.size : -moves.size
    ]
    start = np.exp(-0.5 * (2 * lags / lags[-1]) ** 2)
    odds, moments = [score[..., lags.size // 2].sum(axis=1) + doubt], []
    for chance in np.array(_CHANCES_OF_MOVING) / leaving.max():
        posterior, found = _smoothed(
            likelihood, 1 - chance * leaving, chance * moves, start / start.sum()
        )
        odds.append(found)
        moments.append([np.einsum("nbl,l->nb", posterior, lags**power) for power in (1, 2)])
    weights = scipy.special.softmax(odds, axis=0)[1:, None, :, None]
    mean, square = np.sum(weights * np.array(moments), axis=0).reshape(2, *others, blocks)
    return Path(mean, np.sqrt(np.maximum(square - mean**2, 0)))


@compiled_in_any_order
def _smoothed(likelihood: Array, stay: Array, moves: Array, start: Array) -> tuple[Array, Array]:
    """The forward-backward algorithm: the posterior by (chain, block, lag), and the log evidence.

    `stay` is each lag's chance of staying, and `moves` that of one step, two steps and so on.
    """
    chains, blocks, size = likelihood.shape
    posterior, found = np.empty(likelihood.shape), np.zeros(chains)
    padded, belief = np.zeros(size + 2 * moves.size), np.empty(size)
    seen = padded[moves.size :]
    for n in range(chains):
        for is_forward in (True, False):
            for i in range(size):
                belief[i] = start[i] if is_forward else 1.0
            for step in range(blocks):
                k = step if is_forward else blocks - 1 - step
                here, total, whole = posterior[n, k], 0.0, 0.0
                for i in range(size):
                    seen[i] = belief[i] * likelihood[n, k, i]
                    total += seen[i]
                for i in range(size):
                    here[i] = seen[i] if is_forward else here[i] * belief[i]
                    whole += here[i]
                found[n] += np.log(total) if is_forward else 0.0
                for i in range(size):
                    here[i] *= 1 / whole
                    seen[i] *= 1 / total
                    belief[i] = stay[i] * seen[i] + _FAINTEST
                for j in range(moves.size):
                    below, above = padded[moves.size - j - 1 :], padded[moves.size + j + 1 :]
                    for i in range(size):
                        belief[i] += moves[j] * (below[i] + above[i])
    return posterior, found


def by_sample(values: Array, samples: int, block: int) -> Array:
    """Values by block, interpolated to every sample."""
    centres = block_centres(samples, block)
    place = np.interp(np.arange(samples), centres, np.arange(centres.size))
    whole = place.astype(int)
    after = np.minimum(whole + 1, centres.size - 1)
    return np.asarray(
        values[..., whole] + (values[..., after] - values[..., whole]) * (place - whole)
    )
