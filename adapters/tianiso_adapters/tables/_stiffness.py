"""`stiffness.csv`: a Dataset along one dimension as columns with units in their names, and back."""

import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import label
from tianiso_plugin.physics._attenuation import Quality
from tianiso_plugin.physics._stiffness import MODULI, THOMSEN

from .._files import PathLike
from ._headed import headed_columns, read_headed, require

DENSITY = r"(bulk_)?dens(ity)?|rhob?|ρ"

_MAIN = (*MODULI, *(f"{name}_sd" for name in MODULI), *THOMSEN)
_PATTERNS = {name: name for name in (*_MAIN, *Quality._fields, "true_top", "migrated_top")} | {
    "epsilon": "epsilon|eps|ε",
    "delta": "delta|δ",
    "gamma": "gamma|γ",
    "rho": DENSITY,
    "vp": "vp0?",
    "vs": "vs0?",
    "v11": "v11|vh|v_?horizontal",
    "v33": "v33|vv|v_?vertical",
    "top": "(layer_)?top(_depth)?",
    "base": "base|bottom",
    "depth": "depth|z",
    "true_depth": "true_depth|tvdss",
    "migrated_depth": "migrated_depth",
}


def stiffness_columns(result: xr.Dataset) -> dict[str, Array]:
    """The variables that run along the dimension of `c11` alone, by their headings.

    Coordinates come first, then stiffnesses in GPa, their standard deviations and Thomsen's
    parameters, then the rest. Any other pressure is in MPa, and `rho` is headed as density.
    """
    names = dict.fromkeys(map(str, (*result.coords, *_MAIN, *result.data_vars)))
    along = [n for n in names if n in result.variables and result[n].dims == result["c11"].dims]
    return headed_columns(result, [name for name in along if name != "file_line"])


def read_stiffness(path: PathLike) -> xr.Dataset:
    """See `tianiso_plugin.read_stiffness`."""
    table = read_headed(path, "row", _PATTERNS)
    if not set(table) & {*MODULI, *THOMSEN, "v11"}:
        raise InputError(
            f"{label(table, 'The table')} has no column of stiffness or anisotropy. Head them as "
            "in c11_GPa, epsilon or v11_m_s."
        )
    return table


def read_layers(path: PathLike) -> xr.Dataset:
    """See `tianiso_plugin.read_layers`."""
    return require(read_headed(path, "layer", {"top": _PATTERNS["top"], "rho": DENSITY}), "top")
