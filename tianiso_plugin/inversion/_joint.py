"""PP and PS inverted together: PP alone first, then PS registered to what that predicts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._arrays import Array
from ._avo import Estimator, corrected
from ._filters import Bank
from ._linear import Background
from ._loops import stack_both
from ._mover import Mover
from ._registration import Match, Warp, Warper
from ._waves import as_batch, within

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

    def __call__(
        self, gather: Array, angles: Array, predicted: Array, start: Array
    ) -> tuple[Array, Warp]:
        """`angles` and `predicted` are (trace, PP time), and `start` is the first registration."""
        step = self.ps_time[1] - self.ps_time[0]
        if self.correction is not None:
            nearest = np.searchsorted(start, self.ps_time).clip(max=start.size - 1)
            gather = corrected(gather, angles[:, nearest], self.correction)
        move = Mover(gather, self.ps_time, np.median(np.diff(start)) / step)
        moved, unwanted = move(start), ~within(angles, self.angle_range)
        trace, guide = stack_both(moved, np.require(predicted, "f4", ["C", "W"]), unwanted)
        trace *= self.sign
        warp = self.warper(self.match(trace) if self.match else trace, guide, start)
        if self.warper.reach:
            moved = move(warp.times)
        moved *= self.sign
        np.copyto(moved, np.nan, where=unwanted)
        return (self.match(moved, predicted) if self.match else moved), warp

    def each(self, ps: Array, angles: Array, predicted: Array, start: Array) -> tuple[Array, Array]:
        """Gathers (..., trace, time) in PP time, and the fields of their warps on a last axis."""
        angles = np.broadcast_to(angles, predicted.shape)
        start = np.broadcast_to(start, predicted[..., 0, :].shape)
        moved, warps = np.empty(predicted.shape, np.float32), np.full((*start.shape, 3), np.nan)
        for k in np.ndindex(*ps.shape[:-2]):
            if np.isfinite(start[k]).all() and (abs(predicted[k]) > 0).any():
                moved[k], warp = self(ps[k], angles[k], predicted[k], start[k])
                warps[k] = np.column_stack([warp.times, warp.sd, warp.correlation])
            else:
                moved[k] = np.nan
        return moved, warps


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
        positions, (both, converter) = pp.shape[:-2], (self.estimator, self.converter)
        pp, ps, ps_angles = as_batch(pp), as_batch(ps), as_batch(ps_angles)
        start, curves = start.reshape(-1, start.shape[-1]), both.curves(1, ps_angles)
        alone = self._alone(pp, pp_angles).swapaxes(1, 2)
        moved, warps = converter.each(ps, ps_angles, curves.predicted(alone), start)
        planes = both.invert([pp, moved], [pp_angles, ps_angles], {1: curves}).swapaxes(1, 2)

        live = np.isfinite(moved)
        weight = np.asarray(live.any(axis=1), np.float32)
        if both.damping is None:
            # An error in the registration turns PS's phase, so what it adds is partly false.
            turn = 2 * np.pi / converter.warper.period * warps[..., 1] / np.gradient(start, axis=-1)
            belief = np.clip((warps[..., 2] - _DOUBTED) / (_BELIEVED - _DOUBTED), 0, 1)
            np.copyto(weight, belief / (1 + (turn / _HARMFUL_TURN) ** 2), where=weight > 0)
            covered, at = converter.match.covered if converter.match else 1, both.planes
            planes -= alone
            planes *= weight[:, None]
            planes[:, at.count : at.misfit] *= (_CREDIT * covered * (2 - weight))[:, None].astype(
                "f4"
            )
            planes += alone
        misfit = curves.misfit(planes, moved, live) if both.misfit else weight * np.nan
        more = np.stack([*np.moveaxis(warps, -1, 0), weight, misfit], axis=1, dtype=np.float32)
        planes = np.concatenate([planes, more], axis=1)
        return planes.reshape(*positions, *planes.shape[1:]).swapaxes(-1, -2)

    @cached_property
    def _alone(self) -> Estimator:
        return self.estimator.using(waves=self.estimator.waves[:1], damping=None)
