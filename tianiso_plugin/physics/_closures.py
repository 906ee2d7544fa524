"""The two stiffnesses that a vertical well cannot measure, c11 and c13, from the three it can.

Moduli here are in units of c33, so that `c44` is (Vs/Vp)².
"""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from ._rock import Rock
from ._stiffness import Stiffness

#: A rock is kept this share of the way from each limit of stability to the isotropic rock.
_MARGIN = 0.02


def _annie(c44: Array, c66: Array, zeta: ArrayLike, xi: ArrayLike) -> tuple[Array, Array]:
    c13 = np.asarray(zeta) - 2 * c44
    return np.asarray(xi) * c13 + 2 * c66, c13


def annie(rock: Rock, c66: ArrayLike, *, zeta: ArrayLike = 1.0, xi: ArrayLike = 1.0) -> Stiffness:
    """A VTI rock from the vertical speeds and density of `rock`, and `c66` in Pa.

        c13 = ζ c33 − 2 c44        c12 = c11 − 2 c66 = ξ c13

    With ζ = ξ = 1 this is ANNIE, in which δ = 0 and ε = 2 γ (Vs/Vp)². Other values, fitted on
    core, give modified ANNIE. Both are empirical, and meant for shale.
    """
    c33, c44 = rock.rho * rock.vp**2, rock.shear_modulus
    c11, c13 = _annie(c44 / c33, np.asarray(c66) / c33, zeta, xi)
    return Stiffness(c11=c11 * c33, c33=c33, c13=c13 * c33, c44=c44, c66=c66, rho=rock.rho)


def annie_thomsen(c44: Array, gamma: Array, zeta: ArrayLike, xi: ArrayLike) -> Array:
    """The ε and δ of `annie`, whether or not they make a stable rock."""
    c11, c13 = _annie(c44, c44 * (1 + 2 * gamma), zeta, xi)
    delta = ((c13 + c44) ** 2 - (1 - c44) ** 2) / (2 * (1 - c44))
    return np.array([(c11 - 1) / 2, delta])


def c13_of(c44: Array, delta: Array) -> Array:
    """The c13 that has this δ, with c13 + c44 > 0; NaN if none has."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.sqrt((1 - c44) * (1 + 2 * delta - c44)) - c44)


def stabilised(c44: Array, thomsen: Array) -> Array:
    """ε, δ and γ, on the first axis, each raised as far as a stable rock needs and no further."""
    epsilon, delta, gamma = thomsen
    gamma = np.maximum(gamma, -(1 - _MARGIN) / 2)
    delta = np.maximum(delta, -(1 - _MARGIN) * (1 - c44) / 2)
    # Stability needs c11 − c66 − c13² > 0, which is c44 (3 − 4 c44) in an isotropic rock.
    c11 = c44 * (1 + 2 * gamma) + c13_of(c44, delta) ** 2 + _MARGIN * c44 * (3 - 4 * c44)
    return np.array([np.maximum(epsilon, (c11 - 1) / 2), delta, gamma])
