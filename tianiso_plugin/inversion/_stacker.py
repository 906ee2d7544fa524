"""The posterior of gathers that share their angles and their mute: a weighted stack."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from ._loops import SOUND, UNSOUND, stack_weighted
from ._planes import Planes

_UNASKED = np.zeros(0, bool)


def _in_fours(values: Array, kind: type) -> Array:
    padded = np.pad(values, [(0, -len(values) % 4)] + [(0, 0)] * (values.ndim - 1))
    return np.ascontiguousarray(padded.reshape(-1, 4, *values.shape[1:]), kind)


@dataclass(frozen=True, eq=False)
class Stacker:
    """Each of `waves` has the first arguments of `stack_weighted`. `blank` is the planes of a
    gather of zeros."""

    at: Planes
    waves: Sequence[tuple[Array, Array, Array, tuple[int, ...]]]
    blank: Array

    @classmethod
    def of(
        cls,
        at: Planes,
        weights: Sequence[Array],
        masks: Sequence[tuple[Array, Array]],
        blank: Array,
    ) -> "Stacker":
        """From each wave's weights (time, unknown, trace), and its wanted and live samples."""
        waves = []
        for own, (wanted, live) in zip(weights, masks, strict=True):
            expected = _in_fours(np.where(live, SOUND, UNSOUND * wanted), np.uint8)
            starts = np.argmax(expected.any(axis=1), axis=-1)
            waves.append((_in_fours(own.T, np.float32), starts, expected, (0,) * at.count))
        return cls(at, waves, blank)

    def fill(self, gathers: Sequence[Array], which: Array, planes: Array) -> None:
        """Fill in the planes of those gathers, of each wave, that are known to be of this kind."""
        for k, (wave, own) in enumerate(zip(self.waves, gathers, strict=True)):
            # The first wave's call sets every plane, and the others only add their shares.
            blank = self.blank[:0] if k else self.blank
            stack_weighted(*wave, blank, own, which, planes, self.at.share(k).start, _UNASKED)

    def guess(self, gathers: Array) -> tuple[Array, Array]:
        """The first wave's means, and the gathers that have none: they may be of another kind."""
        blank, surprising = self.blank[: self.at.count], np.zeros(len(gathers), bool)
        means = np.empty((len(gathers), *blank.shape), np.float32)
        stack_weighted(*self.waves[0], blank, gathers, np.arange(len(means)), means, 0, surprising)
        return means, surprising.nonzero()[0]
