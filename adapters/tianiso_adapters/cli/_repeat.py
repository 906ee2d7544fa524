"""A command's parameters as TOML: read in place of flags, and written with each result."""

import difflib
import inspect
import re
import sys
import tomllib
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import tomli_w

RUN_FILE = "run.toml"
FORMAT = 1

_MOST_BYTES = 2**20

#: Where a run is done and where it goes do not change its result.
_NOT_RECORDED = ("output", "overwrite", "scheduler", "resume")
_WANTED = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    Path: "a path in quotes",
}


class ParametersError(ValueError):
    """A file of parameters that cannot be used."""


@dataclass(frozen=True)
class Run:
    """A command and its flags as they were given. `source` is the TOML file, if there was one."""

    command: str
    flags: Mapping[str, Any]
    source: Path | None

    def toml(self, inputs: Sequence[Path]) -> bytes:
        """The file that repeats this run from any folder. `inputs` are the files that it reads."""
        from .._files import expanded, is_among

        def whole(text: str) -> Path | None:
            return expanded(text).absolute() if is_among(expanded(text), inputs) else None

        def recorded(value: Any) -> Any:
            if isinstance(value, list | tuple):
                return [recorded(item) for item in value]
            if isinstance(value, Path):
                return str(expanded(value).absolute())
            return _with_path(value, whole) if isinstance(value, str) else value

        table = {"format": FORMAT, "command": self.command, "version": version("tianiso-plugin")}
        for name, value in self.flags.items():
            if value is not None and name not in _NOT_RECORDED:
                table[name] = recorded(value)
        hint = f"# To repeat: tianiso {self.command} --parameters {RUN_FILE} -o DIR\n"
        return (hint + tomli_w.dumps(table)).encode(errors="replace")

    def kept(self, new: bytes) -> list[Path]:
        """The source is an input, never to be replaced, unless `new` would leave it as it is."""
        return [self.source] if self.source and self.source.read_bytes() != new else []


def _with_path(text: str, whole: Callable[[str], Path | None]) -> str:
    """Some flags take a word or a file, and `run` takes NAME=FILE. A file gets its whole path."""
    name, value = re.split(r"(?<=\w=)", text, maxsplit=1) if re.match(r"\w+=", text) else ("", "")
    try:
        if path := text and whole(text):
            return str(path)
        return f"{name}{path}" if (path := value and whole(value)) else text
    except OSError:  # Too long to be the name of a file.
        return text


def read_parameters(
    path: Path, command: str, flags: Mapping[str, inspect.Parameter]
) -> dict[str, Any]:
    """The checked values of a file. Its relative paths start from its own folder."""
    table = _table(path)
    if (found := table.pop("format", FORMAT)) != FORMAT:
        raise ParametersError(
            f"{path} is in format {found!r}, and this tianiso reads format {FORMAT}. Upgrade it."
        )
    if (found := table.pop("command", command)) != command:
        raise ParametersError(f"{path} is for 'tianiso {found}', not 'tianiso {command}'.")
    this = version("tianiso-plugin")
    if (found := table.pop("version", this)) != this:
        print(
            f"Warning: {path} was written by tianiso {found}. Results of {this} may differ.",
            file=sys.stderr,
        )
    values = {}
    for key, value in table.items():
        name = key.lstrip("-").replace("-", "_")
        if name not in flags:
            close = difflib.get_close_matches(name, flags, 1)
            advice = f"Is it {close[0]}?" if close else f"See 'tianiso {command} --help'."
            raise ParametersError(f"{path}: {command} has no parameter {key!r}. {advice}")
        if name in values:
            raise ParametersError(f"{path} gives {name} twice. Keep one.")
        values[name] = _value(value, flags[name], path)
    return values


def _table(path: Path) -> dict[str, Any]:
    from tianiso_plugin import InputError

    from .._files import existing_file
    from .._text import read_lines

    try:
        if existing_file(path).stat().st_size > _MOST_BYTES:
            raise InputError(f"{path} is over 1 MiB, and so is not a file of parameters.")
        text = "\n".join(read_lines(existing_file(path))[0])
        return tomllib.loads(text)
    except (InputError, OSError) as error:
        raise ParametersError(str(error)) from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        advice = " Put a path that has backslashes in 'single quotes'." if "\\" in text else ""
        raise ParametersError(f"{path} is not TOML: {error}.{advice}") from None


def _value(value: Any, flag: inspect.Parameter, file: Path) -> Any:
    """A value as its flag takes it. Left to itself, Typer would read 2.5 as 2, and 0 as false."""
    kind, about = typing.get_args(flag.annotation)
    if type(None) in typing.get_args(kind):
        kind = typing.get_args(kind)[0]
    folder = file.expanduser().absolute().parent

    def beside(text: str) -> Path | None:
        return folder / text if Path(text).suffix and (folder / text).is_file() else None

    def one(item: Any, kind: type) -> Any:
        if kind is Path and isinstance(item, str) and item:
            return str(Path.home() / item[2:] if item.startswith("~/") else folder / item)
        if kind is str and type(item) in (str, int, float):
            return _with_path(str(item), beside)
        if kind is str and type(item) is list:
            # at = [101, 203] is --at 101,203, and angles_deg = [5, 35] is --angles-deg 5:35.
            mark = ":" if ":" in (about.metavar or "") else ","
            return mark.join(one(part, str) for part in item)
        if type(item) is kind or (kind is float and type(item) is int):
            return item
        wanted = _WANTED.get(kind, "text in quotes")
        raise ParametersError(f"{file}: {flag.name} must be {wanted}, not {item!r}.")

    if typing.get_origin(kind) is list:
        items = value if isinstance(value, list) else [value]
        return [one(item, typing.get_args(kind)[0]) for item in items]
    return one(value, kind)
