"""`tianiso info`."""

import inspect
import re
from pathlib import Path
from types import SimpleNamespace as Flags

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array

from .._files import existing_file
from .._text import is_las
from ..las._parse import parse_las
from ..segy._inspect import read_layout
from ..segy._layout import Layout, is_segy
from ..segy._samples import FORMATS, IEEE
from ..segy._scan import likely_format
from ..segy._survey import SURVEYED_TRACES, as_flags, header_words, likely_bytes
from ..tables._parse import read_table
from ..waveforms._dlis import describe_dlis, is_dlis
from ._inputs import read
from .usage._flags import segy_reading


def run(flags: Flags) -> None:
    path = existing_file(flags.file)
    if is_las(path):
        _las(path, flags)
    elif is_dlis(path):
        _say(describe_dlis(path))
    elif is_segy(path):
        _segy(path, flags)
    else:
        _table(path)


def _say(text: str = "") -> None:
    """Print a file's text without letting it drive the terminal."""
    print("".join(c if c.isprintable() or c == "\n" else " " for c in text).rstrip())


def _span(values: Array) -> str:
    if values.dtype.kind not in "iuf":
        return "text"
    known = values[np.isfinite(values)]
    if not known.size:
        return "empty"
    least, most = f"{known.min():.10g}", f"{known.max():.10g}"
    return least if least == most else f"{least} to {most}"


def _axes(dataset: xr.Dataset) -> None:
    for name, coordinate in dataset.coords.items():
        unit = "" if coordinate.units == "1" else f" {coordinate.units}"
        is_axis = name in dataset.dims and coordinate.size > 1
        count = f", {coordinate.size} values" if is_axis else ""
        _say(f"  {name:8} {_span(coordinate.values)}{unit}{count}")


def _segy(path: Path, flags: Flags) -> None:
    needed: dict[str, object] = {}
    try:
        layout = read_layout(path, flags.sample_format)
    except InputError as error:
        if flags.sample_format or not (code := _likely_format(path)):
            raise
        _say(f"It does not open as it is. {error}")
        needed["sample_format"] = flags.sample_format = code
        layout = read_layout(path, code)
    _headers(layout)
    likely = likely_bytes(layout, flags.offset_byte)
    _say(f"\nThese look right: {as_flags(likely)}" if likely else "\nNo 3-D grid was found.")
    try:
        dataset = read("seismic", path, flags)
    except InputError as error:
        if all(getattr(flags, f"{name}_byte") == byte for name, byte in likely.items()):
            raise
        _say(f"It does not open as it is. {error}")
        needed |= {f"{name}_byte": byte for name, byte in likely.items()}
        dataset = read("seismic", path, Flags(**vars(flags) | needed))
    amplitude = dataset["amplitude"]
    _say("\nAs it opens")
    _axes(dataset)
    places = amplitude.size // amplitude.shape[-1]
    _say(f"  {amplitude.encoding['live_traces']} live traces in {places} places")
    is_open = flags.gather_axis is None and not layout.note and "offset" in dataset.coords
    if is_open and np.nanmax(np.abs(dataset["offset"])) <= 90:
        needed["gather_axis"] = "angle" if re.search("angle", layout.text, re.I) else None
    defaults = inspect.signature(segy_reading).parameters
    options = {name: needed.get(name, getattr(flags, name)) for name in defaults}
    changed = [
        f"--{n.replace('_', '-')} {v}" for n, v in options.items() if v != defaults[n].default
    ]
    _say(f"\nFlags to use: {' '.join(changed) or 'none'}")


def _likely_format(path: Path) -> int | None:
    """IBM or IEEE, if the file's size fits four-byte samples and they look like one of them."""
    try:
        return likely_format(read_layout(path, IEEE))
    except InputError:
        return None


def _headers(layout: Layout) -> None:
    kind = "Seismic Unix" if layout.is_seismic_unix else "SEG-Y"
    order = "big" if layout.order == ">" else "little"
    unit = {"m": "in metres", "ft": "in feet", "": "with no unit of length"}[layout.length_unit]
    _say(f"{layout.path.name}: {kind}, {layout.traces} traces of {layout.samples} samples")
    _say(f"  {FORMATS[layout.format][0]}, {order}-endian, {unit}")
    if cards := [f"  {line}" for line in layout.text.splitlines() if line[3:].strip()]:
        _say("\n".join(["\nText header", *cards]))
    _say(f"\nHeader words in use, in the first {min(layout.traces, SURVEYED_TRACES)} traces")
    for byte, (name, values) in header_words(layout).items():
        _say(f"  byte {byte:3} {name:28} {_span(values)}")


def _las(path: Path, flags: Flags) -> None:
    las = parse_las(path)
    _say(f"{path.name}: LAS {las.header.text('VERS', 'V')}, {las.encoding}\n\nCurves")
    for name, item in las.header.curves.items():
        _say(f"  {name:12} {item.unit:12} {_span(las.columns[name]):28} {item.description}")
    well = read("logs", path, flags)
    _say(f"\nWell {well.attrs['well_name']}")
    _axes(well)
    if "kb_m" in well.attrs:
        _say(f"  depth reference {well.attrs['kb_m']:g} m above sea level")
    for key, log in well.data_vars.items():
        if "las_source" in log.attrs:
            depths = well["md"].values[np.isfinite(log.values)].round(2)
            _say(f"  {key:8} from {log.attrs['las_source']}, {_span(depths)} m")


def _table(path: Path) -> None:
    table = read_table(path)
    _say(f"{path.name}: a table of {len(table.lines)} rows")
    for column in table.columns:
        span = _span(table.numbers(column)) if column.is_numeric else "text"
        _say(f"  {column.title or '(no heading)':24} {span}")
