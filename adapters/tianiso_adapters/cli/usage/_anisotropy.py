"""The commands for waves in transversely isotropic rock."""

from pathlib import Path
from typing import Annotated

import typer

from . import _flags as f

_METHOD, _MODEL, _ESTIMATE = "Method", "Anisotropy", "Anisotropy from a well and seismic velocities"
_Density = Annotated[float | None, f.flag("The density, where the table has none.", _METHOD)]
_EITHER = "NUMBER|SEGY"


def velocities(
    rocks: Annotated[
        Path, typer.Argument(help="A row a rock: density, and stiffnesses or Thomsen's parameters.")
    ],
    step_deg: Annotated[float, f.flag("The step in phase angle.", _METHOD)] = 1.0,
) -> None:
    """Compute VTI rocks' phase and group speeds, rays, polarisations, cusps and Q by angle."""


def crosswell(
    picks: Annotated[Path, typer.Argument(help="A row a pick: positions, mode and traveltime.")],
    method: Annotated[
        str, f.flag("traveltime, polarisation or paraxial.", _METHOD, metavar="NAME")
    ] = "traveltime",
    layers: Annotated[Path | None, f.flag("A table of top_m and density_kg_m3.", _METHOD)] = None,
    density_kg_m3: _Density = None,
    head_waves: Annotated[
        bool,
        f.flag("The picks are first breaks, which may be head waves.", _METHOD, "--head-waves"),
    ] = False,
    aperture_deg: Annotated[
        float | None,
        f.flag("Paraxial: the greatest dip. By default, that of least error.", _METHOD),
    ] = None,
    vertical_vp_m_s: Annotated[
        float | None, f.flag("Paraxial: a checkshot's speed, for a second c13.", _METHOD)
    ] = None,
) -> None:
    """Find five stiffnesses and Thomsen's parameters, with error bars, from cross-well picks."""


def attenuation(
    rays: Annotated[Path, typer.Argument(help="A row a trace: mode, and three positions.")],
    near: Annotated[Path, f.flag("The SEG-Y of the nearer receiver well.", _METHOD)],
    far: Annotated[Path, f.flag("The SEG-Y of the farther one, in the same order.", _METHOD)],
    frequency_hz: Annotated[float, f.flag("The frequency at which speeds are given.", _METHOD)],
    band_hz: Annotated[
        str | None,
        f.flag(
            "The band to fit: 0.4 to 1.6 times the peak by default.", _METHOD, metavar="FROM:TO"
        ),
    ] = None,
    density_kg_m3: _Density = None,
    sample_interval_s: Annotated[float | None, f.flag("The true sample interval.", f.SEGY)] = None,
    sample_format: Annotated[
        int | None, f.flag("The true format code: 1 is IBM, 5 is IEEE.", f.SEGY)
    ] = None,
) -> None:
    """Find Q by mode and angle, and complex stiffnesses, from spectral ratios in three wells."""


def stretch(
    image: Annotated[Path, typer.Argument(help="A SEG-Y in depth, or a table of a horizon.")],
    model: Annotated[
        Path | None, f.flag("A table or LAS of v11 and v33, or of delta or epsilon.", _MODEL)
    ] = None,
    v11_m_s: Annotated[
        str | None, f.flag("The migration velocity.", _MODEL, metavar=_EITHER)
    ] = None,
    v33_m_s: Annotated[
        str | None, f.flag("The vertical velocity.", _MODEL, metavar=_EITHER)
    ] = None,
    delta: Annotated[str | None, f.flag("Thomsen's delta.", _MODEL, metavar=_EITHER)] = None,
    epsilon: Annotated[str | None, f.flag("Thomsen's epsilon.", _MODEL, metavar=_EITHER)] = None,
    model_depth: Annotated[
        str | None, f.flag("What the model's depths are.", _MODEL, metavar="migrated|true")
    ] = None,
    thomsen: Annotated[
        str | None, f.flag("Which to use of a model with both.", _MODEL, metavar="delta|epsilon")
    ] = None,
    velocity: Annotated[
        Path | None, f.flag("The seismic velocities: a table or a SEG-Y.", _ESTIMATE)
    ] = None,
    well: Annotated[Path | None, f.flag("The LAS with the sonic log.", _ESTIMATE)] = None,
    checkshots: Annotated[Path | None, f.flag("The well's checkshots.", _ESTIMATE)] = None,
    at: Annotated[
        str | None, f.flag("The well's place.", _ESTIMATE, metavar="INLINE,CROSSLINE")
    ] = None,
    window_m: Annotated[
        float | None, f.flag("The thickness of each estimate: 300 m by default.", _ESTIMATE)
    ] = None,
    deviation: Annotated[
        Path | None, f.flag("The deviation survey of the logs' well.", f.WELL)
    ] = None,
    kb_m: Annotated[float | None, f.flag("Elevation of the logs' depth reference.", f.WELL)] = None,
    datum_m: Annotated[float | None, f.flag("Elevation of the image's depth zero.", f.WELL)] = None,
    inverse: Annotated[
        bool, f.flag("Go from true depth back to migrated.", f.OUT, "--inverse")
    ] = False,
    max_depth_m: Annotated[
        float | None, f.flag("The last depth to write: by default, all the image.", f.OUT)
    ] = None,
) -> None:
    """Move an isotropically migrated depth image, or a horizon, to true depth, or back."""
