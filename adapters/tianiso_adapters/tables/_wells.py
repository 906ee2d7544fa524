"""The tables that go with a well: checkshots, deviation surveys and tops."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import attrs

from .._files import PathLike, existing_file
from .._units import stated_depth_size
from ._cells import may_be_thousands
from ._parse import Column, Table, read_table

_DEPTHS = {
    "tvdss": r"tvd ?(ss|msl)|tvd (sub ?sea|below msl)|ss ?tvd|sub ?sea|depth (tvd ?)?ss|z|elev\w*",
    "md": r"md(r?kb|rt|df)?|measured ?depth|depth md|dept|ahd",
    "tvd": r"tvd(r?kb|rt|df)?|(true )?vertical depth|depth tvd",
    "depth": r"depth",
}
_TIMES = {
    "twt": r"(\w+ )*(twtt?|t?pp|two ?way\w*|tw time)",
    "owt": r"(\w+ )*(owtt?|one ?way\w*|ow time)",
    "traveltime": r"(\w+ )?(travel)?time|tt?",
}
_PS_TIME = r"(\w+ )?t?ps"
_NAMES = r"name|(formation|surface|horizon|marker|top|pick|zone)s?( name)?"
_MOST_DOGLEG_DEG_PER_M = 2.0


def _depth_columns(table: Table) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for name, pattern in _DEPTHS.items():
        for column in table.find_all(pattern):
            if column not in found.values():
                from_sea = name == "tvd" and re.search(r"MSL|SEA", column.note, re.IGNORECASE)
                found.setdefault("tvdss" if from_sea else name, column)
    return found


def _depths(
    table: Table, columns: dict[str, Column], unit: str | None
) -> tuple[dict[str, Array], dict[str, object]]:
    """Depths in metres, positive downwards, and an attribute if the unit was only assumed."""
    named = next((size for column in columns.values() if (size := column.unit("m"))), None)
    depths = {}
    for name, column in columns.items():
        size = stated_depth_size(unit) if unit else column.unit("m") or named or 1
        values = table.numbers(column) * size
        if size <= 1 and not table.decimal and may_be_thousands(column.cells[-1], "."):
            raise InputError(
                f"{table.name}, line {table.lines[-1]}: the depth {column.cells[-1]!r} may have a "
                "thousands separator. Save the table without them, or head the column km."
            )
        depths[name] = _downwards(values)
    return depths, {} if unit or named else {"depth_unit_assumed": 1}


def _downwards(values: Array) -> Array:
    """Exports give elevations as often as depths; the deepest station tells which."""
    return np.asarray(values * np.sign(values[np.argmax(np.abs(np.nan_to_num(values)))]) + 0.0)


def _dataset(path: Path, columns: dict[str, Array], about: dict[str, object]) -> xr.Dataset:
    variables = {name: ("station", values, attrs(name)) for name, values in columns.items()}
    return xr.Dataset(variables, attrs={"source": str(path), **about})


def _headings(table: Table) -> str:
    return ", ".join(repr(column.title) for column in table.columns[:12])


def read_checkshots(
    path: PathLike, *, depth: str | None, time: str | None, depth_unit: str | None
) -> xr.Dataset:
    """See `tianiso_plugin.read_checkshots`."""
    if depth not in (None, "md", "tvd", "tvdss") or time not in (None, "twt", "owt"):
        raise InputError("Checkshots have depth md, tvd or tvdss, and time twt or owt.")
    file = existing_file(path)
    table = read_table(file)
    columns = _depth_columns(table)
    converted = table.find(_PS_TIME)
    clocks = ((k, c) for k, p in _TIMES.items() for c in table.find_all(p) if c is not converted)
    kind, clock = next(clocks, ("", None))
    if not table.has_titles and len(table.numeric) == 2:
        warn(f"{table.name} has no headings. Its columns are taken as depth, then time.")
        columns, kind, clock = {"depth": table.numeric[0]}, "traveltime", table.numeric[1]
    if not columns or clock is None:
        raise InputError(
            f"{table.name} needs a column headed MD, TVD, TVDSS or Depth, and one headed TWT, OWT "
            f"or Time. Its headings are {_headings(table)}."
        )
    if depth is not None:
        if depth not in columns and len(columns) > 1:
            raise InputError(f"{table.name} has {' and '.join(columns)}, but no {depth}.")
        columns = {depth: columns.get(depth) or next(iter(columns.values()))}
    elif "depth" in columns and len(columns) > 1:
        # Beside a vertical depth, a plain one is measured.
        columns.setdefault("md", columns.pop("depth"))
    if kind == "traveltime":
        described = (k for k in ("twt", "owt") if re.match(_TIMES[k], _plain_words(clock.note)))
        kind = next(described, kind)
    kind = time or kind

    depths, about = _depths(table, columns, depth_unit)
    name = "traveltime" if kind == "traveltime" else "twt"
    times = _downwards(table.numbers(clock))
    rows = table.complete(depths | {name: times})
    # No rock is so slow, or so fast, as to make seconds and milliseconds hard to tell apart.
    in_ms = rows[name].max() > next(iter(rows.values())).max() / 50
    seconds = clock.unit("s") or (1e-3 if in_ms else 1)
    rows[name] *= seconds * (2 if kind == "owt" else 1)
    if converted is not None:
        kept = np.isfinite(sum(depths.values(), times))
        rows["ps_time"] = table.numbers(converted)[kept] * (converted.unit("s") or seconds)
    return _dataset(file, rows, about)


def _plain_words(text: str) -> str:
    return " ".join(re.findall(r"[a-z]+", text.lower()))


def read_deviation(path: PathLike, *, depth_unit: str | None) -> xr.Dataset:
    """See `tianiso_plugin.read_deviation`."""
    file = existing_file(path)
    table = read_table(file)
    columns = _depth_columns(table)
    if "depth" in columns:
        columns.setdefault("md", columns.pop("depth"))
    inclination = table.find(r"inc\w*|dev|devi|deviation|drift|angle")
    azimuth = table.find(r"h?az\w*|direction|bearing")
    if not table.has_titles and len(table.numeric) == 3:
        columns, (inclination, azimuth) = {"md": table.numeric[0]}, table.numeric[1:]
    if "md" not in columns or (len(columns) < 2 and not (inclination and azimuth)):
        raise InputError(
            f"{table.name} needs columns headed MD, Inclination and Azimuth (or just those three, "
            f"with no headings), or MD and TVD. Its headings are {_headings(table)}."
        )
    values, about = _depths(table, columns, depth_unit)
    if inclination and azimuth:
        for name, column in (("inclination", inclination), ("azimuth", azimuth)):
            values[name] = table.numbers(column) * (column.unit("degree") or 1)
        # A vertical hole has no azimuth, and surveys leave it blank.
        values["azimuth"][np.isnan(values["azimuth"]) & (values["inclination"] == 0)] = 0
    values = table.complete(values)
    rows = np.unique(np.column_stack(list(values.values())), axis=0, return_index=True)[1]
    rows = rows[np.argsort(values["md"][rows])]
    values = {name: column[rows] for name, column in values.items()}
    _check_survey(table.name, values)
    return _dataset(file, values, about)


def _check_survey(name: str, survey: dict[str, Array]) -> None:
    md, steps = survey["md"], np.diff(survey["md"])
    if md.size < 2 or np.any(steps == 0):
        where = (
            f"two different stations at {md[np.argmin(steps)]:g} m" if steps.size else "one station"
        )
        raise InputError(f"{name} has {where}. A survey needs two or more, at different depths.")
    if "inclination" in survey:
        tilt = survey["inclination"]
        wrong = (tilt < 0) | (tilt >= 180)
        wrong[1:] |= np.abs(np.diff(tilt)) > _MOST_DOGLEG_DEG_PER_M * np.maximum(steps, 5)
        if wrong.any() or tilt[0] > 80:
            raise InputError(
                f"{name}: an inclination of {tilt[np.argmax(wrong)]:g} degrees at "
                f"{md[np.argmax(wrong)]:g} m is not possible. The columns must be measured depth, "
                "inclination from the vertical, and azimuth."
            )
        if tilt[0] > 5 and md[0] > 100 and "tvd" not in survey:
            warn(
                f"{name} starts at {md[0]:g} m, already inclined at {tilt[0]:g} degrees. The well "
                "is taken as vertical above that; add a TVD column if it is not."
            )


def read_tops(path: PathLike, *, depth_unit: str | None) -> xr.Dataset:
    """See `tianiso_plugin.read_tops`."""
    file = existing_file(path)
    table = read_table(file)
    columns = _depth_columns(table)
    column = columns.get("md") or columns.get("depth") or table.find("top")
    if column is None and not columns and len(table.numeric) == 1:
        column = table.numeric[0]
        if table.has_titles:
            warn(
                f"{table.name}: {_headings(table)} are taken as headings, and the numbers below "
                "as measured depths."
            )
    if column is None:
        raise InputError(
            f"{table.name} needs a column of measured depths, headed MD or Depth. Its headings are "
            f"{_headings(table)}."
        )
    texts = [c for c in table.columns if not c.is_numeric]
    wells = [c for c in texts if c.words[:1] in (["well"], ["uwi"], ["wellbore"])]
    if wells and len(set(wells[0].cells)) > 1:
        raise InputError(f"{table.name} holds the tops of several wells. Keep those of one.")
    # Names may be numbers, and may come after other text, such as the kind of pick.
    others = [c for c in table.columns if c is not column and c not in (*wells, *columns.values())]
    titled = [c for c in others if re.fullmatch(_NAMES, " ".join(c.words))]
    ranked = [*(c for c in titled if c in texts), *(c for c in others if c in texts), *titled]
    names = (ranked or [column])[0].cells
    depths, about = _depths(table, {"md": column}, depth_unit)
    values = table.complete(depths | {"top": np.array(names)})
    tops = xr.Dataset({"md": ("top", values["md"], attrs("md"))}, {"top": values["top"]})
    return tops.sortby("md").assign_attrs(source=str(file), **about)
