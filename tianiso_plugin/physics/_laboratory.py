"""Stiffnesses from the speeds that a laboratory measures on plugs of core."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._stiffness import Moduli, Stiffness
from ._velocities import ray_phase_angles, root_between, wave_modulus


def c13_from_phase(rock: Moduli, speed: Array, angle: float, mode: str) -> Array:
    """The c13 > −c44 that gives qP or qSV a phase speed at an oblique angle; NaN if none does."""
    s2, k2 = np.sin(np.radians(angle)) ** 2, np.cos(np.radians(angle)) ** 2
    sign = 1 if mode == "qP" else -1
    across = sign * (rock.rho * speed**2 - rock.c11 * s2 - rock.c44 * k2)
    along = sign * (rock.rho * speed**2 - rock.c44 * s2 - rock.c33 * k2)
    # Two negative factors have a real root too, but it is that of the other mode.
    radicand = np.where((across >= 0) & (along >= 0), across * along / (s2 * k2), np.nan)
    return np.asarray(np.sqrt(radicand) - rock.c44)


def c13_from_group(rock: Moduli, speed: Array, angle: float) -> Array:
    """The c13 > −c44 that gives qP a group speed along an oblique ray; NaN if none does."""
    psi = np.radians(angle)

    def excess(c13: Array, wanted: Array, *parts: Array) -> Array:
        trial = Moduli(*parts)._replace(c13=c13)
        theta = ray_phase_angles(trial, np.full(np.shape(c13), psi), "qP")[..., 0]
        phase = np.sqrt(wave_modulus(trial, theta, "qP")[0] / trial.rho)
        return np.asarray(phase / np.cos(psi - theta) - wanted)

    # Beyond the upper end qSV has no real speed. At −c44 itself, qP and qSV touch.
    ends = -0.999 * rock.c44, np.sqrt(rock.c11 * rock.c33)
    return root_between(excess, *ends, speed, *rock)


def stiffness_from_speeds(
    *,
    vp0: ArrayLike,
    vp45: ArrayLike,
    vp90: ArrayLike,
    vs0: ArrayLike,
    vsh90: ArrayLike,
    rho: ArrayLike,
    group: bool = False,
) -> Stiffness:
    """The rocks that have five speeds, in m/s, at 0, 45 and 90° from the symmetry axis.

    c33 = ρ Vp0², c11 = ρ Vp90², c44 = ρ Vs0², c66 = ρ Vsh90² and, with M = ρ Vp45²,

        c13 = −c44 + √[(c11 + c44 − 2M)(c33 + c44 − 2M)].

    That holds for a phase speed. With `group`, `vp45` is the group speed along a ray at 45°, and
    c13 is found numerically. `rho` is in kg/m³.
    """
    given = np.broadcast_arrays(*(np.asarray(x, float) for x in (vp0, vp45, vp90, vs0, vsh90, rho)))
    if any(np.any(values <= 0) for values in given):
        raise InputError("Speeds and density must be above zero, or NaN if missing.")
    p0, p45, p90, s0, sh90, density = given
    c11, c33, c44, c66 = (density * speed**2 for speed in (p90, p0, s0, sh90))
    rock = Moduli(c11, c33, np.zeros_like(c11), c44, c66, density)
    c13 = c13_from_group(rock, p45, 45) if group else c13_from_phase(rock, p45, 45, "qP")
    if (failed := np.isnan(c13) & np.isfinite(c11 * c33 * c44 * p45)).any():
        which = f" at index {np.argwhere(failed)[0].tolist()}" if failed.ndim else ""
        cause = "no c13 gives that group speed" if group else "it is too slow for a real c13"
        raise InputError(f"vp45{which} does not fit the speeds along the axes: {cause}.")
    return Stiffness(**rock._replace(c13=c13)._asdict())
