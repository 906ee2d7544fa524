"""Where the bytes of a SEG-Y file are, and what they hold. Positions count from 1."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import segyio
import segyio._segyio  # `tools.native` needs this, and segyio loads it only on opening a file.

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240
_BLOCK_BYTES = 2**24

#: Each sample format's code, name and NumPy type.
FORMATS = {
    1: ("IBM float", "u4"), 2: ("32-bit integer", "i4"), 3: ("16-bit integer", "i2"),
    5: ("IEEE float", "f4"), 6: ("IEEE double", "f8"), 8: ("8-bit integer", "i1"),
    9: ("64-bit integer", "i8"), 10: ("unsigned 32-bit integer", "u4"),
    11: ("unsigned 16-bit integer", "u2"), 12: ("unsigned 64-bit integer", "u8"),
    16: ("unsigned 8-bit integer", "u1"),
}  # fmt: skip

Words = Mapping[str, tuple[int, str]]

FILE_WORDS: Words = {
    "fold": (3213, "u2"), "interval": (3217, "u2"), "samples": (3221, "u2"), "format": (3225, "i2"),
    "ensemble_fold": (3227, "u2"), "sorting": (3229, "i2"), "length_unit": (3255, "i2"),
    "extended_samples": (3269, "u4"), "extended_interval": (3273, "f8"), "order": (3297, "u4"),
    "revision": (3501, "u1"), "minor_revision": (3502, "u1"), "fixed_length": (3503, "i2"),
    "extended_texts": (3505, "i2"), "extra_headers": (3507, "u4"), "traces": (3513, "u8"),
}  # fmt: skip

TRACE_WORDS: Words = {
    "in_line": (1, "i4"), "in_file": (5, "i4"), "cdp": (21, "i4"), "in_gather": (25, "i4"),
    "kind": (29, "i2"), "offset": (37, "i4"), "xy_scalar": (71, "i2"),
    "source_x": (73, "i4"), "source_y": (77, "i4"), "group_x": (81, "i4"), "group_y": (85, "i4"),
    "xy_unit": (89, "i2"), "delay": (109, "i2"), "samples": (115, "u2"), "interval": (117, "u2"),
    "weight": (169, "i2"), "cdp_x": (181, "i4"), "cdp_y": (185, "i4"),
    "iline": (189, "i4"), "xline": (193, "i4"), "time_scalar": (215, "i2"),
}  # fmt: skip
LIVE, DEAD, DUMMY = 1, 2, 3


def record(words: Words, order: str, size: int) -> np.dtype[np.void]:
    """The NumPy type of `size` bytes that hold `words`."""
    return np.dtype(
        {
            "names": list(words),
            "formats": [order + kind for _, kind in words.values()],
            "offsets": [byte - 1 for byte, _ in words.values()],
            "itemsize": size,
        }
    )


def word_at(byte: int) -> tuple[int, str]:
    """The word at a byte of the trace header: two bytes wide where the standard says so."""
    if not 1 <= byte <= TRACE_HEADER_BYTES - 3:
        raise InputError(f"A header byte must be from 1 to {TRACE_HEADER_BYTES - 3}, not {byte}.")
    starts = set(segyio.tracefield.keys.values())
    return byte, "i2" if {byte, byte + 2} <= starts else "i4"


def scaled(values: Array, scalar: Array) -> Array:
    """Apply a SEG-Y scalar: a negative one divides, a positive one multiplies, and zero is one."""
    size = np.maximum(np.abs(scalar.astype(float)), 1)
    return np.asarray(np.where(scalar < 0, values / size, values * size))


def _from_ibm(words: Array) -> Array:
    """Decode big-endian IBM floats, in place. segyio is right only for the normalised ones."""
    # Tested with their bytes reversed, which spares a swap: 0xF000 is the fraction's first digit.
    swapped = words.view("<u4").ravel()
    odd = np.flatnonzero(((swapped & 0xF000) == 0) & (swapped != 0))
    bits = words.ravel()[odd].astype(np.int64)
    values = np.asarray(segyio.tools.native(words, format=1, copy=False))
    sizes = (bits & 0xFFFFFF) / 2**24 * 16.0 ** ((bits >> 24 & 0x7F) - 64)
    with np.errstate(over="ignore"):
        values.flat[odd] = np.where(bits >> 31, -sizes, sizes)
    return values


@dataclass(frozen=True)
class Layout:
    """A checked SEG-Y file. It holds no handle, so it can be sent to other processes."""

    path: Path
    order: str
    format: int
    start: int
    samples: int
    traces: int
    interval: float
    in_feet: bool
    text: str

    @property
    def trace_bytes(self) -> int:
        return TRACE_HEADER_BYTES + self.samples * np.dtype(FORMATS[self.format][1]).itemsize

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
        step = max(_BLOCK_BYTES // self.trace_bytes, 1)
        for first in range(0, count, step):
            block = self._records(first, min(step, count - first), words)
            for name, values in found.items():
                values[first : first + step] = block[name]
        return found

    def stored(self, first: int, count: int) -> Array:
        """Consecutive traces as they are stored, in the fields `data` and `weight`."""
        data = TRACE_HEADER_BYTES + 1, f"({self.samples},){FORMATS[self.format][1]}"
        return self._records(first, count, {"data": data, "weight": TRACE_WORDS["weight"]})

    def read(self, numbers: Array, samples: Array | slice) -> Array:
        """Some samples of the traces `numbers`, as float32; NaN for the number −1."""
        result = np.full((numbers.size, np.arange(self.samples)[samples].size), np.nan, np.float32)
        rows = np.argsort(numbers, kind="stable")
        rows = rows[numbers[rows] >= 0]
        block = numbers[rows] // max(_BLOCK_BYTES // self.trace_bytes, 1)
        breaks = (np.diff(numbers[rows]) > 1) | (np.diff(block) > 0)
        for run in np.split(rows, np.flatnonzero(breaks) + 1) if rows.size else []:
            first, last = int(numbers[run[0]]), int(numbers[run[-1]])
            traces = self._decode(self.stored(first, last - first + 1))[:, samples]
            result[run] = traces if run.size == len(traces) else traces[numbers[run] - first]
        return result

    def _decode(self, stored: Array) -> Array:
        if self.format == 1:
            return _from_ibm(np.ascontiguousarray(stored["data"], ">u4"))
        if stored["data"].dtype.kind == "f":
            return np.asarray(stored["data"])
        return np.asarray(stored["data"] * 0.5 ** stored["weight"][:, None].astype(float))


def is_segy(path: Path) -> bool:
    """SEG-Y has zero bytes in its binary header, and text has none, or one in every two."""
    with path.open("rb") as file:
        return path.suffix.lower() in (".sgy", ".segy") or bytes(4) in file.read(3600)[3200:]


def read_layout(path: Path, sample_format: int | None) -> Layout:
    """Check the file's headers against its size, and name the cause if they do not agree."""
    size = path.stat().st_size
    if size < FILE_HEADER_BYTES + TRACE_HEADER_BYTES:
        raise InputError(f"{path.name} is too short to be SEG-Y with a trace: {size} bytes.")
    with path.open("rb") as file:
        head = file.read(FILE_HEADER_BYTES)
    big, little = (np.frombuffer(head, record(FILE_WORDS, o, len(head)))[0] for o in "><")
    is_little = little["order"] == 0x01020304 or 0 < little["format"] <= 16
    order, header = ("<", little) if is_little else (">", big)
    code = int(header["format"]) if sample_format is None else sample_format
    if code not in FORMATS:
        raise InputError(
            f"{path.name}: sample format code {code} (bytes 3225-3226) is not one that can be "
            "read. If the file is SEG-Y, give --sample-format: 1 for IBM floats, 5 for IEEE."
        )
    # Little-endian writers differ on which of the two revision bytes comes first.
    revision = max(header["revision"], header["minor_revision"] if is_little else 0)
    if revision == 2 and header["extra_headers"]:
        raise InputError(f"{path.name} has extra trace headers (bytes 3507-3510): not supported.")
    start = FILE_HEADER_BYTES + TEXT_BYTES * int(header["extended_texts"])
    if not FILE_HEADER_BYTES <= start <= size - TRACE_HEADER_BYTES:
        raise InputError(
            f"{path.name}: its count of extended text headers, {header['extended_texts']} (bytes "
            "3505-3506), is not supported, or is more than the file holds."
        )
    first = np.fromfile(path, record(TRACE_WORDS, order, TRACE_HEADER_BYTES), 1, offset=start)[0]
    extended = int(header["extended_samples"]) if revision == 2 else 0
    counts = [extended] if extended else [int(header["samples"]), int(first["samples"])]
    width = np.dtype(FORMATS[code][1]).itemsize
    samples = _sample_count(path.name, counts, size - start, width)
    traces = (size - start) // (TRACE_HEADER_BYTES + samples * width)
    if revision == 2 and header["traces"] > traces:
        raise InputError(
            f"{path.name} holds {traces} traces, but its header says {header['traces']}: it looks "
            "truncated."
        )
    precise = header["extended_interval"] if revision == 2 else 0
    interval = float(precise if 0 < precise < np.inf else header["interval"])
    in_feet, text = bool(header["length_unit"] == 2), _text(head[:TEXT_BYTES])
    return Layout(path, order, code, start, samples, traces, interval, in_feet, text)


def _sample_count(name: str, counts: list[int], size: int, width: int) -> int:
    counts = list(dict.fromkeys(count for count in counts if count))
    if not counts:
        raise InputError(f"{name}: the number of samples is zero in its headers.")
    fitting = [count for count in counts if size % (TRACE_HEADER_BYTES + count * width) == 0]
    if not fitting:
        trace = size // (TRACE_HEADER_BYTES + counts[0] * width) + 1
        raise InputError(
            f"{name} ends part-way through trace {trace}, with {counts[0]} samples a trace. It "
            "looks truncated, or its traces differ in length."
        )
    if len(counts) > 1:
        told = (
            f"{name}: the binary header says {counts[0]} samples a trace, and the first trace "
            f"header {counts[1]}."
        )
        if len(fitting) > 1:
            raise InputError(f"{told} The file's size fits both: mend one of the headers.")
        warn(f"{told} Only {fitting[0]} fits the file's size, and is used.")
    return fitting[0]


def _text(raw: bytes) -> str:
    """The text header, in whichever of EBCDIC and ASCII gives more letters and spaces."""
    text = max(
        (raw.decode("cp037"), raw.decode("latin-1")),
        key=lambda t: sum(c.isascii() and (c.isalnum() or c == " ") for c in t),
    )
    text = "".join(c if c.isprintable() else " " for c in text)
    return "\n".join(text[k : k + 80].rstrip() for k in range(0, TEXT_BYTES, 80)).rstrip()
