"""P-wave velocities, from a table or a SEG-Y volume."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import attrs
from tianiso_plugin.operators._gathers import sample_gathers

from ._files import PathLike, existing_file
from ._units import FOOT, size
from .segy._layout import is_segy
from .tables._parse import read_table

_KINDS = {"interval": ("vp", "time"), "rms": ("vrms", "time"), "interval-depth": ("vp", "depth")}


def read_velocity(path: PathLike, *, kind: str | None, **segy_options: Any) -> xr.Dataset:
    """See `tianiso_plugin.read_velocity`."""
    file = existing_file(path)
    if kind not in (None, *_KINDS):
        raise InputError(f"The kind of velocity must be one of {', '.join(_KINDS)}, not {kind!r}.")
    if not is_segy(file):
        return _table(file, kind)
    name, axis = _KINDS[_known(file, kind)]
    volume = xr.open_dataset(file, engine="tianiso_segy", domain=axis, **segy_options)
    if {"offset", "trace"} & set(volume.dims):
        raise InputError(f"{file.name} holds gathers. Velocities have one trace at each position.")
    by_length = FOOT if volume.attrs["length_unit"] == "ft" else 1.0
    unit = size(volume["amplitude"].attrs["units"], "m/s") or by_length
    _check(file, np.array([trace["amplitude"].values for trace in sample_gathers(volume)]) * unit)
    speeds = volume["amplitude"].chunk(volume["amplitude"].encoding["preferred_chunks"]) * unit
    speeds = speeds.where(speeds > 0).drop_attrs(deep=False).assign_attrs(attrs(name))
    return speeds.to_dataset(name=name).assign_attrs(source=str(file))


def _known(file: Path, kind: str | None) -> str:
    if kind is None:
        raise InputError(
            f"{file.name} does not say what its velocities are. Give --velocity-kind: interval or "
            "rms, in two-way time, or interval-depth."
        )
    return kind


def _check(file: Path, speeds: Array) -> None:
    typical = np.median(speeds[speeds > 0]) if np.any(speeds > 0) else 0
    if not 1200 <= typical <= 7000:
        raise InputError(
            f"{file.name}: its velocities are near {typical:.4g} m/s, which no rock has. They must "
            "be in m/s, or in the unit that the heading or the SEG-Y header gives."
        )


def _table(file: Path, kind: str | None) -> xr.Dataset:
    table = read_table(file)
    time = table.find(r"twtt?|two ?way\w*") or table.find(r"owtt?|one ?way\w*|time|t")
    depth = table.find(r"tvd ?(ss|msl)") or table.find(r"depth|z|tvd\w*")
    rms = table.find(r"(v|vel|velocity) ?(rms|nmo|stack\w*)|rms|nmo|stacking")
    interval = table.find(r"(v|vel|velocity) ?int\w*|int\w*|vp")
    speed = (rms if kind == "rms" else interval) or rms or table.find(r"v|vel|velocity")
    if not table.has_titles and len(table.numeric) == 2:
        warn(f"{file.name} has no headings. Its second column is taken as the velocity.")
        time, speed = table.numeric
        depth = time
    elif kind is None and speed is not None and speed in (rms, interval):
        kind = "rms" if speed is rms else "interval" if time else "interval-depth"
    name, axis = _KINDS[_known(file, kind)]
    column = time if axis == "time" else depth
    if column is None or speed is None or speed is (interval if name == "vrms" else rms):
        raise InputError(
            f"{file.name} needs a column headed {'TWT' if axis == 'time' else 'Depth'}, and one "
            f"headed {'Vrms' if name == 'vrms' else 'Vint'} or Velocity."
        )
    rows = table.complete({axis: table.numbers(column), name: table.numbers(speed)})
    length, unit = depth.unit("m") if depth else None, speed.unit("m/s")
    if (length, unit) == (FOOT, None) or (axis, length, unit) == ("depth", None, FOOT):
        raise InputError(
            f"{file.name} has feet in one heading and no unit in another. Give both, as in "
            "Depth (ft) and Vint (ft/s)."
        )
    rows[name] *= unit or 1
    if axis == "time":
        rows[axis] *= column.unit("s") or (1e-3 if rows[axis].max() > 20 else 1)
        rows[axis] *= 2 if re.search(r"\b(owt|one ?way)", " ".join(column.words)) else 1
    else:
        rows[axis] *= length or 1
    if np.any(np.diff(rows[axis]) <= 0) or rows[axis][0] < 0 or np.any(rows[name] <= 0):
        raise InputError(
            f"{file.name} must be one function of positive velocity, with {axis} increasing from "
            "the datum. Give velocities that vary across the survey as SEG-Y."
        )
    _check(file, rows[name])
    coords = {axis: (axis, rows[axis], attrs(axis))}
    return xr.Dataset({name: (axis, rows[name], attrs(name))}, coords, {"source": str(file)})
