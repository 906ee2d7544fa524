"""The crack model, fitted to core measurements at several pressures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .._arrays import Array, rms
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._measurements import PROPERTIES, Measurements, medians
from ..inversion._stress_fit import StressFit, fit_stress, trending
from ..inversion._stress_posterior import LEAST_LENGTHS, WALKERS, Chain, sample
from ..inversion._stress_unknowns import PARAMETERS, SHAPE, UNITS, flattened, prior_ranges
from ..physics._constraints import RULES, chosen_rules
from ..physics._stiffness import THOMSEN
from . import _rows
from ._core_data import CoreData, column, core_data, core_name, place

_LEAST_PRESSURES = 3
_MOST_STEPS = 100_000

#: A relative misfit beyond this is no matter of noise, in any laboratory.
_POOR_MISFIT = 0.05


def why_no_series(core: xr.Dataset) -> str:
    """Why a table is not one sample at several pressures; empty if it is."""
    pressure = column(core, "effective_stress")
    if (count := np.unique(pressure[np.isfinite(pressure)]).size) < _LEAST_PRESSURES:
        return f"it has {count} pressure(s), and the model needs {_LEAST_PRESSURES} or more"
    if "sample" in core and len(names := dict.fromkeys(core["sample"].values.tolist())) > 1:
        return (
            f"it holds {len(names)} samples. Choose one with --sample {next(iter(names))!r} "
            "(sample= in Python), or remove the names and depths if the rows are of one rock"
        )
    return ""


def series(core: xr.Dataset) -> tuple[CoreData, Array]:
    """The measurements and the pressure of each row. A row with no pressure has no measurements."""
    data = core_data(core)
    if cause := why_no_series(core):
        raise InputError(f"{core_name(core)} cannot be fitted against pressure: {cause}.")
    pressure = column(core, "effective_stress")
    if (wrong := (pressure < 0) | (pressure > 5e9)).any():
        row = int(np.argmax(wrong))
        raise InputError(
            f"{place(core, row)}: the effective stress is "
            f"{pressure[row] / 1e6:g} MPa. It must be from 0 to 5000 MPa: check the pressures."
        )
    if np.nanmax(pressure) < 1e4:
        raise InputError(f"{core_name(core)}: no effective stress reaches 10 kPa. Check its unit.")
    # Density hardly changes with pressure, and tables often give it once.
    rho = data.measured.rho
    rho = np.where(np.isnan(rho), medians(rho[:, None]), rho)
    measured = replace(data.measured, rho=rho).without(np.isnan(pressure)[:, None])
    if np.unique(pressure[measured.known.any(1)]).size < _LEAST_PRESSURES:
        raise InputError(
            f"{core_name(core)} has values at fewer than {_LEAST_PRESSURES} pressures."
        )
    return replace(data, measured=measured), pressure


def relative_misfit(measured: Measurements, predicted: Array) -> Array:
    """Predicted over measured, less one; for Thomsen's parameters, the plain difference."""
    is_ratio = np.array([kind.name in THOMSEN for kind in measured.kinds])
    size = np.where(is_ratio, 1, np.where(measured.values == 0, np.nan, np.abs(measured.values)))
    return np.asarray((predicted - measured.values) / size)


def models_dataset(parameters: Array, about: Mapping[str, Any]) -> xr.Dataset:
    variables = {name: ("draw", parameters[:, k], attrs(name)) for k, name in enumerate(PARAMETERS)}
    return xr.Dataset(variables, attrs=about)


def model_parameters(model: xr.Dataset) -> Array:
    """The inverse of `models_dataset`."""
    if not all(name in model and model[name].dims == ("draw",) for name in PARAMETERS):
        raise InputError(f"{label(model, 'The model')} is not a result of stress_model.")
    if not model.sizes["draw"]:
        raise InputError(f"{label(model, 'The model')} has no draws.")
    return np.column_stack([model[name].values for name in PARAMETERS])


def check_counts(**counts: tuple[int, int, int]) -> None:
    """Each is a value, and the least and the most that it may be."""
    for name, (value, least, most) in counts.items():
        if not least <= value <= most:
            raise InputError(f"The {name} must be from {least} to {most}, not {value}.")


@operator(
    Description(
        "The crack model of stress dependence, fitted to core, with its posterior by MCMC",
        {"core": "core"},
        PARAMETERS,
    )
)
def stress_model(
    core: xr.Dataset,
    *,
    priors: Mapping[str, tuple[float, float]] | None = None,
    constraints: Sequence[str] = ("c13_sign",),
    steps: int = 6000,
    seed: int = 0,
) -> xr.Dataset:
    """Fit `physics.CrackedRock` to one sample, measured at three pressures or more.

    The result has the nine parameters along `draw`: first the best fit, then draws from the
    posterior. Its attributes give the misfit, the chain's convergence, and the parameters that
    are `unresolved` or `at_bound`. Give it to `apply_stress_model` for stiffnesses.

    `priors` maps a parameter to its range, in SI; equal ends fix `b`, `eta` or `pc`. By default
    B is from 0 to 2, η from 0 to 50, and Pc from 1/50 to 5 times the highest pressure.
    `constraints` names the rules to apply besides stability: see `physics.broken_constraints`.
    The chain stops when it has converged, or after `steps`.
    """
    check_counts(steps=(steps, 100, _MOST_STEPS), seed=(seed, 0, 2**32 - 1))
    data, pressure = series(core)
    used = np.flatnonzero(data.measured.known.any(1))
    ranges, rules = prior_ranges(pressure[used], priors or {}), chosen_rules(constraints)
    with _rows.about(core):
        fit = fit_stress(data.measured[used], pressure[used], ranges, rules, data.assumed)
        chain = sample(fit.problem, fit.x, steps, seed)
    problem, names = fit.problem, [kind.name for kind in data.measured.kinds]
    parameters = problem.parameters(np.vstack([fit.x, chain.draws]))
    # An error in density scales every stiffness, at every pressure, alike.
    heavier = np.random.default_rng(seed).normal(0, data.density_error.max(), len(parameters) - 1)
    parameters[1:] *= np.exp(heavier[:, None] * [1, 1, 1, 1, 1, -1, 0, 0, 0])

    rocks = problem.rocks(fit.x)
    about = {
        **{name: core.attrs[name] for name in ("source",) if name in core.attrs},
        "effective_stress_range": [float(pressure[used].min()), float(pressure[used].max())],
        "rho": float(np.median(problem.data.rho)),
        "priors": {name: list(ends) for name, ends in ranges.items()},
        "given_priors": list(priors or {}),
        "constraints": list(rules),
        "rms_misfit": rms(relative_misfit(problem.data, problem.data.predict(rocks))),
        "chi2": fit.chi2,
        "degrees_of_freedom": fit.freedom,
        "error_scales": dict(zip(names, fit.error_scales.tolist(), strict=True)),
        "assumed_errors": [n for n, guessed in zip(names, data.assumed, strict=True) if guessed],
        "outliers": [[int(used[row]), names[k]] for row, k in np.argwhere(fit.outliers)],
        "unmeasured": [n for n, lost in zip(PROPERTIES, fit.undetermined, strict=True) if lost],
        "unresolved": _unresolved(fit, chain, parameters[1:]),
        "at_bound": _at_bound(fit, parameters[0]),
        "trending": trending(fit),
        "stress_sensitive": _is_sensitive(chain),
        "seed": seed,
        "steps": chain.steps,
        "walkers": WALKERS,
        "autocorrelation_steps": chain.autocorrelation,
        "effective_samples": round(chain.steps * WALKERS / chain.autocorrelation),
        "acceptance": chain.acceptance,
        "converged": chain.converged,
    }
    for row in np.flatnonzero(np.isnan(pressure)).tolist():
        warn(f"{place(core, row)} has no pressure, and is not fitted.")
    for row, name in about["outliers"]:
        warn(f"{place(core, row)}: {name} is far off the fit, and is left out.")
    for doubt in _doubts(about):
        warn(f"{core_name(core)}: {doubt}")
    return models_dataset(parameters, about)


def _is_sensitive(chain: Chain) -> bool:
    change = chain.draws[:, 5]
    return bool(change.mean() > 3 * change.std())


def _unresolved(fit: StressFit, chain: Chain, draws: Array) -> list[str]:
    """The parameters whose 95 % intervals are too wide to tell one rock from another."""
    ranges, found = fit.problem.ranges, []
    low, high = np.percentile(draws, [2.5, 97.5], axis=0)
    for k, name in enumerate(PARAMETERS):
        if name in ("snbt", "pc"):
            is_wide = high[k] > 4 * low[k]
        elif name in SHAPE:
            is_wide = (
                np.ptp(flattened(name, (low[k], high[k])))
                > np.ptp(flattened(name, ranges[name])) / 2
            )
        else:
            size = low[1] if name == "c13_closed" else low[k]
            is_wide = high[k] - low[k] > 0.2 * size and not fit.undetermined[k]
        if is_wide or (k >= 5 and low[k] < high[k] and not _is_sensitive(chain)):
            found.append(name)
    return found


def _at_bound(fit: StressFit, best: Array) -> list[str]:
    """The priors and the constraints on which the best fit leans."""
    found = []
    for name, ends in fit.problem.ranges.items():
        points = np.r_[ends, best[PARAMETERS.index(name)]]
        low, high, value = flattened(name, points) if name in SHAPE else points
        if low < high and min(value - low, high - value) < 2e-3 * (high - low):
            found.append(name)
    rocks = fit.problem.rocks(fit.x)
    return found + [name for name in fit.problem.rules if RULES[name].margin(rocks).min() < 1e-3]


def _doubts(about: Mapping[str, Any]) -> list[str]:
    """What the user must know of a fit."""
    assumed, found = about["assumed_errors"], []
    if assumed:
        found.append(
            f"{', '.join(assumed)} have no error bars. They are estimated from the misfit."
        )
    stated = [scale for name, scale in about["error_scales"].items() if name not in assumed]
    if stated and stated[0] > 1:
        found.append(
            f"the misfit is {stated[0]:.1f} times what the error bars allow. They are too small, "
            "or the model does not suit this rock. The intervals are widened by that factor."
        )
    if about["rms_misfit"] > _POOR_MISFIT:
        found.append(
            f"the model misses the data by {about['rms_misfit']:.1%} rms, and does not describe "
            "them. Check that the rows are of one sample, and the headings."
        )
    if about["trending"]:
        found.append(
            f"the misfit of {', '.join(about['trending'])} has a trend with stress. The model does "
            "not follow this rock fully, and its intervals leave that out: see the measured values."
        )
    if not about["stress_sensitive"]:
        found.append(
            "the data show no clear stiffening with pressure, and so say little of cracks."
        )
    for name in about["at_bound"]:
        if name in RULES:
            found.append(
                f"the best fit leans on the constraint {RULES[name].formula}, which the data "
                "would break. Leave it out, unless it is known to hold."
            )
        else:
            size, unit = UNITS[name]
            low, high = np.divide(about["priors"][name], size)
            found.append(
                f"the best fit has {name} at a bound of its prior, {low:g} to {high:g}"
                f"{' ' * bool(unit)}{unit}. That value is the bound, and not a measurement."
            )
    if unmeasured := [name for name in about["unmeasured"] if not name.startswith("s")]:
        found.append(f"the measurements do not determine {', '.join(unmeasured)}: none is given.")
    if about["unresolved"]:
        found.append(
            f"the data cannot tell {', '.join(about['unresolved'])}. Use the curves within the "
            "measured pressures, and not these parameters."
        )
    if not about["converged"]:
        found.append(
            f"the chain has not converged: its {about['steps']} steps are fewer than "
            f"{LEAST_LENGTHS} autocorrelation times of {about['autocorrelation_steps']:.0f}, so "
            "the intervals are rough. Raise --steps, or narrow a prior."
        )
    return found
