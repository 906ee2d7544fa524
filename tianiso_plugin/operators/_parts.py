"""A function of gathers, run over a survey in few tasks and in little memory.

A task takes a large part of the survey, so that the graph is small. It reads and works on a batch
of gathers at a time, so that they stay in the processor's cache.
"""

import itertools
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import dask
import dask.array
import numpy as np
import xarray as xr
from dask.base import tokenize
from dask.delayed import delayed
from dask.layers import ArraySliceDep
from dask.utils import parse_bytes
from xarray.core import indexing

from .._arrays import Array
from ._gathers import position_dims

_BATCH_BYTES = 2**22

#: Results take as much memory as this many traces a gather, however low the fold.
_LEAST_FOLD = 50


def part_chunks(amplitude: xr.DataArray) -> dict[Hashable, tuple[int, ...]]:
    """The chunks of position: those that there are, or else of Dask's `array.chunk-size`."""
    dims = position_dims(amplitude)
    if amplitude.chunks is not None and all(len(sizes) == 1 for sizes in amplitude.chunks[-2:]):
        return {dim: amplitude.chunksizes[dim] for dim in dims}
    fold, samples = amplitude.shape[-2:]
    room = parse_bytes(dask.config.get("array.chunk-size")) // (
        4 * samples * max(fold, _LEAST_FOLD)
    )
    chunks: dict[Hashable, tuple[int, ...]] = {}
    for dim in reversed(dims):
        size = amplitude.sizes[dim]
        step = max(1, min(size, room))
        chunks[dim], room = tuple(np.diff(np.r_[0:size:step, size]).tolist()), room // size
    return {dim: chunks[dim] for dim in dims}


def _only(block: Any) -> Any:
    """Dask gives a block in one list for each axis that the result lacks."""
    return _only(block[0]) if isinstance(block, list) else block


def _reader(part: xr.Variable) -> Callable[[tuple[slice, ...]], Any]:
    """A function that reads slices of a variable's leading axes.

    xarray's lazy indexing holds the GIL for nearly as long as a batch takes to read. So a backend
    that has a `part_reader` is asked directly, if xarray would do nothing else to its values.
    """
    data: Any = getattr(part, "_data", None)
    if isinstance(data, np.ndarray):
        return data.__getitem__
    while type(data) in (indexing.MemoryCachedArray, indexing.CopyOnWriteArray):
        data = data.array
    if type(data) is indexing.LazilyIndexedArray and hasattr(data.array, "part_reader"):
        read: Callable[[tuple[slice, ...]], Any] = data.array.part_reader(data.key.tuple)
        return read
    return part.__getitem__


def _batches(shape: Sequence[int], most: int) -> Iterator[tuple[slice, ...]]:
    steps: list[int] = []
    for size in reversed(shape):
        steps.insert(0, max(1, min(size, most)))
        most //= size
    axes = zip(shape, steps, strict=True)
    return itertools.product(
        *([slice(k, min(k + step, size)) for k in range(0, size, step)] for size, step in axes)
    )


@dataclass(frozen=True, eq=False)
class _Work:
    """For each input, its dimensions of position, and itself unless it comes in Dask's blocks."""

    function: Callable[..., Array]
    dims: list[str]
    inputs: list[tuple[list[str], xr.Variable | None]]
    batch: int

    def run(self, place: tuple[slice, ...], *blocks: Any) -> Array:
        given, shape = map(_only, blocks), [axis.stop - axis.start for axis in place]
        readers = [
            next(given).__getitem__ if whole is None else _reader(whole[self._key(own, place)])
            for own, whole in self.inputs
        ]
        result = None
        for key in _batches(shape, self.batch):
            values = []
            for (own, _), read in zip(self.inputs, readers, strict=True):
                value = np.asarray(read(self._key(own, key)))
                if own and own != self.dims:
                    sizes = [axis.stop - axis.start for axis in key]
                    absent = [k for k, dim in enumerate(self.dims) if dim not in own]
                    value = np.expand_dims(value, absent)
                    value = np.broadcast_to(value, (*sizes, *value.shape[len(sizes) :]))
                values.append(value)
            # Each plane lies together in memory.
            found = self.function(*values).swapaxes(-1, -2)
            if result is None:
                result = np.empty((*shape, *found.shape[len(shape) :]), np.float32)
            result[key] = found
        assert result is not None
        return result.swapaxes(-1, -2)

    def _key(self, own: list[str], place: tuple[slice, ...]) -> tuple[slice, ...]:
        return tuple(place[self.dims.index(dim)] for dim in own)


def map_parts(
    function: Callable[..., Array],
    inputs: Sequence[xr.DataArray],
    outputs: Mapping[str, Callable[[Array], Array]],
) -> dict[str, dask.array.Array]:
    """Lazy volumes (position..., time), from one pass over gathers, which are the first input.

    `function` turns a batch of each input into planes (..., time, plane), and each of `outputs`
    makes its volume of those. An input that is not on Dask is read by the task that needs it. One
    that has no position is given whole.
    """
    chunks, dims = part_chunks(inputs[0]), position_dims(inputs[0])
    held: list[tuple[list[str], xr.Variable | None]] = []
    blocks: list[Any] = []
    for k, given in enumerate(inputs):
        own = position_dims(given)
        variable = given.variable.transpose(*own, ...)
        held.append((own, variable if variable.chunks is None else None))
        if variable.chunks is not None:
            data = variable.chunk({dim: chunks.get(dim, -1) for dim in variable.dims}).data
            blocks += [data, tuple(d if d in own else f"{d} {k}" for d in variable.dims)]
    batch = _BATCH_BYTES // (4 * int(np.prod(inputs[0].shape[-2:])))
    work = _Work(function, dims, held, max(batch, 1))
    # Wrapped, so that it is named by its pickle: xarray would name a variable by reading all of it.
    token = tokenize(SimpleNamespace(work=work))
    # As a key of its own, it goes to each worker once, and not with every task.
    shared = delayed(work, name=f"tianiso-{token}", traverse=False)
    places, axes = ArraySliceDep(tuple(chunks.values())), (*dims, "time")
    meta = np.empty(0, np.float32)
    # Dask is not told of the axis of planes. It would not fuse steps that drop it.
    planes = dask.array.blockwise(
        _Work.run, axes, shared, None, places, tuple(dims), *blocks,
        new_axes={"time": inputs[0].sizes["time"]}, meta=meta, align_arrays=False,
    )  # fmt: skip
    return {
        name: dask.array.blockwise(output, axes, planes, axes, meta=meta, token=name)
        for name, output in outputs.items()
    }
