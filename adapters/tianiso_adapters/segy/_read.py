"""A SEG-Y file as a lazy Dataset."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import attrs
from tianiso_plugin.operators._gathers import whole_gather_chunks

from .._files import PathLike, existing_file
from .._units import FOOT
from ._grid import Grid, build_grid
from ._layout import DEAD, DUMMY, FORMATS, TRACE_WORDS, Layout, read_layout, scaled, word_at

_SCANNED = (
    "cdp", "kind", "xy_scalar", "source_x", "source_y", "group_x", "group_y", "xy_unit", "delay",
    "interval", "cdp_x", "cdp_y", "time_scalar",
)  # fmt: skip

#: The codes of byte 89 for coordinates that are not lengths.
GEOGRAPHIC_UNITS = {2: "arcsecond", 3: "degree", 4: "DDDMMSS"}


class _Amplitudes(BackendArray):
    def __init__(self, layout: Layout, numbers: Array) -> None:
        self.layout, self.numbers = layout, numbers
        self.shape, self.dtype = (*numbers.shape, layout.samples), np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> Array:
        numbers = self.numbers
        # From the last axis back, so that an integer drops its axis without moving the others.
        for axis in reversed(range(numbers.ndim)):
            numbers = np.asarray(numbers[(slice(None),) * axis + (key[axis],)])
        samples = key[-1] if isinstance(key[-1], slice) else np.atleast_1d(key[-1])
        traces = self.layout.read(numbers.ravel(), samples)
        return traces.reshape(numbers.shape + np.arange(self.shape[-1])[key[-1]].shape)


def read_segy(
    path: PathLike,
    *,
    iline_byte: int,
    xline_byte: int,
    offset_byte: int,
    gather_axis: str | None,
    sample_interval_s: float | None,
    sample_format: int | None,
    domain: str,
) -> xr.Dataset:
    """Read the headers now, and the samples when they are asked for."""
    if gather_axis not in (None, "offset", "angle"):
        raise InputError(f"gather_axis must be 'offset' or 'angle', not {gather_axis!r}.")
    if domain not in ("time", "depth"):
        raise InputError(f"domain must be 'time' or 'depth', not {domain!r}.")
    layout = read_layout(existing_file(path), sample_format)
    chosen = {"iline": iline_byte, "xline": xline_byte, "offset": offset_byte}
    words = {name: TRACE_WORDS[name] for name in _SCANNED}
    headers = layout.headers(words | {name: word_at(byte) for name, byte in chosen.items()})
    grid = build_grid(layout.path.name, headers, (iline_byte, xline_byte))
    if layout.format == 1 and sample_format is None:
        _check_ibm(layout)

    length = FOOT if layout.in_feet else 1.0
    dims = list(grid.lines)
    coords: dict[str, Any] = {dim: (dim, grid.lines[dim], attrs(dim)) for dim in dims}
    coords |= _map_coordinates(headers, grid, length)
    if grid.offsets is not None:
        axis = _gather_axis(layout.path.name, grid.offsets, gather_axis, offset_byte)
        dims.append(axis if grid.offsets.ndim == 1 else "trace")
        values = grid.offsets * (length if axis == "offset" else 1)
        coords[axis] = (dims[-values.ndim :], values, attrs(axis))
    levels = _sample_axis(layout, headers, grid.live, sample_interval_s)
    if domain == "depth":
        levels = (levels * 1000).round(6) * length
        if levels.size > 1 and (step := levels[1] - levels[0]) < 0.03:
            raise InputError(
                f"{layout.path.name}: its depth step reads as {step:g} m. The headers must hold it "
                "in thousandths, or give sample_interval_s: 0.005 for 5 m or ft."
            )
    coords[domain] = (domain, levels, attrs(domain))
    dims.append(domain)

    return _dataset(layout, grid.live, dims, coords)


def read_traces(
    path: PathLike,
    *,
    sample_interval_s: float | None = None,
    sample_format: int | None = None,
    header_bytes: Iterable[int] = (),
) -> xr.Dataset:
    """The traces of any SEG-Y in file order, lazily, as `amplitude(trace, time)`.

    Dead traces are NaN. Each of `header_bytes` gives a coordinate, such as `byte_37`, that holds
    that word of every trace header as it is stored, with no scalar applied.
    """
    layout = read_layout(existing_file(path), sample_format)
    asked = {f"byte_{byte}": word_at(byte) for byte in header_bytes}
    headers = layout.headers({name: TRACE_WORDS[name] for name in _SCANNED} | asked)
    live = np.where(np.isin(headers["kind"], (DEAD, DUMMY)), -1, np.arange(layout.traces))
    if layout.format == 1 and sample_format is None:
        _check_ibm(layout)
    coords: dict[str, Any] = {
        name: ("trace", headers[name], {"units": "1", "long_name": f"header word at byte {byte}"})
        for name, (byte, _) in asked.items()
    }
    coords["time"] = ("time", _sample_axis(layout, headers, live, sample_interval_s), attrs("time"))
    return _dataset(layout, live, ["trace", "time"], coords)


def _dataset(layout: Layout, live: Array, dims: list[str], coords: dict[str, Any]) -> xr.Dataset:
    data = _Amplitudes(layout, live)
    amplitude = xr.Variable(dims, indexing.LazilyIndexedArray(data), attrs("amplitude"))
    amplitude.encoding["preferred_chunks"] = whole_gather_chunks(dict(amplitude.sizes))
    amplitude.encoding["source"] = str(layout.path)
    amplitude.encoding["sample_format"] = FORMATS[layout.format][0]
    amplitude.encoding["live_traces"] = int(np.sum(live >= 0))
    about = {
        "source": str(layout.path),
        "text_header": layout.text,
        "length_unit": "ft" if layout.in_feet else "m",
    }
    return xr.Dataset({"amplitude": amplitude}, coords, about)


def _gather_axis(name: str, values: Array, stated: str | None, byte: int) -> str:
    largest = np.nanmax(np.abs(values))
    if stated == "angle" and largest > 90:
        raise InputError(
            f"{name}: byte {byte} holds values up to {largest:g}, which are not angles in degrees. "
            "Use --gather-axis offset, or --offset-byte."
        )
    if stated is None and largest <= 90:
        warn(
            f"{name}: the offsets are at most {largest:g}. If they are angles, use --gather-axis "
            "angle (gather_axis='angle' in Python)."
        )
    return stated or "offset"


def _sample_axis(
    layout: Layout, headers: dict[str, Array], live: Array, stated: float | None
) -> Array:
    """The time of each sample in seconds, which for depths is kilometres or kilofeet."""
    name = layout.path.name
    traces = live[live >= 0] if np.any(live >= 0) else np.array([0])
    if stated is not None and not 0 < stated < 0.1:
        raise InputError(f"The sample interval must be in seconds, below 0.1, not {stated}.")
    in_traces = [int(value) for value in np.unique(headers["interval"][traces]) if value]
    interval = layout.interval or next(iter(in_traces), 0)
    if stated is None and (not interval or any(abs(v - interval) >= 1 for v in in_traces)):
        raise InputError(
            f"{name}: the sample interval is {layout.interval:g} us in the binary header and "
            f"{' or '.join(map(str, in_traces[:3])) or 0} us in the trace headers. Give the right "
            "one with --sample-interval-s."
        )
    delays = np.unique(scaled(headers["delay"][traces], headers["time_scalar"][traces]))
    if delays.size > 1:
        raise InputError(
            f"{name}: its traces start at different times, with delays (byte 109) from "
            f"{delays[0]:g} to {delays[-1]:g} ms. Shift them to one start time first."
        )
    step = interval if stated is None else round(stated * 1e6, 6)
    # Summed in microseconds, so that each time is the float nearest to its decimal value.
    return np.asarray((round(delays[0] * 1000, 6) + step * np.arange(layout.samples)) / 1e6)


def _map_coordinates(headers: dict[str, Array], grid: Grid, length: float) -> dict[str, Any]:
    """CDP X and Y; from the source and receiver where the CDP words are blank."""
    words = {name: values[grid.any_trace] for name, values in headers.items()}
    units = GEOGRAPHIC_UNITS.get(int(words["xy_unit"].max()), "m")
    blank = not (words["cdp_x"].any() or words["cdp_y"].any())
    ends = 2 if words["group_x"].any() or words["group_y"].any() else 1
    coords = {}
    for name, axis in (("cdp_x", "x"), ("cdp_y", "y")):
        midpoint = (words[f"source_{axis}"].astype(float) + words[f"group_{axis}"]) / ends
        values = scaled(midpoint if blank else words[name], words["xy_scalar"])
        values = np.where(grid.any_trace < 0, np.nan, values * (length if units == "m" else 1))
        coords[name] = (list(grid.lines), values, attrs(name, units=units))
    return coords


def _check_ibm(layout: Layout) -> None:
    """IBM floats have no leading zero digit in their fractions; IEEE ones read as IBM often do."""
    words = layout.stored(layout.traces // 2, min(layout.traces - layout.traces // 2, 20))["data"]
    words = words[words & 0x00FFFFFF != 0]
    if words.size > 50 and np.mean(words & 0x00F00000 == 0) > 0.02:
        warn(
            f"{layout.path.name} says that it holds IBM floats, but many are not normalised. If "
            "they are IEEE floats, the amplitudes are wrong: use --sample-format 5."
        )
