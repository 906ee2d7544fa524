"""What a tie compares: stacks of the seismic by range of angles, and the well's reflectivity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
import xarray as xr

from .._arrays import Array, advancing, divide
from .._errors import InputError, label
from ..inversion._wavelet import HALF_LENGTH_S, mean_frequency, statistical_wavelet, zero_phase
from ..inversion._waves import live_samples
from ..inversion._well import TimeLogs
from ..physics._reflectivity import SLOPE_POWER
from ..physics._wavelets import SPIKE, ormsby, ricker
from ._angles import gather_angles
from ._background import well_background
from ._logs import time_logs
from ._sites import spliced
from ._well_times import CLOCKS

SHORTEST_WINDOW_S = 0.06
WAVELETS = ("statistical", "ricker", "ormsby", "least-squares")

#: The centre of a Ricker wavelet's power is this many times its peak frequency.
_RICKER_CENTRE = 2**2.5 / (3 * np.sqrt(np.pi))


@dataclass(frozen=True, eq=False)
class Comparison:
    """Arrays by (site, trace, time), of which `kept` marks the samples that are stacked, and by
    (range, time), of which `used` marks those that are compared."""

    time: Array
    logs: TimeLogs
    mode: str
    vp: Array
    gathers: Array
    angles: Array
    kept: Array
    edges: Array
    stacks: Array
    mean_angles: Array
    used: Array

    @property
    def interval(self) -> float:
        return float(self.time[1] - self.time[0])

    def reflectivity(self, angles: Array, wavelet: Array = SPIKE) -> Array:
        """Traces of exact coefficients, at `angles` (trace, time)."""
        sines = np.sin(np.radians(np.nan_to_num(angles)))
        return np.array(
            [self.logs.synthetic(s, self.vp, wavelet, self.time, self.mode) for s in sines]
        )


def compare(
    sites: Sequence[tuple[list[xr.Dataset], Array]],
    well: xr.Dataset,
    measured: Array,
    mode: str,
    limits: tuple[float, float],
    ranges: int,
    window_s: tuple[float, float] | None,
) -> Comparison:
    """`sites` are from `bins_along`, and `measured` marks the well's samples that may be tied."""
    first = sites[0][0][0]
    time, name = first["time"].values.astype(float), label(first, "The seismic")
    vp = well_background(well, time, mode)
    gathers = np.array(
        [spliced([g["amplitude"].values for g in bins], k) for bins, k in sites], float
    )
    if "trace" in first.dims:
        found = [
            spliced([gather_angles(g["amplitude"], vp).values for g in b], k) for b, k in sites
        ]
    else:
        found = [gather_angles(first["amplitude"], vp).values] * len(sites)
    angles = np.array(found, float)
    kept = (
        np.array([live_samples(g) for g in gathers]) & (angles >= limits[0]) & (angles <= limits[1])
    )
    if not kept.any():
        raise InputError(
            f"{name} has no live sample at the well, between {limits[0]:g} and "
            f"{limits[1]:g} degrees."
        )

    clock = well[CLOCKS[mode]].values
    logs = time_logs(well, CLOCKS[mode])
    marks = np.where(measured, 1, np.nan)[advancing(clock)]
    live = kept.any(axis=(0, 1))
    window = live & logs.covers(marks, time)
    if window_s is not None:
        window &= (time >= window_s[0]) & (time <= window_s[1])
    check_overlap(name, logs.twt[np.isfinite(marks)], time, live, window)

    spread = angles[kept & window]
    edges = np.linspace(spread.min(), spread.max(), ranges + 1)
    number = np.digitize(angles, edges[1:-1])
    inside = kept[:, None] & (number[:, None] == np.arange(ranges)[:, None, None])
    count = inside.sum(axis=2)
    stacks = divide(np.where(inside, gathers[:, None], 0).sum(axis=2), count)
    power = SLOPE_POWER[mode]
    sines = np.where(inside, np.sin(np.radians(angles[:, None])) ** power, 0)
    mean = divide(sines.sum(axis=(0, 2)), count.sum(axis=0)) ** (1 / power)
    used = window & np.isfinite(mean)
    enough = used.sum(axis=1) >= used.sum(axis=1).max() / 4
    mean = np.array(
        [np.interp(time, time[np.isfinite(m)], m[np.isfinite(m)]) for m in mean[enough]]
    )
    return Comparison(
        time, logs, mode, vp.values[-time.size :], gathers, angles, kept,
        np.column_stack([edges[:-1], edges[1:]])[enough], np.nan_to_num(stacks[:, enough]),
        np.degrees(np.arcsin(mean)), used[enough],
    )  # fmt: skip


def check_overlap(name: str, logged: Array, time: Array, live: Array, window: Array) -> None:
    """The times that are `logged` and those at which the seismic is `live` must share a window."""
    if window.sum() * (time[1] - time[0]) < SHORTEST_WINDOW_S:
        raise InputError(
            f"The logs run from {1000 * logged[0]:.0f} to {1000 * logged[-1]:.0f} ms, and {name} "
            f"has data from {1000 * time[live][0]:.0f} to {1000 * time[live][-1]:.0f} ms. They "
            f"must share at least {1000 * SHORTEST_WINDOW_S:.0f} ms: check the checkshots, the "
            "seismic's start time, and any window that was set."
        )


def start_wavelets(
    seen: Comparison,
    reflectivity: Array,
    kind: str,
    frequencies_hz: Sequence[float] | None,
    table: xr.Dataset | None,
) -> tuple[Array, Array]:
    """The wavelet of all the ranges, and that of each, before any phase or scale is fitted."""
    if table is not None:
        common = _resampled(table, seen.interval)
    else:
        span = slice(*np.flatnonzero(seen.used.any(axis=0))[[0, -1]] + np.array([0, 1]))
        stacks, series = (seen.stacks * seen.used)[..., span], (reflectivity * seen.used)[:, span]
        common = statistical_wavelet(stacks.reshape(-1, series.shape[-1]), seen.interval, series)
        if kind in ("statistical", "least-squares"):
            each = [
                statistical_wavelet(stacks[:, k], seen.interval, one)
                for k, one in enumerate(series)
            ]
            # A peak is too poorly known to compare the ranges' scales by, so energies are used.
            sizes = [
                np.linalg.norm(np.convolve(one, common)) / np.linalg.norm(np.convolve(one, own))
                for one, own in zip(series, each, strict=True)
            ]
            return common, np.array(each) * np.array(sizes)[:, None]
        common = _formula(kind, frequencies_hz, common, seen.interval)
    return common, np.tile(common, (len(reflectivity), 1))


def _formula(kind: str, given: Sequence[float] | None, like: Array, interval: float) -> Array:
    if given is None and kind == "ricker":
        given = [mean_frequency(like, interval) / _RICKER_CENTRE]
    wanted, nyquist = 1 if kind == "ricker" else 4, 0.5 / interval
    if given is None or len(given) != wanted or not 2 <= max(given) <= nyquist:
        raise InputError(
            f"The {kind} wavelet takes {wanted} frequency value(s), from 2 Hz up to {nyquist:g} Hz."
        )
    half = round(max(HALF_LENGTH_S, 1.5 / given[-1]) / interval)
    lag = np.arange(-half, half + 1) * interval
    if kind == "ricker":
        return ricker(lag, given[0])
    return np.asarray(ormsby(lag, given) * scipy.signal.windows.tukey(lag.size, 0.5))


def _resampled(table: xr.Dataset, interval: float) -> Array:
    lag, values = table["lag"].values, table["wavelet"].values
    step = float(np.median(np.diff(lag)))
    half = round(max(HALF_LENGTH_S, abs(lag).max()) / interval)
    distance = np.arange(-half, half + 1)[:, None] * interval - lag
    wavelet = np.sinc(distance / max(step, interval)) @ values
    return np.asarray(wavelet / zero_phase(wavelet)[half])
