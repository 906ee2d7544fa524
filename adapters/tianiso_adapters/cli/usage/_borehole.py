"""The command for array-sonic logs."""

from pathlib import Path
from typing import Annotated

import typer

from . import _flags as f

_WAVES, _FLUID, _REFUSAL, _FIT = "Reading waveforms", "Fluid and tool", "Refusal", "Inversion"
_Numbers = list[float] | None
_Texts = list[str] | None


def waveform_reading(
    first_offset_m: Annotated[
        _Numbers, f.flag("From the source to the first receiver. Repeat for each source.", _WAVES)
    ] = None,
    spacing_m: Annotated[
        _Numbers, f.flag("Between receivers; negative if the first is the farthest.", _WAVES)
    ] = None,
    sample_us: Annotated[_Numbers, f.flag("The sample interval.", _WAVES)] = None,
    channels: Annotated[
        _Texts, f.flag("A DLIS array, by its name or number in 'tianiso info'.", _WAVES)
    ] = None,
    waveform_depth_unit: Annotated[
        str | None, f.flag("The true unit of the records' depth.", _WAVES, metavar="UNIT")
    ] = None,
    depth_shift_m: Annotated[
        float | None, f.flag("Added to the records' depths, to reach the array's middle.", _WAVES)
    ] = None,
    receivers: Annotated[int | None, f.flag("SEG-Y traces in each record.", _WAVES)] = None,
    depth_byte: Annotated[
        int | None, f.flag("SEG-Y header byte of the depth: 41 or 49 by default.", _WAVES)
    ] = None,
) -> None: ...


def _trend(modulus: str, on: str, default: str) -> object:
    text = f"{modulus} = SLOPE x {on} + GPA: {default} by default."
    return f.flag(text, _FIT, metavar="SLOPE,GPA")


def stoneley(
    well: Annotated[Path, f.flag("Sonic, shear, density and caliper logs, as LAS.", f.WELL)],
    waves: Annotated[
        list[Path] | None,
        typer.Argument(help="Monopole waveforms, as DLIS or SEG-Y. With none, the well's DTST."),
    ] = None,
    fluid_velocity_m_s: Annotated[
        float | None, f.flag("Its speed: from --isotropic-m or leaky P by default.", _FLUID)
    ] = None,
    fluid_velocity_sd_m_s: Annotated[
        float | None, f.flag("The error of that speed: 0.3 % by default.", _FLUID)
    ] = None,
    fluid_density_kg_m3: Annotated[
        float | None, f.flag("The mud weight: 1100, with a warning, by default.", _FLUID)
    ] = None,
    tool_radius_m: Annotated[float | None, f.flag("The tool's radius; 0 for none.", _FLUID)] = None,
    tool_scale: Annotated[
        float | None, f.flag("A factor on the wavenumbers, in place of the radius.", _FLUID)
    ] = None,
    isotropic_m: Annotated[
        _Texts, f.flag("Isotropic, impermeable rock to calibrate in.", _FLUID, metavar="TOP:BASE")
    ] = None,
    calibrate: Annotated[
        str | None,
        f.flag("What to find there: the tool if the speed is given.", _FLUID, metavar="fluid|tool"),
    ] = None,
    permeable_m: Annotated[
        _Texts, f.flag("A permeable bed, to leave out.", _REFUSAL, metavar="TOP:BASE")
    ] = None,
    permeable_curve: Annotated[
        str | None, f.flag("A curve that is not zero in permeable beds.", _REFUSAL, metavar="CURVE")
    ] = None,
    bit_size_m: Annotated[
        float | None, f.flag("The gauge for washouts, and for gaps in the caliper.", _REFUSAL)
    ] = None,
    washout_ratio: Annotated[
        float | None, f.flag("Caliper over gauge in a washout: 1.2 by default.", _REFUSAL)
    ] = None,
    band_hz: Annotated[
        str | None, f.flag("The frequencies to pick: 500:4000 by default.", _FIT, metavar="FROM:TO")
    ] = None,
    frequency_hz: Annotated[
        float | None, f.flag("The frequency at which DTST was measured.", _FIT)
    ] = None,
    c11_trend: Annotated[str | None, _trend("c11", "c33", "1,6")] = None,
    c13_trend: Annotated[str | None, _trend("c13", "(c33 - 2 c44)", "1,1.5")] = None,
    c66_trend: Annotated[str | None, _trend("The prior's c66", "c44", "1,2.7")] = None,
    prior_sd_gpa: Annotated[float, f.flag("The SD of the prior's c66.", _FIT)] = 3.5,
    c11_c13_sd: Annotated[
        float | None, f.flag("The SD of c11 and of c13, over c33: 0.15 by default.", _FIT)
    ] = None,
    norm: Annotated[float | None, f.flag("The power of the misfit: 1.8 by default.", _FIT)] = None,
    smoothing_m: Annotated[
        float | None, f.flag("The running median: 0.75 m by default, 0 for none.", _FIT)
    ] = None,
    show_m: Annotated[
        _Numbers, f.flag("A depth to show in full in the report: three by default.", f.OUT)
    ] = None,
) -> None:
    """Add c66, Thomsen's gamma and S-wave anisotropy to a LAS, from tube (Stoneley) waves."""
