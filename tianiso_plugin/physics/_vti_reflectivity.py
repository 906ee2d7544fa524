"""Plane-wave reflection between VTI solids, with the signs of Aki and Richards."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ._contrasts import relative_change
from ._reflectivity import ExactCoefficients, incidence_sine
from ._stiffness import Moduli, Stiffness, moduli_from_thomsen
from ._velocities import squared_vertical_slowness, wave_modulus


class _Downgoing(NamedTuple):
    """A wave's vertical slowness, its unit displacement, and its tractions over iω."""

    q: Array
    x: Array
    z: Array
    normal: Array
    shear: Array


def _downgoing(rock: Moduli, p: Array, mode: str) -> _Downgoing:
    q = np.sqrt(squared_vertical_slowness(rock, p**2, mode)[0])
    q = np.where(q.imag < 0, -q, q)
    coupling, sign = (rock.c13 + rock.c44) * p * q, 1 if mode == "qP" else -1
    # Each row of the Christoffel equation gives the polarisation, but for where it vanishes.
    x = coupling + sign * (rock.rho - rock.c44 * p**2 - rock.c33 * q**2)
    z = sign * coupling + rock.rho - rock.c11 * p**2 - rock.c44 * q**2
    size = np.sqrt(x**2 + z**2)
    x, z = x / size, z / size
    return _Downgoing(q, x, z, rock.c13 * p * x + rock.c33 * q * z, rock.c44 * (q * x + p * z))


def _slowness(rock: Moduli, sine: Array) -> Array:
    return np.asarray(sine / np.sqrt(wave_modulus(rock, np.arcsin(sine), "qP")[0] / rock.rho))


def at_slowness(upper: Moduli, lower: Moduli, p: Array) -> ExactCoefficients:
    """Turning a wave upside down keeps x and the normal traction, and reverses the other two. So
    the four conditions split into X₁(I + R) = X₂T and Y₁(I − R) = Y₂T, each of 2 × 2."""

    def matrices(rock: Moduli) -> Array:
        waves = [_downgoing(rock, p + 0j, mode) for mode in ("qP", "qSV")]
        parts = [
            [[getattr(w, n) for w in waves] for n in pair]
            for pair in (("x", "normal"), ("z", "shear"))
        ]
        return np.moveaxis(np.array(parts), (1, 2), (-2, -1))

    def inverse(m: Array) -> Array:
        turned = np.stack([m[..., 1, 1], -m[..., 0, 1], -m[..., 1, 0], m[..., 0, 0]], axis=-1)
        determinant = m[..., 0, 0] * m[..., 1, 1] - m[..., 0, 1] * m[..., 1, 0]
        return np.asarray(turned.reshape(m.shape) / determinant[..., None, None])

    p = p + 0 * (upper.c11 + lower.c11)
    with np.errstate(invalid="ignore"):  # Complex division warns of missing values.
        even, odd = inverse(matrices(upper)) @ matrices(lower)
        transmitted = 2 * inverse(even + odd)
    reflected = (even - odd) @ transmitted / 2
    return ExactCoefficients(
        reflected[..., 0, 0], reflected[..., 1, 0], reflected[..., 1, 1],
        transmitted[..., 0, 0], transmitted[..., 1, 0],
    )  # fmt: skip


def vti_reflectivity(upper: Stiffness, lower: Stiffness, angle: ArrayLike) -> ExactCoefficients:
    """Exact coefficients, for a qP wave whose phase angle in the upper rock is `angle` degrees.

    They are as those of `zoeppritz`, to which they reduce for isotropic rocks.
    """
    return at_slowness(upper.moduli, lower.moduli, _slowness(upper.moduli, incidence_sine(angle)))


def ruger(upper: Stiffness, lower: Stiffness, angle: ArrayLike) -> Array:
    """Rüger's PP coefficient, for small contrasts and weak anisotropy, at the phase angle i:

        Rpp = ΔZ/2Z + [Δα/α − (2β/α)² Δμ/μ + Δδ] sin²i/2 + [Δα/α + Δε] sin²i tan²i/2

    Z = ρα and μ = ρβ², with the vertical speeds. A contrast in δ thus looks like one in β.
    """
    sin2 = incidence_sine(angle) ** 2
    dvp = relative_change(upper.vp, lower.vp)
    shear = (2 * (upper.vs + lower.vs) / (upper.vp + lower.vp)) ** 2
    gradient = dvp - shear * relative_change(upper.c44, lower.c44) + lower.delta - upper.delta
    curvature = dvp + lower.epsilon - upper.epsilon
    intercept = relative_change(upper.rho * upper.vp, lower.rho * lower.vp)
    return np.asarray((intercept + gradient * sin2 + curvature * sin2**2 / (1 - sin2)) / 2)


def scaled_rock(vp: Array | float, vpvs: Array, thomsen: Array, rho: Array | float = 1.0) -> Moduli:
    """A rock with (ε, δ) for `thomsen`. δ is kept well above its least value."""
    delta = np.maximum(thomsen[1], -0.4 * (1 - vpvs**-2.0))
    return moduli_from_thomsen(vp, vp / vpvs, rho, thomsen[0], delta, 0.0)


def horizontal_slowness(sine: Array, vp: Array, vpvs: Array, thomsen: Array | None) -> Array:
    """Of a qP wave with the phase angle asin(`sine`). `thomsen` is (ε, δ), if there are any."""
    return np.asarray(
        (sine if thomsen is None else _slowness(scaled_rock(1.0, vpvs, thomsen), sine)) / vp
    )


def vti_rows(mode: str, sine: Array, vpvs: Array, thomsen: Array) -> Array:
    """The exact coefficient's derivatives (last axis) by Δα/α, Δβ/β, Δρ/ρ, Δε and Δδ.

    They are taken about a background of any strength of anisotropy. With u and e the displacement
    and strain of the incident and the reflected wave, and F the latter's vertical energy flux,
    R = (e₁·Δc·e₂ − Δρ u₁·u₂) / 2F(q₁ + q₂).
    """
    rock = scaled_rock(1.0, vpvs, thomsen)
    p = _slowness(rock, sine)
    down = _downgoing(rock, p, "qP")
    up = down if mode == "pp" else _downgoing(rock, p, "qSV")
    by_c11, by_c33 = p**2 * down.x * up.x, down.q * down.z * up.q * up.z
    by_c13 = p * (down.x * up.q * up.z + up.x * down.q * down.z)
    by_c44 = -down.shear * up.shear / rock.c44**2
    by_rho = down.z * up.z - down.x * up.x

    # (c13 + c44)² = (c33 − c44)(c33 (1 + 2δ) − c44), with c33 = 1.
    total, gap = rock.c13 + rock.c44, 1 - rock.c44
    other = total**2 / gap
    with_vp = rock.c11 * by_c11 + by_c33 + by_c13 * (other + gap * (other + rock.c44)) / (2 * total)
    with_vs = rock.c44 * (by_c44 - by_c13 * (1 + (other + gap) / (2 * total)))
    rows = [2 * with_vp, 2 * with_vs, with_vp + with_vs + by_rho, 2 * by_c11, by_c13 * gap / total]
    flux = up.x * up.shear + up.z * up.normal
    return np.asarray(np.stack(rows, axis=-1) / (2 * flux * (down.q + up.q))[..., None])
