"""An array of receivers as a file describes it, and as a lazy Dataset."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import attrs


class Geometry(NamedTuple):
    """In m and s, and None where it is not known."""

    first_offset: float | None = None
    spacing: float | None = None
    sample_interval: float | None = None


@dataclass(frozen=True)
class Stored:
    """The records of one source in file order. `read` gives (row, receiver, time) for some rows.

    `receivers` are their numbers, which skip any that are absent. `offsets` are in m, where the
    file gives one for each receiver.
    """

    path: Path
    channels: str
    md: Array
    receivers: Array
    samples: int
    read: Callable[[Array], Array]
    geometry: Geometry
    offsets: Array | None = None
    close: Callable[[], None] | None = None


class _Records(BackendArray):
    def __init__(self, stored: Stored, rows: Array) -> None:
        self.read, self.rows = stored.read, rows
        self.shape = (rows.size, stored.receivers.size, stored.samples)
        self.dtype = np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> Array:
        rows = self.rows[key[0]]
        records = self.read(rows.ravel()) if rows.size else np.empty((0, *self.shape[1:]), "f4")
        records = records.reshape(*rows.shape, *self.shape[1:])
        return records[..., key[1], :][..., key[2]]


def _settle(name: str, stated: Geometry, found: Geometry) -> tuple[float, float, float]:
    """What the user states, or else what the file does. No result needs the first offset."""
    flags = (("--first-offset-m", 1), ("--spacing-m", 1), ("--sample-us", 1e6))
    for (flag, factor), given, read in zip(flags, stated, found, strict=True):
        if given is not None and not (np.isfinite(given) and (given > 0 or flag == "--spacing-m")):
            raise InputError(f"{flag} cannot be {factor * given:g}.")
        if (
            given is not None
            and read is not None
            and not np.isclose(given, read, rtol=1e-3, atol=0)
        ):
            warn(f"{name}: {flag} is {factor * given:g}, where the file has {factor * read:g}.")
    both = Geometry(*(b if a is None else a for a, b in zip(stated, found, strict=True)))
    if missing := [flag for (flag, _), value in zip(flags[1:], both[1:], strict=True) if not value]:
        raise InputError(
            f"{name} does not settle the array's geometry. Give {' and '.join(missing)}."
        )
    first, spacing, interval = (value or 0.0 for value in both)
    return first, spacing, interval


def as_dataset(stored: Stored, stated: Geometry, depth_shift: float) -> xr.Dataset:
    name = f"{stored.path.name} ({stored.channels})" if stored.channels else stored.path.name
    first, spacing, interval = _settle(name, stated, stored.geometry)
    along = (stored.receivers - stored.receivers[0]) * spacing
    if stored.offsets is not None and stated.spacing is None:
        along = stored.offsets - stored.offsets[0]
    known = np.flatnonzero(np.isfinite(stored.md))
    md, rows = np.unique(stored.md[known].round(6), return_index=True)
    if not md.size:
        raise InputError(f"{name} has no record with a depth.")
    if left := stored.md.size - md.size:
        warn(
            f"{name}: {left} record(s) have no depth, or that of an earlier one, and are left out."
        )
    data = indexing.LazilyIndexedArray(_Records(stored, known[rows]))
    amplitude = xr.Variable(
        ("md", "receiver", "time"), data, attrs("amplitude", long_name="pressure")
    )
    coords = {
        "md": ("md", md + depth_shift, attrs("md")),
        "receiver": ("receiver", stored.receivers, attrs("receiver")),
        "offset": ("receiver", first + along, attrs("offset")),
        "time": ("time", np.arange(stored.samples) * interval, attrs("time", long_name="time")),
    }
    about = {"source": str(stored.path), "channels": stored.channels}
    dataset = xr.Dataset({"amplitude": amplitude}, coords, about)
    dataset.set_close(stored.close)
    return dataset
