"""What a few gathers and the well tell of a survey: its wavelet, scale, noise and prior."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Array, rms
from .._errors import InputError, warn
from ..inversion._avo import Estimator
from ..inversion._noise import Noise, estimate_noise
from ..inversion._prior import ASSUMED_DVP, Prior, trend_prior, well_prior
from ..inversion._wavelet import statistical_wavelet
from ..inversion._waves import Wave
from ..inversion._well import MOST_LAG_S, POOR_MATCH, TimeLogs, best_lag, correlation
from ._sample import Sample
from ._tie_inputs import check_overlap

_WAVELET_WINDOW_S = 1.0
_ASSUMED_SIGNAL_TO_NOISE = 3.0


@dataclass(frozen=True, eq=False)
class Calibration:
    """`window` marks the times that were used. `lag`, in s, and `match` compare the stack at the
    well with its synthetic; `match` is NaN where there could be no comparison."""

    estimator: Estimator
    prior: Prior
    scale: float
    wavelet: Array
    window: Array
    signal_to_noise: float
    lag: float
    match: float


def calibrate(
    sample: Sample,
    logs: TimeLogs | None,
    *,
    angle_range: tuple[float, float],
    calibrated: bool,
    scale: float | None,
    tied_wavelet: Array | None,
    signal_to_noise: float | None,
) -> Calibration:
    """With `tied_wavelet`, a tie has set the scale and put the well on time."""
    time, vp, stacks = sample.time, sample.vp, sample.stack(sample.amplitudes)
    window, background = _window(sample, logs, stacks), sample.background
    # A short log has too few reflections for their spectrum to be white, so more is taken.
    top, base = time[window][[0, -1]]
    span = abs(time - (top + base) / 2) <= max(base - top, _WAVELET_WINDOW_S) / 2
    wavelet = tied_wavelet
    if wavelet is None:
        wavelet = statistical_wavelet(stacks[:, span], sample.interval)
    contrasts: Mapping[str, Array] = {}
    if logs is not None and vp is not None:
        contrasts = {
            name: np.where(window, trace, np.nan)
            for name, trace in logs.contrasts(wavelet, time).items()
        }
        if not rms(contrasts["dvp"]) > 1e-6:
            raise InputError("The sonic log is constant, so it says nothing of reflections.")
        prior = well_prior(logs, contrasts, wavelet, time, vp, background)
    else:
        prior = trend_prior(ASSUMED_DVP, background.vpvs)

    # Powers are matched, and not waveforms, so that the scale does not depend on a tie.
    rows = sample.stacked_rows()
    linear = np.column_stack([contrasts.get(n, time * np.nan) for n in background.unknowns])
    used = slice(1) if sample.at_well else slice(None)
    if prior.logged.any():
        modelled = np.sum(rows * linear, axis=-1)
    else:
        power = np.einsum("...i,ij,...j", rows, prior.covariance, rows)
        modelled = np.where(window, np.sqrt(power), np.nan)
    ratio = rms((stacks + 0 * modelled)[used]) / rms(modelled[used])
    if not ratio > 0:
        raise InputError(f"{sample.name} is empty at the well, over the times of its logs.")
    if calibrated:
        check_calibrated(sample.name, rms(stacks[:, window]), ratio if logs else 1)
    elif tied_wavelet is not None and scale and not 1 / 3 < ratio / scale < 3:
        warn(
            f"{sample.name} is {ratio / scale:.3g} times the size that the tie expects. Was the "
            "tie made on this seismic?"
        )
    if scale is None and not calibrated:
        scale = ratio
        if logs is None:
            warn(
                f"With no well, amplitudes are scaled so that dvp has an RMS near {ASSUMED_DVP}. "
                "The attributes are right only up to one common factor: see --calibrated."
            )
    scale = scale or 1.0
    if logs is None:
        prior = trend_prior(ASSUMED_DVP * ratio / abs(scale), background.vpvs)

    signal = rms(stacks[:, window]) / abs(scale)
    noise = measured_noise(
        sample.amplitudes / scale,
        sample.sines,
        sample.interval,
        window,
        signal,
        signal_to_noise,
        "pp",
    )
    lag, match = 0.0, np.nan
    if sample.at_well and prior.logged.any():
        lag, match = _compare(
            sample, stacks[0] / scale, modelled[0], scale, calibrated or tied_wavelet is not None
        )
    wave = Wave("pp", background, noise, prior.slope_errors(background, "pp"))
    estimator = Estimator(prior.covariance, background, (wave,), angle_range)
    estimator = estimator.expecting([sample.amplitudes], [sample.angles])
    return Calibration(
        estimator, prior, scale, wavelet, window, signal / rms(noise.sd[window]), lag, match
    )


def _window(sample: Sample, logs: TimeLogs | None, stacks: Array) -> Array:
    """The times that have seismic and, if there is a well, its sonic log."""
    live = np.asarray(np.isfinite(stacks).any(axis=0))
    if logs is None:
        return np.asarray(live)
    window = live & logs.covers(logs.rock.vp, sample.time)
    check_overlap(sample.name, logs.twt[np.isfinite(logs.rock.vp)], sample.time, live, window)
    if window.sum() < live.sum() / 2:
        top, base = 1000 * sample.time[window][[0, -1]]
        warn(
            f"The logs cover only {top:.0f} to {base:.0f} ms. Elsewhere their scale and prior are "
            "carried on unchanged, and the results are less sure than their error bars say."
        )
    return np.asarray(window)


def check_calibrated(name: str, size: float, ratio: float) -> None:
    if size > 1:
        raise InputError(
            f"{name} has an RMS amplitude of {size:.3g}, so it does not hold reflection "
            "coefficients. Leave out --calibrated."
        )
    if not 1 / 3 < ratio < 3:
        warn(
            f"{name} is said to be calibrated, but its amplitudes are {ratio:.3g} times the size "
            "of the well's reflection coefficients."
        )


def measured_noise(
    gathers: Array,
    sines: Array,
    interval: float,
    window: Array,
    signal: float,
    stated: float | None,
    mode: str,
) -> Noise:
    """The noise of gathers whose stack has the size `signal`, unless their ratio is stated."""
    if stated is None:
        if (noise := estimate_noise(gathers, sines, interval, window, mode)) is not None:
            # Modelled data have no noise at all, and would be given infinite weight.
            return replace(noise, sd=np.maximum(noise.sd, 1e-3 * signal))
        stated = _ASSUMED_SIGNAL_TO_NOISE
        warn(
            "Two traces a gather leave no residual from which to measure noise. The error bars "
            f"assume a signal-to-noise ratio of {stated:g}: set it with --signal-to-noise."
        )
    return Noise(np.full(window.size, signal / stated), 0.0)


def _compare(
    sample: Sample, stack: Array, synthetic: Array, scale: float, on_time: bool
) -> tuple[float, float]:
    lag, match = best_lag(stack, synthetic, sample.time)
    reversed_match = best_lag(-stack, synthetic, sample.time)[1]
    if reversed_match > max(match, POOR_MATCH):
        warn(
            f"At the well, {sample.name} correlates with the logs at {match:.2f}, but at "
            f"{reversed_match:.2f} with its sign reversed. If a rise in impedance is a trough in "
            f"this survey, every attribute has the wrong sign: use --scale={-scale:.4g}."
        )
    if on_time:
        lag, match = 0.0, correlation(stack, synthetic)
    if match < POOR_MATCH:
        shift = "with no shift" if on_time else f"within {1000 * MOST_LAG_S:.0f} ms of its times"
        warn(
            f"At the well, {sample.name} correlates with the logs at only {match:.2f}, {shift}. "
            "Check the well's position and checkshots, and the seismic's phase."
        )
    return lag, match


def resolution(
    invert: Callable[[Array], Array], found: Calibration, names: tuple[str, ...]
) -> dict[str, Array]:
    """For each attribute, the fraction of its prior variance that the gathers remove.

    `invert` gives the sample's planes under a prior. There are two figures: with the prior as it
    is, and with its correlations taken out, which shows how much is owed to the trends.
    """
    fractions: dict[str, list[float]] = {name: [] for name in names}
    at = found.estimator.planes
    for prior in (found.prior.covariance, np.diag(np.diag(found.prior.covariance))):
        planes = invert(prior)
        for name in names:
            left = at.variance(planes, at.weights(name)) / at.prior_variance(prior, name)
            fractions[name].append(1 - rms(np.sqrt(left[:, found.window])) ** 2)
    return {name: np.array(pair) for name, pair in fractions.items()}
