"""How a tie changes with the angle, and the filters that undo what it found."""

from dataclasses import dataclass

import numpy as np
import scipy

from .._arrays import Array
from ._filters import Bank, analytic, filtered, spectrum
from ._tie import Fit, Search, regress
from ._wavelet import constant_phase, independent_samples


@dataclass(frozen=True, eq=False)
class ByAngle:
    """Each range's `factor` on its wavelet, scale · exp(i phase), and its extra `shift`.

    `varying` names those of scale, phase and shift that the data show to differ between ranges.
    """

    factor: Array
    shift: Array
    varying: tuple[str, ...]


def by_angle(search: Search, fit: Fit, reflectivity: Array, used: Array) -> tuple[ByAngle, ...]:
    """The ranges alike, and then differing in scale, phase and shift. The best comes first.

    The judge is Schwarz's criterion, on the number of independent samples.
    """
    model = analytic(filtered(reflectivity, search.wavelets)) * used
    index = np.arange(used.shape[-1]) + fit.delay
    ranges, none = range(len(used)), np.zeros(len(used))

    def seismic(k: int, shift: float = 0.0) -> Array:
        return np.asarray(search.readers[fit.site](index + shift)[k] * used[k])

    def misfit(k: int, factor: complex, shift: float) -> float:
        data = seismic(k, shift)
        return float(np.sum((data - (factor * model[k]).real) ** 2) / np.sum(data**2)) + 1e-6

    def own(k: int, shift: float, phase: float | None = search.phase) -> complex:
        return regress(seismic(k, shift), model[k], phase)

    common = regress(fit.seismic * used, model, fit.phase)
    reach = (-search.period / 4, search.period / 4)
    shifts = np.array(
        [
            scipy.optimize.minimize_scalar(lambda s, k=k: misfit(k, own(k, s), s), bounds=reach).x
            for k in ranges
        ]
    )
    candidates = [
        ByAngle(np.full(len(used), common), none, ()),
        ByAngle(np.array([own(k, 0, fit.phase) for k in ranges]), none, ("scale",)),
        ByAngle(np.array([own(k, 0) for k in ranges]), none, ("scale", "phase")),
        ByAngle(np.array([own(k, shifts[k]) for k in ranges]), shifts, ("scale", "phase", "shift")),
    ]
    counts = np.array([independent_samples(search.wavelets[k], used[k].sum()) for k in ranges])

    def criterion(found: ByAngle) -> float:
        misfits = [misfit(k, found.factor[k], found.shift[k]) for k in ranges]
        free = len(found.varying) * (len(used) - 1)
        return float(counts @ np.log(misfits) + free * np.log(counts.sum()))

    return tuple(sorted(candidates if len(used) > 1 else candidates[:1], key=criterion))


def correction(angles: Array, wavelets: Array, gains: Array, samples: int) -> Bank:
    """The filters, by angle, that make the ranges' `wavelets` zero-phase and divide by `gains`."""
    if np.ptp([constant_phase(w) for w in wavelets]) < 1e-3:
        kept = 1 if np.allclose(gains, gains[0]) else None
        angles, wavelets, gains = angles[:kept], wavelets[[0] * len(gains)][:kept], gains[:kept]

    def response(frequency: Array) -> Array:
        found = []
        for wavelet, gain in zip(wavelets, gains, strict=True):
            own = spectrum(wavelet, frequency)
            # Outside its band a wavelet's phase is noise, and gives way to its constant phase.
            steady = 0.02 * abs(own).max() * np.exp(1j * constant_phase(wavelet))
            found.append(np.exp(-1j * np.angle(own + steady)) / gain)
        return np.array(found)

    return Bank.of(angles, response, samples)
