"""The text of a LAS file as a header and columns, with NaN for nulls."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

from .._text import read_lines
from ._data import read_columns
from ._header import Header, sections

MOST_CURVES = 10_000

#: Values that files use for a null without declaring it.
_SENTINELS = (-999, -999.25, -999.9, -999.99, -9999, -9999.25, -9999.99, -99999, -999999, -32767)


@dataclass(frozen=True, eq=False)
class Las:
    """`columns` have NaN for nulls. `undeclared` keeps the values of the nulls not declared.

    `lines` has the number of the line on which each row starts.
    """

    name: str
    header: Header
    encoding: str
    columns: dict[str, Array]
    undeclared: dict[str, Array]
    lines: list[int]


def parse_las(path: Path) -> Las:
    name, (lines, encoding) = path.name, read_lines(path)
    header, data, numbers = _split(name, lines)
    curves = list(header.curves)
    if data and re.split(r"[\s,;]+", data[0].upper())[0].strip('"') in curves[:1]:
        data, numbers = data[1:], numbers[1:]  # The curves' names, on a line of their own.
    if not curves or not data:
        raise InputError(f"{name} is not a LAS file with curves (~C) and data (~A).")
    if len(curves) > MOST_CURVES:
        raise InputError(f"{name} has {len(curves)} curves, and the limit is {MOST_CURVES}.")
    found, starts = read_columns(name, header, data, numbers)
    _doubt_last_value(name, data, numbers[-1], header.number("NULL"))
    return with_nulls(name, header, encoding, found, starts)


def with_nulls(
    name: str, header: Header, encoding: str, found: list[Array], starts: list[int]
) -> Las:
    """Name the columns, and put NaN in place of their nulls."""
    curves, null = list(header.curves), header.number("NULL")
    columns, undeclared = dict(zip(curves, found, strict=True)), {}
    for curve, values in columns.items():
        if values.dtype.kind != "f":
            continue
        values[~(np.abs(values) < 1e100)] = np.nan
        if curve != curves[0] or null < 0:  # A depth of zero is a depth, whatever NULL says.
            values[values == null] = np.nan
        if curve != curves[0] and (is_null := _undeclared_nulls(values)).any():
            undeclared[curve] = np.where(is_null, values, np.nan)
            values[is_null] = np.nan
    if undeclared:
        used = sorted({f"{np.nanmin(values):g}" for values in undeclared.values()})
        warn(
            f"{name} uses {' and '.join(used)} as a null without declaring it, in "
            f"{', '.join(undeclared)}. Those samples are taken as missing."
        )
    return Las(name, header, encoding, columns, undeclared, starts)


def _split(name: str, lines: list[str]) -> tuple[Header, list[str], list[int]]:
    """The header, the lines of data, and their numbers."""
    head: list[str] = []
    data: list[str] = []
    numbers, has_curves = [], False
    for number, (letter, line) in enumerate(sections(lines), 1):
        if letter == "A":
            # Tabs stay, since one at the end of a line may stand for a blank.
            if (text := line.strip().strip("\x1a")) and text[0] not in "#~":
                data.append(line.strip(" \x1a"))
                numbers.append(number)
            continue
        head.append(line)
        if letter == "C" and line.lstrip().startswith("~"):
            if has_curves:
                raise InputError(
                    f"{name}, line {number} starts a second set of curves. Save each set of logs "
                    "as a file of its own."
                )
            has_curves = True
    return Header(head), data, numbers


def _undeclared_nulls(values: Array) -> Array:
    """The sentinels, but for any that the curve only passes through, as an elevation may."""
    is_null = np.isin(values, _SENTINELS)
    others = values[~is_null]
    for sentinel in np.unique(values[is_null]):
        near = others[np.abs(others - sentinel) < -0.05 * sentinel]
        if np.any(near < sentinel) and np.any(near > sentinel):
            is_null &= values != sentinel
    return is_null


def _doubt_last_value(name: str, data: list[str], number: int, null: float) -> None:
    """A file that is cut within its last number still has every column."""
    *before, last = (re.split(r"[\s,;]", line.rstrip())[-1] for line in data[-11:])
    decimals = {len(cell.partition(".")[2]) for cell in before}
    if len(before) == 10 and len(decimals) == 1 and re.fullmatch(r"-?\d+\.?\d*", last):
        is_short = len(last.partition(".")[2]) < min(decimals) > 1
        if is_short and float(last) not in (null, *_SENTINELS):
            warn(f"{name}, line {number}: its last value, {last}, looks cut short. Check it.")
