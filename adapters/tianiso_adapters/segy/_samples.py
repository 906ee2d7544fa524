"""SEG-Y's sample formats, and their decoding and encoding."""

import sys

import numpy as np

from tianiso_plugin._arrays import Array
from tianiso_plugin._compiled import compiled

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


def sample_bytes(code: int) -> int:
    return np.dtype(FORMATS[code][1]).itemsize


@compiled
def decode_ibm(
    words: Array, rows: Array, first: int, swapped: bool, result: Array, places: Array
) -> None:
    """Decode the `rows` of `words`, from the column `first` on, into the `places` of `result`.

    An IBM float is ± its 24-bit fraction times 2^(4e − 280). That power is beyond float32, so its
    root is applied twice, and the value is rounded once. segyio's decoder is right only for
    floats that are normalised, and not all are.
    """
    for k in range(rows.size):
        stored, values = words[rows[k], first:], result[places[k]]
        for j in range(values.size):
            word = stored[j]
            turned = word << 24 | (word & 0xFF00) << 8 | word >> 8 & 0xFF00 | word >> 24
            word = np.uint32(turned) if swapped else word
            exponent = np.int32(2 * (word >> 24 & 0x7F) - 140 + 127)
            exponent = exponent if exponent > 0 else np.int32(0)
            root = np.uint32(exponent << 23).view(np.float32)
            signed = np.uint32(exponent << 23 | word & 0x80000000).view(np.float32)
            values[j] = np.float32(np.int32(word & 0xFFFFFF)) * root * signed


def encode_ieee(traces: Array, words: Array) -> Array:
    """Fill rows of `words` with a blank header and big-endian floats; zero for what is missing.

    Returns which traces have any sample.
    """
    bits = np.require(traces, np.float32, ["C", "W"]).view(np.uint32)
    _encode(bits, sys.byteorder == "little", words, is_live := np.empty(len(words), bool))
    return is_live


@compiled
def _encode(bits: Array, swapped: bool, words: Array, is_live: Array) -> None:
    header = words.shape[1] - bits.shape[1]
    for k in range(len(bits)):
        for j in range(header):
            words[k, j] = 0
        stored, count = words[k, header:], np.int32(0)
        for j in range(bits.shape[1]):
            is_finite = bits[k, j] & 0x7F800000 != 0x7F800000
            word = bits[k, j] if is_finite else np.uint32(0)
            turned = word << 24 | (word & 0xFF00) << 8 | word >> 8 & 0xFF00 | word >> 24
            stored[j], count = np.uint32(turned) if swapped else word, np.int32(count + is_finite)
        is_live[k] = count > 0


def decode(data: Array, weights: Array, code: int, order: str) -> Array:
    """The values of stored samples other than IBM floats. An integer counts 2^−weight."""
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
