"""Where a well is in a survey, and the gather that lies along it.

A route gives, for each position dimension, the well's line number at every time sample.
"""

import itertools
from collections.abc import Sequence

import numpy as np
import scipy
import xarray as xr

from .._arrays import Array, advancing
from .._errors import InputError, label, warn
from ._gathers import bin_spacing, pick_gathers, position_dims

Route = dict[str, Array]

#: With no position for the well, a file of at most this many gathers is searched whole.
MOST_SEARCHED = 49
_MOST_SEARCH_BINS = 10
_FURTHEST_FROM_LINE_M = 1000.0


def well_route(
    data: xr.DataArray, well: xr.Dataset, at: Sequence[int] | None, clock: str = "twt"
) -> Route | None:
    """The route: straight down `at`, along the well's x and y, or down the only gather."""
    if at is None and "x" in well and "y" in well:
        return _along_path(data, well, clock)
    position = locate(data, at)
    if position is None:
        return None
    return {dim: np.full(data.sizes["time"], line) for dim, line in position.items()}


def locate(data: xr.DataArray, at: Sequence[int] | None) -> dict[str, int] | None:
    """The line numbers of the well's gather: `at`, or the only gather there is, or None."""
    dims = position_dims(data)
    if at is None:
        lone = all(data.sizes[dim] == 1 for dim in dims)
        return {dim: int(data[dim].values[0]) for dim in dims} if lone else None
    name, numbers = label(data, "The seismic"), np.atleast_1d(at)
    if len(numbers) != len(dims):
        form = "CDP" if len(dims) == 1 else "INLINE,CROSSLINE"
        raise InputError(f"{name}: the well's position (--at) must be {form}.")
    position = {}
    for dim, number in zip(dims, numbers, strict=True):
        lines = data[dim].values
        if not lines.min() <= number <= lines.max():
            raise InputError(
                f"{name}: the well is outside the survey, at {dim} {number}. The survey has "
                f"{lines.min()} to {lines.max()}."
            )
        position[dim] = int(lines[np.argmin(np.abs(lines.astype(float) - number))])
        if position[dim] != number:
            warn(f"{name} has no {dim} {number}. The well is put at {position[dim]}.")
    return position


def _along_path(data: xr.DataArray, well: xr.Dataset, clock: str) -> Route:
    name, dims = label(data, "The seismic"), position_dims(data)
    if (
        "cdp_x" not in data.coords
        or data["cdp_x"].attrs.get("units", "m") != "m"
        or not data["cdp_x"].any()
    ):
        raise InputError(f"{name} has no X and Y in metres or feet. Place the well with --at.")
    bins = np.column_stack(
        [data[key].transpose(*dims).values.ravel() for key in ("cdp_x", "cdp_y")]
    )
    known = np.flatnonzero(np.isfinite(bins).all(axis=1))
    logged = advancing(well[clock].values + 0 * well.get("vp", well[clock]).values)
    path = [np.interp(data["time"], well[clock][logged], well[key][logged]) for key in "xy"]
    distance, nearest = scipy.spatial.KDTree(bins[known]).query(np.column_stack(path))
    is_volume, near = sum(data.sizes[dim] > 1 for dim in dims) == 2, 2 * bin_spacing(data)
    if distance.min() > (near if is_volume else _FURTHEST_FROM_LINE_M):
        (west, south), (east, north) = bins[known].min(axis=0), bins[known].max(axis=0)
        raise InputError(
            f"{name}: the well is outside the survey, {distance.min():.0f} m from its nearest bin. "
            f"The survey spans X {west:.0f} to {east:.0f} m and Y {south:.0f} to {north:.0f} m."
        )
    if distance.max() > max(near, 50):
        warn(f"{name}: the logs lie up to {distance.max():.0f} m from the nearest trace.")
    index = np.unravel_index(known[nearest], [data.sizes[dim] for dim in dims] or [1])
    return {dim: data[dim].values[k] for dim, k in zip(dims, index, strict=False)}


def nearby(data: xr.DataArray, route: Route | None, bins: int) -> list[Route]:
    """The route, and those up to `bins` away from it. With no route, every gather."""
    dims, samples = position_dims(data), data.sizes["time"]
    if not 0 <= bins <= _MOST_SEARCH_BINS:
        raise InputError(f"The search must reach 0 to {_MOST_SEARCH_BINS} bins, not {bins}.")
    if route is None:
        if not is_searchable(data):
            raise InputError(
                f"Where is the well in {label(data, 'the seismic')}? Give --at or --wellhead-m."
            )
        warn("The well's position (--at) is not given, so the tie is at the gather that fits best.")
        everywhere = itertools.product(*(data[dim].values for dim in dims))
        return [
            {d: np.full(samples, k) for d, k in zip(dims, lines, strict=True)}
            for lines in everywhere
        ]
    found = []
    for steps in sorted(
        itertools.product(range(-bins, bins + 1), repeat=len(dims)), key=np.linalg.norm
    ):
        index = {
            d: data.indexes[d].get_indexer(route[d]) + k for d, k in zip(dims, steps, strict=True)
        }
        if all(k.min() >= 0 and k.max() < data.sizes[d] for d, k in index.items()):
            found.append({d: data[d].values[k] for d, k in index.items()})
    return found


def is_searchable(data: xr.DataArray) -> bool:
    return bool(np.prod([data.sizes[dim] for dim in position_dims(data)]) <= MOST_SEARCHED)


def bins_along(data: xr.Dataset, route: Route) -> tuple[list[xr.Dataset], Array]:
    """The gathers that a route passes through, loaded, and which of them it is in at each time."""
    if not route:
        return [data.compute()], np.zeros(data.sizes["time"], int)
    lines, which = np.unique(np.column_stack(list(route.values())), axis=0, return_inverse=True)
    return pick_gathers(data, [dict(zip(route, row, strict=True)) for row in lines]), which.ravel()


def spliced(traces: Sequence[Array], which: Array) -> Array:
    """At each time, the samples (..., time) of the one of `traces` that `which` names."""
    return np.moveaxis(np.array(traces)[which, ..., np.arange(which.size)], 0, -1)


def position_at(route: Route, sample: int) -> dict[str, int]:
    return {dim: int(lines[sample]) for dim, lines in route.items()}
