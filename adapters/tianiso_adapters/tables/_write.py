"""Tables as CSV."""

import csv
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike


def write_csv(path: Path, columns: Mapping[str, ArrayLike]) -> None:
    """Write columns of one length as UTF-8. Numbers keep every digit, and NaN is left blank."""
    # NumPy would make text of the numbers and gaps in a list that has text.
    arrays = [c if isinstance(c, list | tuple) else np.ravel(c) for c in columns.values()]
    rows = [list(map(_cell, row)) for row in (columns, *zip(*arrays, strict=True))]
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    is_ascii = all(cell.isascii() for row in rows for cell in row)
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        csv.writer(file).writerows(rows)


def _cell(value: object) -> str:
    if isinstance(value, str):
        # The apostrophe keeps a spreadsheet from taking text for a formula.
        is_formula = value.lstrip(" ").startswith(tuple("=+-@\t\r\n"))
        return f"'{value}" if is_formula else str(value)
    is_gap = value is None or (isinstance(value, float | np.floating) and np.isnan(value))
    return "" if is_gap else str(value)
