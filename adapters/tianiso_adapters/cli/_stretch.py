"""`tianiso stretch`."""

from pathlib import Path
from types import SimpleNamespace as Flags

import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin.operators._gathers import position_dims

from .._files import existing_file
from ..segy._layout import is_segy
from ..tables._headed import headed_columns
from ..tables._write import write_csv
from ._inputs import given, optional, read, split
from ._results import progress, results

_PARTS = {"v11_m_s": "v11", "v33_m_s": "v33", "delta": "delta", "epsilon": "epsilon"}


def _number_or_path(text: str) -> float | Path:
    try:
        return float(text)
    except ValueError:
        return Path(text)


def _from_flags(flags: Flags) -> xr.Dataset:
    """The model of constants and volumes."""
    parts = {_PARTS[flag]: value for flag, value in given(flags, *_PARTS).items()}
    paths = {key: value for key, value in parts.items() if isinstance(value, Path)}
    parts |= {key: read("seismic", path, flags)["amplitude"] for key, path in paths.items()}
    names = " and ".join(path.name for path in paths.values())
    try:
        xr.align(*(parts[key] for key in paths), join="exact")
    except ValueError:
        raise InputError(f"{names} must be on one grid, with the same depths.") from None
    return xr.Dataset(parts, attrs={"source": names})


def _image(flags: Flags, is_image: bool) -> xr.Dataset:
    if is_image:
        return read("seismic", flags.image, flags)
    return tianiso.read_horizon(flags.image, domain="depth", unit=flags.table_depth_unit)


def _model(flags: Flags) -> xr.Dataset:
    ways = [given(flags, "model"), given(flags, *_PARTS), given(flags, "velocity", "well")]
    if sum(map(bool, ways)) != 1 or len(ways[2]) == 1:
        raise InputError(
            "Give the anisotropy in one way: --model; --v11-m-s with --v33-m-s; --delta or "
            "--epsilon; or --velocity with --well."
        )
    if not flags.well:
        if odd := given(flags, "checkshots", "at", "window_m"):
            raise InputError(f"--{next(iter(odd)).replace('_', '-')} needs --velocity and --well.")
        return read("stiffness", flags.model, flags) if flags.model else _from_flags(flags)
    return tianiso.stretch_ratio(
        read("velocity", flags.velocity, flags),
        read("logs", flags.well, flags),
        checkshots=optional("checkshots", flags),
        deviation=optional("deviation", flags),
        at=flags.at and split(flags.at, ",", int, "--at", "101,203"),
        **given(flags, "window_m", "kb_m", "datum_m"),
    )


def _write_image(result: xr.Dataset, path: Path) -> xr.DataArray:
    """Write the image, and return the shifts of its middle trace."""
    with progress():
        result.tianiso.to_segy(path)
    shift = result["depth"] - result["former_depth"]
    return shift.isel({dim: shift.sizes[dim] // 2 for dim in position_dims(shift)}).compute()


def _write_horizon(result: xr.Dataset, path: Path) -> xr.DataArray:
    """Write the horizon, and return its shifts."""
    dims = position_dims(result)
    table = result.stack(point=dims).dropna("point").rename(pick_depth="depth")
    write_csv(path, headed_columns(table, [*dims, "depth"]))
    return result["pick_depth"] - result["former_depth"]


def run(flags: Flags) -> None:
    if flags.domain not in (None, "depth"):
        raise InputError(f"A stretch needs an image in depth, not --domain {flags.domain}.")
    flags.domain = "depth"
    # A path among these must be known as an input, so that it is listed and never replaced.
    for flag, text in given(flags, *_PARTS).items():
        setattr(flags, flag, _number_or_path(text))
    is_image, to = is_segy(existing_file(flags.image)), "migrated" if flags.inverse else "true"
    files = [f"{to}_depth.{'sgy' if is_image else 'csv'}", *(["model.csv"] if flags.well else [])]
    with results(flags, f"{flags.image.name} in {to} depth", files) as made:
        image, model = _image(flags, is_image), _model(flags)
        options = given(flags, "inverse", "model_depth", "thomsen", "max_depth_m")
        if flags.well:
            write_csv(made.folder / "model.csv", headed_columns(model, list(map(str, model))))
            made.figures["ratio"] = model["ratio"].values
        else:
            options |= given(flags, "kb_m", "datum_m") | {"deviation": optional("deviation", flags)}
        result = tianiso.stretch(image, model, **options)
        shift = (_write_image if is_image else _write_horizon)(result, made.folder / files[0])
        made.figures["shift_m"] = [float(shift.min()), float(shift.max())]
        if not flags.no_report:
            from ..report._stretch import stretch_sections

            estimate = model if flags.well else None
            made.sections += stretch_sections(image, result, estimate, flags.inverse)
