"""A posterior, packed on the last axis of an array, and the attributes that follow from it."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from .._arrays import Array
from ..physics._contrasts import attribute_weights
from ._linear import Background
from ._prior import Prior

_upper = cache(np.triu_indices)


def _mixed(planes: Array, weights: Array) -> Array:
    """Σ planes · weights over the last axis. Planes of no weight are not read."""
    used = [k for k in range(weights.shape[-1]) if weights[..., k].any()] or [0]
    # A plane at a time, as they lie in memory.
    result: Array = planes[..., used[0]] * weights[..., used[0]].astype(planes.dtype)
    for k in used[1:]:
        result += planes[..., k] * weights[..., k].astype(planes.dtype)
    return result


@dataclass(frozen=True, eq=False)
class Planes:
    """The mean of the unknowns, the upper triangle of their covariance, their covariance with the
    gradient's error, and the misfit. Anything may come after those."""

    background: Background

    @property
    def count(self) -> int:
        return len(self.background.unknowns)

    @property
    def upper(self) -> tuple[Array, Array]:
        return _upper(self.count)

    @property
    def mean(self) -> slice:
        return slice(self.count)

    @property
    def covariance(self) -> slice:
        return slice(self.count, self.misfit - self.count)

    @property
    def with_error(self) -> slice:
        return slice(self.misfit - self.count, self.misfit)

    @property
    def misfit(self) -> int:
        return self.count * (self.count + 5) // 2

    def share(self, wave: int) -> slice:
        """Where one wave's share of the mean is held, until the shares are added up."""
        first = self.misfit + 1 + (wave - 1) * self.count if wave else 0
        return slice(first, first + self.count)

    def weights(self, name: str) -> Array:
        if name not in self._weights:
            self._weights[name] = attribute_weights(name, self.background.vpvs)[..., : self.count]
        return self._weights[name]

    @cached_property
    def _weights(self) -> dict[str, Array]:
        return {}

    def attribute(self, planes: Array, name: str) -> Array:
        """The posterior mean of an attribute."""
        return _mixed(planes[..., self.mean], self.weights(name))

    def variance(self, planes: Array, weights: Array) -> Array:
        """The posterior variance of a weighted sum of the unknowns."""
        row, column = self.upper
        pairs = weights[..., row] * weights[..., column] * (1 + (row != column))
        return _mixed(planes[..., self.covariance], pairs).clip(0)

    def prior_variance(self, prior: Array, name: str) -> Array:
        weights = self.weights(name)
        return np.asarray(np.einsum("...i,ij,...j", weights, prior, weights))

    def attribute_sd(self, planes: Array, name: str, prior: Prior, mismatch: float) -> Array:
        """The standard deviation of an attribute: the posterior's, and two errors outside it.

        Its weights are those of the background and not of the rock. The gradient errs for the
        same reason, and the two errors partly cancel. And a fraction `mismatch` of the variance
        that the data account for is noise that looks like signal, such as multiples.
        """
        weights = self.weights(name)
        variance = self.variance(planes, weights)
        explained = np.maximum(self.prior_variance(prior.covariance, name) - variance, 0)
        shared, rest = prior.attribute_errors(name)
        with_error = _mixed(planes[..., self.with_error], weights)
        variance = np.maximum(variance + 2 * shared * with_error + shared**2, 0)
        variance += mismatch * explained + (rest * self.attribute(planes, name)) ** 2
        variance += prior.anisotropy_error(name, self.background.vpvs, planes[..., self.mean]) ** 2
        return np.asarray(np.sqrt(variance), np.float32)
