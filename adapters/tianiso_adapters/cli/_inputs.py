"""Flags to datasets and values."""

import inspect
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace as Flags
from typing import Any, TypeVar

import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError

from .._files import existing_file
from .._text import is_las
from ..waveforms._read import only_array
from ._waveforms import read_arrays
from .usage._flags import segy_reading, velocity_reading

_T = TypeVar("_T")
_SEGY_OPTIONS = tuple(inspect.signature(segy_reading).parameters)


def given(flags: Flags, *names: str) -> dict[str, Any]:
    """Those of the named flags that the command has, and that are set."""
    return {name: value for name in names if (value := getattr(flags, name, None)) is not None}


def split(text: str, mark: str, convert: Callable[[str], _T], flag: str, like: str) -> list[_T]:
    """The values in a flag's text. `like` is an example, for the message if they are wrong."""
    try:
        return [convert(part.strip()) for part in text.split(mark)]
    except ValueError:
        raise InputError(f"{flag} takes a value like {like}, not {text!r}.") from None


def flag_pairs(texts: list[str] | None, flag: str, like: str) -> dict[str, str]:
    if odd := [text for text in texts or [] if "=" not in text]:
        raise InputError(f"{flag} takes a value like {like}, not {odd[0]!r}.")
    return dict(text.split("=", 1) for text in texts or [])


def read(kind: str, path: Path, flags: Flags) -> xr.Dataset:
    """Open a file of one of the kinds that an operator's description names."""
    match kind:
        case "seismic":
            return xr.open_dataset(path, engine="tianiso_segy", **given(flags, *_SEGY_OPTIONS))
        case "logs":
            return xr.open_dataset(
                path,
                engine="tianiso_las",
                curves=flag_pairs(flags.curve, "--curve", "vp=DTCO"),
                units=flag_pairs(flags.unit, "--unit", "DT=us/ft"),
                depth_unit=flags.depth_unit,
            )
        case "checkshots":
            return tianiso.read_checkshots(
                path,
                depth=flags.checkshot_depth,
                time=flags.checkshot_time,
                depth_unit=flags.table_depth_unit,
            )
        case "deviation":
            return tianiso.read_deviation(path, depth_unit=flags.table_depth_unit)
        case "tops":
            return tianiso.read_tops(path, depth_unit=flags.table_depth_unit)
        case "velocity":
            own = given(flags, *inspect.signature(velocity_reading).parameters)
            options = given(flags, "iline_byte", "xline_byte")
            options |= {name.removeprefix("velocity_"): value for name, value in own.items()}
            return tianiso.read_velocity(path, **options)
        case "horizon" | "wavelet" | "tie" | "layers" | "picks" | "rays" | "core" | "stress_model":
            found: xr.Dataset = getattr(tianiso, f"read_{kind}")(path)
            return found
        case "waveforms":
            return only_array(read_arrays([path], flags))
        case "stiffness":
            is_logs = is_las(existing_file(path))
            return read("logs", path, flags) if is_logs else tianiso.read_stiffness(path)
        case "traces":
            return tianiso.read_traces(path, **given(flags, "sample_interval_s", "sample_format"))
    raise InputError(f"There is no reader for an input of the kind {kind!r}.")


def optional(kind: str, flags: Flags) -> xr.Dataset | None:
    """The file of the flag that is named for its kind, if it was given."""
    path = getattr(flags, kind)
    return None if path is None else read(kind, path, flags)


def well_in_time(flags: Flags) -> xr.Dataset:
    options = given(flags, "kb_m", "datum_m", "replacement_velocity_m_s", "wellhead_m")
    if "wellhead_m" in options:
        options["wellhead_m"] = split(
            flags.wellhead_m, ",", float, "--wellhead-m", "455075,6502525"
        )
    return tianiso.two_way_time(
        read("logs", flags.well, flags),
        optional("checkshots", flags),
        optional("deviation", flags),
        **options,
    )
