"""Reflected rays through horizontal layers, which are given against vertical two-way time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._compiled import compiled
from .._errors import InputError
from ._stiffness import Moduli, Stiffness
from ._velocities import squared_vertical_slowness

_RAYS = 256

#: Loops over rays run on to a multiple of this, since a vector loop leaves any rest to a slow one.
_LANES = 64
_TINY = np.float32(1e-7)


def _layers(values: Array) -> Array:
    """The mean of each sample and the one above, as a column."""
    return np.asarray((values + np.r_[values[0], values[:-1]])[:, None] / 2)


@compiled
def _add_legs(
    paths: Array, speeds: Array, slowness: Array, counts: Array, total: Array, reach: Array
) -> None:
    """Fill the offsets `reach` (time, ray), for the layers' `paths` and `speeds` (leg, time)."""
    one = np.float32(1)
    for k in range(paths.size):
        padded = -(-counts[k] // _LANES) * _LANES
        for leg in range(len(speeds)):
            for j in range(padded):
                sine = speeds[leg, k] * slowness[j]
                sine = sine if sine < one - _TINY else one - _TINY
                total[j] += paths[k] * sine / np.sqrt((one - sine) * (one + sine))
        for j in range(padded):
            reach[k, j] = total[j]


@compiled
def _aim(
    reach: Array, slowness: Array, counts: Array, grazing: Array, squares: Array, work: Array,
    rays: Array, found: Array,
) -> None:  # fmt: skip
    """Turn the sines of straight rays in `found` (offset, time) into the true rays' slownesses.

    One is interpolated against the other. The two are proportional in a uniform earth, and nearly
    so in any, so that few rays are enough. `squares` are those of the vertical paths.
    """
    sines, nodes, slopes = work[0], work[1], work[2]
    one = np.uint64(1)  # Unsigned, because an index that might be negative is checked at each use.
    for k in range(squares.size):
        count, padded = np.uint64(counts[k]), -(-counts[k] // _LANES) * _LANES
        for j in range(padded):
            sines[j] = reach[k, j] / np.sqrt(reach[k, j] * reach[k, j] + squares[k])
            nodes[j] = slowness[j]
        sines[count], nodes[count] = 1, grazing[k]
        for j in range(padded):
            span = sines[j + 1] - sines[j]
            slopes[j] = (nodes[j + 1] - nodes[j]) / (span if span > _TINY else _TINY)
        for i in range(rays.size):
            # The search starts at the ray that was found for the time before.
            sine, ray = found[i, k], rays[i]
            while ray >= count or (sines[ray] > sine and ray >= one):
                ray -= one
            while sines[ray + one] < sine and ray + one < count:
                ray += one
            rays[i], found[i, k] = ray, nodes[ray] + slopes[ray] * (sine - sines[ray])


def _slownesses(
    time: ArrayLike,
    vp: Array,
    across: Array,
    offset: ArrayLike,
    reach: Callable[[Array, Array, Array], Array],
) -> Array:
    """The horizontal slowness by (offset, time), in single precision.

    `across` is the horizontal P speed. `reach` gives offsets by (time, ray), from each layer's
    vertical path, the rays' slownesses, and how many of them come down to each time.
    """
    times, distance = np.asarray(time, float), np.abs(np.atleast_1d(np.asarray(offset, "f4")))
    if times.ndim != 1 or vp.shape != times.shape or not np.all(np.diff(times) > 0):
        raise InputError("Ray tracing needs increasing times, and one speed for each.")
    path = _layers(vp)[:, 0] * np.diff(np.maximum(times, 0), prepend=0)
    grazing = 1 / np.maximum.accumulate(across)
    slowness = np.arange(_RAYS) * (grazing[0] / _RAYS)
    counts = np.searchsorted(slowness, grazing)
    squares, distance = np.cumsum(path).astype("f4") ** 2, distance[:, None]
    with np.errstate(invalid="ignore"):
        found: Array = distance / np.sqrt(distance**2 + squares)
    table, rays = reach(path, slowness, counts), np.zeros(distance.size, np.uint64)
    work = np.ones((3, _RAYS + 1), np.float32)
    _aim(table, slowness.astype("f4"), counts, grazing, squares, work, rays, found)
    found[:, : np.searchsorted(times, 0, "right")] = np.nan
    return found


def incidence_angles(
    time: ArrayLike, vp: ArrayLike, offset: ArrayLike, *, vs: ArrayLike | None = None
) -> Array:
    """The P wave's angles of incidence in degrees, by (offset, time), from Snell's law.

    `vp` is the interval speed in m/s at each PP two-way `time`, in s. With `vs` too, the wave
    comes back up as S. The first speed holds up to time zero, and there is no angle (NaN) at or
    before that. The sign of `offset`, in m, is ignored. With i and j the angles going down and
    up, a ray reaches the offset x = ∫ vp (tan i + tan j)/2 dt.
    """
    speed = np.asarray(vp, float)
    legs = [speed] if vs is None else [speed, np.broadcast_to(np.asarray(vs, float), speed.shape)]
    if not np.all((legs[-1] > 0) & (legs[-1] <= speed)):
        raise InputError("Ray tracing needs a positive speed at every time, and Vs below Vp.")

    def reach(path: Array, slowness: Array, counts: Array) -> Array:
        layers = np.array([_layers(leg)[:, 0] for leg in legs], np.float32)
        offsets, paths = np.zeros((path.size, _RAYS), np.float32), path.astype("f4") / len(legs)
        _add_legs(paths, layers, slowness.astype("f4"), counts, np.zeros(_RAYS), offsets)
        return offsets

    found = _slownesses(time, speed, speed, offset, reach)
    sines = found * speed.astype("f4")
    sines[sines > 1] = 1
    return np.asarray(np.arcsin(sines, out=sines) * np.float32(180 / np.pi))


@dataclass(frozen=True, eq=False)
class Incidence:
    """The qP wave at the reflector, by (offset, time): its horizontal `slowness` in s/m, the
    `phase_angle` on which reflection depends, and the `ray_angle` of its energy, in degrees."""

    slowness: Array
    phase_angle: Array
    ray_angle: Array


def vti_incidence(
    time: ArrayLike, rock: Stiffness, offset: ArrayLike, mode: Literal["pp", "ps"] = "pp"
) -> Incidence:
    """As `incidence_angles`, through VTI layers: `rock` has one for each vertical two-way `time`.

    A ray runs at tan ψ = −dq/dp, where q is the vertical slowness, and its wavefront's normal
    at tan θ = p/q.
    """
    if mode not in ("pp", "ps") or not np.isfinite(rock.moduli).all():
        raise InputError("Ray tracing needs the mode pp or ps, and a whole rock at every time.")
    return incidence(time, rock.moduli, offset, mode)


def incidence(time: ArrayLike, rock: Moduli, offset: ArrayLike, mode: str) -> Incidence:
    rock = Moduli(*np.broadcast_arrays(*rock))

    def slopes(rock: Moduli, p: Array, wave: str) -> tuple[Array, Array]:
        """tan θ and tan ψ. Past grazing, they are those of a ray that is all but horizontal."""
        p = np.minimum(p, (1 - 1e-10) * np.sqrt(rock.rho / rock.c11))
        squared, derivative = squared_vertical_slowness(rock, p**2, wave)
        phase = p / np.sqrt(squared)
        return phase, -phase * derivative

    def reach(path: Array, slowness: Array, counts: Array) -> Array:
        layers, waves = Moduli(*map(_layers, rock)), ["qP"] if mode == "pp" else ["qP", "qSV"]
        tangent = sum(slopes(layers, slowness, wave)[1] for wave in waves) / len(waves)
        return np.cumsum(path[:, None] * tangent, axis=0).astype(np.float32)

    vp, across = np.sqrt(np.array([rock.c33, rock.c11]) / rock.rho)
    found = _slownesses(time, vp, across, offset, reach).astype(float)
    phase, ray = np.degrees(np.arctan(slopes(rock, found, "qP")))
    return Incidence(found, phase, ray)
