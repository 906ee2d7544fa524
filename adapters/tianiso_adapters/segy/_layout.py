"""Where the traces of a SEG-Y file are, and how to read them."""

import mmap
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from io import FileIO
from pathlib import Path

import numpy as np
from dask.base import compute
from dask.delayed import delayed

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array

from ._samples import FORMATS, IBM, decode, decode_ibm, sample_bytes
from ._words import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES, TRACE_WORDS, Words, record

#: Samples are read in blocks that stay in the processor's cache until they are decoded. Unwanted
#: traces are read too, where that is cheaper than another call.
_BLOCK_BYTES, _GAP_BYTES = 2**20, 2**15

#: Headers are scanned through a window on the file, by tasks that each take a span of it.
_WINDOW_BYTES, _SPAN_BYTES = 2**24, 2**29
_NATIVE = "<" if sys.byteorder == "little" else ">"


def is_segy(path: Path) -> bool:
    """By name, or by the runs of zero bytes that headers have, and text and archives do not."""
    with path.open("rb") as file:
        head = file.read(FILE_HEADER_BYTES)
    is_binary = bytes(8) in head[TEXT_BYTES:] or bytes(8) in head[:TRACE_HEADER_BYTES]
    is_workbook = head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    return path.suffix.lower() in (".sgy", ".segy", ".su") or (is_binary and not is_workbook)


def scaled(values: Array, scalar: Array) -> Array:
    """Apply a SEG-Y scalar: a negative one divides, a positive one multiplies, and zero is one."""
    size = np.maximum(np.abs(scalar.astype(float)), 1)
    return np.asarray(np.where(scalar < 0, values / size, values * size))


@dataclass(frozen=True)
class Layout:
    """A checked SEG-Y file. It holds no handle, so it can be sent to other processes.

    Trace k starts at the byte `start + k * trace_bytes`, and its samples `header_bytes` later.
    `length_unit` is "m", "ft" or "". `note` is what tianiso's writer says the file holds.
    `modified` is the file's time stamp, by which Dask tells one version of it from another.
    """

    path: Path
    order: str
    format: int
    start: int
    samples: int
    traces: int
    header_bytes: int = TRACE_HEADER_BYTES
    interval: float = 0
    length_unit: str = ""
    text: str = ""
    note: Mapping[str, str] = field(default_factory=dict, compare=False)
    modified: int = 0

    @cached_property
    def trace_bytes(self) -> int:
        return self.header_bytes + self.samples * sample_bytes(self.format)

    @property
    def is_seismic_unix(self) -> bool:
        return self.start == 0

    def headers(self, words: Words, count: int | None = None) -> dict[str, Array]:
        """Some words of every trace header, or of the first `count`.

        A word that never changes takes no memory, and cannot be written to.
        """
        count = min(count or self.traces, self.traces)
        step = max(_SPAN_BYTES // self.trace_bytes, 1)
        if count <= step:
            spans = [self._span(words, 0, count)]
        else:
            scan = delayed(self._span)
            spans = compute(
                *(scan(words, first, min(step, count - first)) for first in range(0, count, step))
            )
        sizes, found = np.diff(np.r_[0, step:count:step, count]), {}
        for name in words:
            parts = [span.pop(name) for span in spans]
            if all(part.size == 1 and part == parts[0] for part in parts):
                found[name] = np.broadcast_to(parts[0], count)
            else:
                found[name] = np.concatenate(list(map(np.broadcast_to, parts, sizes)))
        return found

    def _span(self, words: Words, first: int, count: int) -> dict[str, Array]:
        """Words of consecutive headers, with one value for a word that is the same in all.

        The file is mapped, so that the samples between the headers are not copied.
        """
        found = {name: np.empty(count, kind) for name, (_, kind) in words.items()}
        kind = record(words, self.order, self.header_bytes)
        step = max(_WINDOW_BYTES // self.trace_bytes, 1)
        with FileIO(self.path) as file:
            for done in range(0, count, step):
                traces = min(step, count - done)
                start = self.start + (first + done) * self.trace_bytes
                lead = start % mmap.ALLOCATIONGRANULARITY
                try:
                    window = mmap.mmap(
                        file.fileno(), lead + traces * self.trace_bytes,
                        access=mmap.ACCESS_READ, offset=start - lead,
                    )  # fmt: skip
                except (OSError, ValueError):  # Not every file system can map.
                    rows = self._fill(file, first + done, self._buffer(traces))
                else:
                    rows = np.frombuffer(window, np.uint8, offset=lead).reshape(traces, -1)
                block = rows[:, : self.header_bytes].copy().view(kind)[:, 0]
                for name, values in found.items():
                    values[done : done + step] = block[name]
        return {name: v[:1].copy() if np.all(v == v[:1]) else v for name, v in found.items()}

    def _buffer(self, traces: int) -> Array:
        return np.empty((traces, self.trace_bytes), np.uint8)

    def _fill(self, file: FileIO, first: int, rows: Array) -> Array:
        """Read the traces from `first` on into `rows` of bytes."""
        file.seek(self.start + first * rows.shape[1])
        rest = rows.data.cast("B")
        while rest:
            if not (count := file.readinto(rest)):
                raise InputError(f"{self.path.name} has become shorter since it was opened.")
            rest = rest[count:]
        return rows

    @cached_property
    def _record(self) -> np.dtype[np.void]:
        data = self.header_bytes + 1, f"({self.samples},){FORMATS[self.format][1]}"
        return record({"data": data, "weight": TRACE_WORDS["weight"]}, self.order, self.trace_bytes)

    def stored(self, first: int, count: int) -> Array:
        """The samples of consecutive traces, as they are stored."""
        with FileIO(self.path) as file:
            return self._fill(file, first, self._buffer(count)).view(self._record)["data"][:, 0]

    def read(self, numbers: Array | range, samples: Array | slice) -> Array:
        """Some samples of the traces `numbers`, as float32; NaN for the number −1."""
        if not isinstance(samples, slice) or samples.step not in (None, 1):
            return self.read(numbers, slice(None))[:, samples]
        levels, size = range(self.samples)[samples], self.trace_bytes
        result = np.empty((len(numbers), len(levels)), np.float32)
        buffer = self._buffer(block := max(_BLOCK_BYTES // size, 1))
        if isinstance(numbers, range):
            runs = _consecutive_runs(numbers, block)
        else:
            result[numbers < 0] = np.nan
            runs = _scattered_runs(numbers, block, 1 + _GAP_BYTES // size)
        column, swapped = self.header_bytes // 4 + levels.start, self.order != _NATIVE
        with FileIO(self.path) as file:
            for first, count, rows, places in runs:
                raw = self._fill(file, first, buffer[:count])
                if self.format == IBM:
                    decode_ibm(raw.view(np.uint32), rows, column, swapped, result, places)
                    continue
                stored = raw.view(self._record)[:, 0]
                # What is too large for float32 becomes infinite.
                with np.errstate(over="ignore", invalid="ignore"):
                    data = stored["data"][:, samples]
                    traces = decode(data, stored["weight"], self.format, self.order)
                    result[_sliced(places)] = traces[_sliced(rows)]
        return result


#: Traces to read at once: the first, how many, the rows of those to keep, and their places.
_Runs = Iterator[tuple[int, int, Array, Array]]


def _consecutive_runs(numbers: range, longest: int) -> _Runs:
    places = np.arange(len(numbers))
    for done in range(0, len(numbers), longest):
        count = min(longest, len(numbers) - done)
        yield numbers[done], count, places[:count], places[done : done + count]


def _scattered_runs(numbers: Array, longest: int, widest_gap: int) -> _Runs:
    places = np.argsort(numbers, kind="stable")[np.count_nonzero(numbers < 0) :]
    wanted, start = numbers[places].astype(np.intp), 0
    gaps = np.flatnonzero(wanted[1:] - wanted[:-1] > widest_gap) + 1
    for end in (*gaps.tolist(), wanted.size):
        while start < end:
            first = int(wanted[start])
            stop = min(int(wanted.searchsorted(first + longest)), end)
            yield (
                first,
                int(wanted[stop - 1]) + 1 - first,
                wanted[start:stop] - first,
                places[start:stop],
            )
            start = stop


def _sliced(index: Array) -> Array | slice:
    """Consecutive indices as a slice, with which NumPy makes no copy."""
    return slice(index[0], index[-1] + 1) if np.all(np.diff(index) == 1) else index
