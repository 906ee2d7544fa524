"""SEG-Y's sample formats, and their decoding."""

import numpy as np

from tianiso_plugin._arrays import Array

IBM, GAINED, IEEE = 1, 4, 5

#: Each sample format's code, name and NumPy type.
FORMATS = {
    1: ("IBM float", "u4"), 2: ("32-bit integer", "i4"), 3: ("16-bit integer", "i2"),
    4: ("fixed point with gain", "u4"), 5: ("IEEE float", "f4"), 6: ("IEEE double", "f8"),
    7: ("24-bit integer", "V3"), 8: ("8-bit integer", "i1"), 9: ("64-bit integer", "i8"),
    10: ("unsigned 32-bit integer", "u4"), 11: ("unsigned 16-bit integer", "u2"),
    12: ("unsigned 64-bit integer", "u8"), 15: ("unsigned 24-bit integer", "V3"),
    16: ("unsigned 8-bit integer", "u1"),
}  # fmt: skip

#: The formats whose samples are multiplied by their trace's weight.
INTEGERS = frozenset(code for code, (name, _) in FORMATS.items() if name.endswith("integer"))

# What the 24-bit fraction of an IBM float is multiplied by, for each value of its first byte.
_IBM_SIZES = np.minimum(16.0 ** (np.arange(128) - 64) / 2**24, np.finfo(np.float32).max)
_IBM_FACTORS = np.r_[_IBM_SIZES, -_IBM_SIZES].astype(np.float32)


def sample_bytes(code: int) -> int:
    return np.dtype(FORMATS[code][1]).itemsize


def decode(data: Array, weights: Array, code: int, order: str) -> Array:
    """The values of stored samples, a trace to a row. An integer counts 2^−weight."""
    if code == IBM:
        # segyio's decoder is right only for floats that are normalised, and not all are.
        words = data.astype(np.uint32, order="C")
        factors = _IBM_FACTORS.take(words.view(np.uint8)[:, 3 if np.little_endian else 0 :: 4])
        words &= 0xFFFFFF
        return np.multiply(factors, words.view(np.int32), out=factors, dtype=np.float32)  # type: ignore[no-any-return]
    if code == GAINED:
        return np.asarray(data.astype(np.int16) * 0.5 ** (data >> 16 & 0xFF))
    if code not in INTEGERS:
        return data
    if data.dtype.kind == "V":
        parts = np.ascontiguousarray(data).view(np.uint8).reshape(*data.shape, 3)
        data = parts @ np.array([2**16, 2**8, 1])[:: 1 if order == ">" else -1]
        if not FORMATS[code][0].startswith("unsigned"):
            data -= data >> 23 << 24
    return np.asarray(np.ldexp(data.astype(float), -weights[:, None].astype(np.int32)))


def likely_float_format(words: Array) -> int | None:
    """IBM or IEEE, if four-byte samples look like one of them.

    The first hexadecimal digit of an IBM fraction is hardly ever zero. The same bits of IEEE
    floats are zero about once in twelve, if their sizes vary as those of seismic do.
    """
    words = np.unique(words[words & 0x00FFFFFF != 0])
    unnormalised = np.count_nonzero(words & 0x00F00000 == 0)
    if words.size > 50 and unnormalised > 0.02 * words.size:
        return IEEE
    exponents = np.unique(words >> 24)
    is_varied = words.size > 500 and exponents.size > 3 and exponents[0] < 128 <= exponents[-1]
    return IBM if is_varied and not unnormalised else None
