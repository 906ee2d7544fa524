"""Reflected rays through horizontal layers, which are given against vertical two-way time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._stiffness import Moduli, Stiffness
from ._velocities import squared_vertical_slowness

_RAYS = 256


def _layers(values: Array) -> Array:
    """The mean of each sample and the one above, as a column."""
    return np.asarray((values + np.r_[values[0], values[:-1]])[:, None] / 2)


def _slownesses(
    time: ArrayLike, vp: Array, across: Array, offset: ArrayLike, tangent: Callable[[Array], Array]
) -> Array:
    """The horizontal slowness by (offset, time).

    `across` is the horizontal P speed, and `tangent` gives the mean tangent of the ray's two
    angles, by (layer, slowness).
    """
    times, distance = np.asarray(time, float), np.abs(np.atleast_1d(np.asarray(offset, float)))
    if times.ndim != 1 or vp.shape != times.shape or not np.all(np.diff(times) > 0):
        raise InputError("Ray tracing needs increasing times, and one speed for each.")
    path = _layers(vp) * np.diff(np.maximum(times, 0), prepend=0)[:, None]
    vertical = np.cumsum(path)
    grazing = 1 / np.maximum.accumulate(across)
    slowness = np.linspace(0, grazing[0], _RAYS, endpoint=False)
    reach = np.cumsum(path * tangent(slowness), axis=0)
    counts = np.searchsorted(slowness, grazing)

    # Slowness is interpolated against the sine of the straight ray's angle. The two are
    # proportional in a uniform earth, and nearly so in any, so that few rays are enough.
    found = np.full((distance.size, times.size), np.nan)
    for k in np.flatnonzero(times > 0):
        x = reach[k, : counts[k]]
        found[:, k] = np.interp(
            distance / np.hypot(distance, vertical[k]),
            np.append(x / np.hypot(x, vertical[k]), 1),
            np.append(slowness[: counts[k]], grazing[k]),
        )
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

    def tangent(slowness: Array) -> Array:
        sines = (np.minimum(_layers(leg) * slowness, 1 - 1e-12) for leg in legs)
        return np.asarray(sum(sine / np.sqrt(1 - sine**2) for sine in sines) / len(legs))

    found = _slownesses(time, speed, speed, offset, tangent)
    return np.asarray(np.degrees(np.arcsin(np.minimum(found * speed, 1))))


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

    def tangent(slowness: Array) -> Array:
        layers, waves = Moduli(*map(_layers, rock)), ["qP"] if mode == "pp" else ["qP", "qSV"]
        return np.asarray(sum(slopes(layers, slowness, wave)[1] for wave in waves) / len(waves))

    vp, across = np.sqrt(np.array([rock.c33, rock.c11]) / rock.rho)
    found = _slownesses(time, vp, across, offset, tangent)
    phase, ray = np.degrees(np.arctan(slopes(rock, found, "qP")))
    return Incidence(found, phase, ray)
