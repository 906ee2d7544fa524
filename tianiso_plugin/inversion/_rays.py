"""Offsets turned into angles, quickly enough to do it for every gather of a survey."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._compiled import compiled
from ..physics._rays import incidence, incidence_angles
from ..physics._vti_reflectivity import scaled_rock

_TABLED_OFFSETS = 512


@dataclass(frozen=True, eq=False)
class Rays:
    """Turns offsets (..., trace) and speeds (..., ray time) into angles (..., trace, time)."""

    time: Array
    samples: int
    mode: str
    vpvs: Array | None
    thomsen: Array | None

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
        return incidence_angles(self.time, speed, offsets, vs=vs)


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
