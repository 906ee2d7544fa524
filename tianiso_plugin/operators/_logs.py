"""Curves that follow from a well's sonic, shear and density logs."""

import numpy as np
import xarray as xr

from .._arrays import Array, rms
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import CONTRASTS, VOCABULARY, attrs
from ..inversion._well import TimeLogs
from ..physics._averages import log_average_vpvs, log_bounds
from ..physics._contrasts import (
    LEAST_VPVS_FOR_POISSON,
    contrasts,
    dpoisson_on_trend,
    relative_change,
)
from ..physics._rock import LEAST_VPVS, MUDROCK_INTERCEPT, MUDROCK_SLOPE, Rock

_ELASTIC = (
    "vp", "vs", "vpvs", "poisson", "lame_lambda", "shear_modulus", "bulk_modulus",
    "young_modulus", "p_impedance", "s_impedance",
)  # fmt: skip
_DEFAULT_WINDOW_M = 50.0
_THOMSEN = ("epsilon", "delta")
_LEAST_ANISOTROPY_S = 0.1


def measured_depth(well: xr.Dataset) -> Array:
    if "md" not in well.dims:
        raise InputError(f"{label(well, 'The dataset')} holds no logs: it has no dimension md.")
    md = np.asarray(well["md"].values, float)
    if md.size < 2 or not np.all(np.diff(md) > 0):
        raise InputError(f"{label(well, 'The well')} needs two depths or more, increasing.")
    return md


def positive_curve(well: xr.Dataset, name: str) -> Array:
    if name not in well:
        return np.full(measured_depth(well).size, np.nan)
    values = np.asarray(well[name].values, float)
    known = np.isfinite(values) & (values > 0)
    low, high = VOCABULARY[name].limits
    if known.any() and not low <= np.median(values[known]) <= high:
        raise InputError(
            f"{label(well, 'The well')}: {name} is near {np.median(values[known]):.4g}, "
            f"but must be in {VOCABULARY[name].units}."
        )
    return np.where(known, values, np.nan)


def _impossible(well: xr.Dataset) -> Array:
    return np.asarray(positive_curve(well, "vp") <= LEAST_VPVS * positive_curve(well, "vs"))


def well_rock(well: xr.Dataset) -> Rock:
    """The logs as rocks: NaN for a missing log, and for both speeds where no rock has them."""
    measured_depth(well)
    vp, vs, impossible = positive_curve(well, "vp"), positive_curve(well, "vs"), _impossible(well)
    if impossible.sum() > np.isfinite(vp * vs).sum() / 2:
        raise InputError(
            f"{label(well, 'The well')}: Vs is about as fast as Vp, or faster, in most samples. "
            "The curves may be swapped or in different units: set them with --curve and --unit."
        )
    if impossible.any():
        warn(
            f"{label(well, 'The well')}: Vp/Vs is impossible ({LEAST_VPVS:.3f} or less) in "
            f"{impossible.sum()} sample(s), the first at {well['md'].values[impossible][0]:.2f} m. "
            "Both speeds are null there."
        )
    vp[impossible] = vs[impossible] = np.nan
    return Rock(vp, vs, positive_curve(well, "rho"))


def well_thomsen(well: xr.Dataset) -> Array | None:
    """(ε, δ) by depth, if a well in time has enough of both for the seismic to see."""
    if not (present := [name for name in _THOMSEN if name in well and well[name].notnull().any()]):
        return None
    if len(present) == 2:
        values = np.array([well[name].values for name in _THOMSEN], float)
        low, high = VOCABULARY["epsilon"].typical
        values[:, ~np.all((values >= low) & (values <= high), axis=0)] = np.nan
        times = well["twt"].values[np.isfinite(values[0] + well["twt"].values)]
        if times.size and np.ptp(times) >= _LEAST_ANISOTROPY_S:
            return values
    warn(
        f"{label(well, 'The well')} needs both epsilon and delta, over "
        f"{1000 * _LEAST_ANISOTROPY_S:.0f} ms or more, to use them. It is taken as isotropic."
    )
    return None


def without_anisotropy(well: xr.Dataset) -> xr.Dataset:
    return well.drop_vars(_THOMSEN, errors="ignore")


def time_logs(well: xr.Dataset, clock: str = "twt") -> TimeLogs:
    thomsen, doubt = well_thomsen(well), 0.0
    if thomsen is not None and "delta_sd" in well:
        doubt = float(np.fmin(rms(well["delta_sd"].values) / (rms(thomsen[1]) or 1), 1))
    return TimeLogs.along(well[clock].values, well_rock(well), thomsen, doubt)


def missing_logs(rock: Rock) -> list[str]:
    logs = {"P-wave": rock.vp, "shear": rock.vs, "density": rock.rho}
    return [name for name, values in logs.items() if np.isnan(values).all()]


def _with_curves(well: xr.Dataset, rock: Rock, curves: dict[str, Array]) -> xr.Dataset:
    """Add the curves that could be computed, and say which could not."""
    empty = [name for name, values in curves.items() if np.isnan(values).all()]
    if empty:
        missing = " or ".join(missing_logs(rock))
        cause = f"it has no {missing} log" if missing else "its logs give no value"
        warn(f"{label(well, 'The well')}: {cause}, so there is no {', '.join(empty)}.")
    return well.assign({n: ("md", v, attrs(n)) for n, v in curves.items() if n not in empty})


@operator(Description("Speeds, Vp/Vs, moduli and impedances", {"well": "logs"}, _ELASTIC))
def elastic_logs(well: xr.Dataset) -> xr.Dataset:
    """Add Vp/Vs, Poisson's ratio, the moduli and the impedances to a well.

    Samples with Vp/Vs ≤ 2/√3, which no rock has, become NaN in both speeds and all that follows
    from them; `attrs["impossible_samples"]` counts them. A well with no shear or no density
    gets what can be computed, and a warning that names the rest.
    """
    rock = well_rock(well)
    if len(missing_logs(rock)) == 3:
        raise InputError(
            f"{label(well, 'The well')} has no sonic, shear or density curve that is recognised. "
            "Name them, as in --curve vp=MNEMONIC."
        )
    result = _with_curves(well, rock, {name: getattr(rock, name) for name in _ELASTIC})
    count = well.attrs.get("impossible_samples", 0) + int(_impossible(well).sum())
    return result.assign_attrs(impossible_samples=count)


@operator(Description("Contrasts from sample to sample", {"well": "logs"}, CONTRASTS))
def log_contrasts(well: xr.Dataset) -> xr.Dataset:
    """Add the exact contrasts, 2 (lower − upper)/(lower + upper), to a well.

    Each value is for the interface between its sample and the one above. `dpoisson` and
    `dlambda` are NaN where Vp/Vs is below 1.45, since σ and λ pass through zero at √2.
    """
    rock = well_rock(well)
    if masked := np.sum(rock.vpvs < LEAST_VPVS_FOR_POISSON):
        warn(
            f"{label(well, 'The well')}: Vp/Vs is below {LEAST_VPVS_FOR_POISSON} in {masked} "
            "sample(s), where Poisson's ratio and lambda are near zero or negative. dpoisson and "
            "dlambda are null there."
        )
    found = contrasts(rock[:-1], rock[1:])
    return _with_curves(well, rock, {name: np.r_[np.nan, v] for name, v in found.items()})


@operator(
    Description(
        "Transit-time average of Vp/Vs, in a window or between tops",
        {"well": "logs", "tops": "tops"},
        ("vpvs_average", "vpvs_least", "vpvs_greatest"),
    )
)
def average_vpvs(
    well: xr.Dataset, tops: xr.Dataset | None = None, *, window_m: float | None = None
) -> xr.Dataset:
    """Add Ts/Tp, the ratio of S to P transit time, to a well, with the bounds that it lies between.

    It is taken over a sliding `window_m` of measured depth (50 m by default), or from each of
    `tops` down to the next, and from the last to the bottom. Only samples with both speeds
    count. The times are vertical if the well has `tvd`, and otherwise along the hole.
    """
    md, rock = measured_depth(well), well_rock(well)
    if tops is None:
        window = _DEFAULT_WINDOW_M if window_m is None else window_m
        if not window > 0:
            raise InputError(f"The window for average Vp/Vs must be positive, not {window} m.")
        top, base = md - window / 2, md + window / 2
    elif window_m is not None:
        raise InputError("Average Vp/Vs takes tops or a window, not both.")
    else:
        check_depth_unit(well, tops)
        edges = np.r_[np.nan, np.sort(tops["md"].values), np.inf]
        zone = np.searchsorted(edges[1:], md, side="right")
        top, base = edges[zone], edges[zone + 1]
        if not np.any((edges >= md[0]) & (edges <= md[-1])):
            warn(
                f"{label(tops, 'The tops')}: no top lies within the logs, which run from "
                f"{md[0]:.0f} to {md[-1]:.0f} m."
            )
    dip = np.abs(np.gradient(well["tvd"].values, md)).clip(1e-6) if "tvd" in well else 1.0
    average = log_average_vpvs(md, rock.vp / dip, rock.vs / dip, top, base)
    least, greatest = log_bounds(md, rock.vpvs, top, base)
    curves = {"vpvs_average": average, "vpvs_least": least, "vpvs_greatest": greatest}
    return _with_curves(well, rock, {n: v + 0 * (rock.vpvs + average) for n, v in curves.items()})


@operator(
    Description(
        "Contrast in Poisson's ratio from that in Vp alone, on a linear Vp-Vs trend",
        {"data": "logs"},
        ("dpoisson_trend",),
    )
)
def trend_dpoisson(
    data: xr.Dataset, *, slope: float = MUDROCK_SLOPE, intercept_m_s: float = MUDROCK_INTERCEPT
) -> xr.Dataset:
    """Add the Δσ/σ of rocks on the line Vp = `slope` · Vs + `intercept_m_s`.

    `data` is a well with `vp`, or the result of `avo`. The default is the mudrock line. Rock
    that is off the line, such as a gas sand, shows as a difference from `dpoisson`.
    """
    line = {"slope": slope, "intercept": intercept_m_s}
    if "md" in data.dims:
        rock = well_rock(data)
        upper, lower = rock.vp[:-1], rock.vp[1:]
        values = dpoisson_on_trend(relative_change(upper, lower), (upper + lower) / 2, **line)
        return _with_curves(data, rock, {"dpoisson_trend": np.r_[np.nan, values]})
    if "dvp" not in data or "background_vp" not in data.coords:
        raise InputError("trend_dpoisson needs a well, or a result of avo that had a velocity.")
    volume = xr.apply_ufunc(
        dpoisson_on_trend, data["dvp"], data["background_vp"], kwargs=line, dask="parallelized"
    )
    return data.assign(dpoisson_trend=(volume.dims, volume.data, attrs("dpoisson_trend")))


def check_depth_unit(well: xr.Dataset, table: xr.Dataset) -> None:
    """A table that names no unit was read as metres: a fair guess only beside logs in metres."""
    if table.attrs.get("depth_unit_assumed") and well.attrs.get("depth_unit") == "ft":
        raise InputError(
            f"{label(table, 'A table')} gives no unit for depth, and the logs are in feet. "
            "Say which it has, with --table-depth-unit m or ft (depth_unit= in Python)."
        )
