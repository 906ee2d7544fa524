"""Two-way time against vertical depth, from a sonic log and checkshots."""

import bisect
from dataclasses import dataclass

import numpy as np

from .._arrays import Array, advancing, bridge

_EDGE_M = 25.0
_WATER_M_S = 1480.0


def extended(at: Array, x: Array, y: Array, slopes: tuple[float, float]) -> Array:
    """Interpolate, and go on beyond the ends with the given slopes."""
    beyond = np.minimum(at - x[0], 0) * slopes[0] + np.maximum(at - x[-1], 0) * slopes[1]
    return np.asarray(np.interp(at, x, y) + beyond)


@dataclass(frozen=True, eq=False)
class Sonic:
    """A sonic log integrated over vertical `depth`, to the two-way `time` from its top."""

    depth: Array
    time: Array

    @classmethod
    def integrate(cls, depth: Array, vp: Array) -> "Sonic | None":
        """Gaps are bridged in slowness. None if there is too little log to integrate."""
        down = advancing(depth)
        slowness = bridge(depth[down], 1 / vp[down])
        logged = np.isfinite(slowness)
        if logged.sum() < 2:
            return None
        z = depth[down][logged]
        both_ends = slowness[logged][1:] + slowness[logged][:-1]
        return cls(z, np.r_[0, np.cumsum(both_ends * np.diff(z))])

    def at(self, depth: Array) -> Array:
        """The time at any depth; beyond the log, at the mean speed of its last 25 m."""
        edge = min(_EDGE_M, self.depth[-1] - self.depth[0])
        inside = np.interp([self.depth[0] + edge, self.depth[-1] - edge], self.depth, self.time)
        slopes = inside[0] / edge, (self.time[-1] - inside[1]) / edge
        return extended(depth, self.depth, self.time, slopes)

    def overburden_speed(self) -> float:
        """The mean speed above the log, if its linear trend with depth went on up to the datum."""
        edges = np.linspace(self.depth[0], self.depth[-1], 21)
        speed = 2 * np.diff(edges) / np.diff(self.at(edges))
        slope, intercept = np.polyfit((edges[1:] + edges[:-1]) / 2, speed, 1)
        above = np.maximum(intercept + slope * np.linspace(0, self.depth[0], 50), _WATER_M_S)
        return float(1 / np.mean(1 / above))

    def calibrate(self, depth: Array, shot_depth: Array, shot_time: Array) -> Array:
        """Times at `depth` that honour every checkshot, with the sonic's detail between them.

        The checkshots increase, from the datum. Each interval of the sonic is stretched to fit.
        An interval that is only partly logged leaves the log alone, and its unlogged part takes
        up the rest, if that leaves it a speed that rock can have.
        """
        knots, times = list(shot_depth), list(shot_time)
        for end, inward in ((self.depth[0], 0), (self.depth[-1], -1)):
            k = int(np.searchsorted(knots, end))
            if not 0 < k < len(knots):
                continue
            inner, outer = k + inward, k - 1 - inward
            if not self.depth[0] < knots[inner] < self.depth[-1] or end in knots:
                continue
            time = times[inner] + self.at(end) - self.at(knots[inner])
            if 1 / 8000 < (time - times[outer]) / (2 * (end - knots[outer])) < 1 / 1000:
                knots.insert(k, end)
                times.insert(k, float(time))
        return extended(self.at(depth), self.at(np.array(knots)), np.array(times), (1, 1))


def consistent_checkshots(depth: Array, time: Array) -> tuple[Array, Array]:
    """Average the times of a repeated depth, and keep the most stations whose times increase."""
    levels, level = np.unique(depth, return_inverse=True)
    times = np.bincount(level, time) / np.bincount(level)
    ends: list[int] = []  # ends[n] closes the best increasing run of n + 1 stations.
    before = []
    for k, value in enumerate(times):
        length = bisect.bisect_left(ends, value, key=lambda j: times[j])
        before.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [k]
    kept = [ends[-1]]
    while before[kept[-1]] >= 0:
        kept.append(before[kept[-1]])
    return levels[kept[::-1]], times[kept[::-1]]
