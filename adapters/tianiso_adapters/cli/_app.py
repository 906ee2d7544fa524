"""The command line. The work of a command is imported only when it runs."""

import atexit
import gc
import importlib
import inspect
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any

import typer

from ._repeat import ParametersError, Run, read_parameters
from .usage import COMMANDS, all_flags

app = typer.Typer(
    help="AVO attribute volumes and log curves, with error bars, from SEG-Y and LAS.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


_owns_process: list[bool] = []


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


def _execute(command: str, flags: dict[str, Any], parameters: Path | None) -> None:
    """Run a command. Its warnings are printed once each, and bad input exits with status 2."""
    from tianiso_plugin import InputError, InputWarning

    said: list[str] = []
    show_as_usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if issubclass(category, (DeprecationWarning, PendingDeprecationWarning, FutureWarning)):
            show_as_usual(message, category, *where)  # About a library, not about the data.
        elif str(message) not in said:
            print(f"Warning: {message}", file=sys.stderr)
            said.append(str(message))

    module = importlib.import_module(f"._{command}", __package__)
    if _owns_process:
        gc.freeze()
        gc.enable()
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            repeat = Run(command, flags, parameters)
            module.run(SimpleNamespace(**flags, warnings=said, repeat=repeat))
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            raise typer.Exit(2) from error


def _add(usage: Callable[..., None]) -> None:
    name, own = usage.__name__, all_flags(usage)

    def load(context: typer.Context, path: Path | None) -> Path | None:
        """A file's values stand in for the defaults, so the command line's win over them."""
        if path is not None:
            try:
                context.default_map = read_parameters(path, name, own)
            except ParametersError as error:
                print(f"Error: {error}", file=sys.stderr)
                raise typer.Exit(2) from error
        return path

    def command(parameters: Path | None, **flags: Any) -> None:
        _execute(name, flags, parameters)

    option = typer.Option(
        help="A TOML file of parameters, such as a result's run.toml. Flags win over it.",
        metavar="TOML",
        is_eager=True,
        callback=load,
    )
    parameters = own | {
        "parameters": inspect.Parameter(
            "parameters",
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[Path | None, option],
        )
    }
    command.__signature__ = inspect.Signature(list(parameters.values()))  # type: ignore[attr-defined]
    command.__annotations__ = {key: found.annotation for key, found in parameters.items()}
    app.command(name, help=usage.__doc__)(command)


for _usage in COMMANDS:
    _add(_usage)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A file's text may hold letters that the terminal's code page lacks.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    if arguments is None:
        # This process is ours. Its objects are nearly all imported code, and searching
        # them for garbage as they load, and again on leaving, would take half a second.
        _owns_process.append(True)
        gc.disable()
        gc.set_threshold(500_000)
        atexit.register(gc.freeze)
    app(arguments, prog_name="tianiso")
