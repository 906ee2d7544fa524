"""The commands that serve every subject, and the one for logs."""

from pathlib import Path
from typing import Annotated

import typer

from . import _flags as f

_CURVES = "New curves"


def demo(output: f.Output = Path("demo")) -> None:
    """Model a small field, and run the whole chain on its files: from core to AVO volumes."""


def info(
    file: Annotated[Path, typer.Argument(help="A SEG-Y, LAS or DLIS file, or a table.")],
) -> None:
    """Print what a file holds, and the header bytes that look right."""


def operators(
    name: Annotated[str | None, typer.Argument(help="One operator, to show in full.")] = None,
) -> None:
    """List the registered operators."""


def run(
    name: Annotated[str, typer.Argument(help="The operator: see 'tianiso operators'.")],
    arguments: Annotated[
        list[str],
        typer.Argument(help="Its input files in order, then NAME=VALUE for any other argument."),
    ],
) -> None:
    """Apply any registered operator to files, and write its result."""


def logs(
    well: Annotated[Path, typer.Argument(help="The LAS file.")],
    window_m: Annotated[
        float | None, f.flag("The window of average Vp/Vs: 50 m by default.", _CURVES)
    ] = None,
    tops: Annotated[Path | None, f.flag("Tops between which to average Vp/Vs.", _CURVES)] = None,
    trend_slope: Annotated[float, f.flag("c in the trend Vp = c Vs + d.", _CURVES)] = 1.16,
    trend_intercept_m_s: Annotated[float, f.flag("d in that trend.", _CURVES)] = 1360.0,
) -> None:
    """Add Vp/Vs and its average, moduli, impedances, two-way time and contrasts to a LAS."""
