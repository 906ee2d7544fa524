"""A SEG-Y file as a lazy Dataset."""

from collections.abc import Callable, Iterable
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
from . import _axes
from ._grid import Grid, GridError, build_grid
from ._inspect import read_layout
from ._layout import Layout
from ._samples import FORMATS
from ._scan import doubt_format, erase, scan
from ._survey import as_flags, likely_bytes
from ._words import AUXILIARY, TRACE_WORDS, word_at

_GEOMETRY = ("cdp", "xy_scalar", "xy_unit", "source_x", "source_y", "group_x", "group_y")


class _Amplitudes(BackendArray):
    """`numbers` has the trace at each place, and `shifts` the sample at which each trace starts."""

    def __init__(self, layout: Layout, numbers: Array, shifts: Array | None) -> None:
        self.layout, self.numbers, self.shifts = layout, numbers, shifts
        samples = layout.samples + (0 if shifts is None else int(shifts.max()))
        self.shape, self.dtype = (*numbers.shape, samples), np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> Array:
        return self.part_reader(key)(())

    def part_reader(self, key: tuple[Any, ...]) -> Callable[[tuple[slice, ...]], Array]:
        """For an outer index, a function that reads slices of its leading axes."""
        numbers = self.numbers
        # From the last axis back, so that an integer drops its axis without moving the others.
        for axis in reversed(range(numbers.ndim)):
            numbers = np.asarray(numbers[(slice(None),) * axis + (key[axis],)])
        levels = np.arange(self.shape[-1])[key[-1]]
        samples = key[-1] if isinstance(key[-1], slice) else levels.ravel()
        is_in_order = bool(np.all(np.diff(numbers.ravel(), prepend=-1) > 0))

        def read(place: tuple[slice, ...]) -> Array:
            some = np.asarray(numbers[place])
            if self.shifts is not None:
                traces = self._aligned(some.ravel(), levels.ravel(), self.shifts)
            elif is_in_order and some.size and some.item(-1) - some.item(0) == some.size - 1:
                traces = self.layout.read(range(some.item(0), some.item(-1) + 1), samples)
            else:
                traces = self.layout.read(some.ravel(), samples)
            return traces.reshape(some.shape + levels.shape)

        return read

    def _aligned(self, numbers: Array, levels: Array, shifts: Array) -> Array:
        traces = np.full((numbers.size, levels.size), np.nan, np.float32)
        for shift in np.unique(shifts[numbers]):
            rows = shifts[numbers] == shift
            recorded = (levels >= shift) & (levels < shift + self.layout.samples)
            traces[np.ix_(rows, recorded)] = self.layout.read(
                numbers[rows], levels[recorded] - shift
            )
        return traces


def read_segy(
    path: PathLike,
    *,
    header_bytes: dict[str, int],
    gather_axis: str | None,
    sample_interval_s: float | None,
    sample_format: int | None,
    domain: str | None,
    length_unit: str | None,
) -> xr.Dataset:
    """Read the headers now, and the samples when they are asked for.

    `header_bytes` says where iline, xline, offset, cdp_x and cdp_y are.
    """
    layout = read_layout(existing_file(path), sample_format)
    gather_axis = _choice("gather_axis", gather_axis, ("offset", "angle"), layout)
    domain = _choice("domain", domain, ("time", "depth"), layout) or "time"
    unit = _axes.length_unit(layout, _choice("length_unit", length_unit, ("m", "ft"), layout))
    words = {name: word_at(byte) for name, byte in header_bytes.items()}
    headers = scan(layout, {name: TRACE_WORDS[name] for name in _GEOMETRY} | words)
    if not (auxiliary := np.isin(headers["kind"], AUXILIARY)).all():
        headers["dead"] |= auxiliary
    # Bytes that hold line numbers do not hold coordinates as well.
    taken = {header_bytes[name] for name in ("iline", "xline", "offset")}
    for end in ("cdp", "source", "group"):
        if taken & {words.get(name, TRACE_WORDS[name])[0] for name in (f"{end}_x", f"{end}_y")}:
            erase(headers, f"{end}_x", f"{end}_y")
    levels, shifts = _axes.sample_axis(layout, headers, sample_interval_s, domain, unit)
    grid = _grid(layout, headers, header_bytes)
    if sample_format is None:
        doubt_format(layout)

    dims = list(grid.lines)
    coords: dict[str, Any] = {dim: (dim, grid.lines[dim], attrs(dim)) for dim in dims}
    coords |= _axes.map_coordinates(headers, grid, unit)
    if grid.offsets is not None:
        name, byte = layout.path.name, header_bytes["offset"]
        axis = _axes.gather_axis(name, grid.offsets, gather_axis, byte)
        dims.append(axis if grid.offsets.ndim == 1 else "trace")
        values = grid.offsets * (FOOT if (axis, unit) == ("offset", "ft") else 1)
        coords[axis] = (dims[-values.ndim :], values, attrs(axis))
    coords[domain] = (domain, levels, attrs(domain))
    dataset = _dataset(_Amplitudes(layout, grid.live, shifts), [*dims, domain], coords, unit)
    is_standard = all(TRACE_WORDS[name] == word for name, word in words.items())
    dataset["amplitude"].encoding["standard_bytes"] = is_standard
    return dataset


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
    headers = scan(layout, asked)
    if sample_format is None:
        doubt_format(layout)
    coords: dict[str, Any] = {
        name: ("trace", headers[name], {"units": "1", "long_name": f"header word at byte {byte}"})
        for name, (byte, _) in asked.items()
    }
    unit = layout.length_unit or "m"
    times, shifts = _axes.sample_axis(layout, headers, sample_interval_s, "time", unit)
    coords["time"] = ("time", times, attrs("time"))
    live = np.where(headers["dead"], -1, np.arange(layout.traces))
    return _dataset(_Amplitudes(layout, live, shifts), ["trace", "time"], coords, unit)


def _choice(
    option: str, stated: str | None, choices: tuple[str, str], layout: Layout
) -> str | None:
    """An option as the user states it, or else as the writer noted it."""
    if stated not in (None, *choices):
        raise InputError(f"{option} must be {choices[0]!r} or {choices[1]!r}, not {stated!r}.")
    return stated or next((c for c in choices if layout.note.get(option) == c), None)


def _grid(layout: Layout, headers: dict[str, Array], header_bytes: dict[str, int]) -> Grid:
    """The grid, with advice on other header bytes where these do not give a sound one."""
    name, lines = layout.path.name, (header_bytes["iline"], header_bytes["xline"])

    def advice() -> str:
        likely = likely_bytes(layout, header_bytes["offset"])
        is_new = likely and any(header_bytes[word] != byte for word, byte in likely.items())
        return f" These look right: {as_flags(likely)}." if is_new else ""

    try:
        grid = build_grid(headers, lines, layout.samples)
    except GridError as error:
        live = ~headers["dead"]
        places = (headers[word][live] for word in ("iline", "xline", "cdp", "offset"))
        has_places = any(np.any(values != values[:1]) for values in places)
        if (other := advice()) or has_places or headers["iline"].any():
            raise InputError(f"{name}: {error}{other}") from None
        warn(
            f"{name} has no line numbers, CDPs or offsets that tell its traces apart. They are "
            "read as a 2-D line, in the order of the file."
        )
        order = np.arange(layout.traces)
        return Grid({"cdp": order + 1}, np.where(live, order, -1), None, order)
    if (
        "cdp" in grid.lines
        and grid.offsets is None
        and lines[0] != lines[1]
        and not layout.note  # A file that tianiso wrote as a line is one.
        and (other := advice())
    ):
        warn(f"{name} is read as a 2-D line, but its headers may hold a 3-D grid.{other}")
    return grid


def _dataset(data: _Amplitudes, dims: list[str], coords: dict[str, Any], unit: str) -> xr.Dataset:
    layout = data.layout
    about = attrs("amplitude", units=layout.note.get("units", "1"))
    amplitude = xr.Variable(dims, indexing.LazilyIndexedArray(data), about)
    amplitude.encoding["preferred_chunks"] = whole_gather_chunks(dict(amplitude.sizes))
    amplitude.encoding["source"] = str(layout.path)
    amplitude.encoding["sample_format"] = FORMATS[layout.format][0]
    amplitude.encoding["live_traces"] = int(np.sum(data.numbers >= 0))
    about = {"source": str(layout.path), "text_header": layout.text, "length_unit": unit}
    return xr.Dataset({"amplitude": amplitude}, coords, about)
