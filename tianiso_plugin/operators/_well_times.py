"""A well's PP and PS times, once it has them: their speeds, and moving them to meet the seismic.

`twt` and `ps_time` each carry their whole curve from the datum down, as the attrs `curve_s` and
`curve_depth_m`, and in `doubt_s` how far off a guess about the overburden may have put them.
"""

import numpy as np
import xarray as xr

from .._arrays import Array, advancing, bridge
from .._errors import InputError, label
from .._vocabulary import attrs
from ..inversion._background import blend, interval_speed, smooth
from ..inversion._time_depth import consistent_checkshots, extended
from ..inversion._well import TimeLogs
from ..physics._rock import LEAST_VPVS, mudrock_vpvs
from ._logs import well_rock

#: The variable that holds a well's times, for each mode of wave.
CLOCKS = {"pp": "twt", "ps": "ps_time"}

#: The fraction by which a time may be wrong, if it rests on a speed or a Vp/Vs that is a guess.
GUESSED_TIME_ERROR = 0.2

_STEP_S = 0.001


def well_speed(well: xr.Dataset, time: Array) -> Array:
    """The smooth P speed at evenly spaced two-way times."""
    depth, twt = well["twt"].attrs["curve_depth_m"], well["twt"].attrs["curve_s"]
    layers = 2 * np.diff(depth) / np.diff(twt)
    return interval_speed(layers, (twt[1:] + twt[:-1]) / 2, "interval", time)


def with_ps_time(
    well: xr.Dataset, shots: xr.Dataset | None = None, shot_twt: Array | None = None
) -> xr.Dataset:
    """Add t_ps = ∫ (1 + Vp/Vs)/2 dt_pp to a well in time, unless it has that already.

    Where there is no shear log, Vp/Vs follows the mudrock line. The drift from the PS times of
    `shots`, which are at the two-way times `shot_twt`, is then taken out.
    """
    if shots is None and "ps_time" in well and "curve_s" in well["ps_time"].attrs:
        return well
    curve = well["twt"].attrs["curve_s"]
    time = np.arange(0, curve[-1] + 2 * _STEP_S, _STEP_S)
    logs = TimeLogs.along(well["twt"].values, well_rock(well))
    logged = logs.sampled(logs.rock.vpvs, time)
    guess = blend(smooth(logged, _STEP_S), mudrock_vpvs(well_speed(well, time)), _STEP_S)
    rate = (1 + np.where(np.isfinite(logged), logged, guess)) / 2
    ps = np.r_[0, np.cumsum(rate[1:] + rate[:-1]) * _STEP_S / 2]
    top = int(np.argmax(np.isfinite(logged))) if np.isfinite(logged).any() else -1
    doubt = GUESSED_TIME_ERROR * ps[top] + well["twt"].attrs["doubt_s"]
    if shots is not None and shot_twt is not None:
        known = (shots["ps_time"].values > 0) & (shot_twt > 0)
        if known.any():
            pp, shear = shot_twt[known], shots["ps_time"].values[known] - shot_twt[known]
            if not LEAST_VPVS < np.median(1 + 2 * shear / pp) < 12:
                raise InputError(
                    f"{label(shots, 'The checkshots')}: its PS times give an average Vp/Vs of "
                    f"{np.median(1 + 2 * shear / pp):.2f}. They must be P down and S up."
                )
            # What is stretched is the delay of PS behind PP, which can only grow.
            pp, shear = (np.r_[0, x] for x in consistent_checkshots(pp, shear))
            ps = time + extended(ps - time, np.interp(pp, time, ps - time), shear, (1, 1))
            doubt = 0.0
    about = attrs("ps_time", doubt_s=doubt, curve_s=np.interp(curve, time, ps))
    return well.assign(ps_time=("md", np.interp(well["twt"].values, time, ps), about))


def other_time(well: xr.Dataset, time: Array, to: str) -> Array:
    """PP times as PS times, or with `to` = "pp" the other way. They run on below the well."""
    pp, ps = (well[clock].attrs["curve_s"] for clock in CLOCKS.values())
    given, wanted = (pp, ps) if to == "ps" else (ps, pp)
    last = max(given.size - 20, 0)
    slope = (wanted[-1] - wanted[last]) / (given[-1] - given[last])
    return extended(time, given, wanted, (1, slope))


def well_vpvs(well: xr.Dataset, time: Array) -> Array:
    """The smooth Vp/Vs that the well's two curves imply, at evenly spaced two-way times."""
    ratio = 2 * np.gradient(other_time(well, time, "ps"), time) - 1
    return smooth(ratio, time[1] - time[0]).clip(LEAST_VPVS)


def retimed(well: xr.Dataset, mode: str, change: Array | float) -> xr.Dataset:
    """The well, with `change`, in s by measured depth, added to its times.

    The depths stay, so that the change is put down to the speed of the rock above the logs.
    """
    clock = well[CLOCKS[mode]]
    added = bridge(well["md"].values, np.broadcast_to(change, clock.shape).astype(float))
    down = advancing(clock.values + 0 * added)
    times, curve = clock.values[down], clock.attrs["curve_s"]
    share = np.minimum(curve / max(times[0], 2 * abs(added[down][0]), _STEP_S), 1)
    moved = clock.copy(data=clock.values + added)
    curve = curve + share * np.interp(curve, times, added[down])
    return well.assign({clock.name: moved.assign_attrs(curve_s=curve, doubt_s=0.0)})
