"""A command's folder of results: data files, report and summary, all there or none."""

import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace as Flags
from typing import Any

import numpy as np
from dask.diagnostics.progress import ProgressBar

from tianiso_plugin import __version__

from .._files import is_among, staged
from ..report._page import Section, render
from ._repeat import RUN_FILE

_SUMMARY, _REPORT = "summary.json", "report.html"
_NOT_PARAMETERS = ("output", "overwrite", "no_report", "warnings", "repeat")


@dataclass
class Results:
    """Write the data files in `folder`, and fill in the rest."""

    folder: Path
    figures: dict[str, Any] = field(default_factory=dict)
    sections: list[Section] = field(default_factory=list)


def input_files(flags: Flags) -> dict[str, Any]:
    """The flags that hold a path, or a list of them."""
    return {
        name: value
        for name, value in vars(flags).items()
        if name != "output"
        and isinstance(value[0] if isinstance(value, list) and value else value, Path)
    }


def progress() -> Any:
    """A bar for Dask's work, if it takes a while and a person is watching."""
    return ProgressBar(minimum=1.0, out=sys.stderr) if sys.stderr.isatty() else nullcontext()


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
        return [path for path in folder.iterdir() if path.name in listed and path.is_file()]
    except (OSError, ValueError, KeyError, TypeError):
        return []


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
    with staged(flags.output, names, paths, flags.overwrite) as stage:
        yield (made := Results(stage))
        parameters = {
            name: value
            for name, value in vars(flags).items()
            if name not in (*inputs, *_NOT_PARAMETERS) and value is not None
        }
        about = {"inputs": inputs, "parameters": parameters, "version": __version__}
        about = _plain(about | {"warnings": flags.warnings, "files": names})
        if not flags.no_report:
            (stage / _REPORT).write_text(render(title, made.sections, about), "utf-8", "replace")
        (stage / RUN_FILE).write_bytes(repeat)
        (stage / _SUMMARY).write_text(json.dumps(_plain(made.figures) | about, indent=2) + "\n")
    # What is left of the result that was replaced would pass for a part of this one.
    for path in earlier:
        if path.name not in names and not is_among(path, paths):
            path.unlink()
    look = "" if flags.no_report else f" Open {flags.output / _REPORT}."
    print(f"Wrote {len(names)} files in {flags.output}.{look}")
