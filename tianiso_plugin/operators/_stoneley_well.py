"""What a tube-wave inversion takes from a well's logs, and the reasons why it gives no value."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import scipy
import xarray as xr

from .._arrays import Array, bridge
from .._errors import InputError, label, warn
from ..physics._borehole import Medium
from ._logs import measured_depth, missing_logs, positive_curve, well_rock
from ._waveforms import LEAST_PICKS, Records, pick

Trend = tuple[float, float]

#: Slopes, and intercepts in Pa, of lines through Thomsen's (1986) rocks: c11 on c33, c13 on
#: c33 − 2 c44, and c66 on c44.
TRENDS = {"c11": (1.0, 6e9), "c13": (1.0, 1.5e9), "c66": (1.0, 2.7e9)}
_GAUGE_WINDOW_M = 30.0
#: The error of a Stoneley slowness, as a share of it.
SLOWNESS_SD = 0.003


class Flag(IntEnum):
    """The codes of `c66_flag`. Where several apply, the lowest is given."""

    SOLVED = 0
    NO_DATA = 1
    MISSING_LOG = 2
    WASHOUT = 3
    PERMEABLE = 4
    VERY_SLOW = 5
    FEW_PICKS = 6
    OUTLIER = 7
    UNRESOLVED = 8


REASONS = {
    Flag.SOLVED: "solved",
    Flag.NO_DATA: "no waveform or Stoneley slowness",
    Flag.MISSING_LOG: "a sonic, shear, density or caliper log is missing",
    Flag.WASHOUT: "washout",
    Flag.PERMEABLE: "masked as permeable",
    Flag.VERY_SLOW: "very slow rock",
    Flag.FEW_PICKS: "too few picks",
    Flag.OUTLIER: "a spike, or too slow or fast for an elastic rock",
    Flag.UNRESOLVED: "the tube wave does not resolve c66",
}


class Picks(NamedTuple):
    """Wavenumbers and their SDs by (md, pick), with every source's picks side by side."""

    frequency: Array
    wavenumber: Array
    sd: Array
    recorded: Array
    least: int


def within(name: str, value: float | None, low: float, high: float) -> None:
    """Refuse a parameter that is out of range, which is most often one in the wrong unit."""
    if value is not None and not low <= value <= high:
        raise InputError(
            f"{name} (--{name.replace('_', '-')}) must be from {low:g} to {high:g}, not {value:g}."
        )


def in_intervals(well: xr.Dataset, ends: Sequence[float], name: str) -> Array:
    """Mark the depths within intervals that are given as top, base, top, base..."""
    md, edges = measured_depth(well), np.ravel(ends).astype(float)
    if edges.size % 2 or not np.all(edges[::2] <= edges[1::2]):
        raise InputError(f"The {name} intervals must each be a top and then a deeper base, in m.")
    inside = (md >= edges[::2, None] - 1e-6) & (md <= edges[1::2, None] + 1e-6)
    for (top, base), found in zip(edges.reshape(-1, 2), inside, strict=True):
        if not found.any():
            raise InputError(
                f"{label(well, 'The well')} has no sample in the {name} interval from {top:g} to "
                f"{base:g} m. Its logs run from {md[0]:.1f} to {md[-1]:.1f} m."
            )
    return np.asarray(inside.any(0))


def permeable(well: xr.Dataset, intervals: Sequence[float], curve: str | None) -> Array:
    masked = in_intervals(well, intervals, "permeable")
    if curve is not None:
        name = curve if curve in well else curve.upper()
        if name not in well or well[name].dims != ("md",) or well[name].dtype.kind not in "biuf":
            raise InputError(f"{label(well, 'The well')} has no curve {curve} of numbers.")
        masked |= np.nan_to_num(well[name].values) != 0
    elif not len(intervals):
        warn(
            "Permeable beds and open fractures also slow the tube wave, which reads as a low c66. "
            "Mask any with --permeable-m or --permeable-curve."
        )
    return masked


def washouts(well: xr.Dataset, bit_size: float | None, ratio: float) -> Array:
    """Where the hole is `ratio` times the bit's size, or else times its own running median."""
    md, caliper = measured_depth(well), positive_curve(well, "caliper")
    known = np.isfinite(caliper)
    gauge = np.full(md.size, np.nan if bit_size is None else bit_size)
    if bit_size is None and known.any():
        size = 2 * int(min(_GAUGE_WINDOW_M / np.median(np.diff(md)), known.sum()) / 2) + 1
        gauge[known] = scipy.ndimage.median_filter(caliper[known], size, mode="reflect")
    return np.asarray(caliper > ratio * gauge)


def isotropic_medium(
    well: xr.Dataset, fluid_density: float, tool_radius: float, bit_size: float | None
) -> Medium:
    """The logs as isotropic rocks in their holes, NaN throughout where any log is missing.

    The fluid's speed is left NaN. The bit's size stands in for a missing caliper.
    """
    rock, diameter = well_rock(well), positive_curve(well, "caliper")
    name = label(well, "The well")
    if missing := missing_logs(rock):
        raise InputError(
            f"{name} has no {' or '.join(missing)} log, which c66 needs. Name the curves, as in "
            "--curve vs=MNEMONIC."
        )
    if bit_size is not None:
        diameter = np.where(np.isnan(diameter), bit_size, diameter)
    if np.isnan(diameter).all():
        raise InputError(
            f"{name} has no caliper. Name it with --curve caliper=MNEMONIC, and --unit if it has "
            "no unit, or give --bit-size-m."
        )
    if not np.nanmedian(diameter) > 2 * tool_radius:
        raise InputError(
            f"{name}: a tool of radius {tool_radius:g} m does not fit in the hole, whose radius is "
            f"near {np.nanmedian(diameter) / 2:.3f} m. Is --tool-radius-m a diameter?"
        )
    c33, c44 = rock.rho * rock.vp**2, rock.rho * rock.vs**2
    logged = np.where(np.isfinite(c33 * c44) & (diameter > 2 * tool_radius), 1, np.nan)
    solid = (c33, c33 - 2 * c44, c33, c44, c44, rock.rho)
    hole = (np.nan, fluid_density, diameter / 2, tool_radius)
    return Medium(*(logged * values for values in (*solid, *hole)))


def with_priors(
    well: xr.Dataset, medium: Medium, trends: dict[str, Trend | None], isotropic: Array
) -> Medium:
    """Set c11, c13 and the prior's c66 in an isotropic medium.

    Where no trend is given, c11 and c13 come from the well's ε and δ, or else from the isotropic
    intervals, or else from the default trend.
    """
    c33, c44 = medium.c33, medium.c44
    epsilon, delta = (well[n].values if n in well else np.nan for n in ("epsilon", "delta"))
    with np.errstate(invalid="ignore"):
        logged = {
            "c11": c33 * (1 + 2 * epsilon),
            "c13": np.sqrt((c33 - c44) * (c33 * (1 + 2 * delta) - c44)) - c44,
        }
    moduli = {}
    for name, trend in trends.items():
        slope, intercept = trend or TRENDS[name]
        if not np.isfinite(slope + intercept) or 0 < abs(intercept) < 1e6:
            raise InputError(f"The trend of {name} is a slope and an intercept in Pa, not {trend}.")
        values = slope * getattr(medium, name) + intercept
        if trend is None and name in logged:
            values = np.where(isotropic, getattr(medium, name), values)
            values = np.where(np.isfinite(logged[name]), logged[name], values)
        moduli[name] = values
    return medium._replace(**moduli)


def waveform_picks(well: xr.Dataset, sources: Sequence[Records], band: Trend) -> Picks:
    """Each source's picks at the well's depths."""
    md, parts = measured_depth(well), []
    recorded = np.zeros(md.size, bool)
    for records in sources:
        nearest = records.nearest(md)
        if not (found := nearest >= 0).any():
            raise InputError(
                f"{records.name} runs from {records.md[0]:.1f} to {records.md[-1]:.1f} m, and "
                f"meets no sample of {label(well, 'the well')}, from {md[0]:.1f} to {md[-1]:.1f} "
                "m. Check their units of depth."
            )
        rows, which = np.unique(nearest[found], return_inverse=True)
        frequency, waves, _ = pick(records, rows, band)
        picks = np.full((2, md.size, frequency.size), np.nan)
        picks[:, found] = waves.wavenumber.real[which], waves.sd[which]
        parts.append((frequency, *picks))
        recorded |= found
    frequency, k, sd = (np.concatenate(part, -1) for part in zip(*parts, strict=True))
    return Picks(frequency, k, sd, recorded, LEAST_PICKS)


def slowness_picks(well: xr.Dataset, frequency: float) -> Picks:
    """The well's Stoneley slowness, as one pick a depth."""
    velocity = positive_curve(well, "tube_velocity")
    if np.isnan(velocity).all():
        raise InputError(
            f"{label(well, 'The well')} has no Stoneley slowness curve, and no waveforms were "
            "given. Name the curve with --curve tube_velocity=MNEMONIC."
        )
    k = (2 * np.pi * frequency / velocity)[:, None]
    return Picks(np.array([frequency]), k, SLOWNESS_SD * k, np.isfinite(velocity), 1)


def beds(md: Array, c44: Array) -> Array:
    """Number the beds. One ends where c44 changes by more than noise does between samples."""
    return np.cumsum(np.r_[False, np.abs(np.diff(np.log(bridge(md, c44)))) > 0.12])
