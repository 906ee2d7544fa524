"""The sheet of an xlsx workbook that holds a table, as lines of tab-separated text."""

import warnings
import zipfile
from contextlib import closing
from pathlib import Path

from tianiso_plugin import InputError
from tianiso_plugin._errors import warn

from ._cells import is_number
from ._split import tidy

MOST_UNPACKED_BYTES, MOST_CELLS = 2**28, 10**7

_Rows = dict[int, tuple[object, ...]]


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def sheet_lines(path: Path) -> tuple[dict[int, str], bool]:
    """The rows of the first visible sheet with numbers, and whether any number has a fraction."""
    sheets = _sheets(path, formulas=False)
    titles = [
        title
        for title, rows in sheets.items()
        if any(is_number(str(cell)) for row in rows.values() for cell in row)
    ]
    for title, rows in _sheets(path, formulas=True).items():
        for k, row in rows.items() if titles[:1] in ([], [title]) else ():
            saved = sheets[title].get(k, (None,) * len(row))
            # A formula that gives "" has no value either, and is a blank.
            lost = (f for f, v in zip(row, saved, strict=False) if v is None and f is not None)
            if formula := next((f for f in lost if '""' not in str(f)), None):
                raise InputError(
                    f"{path.name}, line {k}: the formula {formula!r} has no saved value. Open the "
                    "workbook in a spreadsheet program, and save it again."
                )
    if not titles:
        raise InputError(f"{path.name} has no rows of numbers.")
    if len(titles) > 1:
        warn(f"{path.name} has {len(titles)} sheets with numbers. Only {titles[0]!r} is read.")
    rows = sheets[titles[0]]
    cells = (cell for row in rows.values() for cell in row)
    has_fractions = any(isinstance(cell, float) and not cell.is_integer() for cell in cells)
    return {k: "\t".join(map(_text, row)) for k, row in rows.items()}, has_fractions


def _text(cell: object) -> str:
    text = "" if cell is None else " ".join(tidy(str(cell)).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _sheets(path: Path, *, formulas: bool) -> dict[str, _Rows]:
    """The rows that are not empty, by number, of each visible sheet."""
    import openpyxl

    sheets: dict[str, _Rows] = {}
    too_large = InputError(
        f"{path.name} is over the limit for a workbook: 256 MiB unpacked, or ten million cells. "
        "Export the table as CSV."
    )
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(item.file_size for item in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise too_large
        # Given a path, openpyxl would go by its extension. Its warnings are about styles.
        with (
            path.open("rb") as file,
            warnings.catch_warnings(action="ignore"),
            closing(openpyxl.load_workbook(file, read_only=True, data_only=not formulas)) as book,
        ):
            cells = 0
            for sheet in (s for s in book.worksheets if s.sheet_state == "visible"):
                sheet.reset_dimensions()  # Some programs state a wrong size.
                rows = sheets[sheet.title] = {}
                for k, row in enumerate(sheet.iter_rows(values_only=True), 1):
                    if (cells := cells + max(len(row), 1)) > MOST_CELLS:
                        raise too_large
                    if any(cell is not None for cell in row):
                        rows[k] = row
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in zipfile, zlib, XML or openpyxl.
        raise InputError(
            f"{path.name} is not an xlsx workbook, or is damaged. Export the table as CSV."
        ) from error
    return sheets
