"""The one error and the one warning that bad or doubtful input gives."""

import warnings
from pathlib import Path

import xarray as xr


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the cause and the way out."""


class InputWarning(UserWarning):
    """A doubt about the input, or an assumption that was made in its place."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def label(dataset: xr.Dataset | xr.DataArray, otherwise: str) -> str:
    """What a message calls a dataset: the name of its file, if it came from one."""
    source = dataset.attrs.get("source")
    return Path(source).name if source else otherwise
