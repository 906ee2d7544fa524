"""`tianiso run`: any operator, with its arguments bound by its signature and description."""

import inspect
import re
import typing
from collections.abc import Sequence
from pathlib import Path
from types import NoneType, UnionType
from types import SimpleNamespace as Flags
from typing import Any

import xarray as xr

from tianiso_plugin import InputError, Operator, get_operator

from .._files import existing_file
from .._text import is_las
from ..segy._write import seismic_variables
from ..tables._write import write_csv
from ._inputs import read
from ._operators import usage
from ._results import results

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def run(flags: Flags) -> None:
    operator = get_operator(flags.name)
    call, flags.files = _bind(operator, flags)
    result = operator.function(*call.args, **call.kwargs)
    volumes = [] if "md" in result.dims else seismic_variables(result)
    tables = {} if volumes or "md" in result.dims else _tables(result)
    files = [f"{name}.sgy" for name in volumes] or list(tables) or ["well.las"]
    with results(flags, f"{operator.name}: {operator.description.summary}", files) as made:
        if volumes:
            made.write_volumes(result[volumes], "segy")
        elif "md" in result.dims:
            result.tianiso.to_las(made.folder / files[0])
        for file, part in tables.items():
            table = (part if part.dims else part.expand_dims("row")).to_dataframe()
            columns = {str(name): column for name, column in table.reset_index().items()}
            write_csv(made.folder / file, columns)
        made.figures |= {k: v for k, v in result.attrs.items() if isinstance(v, int | float)}
        made.figures |= {"operator": operator.name, "history": result.attrs["history"]}
        if not flags.no_report:
            from ..report._any import any_sections

            made.sections += any_sections(result)


def _tables(result: xr.Dataset) -> dict[str, xr.Dataset]:
    """A table for each shape that no other holds, so that unrelated rows are not multiplied."""
    shapes = list(dict.fromkeys(frozenset(v.dims) for v in result.values())) or [frozenset()]
    widest = [dims for dims in shapes if not any(dims < other for other in shapes)]
    names = ["result.csv", *(f"result_{k + 2}.csv" for k in range(len(widest) - 1))]
    parts = (result.drop_dims(set(result.dims) - dims) for dims in widest)
    return dict(zip(names, parts, strict=True))


def _bind(operator: Operator, flags: Flags) -> tuple[inspect.BoundArguments, list[Path]]:
    signature = inspect.signature(operator.function)
    try:
        hints = typing.get_type_hints(operator.function)
    except NameError:  # A type that is imported only for type checkers.
        hints = {}
    parameters = list(signature.parameters.values())
    paths: list[Path] = []

    def convert(parameter: inspect.Parameter, text: str) -> Any:
        kind, hint = operator.description.inputs.get(parameter.name), hints.get(parameter.name)
        if kind or parameter is parameters[0] or xr.Dataset in (hint, *typing.get_args(hint)):
            paths.append(path := existing_file(text))
            return read(kind or ("logs" if is_las(path) else "seismic"), path, flags)
        try:
            return _value(text, hint or type(parameter.default))
        except (ValueError, KeyError):
            raise InputError(f"{text!r} is not a value that {parameter.name} takes.") from None

    named = [t for t in flags.arguments if re.match(r"\w+=", t) and not Path(t).is_file()]
    keywords = dict(text.split("=", 1) for text in named)
    try:
        call = signature.bind(*(t for t in flags.arguments if t not in named), **keywords)
    except TypeError as error:
        raise InputError(f"The arguments do not fit {usage(operator)}: {error}.") from None
    for name, texts in call.arguments.items():
        parameter = signature.parameters[name]
        if isinstance(texts, tuple):
            call.arguments[name] = tuple(convert(parameter, text) for text in texts)
        elif isinstance(texts, dict):
            call.arguments[name] = {key: convert(parameter, text) for key, text in texts.items()}
        else:
            call.arguments[name] = convert(parameter, texts)
    return call, paths


def _value(text: str, hint: Any) -> Any:
    """Text as the type that an argument is annotated with, or else as whatever it looks like."""
    origin, inner = typing.get_origin(hint), typing.get_args(hint)
    if origin in (UnionType, typing.Union):
        return _value(text, next(option for option in inner if option is not NoneType))
    if origin in (tuple, list, Sequence):
        values = [_value(part, inner[0]) for part in re.split("[,:]", text)]
        if origin is tuple and ... not in inner and len(values) != len(inner):
            raise ValueError(text)
        return values if origin is list else tuple(values)
    if origin is typing.Literal:
        return {str(option): option for option in inner}[text]
    if hint is bool:
        return _TRUTH[text.lower()]
    if hint in (int, float, str):
        return hint(text)
    for guess in (int, float):
        try:
            return guess(text)
        except ValueError:
            continue
    return text
