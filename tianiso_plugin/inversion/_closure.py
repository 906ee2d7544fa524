"""Relations that give ε and δ from γ, with their errors, and their fit to measured rocks."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .._arrays import Array, rms
from ..physics._closures import annie_thomsen, c13_of

ClosureName = Literal["proportional", "annie", "modified-annie"]

#: Errors grow with γ, from a floor that is the error of a rock with this γ.
_FLOOR_GAMMA = 0.2
#: The scatter of the published shales counts as this many rocks in a calibration.
_PRIOR_ROCKS = 3
#: Rows of one plug, or of one formation, agree better than the rocks along a well do.
_LEAST_SCATTER = 0.5


@dataclass(frozen=True)
class Closure:
    """`coefficients` are ε/γ and δ/γ, or ANNIE's ζ and ξ.

    `scatter` is the SD of ε and of δ, over √(γ² + 0.2²). `c44` is always in units of c33.
    """

    name: ClosureName
    coefficients: tuple[float, float]
    scatter: tuple[float, float]

    def predict(self, c44: Array, gamma: Array, shale: Array | float = 1.0) -> Array:
        """ε and δ. ζ and ξ go to 1 with the volume of `shale`, lest clean sand get a shale's δ."""
        if self.name == "proportional":
            return np.multiply.outer(self.coefficients, gamma)
        zeta, xi = (1 + shale * (value - 1) for value in self.coefficients)
        return annie_thomsen(c44, gamma, zeta, xi)

    def sd(self, c44: Array, gamma: Array, gamma_sd: Array | float = 0.0) -> Array:
        """The SD of ε and δ: the closure's own, and that which γ brings."""
        own = np.multiply.outer(self.scatter, np.hypot(gamma, _FLOOR_GAMMA))
        brought = self.predict(c44, gamma + gamma_sd) - self.predict(c44, gamma)
        return np.asarray(np.hypot(own, brought))

    def fitted(self, c44: Array, thomsen: Array) -> "Closure":
        """This form of closure for other rocks. What they do not measure stays as it is."""
        epsilon, delta, gamma = thomsen
        first, second = self.coefficients
        if self.name == "proportional":
            first, second = _ratio(epsilon, gamma, first), _ratio(delta, gamma, second)
        elif self.name == "modified-annie":
            first = _ratio(c13_of(c44, delta) + 2 * c44, np.ones_like(c44), first)
            # By least squares, since c13 passes through zero in stiff shales.
            c12, c13 = 1 + 2 * epsilon - 2 * c44 * (1 + 2 * gamma), first - 2 * c44
            second = _ratio(c12 * c13, c13**2, second)
        found = replace(self, coefficients=(first, second))
        misses = (thomsen[:2] - found.predict(c44, gamma)) / np.hypot(gamma, _FLOOR_GAMMA)
        of_epsilon, of_delta = map(pooled_scatter, misses, self.scatter)
        return replace(found, scatter=(of_epsilon, of_delta))


def _ratio(y: Array, x: Array, otherwise: float) -> float:
    """Σy/Σx, which noise in x does not bias as it does a regression."""
    known = np.isfinite(x + y)
    return float(y[known].sum() / x[known].sum()) if x[known].sum() > 0 else otherwise


def pooled_scatter(misses: Array, prior: float) -> float:
    """The SD of a new rock about one coefficient that was fitted with these `misses`."""
    if not (count := int(np.isfinite(misses).sum())):
        return prior
    variance = (count * rms(misses) ** 2 + _PRIOR_ROCKS * prior**2) / (count - 1 + _PRIOR_ROCKS)
    return max(float(np.sqrt(variance * (1 + 1 / count))), _LEAST_SCATTER * prior)


#: Fitted on the 23 measured shales of Thomsen (1986), by benchmarks/closures.py.
PUBLISHED = {
    closure.name: closure
    for closure in (
        Closure("proportional", (0.74, 0.55), (0.22, 0.45)),
        Closure("annie", (1.0, 1.0), (0.23, 0.54)),
        Closure("modified-annie", (1.08, 1.01), (0.19, 0.45)),
    )
}
#: The mean γ of those shales, and its SD.
SHALE_GAMMA, SHALE_GAMMA_SD = 0.18, 0.16
#: The RMS γ of the sandstones of that table: how far a clean rock may be from isotropic.
CLEAN_GAMMA_SD = 0.08
