"""What a tie reports: its scores, its wavelets, its synthetic and its curves."""

from typing import Any

import numpy as np
import xarray as xr

from .._arrays import Array, advancing, divide
from .._vocabulary import attrs
from ..inversion import _tie_scores as scores
from ..inversion._filters import Bank, Continuous, analytic, filtered, spectrum
from ..inversion._tie import Fit, Search, likeness
from ..inversion._tie_angles import ByAngle
from ..inversion._time_depth import Sonic
from ..inversion._wavelet import constant_phase, zero_phase
from ..inversion._well import POOR_MATCH, correlation
from ._tie_inputs import Comparison
from ._well_times import CLOCKS

_PREDICTION_S = 0.05


def range_wavelets(search: Search, found: ByAngle) -> Array:
    turned = (analytic(search.wavelets) * found.factor[:, None]).real
    return Continuous(turned).each(np.arange(turned.shape[-1]) - found.shift[:, None])


def tie_figures(
    search: Search, fit: Fit, reflectivity: Array, seen: Comparison, first: float
) -> dict[str, Any]:
    score = likeness(fit.seismic, fit.synthetic, seen.used)
    chance = scores.chance_scores(search, reflectivity, seen.used, score)
    odds = (1 + np.sum(chance >= score)) / (1 + chance.size)
    validated = scores.cross_validated(search, reflectivity, seen.used)
    doubts = {
        f"unrelated logs tie as well in {odds:.0%} of trials.": odds > scores.CHANCE,
        f"its cross-validated correlation is only {validated:.2f}.": validated < POOR_MATCH,
        "its shift is at the limit of the search (--max-shift-ms).": (
            np.abs(fit.shift - np.array(search.shifts)).min() < 0.05
        ),
    }
    verdict = next((doubt for doubt, holds in doubts.items() if holds), "")
    phase = np.degrees(np.angle(np.exp(1j * (fit.phase + constant_phase(search.wavelets[0])))))
    shift_sd, phase_sd = scores.uncertainty(search, fit, seen.used)
    reach = round(_PREDICTION_S / seen.interval)
    rate = np.diff(fit.stretch)
    return {
        "trusted": int(not verdict),
        "verdict": verdict or f"unrelated logs tie as well in {odds:.1%} of trials or fewer.",
        "shift_s": first + fit.shift * seen.interval,
        "shift_sd_s": shift_sd * seen.interval,
        "phase_deg": float(phase),
        "phase_sd_deg": float(np.degrees(phase_sd)),
        "polarity": "reversed" if abs(phase) > 90 else "normal",
        "stack_correlation": score,
        "cross_validated_correlation": validated,
        "predictability": scores.predictability(
            fit.seismic * seen.used, fit.synthetic * seen.used, reach
        ),
        "chance": float(odds),
        "chance_correlations": chance,
        "velocity_change": float(np.abs(rate / (1 + rate)).max()),
    }


def range_figures(
    seen: Comparison, fit: Fit, found: ByAngle, wavelets: Array, common: Array, first: float
) -> xr.Dataset:
    """The figures of each range of angles."""
    synthetic = filtered(seen.reflectivity(seen.mean_angles), wavelets)
    parts = zip(fit.seismic, synthetic, seen.used, strict=True)
    lag = seen.interval * (np.arange(common.size) - common.size // 2)
    variables = {
        "range_edges": (("range_angle", "edge"), seen.edges),
        "range_correlation": ("range_angle", [likeness(*part) for part in parts]),
        "range_scale": ("range_angle", abs(found.factor)),
        "range_phase": (
            "range_angle",
            np.angle(found.factor * np.exp(1j * constant_phase(common)), deg=True),
        ),
        "range_shift": ("range_angle", first + seen.interval * (fit.shift + found.shift)),
        "wavelet": (("range_angle", "lag"), wavelets),
        "unit_wavelet": ("lag", zero_phase(common)),
        "range_angle": ("range_angle", np.average(seen.mean_angles, 1, seen.used)),
        "lag": ("lag", lag),
    }
    return xr.Dataset({name: (*values, attrs(name)) for name, values in variables.items()})


def tie_traces(
    there: xr.DataArray, tied: Comparison, ranges: xr.Dataset, stacked: bool
) -> xr.Dataset:
    """The synthetic of every trace, made anew from the tied times, and its score."""
    wavelets, angles, kept = ranges["wavelet"].values, tied.angles[0], tied.kept[0]
    bank = Bank.of(
        ranges["range_angle"].values,
        lambda frequency: np.array([spectrum(wavelet, frequency) for wavelet in wavelets]),
        tied.time.size,
    )
    synthetic = bank(tied.reflectivity(np.minimum(angles, 60)), angles)
    window = tied.used.any(axis=0)
    number = np.abs(angles[..., None] - ranges["range_edges"].values.mean(axis=1)).argmin(axis=-1)
    inside = kept & (number == np.arange(len(wavelets))[:, None, None])
    both = {"seismic": tied.gathers[0], "synthetic": synthetic}
    result = xr.Dataset({n: (there.dims, v, attrs(n)) for n, v in both.items()}, there.coords)
    for name, values in both.items():
        stacks = divide(np.where(inside, values, 0).sum(axis=1), inside.sum(axis=1))
        result[f"range_{name}"] = (("range_angle", "time"), stacks, attrs(f"range_{name}"))
    compared = kept & window
    return (result.squeeze("angle", drop=True) if stacked else result).assign_attrs(
        correlation=correlation(tied.gathers[0][compared], synthetic[compared]),
        window_s=tied.time[window][[0, -1]].tolist(),
    )


def tie_curves(well: xr.Dataset, mode: str, added: Array, traces: xr.Dataset) -> dict[str, Any]:
    time, clock = traces["time"].values, well[CLOCKS[mode]].values
    curves = {"tie_shift": added + 0 * clock}
    for name in ("seismic", "synthetic"):
        stack = traces[f"range_{name}"].mean("range_angle").values
        known = np.interp(clock, time, 0 * stack, left=np.nan, right=np.nan)
        curves[f"{name}_log"] = Continuous(stack)((clock - time[0]) / (time[1] - time[0])) + known
    depth = well["tvd" if "tvd" in well else "md"].values
    if mode == "pp" and (sonic := Sonic.integrate(depth, well["vp"].values)):
        drift = np.where(
            advancing(depth + 0 * well["vp"].values), clock - added - sonic.at(depth), np.nan
        )
        curves["drift"] = drift - drift[np.isfinite(drift)][0]
    return {name: ("md", values, attrs(name)) for name, values in curves.items()}
