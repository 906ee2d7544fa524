"""`stiffness.csv`: a Dataset along one dimension as columns with units in their names, and back."""

import re

import numpy as np
import xarray as xr

from tianiso_plugin import VOCABULARY, InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin.physics._stiffness import MODULI, THOMSEN

from .._files import PathLike, existing_file
from .._units import size
from ._cells import SI_UNITS, is_missing
from ._parse import read_table

#: How a heading ends, its SI unit, and its size in that. The first of each unit is written.
_ENDINGS = {
    "MPa": ("Pa", 1e6),
    "GPa": ("Pa", 1e9),
    "kg_m3": ("kg/m3", 1.0),
    "m_s": ("m/s", 1.0),
    "m": ("m", 1.0),
    "s": ("s", 1.0),
    "deg": ("degree", 1.0),
}
_MAIN = (*MODULI, *(f"{name}_sd" for name in MODULI), *THOMSEN)


def _is_stiffness(name: str) -> bool:
    return bool(re.match(r"c\d\d(_|$)", name))


def stiffness_columns(result: xr.Dataset) -> dict[str, Array]:
    """The variables that run along the dimension of `c11` alone, by their headings.

    Coordinates come first, then stiffnesses in GPa, their standard deviations and Thomsen's
    parameters, then the rest. Any other pressure is in MPa, and `rho` is headed as density.
    """
    dims = result["c11"].dims
    columns = {}
    for name in dict.fromkeys(map(str, (*result.coords, *_MAIN, *result.data_vars))):
        if name not in result.variables or result[name].dims != dims:
            continue
        values, unit = np.atleast_1d(result[name].values), result[name].attrs.get("units")
        ending = next((ending for ending, (si, _) in _ENDINGS.items() if si == unit), None)
        if name == "rho":
            name, ending = "density", "kg_m3"
        elif _is_stiffness(name) and (unit == "Pa" or name in _MAIN):
            ending = "GPa"
        columns[f"{name}_{ending}" if ending else name] = (
            values / _ENDINGS[ending][1] if ending else values
        )
    return columns


def _heading(title: str) -> tuple[str, str, float]:
    """The variable that a heading names, its SI unit, and the size of the heading's unit."""
    words = [word for word in re.split(r"[\s_,()\[\]]+", title) if word]
    endings = {ending.lower(): found for ending, found in _ENDINGS.items()}
    unit, factor = "1", 1.0
    for count in range(min(len(words) - 1, 2), 0, -1):
        ending = words[-count:]
        sizes = ((si, found) for si in SI_UNITS if (found := size("/".join(ending), si)))
        if known := endings.get("_".join(ending).lower()) or next(sizes, None):
            (unit, factor), words = known, words[:-count]
            break
    name = "_".join(words).lower()
    return "rho" if name == "density" else name, unit, factor


def read_stiffness(path: PathLike) -> xr.Dataset:
    """See `tianiso_plugin.read_stiffness`."""
    file = existing_file(path)
    table = read_table(file)
    variables: dict[str, tuple[str, Array, dict[str, str]]] = {}
    for column in (column for column in table.columns if column.title):
        name, unit, factor = _heading(column.title)
        if name in variables:
            raise InputError(f"{file.name} has two columns of {name}. Keep one.")
        known = name in (*_MAIN, "rho")
        if known and unit != VOCABULARY[name].units:
            like = "density_kg_m3" if name == "rho" else name if name in THOMSEN else f"{name}_GPa"
            raise InputError(
                f"{file.name}: the unit of the column {column.title!r} is missing or not known. "
                f"Head it as in {like}."
            )
        if known or column.is_numeric or all(map(is_missing, column.cells)):
            about = VOCABULARY[name].attrs if known else {"long_name": name.replace("_", " ")}
            variables[name] = ("row", table.numbers(column) * factor, {"units": unit, **about})
        else:
            variables[name] = ("row", np.array(column.cells), {"long_name": column.title})
    if not set(variables) & {*MODULI, *THOMSEN}:
        raise InputError(
            f"{file.name} has no column of stiffness or of Thomsen's parameters. Head them as in "
            "c11_GPa or epsilon."
        )
    return xr.Dataset(variables, attrs={"source": str(file)})
