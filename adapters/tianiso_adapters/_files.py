"""Opening inputs, and writing outputs whole or not at all."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import xarray as xr

from tianiso_plugin import InputError

PathLike = str | os.PathLike[str]


def expanded(path: PathLike) -> Path:
    """With ~ as the home folder. Path.expanduser would fail on a name such as ~old.las."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def existing_file(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A path to a file is needed, not a {type(path).__name__}.")
    file = expanded(path)
    # Path.exists would fail on a name that is too long.
    if not os.path.exists(file):  # noqa: PTH110
        raise InputError(f"{file} does not exist.")
    if not file.is_file():
        raise InputError(f"{file} is not a file.")
    if not file.stat().st_size:
        raise InputError(f"{file} is empty.")
    return file.absolute()


def source_files(dataset: xr.Dataset) -> list[str]:
    """The files that a dataset, or any of its variables, says it was read from."""
    notes = [dataset.attrs, dataset.encoding, *(v.encoding for v in dataset.variables.values())]
    return [str(note["source"]) for note in notes if "source" in note]


def is_among(path: Path, others: Iterable[PathLike]) -> bool:
    return path.exists() and any(Path(o).exists() and path.samefile(o) for o in others if o)


def check_writable(targets: Iterable[Path], inputs: Sequence[PathLike], overwrite: bool) -> None:
    for target in targets:
        if is_among(target, inputs):
            raise InputError(f"{target} is an input, and is never replaced. Write somewhere else.")
        if target.is_dir():
            raise InputError(f"{target} is a folder, and cannot be replaced by a file.")
        if target.exists() and not overwrite:
            raise InputError(
                f"{target} exists. To replace it, use --overwrite (overwrite=True in Python)."
            )
        if blocked := [folder for folder in target.parents if folder.is_file()]:
            raise InputError(f"{blocked[0]} is a file, and cannot hold {target.name}.")


@contextmanager
def staged(
    folder: Path, names: Sequence[str], inputs: Sequence[PathLike], overwrite: bool
) -> Iterator[Path]:
    """Yield a hidden folder in which to write `names`. They reach `folder` only on success.

    A new folder appears in one step. In one that exists the files appear in the order given.
    """
    check_writable([folder / name for name in names], inputs, overwrite)
    home = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    with tempfile.TemporaryDirectory(prefix=".tianiso-partial-", dir=home) as scratch:
        stage = Path(scratch) / "files"
        stage.mkdir()
        yield stage
        if folder.exists():
            for name in names:
                (stage / name).replace(folder / name)
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            stage.rename(folder)
