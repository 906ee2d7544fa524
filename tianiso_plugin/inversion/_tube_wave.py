"""c66 from tube-wave wavenumbers, after Ellefsen, Cheng and Toksöz.

Picks are (depth, pick), NaN where there is none. The medium is (depth, 1), and its c66 is the mean
of the prior.
"""

from typing import NamedTuple

import numpy as np

from .._arrays import Array, divide
from ..physics._borehole import Medium, direct_c66
from ..physics._borehole_modes import sensitivities, tube_wavenumber
from ._robust import SD_PER_MAD, row_median

#: The height of the penalties that keep the rock stable, as a share of c44.
_PENALTY = 0.001
_REJECTED_SD = 3.5


class Fit(NamedTuple):
    """`c66` is NaN where too few picks are trapped, or where they fit no stable rock.

    `wavenumber` is the fitted one, and `sd` the error of each pick, both NaN for a rejected pick.
    `gain` is ∂c66/∂k for each pick, and `resolution` the share of c66 that comes from the data.
    """

    c66: Array
    posterior_sd: Array
    resolution: Array
    unstable: Array
    wavenumber: Array
    sd: Array
    gain: Array


def cost_terms(
    medium: Medium, c66: Array, residual: Array, prior_sd: float, norm: float
) -> dict[str, Array]:
    """The three terms of the cost at trial values of c66, given the residuals over their SDs."""
    height = _PENALTY * medium.c44
    margins = (medium.c11 - np.abs(medium.c11 - 2 * c66), medium.largest_c66 - c66)
    return {
        "data": np.nansum(np.abs(residual) ** norm, -1, keepdims=True) / norm,
        "prior": ((c66 - medium.c66) / prior_sd) ** 2 / 2,
        "penalty": (height / margins[0]) ** 2 + (height / margins[1]) ** 2,
    }


def _least_cost(
    medium: Medium, about: Array, residual: Array, slope: Array, prior_sd: float, norm: float
) -> Array:
    """The minimum of the cost with k linear in c66 near `about`. It is convex, so bisect."""
    residual, slope = np.nan_to_num(residual), np.nan_to_num(slope)

    def cost(c66: Array) -> Array:
        terms = cost_terms(medium, c66, residual - slope * (c66 - about), prior_sd, norm)
        return np.asarray(sum(terms.values()))

    # k is far from linear over more than a factor of two.
    low, high = about / 2, np.minimum(2 * about, medium.largest_c66)
    for _ in range(18):
        middle, nudge = (low + high) / 2, (high - low) / 1000
        rising = cost(middle + nudge) > cost(middle - nudge)
        low, high = np.where(rising, low, middle), np.where(rising, middle, high)
    return np.asarray((low + high) / 2)


def fit_c66(
    medium: Medium,
    omega: Array,
    observed: Array,
    sd: Array,
    *,
    prior_sd: float,
    norm: float,
    least_picks: int,
) -> Fit:
    """Minimise Σ|r|ᵖ/p + the prior + the penalties at each depth, with bad picks left out."""
    omega = np.where(np.isfinite(observed), omega, np.nan)
    # A start from the data: at the prior's c66, slow rock may have no trapped root.
    direct = direct_c66(medium, omega, observed)
    stable = (direct > 0) & (direct < medium.largest_c66)
    telling = np.sum(np.isfinite(direct) | (observed * medium.fluid_velocity <= omega), -1)
    unstable = (telling >= least_picks) & (2 * stable.sum(-1) < telling)
    c66 = np.where(unstable[:, None], np.nan, row_median(direct, stable))

    k = tube_wavenumber(medium._replace(c66=c66), omega)
    residual = (observed - k) / sd
    # Picks that scatter more than their errors say have their errors raised to match.
    scale = np.maximum(SD_PER_MAD * row_median(np.abs(residual)), 1)
    omega = np.where(np.abs(residual) <= _REJECTED_SD * scale, omega, np.nan)
    sd, k, slope = sd * scale, np.where(np.isnan(omega), np.nan, k), np.full(k.shape, np.nan)

    rows = np.flatnonzero(np.isfinite(c66))
    for _ in range(10):
        if not rows.size:
            break
        part, now = medium.at(rows), c66[rows]
        relative = sensitivities(part._replace(c66=now), omega[rows], k[rows], ["c66"])["c66"]
        slope[rows] = relative * k[rows] / now
        residual = (observed - k)[rows] / sd[rows]
        c66[rows] = _least_cost(part, now, residual, (slope / sd)[rows], prior_sd, norm)
        k[rows] = tube_wavenumber(part._replace(c66=c66[rows]), omega[rows])
        rows = rows[np.abs(c66[rows] / now - 1)[:, 0] > 2e-3]

    used = np.isfinite(k * slope)
    solved = used.sum(-1, keepdims=True) >= least_picks
    k, sd = (np.where(used & solved, values, np.nan) for values in (k, sd))
    information = np.where(solved, np.nansum((slope / sd) ** 2, -1, keepdims=True), np.nan)
    variance = 1 / (information + prior_sd**-2)
    return Fit(
        c66=np.where(solved, c66, np.nan)[:, 0],
        posterior_sd=np.sqrt(variance)[:, 0],
        resolution=(information * variance)[:, 0],
        unstable=unstable,
        wavenumber=k,
        sd=sd,
        gain=variance * slope / sd**2,
    )


def wavenumber_responses(medium: Medium, omega: Array, k: Array) -> dict[str, Array]:
    """∂ ln k / ∂ ln x for each quantity x that the fit takes as known, as it is measured.

    c11 and c13 are instead changed by a share of c33, since c13 may be near zero. For the frequency
    it is the change in slowness.
    """
    found = sensitivities(medium, omega, k, Medium._fields[:-1])
    moduli = sum(found[name] for name in Medium._fields[:5]) + found["fluid_modulus"]
    return {
        "c11": found["c11"] * medium.c33 / medium.c11,
        "c13": divide(found["c13"] * medium.c33, medium.c13),
        "vp": 2 * found["c33"],
        "vs": 2 * found["c44"],
        "rho": found["rho"] + found["c33"] + found["c44"],
        "radius": found["radius"],
        "fluid_velocity": 2 * found["fluid_modulus"],
        "fluid_density": found["fluid_density"] + found["fluid_modulus"],
        "frequency": -2 * moduli - 1,
        "tool_scale": -np.ones(k.shape),
    }


def running_median(md: Array, values: Array, beds: Array, length: float) -> Array:
    """The median within `length`, across neither a gap in `values` nor a change in `beds`."""
    breaks = np.isnan(values[1:] + values[:-1]) | (np.diff(beds) != 0)
    run = np.r_[0, np.cumsum(breaks)]
    first = np.maximum(np.searchsorted(md, md - length / 2), np.searchsorted(run, run))
    last = np.minimum(
        np.searchsorted(md, md + length / 2, "right"), np.searchsorted(run, run, "right")
    )
    return np.array([np.median(values[a:b]) for a, b in zip(first, last, strict=True)])
