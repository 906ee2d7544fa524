"""PP and PS inverted together: PP alone first, then PS registered to what that predicts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import Array, divide
from ._avo import Estimator, corrected
from ._filters import Bank
from ._linear import Background
from ._registration import Match, Mover, Warp, Warper, stack
from ._wavelet import mean_frequency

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
        move = Mover(gather * self.sign, self.ps_time, np.median(np.diff(start)) / step)
        moved = move(start)
        wanted = (angles >= self.angle_range[0]) & (angles <= self.angle_range[1])
        used = wanted & np.isfinite(moved + predicted)
        trace = stack(moved, used)
        warp = self.warper(
            self.match(trace) if self.match else trace, stack(predicted, used), start
        )
        moved = np.where(wanted, move(warp.times), np.nan)
        return (self.match(moved, predicted) if self.match else moved), warp

    def each(self, ps: Array, angles: Array, predicted: Array, start: Array) -> tuple[Array, Array]:
        """Gathers (..., trace, time) in PP time, and the fields of their warps on a last axis."""
        angles = np.broadcast_to(angles, predicted.shape)
        start = np.broadcast_to(start, predicted[..., 0, :].shape)
        moved, warps = (
            np.full(predicted.shape, np.nan, np.float32),
            np.full((*start.shape, 3), np.nan),
        )
        for k in np.ndindex(*ps.shape[:-2]):
            if np.isfinite(start[k]).all() and np.nan_to_num(predicted[k]).any():
                moved[k], warp = self(ps[k], angles[k], predicted[k], start[k])
                warps[k] = np.column_stack([warp.times, warp.sd, warp.correlation])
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
        both, converter = self.estimator, self.converter
        alone = both.using(waves=both.waves[:1], damping=None)(pp, pp_angles)
        guide = predicted_ps(alone, ps_angles, both.background)
        moved, warps = converter.each(ps, ps_angles, guide, start)
        planes = both.invert([pp, moved], [pp_angles, ps_angles])

        count = np.isfinite(moved).sum(axis=-2)
        weight = (count > 0) * 1.0
        if both.damping is None:
            # An error in the registration turns PS's phase, so what it adds is partly false.
            late = warps[..., 1] / np.gradient(start, axis=-1)
            turn = 2 * np.pi * mean_frequency(converter.warper.wavelet, 1) * late
            belief = np.clip((warps[..., 2] - _DOUBTED) / (_BELIEVED - _DOUBTED), 0, 1)
            weight = np.where(count > 0, belief / (1 + (turn / _HARMFUL_TURN) ** 2), 0)
            covered, at = converter.match.covered if converter.match else 1, both.planes
            share = np.repeat(weight[..., None], planes.shape[-1], axis=-1)
            share[..., at.count : at.misfit] *= (_CREDIT * covered * (2 - weight))[..., None]
            planes = alone + share * (planes - alone)
        squares = np.nansum((moved - predicted_ps(planes, ps_angles, both.background)) ** 2, -2)
        more = np.stack([weight, np.sqrt(divide(squares, count))], axis=-1)
        return np.concatenate([planes, warps, more], axis=-1, dtype=np.float32)
