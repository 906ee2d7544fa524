"""PP and PS inverted together: PP alone first, then PS registered to what that predicts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Array
from ._avo import Estimator
from ._filters import Bank
from ._linear import Background
from ._mover import moved
from ._registration import Match, Warp, Warper
from ._waves import Fit, as_batch, corrected, within

#: The planes that come after those of `Estimator.invert`.
PS_PLANES = ("ps_time", "ps_time_sd", "ps_correlation", "ps_weight", "ps_misfit")

#: PS has no weight where it correlates with its guide below the first, and all above the second.
_DOUBTED, _BELIEVED = 0.2, 0.6

#: A turn of phase, in radians, that spoils about as much of PS as PP cannot predict of it.
_HARMFUL_TURN = 0.3

#: No registration follows every bed. On modelled earths PS removes about this much of the
#: variance that it promises to, and the error bars take no more.
_CREDIT = 2 / 3


@dataclass(frozen=True, eq=False)
class Converter:
    """Turns a PS gather on the axis `ps_time` into reflection coefficients in PP time.

    `correction` is from the PS tie. `match` sets the scale too.
    """

    ps_time: Array
    warper: Warper
    angle_range: tuple[float, float]
    sign: float = 1.0
    correction: Bank | None = None
    match: Match | None = None

    def registered(self, ps: Array, angles: Array, guide: Fit, start: Array) -> tuple[Array, Warp]:
        """Gathers in PP time with their own wavelet, and their warps from `start` to the `guide`.

        All are by gather, but one gather's `angles` or `start` may stand for all.
        """
        wanted = within(angles, self.angle_range)
        if self.correction is not None:
            ps = self._corrected(ps, angles, start)
        found = moved(ps, self.ps_time, start, wanted, self.sign)
        stacks, guides = guide.stacked_with(found)
        warp = self.warper(self.match(stacks) if self.match else stacks, guides, start)
        is_lost = ~(np.isfinite(start).all(axis=-1) & (abs(guide.sizes) > 0).any(axis=(1, 2)))
        for values in (found, warp.times, warp.sd, warp.correlation):
            values[is_lost] = np.nan
        if self.warper.reach:
            found = moved(ps, self.ps_time, warp.times, wanted, self.sign)
        return found, warp

    def _corrected(self, ps: Array, angles: Array, start: Array) -> Array:
        assert self.correction is not None
        if self.correction.nodes.size == 1:
            return corrected(ps, self.correction.nodes, self.correction)
        nearest = np.array([np.searchsorted(times, self.ps_time) for times in start])
        nearest = nearest.clip(max=start.shape[-1] - 1)[:, None]
        return corrected(ps, np.take_along_axis(angles, nearest, -1), self.correction)

    def __call__(
        self, ps: Array, angles: Array, predicted: Array, start: Array
    ) -> tuple[Array, Array]:
        """Gathers (..., trace, time) in PP time, with the wavelet of the PS that PP `predicted`,
        and the fields of their warps on a last axis."""
        *positions, _, samples = predicted.shape
        guide = Fit.of(predicted)
        found, warp = self.registered(
            as_batch(ps), as_batch(angles), guide, start.reshape(-1, samples)
        )
        if self.match:
            found = self.match(found, guide.curves[0])
        fields = np.stack([warp.times, warp.sd, warp.correlation], axis=-1)
        return found.reshape(predicted.shape), fields.reshape(*positions, samples, 3)


def predicted_ps(planes: Array, angles: Array, background: Background) -> Array:
    """The PS gathers (..., trace, time) of a posterior's mean."""
    rows = background.rows("ps", np.sin(np.radians(angles)))
    return np.asarray(np.einsum("...xti,...ti->...xt", rows, planes[..., : rows.shape[-1]]))


@dataclass(frozen=True, eq=False)
class JointEstimator:
    estimator: Estimator
    converter: Converter

    def using(self, **changes: Any) -> "JointEstimator":
        return replace(self, estimator=self.estimator.using(**changes))

    def __call__(
        self, pp: Array, pp_angles: Array, ps: Array, ps_angles: Array, start: Array
    ) -> Array:
        """The planes of `Estimator.invert`, and then `PS_PLANES`."""
        both, match, at = self.estimator, self.converter.match, self.estimator.planes
        assert match is not None
        start, curves = start.reshape(-1, start.shape[-1]), both.curves(1, ps_angles)
        first = both.batch(0, pp, both.curves(0, pp_angles))
        alone = self._alone.shares([first])
        guide = curves.fit(alone[:, at.mean])
        found, warp = self.converter.registered(as_batch(ps), curves.angles, guide, start)
        is_cubic = both.damping is not None
        shaped = match(found, guide.gathers) if is_cubic or both.misfit else found
        second = both.batch(1, shaped if is_cubic else found, curves)

        shares = both.shares([first, second])
        planes = np.empty((len(alone), at.misfit + 1 + len(PS_PLANES), start.shape[-1]), np.float32)
        of_pp, of_ps, weight = shares[:, at.mean], shares[:, at.share(1)], second.live.any(axis=1)
        if is_cubic:
            planes[:, : at.misfit] = shares[:, : at.misfit]
            planes[:, at.mean] += of_ps
        else:
            weight = np.where(weight, self._belief(warp, start), 0).astype(np.float32)
            # The weights change slowly with time, so PS's share may be filtered in place of its
            # traces. At the frequencies that it lacks, it is given what PP alone would say.
            lost = alone[:, at.mean] - of_pp
            planes[:, at.mean] = alone[:, at.mean] + weight[:, None] * (match(of_ps, lost) - lost)
            credit = (_CREDIT * match.covered * weight * (2 - weight)).astype(np.float32)
            spread = slice(at.count, at.misfit)
            change = shares[:, spread] - alone[:, spread]
            planes[:, spread] = alone[:, spread] + credit[:, None] * change

        both.measure_misfit(planes, first)
        misfit: Array | float = np.nan
        if both.misfit:
            misfit = curves.fit(planes[:, at.mean]).misfit(shaped, np.isfinite(shaped))
        for k, values in enumerate((warp.times, warp.sd, warp.correlation, weight, misfit)):
            planes[:, at.misfit + 1 + k] = values
        return planes.reshape(*pp.shape[:-2], *planes.shape[1:]).swapaxes(-1, -2)

    def _belief(self, warp: Warp, start: Array) -> Array:
        # An error in the registration turns PS's phase, so what it adds is partly false.
        turn = 2 * np.pi / self.converter.warper.period * warp.sd / np.gradient(start, axis=-1)
        belief = np.clip((warp.correlation - _DOUBTED) / (_BELIEVED - _DOUBTED), 0, 1)
        return np.asarray(belief / (1 + (turn / _HARMFUL_TURN) ** 2))

    @cached_property
    def _alone(self) -> Estimator:
        return self.estimator.using(waves=self.estimator.waves[:1], damping=None)
