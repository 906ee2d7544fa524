"""`tianiso info`."""

from pathlib import Path
from types import SimpleNamespace as Flags

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array

from .._files import existing_file
from .._text import is_las
from ..las._parse import parse_las
from ..segy._layout import FORMATS, is_segy, read_layout
from ..segy._survey import SURVEYED_TRACES, header_words, likely_line_bytes
from ..tables._parse import read_table
from ._inputs import read


def run(flags: Flags) -> None:
    path = existing_file(flags.file)
    if is_las(path):
        _las(path, flags)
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
    return f"{known.min():.10g} to {known.max():.10g}" if known.size else "empty"


def _axes(dataset: xr.Dataset) -> None:
    for name, coordinate in dataset.coords.items():
        unit = "" if coordinate.units == "1" else f" {coordinate.units}"
        count = f", {coordinate.size} values" if name in dataset.dims else ""
        _say(f"  {name:8} {_span(coordinate.values)}{unit}{count}")


def _segy(path: Path, flags: Flags) -> None:
    layout = read_layout(path, flags.sample_format)
    order, unit = "big" if layout.order == ">" else "little", "feet" if layout.in_feet else "metres"
    _say(f"{path.name}: SEG-Y, {layout.traces} traces of {layout.samples} samples")
    _say(f"  {FORMATS[layout.format][0]}, {order}-endian, in {unit}")
    _say("\nText header")
    _say("\n".join(f"  {line}" for line in layout.text.splitlines() if line[3:].strip()))
    words = header_words(layout)
    _say(f"\nHeader words in use, in the first {min(layout.traces, SURVEYED_TRACES)} traces")
    for byte, (name, values) in words.items():
        _say(f"  byte {byte:3} {name:28} {_span(values)}")
    likely = likely_line_bytes(
        {byte: values for byte, (_, values) in words.items()}, flags.offset_byte
    )
    advice = f"--iline-byte {likely[0]} --xline-byte {likely[1]}" if likely else ""
    _say(f"\nThese look right: {advice}" if likely else "\nNo two words look like line numbers.")
    try:
        dataset = read("seismic", path, flags)
    except InputError as error:
        if not likely or likely == (flags.iline_byte, flags.xline_byte):
            raise
        _say(f"It does not open as it is. {error}")
        flags.iline_byte, flags.xline_byte = likely
        dataset = read("seismic", path, flags)
    amplitude = dataset["amplitude"]
    _say(f"\nWith inline at byte {flags.iline_byte} and crossline at {flags.xline_byte}")
    _axes(dataset)
    places = amplitude.size // amplitude.shape[-1]
    _say(f"  {amplitude.encoding['live_traces']} live traces in {places} places")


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
