"""A look at the first trace headers, to propose where the line numbers and offsets are."""

import itertools
import re

import numpy as np
import segyio

from tianiso_plugin._arrays import Array

from ._layout import Layout
from ._words import TRACE_HEADER_BYTES, word_at

SURVEYED_TRACES = 200_000

#: Where exports put line numbers, and offsets or angles, the most usual first.
_LINES = (189, 193, 9, 21, 17, 5, 13, 221, 225, 181, 185, 197, 233, 237)
_OFFSETS = (37, 233, 237, 229, 225, 221, 197, 17, 13, 25)
_NAMED = r"\b(?:in|i)[- _]?l(?:ines?)?\b", r"\b(?:cross|x)[- _]?l(?:ines?)?\b"

#: The part of their grid that the bins of a survey fill, at the least.
_FILLED = 0.4


def header_words(layout: Layout) -> dict[int, tuple[str, Array]]:
    """The standard words that are not always zero, by byte, with their names."""
    names = {b: n for n, b in segyio.tracefield.keys.items() if b <= TRACE_HEADER_BYTES - 3}
    found = layout.headers({n: word_at(byte) for byte, n in names.items()}, SURVEYED_TRACES)
    return {byte: (name, found[name]) for byte, name in sorted(names.items()) if found[name].any()}


def as_flags(found: dict[str, int]) -> str:
    return " ".join(f"--{name}-byte {byte}" for name, byte in found.items())


def _in_text(text: str) -> list[tuple[int, int]]:
    """The bytes that the text header gives for the inline and the crossline."""
    forms = r"{}[^\d\n]{{0,30}}(\d{{1,3}})\b", r"\b(\d{{1,3}})(?: ?- ?\d+)?[^\d\n]{{1,20}}{}"
    text = re.sub(r"(?m)^C ?\d+", "", text)
    pairs = [
        (int(first), int(second))
        for form in forms
        for first, second in itertools.product(
            *(re.findall(form.format(name), text, re.IGNORECASE)[:3] for name in _NAMED)
        )
    ]
    return [(a, b) for a, b in pairs if min(a, b) > 0 and max(a, b) <= TRACE_HEADER_BYTES - 3]


def likely_bytes(layout: Layout, offset_byte: int) -> dict[str, int]:
    """Two words that fill much of their grid and, with the offset, tell every trace apart.

    If the text header does not say which is the inline, it is the one that changes less often.
    The offset is in the result only if it is not at `offset_byte`.
    """
    told = _in_text(layout.text)
    wanted = {*_LINES, *_OFFSETS, offset_byte, *itertools.chain(*told)}
    found = layout.headers({str(byte): word_at(byte) for byte in wanted}, SURVEYED_TRACES)
    # Each word as the rank of its value, so that several pack into one integer.
    ranks = {int(byte): np.unique(v, return_inverse=True)[1] for byte, v in found.items()}
    counts = {byte: int(rank.max()) + 1 for byte, rank in ranks.items()}
    traces = ranks[offset_byte].size

    def places(*bytes_: int) -> int:
        shape = [counts[byte] for byte in bytes_]
        return np.unique(np.ravel_multi_index([ranks[byte] for byte in bytes_], shape)).size

    def is_grid(a: int, b: int) -> bool:
        if (a, b) == _LINES[:2] and found[str(a)].any() and 1 in (counts[a], counts[b]):
            return True
        # Two values of anything fill half a grid with a word that only counts the traces.
        least = max(_FILLED * counts[a] * counts[b], counts[a], counts[b])
        is_varied = min(counts[a], counts[b]) > 1
        return is_varied and least < traces and least < places(a, b)

    known = [*told, _LINES[:2]]
    pairs = [*told, *itertools.combinations(_LINES, 2)]
    grids = [(a, b) for a, b in pairs if offset_byte not in (a, b) and is_grid(a, b)]
    offsets = [offset_byte] if counts[offset_byte] > 1 else [offset_byte, *_OFFSETS]
    for (a, b), offset in itertools.product(grids, offsets):
        is_offset = offset == offset_byte or (offset not in (a, b) and counts[offset] < traces)
        if is_offset and places(a, b, offset) == traces:
            changes = [np.count_nonzero(np.diff(ranks[byte])) for byte in (a, b)]
            a, b = (a, b) if (a, b) in known or changes[0] <= changes[1] else (b, a)
            return {"iline": a, "xline": b} | ({} if offset == offset_byte else {"offset": offset})
    return {}
