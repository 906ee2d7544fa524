"""The records of a DLIS (RP66 version 1), through dlisio, a block of frames at a time."""

import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from xarray.backends import CachingFileManager

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array

from ._array import Stored
from ._dlis_arrays import Channels, choose, find_arrays, text, unit_size

_BLOCK_BYTES = 2**21
_NULL = -999.25
#: A dlisio file has one position, so that only one thread may read.
_LOCK = threading.Lock()


def is_dlis(path: Path) -> bool:
    """Whether a storage unit label is near the start. A tape image has a few bytes before it."""
    with path.open("rb") as file:
        return bool(re.search(rb"V1\.\d\dRECORD", file.read(256)))


def _load(path: Path, mode: str = "r") -> Any:
    from dlisio import dlis

    return dlis.load(path)


@contextmanager
def _opened(manager: "CachingFileManager[Any]", name: str) -> Iterator[Any]:
    try:
        with _LOCK:
            yield manager.acquire()
    except InputError:
        raise
    except (RuntimeError, EOFError, ValueError, AttributeError, LookupError, TypeError) as error:
        # Damaged headers surface in dlisio as None, or as a code that it cannot look up.
        problem = re.search(r"Problem:\s*(.*)", str(error))
        cause = " ".join((problem[1] if problem else str(error)).split()).rstrip(".")
        raise InputError(f"{name} is damaged or cut short: {cause}. Get another copy.") from error


def _blocks(file: Any, frame: Any) -> list[list[int]]:
    """Where a frame's records are in the file, in blocks."""
    places = file.fdata_index.get(frame.fingerprint, [])
    count = max(_BLOCK_BYTES // frame.dtype(strict=False).itemsize, 1)
    return [places[first : first + count] for first in range(0, len(places), count)]


def _columns(file: Any, frame: Any, block: list[int], columns: Sequence[int]) -> list[Array]:
    """Some channels of one block. dlisio reads every record of its index, so show it fewer."""
    whole = file.fdata_index
    file.fdata_index = {frame.fingerprint: block}
    try:
        table = frame.curves(strict=False)
    finally:
        file.fdata_index = whole
    # The first field is the frame number.
    return [table[table.dtype.names[column + 1]] for column in columns]


def _depth_column(frame: Any) -> int | None:
    """The index, or in a frame that is indexed by time or not at all, a channel of depth."""
    if "DEPTH" in text(frame.index_type).upper():
        return 0
    names = [text(channel.name).upper() for channel in frame.channels]
    return next(
        (k for k, name in enumerate(names) if name in ("TDEP", "DEPT", "DEPTH", "MD")), None
    )


def _depths(file: Any, frame: Any, column: int) -> list[Array]:
    """Each block's depths, in the file's unit."""
    found = (_columns(file, frame, block, [column])[0] for block in _blocks(file, frame))
    return [np.where(depths == _NULL, np.nan, depths.astype(float)).ravel() for depths in found]


@dataclass(frozen=True)
class _Reader:
    manager: "CachingFileManager[Any]"
    name: str
    array: Channels
    starts: Array

    def __call__(self, rows: Array) -> Array:
        shape = (self.array.receivers.size, self.array.samples)
        records = np.empty((rows.size, *shape), np.float32)
        block_of = np.searchsorted(self.starts, rows, "right") - 1
        with _opened(self.manager, self.name) as files:
            file = files[self.array.logical_file]
            frame = file.frames[self.array.frame]
            blocks = _blocks(file, frame)
            for number in np.unique(block_of):
                here = block_of == number
                parts = _columns(file, frame, blocks[number], self.array.columns)
                traces = np.stack([part[rows[here] - self.starts[number]] for part in parts], 1)
                traces = traces.reshape(len(traces), *(n for n in traces.shape[1:] if n > 1))
                records[here] = traces if traces.shape[1:] == shape else traces.swapaxes(1, 2)
        records[records == _NULL] = np.nan
        return records


def read_dlis(path: Path, channels: Sequence[str], depth_unit: str | None) -> list[Stored]:
    manager, found = CachingFileManager(_load, path, mode="r"), []
    with _opened(manager, path.name) as files:
        for array in choose(path.name, find_arrays(files), channels):
            file = files[array.logical_file]
            frame = file.frames[array.frame]
            if (column := _depth_column(frame)) is None:
                raise InputError(f"{path.name}: the frame of {array.name} has no channel of depth.")
            unit = text(frame.channels[column].units) if depth_unit is None else depth_unit
            if not (metres := unit_size(unit, "m")):
                raise InputError(
                    f"{path.name}: {unit!r} is not a unit of depth. Give the right one with "
                    "--waveform-depth-unit, as m, ft or '0.1 in'."
                )
            if not (depths := _depths(file, frame, column)):
                continue
            starts = np.cumsum([0, *(block.size for block in depths)])
            read = _Reader(manager, path.name, array, starts)
            records = (np.concatenate(depths) * metres, array.receivers, array.samples, read)
            geometry = (array.geometry, array.offsets)
            found.append(Stored(path, array.name, *records, *geometry, manager.close))
    if not found:
        raise InputError(f"{path.name} describes waveforms, but holds no record of them.")
    return found


def describe_dlis(path: Path) -> str:
    """Every frame and channel, and the sonic arrays with the geometry that the file gives."""
    manager = CachingFileManager(_load, path, mode="r")
    with _opened(manager, path.name) as files:
        lines = [f"{path.name}: DLIS, {len(files)} logical file(s)"]
        for number, file in enumerate(files, 1):
            wells = ", ".join(dict.fromkeys(text(origin.well_name) for origin in file.origins))
            lines += ["", f"Logical file {number}, well {wells or 'not named'}"]
            for frame in file.frames:
                lines.append(f"  Frame {text(frame.name)}: {_extent(file, frame)}")
                for channel in frame.channels:
                    shape = " x ".join(map(str, channel.dimension))
                    name, unit, about = map(text, (channel.name, channel.units, channel.long_name))
                    lines.append(f"    {name:12} {unit:10} {shape:10} {about}")
        arrays = find_arrays(files)
        lines += ["", "Sonic arrays, for --channels" if arrays else "No sonic array."]
        for number, array in enumerate(arrays, 1):
            frame = files[array.logical_file].frames[array.frame]
            lines.append(
                f"  {number}: {array.name}, {array.receivers.size} receivers of {array.samples} "
                f"samples, in frame {text(frame.name)} of logical file {array.logical_file + 1}"
            )
            parts = (("first offset", 1, "m"), ("spacing", 1, "m"), ("sample interval", 1e6, "us"))
            told = (
                f"{part} not given" if value is None else f"{part} {value * factor:g} {unit}"
                for (part, factor, unit), value in zip(parts, array.geometry, strict=True)
            )
            lines.append(f"     {', '.join(told)}")
    manager.close()
    return "\n".join(lines)


def _extent(file: Any, frame: Any) -> str:
    column = _depth_column(frame)
    depths = np.concatenate([[], *_depths(file, frame, column or 0)])
    if column is None or not (known := depths[np.isfinite(depths)]).size:
        return f"{depths.size} rows, not by depth"
    unit, way = text(frame.channels[column].units), "up" if known[-1] < known[0] else "down"
    metres = unit_size(unit, "m")
    span = f"{known.min() * (metres or 1):.8g} to {known.max() * (metres or 1):.8g}"
    stored = f"m, stored in {unit}" if metres else f"in the unknown unit {unit!r}"
    return f"{depths.size} rows, logged {way}, {span} {stored}"
