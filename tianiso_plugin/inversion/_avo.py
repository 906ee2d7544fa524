"""The Gaussian posterior of (Δα/α, Δβ/β, Δρ/ρ) at each time sample of PP gathers."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array, divide
from ..physics._contrasts import attribute_weights
from ..physics._reflectivity import pp_rows
from ._noise import Noise
from ._prior import Prior

#: The planes that `Estimator.invert` gives: the mean, the covariance's upper triangle, the
#: covariance with the gradient's error, and the misfit.
PLANES = 13
MEAN, COVARIANCE, WITH_ERROR, MISFIT = slice(0, 3), slice(3, 9), slice(9, 12), 12
_UPPER = np.triu_indices(3)


def live_samples(gather: Array) -> Array:
    """Which samples of a gather (trace, time) are data, and not missing or muted.

    A mute is the zeros at either end of a trace, or three or more in a row inside it. A lone
    zero is a zero crossing, and zeros inside every trace at once are a quiet interval.
    """
    finite = np.isfinite(gather)
    sound = finite & (gather != 0)
    if sound.all():
        return np.asarray(sound)
    after_first = np.logical_or.accumulate(sound, axis=1)
    before_last = np.logical_or.accumulate(sound[:, ::-1], axis=1)[:, ::-1]
    three_zeros = np.pad(~(sound[:, :-2] | sound[:, 1:-1] | sound[:, 2:]), ((0, 0), (2, 2)))
    in_run = three_zeros[:, :-2] | three_zeros[:, 1:-1] | three_zeros[:, 2:]
    return np.asarray(finite & after_first & before_last & ~(in_run & sound.any(axis=0)))


def usable_sines(gather: Array, angle: Array, angle_range: tuple[float, float]) -> Array:
    """sin(angle) by (trace, time), and NaN for each sample that the inversion must drop."""
    usable = live_samples(gather) & (angle >= angle_range[0]) & (angle <= angle_range[1])
    return np.where(usable, np.sin(np.radians(angle)), np.nan)


@dataclass(frozen=True, eq=False)
class Estimator:
    """All that the posterior depends on, but for a gather's amplitudes, angles and background.

    `prior` is the 3 × 3 covariance of the contrasts. `gradient_error` is, at each time, the
    standard deviation of the part of the AVO gradient that the linear form gets wrong.
    Amplitudes are divided by `scale` to give reflection coefficients.
    """

    prior: Array
    noise: Noise
    gradient_error: Array
    scale: float
    angle_range: tuple[float, float]

    def invert(self, gathers: Array, angles: Array, vpvs: Array) -> Array:
        """Posterior planes (..., time, plane) of `gathers` (..., trace, time).

        `angles`, in degrees, broadcasts against the gathers, and `vpvs` against their stacks.
        """
        *positions, fold, samples = gathers.shape
        angles = np.broadcast_to(angles, gathers.shape)
        vpvs = np.broadcast_to(vpvs, (*positions, samples))
        result = np.empty((*positions, samples, PLANES), np.float32)

        # The weights do not depend on amplitudes, so they are carried from gather to gather and
        # made anew only at the times where the geometry, the mute or the background changes.
        weights, rows = np.zeros((samples, 3, fold)), np.zeros((samples, fold, 3))
        covariance = np.zeros((samples, 3, 4))
        known = np.full((samples, fold + 1), np.inf)
        for position in np.ndindex(*positions):
            gather, ratio = gathers[position], vpvs[position]
            sine = usable_sines(gather, angles[position], self.angle_range).T
            sine[np.isnan(ratio)] = np.nan
            state = np.nan_to_num(np.column_stack([sine, ratio]), nan=-1)
            changed = np.flatnonzero((state != known).any(axis=1))
            if changed.size:
                weights[changed], covariance[changed], rows[changed] = self._solve(
                    sine[changed], ratio[changed], changed
                )
                known = state
            live = np.isfinite(sine)
            data = np.where(live, gather.T / self.scale, 0)[..., None]
            mean = weights @ data
            count = live.sum(axis=1)
            planes = result[position]
            planes[:, MEAN] = mean[..., 0]
            planes[:, COVARIANCE] = covariance[:, _UPPER[0], _UPPER[1]]
            planes[:, WITH_ERROR] = covariance[..., 3]
            planes[:, MISFIT] = np.sqrt(divide(np.sum((data - rows @ mean) ** 2, (1, 2)), count))
            planes[count == 0] = np.nan
        return result

    def _solve(self, sine: Array, vpvs: Array, times: Array) -> tuple[Array, Array, Array]:
        """Weights, covariance and rows for the sines (time, trace) at the indices `times`.

        The error of the linear form is a fourth unknown, of unit variance, that goes as sin²i.
        Solving for it and dropping it is the same as adding it to the noise.
        """
        live = np.isfinite(sine)
        error = self.gradient_error[times, None] * sine**2
        rows = np.concatenate([pp_rows(sine, vpvs[:, None]), error[..., None]], axis=-1)
        rows[~live] = 0
        weighted = self.noise.solve(rows, live, times).transpose(0, 2, 1)
        precision = np.eye(4)
        precision[:3, :3] = np.linalg.inv(self.prior)
        covariance = np.linalg.inv(weighted @ rows + precision)
        return (covariance @ weighted)[:, :3], covariance[:, :3], rows[..., :3]


def attribute(planes: Array, vpvs: Array, name: str) -> Array:
    """The posterior mean of an attribute."""
    mean = np.einsum("...i,...i", planes[..., MEAN], attribute_weights(name, vpvs))
    return np.asarray(mean, np.float32)


def attribute_variance(planes: Array, vpvs: Array, name: str) -> Array:
    """The posterior variance of an attribute, as a linear mix of the three contrasts."""
    weights = attribute_weights(name, vpvs)
    pairs = weights[..., _UPPER[0]] * weights[..., _UPPER[1]] * (1 + (_UPPER[0] != _UPPER[1]))
    return np.asarray(np.maximum(np.einsum("...i,...i", planes[..., COVARIANCE], pairs), 0))


def prior_variance(prior: Array, vpvs: Array, name: str) -> Array:
    weights = attribute_weights(name, vpvs)
    return np.asarray(np.einsum("...i,ij,...j", weights, prior, weights))


def attribute_sd(planes: Array, vpvs: Array, name: str, prior: Prior, mismatch: float) -> Array:
    """The standard deviation of an attribute: the posterior's, and two errors outside it.

    Its weights are those of the background and not of the rock. The gradient errs for the same
    reason, and the two errors partly cancel. And a fraction `mismatch` of the variance that the
    data account for is noise that looks like signal, such as multiples.
    """
    variance = attribute_variance(planes, vpvs, name)
    explained = np.maximum(prior_variance(prior.covariance, vpvs, name) - variance, 0)
    shared, rest = prior.attribute_errors(name)
    with_error = np.einsum("...i,...i", planes[..., WITH_ERROR], attribute_weights(name, vpvs))
    variance = np.maximum(variance + 2 * shared * with_error + shared**2, 0)
    variance += mismatch * explained + (rest * attribute(planes, vpvs, name)) ** 2
    return np.asarray(np.sqrt(variance), np.float32)


def misfit(planes: Array) -> Array:
    return planes[..., MISFIT].copy()
