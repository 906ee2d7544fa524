"""Spikes's Monte Carlo: uniform perturbations of a crack model, sifted by rule and misfit."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._arrays import Array
from .._errors import InputError
from ..physics._constraints import LAWS, RULES, broken_constraints
from ._measurements import Measurements
from ._stress_unknowns import CLOSED, PARAMETERS, Ranges, check_parameter, cracked

_SPREADS = dict.fromkeys(PARAMETERS, 0.5) | dict.fromkeys(CLOSED, 0.03) | {"c13_closed": 0.1}

#: Trial values in one batch: few enough to stay in the processor's cache.
_BATCH = 24_000


@dataclass(frozen=True, eq=False)
class Search:
    """The models that the rules let through, with their χ² and their largest residuals.

    `broken` counts, for every rule, the trials that break it at some pressure.
    """

    models: Array
    chi2: Array
    worst: Array
    broken: dict[str, int]


def search_ranges(best: Array, priors: Ranges, spreads: Mapping[str, float]) -> Array:
    """The least and the most of each parameter: by its spread, its prior, or the usual spread."""
    if not isinstance(spreads, Mapping):
        raise InputError("The spreads must map names to fractions, as {'eta': 0.8}.")
    for name, spread in spreads.items():
        check_parameter(name)
        if not 0 <= spread < 1:
            raise InputError(
                f"The spread of {name} must be from 0 to below 100 %, not {spread:.0%}."
            )
    ends = []
    for name, value in zip(PARAMETERS, best, strict=True):
        around = value + abs(value) * spreads.get(name, _SPREADS[name]) * np.array([-1, 1])
        if name in priors:
            around = np.clip(around, *priors[name]) if name in spreads else np.array(priors[name])
        ends.append(around)
    return np.array(ends).T


def search(
    data: Measurements,
    pressure: Array,
    ranges: Array,
    rules: tuple[str, ...],
    trials: int,
    seed: int,
) -> Search:
    """Draw models uniformly within `ranges`, and drop those that break a law or one of `rules`."""
    models = np.random.default_rng(seed).uniform(ranges[0], ranges[1], (trials, len(PARAMETERS)))
    counts, found = dict.fromkeys(RULES, 0), []
    for batch in np.array_split(models, min(trials, 1 + trials * pressure.size // _BATCH)):
        trial = cracked(batch, data.rho)
        rocks = trial.at(pressure)
        broken = {name: where.any(-1) for name, where in broken_constraints(rocks).items()}
        closed = broken_constraints(trial.closed)
        broken |= {name: broken[name] | closed[name][:, 0] for name in LAWS}
        for name, where in broken.items():
            counts[name] += int(where.sum())
        allowed = ~np.any([broken[name] for name in (*LAWS, *rules)], axis=0)
        size = np.abs(data.residuals(rocks)[allowed])
        found.append((batch[allowed], np.square(size).sum(1), size.max(1)))
    kept, chi2, worst = (np.concatenate(parts) for parts in zip(*found, strict=True))
    return Search(kept, chi2, worst, counts)
