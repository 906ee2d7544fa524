"""A LAS file as a Dataset: every curve as the file has it, and the recognised ones in SI too."""

import re
from collections.abc import Mapping

import numpy as np
import xarray as xr

from tianiso_plugin import VOCABULARY, InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import attrs

from .._files import PathLike, existing_file
from .._text import doubt_encoding
from .._units import FOOT, depth_size, stated_depth_size
from ._header import Header
from ._parse import Las, parse_las
from ._recognise import recognise


def read_las(
    path: PathLike,
    *,
    curves: Mapping[str, str | None] | None,
    units: Mapping[str, str] | None,
    depth_unit: str | None,
) -> xr.Dataset:
    file = existing_file(path)
    logs = las_dataset(parse_las(file), curves=curves, units=units, depth_unit=depth_unit)
    return logs.assign_attrs(source=str(file))


def las_dataset(
    las: Las,
    *,
    curves: Mapping[str, str | None] | None,
    units: Mapping[str, str] | None,
    depth_unit: str | None,
) -> xr.Dataset:
    items = las.header.curves
    unit = _depth_unit(las, depth_unit)
    metres = stated_depth_size(unit)
    depth = next(iter(las.columns.values()))
    rows = _increasing_rows(las, depth)
    _check_stop(las, depth[np.isfinite(depth)], unit)
    md = depth[rows] * metres

    variables = {}
    for name, item in items.items():
        about: dict[str, object] = {"units": item.unit, "long_name": item.long_name}
        if name in las.undeclared:
            # The writer puts these back, so that the curve is unchanged.
            nulls = las.undeclared[name][rows]
            about |= {"null_md": md[np.isfinite(nulls)], "null_value": nulls[np.isfinite(nulls)]}
        variables[name] = ("md", las.columns[name][rows], about)
    numeric = {n: (items[n], v) for n, (_, v, _) in list(variables.items())[1:] if v.dtype == float}
    usual = {alias for name in ("vp", "vs", "rho") for alias in VOCABULARY[name].aliases}
    for name in (n for n, item in items.items() if item.mnemonic in usual and n not in numeric):
        example = str(las.columns[name][0])[:40]
        warn(f"{las.name}: {name} holds text, such as {example!r}, and is not used.")
    variables |= recognise(las.name, numeric, curves or {}, units or {})

    doubt_encoding(las.name, las.encoding, [las.header.well_name])
    about = {
        "well_name": las.header.well_name,
        "depth_unit": unit,
        "las_header": "\n".join(las.header.lines),
        "las_encoding": las.encoding,
        "las_upwards": int(rows[0] > rows[-1]),
        "las_md_range": md[[0, -1]],
        "las_rows": md.size,
    }
    if np.isfinite(kb := elevation(las.header, metres)):
        about["kb_m"] = kb
    return xr.Dataset(variables, {"md": ("md", md, attrs("md"))}, about)


def _depth_unit(las: Las, stated: str | None) -> str:
    """The file's unit of depth: m, ft, or another length as the file spells it."""
    index = next(iter(las.header.curves.values()))
    if index.mnemonic in ("TIME", "ETIM", "TWT", "OWT", "INDEX") and not depth_size(index.unit):
        raise InputError(f"{las.name} is indexed by {index.mnemonic}. Logs must be by depth.")
    if index.mnemonic.startswith("TVD"):
        warn(f"{las.name} is indexed by {index.mnemonic}, which is taken as measured depth.")
    start = las.header.get("STRT")
    in_well, in_curve = start.unit if start else "", index.unit
    sizes = {depth_size(unit) for unit in (in_well, in_curve) if unit}
    if stated is None and (len(sizes) != 1 or None in sizes):
        raise InputError(
            f"{las.name}: the depth unit is {in_well or 'blank'} in ~Well and "
            f"{in_curve or 'blank'} in ~Curve. Give it with --depth-unit m or ft."
        )
    unit = (in_curve or in_well) if stated is None else stated
    return {1: "m", FOOT: "ft"}.get(stated_depth_size(unit), unit)


def _increasing_rows(las: Las, depth: Array) -> Array:
    """The rows in order of depth, without those that only repeat the one before."""
    if depth.dtype != float or np.isnan(depth).all():
        raise InputError(f"{las.name}: its first column must be the depth, but is null or text.")
    if (rows := np.flatnonzero(np.isfinite(depth))).size < depth.size:
        warn(
            f"{las.name}: {depth.size - rows.size} row(s) have no depth and are left out, the "
            f"first at line {las.lines[np.isnan(depth).argmax()]}."
        )
    rows = rows[:: 1 if depth[rows[-1]] >= depth[rows[0]] else -1]
    steps = np.diff(depth[rows])
    if np.any(steps < 0):
        line = las.lines[rows[np.argmax(steps < 0) + 1]]
        raise InputError(
            f"{las.name}: the depths turn back at line {line}. Split its runs, or check that no "
            "value is missing from a wrapped row."
        )
    before, after = rows[:-1][steps == 0], rows[1:][steps == 0]
    for name, values in las.columns.items():
        a, b = values[before], values[after]
        if np.any(conflict := (a != b) & ((a == a) | (b == b))):
            raise InputError(
                f"{las.name}: the depth {depth[before][conflict][0]:.10g} is repeated with "
                f"different values of {name}. Keep one of the rows."
            )
    return rows[np.r_[True, steps > 0]]


def _check_stop(las: Las, depth: Array, unit: str) -> None:
    stop = las.header.number("STOP")
    if depth.size > 1 and stop != las.header.number("NULL"):
        short = (stop - depth[-1]) * np.sign(depth[-1] - depth[0])
        # Headers are often rounded to whole units.
        if short > max(1.5 * np.median(np.abs(np.diff(depth))), 1):
            warn(
                f"{las.name}: the data end at {depth[-1]:.10g} {unit}, but STOP is {stop:.10g} "
                f"{unit}. The file looks truncated."
            )


def elevation(header: Header, metres: float) -> float:
    """The height of the depth reference above sea level, in metres; NaN if it is not given."""

    def height(*mnemonics: str) -> float:
        for item in (header.get(mnemonic, "WP") for mnemonic in mnemonics):
            # Zero is what exports write for an elevation that they do not know.
            if (
                item
                and -500 < item.number < 30_000
                and item.number not in (0, header.number("NULL"))
            ):
                return item.number * (depth_size(item.unit) or metres)
        return np.nan

    reference = header.text("LMF", "WP") or header.text("DREF", "WP")
    from_floor = re.search(r"DF|FLOOR|RT|ROTARY", reference)
    found = (
        height("EREF"),
        height("EGL", "GL") if re.fullmatch(r"GL|GROUND.*", reference) else np.nan,
        height("EDF", "DF", "EKB", "KB") if from_floor else height("EKB", "KB", "EDF", "DF"),
        height("APD") + (0 if header.number("EPD", "WP") == 0 else height("EPD")),
    )
    return next((value for value in found if np.isfinite(value)), np.nan)
