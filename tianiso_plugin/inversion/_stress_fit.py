"""The crack model that best fits core measurements at several pressures."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array
from .._errors import InputError
from ..physics._stiffness import Moduli
from ._measurements import Measurements, jacobian, medians
from ._stress_unknowns import Problem, Ranges

#: A value this many standard deviations from a robust fit is taken as a blunder.
_BLUNDER = 6.0

#: Stated errors that are right fail the test of χ² this often.
_FALSE_ALARM = 0.01

#: Assumed errors count for as much as this many residuals, when their size is estimated.
_PRIOR_FREEDOM = 4


@dataclass(frozen=True, eq=False)
class StressFit:
    """The best point `x` of a `problem`, whose errors are the given ones times `error_scales`.

    `chi2` is for the errors as given. `outliers` marks the cells that were left out, and
    `undetermined` the `PROPERTIES` that no measurement bears on.
    """

    problem: Problem
    x: Array
    chi2: float
    freedom: int
    error_scales: Array
    outliers: Array
    undetermined: Array


def fit_stress(
    data: Measurements, pressure: Array, ranges: Ranges, rules: tuple[str, ...], assumed: Array
) -> StressFit:
    """Weighted least squares within the priors and the constraints, after blunders are removed.

    `assumed` marks the kinds of measurement whose errors are only a guess.
    """
    guess = _typical_rock(data)
    data = data.aimed(guess)
    unmeasured = data.undetermined(guess)[:5]
    problem = Problem(data, pressure, ranges, rules, np.concatenate(guess[:5]), unmeasured)
    problem, x = _best(problem, _starts(problem), robust=True)
    outliers = _blunders(problem, x)

    data = problem.data.without(outliers)
    undetermined = data.undetermined(guess)
    problem = replace(problem, data=data, unmeasured=undetermined[:5])
    problem, x = _best(problem, [x, *_starts(problem)], robust=False)

    squares = np.zeros(data.known.shape)
    squares[data.known] = problem.evaluate(x)[0] ** 2
    count = int(data.known.sum())
    freedom = max(count - x.size + int(undetermined[:5].sum()), 1)
    scales = _error_scales(squares.sum(0), data.known.sum(0) * freedom / count, assumed)
    problem = replace(problem, data=replace(problem.data, sd=scales * data.sd))
    problem, x = _best(problem, [x], robust=False)
    if not np.isfinite(problem.log_probability(x)):
        raise InputError("no stable rock meets the priors and the constraints. Loosen them.")
    return StressFit(problem, x, float(squares.sum()), freedom, scales, outliers, undetermined)


def _error_scales(chi2: Array, freedom: Array, assumed: Array) -> Array:
    """The factor on each kind's errors, from its χ² and its share of the degrees of freedom.

    Stated errors stand unless they fail the test of χ² together. Assumed ones get the mean of
    the variance's posterior: first for all of them, and with that as the prior for each kind.
    """
    from scipy.special import chdtri

    common = (chi2[assumed].sum() + _PRIOR_FREEDOM) / (freedom[assumed].sum() + _PRIOR_FREEDOM - 2)
    each = (chi2 + (_PRIOR_FREEDOM - 1) * common) / (freedom + _PRIOR_FREEDOM - 2)
    total, spare = chi2[~assumed].sum(), freedom[~assumed].sum()
    stated = total / spare if spare and total > chdtri(spare, _FALSE_ALARM) else 1.0
    return np.sqrt(np.where(assumed, each, stated))


def trending(fit: StressFit) -> list[str]:
    """The kinds whose residuals follow a parabola in the rank of pressure, as noise would not.

    One F-test takes all the kinds together, since a few pressures give each too little power.
    """
    from scipy.special import fdtrc

    data, found = fit.problem.data, []
    residuals = (data.predict(fit.problem.rocks(fit.x)) - data.values) / data.sd
    smooth, rough, terms, spare = 0.0, 1e-12, 0, 0
    for kind, known, column in zip(data.kinds, data.known.T, residuals.T, strict=True):
        levels, rank = np.unique(fit.problem.pressure[known], return_inverse=True)
        if levels.size < 5:
            continue
        trend = np.polynomial.Polynomial.fit(rank, column[known], 2)(rank)
        scatter = np.var(column[known] - trend)
        smooth, rough = smooth + rank.size * trend.var(), rough + rank.size * scatter
        terms, spare = terms + 2, spare + rank.size - 3
        # A trend that is well inside the error bars is no fault, however smooth it is.
        if trend.var() > max(scatter, 0.25):
            found.append(kind.name)
    is_real = found and fdtrc(terms, spare, smooth / terms / (rough / spare)) < _FALSE_ALARM
    return found if is_real else []


def _blunders(problem: Problem, x: Array) -> Array:
    """The cells that are far off for their errors, and for the misfit of their kind or of all."""
    known = problem.data.known
    size = np.full(known.shape, np.nan)
    size[known] = np.abs(problem.evaluate(x)[0])
    usual = np.maximum(medians(size), np.nanmedian(size)) / 0.6745
    return np.asarray(size > _BLUNDER * np.maximum(usual, 1))


def _typical_rock(data: Measurements) -> Moduli:
    """A stable rock that is like the median of each kind of measurement, as arrays of one."""
    middle = replace(data[:1], values=medians(data.values)[None], rho=medians(data.rho[:, None]))
    rock = middle.first_guess()
    if min(rock.c44, rock.c66) <= 0 or rock.c44 >= rock.c33 or rock.c66 >= rock.c11:
        raise InputError(
            "in most rows an S wave is as fast as the P wave, or a stiffness is negative. Check "
            "the headings and their units."
        )
    most = 0.9 * np.sqrt((rock.c11 - rock.c66) * rock.c33)
    return rock._replace(c13=np.clip(rock.c13, np.maximum(-0.9 * rock.c44, -most), most))


def _starts(problem: Problem) -> list[Array]:
    """Weak cracks that close early, midway and late, since χ² can have a minimum at each."""
    low, high = problem.box
    common = np.r_[problem.guess / problem.guess[1], 0.01, 1, np.log1p(5)]
    closures = low[8] + np.array([0.2, 0.5, 0.8]) * (high[8] - low[8])
    return [np.clip(np.r_[common, closure], low, high)[problem.free] for closure in closures]


def _best(problem: Problem, starts: list[Array], robust: bool) -> tuple[Problem, Array]:
    """The best of the minima found from `starts`, and the problem aimed for it."""
    from scipy.optimize import least_squares

    def cost_terms(x: Array, firmness: float) -> Array:
        residuals, strays, margins = problem.evaluate(x)
        if robust:
            residuals = 2 * np.arcsinh(residuals / 2)
        # The wall stands a little inside each constraint, since the data can lean on it.
        walls = firmness * np.minimum(margins - 1e-4, 0)
        return np.asarray(np.nan_to_num(np.concatenate([residuals, strays, walls], -1), nan=1e6))

    def descend(x: Array, firmness: float) -> tuple[float, Array]:
        found = least_squares(
            cost_terms,
            x,
            lambda x, firmness: jacobian(lambda x: cost_terms(x, firmness), x),
            bounds=problem.box[:, problem.free],
            ftol=1e-4 if robust else 1e-9,
            max_nfev=150,
            args=(firmness,),
        )
        return found.cost, found.x

    x = min((descend(start, 1e2) for start in starts), key=lambda found: found[0])[1]
    # Soft walls let the search slide along them. Firmer ones then push the point inside.
    for firmness in (1e3, 1e4, 1e5, 1e6):
        problem = replace(problem, data=problem.data.aimed(problem.rocks(x)))
        x = descend(x, firmness)[1]
        if np.isfinite(problem.log_probability(x)):
            break
    return replace(problem, data=problem.data.aimed(problem.rocks(x))), x
