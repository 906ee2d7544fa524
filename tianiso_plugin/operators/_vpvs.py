"""Vp/Vs from PP and PS times: of picked horizons, and of whole volumes once they are registered."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._joint import PS_PLANES, Converter
from ..inversion._mover import moved
from ..inversion._registration import Warper
from ..inversion._wavelet import statistical_wavelet
from ..inversion._waves import corrected
from ..physics._rock import LEAST_VPVS
from . import _gathers as layout
from ._avo import avo
from ._background import background_vpvs
from ._ps_calibration import matched, picked
from ._ps_times import DEFAULT_WARP_S, check_warp, first_registration, saved_times, with_vpvs
from ._time_depth import timed
from ._tying import can_tie, tie_filters, tied_ps, use_tie

REGISTRATION = (*PS_PLANES[:3], "vpvs_average", "vpvs_interval")


@operator(
    Description(
        "Maps of average and interval Vp/Vs, from PP and PS horizons",
        {"horizons": "horizon"},
        ("pp_time", "ps_time", "vpvs_average", "vpvs_interval"),
    )
)
def horizon_vpvs(*horizons: xr.Dataset) -> xr.Dataset:
    """Vp/Vs = 2 Δt_ps/Δt_pp − 1, from horizons given in pairs: PP, PS, PP, PS and so on.

    They come from `read_horizon`, and are put in order of time along the dimension `horizon`.
    `vpvs_average` is from the datum down to each, and `vpvs_interval` from the one above. A value
    that no rock has, as where picks cross, is NaN; `attrs["impossible_values"]` counts them.
    """
    if not horizons or len(horizons) % 2:
        raise InputError("Horizons come in pairs: one picked on PP, and the same one on PS.")
    for picks in horizons:
        if "pick_time" not in picks or layout.position_dims(picks) != layout.position_dims(
            horizons[0]
        ):
            raise InputError(
                f"{label(picks, 'A horizon')} must be in time, and numbered as the others are."
            )
    maps = xr.align(
        *(picks["pick_time"].reset_coords(drop=True) for picks in horizons), join="outer"
    )
    for k in range(0, len(maps), 2):
        names = f"{label(horizons[k], 'A PP horizon')} and {label(horizons[k + 1], 'its PS one')}"
        ratio = 2 * maps[k + 1] / maps[k].where(maps[k] > 0) - 1
        if ratio.isnull().all():
            raise InputError(f"{names} are on different grids: they have no bin in common.")
        if not LEAST_VPVS < ratio.median() < 12:
            raise InputError(
                f"{names} give an average Vp/Vs of {float(ratio.median()):.2f}. Are they swapped, "
                "or of different events?"
            )
    order = 2 * np.argsort([float(picks.median()) for picks in maps[::2]])
    pp, ps = (xr.concat([maps[k + side] for k in order], "horizon") for side in (0, 1))
    found, impossible = {"pp_time": pp, "ps_time": ps}, 0
    for name, above in (("vpvs_average", len(order)), ("vpvs_interval", 1)):
        d_pp, d_ps = (times - times.shift(horizon=above, fill_value=0) for times in (pp, ps))
        ratio = 2 * d_ps / d_pp.where(d_pp > 0) - 1
        found[name] = ratio.where(ratio > LEAST_VPVS)
        impossible = int(((d_pp + d_ps).notnull() & found[name].isnull()).sum())
    if impossible:
        warn(f"The horizons cross, or give a Vp/Vs that no rock has, at {impossible} pick(s).")
    result = xr.Dataset(
        {name: (v.dims, v.values, attrs(name)) for name, v in found.items()}, pp.coords
    )
    titles = [label(horizons[k], f"horizon {k // 2 + 1}") for k in order]
    return result.assign_coords(horizon=titles).assign_attrs(impossible_values=impossible)


@operator(
    Description(
        "PS registered to PP time, and the Vp/Vs volumes that follow",
        {
            "pp": "seismic",
            "ps": "seismic",
            "well": "logs",
            "checkshots": "checkshots",
            "deviation": "deviation",
        },
        REGISTRATION,
    )
)
def register_ps(
    pp: xr.Dataset,
    ps: xr.Dataset,
    well: xr.Dataset | None = None,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    at: Sequence[int] | None = None,
    horizons: xr.Dataset | None = None,
    vpvs: float | None = None,
    vp_m_s: float | None = None,
    max_warp_s: float = DEFAULT_WARP_S,
) -> xr.Dataset:
    """The PS time of every PP sample, lazily, with the average and interval Vp/Vs that it implies.

    It starts from the tied `well` or a constant `vpvs`, is bent through `horizons` from
    `horizon_vpvs`, and is then warped by at most `max_warp_s` of PP time. Gathers are warped
    towards the PS that their PP inversion predicts. Stacks are warped towards the PP stack, which
    is a poorer guide: believe the result where `ps_correlation` is high.
    """
    if layout.is_stack(pp) != layout.is_stack(ps):
        raise InputError("To be registered, PP and PS must both be stacks, or both gathers.")
    if not layout.is_stack(pp):
        result = avo(
            pp, well, ps=ps, checkshots=checkshots, deviation=deviation, at=at, horizons=horizons,
            vpvs=vpvs, vp_m_s=vp_m_s, max_warp_s=max_warp_s,
        )  # fmt: skip
        kept = {key: value for key, value in result.attrs.items() if key != "amplitude_scale"}
        return result[list(REGISTRATION)].drop_attrs(deep=False).assign_attrs(kept)

    check_warp(max_warp_s)
    stacks = [layout.as_gathers(layout.time_traces(volume), 0.0) for volume in (pp, ps)]
    layout.check_same_grid(*stacks)
    time, ps_time = (volume["time"].values.astype(float) for volume in stacks)
    about: dict[str, Any] = {}
    if well is not None:
        well = timed(well, checkshots, deviation)
        if can_tie(stacks[0], well, at):
            tied = use_tie(pp, well, "pp", None, at=at)
            well, at, about = tied.well, at if "x" in well else tied.position or at, tied.attrs
        tied = tied_ps(ps, well, None, at, None, auto=True, calibrated=False, placed=bool(horizons))
        well, about = tied.well, about | tied.attrs
    first = layout.in_whole_gathers(stacks[0])
    ratio = None if vpvs is None else background_vpvs(time, None, None, vpvs)
    start = first_registration(first, well, ratio, horizons, None)

    # A rise in every speed is a peak on PP and a trough on PS.
    pp_bank = tie_filters(about, "pp", time.size)

    def guide(traces: Array) -> Array:
        return -(traces if pp_bank is None else corrected(traces, np.zeros(1), pp_bank))

    sampled = layout.sample_gathers(stacks[0].to_dataset().assign_attrs(stacks[0].attrs))
    positions = [{d: int(gather[d]) for d in layout.position_dims(first)} for gather in sampled]
    traces, shear, times = (picked(volume, positions) for volume in (*stacks, start))
    warper = Warper(time, statistical_wavelet(traces[:, 0], time[1] - time[0]), max_warp_s)
    converter = Converter(
        ps_time, warper, (0, 90), correction=tie_filters(about, "ps", ps_time.size)
    )
    flat = np.zeros((1, time.size))
    converter, alike = matched(
        converter, label(ps, "The PS stack"), shear, flat, guide(traces), times, np.isfinite(time),
        calibrated=False,
    )  # fmt: skip
    warps = layout.map_gathers(
        lambda traces, shear, times: converter(shear, flat, guide(traces), times)[1],
        [first, layout.chunked_like(stacks[1], first), start],
        {"time": time.size, "plane": 3},
    )
    variables = {
        n: (warps.dims[:-1], warps.data[..., k], attrs(n)) for k, n in enumerate(PS_PLANES[:3])
    }
    about = layout.seismic_attrs(pp) | about | {"ps_guide_correlation": alike}
    return with_vpvs(xr.Dataset(variables, layout.stack_coords(first), about))


@operator(
    Description("PS moved to PP time", {"ps": "seismic", "registration": "seismic"}, ("amplitude",))
)
def ps_to_pp_time(ps: xr.Dataset, registration: xr.Dataset) -> xr.Dataset:
    """A PS stack or gathers, read lazily at the `ps_time` of `register_ps` or `avo`.

    Amplitudes and polarity stay as they are, and the wavelet is squeezed by (1 + Vp/Vs)/2.
    """
    amplitude, stacked = layout.time_traces(ps), layout.is_stack(ps)
    amplitude = layout.in_whole_gathers(layout.as_gathers(amplitude, 0.0) if stacked else amplitude)
    layout.check_same_grid(amplitude, registration)
    axis, time = amplitude["time"].values.astype(float), registration["time"]
    times = layout.chunked_like(saved_times(registration, registration), amplitude)
    sizes = {layout.gather_dim(amplitude): amplitude.shape[-2], "time": time.size}
    found = layout.map_gathers(lambda ps, times: moved(ps, axis, times), [amplitude, times], sizes)
    coords = amplitude.drop_vars("time").coords.variables
    result = xr.Dataset(
        {"amplitude": (found.dims, found.data, attrs("amplitude"))},
        {**coords, "time": time.variable},
    )
    return (result.squeeze("angle", drop=True) if stacked else result).assign_attrs(
        layout.seismic_attrs(ps)
    )
