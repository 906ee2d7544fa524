"""The data section of a LAS file as columns.

It is split here, since lasio does not count the values in a row, and so lets a blank cell or a
missing column move values from one curve to another.
"""

import csv
import itertools
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.dtypes import StringDType

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array

from ._header import Header

_NOT_A_NUMBER = re.compile(r"|[-+]?(nan|null|none|#?n/?a|inf|1\.#\w+)|\*+|-+", re.IGNORECASE)
_BATCH_CELLS = 200_000


def read_columns(
    name: str, header: Header, lines: list[str], numbers: list[int]
) -> tuple[list[Array], list[int]]:
    """Each curve's numbers or text, and which of the line `numbers` each row starts on."""
    curves = list(header.curves)
    # The first line of a wrapped row has no delimiter.
    delimiter = _delimiter(header, max(lines[:2], key=len), len(curves))
    with suppress(ValueError):  # Most files are plain rows of numbers, which NumPy reads quickly.
        table = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
        if table.shape == (len(lines), len(curves)):
            return list(table.T.copy()), numbers
    rows = _rows(name, header, zip(numbers, lines, strict=True), delimiter)
    starts, blocks = [], []
    while batch := list(itertools.islice(rows, _BATCH_CELLS // len(curves) + 1)):
        starts += [number for number, _ in batch]
        blocks.append(np.array([row for _, row in batch], StringDType()))
    null = header.number("NULL")
    columns = (np.concatenate([block[:, j] for block in blocks]) for j in range(len(curves)))
    return [
        _column(name, curve, cells, starts, null)
        for curve, cells in zip(curves, columns, strict=True)
    ], starts


def _delimiter(header: Header, first: str, width: int) -> str | None:
    """A comma or a semicolon, or None for spaces and tabs."""
    if re.match(r"[-+\d.,eE]+\s*;", first):
        return ";"
    # Between spaces, commas are decimal marks, and have no space beside them.
    is_spaced = len(first.split()) == width and not re.search(r",\s|\s,\D", first)
    if header.text("DLM", "V") == "COMMA" and "," in first:
        return ","
    fits = len(first.rstrip(",").split(",")) == width or first.count(",") + 1 == width
    is_wrapped = header.text("WRAP", "V").startswith("Y") and "." in first
    has_gaps = re.search(r"\d\s+[-\d]", first) and "." not in first
    return "," if "," in first and (fits or is_wrapped) and not (is_spaced or has_gaps) else None


def _cells(line: str, delimiter: str | None, width: int) -> list[str]:
    if delimiter:
        split = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        cells = [cell.strip() for cell in (next(split) if '"' in line else line.split(delimiter))]
        return cells[:-1] if len(cells) > width and not cells[-1] else cells
    if '"' in line:
        return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
    if len(cells := line.split()) == width:
        return cells
    if line.count("\t") == width - 1 and not re.search(r"\d +[-\d]", line):
        return [cell.strip() for cell in line.split("\t")]  # With blanks, or spaces in text.
    if len(cells) < width:  # In fixed columns, a long negative touches the value before.
        return re.sub(r"(?<=\d)-(?=\d+[.,])", " -", line).split()
    return cells


def _rows(
    name: str, header: Header, lines: Iterator[tuple[int, str]], delimiter: str | None
) -> Iterator[tuple[int, list[str]]]:
    """The line on which each row starts, and its cells."""
    width, opening = len(header.curves), list(itertools.islice(lines, 2))
    counts = [len(line.split(delimiter)) for _, line in opening] + [0]
    # This is how a wrapped row starts, whatever WRAP says.
    depth_is_alone = counts[0] == 1 and 1 < counts[1] < width and delimiter is None
    is_wrapped = depth_is_alone or header.text("WRAP", "V").startswith("Y")
    lines = itertools.chain(opening, lines)

    def cells(number: int, line: str) -> list[str]:
        try:
            return _cells(line.rstrip(", ") if is_wrapped else line, delimiter, width)
        except csv.Error as error:
            raise InputError(f"{name}, line {number} cannot be split: {error}.") from None

    for start, line in lines:
        row = cells(start, line)
        if depth_is_alone and len(row) > 1:
            raise InputError(
                f"{name}, line {start} should hold a depth alone, as wrapped rows start. A value "
                "is missing or extra in the row before it."
            )
        while is_wrapped and len(row) < width and (more := next(lines, None)):
            row += cells(*more)
        if len(row) != width:
            raise InputError(
                f"{name}: {width} curves are declared, but the row at line {start} has {len(row)} "
                "data columns. A column or a value is missing or extra, or the file is truncated."
            )
        yield start, row


def _column(name: str, curve: str, cells: Array, starts: list[int], null: float) -> Array:
    """Numbers if the cells are, and text if most of them are not."""
    # Python would read the text 1_2 as twelve.
    pointed = np.strings.replace(np.strings.replace(cells, ",", "."), "_", "?")
    with suppress(ValueError):
        return pointed.astype(float)
    values, bad = np.full(cells.size, np.nan), []
    for k, cell in enumerate(pointed.tolist()):
        try:
            values[k] = float(re.sub("[dD](?=[-+])", "e", cell).replace("−", "-"))
        except ValueError:
            if not _NOT_A_NUMBER.fullmatch(cell):
                bad.append(k)
    if not bad:
        return values
    if len(bad) >= np.sum(np.isfinite(values) & (values != null)):
        # Of fixed width, as xarray's writers need, unless one long cell would inflate them all.
        is_short = np.strings.str_len(cells).max() <= 32
        return np.array(cells.tolist(), str if is_short else object)
    raise InputError(
        f"{name}, line {starts[bad[0]]}: {cells[bad[0]][:40]!r} in {curve} is not a number. Mend "
        "it, or put the null value there."
    )
