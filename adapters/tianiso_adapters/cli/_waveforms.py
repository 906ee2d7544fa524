"""Flags to array-sonic waveforms."""

from collections.abc import Sequence
from pathlib import Path
from types import SimpleNamespace as Flags
from typing import Any

import xarray as xr

import tianiso_plugin as tianiso

from ..waveforms._read import one_each


def read_arrays(paths: Sequence[Path], flags: Flags) -> list[xr.Dataset]:
    """Every file's arrays. Geometry that is repeated is by file, or by array if there is one."""
    geometry: dict[str, Any] = {
        "first_offset_m": flags.first_offset_m or None,
        "spacing_m": flags.spacing_m or None,
        "sample_interval_s": [value / 1e6 for value in flags.sample_us or []] or None,
    }
    by_file = {
        name: one_each(values, len(paths), "file") if len(paths) > 1 else [values]
        for name, values in geometry.items()
    }
    return [
        array
        for k, path in enumerate(paths)
        for array in tianiso.read_waveforms(
            path,
            channels=flags.channels or (),
            depth_unit=flags.waveform_depth_unit,
            depth_shift_m=flags.depth_shift_m or 0.0,
            receivers=flags.receivers,
            depth_byte=flags.depth_byte,
            **{name: values[k] for name, values in by_file.items()},
        )
    ]
