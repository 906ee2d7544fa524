"""The flags that commands share, so that each is spelt and explained once."""

from pathlib import Path
from typing import Annotated, Any

import typer


def flag(text: str, panel: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, metavar=metavar)


OUT, WELL, LOGS, SEGY = "Output", "Well", "Reading logs", "Reading SEG-Y"

Output = Annotated[Path, flag("The folder to write in.", OUT, "--output", "-o", metavar="DIR")]
Overwrite = Annotated[bool, flag("Replace an existing result.", OUT, "--overwrite")]
NoReport = Annotated[bool, flag("Do not write report.html.", OUT, "--no-report")]

Checkshots = Annotated[Path | None, flag("Checkshots: a table, or a LAS with a time curve.", WELL)]
Deviation = Annotated[Path | None, flag("The deviation survey.", WELL)]
Kb = Annotated[float | None, flag("Elevation of the logs' depth reference above sea level.", WELL)]
Datum = Annotated[float | None, flag("Elevation of the seismic datum above sea level.", WELL)]
Replacement = Annotated[
    float | None, flag("Speed above the sonic log, for a well with no checkshots.", WELL)
]
CheckshotDepth = Annotated[
    str | None, flag("What the checkshots' depths are.", WELL, metavar="md|tvd|tvdss")
]
CheckshotTime = Annotated[
    str | None, flag("What the checkshots' times are.", WELL, metavar="twt|owt")
]
TableDepthUnit = Annotated[
    str | None, flag("Unit of depth in checkshots, deviation and tops.", WELL, metavar="m|ft")
]

Curve = Annotated[
    list[str] | None,
    flag("The curve to read a log from, as vp=DTCO; vs= reads none.", LOGS, metavar="LOG=CURVE"),
]
Unit = Annotated[
    list[str] | None, flag("The true unit of a curve, as DT=us/ft.", LOGS, metavar="CURVE=UNIT")
]
DepthUnit = Annotated[str | None, flag("The true unit of the logs' depth.", LOGS, metavar="m|ft")]

IlineByte = Annotated[int, flag("Header byte of the inline number.", SEGY)]
XlineByte = Annotated[int, flag("Header byte of the crossline number.", SEGY)]
OffsetByte = Annotated[int, flag("Header byte of the offset or angle.", SEGY)]
GatherAxis = Annotated[
    str | None, flag("What that byte holds: offsets by default.", SEGY, metavar="offset|angle")
]
SampleInterval = Annotated[float | None, flag("The true sample interval.", SEGY)]
SampleFormat = Annotated[int | None, flag("The true format code: 1 is IBM, 5 is IEEE.", SEGY)]
Domain = Annotated[str, flag("What the samples run along.", SEGY, metavar="time|depth")]

VelocityKind = Annotated[
    str | None,
    flag(
        "What the velocities are: interval or rms, in time, or interval-depth.",
        "Background",
        metavar="KIND",
    ),
]
