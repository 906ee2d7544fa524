"""Opening inputs, and writing outputs whole or not at all."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import locket
import xarray as xr

from tianiso_plugin import InputError

PathLike = str | os.PathLike[str]

#: The ending of the file that says that a part of a volume is written.
RECEIPT = ".done"

_HIDDEN = ".tianiso-partial-"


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
        if target.is_dir() and target.suffix != ".zarr":
            raise InputError(f"{target} is a folder, and cannot be replaced by a file.")
        if target.exists() and not overwrite:
            raise InputError(
                f"{target} exists. To replace it, use --overwrite (overwrite=True in Python)."
            )
        if blocked := [folder for folder in target.parents if folder.is_file()]:
            raise InputError(f"{blocked[0]} is a file, and cannot hold {target.name}.")


def journal(stage: Path) -> Path:
    """Where unfinished volumes are kept, with their receipts, for a folder from `staged`."""
    return stage.parent / "parts"


def can_resume(stage: Path) -> bool:
    return any(journal(stage).glob(f"*/*{RECEIPT}"))


def _scratch(folder: Path, name: str) -> Path:
    """The hidden folder for a result: the same from run to run, and on the result's disk."""
    homes = [path for path in (folder.resolve(), *folder.resolve().parents) if path.exists()]
    paths = [
        home / (_HIDDEN + hashlib.sha256(bytes(rest / name)).hexdigest()[:12])
        for home in homes
        for rest in [folder.resolve().relative_to(home)]
    ]
    return next((path for path in paths if path.exists()), paths[0])


@contextmanager
def _alone(scratch: Path, folder: Path) -> Iterator[None]:
    """Hold a lock that ends with this process, however that ends."""
    lock = locket.lock_file(str(scratch / "lock"), timeout=0)
    try:
        lock.acquire()
    except locket.LockError:
        raise InputError(f"Another run is writing in {folder}. Wait for it, or stop it.") from None
    except OSError:  # Some clusters' file systems have no locks.
        lock = None
    try:
        yield
    finally:
        if lock:
            lock.release()


@contextmanager
def staged(
    folder: Path,
    names: Sequence[str],
    inputs: Sequence[PathLike],
    overwrite: bool,
    resume: bool = False,
) -> Iterator[Path]:
    """Yield a hidden folder in which to write `names`. They reach `folder` only on success.

    A new folder appears in one step. In one that exists the files appear in the order given. If
    the work is cut short after parts of volumes are written, those are kept, to `resume` from.
    Such a volume is left in the `journal`, beside its receipts, as `<name>.partial`.
    """
    check_writable([folder / name for name in names], inputs, overwrite)
    scratch = _scratch(folder, names[-1])
    scratch.mkdir(exist_ok=True)
    stage, keep = scratch / "files", True
    try:
        with _alone(scratch, folder):
            if can_resume(stage) and not (resume or overwrite):
                raise InputError(
                    f"An unfinished run for {folder} is kept in {scratch}. Complete it with "
                    "--resume, or start again with --overwrite (resume=True or overwrite=True)."
                )
            resumed = resume and can_resume(stage)
            for path in [stage] if resumed else [stage, journal(stage)]:
                remove(path)
            stage.mkdir()
            try:
                yield stage
                _publish(stage, folder, names)
            except BaseException as error:
                keep = can_resume(stage) and (resumed or not isinstance(error, InputError))
                is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
                # Inside a command's own stage, it is for that to say what is kept.
                if is_full and not folder.parent.name.startswith(_HIDDEN):
                    way = "run again with --resume" if keep else "run again"
                    raise OSError(f"The disk of {folder} is full. Make room, and {way}.") from error
                raise
            keep = False
    finally:
        if not keep:
            shutil.rmtree(scratch, ignore_errors=True)


def remove(path: Path) -> None:
    with suppress(FileNotFoundError):
        shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()


def _publish(stage: Path, folder: Path, names: Sequence[str]) -> None:
    for name in names:
        if not (stage / name).exists():
            receipt = next(journal(stage).glob(f"*/*{RECEIPT}"))
            receipt.with_name(f"{name}.partial").replace(stage / name)
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        stage.rename(folder)
        return
    # The last file vouches for the others, so the old one must not outlast any of them.
    if len(names) > 1:
        remove(folder / names[-1])
    for name in names:
        if (folder / name).is_dir():
            remove(folder / name)
        (stage / name).replace(folder / name)
