"""The coordinates of a SEG-Y file: along its traces, across its gathers and on the map."""

import re
from typing import Any

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import attrs

from .._units import FOOT
from ._grid import Grid
from ._layout import Layout, scaled
from ._words import GEOGRAPHIC_UNITS, LEAST_THOUSANDTHS

#: Traces that start at different times may be padded to this many times their length.
_MOST_PADDING = 20


def length_unit(layout: Layout, stated: str | None) -> str:
    if not (stated or layout.length_unit) and re.search(r"\b(feet|ft)\b", layout.text, re.I):
        warn(
            f"{layout.path.name} has no unit of length (bytes 3255-3256), and its text header "
            "speaks of feet. Metres are assumed: give --length-unit m or ft."
        )
    return stated or layout.length_unit or "m"


def gather_axis(name: str, values: Array, stated: str | None, byte: int) -> str:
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


def sample_axis(
    layout: Layout, headers: dict[str, Array], stated: float | None, domain: str, unit: str
) -> tuple[Array, Array | None]:
    """The time or depth of each sample and, if traces start apart, the first sample of each."""
    name = layout.path.name
    live = np.arange(layout.traces) == 0 if headers["dead"].all() else ~headers["dead"]
    words = [headers[word] for word in ("interval", "delay", "time_scalar")]
    # In most files one trace speaks for all.
    are_alike = all(np.all(values == values[0]) for values in words)
    intervals, delays, scalars = (values[:1] if are_alike else values[live] for values in words)
    step = _interval(layout, intervals, stated)
    if domain == "depth" and stated is None and step < LEAST_THOUSANDTHS:
        step *= 1000
    starts = 1000 * _delays(name, delays, scalars)
    first, last = starts.min(), starts.max()
    shifts, count = None, layout.samples
    if last > first:
        steps = (starts - first) / step
        count += round(steps.max())
        if np.abs(steps - steps.round()).max() > 1e-3 or count > _MOST_PADDING * layout.samples:
            raise InputError(
                f"{name}: its traces start at different times, with delays (byte 109) from "
                f"{first / 1000:g} to {last / 1000:g} ms that are not whole samples apart, or are "
                "far longer than the traces. Shift them to one start time first."
            )
        shifts = np.zeros(layout.traces, np.int32)
        shifts[live] = steps.round()
    # Summed in microseconds, so that each time is the float nearest to its decimal value.
    levels = round(first, 6) + step * np.arange(count)
    if domain == "time":
        return levels / 1e6, shifts
    return levels / 1000 * (FOOT if unit == "ft" else 1), shifts


def _interval(layout: Layout, in_traces: Array, stated: float | None) -> float:
    """The sample interval in microseconds."""
    if stated is not None:
        if not 1e-12 <= stated < 0.1:
            raise InputError(f"The sample interval must be in seconds, below 0.1, not {stated}.")
        return round(stated * 1e6, 6)
    values = [float(value) for value in np.unique(in_traces) if value > 1e-6]
    interval = layout.interval or next(iter(values), 0)
    if not interval or any(abs(value - interval) >= 1 for value in values):
        raise InputError(
            f"{layout.path.name}: the sample interval is {layout.interval:g} us in the binary "
            f"header and {' or '.join(f'{v:g}' for v in values[:3]) or 0} us in the trace headers. "
            "Give the right one with --sample-interval-s."
        )
    # Of two that agree, one may be the other rounded.
    return next((value for value in values[:1] if value % 1), interval)


def _delays(name: str, delays: Array, scalars: Array) -> Array:
    """In ms. The scalar's bytes were free for any use before revision 1."""
    is_scalar = np.isin(np.abs(scalars), (0, 1, 10, 100, 1000, 10_000))
    if (odd := ~is_scalar & (delays != 0)).any():
        warn(
            f"{name}: the time scalar (bytes 215-216) is {scalars[odd][0]}, which is not a power "
            f"of ten. It is ignored, and the delay taken as {delays[odd][0]} ms."
        )
    return scaled(delays, np.where(is_scalar, scalars, 0))


def map_coordinates(headers: dict[str, Array], grid: Grid, unit: str) -> dict[str, Any]:
    """CDP X and Y; from the source and receiver where the CDP words are blank."""
    scalars = headers["xy_scalar"][grid.any_trace]

    def point(end: str) -> Array:
        names = [f"{end}_x", f"{end}_y"]
        xy = np.array([scaled(headers[name][grid.any_trace], scalars) for name in names])
        for values, name in zip(xy, names, strict=True):
            if (exact := headers.get(f"exact_{name}")) is not None:
                np.copyto(values, exact[grid.any_trace], where=exact[grid.any_trace] != 0)
        return np.where(grid.any_trace < 0, 0, xy)

    if not (xy := point("cdp")).any():
        ends = [end for end in (point("source"), point("group")) if end.any()]
        xy = np.mean(ends, axis=0) if ends else xy
    units = GEOGRAPHIC_UNITS.get(int(headers["xy_unit"][grid.any_trace].max()), "m")
    xy = np.where(grid.any_trace < 0, np.nan, xy * (FOOT if (units, unit) == ("m", "ft") else 1))
    return {
        name: (list(grid.lines), values, attrs(name, units=units))
        for name, values in zip(("cdp_x", "cdp_y"), xy, strict=True)
    }
