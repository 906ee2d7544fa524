"""How far a hole is from the vertical, and so from the axis of horizontal beds."""

import numpy as np
import xarray as xr

from .._arrays import Array, bridge
from ._logs import check_depth_unit, measured_depth
from ._thomsen_well import signed_curve
from ._time_depth import Geometry

#: Beyond this, in degrees, a tube wave and a shear log miss a quarter of γ or more.
STEEPEST_DEG = 20.0
#: A curve of vertical depth is rounded, so its slope is taken over this much hole.
_BASELINE_M = 10.0
_FOOT = 0.3048


def inclination(well: xr.Dataset, deviation: xr.Dataset | None) -> Array:
    """In degrees at each depth: by the survey, or the well's inclination or vertical depth.

    It is NaN throughout if none of them is there.
    """
    md = measured_depth(well)
    if deviation is not None:
        check_depth_unit(well, deviation)
        slope = np.gradient(Geometry(well, xr.Dataset(), deviation, None).tvd(md), md)
        return np.asarray(np.degrees(np.arccos(slope.clip(-1, 1))))
    tilt = signed_curve(well, "inclination")
    name = next((n for n in ("tvd", "TVD") if n in well and well[n].dtype.kind in "iuf"), None)
    if name and np.isnan(tilt).all():
        unit = str(well[name].attrs.get("units") or well.attrs.get("depth_unit", "m"))
        tvd = well[name].values * (_FOOT if unit.lower().startswith("f") else 1)
        top, base = np.clip([md - _BASELINE_M / 2, md + _BASELINE_M / 2], md[0], md[-1])
        slope = (bridge(md, tvd, base) - bridge(md, tvd, top)) / (base - top)
        tilt = np.degrees(np.arccos(np.abs(slope).clip(0, 1)))
    known = np.isfinite(tilt)
    return np.asarray(np.interp(md, md[known], tilt[known])) if known.any() else tilt


def vertical_distance(md: Array, tilt: Array) -> Array:
    """The thickness of horizontal beds that the hole has crossed, going down or up."""
    # A level hole must still advance, for its samples to stay in order.
    slope = np.abs(np.cos(np.radians(np.nan_to_num(tilt)))).clip(1e-3)
    return np.asarray(np.r_[0, np.cumsum(np.diff(md) * (slope[1:] + slope[:-1]) / 2)])
