"""Seismic as SEGY-SAK and MDIO hold it, to our layout and back. The samples stay lazy.

Both are recognised by their names and attributes, so neither library is imported.
"""

import json
from collections.abc import Hashable
from datetime import UTC, datetime
from typing import Any

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import GATHER_DIMS, POSITION_DIMS, attrs
from tianiso_plugin.operators._gathers import position_dims, whole_gather_chunks

from .._units import FOOT, size
from ..segy._write import on_grid_plane

_XY = ("cdp_x", "cdp_y")
_MDIO_NAMES = {"iline": "inline", "xline": "crossline"}
_MDIO_ATTRS = ("apiVersion", "createdOn", "name", "attributes")
_THEIR_ATTRS = ("seisnc", "text", "coord_scalar", "statsV1", "unitsV1")
_DELAY = "delay_recording_time"
_DELAYS_READ = 8


def as_seismic(
    data: xr.Dataset,
    *,
    domain: str | None = None,
    length_unit: str | None = None,
    delay_s: float | None = None,
) -> xr.Dataset:
    """See `tianiso_plugin.as_seismic`."""
    if domain not in (None, "time", "depth") or length_unit not in (None, "m", "ft"):
        raise InputError("domain must be 'time' or 'depth', and length_unit 'm' or 'ft'.")
    has_lines = any(name in data.coords for name in (*POSITION_DIMS, *_MDIO_NAMES.values()))
    axis = next((name for name in ("samples", "twt", "time", "depth") if name in data.dims), None)
    if axis is None or not has_lines:
        return data
    if axis in ("samples", "twt") or "seisnc" in data.attrs:
        return _from_segysak(data, axis, domain, length_unit, delay_s or 0)
    if "apiVersion" in data.attrs or {"inline", "trace_mask"} & set(data.variables):
        return _from_mdio(data, axis, domain, length_unit, delay_s)
    return data


def _scale(scalar: float) -> float:
    """The factor that a SEG-Y scalar stands for."""
    return float(scalar) if scalar > 0 else -1 / float(scalar)


def _from_segysak(
    data: xr.Dataset, axis: str, domain: str | None, unit: str | None, delay_s: float
) -> xr.Dataset:
    notes: dict[str, Any] = {}
    for part in (*data.data_vars.values(), data):
        notes |= json.loads(part.attrs.get("seisnc", "{}"))
    is_depth = axis == "depth" or str(notes.get("vert_domain")).lower() == "depth"
    factor = 1 if notes.get("coord_scaled") else _scale(notes.get("coord_scalar") or 1)
    about = {key: value for key, value in data.attrs.items() if key not in ("seisnc", "text")}
    if "source_file" in notes:
        about["source"] = notes["source_file"]
    seismic = _in_our_layout(
        data.rename(data="amplitude") if "data" in data else data,
        axis,
        domain or ("depth" if is_depth else "time"),
        unit or notes.get("measurement_system") or "m",
        delay_s,
        factor,
    )
    for name, volume in seismic.data_vars.items():
        if volume.chunks is None:
            volume = volume.chunk(whole_gather_chunks(dict(volume.sizes)))
        volume = _in_whole_gathers(volume)
        # A trace that the file lacks is zeros, which would pull a mean or a fit towards zero.
        live = (volume != 0).any(volume.dims[-1:])
        seismic[name] = volume.where(live).assign_attrs(volume.attrs)
    return seismic.assign_attrs(about | seismic.attrs)


def _from_mdio(
    data: xr.Dataset, axis: str, domain: str | None, unit: str | None, delay_s: float | None
) -> xr.Dataset:
    lengths = (v.attrs.get("unitsV1", {}) for v in data.coords.values())
    unit = unit or next((u["length"] for u in lengths if "length" in u), "m")
    domain = domain or axis
    if delay_s is None:
        delay_s = _mdio_delay(data, axis)
    about = {key: value for key, value in data.attrs.items() if key not in _MDIO_ATTRS}
    if "source" in data.encoding:
        about["source"] = str(data.encoding["source"])
    # Blocks that follow those of the store are each read once.
    first = next((v for v in data.values() if axis in v.dims), data)
    stored = first.encoding.get("preferred_chunks")
    volumes = data.drop_vars(["headers", "trace_mask"], errors="ignore")
    if stored and not any(volume.chunks for volume in volumes.values()):
        lines = (*POSITION_DIMS, *_MDIO_NAMES.values())
        chunks = {dim: stored.get(dim, -1) if dim in lines else -1 for dim in volumes.dims}
        volumes = volumes.chunk(chunks)
    seismic = _in_our_layout(volumes, axis, domain, unit, delay_s, 1)
    seismic = seismic.assign({name: _in_whole_gathers(v) for name, v in seismic.data_vars.items()})
    return seismic.assign_attrs(about | seismic.attrs, mdio_delay_s=delay_s)


def _mdio_delay(data: xr.Dataset, axis: str) -> float:
    """MDIO counts samples from zero, and leaves the time of the first in the trace headers."""
    if "headers" not in data or _DELAY not in (data["headers"].dtype.names or ()):
        warn(
            f"The MDIO dataset has no headers with {_DELAY}, so its {axis} axis is taken as it "
            "is. If the traces start later, say so with as_seismic(delay_s=...)."
        )
        return 0.0
    headers = data["headers"]
    mask = data["trace_mask"].transpose(*headers.dims) if "trace_mask" in data else None
    live = np.arange(headers.size) if mask is None else np.flatnonzero(mask.values)
    if not live.size:
        raise InputError("The MDIO dataset has no live trace.")
    delays = set()
    for k in np.unique(live[np.linspace(0, live.size - 1, _DELAYS_READ).astype(int)]):
        header = headers.variable[
            tuple(slice(i, i + 1) for i in np.unravel_index(k, headers.shape))
        ]
        words = header.values.ravel()[0]
        scalar = int(words["times_scalar"]) if "times_scalar" in words.dtype.names else 1
        is_scalar = abs(scalar) in (10, 100, 1000, 10_000)
        delays.add(float(words[_DELAY]) * (_scale(scalar) if is_scalar else 1))
    if len(delays) > 1:
        raise InputError(
            f"The traces of the MDIO dataset start at different times, from {min(delays):g} to "
            f"{max(delays):g} ms. Open the SEG-Y with engine='tianiso_segy', which aligns them."
        )
    return delays.pop() / 1000


def _in_our_layout(
    data: xr.Dataset, axis: str, domain: str, unit: str, delay_s: float, xy_factor: float
) -> xr.Dataset:
    """The volumes, with our names and SI coordinates that are wide enough to compute with."""
    if (metres := size(unit, "m")) is None:
        raise InputError(f"The dataset's lengths are in {unit!r}. Use as_seismic(length_unit=...).")
    names = {theirs: ours for ours, theirs in _MDIO_NAMES.items() if theirs in data.variables}
    data = data.rename(names | ({axis: domain} if axis != domain else {}))
    coords: dict[Hashable, Any] = {}
    for name in (name for name in POSITION_DIMS if name in data.coords):
        coords[name] = (data[name].dims, data[name].values.astype(np.int64), attrs(name))
    for name, factor in (("offset", metres), ("angle", 1)):
        # Among a stack's header words, an offset means nothing.
        if name in data.coords or (name in data and "trace" in data.dims):
            coords[name] = (data[name].dims, data[name].values.astype(float) * factor, attrs(name))
    for name in (name for name in _XY if name in data.variables):
        place = data[name].astype(float).mean([d for d in GATHER_DIMS if d in data[name].dims])
        coords[name] = (place.dims, place.values * xy_factor * metres, attrs(name))

    levels = data[domain].values.astype(float)
    is_seconds = domain == "time" and levels.size > 1 and abs(levels[1] - levels[0]) < 0.05
    # Whole microseconds undo the rounding of float32 milliseconds.
    levels = np.round(levels * (1e6 if is_seconds else 1e3) + 1e6 * delay_s)
    levels = levels / 1e6 if domain == "time" else levels / 1e3 * metres
    coords[domain] = (domain, levels, attrs(domain))

    order = (*POSITION_DIMS, *GATHER_DIMS, ..., domain)
    volumes = {}
    for name in map(str, data.data_vars):
        if domain in (volume := data[name]).dims:
            variable = volume.variable.transpose(*order, missing_dims="ignore")
            own = {key: volume.attrs[key] for key in volume.attrs if key not in _THEIR_ATTRS}
            variable.attrs = (attrs("amplitude") if name == "amplitude" else {}) | own
            variable.encoding = {}
            volumes[name] = variable
    kept = {name: coord.variable for name, coord in data.coords.items()}
    return xr.Dataset(volumes, kept | coords, {"length_unit": "ft" if metres == FOOT else "m"})


def _in_whole_gathers(volume: xr.DataArray) -> xr.DataArray:
    if volume.chunks is None:
        return volume
    return volume.chunk({dim: -1 for dim in volume.dims if dim not in position_dims(volume)})


def _in_their_units(data: xr.Dataset, delay_s: float = 0.0) -> tuple[xr.Dataset, str, str]:
    """The volumes in ms and the survey's own unit of length; their vertical axis; that unit."""
    axis = next((name for name in ("time", "depth") if name in data.dims), "")
    names = [name for name, volume in data.data_vars.items() if axis in volume.dims]
    if not names:
        raise InputError("The dataset has no variable along time or depth.")
    data = data.drop_vars([name for name in data.data_vars if name not in names])
    unit = data.attrs.get("length_unit", "m")
    metres = FOOT if unit == "ft" else 1
    levels = data[axis].values * (1000 if axis == "time" else 1 / metres) - 1000 * delay_s
    coords: dict[Hashable, Any] = {axis: levels.round(6)}
    for name in (name for name in ("offset", *_XY) if name in data.coords):
        is_length = data[name].attrs.get("units", "m") == "m"
        values = data[name].values / (metres if is_length else 1)
        coords[name] = (data[name].dims, values.round(6))
    return data.assign_coords(coords), axis, unit


def to_segysak(data: xr.Dataset) -> xr.Dataset:
    """See `Dataset.tianiso.to_segysak`."""
    data, axis, unit = _in_their_units(data)
    data = data.rename({axis: "samples"} | ({"amplitude": "data"} if "amplitude" in data else {}))
    data = data.assign_coords(samples=data["samples"].values.astype(np.float32))
    known = [name for name in _XY if name in data.coords]
    largest = max((float(abs(data[name]).max()) for name in known), default=0)
    scalar = next((-d for d in (100, 10) if largest * d < 2**31), 1)
    notes = {"measurement_system": unit, "vert_domain": "depth" if axis == "depth" else "twt"}
    # Its writer takes the scalar from each variable, and would turn NaN into a huge IBM float.
    about = {"seisnc": json.dumps(notes), "coord_scalar": scalar}
    data = data.assign({n: v.fillna(0).assign_attrs(v.attrs, **about) for n, v in data.items()})
    words = {
        n: (data[n].dims, np.rint(on_grid_plane(data[n].values) / _scale(scalar))) for n in known
    }
    seisnc = json.dumps({"coord_scalar": scalar, "coord_scaled": False})
    return data.drop_vars(known).assign(words).assign_attrs(seisnc=seisnc)


def to_mdio(data: xr.Dataset) -> xr.Dataset:
    """See `Dataset.tianiso.to_mdio`."""
    delay_s = float(data.attrs.get("mdio_delay_s", 0))
    data, axis, unit = _in_their_units(data, delay_s)
    first = next(iter(data.values()))
    if np.array_equal(whole := data[axis].values.astype(np.int32), data[axis].values):
        data = data.assign_coords({axis: whole})
    units = {name: {"length": unit} for name in ("offset", "depth", *_XY)}
    units |= {"time": {"time": "ms"}, "angle": {"angle": "deg"}}
    data = data.assign_coords(
        {
            n: (data[n].dims, data[n].values, {"unitsV1": units[n]})
            for n in units
            if n in data.coords
        }
    )

    grid = {dim: length for dim, length in first.sizes.items() if dim != axis}
    # A bin that the survey lacks has no coordinates. To look at the samples would compute them.
    placed = data["cdp_x"].variable.notnull() if "cdp_x" in data.coords else xr.Variable((), True)
    headers: Array = np.full(tuple(grid.values()), 1000 * delay_s, [(_DELAY, "<f8")])
    data = data.assign(trace_mask=placed.set_dims(grid).copy(), headers=(list(grid), headers))
    data = data.rename(
        {ours: theirs for ours, theirs in _MDIO_NAMES.items() if ours in data.coords}
    )
    is_gathers = [dim.title() for dim in ("offset", "angle") if dim in first.dims]
    survey = "3D" if "inline" in data.coords else "2D"
    kind = f"Cdp{is_gathers[0]}Gathers" if is_gathers else "PostStack"
    return data.assign_attrs(
        apiVersion="1.0.0",
        createdOn=str(datetime.now(UTC)),
        name=f"{kind}{survey}{axis.title()}",
        attributes={
            "surveyType": survey,
            "gatherType": "cdp" if is_gathers else "stacked",
            "defaultVariableName": str(first.name),
        },
    )
