"""A well tied to the seismic, and whether to believe it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._tie import Search
from ..inversion._tie_angles import by_angle
from ..inversion._wavelet import mean_frequency
from . import _gathers as layout
from ._log_conditioning import DENSITY_FILLED, SHEAR_FILLED, condition_logs
from ._logs import without_anisotropy
from ._sites import bins_along, nearby, position_at, well_route
from ._tie_inputs import WAVELETS, Comparison, compare, start_wavelets
from ._tie_result import range_figures, range_wavelets, tie_curves, tie_figures, tie_traces
from ._time_depth import timed
from ._well_times import CLOCKS, retimed, with_ps_time

_MOST_SHIFT_S = 0.04
_PS_STACK_DEG = (10.0, 30.0)


@operator(
    Description(
        "A well tied to a stack or gathers, with a score that can be believed",
        {
            "seismic": "seismic",
            "well": "logs",
            "checkshots": "checkshots",
            "deviation": "deviation",
            "wavelet_table": "wavelet",
        },
        ("twt", "ps_time", "synthetic", "wavelet", "synthetic_log", "seismic_log", "tie_shift"),
    )
)
def tie(
    seismic: xr.Dataset,
    well: xr.Dataset,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    at: Sequence[int] | None = None,
    search_bins: int = 0,
    mode: Literal["pp", "ps"] = "pp",
    angles_deg: tuple[float, float] | None = None,
    angle_ranges: int = 3,
    window_s: tuple[float, float] | None = None,
    wavelet: Literal["statistical", "ricker", "ormsby", "least-squares"] = "statistical",
    frequencies_hz: Sequence[float] | None = None,
    wavelet_length_s: float = 0.128,
    wavelet_table: xr.Dataset | None = None,
    phase_deg: float | None = None,
    max_shift_s: float | None = None,
    max_velocity_change: float = 0.0,
    fill_density: bool = False,
    isotropic: bool = False,
) -> xr.Dataset:
    """Find the shift, constant phase and scale that turn a well's reflectivity into the seismic.

    The result is the well, with its logs conditioned and its times tied, and beside it the
    `synthetic` and `seismic` along `time`, and a `wavelet` for each range of angles. Its attrs
    hold `shift_s`, `phase_deg`, `scale`, the scores, and `trusted`.

    - The well is at `at`, or follows its `x` and `y` from `two_way_time`. Traces up to
      `search_bins` away are tried too.
    - `mode` says what wave the seismic holds. Gathers are stacked in `angle_ranges` parts of
      `angles_deg`. For a stack, `angles_deg` are the angles in it: 0 for PP unless given.
    - The window is where sonic and density are both measured, within `window_s`. `fill_density`
      takes in the rest of the sonic log. If the well has `epsilon` and `delta`, rays and
      reflections are those of VTI rock, unless `isotropic`.
    - `frequencies_hz` are a Ricker's peak or an Ormsby's corners; `wavelet_length_s` is for least
      squares; `wavelet_table`, from `read_wavelet`, replaces `wavelet`. `phase_deg` fixes the
      rotation that is otherwise fitted.
    - `max_shift_s` is 0.04, and more if the well's times rest on a guess. `max_velocity_change`,
      a fraction, allows stretch and squeeze that change no interval velocity by more.
    """
    _check(mode, wavelet, angle_ranges, wavelet_length_s, max_shift_s, max_velocity_change)
    amplitude, stacked = layout.time_traces(seismic), layout.is_stack(seismic)
    limits = layout.angle_range(amplitude, angles_deg)
    if stacked:
        within = angles_deg or (_PS_STACK_DEG if mode == "ps" else (0, 0))
        amplitude, limits = layout.as_gathers(amplitude, layout.stack_angle(*within)), (0, 90)
    # A well that is itself a tie leaves that tie's traces behind.
    given = timed(well.drop_dims(set(well.dims) - {"md"}), checkshots, deviation)
    well = without_anisotropy(given) if isotropic else given
    well = condition_logs(with_ps_time(well) if mode == "ps" else well)
    measured = _measured(well, mode, fill_density)
    routes = nearby(amplitude, well_route(amplitude, well, at, CLOCKS[mode]), search_bins)
    data = amplitude.to_dataset().assign_attrs(amplitude.attrs)
    sites = [bins_along(data, route) for route in routes]
    look = partial(compare, sites, measured=measured, mode=mode, limits=limits, ranges=angle_ranges)
    reach = max_shift_s or _MOST_SHIFT_S + well[CLOCKS[mode]].attrs["doubt_s"]
    phase = None if phase_deg is None else float(np.radians(phase_deg))

    # A first pass puts the well near its place, so that angles, window and spectra are its own.
    first = 0.0
    for final in (False, True):
        seen = look(well=retimed(well, mode, first), window_s=window_s)
        reflectivity = seen.reflectivity(seen.mean_angles)
        if not np.all(np.abs(reflectivity * seen.used).max(axis=1) > 1e-7):
            raise InputError("The logs are constant, so they say nothing of reflections.")
        common, each = start_wavelets(seen, reflectivity, wavelet, frequencies_hz, wavelet_table)
        shifts = (-reach - first) / seen.interval, (reach - first) / seen.interval
        search = Search(seen.stacks, each, shifts, phase)
        if not final:
            first = search.fit(reflectivity, seen.used).shift * seen.interval
    if wavelet == "least-squares" and wavelet_table is None:
        search = replace(search, half=_half_length(wavelet_length_s, seen, common))
    search = replace(search, strain=max_velocity_change / (1 + max_velocity_change))
    fit = search.fit(reflectivity, seen.used)

    accounts = by_angle(search, fit, reflectivity, seen.used)
    alike = next(found for found in accounts if not found.varying)
    # A guessed shear log says nothing of how amplitude should change with angle.
    guessed = np.mean(well["log_flag"].values[measured] & SHEAR_FILLED > 0) > 0.1
    if guessed and (mode == "ps" or seen.mean_angles.max() > 0):
        warn(f"{label(well, 'The well')}: part of the tie has its shear from the mudrock line.")
    chosen = alike if guessed else accounts[0]
    wavelets = fit.wavelets if search.half else range_wavelets(search, chosen)
    clock = well[CLOCKS[mode]].values
    added = first + seen.interval * np.interp(clock + first, seen.time, fit.delay)
    well = retimed(well, mode, added)
    tied = compare([sites[fit.site]], well, measured, mode, limits, angle_ranges, window_s)

    middle = int(np.median(np.flatnonzero(tied.used.any(axis=0))))
    position = position_at(routes[fit.site], middle)
    ranges = range_figures(seen, fit, chosen, wavelets, common, first)
    traces = tie_traces(amplitude.sel(position), tied, ranges, stacked)
    figures = tie_figures(search, fit, reflectivity, seen, first) | traces.attrs
    figures |= {"wave": mode, "scale": abs(alike.factor[0]), "well_position": [*position.values()]}
    figures |= {"varies_with_angle": ", ".join(chosen.varying)}
    figures["frequency_hz"] = mean_frequency(common, seen.interval)
    figures["anisotropic"] = int(seen.logs.thomsen is not None)
    chance = figures.pop("chance_correlations")
    curves = tie_curves(well, mode, added, traces)
    result = (
        given.assign(well.data_vars)
        .assign(curves)
        .assign(
            {
                **traces.data_vars,
                **ranges.data_vars,
                "chance_correlation": ("trial", chance, attrs("chance_correlation")),
            }
        )
    )
    if not figures["trusted"]:
        warn(f"The {mode.upper()} tie is not trusted: {figures['verdict']}")
    return result.assign_attrs(layout.seismic_attrs(seismic) | well.attrs | figures)


def _check(
    mode: str, wavelet: str, ranges: int, length: float, shift: float | None, change: float
) -> None:
    rules = {
        f"The mode is pp or ps, not {mode!r}.": mode in CLOCKS,
        f"The wavelet is {', '.join(WAVELETS)} or a file, not {wavelet!r}.": wavelet in WAVELETS,
        f"There can be 1 to 20 ranges of angles, not {ranges}.": 1 <= ranges <= 20,
        f"A wavelet's length must be positive, not {length} s.": length > 0,
        f"The largest shift must be over 0 and at most 2 s, not {shift} s.": shift is None
        or 0 < shift <= 2,
        f"The change in velocity must be 0 to 30 %, not {100 * change:g} %.": 0 <= change <= 0.3,
    }
    for message, holds in rules.items():
        if not holds:
            raise InputError(message)


def _measured(well: xr.Dataset, mode: str, fill_density: bool) -> Array:
    """The samples to tie. A log that is filled in counts only if too little was measured."""
    flag, measured = well["log_flag"].values, np.isfinite(well["vp"].values + well["twt"].values)
    needed = {
        "density": DENSITY_FILLED * (not fill_density),
        "shear": SHEAR_FILLED * (mode == "ps"),
    }
    for name, bit in needed.items():
        both = measured & (flag & bit == 0)
        if both.sum() > 1 and np.ptp(well["twt"].values[both]) > 0.1:
            measured = both
        elif name == "density" and not np.array_equal(both, measured):
            warn(
                f"{label(well, 'The well')} has little or no density log beside its sonic, so the "
                "tie takes density from Gardner's relation."
            )
    return np.asarray(measured)


def _half_length(length: float, seen: Comparison, common: Array) -> int:
    half, window = max(round(length / 2 / seen.interval), 1), seen.used.sum(axis=1).min()
    if half > common.size // 2 or 4 * half > window:
        longest = 1000 * seen.interval * min(common.size - 1, window // 2)
        raise InputError(
            f"A least-squares wavelet of {1000 * length:.0f} ms is too long for this window: it "
            f"can be {longest:.0f} ms at most."
        )
    return half
