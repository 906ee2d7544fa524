"""The command line. The work of a command is imported only when it runs."""

import importlib
import inspect
import sys
import warnings
from collections.abc import Callable
from types import SimpleNamespace
from typing import Annotated, Any

import typer

from .usage import COMMANDS, all_flags

app = typer.Typer(
    help="AVO attribute volumes and log curves, with error bars, from SEG-Y and LAS.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tianiso {version('tianiso-plugin')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def _execute(command: str, flags: dict[str, Any]) -> None:
    """Run a command. Its warnings are printed once each, and bad input exits with status 2."""
    from tianiso_plugin import InputError, InputWarning

    said: list[str] = []

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if str(message) not in said:
            print(f"Warning: {message}", file=sys.stderr)
            said.append(str(message))

    module = importlib.import_module(f"._{command}", __package__)
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            module.run(SimpleNamespace(**flags, warnings=said))
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            raise typer.Exit(2) from error


def _add(usage: Callable[..., None]) -> None:
    parameters = all_flags(usage)

    def command(**flags: Any) -> None:
        _execute(usage.__name__, flags)

    command.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
    command.__annotations__ = {name: found.annotation for name, found in parameters.items()}
    app.command(usage.__name__, help=usage.__doc__)(command)


for _usage in COMMANDS:
    _add(_usage)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A file's text may hold letters that the terminal's code page lacks.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    app(arguments, prog_name="tianiso")
