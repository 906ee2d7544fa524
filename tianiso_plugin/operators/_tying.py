"""A tie put to use: the well's times, and the scale and phase of the gathers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import xarray as xr

from .._arrays import Array, bridge
from .._errors import InputError, label, warn
from ..inversion._filters import Bank
from ..inversion._tie_angles import correction
from ._sites import is_searchable, well_route
from ._tie import tie
from ._well_times import CLOCKS, retimed, with_ps_time

_KNOTS = 200
TIE_FIGURES = (
    "trusted", "shift_s", "phase_deg", "correlation", "cross_validated_correlation",
    "varies_with_angle",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Tied:
    """A well, and what a trusted tie found of the seismic. `attrs` record it, for the result."""

    well: xr.Dataset
    scale: float | None = None
    wavelet: Array | None = None
    position: Sequence[int] | None = None
    attrs: dict[str, Any] = field(default_factory=dict)


def time_knots(well: xr.Dataset, mode: str) -> tuple[Array, Array]:
    """Enough of a well's depths and times to carry a tie, which is smooth."""
    clock = well[CLOCKS[mode]].dropna("md")
    clock = clock[np.unique(np.linspace(0, clock.size - 1, _KNOTS).astype(int))]
    return clock["md"].values, clock.values


def with_knots(well: xr.Dataset, mode: str, md: Array, times: Array) -> xr.Dataset:
    """The well, with its times moved to pass through those of `time_knots`."""
    change = times - bridge(well["md"].values, well[CLOCKS[mode]].values, md)
    known = np.isfinite(change)
    if not known.any():
        raise InputError(f"The tie covers none of the depths of {label(well, 'the well')}.")
    return retimed(well, mode, np.interp(well["md"].values, md[known], change[known]))


def tie_filters(about: dict[Any, Any], mode: str, samples: int) -> Bank | None:
    """The filters that `Tied.attrs` describe."""
    if (angles := about.get(f"{mode}_tie_angles_deg")) is None:
        return None
    wavelets = np.reshape(about[f"{mode}_tie_wavelets"], (np.size(angles), -1))
    gains = np.atleast_1d(about[f"{mode}_tie_gains"])
    return correction(np.atleast_1d(angles), wavelets, gains, samples)


def can_tie(amplitude: xr.DataArray, well: xr.Dataset, at: Sequence[int] | None) -> bool:
    return well_route(amplitude, well, at) is not None or is_searchable(amplitude)


def use_tie(
    seismic: xr.Dataset,
    well: xr.Dataset,
    mode: Literal["pp", "ps"],
    saved: xr.Dataset | None,
    **options: Any,
) -> Tied:
    """Use the `saved` tie, or make one with the `options` of `tie`."""
    found = tie(seismic, well, mode=mode, **options) if saved is None else saved
    if saved is not None:
        _check_saved(saved, seismic, well, mode)
    about = {f"{mode}_tie_{key}": found.attrs[key] for key in TIE_FIGURES}
    if not found.attrs["trusted"]:
        warn(
            f"As the {mode.upper()} tie is not trusted, it is not used. The well's times and the "
            "seismic's phase stay as they are, and amplitudes get one plain scale."
        )
        return Tied(well, attrs=about)
    md, times = time_knots(found, mode)
    about |= {
        f"{mode}_tie_md_m": md,
        f"{mode}_tie_times_s": times,
        f"{mode}_tie_angles_deg": found["range_angle"].values,
        f"{mode}_tie_wavelets": found["wavelet"].values.ravel(),
        f"{mode}_tie_gains": found["range_scale"].values / found.attrs["scale"],
    }
    # Least squares scales the synthetic down by the correlation. To divide the seismic by that
    # would blow its noise up, so their powers are matched instead.
    scale = found.attrs["scale"] / found.attrs["stack_correlation"]
    position = None if saved is not None else found.attrs["well_position"]
    well = with_knots(well, mode, md, times)
    return Tied(well, scale, found["unit_wavelet"].values, position, about)


def tied_ps(
    ps: xr.Dataset,
    well: xr.Dataset,
    saved: xr.Dataset | None,
    at: Sequence[int] | None,
    angle_range: tuple[float, float] | None,
    *,
    auto: bool,
    calibrated: bool,
    placed: bool,
) -> Tied:
    """The well with its PS times. `placed` says that something else will register PS anyway.

    Calibrated PS is tied for its times alone, and only if no checkshots give them.
    """
    tied = Tied(with_ps_time(well))
    needed = auto and (not calibrated or tied.well["ps_time"].attrs["doubt_s"] > 0)
    if saved is not None or (needed and can_tie(ps["amplitude"], well, at)):
        phase = 0 if calibrated else None
        tied = use_tie(ps, tied.well, "ps", saved, at=at, angles_deg=angle_range, phase_deg=phase)
    if (doubt := tied.well["ps_time"].attrs["doubt_s"]) > 0 and not placed:
        warn(
            "The well's PS times rest on a guess at Vp/Vs above its logs, and may be "
            f"{1000 * doubt:.0f} ms out. Give PS checkshots, horizons, or the well's position."
        )
    if calibrated:
        return Tied(tied.well, attrs={k: v for k, v in tied.attrs.items() if "angles" not in k})
    return tied


def _check_saved(saved: xr.Dataset, seismic: xr.Dataset, well: xr.Dataset, mode: str) -> None:
    if saved.attrs.get("wave") != mode or "unit_wavelet" not in saved:
        raise InputError(
            f"What was given as the {mode.upper()} tie is not a tie of {mode.upper()}."
        )
    names = [data.attrs.get("well_name", "") for data in (saved, well)]
    if all(names) and names[0] != names[1]:
        raise InputError(f"The tie is of the well {names[0]!r}, not of {names[1]!r}.")
    steps = [1000 * float(axis[1] - axis[0]) for axis in (saved["lag"], seismic["time"])]
    if not np.isclose(steps[0], steps[1], rtol=1e-3):
        raise InputError(
            f"The tie was made on samples of {steps[0]:g} ms, but {label(seismic, 'the seismic')} "
            f"has {steps[1]:g} ms. Tie this seismic."
        )
