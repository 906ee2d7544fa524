"""Karrenbach's two linear inversions of straight rays through one VTI medium.

Each takes, for every ray, the name of its mode, its angle from the vertical in degrees and its
group speed in m/s. Stiffnesses come back by name, in Pa, and NaN where the rays do not tell them.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ..physics._stiffness import MODULI
from ..physics._velocities import MODES, Velocity, group_to_phase, mode_sign

#: The degree of 1/U² in cos 2ψ. For SH, whose wavefront is an ellipse, it is exact.
_DEGREES = {"qP": 4, "qSV": 4, "SH": 1}


def _rays(mode: ArrayLike, ray_angle: ArrayLike, speed: ArrayLike) -> tuple[Array, Array, Array]:
    modes, angles, speeds = (np.ravel(x) for x in np.broadcast_arrays(mode, ray_angle, speed))
    for name in set(modes.tolist()):
        mode_sign(name)
    return modes, angles, speeds


def _phase_curve(ray_angle: Array, speed: Array, degree: int) -> Velocity | None:
    """Phase angles and speeds by way of a smooth curve, since differences would amplify noise."""
    psi = np.radians(ray_angle)
    u = np.cos(2 * psi)
    if (degree := min(degree, np.unique(u.round(6)).size - 1)) < 1:
        return None
    curve = np.polynomial.Polynomial.fit(u, speed**-2.0, degree, full=True)[0]
    if np.any((square := curve(u)) <= 0):
        return None
    return group_to_phase(ray_angle, square**-0.5, np.sin(2 * psi) * curve.deriv()(u) / square**1.5)


def _solve(rows: Array) -> tuple[dict[str, float], float]:
    """Least squares on rows of five coefficients and a right side, and its condition number."""
    rows = rows[np.isfinite(rows).all(-1)]
    if not rows.size:
        return dict.fromkeys(MODULI, np.nan), np.nan
    left, singular, right = np.linalg.svd(rows[:, :5], full_matrices=False)
    rank = np.count_nonzero(singular > 1e-10 * singular[0])
    solution = right[:rank].T @ (left[:, :rank].T @ rows[:, 5] / singular[:rank])
    solution[np.sum(right[:rank] ** 2, axis=0) < 1 - 1e-9] = np.nan
    return dict(zip(MODULI, solution.tolist(), strict=True)), singular[0] / singular[rank - 1]


def polarisation_stiffness(
    mode: ArrayLike,
    ray_angle: ArrayLike,
    group_velocity: ArrayLike,
    polarisation: ArrayLike,
    rho: float,
) -> dict[str, float]:
    """Solve the Christoffel equation, which is linear in the stiffnesses once the motion is known.

    With s, k the sine and cosine of the phase angle, and x, z those of the polarisation:

        X: c11 s² x + c13 s k z + c44 (k² x + s k z) = ρv² x
        Z: c33 k² z + c13 s k x + c44 (s² z + s k x) = ρv² z
        Y: c66 s² + c44 k² = ρv²   (SH)

    `c11` to `c66` and `condition_number` are those of all rows together. The three systems,
    solved apart, give the cross-checks `c13_x`, `c13_z`, `c44_x`, `c44_z` and `c44_y`. No ray may
    lie in or beyond a cusp. One whose polarisation is NaN still helps to find phase speeds.
    """
    modes, angles, speeds = _rays(mode, ray_angle, group_velocity)
    theta, modulus = np.full((2, modes.size), np.nan)
    for name in MODES:
        rays = modes == name
        if rays.any() and (phase := _phase_curve(angles[rays], speeds[rays], _DEGREES[name])):
            theta[rays], modulus[rays] = np.radians(phase.angle), rho * phase.speed**2
    s, k, zero, is_sh = np.sin(theta), np.cos(theta), np.zeros(modes.size), modes == "SH"
    x, z = (f(np.radians(np.ravel(polarisation))) for f in (np.sin, np.cos))
    systems = {
        "x": np.c_[s * s * x, zero, s * k * z, k * (k * x + s * z), zero, modulus * x][~is_sh],
        "z": np.c_[zero, k * k * z, s * k * x, s * (k * x + s * z), zero, modulus * z][~is_sh],
        "y": np.c_[zero, zero, zero, k * k, s * s, modulus][is_sh],
    }
    found, condition = _solve(np.vstack(list(systems.values())))
    for axis, rows in systems.items():
        apart = _solve(rows)[0]
        found |= {f"{c}_{axis}": apart[c] for c in (("c44",) if axis == "y" else ("c13", "c44"))}
    return found | {"condition_number": float(condition)}


def fit_ellipse(ray_angle: Array, speed: Array) -> Array:
    """Mx and Mz of 1/U² = Mx sin²ψ + Mz cos²ψ, in s²/m², on a first axis; NaN if rays are few."""
    psi = np.radians(ray_angle)
    design = np.c_[np.sin(psi) ** 2, np.cos(psi) ** 2]
    if np.unique(design[:, 1].round(9)).size < 2:
        return np.full((2, *speed.shape[:-1]), np.nan)
    return np.asarray(np.linalg.pinv(design) @ (speed**-2.0).T)


def _positive(value: Array) -> Array:
    return np.where(np.real(value) > 0, value, np.nan)


def ellipse_stiffness(
    ellipses: dict[str, Array], rho: float, c33: float | None = None
) -> dict[str, Any]:
    """The stiffnesses from each mode's Mx and Mz. See `paraxial_stiffness`."""
    with np.errstate(invalid="ignore"):
        (c11, p_down), (c44, sv_down), (c66, c44_sh) = (rho / _positive(ellipses[m]) for m in MODES)
        c44 = np.where(np.isnan(c44), c44_sh, c44)
        coupling, gap = _positive(p_down - c44), _positive(c11 - c44)
        found = {
            "c11": c11,
            "c33": sv_down + coupling,
            "c13": np.sqrt(coupling * gap) - c44,
            "c44": c44,
            "c66": c66,
            "c44_sh": c44_sh,
        }
        if c33 is not None:
            found["c13_checkshot"] = np.sqrt(_positive(c33 - sv_down) * gap) - c44
    return {name: value[()] for name, value in found.items()}


def paraxial_stiffness(
    mode: ArrayLike,
    ray_angle: ArrayLike,
    group_velocity: ArrayLike,
    rho: float,
    *,
    c33: float | None = None,
) -> dict[str, Any]:
    """Read the stiffnesses from an ellipse, 1/U² = Mx sin²ψ + Mz cos²ψ, fitted to each mode.

    It holds for rays near the horizontal. With E = (c13 + c44)²/(c11 − c44), ρ/Mx and ρ/Mz are
    c11 and c44 + E for qP, c44 and c33 − E for qSV, and c66 and c44 for SH. The last is the
    cross-check `c44_sh`, and a `c33` from a checkshot gives another, `c13_checkshot`. What needs
    a negative M or a negative radicand is NaN. Complex speeds give complex stiffnesses.
    """
    modes, angles, speeds = _rays(mode, ray_angle, group_velocity)
    ellipses: dict[str, Array] = {
        name: fit_ellipse(angles[modes == name], speeds[modes == name]) for name in MODES
    }
    return ellipse_stiffness(ellipses, rho, c33)
