"""Karrenbach's inversions on real picks: which to use, and error bars that include their bias.

The exact traveltime fit tells the noise and the bad picks, and gives a rock like the true one.
Each method is then run on many noisy copies of that rock's data, where its error is known.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array, rms
from .._errors import InputError
from ..physics._stiffness import MODULI, Moduli, thomsen
from ..physics._velocities import MODES, cusp_angles, ray_phase_angles, wave_at
from ._gauss_newton import MAD_TO_SD
from ._karrenbach import ellipse_stiffness, fit_ellipse, polarisation_stiffness
from ._traveltimes import Picks, StiffnessFit, properties, with_density

_DRAWS = 200
_APERTURES_DEG = (5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0)

#: Polarisations at random would be 45° off, as a median.
_MOST_POLARISATION_ERROR_DEG = 20.0


@dataclass(frozen=True, eq=False)
class LinearFit:
    """`fit` has the cross-checks too, and is for unit density. `bias` is by name, as its values."""

    fit: StiffnessFit
    bias: dict[str, float]
    figures: dict[str, float]
    doubts: list[str]


def _with_thomsen(found: dict[str, Array]) -> dict[str, Array]:
    return found | thomsen(with_density(np.stack([found[name] for name in MODULI], -1)))


def _errors(draws: dict[str, Array], rock: Array) -> tuple[dict[str, float], dict[str, float]]:
    """The bias of each result, and an sd such that ±1.96 sd holds the truth in 95 % of draws."""
    from scipy.special import chndtrix

    truth, bias, sd = properties(rock), {}, {}
    for name, values in _with_thomsen(draws).items():
        errors = values[np.isfinite(values)] - truth[name.split("_")[0]]
        if errors.size < 0.95 * values.size:
            bias[name], sd[name] = np.nan, np.inf
            continue
        bias[name], spread = float(errors.mean()), float(errors.std(ddof=1))
        if abs(bias[name]) >= 5 * spread:
            sd[name] = (abs(bias[name]) + 1.645 * spread) / 1.96
        else:
            sd[name] = spread * np.sqrt(chndtrix(0.95, 1, (bias[name] / spread) ** 2)) / 1.96
    return bias, sd


def _result(
    exact: StiffnessFit, found: dict[str, float], sd: dict[str, float], used: Array
) -> StiffnessFit:
    value = _with_thomsen({name: np.array([found[name]]) for name in found})
    # What the modes at hand hide from the exact fit, noise makes the linear systems invent.
    hidden = {name: np.isinf(exact.sd[name.split("_")[0]]) for name in value}
    errors = {name: np.where(hidden[name], np.inf, sd[name]) for name in value}
    return replace(exact, value=value, sd=errors, used=used)


def _moduli(value: dict[str, Array] | dict[str, float]) -> Array:
    return np.ravel([value[name] for name in MODULI])


def fit_paraxial(
    picks: Picks, exact: StiffnessFit, aperture_deg: float | None, c33: float | None
) -> LinearFit:
    """With no `aperture_deg`, the one that is expected to leave the least error is taken."""
    dip, rock = np.abs(np.abs(picks.ray_angle) - 90), _moduli(exact.value)
    noise = np.random.default_rng(0).standard_normal((_DRAWS, dip.size)) * exact.noise
    copies = picks.distance / (exact.predicted + exact.shared_error * noise)

    def ellipses(aperture: float, speed: Array) -> dict[str, Array]:
        rays = {m: exact.used & (dip <= aperture + 1e-9) & (picks.mode == m) for m in MODES}
        return {m: fit_ellipse(picks.ray_angle[k], speed[..., k]) for m, k in rays.items()}

    def errors(aperture: float) -> tuple[dict[str, float], dict[str, float]]:
        return _errors(ellipse_stiffness(ellipses(aperture, copies), 1.0, c33), rock)

    def loss(aperture: float) -> float:
        sizes = rock + np.array([0, 0, rock[3], 0, 0])
        return float(np.sum(np.minimum(_moduli(errors(aperture)[1]) / sizes, 1) ** 2))

    aperture = aperture_deg or min(_APERTURES_DEG, key=loss)
    fitted = ellipses(aperture, picks.distance / picks.traveltime)
    found, (bias, sd) = ellipse_stiffness(fitted, 1.0, c33), errors(aperture)
    figures, doubts = {"aperture_deg": aperture}, []
    for mode in (mode for mode in MODES if mode in picks.mode):
        mx, mz = fitted[mode]
        figures |= {f"{mode}_mx_s2_m2": float(mx), f"{mode}_mz_s2_m2": float(mz)}
        if np.isnan(mx):
            doubts.append(f"too few {mode} picks lie within {aperture:g}° of the horizontal")
        elif min(mx, mz) <= 0:
            doubts.append(f"the {mode} picks fit no ellipse, since M is negative")
    if fitted["qP"].min() > 0 and np.isfinite(found["c44"]) and np.isnan(found["c13"]):
        doubts.append("c13 has a negative radicand, since qP's ellipse is slower than shear waves")
    if np.isfinite(found["c33"]) and np.isnan(found.get("c13_checkshot", 0)):
        doubts.append("the checkshot's c13 has a negative radicand, since its speed is too low")
    used = exact.used & (dip <= aperture + 1e-9)
    return LinearFit(_result(exact, found, sd, used), bias, figures, doubts)


def _polarisations(rock: Moduli, picks: Picks) -> Array:
    found = np.empty(picks.mode.size)
    for mode in np.unique(picks.mode):
        rays = picks.mode == mode
        theta = ray_phase_angles(rock, np.radians(picks.ray_angle[rays]), mode)[:, 0]
        found[rays] = wave_at(rock, theta, mode).polarisation
    return found


def _clear_of_cusps(rock: Moduli, picks: Picks) -> Array:
    """All rays but qSV's, and of those the ones on the single-valued branch that has the most."""
    is_qsv = picks.mode == "qSV"
    if not is_qsv.any() or np.isnan(tips := cusp_angles(rock)).all():
        return np.ones(is_qsv.size, bool)
    folded = np.radians(90 - np.abs(np.abs(picks.ray_angle) - 90))
    theta = ray_phase_angles(rock, folded, "qSV")
    single = is_qsv & (np.isfinite(theta).sum(-1) == 1)
    branch = np.sum(theta[:, :1] > tips, axis=-1)
    return np.asarray(
        ~is_qsv | single & (branch == np.bincount(branch[single], minlength=1).argmax())
    )


def _turn(angle: Array) -> Array:
    return np.asarray((angle + 90) % 180 - 90)


def _scatter(residual: Array, mode: Array, stated: Array) -> Array:
    """The noise in each polarisation, no less than that stated; NaN for a wild or missing one."""
    noise = np.full(residual.size, np.nan)
    for name in np.unique(mode[np.isfinite(residual)]):
        rays = (mode == name) & np.isfinite(residual)
        typical = np.maximum(MAD_TO_SD * np.median(residual[rays]), stated)
        rays &= residual <= np.maximum(5 * typical, 1)
        noise[rays] = np.maximum(rms(residual[rays]), stated[rays])
    return noise


def fit_polarisations(
    picks: Picks, exact: StiffnessFit, polarisation: Array, stated_sd: Array | None
) -> LinearFit:
    """`polarisation` and its `stated_sd` are in degrees, and NaN where there is none."""
    rock, doubts = _moduli(exact.value), []
    clear = _clear_of_cusps(with_density(rock), picks)
    if not clear.all():
        doubts.append(f"{np.sum(~clear)} qSV picks lie in or beyond a cusp, and are left out")
    some = picks.select(used := exact.used & clear)
    angle = np.where(some.mode == "SH", np.nan, polarisation[used])
    if (count := np.isfinite(angle).sum()) < 5:
        raise InputError(f"{count} polarisation(s) of qP or qSV are too few: five are needed.")
    expected = _polarisations(with_density(rock), some)
    off, mirrored = (np.nanmedian(np.abs(_turn(angle - s * expected))) for s in (1, -1))
    if min(off, mirrored) > _MOST_POLARISATION_ERROR_DEG:
        raise InputError(
            f"The polarisations are typically {off:.0f}° from those that the traveltimes imply. "
            "They must be in degrees from the downward vertical, towards +x."
        )
    if mirrored < off / 2:
        doubts.append(
            "the polarisations make c13 + c44 negative, which is very rare: check their sign"
        )
        rock[2], expected = -rock[2] - 2 * rock[3], -expected

    floor = np.zeros(angle.size) if stated_sd is None else np.nan_to_num(stated_sd[used])
    noise = _scatter(np.abs(_turn(angle - expected)), some.mode, floor)
    angle[np.isnan(noise)] = np.nan
    if wild_count := count - np.isfinite(angle).sum():
        doubts.append(f"{wild_count} polarisation(s) are far from the rest, and are left out")

    def estimate(time: Array, motion: Array) -> dict[str, float]:
        return polarisation_stiffness(some.mode, some.ray_angle, some.distance / time, motion, 1.0)

    found = estimate(some.traveltime, angle)
    figures = {"condition_number": found.pop("condition_number")}
    random, jitter = np.random.default_rng(0), exact.shared_error * exact.noise[used]
    draws = [
        estimate(
            random.normal(exact.predicted[used], jitter),
            expected + noise * random.standard_normal(noise.size),
        )
        for _ in range(_DRAWS)
    ]
    bias, sd = _errors({name: np.array([draw[name] for draw in draws]) for name in found}, rock)
    return LinearFit(_result(exact, found, sd, used), bias, figures, doubts)
