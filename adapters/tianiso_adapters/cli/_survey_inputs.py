"""The flags that the seismic commands share, as datasets and options."""

from types import SimpleNamespace as Flags
from typing import Any

import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin.operators._gathers import stack_angle
from tianiso_plugin.operators._tying import TIE_FIGURES

from ._inputs import given, read, split, well_in_time

_RANGES = {
    "inlines": ("iline", 1), "crosslines": ("xline", 1), "cdps": ("cdp", 1),
    "time_ms": ("time", 1e-3),
}  # fmt: skip
_OF_WELL = ("checkshots", "deviation", "kb_m", "datum_m", "replacement_velocity_m_s", "wellhead_m")


def pair(text: str, flag: str, like: str) -> tuple[float, float]:
    ends = split(text, ":", float, flag, like)
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise InputError(f"{flag} takes a rising range, like {like}, not {text!r}.")
    return ends[0], ends[1]


def _stack_angle(text: str) -> float:
    if ":" in text:
        return stack_angle(*pair(text, "--stack-angles-deg", "5:15,15:25"))
    return split(text, ":", float, "--stack-angles-deg", "10,20,30")[0]


def seismic(flags: Flags) -> xr.Dataset:
    """One file as it is, or several partial stacks as gathers."""
    volumes = [read("seismic", path, flags) for path in flags.gathers]
    if len(volumes) == 1 and flags.stack_angles_deg is None:
        return volumes[0]
    angles = flags.stack_angles_deg.split(",") if flags.stack_angles_deg else []
    return tianiso.combine_stacks(*volumes, angles_deg=[_stack_angle(text) for text in angles])


def region(flags: Flags, gathers: xr.Dataset) -> dict[str, slice]:
    """The sub-volume to write, for `sel`. Each range holds both of its ends."""
    found = {}
    for name, text in given(flags, *_RANGES).items():
        flag, (dim, unit) = f"--{name.replace('_', '-')}", _RANGES[name]
        ends = split(text, ":", float, flag, "1000:1200")
        if len(ends) > 2 or not ends[0] <= ends[-1]:
            raise InputError(f"{flag} takes a rising range, like 1000:1200, not {text!r}.")
        if dim not in gathers.dims:
            raise InputError(f"{flag} does not apply: the seismic has no dimension {dim}.")
        values, found[dim] = gathers[dim], slice(ends[0] * unit - 1e-9, ends[-1] * unit + 1e-9)
        if values.sel({dim: found[dim]}).size < (2 if dim == "time" else 1):
            raise InputError(
                f"{flag} {text} holds too little of the seismic, which runs from "
                f"{float(values[0]) / unit:g} to {float(values[-1]) / unit:g}."
            )
    return found


def well(flags: Flags) -> xr.Dataset | None:
    if flags.well is not None:
        return well_in_time(flags)
    if of_well := given(flags, *_OF_WELL):
        raise InputError(f"--{next(iter(of_well)).replace('_', '-')} needs --well.")
    return None


def horizons(flags: Flags) -> xr.Dataset | None:
    pp, ps = flags.pp_horizon or [], flags.ps_horizon or []
    if len(pp) != len(ps):
        raise InputError("Give one --ps-horizon for each --pp-horizon, in the same order.")
    paths = [path for both in zip(pp, ps, strict=True) for path in both]
    return tianiso.horizon_vpvs(*map(tianiso.read_horizon, paths)) if paths else None


def options(flags: Flags, *names: str) -> dict[str, Any]:
    """The named flags that are set, as an operator takes them: parsed, and in seconds."""
    found = {}
    for name, value in given(flags, *names).items():
        if name == "at":
            if flags.wellhead_m is not None:
                raise InputError("Place the well with --at or with --wellhead-m, not both.")
            value = split(value, ",", int, "--at", "101,203")
        elif name == "angles_deg":
            value = pair(value, "--angles-deg", "5:35")
        elif name == "window_ms":
            name, value = (
                "window_s",
                tuple(t / 1000 for t in pair(value, "--window-ms", "2400:2900")),
            )
        elif name.endswith("_ms"):
            name, value = name.removesuffix("_ms") + "_s", value / 1000
        found[name] = value
    return found


def recorded(result: xr.Dataset, *names: str) -> dict[str, Any]:
    """Those of the named attrs that a result has, and the figures of the ties that it used."""
    figures = {name: result.attrs[name] for name in names if name in result.attrs}
    for mode, prefix in (("pp", ""), ("ps", "ps_")):
        if f"{mode}_tie_trusted" in result.attrs:
            tie = {key: result.attrs[f"{mode}_tie_{key}"] for key in TIE_FIGURES}
            tie |= {"trusted": bool(tie["trusted"]), "shift_ms": 1000 * tie.pop("shift_s")}
            tie["tie_correlation"] = tie.pop("correlation")
            figures |= {prefix + key: value for key, value in tie.items()}
    return figures


def say_anisotropic(result: xr.Dataset) -> None:
    if result.attrs["anisotropic"]:
        print("The well's epsilon and delta are used. To ignore them, add --isotropic.")
