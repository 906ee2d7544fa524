"""The flags that commands share, in groups. A group is the signature of an empty function."""

from pathlib import Path
from typing import Annotated, Any

import typer


def flag(text: str, panel: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, metavar=metavar)


OUT, WELL, LOGS, SEGY = "Output", "Well", "Reading logs", "Reading SEG-Y"
TABLES, BACKGROUND = "Reading tables", "Background"
VELOCITY = "Reading a velocity volume"

Output = Annotated[Path, flag("The folder to write in.", OUT, "--output", "-o", metavar="DIR")]


def output(
    output: Output,
    overwrite: Annotated[bool, flag("Replace an existing result.", OUT, "--overwrite")] = False,
    no_report: Annotated[bool, flag("Do not write report.html.", OUT, "--no-report")] = False,
) -> None: ...


def well_timing(
    checkshots: Annotated[
        Path | None, flag("Checkshots: a table, or a LAS with a time curve.", WELL)
    ] = None,
    deviation: Annotated[Path | None, flag("The deviation survey.", WELL)] = None,
    kb_m: Annotated[
        float | None, flag("Elevation of the logs' depth reference above sea level.", WELL)
    ] = None,
    datum_m: Annotated[
        float | None, flag("Elevation of the seismic datum above sea level.", WELL)
    ] = None,
    replacement_velocity_m_s: Annotated[
        float | None, flag("Speed above the sonic log, for a well with no checkshots.", WELL)
    ] = None,
) -> None: ...


def table_reading(
    checkshot_depth: Annotated[
        str | None, flag("What the checkshots' depths are.", TABLES, metavar="md|tvd|tvdss")
    ] = None,
    checkshot_time: Annotated[
        str | None, flag("What the checkshots' times are.", TABLES, metavar="twt|owt")
    ] = None,
    table_depth_unit: Annotated[
        str | None, flag("Unit of depth in checkshots, deviation and tops.", TABLES, metavar="m|ft")
    ] = None,
) -> None: ...


def velocity_reading(
    velocity_kind: Annotated[
        str | None,
        flag(
            "What the velocities are: interval or rms, in time, or interval-depth.",
            BACKGROUND,
            metavar="KIND",
        ),
    ] = None,
    velocity_iline_byte: Annotated[
        int | None, flag("Its inline byte, if not that of the seismic.", VELOCITY)
    ] = None,
    velocity_xline_byte: Annotated[
        int | None, flag("Its crossline byte, if not that of the seismic.", VELOCITY)
    ] = None,
    velocity_sample_interval_s: Annotated[
        float | None, flag("Its true sample interval.", VELOCITY)
    ] = None,
    velocity_sample_format: Annotated[int | None, flag("Its true format code.", VELOCITY)] = None,
    velocity_length_unit: Annotated[
        str | None, flag("Its true unit of length, and so of speed.", VELOCITY, metavar="m|ft")
    ] = None,
) -> None: ...


def las_reading(
    curve: Annotated[
        list[str] | None,
        flag(
            "The curve to read a log from, as vp=DTCO; vs= reads none.", LOGS, metavar="LOG=CURVE"
        ),
    ] = None,
    unit: Annotated[
        list[str] | None,
        flag("The true unit of a curve, as DT=us/ft.", LOGS, metavar="CURVE=UNIT"),
    ] = None,
    depth_unit: Annotated[
        str | None, flag("The true unit of the logs' depth.", LOGS, metavar="m|ft")
    ] = None,
) -> None: ...


def segy_reading(
    iline_byte: Annotated[int, flag("Header byte of the inline number.", SEGY)] = 189,
    xline_byte: Annotated[int, flag("Header byte of the crossline number.", SEGY)] = 193,
    offset_byte: Annotated[int, flag("Header byte of the offset or angle.", SEGY)] = 37,
    gather_axis: Annotated[
        str | None, flag("What that byte holds: offsets by default.", SEGY, metavar="offset|angle")
    ] = None,
    cdp_x_byte: Annotated[int, flag("Header byte of the CDP's X.", SEGY)] = 181,
    cdp_y_byte: Annotated[int, flag("Header byte of the CDP's Y.", SEGY)] = 185,
    length_unit: Annotated[
        str | None, flag("The true unit of offsets, X, Y and depth.", SEGY, metavar="m|ft")
    ] = None,
    sample_interval_s: Annotated[float | None, flag("The true sample interval.", SEGY)] = None,
    sample_format: Annotated[
        int | None, flag("The true format code: 1 is IBM, 5 is IEEE.", SEGY)
    ] = None,
    domain: Annotated[
        str | None, flag("What the samples run along: time by default.", SEGY, metavar="time|depth")
    ] = None,
) -> None: ...
