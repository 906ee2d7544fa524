"""PS traces moved to PP time: warped towards a guide made from PP, and given its wavelet."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from .._arrays import Array, divide
from .._signals import gaussian, tukey
from ._filters import Bank, Continuous, padded_size, summed
from ._warping import by_sample, evidence, local_correlation, track
from ._wavelet import independent_samples, mean_frequency

#: The warp squeezes or stretches by at most this fraction.
MOST_STRAIN = 0.25

_LAGS_A_PERIOD = 48
_BLOCKS_A_PERIOD = 3
_MATCH_WINDOW_S = 0.8

#: Where PS has less than this share of PP's amplitude, it is taken not to have that frequency.
_FAINTEST = 0.15


def stack(gather: Array, used: Array) -> Array:
    """The mean of the samples that are `used`, and zero where there are none."""
    return np.nan_to_num(divide(np.where(used, gather, 0).sum(axis=-2), used.sum(axis=-2)))


def _ratio(cross: Array, energy: Array) -> Array:
    """cross / energy, fitted as exp(a + b f + c f²): a gain, attenuation, and a change of band."""
    frequency = np.arange(energy.size) / np.average(np.arange(energy.size), weights=energy) - 1
    powers = np.minimum(frequency, 2)[:, None] ** np.arange(3)
    weight, size = np.sqrt(energy / energy.sum()), abs(cross).sum() / energy.sum() or 1
    seen = np.nan_to_num(divide(cross, energy)) / size

    def model(terms: Array) -> Array:
        return np.asarray(np.exp(np.clip(powers @ terms, -7, 5)))

    found = scipy.optimize.least_squares(
        lambda x: np.r_[weight * (model(x) - seen), 0.003 * x], np.zeros(3)
    )
    return np.asarray(size * model(found.x))


@dataclass(frozen=True, eq=False)
class Match:
    """`shaping` gives PS, in PP time, the wavelet of PP, but for the frequencies that PS lacks.

    `lacking` passes those, and `covered` is the share of PP's power that is left, by time.
    `gain` is the size of PS over that of its guide. Both banks run on the number of the sample.
    """

    shaping: Bank
    lacking: Bank
    covered: Array
    gain: float

    @classmethod
    def between(cls, moved: Array, guide: Array, interval: float) -> "Match":
        """Regress stacks (gather, time) of PS on those of its guide, in overlapping windows.

        The guide is a posterior mean, so the truth scatters about it with a slope of one: what
        the regression finds is the ratio of the wavelets, scale and all.
        """
        samples, power = moved.shape[-1], np.cumsum(np.sum(guide**2 * (moved != 0), axis=0))
        top, base = np.searchsorted(power, np.array([0.01, 0.99]) * power[-1])
        count = max(round(2 * (base - top) * interval / _MATCH_WINDOW_S) - 1, 1)
        edges = np.linspace(top, base + 1, count + 2).astype(int)
        size, shaping, passed, covered, gains = padded_size(samples), [], [], [], []
        for a, b in zip(edges, edges[2:], strict=False):
            taper = tukey(b - a, 0.6)
            ps, pp = (scipy.fft.rfft(traces[:, a:b] * taper, size) for traces in (moved, guide))
            energy = np.sum(abs(pp) ** 2, axis=0)
            ratio = _ratio(np.sum(ps * np.conj(pp), axis=0).real, energy)
            gains.append(np.average(ratio, weights=energy))
            passed.append(1 / (1 + (_FAINTEST * gains[-1] / ratio) ** 4))
            shaping.append(passed[-1] / ratio)
            covered.append(np.average(passed[-1], weights=energy))
        nodes = edges[1:-1]
        return cls(
            Bank(nodes, np.array(shaping)),
            Bank(nodes, 1 - np.array(passed)),
            np.interp(np.arange(samples), nodes, covered),
            float(np.median(gains)),
        )

    def __call__(self, moved: Array, predicted: Array | None = None) -> Array:
        """PS with the wavelet of PP. What it lacks is taken from the PS that PP `predicted`, so
        that at those frequencies a joint inversion returns what PP alone gives."""
        banks, traces = [self.shaping], [moved]
        if predicted is not None and self.covered.min() < 0.999:
            banks, traces = [self.shaping, self.lacking], [moved, predicted]
        shaped = summed(banks, traces, np.arange(moved.shape[-1]))
        np.copyto(shaped, np.nan, where=np.isnan(moved))
        return shaped


@dataclass(frozen=True, eq=False)
class Warp:
    """At each PP sample: the PS time, its standard deviation, and how alike PS and guide are."""

    times: Array
    sd: Array
    correlation: Array


@dataclass(frozen=True, eq=False)
class Warper:
    """Finds the lag, of at most `reach` s of PP `time`, between traces that have `wavelet`."""

    time: Array
    wavelet: Array
    reach: float

    @cached_property
    def period(self) -> float:
        """In samples."""
        return 1 / mean_frequency(self.wavelet, 1)

    def __call__(self, moved: Array, guide: Array, start: Array) -> Warp:
        """`moved` are PS stacks (gather, time), read at the PS times `start`."""
        samples, period = self.time.size, self.period
        times, sd = np.broadcast_to(start, moved.shape).copy(), np.zeros(moved.shape)
        if self.reach:
            moved, number = moved.copy(), np.arange(samples)
            rates = gaussian(np.gradient(times, axis=-1), period, "nearest")
            for k in np.flatnonzero(np.isfinite(times).all(axis=-1)):
                read = Continuous(moved[k])
                lag, spread = self._lag(read, guide[k])
                place = np.clip(number + lag, 0, samples - 1)
                times[k] = np.interp(place, number, times[k]) + (number + lag - place) * rates[k]
                moved[k], sd[k] = read(number + lag), spread * rates[k]
        block = max(round(period / 2), 1)
        alike = local_correlation(moved, guide, block, 2 * period / block)
        return Warp(times, sd, by_sample(alike, samples, block))

    def _lag(self, read: Continuous, guide: Array) -> tuple[Array, Array]:
        """The lag at each sample and its standard deviation, in samples."""
        reach = self.reach / (self.time[1] - self.time[0])
        block = max(round(self.period / _BLOCKS_A_PERIOD), 1)
        count = int(np.ceil(reach / self.period * _LAGS_A_PERIOD))
        lags = np.linspace(-reach, reach, 2 * count + 1)
        alike = local_correlation(read.shifted(lags), guide, block, 1.5)
        score = evidence(alike, independent_samples(self.wavelet, block))
        path = track(score, lags, max(int(MOST_STRAIN * block / (lags[1] - lags[0])), 1))
        return by_sample(path.mean, guide.size, block), by_sample(path.sd, guide.size, block)
