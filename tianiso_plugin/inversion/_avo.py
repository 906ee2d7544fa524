"""The Gaussian posterior of the contrasts at each time sample of PP and PS gathers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Array
from ._cubic import cubic_weights
from ._filters import Bank
from ._linear import Background
from ._loops import restrict
from ._normal_equations import solve
from ._planes import Planes
from ._stacker import Stacker
from ._waves import Curves, Wave, as_batch, live_samples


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
class Batch:
    """One wave's gathers, and their samples in use. `is_usual` marks those of usual geometry."""

    curves: Curves
    gathers: Array
    live: Array
    is_usual: Array


@dataclass(frozen=True, eq=False)
class Estimator:
    """All that the posterior depends on, but for the amplitudes and angles.

    `prior` is the covariance of the contrasts. With `damping`, the estimate is that of the
    cubic in p, and the prior serves only for its error bars. `gain` and the filter `turn` make
    reflection coefficients of the first wave. They are applied to the means, not to every trace.

    The posterior mean is a weighted stack, whose weights depend on the angles and the mute alone.
    They are worked out once for the `usual` gather. Any other has its normal equations summed and
    solved. The way is chosen gather by gather, so that results never depend on chunks.
    """

    prior: Array
    background: Background
    waves: tuple[Wave, ...]
    angle_range: tuple[float, float]
    damping: float | None = None
    gain: float = 1.0
    turn: Bank | None = None
    misfit: bool = True
    usual: tuple[_Geometry, ...] = ()

    def using(self, **changes: Any) -> "Estimator":
        return replace(self, **changes)

    def expecting(self, gathers: Sequence[Array], angles: Sequence[Array]) -> "Estimator":
        """With the commonest geometry of some gathers as the usual one."""
        batches = self.using(usual=())._batches(gathers, angles)
        pairs = [(np.broadcast_to(b.curves.angles, b.live.shape), b.live) for b in batches]
        count = len(batches[0].live)
        keys = [b"".join(v[k].tobytes() for pair in pairs for v in pair) for k in range(count)]
        k = keys.index(Counter(keys).most_common(1)[0][0])
        return self.using(usual=tuple(_Geometry(a[k].copy(), live[k].copy()) for a, live in pairs))

    @cached_property
    def planes(self) -> Planes:
        return Planes(self.background)

    def __call__(self, gathers: Array, angles: Array) -> Array:
        """`invert`, for one wave."""
        return self.invert([gathers], [angles])

    def means(self, gathers: Array, angles: Array) -> Array:
        """The first planes of one wave's inversion. Usual gathers are gone through only once."""
        batch, curves = as_batch(gathers), self.curves(0, angles)
        if self.usual and curves is self._usual_curves[0]:
            means, others = self._usual_stacker.guess(batch)
            self._adjust(means)
        else:
            means, others = None, np.arange(len(batch))
        if means is None or others.size == len(batch):
            means = self.shares([self.batch(0, batch, curves)])[:, self.planes.mean]
        elif others.size:
            means[others] = self.shares([self.batch(0, batch[others], curves)])[:, self.planes.mean]
        return means.reshape(*gathers.shape[:-2], *means.shape[1:]).swapaxes(-1, -2)

    def invert(self, gathers: Sequence[Array], angles: Sequence[Array]) -> Array:
        """Posterior planes (..., time, plane) of reflection coefficients (..., trace, time).

        There are `gathers` and `angles`, in degrees, for each wave. The angles are those of each
        gather, or of one for all. The misfit is that of the first wave.
        """
        batches, at = self._batches(gathers, angles), self.planes
        planes = self.shares(batches)
        for k in range(1, len(batches)):
            planes[:, at.mean] += planes[:, at.share(k)]
        self.measure_misfit(planes, batches[0])
        planes = planes[:, : at.misfit + 1]
        return planes.reshape(*gathers[0].shape[:-2], *planes.shape[1:]).swapaxes(-1, -2)

    def _batches(self, gathers: Sequence[Array], angles: Sequence[Array]) -> list[Batch]:
        return [self.batch(k, own, self.curves(k, angles[k])) for k, own in enumerate(gathers)]

    def curves(self, wave: int, angles: Array) -> Curves:
        """The curves at some angles. An array that cannot change is looked at only once."""
        seen, found = self._last_curves.get(wave, (None, None))
        if found is not None and seen is angles:
            return found
        found = Curves(self.waves[wave], as_batch(angles), self.angle_range)
        if self.usual and self.usual[wave].has_angles(found.angles).all():
            found = self._usual_curves[wave]
        if not angles.flags.writeable:
            self._last_curves[wave] = angles, found
        return found

    @cached_property
    def _last_curves(self) -> dict[int, tuple[Array, Curves]]:
        return {}

    def batch(self, wave: int, gathers: Array, curves: Curves) -> Batch:
        gathers = as_batch(gathers)
        live, is_usual = live_samples(gathers), np.empty(len(gathers), bool)
        usual = self.usual[wave].live if self.usual else live[0]
        masks = [
            mask.view(np.uint8).reshape(-1, usual.size) for mask in (live, curves.wanted, usual)
        ]
        restrict(masks[0], masks[1], masks[2][0], is_usual)
        if not self.usual:
            is_usual[:] = False
        elif curves is not self._usual_curves[wave] and is_usual.any():
            is_usual &= self.usual[wave].has_angles(curves.angles)
        return Batch(curves, gathers, live, is_usual)

    def shares(self, batches: Sequence[Batch]) -> Array:
        """The planes (gather, plane, time), with each wave's `Planes.share` of the mean apart."""
        gathers = [batch.gathers for batch in batches]
        count, _, samples = gathers[0].shape
        planes = np.empty((count, len(self._entries), samples), np.float32)
        is_usual = np.logical_and.reduce([batch.is_usual for batch in batches])
        usual, others = np.flatnonzero(is_usual), np.flatnonzero(~is_usual)
        if usual.size:
            self._usual_stacker.fill(gathers, usual, planes)
        if self.damping is not None:
            for k in others:
                own = [
                    _Geometry(b.curves.angles[k % len(b.curves.angles)], b.live[k]) for b in batches
                ]
                self._stacker(own).fill(gathers, np.array([k]), planes)
        elif others.size:
            evidence = tuple(b.curves.evidence(b.gathers, b.live, others) for b in batches)
            solve(self._precision, evidence, self._entries, others, planes)
        self._adjust(planes[:, self.planes.mean])
        return planes

    def _adjust(self, means: Array) -> None:
        if self.turn is not None:
            means[:] = self.turn.keeping_gaps(means)
        if self.gain != 1:
            means *= np.float32(self.gain)

    def measure_misfit(self, planes: Array, first: Batch) -> None:
        at = self.planes
        if not self.misfit:
            planes[:, at.misfit] = np.nan
            return
        means = planes[:, at.mean] / np.float32(self.gain)
        if self.turn is not None:
            means = self.turn.inverse.keeping_gaps(means)
        misfit = first.curves.fit(means).misfit(first.gathers, first.live)
        planes[:, at.misfit] = abs(self.gain) * misfit

    @cached_property
    def _usual_curves(self) -> list[Curves]:
        pairs = zip(self.waves, self.usual, strict=False)
        return [Curves(wave, usual.angles[None], self.angle_range) for wave, usual in pairs]

    @cached_property
    def _usual_stacker(self) -> Stacker:
        return self._stacker(self.usual[: len(self.waves)])

    @cached_property
    def _whole_prior(self) -> Array:
        """With the two errors of the linear form. Solving for those and dropping them is the same
        as adding them to the noise."""
        return np.asarray(np.pad(self.prior, (0, 2)) + np.diag([0] * len(self.prior) + [1, 1]))

    @cached_property
    def _precision(self) -> Array:
        return np.ascontiguousarray(np.linalg.inv(self._whole_prior))

    @cached_property
    def _entries(self) -> Array:
        """Where `solve` finds each plane. The misfit is not there."""
        n = self.planes.count
        means = [[(i, n + 2 + k, 1) for i in range(n)] for k in range(len(self.waves))]
        spread = [*zip(*self.planes.upper, strict=True), *((i, n) for i in range(n))]
        rest = [entry for share in means[1:] for entry in share]
        return np.array([*means[0], *((i, j, -1) for i, j in spread), (0, 0, 0), *rest], np.intp)

    def _stacker(self, geometry: Sequence[_Geometry]) -> Stacker:
        sines, at, prior = [own.sines for own in geometry], self.planes, self._whole_prior
        pairs, n = list(zip(self.waves, sines, strict=True)), at.count
        parts = [wave.rows(sine) for wave, sine in pairs]
        rows = np.hstack(parts)
        if self.damping is None:
            weighted = [
                wave.noise.solve(part, np.isfinite(sine.T)).transpose(0, 2, 1)
                for (wave, sine), part in zip(pairs, parts, strict=True)
            ]
            covariance = np.linalg.inv(np.dstack(weighted) @ rows + self._precision)
            each = [covariance[:, :n] @ part for part in weighted]
        else:
            each = cubic_weights(sines[0].T, sines[1].T, self.background.vpvs, self.damping)
            missed = np.eye(n + 2) - np.pad(np.dstack(each) @ rows, ((0, 0), (0, 2), (0, 0)))
            covariance = missed @ prior @ missed.transpose(0, 2, 1)
            for wave, part in zip(self.waves, each, strict=True):
                covariance[:, :n, :n] += wave.noise.spread(part)
        planes = np.zeros((len(self._entries), len(rows)), np.float32)
        planes[at.covariance] = covariance[:, *at.upper].T
        planes[at.with_error] = covariance[:, :n, n].T
        planes[:, ~geometry[0].live.any(axis=0)] = np.nan
        masks = [
            (Curves(w, g.angles, self.angle_range).wanted, g.live)
            for w, g in zip(self.waves, geometry, strict=True)
        ]
        return Stacker.of(at, each, masks, planes)
