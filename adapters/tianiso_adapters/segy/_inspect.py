"""From a file's headers and size to its Layout, or to the cause why it has none."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

from ._layout import Layout
from ._samples import FORMATS, IEEE
from ._words import (
    FILE_HEADER_BYTES,
    FILE_WORDS,
    ORDER_MARK,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    TRACE_WORDS,
    decode_text,
    record,
)

MOST_SAMPLES, MOST_TRACES, MOST_EXTRA_HEADERS, MOST_EXTENDED_TEXTS = 2**24, 2**31 - 1, 255, 1000

_PAIRS_SWAPPED = 0x02010403
_LENGTH_WORDS = {name: TRACE_WORDS[name] for name in ("samples", "interval")}
_OTHER_FORMATS = {
    b"\x1f\x8b\x08": "compressed with gzip",
    b"PK\x03\x04": "a zip archive",
    b"\x89HDF": "HDF5 or netCDF",
    b"version https://git-lfs": "a Git LFS pointer",
}


def _bytes(path: Path, start: int, count: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(count)


def _trace_header(path: Path, start: int, order: str) -> np.void:
    """The header that starts at a byte; zeros beyond the end of the file."""
    raw = _bytes(path, start, TRACE_HEADER_BYTES).ljust(TRACE_HEADER_BYTES, b"\0")
    header: np.void = np.frombuffer(raw, record(_LENGTH_WORDS, order, len(raw)))[0]
    return header


def read_layout(path: Path, sample_format: int | None) -> Layout:
    """Check the file's headers against its size, and name the cause if they do not agree."""
    name, size, head = path.name, path.stat().st_size, _bytes(path, 0, FILE_HEADER_BYTES)
    if sample_format is not None and sample_format not in FORMATS:
        raise InputError(f"The sample format must be one of {list(FORMATS)}, not {sample_format}.")
    modified = path.stat().st_mtime_ns
    if layout := _seismic_unix(path, size, sample_format):
        return replace(layout, modified=modified)
    if other := next((k for start, k in _OTHER_FORMATS.items() if head.startswith(start)), None):
        raise InputError(f"{name} is not SEG-Y: it is {other}. Unpack, fetch or convert it first.")
    if size < FILE_HEADER_BYTES + TRACE_HEADER_BYTES:
        raise InputError(f"{name} is too short to be SEG-Y with a trace: {size} bytes.")
    if b"\0" not in head:
        raise InputError(f"{name} is not SEG-Y: it is text, with no binary header.")
    order, header = _binary_header(path, head)
    code = int(header["format"]) if sample_format is None else sample_format
    if code not in FORMATS:
        raise InputError(
            f"{name}: sample format code {code} (bytes 3225-3226) is not a valid one. If the file "
            "is SEG-Y, give --sample-format: 1 for IBM floats, 5 for IEEE."
        )
    start = _first_trace(path, header, size)
    extra = int(header["extra_headers"]) or int(header["extra_low"])
    if extra > MOST_EXTRA_HEADERS:
        raise InputError(
            f"{name} claims {extra} extra trace headers (bytes 3507-3510), and the limit is "
            f"{MOST_EXTRA_HEADERS}. Its binary header looks damaged."
        )
    text = decode_text(head[:TEXT_BYTES])
    precise = float(header["extended_interval"])
    layout = Layout(
        path, order, code, start, 0, 0, TRACE_HEADER_BYTES * (1 + extra),
        interval=precise if 1e-6 < precise < 1e9 else float(header["interval"]),
        length_unit={1: "m", 2: "ft"}.get(int(header["length_unit"]), ""),
        text="\n".join(text[k : k + 80].rstrip() for k in range(0, TEXT_BYTES, 80)).rstrip(),
        note=_note(bytes(header["note"])), modified=modified,
    )  # fmt: skip
    counts = [int(header["samples"]), int(_trace_header(path, start, order)["samples"])]
    if extended := int(header["extended_samples"]):
        counts = [extended]
    if header["trailers"] < 0 and header["traces"]:
        one = replace(layout, samples=counts[0] or counts[-1])
        size = min(size, start + int(header["traces"]) * one.trace_bytes)
    layout = _sized(layout, counts, size - start - TEXT_BYTES * max(int(header["trailers"]), 0))
    if header["traces"] > layout.traces:
        raise InputError(
            f"{name} holds {layout.traces} traces, but its header says {header['traces']} (bytes "
            "3513-3520). It looks truncated: copy it again."
        )
    return layout


def _binary_header(path: Path, head: bytes) -> tuple[str, np.void]:
    """The byte order, and the header, with zeros for the words that its revision does not have."""
    big, little = (
        np.frombuffer(bytearray(head), record(FILE_WORDS, o, len(head)))[0] for o in "><"
    )
    if big["order"] == _PAIRS_SWAPPED:
        raise InputError(
            f"{path.name} has its bytes swapped in pairs (bytes 3297-3300). Export it big-endian."
        )
    if ORDER_MARK in (big["order"], little["order"]):
        is_little = little["order"] == ORDER_MARK
    elif big["format"] in FORMATS or little["format"] in FORMATS:
        is_little = little["format"] in FORMATS
    else:  # With no format code, only the right order gives a count that fits the size.
        rest = path.stat().st_size - FILE_HEADER_BYTES
        fits = [rest % (TRACE_HEADER_BYTES + 4 * int(h["samples"])) == 0 for h in (big, little)]
        is_little = fits == [False, True]
    order, header = ("<", little) if is_little else (">", big)
    # Little-endian writers differ on which of the two revision bytes comes first.
    revision = int(header["revision"]), int(header["minor_revision"])
    revision = (max(revision), min(revision)) if is_little else revision
    if revision[0] != 2:
        for word in ("extended_samples", "extended_interval", "extra_headers", "traces"):
            header[word] = 0
        header["first_trace"] = header["trailers"] = 0
    if revision != (2, 0):
        header["extra_low"] = 0
    header["revision"] = revision[0]
    return order, header


def _note(raw: bytes) -> dict[str, str]:
    try:
        return {str(k): str(v) for k, v in json.loads(raw)["tianiso"].items()}
    except (ValueError, LookupError, TypeError, AttributeError):
        return {}


def _first_trace(path: Path, header: np.void, size: int) -> int:
    """The byte at which the traces start, after any extended text headers."""
    count = int(header["extended_texts"])
    after = _bytes(path, FILE_HEADER_BYTES, TRACE_HEADER_BYTES)
    # Text has no zero among its first bytes, unless it is blank. A trace's number has.
    if count and b"\0" in after[:4] and any(after):
        if header["revision"] in (1, 2):
            warn(f"{path.name} has none of the extended text headers that bytes 3505-3506 count.")
        count = 0
    if count == -1 and not header["first_trace"]:
        for k in range(min(MOST_EXTENDED_TEXTS, size // TEXT_BYTES)):
            text = decode_text(_bytes(path, FILE_HEADER_BYTES + k * TEXT_BYTES, TEXT_BYTES))
            if re.search(r"\(\(\s*(SEG\s*:)?\s*End\s*Text\s*\)\)", text, re.IGNORECASE):
                count = k + 1
                break
    start = int(header["first_trace"]) or FILE_HEADER_BYTES + TEXT_BYTES * count
    if not FILE_HEADER_BYTES <= start <= size - TRACE_HEADER_BYTES:
        raise InputError(
            f"{path.name}: its extended text headers (bytes 3505-3506 and 3521-3528) do not end "
            "within the file. It looks damaged or truncated."
        )
    return start


def _repeats_its_header(layout: Layout) -> bool:
    """Whether a second trace, of the same length and interval, is where the layout says."""
    first, second = (
        _trace_header(layout.path, layout.start + k * layout.trace_bytes, layout.order).item()
        for k in (0, 1)
    )
    return bool(first == second and any(first))


def _seismic_unix(path: Path, size: int, sample_format: int | None) -> Layout | None:
    """Traces with no file header, in the byte order of the machine that wrote them."""
    is_named = path.suffix.lower() == ".su"
    counts = {order: int(_trace_header(path, 0, order)["samples"]) for order in "<>"}
    layouts = [Layout(path, o, sample_format or IEEE, 0, n, 0) for o, n in counts.items() if n]
    # A text header can repeat itself too, but does not start with a zero, as a counter does.
    has_zeros = b"\0" in _bytes(path, 0, 4)
    found = [layout for layout in layouts if has_zeros and _repeats_its_header(layout)]
    fitting = [layout for layout in found or layouts if size % layout.trace_bytes == 0]
    if not (fitting and (found or is_named)):
        if not is_named:
            return None
        if not found:
            raise InputError(
                f"{path.name} is not a whole Seismic Unix file: its size does not fit the number "
                "of samples at bytes 115-116. If it is SEG-Y, name it .sgy."
            )
    # A count such as 257 or 1028 is the same in both orders. The wrong one inflates the rest.
    best = min(fitting or found, key=_size_of_words)
    return _sized(best, [best.samples], size)


def _size_of_words(layout: Layout) -> tuple[int, int]:
    """How large the first header's counters are, and then its sample interval."""
    counters = np.frombuffer(_bytes(layout.path, 0, 28), f"{layout.order}u4")
    return int(counters.sum()), int(_trace_header(layout.path, 0, layout.order)["interval"])


def _sized(layout: Layout, counts: list[int], size: int) -> Layout:
    """The layout with the one of the headers' `counts` of samples that fits `size` bytes."""
    name, counts = layout.path.name, list(dict.fromkeys(count for count in counts if count))
    if not counts:
        raise InputError(f"{name}: the number of samples is zero in its headers (3221 and 115).")
    if counts[0] > MOST_SAMPLES:
        raise InputError(
            f"{name} claims {counts[0]} samples a trace (bytes 3269-3272), and the limit is "
            f"{MOST_SAMPLES}. Its binary header looks damaged."
        )
    options = [replace(layout, samples=count) for count in counts]
    options = [replace(option, traces=max(size, 0) // option.trace_bytes) for option in options]
    fitting = [option for option in options if option.traces and size % option.trace_bytes == 0]
    if len(options) > 1 and (seen := list(filter(_repeats_its_header, options))):
        # A stale count can fit the size by chance, but does not lead to the next header.
        options = [min(seen, key=lambda option: option.samples)]
        fitting = [option for option in fitting if option in options]
    if not fitting:
        _refuse_varying(options[-1], options[-1].headers(_LENGTH_WORDS, 10_000))
        raise InputError(
            f"{name} ends part-way through trace {options[0].traces + 1}, with "
            f"{options[0].samples} samples a trace. It looks truncated, or has another sample "
            "format (--sample-format), or its traces differ in length."
        )
    if len(counts) > 1:
        told = (
            f"{name}: the binary header says {counts[0]} samples a trace, and the first trace "
            f"header {counts[1]}."
        )
        if len(fitting) > 1:
            raise InputError(f"{told} The file's size fits both: mend one of the headers.")
        warn(f"{told} Only {fitting[0].samples} fits the file, and is used.")
    if fitting[0].traces > MOST_TRACES:
        raise InputError(f"{name} has more than {MOST_TRACES} traces, the limit. Split it.")
    return fitting[0]


def _odd_lengths(layout: Layout, headers: dict[str, Array]) -> Array:
    counts = headers["samples"]
    usual = [0, layout.samples % 2**16, *counts[:1]]
    return np.flatnonzero(np.logical_and.reduce([counts != int(count) for count in usual]))


def _refuse_varying(layout: Layout, headers: dict[str, Array]) -> None:
    """Refuse a file in which a trace's own count of samples leads to the next header."""
    for k in map(int, _odd_lengths(layout, headers)[:1]):
        count, interval = int(headers["samples"][k]), headers["interval"][0]
        end = layout.start + k * layout.trace_bytes + replace(layout, samples=count).trace_bytes
        follows = _trace_header(layout.path, end, layout.order)["interval"] == interval != 0
        if follows or end == layout.path.stat().st_size:
            raise InputError(
                f"{layout.path.name}: its traces differ in length. Trace {k + 1} has {count} "
                f"samples, and those before it {layout.samples}. Pad them to one length first."
            )


def check_alignment(layout: Layout, headers: dict[str, Array]) -> None:
    """Refuse a file whose size fits only by chance, so that samples are read as headers."""
    _refuse_varying(layout, headers)
    odd = _odd_lengths(layout, headers)
    if (lost := odd[headers["interval"][odd] != headers["interval"][0]]).size:
        raise InputError(
            f"{layout.path.name}: there is no header where trace {lost[0] + 1} should start, with "
            f"{layout.samples} samples a trace. The file is damaged, or its count of samples or "
            "its sample format (--sample-format) is wrong."
        )
