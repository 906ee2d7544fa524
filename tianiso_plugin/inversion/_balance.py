"""Spectral balancing: the wavelet is taken to be one shape, stretched more at wider angles."""

from dataclasses import dataclass

import numpy as np
import scipy

from .._arrays import Array
from ._filters import Bank, analytic, spectrum
from ._wavelet import mean_frequency

_WINDOWS = 8
_BAND_DEG = 4.0
_NODES = 6

#: Frequency falls as a power of cos(angle), which is 1 give or take this, if it falls at all.
_POWER_SD = 0.3

#: Any other change with angle is believed when it is this many of its standard errors.
_SIGNIFICANT = 3.0

#: No frequency is raised by more than this factor.
_MOST_GAIN = 5.0


def _terms(angles: Array) -> Array:
    """Moveout correction stretches by 1/cos. The second term takes up whatever else there is."""
    return np.stack([np.log(np.cos(np.radians(angles))), np.radians(angles)], axis=-1)


@dataclass(frozen=True, eq=False)
class Stretch:
    """The frequency at each of the angles `nodes`, over that at the first."""

    nodes: Array
    ratios: Array

    @classmethod
    def measure(cls, gathers: Array, angles: Array, modelled: Array | None) -> "Stretch":
        """From `gathers` (gather, trace, time) and their angles, which are NaN where not used.

        Frequencies are compared within windows of time, since both they and the angles fall with
        time. The earth's own colour differs by chance from angle to angle. As far as that shows
        in `modelled`, a well's synthetic of the same gathers, it is taken out. The rest is the
        scatter between the windows, against which each term is judged.
        """
        used = np.isfinite(angles[..., :-1] + angles[..., 1:])
        angle, time = angles[..., 1:][used], np.nonzero(used)[-1]
        energy = np.cumsum(np.bincount(time, gathers[..., 1:][used] ** 2))
        window = (_WINDOWS * energy[time] / (energy[-1] * (1 + 1e-9))).astype(int)
        cells, cell = np.unique([window, angle // _BAND_DEG], axis=1, return_inverse=True)
        count, cell = np.bincount(cell.ravel()), cell.ravel()

        def log_frequency(traces: Array) -> Array:
            signal = analytic(np.nan_to_num(traces))
            turns = (np.conj(signal[..., :-1]) * signal[..., 1:])[used]
            turn = np.arctan2(np.bincount(cell, turns.imag), np.bincount(cell, turns.real))
            return np.asarray(np.log(turn.clip(1e-3)))

        seen, terms = log_frequency(gathers), _terms(np.bincount(cell, angle) / count)
        others = levels = cells[0][:, None] == np.unique(cells[0])
        if modelled is not None:
            logged = np.bincount(cell, np.isfinite(modelled[..., 1:][used])) > 0.9 * count
            others = np.column_stack([levels, logged, log_frequency(modelled) * logged])

        def fit(number: int, kept: Array) -> Array:
            weight = np.sqrt(count * kept)
            design = np.hstack([terms[:, :number], others]) * weight[:, None]
            return np.asarray(np.linalg.lstsq(design, seen * weight)[0][:number])

        def estimate(number: int) -> tuple[Array, float]:
            spread = np.std([fit(number, ~out)[-1] for out in levels.T])
            return fit(number, count > 0), float(spread * np.sqrt(_WINDOWS - 1)) + 0.01

        # Gathers were stretched by moveout correction, or they were not: the likelier holds.
        (power,), error = estimate(1)
        wide = np.hypot(error, _POWER_SD)
        is_stretched = ((power - 1) / wide) ** 2 + 2 * np.log(wide / error) < (power / error) ** 2
        found = np.array([(1 + (power - 1) * (_POWER_SD / wide) ** 2) * is_stretched, 0])
        both, error = estimate(2)
        if is_stretched and abs(both[1]) > _SIGNIFICANT * error:
            found = both
        nodes = np.linspace(np.percentile(angle, 1), angle.max(), _NODES)
        change = _terms(nodes) @ found
        return cls(nodes, np.exp(change - change[0]))

    def bank(self, wavelet: Array, samples: int) -> Bank:
        """Filters to the near traces' `wavelet`. Its peak keeps its size, and so does AVO."""
        centre, frequency = mean_frequency(wavelet, 1), scipy.fft.rfftfreq(256)
        seen = abs(spectrum(wavelet, frequency))

        # A smooth curve stands for the spectrum, whose ripples are the earth's.
        def shape(terms: Array, frequency: Array) -> Array:
            x = frequency / centre + 1e-3
            return np.asarray(
                np.exp(terms[0] + terms[1] * np.log(x) - terms[2] * x - terms[3] * x**2)
            )

        terms = scipy.optimize.least_squares(
            lambda terms: shape(terms, frequency) - seen / seen.max(),
            [1, 2, 0.1, 1],
            bounds=([-np.inf, 0, -np.inf, 0], np.inf),
        ).x

        def response(frequency: Array) -> Array:
            ratios = self.ratios[:, None]
            passed = shape(terms, frequency / ratios) / ratios / (shape(terms, frequency) + 1e-300)
            damping = (2 * _MOST_GAIN) ** -2
            return np.asarray(passed * (1 + damping) / (passed**2 + damping))

        return Bank.of(self.nodes, response, samples)
