"""What is done with a fitted crack model: its curves, its misfit, and Spikes's Monte Carlo."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._measurements import COMPLIANCES, PROPERTIES, Measurements, kind_of, properties
from ..inversion._stress_search import search, search_ranges
from ..inversion._stress_unknowns import PARAMETERS, cracked
from ..physics._constraints import LAWS, OPTIONAL, broken_constraints, chosen_rules
from ..physics._stiffness import MODULI, THOMSEN
from ._core_data import about_rows, core_name, described
from ._stress import check_counts, model_parameters, models_dataset, relative_misfit, series

#: Errors vary smoothly with stress, so those of a long log are interpolated between this many.
_LEVELS = 200
_MOST_TRIALS = 5_000_000


@operator(
    Description(
        "Stiffnesses and Thomsen's parameters from effective stress, by a fitted crack model",
        {"data": "logs", "model": "stress_model"},
        (*MODULI, *THOMSEN, "vp0", "vs0"),
    )
)
def apply_stress_model(
    data: xr.Dataset, model: xr.Dataset, *, interval: float | None = None, compliances: bool = False
) -> xr.Dataset:
    """Add the rock that a model gives at each `effective_stress` of a well, or of other data.

    The values are those of the model's first draw, its best fit, and `<name>_sd` is the RMS
    difference of the other draws from it. An `interval` such as 0.95 adds `<name>_low` and
    `<name>_high`, between which that share of the draws lies. `vp0` and `vs0` use the core's
    density, or else the data's. With `compliances`, `s11` to `s66` are added. In a table of
    core, these replace the measurements.

    The errors are those of the core's fit. They do not say how like the core the logged rock is.
    """
    parameters, name = model_parameters(model), label(data, "The data")
    if "effective_stress" not in data:
        raise InputError(
            f"{name} has no effective_stress. Name its curve, as in --curve "
            "effective_stress=MNEMONIC, or add a variable of that name, in Pa."
        )
    if interval is not None and not 0 < interval <= 1:
        raise InputError(f"The interval must be a fraction, as 0.95, not {interval}.")
    dims, stress = data["effective_stress"].dims, np.asarray(data["effective_stress"], float)
    stress = _checked_stress(name, stress, model.attrs.get("effective_stress_range", (0, np.inf)))

    rho = np.asarray(model.attrs.get("rho", np.nan))
    best = properties(cracked(parameters[0], rho).at(stress.ravel())).reshape(*stress.shape, -1)
    levels = np.unique(stress[np.isfinite(stress)])
    if levels.size > _LEVELS:
        steps = np.linspace(0, 1, _LEVELS // 2)
        levels = np.union1d(np.quantile(levels, steps), levels[0] + steps**2 * np.ptp(levels))
    spreads = np.array([_spread(parameters, level, interval) for level in levels])
    suffixes = ("_sd", "_low", "_high") if interval else ("_sd",)

    added: dict[str, Any] = {}
    for k, quantity in enumerate(PROPERTIES):
        if quantity in COMPLIANCES and not compliances:
            continue
        if quantity in model.attrs.get("unmeasured", ()):
            best[..., k] = spreads[..., k] = np.nan
        added[quantity] = (dims, best[..., k], described(quantity))
        for j, suffix in enumerate(suffixes):
            values = np.interp(stress, levels, spreads[:, j, k])
            values = np.where(np.isnan(stress), np.nan, values)
            added[quantity + suffix] = (dims, values, described(quantity, suffix))
    if np.isnan(rho) and "rho" in data and data["rho"].dims == dims:
        rho = data["rho"].values
    if np.isfinite(rho).any():
        for speed, k in (("vp0", 1), ("vs0", 3)):
            added[speed] = (dims, np.sqrt(best[..., k] / rho), attrs(speed))
    if "row" in data.dims:  # Measurements left beside the model's values would pass for them.
        data = data.drop_vars([n for n in data.data_vars if kind_of(str(n).removesuffix("_sd"))])
    return data.assign(added)


def _checked_stress(name: str, stress: Array, measured: Sequence[float]) -> Array:
    """The stresses at which the model holds, and NaN for the rest."""
    usable = np.isfinite(stress) & (stress >= 0)
    if not usable.any():
        raise InputError(
            f"{name} has no effective stress of zero or more. Compression is positive."
        )
    if 0 < stress[usable].max() < 1000:
        raise InputError(f"{name}: effective_stress is below 1000 throughout, but must be in Pa.")
    if negative := np.sum(stress < 0):
        warn(f"{name}: {negative} effective stress(es) are negative, and give no result.")
    low, high = measured
    if outside := np.sum((stress[usable] < low) | (stress[usable] > high)):
        warn(
            f"{name}: {outside} of {usable.sum()} effective stresses are outside the {low / 1e6:g} "
            f"to {high / 1e6:g} MPa of the core's measurements. The model is extrapolated there."
        )
    return np.where(usable, stress, np.nan)


def _spread(parameters: Array, stress: float, interval: float | None) -> Array:
    """The RMS about the first model of each property, and the ends of the interval if any."""
    values = properties(cracked(parameters, np.ones(())).at(np.array([stress])))[:, 0]
    others = values[1:] if len(values) > 1 else values * np.nan
    sd = np.sqrt(np.mean((others - values[0]) ** 2, 0))
    shares = [(1 - interval) / 2, (1 + interval) / 2] if interval else []
    return np.vstack([sd, np.quantile(values, shares, 0)])


def _as_fitted(core: xr.Dataset, model: xr.Dataset) -> tuple[Measurements, Array, Array]:
    """The measurements with the errors that the fit gave them; their pressures; its outliers."""
    data, pressure = series(core)
    names = [kind.name for kind in data.measured.kinds]
    scales = model.attrs.get("error_scales", {})
    outliers = np.zeros_like(data.measured.known)
    for row, name in model.attrs.get("outliers", ()):
        if name in names and row < len(pressure):
            outliers[row, names.index(name)] = True
    measured = replace(data.measured, sd=data.measured.sd * [scales.get(n, 1) for n in names])
    return (
        measured.aimed(cracked(model_parameters(model)[0], measured.rho).at(pressure)),
        pressure,
        outliers,
    )


@operator(
    Description(
        "The misfit of a crack model to the core it was fitted to, by measurement",
        {"core": "core", "model": "stress_model"},
        ("relative_misfit", "scaled_misfit", "outlier"),
    )
)
def stress_misfit(core: xr.Dataset, model: xr.Dataset) -> xr.Dataset:
    """Compare a model's best fit with each value of `core`, along `row` and `measurement`.

    `relative_misfit` is the model less the measurement, as a fraction of the measurement; for
    Thomsen's parameters it is the plain difference. `scaled_misfit` is that difference in standard
    deviations, as the fit took them. `outlier` marks the values that the fit left out.
    """
    measured, pressure, outliers = _as_fitted(core, model)
    predicted = measured.predict(cracked(model_parameters(model)[0], measured.rho).at(pressure))
    found = {
        "relative_misfit": (relative_misfit(measured, predicted), "relative misfit"),
        "scaled_misfit": ((predicted - measured.values) / measured.sd, "misfit over its error"),
        "outlier": (outliers, "left out of the fit"),
    }
    return (
        about_rows(core)
        .assign_coords(measurement=[k.name for k in measured.kinds])
        .assign(
            {
                name: (("row", "measurement"), values, {"units": "1", "long_name": text})
                for name, (values, text) in found.items()
            }
        )
    )


@operator(
    Description(
        "Spikes's Monte Carlo: subsets of the crack models near a fit that meet the constraints",
        {"core": "core", "model": "stress_model"},
        (*PARAMETERS, "chi2", "best", "within"),
    )
)
def stress_monte_carlo(
    core: xr.Dataset,
    model: xr.Dataset,
    *,
    spreads: Mapping[str, float] | None = None,
    constraints: Sequence[str] | None = None,
    trials: int = 200_000,
    keep: int = 100,
    within_sd: float = 3.0,
    seed: int = 0,
) -> xr.Dataset:
    """Perturb a fitted model uniformly, and keep the trials that meet the rules and fit `core`.

    `spreads` maps a parameter to the fraction by which it varies either way: by default 0.03 for
    the closed stiffnesses, 0.1 for c13, and 0.5 for the rest. One whose prior was given to
    `stress_model` is drawn over that range instead. By default the `constraints` are all those
    that the best fit meets.

    The result has the models of two subsets along `draw`, in order of `chi2`: `best` marks the
    `keep` lowest, and `within` those within `within_sd` standard deviations of every value.
    `attrs["broken"]` counts the trials that break each rule. The ranges of a subset depend on
    the spreads, and are not confidence intervals.
    """
    check_counts(
        trials=(trials, 1, _MOST_TRIALS), keep=(keep, 1, _MOST_TRIALS), seed=(seed, 0, 2**32 - 1)
    )
    if not within_sd > 0:
        raise InputError(f"within_sd must be above zero, not {within_sd}.")
    measured, pressure, outliers = _as_fitted(core, model)
    used, best = np.flatnonzero(measured.known.any(1)), model_parameters(model)[0]
    measured, pressure = measured.without(outliers)[used], pressure[used]
    if constraints is None:
        broken = broken_constraints(cracked(best, measured.rho).at(pressure))
        constraints = [name for name in OPTIONAL if not broken[name].any()]
    rules = chosen_rules(constraints)
    priors = {name: model.attrs["priors"][name] for name in model.attrs.get("given_priors", ())}
    ranges = search_ranges(best, priors, spreads or {})
    found = search(measured, pressure, ranges, rules, trials, seed)
    if not found.chi2.size:
        warn(f"{core_name(core)}: every trial of the Monte Carlo breaks a constraint.")

    order = np.argsort(found.chi2)
    subsets = {"best": np.arange(order.size) < keep, "within": found.worst[order] <= within_sd}
    kept = subsets["best"] | subsets["within"]
    shared = ("source", "effective_stress_range", "rho", "unmeasured")
    about = {name: model.attrs[name] for name in shared if name in model.attrs} | {
        "trials": trials,
        "rejected": trials - order.size,
        "broken": found.broken,
        "constraints": [*LAWS, *rules],
        "ranges": dict(zip(PARAMETERS, ranges.T.tolist(), strict=True)),
        "within_sd": within_sd,
    }
    result = models_dataset(found.models[order[kept]], about)
    result["chi2"] = ("draw", found.chi2[order[kept]], {"units": "1", "long_name": "χ²"})
    for name, inside in subsets.items():
        result[name] = ("draw", inside[kept], {"units": "1", "long_name": f"in the subset {name}"})
    return result
