"""`dataset.tianiso`: every registered operator as a method, the writers and converters."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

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

    def to_segy(
        self, path: str | os.PathLike[str], *, overwrite: bool = False, resume: bool = False
    ) -> list[Path]:
        """Write seismic variables as SEG-Y, in one pass over the data, and return the files.

        A `path` that ends in .sgy or .segy takes a dataset of one variable. Any other is a
        folder, which gets `<variable>.sgy` for each. `resume` completes a write of the same
        dataset that was cut short.
        """
        write = adapter("to_segy")
        written: list[Path] = write(self._seismic(), path, overwrite=overwrite, resume=resume)
        return written

    def to_las(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write logs as LAS: the headers and curves that were read, and then the new curves."""
        written: Path = adapter("to_las")(self._dataset, path, overwrite=overwrite)
        return written

    def to_segysak(self) -> xr.Dataset:
        """The volumes, lazily, as SEGY-SAK opens a file, and ready for its `seisio.to_segy`.

        `samples` is in ms, `amplitude` is named `data`, and what is missing is zero. `cdp_x` and
        `cdp_y` are header words, until `segysak.scale_coords()` is called.
        """
        converted: xr.Dataset = adapter("to_segysak")(self._seismic())
        return converted

    def to_mdio(self) -> xr.Dataset:
        """The volumes, lazily, as MDIO opens a store, and ready for `mdio.to_mdio`.

        They have `inline`, `crossline` and `time` in ms. What came from MDIO gets back the time
        axis that it had, with its delay in `headers`.
        """
        converted: xr.Dataset = adapter("to_mdio")(self._seismic())
        return converted

    def to_lasio(self) -> Any:
        """The logs as a `lasio.LASFile`, with the curves and units that `to_las` writes."""
        return adapter("to_lasio")(self._dataset)

    def to_welly(self) -> Any:
        """The logs as a `welly.Well`, with the curves and units that `to_las` writes."""
        return adapter("to_welly")(self._dataset)

    def to_pandas(self) -> Any:
        """The logs as a DataFrame indexed by `md`, with each column's unit in `attrs["units"]`."""
        return adapter("to_pandas")(self._dataset)

    def _seismic(self) -> xr.Dataset:
        converted: xr.Dataset = adapter("as_seismic")(self._dataset)
        return converted
