"""The xarray engine. xarray imports this module to list engines, so the reader loads later."""

from collections.abc import Iterable
from typing import Any

import xarray as xr
from xarray.backends import BackendEntrypoint

from .._engines import file_suffix


class DlisEngine(BackendEntrypoint):
    description = "Open one sonic array of a DLIS file lazily, with tianiso"

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        channels: str | None = None,
        first_offset_m: float | None = None,
        spacing_m: float | None = None,
        sample_interval_s: float | None = None,
        depth_unit: str | None = None,
        depth_shift_m: float = 0.0,
    ) -> xr.Dataset:
        from ._read import only_array, read_waveforms

        arrays = read_waveforms(
            filename_or_obj,
            channels=channels or (),
            first_offset_m=first_offset_m,
            spacing_m=spacing_m,
            sample_interval_s=sample_interval_s,
            depth_unit=depth_unit,
            depth_shift_m=depth_shift_m,
        )
        whole = only_array(arrays)
        dataset = whole.drop_vars(drop_variables or [], errors="ignore")
        dataset.set_close(whole.close)
        return dataset

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        return file_suffix(filename_or_obj) == ".dlis"
