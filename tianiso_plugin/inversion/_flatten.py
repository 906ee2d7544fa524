"""Trim statics that leave AVO alone.

Each trace is compared with an AVO curve through the others, and never with their stack, so an
event that changes sign is as flat as one that does not. But a small parabolic moveout fits such a
curve too: it passes for a gradient that is the time derivative of the intercept. Rocks do not give
that at event after event, so it is found as the moveout that leaves the curve's terms least varied.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from .._arrays import Array, divide
from ._filters import Continuous, marked
from ._warping import block_sums, by_sample, evidence, local_correlation, track
from ._wavelet import independent_samples, mean_frequency
from ._waves import live_samples

_LAGS_A_PERIOD = 24
_WIDTH_PERIODS = 1.5
_STRAIN = 0.05

#: Neighbouring traces share their noise, so a residual counts as no more traces than this.
_MOST_INDEPENDENT = 8

#: A gather is taken to be flat until the evidence against that is this strong, in log-odds.
_DOUBT = 5.0


@dataclass(frozen=True, eq=False)
class Flattener:
    """For gathers that have `wavelet`. No sample moves by more than `reach` samples."""

    wavelet: Array
    reach: float
    angle_range: tuple[float, float]

    def __call__(self, gather: Array, angles: Array) -> Array:
        """The flat gather and the shift of each sample, in samples, as (2, trace, time)."""
        live, samples = live_samples(gather) & np.isfinite(angles), gather.shape[-1]
        used = live & (angles >= self.angle_range[0]) & (angles <= self.angle_range[1])
        period = 1 / mean_frequency(self.wavelet, 1)
        block, count = max(round(period), 1), int(np.ceil(self.reach / period * _LAGS_A_PERIOD))
        lags = np.linspace(-self.reach, self.reach, 2 * count + 1)
        steepest = max(round(_STRAIN * block / (lags[1] - lags[0])), 1)
        independent = independent_samples(self.wavelet, block)

        # An error in velocity moves a sample as tan² of its angle. The lag is that of the widest.
        moveout = np.tan(np.radians(np.nan_to_num(angles))) ** 2
        widest = scipy.ndimage.gaussian_filter1d(
            np.max(moveout * used, axis=0), 2 * period, mode="nearest"
        )
        moveout = np.nan_to_num(divide(moveout, widest))
        basis = _basis(moveout, used)
        read, shift = Continuous(gather * live), np.zeros(gather.shape)

        def moved(more: Array | float) -> Array:
            return np.asarray(read.each(np.arange(samples) + shift + more) * used)

        def parabolic() -> Array:
            score = _simplicity(moved(lags[:, None, None] * moveout), basis, used, block)
            path = track(independent * score, lags, steepest, _DOUBT)
            return np.asarray(by_sample(path.mean, samples, block) * moveout)

        def by_trace() -> Array:
            pilot = _from_the_others(moved(0), basis)
            alike = local_correlation(moved(lags[:, None, None]), pilot, block, _WIDTH_PERIODS)
            path = track(evidence(alike, independent).swapaxes(0, 1), lags, steepest, _DOUBT)
            return by_sample(path.mean, samples, block)

        def move(step: Array) -> bool:
            shift[:] = np.clip(shift + step, -self.reach, self.reach)
            return bool(np.mean(abs(step).max(axis=1) > period / _LAGS_A_PERIOD) > 0.25)

        if used.sum(axis=0).max() > 2:
            move(parabolic())
            if move(by_trace()):
                move(by_trace())
                move(parabolic())
        index = np.arange(samples) + shift
        flat = np.where(live & marked(live, index), read.each(index), np.nan)
        return np.array([flat, shift + 0 * flat])


def _basis(moveout: Array, used: Array) -> Array:
    """Three orthonormal curves (term, trace, time) across the traces that are used."""
    curves: list[Array] = []
    for power in range(3):
        curve = moveout**power * used
        for before in curves:
            curve = curve - before * np.sum(before * curve, axis=0)
        size = np.linalg.norm(curve, axis=0)
        curves.append(curve / np.where(size > 1e-6, size, np.inf))
    return np.array(curves)


def _simplicity(gathers: Array, basis: Array, used: Array, block: int) -> Array:
    """The Gaussian log-likelihood (lag, block) of a sample, with its variances fitted locally."""
    a, b, c = np.einsum("lxt,kxt->klt", gathers, basis)
    rest = np.sum(gathers**2, axis=1) - a**2 - b**2 - c**2
    aa, ab, bb, cc, rest = (
        scipy.ndimage.gaussian_filter1d(block_sums(product, block), _WIDTH_PERIODS, mode="constant")
        for product in (a * a, a * b, b * b, c * c, rest)
    )
    # No gather is taken to fit better than to 1 % in amplitude.
    floor = 1e-4 * (aa + bb).mean(axis=0) + 1e-100
    spare = np.clip(block_sums(used.sum(axis=0), block) / block - 3, 0, _MOST_INDEPENDENT)
    first = np.log((aa + floor) * (bb + floor) - ab**2)
    return np.asarray(-0.5 * (first + np.log(cc + floor) + spare * np.log(rest.clip(0) + floor)))


def _from_the_others(gather: Array, basis: Array) -> Array:
    """What a two-term curve through the other traces predicts of each."""
    basis = basis[:2]
    leverage = np.sum(basis**2, axis=0)
    fit = np.einsum("kxt,kt->xt", basis, np.einsum("kxt,xt->kt", basis, gather))
    return np.asarray((fit - leverage * gather) / np.maximum(1 - leverage, 0.1))
