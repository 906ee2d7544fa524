"""Rays from a source to a receiver through horizontal VTI layers.

The first layer has no top, and the last no base. A depth on an interface is in the layer below.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._stiffness import Moduli, Stiffness
from ._velocities import (
    Mode,
    cusp_angles,
    ray_phase_angles,
    root_between,
    squared_vertical_slowness,
    wave_at,
    wave_modulus,
)

#: The arcsines of the fractions of the largest horizontal slowness between which rays are
#: sought. Half are negative: in a cusp about the vertical, energy runs against the slowness.
_FAN = np.linspace(-1, 1, 361) * (np.pi / 2 - 1e-6)

#: A layer of which a ray crosses less than this, times its offset, is beyond that fan's reach.
_THINNEST = 1e-5


class Paths(NamedTuple):
    """A row an arrival: the number of its ray, and by layer its time and phase angle (radians)."""

    ray: Array
    time: Array
    theta: Array


def _rows(rock: Moduli, index: Array) -> Moduli:
    return Moduli(*(part[index] for part in rock))


def _thickness(tops: Array, start: Array, end: Array | float) -> Array:
    """How much of each layer lies between two depths."""
    upper, lower = np.minimum(start, end)[:, None], np.maximum(start, end)[:, None]
    inside = np.minimum(lower, np.r_[tops[1:], np.inf]) - np.maximum(
        upper, np.r_[-np.inf, tops[1:]]
    )
    return np.asarray(np.maximum(inside, 0))


def _descent(rock: Moduli, p: Array, mode: str) -> tuple[Array, Array]:
    """The vertical slowness q, and the tangent of the ray angle, −dq/dp."""
    q2, derivative = squared_vertical_slowness(rock, p**2, mode)
    with np.errstate(invalid="ignore", divide="ignore"):
        q = np.sqrt(q2)
        return q, -p * derivative / q


def _legs(rock: Moduli, thickness: Array, p: Array, mode: str) -> tuple[Array, Array, Array]:
    """Each ray's horizontal reach, and its time and phase angle in each layer."""
    p = np.where(thickness > 0, p[:, None], 0)
    q, slope = _descent(rock, p, mode)
    return (thickness * slope).sum(-1), thickness * (q + p * slope), np.arctan2(p, q)


def _straight(rock: Moduli, layer: Array, offset: Array, drop: Array, mode: str) -> Paths:
    tips = cusp_angles(rock)[layer] if mode == "qSV" else None
    found = ray_phase_angles(_rows(rock, layer), np.arctan2(offset, drop), mode, tips)
    ray, branch = np.nonzero(np.isfinite(found))
    theta, within = found[ray, branch], _rows(rock, layer[ray])
    speed = np.sqrt(wave_modulus(within, theta, mode)[0] / within.rho)
    time = (offset[ray] * np.sin(theta) + drop[ray] * np.cos(theta)) / speed
    inside = layer[ray, None] == np.arange(rock.rho.size)
    return Paths(ray, inside * time[:, None], inside * theta[:, None])


def _bent(rock: Moduli, thickness: Array, offset: Array, mode: str) -> Paths:
    level = ray_phase_angles(rock, np.full(rock.rho.size, np.pi / 2), mode)
    most = np.nanmax(
        1 / wave_at(Moduli(*(x[:, None] for x in rock)), level, mode).group_velocity, 1
    )
    limit = np.where(thickness > 0, most, np.inf).min(-1)
    beyond = np.empty((offset.size, _FAN.size), bool)
    for value in np.unique(limit):
        rays = limit == value
        slope = _descent(rock, value * np.sin(_FAN)[:, None], mode)[1]
        beyond[rays] = thickness[rays] @ np.where(most >= value, slope, 0).T > offset[rays, None]
    ray, cell = np.nonzero(np.diff(beyond))

    def miss(angle: Array, k: Array) -> Array:
        return np.asarray(_legs(rock, thickness[k], limit[k] * np.sin(angle), mode)[0] - offset[k])

    p = limit[ray] * np.sin(root_between(miss, _FAN[cell], _FAN[cell + 1], ray))
    reach, time, theta = _legs(rock, thickness[ray], p, mode)
    # The time is stationary in p, so this removes what is left of the error in the root.
    time[np.arange(ray.size), time.argmax(-1)] += p * (offset[ray] - reach)
    return Paths(ray, time, theta)


def _head_waves(
    rock: Moduli, tops: Array, offset: Array, source: Array, receiver: Array, mode: str
) -> list[Paths]:
    along = np.sqrt(rock.rho / wave_modulus(rock, np.array(np.pi / 2), mode)[0])
    found = []
    for below, depth in enumerate(tops[1:], 1):
        thickness = _thickness(tops, source, depth) + _thickness(tops, receiver, depth)
        for layer in (below - 1, below):
            ray = np.flatnonzero(~thickness[:, along <= along[layer]].any(-1))
            p = np.full(ray.size, along[layer])
            reach, time, theta = _legs(rock, thickness[ray], p, mode)
            time[:, layer], theta[:, layer] = p * (offset[ray] - reach), np.pi / 2
            exists = reach < offset[ray]
            found.append(Paths(ray[exists], time[exists], theta[exists]))
    return found


def ray_paths(
    rock: Moduli,
    tops: Array,
    ends: tuple[Array, Array, Array],
    mode: str,
    *,
    head_waves: bool = False,
    near: Array | None = None,
) -> Paths:
    """One arrival for each ray: the first, or the one whose time is nearest to `near`.

    `ends` are the offsets, which are not negative, and the depths of sources and of receivers.
    """
    offset, source, receiver = ends
    thickness = _thickness(tops, source, receiver)
    thickness[thickness < _THINNEST * offset[:, None]] = 0
    crosses = np.count_nonzero(thickness, axis=-1) > 1
    found = _head_waves(rock, tops, offset, source, receiver, mode) if head_waves else []
    if (rays := np.flatnonzero(~crosses)).size:
        layer = np.searchsorted(tops[1:], (source + receiver)[rays] / 2, "right")
        paths = _straight(rock, layer, offset[rays], np.abs(receiver - source)[rays], mode)
        found.append(paths._replace(ray=rays[paths.ray]))
    if (rays := np.flatnonzero(crosses)).size:
        paths = _bent(rock, thickness[rays], offset[rays], mode)
        found.append(paths._replace(ray=rays[paths.ray]))
    # A ray that was not found comes out as NaN, which sorts last.
    lost = np.full(thickness.shape, np.nan)
    found.append(Paths(np.arange(offset.size), lost, lost))
    ray, time, theta = (np.concatenate(parts) for parts in zip(*found, strict=True))
    order = np.lexsort((np.abs(time.sum(-1) - (0 if near is None else near[ray])), ray))
    best = order[np.unique(ray[order], return_index=True)[1]]
    return Paths(ray[best], time[best], theta[best])


def layered_traveltime(
    layers: Stiffness,
    tops: ArrayLike,
    offset: ArrayLike,
    source_depth: ArrayLike,
    receiver_depth: ArrayLike,
    mode: Mode = "qP",
    *,
    head_waves: bool = False,
) -> Array:
    """The time, in seconds, of the first transmitted arrival through horizontal layers.

    The horizontal slowness p is the one for which Σ h tan ψ is the offset, h being the thickness
    crossed in each layer, and the time is p·offset + Σ h q. With `head_waves`, a wave along an
    interface counts if it comes earlier. Lengths are in metres, and `tops` increase.
    """
    tops = np.atleast_1d(np.asarray(tops, float))
    rock = Moduli(*(np.atleast_1d(part) for part in layers.moduli))
    if tops.ndim > 1 or rock.rho.shape != tops.shape or not np.all(np.diff(tops) > 0):
        raise InputError("There must be one top for each layer, and the tops must increase.")
    if np.isnan(rock).any():
        raise InputError("Rays need every stiffness and the density of every layer.")
    x, source, receiver = np.broadcast_arrays(np.abs(offset), source_depth, receiver_depth)
    ends = x.ravel().astype(float), source.ravel().astype(float), receiver.ravel().astype(float)
    paths = ray_paths(rock, tops, ends, mode, head_waves=head_waves)
    return np.asarray(paths.time.sum(-1).reshape(x.shape))
