"""The commands and their flags. The work is imported only when one runs, so help is quick."""

import importlib
import sys
import warnings
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any

import typer

from . import _flags as f

app = typer.Typer(
    help="AVO attribute volumes and log curves, with error bars, from SEG-Y and LAS.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

_AVO, _BACKGROUND, _CURVES = "Inversion", "Background", "New curves"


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


@app.command()
def demo(
    output: f.Output = Path("demo"), overwrite: f.Overwrite = False, no_report: f.NoReport = False
) -> None:
    """Model a small survey with a gas sand, write it as SEG-Y and LAS, and invert those files."""
    _execute("demo", locals())


@app.command()
def info(
    file: Annotated[Path, typer.Argument(help="A SEG-Y file, a LAS file or a table.")],
    iline_byte: f.IlineByte = 189,
    xline_byte: f.XlineByte = 193,
    offset_byte: f.OffsetByte = 37,
    gather_axis: f.GatherAxis = None,
    sample_interval_s: f.SampleInterval = None,
    sample_format: f.SampleFormat = None,
    domain: f.Domain = "time",
    curve: f.Curve = None,
    unit: f.Unit = None,
    depth_unit: f.DepthUnit = None,
) -> None:
    """Print what a file holds, and the header bytes that look right."""
    _execute("info", locals())


@app.command()
def operators(
    name: Annotated[str | None, typer.Argument(help="One operator, to show in full.")] = None,
) -> None:
    """List the registered operators."""
    _execute("operators", locals())


@app.command()
def run(
    name: Annotated[str, typer.Argument(help="The operator: see 'tianiso operators'.")],
    arguments: Annotated[
        list[str],
        typer.Argument(help="Its input files in order, then NAME=VALUE for any other argument."),
    ],
    output: f.Output,
    overwrite: f.Overwrite = False,
    no_report: f.NoReport = False,
    checkshot_depth: f.CheckshotDepth = None,
    checkshot_time: f.CheckshotTime = None,
    table_depth_unit: f.TableDepthUnit = None,
    velocity_kind: f.VelocityKind = None,
    iline_byte: f.IlineByte = 189,
    xline_byte: f.XlineByte = 193,
    offset_byte: f.OffsetByte = 37,
    gather_axis: f.GatherAxis = None,
    sample_interval_s: f.SampleInterval = None,
    sample_format: f.SampleFormat = None,
    domain: f.Domain = "time",
    curve: f.Curve = None,
    unit: f.Unit = None,
    depth_unit: f.DepthUnit = None,
) -> None:
    """Apply any registered operator to files, and write its result."""
    _execute("run", locals())


@app.command()
def logs(
    well: Annotated[Path, typer.Argument(help="The LAS file.")],
    output: f.Output,
    overwrite: f.Overwrite = False,
    no_report: f.NoReport = False,
    window_m: Annotated[
        float | None, f.flag("The window of average Vp/Vs: 50 m by default.", _CURVES)
    ] = None,
    tops: Annotated[Path | None, f.flag("Tops between which to average Vp/Vs.", _CURVES)] = None,
    trend_slope: Annotated[float, f.flag("c in the trend Vp = c Vs + d.", _CURVES)] = 1.16,
    trend_intercept_m_s: Annotated[float, f.flag("d in that trend.", _CURVES)] = 1360.0,
    checkshots: f.Checkshots = None,
    deviation: f.Deviation = None,
    kb_m: f.Kb = None,
    datum_m: f.Datum = None,
    replacement_velocity_m_s: f.Replacement = None,
    checkshot_depth: f.CheckshotDepth = None,
    checkshot_time: f.CheckshotTime = None,
    table_depth_unit: f.TableDepthUnit = None,
    curve: f.Curve = None,
    unit: f.Unit = None,
    depth_unit: f.DepthUnit = None,
) -> None:
    """Add Vp/Vs and its average, moduli, impedances, two-way time and contrasts to a LAS."""
    _execute("logs", locals())


@app.command()
def avo(
    gathers: Annotated[
        list[Path], typer.Argument(help="Flat PP gathers, or several partial stacks, as SEG-Y.")
    ],
    output: f.Output,
    overwrite: f.Overwrite = False,
    no_report: f.NoReport = False,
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
    checkshots: f.Checkshots = None,
    deviation: f.Deviation = None,
    kb_m: f.Kb = None,
    datum_m: f.Datum = None,
    replacement_velocity_m_s: f.Replacement = None,
    checkshot_depth: f.CheckshotDepth = None,
    checkshot_time: f.CheckshotTime = None,
    table_depth_unit: f.TableDepthUnit = None,
    velocity: Annotated[
        Path | None, f.flag("A table or SEG-Y volume of velocities, for the angles.", _BACKGROUND)
    ] = None,
    velocity_kind: f.VelocityKind = None,
    vp_m_s: Annotated[float | None, f.flag("One P speed, for the angles.", _BACKGROUND)] = None,
    vpvs: Annotated[float | None, f.flag("One Vp/Vs, in place of the well's.", _BACKGROUND)] = None,
    iline_byte: f.IlineByte = 189,
    xline_byte: f.XlineByte = 193,
    offset_byte: f.OffsetByte = 37,
    gather_axis: f.GatherAxis = None,
    sample_interval_s: f.SampleInterval = None,
    sample_format: f.SampleFormat = None,
    curve: f.Curve = None,
    unit: f.Unit = None,
    depth_unit: f.DepthUnit = None,
) -> None:
    """Invert PP gathers to volumes of elastic contrasts and their standard deviations."""
    _execute("avo", locals())


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A file's text may hold letters that the terminal's code page lacks.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    app(arguments, prog_name="tianiso")
