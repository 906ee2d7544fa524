"""Variables as SEG-Y files of big-endian IEEE floats, all written in one pass over the data."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path

import dask.array
import numpy as np
import xarray as xr

from tianiso_plugin import InputError, __version__
from tianiso_plugin._arrays import Array
from tianiso_plugin._vocabulary import GATHER_DIMS
from tianiso_plugin.operators._gathers import position_dims, whole_gather_chunks

from .._files import PathLike, source_files, staged
from .._units import FOOT
from ._layout import (
    DEAD,
    FILE_HEADER_BYTES,
    FILE_WORDS,
    LIVE,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    TRACE_WORDS,
    record,
)
from ._read import GEOGRAPHIC_UNITS

_SHORT, _LONG = 2**15 - 1, 2**31 - 1


def seismic_variables(dataset: xr.Dataset) -> list[str]:
    return [str(name) for name, v in dataset.data_vars.items() if {"time", "depth"} & set(v.dims)]


def write_segy(dataset: xr.Dataset, path: PathLike, *, overwrite: bool = False) -> list[Path]:
    """See `Dataset.tianiso.to_segy`."""
    path, names = Path(path).expanduser(), seismic_variables(dataset)
    if not names:
        raise InputError("The dataset has no variable along time or depth to write as SEG-Y.")
    if path.suffix.lower() in (".sgy", ".segy"):
        if len(names) > 1:
            raise InputError(
                f"{path.name} can hold one variable, not {len(names)}. Give a folder, or select "
                f"one, as in dataset[[{names[0]!r}]]."
            )
        folder, files = path.parent, [path.name]
    elif odd := [name for name in names if not re.fullmatch(r"\w[\w.-]*", name)]:
        raise InputError(f"The variable {odd[0]!r} cannot be the name of a file. Rename it.")
    else:
        folder, files = path, [f"{name}.sgy" for name in names]

    with staged(folder, files, source_files(dataset), overwrite) as stage:
        sources: list[xr.DataArray] = []
        targets: list[_Target] = []
        for name, file in zip(names, files, strict=True):
            volume = _in_file_order(dataset[name])
            # Variables of one shape share their headers, which are as large as the survey's map.
            same = [t for t, s in zip(targets, sources, strict=True) if s.dims == volume.dims]
            words = same[0].words if same else _trace_words(volume, dataset)
            sources.append(volume)
            targets.append(_create(stage / file, volume, dataset, words))
        dask.array.store([volume.data for volume in sources], targets, lock=False)  # type: ignore[arg-type]
    return [folder / file for file in files]


def _in_file_order(volume: xr.DataArray) -> xr.DataArray:
    """On Dask, in whole gathers, with the position as dimensions even if it was selected away."""
    selected = [d for d in ("iline", "xline") if d in volume.coords and not volume[d].ndim]
    volume = volume.expand_dims(selected)
    if not position_dims(volume):
        volume = volume.expand_dims("cdp")
    inner = [dim for dim in (*GATHER_DIMS, "time", "depth") if dim in volume.dims]
    if len(position_dims(volume)) + len(inner) != volume.ndim or len(inner) > 2 or not volume.size:
        raise InputError(f"{volume.name}, of size {dict(volume.sizes)}, does not fit in SEG-Y.")
    volume = volume.transpose(*position_dims(volume), *inner)
    if volume.chunks is None:
        return volume.chunk(whole_gather_chunks(dict(volume.sizes)))
    return volume.chunk(dict.fromkeys(inner, -1))


def _whole(values: Array | float, limit: int, what: str) -> Array:
    """Values as integers, or an error if that would change or overflow them."""
    rounded = np.rint(values)
    if not np.all((np.abs(rounded) <= limit) & (np.abs(rounded - values) < 1e-3)):
        raise InputError(f"SEG-Y cannot hold {what}: it takes whole numbers up to {limit}.")
    return np.asarray(rounded, np.int64)


def _scalar(values: Array, limit: int, divisors: tuple[int, ...]) -> tuple[Array, int]:
    """Values as integers, and their SEG-Y scalar: the first that is exact, or else the finest."""
    fitting = [d for d in divisors if np.abs(values).max() * d <= limit]
    if not fitting:
        raise InputError(f"SEG-Y cannot hold a coordinate or start time of {abs(values).max():g}.")
    exact = [d for d in fitting if np.abs(np.rint(values * d) - values * d).max() < 1e-4]
    divisor = exact[0] if exact else max(fitting)
    return np.rint(values * divisor).astype(np.int64), -divisor if divisor > 1 else 1


def _filled(values: Array) -> Array:
    """Give absent bins the coordinates of the grid's plane: programs find its corners by them."""
    known = np.isfinite(values).ravel()
    if known.all():
        return values
    design = np.column_stack(
        [np.ones(values.size), *np.indices(values.shape).reshape(values.ndim, -1)]
    )
    plane = design @ np.linalg.lstsq(design[known], values.ravel()[known])[0]
    return np.where(known, values.ravel(), plane.round(2)).reshape(values.shape)


def _trace_words(volume: xr.DataArray, dataset: xr.Dataset) -> dict[str, Array]:
    """The trace header words, each broadcast to the shape of the grid of traces."""
    *dims, axis = volume.dims
    shape, lines = volume.shape[:-1], position_dims(volume)
    length = FOOT if dataset.attrs.get("length_unit") == "ft" else 1.0

    def spread(name: str, over: list[str] | None = None) -> Array:
        sizes = {dim: volume.sizes[dim] for dim in over or dims}
        values: Array = volume[name].variable.set_dims(sizes).values.astype(float)  # type: ignore[no-untyped-call]
        return values.reshape(values.shape + (1,) * (len(dims) - values.ndim))

    levels = volume[axis].values.astype(float) * (1000 if axis == "time" else 1 / length)
    step = np.ptp(levels) / max(levels.size - 1, 1)
    if not step > 0 or not np.allclose(np.diff(levels), step, rtol=1e-3):
        raise InputError(f"SEG-Y needs two samples or more, at even steps up in {axis}.")
    delay, time_scalar = _scalar(levels[:1], _SHORT, (1, 10, 100, 1000))
    if abs(delay[0] / abs(time_scalar) - levels[0]) > 1e-3:
        raise InputError(
            f"SEG-Y cannot hold a first sample at {levels[0]:.10g}. Start at a round {axis}."
        )
    words: dict[str, Array | int] = {
        "samples": _whole(levels.size, 2**16 - 1, f"{levels.size} samples a trace"),
        "interval": _whole(1000 * step, _SHORT, f"a sample interval of {1000 * step:g}"),
        "delay": delay[0],
        "time_scalar": time_scalar,
    }
    gathers = np.arange(np.prod(shape[: len(lines)])).reshape(spread(lines[0], lines).shape)
    words["cdp"] = gathers + 1
    for dim in lines:
        words[dim] = _whole(spread(dim, lines), _LONG, f"these {dim} numbers")
        if np.unique(volume[dim]).size < volume.sizes[dim]:
            raise InputError(f"{volume.name} has the same {dim} number twice.")
    if lines == ["cdp"]:
        # Programs that insist on a grid then see the line as inline 0.
        words["xline"] = words["cdp"]
    if "cdp_x" in volume.coords and "cdp_y" in volume.coords:
        codes = {unit: code for code, unit in GEOGRAPHIC_UNITS.items()}
        words["xy_unit"] = code = codes.get(volume["cdp_x"].attrs.get("units", "m"), 1)
        xy = np.stack([_filled(spread(name, lines)) for name in ("cdp_x", "cdp_y")])
        xy, words["xy_scalar"] = _scalar(
            xy / (length if code == 1 else 1), _LONG, (100, 1000, 10_000, 10, 1)
        )
        words["cdp_x"], words["cdp_y"] = xy
        if len(dims) == len(lines):
            words["source_x"], words["source_y"] = xy
    if len(dims) > len(lines):
        words["in_gather"] = np.arange(shape[-1]) + 1
        if "angle" in volume.coords:
            words["offset"] = _whole(np.nan_to_num(spread("angle")), 90, "these angles")
        elif "offset" not in volume.coords:
            raise InputError(f"{volume.name} holds gathers, but has no offsets or angles.")
    if "offset" in volume.coords and "offset" not in words:
        offsets = np.rint(spread("offset") / length)
        if "in_gather" in words and np.any(np.diff(np.sort(offsets)) == 0):
            raise InputError("SEG-Y holds whole offsets, and two of a gather would be the same.")
        words["offset"] = _whole(np.nan_to_num(offsets), _LONG, "these offsets")
    return {name: np.broadcast_to(values, shape) for name, values in words.items()}


def _text_header(volume: xr.DataArray, dataset: xr.Dataset, revision: int) -> bytes:
    axis, length = volume.dims[-1], dataset.attrs.get("length_unit", "m")
    units = str(volume.attrs.get("units", "unknown"))
    lines = "CDP 21" if "cdp" in volume.dims else "inline 189, crossline 193"
    is_angle = "angle" in volume.coords and bool(set(GATHER_DIMS) & set(volume.dims))
    across = ", angle 37" if is_angle else ", offset 37" if "offset" in volume.coords else ""
    paragraphs = [
        f"{volume.name}: {volume.attrs.get('long_name', 'no description')}",
        f"Unit: {'none' if units == '1' else units}. Written by tianiso {__version__}.",
        f"Samples are IEEE floats, in {axis}. Lengths are in {length}.",
        f"Bytes: {lines}{across}, CDP X 181, CDP Y 185, scalar 71.",
        "Missing samples are zero, and empty traces are flagged dead (byte 29).",
    ]
    if "amplitude_scale" in dataset.attrs:
        paragraphs += [
            "Contrasts are difference over mean, lower less upper, in the seismic band.",
            f"Input amplitudes were divided by {dataset.attrs['amplitude_scale']:g}.",
        ]
    paragraphs += str(dataset.attrs.get("history", "")).splitlines()[::-1]
    text = [
        line for p in paragraphs for line in textwrap.wrap(re.sub(r"[^ -~]", "?", p), width=76)
    ][:38]
    text += [""] * (38 - len(text))
    text += ["SEG Y REV1" if revision == 1 else "SEG-Y_REV2.0", "END TEXTUAL HEADER"]
    return "".join(f"C{k:2d} {line:76}" for k, line in enumerate(text, 1)).encode("cp037")


@dataclass(frozen=True, eq=False)
class _Target:
    """A file into which Dask stores blocks of whole gathers, each at its own place."""

    path: Path
    words: dict[str, Array]

    def __setitem__(self, key: tuple[slice, ...], block: Array) -> None:
        samples, grid = block.shape[-1], self.words["samples"].shape
        data = {"data": (TRACE_HEADER_BYTES + 1, f"({samples},)f4")}
        kind = record({**TRACE_WORDS, **data}, ">", TRACE_HEADER_BYTES + 4 * samples)
        traces: Array = np.zeros(block.shape[:-1], kind)
        for name, values in self.words.items():
            traces[name] = values[key[:-1]]
        known = np.isfinite(block)
        traces["data"] = np.where(known, block, 0)
        traces["kind"] = np.where(known.any(axis=-1), LIVE, DEAD)
        numbers = np.ravel_multi_index(tuple(np.mgrid[key[:-1]]), grid).ravel()
        traces = traces.reshape(-1)
        traces["in_line"] = traces["in_file"] = numbers + 1
        starts = np.r_[0, np.flatnonzero(np.diff(numbers) > 1) + 1]
        with self.path.open("r+b") as file:
            for start, run in zip(starts, np.split(traces, starts[1:]), strict=True):
                file.seek(FILE_HEADER_BYTES + int(numbers[start]) * kind.itemsize)
                file.write(run.view(np.uint8).data)


def _create(
    path: Path, volume: xr.DataArray, dataset: xr.Dataset, words: dict[str, Array]
) -> _Target:
    header = np.zeros(1, record(FILE_WORDS, ">", FILE_HEADER_BYTES))
    is_gathers = "in_gather" in words
    header["interval"], header["samples"] = words["interval"].flat[0], volume.shape[-1]
    header["fold"] = header["ensemble_fold"] = min(volume.shape[-2], _SHORT) if is_gathers else 1
    header["format"], header["fixed_length"] = 5, 1
    header["sorting"] = 2 if is_gathers else 4
    header["length_unit"] = 2 if dataset.attrs.get("length_unit") == "ft" else 1
    # Only revision 2 lets the number of samples use its sign bit.
    header["revision"] = revision = 1 if volume.shape[-1] <= _SHORT else 2
    path.write_bytes(_text_header(volume, dataset, revision) + header.tobytes()[TEXT_BYTES:])
    return _Target(path, words)
