"""One row of laboratory measurements to a rock, its errors, and what is wrong with the row."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from ..physics._laboratory import c13_from_group
from ..physics._stiffness import Moduli, instabilities
from ._measurements import PROPERTIES, Kind, Measurements, jacobian, properties, rocks_of

#: A sound row fails the test of its χ² this often.
_FALSE_ALARM = 1e-3

_NEED_C13 = ("c13", "delta", "s11", "s33", "s13")


@dataclass(frozen=True, eq=False)
class RowFit:
    """`values` and `sd` are the `PROPERTIES`, with NaN for those that the row cannot tell.

    `impossible` and `inconsistent` give the causes of any fault, in words.
    """

    values: Array
    sd: Array
    impossible: list[str]
    inconsistent: list[str]


def invert_row(row: Measurements) -> RowFit:
    """Weighted least squares, which is the closed form if there is no spare measurement.

    Spare measurements that contradict the others are left out one by one, and the errors of
    what remains are widened by the square root of the whole row's χ² for each degree of freedom.
    """
    from scipy.special import chdtri

    nothing = np.full(len(PROPERTIES), np.nan)
    axes = row.along_axes()
    if broken := _instabilities(axes):
        return RowFit(nothing, nothing, broken, [])
    unreal = _without_real_c13(row, axes)
    unordered = _sh_out_of_order(row, axes)
    impossible, inconsistent = [*unreal.values(), *unordered.values()], []
    row = row.without(np.isin(np.arange(len(row.kinds)), list(unreal)))
    if not row.known.any():
        return RowFit(nothing, nothing, impossible, [])

    widen = 1.0
    while True:
        row, rock, slopes = _solve(row)
        residuals, inverse = row.residuals(rock), np.linalg.pinv(slopes, rtol=1e-7)
        spare = 1 - np.diag(slopes @ inverse)
        freedom, chi2 = round(spare.sum()), residuals @ residuals
        if not freedom or chi2 < chdtri(freedom, _FALSE_ALARM):
            break
        widen = max(widen, np.sqrt(chi2 / freedom))
        columns = np.flatnonzero(row.known)
        blame = np.abs(residuals) / np.sqrt(spare.clip(1e-6)) * (spare > 1e-6)
        k = columns[np.argmax(blame * [_suspicion(row.kinds[k]) for k in columns])]
        if k not in unordered:
            inconsistent.append(f"{row.kinds[k].name} disagrees with the rest, and is left out")
        row = row.without(np.arange(len(row.kinds)) == k)

    scale = float(rock.c33[0])
    x = np.concatenate(rock[:5]) / scale
    changes = jacobian(lambda x: properties(rocks_of(x, scale, row.rho))[:, 0], x)
    values = properties(rock)[0]
    sd = widen * np.linalg.norm(changes @ inverse, axis=1)
    # c13, s13 and Thomsen's parameters can be zero, so their errors need another yardstick.
    size = np.abs(values) + np.r_[0, 0, scale / 3, 0, 0, 0.5, 0.5, 0.5, 0, 0, 1 / scale, 0, 0]
    values[row.undetermined(rock) | ~(sd < size / 2)] = np.nan
    if broken := _instabilities(rocks_of(values, 1, row.rho)):
        impossible += broken
        values[np.isin(PROPERTIES, _NEED_C13 if "c13" in broken[0] else PROPERTIES)] = np.nan
    return RowFit(values, np.where(np.isnan(values), np.nan, sd), impossible, inconsistent)


def _suspicion(kind: Kind) -> float:
    """What settles a tie: oblique plugs are the hardest to measure, and their S waves most so."""
    return 1 + 0.05 * kind.is_oblique * (1 if kind.mode == "qP" else 2)


def _solve(row: Measurements) -> tuple[Measurements, Moduli, Array]:
    """The row aimed for its best rock, that rock, and the Jacobian by stiffness over its c33."""
    from scipy.optimize import least_squares

    rock = row.first_guess()
    scale = float(rock.c33[0])
    x = np.concatenate(rock[:5]) / scale

    def residuals(x: Array) -> Array:
        return np.nan_to_num(row.residuals(rocks_of(x, scale, row.rho)), nan=1e6)

    for _ in range(8):
        before, row = row.phase_angles, row.aimed(rock)
        x = least_squares(residuals, x, lambda x: jacobian(residuals, x), xtol=1e-12).x
        rock = rocks_of(x, scale, row.rho)
        if np.allclose(row.phase_angles, before, rtol=0, atol=1e-5):
            break
    return row, rock, jacobian(residuals, x) * x[1]


def _instabilities(rock: Moduli) -> list[str]:
    broken = [
        f"the rock would be unstable, since it breaks {rule}"
        for rule, is_broken in instabilities(*rock[:5]).items()
        if is_broken.any()
    ]
    slow = ["its S wave is as fast as its P wave, or faster"] * bool(np.any(rock.c44 >= rock.c33))
    return [*slow, *broken][:1]


def _without_real_c13(row: Measurements, axes: Moduli) -> dict[int, str]:
    """The columns that no c13 can match, given the stiffnesses along the axes, and why."""
    causes = {}
    for k in np.flatnonzero(row.known).tolist():
        kind = row.kinds[k]
        needed = axes.c33 * axes.c44 * (axes.c11 if kind.mode else 1)
        if kind.tells != "c13" or np.isnan(needed).all() or (kind.is_group and kind.mode != "qP"):
            continue
        if kind.is_group:
            if np.isnan(c13_from_group(axes, row.values[:, k], kind.angle)).all():
                causes[k] = f"no c13 gives the group speed {kind.name}"
        elif np.isnan(row.c13_from(k, axes)).all():
            too = {"qP": "slow", "qSV": "fast", "": "low"}[kind.mode]
            causes[k] = f"{kind.name} is too {too} for a real c13 (a negative radicand)"
    return causes


def _sh_out_of_order(row: Measurements, axes: Moduli) -> dict[int, str]:
    """The oblique SH speeds that are not between those along the axes, nor near the ellipse."""
    ends = np.sqrt(np.r_[axes.c44, axes.c66] / row.rho)
    # Each of the two speeds along the axes has an error too.
    off = np.abs(row.aimed(row.first_guess()).predict(axes) - row.values) > 4.5 * row.sd
    return {
        k: f"{kind.name} is not between the SH speeds at 0 and 90 degrees, as in any VTI rock"
        for k, (kind, speed) in enumerate(zip(row.kinds, row.values[0], strict=True))
        if kind.mode == "SH" and kind.is_oblique and off[0, k]
        if not ends.min() <= speed <= ends.max()
    }
