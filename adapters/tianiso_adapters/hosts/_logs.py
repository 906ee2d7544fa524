"""Logs as lasio, welly and pandas hold them, to our layout and back.

Each is put in the form of a parsed LAS file, so that curves are recognised and checked as a
file's are. A Well is recognised by what it holds, since welly often cannot be imported.
"""

import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

import lasio
import numpy as np
import pandas as pd
import xarray as xr

from tianiso_plugin import VOCABULARY, InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

from .._units import depth_size
from ..las._header import Header, Item
from ..las._parse import with_nulls
from ..las._read import las_dataset
from ..las._write import las_text

_DEPTHS = ("MD", "DEPT", "DEPTH")
_EXTENT = ("STRT", "STOP", "STEP")

#: The depth comes first.
_Curves = list[tuple[Item, Any]]


def as_logs(
    well: Any,
    *,
    curves: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    depth_unit: str | None = None,
) -> xr.Dataset:
    """See `tianiso_plugin.as_logs`."""
    options = {"curves": curves or {}, "units": units or {}, "depth_unit": depth_unit}
    if isinstance(well, xr.Dataset):
        return well
    if isinstance(well, lasio.LASFile):
        return _from_lasio(well, options)
    if isinstance(well, pd.DataFrame):
        return _from_pandas(well, options)
    if isinstance(getattr(well, "data", None), Mapping) and hasattr(well, "header"):
        return _from_welly(well, options)
    raise InputError(
        f"Logs must be a Dataset, a lasio.LASFile, a welly.Well or a DataFrame, not a "
        f"{type(well).__name__}. Open a file with xarray.open_dataset(path, engine='tianiso_las')."
    )


def _item(
    mnemonic: object, unit: object = "", value: object = "", description: object = ""
) -> Item:
    """With nothing in a field that would end it, or start another line."""
    unit, value, description = (
        " ".join(str(text or "").split()) for text in (unit, str(value), description)
    )
    name = re.sub(r"^[#~]|[\s.:]", "_", str(mnemonic).strip())
    return Item(name, re.sub("[ :]", "", unit), value, description.replace(":", ";"))


def _dataset(
    name: str,
    curves: _Curves,
    options: Mapping[str, Any],
    well: Iterable[Item] = (),
    parameters: Iterable[Item] = (),
    other: str = "",
) -> xr.Dataset:
    columns = [_column(values) for _, values in curves]
    if len(curves) < 2 or not columns[0].size or len({column.shape for column in columns}) > 1:
        raise InputError(f"{name} must have a depth, and curves with one value at each depth.")
    well, depth = list(well), columns[0]
    # An object's rows may have been cut or resampled since its header was read.
    unit = next((item.unit for item in well if item.mnemonic == "STRT"), curves[0][0].unit)
    steps = np.diff(depth) if depth.dtype == float else np.empty(0)
    step = steps.mean().round(6) if steps.size and np.ptp(steps) < 2e-6 else 0
    extent = map(_item, _EXTENT, [unit] * 3, (depth[0], depth[-1], step))
    sections = {
        "Version": [_item("VERS", "", "2.0", "CWLS log ASCII standard"), _item("WRAP", "", "NO")],
        "Well": [*extent, *(item for item in well if item.mnemonic not in _EXTENT)],
        "Parameter": list(parameters),
        "Curve": [item for item, _ in curves],
    }
    lines = []
    for title, items in sections.items():
        lines += [f"~{title}"] * bool(items)
        lines += [f"{i.mnemonic}.{i.unit} {i.value} : {i.description}" for i in items]
    if other.strip():
        lines += ["~Other", *(line.lstrip(" \t~") for line in other.splitlines())]
    las = with_nulls(name, Header(lines), "utf-8", columns, list(range(1, depth.size + 1)))
    try:
        return las_dataset(las, **options)
    except InputError as error:
        if "--" not in str(error):
            raise
        raise InputError(
            f"{error} In Python, those flags are the options curves, units and depth_unit of "
            "as_logs."
        ) from None


def _column(values: Any) -> Array:
    """A copy, as floats if they are numbers, and otherwise as text."""
    series = pd.Series(values)
    try:
        return np.array(pd.to_numeric(series).to_numpy(float, na_value=np.nan))
    except (ValueError, TypeError):
        return np.array(series.astype(object).where(series.notna(), ""), str)


def _from_lasio(las: Any, options: Mapping[str, Any]) -> xr.Dataset:
    def items(section: Iterable[Any]) -> list[Item]:
        return [_item(i.original_mnemonic, i.unit, i.value, i.descr) for i in section]

    curves = list(zip(items(las.curves), (curve.data for curve in las.curves), strict=True))
    return _dataset("The LASFile", curves, options, items(las.well), items(las.params), las.other)


def _from_welly(well: Any, options: Mapping[str, Any]) -> xr.Dataset:
    """Each of a Well's curves has its own depths. Those of the finest are used for all."""
    if not well.data:
        raise InputError("The Well has no curves.")
    units = [str(curve.index_units or "") for curve in well.data.values()]
    if len({depth_size(unit) for unit in units}) > 1:
        raise InputError(
            f"The curves of the Well have depths in {' and '.join(map(repr, sorted(set(units))))}. "
            "Give them one index_units."
        )
    logs = {name: curve.df.iloc[:, 0].sort_index() for name, curve in well.data.items()}
    # Sums of one step differ in their last bits, and are the same depths.
    logs = {name: log.set_axis(log.index.to_numpy(float).round(6)) for name, log in logs.items()}
    bases = [log.index.to_numpy() for log in logs.values() if len(log)]
    depth, *rest = sorted(bases, key=lambda b: round(np.ptp(b) / max(b.size - 1, 1), 6) or np.inf)
    for basis in rest:
        depth = np.r_[basis[basis < depth[0]], depth, basis[basis > depth[-1]]]

    curves: _Curves = [(_item("DEPT", units[0]), depth)]
    resampled = []
    for name, log in logs.items():
        basis, values = log.index.to_numpy(), _column(log.to_numpy())
        if values.dtype != float or not basis.size:
            values = log[~log.index.duplicated()].reindex(depth).to_numpy()
        elif not np.array_equal(basis, depth):
            values = np.interp(depth, basis, values, left=np.nan, right=np.nan)
            if not np.array_equal(basis, depth[(depth >= basis[0]) & (depth <= basis[-1])]):
                resampled.append(name)
        curve = well.data[name]
        curves.append((_item(name, curve.units, "", getattr(curve, "description", "")), values))
    if resampled:
        warn(f"The Well has {', '.join(resampled)} at other depths, and they are interpolated.")

    def items(section: str) -> list[Item]:
        rows = well.header.fillna("").itertuples()
        kept = (row for row in rows if row.section == section and row.mnemonic not in _EXTENT)
        # lasio numbers the repeats of a mnemonic, as EPD:1 and EPD:2.
        return [
            _item(row.mnemonic.partition(":")[0], row.unit, row.value, row.descr) for row in kept
        ]

    return _dataset("The Well", curves, options, items("Well"), items("Parameter"))


def _from_pandas(frame: Any, options: dict[str, Any]) -> xr.Dataset:
    stated = {str(k).upper(): unit for k, unit in options["units"].items()}
    noted = frame.attrs.get("units", {})

    def heading(label: object) -> tuple[str, str]:
        found = re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]\s*", str(label))
        name, unit = found.groups() if found else (str(label), noted.get(label, ""))
        return name, str(stated.get(name.upper(), unit or ("m" if name == "md" else "")))

    columns = [(*heading(label), values.to_numpy()) for label, values in frame.items()]
    index = (*heading(frame.index.name or "DEPT"), frame.index.to_numpy())
    depths = [column for column in columns if column[0].upper() in _DEPTHS]
    if depths and not (frame.index.name and index[0].upper() in _DEPTHS):
        index, columns = depths[0], [column for column in columns if column is not depths[0]]
    elif frame.index.nlevels > 1 or (not frame.index.name and frame.index.dtype.kind != "f"):
        raise InputError("The DataFrame needs depths: as its index, or a column MD, DEPT or DEPTH.")
    if not index[1] and not options["depth_unit"]:
        raise InputError(
            "The DataFrame does not say its unit of depth. Give that, and the units of its curves, "
            "as in as_logs(frame, depth_unit='m', units={'DT': 'us/ft'})."
        )
    ours = {n: values for n, unit, values in columns if _is_ours(n, unit, _column(values))}
    curves: _Curves = [(_item(index[0], options["depth_unit"] or index[1]), index[2])]
    curves += [(_item(n, unit), values) for n, unit, values in columns if n not in ours]
    # The reader sorts the rows and drops repeats, and this column tells how.
    curves.append((_item("TIANISO_ROW"), np.arange(len(frame))))
    given = dict.fromkeys(name for name in ours if VOCABULARY[name].aliases)
    options |= {"curves": given | dict(options["curves"]), "units": {}}
    if unknown := set(stated) - {name.upper() for name, *_ in (index, *columns)}:
        raise InputError(f"The DataFrame has no column {unknown.pop()}, whose unit is given.")
    well = [_item("WELL", "", frame.attrs.get("well_name", ""))]
    kb = [_item("EKB", "M", frame.attrs["kb_m"])] if "kb_m" in frame.attrs else []
    logs = _dataset("The DataFrame", curves, options, well, kb)
    rows = logs["TIANISO_ROW"].values.astype(int)
    for name in (name for name in ours if name not in logs):
        values, (least, most) = _column(ours[name])[rows], VOCABULARY[name].limits
        possible = (values >= least) & (values <= most)
        logs[name] = ("md", np.where(possible, values, np.nan), VOCABULARY[name].attrs)
    return logs.drop_vars("TIANISO_ROW")


def _is_ours(name: str, unit: str, values: Array) -> bool:
    """Whether a column has one of our names, and could be in SI."""
    if (quantity := VOCABULARY.get(name)) is None or values.dtype != float:
        return False
    known = values[values >= min(quantity.limits[0], 0)]
    is_typical = not known.size or quantity.typical[0] <= np.median(known) <= quantity.typical[1]
    return unit in ("", quantity.units) and bool(is_typical)


def to_lasio(logs: xr.Dataset) -> Any:
    """See `Dataset.tianiso.to_lasio`."""
    return lasio.read(io.StringIO(las_text(logs), newline=None))


def to_welly(logs: xr.Dataset) -> Any:
    """See `Dataset.tianiso.to_welly`."""
    try:
        import welly
    except ImportError as error:
        raise ImportError(
            f"to_welly needs welly ({error}). Install it with: pip install welly 'setuptools<81'"
        ) from error
    return welly.Well.from_lasio(to_lasio(logs))


def to_pandas(logs: xr.Dataset) -> Any:
    """See `Dataset.tianiso.to_pandas`."""
    if "md" not in logs.dims:
        raise InputError("The dataset has no logs along md. Use xarray's to_dataframe.")
    curves = {name: curve for name, curve in logs.data_vars.items() if curve.dims == ("md",)}
    frame = pd.DataFrame({n: c.values for n, c in curves.items()}, logs.indexes["md"], copy=True)
    frame.attrs = {key: logs.attrs[key] for key in ("well_name", "kb_m") if key in logs.attrs}
    frame.attrs["units"] = {"md": "m"} | {n: c.attrs.get("units", "") for n, c in curves.items()}
    return frame
