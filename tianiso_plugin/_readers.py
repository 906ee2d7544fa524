"""The public face of the table readers, which live among the adapters."""

import os
from collections.abc import Sequence
from typing import Literal, cast

import xarray as xr

from ._registry import adapter

_Path = str | os.PathLike[str]


def read_checkshots(
    path: _Path,
    *,
    depth: Literal["md", "tvd", "tvdss"] | None = None,
    time: Literal["twt", "owt"] | None = None,
    depth_unit: str | None = None,
) -> xr.Dataset:
    """Read checkshots from a text table, or from a LAS with a time curve.

    `depth`, `time` and `depth_unit` ("m" or "ft") say what the file does not. The result has
    whichever of `md`, `tvd`, `tvdss` or an unspecified `depth` the file holds, in metres, and
    `twt` in seconds, or `traveltime` where it is not known whether the times are two-way. A
    column headed PS gives `ps_time`.
    """
    read = adapter("read_checkshots")
    return cast(xr.Dataset, read(path, depth=depth, time=time, depth_unit=depth_unit))


def read_deviation(path: _Path, *, depth_unit: str | None = None) -> xr.Dataset:
    """Read a deviation survey: `md` with `inclination` and `azimuth`, or with `tvd`."""
    return cast(xr.Dataset, adapter("read_deviation")(path, depth_unit=depth_unit))


def read_tops(path: _Path, *, depth_unit: str | None = None) -> xr.Dataset:
    """Read formation tops: their measured depths `md`, along the dimension `top`."""
    return cast(xr.Dataset, adapter("read_tops")(path, depth_unit=depth_unit))


def read_velocity(
    path: _Path,
    *,
    kind: Literal["interval", "rms", "interval-depth"] | None = None,
    iline_byte: int = 189,
    xline_byte: int = 193,
    sample_interval_s: float | None = None,
    sample_format: int | None = None,
    length_unit: Literal["m", "ft"] | None = None,
) -> xr.Dataset:
    """Read P-wave velocities from a table or, lazily, from a SEG-Y volume.

    `kind` says whether they are interval or RMS velocities in two-way time, or interval
    velocities in depth. A table's column names may say so; a SEG-Y cannot. The result has `vp`
    or `vrms`, in m/s, along `time` or `depth`. The other options are those of the SEG-Y engine.
    """
    read = adapter("read_velocity")
    lines = {"iline_byte": iline_byte, "xline_byte": xline_byte}
    samples = {"sample_interval_s": sample_interval_s, "sample_format": sample_format}
    return cast(xr.Dataset, read(path, kind=kind, length_unit=length_unit, **lines, **samples))


def read_horizon(
    path: _Path, *, domain: Literal["time", "depth"] | None = None, unit: str | None = None
) -> xr.Dataset:
    """Read a picked horizon: a table of inline and crossline, or CDP, and time or depth.

    The result is a map of `pick_time`, in s, or of `pick_depth`, in m, with NaN where there is no
    pick. `domain` and `unit` say what the file does not: by default, time, in ms or s.
    """
    return cast(xr.Dataset, adapter("read_horizon")(path, domain=domain, unit=unit))


def read_wavelet(path: _Path) -> xr.Dataset:
    """Read a wavelet: a table of time and amplitude. The result has `wavelet` along `lag`, in s."""
    return cast(xr.Dataset, adapter("read_wavelet")(path))


def read_tie(path: _Path) -> xr.Dataset:
    """Read what `avo` needs of a tie: the folder that `tianiso tie` wrote, or its tie.json."""
    return cast(xr.Dataset, adapter("read_tie")(path))


def read_waveforms(
    path: _Path,
    *,
    channels: str | Sequence[str] = (),
    first_offset_m: float | Sequence[float] | None = None,
    spacing_m: float | Sequence[float] | None = None,
    sample_interval_s: float | Sequence[float] | None = None,
    depth_unit: str | None = None,
    depth_shift_m: float = 0.0,
    receivers: int | None = None,
    depth_byte: int | None = None,
) -> list[xr.Dataset]:
    """Read array-sonic waveforms lazily from DLIS or SEG-Y: a Dataset for each source or pass.

    Each has `amplitude(md, receiver, time)` and `offset(receiver)`. `channels` chooses a DLIS's
    arrays by the names or numbers that `tianiso info` lists; by default they are its monopole
    ones. The geometry, once for all arrays or once for each, overrides the file's. `receivers`
    and `depth_byte` say what the trace headers of a SEG-Y do not.
    """
    arrays: list[xr.Dataset] = adapter("read_waveforms")(
        path,
        channels=channels,
        first_offset_m=first_offset_m,
        spacing_m=spacing_m,
        sample_interval_s=sample_interval_s,
        depth_unit=depth_unit,
        depth_shift_m=depth_shift_m,
        receivers=receivers,
        depth_byte=depth_byte,
    )
    return arrays


def read_stiffness(path: _Path) -> xr.Dataset:
    """Read a table of stiffnesses, such as the `stiffness.csv` that a command wrote.

    The result is in SI, along the dimension `row`: whichever of `c11`, `c33`, `c13`, `c44`,
    `c66`, their `<name>_sd`, `epsilon`, `delta`, `gamma` and `rho` the table has, and its other
    columns under their own names.
    """
    return cast(xr.Dataset, adapter("read_stiffness")(path))


def read_layers(path: _Path) -> xr.Dataset:
    """Read horizontal layers: `top` and, if the table has it, `rho`, along `layer`."""
    return cast(xr.Dataset, adapter("read_layers")(path))


def read_picks(path: _Path) -> xr.Dataset:
    """Read cross-well picks, in SI, along `pick`.

    The result has `source_x`, `source_z`, `receiver_x`, `receiver_z`, `mode` and `traveltime`,
    and whichever the table has of `source_y`, `receiver_y`, `traveltime_sd`, `polarisation`,
    `polarisation_sd` and `rho`.
    """
    return cast(xr.Dataset, adapter("read_picks")(path))


def read_rays(path: _Path) -> xr.Dataset:
    """Read the rays of a three-well survey, in SI, along `ray`.

    The result has `mode`, and the `_x` and `_z` of `source`, `near` and `far`; and whichever the
    table has of their `_y`, `near_time`, `far_time` and `rho`.
    """
    return cast(xr.Dataset, adapter("read_rays")(path))


def read_traces(
    path: _Path, *, sample_interval_s: float | None = None, sample_format: int | None = None
) -> xr.Dataset:
    """Read the traces of any SEG-Y in file order, lazily, as `amplitude(trace, time)`."""
    read = adapter("read_traces")
    return cast(
        xr.Dataset, read(path, sample_interval_s=sample_interval_s, sample_format=sample_format)
    )


def read_core(
    path: _Path,
    *,
    density: float | _Path | None = None,
    sample: str | None = None,
    group_speeds: bool = False,
    speed_errors: tuple[float, float] | None = None,
    biot: float = 1.0,
) -> xr.Dataset:
    """Read laboratory measurements on core, from CSV, text or xlsx, in SI along `row`.

    Speeds are named for their mode and their angle from the symmetry axis, as `vp45`, `vsh90`
    or `vp45_group`; stiffnesses as `c11`; error bars as `<name>_sd`. `effective_stress` is the
    confining pressure less `biot` times the pore pressure. `file_line` says where each row was.

    `density` replaces the table's: a number in kg/m³, or a table of it by sample or depth.
    `sample` keeps the rows of one. `group_speeds` says that oblique speeds were measured along
    rays. `speed_errors` are the relative standard deviations of P and S speeds that have none.
    """
    options = {"group_speeds": group_speeds, "speed_errors": speed_errors, "biot": biot}
    return cast(xr.Dataset, adapter("read_core")(path, density=density, sample=sample, **options))


def read_stress_model(path: _Path) -> xr.Dataset:
    """Read a model that `write_stress_model` or `tianiso core` saved."""
    return cast(xr.Dataset, adapter("read_stress_model")(path))


def write_stress_model(model: xr.Dataset, path: _Path, *, overwrite: bool = False) -> None:
    """Save a result of `stress_model` as JSON: its best fit, its draws and its diagnostics."""
    adapter("write_stress_model")(model, path, overwrite=overwrite)
