"""A Dataset as LAS: the header lines and curves that were read, unchanged, then the new curves.

lasio's writer is not used, since it drops comments and rewrites text that looks like a number.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from tianiso_plugin import VOCABULARY, InputError
from tianiso_plugin._arrays import Array

from .._files import PathLike, expanded, source_files, staged
from .._units import size, stated_depth_size, to_si
from ._header import FOREIGN, Header, Item, sections

_NULL = -999.25
_DIGITS = 8


@dataclass(frozen=True, eq=False)
class _Curve:
    mnemonic: str
    line: str
    values: Array
    exact: bool


def write_las(dataset: xr.Dataset, path: PathLike, *, overwrite: bool = False) -> Path:
    """See `Dataset.tianiso.to_las`."""
    path = expanded(path)
    content = _encoded(las_text(dataset), dataset.attrs.get("las_encoding", ""))
    with staged(path.parent, [path.name], source_files(dataset), overwrite) as stage:
        (stage / path.name).write_bytes(content)
    return path


def las_text(dataset: xr.Dataset) -> str:
    if not dataset.sizes.get("md") or not np.all(np.diff(dataset["md"].values) > 0):
        raise InputError("A LAS file needs logs along a dimension md that increases.")
    if "las_header" not in dataset.attrs:
        dataset = dataset.assign_attrs(las_header=_new_header(dataset))
    header = Header(dataset.attrs["las_header"].split("\n"))
    if header.number("VERS", "V") >= 3:
        header = _as_version_2(header)
    old = _old_curves(dataset, header)
    new = _new_curves(dataset, header)
    null = header.number("NULL") if np.isfinite(header.number("NULL")) else _NULL
    order = slice(None, None, -1 if dataset.attrs.get("las_upwards") else 1)

    curves = [*old.values(), *new]
    columns = [_cells(curve.values[order], curve.exact, null) for curve in curves]
    lines = _header_lines(
        dataset, header, old, new, _extent(dataset, curves[0].values[order]), null
    )
    titles = (c.mnemonic.rjust(len(cells[0])) for c, cells in zip(curves, columns, strict=True))
    lines.append("~A " + " ".join(titles))
    lines += ("   " + " ".join(row) for row in zip(*columns, strict=True))
    return "\r\n".join([*lines, ""])


def _encoded(text: str, encoding: str) -> bytes:
    """ASCII if it can be. Otherwise in the input's code page, or else UTF-8 with its mark."""
    # Text beyond ASCII keeps its bytes, so that other programs show it as they did the input's.
    for name in ("ascii", *([encoding] if encoding in ("cp1252", "latin-1") else [])):
        with suppress(UnicodeEncodeError):
            return text.encode(name)
    return text.encode("utf-8-sig", errors="replace")


def _one_line(text: object) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())


def _plain(text: object) -> str:
    """A description or a unit. A line's last colon starts its description, so these have none."""
    return _one_line(text).replace(":", ";")


def _as_version_2(header: Header) -> Header:
    """A LAS 3.0 header as 2.0, which more programs read. Its other sections become comments."""
    lines, other = [], []
    titles = {"C": "~Curve", "P": "~Parameter"}
    for letter, line in sections(header.lines):
        item = Item.parse(line, letter) if letter == "V" else None
        if letter == FOREIGN:
            other.append(f"# {line}")
        elif item and item.mnemonic == "VERS":
            lines.append("VERS. 2.0 : CWLS log ASCII standard")
        else:
            lines.append(titles.get(letter, line) if line.lstrip().startswith("~") else line)
    has_other = any(letter == "O" for letter, _ in sections(lines))
    return Header(lines + (other if has_other or not other else ["~Other", *other]))


def _new_header(dataset: xr.Dataset) -> str:
    unit = str(dataset.attrs.get("depth_unit", "m")).upper().replace(" ", "").replace("FT", "F")
    lines = [
        "~Version",
        "VERS. 2.0 : CWLS log ASCII standard",
        "WRAP. NO : One line a depth",
        "~Well",
    ]
    lines += [f"{mnemonic}.{unit} 0 : " for mnemonic in ("STRT", "STOP", "STEP")]
    lines += [f"NULL. {_NULL} : ", f"WELL. {_one_line(dataset.attrs.get('well_name', ''))} : Well"]
    lines += [f"{name}. : " for name in ("COMP", "FLD", "LOC", "CTRY", "SRVC", "DATE", "UWI")]
    if "kb_m" in dataset.attrs:
        lines += ["~Parameter", f"EKB.M {dataset.attrs['kb_m']} : Elevation of the depth reference"]
    return "\n".join([*lines, "~Curve", f"DEPT.{unit} : measured depth"])


def _old_curves(dataset: xr.Dataset, header: Header) -> dict[str, _Curve]:
    """The depth, and those curves of the header that the dataset still has."""
    md = dataset["md"].values.astype(float)
    depth = md / stated_depth_size(dataset.attrs.get("depth_unit", "m"))
    lines = [line for s, line in sections(header.lines) if s == "C" and Item.parse(line, s)]
    curves: dict[str, _Curve] = {}
    for (name, item), line in zip(header.curves.items(), lines, strict=True):
        values = dataset[name].values if name in dataset else None
        if not curves:
            kept = values is not None and np.allclose(values, depth, rtol=1e-12, atol=0)
            values = values if kept else depth.round(6)
        elif values is not None and "null_md" in dataset[name].attrs:
            where, nulls = dataset[name].attrs["null_md"], dataset[name].attrs["null_value"]
            was_null = np.isin(md, where) & np.isnan(values)
            values = np.where(was_null, np.interp(md, where, nulls), values)
        if values is not None:
            curves[name] = _Curve(item.mnemonic, line, values, exact=True)
    return curves


def _repeats_its_source(dataset: xr.Dataset, variable: xr.DataArray) -> bool:
    """Whether a variable is only the SI form of a curve that is written anyway."""
    if (source := variable.attrs.get("las_source")) not in dataset:
        return False
    converted = to_si(dataset[source].values, variable.attrs["las_source_unit"], variable.units)
    known = np.isfinite(variable.values)
    return converted is not None and np.array_equal(converted[known], variable.values[known])


def _new_curves(dataset: xr.Dataset, header: Header) -> list[_Curve]:
    old = header.curves
    taken, curves = {item.mnemonic for item in old.values()}, []
    for name, variable in dataset.data_vars.items():
        if name in old or variable.dims != ("md",) or _repeats_its_source(dataset, variable):
            continue
        values, unit = variable.values, str(variable.attrs.get("units", ""))
        quantity = VOCABULARY.get(str(name))
        description = variable.attrs.get("long_name", quantity.long_name if quantity else name)
        if quantity and quantity.mnemonic and unit in ("", quantity.units):
            mnemonic, unit = quantity.mnemonic, quantity.las_unit
            values = values / (size(unit, quantity.units) or 1)
        else:
            mnemonic = re.sub(r"[^A-Z0-9_-]", "_", str(name).upper())
            unit = "" if unit == "1" else _plain(unit).replace(" ", "")
        while mnemonic in taken:
            mnemonic += "_TI"
        taken.add(mnemonic)
        line = f"{mnemonic:16}.{unit:10} : {_plain(description)}"
        curves.append(_Curve(mnemonic, line, values, exact=False))
    return curves


def _decimal(value: float) -> str:
    return np.format_float_positional(value, trim="0")


def _cells(values: Array, exact: bool, null: float) -> list[str]:
    """A column as text of one width, with no exponents: exact, or to eight figures."""
    if values.dtype.kind not in "biuf":
        words = (_one_line(value).replace('"', "'") for value in values)
        cells = [word if re.fullmatch(r"[^ ,;]+", word) else f'"{word}"' for word in words]
    else:
        numbers = values.astype(float)
        known = numbers[np.isfinite(numbers) & (numbers != 0)]
        if exact:
            decimals = next((d for d in range(1, 13) if np.all(known.round(d) == known)), None)
        else:
            # Rounding errors beside zero are no reason for a wider column.
            least = max(np.abs(known).min(), np.median(np.abs(known)) / 1000) if known.size else 1
            decimals = int(max(_DIGITS - 1 - np.floor(np.log10(least)), 1))
        finite = numbers[np.isfinite(numbers)].tolist()
        texts = np.full(numbers.size, _decimal(null), object)
        # One format for the whole column is several times faster than one for each number.
        texts[np.isfinite(numbers)] = (
            (f"%.{decimals}f " * len(finite) % tuple(finite)).split()
            if decimals
            else list(map(_decimal, finite))
        )
        cells = texts.tolist()
    width = max(map(len, cells))
    return [cell.rjust(width) for cell in cells]


def _extent(dataset: xr.Dataset, depth: Array) -> dict[str, str]:
    """STRT, STOP and STEP; or nothing, if the rows are those that the header was written for."""
    was = np.r_[dataset.attrs.get("las_md_range", []), dataset.attrs.get("las_rows", 0)]
    if np.array_equal(was, np.r_[dataset["md"].values[[0, -1]], depth.size]):
        return {}
    steps = np.diff(depth)
    step = steps.mean().round(6) if steps.size and np.ptp(steps) < 2e-6 else 0
    return {"STRT": _decimal(depth[0]), "STOP": _decimal(depth[-1]), "STEP": _decimal(step)}


def _header_lines(
    dataset: xr.Dataset,
    header: Header,
    old: dict[str, _Curve],
    new: list[_Curve],
    extent: dict[str, str],
    null: float,
) -> list[str]:
    """The header as it was, but for the new curves and the lines that describe the data's form."""
    values = {("W", mnemonic): value for mnemonic, value in extent.items()}
    values |= {("V", "WRAP"): "NO", ("V", "DLM"): "SPACE"}
    name = _one_line(dataset.attrs.get("well_name", ""))
    if name and name != _one_line(header.well_name):
        values["W", "WELL"] = name
    if np.isnan(header.number("NULL")):
        values["W", "NULL"] = _decimal(null)
    names, lines, end_of_curves = iter(header.curves), [], 0
    for letter, line in sections(header.lines):
        item = Item.parse(line, letter) if letter in ("V", "W", "C") else None
        if item and letter == "C":
            if next(names) in old:
                lines.append(line)
            end_of_curves = len(lines)
        elif item and values.get((letter, item.mnemonic), item.value) != item.value:
            # The name of a LAS 1.2 well may be in the description.
            description = "WELL" if item.mnemonic == "WELL" else item.description
            lines.append(
                f"{item.mnemonic}.{item.unit} {values[letter, item.mnemonic]} : {description}"
            )
        else:
            lines.append(line)
    history = str(dataset.attrs.get("history", "")).splitlines() if new else []
    lines[end_of_curves:end_of_curves] = [
        *(f"# {_plain(step)}" for step in history),
        *(curve.line for curve in new),
    ]
    if header.get("NULL") is None:
        well = next((k for k, (letter, _) in enumerate(sections(lines)) if letter == "W"), None)
        at, opening = (len(lines), ["~Well"]) if well is None else (well + 1, [])
        lines[at:at] = [*opening, f"NULL. {_decimal(null)} : Null value"]
    return lines
