"""The command for logs of anisotropy."""

from pathlib import Path
from typing import Annotated

import typer

from . import _flags as f

_SOURCES, _BACKUS = "Sources of anisotropy", "Backus average"


def thomsen(
    well: Annotated[
        Path, typer.Argument(help="Sonic, shear and density logs, with c66, gamma ray or both.")
    ],
    stiffness: Annotated[
        list[Path] | None,
        f.flag("A stiffness.csv of core or cross-well results. Repeat for each.", _SOURCES),
    ] = None,
    closure: Annotated[
        str,
        f.flag(
            "What gives epsilon and delta from gamma: proportional, annie or modified-annie.",
            _SOURCES,
            metavar="NAME",
        ),
    ] = "proportional",
    gr_limits_api: Annotated[
        str | None,
        f.flag("The gamma ray of clean rock and of shale.", _SOURCES, metavar="CLEAN:SHALE"),
    ] = None,
    frequency_hz: Annotated[
        float | None, f.flag("The dominant frequency of the seismic: 30 by default.", _BACKUS)
    ] = None,
    window_m: Annotated[
        float | None, f.flag("The window, in place of a frequency.", _BACKUS)
    ] = None,
    backus_only: Annotated[
        bool,
        f.flag("Average the logs as they are, and estimate nothing.", _BACKUS, "--backus-only"),
    ] = False,
    deviation: Annotated[Path | None, f.flag("The deviation survey.", f.WELL)] = None,
    table_depth_unit: Annotated[
        str | None, f.flag("Unit of depth in that survey.", f.WELL, metavar="m|ft")
    ] = None,
) -> None:
    """Add Thomsen's parameters, the five stiffnesses and their Backus average to a LAS."""
