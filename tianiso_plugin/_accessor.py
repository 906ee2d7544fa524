"""`dataset.tianiso`: every registered operator as a method, and the writers."""

import functools
import os
from collections.abc import Callable
from pathlib import Path

import xarray as xr

from ._registry import adapter, get_operator, operator_names


@xr.register_dataset_accessor("tianiso")  # type: ignore[no-untyped-call]
class Accessor:
    """`dataset.tianiso.<name>(...)` calls the operator `name` on this dataset."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self._dataset = dataset

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *operator_names()]

    def __getattr__(self, name: str) -> Callable[..., xr.Dataset]:
        if name.startswith("_") or name not in operator_names():
            raise AttributeError(
                f"There is no operator {name!r}. There are {', '.join(operator_names())}."
            )
        function = get_operator(name).function
        method = functools.partial(function, self._dataset)
        method.__doc__ = function.__doc__
        return method

    def to_segy(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> list[Path]:
        """Write seismic variables as SEG-Y, in one pass over the data, and return the files.

        A `path` that ends in .sgy or .segy takes a dataset of one variable. Any other is a
        folder, which gets `<variable>.sgy` for each.
        """
        written: list[Path] = adapter("to_segy")(self._dataset, path, overwrite=overwrite)
        return written

    def to_las(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write logs as LAS: the headers and curves that were read, and then the new curves."""
        written: Path = adapter("to_las")(self._dataset, path, overwrite=overwrite)
        return written
