"""A picked horizon: a table of line numbers and times or depths, as a map."""

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import attrs

from .._files import PathLike, existing_file
from .._units import size
from ._parse import Column, Table, read_table

_LINES = {"iline": r"in ?lines?|i ?line|inl|il", "xline": r"(cross|x) ?lines?|crl|xl|xln"}
_CDP = r"cdp(?! [xy])|cmp(?! [xy])|trace"
_PICKS = {
    "time": r"(\w+ )*(twtt?|time)|t|p[ps]",
    "depth": r"(\w+ )*depth|tvd\w*",
    "": r"z|value|pick|horizon",
}
_MOST_BINS = 1_000_000

#: No seismic record is this many seconds long, and no horizon this few milliseconds down.
_LONGEST_S = 25


def _columns(table: Table) -> tuple[dict[str, Column], Column, str]:
    """The columns of line numbers, that of the picks, and the domain if its heading tells it."""
    numeric = table.numeric
    lines = {dim: c for dim, pattern in _LINES.items() if (c := table.find(pattern))}
    if len(lines) < 2:
        lines = {"cdp": cdp} if (cdp := table.find(_CDP)) and not lines else {}
    if lines:
        for domain, pattern in _PICKS.items():
            if pick := table.find(pattern):
                return lines, pick, domain
        if numeric[-1] not in lines.values() and not numeric[-1].is_named(r"(\w+ )?[xy]"):
            return lines, numeric[-1], ""
    elif not table.has_titles and len(numeric) in (2, 3, 5):
        # Of five columns, two are X and Y, and those are the larger.
        pairs = [numeric[:-1]] if len(numeric) < 5 else [numeric[:2], numeric[2:4]]
        pair = min(pairs, key=lambda pair: max(np.nanmax(abs(table.numbers(c))) for c in pair))
        dims = ["cdp"] if len(pair) == 1 else list(_LINES)
        warn(f"{table.name} has no headings. It is taken as {', '.join(dims)}, and the pick last.")
        return dict(zip(dims, pair, strict=True)), numeric[-1], ""
    raise InputError(
        f"{table.name} needs columns headed Inline and Crossline, or CDP, and one headed Time or "
        "Depth. X and Y alone do not place a horizon: export it with its line numbers."
    )


def read_horizon(path: PathLike, *, domain: str | None, unit: str | None) -> xr.Dataset:
    """See `tianiso_plugin.read_horizon`."""
    file = existing_file(path)
    table = read_table(file)
    lines, column, told = _columns(table)
    told = "time" if column.unit("s") else "depth" if column.unit("m") else told
    if domain not in (None, "time", "depth") or (domain and told and domain != told):
        raise InputError(f"{table.name} holds picks in {told or 'time or depth'}, not in {domain}.")
    is_time = (domain or told or "time") == "time"
    si = "s" if is_time else "m"
    if unit is not None and size(unit, si) is None:
        raise InputError(f"The picks of {table.name} cannot be in {unit!r}.")

    rows = table.complete(
        {dim: table.numbers(c) for dim, c in lines.items()} | {"row": np.arange(len(table.lines))}
    )
    picks = table.numbers(column)[rows.pop("row")]
    # OpendTect writes 1e30 for no pick, and Petrel writes times and depths as elevations.
    picks = np.where(abs(picks) < 1e6, picks, np.nan)
    if np.isnan(picks).all():
        raise InputError(f"{table.name} has no picks.")
    picks = picks * (-1 if np.nanmedian(picks) < 0 else 1)
    guess = 1e-3 if is_time and np.nanmedian(picks) > _LONGEST_S else 1
    picks = picks * ((size(unit, si) if unit else column.unit(si)) or guess)

    axes, index = {}, []
    for dim, numbers in rows.items():
        if np.any(numbers % 1):
            raise InputError(
                f"{table.name}: {numbers[numbers % 1 > 0][0]:g} is not a {dim} number."
            )
        axes[dim], place = np.unique(numbers.astype(int), return_inverse=True)
        index.append(place)
    shape = [axis.size for axis in axes.values()]
    if np.prod(shape) > max(_MOST_BINS, 50 * picks.size):
        raise InputError(f"{table.name}: its {picks.size} picks are not on a grid of line numbers.")
    grid, known = np.full(shape, np.nan), np.isfinite(picks)
    where = tuple(place[known] for place in index)
    grid[where] = picks[known]
    if np.any(twice := grid[where] != picks[known]):
        there = ", ".join(f"{dim} {numbers[known][twice][0]:g}" for dim, numbers in rows.items())
        raise InputError(
            f"{table.name} has two different picks at {there}. Keep one horizon a file."
        )
    name = "pick_time" if is_time else "pick_depth"
    coords = {dim: (dim, axis, attrs(dim)) for dim, axis in axes.items()}
    return xr.Dataset({name: (list(axes), grid, attrs(name))}, coords, {"source": str(file)})
