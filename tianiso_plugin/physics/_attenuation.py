"""Plane waves in a VTI solid that absorbs. The time factor is exp(+iωt), and Q is the standard."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._stiffness import Moduli, Stiffness
from ._velocities import Mode, wave_modulus


class Quality(NamedTuple):
    """The quality factor of each stiffness, Re cij/Im cij. It is infinite for no loss."""

    q11: ArrayLike
    q33: ArrayLike
    q13: ArrayLike
    q44: ArrayLike
    q66: ArrayLike


@dataclass(frozen=True, eq=False)
class DampedWave:
    """Plane waves with the complex speed v, in m/s. Amplitude falls as exp(−π f t/Q)."""

    complex_velocity: Array

    @property
    def phase_velocity(self) -> Array:
        """1/Re(1/v)."""
        return np.asarray(np.abs(self.complex_velocity) ** 2 / self.complex_velocity.real)

    @property
    def q(self) -> Array:
        """Re(v²)/Im(v²). Karrenbach's Q is Re(v)/Im(v), which is about twice this."""
        square = self.complex_velocity**2
        with np.errstate(divide="ignore"):
            return np.asarray(square.real / (square.imag + 0.0))


def complex_stiffness(rock: Stiffness, quality: Quality) -> Moduli:
    """cij (1 + i/Qij), in Pa, with the density. It holds in the band in which Q was measured."""
    factors = [np.asarray(q, float) for q in quality]
    for name, q in zip(quality._fields, factors, strict=True):
        # c13 stores no energy by itself, so its loss may have either sign.
        if np.any(q == 0 if name == "q13" else q <= 0):
            raise InputError(
                f"{name} must be {'other than zero' if name == 'q13' else 'positive'}."
            )
    c11, c33, c13, c44, c66 = (
        c * (1 + 1j * (1 / q)) for c, q in zip(rock.moduli, factors, strict=False)
    )
    return Moduli(c11, c33, c13, c44, c66, rock.rho)


def damped_wave(
    rock: Stiffness, quality: Quality, phase_angle: ArrayLike, mode: Mode = "qP"
) -> DampedWave:
    """The homogeneous plane wave at a phase angle, in degrees: it decays along its normal."""
    theta = np.radians(np.asarray(phase_angle, float))
    modulus = wave_modulus(complex_stiffness(rock, quality), theta, mode)[0]
    return DampedWave(np.sqrt(modulus * (1 / rock.rho)))
