"""The noise of gathers: its size at each time, and how much neighbouring traces share."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._compiled import compiled
from .._signals import gaussian

_SMOOTHING_S = 0.1
_MODES = 6
_MOST_SAMPLES = 20_000


@dataclass(frozen=True, eq=False)
class Noise:
    """Noise of standard deviation `sd` (by time), correlated as `correlation`^k, k traces apart."""

    sd: Array
    correlation: float

    def solve(self, rows: Array, live: Array) -> Array:
        """N⁻¹ · rows, for `rows` (time, trace, unknown) that are zero where not `live`.

        This noise is a Markov chain across the gather, and so is what is left of it when traces
        are dropped: its inverse covariance links each live trace to the one before it alone.
        """
        if self.correlation > 0:
            trace = np.arange(live.shape[1])
            last = np.maximum.accumulate(np.where(live, trace, -1), axis=1)
            before = np.pad(last[:, :-1], ((0, 0), (1, 0)), constant_values=-1)
            time, this = np.nonzero(live & (before >= 0))
            previous = before[time, this]
            link = (self.correlation ** (this - previous))[:, None]
            innovation = (rows[time, this] - link * rows[time, previous]) / (1 - link**2)
            rows = rows.copy()
            rows[time, this] = innovation
            rows[time, previous] -= link * innovation
        return np.asarray(rows / self.sd[:, None, None] ** 2)

    def spread(self, weights: Array) -> Array:
        """W N Wᵀ: the covariance that the noise gives to sums with `weights` (time, sum, trace)."""
        trace = np.arange(weights.shape[-1])
        shared = weights @ self.correlation ** abs(trace - trace[:, None])
        return np.asarray(shared @ weights.transpose(0, 2, 1) * self.sd[:, None, None] ** 2)


def estimate_noise(
    gathers: Array, sines: Array, interval: float, focus: Array, mode: str = "pp"
) -> Noise | None:
    """Measure the noise from what no AVO curve can fit; None if the fold is below three.

    `gathers` and `sines` are (gather, trace, time), with NaN sines for dropped samples. Only
    the smoothest patterns of the residual are used: they are the noise that most resembles
    signal, and trace-to-trace filtering in processing has often removed the rougher ones. The
    correlation is fitted by maximum likelihood over the times marked in `focus`.
    """
    samples = gathers.shape[-1]
    data, sine = (x.transpose(0, 2, 1).reshape(-1, x.shape[1]) for x in (gathers, sines))
    live = np.isfinite(sine)
    counts = live.sum(axis=1)
    chosen = np.flatnonzero((counts >= 3) & np.any(live & (data != 0), axis=1))
    if not chosen.size:
        return None
    if chosen.size > _MOST_SAMPLES:
        chosen = np.random.default_rng(0).choice(chosen, _MOST_SAMPLES, replace=False)

    # Noise shared by the whole gather cannot be told from signal, so the search stops at half.
    longest = np.median(counts[chosen]) / 2
    candidates = np.r_[0, np.exp(-1 / np.geomspace(0.4, longest, 15))]
    power, cost = np.zeros((2, candidates.size, chosen.size))
    modes = np.zeros(chosen.size)
    for count in np.unique(counts[chosen]):
        group = counts[chosen] == count
        picked = chosen[group]
        values, at = (x[picked][live[picked]].reshape(-1, count) for x in (data, sine))
        modes[group], power[:, group], spread = _whitened(values, at, mode, candidates)
        # The size of the noise is profiled out of each sample, so loud times do not rule.
        cost[:, group] = spread + modes[group] * np.log(power[:, group] + 1e-300)

    time = chosen % samples
    telling = focus[time] & (modes > 1)
    best = int(np.argmin(cost[:, telling].sum(axis=1)))
    total, weight = (
        gaussian(np.bincount(time, x, samples), _SMOOTHING_S / interval)
        for x in (power[best], modes)
    )
    seen = np.flatnonzero(np.bincount(time, minlength=samples))
    variance = np.interp(np.arange(samples), seen, total[seen] / weight[seen])
    return Noise(np.sqrt(variance), float(candidates[best]))


def _whitened(data: Array, sine: Array, mode: str, candidates: Array) -> tuple[int, Array, Array]:
    """The number of modes r of the residual, and rᵀC⁻¹r and log det C by (candidate, sample).

    Samples of one geometry share their matrices, which cost far more than their residuals.
    """
    _, first, which = np.unique(
        sine.view(f"V{sine[0].nbytes}")[:, 0], return_index=True, return_inverse=True
    )
    basis = _residual_basis(sine[first], mode).transpose(0, 2, 1).copy()
    _, size, count = basis.shape
    lag = np.abs(np.arange(count) - np.arange(count)[:, None])
    shared = (basis.reshape(-1, count) @ candidates[:, None, None] ** lag).reshape(-1, *basis.shape)
    root = np.linalg.cholesky(shared @ basis.transpose(0, 2, 1))
    power = np.zeros((candidates.size, len(data)))
    _add_whitened(
        root, np.einsum("smx,sx->sm", basis[which], data, order="C"), which, np.empty(size), power
    )
    spread = 2 * np.log(np.diagonal(root, axis1=2, axis2=3)).sum(axis=-1)
    return size, power, spread[:, which]


@compiled
def _add_whitened(root: Array, modes: Array, which: Array, white: Array, power: Array) -> None:
    """Add |L⁻¹r|² to `power`, by forward substitution. L is `root` (candidate, geometry, ...)."""
    for c in range(len(root)):
        for s in range(len(modes)):
            for i in range(white.size):
                rest = modes[s, i]
                for j in range(i):
                    rest -= root[c, which[s], i, j] * white[j]
                white[i] = rest / root[c, which[s], i, i]
                power[c, s] += white[i] * white[i]


def _residual_basis(sine: Array, mode: str) -> Array:
    """The smoothest orthonormal patterns (sample, trace, mode) that no AVO curve holds.

    Three traces leave no residual to three terms; there the small third one counts as noise.
    """
    count = sine.shape[1]
    terms = min(3, count - 1)
    curves = np.stack([np.ones_like(sine), sine**2, sine**4 / (1 - sine**2)], axis=-1)[..., :terms]
    if mode == "ps":
        curves = curves * sine[..., None]
    degree = min(count, terms + _MODES) - 1
    ripples = np.polynomial.legendre.legvander(np.linspace(-1, 1, count), degree)[:, terms:]
    ripples = np.broadcast_to(ripples, (len(sine), *ripples.shape))
    return np.asarray(np.linalg.qr(np.concatenate([curves, ripples], axis=-1)).Q[..., terms:])
