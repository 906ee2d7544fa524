"""What rocks do: the covariance of their contrasts, and how far from linear they reflect."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._arrays import Array, rms
from ..physics._contrasts import attribute_weights
from ..physics._reflectivity import pp_rows
from ..physics._rock import GARDNER_EXPONENT, MUDROCK_SLOPE
from ._wavelet import independent_samples
from ._well import TimeLogs

#: The size of Δα/α that is assumed when neither a well nor calibrated amplitudes give it.
ASSUMED_DVP = 0.05

#: The relative error assumed for the gradient, and for the attributes whose weights depend on
#: Vp/Vs, where no log measures it. An error of 5 to 10 % in the background Vp/Vs gives it.
ASSUMED_ERROR = 0.2
DEPEND_ON_VPVS = ("dpoisson", "dlambda", "dkappa")

#: The trends count for this many independent samples of the well: one more than the unknowns,
#: the fewest that keep a short log, or one computed from another, from ruling any rock out.
_TREND_SAMPLES = 4

_TEST_ANGLE_DEG = 30.0


@dataclass(frozen=True, eq=False)
class Prior:
    """The covariance of (Δα/α, Δβ/β, Δρ/ρ), and the errors of linearisation.

    `gradient_error` is a standard deviation, and `relative_error` a fraction of each attribute
    that depends on Vp/Vs. They were measured at the times marked in `logged`.
    """

    covariance: Array
    logged: Array
    gradient_error: float
    relative_error: Mapping[str, float]

    def gradient_errors(self, vpvs: Array) -> Array:
        weights = attribute_weights("gradient", np.nanmedian(vpvs))
        assumed = ASSUMED_ERROR * np.sqrt(weights @ self.covariance @ weights)
        return np.where(self.logged, self.gradient_error, max(assumed, self.gradient_error))

    def relative_errors(self, name: str) -> Array:
        if name not in DEPEND_ON_VPVS:
            return np.zeros(self.logged.size)
        measured = self.relative_error.get(name, ASSUMED_ERROR)
        return np.where(self.logged, measured, max(ASSUMED_ERROR, measured))


def trend_prior(dvp: float, vpvs: Array) -> Prior:
    """Contrasts of size `dvp` that follow the mudrock line and Gardner's relation, loosely.

    The scatter about the trends is as large as Δα/α for Δβ/β, and half that for Δρ/ρ, so that
    a change of lithology or pore fluid is not ruled out.
    """
    trend = np.array([1, np.nanmedian(vpvs) / MUDROCK_SLOPE, GARDNER_EXPONENT])
    covariance = dvp**2 * (np.outer(trend, trend) + np.diag([0, 1, 0.5**2]))
    return Prior(covariance, np.zeros(vpvs.shape[-1], bool), 0.0, {})


def well_prior(
    logs: TimeLogs,
    contrasts: Mapping[str, Array],
    wavelet: Array,
    time: Array,
    vp: Array,
    vpvs: Array,
) -> Prior:
    """The prior from a well's band-limited `contrasts`, about the background `vp` and `vpvs`.

    A well with no interval of P, S and density together gives only the size of the trends.
    """
    linear = np.column_stack([contrasts["dvp"], contrasts["dvs"], contrasts["drho"]])
    logged = np.isfinite(linear).all(axis=1)
    samples = independent_samples(wavelet, int(logged.sum()))
    if samples < _TREND_SAMPLES:
        return trend_prior(rms(contrasts["dvp"]), vpvs)
    measured = linear[logged].T @ linear[logged] / logged.sum()
    trends = trend_prior(np.sqrt(measured[0, 0]), vpvs[logged]).covariance
    covariance = (samples * measured + _TREND_SAMPLES * trends) / (samples + _TREND_SAMPLES)

    sine = np.sin(np.radians(_TEST_ANGLE_DEG))
    exact = logs.synthetic(sine / vp, wavelet, time)
    gradient_error = rms(exact - np.sum(pp_rows(sine, vpvs) * linear, axis=1)) / sine**2
    relative_error = {}
    for name in DEPEND_ON_VPVS:
        error = contrasts[name] - np.sum(attribute_weights(name, vpvs) * linear, axis=1)
        size = rms(contrasts[name][np.isfinite(error)])
        # Rocks of one Vp/Vs have no Δσ/σ to measure a relative error against.
        if size > 0.01 * np.sqrt(measured[0, 0]):
            relative_error[name] = rms(error) / size
    return Prior(covariance, logged, gradient_error, relative_error)
