"""Tables whose headings each give a quantity and its unit, as c11_GPa or Source X (ft)."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import xarray as xr

from tianiso_plugin import VOCABULARY, InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import label, warn
from tianiso_plugin._vocabulary import attrs

from .._files import PathLike, existing_file
from .._units import size
from ._cells import SI_UNITS, is_missing, is_number
from ._parse import Column, Table, read_table

#: How the heading of a quantity in each SI unit ends when it is written.
_ENDINGS = {
    "Pa": "MPa", "kg/m3": "kg_m3", "m/s": "m_s", "m": "m", "s": "s", "degree": "deg", "Hz": "Hz",
}  # fmt: skip


def heading(name: str, unit: str | None) -> tuple[str, float]:
    """The heading under which a variable is written, and the size of that heading's unit.

    Stiffnesses are in GPa and other pressures in MPa, and `rho` is headed as density.
    """
    if name == "rho":
        return "density_kg_m3", 1.0
    if re.match(r"c\d\d(_|$)", name) and unit in ("Pa", None):
        return f"{name}_GPa", 1e9
    if unit not in _ENDINGS:
        return name, 1.0
    return f"{name}_{_ENDINGS[unit]}", 1e6 if unit == "Pa" else 1.0


def headed_columns(result: xr.Dataset, names: list[str]) -> dict[str, Array]:
    """Variables of one shape by their headings, for `write_csv`."""
    columns = {}
    for name in names:
        title, factor = heading(name, result[name].attrs.get("units"))
        values = np.ravel(result[name].values)
        columns[title] = values if factor == 1 else values / factor
    return columns


def _parts(title: str) -> tuple[str, str, float]:
    """The name in a heading, the SI unit of its unit or else "1", and the size of its unit."""
    text = unicodedata.normalize("NFKC", title).lower().replace("°", " deg")
    words = [word for word in re.split(r"[\s_,()\[\]]+", text) if word]
    for count in range(min(len(words) - 1, 2), 0, -1):
        for si in (*SI_UNITS, "1"):
            if factor := size("/".join(words[-count:]), si):
                name = "_".join(words[:-count]).removesuffix("_in").replace("-", "_")
                # A row of units below the headings may repeat their unit, or have a dash.
                inner = _parts(name)
                return inner if si == "1" or inner[1:] == (si, factor) else (name, si, factor)
    return "_".join(words).replace("-", "_"), "1", 1.0


def _known(table: Table, column: Column, name: str, has_other_lengths: bool) -> Array:
    """A column of a known quantity, in SI. A unit is assumed only where there is little doubt."""
    (_, unit, factor), si = _parts(column.title), VOCABULARY[name].units
    values = table.numbers(column)
    if unit == si:
        return values * factor
    if unit == "1" and si == "kg/m3":
        return values * (1000 if np.all(np.nan_to_num(values) < 10) else 1)
    if unit == "1" and (si == "degree" or (si == "m" and not has_other_lengths)):
        if si == "m":
            warn(f"{table.name} gives its lengths no unit. They are taken as metres.")
        return values
    raise InputError(
        f"{table.name}: the unit of the column {column.title!r} is missing, or is not of the right "
        f"kind. Head it as in {heading(name, si)[0]}."
    )


def read_headed(path: PathLike, dim: str, patterns: Mapping[str, str]) -> xr.Dataset:
    """Every column along `dim`, in SI, with the coordinate `file_line`.

    `patterns` maps quantities of the vocabulary to their headings, in lower case with
    underscores and no unit. Other columns keep their own names.
    """
    file = existing_file(path)
    table = read_table(file)
    titled = [(column, *_parts(column.title)) for column in table.columns if column.title]
    has_other_lengths = any(unit == "m" and factor != 1 for _, _, unit, factor in titled)
    variables: dict[str, tuple[str, Array, Mapping[str, object]]] = {}
    for column, word, unit, factor in titled:
        known = next((name for name in patterns if re.fullmatch(patterns[name], word)), None)
        if (name := known or word) in (*variables, dim, "file_line", ""):
            if known:
                raise InputError(
                    f"{file.name} has two columns of {name}, the second {column.title!r}. Keep one."
                )
        elif known and known != "mode":
            variables[name] = dim, _known(table, column, name, has_other_lengths), attrs(name)
        elif not known and all(is_missing(cell) or is_number(cell) for cell in column.cells):
            about = {"units": unit, "long_name": word.replace("_", " ")}
            variables[name] = dim, table.numbers(column) * factor, about
        else:
            variables[name] = dim, np.array(column.cells), {"long_name": column.title}
    lines = {"file_line": (dim, table.lines, attrs("file_line"))}
    return xr.Dataset(variables, lines, {"source": str(file)})


def require(table: xr.Dataset, *names: str) -> xr.Dataset:
    """The table, if it has these quantities."""
    if missing := [heading(name, VOCABULARY[name].units)[0] for name in names if name not in table]:
        found = ", ".join(map(str, list(table)[:12])) or "no headings"
        raise InputError(
            f"{label(table, 'The table')} has no column {', '.join(missing)}. It has {found}."
        )
    return table
