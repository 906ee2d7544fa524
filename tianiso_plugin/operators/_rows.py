"""Messages that name the row of a table that they are about."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label


def row_name(table: xr.Dataset, row: int) -> str:
    """What a message calls a row: its line in the file, if it came from one."""
    name = label(table, "The table")
    return (
        f"{name}, line {table['file_line'].values[row]}"
        if "file_line" in table.coords
        else f"{name}, row {row}"
    )


def refuse(table: xr.Dataset, wrong: Array, cause: str) -> None:
    if wrong.any():
        raise InputError(f"{row_name(table, int(np.argmax(wrong)))}: {cause}")


@contextmanager
def about(table: xr.Dataset) -> Iterator[None]:
    """Name the table in an error from a function that sees only its numbers."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{label(table, 'The table')}: {error}") from None
