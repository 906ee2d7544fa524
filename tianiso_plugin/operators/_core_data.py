"""A Dataset of core measurements as the arrays that the inversions take."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from .._arrays import Array, divide
from .._errors import InputError, label
from .._vocabulary import VOCABULARY
from ..inversion._measurements import Kind, Measurements, kind_of, medians
from ..physics._stiffness import THOMSEN
from ._rows import row_name

MOST_ROWS = 1000

#: The least and the most, in SI, of what can be measured on a rock.
LIMITS = {"m/s": (50, 15_000), "Pa": (1e6, 1.5e12), "1": (-0.5, 20), "kg/m3": (500, 8000)}

#: The relative errors of speeds with no error bars, and what they come to in other quantities.
P_ERROR, S_ERROR = 0.005, 0.01
_THOMSEN_SD = {"epsilon": 0.01, "delta": 0.03, "gamma": 0.02}
_COUPLING_SD = 0.03

_ABOUT_ROWS = ("sample", "md", "confining_pressure", "pore_pressure", "effective_stress", "rho")


@dataclass(frozen=True, eq=False)
class CoreData:
    """`assumed` marks the kinds with no error bars. `density_error` is relative, for each row."""

    measured: Measurements
    assumed: Array
    density_error: Array


def unit_of(kind: Kind) -> str:
    return "m/s" if kind.mode else "1" if kind.name in THOMSEN else "Pa"


def core_name(core: xr.Dataset) -> str:
    return label(core, "The table")


def place(core: xr.Dataset, row: int) -> str:
    """What a message calls a row: its file, its line and its sample."""
    sample = core["sample"].values[row] if "sample" in core else ""
    return row_name(core, row) + (f" ({sample})" if sample else "")


def about_rows(core: xr.Dataset) -> xr.Dataset:
    """What says which row is which, without the measurements."""
    return core[[name for name in ("file_line", *_ABOUT_ROWS) if name in core]]


def column(core: xr.Dataset, name: str) -> Array:
    """A variable's value in each row; NaN if there is no such variable."""
    values = core[name].values if name in core else np.nan
    return np.array(np.broadcast_to(values, core.sizes["row"]), float)


def described(name: str, suffix: str = "") -> dict[str, str]:
    """The attributes of a quantity, or of its `_sd`, `_low` or `_high`."""
    words = {
        "": "",
        "_sd": "standard deviation of ",
        "_low": "low end of ",
        "_high": "high end of ",
    }
    return {
        "units": VOCABULARY[name].units,
        "long_name": words[suffix] + VOCABULARY[name].long_name,
    }


def core_data(core: xr.Dataset) -> CoreData:
    """The measurements of a Dataset, each with an error.

    A stiffness that a row also has as a speed, or a Thomsen parameter that it has as either, was
    computed from it, and is not counted again.
    """
    found = (kind_of(str(name)) for name in core.data_vars)
    kinds = sorted((kind for kind in found if kind), key=_precedence)
    if "row" not in core.dims or not kinds:
        raise InputError(
            f"{core_name(core)} needs, along a dimension row, speeds named as vp45 or vsh90, or "
            "stiffnesses named as c11."
        )
    if core.sizes["row"] > MOST_ROWS:
        raise InputError(f"{core_name(core)} has over {MOST_ROWS} rows, the limit for core data.")
    values, sd = (
        np.column_stack([column(core, k.name + end) for k in kinds]) for end in ("", "_sd")
    )
    rho = column(core, "rho")
    _check_limits(core, "rho", rho, "kg/m3")
    for k, kind in enumerate(kinds):
        _check_limits(core, kind.name, values[:, k], unit_of(kind))
        earlier = [other.tells == kind.tells for other in kinds[:k]]
        if not kind.mode:
            values[np.isfinite(values[:, :k][:, earlier]).any(1), k] = np.nan
    if not (used := np.isfinite(values).any(0)).any():
        raise InputError(f"{core_name(core)} has no measurement: every value is missing.")
    kinds, values, sd = (
        [k for k, u in zip(kinds, used, strict=True) if u],
        values[:, used],
        sd[:, used],
    )

    angles = np.radians([[kind.angle for kind in kinds]] * len(rho))
    measured = Measurements(tuple(kinds), values, sd, rho, angles)
    has_speeds = measured.known[:, [bool(kind.mode) for kind in kinds]].any(1)
    if has_speeds.any() and np.isnan(rho).all():
        raise InputError(
            f"{core_name(core)} has speeds but no density. Add a column headed as density_kg_m3, "
            "or use --density-kg-m3 or --density (density= in Python)."
        )
    # A cell with no error bar gets the usual error, scaled to those that its column has.
    usual = _usual_errors(measured)
    is_stated = measured.known & (sd > 0)
    factors = medians(np.where(is_stated, divide(sd, usual), np.nan))
    filled = np.where(is_stated, sd, usual * np.nan_to_num(factors, nan=1))
    density_error = np.nan_to_num(column(core, "rho_sd") / rho) * has_speeds
    return CoreData(replace(measured, sd=filled), np.isnan(factors), density_error)


def _precedence(kind: Kind) -> tuple[int, bool]:
    return 0 if kind.mode else 1 + (kind.name == "c12") + 2 * (
        kind.name in THOMSEN
    ), kind.is_oblique


def _check_limits(core: xr.Dataset, name: str, values: Array, unit: str) -> None:
    low, high = LIMITS[unit]
    # A stiffness of the wrong sign is reported with the other faults of an unstable rock.
    size = np.abs(values) if unit == "Pa" else values
    wrong = (size > high) | ((size < low) & (name not in ("c12", "c13", "delta")))
    if wrong.any():
        row = int(np.argmax(wrong))
        raise InputError(
            f"{place(core, row)}: {name} is {values[row]:.6g}"
            f"{'' if unit == '1' else ' ' + unit}, which no rock has. Check it and its unit."
        )


def _usual_errors(measured: Measurements) -> Array:
    found, c33 = [], measured.first_guess().c33
    for kind, values in zip(measured.kinds, np.abs(measured.values.T), strict=True):
        if kind.mode:
            found.append(values * (P_ERROR if kind.mode == "qP" else S_ERROR))
        elif kind.name in THOMSEN:
            found.append(_THOMSEN_SD[kind.name] * (1 + 2 * values))
        elif kind.name in ("c12", "c13"):
            found.append(_COUPLING_SD * np.abs(c33))
        else:
            found.append(2 * values * (P_ERROR if kind.name in ("c11", "c33") else S_ERROR))
    return np.column_stack(found)
