"""Where the traces of a SEG-Y file are, and how to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array

from ._samples import FORMATS, decode, sample_bytes
from ._words import FILE_HEADER_BYTES, TEXT_BYTES, TRACE_HEADER_BYTES, TRACE_WORDS, Words, record

_BLOCK_BYTES = 2**24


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

    @property
    def trace_bytes(self) -> int:
        return self.header_bytes + self.samples * sample_bytes(self.format)

    @property
    def is_seismic_unix(self) -> bool:
        return self.start == 0

    @property
    def _block(self) -> int:
        return max(_BLOCK_BYTES // self.trace_bytes, 1)

    def _records(self, first: int, count: int, words: Words) -> Array:
        kind = record(words, self.order, self.trace_bytes)
        offset = self.start + first * self.trace_bytes
        found = np.fromfile(self.path, kind, count, offset=offset)
        if found.size < count:
            raise InputError(f"{self.path.name} has become shorter since it was opened.")
        return found

    def headers(self, words: Words, count: int | None = None) -> dict[str, Array]:
        """Some words of every trace header, or of the first `count`."""
        count = min(count or self.traces, self.traces)
        found = {name: np.empty(count, kind) for name, (_, kind) in words.items()}
        for first in range(0, count, self._block):
            block = self._records(first, min(self._block, count - first), words)
            for name, values in found.items():
                values[first : first + self._block] = block[name]
        return found

    def stored(self, first: int, count: int) -> Array:
        """Consecutive traces as they are stored, in the fields `data` and `weight`."""
        data = self.header_bytes + 1, f"({self.samples},){FORMATS[self.format][1]}"
        return self._records(first, count, {"data": data, "weight": TRACE_WORDS["weight"]})

    def read(self, numbers: Array, samples: Array | slice) -> Array:
        """Some samples of the traces `numbers`, as float32; NaN for the number −1."""
        result = np.full((numbers.size, np.arange(self.samples)[samples].size), np.nan, np.float32)
        rows = np.argsort(numbers, kind="stable")
        rows = rows[numbers[rows] >= 0]
        breaks = (np.diff(numbers[rows]) > 1) | (np.diff(numbers[rows] // self._block) > 0)
        for run in np.split(rows, np.flatnonzero(breaks) + 1) if rows.size else []:
            first, last = int(numbers[run[0]]), int(numbers[run[-1]])
            stored = self.stored(first, last - first + 1)
            # What is too large for float32 becomes infinite.
            with np.errstate(over="ignore", invalid="ignore"):
                traces = decode(
                    stored["data"][:, samples], stored["weight"], self.format, self.order
                )
                result[run] = traces if run.size == len(traces) else traces[numbers[run] - first]
        return result
