"""The commands for surface seismic."""

from pathlib import Path
from typing import Annotated

import typer

from ._flags import BACKGROUND, OUT, WELL, flag

_AVO, _TIE, _PS, _GATHERS = "Inversion", "Tie", "Converted waves", "Conditioning the gathers"
_AVERAGES, _LARGE = "Averages", "Large surveys"

_Angles = Annotated[
    str | None, flag("The angles to use: 0:40 by default.", "Angles", metavar="FROM:TO")
]
_StackAngles = Annotated[
    str | None,
    flag(
        "Each partial stack's angle or range, as 10,20,30 or 5:15,15:25.", "Angles", metavar="A,B"
    ),
]
Calibrated = Annotated[
    bool,
    flag("Amplitudes are reflection coefficients, zero-phase and on time.", _AVO, "--calibrated"),
]
Scale = Annotated[
    float | None,
    flag("The amplitude of a unit reflection coefficient; negative to reverse polarity.", _AVO),
]
VpVs = Annotated[float | None, flag("One Vp/Vs, in place of the well's.", BACKGROUND)]
Isotropic = Annotated[bool, flag("Ignore the well's anisotropy curves.", WELL, "--isotropic")]


def placed_well(
    well: Annotated[Path | None, flag("The well's logs, as LAS.", WELL)] = None,
    at: Annotated[
        str | None,
        flag(
            "Where the logged interval is; one CDP on a 2-D line.", WELL, metavar="INLINE,CROSSLINE"
        ),
    ] = None,
    wellhead_m: Annotated[
        str | None,
        flag("The wellhead, in place of --at. A deviated well is followed.", WELL, metavar="X,Y"),
    ] = None,
) -> None: ...


def converted_waves(
    ps: Annotated[Path | None, flag("PS seismic, in PS time, on the grid of PP.", _PS)] = None,
    pp_horizon: Annotated[list[Path] | None, flag("A horizon picked on PP.", _PS)] = None,
    ps_horizon: Annotated[list[Path] | None, flag("The same horizon on PS.", _PS)] = None,
    max_warp_ms: Annotated[
        float | None, flag("How far the data may move the registration: 30 by default.", _PS)
    ] = None,
    vp_m_s: Annotated[float | None, flag("One P speed, for the angles.", BACKGROUND)] = None,
    vpvs: VpVs = None,
) -> None: ...


def long_runs(
    scheduler: Annotated[
        str | None,
        flag(
            "A Dask cluster that shares the files, in place of threads.", _LARGE, metavar="ADDRESS"
        ),
    ] = None,
    resume: Annotated[bool, flag("Complete a run that was cut short.", _LARGE, "--resume")] = False,
) -> None: ...


def avo(
    gathers: Annotated[
        list[Path], typer.Argument(help="Flat PP gathers, or several partial stacks, as SEG-Y.")
    ],
    attributes: Annotated[
        str | None,
        flag("The volumes to write, as dpoisson,dpoisson_sd: all by default.", OUT, metavar="A,B"),
    ] = None,
    angles_deg: _Angles = None,
    stack_angles_deg: _StackAngles = None,
    isotropic: Isotropic = False,
    calibrated: Calibrated = False,
    scale: Scale = None,
    signal_to_noise: Annotated[
        float | None, flag("RMS signal over one trace's noise: measured by default.", _AVO)
    ] = None,
    method: Annotated[
        str, flag("cubic is the paper's method, and needs --ps.", _AVO, metavar="bayesian|cubic")
    ] = "bayesian",
    damping: Annotated[float | None, flag("The cubic method's: 0.1 by default.", _AVO)] = None,
    tie: Annotated[Path | None, flag("A saved tie of PP.", _TIE, metavar="DIR")] = None,
    ps_tie: Annotated[Path | None, flag("A saved tie of PS.", _TIE, metavar="DIR")] = None,
    no_tie: Annotated[
        bool, flag("Only scale: leave phase and time alone.", _TIE, "--no-tie")
    ] = False,
    super_gathers: Annotated[
        str | None, flag("Average over so many bins, as 3 or 1,5.", _GATHERS, metavar="BINS")
    ] = None,
    trim_statics: Annotated[
        bool, flag("Flatten the PP events.", _GATHERS, "--trim-statics")
    ] = False,
    max_trim_ms: Annotated[float, flag("The largest shift in doing so.", _GATHERS)] = 12.0,
    balance_spectra: Annotated[
        bool, flag("Give every PP angle one wavelet.", _GATHERS, "--balance-spectra")
    ] = False,
    angle_step_deg: Annotated[
        int | None, flag("Stack PP in ranges of angle so wide.", _GATHERS)
    ] = None,
    registration: Annotated[Path | None, flag("A saved ps_time.sgy to start from.", _PS)] = None,
    velocity: Annotated[
        Path | None, flag("A table or SEG-Y volume of velocities, for the angles.", BACKGROUND)
    ] = None,
    volume_format: Annotated[
        str, flag("SEG-Y files, volumes.zarr or volumes.nc.", OUT, metavar="segy|zarr|netcdf")
    ] = "segy",
    inlines: Annotated[str | None, flag("Only these inlines.", _LARGE, metavar="FROM:TO")] = None,
    crosslines: Annotated[
        str | None, flag("Only these crosslines.", _LARGE, metavar="FROM:TO")
    ] = None,
    cdps: Annotated[
        str | None, flag("Only these of a 2-D line.", _LARGE, metavar="FROM:TO")
    ] = None,
    time_ms: Annotated[str | None, flag("Only these times.", _LARGE, metavar="FROM:TO")] = None,
) -> None:
    """Invert PP gathers, and PS, to volumes of elastic contrasts and their standard deviations."""


def tie(
    gathers: Annotated[
        list[Path],
        typer.Argument(help="A stack, gathers, or several partial stacks.", metavar="SEISMIC..."),
    ],
    well: Annotated[Path, flag("The well's logs, as LAS.", WELL)],
    mode: Annotated[str, flag("The wave that the seismic holds.", _TIE, metavar="pp|ps")] = "pp",
    wavelet: Annotated[
        str,
        flag(
            "statistical, ricker, ricker:30, ormsby:5,10,50,60 (Hz), least-squares, "
            "least-squares:128 (ms), or a file.",
            _TIE,
        ),
    ] = "statistical",
    window_ms: Annotated[
        str | None, flag("The times to tie: all that are logged.", _TIE, metavar="FROM:TO")
    ] = None,
    phase_deg: Annotated[
        float | None, flag("The wavelet's rotation: fitted by default.", _TIE)
    ] = None,
    max_shift_ms: Annotated[
        float | None, flag("The largest shift: 40, or more without checkshots.", _TIE)
    ] = None,
    max_velocity_change_percent: Annotated[
        float, flag("Stretch and squeeze, changing no velocity by more than this.", _TIE)
    ] = 0.0,
    search_bins: Annotated[int, flag("Try the traces up to so many bins away.", _TIE)] = 0,
    fill_density: Annotated[
        bool, flag("Also tie where density comes from Gardner's relation.", _TIE, "--fill-density")
    ] = False,
    angles_deg: _Angles = None,
    stack_angles_deg: _StackAngles = None,
    isotropic: Isotropic = False,
    angle_ranges: Annotated[int, flag("How many ranges of angle to tie.", "Angles")] = 3,
) -> None:
    """Tie a well to the seismic, and say whether to believe the tie."""


def vpvs(
    file: Annotated[
        Path | None, typer.Argument(help="A LAS file, a table of layers, or PP seismic.")
    ] = None,
    layers: Annotated[Path | None, flag("A table of thickness, Vp and Vs.", _AVERAGES)] = None,
    tops: Annotated[Path | None, flag("Tops between which to average the logs.", _AVERAGES)] = None,
    window_m: Annotated[float | None, flag("Or a window: 50 m by default.", _AVERAGES)] = None,
) -> None:
    """Average and interval Vp/Vs: of logs, layers, PP and PS horizons, or PP and PS volumes."""
