"""Elliptical anisotropy (Jacobs): the rocks with ε = δ, whose wavefronts are ellipses."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, divide
from .._errors import InputError
from ._stiffness import Stiffness
from ._velocities import Mode, mode_sign

#: The anellipticity that rounding leaves in an elliptical rock's stiffnesses of four figures.
_ROUNDING = 1e-3


def elliptical_c13(rock: Stiffness) -> Array:
    """The c13 that would make a rock elliptical, in Pa: −c44 + √[(c11 − c44)(c33 − c44)].

    It is NaN where the radicand is negative.
    """
    radicand = (rock.c11 - rock.c44) * (rock.c33 - rock.c44)
    return np.asarray(np.sqrt(np.where(radicand < 0, np.nan, radicand)) - rock.c44)


def _check(rock: Stiffness) -> None:
    if np.any(np.abs(rock.anellipticity) > _ROUNDING):
        raise InputError(
            "The rock is not elliptical: its anellipticity is up to "
            f"{np.nanmax(np.abs(rock.anellipticity)):.3f}. Use plane_wave, which holds for any."
        )


def elliptical_frequency(rock: Stiffness, kx: ArrayLike, kz: ArrayLike, mode: Mode = "qP") -> Array:
    """The angular frequency ω, in rad/s, of wavenumbers in rad/m, in an elliptical rock.

    ρω² is c11 kx² + c33 kz² for qP, c44 (kx² + kz²) for qSV, and c66 kx² + c44 kz² for SH.
    """
    _check(rock)
    axes = {1: (rock.c11, rock.c33), -1: (rock.c44, rock.c44), 0: (rock.c66, rock.c44)}
    across, down = axes[mode_sign(mode)]
    return np.asarray(np.sqrt((across * np.square(kx) + down * np.square(kz)) / rock.rho))


def elliptical_polarisation(
    rock: Stiffness, kx: ArrayLike, kz: ArrayLike, mode: Mode = "qP"
) -> Array:
    """The unit vector (x, y, z) of the motion in an elliptical rock, on a new last axis.

    With C = √[(c33 − c44)/(c11 − c44)] it is along (kx, 0, C kz) for qP, (C kz, 0, −kx) for qSV
    and (0, 1, 0) for SH.
    """
    _check(rock)
    ratio = divide(rock.c13 + rock.c44, rock.c11 - rock.c44)
    x, z = np.broadcast_arrays(np.asarray(kx, float), ratio * np.asarray(kz, float))
    zero = np.zeros_like(x)
    vectors = {1: (x, zero, z), -1: (z, zero, -x), 0: (zero, zero + 1, zero)}
    vector = np.stack(vectors[mode_sign(mode)], -1)
    return divide(vector, np.linalg.norm(vector, axis=-1, keepdims=True))
