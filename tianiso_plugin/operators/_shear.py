"""PS to SS and back, by Rps ≈ 4 sin j · Rss, with j the angle of the S wave."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from .._arrays import Array, divide
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._mover import moved
from ..inversion._waves import usable_sines
from . import _gathers as layout
from ._angles import gather_angles
from ._background import background_vpvs, converted, from_datum, well_background
from ._time_depth import timed
from ._well_times import with_ps_time

_INPUTS = {"well": "logs", "checkshots": "checkshots", "deviation": "deviation"}

#: At this P angle the relation is about 7 % low, and at 30 degrees about 20 %.
_WIDEST_DEG = 20.0


def _background(
    time: Array,
    well: xr.Dataset | None,
    checkshots: xr.Dataset | None,
    deviation: xr.Dataset | None,
    vpvs: float | None,
    vp_m_s: float | None,
) -> xr.DataArray:
    """The speeds down to PS `time`. Its `ray_time` is the PP time of each sample."""
    if (well is None) == (vpvs is None):
        raise InputError("The angle of the S wave needs either a well or vpvs, and not both.")
    if well is not None:
        return well_background(with_ps_time(timed(well, checkshots, deviation)), time, "ps")
    ratio = background_vpvs(time := from_datum(time), None, None, vpvs)
    speed = np.full(time.size, vp_m_s or np.nan)
    return converted(xr.DataArray(speed, {"ray_time": 2 * time / (1 + ratio)}), ratio)


def _result(
    values: xr.Variable, like: xr.DataArray, source: xr.Dataset, name: str, **coords: Array
) -> xr.Dataset:
    axes = {key: xr.Variable(key, axis, attrs(key)) for key, axis in coords.items()}
    variable = (values.dims, values.data, attrs("amplitude", long_name=name))
    return xr.Dataset(
        {"amplitude": variable}, {**layout.stack_coords(like), **axes}, layout.seismic_attrs(source)
    )


def _doubt(widest: float) -> None:
    if widest > _WIDEST_DEG:
        warn(
            f"Rps = 4 sin j Rss is out by 7 % or more past {_WIDEST_DEG:g} degrees, and 20 % at 30."
        )


@operator(Description("An SS section from PS", {"ps": "seismic", **_INPUTS}, ("amplitude",)))
def ps_to_ss(
    ps: xr.Dataset,
    well: xr.Dataset | None = None,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    vpvs: float | None = None,
    vp_m_s: float | None = None,
    angles_deg: tuple[float, float] | None = None,
    ss_time: bool = False,
) -> xr.Dataset:
    """Rss, fitted by least squares to PS gathers over the P angles `angles_deg` (0 to 20).

    A fit is used, since sin j vanishes at zero offset. For a PS stack, `angles_deg` must say what
    was stacked. The background is `well`, or `vpvs` and, for offsets, `vp_m_s`. The result is lazy,
    and on PS time, or with `ss_time` on SS time: t_ss = 2 t_ps − t_pp.
    """
    amplitude = layout.time_traces(ps)
    limits = layout.angle_range(amplitude, angles_deg or (0, _WIDEST_DEG))
    if layout.is_stack(ps):
        if angles_deg is None:
            raise InputError(
                f"{label(ps, 'The seismic')} is a stack. Give its angles, as angles_deg."
            )
        amplitude = layout.as_gathers(amplitude, sum(limits) / 2)
    _doubt(limits[1])
    time, amplitude = amplitude["time"].values.astype(float), layout.in_whole_gathers(amplitude)
    vp = _background(time, well, checkshots, deviation, vpvs, vp_m_s)
    ratio, later = (
        vp["ray_vpvs"].values[-time.size :],
        2 * time - vp["ray_time"].values[-time.size :],
    )
    step = time[1] - time[0]
    axis = np.arange(np.ceil(later[0] / step), later[-1] / step) * step if ss_time else time

    def fit(gather: Array, angles: Array) -> Array:
        factor = 4 * usable_sines(gather, angles, limits) / ratio
        trace = divide(np.nansum(factor * gather, axis=0), np.nansum(factor**2, axis=0))
        return moved(trace[None], time, np.interp(axis, later, time))[0] if ss_time else trace

    inputs = [amplitude, gather_angles(amplitude, None if vp.isnull().any() else vp)]
    values = layout.map_gathers(
        np.vectorize(fit, signature="(x,s),(x,s)->(t)"), inputs, {"time": axis.size}
    )
    return _result(
        values, amplitude, ps, f"SS section from PS, in {'SS' if ss_time else 'PS'} time", time=axis
    )


@operator(
    Description("PS angle gathers from an SS section", {"ss": "seismic", **_INPUTS}, ("amplitude",))
)
def ss_to_ps(
    ss: xr.Dataset,
    well: xr.Dataset | None = None,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    vpvs: float | None = None,
    angles_deg: Sequence[float] = (5, 10, 15, 20),
    ss_time: bool = False,
) -> xr.Dataset:
    """PS gathers, 4 sin j · Rss, with a trace at each of the P angles `angles_deg`.

    The background is `well` or `vpvs`. The section is on PS time, or with `ss_time` on SS time.
    The result is lazy, and on PS time.
    """
    angles = np.unique(np.asarray(angles_deg, float))
    if not layout.is_stack(ss) or not angles.size or not 0 <= angles[0] <= angles[-1] < 90:
        raise InputError(
            "PS is made from a stacked SS section, at angles of 0 to under 90 degrees."
        )
    _doubt(angles[-1])
    amplitude = layout.in_whole_gathers(layout.as_gathers(layout.time_traces(ss), 0.0))
    time = amplitude["time"].values.astype(float)
    vp = _background(time, well, checkshots, deviation, vpvs, None)
    axis, kept = from_datum(time), np.arange(vp.size) >= vp.size - time.size
    later = 2 * axis - vp["ray_time"].values
    if ss_time:
        kept = (later >= time[0]) & (later <= time[-1])
    factor = 4 * np.sin(np.radians(angles))[:, None] / vp["ray_vpvs"].values[kept]

    def model(trace: Array) -> Array:
        return np.asarray(factor * (moved(trace, time, later[kept]) if ss_time else trace))

    sizes = {"angle": angles.size, "time": int(kept.sum())}
    values = layout.map_gathers(np.vectorize(model, signature="(o,s)->(x,t)"), [amplitude], sizes)
    return _result(values, amplitude, ss, "PS gathers from SS", angle=angles, time=axis[kept])
