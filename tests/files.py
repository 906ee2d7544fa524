"""Small SEG-Y and LAS files, built byte by byte from the standards and not by our writers."""

import struct
import warnings
from contextlib import contextmanager

import numpy as np
import xarray as xr

from tianiso_plugin import InputWarning

ILINES, XLINES, OFFSETS, SAMPLES = [11, 12], [21, 23, 25], [100, 200, 300, 400], 20
CUBE = np.random.default_rng(0).normal(size=(2, 3, 4, SAMPLES)).astype(np.float32)
REVISION_2 = {3501: 2, 3297: 0x01020304}

_TWO_BYTES = (29, 71, 89, 109, 169, 215)
_FILE_KINDS = {
    3217: "H", 3221: "H", 3225: "h", 3255: "h", 3269: "I", 3273: "d", 3297: "I", 3501: "B",
    3502: "B", 3505: "h", 3507: "I", 3513: "Q", 3521: "Q", 3529: "i",
}  # fmt: skip


def traces():
    """The traces of CUBE: each is its header words by byte, and its samples under `data`."""
    return [
        {
            1: 1 + 12 * i + 4 * j + k, 29: 1, 189: ILINES[i], 193: XLINES[j], 37: OFFSETS[k],
            71: -100, 181: 45_000_000 + 2500 * j, 185: 670_000_000 + 2500 * i,
            "data": CUBE[i, j, k],
        }
        for i, j, k in np.ndindex(CUBE.shape[:-1])
    ]  # fmt: skip


def trace_bytes(trace, order=">"):
    """`data` may be bytes already, and `extra` follows the header."""
    header, data = bytearray(240), trace["data"]
    words = {115: trace.get(115) if isinstance(data, bytes) else len(data), 117: 2000} | trace
    for byte, value in words.items():
        if isinstance(byte, int):
            kind = "H" if byte in (115, 117) else "h" if byte in _TWO_BYTES else "i"
            kind = "f" if isinstance(value, float) else kind
            struct.pack_into(order + kind, header, byte - 1, value)
    data = data if isinstance(data, bytes) else np.asarray(data, order + "f4").tobytes()
    return bytes(header) + trace.get("extra", b"") + data


def segy_bytes(rows=None, binary=(), order=">", text="C 1 A TEST", code="cp037", between=b""):
    rows = traces() if rows is None else rows
    head = bytearray(text.ljust(3200).encode(code) + bytes(400))
    samples = rows[0].get(115, len(rows[0]["data"]))
    for byte, value in (
        {3217: 2000, 3221: samples, 3225: 5, 3255: 1, 3501: 1} | dict(binary)
    ).items():
        struct.pack_into(order + _FILE_KINDS[byte], head, byte - 1, value)
    return bytes(head) + between + b"".join(trace_bytes(row, order) for row in rows)


def saved(folder, content, name, encoding="utf-8"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def open_segy(path, **options):
    return xr.open_dataset(path, engine="tianiso_segy", **options)


def open_las(path, **options):
    return xr.open_dataset(path, engine="tianiso_las", **options)


@contextmanager
def no_doubts():
    with warnings.catch_warnings(action="error", category=InputWarning):
        yield


MD = 1000 + 0.5 * np.arange(12)
DT, RHOB = 100.25 + np.arange(12), 2.205 + 0.01 * np.arange(12)
CURVES = ("DEPT.M : Depth", "DT.US/F : Sonic", "RHOB.G/C3 : Density")
ROWS = tuple(f"{d:.2f} {t:.3f} {r:.4f}" for d, t, r in zip(MD, DT, RHOB, strict=True))


def las_text(curves=CURVES, rows=ROWS, version=("VERS. 2.0 :", "WRAP. NO :"), well=(), unit="M"):
    return "\n".join(
        [
            "~Version", *version, "~Well", *well, f"STRT.{unit} 1000 :", "NULL. -999.25 :",
            "WELL. Åsgard 1 : Well", "~Curve", *curves, "~A", *rows, "",
        ]
    )  # fmt: skip


def changed(words, rows=None):
    """Every trace with some words set, each to a value or to a function of the trace."""
    return [
        row | {byte: v(row) if callable(v) else v for byte, v in words.items()}
        for row in rows or traces()
    ]
