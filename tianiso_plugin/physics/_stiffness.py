"""A transversely isotropic solid with a vertical axis (VTI)."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, divide
from .._errors import InputError

MODULI = ("c11", "c33", "c13", "c44", "c66")
THOMSEN = ("epsilon", "delta", "gamma")


class Moduli(NamedTuple):
    """The numbers of a `Stiffness`, unchecked: for a fit's trial values, or complex ones."""

    c11: Array
    c33: Array
    c13: Array
    c44: Array
    c66: Array
    rho: Array


def instabilities(c11: Array, c33: Array, c13: Array, c44: Array, c66: Array) -> dict[str, Array]:
    """Each condition for a positive strain energy, and where it is broken. NaN breaks none."""
    return {
        "c33 > 0": c33 <= 0,
        "c44 > 0": c44 <= 0,
        "c66 > 0": c66 <= 0,
        "c11 > c66": c11 <= c66,
        "(c11 - c66) c33 > c13^2": (c11 - c66) * c33 <= c13**2,
    }


def thomsen(rock: Moduli) -> dict[str, Array]:
    """Thomsen's ε, δ and γ, by name. Each needs only the stiffnesses in its own formula."""
    gap = rock.c33 - rock.c44
    return {
        "epsilon": divide(rock.c11 - rock.c33, 2 * rock.c33),
        "delta": divide((rock.c13 + rock.c44) ** 2 - gap**2, 2 * rock.c33 * gap),
        "gamma": divide(rock.c66 - rock.c44, 2 * rock.c44),
    }


def moduli_from_thomsen(
    vp: ArrayLike,
    vs: ArrayLike,
    rho: ArrayLike,
    epsilon: ArrayLike,
    delta: ArrayLike,
    gamma: ArrayLike,
) -> Moduli:
    """`Stiffness.from_thomsen`, before the check that the rock is stable."""
    c33, c44 = (np.multiply(rho, np.square(speed, dtype=float)) for speed in (vp, vs))
    radicand = (c33 - c44) * (c33 * (1 + 2 * np.asarray(delta)) - c44)
    if np.any(radicand < 0):
        raise InputError("No rock has a delta below -(1 - vs²/vp²)/2: c13 would be complex.")
    c11, c66 = c33 * (1 + 2 * np.asarray(epsilon)), c44 * (1 + 2 * np.asarray(gamma))
    return Moduli(c11, c33, np.sqrt(radicand) - c44, c44, c66, np.asarray(rho))


@dataclass(frozen=True, init=False, eq=False)
class Stiffness:
    """VTI solids: five stiffnesses in Pa and `rho` in kg/m³, broadcast to one shape.

    An unstable rock is refused. NaN marks a missing value, and gives NaN in whatever needs it.
    Indexing picks rocks out.
    """

    c11: Array
    c33: Array
    c13: Array
    c44: Array
    c66: Array
    rho: Array

    def __init__(
        self,
        *,
        c11: ArrayLike,
        c33: ArrayLike,
        c13: ArrayLike,
        c44: ArrayLike,
        c66: ArrayLike,
        rho: ArrayLike,
    ) -> None:
        arrays = np.broadcast_arrays(
            *(np.asarray(x, float) for x in (c11, c33, c13, c44, c66, rho))
        )
        for field, values in zip(fields(self), arrays, strict=True):
            if np.isinf(values).any():
                raise InputError(f"A rock's {field.name} must be finite, or NaN if missing.")
            object.__setattr__(self, field.name, values)
        for rule, broken in {"rho > 0": self.rho <= 0, **instabilities(*arrays[:5])}.items():
            if broken.any():
                which = f" at index {np.argwhere(broken)[0].tolist()}" if broken.ndim else ""
                raise InputError(f"The rock{which} is unstable: it breaks {rule}.")

    @classmethod
    def from_thomsen(
        cls,
        vp: ArrayLike,
        vs: ArrayLike,
        rho: ArrayLike,
        *,
        epsilon: ArrayLike = 0.0,
        delta: ArrayLike = 0.0,
        gamma: ArrayLike = 0.0,
    ) -> "Stiffness":
        """From the vertical speeds, in m/s, and Thomsen's parameters, with c13 + c44 > 0."""
        return cls(**moduli_from_thomsen(vp, vs, rho, epsilon, delta, gamma)._asdict())

    def __getitem__(self, index: Any) -> "Stiffness":
        return Stiffness(**{f.name: getattr(self, f.name)[index] for f in fields(self)})

    @property
    def moduli(self) -> Moduli:
        """The five stiffnesses and the density, as a named tuple."""
        return Moduli(self.c11, self.c33, self.c13, self.c44, self.c66, self.rho)

    @property
    def c12(self) -> Array:
        return np.asarray(self.c11 - 2 * self.c66)

    @property
    def vp(self) -> Array:
        """The vertical P speed."""
        return np.asarray(np.sqrt(self.c33 / self.rho))

    @property
    def vs(self) -> Array:
        """The vertical S speed."""
        return np.asarray(np.sqrt(self.c44 / self.rho))

    @property
    def epsilon(self) -> Array:
        """(c11 − c33)/(2 c33)."""
        return thomsen(self.moduli)["epsilon"]

    @property
    def delta(self) -> Array:
        """[(c13 + c44)² − (c33 − c44)²]/[2 c33 (c33 − c44)]."""
        return thomsen(self.moduli)["delta"]

    @property
    def gamma(self) -> Array:
        """(c66 − c44)/(2 c44)."""
        return thomsen(self.moduli)["gamma"]

    @property
    def sigma(self) -> Array:
        """(c33/c44)(ε − δ), which sets the anisotropy of qSV."""
        return np.asarray(self.c33 / self.c44 * (self.epsilon - self.delta))

    @property
    def anellipticity(self) -> Array:
        """η = (ε − δ)/(1 + 2δ): how far the qP wavefront is from an ellipse, which has 0."""
        return divide(self.epsilon - self.delta, 1 + 2 * self.delta)
