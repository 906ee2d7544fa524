"""Lazy volumes, stored part by part by Dask's workers, in a way that can be resumed.

Each part leaves a receipt, named for its place and holding a checksum. To resume, a part is read
back and checked, since a machine that loses power can keep the receipt and lose the data.
"""

import itertools
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import dask
import dask.array
import numpy as np
from dask.base import compute, tokenize
from dask.delayed import delayed
from dask.layers import ArraySliceDep

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array

from ._files import RECEIPT

Place = tuple[slice, ...]


class Target(Protocol):
    """Where a volume goes. Both methods return a `checksum` of what is then stored at `place`."""

    def write(self, place: Place, block: Array) -> int: ...

    def check(self, place: Place) -> int: ...


def checksum(values: Array) -> int:
    """Enough to notice lost pages, and as quick as memory."""
    stored = np.ascontiguousarray(values).reshape(-1).view(np.uint8)
    return int(stored[: stored.size // 4 * 4].view(np.uint32).sum(dtype=np.uint32))


def workplace(journal: Path, volumes: Sequence[dask.array.Array], size: int) -> Path:
    """A folder in `journal` for these volumes alone, on a disk with room for `size` bytes.

    Its name stands for all that they are computed from, so that the last tasks of a run that was
    killed cannot write into another.
    """
    folder = journal.absolute() / tokenize([volume.name for volume in volumes])
    if any(receipt.parent != folder for receipt in journal.absolute().glob(f"*/*{RECEIPT}")):
        raise InputError(
            "The unfinished run had other inputs, parameters or chunks, and cannot be resumed. To "
            "start again, use --overwrite without --resume (overwrite=True in Python)."
        )
    folder.mkdir(parents=True, exist_ok=True)
    finished = len(list(folder.glob(f"*{RECEIPT}"))) / sum(v.npartitions for v in volumes)
    needed, free = size * max(1 - finished * len(volumes), 0), shutil.disk_usage(folder).free
    if needed > free:
        raise InputError(
            f"The volumes need {needed / 1e9:.3g} GB, and the disk of {journal.parents[1]} has "
            f"{free / 1e9:.3g} GB free. Make room, write elsewhere, or ask for fewer --attributes."
        )
    return folder


@dataclass(frozen=True, eq=False)
class _Writer:
    """For volumes that have the same chunks, and so share their parts."""

    targets: Sequence[Target]
    stem: Path

    def receipt(self, place: Place) -> Path:
        return Path("-".join([str(self.stem), *(str(axis.start) for axis in place)]) + RECEIPT)

    def write(self, place: Place, *blocks: Array) -> None:
        if not self.stem.parent.is_dir():
            raise InputError(
                f"A worker cannot see {self.stem.parent}. The workers need the inputs and the "
                "output folder on a shared file system, at the same paths."
            )
        sums = [t.write(place, block) for t, block in zip(self.targets, blocks, strict=True)]
        self.receipt(place).write_text(str(sums))

    def is_stored(self, place: Place) -> bool:
        return self.receipt(place).read_text() == str([t.check(place) for t in self.targets])


def store(volumes: Sequence[dask.array.Array], targets: Sequence[Target], folder: Path) -> None:
    """Compute and write the parts that have no sound receipt in `folder`, in one pass."""
    tasks, checks = [], []
    for number, chunks in enumerate(dict.fromkeys(volume.chunks for volume in volumes)):
        group = [k for k, volume in enumerate(volumes) if volume.chunks == chunks]
        writer = _Writer([targets[k] for k in group], folder / str(number))
        # The headers go to each worker once, and not with every task.
        shared, axes = delayed(writer, traverse=False), tuple(range(len(chunks)))
        # Dask fuses blockwise steps, so that one task reads, inverts and writes a part.
        written = dask.array.blockwise(
            _Writer.write, axes, shared, None, ArraySliceDep(chunks), axes,
            *itertools.chain(*((volumes[k], axes) for k in group)),
            meta=np.empty(0), align_arrays=False,
        )  # fmt: skip
        places = dask.array.core.slices_from_chunks(chunks)
        tasks += list(written.to_delayed().flat)
        checks += [
            writer.receipt(place).exists() and delayed(_Writer.is_stored)(shared, place)
            for place in places
        ]
    stored = compute(*checks)
    missing = [task for task, is_stored in zip(tasks, stored, strict=True) if not is_stored]
    compute(*missing)
