"""The command for laboratory measurements on core."""

from pathlib import Path
from typing import Annotated

import typer

from . import _flags as f

_DATA, _MODEL, _SEARCH = "Measurements", "Stress model", "Spikes's Monte Carlo"


def core(
    table: Annotated[
        Path, typer.Argument(help="Speeds, stiffnesses or Thomsen's parameters, as CSV or xlsx.")
    ],
    density_kg_m3: Annotated[float | None, f.flag("One density, for every row.", _DATA)] = None,
    density: Annotated[
        Path | None, f.flag("A table of densities, by sample or by depth.", _DATA)
    ] = None,
    sample: Annotated[
        str | None, f.flag("The one sample, or depth, to use.", _DATA, metavar="NAME")
    ] = None,
    group_speeds: Annotated[
        bool, f.flag("Oblique speeds are group speeds along rays.", _DATA, "--group-speeds")
    ] = False,
    speed_errors_percent: Annotated[
        str | None,
        f.flag("Standard deviations of P and S speeds that have none.", _DATA, metavar="P,S"),
    ] = None,
    biot: Annotated[
        float, f.flag("Effective stress is confining less this times pore pressure.", _DATA)
    ] = 1.0,
    no_fit: Annotated[
        bool, f.flag("Invert each row by itself, and fit no model.", _MODEL, "--no-fit")
    ] = False,
    prior: Annotated[
        list[str] | None,
        f.flag(
            "The range of b, eta, pc_mpa, snbt_per_gpa, or c11_closed_gpa and the like, as "
            "eta=0:20. One value, as b=1, fixes b, eta or pc_mpa.",
            _MODEL,
            metavar="NAME=FROM:TO",
        ),
    ] = None,
    constraints: Annotated[
        str | None,
        f.flag(
            "Rules besides stability: all, none, or some of c13_sign, least_delta, most_delta, "
            "epsilon_over_delta, positive_gamma. By default the fit has c13_sign, and the Monte "
            "Carlo all that the fit meets.",
            _MODEL,
            metavar="A,B",
        ),
    ] = None,
    steps: Annotated[int, f.flag("The most steps of the Markov chain.", _MODEL)] = 6000,
    seed: Annotated[int, f.flag("The seed of the chain and of the Monte Carlo.", _MODEL)] = 0,
    trials: Annotated[int, f.flag("How many models to draw; 0 for none.", _SEARCH)] = 200_000,
    spread_percent: Annotated[
        list[str] | None,
        f.flag(
            "How far a parameter varies about the fit, as eta=80 or c11_closed=5.",
            _SEARCH,
            metavar="NAME=PERCENT",
        ),
    ] = None,
    keep: Annotated[int, f.flag("The size of the subset of lowest misfit.", _SEARCH)] = 100,
    within_sd: Annotated[
        float, f.flag("The other subset is this near every value, in error bars.", _SEARCH)
    ] = 3.0,
) -> None:
    """Invert core measurements for stiffnesses, and fit their dependence on stress."""
