"""Array-sonic records in SEG-Y: one trace for each receiver, record after record."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin._errors import warn

from .._units import FOOT
from ..segy._layout import scaled
from ..segy._read import read_traces
from ._array import Geometry, Stored
from ._dlis_arrays import unit_size

_RECORD, _NUMBER_IN_RECORD, _ELEVATION, _SOURCE_DEPTH, _SCALAR = 9, 13, 41, 49, 69


@dataclass(frozen=True)
class _Reader:
    traces: xr.DataArray
    receivers: int

    def __call__(self, rows: Array) -> Array:
        numbers = rows[:, None] * self.receivers + np.arange(self.receivers)
        return self.traces[numbers.ravel()].values.reshape(*numbers.shape, -1)


def _receivers(name: str, words: dict[int, Array], stated: int | None) -> int:
    """How many traces make a record: as stated, or as the first header word that shows it."""
    traces = words[_RECORD].size
    if stated is not None:
        if stated < 1 or traces % stated:
            raise InputError(f"{name}: its {traces} traces are not records of {stated} receivers.")
        return stated
    for byte, values in words.items():
        starts = np.diff(values) < 0 if byte == _NUMBER_IN_RECORD else np.diff(values) != 0
        lengths = np.unique(np.diff(np.r_[-1, np.flatnonzero(starts), traces - 1]))
        if lengths.size == 1 and 1 < lengths[0] < traces:
            return int(lengths[0])
    raise InputError(
        f"{name}: its headers do not divide the {traces} traces into records of one length. Give "
        "the number of traces in each with --receivers."
    )


def read_sonic_segy(
    path: Path,
    *,
    sample_interval_s: float | None,
    receivers: int | None,
    depth_byte: int | None,
    depth_unit: str | None,
) -> Stored:
    depth_bytes = (_ELEVATION, _SOURCE_DEPTH) if depth_byte is None else (depth_byte,)
    grouping = (_RECORD, _NUMBER_IN_RECORD, *depth_bytes)
    traces = read_traces(
        path, sample_interval_s=sample_interval_s, header_bytes={*grouping, _SCALAR}
    )
    words = {byte: traces[f"byte_{byte}"].values.astype(float) for byte in grouping}
    count = _receivers(path.name, words, receivers)

    depths = {byte: words[byte].reshape(-1, count) for byte in depth_bytes}
    moving = [b for b, v in depths.items() if np.ptp(v[:, 0]) or (len(v) == 1 and v.any())]
    if not moving:
        raise InputError(
            f"{path.name}: byte {' or '.join(map(str, depth_bytes))} of its trace headers holds no "
            "depth. Name the word that does with --depth-byte; 'tianiso info' lists those in use."
        )
    if depth_byte is None and moving[0] == _SOURCE_DEPTH:
        warn(
            f"{path.name}: the source's depth (byte 49) is taken as the record's. If the middle of "
            "the array is elsewhere, give the distance down to it with --depth-shift-m."
        )
    metres = FOOT if traces.attrs["length_unit"] == "ft" else 1.0
    if depth_unit is not None and not (metres := unit_size(depth_unit, "m") or 0):
        raise InputError(f"--waveform-depth-unit takes m, ft or '0.1 in', not {depth_unit!r}.")
    # An elevation is negative downwards, though many files hold a depth there.
    each = np.abs(scaled(words[moving[0]], traces[f"byte_{_SCALAR}"].values)) * metres

    interval = float(np.ptp(traces["time"].values)) / max(traces.sizes["time"] - 1, 1)
    if sample_interval_s is None:
        warn(
            f"{path.name}: the sample interval is read as {1e6 * interval:g} us. SEG-Y rounds it "
            "to whole microseconds, and 1 % in it is 9 % in c66: confirm it with --sample-us."
        )
    return Stored(
        path,
        "",
        each.reshape(-1, count).mean(-1),
        np.arange(1, count + 1),
        traces.sizes["time"],
        _Reader(traces["amplitude"], count),
        # Offsets are whole metres or feet in the headers, which is too coarse for an array.
        Geometry(sample_interval=interval),
    )
