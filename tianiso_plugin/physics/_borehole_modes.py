"""The roots of the borehole's period equation: the tube wave, and the modes that leak."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._borehole import (
    Borehole,
    Medium,
    fastest_trapped,
    fluid_stiffness,
    fluid_wavenumber,
    period_equation,
    wall_stiffness,
)
from ._stiffness import Stiffness

MODULI = ("c11", "c13", "c33", "c44", "c66", "fluid_modulus")


def _angular(frequency: ArrayLike) -> Array:
    hertz = np.asarray(frequency, float)
    if np.any((hertz <= 0) | np.isinf(hertz)):
        raise InputError("A borehole mode needs a frequency above zero.")
    return np.asarray(2 * np.pi * hertz)


def tube_wavenumber(medium: Medium, omega: Array) -> Array:
    """The trapped root, in rad/m, and NaN where there is none."""
    medium, omega = medium.spread(omega)
    least = omega / (fastest_trapped(medium) * (1 - 1e-10))
    trapped = period_equation(medium, omega, least) < 0

    # F is nearly linear in k², so that few steps are needed.
    def equation(ratio: Array, least: Array, omega: Array, *arrays: Array) -> Array:
        return period_equation(Medium(*arrays), omega, least * np.sqrt(ratio))

    k = np.full(omega.shape, np.nan)
    if trapped.any():
        arguments = (least[trapped], omega[trapped], *medium.at(trapped))
        from scipy.optimize import elementwise

        root = elementwise.find_root(
            equation, (1.0, 25.0), args=arguments, tolerances={"xrtol": 1e-12, "fatol": 1e-13}
        )
        k[trapped] = np.where(root.success, least[trapped] * np.sqrt(root.x), np.nan)
    return k


def sensitivities(medium: Medium, omega: Array, k: Array, names: Sequence[str]) -> dict[str, Array]:
    """(c/k) ∂k/∂c = −c F_c / (k F_k) at trapped roots k, for each named field c of the medium."""
    # A step must not carry a root that hugs the limit of trapping across it.
    step = np.minimum(1e-6, 0.01 * (k * fastest_trapped(medium) / omega - 1))

    def change(equation: Callable[[Array], Array]) -> Array:
        return np.asarray(equation(1 + step) - equation(1 - step))

    def with_scaled(name: str) -> Callable[[Array], Array]:
        value = getattr(medium, name)
        return lambda factor: period_equation(medium._replace(**{name: value * factor}), omega, k)

    along_k = change(lambda factor: period_equation(medium, omega, k * factor))
    return {name: -change(with_scaled(name)) / along_k for name in names}


def stoneley_velocity(rock: Stiffness, borehole: Borehole, frequency: ArrayLike) -> Array:
    """The phase velocity of the tube (Stoneley) wave in m/s, at `frequency` in Hz.

    The hole runs along the axis of an elastic, impermeable rock. The three arguments broadcast
    together. At low frequency, with hole and tool radii R and a,

        1/v² = 1/vf² + (ρf/c66) R²/(R² − a²)

    The result is NaN where the wave is not trapped, as at low frequency in very slow rock: see
    `leaky_wavenumber`.
    """
    omega = _angular(frequency)
    return np.asarray(omega / tube_wavenumber(Medium.of(rock, borehole), omega))


def stoneley_sensitivities(
    rock: Stiffness, borehole: Borehole, frequency: ArrayLike
) -> dict[str, Array]:
    """(c/k) ∂k/∂c of the trapped tube wave, for c11, c13, c33, c44, c66 and fluid_modulus.

    Frequency, in Hz, and both densities are held fixed. The six sum to −½ d ln k / d ln ω.
    """
    medium, omega = Medium.of(rock, borehole).spread(_angular(frequency))
    return sensitivities(medium, omega, tube_wavenumber(medium, omega), MODULI)


def complex_root(equation: Callable[[Array], Array], start: Array, reach: ArrayLike) -> Array:
    """Secant steps no longer than `reach`, on every element at once. NaN where they fail."""
    before, now = start * (1 + 1e-4), start
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        old = equation(before)
        for _ in range(60):
            new = equation(now)
            moving = np.abs(now - before) > 1e-11 * np.abs(now)
            if not moving.any():
                break
            step = np.where(moving, new * (now - before) / (new - old), 0)
            before, now, old = now, now - step / np.maximum(np.abs(step) / reach, 1), new
    return np.where(moving, np.nan, now)


def free_wall_wavenumber(medium: Medium, mode: int) -> Array:
    """The radial wavenumber of the fluid's `mode`-th resonance, were the wall free of pressure."""
    ratio = np.maximum(medium.tool_radius / medium.radius, 1e-6)

    def equation(x: Array, ratio: Array) -> Array:
        crossed = scipy.special.j0(x) * scipy.special.y1(x * ratio) - scipy.special.y0(
            x
        ) * scipy.special.j1(x * ratio)
        return np.asarray(crossed)

    spacing = np.pi / (1 - ratio)
    from scipy.optimize import elementwise

    root = elementwise.find_root(equation, ((mode - 0.9) * spacing, mode * spacing), args=(ratio,))
    return np.asarray(root.x / medium.radius)


def leaky_wavenumber(
    rock: Stiffness, borehole: Borehole, frequency: ArrayLike, *, mode: int = 0
) -> Array:
    """The complex wavenumber, in rad/m, of a mode that radiates into a slow rock.

    Mode 0 is the tube wave at low frequency, and 1, 2, ... are the leaky P modes, which slow
    towards the fluid's speed as `frequency`, in Hz, rises. The phase velocity is ω/Re k, and the
    attenuation Im k neper/m. The search starts from the mode's limit, of zero frequency or of a
    free wall, and gives NaN if it fails. Far from that limit it may end on another mode.
    """
    if mode < 0:
        raise InputError(f"The modes are numbered from 0, so there is no mode {mode}.")
    medium, omega = Medium.of(rock, borehole).spread(_angular(frequency))
    squared = (omega / medium.fluid_velocity) ** 2 + 0j
    if mode:
        start = np.sqrt(squared - free_wall_wavenumber(medium, mode) ** 2) + 0.1j
    else:
        open_share = 1 - (medium.tool_radius / medium.radius) ** 2
        start = np.sqrt(squared + omega**2 * medium.fluid_density / (medium.c66 * open_share))

    def equation(k: Array) -> Array:
        fluid = fluid_stiffness(medium, omega, fluid_wavenumber(medium, omega, k))
        return np.asarray(wall_stiffness(medium, omega, k, leaky=True) - fluid)

    return complex_root(equation, start, np.minimum(0.1 / medium.radius, 0.02 * np.abs(start)))
