"""A well's logs as the seismic sees them: in time, and in the seismic band."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Array, advancing, bridge, rms
from ..physics._contrasts import contrasted_properties, relative_change
from ..physics._reflectivity import zoeppritz
from ..physics._rock import Rock
from ..physics._stiffness import Moduli
from ..physics._vti_reflectivity import at_slowness, horizontal_slowness, scaled_rock
from ..physics._wavelets import convolve
from ._background import smooth
from ._linear import UNKNOWNS

#: A gap in a log shorter than this is bridged without remark: the seismic cannot see it.
_UNSEEN_GAP_S = 0.01

#: Logs and seismic are compared at the best lag within this.
MOST_LAG_S = 0.016

#: Below this correlation, a trace accounts for less than a quarter of another's variance.
POOR_MATCH = 0.5


@dataclass(frozen=True, eq=False)
class TimeLogs:
    """Logs against increasing time: PP, or PS. `thomsen` is (ε, δ), if the well has them, and
    `doubt` is their uncertainty over their size."""

    twt: Array
    rock: Rock
    thomsen: Array | None = None
    doubt: float = 0.0

    @classmethod
    def along(
        cls, twt: Array, rock: Rock, thomsen: Array | None = None, doubt: float = 0.0
    ) -> "TimeLogs":
        """Keep the samples at which the well goes downwards."""
        down = advancing(twt)
        return cls(twt[down], rock[down], None if thomsen is None else thomsen[:, down], doubt)

    def covers(self, values: Array, time: Array) -> Array:
        """Mark the times at which a log was measured."""
        known = self.twt[np.isfinite(values)]
        if known.size < 2:
            return np.zeros(time.shape, bool)
        gap = np.diff(known)[np.clip(np.searchsorted(known, time) - 1, 0, known.size - 2)]
        longest = max(_UNSEEN_GAP_S, 2 * np.median(np.diff(known)))
        return np.asarray((time >= known[0]) & (time <= known[-1]) & (gap <= longest))

    def sampled(self, values: Array, time: Array) -> Array:
        """A log's mean over each sample of `time`, and NaN where it was not measured."""
        filled = np.nan_to_num(bridge(self.twt, values))
        known = np.isfinite(bridge(self.twt, values))
        edges = np.r_[time, 2 * time[-1] - time[-2]] - (time[1] - time[0]) / 2
        both = np.diff(self.twt) * (known[1:] & known[:-1])
        total, length = (
            np.diff(np.interp(edges, self.twt, np.r_[0, np.cumsum(x)]))
            for x in (both * (filled[1:] + filled[:-1]) / 2, both)
        )
        return np.asarray(total / np.where(self.covers(values, time), length, np.nan))

    def contrasts(self, wavelet: Array, time: Array) -> dict[str, Array]:
        """Each exact contrast convolved with the wavelet, and NaN where it was not logged."""
        found = {}
        for name, values in contrasted_properties(self.rock).items():
            # Gaps are bridged first: leaving one out would lose the change across it.
            filled = bridge(self.twt, values)
            trace = self._trace(relative_change(filled[:-1], filled[1:]), wavelet, time)
            found[name] = np.where(self.covers(values, time), trace, np.nan)
        for name, values in zip(
            UNKNOWNS[3:], () if self.thomsen is None else self.thomsen, strict=False
        ):
            trace = self._trace(np.diff(bridge(self.twt, values)), wavelet, time)
            found[name] = np.where(self.covers(values, time), trace, np.nan)
        return found

    def smooth_thomsen(self, time: Array) -> Array | None:
        """The background's (ε, δ) at evenly spaced times. Beyond the logs it stays as it was."""
        if self.thomsen is None:
            return None
        step = time[1] - time[0]
        own = np.arange(self.twt[0], self.twt[-1] + step, step)
        found = [smooth(self.sampled(values, own), step) for values in self.thomsen]
        return np.array([np.interp(time, own[np.isfinite(x)], x[np.isfinite(x)]) for x in found])

    def synthetic(
        self, sine: Array | float, vp: Array, wavelet: Array, time: Array, mode: str = "pp"
    ) -> Array:
        """The trace of exact coefficients, for the sine of the angle in the background `vp`."""
        whole = self.rock.vp * self.rock.vs * self.rock.rho * 0
        logs = (self.rock.vp, self.rock.vs, self.rock.rho)
        rock = Rock(*(bridge(self.twt, log + whole) for log in logs))
        # The P speed at an angle hardly depends on Vp/Vs.
        slowness = horizontal_slowness(sine + 0 * vp, vp, np.array(2.0), self.smooth_thomsen(time))
        slowness, across = np.interp(self.twt[1:], time, slowness), rock.vp
        if self.thomsen is not None:
            known = np.isfinite(self.thomsen)
            held = np.array(
                [
                    np.interp(self.twt, self.twt[k], x[k])
                    for x, k in zip(self.thomsen, known, strict=True)
                ]
            )
            across = rock.vp * np.sqrt(1 + 2 * held[0])
        # A thin fast streak must not go critical: the wave is far longer than it is thick.
        slowness = np.minimum(slowness, 0.9 / np.fmax(across[:-1], across[1:]))
        if self.thomsen is None:
            exact = zoeppritz(rock[:-1], rock[1:], np.degrees(np.arcsin(slowness * rock.vp[:-1])))
        else:
            moduli = np.array(scaled_rock(rock.vp, rock.vpvs, held, rock.rho))
            exact = at_slowness(Moduli(*moduli[:, :-1]), Moduli(*moduli[:, 1:]), slowness)
        return self._trace(getattr(exact, mode).real, wavelet, time)

    def _trace(self, spikes: Array, wavelet: Array, time: Array) -> Array:
        return convolve((self.twt[1:] + self.twt[:-1]) / 2, spikes, wavelet, time)


def correlation(first: Array, second: Array) -> float:
    """The correlation coefficient over the samples that both have; NaN if it has no meaning."""
    both = np.isfinite(first * second)
    if both.sum() < 3:
        return np.nan
    a, b = first[both] - first[both].mean(), second[both] - second[both].mean()
    size = rms(a) * rms(b)
    return float(np.mean(a * b) / size) if size > 0 else np.nan


def delayed(trace: Array, time: Array, lag: float) -> Array:
    return np.asarray(np.interp(time - lag, time, trace, left=np.nan, right=np.nan))


def best_lag(seismic: Array, log: Array, time: Array) -> tuple[float, float]:
    """The delay of `log`, in s, that best matches `seismic`, and the correlation there."""
    lags = np.linspace(-MOST_LAG_S, MOST_LAG_S, 65)
    scores = np.array([correlation(seismic, delayed(log, time, lag)) for lag in lags])
    best = int(np.argmax(np.nan_to_num(scores, nan=-2)))
    return (float(lags[best]), float(scores[best])) if np.isfinite(scores[best]) else (0.0, np.nan)
