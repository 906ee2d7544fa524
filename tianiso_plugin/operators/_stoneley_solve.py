"""The inversion along a well: c66, its errors by cause, and the depths that are refused."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from ..inversion._borehole_fluid import Calibration
from ..inversion._robust import SD_PER_MAD, row_median
from ..inversion._tube_wave import Fit, fit_c66, running_median, wavenumber_responses
from ..physics._borehole import Medium
from ..physics._borehole_modes import tube_wavenumber
from ._stoneley_well import SLOWNESS_SD, Flag, Picks
from ._waveforms import in_blocks

#: The errors of ordinary logs, as shares of their values.
LOG_SD = {"vp": 0.01, "vs": 0.015, "rho": 0.01}
#: Below this Vs over the fluid's speed, c11 and c13 move the tube wave as much as c66 does.
SLOWEST_ROCK = 0.9
_BLOCK_PICKS = 20_000
#: What is the same at every depth, so that a calibration takes most of its error out.
_COMMON = ("fluid_velocity", "fluid_density", "frequency")
#: How isotropic an interval can be known to be, in γ.
_ISOTROPY_SD = 0.02
#: Laboratory rocks with a γ below this are all but unknown.
_LEAST_GAMMA = -0.1
_SPIKE_WINDOW_M = 1.1


@dataclass(frozen=True)
class Doubts:
    """The SD of each fixed quantity, as `wavenumber_responses` scales it, by depth or for all.

    `calibrated` names the quantity that `calibration` found, to `calibration_sd` in ln k.
    """

    sd: dict[str, Array | float]
    calibration: Calibration | None = None
    calibrated: str = ""
    calibration_sd: float = 0.0

    @property
    def isotropic_sd(self) -> float:
        """The SD of ln k in the isotropic interval, with that of its logs and its isotropy."""
        means = self.calibration.responses if self.calibration else {}
        parts = (means[name] * sd for name, sd in (LOG_SD | {"gamma": _ISOTROPY_SD}).items())
        return float(np.linalg.norm([self.calibration_sd, *parts]))

    def errors(self, changes: dict[str, Array]) -> dict[str, Array]:
        """The signed error of c66 from each cause, given ∂c66/∂ ln x for each quantity x."""
        found = {name: changes[name] * sd for name, sd in self.sd.items()}
        if self.calibration is not None:
            means = self.calibration.responses
            # The change in c66 when the calibration makes up for a unit change in ln k.
            answer = -changes[self.calibrated] / means[self.calibrated]
            for name in set(_COMMON) & set(found):
                found[name] = found[name] + answer * means[name] * self.sd[name]
            found["calibration"] = answer * self.isotropic_sd
        return found


class Solution(NamedTuple):
    """By depth. c66, its `errors` and the fitted `wavenumber` are NaN unless `flag` is SOLVED."""

    flag: Array
    c66: Array
    wavenumber: Array
    pick_sd: Array
    errors: dict[str, Array]


def total(errors: dict[str, Array]) -> Array:
    return np.asarray(np.linalg.norm(list(errors.values()), axis=0))


def gamma_sd(c66: Array, c44: Array, errors: dict[str, Array]) -> Array:
    """γ = (c66/c44 − 1)/2 has the errors of the shear and density logs twice over."""
    shares = {name: error / c66 for name, error in errors.items()}
    shares["vs"] = shares["vs"] - 2 * LOG_SD["vs"]
    shares["rho"] = shares["rho"] - LOG_SD["rho"]
    return np.asarray(c66 / c44 / 2 * total(shares))


def _spikes(md: Array, picks: Picks, medium: Medium, solved: Array) -> Array:
    """Where a slowness curve, less what the logs explain, leaps from its neighbours and back.

    A slowness is measured across an array, so that no bed can show as thinner than that.
    """
    spiked = np.zeros(md.size, bool)
    if picks.least > 1:
        return spiked
    explained = tube_wavenumber(medium._replace(c66=medium.c44), 2 * np.pi * picks.frequency)
    excess = np.log(picks.wavenumber[:, 0] / explained)
    if (known := solved & np.isfinite(excess)).any():
        excess = excess[known]
        leap = excess - running_median(md[known], excess, np.zeros(excess.size), _SPIKE_WINDOW_M)
        usual = SD_PER_MAD * np.median(np.abs(np.diff(excess, prepend=excess[0])))
        spiked[known] = np.abs(leap) > 5 * max(usual, SLOWNESS_SD)
    return spiked


def solve(
    md: Array, medium: Medium, picks: Picks, flag: Array, doubts: Doubts, **options: float
) -> Solution:
    """Invert the depths whose `flag` is SOLVED so far. `options` are `prior_sd` and `norm`."""
    omega = 2 * np.pi * picks.frequency

    def invert(rows: Array) -> tuple[Array, Fit, dict[str, Array]]:
        part = medium.at((rows, None))
        observed, sd = picks.wavenumber[rows], picks.sd[rows]
        fit = fit_c66(part, omega, observed, sd, least_picks=picks.least, **options)
        responses = wavenumber_responses(part._replace(c66=fit.c66[:, None]), omega, fit.wavenumber)
        pull = -fit.gain * fit.wavenumber
        return rows, fit, {name: np.nansum(pull * v, -1) for name, v in responses.items()}

    blocks = in_blocks(invert, np.flatnonzero(flag == Flag.SOLVED), _BLOCK_PICKS // omega.size + 1)

    def along_well(parts: list[Array]) -> Array:
        whole = np.full((md.size, *parts[0].shape[1:]), np.nan)
        whole[np.concatenate([block[0] for block in blocks])] = np.concatenate(parts)
        return whole

    fit = Fit(*(along_well([block[1][k] for block in blocks]) for k in range(len(Fit._fields))))
    changes = {name: along_well([block[2][name] for block in blocks]) for name in blocks[0][2]}
    errors = {"posterior": fit.posterior_sd} | doubts.errors(changes)

    gamma = (fit.c66 / medium.c44 - 1) / 2
    too_slow = gamma + 2 * gamma_sd(fit.c66, medium.c44, errors) < _LEAST_GAMMA
    spiked = _spikes(md, picks, medium, np.isfinite(fit.c66) & ~too_slow)
    # Picks that the fit misses were overruled by the prior: one or the other is wrong.
    overruled = row_median(np.abs(picks.wavenumber - fit.wavenumber) / fit.sd)[:, 0] > 3
    unknown = np.hypot(errors["c11"], errors["c13"]) > 0.1 * fit.c66
    refusals = {
        Flag.FEW_PICKS: np.isnan(fit.c66) & (fit.unstable != 1),
        Flag.OUTLIER: (fit.unstable == 1) | too_slow | spiked | overruled,
        Flag.UNRESOLVED: unknown | (fit.resolution < 0.5),
    }
    flag = np.where(flag, flag, np.select(list(refusals.values()), list(refusals)))
    kept = np.where(flag == Flag.SOLVED, 1, np.nan)
    return Solution(
        flag,
        fit.c66 * kept,
        fit.wavenumber * kept[:, None],
        np.where(np.isfinite(fit.sd), fit.sd, picks.sd),
        {name: error * kept for name, error in errors.items()},
    )
