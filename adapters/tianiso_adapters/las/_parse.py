"""The text of a LAS file as header lines and columns. lasio parses each header line.

The data section is split here, since lasio does not count the values in a row, and so lets a
blank cell or a missing column move values from one curve to another.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from lasio.reader import read_header_line

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

from .._text import read_lines

#: Values that files use for a null without declaring it.
_SENTINELS = (-999, -999.25, -999.9, -999.99, -9999, -9999.25, -9999.99, -99999, -999999, -32767)
_NOT_A_NUMBER = re.compile(r"|[-+]?(nan|null|n/?a|inf|1\.#\w+)|\*+", re.IGNORECASE)


@dataclass(frozen=True)
class Item:
    """A header line: MNEMONIC.UNIT  VALUE : DESCRIPTION."""

    mnemonic: str
    unit: str
    value: str
    description: str

    @classmethod
    def parse(cls, line: str, section: str) -> "Item | None":
        """None for a comment, or a line that is no item."""
        if not line.strip() or line.lstrip()[0] in "#~":
            return None
        try:
            parts = read_header_line(
                line.strip(), section_name="Curves" if section == "C" else None
            )
        except AttributeError:  # This is how lasio says that the line matches none of its forms.
            return None
        return cls(parts["name"].upper(), parts["unit"], parts["value"], parts["descr"])

    @property
    def number(self) -> float:
        try:
            return float(self.value.replace(",", "."))
        except ValueError:
            return np.nan


def sections(lines: list[str]) -> Iterator[tuple[str, str]]:
    """Each line, with the letter of the section that it is in."""
    letter = ""
    for line in lines:
        if line.lstrip().startswith("~"):
            letter = line.lstrip()[1:2].upper()
        yield letter, line


@dataclass(frozen=True)
class Header:
    """All the lines of a file but its data section. A repeated curve is named DT:1, DT:2."""

    lines: list[str]

    def items(self, letters: str) -> list[Item]:
        found = (Item.parse(line, s) for s, line in sections(self.lines) if s and s in letters)
        return [item for item in found if item]

    def get(self, mnemonic: str, letters: str = "W") -> Item | None:
        return next((item for item in self.items(letters) if item.mnemonic == mnemonic), None)

    def number(self, mnemonic: str, letters: str = "W") -> float:
        item = self.get(mnemonic, letters)
        return item.number if item else np.nan

    def text(self, mnemonic: str, letters: str = "W") -> str:
        item = self.get(mnemonic, letters)
        return item.value.upper() if item else ""

    @property
    def curves(self) -> dict[str, Item]:
        items = self.items("C")
        total, seen = Counter(item.mnemonic for item in items), Counter[str]()
        named = {}
        for item in items:
            seen[item.mnemonic] += 1
            suffix = f":{seen[item.mnemonic]}" if total[item.mnemonic] > 1 else ""
            named[(item.mnemonic or "UNKNOWN") + suffix] = item
        return named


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
    lines, encoding = read_lines(path)
    head, data = [], []
    for number, (letter, line) in enumerate(sections(lines), 1):
        if letter != "A":
            head.append(line)
        elif (row := line.strip().strip("\x1a")) and row[0] not in "#~":
            data.append((number, row))
    header, name = Header(head), path.name
    if header.number("VERS", "V") >= 3:
        raise InputError(f"{name} is LAS 3.0, which is not supported. Export it as LAS 2.0.")
    curves = list(header.curves)
    if not curves or not data:
        raise InputError(f"{name} is not a LAS file with curves (~C) and data (~A).")
    rows, numbers = _rows(name, data, len(curves), header)
    columns, undeclared = {}, {}
    for curve, cells in zip(curves, zip(*rows, strict=True), strict=True):
        columns[curve] = values = _column(name, curve, cells, numbers)
        if values.dtype.kind == "f":
            values[(values == header.number("NULL")) | np.isinf(values)] = np.nan
            if curve != curves[0] and (null := np.isin(values, _SENTINELS)).any():
                undeclared[curve] = np.where(null, values, np.nan)
                values[null] = np.nan
    if undeclared:
        used = sorted({f"{np.nanmin(values):g}" for values in undeclared.values()})
        warn(
            f"{name} uses {' and '.join(used)} as a null without declaring it, in "
            f"{', '.join(undeclared)}. Those samples are taken as missing."
        )
    return Las(name, header, encoding, columns, undeclared, numbers)


def _rows(
    name: str, data: list[tuple[int, str]], width: int, header: Header
) -> tuple[list[list[str]], list[int]]:
    """The cells of each row, and the line on which it starts."""
    wrapped, first = header.text("WRAP", "V").startswith("Y"), data[0][1]
    commas = header.text("DLM", "V") == "COMMA" or (
        not wrapped
        and len(first.split(",")) == width > 1
        and ("." in first or len(first.split()) == 1)
    )
    rows: list[list[str]] = []
    numbers = []
    for number, line in data:
        if commas:
            cells = [cell.strip(' \t"') for cell in line.split(",")]
        elif '"' in line:
            cells = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
        else:
            cells = line.split()
            if len(cells) < width:  # In fixed columns, a long negative touches the value before.
                cells = re.sub(r"(?<=\d)-(?=\d+[.,])", " -", line).split()
        if wrapped and rows and len(rows[-1]) < width:
            rows[-1] += cells
        else:
            rows.append(cells)
            numbers.append(number)
    for row, number in zip(rows, numbers, strict=True):
        if len(row) != width:
            raise InputError(
                f"{name}: {width} curves are declared, but the row at line {number} has {len(row)} "
                "data columns. A column or a value is missing or extra, or the file is truncated."
            )
    return rows, numbers


def _column(name: str, curve: str, cells: tuple[str, ...], numbers: list[int]) -> Array:
    """Numbers if the cells are, and text if most of them are not."""
    try:
        return np.array(cells, float)
    except ValueError:
        pass
    values, bad = np.full(len(cells), np.nan), []
    for k, cell in enumerate(cells):
        try:
            values[k] = float(cell.replace(",", ".").replace("−", "-"))
        except ValueError:
            if not _NOT_A_NUMBER.fullmatch(cell):
                bad.append(k)
    if not bad:
        return values
    if len(bad) >= np.sum(np.isfinite(values) & ~np.isin(values, _SENTINELS)):
        return np.array(cells)
    raise InputError(f"{name}, line {numbers[bad[0]]}: {cells[bad[0]]!r} in {curve} is no number.")
