"""The Gaussian posterior of the contrasts at each time sample of PP and PS gathers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from .._arrays import Array
from ._cubic import cubic_weights
from ._filters import Bank
from ._linear import Background
from ._loops import add_weighted
from ._normal_equations import sweep
from ._planes import Planes
from ._waves import Curves, Wave, as_batch, live_samples, usable_sines, within

__all__ = ["Estimator", "corrected", "live_samples", "unmuted", "usable_sines"]


@dataclass(frozen=True, eq=False)
class _Geometry:
    """The angles of one wave's gather, and its samples in use, by (trace, time)."""

    angles: Array
    live: Array

    def has_angles(self, angles: Array) -> Array:
        # By their bits, so that NaN is equal to NaN. Those that differ nearly always do at the end.
        theirs, ours = angles.view(np.int32), self.angles.view(np.int32)
        same = np.asarray((theirs[..., -1] == ours[:, -1]).all(axis=1))
        return same & (theirs == ours).all(axis=(1, 2)) if same.any() else same

    @property
    def sines(self) -> Array:
        return np.where(self.live, np.sin(np.radians(self.angles, dtype=float)), np.nan)


@dataclass(frozen=True, eq=False)
class Estimator:
    """All that the posterior depends on, but for the amplitudes and angles.

    `prior` is the covariance of the contrasts. With `damping`, the estimate is that of the
    cubic in p, and the prior serves only for its error bars.

    The posterior mean is a weighted stack, whose weights depend on the angles and the mute alone.
    They are worked out once for the `usual` gather. Any other has its normal equations summed and
    solved. The way is chosen gather by gather, so that results never depend on chunks.
    """

    prior: Array
    background: Background
    waves: tuple[Wave, ...]
    angle_range: tuple[float, float]
    damping: float | None = None
    misfit: bool = True
    usual: tuple[_Geometry, ...] = ()

    def using(self, **changes: Any) -> "Estimator":
        return replace(self, **changes)

    def expecting(self, gathers: Sequence[Array], angles: Sequence[Array]) -> "Estimator":
        """With the commonest geometry of some gathers as the usual one."""
        angles = [
            as_batch(np.broadcast_to(a, g.shape)) for a, g in zip(angles, gathers, strict=True)
        ]
        pairs = [
            (a, live_samples(as_batch(g)) & self._wanted(a))
            for g, a in zip(gathers, angles, strict=True)
        ]
        keys = [b"".join(v[k].tobytes() for p in pairs for v in p) for k in range(len(angles[0]))]
        k = keys.index(Counter(keys).most_common(1)[0][0])
        return self.using(usual=tuple(_Geometry(a[k].copy(), live[k].copy()) for a, live in pairs))

    @property
    def planes(self) -> Planes:
        return Planes(self.background)

    def __call__(self, gathers: Array, angles: Array) -> Array:
        """`invert`, for one wave."""
        return self.invert([gathers], [angles])

    def invert(
        self, gathers: Sequence[Array], angles: Sequence[Array], known: Mapping[int, Curves] = {}
    ) -> Array:
        """Posterior planes (..., time, plane) of reflection coefficients (..., trace, time).

        There are `gathers` and `angles`, in degrees, for each wave. The angles are those of each
        gather, or of one for all. The misfit is that of the first wave. `known` has the `curves`
        of any wave for which the caller has found them.
        """
        *positions, _, samples = gathers[0].shape
        gathers, angles = list(map(as_batch, gathers)), list(map(as_batch, angles))
        curves = [known.get(k) or self.curves(k, values) for k, values in enumerate(angles)]
        live = [live_samples(data) for data in gathers]
        at = self.planes
        planes = np.empty((len(gathers[0]), at.misfit + 1, samples), np.float32)

        is_usual = np.full(len(planes), bool(self.usual))
        for k, (wave, used) in enumerate(zip(curves, live, strict=True)):
            has_usual_angles = bool(self.usual) and wave is self._usual_curves[k]
            used &= self._usual_wanted[k] if has_usual_angles else self._wanted(wave.angles)
            if is_usual.any() and not has_usual_angles:
                is_usual &= self.usual[k].has_angles(wave.angles)
            if is_usual.any():
                is_usual &= (used == self.usual[k].live).all(axis=(1, 2))
        if is_usual.any():
            self._stack(self._usual_weights, gathers, np.flatnonzero(is_usual), planes)
        for k in np.flatnonzero(~is_usual).tolist():
            if self.damping is None:
                self._fit(curves, gathers, live, k, planes[k])
            else:
                own = [_Geometry(a[k % len(a)], m[k]) for a, m in zip(angles, live, strict=True)]
                self._stack(self._weights(own), gathers, np.array([k]), planes)
        if self.misfit:
            planes[:, at.misfit] = curves[0].misfit(planes, gathers[0], live[0])
        return planes.reshape(*positions, -1, samples).swapaxes(-1, -2)

    def _wanted(self, angles: Array) -> Array:
        return within(angles, self.angle_range) & np.isfinite(self.background.vpvs)

    @cached_property
    def _usual_wanted(self) -> list[Array]:
        return [self._wanted(usual.angles) for usual in self.usual]

    def curves(self, wave: int, angles: Array) -> Curves:
        if self.usual and self.usual[wave].has_angles(angles).all():
            return self._usual_curves[wave]
        return Curves(self.waves[wave], angles)

    @cached_property
    def _usual_curves(self) -> list[Curves]:
        return [Curves(w, u.angles[None]) for w, u in zip(self.waves, self.usual, strict=False)]

    @cached_property
    def _usual_weights(self) -> tuple[list[Array], Array]:
        return self._weights(self.usual[: len(self.waves)])

    @cached_property
    def _whole_prior(self) -> Array:
        """With the two errors of the linear form. Solving for those and dropping them is the same
        as adding them to the noise."""
        return np.asarray(scipy.linalg.block_diag(self.prior, np.eye(2)))

    @cached_property
    def _without_data(self) -> Array:
        precision = np.pad(np.linalg.inv(self._whole_prior), ((0, 0), (0, 1)))
        return np.repeat(precision[..., None], self.background.vpvs.size, axis=-1)

    def _fit(
        self, curves: list[Curves], gathers: list[Array], live: list[Array], k: int, planes: Array
    ) -> None:
        """Fill in the planes (plane, time) of gather `k`, from its normal equations."""
        system, at = self._without_data.copy(), self.planes
        for wave, data, used in zip(curves, gathers, live, strict=True):
            wave.add_evidence(data, used, k, system)
        sweep(system)
        planes[at.mean], planes[at.with_error] = system[at.mean, -1], -system[at.mean, at.count]
        planes[at.covariance] = -system[at.upper]
        planes[at.misfit] = planes[:, ~live[0][k].any(axis=0)] = np.nan

    def _stack(
        self, weights: tuple[list[Array], Array], gathers: list[Array], which: Array, planes: Array
    ) -> None:
        each, planes[which] = weights
        for own, data in zip(each, gathers, strict=True):
            add_weighted(own, self.background.unknowns, data, which, planes)

    def _weights(self, geometry: Sequence[_Geometry]) -> tuple[list[Array], Array]:
        """Each wave's weights (trace, unknown, time), and the planes of a gather of zeros."""
        sines, at, prior = [own.sines for own in geometry], self.planes, self._whole_prior
        pairs, n = list(zip(self.waves, sines, strict=True)), at.count
        parts = [wave.rows(sine) for wave, sine in pairs]
        rows = np.hstack(parts)
        if self.damping is None:
            weighted = [
                wave.noise.solve(part, np.isfinite(sine.T)).transpose(0, 2, 1)
                for (wave, sine), part in zip(pairs, parts, strict=True)
            ]
            covariance = np.linalg.inv(np.dstack(weighted) @ rows + np.linalg.inv(prior))
            each = [covariance[:, :n] @ part for part in weighted]
        else:
            each = cubic_weights(sines[0].T, sines[1].T, self.background.vpvs, self.damping)
            missed = np.eye(n + 2) - np.pad(np.dstack(each) @ rows, ((0, 0), (0, 2), (0, 0)))
            covariance = missed @ prior @ missed.transpose(0, 2, 1)
            for wave, part in zip(self.waves, each, strict=True):
                covariance[:, :n, :n] += wave.noise.spread(part)
        planes = np.zeros((at.misfit + 1, len(rows)), np.float32)
        planes[at.covariance] = covariance[:, *at.upper].T
        planes[at.with_error] = covariance[:, :n, n].T
        planes[at.misfit] = planes[:, ~geometry[0].live.any(axis=0)] = np.nan
        padded = (np.pad(part.T, ((0, -part.shape[-1] % 4), (0, 0), (0, 0))) for part in each)
        return [np.ascontiguousarray(part, np.float32) for part in padded], planes


def unmuted(gathers: Array) -> Array:
    """Gathers (..., trace, time), with NaN for what is muted or dead."""
    return np.where(live_samples(gathers), gathers, np.nan)


def corrected(gathers: Array, angles: Array, bank: Bank) -> Array:
    """Gathers filtered by angle, and `unmuted`."""
    filtered = bank(gathers, angles)
    np.copyto(filtered, np.nan, where=~live_samples(gathers))
    return filtered
