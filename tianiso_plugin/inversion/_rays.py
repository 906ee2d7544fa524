"""Offsets turned into angles, quickly enough to do it for every gather of a survey."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import Array
from .._compiled import compiled
from ..physics._rays import incidence, incidence_angles
from ..physics._vti_reflectivity import scaled_rock

_TABLED_OFFSETS = 768

#: Through smooth speeds, rays are traced to times so far apart, or by this share of the time.
_COARSE_S, _COARSE_SHARE = 0.016, 1 / 32


@dataclass(frozen=True, eq=False)
class Rays:
    """Turns offsets (..., trace) and speeds (..., ray time) into angles (..., trace, time)."""

    time: Array
    samples: int
    mode: str
    vpvs: Array | None
    thomsen: Array | None
    is_smooth: bool = False

    def __call__(self, offsets: Array, speeds: Array) -> Array:
        positions = np.broadcast_shapes(offsets.shape[:-1], speeds.shape[:-1])
        offsets = np.broadcast_to(offsets, (*positions, offsets.shape[-1]))
        angles = np.full((*offsets.shape, self.samples), np.nan, np.float32)
        # One function of velocity serves the offsets of all the gathers at once.
        for position in np.ndindex(*speeds.shape[:-1]):
            if np.isfinite(speeds[position]).all():
                found = self._angles(speeds[position], offsets[position].ravel())
                angles[position] = found[:, -self.samples :].reshape(angles[position].shape)
        return angles

    def _angles(self, speed: Array, offsets: Array) -> Array:
        if self.vpvs is not None and self.thomsen is not None:
            rock = scaled_rock(speed, self.vpvs, self.thomsen)
            return incidence(self.time, rock, offsets, self.mode).phase_angle
        vs = None if self.vpvs is None else speed / self.vpvs
        if not self.is_smooth:
            return incidence_angles(self.time, speed, offsets, vs=vs)
        traced, places = self._coarse
        vs = None if vs is None else vs[traced]
        angles = incidence_angles(self.time[traced], speed[traced], offsets, vs=vs)
        return _along_rows(angles, *places)

    @cached_property
    def _coarse(self) -> tuple[Array, tuple[Array, Array]]:
        """The samples to trace rays to, and each sample's place among those, whole and fraction."""
        number = np.arange(self.time.size)
        apart = np.minimum(_COARSE_SHARE * self.time, _COARSE_S) / (self.time[1] - self.time[0])
        step = np.maximum(apart + 1e-6, 1).astype(int)
        is_traced = (number % step == 0) | (np.diff(step, prepend=0) > 0) | (number == number[-1])
        rest, whole = np.modf(np.interp(number, number[is_traced], np.arange(is_traced.sum())))
        return number[is_traced], (whole.astype(np.uint32), rest.astype(np.float32))


@compiled
def _along_rows(values: Array, whole: Array, rest: Array) -> Array:
    result, last = np.empty((len(values), whole.size), np.float32), np.uint32(values.shape[1] - 1)
    for k in range(len(values)):
        for t in range(whole.size):
            here, after = values[k, whole[t]], values[k, min(whole[t] + np.uint32(1), last)]
            result[k, t] = here + rest[t] * (after - here)
    return result


@compiled
def _between_rows(table: Array, places: Array) -> Array:
    result = np.empty((places.size, table.shape[1]), np.float32)
    for k in range(places.size):
        row = min(int(places[k]), len(table) - 2) if places[k] >= 0 else 0
        rest = np.float32(places[k] - row)
        for t in range(table.shape[1]):
            result[k, t] = table[row, t] + rest * (table[row + 1, t] - table[row, t])
    return result


@dataclass(frozen=True, eq=False)
class AngleTable:
    """As `Rays`, for one function of velocity, from angles at offsets up to `longest`.

    The offsets go as squares, to lie closest where the angle bends most.
    """

    angles: Array
    longest: float

    @classmethod
    def of(cls, rays: Rays, speeds: Array, longest: float) -> "AngleTable":
        return cls(rays(longest * np.linspace(0, 1, _TABLED_OFFSETS) ** 2, speeds), longest)

    def __call__(self, offsets: Array) -> Array:
        places = np.sqrt(offsets.ravel() / self.longest) * (_TABLED_OFFSETS - 1)
        return _between_rows(self.angles, places).reshape(*offsets.shape, -1)
