"""The field's seismic: PP and PS gathers, and a depth image that was migrated as if isotropic.

The gathers hold exact coefficients at ray-traced angles. Like field data, they have noise, a mute,
a few dead traces, an arbitrary gain and a wavelet that is not zero-phase.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
import scipy
import xarray as xr

from tianiso_plugin._arrays import Array, rms
from tianiso_plugin._vocabulary import attrs
from tianiso_plugin.inversion._filters import analytic
from tianiso_plugin.physics import Stiffness, ricker, vti_incidence, vti_reflectivity

from ._field import BIN_M, ILINES, XLINES, column, relief

PHASE_DEG = 25.0

_OFFSETS, _DEPTH = np.arange(100.0, 2100, 100), np.arange(421) * 5.0
_TIME = {"pp": np.arange(401) * 0.004, "ps": np.arange(626) * 0.004}
_FREQUENCY_HZ, _GAIN = {"pp": 25.0, "ps": 16.0}, {"pp": 2500.0, "ps": 900.0}
_NOISE, _MUTE_DEG, _WAVELENGTH_M = 0.15, 42.0, 60.0


def _everywhere(model: Callable[[float], Array]) -> Array:
    """A model of one bin, at all of them. Bins that are lifted alike are modelled once."""
    once = cache(model)
    return np.array([[once(round(relief(i, x))) for x in XLINES.tolist()] for i in ILINES.tolist()])


def _write(path: Path, amplitude: Array, about: str, **axes: Array) -> None:
    axes = {"iline": ILINES, "xline": XLINES, **axes}
    survey = xr.Dataset(
        {"amplitude": (list(axes), amplitude.astype("f4"), attrs("amplitude"))}, axes
    )
    north, east = xr.broadcast(BIN_M * (survey["iline"] - 101), BIN_M * (survey["xline"] - 201))
    survey = survey.assign_coords(cdp_x=450_000 + east, cdp_y=6_200_000 + north)
    survey.assign_attrs(history=f"{about}, modelled by tianiso demo.").tianiso.to_segy(path)


def write_gathers(path: Path, mode: str, random: np.random.Generator) -> None:
    time, twt = _TIME[mode], _TIME["pp"]

    def gather(lift: float) -> Array:
        earth = column(lift)
        rock, tops = earth.rock, earth.times()
        layers = np.array(rock[np.searchsorted(tops, twt, "right") - 1].moduli)
        smooth = Stiffness(
            **dict(
                zip(rock.moduli._fields, scipy.ndimage.gaussian_filter1d(layers, 5), strict=True)
            )
        )
        angles = vti_incidence(twt, smooth, _OFFSETS, "pp" if mode == "pp" else "ps").phase_angle
        at = np.searchsorted(twt, tops[1:]).clip(max=twt.size - 1)
        sine = np.sin(np.radians(np.minimum(angles[:, at], 48))) * rock.vp[:-1] / smooth.vp[at]
        spikes = getattr(vti_reflectivity(rock[:-1], rock[1:], np.degrees(np.arcsin(sine))), mode)
        traces = spikes.real @ ricker(time - earth.times(mode)[1:, None], _FREQUENCY_HZ[mode])
        same = np.searchsorted(twt, np.interp(time, earth.times(mode), tops)).clip(max=twt.size - 1)
        turned = (analytic(traces) * np.exp(1j * np.radians(PHASE_DEG))).real
        return np.where(angles[:, same] < _MUTE_DEG, turned, np.nan)

    signal = _everywhere(gather)
    wavelet = ricker(np.arange(-20, 21) * 0.004, _FREQUENCY_HZ[mode])
    noise = scipy.ndimage.convolve1d(random.normal(size=signal.shape), wavelet)
    amplitude = _GAIN[mode] * np.nan_to_num(signal + noise * _NOISE * rms(signal) / rms(noise))
    amplitude[random.random(signal.shape[:-1]) < 0.01] = np.nan
    _write(path, amplitude, f"Flat {mode.upper()} gathers", offset=_OFFSETS, time=time)


def write_image(path: Path) -> None:
    """Migration at the moveout speed, Vp √(1 + 2δ), puts every reflector too deep."""

    def trace(lift: float) -> Array:
        earth = column(lift)
        rock, thickness = earth.rock, np.diff(earth.tops)
        migrated = np.cumsum(thickness * np.sqrt(1 + 2 * rock.delta[:-1]))
        spikes = vti_reflectivity(rock[:-1], rock[1:], 0).pp.real
        return np.asarray(spikes @ ricker(_DEPTH - migrated[:, None], 1 / _WAVELENGTH_M))

    _write(path, _everywhere(trace), "An isotropic depth migration", depth=_DEPTH)
