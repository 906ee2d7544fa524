"""Draws from the posterior of the crack model, by Markov chain Monte Carlo."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Array
from .._errors import InputError
from ._measurements import jacobian
from ._stress_unknowns import Problem

WALKERS, DRAWS = 48, 2000

#: emcee's rule: an autocorrelation time is trusted in a chain that is this many times as long.
LEAST_LENGTHS = 50

_WARM_UP, _BLOCK = 300, 400


@dataclass(frozen=True, eq=False)
class Chain:
    """`steps` follow the warm-up. `autocorrelation` is the longest of any unknown, in steps."""

    draws: Array
    steps: int
    autocorrelation: float
    acceptance: float

    @property
    def converged(self) -> bool:
        return self.steps >= LEAST_LENGTHS * self.autocorrelation


def sample(problem: Problem, best: Array, most_steps: int, seed: int) -> Chain:
    """Run an ensemble of walkers until the chain is long enough, or has `most_steps`."""
    import emcee

    def sampler(moves: Any) -> Any:
        return emcee.EnsembleSampler(
            WALKERS, best.size, problem.log_probability, moves=moves, vectorize=True
        )

    state = emcee.State(
        _walkers(problem, best, np.random.default_rng(seed)),
        random_state=np.random.RandomState(np.random.MT19937(seed)).get_state(),
    )
    warm = sampler(emcee.moves.DEMove())
    state = warm.run_mcmc(state, min(_WARM_UP, most_steps), skip_initial_state_check=True)
    leap = _Leap(warm.get_chain(discard=warm.iteration // 3, flat=True))
    main = sampler([(emcee.moves.DEMove(), 0.25), (emcee.moves.MHMove(leap), 0.75)])
    tau = np.inf
    while main.iteration < min(most_steps, LEAST_LENGTHS * tau):
        steps = min(max(_BLOCK, main.iteration // 3), most_steps - main.iteration)
        state = main.run_mcmc(state, steps, skip_initial_state_check=True)
        with np.errstate(invalid="ignore"):
            # A walker that has not moved has no autocorrelation time.
            tau = np.nan_to_num(main.get_autocorr_time(tol=0), nan=main.iteration).max()
    points = main.get_chain(flat=True)
    kept = np.random.default_rng(seed).choice(len(points), min(DRAWS, len(points)), replace=False)
    return Chain(points[kept], main.iteration, float(tau), float(main.acceptance_fraction.mean()))


class _Leap:
    """Proposals from a Student's t like the warm-up's points, wherever a walker is.

    They cross the posterior in one step, where a random walk in nine dimensions takes dozens.
    """

    _FREEDOM = 8

    def __init__(self, points: Array) -> None:
        self.mean = points.mean(0)
        self.root = np.linalg.cholesky(np.cov(points.T))
        self.whiten = np.linalg.inv(self.root)

    def _log_density(self, x: Array) -> Array:
        distance = np.square((x - self.mean) @ self.whiten.T).sum(1)
        return np.asarray(-(self._FREEDOM + x.shape[1]) / 2 * np.log1p(distance / self._FREEDOM))

    def __call__(self, x: Array, random: np.random.RandomState) -> tuple[Array, Array]:
        stretch = np.sqrt(self._FREEDOM / random.chisquare(self._FREEDOM, (len(x), 1)))
        proposed = self.mean + stretch * random.standard_normal(x.shape) @ self.root.T
        return proposed, self._log_density(x) - self._log_density(proposed)


def _walkers(problem: Problem, best: Array, random: np.random.Generator) -> Array:
    """Likely points around the best, from the linearised posterior."""
    slopes = jacobian(lambda x: np.concatenate(problem.evaluate(x)[:2], -1), best)
    low, high = problem.box[:, problem.free]
    covariance = np.linalg.inv(slopes.T @ slopes + np.diag(12 / (high - low).clip(max=6) ** 2))
    least, found = problem.log_probability(best) - 1.5 * best.size, np.empty((0, best.size))
    for shrink in 0.7 ** np.arange(40):
        points = random.multivariate_normal(best, shrink**2 * covariance, 1000, method="eigh")
        found = np.concatenate([found, points[problem.log_probability(points) > least]])
        if len(found) >= WALKERS:
            return found[:WALKERS]
    raise InputError("the priors and the constraints leave no room around the fit. Loosen them.")
