"""How far a hole is from the vertical, and so from the axis of horizontal beds."""

import numpy as np
import xarray as xr

from .._arrays import Array, bridge
from ._logs import check_depth_unit, measured_depth
from ._time_depth import _Geometry

#: Beyond this, in degrees, a tube wave and a shear log miss a quarter of γ or more.
STEEPEST_DEG = 20.0


def inclination(well: xr.Dataset, deviation: xr.Dataset | None) -> Array:
    """In degrees at each depth: by the survey, the well's `tvd`, or its inclination curve.

    It is NaN throughout if none of them is there.
    """
    md = measured_depth(well)
    if deviation is not None:
        check_depth_unit(well, deviation)
    geometry = _Geometry(well, xr.Dataset(), deviation, None)
    if geometry.surveyed:
        slope = np.gradient(geometry.tvd(md), md)
        return np.asarray(np.degrees(np.arccos(slope.clip(-1, 1))))
    if "inclination" not in well or not (known := np.isfinite(well["inclination"].values)).any():
        return np.full(md.size, np.nan)
    return bridge(md, well["inclination"].values, md.clip(md[known][0], md[known][-1]))


def vertical_distance(md: Array, tilt: Array) -> Array:
    """The thickness of horizontal beds that the hole has crossed, going down or up."""
    # A level hole must still advance, for its samples to stay in order.
    slope = np.abs(np.cos(np.radians(np.nan_to_num(tilt)))).clip(1e-3)
    return np.asarray(np.r_[0, np.cumsum(np.diff(md) * (slope[1:] + slope[:-1]) / 2)])
