"""What rocks do: the covariance of their contrasts, and how far from linear they reflect."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import scipy

from .._arrays import Array, rms
from ..physics._contrasts import attribute_weights
from ..physics._reflectivity import SLOPE_POWER
from ..physics._rock import GARDNER_EXPONENT, MUDROCK_SLOPE
from ._linear import Background
from ._wavelet import independent_samples
from ._well import TimeLogs

#: The size of Δα/α that is assumed when neither a well nor calibrated amplitudes give it.
ASSUMED_DVP = 0.05

#: The relative errors assumed for whatever has weights that depend on Vp/Vs, where no log
#: measures them. An error of 5 to 10 % in the background Vp/Vs gives them.
_ASSUMED_IN_GRADIENT = 0.2
_ASSUMED_ERRORS = {"dpoisson": 0.2, "dlambda": 0.2, "dkappa": 0.1}

#: The trends count for this many independent samples of the well: one more than the unknowns,
#: the fewest that keep a short log, or one computed from another, from ruling any rock out.
_TREND_SAMPLES = 4

_TEST_ANGLE_DEG = 30.0


@dataclass(frozen=True, eq=False)
class Prior:
    """The covariance of the unknowns, and the errors of linearisation.

    `gradient_error` is a standard deviation. Each attribute that depends on Vp/Vs has a pair of
    `errors`: what goes with one standard deviation of the gradient's error, and the rest, as a
    fraction of the attribute. `ps_error` is such a pair for the slope of PS, but with the rest as
    a standard deviation. All were measured at the times marked in `logged`. `doubt` is the
    relative error of the well's anisotropy.
    """

    covariance: Array
    logged: Array
    gradient_error: float
    errors: Mapping[str, tuple[float, float]]
    ps_error: tuple[float, float] = (0.0, 0.0)
    doubt: float = 0.0

    def slope_errors(self, background: Background, mode: str) -> Array:
        """`Wave.error`, by (time, 2). Vp/Vs enters the slope of PP squared, and of PS once."""
        power, sine = SLOPE_POWER[mode], np.array([[0], [0.01]])
        weights = (
            np.nanmedian(np.diff(background.rows(mode, sine), axis=0)[0], 0) / sine[1] ** power
        )
        assumed = _ASSUMED_IN_GRADIENT * power / 2 * np.sqrt(weights @ self.covariance @ weights)
        measured = np.array([self.gradient_error, 0] if mode == "pp" else self.ps_error)
        elsewhere = max(assumed, np.hypot(*measured)) * np.array([mode == "pp", mode == "ps"])
        return np.where(self.logged[:, None], measured, elsewhere)

    def anisotropy_error(self, name: str, vpvs: Array, mean: Array) -> Array | float:
        """What `doubt` does to an attribute, given the posterior `mean` of the unknowns.

        If Δε and Δδ are out by a factor, the gradient that they leave over is taken for Δβ/β. To
        widen their prior instead would let them take up any anomaly, even that of gas.
        """
        if not self.doubt:
            return 0.0
        weights = attribute_weights(name, vpvs)
        gradient = (mean[..., 4] + mean[..., 3] * np.tan(np.radians(_TEST_ANGLE_DEG)) ** 2) / 2
        own = weights[..., 3] * mean[..., 3] + weights[..., 4] * mean[..., 4]
        return np.asarray(self.doubt * (weights[..., 1] * gradient * vpvs**2 / 4 + own))

    def attribute_errors(self, name: str) -> tuple[Array, Array]:
        """An attribute's pair of errors at each time."""
        assumed = _ASSUMED_ERRORS.get(name, 0.0)
        shared, rest = self.errors.get(name, (0.0, assumed))
        # Half of what is assumed stays even there: the background changes away from the well.
        return shared * self.logged, np.maximum(rest, np.where(self.logged, assumed / 2, assumed))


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
    background: Background,
) -> Prior:
    """The prior from a well's band-limited `contrasts`, about `vp` and the `background`.

    A well with no interval of P, S and density together gives only the size of the trends.
    """
    linear, vpvs = (
        np.column_stack([contrasts[name] for name in background.unknowns]),
        background.vpvs,
    )
    logged = np.isfinite(linear).all(axis=1)
    samples = independent_samples(wavelet, int(logged.sum()))
    # No trend ties anisotropy to the speeds, so it is given its own size and no more.
    own = np.fmax([rms(column) for column in linear.T[3:]], 0.1 * rms(contrasts["dvp"])) ** 2
    if samples < _TREND_SAMPLES:
        found = trend_prior(rms(contrasts["dvp"]), vpvs)
        return replace(found, covariance=scipy.linalg.block_diag(found.covariance, *own))
    measured = linear[logged].T @ linear[logged] / logged.sum()
    trends = scipy.linalg.block_diag(
        trend_prior(np.sqrt(measured[0, 0]), vpvs[logged]).covariance, *own
    )
    covariance = (samples * measured + _TREND_SAMPLES * trends) / (samples + _TREND_SAMPLES)

    sine = np.sin(np.radians(_TEST_ANGLE_DEG))
    in_gradient, in_ps = (
        (
            logs.synthetic(sine, vp, wavelet, time, mode)
            - np.sum(background.rows(mode, sine) * linear, axis=1)
        )
        / sine**power
        for mode, power in SLOPE_POWER.items()
    )
    gradient_error, errors = rms(in_gradient), {}

    def split(error: Array) -> tuple[float, float]:
        known = np.isfinite(error)
        unit = in_gradient[known] / gradient_error
        shared = float(error[known] @ unit / (unit @ unit))
        return shared, rms(error[known] - shared * unit)

    for name in _ASSUMED_ERRORS:
        error = contrasts[name] - np.sum(
            attribute_weights(name, vpvs)[:, :3] * linear[:, :3], axis=1
        )
        size = rms(contrasts[name][np.isfinite(error)])
        # Rocks of one Vp/Vs have no Δσ/σ to measure a relative error against.
        if size > 0.01 * np.sqrt(measured[0, 0]):
            shared, rest = split(error)
            errors[name] = shared, rest / size
    return Prior(covariance, logged, gradient_error, errors, split(in_ps), logs.doubt)
