"""An isotropic elastic solid, and the empirical trends that rocks follow."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError

#: At or below this Vp/Vs the bulk modulus is not positive.
LEAST_VPVS = 2 / np.sqrt(3)

#: The mudrock line of Castagna, Batzle and Eastwood (1985): Vp = 1.16 Vs + 1360 m/s.
MUDROCK_SLOPE, MUDROCK_INTERCEPT = 1.16, 1360.0

#: Density goes as this power of Vp (Gardner, Gardner and Gregory, 1974).
GARDNER_EXPONENT = 0.25
GARDNER_FACTOR = 310.0


@dataclass(frozen=True, init=False, eq=False)
class Rock:
    """Isotropic solids: `vp` and `vs` in m/s and `rho` in kg/m³, broadcast to one shape.

    NaN marks a missing value, and gives NaN in whatever needs it. Moduli are in Pa. Indexing
    picks rocks out, so the interfaces of a log are `rock[:-1]` over `rock[1:]`.
    """

    vp: Array
    vs: Array
    rho: Array

    def __init__(self, vp: ArrayLike, vs: ArrayLike, rho: ArrayLike) -> None:
        arrays = np.broadcast_arrays(*(np.asarray(x, float) for x in (vp, vs, rho)))
        for name, values in zip(("vp", "vs", "rho"), arrays, strict=True):
            if np.any((values <= 0) | np.isinf(values)):
                raise InputError(f"A rock's {name} must be positive and finite, or NaN if missing.")
            object.__setattr__(self, name, values)
        if np.any(self.vpvs <= LEAST_VPVS):
            raise InputError(
                f"No rock has Vp/Vs = {np.nanmin(self.vpvs):.3f}: it must exceed {LEAST_VPVS:.3f}. "
                "Are vp and vs swapped?"
            )

    def __getitem__(self, index: Any) -> "Rock":
        return Rock(self.vp[index], self.vs[index], self.rho[index])

    @property
    def vpvs(self) -> Array:
        return np.asarray(self.vp / self.vs)

    @property
    def poisson(self) -> Array:
        return np.asarray((self.vpvs**2 - 2) / (2 * (self.vpvs**2 - 1)))

    @property
    def shear_modulus(self) -> Array:
        return np.asarray(self.rho * self.vs**2)

    @property
    def lame_lambda(self) -> Array:
        return np.asarray(self.rho * (self.vp**2 - 2 * self.vs**2))

    @property
    def bulk_modulus(self) -> Array:
        return np.asarray(self.rho * (self.vp**2 - 4 / 3 * self.vs**2))

    @property
    def young_modulus(self) -> Array:
        return np.asarray(2 * self.shear_modulus * (1 + self.poisson))

    @property
    def p_impedance(self) -> Array:
        return np.asarray(self.rho * self.vp)

    @property
    def s_impedance(self) -> Array:
        return np.asarray(self.rho * self.vs)


def mudrock_vpvs(vp: Array) -> Array:
    """Vp/Vs on the mudrock line, held between 1.6 and 4, beyond which the line fits no rock."""
    vs = (vp - MUDROCK_INTERCEPT) / MUDROCK_SLOPE
    return np.asarray(vp / np.clip(vs, vp / 4, vp / 1.6))
