"""The search that ties a well's reflectivity to the seismic. Times are in samples.

The seismic is a few stacks, one for each range of angles, at one or more sites. It is moved to
the well's time, where the window stays put.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from .._arrays import Array, divide
from ._filters import Continuous, analytic, filtered
from ._warping import block_centres, block_sums, evidence, local_correlation, track
from ._wavelet import independent_samples, least_squares_wavelet, mean_frequency

_SCAN_STEPS = 4
_STRETCH_PERIODS = 1.5


@dataclass(frozen=True, eq=False)
class Fit:
    """The seismic at `site`, `shift` + `stretch` samples later, is like `synthetic`.

    `seismic` and `synthetic` are (range, time), in the well's time; `wavelets`, (range, lag),
    make the synthetic. `phase` is the rotation that was found, in radians.
    """

    site: int
    shift: float
    stretch: Array
    phase: float
    wavelets: Array
    seismic: Array
    synthetic: Array

    @property
    def delay(self) -> Array:
        return np.asarray(self.shift + self.stretch)


def likeness(seismic: Array, synthetic: Array, used: Array) -> float:
    """The mean over the ranges of the correlation over the samples that are `used`."""
    a, b = seismic * used, synthetic * used
    each = divide(np.sum(a * b, axis=-1), np.sqrt(np.sum(a * a, axis=-1) * np.sum(b * b, axis=-1)))
    return float(np.nan_to_num(each).mean())


def regress(seismic: Array, model: Array, phase: float | None = None) -> complex:
    """The c for which Re(c · model) is nearest to `seismic`, with its `phase` if that is given."""
    if phase is not None:
        turned = (model * np.exp(1j * phase)).real
        size = max(np.sum(seismic * turned), 0) / (np.sum(turned**2) or 1)
        return complex(size * np.exp(1j * phase))
    columns = np.array([model.real.ravel(), -model.imag.ravel()])
    return complex(*np.linalg.lstsq(columns @ columns.T, columns @ seismic.ravel())[0])


def _unit(traces: Array, used: Array) -> Array:
    """The factor that gives each trace unit energy, so that every range counts alike."""
    return np.nan_to_num(divide(np.ones(()), np.linalg.norm(traces * used, axis=-1)))[..., None]


@dataclass(frozen=True, eq=False)
class Search:
    """What may be tried. `stacks` are (site, range, time), and `wavelets` (range, lag).

    The shift lies within `shifts`; `phase` fixes the rotation; the slope of the stretch is at most
    `strain`; and a least-squares wavelet of `half` samples each side is fitted, if that is not 0.
    """

    stacks: Array
    wavelets: Array
    shifts: tuple[float, float]
    phase: float | None = None
    strain: float = 0.0
    half: int = 0

    @cached_property
    def readers(self) -> list[Continuous]:
        return [Continuous(stacks) for stacks in self.stacks]

    @cached_property
    def _spectra(self) -> Array:
        reach = int(max(map(abs, self.shifts))) + 2
        size = scipy.fft.next_fast_len(self.stacks.shape[-1] + reach)
        return np.asarray(scipy.fft.fft([self.stacks, self.stacks**2], size))

    @property
    def period(self) -> float:
        return 1 / mean_frequency(self.wavelets.mean(axis=0), 1)

    def fit(self, reflectivity: Array, used: Array) -> Fit:
        """The best tie of `reflectivity`, judged by the samples that are `used` (range, time)."""
        model = analytic(filtered(reflectivity, self.wavelets))
        site, shift = self._scan(model, used)
        fit = self._settle(site, shift, np.zeros(used.shape[-1]), model, used)
        if self.strain:
            fit = self._stretch(fit, model, used)
        if self.half:
            parts = zip(fit.seismic, reflectivity, used, fit.wavelets, strict=True)
            wavelets = np.array([least_squares_wavelet(*part, self.half) for part in parts])
            fit = replace(fit, wavelets=wavelets, synthetic=filtered(reflectivity, wavelets))
        return fit

    def _scan(self, model: Array, used: Array) -> tuple[int, float]:
        """The site and lag of the largest cross-correlation, or its envelope if phase is free."""
        seismic, squares = self._spectra
        size = seismic.shape[-1]
        lags = np.arange(
            *np.rint(np.multiply(self.shifts, _SCAN_STEPS)) + np.array([0, 1]), dtype=int
        )
        energy = scipy.fft.ifft(squares * np.conj(scipy.fft.fft(used, size))).real
        energy = energy[..., np.rint(lags / _SCAN_STEPS).astype(int)]
        cross = seismic * np.conj(scipy.fft.fft(model * used * _unit(model.real, used), size))
        # An analytic signal has no negative frequencies, so zeros at the end interpolate it.
        cross = scipy.fft.ifft(cross[..., : size // 2], _SCAN_STEPS * size)[..., lags]
        # Past the end of the data there is no energy, and rounding would pass for a match.
        floor = 0.05 * np.median(energy[energy >= 1e-6 * energy.max()]) + 1e-300
        cross = np.sum(cross / np.sqrt(np.maximum(energy, floor)), axis=1)
        score = abs(cross) if self.phase is None else (cross * np.exp(-1j * self.phase)).real
        site, best = np.unravel_index(np.argmax(score), score.shape)
        return int(site), lags[best] / _SCAN_STEPS

    def _settle(self, site: int, near: float, stretch: Array, model: Array, used: Array) -> Fit:
        """Fit the shift and the phase together, to far less than a sample."""
        inside = np.flatnonzero(used.any(axis=0))
        index, mask = inside + stretch[inside], used[:, inside]
        balanced = (model * used * _unit(model.real, used))[:, inside]

        def match(shift: float) -> tuple[float, complex]:
            seismic = self.readers[site](index + shift) * mask
            seismic = seismic * _unit(seismic, mask)
            factor = regress(seismic, balanced, self.phase)
            return -float(np.sum(seismic * (factor * balanced).real)), factor

        bounds = np.clip(near + self.period * np.array([-0.2, 0.2]), *self.shifts)
        shift = scipy.optimize.minimize_scalar(
            lambda shift: match(shift)[0], bounds=bounds, options={"xatol": 0.005}
        ).x
        phase = float(np.angle(match(shift)[1])) if self.phase is None else self.phase
        seismic = self.readers[site](np.arange(stretch.size) + stretch + shift)
        sizes = [
            abs(regress(*pair, phase)) for pair in zip(seismic * used, model * used, strict=True)
        ]
        factors = np.reshape(sizes, (-1, 1)) * np.exp(1j * phase)
        wavelets = (analytic(self.wavelets) * factors).real
        return Fit(site, float(shift), stretch, phase, wavelets, seismic, (model * factors).real)

    def _stretch(self, bulk: Fit, model: Array, used: Array) -> Fit:
        """Warp within the bound. Drift spoils the bulk phase, so several phases are tried."""
        inside = np.flatnonzero(used.any(axis=0))
        span = np.arange(inside[0], inside[-1] + 1)
        block, period = max(round(_STRETCH_PERIODS * self.period), 1), self.period
        steepest = int(np.ceil(self.strain * block / (period / 16)))
        step = self.strain * block / steepest
        count = int(min(self.strain * span.size, period) / step) + 1
        lags = step * np.arange(-count, count + 1)
        seismic = self.readers[bulk.site](span + bulk.shift + lags[:, None]) * used[:, None, span]
        independent = independent_samples(self.wavelets[0], 1) * block_sums(used[0, span], block)

        def warped(phase: float) -> Fit:
            synthetic = ((model * np.exp(1j * phase)).real * used)[:, None, span]
            alike = local_correlation(seismic, synthetic, block, 0.5).mean(axis=0)
            path = track(evidence(alike, 1) * independent, lags, steepest)
            # The last block may be short, and is left out so as not to steepen the path.
            whole = max(span.size // block, 1)
            delay = np.interp(
                np.arange(used.shape[-1]) - span[0],
                block_centres(span.size, block)[:whole],
                path.mean[:whole],
            )
            mean = float(delay[inside].mean())
            return self._settle(bulk.site, bulk.shift + mean, delay - mean, model, used)

        def score(fit: Fit) -> float:
            return likeness(fit.seismic, fit.synthetic, used)

        turns = bulk.phase + np.pi / 2 * np.arange(4 if self.phase is None else 1)
        best = max(map(warped, turns), key=score)
        return max(bulk, best, warped(best.phase), key=score)
