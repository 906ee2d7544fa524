"""From trace headers to a grid: which trace lies at each position, whatever the sort order."""

from dataclasses import dataclass

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array

from ._layout import DEAD, DUMMY

#: A grid may have this many places for each trace, or else a million in all.
_MOST_PLACES_A_TRACE, _SMALL_GRID = 50, 10**6

#: Gathers share one offset axis if it is at most this much longer than the greatest fold.
_SHARED_AXIS = 1.25

_NAMES = {"iline": "inline", "xline": "crossline", "cdp": "CDP"}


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


def build_grid(name: str, headers: dict[str, Array], line_bytes: tuple[int, int]) -> Grid:
    dead = np.isin(headers["kind"], (DEAD, DUMMY))
    numbered = (headers["iline"] != 0) | (headers["xline"] != 0)
    # A 2-D line may repeat its CDP as the crossline, for programs that need one.
    if not headers["iline"].any() and np.array_equal(headers["xline"], headers["cdp"]):
        numbered[:] = False
    dims = ["iline", "xline"] if numbered.any() else ["cdp"]
    # Dead padding often has blank headers, and lies nowhere.
    traces = np.flatnonzero(numbered | ~dead) if numbered.any() else np.arange(dead.size)
    dead, offset = dead[traces], headers["offset"][traces]
    lines, indices = {}, []
    for dim in dims:
        lines[dim], index = np.unique(headers[dim][traces].astype(np.int64), return_inverse=True)
        indices.append(index)
    shape = tuple(values.size for values in lines.values())
    gather = np.ravel_multi_index(indices, shape)

    # In order of gather and offset, with a live trace before a dead one at the same place.
    order = np.lexsort((dead, offset, gather))
    traces, gather, offset, dead = traces[order], gather[order], offset[order], dead[order]
    repeat = np.r_[False, (np.diff(gather) == 0) & (offset[1:] == offset[:-1])]
    if np.any(repeat & ~dead):
        trace = traces[repeat & ~dead][0]
        place = ", ".join(f"{_NAMES[dim]} {headers[dim][trace]}" for dim in dims)
        cause = f"two traces are at {place}, offset {headers['offset'][trace]}"
        if dims == ["cdp"]:
            cause = f"bytes {line_bytes[0]} and {line_bytes[1]} are all zero, and {cause}"
        raise InputError(
            f"{name}: {cause}. If the numbers are elsewhere in the headers, give --iline-byte, "
            "--xline-byte or --offset-byte. If the duplicates are azimuth sectors, split the file."
        )
    _check_size(name, shape, traces.size)
    any_trace = np.full(shape, -1)
    any_trace.flat[gather[dead]] = traces[dead]
    any_trace.flat[gather[~dead]] = traces[~dead]

    kept = ~repeat
    if np.any(~dead) and np.unique(gather[~dead]).size < np.sum(~dead):
        # A dead trace adds no offset to the axis, unless that offset is dead in most gathers.
        values, counts = np.unique(offset[kept], return_counts=True)
        kept &= ~dead | np.isin(offset, values[counts > np.unique(gather).size / 2])
    traces, gather, offset, dead = traces[kept], gather[kept], offset[kept], dead[kept]
    rank = np.arange(gather.size) - np.searchsorted(gather, gather)
    fold, (axis, column) = int(rank.max()) + 1, np.unique(offset, return_inverse=True)
    shared = axis.size <= _SHARED_AXIS * fold
    column, width = (column, axis.size) if shared else (rank, fold)
    _check_size(name, (*shape, width), traces.size)
    live = np.full((*shape, width), -1)
    live.reshape(-1, width)[gather, column] = np.where(dead, -1, traces)
    if fold == 1:
        return Grid(lines, live[..., 0], None, any_trace)
    if shared:
        return Grid(lines, live, axis.astype(float), any_trace)
    offsets = np.full(live.shape, np.nan)
    offsets.reshape(-1, width)[gather, column] = offset
    return Grid(lines, live, offsets, any_trace)


def _check_size(name: str, shape: tuple[int, ...], traces: int) -> None:
    if np.prod(shape, dtype=float) > max(_SMALL_GRID, _MOST_PLACES_A_TRACE * traces):
        raise InputError(
            f"{name}: its {traces} traces would make a nearly empty grid of "
            f"{' x '.join(map(str, shape))}. Check --iline-byte, --xline-byte and --offset-byte."
        )
