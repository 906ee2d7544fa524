"""A table as named columns, whatever its delimiter, decimal mark, titles and comments."""

import csv
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

from .._text import doubt_encoding, is_las, read_lines
from .._units import size
from ..las._parse import parse_las
from ._cells import (
    SI_UNITS,
    are_plain,
    decimal_mark,
    is_missing,
    is_number,
    is_unit,
    may_be_thousands,
    number_and_unit,
    value,
)
from ._rows import find_rows
from ._split import records
from ._workbook import is_workbook, sheet_lines

_NULLS = (-999, -999.25, -9999, -9999.25, -99999)

#: OpendTect and ZMAP write this for a value that is not defined.
_UNDEFINED = 1e30

LONGEST_LINE, MOST_LINES = 20_000, 10**7

#: The title of a column that has a unit in its cells, and no heading.
_UNTITLED = "untitled"


@dataclass(frozen=True, eq=False)
class Column:
    """`title` is the heading with any unit; `note` is a LAS curve's description."""

    title: str
    cells: list[str]
    note: str = ""

    @property
    def words(self) -> list[str]:
        """The title's runs of letters, in lower case: vp, m, s for Vp0_m_s."""
        return re.findall(r"[a-z]+/s(?:ec)?|[a-z]+", self._folded)

    @property
    def _folded(self) -> str:
        return unicodedata.normalize("NFKC", self.title).lower().replace("μ", "u")

    def is_named(self, pattern: str) -> bool:
        """Whether the title starts with `pattern`, as spaced words with or without their digits."""
        forms = self.words, re.findall(r"[a-z0-9]+", self._folded)
        return any(re.match(rf"(?:{pattern})\b", " ".join(form)) for form in forms)

    def unit(self, si: str) -> float | None:
        """The size, in the SI unit `si`, of the unit that the title names."""
        text = re.sub(r"^[^a-z]*[a-z]+", "", self._folded).replace("^", "").replace("°", " deg ")
        parts = [p for p in re.findall(r"0?\.1 ?in\b|[a-z]+(?:-?3)?", text) if p != "per"]
        parts = [re.sub(r"^(m|ft)(md|tvd|(tvd)?(ss|msl)|r?kb|b?rt)$", r"\1", p) for p in parts]
        while parts:
            # The m and the s of m/s are not units by themselves, and "in" is one only at the end.
            ratio = "/".join(parts[-2:])
            unit = ratio if len(parts) > 1 and is_unit(ratio) else parts[-1]
            if (found := size(unit, si)) and (unit != "in" or re.search(r"in\W*$", text)):
                return found
            del parts[-1 - unit.count("/") :]
        return None

    @cached_property
    def is_plain(self) -> bool:
        return are_plain(self.cells)

    @cached_property
    def is_numeric(self) -> bool:
        if self.is_plain:
            return True
        filled = [cell for cell in self.cells if not is_missing(cell)]
        return sum(map(is_number, filled)) > len(filled) / 2


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` has each row's line number. `decimal` is the mark, or "" if no number shows it."""

    name: str
    columns: list[Column]
    lines: list[int]
    decimal: str = "."

    @property
    def numeric(self) -> list[Column]:
        return [column for column in self.columns if column.is_numeric]

    @property
    def has_titles(self) -> bool:
        return any(column.title and column.words[:1] != [_UNTITLED] for column in self.columns)

    def find_all(self, pattern: str) -> list[Column]:
        """The columns of numbers whose titles, as words, start with `pattern`."""
        named = [c for c in self.columns if c.is_named(pattern)]
        for column in (c for c in named if not c.is_numeric):
            spoilt = [c for c in column.cells if re.match(r"\W*\d", c) and not is_number(c)]
            if len(spoilt) >= len(column.cells) / 2:
                warn(
                    f"{self.name}: the column {column.title!r} is not used, since cells such as "
                    f"{spoilt[0]!r} are not numbers."
                )
        return [column for column in named if column.is_numeric]

    def find(self, pattern: str) -> Column | None:
        """The first column of numbers whose title, as words, starts with `pattern`."""
        return next(iter(self.find_all(pattern)), None)

    def numbers(self, column: Column) -> Array:
        """A column's values, in the unit of its title. Blanks and the usual nulls are NaN."""
        is_clear = self.decimal == "." or not any("." in cell for cell in column.cells)
        is_quick = column.is_plain and is_clear
        values = np.array(column.cells, float) if is_quick else self._parsed(column)
        return np.where(np.isin(values, _NULLS) | (np.abs(values) >= _UNDEFINED), np.nan, values)

    def _parsed(self, column: Column) -> Array:
        values = np.full(len(column.cells), np.nan)
        # Beside 812, the 1.024 of a column is as likely to be a thousand and more.
        marks = ",." if any(re.fullmatch(r"-?\d{3}", cell) for cell in column.cells) else ","
        for k, cell in enumerate(column.cells):
            if is_missing(cell):
                continue
            where = f"{self.name}, line {self.lines[k]}: {cell[:40]!r}"
            if not self.decimal and may_be_thousands(cell, marks):
                raise InputError(
                    f"{where} may have a decimal mark or a thousands separator. Save the table "
                    "with decimal points and no separators."
                )
            if (number := value(cell, self.decimal or ".")) is None:
                cause = "is not a number. Mend it, or leave it blank"
                if (parts := number_and_unit(cell)) and parts[1]:
                    cause = "is not in the unit of the heading or the other rows. Use one unit"
                raise InputError(f"{where} in the column {column.title!r} {cause}.")
            values[k] = number
        return values

    def complete(self, columns: dict[str, Array]) -> dict[str, Array]:
        """Keep the rows that have every value, and say if there were others."""
        kept = np.all([np.isfinite(v) for v in columns.values() if v.dtype == float], axis=0)
        if not kept.any():
            raise InputError(f"{self.name} has no row with all of {', '.join(columns)}.")
        if not kept.all():
            warn(
                f"{self.name}: {np.sum(~kept)} row(s) lack a value and are left out, the first at "
                f"line {self.lines[int(np.argmin(kept))]}."
            )
        return {name: values[kept] for name, values in columns.items()}


def _column(title: str, cells: list[str], beside: str) -> Column:
    """A column, with a unit that all its numbers have, or that is `beside` them, in the title."""
    column = Column(title, cells)
    if not column.is_numeric or (column.is_plain and not beside):
        return column
    parts = [number_and_unit(cell) or (cell, "") for cell in cells]
    unit = next((unit for _, unit in parts if unit), beside)
    for si in SI_UNITS:
        if not (factor := size(unit, si)):
            continue
        # A bare zero is the same in any unit. Any other bare number leaves the unit in doubt.
        bare = any(not u and is_number(n) and re.search("[1-9]", n) for n, u in parts)
        if column.unit(si) is None and (unit == beside or not bare):
            column = Column(f"{title or _UNTITLED} ({'deg' if unit == '°' else unit})", cells)
        if column.unit(si) == factor:
            parts = [(n, "" if size(u, si) == factor else u) for n, u in parts]
    return Column(column.title, [f"{number} {unit}".strip() for number, unit in parts])


def _holds_a_unit(title: str, cells: list[str]) -> bool:
    """Whether a column is only the unit of the one before it. A mode S or a zone F is not."""
    may_be = re.search("unit|uom", title, re.IGNORECASE) if title else cells[0] not in "FMS"
    return bool(may_be) and is_unit(cells[0]) and len(set(cells)) == 1


def _check_lines(name: str, lines: Iterable[tuple[int, str]]) -> None:
    if long := next((k for k, line in lines if len(line) > LONGEST_LINE), None):
        raise InputError(
            f"{name}, line {long} is over {LONGEST_LINE} characters long, the limit for a table. "
            "Is it a table, with a row on each line?"
        )


def read_table(path: Path) -> Table:
    """Read delimited or spaced text, an xlsx workbook, or the curves of a LAS file."""
    if is_las(path):
        las = parse_las(path)
        columns = [
            Column(
                f"{name} {item.unit}", list(map(str, las.columns[name].tolist())), item.description
            )
            for name, item in las.header.curves.items()
        ]
        return Table(path.name, columns, las.lines)
    if is_workbook(path):
        numbered, has_fractions = sheet_lines(path)
        encoding, delimiter, known_mark = "utf-8", "\t", "." if has_fractions else ""
    else:
        lines, encoding = read_lines(path)
        if len(lines) > MOST_LINES:
            raise InputError(f"{path.name} has over ten million lines, the limit. Thin it out.")
        _check_lines(path.name, enumerate(lines, 1))
        numbered, delimiter, known_mark = records(lines), None, ""
    _check_lines(path.name, numbered.items())
    try:
        titles, rows = find_rows(path.name, numbered, delimiter)
    except csv.Error as error:
        raise InputError(f"{path.name} is not a table: {error}.") from error
    cells = [[row[j] for row in rows.values()] for j in range(len(titles))]
    units = [
        column[0] if _holds_a_unit(title, column) else ""
        for title, column in zip(titles, cells, strict=True)
    ]
    columns = [
        _column(*parts)
        for parts in zip(titles, cells, [*units[1:], ""], strict=True)
        if any(parts[1])
    ]
    doubt_encoding(path.name, encoding, (c for column in columns for c in column.cells))
    mark = decimal_mark([cell for column in columns if column.is_numeric for cell in column.cells])
    return Table(path.name, columns, list(rows), known_mark or mark)
