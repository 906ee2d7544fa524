"""Relative changes across an interface: the difference over the mean, lower less upper."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._rock import MUDROCK_INTERCEPT, MUDROCK_SLOPE, Rock

#: Poisson's ratio and λ pass through zero at Vp/Vs = √2. Below this ratio (σ < 0.046) their
#: relative changes are masked.
LEAST_VPVS_FOR_POISSON = 1.45


def relative_change(upper: Array, lower: Array) -> Array:
    return np.asarray(2 * (lower - upper) / (lower + upper))


def _masked(vpvs: Array, values: Array) -> Array:
    return np.where(vpvs >= LEAST_VPVS_FOR_POISSON, values, np.nan)


def contrasted_properties(rock: Rock) -> dict[str, Array]:
    """The property of which each contrast is the relative change."""
    return {
        "dvp": rock.vp,
        "dvs": rock.vs,
        "drho": rock.rho,
        "dpoisson": _masked(rock.vpvs, rock.poisson),
        "dlambda": _masked(rock.vpvs, rock.lame_lambda),
        "dkappa": rock.bulk_modulus,
        "dmu": rock.shear_modulus,
    }


def contrasts(upper: Rock, lower: Rock) -> dict[str, Array]:
    """Exact `dvp`, `dvs`, `drho`, `dpoisson`, `dlambda`, `dkappa` and `dmu`, by name.

    Each is 2 (lower − upper)/(lower + upper). `dpoisson` and `dlambda` are NaN where either
    rock has Vp/Vs below 1.45, since σ and λ pass through zero at √2.
    """
    above, below = contrasted_properties(upper), contrasted_properties(lower)
    return {name: relative_change(above[name], below[name]) for name in above}


def attribute_weights(name: str, vpvs: ArrayLike) -> Array:
    """To first order, an attribute is these weights (last axis) times Δα/α, Δβ/β, Δρ/ρ, Δε, Δδ.

    The paper prints the denominators of Δλ/λ and Δκ/κ as α² − β²; these are the derivatives.
    """
    ratio = np.asarray(vpvs, float)
    g2 = ratio**-2.0
    to_lambda = 2 / _masked(ratio, 1 - 2 * g2)
    to_kappa = 2 / (1 - 4 / 3 * g2)
    to_poisson = to_lambda * g2 / (1 - g2)
    weights: dict[str, tuple[ArrayLike, ...]] = {
        "dvp": (1, 0, 0),
        "dvs": (0, 1, 0),
        "drho": (0, 0, 1),
        "dpoisson": (to_poisson, -to_poisson, 0),
        "dlambda": (to_lambda, -2 * g2 * to_lambda, 1),
        "dkappa": (to_kappa, -4 / 3 * g2 * to_kappa, 1),
        "dmu": (0, 2, 1),
        "intercept": (0.5, 0, 0.5),
        "gradient": (0.5, -4 * g2, -2 * g2, 0, 0.5),
        "depsilon": (0, 0, 0, 1),
        "ddelta": (0, 0, 0, 0, 1),
        "fluid_factor": (1, -MUDROCK_SLOPE / ratio, 0),
    }
    return np.stack(np.broadcast_arrays(*weights[name], 0, 0, ratio)[:5], axis=-1).astype(float)


def dpoisson_on_trend(
    dvp: ArrayLike,
    vp: ArrayLike,
    *,
    slope: float = MUDROCK_SLOPE,
    intercept: float = MUDROCK_INTERCEPT,
) -> Array:
    """Δσ/σ from Δα/α alone, for rocks on the line α = cβ + d (by default, the mudrock line).

    There Δα/α − Δβ/β = −(Δα/α) d/(cβ), so Δσ/σ vanishes when d = 0. `vp` is the mean speed at
    the interface, and `intercept` is d, both in m/s. The result is NaN where the line gives no S
    speed, or Vp/Vs < 1.45.
    """
    if not slope > 0 or not np.isfinite(intercept):
        raise InputError("A Vp-Vs trend needs a positive slope and a finite intercept.")
    speed = np.asarray(vp, float)
    vs = np.where(speed > intercept, (speed - intercept) / slope, np.nan)
    factor = attribute_weights("dpoisson", speed / vs)[..., 0]
    return np.asarray(-factor * np.asarray(dvp) * intercept / (slope * vs))
