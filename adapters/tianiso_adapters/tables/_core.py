"""Tables of laboratory measurements on core."""

import os
import re
from collections import Counter

import numpy as np
import xarray as xr

from tianiso_plugin import VOCABULARY, InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin.inversion._measurements import kind_of
from tianiso_plugin.operators._core_data import MOST_ROWS
from tianiso_plugin.physics._stiffness import THOMSEN

from .._files import PathLike, existing_file
from ._core_columns import find_headings, read_columns, si_unit, with_error_columns
from ._core_headings import Heading
from ._parse import Table, read_table

_Columns = dict[str, Array]
_SPEED = re.compile(r"v(p|sh|sv|s)([\d.]*)(_sd)?")
_STATE = ("sample", "md", "confining_pressure", "pore_pressure", "effective_stress")
_MOST_BYTES = 20 * 2**20


def read_core(
    path: PathLike,
    *,
    density: float | PathLike | None,
    sample: str | None,
    group_speeds: bool,
    speed_errors: tuple[float, float] | None,
    biot: float,
) -> xr.Dataset:
    """See `tianiso_plugin.read_core`."""
    if not 0 <= biot <= 2:
        raise InputError(f"The effective-stress coefficient must be from 0 to 2, not {biot}.")
    if speed_errors is not None and not all(0 < error < 0.5 for error in speed_errors):
        raise InputError("The errors of the speeds must be above zero, and below 50 %.")
    table, headings, columns = _read(path)
    rays = {name for name, about in headings.items() if about.says("group|ray")}
    if "angle" in columns and any(_SPEED.fullmatch(n) and not re.search(r"\d", n) for n in columns):
        columns = _by_angle(table.name, columns)
    columns = _named_speeds(table.name, headings, columns, rays, group_speeds or "angle" in rays)
    if not any(map(kind_of, columns)):
        titles = ", ".join(repr(column.title) for column in table.columns[:12])
        raise InputError(
            f"{table.name} has no column of speeds, stiffnesses or Thomsen's parameters. Head them "
            f"as Vp45 (m/s), c11_GPa or epsilon. Its headings are {titles}."
        )
    if isinstance(density, str | os.PathLike):
        columns = _with_density(table.name, columns, density)
    elif density is not None:
        columns.pop("rho_sd", None)
        columns["rho"] = np.full(columns["file_line"].shape, float(density))
    if sample is not None:
        columns = _one_sample(table.name, columns, sample)
    _add_effective_stress(table.name, columns, biot)
    _share_density(columns)
    for name, values in list(columns.items()):
        if speed_errors is not None and (kind := kind_of(name)) and kind.mode:
            stated = columns.get(f"{name}_sd", np.nan)
            error = values * speed_errors[kind.mode != "qP"]
            columns[f"{name}_sd"] = np.where(np.isnan(stated), error, stated)
    variables = {name: ("row", values, _attrs(name)) for name, values in columns.items()}
    core = xr.Dataset(variables, attrs={"source": str(existing_file(path))})
    return core.set_coords([name for name in ("file_line", "sample") if name in core])


def _attrs(name: str) -> dict[str, str]:
    if name in ("file_line", "sample"):
        return {"units": "1", "long_name": "line of the file" if name == "file_line" else name}
    if name in VOCABULARY:
        return VOCABULARY[name].attrs
    long_name = f"standard deviation of {name[:-3]}" if name.endswith("_sd") else name
    return {"units": si_unit(name), "long_name": long_name}


def _read(path: PathLike) -> tuple[Table, dict[str, Heading], _Columns]:
    file = existing_file(path)
    if file.stat().st_size > _MOST_BYTES:
        raise InputError(f"{file.name} is over 20 MiB, the limit for a table of core.")
    table = read_table(file)
    if len(table.lines) > 20 * MOST_ROWS:
        raise InputError(f"{file.name} has over {MOST_ROWS} rows, the limit for core data.")
    headings = find_headings(table := with_error_columns(table))
    columns = {"file_line": np.array(table.lines)} | read_columns(table, headings)
    if naming := headings.get("sample") or headings.get("md"):
        # A name stands for the rows below it, as in merged cells. A depth serves as one.
        unit = {1.0: " m", 0.3048: " ft"}.get(naming.column.unit("m") or 0, "")
        names = np.array([cell and cell + unit for cell in naming.column.cells])
        above = np.maximum.accumulate(np.where(names != "", np.arange(names.size), 0))
        columns["sample"] = names[above]
        if "md" in columns:
            columns["md"] = np.where(np.isnan(columns["md"]), columns["md"][above], columns["md"])
    return table, headings, columns


def _by_angle(name: str, columns: _Columns) -> _Columns:
    """Join the rows of one sample and pressure, each with an angle, into one with all angles."""
    angles = columns.pop("angle")
    if (wrong := ~((angles >= 0) & (angles <= 180))).any():
        raise InputError(
            f"{name}, line {columns['file_line'][np.argmax(wrong)]}: the angle from the symmetry "
            "axis must be given, from 0 to 180 degrees."
        )
    states = [str([columns[n][k] for n in _STATE if n in columns]) for k in range(angles.size)]
    # A repeat of a state and angle, such as on unloading, starts another row.
    seen: Counter[tuple[str, float]] = Counter()
    numbers: dict[tuple[str, int], int] = {}
    rows = np.zeros(angles.size, int)
    angles = np.minimum(angles, 180 - angles).round(6)
    for k, key in enumerate(zip(states, angles, strict=True)):
        seen[key] += 1
        rows[k] = numbers.setdefault((key[0], seen[key]), len(numbers))
    first, joined = np.unique(rows, return_index=True)[1], {}
    for variable, values in columns.items():
        if (speed := _SPEED.fullmatch(variable)) and not speed[2]:
            for angle in np.unique(angles[np.isfinite(values)]):
                spread = np.full(first.size, np.nan)
                spread[rows[angles == angle]] = values[angles == angle]
                joined[f"v{speed[1]}{angle:g}{speed[3] or ''}"] = spread
        else:
            joined[variable] = values[first]
    return joined


def _named_speeds(
    name: str, headings: dict[str, Heading], columns: _Columns, rays: set[str], all_rays: bool
) -> _Columns:
    """The columns, with each speed under the name that says how it was measured."""
    named = {}
    for variable, values in columns.items():
        if not (speed := _SPEED.fullmatch(variable)):
            named[variable] = values
            continue
        mode, angle, ending = speed[1], speed[2], speed[3] or ""
        if not angle and mode in ("p", "s") and set(THOMSEN) & set(columns):
            angle = "0"
        about, kind = headings.get(f"v{mode}{speed[2]}"), kind_of(f"v{mode}{angle}")
        # Vp11 and Vs2 are numbered by axis or by transducer.
        is_index = about and kind and kind.angle % 2.5 and not about.says("deg|degrees?")
        if kind and not is_index:
            is_ray = kind.is_oblique and (all_rays or bool({kind.name, f"v{mode}"} & rays))
            named[kind.name + "_group" * is_ray + ending] = values
        elif not ending:
            warn(
                f"{name}: {about.title if about else variable!r} is not used. Head a speed with "
                "its wave (Vp, Vsv or Vsh) and its angle from the symmetry axis, 0 to 90, as Vsh90."
            )
    return named


def _with_density(name: str, columns: _Columns, path: PathLike) -> _Columns:
    """Take each row's density from the row of another table with its name, or else its depth."""
    table, _, other = _read(path)
    if "rho" not in other:
        raise InputError(f"{table.name} has no column headed as density_kg_m3 or Rho (g/cm3).")
    same = np.zeros((columns["file_line"].size, other["file_line"].size), bool)
    if "sample" in columns and "sample" in other:
        same = columns["sample"][:, None] == other["sample"]
    if not same.any() and "md" in columns and "md" in other:
        same = np.abs(columns["md"][:, None] - other["md"]) < 0.02
    same &= np.isfinite(other["rho"])
    if not same.any():
        raise InputError(
            f"{table.name} has a density for no sample or depth of {name}. Both tables need a "
            "column headed Sample, or one headed as Depth (m)."
        )
    for row, matches in enumerate(same):
        if np.unique(other["rho"][matches]).size > 1:
            line = columns["file_line"][row]
            raise InputError(f"{table.name} has several densities for line {line} of {name}.")
    if not (found := same.any(1)).all():
        warn(
            f"{table.name} has no density for {np.sum(~found)} row(s) of {name}, the first at "
            f"line {columns['file_line'][np.argmin(found)]}."
        )
    kept = {key: values for key, values in columns.items() if key != "rho_sd"}
    taken = (key for key in ("rho", "rho_sd") if key in other)
    return kept | {key: np.where(found, other[key][same.argmax(1)], np.nan) for key in taken}


def _one_sample(name: str, columns: _Columns, sample: str) -> _Columns:
    names = columns.get("sample", np.array([], str))
    rows = np.isin(names, [sample, f"{sample} m", f"{sample} ft"])
    if not rows.any():
        there = ", ".join(map(repr, list(dict.fromkeys(names.tolist()))[:12]))
        others = f"It has {there}" if there else "It has no column headed Sample or Depth"
        raise InputError(f"{name} has no sample {sample!r}. {others}.")
    return {key: values[rows] for key, values in columns.items()}


def _add_effective_stress(name: str, columns: _Columns, biot: float) -> None:
    if "confining_pressure" not in columns:
        return
    pore = columns.get("pore_pressure", np.zeros(columns["file_line"].shape))
    stress = columns["confining_pressure"] - biot * np.nan_to_num(pore)
    # The table's own effective stress stands, unless another coefficient is asked for.
    stated = columns.get("effective_stress", np.nan) if biot == 1 else np.nan
    columns["effective_stress"] = np.where(np.isnan(stated), stress, stated)
    if (blank := np.isnan(pore) & np.isnan(stated) & np.isfinite(stress)).any():
        warn(
            f"{name}: {blank.sum()} row(s) have no pore pressure, the first at line "
            f"{columns['file_line'][np.argmax(blank)]}. It is taken as zero."
        )


def _share_density(columns: _Columns) -> None:
    """Give a row with no density the mean of its sample's, since tables often give it once."""
    if "rho" in columns and ("sample" in columns or "effective_stress" in columns):
        rho = columns["rho"]
        names = columns.get("sample", np.zeros(rho.shape))
        for sample in np.unique(names[np.isfinite(rho)]):
            rho[(names == sample) & np.isnan(rho)] = np.nanmean(rho[names == sample])
