"""The text header of a written SEG-Y file."""

import re
import textwrap

import xarray as xr

from tianiso_plugin import __version__
from tianiso_plugin._vocabulary import GATHER_DIMS

_CARDS, _COLUMNS = 40, 80
_MISSING = "Missing samples are zero, and empty traces are flagged dead (byte 29)."
_CLOSING = re.compile(r"\s*(SEG.Y.REV[\d.]+|END (TEXTUAL HEADER|EBCDIC))?\s*")


def text_header(volume: xr.DataArray, dataset: xr.Dataset, revision: int) -> bytes:
    """The header that was read, for seismic that is only copied. Otherwise, what was made."""
    was = str(dataset.attrs.get("text_header", "")).splitlines()
    # A header that gives other byte positions would no longer be true.
    if was and volume.encoding.get("standard_bytes") and not dataset.attrs.get("history"):
        cards = was
    else:
        paragraphs = _description(volume, dataset)
        lines = [line for p in paragraphs for line in textwrap.wrap(p, width=_COLUMNS - 4)]
        if kept := _worth_keeping(was):
            lines += ["The input's text header, whose format and bytes do not apply here:", *kept]
        lines = (lines + [""] * _CARDS)[: _CARDS - 2]
        lines += ["SEG Y REV1" if revision == 1 else "SEG-Y_REV2.0", "END TEXTUAL HEADER"]
        cards = [f"C{k:2d} {line}" for k, line in enumerate(lines, 1)]
    text = "".join(card[:_COLUMNS].ljust(_COLUMNS) for card in (cards + [""] * _CARDS)[:_CARDS])
    return re.sub(r"[^ -~\xa1-\xff]", "?", text).encode("cp037")


def _worth_keeping(cards: list[str]) -> list[str]:
    """The cards' text, but for blanks, closing lines, and our own account of the layout."""
    lines = [re.sub(r"^C(?: ?\d+)?(?: |$)", "", card) for card in cards]
    start = lines.index(_MISSING) + 1 if _MISSING in lines else 0
    return [line for line in lines[start:] if not _CLOSING.fullmatch(line)]


def _description(volume: xr.DataArray, dataset: xr.Dataset) -> list[str]:
    axis, length = volume.dims[-1], dataset.attrs.get("length_unit", "m")
    units = str(volume.attrs.get("units", "unknown"))
    lines = "CDP 21" if "cdp" in volume.dims else "inline 189, crossline 193"
    is_angle = "angle" in volume.coords and bool(set(GATHER_DIMS) & set(volume.dims))
    across = ", angle 37" if is_angle else ", offset 37" if "offset" in volume.coords else ""
    paragraphs = [
        f"{volume.name}: {volume.attrs.get('long_name', 'no description')}",
        f"Unit: {'none' if units == '1' else units}. Written by tianiso {__version__}.",
        f"Samples are IEEE floats, in {axis}. Lengths are in {length}.",
        f"Bytes: {lines}{across}, CDP X 181, CDP Y 185, scalar 71.",
        _MISSING,
    ]
    if "amplitude_scale" in dataset.attrs:
        paragraphs += [
            "Contrasts are difference over mean, lower less upper, in the seismic band.",
            f"Input amplitudes were divided by {dataset.attrs['amplitude_scale']:g}.",
        ]
    return paragraphs + str(dataset.attrs.get("history", "")).splitlines()[::-1]
