"""c66 and shear anisotropy logs from tube waves."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._tube_wave import running_median
from ..physics._borehole import Medium
from . import _stoneley_fluid as fluid
from . import _stoneley_well as logs
from ._logs import measured_depth, positive_curve
from ._stoneley_solve import LOG_SD, SLOWEST_ROCK, Doubts, Solution, gamma_sd, solve, total
from ._stoneley_well import REASONS, Flag, Picks, Trend, within
from ._waveforms import BAND_HZ, Records

CURVES = (
    "c66", "c66_sd", "gamma", "c66_flag", "gamma_sd", "shear_anisotropy", "c66_raw",
    "c66_posterior_sd", "c44",
)  # fmt: skip
_USUAL_SLOWNESS_HZ = 1000.0
#: As shares: a stated fluid speed, a caliper, a bit size in place of one, and a stated scale.
_FLUID_SD, _CALIPER_SD, _BIT_SD, _SCALE_SD = 0.003, 0.02, 0.08, 0.003


@operator(
    Description(
        "c66, Thomsen's gamma and S-wave anisotropy from tube (Stoneley) waves",
        {"well": "logs", "waveforms": "waveforms"},
        CURVES,
    )
)
def stoneley(
    well: xr.Dataset,
    *waveforms: xr.Dataset,
    fluid_velocity_m_s: float | None = None,
    fluid_velocity_sd_m_s: float | None = None,
    fluid_density_kg_m3: float | None = None,
    tool_radius_m: float | None = None,
    tool_scale: float | None = None,
    isotropic_m: Sequence[float] = (),
    calibrate: Literal["fluid", "tool"] | None = None,
    permeable_m: Sequence[float] = (),
    permeable_curve: str | None = None,
    bit_size_m: float | None = None,
    washout_ratio: float = fluid.WASHOUT_RATIO,
    band_hz: tuple[float, float] = BAND_HZ,
    frequency_hz: float | None = None,
    c11_trend: Trend | None = None,
    c13_trend: Trend | None = None,
    c66_trend: Trend | None = None,
    prior_sd_pa: float = 3.5e9,
    c11_c13_sd: float = 0.15,
    norm: float = 1.8,
    smoothing_m: float = 0.75,
) -> xr.Dataset:
    """Add c66, γ and S-wave anisotropy to a well, with errors, and a reason where there is none.

    The well needs `vp`, `vs`, `rho`, and `caliper` or `bit_size_m`, in a hole along the rock's
    axis. The picks of all `waveforms` are pooled. With none, the well's Stoneley slowness is
    taken as the phase slowness at `frequency_hz`.

    The fluid's speed is the one given, or else that which makes `isotropic_m` isotropic, or else
    that of leaky P. The tool is a rigid rod of `tool_radius_m`, or a factor on the wavenumbers:
    `tool_scale`, or that which makes `isotropic_m` isotropic, if the fluid's speed is given or
    `calibrate` is "tool". Intervals are top, base, top, base... in m. Depths are refused in
    `permeable_m`, and where the curve `permeable_curve` is not zero.

    A trend is a slope and an intercept in Pa: c11 on c33, c13 on c33 − 2 c44, and the prior's c66
    on c44. Without one, the well's `epsilon` and `delta` are used where it has them. `c11_c13_sd`
    is the SD of each as a share of c33, and `norm` the power p of the misfit.

    `c66_sd` is the total error, and `c66_error` its parts. `c66` is the running median of
    `c66_raw` over `smoothing_m`. The attributes hold the fluid and tool that were used.
    """
    for name, value, low, high in (
        ("fluid_velocity_m_s", fluid_velocity_m_s, 900, 2200),
        ("fluid_velocity_sd_m_s", fluid_velocity_sd_m_s, 0, 200),
        ("tool_radius_m", tool_radius_m, 0, 0.2),
        ("tool_scale", tool_scale, 0.7, 1.2),
        ("bit_size_m", bit_size_m, 0.04, 1),
        ("washout_ratio", washout_ratio, 1, np.inf),
        ("frequency_hz", frequency_hz, 10, 2e4),
        ("prior_sd_pa", prior_sd_pa, 1e6, 1e13),
        ("c11_c13_sd", c11_c13_sd, 0, 1),
        ("norm", norm, 1, 2),
        ("smoothing_m", smoothing_m, 0, 100),
    ):
        within(name, value, low, high)
    md, isotropic = measured_depth(well), logs.in_intervals(well, isotropic_m, "isotropic")
    calibrate = _what_to_calibrate(
        calibrate, bool(isotropic.any()), fluid_velocity_m_s, tool_radius_m, tool_scale
    )
    density, density_sd = fluid.fluid_density(fluid_density_kg_m3)
    medium = logs.isotropic_medium(well, density, tool_radius_m or 0.0, bit_size_m)
    washed = logs.washouts(well, bit_size_m, washout_ratio)
    masked = logs.permeable(well, permeable_m, permeable_curve)
    sources = [Records.of(records) for records in waveforms]

    sd: dict[str, Array | float] = {"c11": c11_c13_sd, "c13": c11_c13_sd, **LOG_SD}
    sd["radius"] = np.where(np.isnan(positive_curve(well, "caliper")), _BIT_SD, _CALIPER_SD)
    sd["fluid_density"] = density_sd
    if sources and frequency_hz is not None:
        raise InputError("--frequency-hz is for a slowness curve. With waveforms, use --band-hz.")
    if sources:
        picks = logs.waveform_picks(well, sources, band_hz)
    else:
        picks = logs.slowness_picks(well, frequency_hz or _USUAL_SLOWNESS_HZ)
        sd["frequency"] = 0.2 if frequency_hz else 1.0
        if frequency_hz is None:
            warn(
                f"The Stoneley slowness is taken as measured at {_USUAL_SLOWNESS_HZ:g} Hz. Give "
                "the tool's frequency with --frequency-hz."
            )

    found = xr.Dataset(attrs={"fluid_velocity_from": "given"})
    velocity, velocity_sd, scale = fluid_velocity_m_s, fluid_velocity_sd_m_s, tool_scale or 1.0
    if velocity is None and calibrate != "fluid":
        speed = fluid.from_leaky_p(well, sources, medium, ~washed, sum(band_hz) / 2)
        velocity, velocity_sd = speed.velocity, speed.sd if velocity_sd is None else velocity_sd
        found = fluid.leaky_dataset(speed).assign_attrs(fluid_velocity_from="leaky P")
    if velocity is not None:
        medium = medium.with_fluid_velocity(velocity)
        velocity_sd = _FLUID_SD * velocity if velocity_sd is None else velocity_sd
        sd["fluid_velocity"] = velocity_sd / velocity
    if tool_scale is not None:
        sd["tool_scale"] = _SCALE_SD
    doubts = Doubts(sd)
    if calibrate is not None:
        unknown: Literal["fluid_velocity", "tool_scale"]
        unknown = "fluid_velocity" if calibrate == "fluid" else "tool_scale"
        scaled, usable = picks._replace(wavenumber=scale * picks.wavenumber), ~washed & ~masked
        calibration, error = fluid.from_isotropic(well, scaled, medium, isotropic & usable, unknown)
        doubts = Doubts(sd, calibration, unknown, error)
        found.attrs["isotropic_depths_used"] = int(calibration.agreeing.sum())
        if calibrate == "tool":
            scale = calibration.value
        else:
            velocity, means = calibration.value, calibration.responses
            spread = np.hypot(doubts.isotropic_sd, means["fluid_density"] * density_sd)
            velocity_sd = float(velocity * spread / abs(means[unknown]))
            medium = medium.with_fluid_velocity(velocity)
            found.attrs["fluid_velocity_from"] = "isotropic interval"
    picks = picks._replace(wavenumber=scale * picks.wavenumber)

    trends = {"c11": c11_trend, "c13": c13_trend, "c66": c66_trend}
    medium = logs.with_priors(well, medium, trends, isotropic)
    refusals = {
        Flag.NO_DATA: ~picks.recorded,
        Flag.MISSING_LOG: np.isnan(medium.c44),
        Flag.WASHOUT: washed,
        Flag.PERMEABLE: masked,
        Flag.VERY_SLOW: np.sqrt(medium.c44 / medium.rho) < SLOWEST_ROCK * medium.fluid_velocity,
    }
    flag = np.select(list(refusals.values()), list(refusals))
    solution = solve(md, medium, picks, flag, doubts, prior_sd=prior_sd_pa, norm=norm)
    _doubt_result(well, solution.flag)
    result = _result(well, medium, picks, solution, smoothing_m).assign(found.data_vars)
    return result.assign_attrs(
        found.attrs,
        fluid_velocity_m_s=velocity,
        fluid_velocity_sd_m_s=velocity_sd,
        fluid_density_kg_m3=density,
        tool_radius_m=tool_radius_m or 0.0,
        tool_scale=scale,
        prior_sd_pa=prior_sd_pa,
        norm=norm,
    )


def _what_to_calibrate(
    asked: Literal["fluid", "tool"] | None,
    interval: bool,
    velocity: float | None,
    radius: float | None,
    scale: float | None,
) -> Literal["fluid", "tool"] | None:
    if asked not in (None, "fluid", "tool"):
        raise InputError(f"--calibrate takes fluid or tool, not {asked!r}.")
    if asked and not interval:
        raise InputError("--calibrate needs an interval to do it in: give --isotropic-m TOP:BASE.")
    chosen = asked or ("fluid" if velocity is None else "tool") if interval else None
    if chosen == "fluid" and velocity is not None:
        raise InputError("Give the fluid's speed or calibrate it, not both.")
    if sum((bool(radius), scale is not None, chosen == "tool")) > 1:
        raise InputError(
            "The tool would be allowed for twice. Use one of --tool-radius-m, --tool-scale, and "
            "--isotropic-m with a fluid speed that is known."
        )
    if radius is None and scale is None and chosen != "tool":
        effect = (
            "The calibrated fluid speed makes up for one only in rock and hole like the interval's."
            if chosen
            else "One of radius 0.045 m in an 8 in hole would make c66 read about 20 % low."
        )
        warn(f"The hole is taken to hold no tool. {effect} Give --tool-radius-m, or 0 for none.")
    return chosen


def _doubt_result(well: xr.Dataset, flag: Array) -> None:
    name, counts = label(well, "The well"), np.bincount(flag, minlength=len(Flag))
    if not counts[Flag.SOLVED]:
        reasons = "; ".join(f"{REASONS[Flag(k)]} ({n})" for k, n in enumerate(counts) if n)
        warn(f"{name}: c66 is refused at every depth: {reasons}.")
    if counts[Flag.OUTLIER] > counts[Flag.SOLVED] / 4:
        warn(
            f"{name}: {counts[Flag.OUTLIER]} depths are outliers, against {counts[Flag.SOLVED]} "
            "solved. If they are not mispicked or permeable, then the fluid, the tool or the "
            "array's geometry is wrong, and so are the depths that were solved."
        )


def _result(
    well: xr.Dataset, medium: Medium, picks: Picks, solution: Solution, smoothing: float
) -> xr.Dataset:
    md, raw = measured_depth(well), solution.c66
    c66 = running_median(md, raw, logs.beds(md, medium.c44), smoothing)
    # A bed too thin for the median is lost from the curve, but not from its error.
    errors = solution.errors | {"smoothing": c66 - raw}
    curves = {
        "c66": c66,
        "c66_sd": total(errors),
        "gamma": (c66 / medium.c44 - 1) / 2,
        "c66_flag": solution.flag.astype(np.int8),
        "gamma_sd": gamma_sd(c66, medium.c44, errors),
        "shear_anisotropy": 100 * (np.sqrt(c66 / medium.c44) - 1),
        "c66_raw": raw,
        "c66_posterior_sd": errors["posterior"],
        "c44": medium.c44,
    }
    tables = {
        "c66_error": ("cause", np.abs(np.stack(list(errors.values()), -1))),
        "assumed": ("quantity", np.stack(medium, -1)),
        "wavenumber": ("pick", picks.wavenumber),
        "wavenumber_sd": ("pick", solution.pick_sd),
        "wavenumber_fit": ("pick", solution.wavenumber),
    }
    # An earlier result's tables would not line up with these.
    earlier = ("cause", "quantity", "pick", "leaky_pick")
    result = well.drop_dims(earlier, errors="ignore").drop_vars(CURVES, errors="ignore")
    result = result.assign({name: ("md", v, attrs(name)) for name, v in curves.items()})
    result = result.assign({n: (("md", dim), v, attrs(n)) for n, (dim, v) in tables.items()})
    result["c66_flag"].attrs |= {
        "flag_values": [int(code) for code in Flag],
        "flag_meanings": " ".join(code.name.lower() for code in Flag),
    }
    return result.assign_coords(
        cause=list(errors),
        quantity=list(Medium._fields),
        frequency=("pick", picks.frequency, attrs("frequency")),
    )
