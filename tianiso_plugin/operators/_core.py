"""Stiffnesses from each row of a table of core measurements."""

from dataclasses import replace

import numpy as np
import xarray as xr

from .._errors import InputError, warn
from .._registry import Description, operator
from ..inversion._laboratory import RowFit, invert_row
from ..inversion._measurements import COMPLIANCES, PROPERTIES, Measurements, medians
from ..physics._stiffness import MODULI, THOMSEN
from ._core_data import about_rows, core_data, core_name, described, place

_MOST_WARNINGS = 10


@operator(
    Description(
        "Stiffnesses and Thomsen's parameters, with errors, from each row of core measurements",
        {"core": "core"},
        (*MODULI, *THOMSEN, "flag", "remark"),
    )
)
def core_stiffness(core: xr.Dataset, *, compliances: bool = False) -> xr.Dataset:
    """Invert each row of `core` by itself, and propagate its errors to `<name>_sd`.

    Five speeds give the 45° formulas, and more give weighted least squares. Speeds with no error
    bars are taken as good to 0.5 % (P) and 1 % (S). What a row cannot tell is NaN.

    `flag` is "impossible" for a row that no VTI rock can give, "inconsistent" if spare speeds
    contradict the rest, "incomplete" if a stiffness is missing, and otherwise "ok". `remark`
    says why. With `compliances`, `s11` to `s66` are added.
    """
    data = core_data(core)
    fits = [_invert(data.measured[row : row + 1]) for row in range(core.sizes["row"])]
    values, sd = np.array([fit.values for fit in fits]), np.array([fit.sd for fit in fits])
    sd = np.hypot(sd, values * data.density_error[:, None] * ~np.isin(PROPERTIES, THOMSEN))
    flags, remarks = zip(*map(_verdict, fits), strict=True)

    faults = [
        k for flag in ("impossible", "inconsistent") for k, f in enumerate(flags) if f == flag
    ]
    said = [f"{place(core, k)} is {flags[k]}: {remarks[k]}." for k in faults]
    if all(fit.impossible and np.isnan(fit.values[:5]).any() for fit in fits):
        others = " No other row can be used either." if len(fits) > 1 else ""
        raise InputError(f"{said[0]}{others} Check the values, the headings and the units.")
    for message in said[:_MOST_WARNINGS]:
        warn(message)
    if more := len(said[_MOST_WARNINGS:]):
        warn(f"{core_name(core)}: {more} more row(s) have faults, which their flags give.")

    if medians(values)[PROPERTIES.index("epsilon")] < -0.05:
        warn(
            f"{core_name(core)}: P is slower at 90 degrees than at 0, which is rare. Check "
            "that the angles are from the symmetry axis, and not from the bedding."
        )

    result = about_rows(core)
    for k, name in enumerate(PROPERTIES):
        if compliances or name not in COMPLIANCES:
            result[name] = ("row", values[:, k], described(name))
            result[f"{name}_sd"] = ("row", sd[:, k], described(name, "_sd"))
    result["flag"] = ("row", np.array(flags), {"units": "1", "long_name": "state of the row"})
    result["remark"] = ("row", np.array(remarks), {"units": "1", "long_name": "cause of the flag"})
    assumed = [
        k.name for k, guessed in zip(data.measured.kinds, data.assumed, strict=True) if guessed
    ]
    return result.assign_attrs(assumed_errors=assumed)


def _invert(row: Measurements) -> RowFit:
    is_speed = np.array([bool(kind.mode) for kind in row.kinds])
    if np.isfinite(row.rho).all() or not row.known[:, is_speed].any():
        return invert_row(row)
    if any(kind.name.startswith("c") for kind, k in zip(row.kinds, row.known[0], strict=True) if k):
        return invert_row(row.without(is_speed))
    # Thomsen's parameters are the same for any density.
    fit = invert_row(replace(row, rho=np.array([1000.0])))
    blank = np.where(np.isin(PROPERTIES, THOMSEN), 1, np.nan)
    return replace(fit, values=fit.values * blank, sd=fit.sd * blank)


def _verdict(fit: RowFit) -> tuple[str, str]:
    missing = [name for name, value in zip(MODULI, fit.values, strict=False) if np.isnan(value)]
    causes = {
        "impossible": fit.impossible,
        "inconsistent": fit.inconsistent,
        "incomplete": [f"it gives no {', '.join(missing)}"] * bool(missing and not fit.impossible),
    }
    flag = next((flag for flag, found in causes.items() if found), "ok")
    return flag, "; ".join(cause for found in causes.values() for cause in found)
