"""The commands for surface seismic."""

from pathlib import Path
from typing import Annotated

import typer

from . import _flags as f

_AVO = "Inversion"


def avo(
    gathers: Annotated[
        list[Path], typer.Argument(help="Flat PP gathers, or several partial stacks, as SEG-Y.")
    ],
    attributes: Annotated[
        str | None,
        f.flag(
            "The volumes to write, as dpoisson,dpoisson_sd: all by default.", f.OUT, metavar="A,B"
        ),
    ] = None,
    angles_deg: Annotated[
        str | None, f.flag("The angles to use: 0:40 by default.", _AVO, metavar="FROM:TO")
    ] = None,
    stack_angles_deg: Annotated[
        str | None,
        f.flag(
            "Each partial stack's angle or range, as 10,20,30 or 5:15,15:25.", _AVO, metavar="A,B"
        ),
    ] = None,
    calibrated: Annotated[
        bool,
        f.flag(
            "Amplitudes are reflection coefficients, zero-phase and on time.", _AVO, "--calibrated"
        ),
    ] = False,
    scale: Annotated[
        float | None,
        f.flag(
            "The amplitude of a unit reflection coefficient; negative to reverse polarity.", _AVO
        ),
    ] = None,
    signal_to_noise: Annotated[
        float | None, f.flag("RMS signal over one trace's noise: measured by default.", _AVO)
    ] = None,
    well: Annotated[Path | None, f.flag("The well's logs, as LAS.", f.WELL)] = None,
    at: Annotated[
        str | None,
        f.flag(
            "Where the logged interval is; one CDP on a 2-D line.", f.WELL, metavar="INLINE,XLINE"
        ),
    ] = None,
    velocity: Annotated[
        Path | None, f.flag("A table or SEG-Y volume of velocities, for the angles.", f.BACKGROUND)
    ] = None,
    vp_m_s: Annotated[float | None, f.flag("One P speed, for the angles.", f.BACKGROUND)] = None,
    vpvs: Annotated[
        float | None, f.flag("One Vp/Vs, in place of the well's.", f.BACKGROUND)
    ] = None,
) -> None:
    """Invert PP gathers to volumes of elastic contrasts and their standard deviations."""
