"""A file of array-sonic waveforms as Datasets, one for each source or pass."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from tianiso_plugin import InputError

from .._files import PathLike, existing_file
from .._text import is_las
from ..segy._layout import is_segy
from ._array import Geometry, as_dataset
from ._dlis import is_dlis, read_dlis
from ._segy import read_sonic_segy

Numbers = float | Sequence[float] | None


def one_each(values: Numbers, count: int, what: str) -> list[float | None]:
    """A value for each of `count` things, from none, one for all, or one for each."""
    listed = [None] if values is None else np.atleast_1d(values).tolist()
    if len(listed) not in (1, count):
        raise InputError(
            f"Give each part of the geometry once, or once for each {what}: there are {count}, "
            f"and {len(listed)} values."
        )
    return list(listed * (count // len(listed)))


def read_waveforms(
    path: PathLike,
    *,
    channels: str | Sequence[str] = (),
    first_offset_m: Numbers = None,
    spacing_m: Numbers = None,
    sample_interval_s: Numbers = None,
    depth_unit: str | None = None,
    depth_shift_m: float = 0.0,
    receivers: int | None = None,
    depth_byte: int | None = None,
) -> list[xr.Dataset]:
    """See `tianiso_plugin.read_waveforms`."""
    file, names = existing_file(path), [channels] if isinstance(channels, str) else channels
    if is_dlis(file):
        arrays = read_dlis(file, names, depth_unit)
    elif is_las(file):
        raise InputError(
            f"{file.name} is a LAS file, which holds no waveforms. To use its Stoneley slowness, "
            "give it with --well alone."
        )
    elif is_segy(file):
        interval = one_each(sample_interval_s, 1, "array")[0]
        options = {"receivers": receivers, "depth_byte": depth_byte}
        arrays = [
            read_sonic_segy(file, sample_interval_s=interval, depth_unit=depth_unit, **options)
        ]
    else:
        raise InputError(f"{file.name} is neither DLIS (RP66 version 1) nor SEG-Y.")
    parts = (first_offset_m, spacing_m, sample_interval_s)
    stated = zip(*(one_each(part, len(arrays), "array") for part in parts), strict=True)
    return [as_dataset(a, Geometry(*s), depth_shift_m) for a, s in zip(arrays, stated, strict=True)]


def only_array(arrays: Sequence[xr.Dataset]) -> xr.Dataset:
    if len(arrays) > 1:
        raise InputError(
            f"{arrays[0].attrs['source']} holds {len(arrays)} arrays or passes, and only one can "
            "be opened here. Choose it with --channels (channels= in Python), by its number in "
            "'tianiso info', or read them all with read_waveforms."
        )
    return arrays[0]
