"""A command's folder of results: data files, report and summary, all there or none."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace as Flags
from typing import Any

import numpy as np
import xarray as xr

from tianiso_plugin import InputError, __version__

from .._files import can_resume, is_among, journal, remove, staged
from .._stores import STORES, require, store_netcdf, store_zarr
from ..report._page import Section, render
from ..segy._write import segy_files, store_segy
from ._cluster import progress, scheduler
from ._repeat import RUN_FILE

__all__ = ["Results", "input_files", "progress", "results", "volume_files"]

_SUMMARY, _REPORT = "summary.json", "report.html"
_NOT_PARAMETERS = ("output", "overwrite", "no_report", "warnings", "repeat", "resume", "scheduler")


@dataclass
class Results:
    """Write the data files in `folder`, and fill in the rest."""

    folder: Path
    figures: dict[str, Any] = field(default_factory=dict)
    sections: list[Section] = field(default_factory=list)

    def write_volumes(self, volumes: xr.Dataset, form: str) -> None:
        """Write lazy volumes as their `volume_files`, in a way that --resume can complete."""
        names = list(map(str, volumes))
        files = volume_files(names, form)
        with progress():
            if form == "segy":
                store_segy(volumes, dict(zip(names, files, strict=True)), self.folder)
            else:
                (store_zarr if form == "zarr" else store_netcdf)(volumes, self.folder / files[0])


def volume_files(names: Sequence[str], form: str) -> list[str]:
    if form == "segy":
        return segy_files(names)
    if form not in STORES:
        raise InputError(f"--volume-format must be segy, {' or '.join(STORES)}, not {form!r}.")
    package, ending = STORES[form]
    require(package, f"--volume-format {form}")
    return [f"volumes{ending}"]


def input_files(flags: Flags) -> dict[str, Any]:
    """The flags that hold a path, or a list of them."""
    return {
        name: value
        for name, value in vars(flags).items()
        if name != "output"
        and isinstance(value[0] if isinstance(value, list) and value else value, Path)
    }


def _plain(value: Any) -> Any:
    """A value as strict JSON has it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.10g}") if np.isfinite(value) else None
    return value if value is None or isinstance(value, bool | int | str) else str(value)


def _earlier_files(folder: Path) -> list[Path]:
    """The files of the result that is in a folder now."""
    try:
        listed = json.loads((folder / _SUMMARY).read_text(encoding="utf-8"))["files"]
        paths = (path for path in folder.iterdir() if path.name in listed)
        return [path for path in paths if path.is_file() or path.suffix == ".zarr"]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _check_unchanged(stage: Path, paths: Sequence[Path], parameters: Mapping[str, Any]) -> None:
    """Note what a run is made of, and refuse to resume one that was made of something else."""
    now = {f"--{name.replace('_', '-')}": value for name, value in _plain(parameters).items()}
    now["the version of tianiso"] = __version__
    for path in paths:
        for file in filter(Path.is_file, [path, *path.glob("*")]):
            now[str(file.resolve())] = [file.stat().st_size, file.stat().st_mtime_ns]
    note = journal(stage) / "run.json"
    if not (can_resume(stage) and note.exists()):
        note.parent.mkdir(exist_ok=True)
        note.write_text(json.dumps(now))
    elif (then := json.loads(note.read_text())) != now:
        changed = ", ".join(key for key in then | now if then.get(key) != now.get(key))
        raise InputError(
            f"The unfinished run cannot be resumed, since these have changed: {changed}. To start "
            "again, use --overwrite without --resume."
        )


@contextmanager
def results(flags: Flags, title: str, files: Sequence[str]) -> Iterator[Results]:
    """Stage the data `files`, add the report and the summary, and then move all into place."""
    inputs = input_files(flags)
    paths = [
        p for value in inputs.values() for p in (value if isinstance(value, list) else [value])
    ]
    repeat = flags.repeat.toml(paths)
    paths += flags.repeat.kept(repeat)
    names = [*files, RUN_FILE, *([] if flags.no_report else [_REPORT]), _SUMMARY]
    earlier = _earlier_files(flags.output)
    parameters = {
        name: value
        for name, value in vars(flags).items()
        if name not in (*inputs, *_NOT_PARAMETERS) and value is not None
    }
    resume, address = (vars(flags).get(name) for name in ("resume", "scheduler"))
    with staged(flags.output, names, paths, flags.overwrite, bool(resume)) as stage:
        _check_unchanged(stage, paths, parameters)
        with scheduler(address):
            yield (made := Results(stage))
        about = {"inputs": inputs, "parameters": parameters, "version": __version__}
        about = _plain(about | {"warnings": flags.warnings, "files": names})
        if not flags.no_report:
            (stage / _REPORT).write_text(render(title, made.sections, about), "utf-8", "replace")
        (stage / RUN_FILE).write_bytes(repeat)
        (stage / _SUMMARY).write_text(json.dumps(_plain(made.figures) | about, indent=2) + "\n")
    # What is left of the result that was replaced would pass for a part of this one.
    for path in earlier:
        if path.name not in names and not is_among(path, paths):
            remove(path)
    look = "" if flags.no_report else f" Open {flags.output / _REPORT}."
    print(f"Wrote {len(names)} files in {flags.output}.{look}")
