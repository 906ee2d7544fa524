"""Variables as SEG-Y files of big-endian IEEE floats, all written in one pass over the data."""

import itertools
import json
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import GATHER_DIMS
from tianiso_plugin.operators._gathers import position_dims, whole_gather_chunks

from .._files import PathLike, expanded, journal, source_files, staged
from .._parts import Place, checksum, store, workplace
from .._units import FOOT
from ._samples import IEEE, encode_ieee
from ._text_header import text_header
from ._words import (
    DEAD,
    FILE_HEADER_BYTES,
    FILE_WORDS,
    GEOGRAPHIC_UNITS,
    LEAST_THOUSANDTHS,
    LIVE,
    ORDER_MARK,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    TRACE_WORDS,
    record,
)

_SHORT, _UNSIGNED, _LONG = 2**15 - 1, 2**16 - 1, 2**31 - 1


def seismic_variables(dataset: xr.Dataset) -> list[str]:
    return [str(name) for name, v in dataset.data_vars.items() if {"time", "depth"} & set(v.dims)]


def segy_files(names: Sequence[str]) -> list[str]:
    if odd := [name for name in names if not re.fullmatch(r"\w[\w.-]*", name)]:
        raise InputError(f"The variable {odd[0]!r} cannot be the name of a file. Rename it.")
    return [f"{name}.sgy" for name in names]


def write_segy(
    dataset: xr.Dataset, path: PathLike, *, overwrite: bool = False, resume: bool = False
) -> list[Path]:
    """See `Dataset.tianiso.to_segy`."""
    path, names = expanded(path), seismic_variables(dataset)
    if not names:
        raise InputError("The dataset has no variable along time or depth to write as SEG-Y.")
    if path.suffix.lower() in (".sgy", ".segy"):
        if len(names) > 1:
            raise InputError(
                f"{path.name} can hold one variable, not {len(names)}. Give a folder, or select "
                f"one, as in dataset[[{names[0]!r}]]."
            )
        folder, files = path.parent, [path.name]
    else:
        folder, files = path, segy_files(names)

    with staged(folder, files, source_files(dataset), overwrite, resume) as stage:
        store_segy(dataset, dict(zip(names, files, strict=True)), stage)
    return [folder / file for file in files]


def store_segy(dataset: xr.Dataset, files: dict[str, str], stage: Path) -> None:
    """Write each variable that `files` names as its file, for a folder from `staged`."""
    volumes = [_in_file_order(dataset[name]) for name in files]
    # Variables of one shape share their headers, which are as large as the survey's map.
    words = {d: _trace_words(v, dataset) for d, v in {v.dims: v for v in volumes[::-1]}.items()}
    sizes = [v.size // v.shape[-1] * _record(v.shape[-1]).itemsize for v in volumes]
    folder = workplace(journal(stage), [volume.data for volume in volumes], sum(sizes))
    targets = [
        _Target(folder / f"{file}.partial", volume.shape, words[volume.dims])
        for file, volume in zip(files.values(), volumes, strict=True)
    ]
    headers = [_file_header(volume, dataset, words[volume.dims]) for volume in volumes]
    for target in targets:
        target.path.touch()
    store([volume.data for volume in volumes], targets, folder)
    # Last, so that no program takes an unfinished file for SEG-Y.
    for target, header in zip(targets, headers, strict=True):
        with target.path.open("r+b") as file:
            file.write(header)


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
    chunks: dict[Hashable, int] = dict.fromkeys(inner, -1)
    if volume.chunks is None:
        chunks = whole_gather_chunks(dict(volume.sizes))
    # The coordinates are left as they are.
    return volume.copy(deep=False, data=volume.variable.chunk(chunks).data)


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


def on_grid_plane(values: Array) -> Array:
    """Give absent bins the coordinates of the grid's plane: programs find its corners by them."""
    known = np.isfinite(values).ravel()
    if known.all() or not known.any():
        return np.nan_to_num(values)
    design = np.column_stack(
        [np.ones(values.size), *np.indices(values.shape).reshape(values.ndim, -1)]
    )
    plane = design @ np.linalg.lstsq(design[known], values.ravel()[known])[0]
    return np.where(known, values.ravel(), plane.round(2)).reshape(values.shape)


def _trace_words(volume: xr.DataArray, dataset: xr.Dataset) -> dict[str, Array]:
    """The trace header words, which broadcast to the shape of the grid of traces."""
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
    if axis == "depth" and round(1000 * step) < LEAST_THOUSANDTHS:
        raise InputError(f"SEG-Y cannot hold a depth step as small as {step:g}. Resample it.")
    delay, time_scalar = _scalar(levels[:1], _SHORT, (1, 10, 100, 1000))
    if abs(delay[0] / abs(time_scalar) - levels[0]) > 1e-3:
        raise InputError(
            f"SEG-Y cannot hold a first sample at {levels[0]:.10g}. Start at a round {axis}."
        )
    words: dict[str, Array | int] = {
        "samples": levels.size if levels.size <= _UNSIGNED else 0,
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
        xy = np.stack([on_grid_plane(spread(name, lines)) for name in ("cdp_x", "cdp_y")])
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
        exact = spread("offset") / length
        offsets = np.rint(exact)
        if "in_gather" in words and np.any(np.diff(np.sort(offsets)) == 0):
            raise InputError("SEG-Y holds whole offsets, and two of a gather would be the same.")
        if np.any(np.abs(offsets - exact) > 1e-3):
            warn(f"SEG-Y holds whole offsets, so those of {volume.name} are rounded.")
        words["offset"] = _whole(np.nan_to_num(offsets), _LONG, "these offsets")
    return {name: np.asarray(values) for name, values in words.items()}


def _record(samples: int) -> np.dtype[np.void]:
    data = {"data": (TRACE_HEADER_BYTES + 1, f"({samples},)f4")}
    return record({**TRACE_WORDS, **data}, ">", TRACE_HEADER_BYTES + 4 * samples)


@dataclass(frozen=True, eq=False)
class _Target:
    """A file into which Dask stores blocks of whole gathers, each at its own place."""

    path: Path
    shape: tuple[int, ...]
    words: dict[str, Array]

    @cached_property
    def _record(self) -> np.dtype[np.void]:
        return _record(self.shape[-1])

    @cached_property
    def _spread_words(self) -> dict[str, Array]:
        return {name: np.broadcast_to(v, self.shape[:-1]) for name, v in self.words.items()}

    def _numbers(self, place: Place) -> Array:
        numbers = np.zeros(1, np.intp)
        for axis, size in zip(place[:-1], self.shape, strict=False):
            numbers = (numbers[:, None] * size + np.arange(axis.start, axis.stop)).ravel()
        return numbers

    def _runs(self, numbers: Array, traces: Array) -> Iterator[tuple[int, memoryview]]:
        """The bytes of the traces that follow each other in the file, and where they start."""
        gaps = (numbers[1:] - numbers[:-1] > 1).nonzero()[0] + 1
        for start, stop in itertools.pairwise([0, *gaps.tolist(), numbers.size]):
            run = traces[start:stop].view(np.uint8).data
            yield FILE_HEADER_BYTES + int(numbers[start]) * traces.itemsize, run

    def write(self, place: Place, block: Array) -> int:
        numbers, samples = self._numbers(place), self.shape[-1]
        words = np.empty((numbers.size, TRACE_HEADER_BYTES // 4 + samples), np.uint32)
        is_live = encode_ieee(block.reshape(-1, samples), words)
        traces: Array = words.view(self._record).reshape(block.shape[:-1])
        for name, values in self._spread_words.items():
            traces[name] = values[place[:-1]]
        traces = traces.reshape(-1)
        traces["kind"] = np.where(is_live, LIVE, DEAD)
        traces["in_line"] = traces["in_file"] = numbers + 1
        with self.path.open("r+b") as file:
            for start, run in self._runs(numbers, traces):
                file.seek(start)
                file.write(run)
        return checksum(traces)

    def check(self, place: Place) -> int:
        numbers = self._numbers(place)
        traces: Array = np.zeros(numbers.size, self._record)
        with self.path.open("rb") as file:
            for start, run in self._runs(numbers, traces):
                file.seek(start)
                file.readinto(run)
        return checksum(traces)


def _file_header(volume: xr.DataArray, dataset: xr.Dataset, words: dict[str, Array]) -> bytes:
    header = np.zeros(1, record(FILE_WORDS, ">", FILE_HEADER_BYTES))
    is_gathers = "in_gather" in words
    header["interval"], header["samples"] = words["interval"].flat[0], words["samples"].flat[0]
    header["fold"] = header["ensemble_fold"] = min(volume.shape[-2], _SHORT) if is_gathers else 1
    header["format"], header["fixed_length"] = IEEE, 1
    header["sorting"] = 2 if is_gathers else 4
    header["length_unit"] = 2 if dataset.attrs.get("length_unit") == "ft" else 1
    # Only revision 2 lets the number of samples use its sign bit.
    header["revision"] = revision = 1 if volume.shape[-1] <= _SHORT else 2
    if revision == 2:
        header["order"], header["extended_samples"] = ORDER_MARK, volume.shape[-1]
    header["note"] = _note(volume, is_gathers)
    return text_header(volume, dataset, revision) + header.tobytes()[TEXT_BYTES:]


def _note(volume: xr.DataArray, is_gathers: bool) -> bytes:
    """What no standard word says, so that the reader needs no options for this file."""
    note = {"domain": volume.dims[-1]}
    if is_gathers:
        note["gather_axis"] = "angle" if "angle" in volume.coords else "offset"
    if len(json.dumps(units := str(volume.attrs.get("units", "1")))) <= 24:
        note["units"] = units
    return json.dumps({"tianiso": note}).encode()
