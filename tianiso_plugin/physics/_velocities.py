"""Plane waves and rays in a VTI solid.

Angles are in degrees, from the symmetry axis, which points down, towards +x. Rocks and angles
broadcast together. Shear modes are named by polarisation, since their speeds cross.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._stiffness import Moduli, Stiffness

Mode = Literal["qP", "qSV", "SH"]
MODES: tuple[Mode, ...] = ("qP", "qSV", "SH")

#: A cusp that fits between two of these phase angles spans less than 0.001° of ray angle.
_CUSP_SEARCH = np.linspace(0, np.pi / 2, 181)


@dataclass(frozen=True, eq=False)
class Wave:
    """Plane waves of one mode, and the rays that carry their energy. Speeds are in m/s.

    `phase_angle` is that of the wavefront's normal. `polarisation` is that of the motion, from
    0 to 180°; it is NaN for SH, which moves along y.
    """

    phase_angle: Array
    phase_velocity: Array
    ray_angle: Array
    group_velocity: Array
    polarisation: Array


class Velocity(NamedTuple):
    """A direction in degrees, and a speed in m/s."""

    angle: Array
    speed: Array


def phase_to_group(phase_angle: ArrayLike, speed: ArrayLike, derivative: ArrayLike) -> Velocity:
    """The ray angle θ + atan(v'/v) and group speed √(v² + v'²), with v' = dv/dθ per radian."""
    lean = np.arctan(np.divide(derivative, speed))
    return Velocity(np.add(phase_angle, np.degrees(lean)), np.divide(speed, np.cos(lean)))


def group_to_phase(ray_angle: ArrayLike, speed: ArrayLike, derivative: ArrayLike) -> Velocity:
    """The phase angle ψ − atan(U'/U) and speed U²/√(U² + U'²), with U' = dU/dψ per radian."""
    lean = np.arctan(np.divide(derivative, speed))
    return Velocity(np.subtract(ray_angle, np.degrees(lean)), np.multiply(speed, np.cos(lean)))


def mode_sign(mode: str) -> int:
    """The sign of the root in the Christoffel equation's solution, and 0 for SH."""
    if mode not in MODES:
        raise InputError(f"The mode must be qP, qSV or SH, not {mode!r}.")
    return {"qP": 1, "qSV": -1, "SH": 0}[mode]


def wave_modulus(rock: Moduli, theta: Array, mode: str) -> tuple[Array, Array, Array]:
    """ρv², and its first two derivatives by the phase angle `theta`, which is in radians."""
    c11, c33, c13, c44, c66, _ = rock
    u, sine = np.cos(2 * theta), np.sin(2 * theta)
    if sign := mode_sign(mode):
        tilt, coupling = c44 - (c11 + c33) / 2, (c13 + c44) ** 2
        split = (c11 - c33) / 2 + tilt * u
        root = np.sqrt(split**2 + coupling * sine**2)
        # Where qP and qSV touch, the speeds have no derivative.
        with np.errstate(divide="ignore", invalid="ignore"):
            root_u = (split * tilt - coupling * u) / root
            by_uu = sign * (tilt**2 - coupling - root_u**2) / (2 * root)
        value = ((c11 + c33) / 2 + c44 + (c33 - c11) / 2 * u + sign * root) / 2
        by_u = ((c33 - c11) / 2 + sign * root_u) / 2
    else:
        value, by_u, by_uu = (c66 + c44 + (c44 - c66) * u) / 2, (c44 - c66) / 2, np.zeros(())
    return value, -2 * sine * by_u, 4 * sine**2 * by_uu - 4 * u * by_u


def _ray_angle(rock: Moduli, theta: Array, mode: str) -> Array:
    value, slope, _ = wave_modulus(rock, theta, mode)
    return np.asarray(theta + np.arctan(slope / (2 * value)))


def wave_at(rock: Moduli, theta: Array, mode: str) -> Wave:
    """`plane_wave` for unchecked moduli, and a phase angle in radians."""
    value, slope, _ = wave_modulus(rock, theta, mode)
    speed = np.sqrt(value / rock.rho)
    ray = phase_to_group(np.degrees(theta), speed, speed * slope / (2 * value))
    along = np.arctan2(
        (rock.c13 + rock.c44) * np.sin(2 * theta),
        (rock.c33 - rock.c44) * np.cos(theta) ** 2 - (rock.c11 - rock.c44) * np.sin(theta) ** 2,
    )
    polarisation = (np.degrees(along / 2) + {"qP": 0, "qSV": 90, "SH": np.nan}[mode]) % 180
    parts = np.degrees(theta), speed, ray.angle, ray.speed, polarisation
    return Wave(*(np.array(part) for part in np.broadcast_arrays(*parts)))


def modulus_weights(rock: Moduli, theta: Array, mode: str) -> Array:
    """The derivatives of ρv² by c11, c33, c13, c44 and c66, on a new last axis.

    Weighted by them, the stiffnesses sum to ρv². `theta` is the phase angle in radians.
    """
    wave = wave_at(rock, theta, mode)
    s, k = (f(np.radians(wave.phase_angle)) for f in (np.sin, np.cos))
    if mode == "SH":
        return np.stack([0 * s, 0 * s, 0 * s, k**2, s**2], -1)
    x, z = (f(np.radians(wave.polarisation)) for f in (np.sin, np.cos))
    return np.stack(
        [(s * x) ** 2, (k * z) ** 2, 2 * s * k * x * z, (k * x + s * z) ** 2, 0 * s], -1
    )


def plane_wave(rock: Stiffness, phase_angle: ArrayLike, mode: Mode = "qP") -> Wave:
    """The exact speeds, ray angle and polarisation of the wave with a given phase angle θ.

    ρv² is an eigenvalue of the Christoffel matrix, and the polarisation its eigenvector. With
    v' = dv/dθ, the group speed is √(v² + v'²) and the ray angle θ + atan(v'/v).
    """
    return wave_at(rock.moduli, np.radians(np.asarray(phase_angle, float)), mode)


def phase_velocity(rock: Stiffness, phase_angle: ArrayLike, mode: Mode = "qP") -> Array:
    """The speed, in m/s, of a plane wave whose normal is at `phase_angle`."""
    value = wave_modulus(rock.moduli, np.radians(np.asarray(phase_angle, float)), mode)[0]
    return np.asarray(np.sqrt(value / rock.rho))


def root_between(function: Callable[..., Array], low: Array, high: Array, *args: Array) -> Array:
    """Elementwise, the x at which function(x, *args) is zero; NaN unless the ends bracket it."""
    from scipy.optimize.elementwise import find_root

    with np.errstate(invalid="ignore", divide="ignore"):
        found = find_root(function, (low, high), args=args, tolerances={"xatol": 1e-14})
    return np.where(found.success, found.x, np.nan)


def cusp_angles(rock: Moduli) -> Array:
    """The phase angles, in radians, of qSV's cusp tips in one quadrant: two, or NaN for each less.

    There the slowness curve has an inflection, and a quartic has at most eight.
    """

    def curvature(theta: Array, *moduli: Array) -> Array:
        value, slope, bend = wave_modulus(Moduli(*moduli), theta, "qSV")
        return np.asarray(1 + bend / (2 * value) - (slope / (2 * value)) ** 2)

    moduli = [np.asarray(part)[..., None] for part in rock]
    turns = np.diff(curvature(_CUSP_SEARCH, *moduli) < 0)
    if not turns.any():
        return np.full((*turns.shape[:-1], 2), np.nan)
    first = np.argsort(~turns, kind="stable")[..., :2]
    return root_between(curvature, _CUSP_SEARCH[first], _CUSP_SEARCH[first + 1], *moduli)


def cusps(rock: Stiffness) -> Wave:
    """The tips of the qSV wavefront's cusps, where v + v'' = 0, for phase angles of 0 to 90°.

    A last axis of two is added, with NaN where there are fewer tips. A cusp about an axis has
    one tip here, whose ray angle is beyond that axis, and the other in the next quadrant.
    """
    return wave_at(rock[..., None].moduli, cusp_angles(rock.moduli), "qSV")


def ray_phase_angles(rock: Moduli, psi: Array, mode: str, tips: Array | None = None) -> Array:
    """Along a new last axis, each phase angle whose ray angle is `psi`, the fastest first.

    Both are in radians. The axis is as long as the most that any ray has, and NaN fills it.
    `tips` are the rock's `cusp_angles`, if they are at hand.
    """
    turns = np.round(psi / np.pi) * np.pi
    side = np.where(psi < turns, -1, 1)[..., None]
    folded = np.abs(psi - turns)[..., None]
    moduli = Moduli(*(np.asarray(part)[..., None] for part in rock))
    edges = np.array([-0.1, np.pi / 2 + 0.1])
    if mode == "qSV" and tips is None:
        tips = cusp_angles(rock)
    if tips is not None and np.isfinite(tips).any():
        # Between tips the ray angle is monotonic, so each stretch holds at most one arrival.
        tips = np.sort(np.where(np.isnan(tips), np.pi / 4 + 0.01, tips))
        ends = np.ones_like(tips[..., :1]) * np.pi
        edges = np.concatenate(
            [-ends / 2, -tips[..., ::-1], tips, ends - tips[..., ::-1], ends], -1
        )

    def miss(theta: Array, target: Array, *parts: Array) -> Array:
        return np.asarray(_ray_angle(Moduli(*parts), theta, mode) - target)

    theta = root_between(miss, edges[..., :-1], edges[..., 1:], folded, *moduli)
    theta[..., 1:][np.diff(theta) == 0] = np.nan
    with np.errstate(invalid="ignore"):
        slowness = np.cos(folded - theta) / np.sqrt(wave_modulus(moduli, theta, mode)[0])
    most = max(int(np.isfinite(theta).sum(-1).max(initial=0)), 1)
    theta = np.take_along_axis(theta, np.argsort(slowness)[..., :most], -1)
    return np.asarray(turns[..., None] + side * theta)


def arrivals(rock: Stiffness, ray_angle: ArrayLike, mode: Mode = "qP") -> Wave:
    """Every wave whose energy travels along a ray, on a new last axis, the fastest first.

    qP and SH have one. Inside a cusp qSV has three, and the rays outside are filled with NaN.
    """
    theta = ray_phase_angles(rock.moduli, np.radians(np.asarray(ray_angle, float)), mode)
    return wave_at(rock[..., None].moduli, theta, mode)


def group_velocity(rock: Stiffness, ray_angle: ArrayLike, mode: Mode = "qP") -> Array:
    """The speed, in m/s, of the first arrival along a ray: distance over traveltime."""
    return arrivals(rock, ray_angle, mode).group_velocity[..., 0]


def vertical_slowness(rock: Stiffness, horizontal_slowness: ArrayLike, mode: Mode = "qP") -> Array:
    """The vertical slowness q of the wave with horizontal slowness p. Both are in s/m.

    For SH, q² = (ρ − c66 p²)/c44. For qP and qSV, q² is the lesser and the greater root of

        c33 c44 q⁴ + [g p² − ρ (c33 + c44)] q² + (c11 p² − ρ)(c44 p² − ρ) = 0,

    with g = c11 c33 + c44² − (c13 + c44)². The result is complex, and of the two signs has
    Im q ≥ 0, so that exp[iω(px + qz − t)] dies away downwards. A wave that travels has q real.
    """
    p2 = np.square(np.asarray(horizontal_slowness, float)) + 0j
    q = np.sqrt(squared_vertical_slowness(rock.moduli, p2, mode)[0])
    return np.where(q.imag < 0, -q, q)


def squared_vertical_slowness(rock: Moduli, p2: Array, mode: str) -> tuple[Array, Array]:
    """q², and its derivative by p². They are complex only if `p2` is."""
    c11, c33, c13, c44, c66, rho = rock
    if not (sign := mode_sign(mode)):
        return (rho - c66 * p2) * (1 / c44), -c66 / c44
    g = c11 * c33 + c44**2 - (c13 + c44) ** 2
    b = g * p2 - rho * (c33 + c44)
    with np.errstate(divide="ignore", invalid="ignore"):
        root = sign * np.sqrt(b**2 - 4 * c33 * c44 * (c11 * p2 - rho) * (c44 * p2 - rho))
        q2 = -(b + root) / (2 * c33 * c44)
        return q2, (g * q2 + 2 * c11 * c44 * p2 - rho * (c11 + c44)) / root
