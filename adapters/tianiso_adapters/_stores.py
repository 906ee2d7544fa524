"""Volumes as one Zarr store or NetCDF file, laid out by xarray."""

import importlib.util
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array

from ._files import can_resume, journal
from ._parts import Place, checksum, store, workplace

#: The package that each format needs, and the ending of its name.
STORES = {"zarr": ("zarr", ".zarr"), "netcdf": ("netCDF4", ".nc")}


def require(package: str, purpose: str) -> None:
    if importlib.util.find_spec(package) is None:
        raise InputError(
            f"{purpose} needs the package {package}: pip install 'tianiso-plugin[all]'."
        )


@dataclass(frozen=True, eq=False)
class _Target:
    array: Any

    def write(self, place: Place, block: Array) -> int:
        self.array[place] = block
        return checksum(np.nan_to_num(block))

    def check(self, place: Place) -> int:
        try:
            return checksum(np.nan_to_num(self.array[place]))
        except (RuntimeError, ValueError):  # The chunk is cut short, and does not unpack.
            return -1


def _portable(dataset: xr.Dataset) -> xr.Dataset:
    """In even chunks, as Zarr needs, and without the lazy coordinates that only repeat inputs."""
    dataset = dataset.drop_vars([name for name, c in dataset.coords.items() if c.chunks])
    chunks = {dim: max(sizes) for dim, sizes in dataset.chunksizes.items()}
    return dataset.assign({name: v.variable.chunk(chunks) for name, v in dataset.items()})


def store_zarr(dataset: xr.Dataset, path: Path) -> None:
    """Write `path`, in a folder from `staged`. Each part is a chunk."""
    import zarr

    dataset = _portable(dataset)
    volumes = [volume.data for volume in dataset.data_vars.values()]
    folder = workplace(journal(path.parent), volumes, dataset.nbytes)
    partial = folder / f"{path.name}.partial"
    if not (can_resume(path.parent) and partial.exists()):
        # Zarr warns that consolidated metadata, which xarray looks for, are not yet standard.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            dataset.to_zarr(partial, mode="w", compute=False)
    group: Any = zarr.open_group(partial, mode="r+")
    store(volumes, [_Target(group[name]) for name in dataset.data_vars], folder)


def store_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """The same. HDF5 takes one writer at a time, and does not survive a kill: it cannot resume."""
    dataset = _portable(dataset)
    volumes = [volume.data for volume in dataset.data_vars.values()]
    partial = workplace(journal(path.parent), volumes, dataset.nbytes) / f"{path.name}.partial"
    dataset.to_netcdf(partial, engine="netcdf4")
    partial.replace(path)
