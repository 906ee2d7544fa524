"""The Gaussian posterior of the contrasts at each time sample of PP and PS gathers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg

from .._arrays import Array, divide
from ..physics._reflectivity import SLOPE_POWER
from ._cubic import cubic_weights
from ._filters import Bank
from ._linear import Background
from ._noise import Noise
from ._planes import Planes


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

    def rows(self, sine: Array, background: Background, times: Array) -> Array:
        """Rows (time, trace, unknown) for the contrasts and errors; zero for dropped samples."""
        errors = self.error[times, None] * sine[..., None] ** SLOPE_POWER[self.mode]
        contrasts = background[times].rows(self.mode, sine.T).swapaxes(0, 1)
        rows: Array = np.concatenate([contrasts, errors], axis=-1)
        return np.nan_to_num(rows)


@dataclass(frozen=True, eq=False)
class Estimator:
    """All that the posterior depends on, but for the amplitudes and angles.

    `prior` is the covariance of the contrasts. With `damping`, the estimate is that of the
    cubic in p, and the prior serves only for its error bars.
    """

    prior: Array
    background: Background
    waves: tuple[Wave, ...]
    angle_range: tuple[float, float]
    damping: float | None = None

    def using(self, **changes: Any) -> "Estimator":
        return replace(self, **changes)

    @property
    def planes(self) -> Planes:
        return Planes(self.background)

    def __call__(self, gathers: Array, angles: Array) -> Array:
        """`invert`, for one wave."""
        return self.invert([gathers], [angles])

    def invert(self, gathers: Sequence[Array], angles: Sequence[Array]) -> Array:
        """Posterior planes (..., time, plane) of reflection coefficients (..., trace, time).

        There are `gathers` and `angles`, in degrees, for each wave. The angles broadcast against
        the gathers. The misfit is that of the first wave.
        """
        *positions, first, samples = gathers[0].shape
        angles = [np.broadcast_to(a, g.shape) for a, g in zip(angles, gathers, strict=True)]
        at, n = self.planes, len(self.prior)
        result = np.empty((*positions, samples, at.misfit + 1), np.float32)
        ends = np.cumsum([gather.shape[-2] for gather in gathers])

        # The weights do not depend on amplitudes, so they are carried from gather to gather and
        # made anew only at the times where the geometry or the mute changes.
        weights, rows = np.zeros((samples, n, ends[-1])), np.zeros((samples, first, n))
        covariance = np.zeros((samples, n, n + 1))
        known = np.full((samples, ends[-1]), np.inf)
        for position in np.ndindex(*positions):
            pairs = [(g[position], a[position]) for g, a in zip(gathers, angles, strict=True)]
            sine = np.vstack([usable_sines(*pair, self.angle_range) for pair in pairs]).T
            sine[np.isnan(self.background.vpvs)] = np.nan
            state = np.nan_to_num(sine, nan=-1)
            changed = np.flatnonzero((state != known).any(axis=1))
            if changed.size:
                sines = np.split(sine[changed], ends[:-1], axis=1)
                weights[changed], covariance[changed], rows[changed] = self._solve(sines, changed)
                known = state
            live = np.isfinite(sine)
            data = np.where(live, np.vstack([gather for gather, _ in pairs]).T, 0)[..., None]
            mean = weights @ data
            count = live[:, :first].sum(axis=1)
            squares = np.sum((data[:, :first] - rows @ mean) ** 2, (1, 2))
            planes = result[position]
            planes[:, at.mean] = mean[..., 0]
            planes[:, at.covariance] = covariance[:, *at.upper]
            planes[:, at.with_error] = covariance[..., n]
            planes[:, at.misfit] = np.sqrt(divide(squares, count))
            planes[count == 0] = np.nan
        return result

    def _solve(self, sines: list[Array], times: Array) -> tuple[Array, Array, Array]:
        """Weights, covariance and the first wave's rows, for sines (time, trace) at `times`.

        Solving for the errors of the linear form and dropping them is the same as adding them to
        the noise.
        """
        pairs, n = list(zip(self.waves, sines, strict=True)), len(self.prior)
        parts = [wave.rows(sine, self.background, times) for wave, sine in pairs]
        rows, prior = np.hstack(parts), linalg.block_diag(self.prior, np.eye(2))
        if self.damping is None:
            solved = [
                wave.noise.solve(part, np.isfinite(sine), times)
                for (wave, sine), part in zip(pairs, parts, strict=True)
            ]
            weighted = np.hstack(solved).transpose(0, 2, 1)
            covariance = np.linalg.inv(weighted @ rows + np.linalg.inv(prior))
            weights = covariance[:, :n] @ weighted
        else:
            each = cubic_weights(sines[0], sines[1], self.background.vpvs[times], self.damping)
            weights = np.concatenate(each, axis=-1)
            missed = np.eye(n + 2) - np.pad(weights @ rows, ((0, 0), (0, 2), (0, 0)))
            covariance = missed @ prior @ missed.transpose(0, 2, 1)
            for wave, part in zip(self.waves, each, strict=True):
                covariance[:, :n, :n] += wave.noise.spread(part, times)
        return weights, covariance[:, :n, : n + 1], parts[0][..., :n]


def unmuted(gathers: Array) -> Array:
    """Gathers (..., trace, time), with NaN for what is muted or dead."""
    live = [live_samples(gather) for gather in gathers.reshape(-1, *gathers.shape[-2:])]
    return np.where(np.reshape(live, gathers.shape), gathers, np.nan)


def corrected(gathers: Array, angles: Array, bank: Bank) -> Array:
    """Gathers filtered by angle, and `unmuted`."""
    return np.asarray(bank(gathers, angles) + 0 * unmuted(gathers))
