"""What a laboratory measured on core, and what a trial rock predicts for it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._arrays import Array
from ..physics._cracks import Compliances, compliances
from ..physics._laboratory import c13_from_phase
from ..physics._stiffness import MODULI, THOMSEN, Moduli, thomsen
from ..physics._velocities import ray_phase_angles, wave_modulus

COMPLIANCES = Compliances._fields
PROPERTIES = (*MODULI, *THOMSEN, *COMPLIANCES)

_SPEED = re.compile(r"v(p|sv|sh|s(?=0$))(\d+(?:\.\d+)?)(_group)?")
_TOLD = dict(zip(MODULI, MODULI, strict=True)) | {
    "c12": "c66", "epsilon": "c11", "delta": "c13", "gamma": "c66",
}  # fmt: skip

#: The stiffness that each mode measures along the axis, obliquely and across the axis.
_TOLD_BY_SPEED = {
    "qP": ("c33", "c13", "c11"),
    "qSV": ("c44", "c13", "c44"),
    "SH": ("c44", "c66", "c66"),
}


@dataclass(frozen=True)
class Kind:
    """A kind of measurement: a stiffness, one of Thomsen's parameters, or a speed.

    `tells` is the stiffness that it mainly measures. A speed has a `mode`, and an `angle` in
    degrees, which is that of the ray for a group speed.
    """

    name: str
    tells: str
    mode: str = ""
    angle: float = 0.0
    is_group: bool = False

    @property
    def is_oblique(self) -> bool:
        return 0 < self.angle < 90


def kind_of(name: str) -> Kind | None:
    """What a name such as c13, delta, vs0, vsh90 or vp45_group measures; None if nothing."""
    if name in _TOLD:
        return Kind(name, _TOLD[name])
    if not (speed := _SPEED.fullmatch(name)) or (angle := float(speed[2])) > 90:
        return None
    mode = {"p": "qP", "sh": "SH"}.get(speed[1], "qSV")
    tells = _TOLD_BY_SPEED[mode][(angle > 0) + (angle == 90)]
    return Kind(name, tells, mode, angle, bool(speed[3]) and 0 < angle < 90)


def properties(rock: Moduli) -> Array:
    """The `PROPERTIES`, along a new last axis."""
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = *rock[:5], *thomsen(rock).values(), *compliances(rock)
    return np.stack(np.broadcast_arrays(*parts), -1)


def jacobian(function: Callable[[Array], Array], x: Array) -> Array:
    """Central differences of a function that takes many points at once, each of order one."""
    step = 1e-6 * np.eye(x.size)
    values = function(np.concatenate([x + step, x - step]))
    return np.asarray((values[: x.size] - values[x.size :]).T / 2e-6)


@dataclass(frozen=True, eq=False)
class Measurements:
    """`values` and `sd` are in SI, with a column for each kind and NaN where there is none.

    `phase_angles`, in radians, are those of the speeds. Rocks have the rows as their last axis.
    """

    kinds: tuple[Kind, ...]
    values: Array
    sd: Array
    rho: Array
    phase_angles: Array

    @cached_property
    def known(self) -> Array:
        return np.asarray(np.isfinite(self.values))

    def __getitem__(self, rows: Array | slice) -> "Measurements":
        parts = self.values, self.sd, self.rho, self.phase_angles
        return Measurements(self.kinds, *(part[rows] for part in parts))

    def without(self, cells: Array) -> "Measurements":
        return replace(self, values=np.where(cells, np.nan, self.values))

    def predict(self, rock: Moduli) -> Array:
        """What a rock would measure, with the kinds as a new last axis."""
        rock = rock._replace(rho=self.rho)
        shape = np.broadcast_shapes(*(np.shape(part) for part in rock))
        found = np.empty((*shape, len(self.kinds)))
        with np.errstate(invalid="ignore", divide="ignore"):
            for k, kind in enumerate(self.kinds):
                found[..., k] = _predict(kind, rock, self.phase_angles[:, k])
        return found

    def residuals(self, rock: Moduli) -> Array:
        """Predicted less measured, over the standard deviation, for each value that is known."""
        return np.asarray(((self.predict(rock) - self.values) / self.sd)[..., self.known])

    def aimed(self, rock: Moduli) -> "Measurements":
        """With the phase angle that each group speed's first arrival has in one rock."""
        angles = self.phase_angles.copy()
        for k, kind in enumerate(self.kinds):
            if kind.is_group:
                psi = np.full(self.rho.shape, np.radians(kind.angle))
                theta = ray_phase_angles(rock, psi, kind.mode)[..., 0]
                angles[:, k] = np.where(np.isnan(theta), angles[:, k], theta)
        return replace(self, phase_angles=angles)

    def along_axes(self) -> Moduli:
        """c11, c33, c44 and c66, from the first value that gives each outright; else NaN."""
        found = {name: np.full(self.rho.shape, np.nan) for name in MODULI}
        for kind, values in zip(self.kinds, self.values.T, strict=True):
            if kind.mode and not kind.is_oblique:
                values = self.rho * values**2
            elif kind.name in ("epsilon", "gamma"):
                values = found["c33" if kind.name == "epsilon" else "c44"] * (1 + 2 * values)
            elif kind.name == "c12":
                values = (found["c11"] - values) / 2
            elif kind.name not in MODULI or kind.name == "c13":
                continue
            found[kind.tells] = np.where(np.isnan(found[kind.tells]), values, found[kind.tells])
        return Moduli(**found, rho=self.rho)

    def c13_from(self, k: int, rock: Moduli) -> Array:
        """The c13 that column `k` gives, taking any speed as a phase speed; NaN if none does."""
        kind, values = self.kinds[k], self.values[:, k]
        if kind.mode:
            return c13_from_phase(rock, values, kind.angle, kind.mode)
        if kind.name == "delta":
            radicand = (rock.c33 - rock.c44) * (rock.c33 * (1 + 2 * values) - rock.c44)
            return np.asarray(np.sqrt(np.where(radicand < 0, np.nan, radicand)) - rock.c44)
        return np.asarray(values)

    def first_guess(self) -> Moduli:
        """A rock to start a fit from: by closed forms, and like a common rock where they fail."""
        c11, c33, _, c44, c66, rho = self.along_axes()
        c33 = _first(c33, c11, 3 * c44, 3 * c66, 3e10)
        c44 = _first(c44, np.minimum(c66, c33 / 2), c33 / 3)
        rock = Moduli(_first(c11, c33), c33, c33, c44, _first(c66, c44), rho)
        told = [self.c13_from(k, rock) for k, kind in enumerate(self.kinds) if kind.tells == "c13"]
        return rock._replace(c13=_first(*told, np.abs(c33 - c44) - c44))

    def undetermined(self, rock: Moduli) -> Array:
        """Which `PROPERTIES` could change, near one rock, with no change in any measurement."""
        scale = float(np.mean(rock.c33))
        x = np.array([np.mean(part) for part in rock[:5]]) / scale
        slopes = jacobian(lambda x: self.residuals(rocks_of(x, scale, self.rho)), x)
        _, strengths, directions = np.linalg.svd(slopes.T @ slopes)
        unseen = directions[strengths <= 1e-13 * strengths[0]]
        changes = jacobian(lambda x: properties(rocks_of(x, scale, self.rho))[:, 0], x)
        return np.asarray(
            np.linalg.norm(changes @ unseen.T, axis=1) > 1e-5 * np.linalg.norm(changes, axis=1)
        )


def rocks_of(x: Array, scale: float, rho: Array) -> Moduli:
    """The rocks whose stiffnesses over `scale` are the first five of the last axis of `x`."""
    c11, c33, c13, c44, c66 = (scale * x[..., k, None] for k in range(5))
    return Moduli(c11, c33, c13, c44, c66, rho)


def medians(values: Array) -> Array:
    """The median of what is known in each column, and NaN for a column with nothing."""
    known = (column[np.isfinite(column)] for column in values.T)
    return np.array([np.median(column) if column.size else np.nan for column in known])


def _predict(kind: Kind, rock: Moduli, theta: Array) -> Array:
    if kind.name in THOMSEN:
        return thomsen(rock)[kind.name]
    if kind.name == "c12":
        return np.asarray(rock.c11 - 2 * rock.c66)
    if kind.is_oblique:
        # A group speed is v(θ)/cos(ψ − θ) where that is stationary in θ. So the phase angle of a
        # nearby rock will do, with an error of second order, and no trial needs a root.
        speed = np.sqrt(wave_modulus(rock, theta, kind.mode)[0] / rock.rho)
        return np.asarray(speed / np.cos(np.radians(kind.angle) - theta))
    modulus: Array = getattr(rock, kind.tells)
    return np.sqrt(modulus / rock.rho) if kind.mode else modulus


def _first(*choices: Array | float) -> Array:
    """Element by element, the first choice that is not NaN."""
    found = np.asarray(choices[0])
    for choice in choices[1:]:
        found = np.where(np.isnan(found), choice, found)
    return found
