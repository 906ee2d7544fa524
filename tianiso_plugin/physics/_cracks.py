"""A VTI rock whose cracks close under pressure (Pervukhina et al., 2011, as given by Spikes)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._stiffness import Moduli, Stiffness


class Compliances(NamedTuple):
    """Voigt compliances in 1/Pa, for engineering shear strain: s44 = 1/c44."""

    s11: Array
    s33: Array
    s13: Array
    s44: Array
    s66: Array

    @property
    def s12(self) -> Array:
        return np.asarray(self.s11 - self.s66 / 2)

    def plus(self, other: "Compliances", times: Array | float) -> "Compliances":
        return Compliances(*(own + times * more for own, more in zip(self, other, strict=True)))


def compliances(rock: Stiffness | Moduli) -> Compliances:
    """The inverse of a rock's 6×6 stiffness matrix."""
    biaxial = rock.c11 - rock.c66
    determinant = biaxial * rock.c33 - rock.c13**2
    s11 = (rock.c33 / determinant + 1 / rock.c66) / 4
    return Compliances(
        s11, biaxial / determinant, -rock.c13 / (2 * determinant), 1 / rock.c44, 1 / rock.c66
    )


def stiffnesses(s: Compliances, rho: Array) -> Moduli:
    """The inverse of `compliances`."""
    biaxial, c66 = s.s11 - s.s66 / 4, 1 / s.s66
    determinant = biaxial * s.s33 - s.s13**2
    c11 = s.s33 / (4 * determinant) + c66
    return Moduli(c11, biaxial / determinant, -s.s13 / (2 * determinant), 1 / s.s44, c66, rho)


def open_cracks(b: Array, eta: Array) -> Compliances:
    """The compliance that cracks add at zero pressure, for each unit of snBT."""
    return Compliances(
        (14 + 4 * eta + b * (21 + 3 * eta)) / 105,
        (14 + 6 * eta + b * (21 + 15 * eta)) / 105,
        (b - 1) * (7 + 3 * eta) / 105,
        (42 + 16 * eta + b * (28 + 12 * eta)) / 105,
        (42 + 10 * eta + b * (28 + 4 * eta)) / 105,
    )


class Cracked(NamedTuple):
    """The numbers of a `CrackedRock`, unchecked: for a fit's trial values."""

    closed: Moduli
    snbt: Array
    b: Array
    eta: Array
    pc: Array

    def at(self, pressure: Array) -> Moduli:
        still_open = self.snbt * np.exp(-pressure / self.pc)
        total = compliances(self.closed).plus(open_cracks(self.b, self.eta), still_open)
        return stiffnesses(total, self.closed.rho)


@dataclass(frozen=True, init=False, eq=False)
class CrackedRock:
    """Rocks whose compliance at the effective pressure P is S0 + snBT exp(−P/Pc) G(B, η).

    `closed` is the rock with every crack shut, whose compliance is S0. `snbt`, in 1/Pa, is the
    crack area per volume times the tangential crack compliance. `b` is the ratio of normal to
    tangential crack compliance. Crack normals have a density 1 + `eta` cos²θ about the symmetry
    axis. `pc`, in Pa, is the pressure that shuts all but 1/e of the cracks. All broadcast.

    It holds for cracks that do not interact, under a pressure that is the same from all sides.
    """

    closed: Stiffness
    snbt: Array
    b: Array
    eta: Array
    pc: Array

    def __init__(
        self, closed: Stiffness, *, snbt: ArrayLike, b: ArrayLike, eta: ArrayLike, pc: ArrayLike
    ) -> None:
        object.__setattr__(self, "closed", closed)
        for name, given in {"snbt": snbt, "b": b, "eta": eta, "pc": pc}.items():
            values = np.asarray(given, float)
            if np.any(np.isinf(values) | (values <= 0 if name == "pc" else values < 0)):
                least = "above zero" if name == "pc" else "zero or more"
                raise InputError(f"A cracked rock's {name} must be finite, and {least}.")
            object.__setattr__(self, name, values)

    def excess_compliance(self, pressure: ArrayLike) -> Compliances:
        """What the cracks that are open at an effective pressure, in Pa, add to S0."""
        still_open = self.snbt * np.exp(-_compressive(pressure) / self.pc)
        return Compliances(*(still_open * part for part in open_cracks(self.b, self.eta)))

    def at(self, pressure: ArrayLike) -> Stiffness:
        """The rock at an effective pressure, in Pa."""
        cracked = Cracked(self.closed.moduli, self.snbt, self.b, self.eta, self.pc)
        return Stiffness(**cracked.at(_compressive(pressure))._asdict())


def _compressive(pressure: ArrayLike) -> Array:
    values = np.asarray(pressure, float)
    if np.any(values < 0):
        raise InputError("An effective pressure must be zero or more: compression is positive.")
    return values
