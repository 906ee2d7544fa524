"""The nine unknowns of the crack model, in a form that data determine well, and their priors.

The closed rock and snBT are extrapolations to infinite and to zero pressure, and trade off with
all the rest. So a point `x` holds instead: the five stiffnesses of the mean compliance over the
measured pressures; the standard deviation of s33 over them; B; ln(1 + η); and ln Pc.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._arrays import Array
from .._errors import InputError
from ..physics._constraints import RULES
from ..physics._cracks import Compliances, Cracked, compliances, open_cracks, stiffnesses
from ..physics._stiffness import MODULI, Moduli
from ._measurements import Measurements, rocks_of

CLOSED = tuple(f"{name}_closed" for name in MODULI)
SHAPE = ("b", "eta", "pc")
PARAMETERS = (*CLOSED, "snbt", *SHAPE)

#: The unit in which people give each parameter, after its size in SI.
UNITS = dict.fromkeys(CLOSED, (1e9, "GPa")) | {
    "snbt": (1e-9, "per GPa"), "b": (1.0, ""), "eta": (1.0, ""), "pc": (1e6, "MPa"),
}  # fmt: skip

Ranges = Mapping[str, tuple[float, float]]

#: How far, over c33, a stiffness that was not measured may stray from that of a common rock.
_UNMEASURED_SD = 0.1


def prior_ranges(pressure: Array, given: Ranges) -> dict[str, tuple[float, float]]:
    """The range of each parameter that has one. Far outside its own, Pc leaves no mark on data."""
    most = float(np.max(pressure))
    ranges = {"b": (0.0, 2.0), "eta": (0.0, 50.0), "pc": (most / 50, 5 * most)}
    if not isinstance(given, Mapping):
        raise InputError("The priors must map names to ranges, as {'eta': (0, 20)}.")
    for name, (low, high) in given.items():
        check_parameter(name)
        least = -np.inf if name == "c13_closed" else np.min(pressure) / 50 * (name == "pc")
        if not (least <= low <= high < np.inf) or (name == "pc" and low == 0):
            size, unit = UNITS[name]
            asked = f"{low / size:g} to {high / size:g} {unit}".strip()
            raise InputError(
                f"The prior of {name} cannot be {asked}. It must run upwards, from "
                f"{'above ' * (name == 'pc')}{least / size:g} at the least."
            )
        if low == high and name not in SHAPE:
            raise InputError(f"Only b, eta and pc can be fixed. Give {name} a range.")
        ranges[name] = (float(low), float(high))
    return ranges


def check_parameter(name: str) -> None:
    if name not in PARAMETERS:
        raise InputError(f"There is no parameter {name!r}. There are {', '.join(PARAMETERS)}.")


def cracked(parameters: Array, rho: Array) -> Cracked:
    """The models whose `PARAMETERS` are the last axis, which is kept for the pressures."""
    return Cracked(rocks_of(parameters, 1, rho), *(parameters[..., k, None] for k in range(5, 9)))


def flattened(name: str, values: Array | tuple[float, float]) -> Array:
    """One of `SHAPE`, as the variable in which its prior is uniform."""
    return np.asarray({"b": np.positive, "eta": np.log1p, "pc": np.log}[name](values))


@dataclass(frozen=True, eq=False)
class Problem:
    """Data and priors. `guess` is a start for the five stiffnesses, in Pa.

    Points have the unknowns that are not fixed as their last axis.
    """

    data: Measurements
    pressure: Array
    ranges: Ranges
    rules: tuple[str, ...]
    guess: Array
    unmeasured: Array

    @cached_property
    def box(self) -> Array:
        """The least and the most of all nine unknowns."""
        ends = [flattened(name, self.ranges[name]) for name in SHAPE]
        least = [1e-3, 1e-3, -1e3, 1e-4, 1e-4, 0]
        return np.array([*((low, 1e3) for low in least), *ends]).T

    @cached_property
    def free(self) -> Array:
        return np.asarray(self.box[0] < self.box[1])

    def _unpack(self, x: Array) -> tuple[Compliances, Compliances, Array, Array]:
        """S0; the open cracks' compliance; snBT, B, η and Pc; and exp(−P/Pc)."""
        full = np.broadcast_to(self.box[0], (*x.shape[:-1], 9)).copy()
        full[..., self.free] = x
        b, eta, pc = full[..., 6:7], np.expm1(full[..., 7:8]), np.exp(full[..., 8:9])
        cracks, decay = open_cracks(b, eta), np.exp(-self.pressure / pc)
        mean = decay.sum(-1, keepdims=True) / self.pressure.size
        spread = np.sqrt(np.square(decay - mean).sum(-1, keepdims=True) / self.pressure.size)
        snbt = full[..., 5:6] / (self.guess[1] * cracks.s33 * spread)
        closed = compliances(rocks_of(full, self.guess[1], self.data.rho)).plus(
            cracks, -snbt * mean
        )
        return closed, cracks, np.concatenate([snbt, b, eta, pc], -1), decay

    def parameters(self, x: Array) -> Array:
        """The `PARAMETERS` of points, in SI."""
        closed, _, rest, _ = self._unpack(x)
        return np.concatenate([*stiffnesses(closed, self.data.rho)[:5], rest], -1)

    def rocks(self, x: Array) -> Moduli:
        """The rock of each point at each measured pressure."""
        return cracked(self.parameters(x), self.data.rho).at(self.pressure)

    def evaluate(self, x: Array) -> tuple[Array, Array, Array]:
        """The residuals of the data and of the prior, and margins that must all be positive."""
        scale = self.guess[1]
        with np.errstate(all="ignore"):
            s, cracks, rest, decay = self._unpack(x)
            rocks = stiffnesses(s.plus(cracks, rest[..., :1] * decay), self.data.rho)
            # Cracks only add compliance, so a stable closed rock is stable at every pressure.
            determinant = (s.s11 - s.s66 / 4) * s.s33 - s.s13**2
            margins = [scale * part for part in (s.s33, s.s44, s.s66, scale * determinant)]
            margins += [RULES[name].margin(rocks) for name in self.rules]
            if ranged := [name for name in self.ranges if name not in SHAPE]:
                low, high = np.transpose([self.ranges[name] for name in ranged])
                values = self.parameters(x)[..., [PARAMETERS.index(name) for name in ranged]]
                margins += [(values - low) / (high - low), (high - values) / (high - low)]
        strays = (x[..., :5] - self.guess / scale)[..., self.unmeasured] / _UNMEASURED_SD
        return self.data.residuals(rocks), strays, np.concatenate(margins, -1)

    def log_probability(self, x: Array) -> Array:
        """−χ²/2, and −∞ outside the priors and the constraints."""
        residuals, strays, margins = self.evaluate(x)
        low, high = self.box[:, self.free]
        chi2 = np.square(residuals).sum(-1) + np.square(strays).sum(-1)
        allowed = (margins > 0).all(-1) & ((x >= low) & (x <= high)).all(-1) & np.isfinite(chi2)
        return np.where(allowed, -chi2 / 2, -np.inf)
