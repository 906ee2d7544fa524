"""The period equation of a fluid-filled hole along the axis of a VTI rock.

Fields vary as exp(i(kz − ωt)). The rock meets the fluid through one number, the pressure on the
wall over its radial displacement. Real k and ω are taken as a trapped wave, in real arithmetic.
"""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._stiffness import Stiffness


@dataclass(frozen=True, init=False, eq=False)
class Borehole:
    """Round holes full of fluid, around a rigid, centred tool, broadcast to one shape.

    Radii are in m, `fluid_velocity` in m/s and `fluid_density` in kg/m³. NaN marks a missing value.
    """

    radius: Array
    fluid_velocity: Array
    fluid_density: Array
    tool_radius: Array

    def __init__(
        self,
        *,
        radius: ArrayLike,
        fluid_velocity: ArrayLike,
        fluid_density: ArrayLike,
        tool_radius: ArrayLike = 0.0,
    ) -> None:
        given = (radius, fluid_velocity, fluid_density, tool_radius)
        arrays = np.broadcast_arrays(*(np.asarray(x, float) for x in given))
        for field, values in zip(fields(self), arrays, strict=True):
            if field.name != "tool_radius" and np.any((values <= 0) | np.isinf(values)):
                raise InputError(f"A borehole's {field.name} must be positive and finite.")
            object.__setattr__(self, field.name, values)
        if np.any((self.tool_radius < 0) | (self.tool_radius >= self.radius)):
            raise InputError("A tool's radius must be zero or more, and less than the hole's.")


class Medium(NamedTuple):
    """A rock and its hole as arrays of one shape, unchecked, so that any one can be varied."""

    c11: Array
    c13: Array
    c33: Array
    c44: Array
    c66: Array
    rho: Array
    fluid_modulus: Array
    fluid_density: Array
    radius: Array
    tool_radius: Array

    @classmethod
    def of(cls, rock: Stiffness, hole: Borehole) -> "Medium":
        solid = (rock.c11, rock.c13, rock.c33, rock.c44, rock.c66, rock.rho)
        fluid = (hole.fluid_density * hole.fluid_velocity**2, hole.fluid_density)
        return cls(*np.broadcast_arrays(*solid, *fluid, hole.radius, hole.tool_radius))

    def at(self, index: Any) -> "Medium":
        return Medium(*(values[index] for values in self))

    def spread(self, other: ArrayLike) -> tuple["Medium", Array]:
        """This and another array, broadcast together."""
        *own, last = np.broadcast_arrays(*self, np.asarray(other))
        return Medium(*own), last

    def with_fluid_velocity(self, velocity: ArrayLike) -> "Medium":
        return self._replace(fluid_modulus=self.fluid_density * np.square(velocity))

    @property
    def fluid_velocity(self) -> Array:
        return np.asarray(np.sqrt(self.fluid_modulus / self.fluid_density))

    @property
    def largest_c66(self) -> Array:
        """The c66 at which the rock stops being stable."""
        return np.asarray(self.c11 - self.c13**2 / self.c33)


def fastest_trapped(medium: Medium) -> Array:
    """The speed above which a wave radiates into the rock, or resonates across the fluid.

    In the rock it is the vertical S speed, unless the qSV slowness surface bulges beyond that.
    """
    c11, c13, c33, c44 = medium[:4]
    coupling = (c13 + c44) ** 2
    # Where the two radial wavenumbers meet: a quadratic in ρv², of which this is the upper root.
    total, rate = c11 * c33 + c44**2 - coupling, c11 + c44
    a, b = (c11 - c44) ** 2, 2 * c11 * c44 * (c33 + c44) - total * rate
    c = total**2 - 4 * c11 * c33 * c44**2
    with np.errstate(invalid="ignore", divide="ignore"):
        meeting = -c / (b + np.sqrt(b**2 - a * c))
        modulus = np.where(c11 * (c33 - c44) >= coupling, c44, meeting)
        return np.asarray(np.minimum(np.sqrt(modulus / medium.rho), medium.fluid_velocity))


def _decay(squared: Array, radius: Array, leaky: bool) -> Array:
    """K0(qR) / (q K1(qR)), for the radial wavenumber q of one partial wave in the rock."""
    q = np.sqrt(squared)
    if not np.iscomplexobj(q):
        return np.asarray(scipy.special.k0e(q * radius) / (q * scipy.special.k1e(q * radius)))
    if leaky:
        q = np.where(squared.real < 0, -1j * np.sqrt(-squared), q)
    return np.asarray(scipy.special.kve(0, q * radius) / (q * scipy.special.kve(1, q * radius)))


def wall_stiffness(medium: Medium, omega: Array, k: Array, *, leaky: bool = False) -> Array:
    """The pressure on a wall that is free of shear, over its radial displacement, in Pa/m.

    With `leaky`, a partial wave that travels goes outwards, even if it then grows with distance.
    """
    c11, c13, c33, c44 = medium[:4]
    inertia, k2 = medium.rho * omega**2, k**2
    shear, axial = c44 * k2 - inertia, c33 * k2 - inertia
    mean = (c11 * axial + c44 * shear - (c13 + c44) ** 2 * k2) / (2 * c11 * c44)
    product = shear * axial / (c11 * c44)
    mean, product, radius = np.broadcast_arrays(mean, product, medium.radius)
    gap = mean**2 - product

    def terms(mean: Array, product: Array, half: Array, radius: Array) -> Array:
        """The mean of the two partial waves' decays, and their divided difference."""
        # The smaller root comes from the product, since a difference would lose its digits.
        larger = mean + np.where((mean.conj() * half).real < 0, -half, half)
        smaller = product / larger
        first = _decay(larger, radius, leaky)
        conjugate = np.iscomplexobj(half) and not np.iscomplexobj(mean)
        second = first.conj() if conjugate else _decay(smaller, radius, leaky)
        middle, equal = (first + second) / 2, np.abs(larger - smaller) < 1e-5 * np.abs(mean)
        slope = (first - second) / np.where(equal, 1, larger - smaller)
        return np.stack([middle, np.where(equal, radius * (middle**2 - 1 / mean) / 2, slope)])

    with np.errstate(invalid="ignore", divide="ignore"):
        found = terms(mean, product, np.sqrt(gap), radius)
        if not np.iscomplexobj(gap) and (pair := gap < 0).any():
            # The two are conjugate, as is usual where δ > ε, and what they give is still real.
            half = 1j * np.sqrt(-gap[pair])
            found[:, pair] = terms(mean[pair], product[pair], half, radius[pair]).real
    coupled = axial * k2 - (c13 * k2 + inertia) ** 2 / c11
    dynamic = -inertia * found[0] - (coupled - inertia * mean) * found[1]
    return np.asarray(2 * medium.c66 / medium.radius + dynamic)


def scaled_bessel(x: Array) -> tuple[Array, Array, Array, Array]:
    """I0 and I1 over exp(Re x), and K0 and K1 times exp(x)."""
    if np.iscomplexobj(x):
        return (
            scipy.special.ive(0, x),
            scipy.special.ive(1, x),
            scipy.special.kve(0, x),
            scipy.special.kve(1, x),
        )
    return scipy.special.i0e(x), scipy.special.i1e(x), scipy.special.k0e(x), scipy.special.k1e(x)


def fluid_wavenumber(medium: Medium, omega: Array, k: Array) -> Array:
    """The radial wavenumber in the fluid, f = √(k² − ω²/vf²)."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.sqrt(k**2 - omega**2 * medium.fluid_density / medium.fluid_modulus))


def fluid_stiffness(medium: Medium, omega: Array, f: Array) -> Array:
    """The same ratio as `wall_stiffness`, for the fluid around the tool. A mode has both equal."""
    i0, i1, k0, k1 = scaled_bessel(f * medium.radius)
    with np.errstate(invalid="ignore", divide="ignore"):
        if np.any(medium.tool_radius > 0):
            _, tool_i1, _, tool_k1 = scaled_bessel(f * medium.tool_radius)
            annulus = f * (medium.radius - medium.tool_radius)
            tool = tool_i1 / tool_k1 * np.exp(-annulus - annulus.real)
            tool = np.where(medium.tool_radius > 0, tool, 0)
            i0, i1 = i0 + tool * k0, i1 - tool * k1
        return np.asarray(medium.fluid_density * omega**2 * i0 / (f * i1))


def period_equation(medium: Medium, omega: Array, k: Array) -> Array:
    """F, which is zero for a trapped mode. It is NaN for a wave too fast to be trapped."""
    fluid = fluid_stiffness(medium, omega, fluid_wavenumber(medium, omega, k))
    return np.asarray(wall_stiffness(medium, omega, k) / fluid - 1)


def direct_c66(medium: Medium, omega: Array, k: Array) -> Array:
    """The c66 that makes k a trapped root. The period equation is linear in it."""
    fluid = fluid_stiffness(medium, omega, fluid_wavenumber(medium, omega, k))
    return np.asarray(medium.c66 + medium.radius / 2 * (fluid - wall_stiffness(medium, omega, k)))
