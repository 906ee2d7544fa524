"""Operators and adapters, found through entry points: ours exactly as anyone else's."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any, ParamSpec

import numpy as np
import xarray as xr

from ._errors import InputError, label, warn

VERSION = metadata.version("tianiso-plugin")

_P = ParamSpec("_P")


@dataclass(frozen=True)
class Description:
    """What the listing, `tianiso run` and the reference say of an operator.

    `inputs` maps each argument that takes a Dataset to the kind of file that holds one:
    "seismic", "logs", or the name of a reader without its `read_`, such as "checkshots".
    """

    summary: str
    inputs: Mapping[str, str] = field(default_factory=dict)
    outputs: tuple[str, ...] = ()


def operator(
    description: Description,
) -> Callable[[Callable[_P, xr.Dataset]], Callable[_P, xr.Dataset]]:
    """Attach a description to a function, and record each call in its result's history.

    The function gets its seismic and logs in our layout, whichever library they came from.
    """

    def decorate(function: Callable[_P, xr.Dataset]) -> Callable[_P, xr.Dataset]:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def recorded(*args: _P.args, **kwargs: _P.kwargs) -> xr.Dataset:
            call = signature.bind(*args, **kwargs)
            for name, value in call.arguments.items():
                call.arguments[name] = _converted(value, description.inputs.get(name))
            result = function(*call.args, **call.kwargs)
            call.apply_defaults()
            return result.assign_attrs(history=_history(function.__name__, call.arguments))

        recorded.description = description  # type: ignore[attr-defined]
        return recorded

    return decorate


def _converted(value: Any, kind: str | None) -> Any:
    """An argument, with the objects of other libraries as our datasets."""
    if isinstance(value, xr.Dataset):
        return adapter("as_seismic")(value)
    if kind and type(value) in (tuple, list):
        return type(value)(_converted(item, kind) for item in value)
    return adapter("as_logs")(value) if kind == "logs" and value is not None else value


def _history(name: str, arguments: Mapping[str, object]) -> str:
    """The lines of every input's history, and then this call."""
    lines: list[str] = []

    def show(value: object) -> str:
        if isinstance(value, xr.Dataset | xr.DataArray):
            lines.extend(str(value.attrs.get("history", "")).splitlines())
            return f"<{label(value, 'dataset')}>"
        if isinstance(value, tuple | list):
            return f"({', '.join(map(show, value))})"
        return " ".join(repr(value.item() if isinstance(value, np.generic) else value).split())

    shown = ", ".join(f"{key}={show(v)}" for key, v in arguments.items() if v is not None)
    return "\n".join([*dict.fromkeys(lines), f"tianiso {VERSION}: {name}({shown})"])


@dataclass(frozen=True)
class Operator:
    """A registered operator. `function` records its calls in the history."""

    name: str
    function: Callable[..., xr.Dataset]
    description: Description
    package: str


class _LoadError(InputError):
    """An operator that is registered but cannot be imported."""


def _package(point: metadata.EntryPoint) -> str:
    return point.dist.name if point.dist else point.module


def operator_names() -> list[str]:
    """The registered names, found without importing any operator."""
    return sorted(metadata.entry_points(group="tianiso.operators").names)


def get_operator(name: str) -> Operator:
    """The operator registered as `name`."""
    points = list(metadata.entry_points(group="tianiso.operators", name=name))
    if not points:
        raise InputError(f"There is no operator {name!r}. There are {', '.join(operator_names())}.")
    if len(points) > 1:
        raise InputError(
            f"Two operators are named {name!r}, from {' and '.join(map(_package, points))}. "
            "Uninstall one of those packages."
        )
    package = _package(points[0])
    try:
        function = points[0].load()
        if not isinstance(getattr(function, "description", None), Description):
            summary = (inspect.getdoc(function) or name).splitlines()[0]
            function = operator(Description(summary))(function)
    except (Exception, SystemExit) as error:  # Another package's import may fail in any way.
        raise _LoadError(
            f"The operator {name!r} of {package} failed to load: {type(error).__name__}: {error}"
        ) from error
    return Operator(name, function, function.description, package)


def list_operators() -> list[Operator]:
    """Every registered operator. One that fails to load is left out, with a warning."""
    found = []
    for name in operator_names():
        try:
            found.append(get_operator(name))
        except _LoadError as error:
            warn(str(error))
    return found


@functools.cache
def adapter(name: str) -> Callable[..., Any]:
    """The reader, writer or converter registered as `name` in the group `tianiso.adapters`."""
    function: Callable[..., Any] = metadata.entry_points(group="tianiso.adapters")[name].load()
    return function
