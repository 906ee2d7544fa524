"""A text table as named columns, whatever its delimiter, decimal mark, titles and comments."""

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

from .._text import is_las, read_lines
from .._units import size
from ..las._parse import parse_las

_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?\d{1,3}([ ']\d{3})+([.,]\d+)?")
_MISSING = re.compile(r"|-+|nan|null|none|#?n/?a", re.IGNORECASE)
_NULLS = (-999, -999.25, -9999, -9999.25, -99999)
_COMMENT = ("#", "!", "%", "//", "*")


@dataclass(frozen=True, eq=False)
class Column:
    """`title` is the heading with any unit; `note` is a LAS curve's description."""

    title: str
    cells: list[str]
    note: str = ""

    @property
    def words(self) -> list[str]:
        return re.findall(r"[a-z]+/s(?:ec)?|[a-z]+", self.title.lower())

    def unit(self, si: str) -> float | None:
        """The size, in the SI unit `si`, of the unit that the title names."""
        sizes = (size(word, si) for word in self.words[:0:-1] if word != "in")
        return next((found for found in sizes if found), None)

    @property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self.cells if not _MISSING.fullmatch(cell)]
        return sum(map(_is_number, filled)) > len(filled) / 2


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` has each row's line number. `decimal` is the mark, or "" if it is ambiguous."""

    name: str
    columns: list[Column]
    lines: list[int]
    decimal: str = "."

    @property
    def numeric(self) -> list[Column]:
        return [column for column in self.columns if column.is_numeric]

    @property
    def has_titles(self) -> bool:
        return any(column.title for column in self.columns)

    def find(self, pattern: str) -> Column | None:
        """The first column of numbers whose title, as words, starts with `pattern`."""
        matches = (c for c in self.numeric if re.match(rf"({pattern})\b", " ".join(c.words)))
        return next(matches, None)

    def numbers(self, column: Column) -> Array:
        values = np.full(len(column.cells), np.nan)
        for k, cell in enumerate(column.cells):
            if _MISSING.fullmatch(cell):
                continue
            where = f"{self.name}, line {self.lines[k]}: {cell!r}"
            if not self.decimal and "," in cell:
                raise InputError(
                    f"{where} may have a decimal comma or a thousands separator. Save the table "
                    "with decimal points and no separators."
                )
            group = "." if self.decimal == "," else ","
            plain = cell
            if re.fullmatch(rf"[-+]?\d{{1,3}}([{group} ']\d{{3}})+(\D\d*)?", cell):
                plain = re.sub(rf"[{group} ']", "", cell)
            if group in plain or not _is_number(plain) or len(re.findall("[.,]", plain)) > 1:
                raise InputError(f"{where} in the column {column.title!r} is not a number.")
            values[k] = float(plain.replace(",", "."))
        return np.where(np.isin(values, _NULLS), np.nan, values)

    def complete(self, columns: dict[str, Array]) -> dict[str, Array]:
        """Keep the rows that have every value, and say if there were others."""
        known = np.array([np.isfinite(v) for v in columns.values() if v.dtype == float])
        kept = known.all(axis=0)
        if not kept.any():
            raise InputError(f"{self.name} has no row with all of {', '.join(columns)}.")
        if (partial := ~kept & known.any(axis=0)).any():
            warn(
                f"{self.name}: {partial.sum()} row(s) lack a value and are left out, the first at "
                f"line {self.lines[int(np.argmax(partial))]}."
            )
        return {name: values[kept] for name, values in columns.items()}


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter != " ":
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [cell.strip() for cell in cells]
    cells, words = [], False
    for gap, quoted, bare in re.findall(r'(\s*)(?:"([^"]*)"|(\S+))', line):
        # Words with single spaces between them are one name.
        text = bool(bare) and not _is_number(bare) and not _MISSING.fullmatch(bare)
        if text and words and gap == " ":
            cells[-1] += " " + bare
        else:
            cells.append(quoted or bare)
        words = text
    return cells


def _delimiter(lines: list[str]) -> str:
    """The delimiter that leaves the most numbers, and the fewest numbers run together."""

    def score(delimiter: str) -> int:
        cells = [cell for line in lines[-200:] for cell in _split(line, delimiter)]
        return sum(1 if _is_number(c) else -len(re.findall(r"\d\s+[-\d]", c)) for c in cells)

    for delimiter in "\t;":
        if sum(delimiter in line.strip() for line in lines) > len(lines) / 2:
            return delimiter if score(delimiter) >= score(" ") / 2 else " "
    return max(", \t;", key=score)


def _decimal_mark(cells: list[str]) -> str:
    """The mark that some number shows to be decimal. 1,234 alone does not show it."""
    numbers = [cell for cell in cells if _is_number(cell)]
    grouped = r"[-+]?[1-9]\d{0,2}(%s\d{3})+"
    last = [(re.findall("[.,]", cell)[-1], cell) for cell in numbers if re.search("[.,]", cell)]
    sure = Counter(m for m, cell in last if not re.fullmatch(grouped % re.escape(m), cell))
    if sure:
        return str(sure.most_common(1)[0][0])
    return "" if any(mark == "," for mark, _ in last) else "."


def _titles(above: list[str], delimiter: str, width: int) -> list[str]:
    """The headings in the lines above the data, joined to a row of units if there is one."""
    upper = [line.strip().upper() for line in above]
    if "BEGIN HEADER" in upper and "END HEADER" in upper:
        listed = above[upper.index("BEGIN HEADER") + 1 : upper.index("END HEADER")]
        return listed if len(listed) == width else [""] * width
    rows: list[list[str]] = []
    for line in reversed([line for line in above if re.search(r"[^\W\d_]", line)][-3:]):
        line = line.lstrip("#!%/* ")
        forms = [_split(line, delimiter)]
        if delimiter == " ":
            forms += [
                re.split(r"\s{2,}|\t", line.strip()),
                re.split(r"\s+(?![\s(\[])", line.strip()),
            ]
        fitting = [f[:width] for f in forms if len(f) >= width and not any(f[width:])]
        if not fitting:
            continue
        rows.insert(0, fitting[0])
        if not all(_is_unit(cell) for cell in fitting[0]):
            break
    return [" ".join(parts).strip() for parts in zip(*rows, strict=True)] or [""] * width


def _is_unit(cell: str) -> bool:
    return any(size(cell, si) for si in ("m", "s", "m/s", "degree", "1"))


def read_table(path: Path) -> Table:
    """Read delimited or spaced text, or the curves of a LAS file."""
    if is_las(path):
        las = parse_las(path)
        columns = [
            Column(
                f"{name} {item.unit}", list(map(str, las.columns[name].tolist())), item.description
            )
            for name, item in las.header.curves.items()
        ]
        return Table(path.name, columns, list(range(1, len(columns[0].cells) + 1)))
    lines = [
        unicodedata.normalize("NFKC", line).replace("−", "-").replace("\ufeff", "")
        for line in read_lines(path)[0]
    ]
    body = {
        k: line
        for k, line in enumerate(lines)
        if line.strip(' \t,;"-=') and not line.lstrip(' \t"').startswith(_COMMENT)
    }
    try:
        delimiter = _delimiter(list(body.values()))
        rows = {k: _split(line, delimiter) for k, line in body.items()}
    except csv.Error as error:
        raise InputError(f"{path.name} is not a table: {error}.") from error

    # The data are the rows shaped like most of those that hold numbers.
    shapes = {k: tuple(np.flatnonzero([_is_number(c) for c in row])) for k, row in rows.items()}
    common = Counter(shape for shape in reversed(shapes.values()) if shape).most_common(1)
    if not common:
        raise InputError(f"{path.name} has no rows of numbers.")
    shape = common[0][0]
    like = [k for k in rows if shapes[k] == shape]
    first = like[0]
    for k in reversed([k for k in rows if k < first]):
        if not set(shapes[k]) & set(shape) or len(rows[k]) != len(rows[first]):
            break
        first = k
    data = {k: row for k, row in rows.items() if k >= first and (shapes[k] or k < like[-1])}
    width = max(max(j for j, cell in enumerate(rows[k]) if cell) + 1 for k in like)
    for k, row in data.items():
        # Between spaces, there is no telling which value is the one that is missing.
        if len(row) != width if delimiter == " " else any(row[len(rows[like[0]]) :]):
            raise InputError(
                f"{path.name}, line {k + 1} has {len(row)} values, and the other rows {width}."
            )
    titles = _titles(lines[:first], delimiter, width if delimiter == " " else len(rows[like[0]]))
    cells = [[row[j] if j < len(row) else "" for row in data.values()] for j in range(width)]
    columns = [Column(title, column) for title, column in zip(titles, cells, strict=False)]
    mark = _decimal_mark([cell for column in cells for cell in column])
    return Table(path.name, columns, [k + 1 for k in data], mark)
