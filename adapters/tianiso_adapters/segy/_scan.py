"""The words of every trace header that reading needs, as the file's dialect means them."""

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

from ._inspect import check_alignment
from ._layout import Layout
from ._samples import FORMATS, GAINED, IBM, IEEE, INTEGERS, likely_float_format, sample_bytes
from ._words import (
    DEAD,
    DUMMY,
    EXTENSION_WORDS,
    TRACE_HEADER_BYTES,
    TRACE_WORDS,
    Words,
    decode_text,
)

_ALWAYS = ("kind", "delay", "time_scalar", "samples", "interval")
_MOST_WEIGHT = 64

#: As an integer, any float above 5e-7 is larger than this.
_FLOAT_BITS = 0x35000000


def scan(layout: Layout, asked: Words) -> dict[str, Array]:
    """The `asked` words, those of the time axis, and `dead`.

    Where revision 2's extension has a value for a coordinate, it is in `exact_<name>`.
    """
    words = {name: TRACE_WORDS[name] for name in _ALWAYS} | dict(asked)
    if layout.format in INTEGERS:
        words["weight"] = TRACE_WORDS["weight"]
    extended = [n for n in words if n in EXTENSION_WORDS and words[n] == TRACE_WORDS[n]]
    extended = extended if _has_extension(layout) else []
    headers = layout.headers(words | {f"exact_{n}": EXTENSION_WORDS[n] for n in extended})
    check_alignment(layout, headers)

    headers["dead"] = np.isin(headers["kind"], (DEAD, DUMMY))
    blank = ~headers["dead"]
    for name in words:
        blank &= headers[name] == 0
    if blank.any() and headers["samples"].any():
        warn(
            f"{layout.path.name}: {blank.sum()} trace(s) have blank headers and are taken as dead, "
            f"the first being trace {blank.argmax() + 1}. Was the file copied whole?"
        )
        headers["dead"] |= blank
    if layout.is_seismic_unix:
        _drop_plot_scales(headers, words)
    for name in extended:
        exact = headers[f"exact_{name}"]
        exact = headers[f"exact_{name}"] = np.where(np.abs(exact) < 1e15, exact, 0)
        if name in ("cdp", "offset", "interval"):
            headers[name] = np.where(exact != 0, headers.pop(f"exact_{name}"), headers[name])
    weights = headers.pop("weight", np.zeros(layout.traces, np.int16))
    if (odd := ~headers["dead"] & ((weights < -_MOST_WEIGHT) | (weights > _MOST_WEIGHT))).any():
        raise InputError(
            f"{layout.path.name}: the weight of trace {odd.argmax() + 1} (bytes 169-170) is "
            f"{weights[odd][0]}, which is not a power of two that samples have. Set it to zero."
        )
    return headers


def _has_extension(layout: Layout) -> bool:
    """Whether the first extra trace header is the standard one, which may go unnamed."""
    if layout.header_bytes == TRACE_HEADER_BYTES:
        return False
    name = layout.headers({"name": (2 * TRACE_HEADER_BYTES - 7, "S8")}, 1)["name"][0]
    return not name or decode_text(bytes(name)) == "SEG00001"


def _drop_plot_scales(headers: dict[str, Array], words: Words) -> None:
    """Seismic Unix has the floats d1, f1, d2 and f2 in bytes 181-196, unless SEG-Y's were kept."""
    for pair, telling in (((181, 185), (181,)), ((189, 193), (189, 193))):
        names = {byte: name for name, (byte, _) in words.items() if name in TRACE_WORDS}
        found = (headers[names[byte]] for byte in telling if byte in names)
        if any(np.any((v > _FLOAT_BITS) | (v < -_FLOAT_BITS)) for v in found):
            erase(headers, *(names[byte] for byte in set(pair) & set(names)))


def erase(headers: dict[str, Array], *names: str) -> None:
    for name in names:
        headers[name] = np.broadcast_to(np.int32(0), headers[name].shape)


def likely_format(layout: Layout) -> int | None:
    """IBM or IEEE, if some traces from the middle of the file look like one of them."""
    if sample_bytes(layout.format) != 4:
        return None
    first = layout.traces // 2
    count = min(layout.traces - first, max(50_000 // layout.samples, 1))
    data = layout.stored(first, count)
    return likely_float_format(data.view(f"{layout.order}u4"))


def doubt_format(layout: Layout) -> None:
    name = layout.path.name
    if layout.format == GAINED:
        warn(
            f"{name} has the obsolete format 4, on whose gain the standards differ. Each sample "
            "is taken as its integer divided by two to the power of its gain."
        )
    likely = likely_format(layout) if layout.format in (IBM, IEEE) else None
    if likely and likely != layout.format:
        warn(
            f"{name} says that it holds {FORMATS[layout.format][0]}s, but their bits look like "
            f"{FORMATS[likely][0]}s. If so, the amplitudes are wrong: use --sample-format {likely}."
        )
