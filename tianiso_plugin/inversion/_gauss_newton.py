"""Least squares that finds the size of its own noise, and leaves out the data that are wild."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Array

#: The predicted data and their derivatives, or None for parameters that make no sense.
Model = Callable[[Array], tuple[Array, Array] | None]

#: A datum is wild if chance would put it so far out less often than this: 4 sd, given many data.
_WILD = 6.3e-5
_HUBER, MAD_TO_SD = 1.345, 1.4826
_FEWEST_FOR_NOISE = 5
_LEAST_SCALE = 1e-6
_MOST_STEPS = 60


@dataclass(frozen=True, eq=False)
class Data:
    """`sd` is the noise as stated, or if it is not `stated`, only a guess at its proportions.

    Each `group` has a factor of its own on `sd`. That of stated noise is never below one.
    """

    values: Array
    sd: Array
    stated: bool
    group: Array


@dataclass(frozen=True, eq=False)
class Fit:
    """`noise` is each datum's standard deviation, and `used` is false for the wild ones.

    `cost` is minus the log of the posterior, by which fits to the same data compare.
    """

    parameters: Array
    covariance: Array
    predicted: Array
    noise: Array
    used: Array
    converged: bool
    cost: float


def _noise(data: Data, residual: Array, free: Array, used: Array | None) -> tuple[Array, Array]:
    """Each datum's sd, and the degrees of freedom behind it. With no `used`, from medians."""
    z = np.abs(residual / data.sd)

    def spread(rows: Array) -> tuple[float, float]:
        rows = rows if used is None else rows & used
        if (freedom := free[rows].sum()) < 0.5:
            return 0.0, 0.0
        size = MAD_TO_SD * np.median(z[rows]) if used is None else np.sqrt(np.mean(z[rows] ** 2))
        return float(size * np.sqrt(rows.sum() / freedom)), float(freedom)

    pooled = spread(np.ones(z.size, bool))
    scale, freedom = np.empty((2, z.size))
    for name in np.unique(data.group):
        own = spread(rows := data.group == name)
        scale[rows], freedom[rows] = own if own[1] >= _FEWEST_FOR_NOISE else pooled
    if data.stated:
        return data.sd * np.maximum(scale, 1), np.full(z.size, 1e9)
    return data.sd * np.where(freedom > 0, np.maximum(scale, _LEAST_SCALE), 1), np.maximum(
        freedom, 1
    )


def robust_fit(model: Model, data: Data, start: Array, prior: Array, centre: Array) -> Fit:
    """Minimise Σ (residual/noise)² + |prior (x − centre)|² by Gauss-Newton steps.

    Huber's weights bring it near the answer, whatever the wild data. Those are then left out,
    and plain least squares on the rest gives the covariance, (JᵀJ)⁻¹. Where the noise is found
    from few residuals, it is widened by Student's factor at 95 %.
    """
    from scipy.special import stdtrit

    x, state = start, model(start)
    if state is None:
        raise ValueError("The start of a fit must be a valid model.")
    free = np.full(data.values.size, max(1 - x.size / data.values.size, 0.5))
    used = np.ones(free.size, bool)
    for final in (False, True):
        converged = False
        for count in range(_MOST_STEPS):
            residual = data.values - state[0]
            noise, freedom = _noise(data, residual, free, used if final and count else None)
            z, before = np.abs(residual) / noise, used
            # A datum on the threshold might go in and out for ever.
            if final and count < _MOST_STEPS // 3:
                used = z < -stdtrit(freedom, _WILD / 2)
            weight = (used if final else np.sqrt(_HUBER / np.maximum(z, _HUBER))) / noise
            system = np.vstack([weight[:, None] * state[1], prior])
            misfit = np.r_[weight * residual, prior @ (centre - x)]
            left, singular, right = np.linalg.svd(system, full_matrices=False)
            free = 1 - np.sum(left[: free.size] ** 2, axis=1)
            along = left.T @ misfit
            settled = count > 0 and np.array_equal(used, before)
            if converged := settled and along @ along < (1e-4 if final else 0.3):
                break
            for length in 0.5 ** np.arange(10):
                trial = x + length * right.T @ (along / singular)
                if (tried := model(trial)) is not None:
                    after = np.r_[weight * (data.values - tried[0]), prior @ (centre - trial)]
                    if after @ after <= misfit @ misfit:
                        x, state = trial, tried
                        break
            else:
                # At a kink, as where arrivals cross, the minimum has no zero gradient.
                if settled:
                    converged = along @ along < 4 * x.size
                    break
    widened = weight * 1.959964 / stdtrit(freedom, 0.975)
    root = np.linalg.pinv(np.vstack([widened[:, None] * state[1], prior]), rtol=0)
    cost = np.log(noise).sum() + (np.r_[np.minimum(z, 4), prior @ (centre - x)] ** 2).sum() / 2
    return Fit(x, root @ root.T, state[0], noise, used, bool(converged), float(cost))
