"""A look at the trace headers, to propose where the line numbers are."""

import itertools

import numpy as np
import segyio

from tianiso_plugin._arrays import Array

from ._layout import TRACE_HEADER_BYTES, Layout, word_at

SURVEYED_TRACES = 20_000

#: Where exports put line numbers, the most usual first.
_USUAL = (189, 193, 9, 21, 17, 5, 13, 221, 225, 181, 185, 197, 233, 237)


def header_words(layout: Layout) -> dict[int, tuple[str, Array]]:
    """The standard words that are not always zero, by byte, with their names."""
    names = {b: n for n, b in segyio.tracefield.keys.items() if b <= TRACE_HEADER_BYTES - 3}
    found = layout.headers({n: word_at(byte) for byte, n in names.items()}, SURVEYED_TRACES)
    return {byte: (name, found[name]) for byte, name in sorted(names.items()) if found[name].any()}


def likely_line_bytes(words: dict[int, Array], offset_byte: int) -> tuple[int, int] | None:
    """Two words that, with the offset, tell every trace apart and fill most of their grid.

    Inline and crossline cannot be told from each other: the slower one is called the inline.
    """
    pairs = itertools.combinations([byte for byte in _USUAL if byte in words], 2)
    for first, second in pairs:
        a, b = words[first], words[second]
        offset = words.get(offset_byte, np.zeros_like(a))
        bins = len(np.unique(np.column_stack([a, b]), axis=0))
        distinct = len(np.unique(np.column_stack([a, b, offset]), axis=0)) == a.size
        if (first, second) == (189, 193) and distinct:
            return first, second
        lines = np.unique(a).size, np.unique(b).size
        if distinct and min(lines) > 1 and bins > 0.6 * lines[0] * lines[1]:
            slower = np.count_nonzero(np.diff(a)) <= np.count_nonzero(np.diff(b))
            return (first, second) if slower else (second, first)
    return None
