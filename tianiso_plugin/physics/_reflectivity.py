"""Plane-wave reflection at a welded interface, with the signs of Aki and Richards."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._contrasts import relative_change
from ._rock import Rock


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Displacement reflection coefficients, all at one horizontal slowness.

    `pp` and `ps` are for an incident P wave, and `ss` for an incident SV wave.
    """

    pp: Array
    ps: Array
    ss: Array


@dataclass(frozen=True, eq=False)
class ExactCoefficients(Coefficients):
    """Complex coefficients, with the P and S waves that an incident P wave transmits."""

    transmitted_p: Array
    transmitted_s: Array


def incidence_sine(angle: ArrayLike) -> Array:
    degrees = np.asarray(angle, float)
    if np.any((degrees < 0) | (degrees >= 90)):
        raise InputError("An angle of incidence must be at least 0 and less than 90 degrees.")
    return np.asarray(np.sin(np.radians(degrees)))


def zoeppritz(upper: Rock, lower: Rock, angle: ArrayLike) -> ExactCoefficients:
    """Exact coefficients, for a P wave incident at `angle` degrees in the upper rock.

    The rocks and the angle broadcast together. The values are complex, and real up to the first
    critical angle; past it their phase is for a time dependence exp(−iωt).
    """
    p = incidence_sine(angle) / upper.vp
    p2 = p**2
    # Vertical slownesses. The positive imaginary root decays away from the interface.
    qp1, qs1, qp2, qs2 = (
        np.sqrt(speed**-2.0 - p2 + 0j) for speed in (upper.vp, upper.vs, lower.vp, lower.vs)
    )
    d = 2 * (lower.shear_modulus - upper.shear_modulus)
    a, b, c = lower.rho - upper.rho - d * p2, lower.rho - d * p2, upper.rho + d * p2
    e, f = b * qp1 + c * qp2, b * qs1 + c * qs2
    g, h = a - d * qp1 * qs2, a - d * qp2 * qs1
    with np.errstate(invalid="ignore"):  # Complex division warns of missing values.
        inverse = 1 / (e * f + g * h * p2)
    incident = 2 * qp1 * upper.vp * inverse
    return ExactCoefficients(
        pp=((b * qp1 - c * qp2) * f - (a + d * qp1 * qs2) * h * p2) * inverse,
        ps=-incident * (a * b + c * d * qp2 * qs2) * (p / upper.vs),
        ss=-((b * qs1 - c * qs2) * e - (a + d * qp2 * qs1) * g * p2) * inverse,
        transmitted_p=incident * f * (upper.rho / lower.vp),
        transmitted_s=incident * h * (upper.rho * p / lower.vs),
    )


def pp_rows(sin_i: Array, vpvs: Array) -> Array:
    """Linear Rpp is these weights (last axis) times (Δα/α, Δβ/β, Δρ/ρ)."""
    sin2_j = (sin_i / vpvs) ** 2
    terms = np.broadcast_arrays(0.5 / (1 - sin_i**2), -4 * sin2_j, 0.5 - 2 * sin2_j)
    return np.stack(terms, axis=-1)


def ps_rows(sin_i: Array, vpvs: Array) -> Array:
    """Linear Rps is these weights (last axis) times (Δα/α, Δβ/β, Δρ/ρ)."""
    sin2_j = (sin_i / vpvs) ** 2
    cos_j = np.sqrt(1 - sin2_j)
    cross = np.sqrt(1 - sin_i**2) * cos_j / vpvs
    terms = np.broadcast_arrays(0, 2 * (sin2_j - cross), sin2_j - cross - 0.5)
    return np.asarray(np.stack(terms, axis=-1) * (sin_i / cos_j)[..., None])


#: At small angles, a coefficient changes as this power of sin i.
SLOPE_POWER = {"pp": 2, "ps": 1}


def linear_reflectivity(upper: Rock, lower: Rock, angle: ArrayLike) -> Coefficients:
    """Coefficients to first order in a = Δα/α, b = Δβ/β and r = Δρ/ρ.

    The arguments are those of `zoeppritz`. With i and j the P and S angles in the mean of the
    two rocks, and g = β/α:

        Rpp = a/(2 cos²i) − 4 sin²j b + (1/2 − 2 sin²j) r
        Rps = −sin i/(2 cos j) [(1 − 2 sin²j + 2g cos i cos j) r − 4 (sin²j − g cos i cos j) b]
        Rss = −(1/2 − 2 sin²j) r − (1/(2 cos²j) − 4 sin²j) b

    They hold for small contrasts well short of the critical angle, and are NaN past it.
    """
    p = incidence_sine(angle) / upper.vp
    p = np.where(p * lower.vp < 1, p, np.nan)
    vp, vs = (upper.vp + lower.vp) / 2, (upper.vs + lower.vs) / 2
    a = relative_change(upper.vp, lower.vp)
    b = relative_change(upper.vs, lower.vs)
    r = relative_change(upper.rho, lower.rho)
    sin_i, sin2_j = p * vp, (p * vs) ** 2
    contrasts = np.stack(np.broadcast_arrays(a, b, r), axis=-1)
    return Coefficients(
        pp=np.sum(pp_rows(sin_i, vp / vs) * contrasts, axis=-1),
        ps=np.sum(ps_rows(sin_i, vp / vs) * contrasts, axis=-1),
        ss=-(0.5 - 2 * sin2_j) * r - (0.5 / (1 - sin2_j) - 4 * sin2_j) * b,
    )
