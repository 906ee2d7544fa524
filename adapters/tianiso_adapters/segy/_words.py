"""The words of SEG-Y's headers. Positions count from 1."""

from collections.abc import Mapping

import numpy as np
import segyio

from tianiso_plugin import InputError

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240

Words = Mapping[str, tuple[int, str]]

# Bytes 3507-3510 are one word in revision 2.0, and two in 2.1. `note` is in unassigned bytes.
FILE_WORDS: Words = {
    "fold": (3213, "u2"), "interval": (3217, "u2"), "samples": (3221, "u2"), "format": (3225, "i2"),
    "ensemble_fold": (3227, "u2"), "sorting": (3229, "i2"), "length_unit": (3255, "i2"),
    "extended_samples": (3269, "u4"), "extended_interval": (3273, "f8"), "order": (3297, "u4"),
    "note": (3401, "S100"),
    "revision": (3501, "u1"), "minor_revision": (3502, "u1"), "fixed_length": (3503, "i2"),
    "extended_texts": (3505, "i2"), "extra_headers": (3507, "u2"), "extra_low": (3509, "u2"),
    "traces": (3513, "u8"), "first_trace": (3521, "u8"), "trailers": (3529, "i4"),
}  # fmt: skip

TRACE_WORDS: Words = {
    "in_line": (1, "i4"), "in_file": (5, "i4"), "cdp": (21, "i4"), "in_gather": (25, "i4"),
    "kind": (29, "i2"), "offset": (37, "i4"), "xy_scalar": (71, "i2"),
    "source_x": (73, "i4"), "source_y": (77, "i4"), "group_x": (81, "i4"), "group_y": (85, "i4"),
    "xy_unit": (89, "i2"), "delay": (109, "i2"), "samples": (115, "u2"), "interval": (117, "u2"),
    "weight": (169, "i2"), "cdp_x": (181, "i4"), "cdp_y": (185, "i4"),
    "iline": (189, "i4"), "xline": (193, "i4"), "time_scalar": (215, "i2"),
}  # fmt: skip

#: Revision 2's Trace Header Extension 1. A word that is not zero overrides the standard one.
EXTENSION_WORDS: Words = {
    name: (TRACE_HEADER_BYTES + byte, kind)
    for name, (byte, kind) in {
        "cdp": (25, "i8"), "source_x": (97, "f8"), "source_y": (105, "f8"), "group_x": (113, "f8"),
        "group_y": (121, "f8"), "offset": (129, "f8"), "interval": (145, "f8"),
        "cdp_x": (161, "f8"), "cdp_y": (169, "f8"),
    }.items()
}  # fmt: skip

#: The codes of byte 29. The auxiliary traces are time breaks, sweeps and the like.
LIVE, DEAD, DUMMY, AUXILIARY = 1, 2, 3, (4, 5, 6, 7, 8)

#: The codes of byte 89 for coordinates that are not lengths.
GEOGRAPHIC_UNITS = {2: "arcsecond", 3: "degree", 4: "DDDMMSS"}

#: What bytes 3297-3300 hold, when read in the file's own byte order.
ORDER_MARK = 0x01020304

#: A depth step is in thousandths by custom, and in whole units by revision 2. This parts the two.
LEAST_THOUSANDTHS = 100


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
    if not isinstance(byte, int | np.integer) or not 1 <= byte <= TRACE_HEADER_BYTES - 3:
        raise InputError(f"A header byte must be from 1 to {TRACE_HEADER_BYTES - 3}, not {byte!r}.")
    starts = set(segyio.tracefield.keys.values())
    return int(byte), "i2" if {byte, byte + 2} <= starts else "i4"


def decode_text(raw: bytes) -> str:
    """Text in whichever of EBCDIC and ASCII gives more letters and spaces."""
    text = max(
        (raw.decode("cp037"), raw.decode("latin-1")),
        key=lambda t: sum(c.isascii() and (c.isalnum() or c == " ") for c in t),
    )
    return "".join(c if c.isprintable() else " " for c in text)
