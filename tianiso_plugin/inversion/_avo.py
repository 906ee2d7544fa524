"""The Gaussian posterior of (Δα/α, Δβ/β, Δρ/ρ) at each time sample of PP and PS gathers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg

from .._arrays import Array, divide
from ..physics._contrasts import attribute_weights
from ..physics._reflectivity import ROWS, SLOPE_POWER
from ._cubic import cubic_weights
from ._filters import Bank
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
class Wave:
    """How gathers of one `mode`, "pp" or "ps", depart from the linear form.

    `error` (time, 2) is the part of their slope that the linear form gets wrong, as weights on
    two unknowns of unit variance. PP and PS share the first: both take Vp/Vs from the background.
    """

    mode: str
    noise: Noise
    error: Array

    def rows(self, sine: Array, vpvs: Array, times: Array) -> Array:
        """Rows (time, trace, unknown) for the contrasts and errors; zero for dropped samples."""
        errors = self.error[times, None] * sine[..., None] ** SLOPE_POWER[self.mode]
        rows: Array = np.concatenate([ROWS[self.mode](sine, vpvs[:, None]), errors], axis=-1)
        return np.nan_to_num(rows)


@dataclass(frozen=True, eq=False)
class Estimator:
    """All that the posterior depends on, but for the amplitudes, angles and background.

    `prior` is the 3 × 3 covariance of the contrasts. With `damping`, the estimate is that of the
    cubic in p, and the prior serves only for its error bars.
    """

    prior: Array
    waves: tuple[Wave, ...]
    angle_range: tuple[float, float]
    damping: float | None = None

    def using(self, **changes: Any) -> "Estimator":
        return replace(self, **changes)

    def __call__(self, gathers: Array, angles: Array, vpvs: Array) -> Array:
        """`invert`, for one wave."""
        return self.invert([gathers], [angles], vpvs)

    def invert(self, gathers: Sequence[Array], angles: Sequence[Array], vpvs: Array) -> Array:
        """Posterior planes (..., time, plane) of reflection coefficients (..., trace, time).

        There are `gathers` and `angles`, in degrees, for each wave. The angles broadcast against
        the gathers, and `vpvs` against their stacks. The misfit is that of the first wave.
        """
        *positions, first, samples = gathers[0].shape
        angles = [np.broadcast_to(a, g.shape) for a, g in zip(angles, gathers, strict=True)]
        vpvs = np.broadcast_to(vpvs, (*positions, samples))
        result = np.empty((*positions, samples, PLANES), np.float32)
        ends = np.cumsum([gather.shape[-2] for gather in gathers])

        # The weights do not depend on amplitudes, so they are carried from gather to gather and
        # made anew only at the times where the geometry, the mute or the background changes.
        weights, rows = np.zeros((samples, 3, ends[-1])), np.zeros((samples, first, 3))
        covariance = np.zeros((samples, 3, 4))
        known = np.full((samples, ends[-1] + 1), np.inf)
        for position in np.ndindex(*positions):
            pairs = [(g[position], a[position]) for g, a in zip(gathers, angles, strict=True)]
            sine = np.vstack([usable_sines(*pair, self.angle_range) for pair in pairs]).T
            ratio = vpvs[position]
            sine[np.isnan(ratio)] = np.nan
            state = np.nan_to_num(np.column_stack([sine, ratio]), nan=-1)
            changed = np.flatnonzero((state != known).any(axis=1))
            if changed.size:
                sines = np.split(sine[changed], ends[:-1], axis=1)
                weights[changed], covariance[changed], rows[changed] = self._solve(
                    sines, ratio[changed], changed
                )
                known = state
            live = np.isfinite(sine)
            data = np.where(live, np.vstack([gather for gather, _ in pairs]).T, 0)[..., None]
            mean = weights @ data
            count = live[:, :first].sum(axis=1)
            squares = np.sum((data[:, :first] - rows @ mean) ** 2, (1, 2))
            planes = result[position]
            planes[:, MEAN] = mean[..., 0]
            planes[:, COVARIANCE] = covariance[:, _UPPER[0], _UPPER[1]]
            planes[:, WITH_ERROR] = covariance[..., 3]
            planes[:, MISFIT] = np.sqrt(divide(squares, count))
            planes[count == 0] = np.nan
        return result

    def _solve(self, sines: list[Array], vpvs: Array, times: Array) -> tuple[Array, Array, Array]:
        """Weights, covariance and the first wave's rows, for sines (time, trace) at `times`.

        Solving for the errors of the linear form and dropping them is the same as adding them to
        the noise.
        """
        parts = [wave.rows(sine, vpvs, times) for wave, sine in zip(self.waves, sines, strict=True)]
        rows, prior = np.hstack(parts), linalg.block_diag(self.prior, np.eye(2))
        if self.damping is None:
            solved = [
                wave.noise.solve(part, np.isfinite(sine), times)
                for wave, part, sine in zip(self.waves, parts, sines, strict=True)
            ]
            weighted = np.hstack(solved).transpose(0, 2, 1)
            covariance = np.linalg.inv(weighted @ rows + np.linalg.inv(prior))
            weights = covariance[:, :3] @ weighted
        else:
            each = cubic_weights(sines[0], sines[1], vpvs, self.damping)
            weights = np.concatenate(each, axis=-1)
            missed = np.eye(5) - np.pad(weights @ rows, ((0, 0), (0, 2), (0, 0)))
            covariance = missed @ prior @ missed.transpose(0, 2, 1)
            for wave, part in zip(self.waves, each, strict=True):
                covariance[:, :3, :3] += wave.noise.spread(part, times)
        return weights, covariance[:, :3, :4], parts[0][..., :3]


def covariance_matrix(planes: Array) -> Array:
    matrix = np.empty((*planes.shape[:-1], 3, 3))
    matrix[..., _UPPER[0], _UPPER[1]] = matrix[..., _UPPER[1], _UPPER[0]] = planes[..., COVARIANCE]
    return matrix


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


def plane(planes: Array, number: int) -> Array:
    return planes[..., number].copy()


def unmuted(gathers: Array) -> Array:
    """Gathers (..., trace, time), with NaN for what is muted or dead."""
    live = [live_samples(gather) for gather in gathers.reshape(-1, *gathers.shape[-2:])]
    return np.where(np.reshape(live, gathers.shape), gathers, np.nan)


def corrected(gathers: Array, angles: Array, bank: Bank) -> Array:
    """Gathers filtered by angle, and `unmuted`."""
    return np.asarray(bank(gathers, angles) + 0 * unmuted(gathers))
