"""The command that puts attributes inside another program."""

from pathlib import Path
from typing import Annotated

import typer

from ._flags import OUT, flag
from ._seismic import Calibrated, Isotropic, Scale, VpVs

_STACKS, _AVO = "Stacks", "Inversion"


def opendtect(
    gathers: Annotated[
        list[Path] | None,
        typer.Argument(
            help="PP partial stacks to calibrate on, as SEG-Y. With none, the form calibrates.",
            metavar="STACKS",
        ),
    ] = None,
    stack_angles_deg: Annotated[
        str | None,
        flag("Each PP stack's angle or range, as 10,20,30 or 5:15,15:25.", _STACKS, metavar="A,B"),
    ] = None,
    ps_stack: Annotated[
        list[Path] | None, flag("A PS partial stack, in PP time. Repeat for each.", _STACKS)
    ] = None,
    ps_stack_angles_deg: Annotated[
        str | None,
        flag("Each PS stack's P-wave angle: as for PP by default.", _STACKS, metavar="A,B"),
    ] = None,
    attributes: Annotated[
        str | None,
        flag("The outputs to offer, as dpoisson,dpoisson_sd: all by default.", OUT, metavar="A,B"),
    ] = None,
    calibrated: Calibrated = False,
    scale: Scale = None,
    signal_to_noise: Annotated[
        float | None, flag("RMS signal over one stack's noise: measured by default.", _AVO)
    ] = None,
    max_warp_ms: Annotated[
        float | None, flag("How far the data may move PS to meet PP: 0 by default.", _AVO)
    ] = None,
    vpvs: VpVs = None,
    isotropic: Isotropic = False,
    no_report: Annotated[bool, typer.Option("--no-report", hidden=True)] = False,
    # A launcher passes these: its own name, and the form that OpendTect gave it.
    serve: Annotated[str | None, typer.Option(hidden=True)] = None,
    form: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Write scripts that give OpendTect's External Attribute plugin the AVO attributes."""
