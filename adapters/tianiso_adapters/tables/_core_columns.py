"""The columns of a table of core measurements, as variables in SI."""

import re
from dataclasses import replace

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin.physics._stiffness import THOMSEN

from ._cells import decimal_mark
from ._core_headings import Heading, heading, is_from_bedding
from ._parse import Column, Table

_PLUS_MINUS = re.compile(r"\s*(?:±|\+/?-)\s*")
_EXAMPLES = {"m/s": "m/s", "Pa": "MPa or GPa", "m": "m or ft"}


def si_unit(name: str) -> str:
    """The SI unit of a variable of a table of core."""
    name = name.removesuffix("_sd")
    named = {"rho": "kg/m3", "md": "m", "angle": "degree"} | dict.fromkeys(THOMSEN, "1")
    return named.get(name, "m/s" if name.startswith("v") else "Pa")


def find_headings(table: Table) -> dict[str, Heading]:
    """The column of each variable. An error bar with no name is for the column before."""
    found: dict[str, list[Heading]] = {}
    before = ""
    for column in table.columns:
        if (about := heading(column)) and (name := about.name or before):
            found.setdefault(f"{name}_sd" if about.sigmas else name, []).append(about)
        elif column.is_numeric and (column.unit("m/s") or (column.unit("Pa") or 1e9) < 1e8):
            warn(
                f"{table.name}: the column {column.title!r} is not used. Speeds are headed as "
                "Vp45, and pressures as Confining, Pore or Effective."
            )
        before = about.name if about and not about.sigmas else ""
    chosen = {}
    for name, rivals in found.items():
        rivals = [about for about in rivals if about.is_plain] or rivals
        if len(rivals) > 1 and name not in ("sample", "md"):
            raise InputError(
                f"{table.name}: {rivals[0].title!r} and {rivals[1].title!r} are both read as "
                f"{name}. Keep one, or head each speed with its wave and its angle, as Vsh90."
            )
        chosen[name] = rivals[0]
    return chosen


def with_error_columns(table: Table) -> Table:
    """The table, with any error bars that are in its cells as columns of their own."""
    columns = [part for whole in table.columns for part in _apart(whole)]
    cells = [cell for column in columns if column.is_numeric for cell in column.cells]
    return replace(table, columns=columns, decimal=table.decimal or decimal_mark(cells))


def _apart(column: Column) -> list[Column]:
    """A column, or its values and its error bars if its cells are as 2993 ± 15."""
    parts = [_PLUS_MINUS.split(cell, maxsplit=1) for cell in column.cells]
    if not any(len(part) > 1 and part[0] for part in parts):
        return [column]
    errors = ["".join(part[1:]) for part in parts]
    title = _PLUS_MINUS.split(column.title)[0]
    unit = "".join(re.findall(r"[(\[].*", column.title.removeprefix(title)))
    is_relative = all(cell.endswith("%") for cell in errors if cell)
    return [
        Column(f"{title} {unit}".strip(), [part[0] for part in parts]),
        Column(
            "sd %" if is_relative else "sd", [c.rstrip(" %") if is_relative else c for c in errors]
        ),
    ]


def read_columns(table: Table, headings: dict[str, Heading]) -> dict[str, Array]:
    """Every variable but the samples' names."""
    found: dict[str, Array] = {}
    for name, about in headings.items():
        if name != "sample" and not about.sigmas and (name != "md" or _is_depth(about)):
            values = _numbers(table, name, about)
            found[name] = values * _size(table, name, about, values)
    if "angle" in found and is_from_bedding(headings["angle"].column.title):
        found["angle"] = np.abs(90 - found["angle"])
    for name in [name for name in found if f"{name}_sd" in headings]:
        about = headings[f"{name}_sd"]
        errors = _numbers(table, f"{name}_sd", about) / about.sigmas
        if about.says("percent"):
            found[f"{name}_sd"] = errors / 100 * (1 if name in THOMSEN else np.abs(found[name]))
        else:
            own = _size(table, name, headings[name], _numbers(table, name, headings[name]))
            found[f"{name}_sd"] = errors * (about.column.unit(si_unit(name)) or own)
    return found


def _is_depth(about: Heading) -> bool:
    """Whether a column gives depths, and does not only tell the samples apart."""
    return about.column.is_numeric and bool(about.column.unit("m"))


def _numbers(table: Table, name: str, about: Heading) -> Array:
    values = table.numbers(replace(about.column, title=about.title))
    # Laboratories write −1 or 0 for what was not measured.
    absent = values == -1
    if name.startswith(("v", "rho")) or re.fullmatch(r"c(\d)\1|.*_sd", name):
        absent |= values == 0
    if name.endswith("_sd") and (wrong := (values < 0) & ~absent).any():
        raise InputError(
            f"{table.name}, line {table.lines[int(np.argmax(wrong))]}: the error bar in "
            f"{about.title!r} is negative."
        )
    if name in ("c12", "c13") and absent.any():
        line = table.lines[int(np.argmax(absent))]
        warn(f"{table.name}, line {line}: -1 in {about.title!r} is taken as a missing value.")
    return np.where(absent, np.nan, values)


def _size(table: Table, name: str, about: Heading, values: Array) -> float:
    """The size of a column's unit in SI."""
    si = si_unit(name)
    if si == "1":
        return 0.01 if about.says("percent") else 1.0
    if factor := about.column.unit(si):
        return factor
    if si == "degree" or np.isnan(values).all():
        return 1.0
    # g/cm³ and kg/m³ cannot be mistaken for each other, as m/s and ft/s can.
    if si == "kg/m3" and not re.search(r"[/(\[]", about.title):
        return 1000.0 if np.nanmedian(values) < 10 else 1.0
    raise InputError(
        f"{table.name}: the column {about.title!r} has no unit that is known. Put it in the "
        f"heading, as {_EXAMPLES.get(si, si)}."
    )
