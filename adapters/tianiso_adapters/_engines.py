"""The xarray engines. xarray imports this module to list engines, so the readers load later."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

import xarray as xr
from xarray.backends import BackendEntrypoint


def file_suffix(target: object) -> str:
    return Path(target).suffix.lower() if isinstance(target, str | os.PathLike) else ""


class SegyEngine(BackendEntrypoint):
    description = "Open SEG-Y gathers and stacks lazily, with tianiso"

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        iline_byte: int = 189,
        xline_byte: int = 193,
        offset_byte: int = 37,
        cdp_x_byte: int = 181,
        cdp_y_byte: int = 185,
        gather_axis: Literal["offset", "angle"] | None = None,
        sample_interval_s: float | None = None,
        sample_format: int | None = None,
        domain: Literal["time", "depth"] | None = None,
        length_unit: Literal["m", "ft"] | None = None,
    ) -> xr.Dataset:
        from .segy._read import read_segy

        dataset = read_segy(
            filename_or_obj,
            header_bytes={
                "iline": iline_byte,
                "xline": xline_byte,
                "offset": offset_byte,
                "cdp_x": cdp_x_byte,
                "cdp_y": cdp_y_byte,
            },
            gather_axis=gather_axis,
            sample_interval_s=sample_interval_s,
            sample_format=sample_format,
            domain=domain,
            length_unit=length_unit,
        )
        return dataset.drop_vars(drop_variables or [], errors="ignore")

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        return file_suffix(filename_or_obj) in (".sgy", ".segy", ".su")


class LasEngine(BackendEntrypoint):
    description = "Open LAS well logs, with tianiso"

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        curves: Mapping[str, str | None] | None = None,
        units: Mapping[str, str] | None = None,
        depth_unit: str | None = None,
    ) -> xr.Dataset:
        from .las._read import read_las

        dataset = read_las(filename_or_obj, curves=curves, units=units, depth_unit=depth_unit)
        return dataset.drop_vars(drop_variables or [], errors="ignore")

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        from ._text import is_las

        # Lidar files have the same extension.
        return file_suffix(filename_or_obj) == ".las" and is_las(Path(filename_or_obj))
