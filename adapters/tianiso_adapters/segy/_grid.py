"""From trace headers to a grid: which trace lies at each position, whatever the sort order."""

from dataclasses import dataclass

import numpy as np

from tianiso_plugin._arrays import Array

#: A grid may have this many places for each trace, unless it is small in places and in samples.
_MOST_PLACES_A_TRACE, _SMALL_PLACES, _SMALL_SAMPLES = 20, 10**6, 2**26

#: Gathers share one offset axis if it is at most this much longer than the greatest fold.
_SHARED_AXIS = 1.25

_NAMES = {"iline": "inline", "xline": "crossline", "cdp": "CDP"}


class GridError(Exception):
    """The headers give no grid. The message does not name the file."""


@dataclass(frozen=True, eq=False)
class Grid:
    """`live` holds the number of the trace at each place, or −1 where it is absent or dead.

    Its axes are those of `lines` and then, but for a stack, the one across the gather. `offsets`
    is along that last axis if the gathers share it, and otherwise has the shape of `live`.
    `any_trace` has one trace for each gather, live or not, or −1.
    """

    lines: dict[str, Array]
    live: Array
    offsets: Array | None
    any_trace: Array


def build_grid(headers: dict[str, Array], line_bytes: tuple[int, int], samples: int) -> Grid:
    """On inlines and crosslines if the headers have them, and otherwise on CDPs."""
    iline, xline, cdp = (headers[name] for name in _NAMES)
    if line_bytes[0] == line_bytes[1]:
        return _place(headers | {"cdp": iline}, ["cdp"], samples, "")
    # A 2-D line may repeat its CDP as the crossline, for programs that need one.
    if not iline.any() and (not xline.any() or np.array_equal(xline, cdp)):
        zeros = f"bytes {line_bytes[0]} and {line_bytes[1]} are all zero, and "
        return _place(headers, ["cdp"], samples, "" if xline.any() else zeros)
    try:
        return _place(headers, ["iline", "xline"], samples, "")
    except GridError:
        # Or it may have the number of the line there.
        if np.any(iline != iline[0]) or np.any(xline != xline[0]) or np.all(cdp == cdp[0]):
            raise
        return _place(headers, ["cdp"], samples, "")


def _in_order(headers: dict[str, Array], dims: list[str]) -> Grid | None:
    """The grid of a file that is full and sorted upwards, found with no sorting and no copies."""
    words, axes = [headers[name] for name in (*dims, "offset")], []
    for depth in range(len(words)):
        values = words[depth][(0,) * depth]
        run = int(np.argmax(values != values[0])) or values.size
        if values.size % run or np.any(values[run::run] <= values[:-run:run]):
            return None
        axes.append(values[::run])
        words = [word.reshape(*word.shape[:-1], -1, run) for word in words]
        if np.any(words[depth] != axes[-1][:, None]):
            return None
    dead = headers["dead"].reshape(words[0].shape)[..., 0]
    # What a dead trace means for a stack, or with a blank header, is left to the general case.
    is_plain = not dead.any() or (np.any(np.sum(~dead, axis=-1) > 1) and np.all(axes[0] != 0))
    if run > 1 or not is_plain:
        return None
    live = np.arange(dead.size, dtype=np.int32).reshape(dead.shape)
    any_trace = live[..., -1] - np.argmin(dead[..., ::-1], axis=-1).astype(np.int32)
    live[dead] = -1
    lines = {dim: axis.astype(np.int64) for dim, axis in zip(dims, axes, strict=False)}
    if axes[-1].size == 1:
        return Grid(lines, live[..., 0], None, any_trace)
    return Grid(lines, live, axes[-1].astype(float), any_trace)


def _place(headers: dict[str, Array], dims: list[str], samples: int, preface: str) -> Grid:
    if grid := _in_order(headers, dims):
        return grid
    # Dead padding often has blank headers, and lies nowhere.
    numbered = np.any([headers[dim] != 0 for dim in dims], axis=0)
    traces = np.flatnonzero(numbered | ~headers["dead"] | ~numbered.any()).astype(np.int32)
    dead, offset = headers["dead"][traces], headers["offset"][traces]
    lines, indices = {}, []
    for dim in dims:
        values = headers[dim][traces]
        lines[dim] = np.unique(values).astype(np.int64)
        indices.append(np.searchsorted(lines[dim], values))
    shape = tuple(values.size for values in lines.values())
    _check_size(shape, traces.size, samples)
    gather = np.ravel_multi_index(indices, shape)
    del indices

    # In order of gather and offset, with a live trace before a dead one at the same place.
    order = np.lexsort((dead, offset, gather))
    traces, gather, offset, dead = traces[order], gather[order], offset[order], dead[order]
    repeat = np.r_[False, (np.diff(gather) == 0) & (offset[1:] == offset[:-1])]
    if np.any(repeat & ~dead):
        trace = traces[repeat & ~dead][0]
        place = ", ".join(f"{_NAMES[dim]} {headers[dim][trace]}" for dim in dims)
        raise GridError(
            f"{preface}two traces are at {place}, offset {headers['offset'][trace]:g}. If the "
            "numbers are elsewhere in the headers, give --iline-byte, --xline-byte or "
            "--offset-byte. If the duplicates are azimuth sectors or components, split the file."
        )
    any_trace = np.full(shape, -1, np.int32)
    any_trace.flat[gather[dead]] = traces[dead]
    any_trace.flat[gather[~dead]] = traces[~dead]

    kept = ~repeat
    if dead.any() and np.any(np.diff(gather[~dead]) == 0):
        # A dead trace adds no offset to the axis, unless that offset is dead in most gathers.
        values, counts = np.unique(offset[kept], return_counts=True)
        kept &= ~dead | np.isin(offset, values[counts > np.unique(gather).size / 2])
    elif not dead.all():
        # In a stack, a dead trace at another offset does not make a gather.
        kept &= ~dead
    traces, gather, offset, dead = traces[kept], gather[kept], offset[kept], dead[kept]
    rank = np.arange(gather.size) - np.searchsorted(gather, gather)
    fold, axis = int(rank.max()) + 1, np.unique(offset)
    shared = axis.size <= _SHARED_AXIS * fold
    column, width = (np.searchsorted(axis, offset), axis.size) if shared else (rank, fold)
    _check_size((*shape, width), traces.size, samples)
    live = np.full((*shape, width), -1, np.int32)
    live.reshape(-1, width)[gather, column] = np.where(dead, -1, traces)
    if fold == 1:
        return Grid(lines, live[..., 0], None, any_trace)
    if shared:
        return Grid(lines, live, axis.astype(float), any_trace)
    offsets = np.full(live.shape, np.nan)
    offsets.reshape(-1, width)[gather, column] = offset
    return Grid(lines, live, offsets, any_trace)


def _check_size(shape: tuple[int, ...], traces: int, samples: int) -> None:
    small = min(_SMALL_PLACES, _SMALL_SAMPLES / samples)
    if np.prod(shape, dtype=float) > max(small, _MOST_PLACES_A_TRACE * traces):
        raise GridError(
            f"its {traces} traces would make a nearly empty grid of {' x '.join(map(str, shape))}. "
            "Check --iline-byte, --xline-byte and --offset-byte. For a line that wanders through "
            "a survey, give the byte of its CDP or trace number as both of the first two."
        )
