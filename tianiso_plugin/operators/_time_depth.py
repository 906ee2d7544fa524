"""A well's vertical depth and two-way time, from its deviation survey, checkshots and sonic."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from .._arrays import Array, advancing
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._time_depth import Sonic, consistent_checkshots, extended
from ..physics._well_path import well_path
from ._logs import check_depth_unit, measured_depth, well_rock
from ._well_times import GUESSED_TIME_ERROR, with_ps_time

_CURVE_STEP_M = 5.0
_NEGLIGIBLE_M = 1.0
_FAR_M = 100.0


@dataclass(frozen=True)
class Geometry:
    """What is known of where a well goes. Depths are in metres, below the depth reference."""

    well: xr.Dataset
    shots: xr.Dataset
    deviation: xr.Dataset | None
    kb: float | None

    @property
    def _stations(self) -> tuple[Array, Array] | None:
        """Measured and vertical depths that a file gives side by side."""
        for table in (self.deviation, self.shots, self.well):
            if table is None or "md" not in table.variables:
                continue
            if "tvd" in table:
                tvd = table["tvd"].values
            elif "tvdss" in table and self.kb is not None:
                tvd = table["tvdss"].values + self.kb
            else:
                continue
            known = np.isfinite(table["md"].values + tvd)
            md, first = np.unique(np.r_[table["md"].values[known], 0], return_index=True)
            if md.size > 1:
                return md, np.r_[tvd[known], 0][first]
        return None

    @property
    def surveyed(self) -> bool:
        return self.deviation is not None or self._stations is not None

    def tvd(self, md: Array) -> Array:
        if self.deviation is not None and "inclination" in self.deviation:
            survey = [self.deviation[name].values for name in ("md", "inclination", "azimuth")]
            # The well is vertical down to the first station, unless the survey gives its depth.
            first = self.deviation["tvd"].values[0] if "tvd" in self.deviation else survey[0][0]
            below = first + well_path(survey[0], survey[1], survey[2], md)[2]
            above = np.interp(md, [0, survey[0][0]], [0, first])
            return np.asarray(np.where(md < survey[0][0], above, below))
        if (stations := self._stations) is not None:
            slopes = np.diff(stations[1]) / np.diff(stations[0])
            return extended(md, *stations, (slopes[0], slopes[-1]))
        return md

    def xy(self, md: Array, wellhead: tuple[float, float]) -> Array:
        if len(wellhead) != 2 or not np.isfinite(wellhead).all():
            raise InputError(f"The wellhead needs an X and a Y, not {wellhead}.")
        moved = np.zeros((2, md.size))
        if self.deviation is not None and "azimuth" in self.deviation:
            survey = [self.deviation[name].values for name in ("md", "inclination", "azimuth")]
            moved = well_path(survey[0], survey[1], survey[2], np.maximum(md, survey[0][0]))[:2]
        elif np.ptp(md - self.tvd(md)) > _NEGLIGIBLE_M:
            raise InputError(
                f"{label(self.well, 'The well')} is deviated, and no survey gives its azimuth, so "
                "the wellhead does not say where its logs are. Place them with --at."
            )
        return np.asarray(moved + np.reshape(wellhead, (2, 1)))

    def shot_tvd(self) -> Array:
        shots, name = self.shots, label(self.shots, "The checkshots")
        if "md" in shots:
            return self.tvd(shots["md"].values)
        if "tvdss" in shots and self.kb is not None:
            return np.asarray(shots["tvdss"].values + self.kb)
        if "tvd" in shots:
            return np.asarray(shots["tvd"].values)
        if "tvdss" in shots:
            raise InputError(
                f"{name}: depths are below sea level, and no file gives the elevation of the "
                "logs' depth reference. Give it with --kb-m."
            )
        depth = shots["depth"].values
        if max(abs(self.kb or 0), np.abs(self.tvd(depth) - depth).max()) > _NEGLIGIBLE_M:
            warn(
                f"{name} does not say what its depths are, and they are taken as measured depths. "
                "If they are not, use --checkshot-depth tvd or tvdss."
            )
        return self.tvd(depth)


def reference_elevation(
    well: xr.Dataset, shots: xr.Dataset, deviation: xr.Dataset | None
) -> float | None:
    """The elevation of the depth reference, from the first file that tells it."""
    found = []
    for table in (shots, well, deviation):
        if table is not None and "tvd" in table and "tvdss" in table:
            found.append((float((table["tvd"] - table["tvdss"]).median()), table))
        elif table is not None and "kb_m" in table.attrs:
            found.append((float(table.attrs["kb_m"]), table))
    if found:
        if np.ptp([value for value, _ in found]) > _NEGLIGIBLE_M:
            told = ", ".join(f"{value:g} m in {label(t, 'a dataset')}" for value, t in found)
            warn(f"The depth reference has elevation {told}. The first is used: see --kb-m.")
        return found[0][0]
    for table in (shots, deviation):
        if table is not None and "md" in table and "tvdss" in table:
            top = int(np.argmin(table["md"].values))
            tvd = Geometry(well, xr.Dataset(), deviation, None).tvd(table["md"].values[[top]])
            return float(tvd[0] - table["tvdss"].values[top])
    return None


def _shot_times(shots: xr.Dataset, depth: Array, sonic: Sonic | None) -> Array:
    """Two-way times, checked against the sonic, which also tells one-way times from two-way."""
    name, stated = label(shots, "The checkshots"), "twt" in shots
    time = np.asarray(shots["twt" if stated else "traveltime"].values, float)
    ratio = np.nan
    if sonic is not None:
        levels, times = consistent_checkshots(depth, time)
        inside = np.flatnonzero((levels >= sonic.depth[0]) & (levels <= sonic.depth[-1]))
        if inside.size and np.ptp(levels[inside]) >= _FAR_M:
            ratio = np.ptp(times[inside]) / np.ptp(sonic.at(levels[inside]))
    if not stated:
        if np.isnan(ratio):
            raise InputError(
                f"{name} does not say whether its times are one-way or two-way, and no sonic log "
                "overlaps them. Use --checkshot-time twt or owt."
            )
        one_way = ratio < np.sqrt(0.5)
        time, ratio = time * (1 + one_way), ratio * (1 + one_way)
        kind = "one-way" if one_way else "two-way"
        warn(f"{name} does not say what its times are. The sonic log shows them to be {kind}.")
    if ratio < np.sqrt(0.5) or ratio > np.sqrt(2):
        raise InputError(
            f"{name}: the checkshots take {ratio:.2f} times as long as the sonic log over the same "
            "depths. Check that they are of this well, whether they are one-way or two-way "
            "(--checkshot-time), and their unit of depth (--table-depth-unit)."
        )
    return time


def _stations(shots: xr.Dataset, depth: Array, time: Array) -> tuple[Array, Array]:
    """Checkshots that increase from the datum, at depth zero."""
    name, below = label(shots, "The checkshots"), time > 0
    if not below.any():
        raise InputError(f"{name} has no time later than zero.")
    levels, times = consistent_checkshots(depth[below], time[below])
    if repaired := below.sum() - levels.size:
        warn(
            f"{name}: {repaired} station(s) repeat a depth or go back in time. Repeats are "
            "averaged, and the others left out."
        )
    speed = 2 * levels / times
    if levels[0] <= 0 or not 1000 < np.median(speed) < 8000:
        raise InputError(
            f"{name}: the average velocities, from {speed.min():.0f} to {speed.max():.0f} m/s, are "
            "impossible. Check the units, and the elevations --kb-m and --datum-m."
        )
    return np.r_[0, levels], np.r_[0, times]


def _stations_without_checkshots(
    well: xr.Dataset, sonic: Sonic, speed: float | None
) -> tuple[Array, Array] | None:
    """The datum and the top of the sonic; None if the time between them would be a mere guess."""
    top = sonic.depth[0]
    if top <= 0:
        return np.zeros(1), np.zeros(1)
    if speed is None:
        if top > sonic.depth[-1] / 2:
            return None
        speed = sonic.overburden_speed()
        warn(
            f"{label(well, 'The well')} has no checkshots. The {top:.0f} m above the sonic log are "
            f"given {speed:.0f} m/s, from its trend, and each 10 % of error in that moves all its "
            f"times by {200 * top / speed:.0f} ms. Give --checkshots or --replacement-velocity-m-s."
        )
    return np.array([0, top]), np.array([0, 2 * top / speed])


@operator(
    Description(
        "Vertical depth and two-way time along a well",
        {"well": "logs", "checkshots": "checkshots", "deviation": "deviation"},
        ("tvd", "tvdss", "x", "y", "twt", "twt_relative", "ps_time"),
    )
)
def two_way_time(
    well: xr.Dataset,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    *,
    kb_m: float | None = None,
    datum_m: float | None = None,
    replacement_velocity_m_s: float | None = None,
    wellhead_m: tuple[float, float] | None = None,
) -> xr.Dataset:
    """Add the vertical two-way time `twt` below the seismic datum to a well.

    The sonic is integrated over vertical depth, by minimum curvature along `deviation`, and
    stretched to meet each of `checkshots`, or else the well's own time curve. With neither, the
    rock above the log has `replacement_velocity_m_s`, or else the speed of the log's trend. If
    that would be more than half the well, the result is only `twt_relative`, from the log's top.

    `kb_m` and `datum_m` are the elevations, above sea level, of the logs' depth reference and
    of the seismic datum. By default they come from the files, and the datum is otherwise at
    sea level. `tvd` and `tvdss` are added where they are known; `x` and `y`, which place the
    well in a survey, if `wellhead_m` gives them at the top; and `ps_time` if checkshots have it.
    """
    md, name = measured_depth(well), label(well, "The well")
    if replacement_velocity_m_s is not None and not 300 <= replacement_velocity_m_s <= 9000:
        raise InputError(f"No rock has the replacement velocity {replacement_velocity_m_s} m/s.")
    if not np.isfinite([kb_m or 0, datum_m or 0]).all():
        raise InputError("The elevations --kb-m and --datum-m must be numbers.")
    for table in (checkshots, deviation):
        if table is not None:
            check_depth_unit(well, table)
    if deviation is not None and md[-1] > (end := float(deviation["md"].max())) + _FAR_M:
        warn(
            f"{label(deviation, 'The deviation survey')} ends at {end:.0f} m, and the logs at "
            f"{md[-1]:.0f} m. The well is taken to go straight on."
        )
    shots = checkshots if checkshots is not None else xr.Dataset()
    if checkshots is None and "twt" in well:
        shots = well[["twt"]].dropna("md").rename_dims(md="station").reset_index("md")
        shots = shots.reset_coords()
    kb = kb_m if kb_m is not None else reference_elevation(well, shots, deviation)
    geometry = Geometry(well, shots, deviation, kb)
    tvd, vp = geometry.tvd(md), well_rock(well).vp
    curves = {"tvd": tvd} if geometry.surveyed else {}
    if kb is not None:
        curves["tvdss"] = tvd - kb
    if wellhead_m is not None:
        curves["x"], curves["y"] = geometry.xy(md, wellhead_m)
    result = well.assign({key: ("md", values, attrs(key)) for key, values in curves.items()})

    datum_tvd = 0.0 if kb is None else kb - (datum_m or 0)
    if kb is None and datum_m is not None:
        raise InputError(f"{name} does not give its elevation, so --datum-m needs --kb-m too.")
    if shots:
        shot_tvd = geometry.shot_tvd()
        time = _shot_times(shots, shot_tvd, Sonic.integrate(tvd, vp))
        if datum_m is None and np.any(time == 0) and shot_tvd[time == 0][0] != 0:
            datum_tvd = float(shot_tvd[time == 0][0])
        stations = _stations(shots, shot_tvd - datum_tvd, time)
        depth = tvd - datum_tvd
        sonic = Sonic.integrate(depth, vp) or Sonic(*stations)
        if sonic.depth[0] > stations[0][-1] + _FAR_M:
            warn(
                f"{label(shots, 'The checkshots')} ends {sonic.depth[0] - stations[0][-1]:.0f} m "
                "above the sonic log. The gap is given the speed of the top of the log."
            )
    else:
        depth = tvd - datum_tvd
        if (integrated := Sonic.integrate(depth, vp)) is None:
            warn(f"{name} has no P-wave log and no checkshots, so there is no two-way time.")
            return result
        sonic = integrated
        if (found := _stations_without_checkshots(well, sonic, replacement_velocity_m_s)) is None:
            warn(
                f"{name} has no checkshots and its sonic log starts deep, so its times count from "
                "the top of that log. Give --checkshots or --replacement-velocity-m-s."
            )
            relative = np.where(_within(depth, sonic.depth), sonic.at(depth), np.nan)
            return result.assign(twt_relative=("md", relative, attrs("twt_relative")))
        stations = found

    known = np.r_[sonic.depth, stations[0] if shots else []]
    twt = np.where(_within(depth, known), sonic.calibrate(depth, *stations), np.nan)
    # The whole curve from the datum down goes along, since rays cross the rock above the logs.
    grid = np.linspace(0, known.max(), max(int(known.max() / _CURVE_STEP_M), 2))
    curve = {"curve_depth_m": grid, "curve_s": sonic.calibrate(grid, *stations)}
    doubt = 0.0 if shots else GUESSED_TIME_ERROR * stations[1][-1]
    result = result.assign(twt=("md", twt, attrs("twt", doubt_s=doubt, **curve)))
    if "ps_time" in shots:
        return with_ps_time(result, shots, sonic.calibrate(shot_tvd - datum_tvd, *stations))
    return result


def _within(depth: Array, known: Array) -> Array:
    return np.asarray((depth >= known.min()) & (depth <= known.max()))


def timed(
    well: xr.Dataset, checkshots: xr.Dataset | None, deviation: xr.Dataset | None
) -> xr.Dataset:
    """The well with its times: as it is if `two_way_time` has made them, and nothing is new."""
    done = "twt" in well and "curve_s" in well["twt"].attrs
    if not done or checkshots is not None or deviation is not None:
        well = two_way_time(well, checkshots, deviation)
    if "twt" not in well or advancing(well["twt"].values).sum() < 2:
        raise InputError(
            f"{label(well, 'The well')} cannot be placed in time. Give --checkshots, or "
            "--replacement-velocity-m-s for the rock above its sonic log."
        )
    return well
