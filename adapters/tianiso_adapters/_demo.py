"""A modelled field: compacting sands and shales over a dome, with gas in one sand.

The gathers hold exact coefficients at ray-traced angles, a Ricker wavelet, band-limited noise,
a mute, a few dead traces and an arbitrary gain. The well is on the flank, and misses the gas.
"""

import itertools
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.ndimage import convolve1d, gaussian_filter1d

from tianiso_plugin._arrays import Array, rms
from tianiso_plugin._vocabulary import attrs
from tianiso_plugin.physics import Rock, incidence_angles, ricker, zoeppritz

from ._units import FOOT

WELL_POSITION = (110, 206)

_ILINES, _XLINES, _BIN_M = np.arange(101, 120), np.arange(201, 246), 50.0
_OFFSETS, _TIME = np.arange(100.0, 2100, 100), np.arange(451) * 0.004
_FREQUENCY_HZ, _GAIN, _NOISE, _MUTE_DEG = 25.0, 2500.0, 0.15, 42.0
_RESERVOIR_M, _RESERVOIR_THICKNESS_M, _RELIEF_M, _CONTACT_M = 1500.0, 45.0, 90.0, 1478.0
_KB_M = 25.0


def _layers(random: np.random.Generator) -> tuple[Array, Rock, Array, int]:
    """Tops away from the dome, rocks, which of them are sands, and which is the reservoir."""
    above = _RESERVOIR_M - np.cumsum(np.r_[70, random.uniform(12, 55, 60)])[::-1]
    below = (
        _RESERVOIR_M + _RESERVOIR_THICKNESS_M + np.cumsum(np.r_[0, 60, random.uniform(12, 55, 18)])
    )
    tops = np.r_[0, above[above > 150], _RESERVOIR_M, below]
    reservoir = int(np.searchsorted(tops, _RESERVOIR_M))
    sand = random.random(tops.size) < 0.35
    sand[reservoir - 1 : reservoir + 2] = False, True, False
    scatter = random.normal(size=(3, tops.size))
    scatter[:, reservoir - 1 : reservoir + 2] = 0
    vp = (1950 + 0.58 * tops) * (1 + 0.05 * sand + 0.025 * scatter[0])
    # The brine sand and shale lines of Greenberg and Castagna (1992).
    vs = np.where(sand, 0.80416 * vp - 855.88, 0.76969 * vp - 867.35) * (1 + 0.025 * scatter[1])
    rho = 310 * vp**0.25 * (1.02 - 0.04 * sand + 0.008 * scatter[2])
    return tops, Rock(vp, vs, rho), sand, reservoir


def _with_gas(sand: Rock) -> Rock:
    """Gassmann's substitution of 80 % gas for the brine in a quartz sand."""
    quartz, brine, mixed = 37e9, 2.5e9, 1 / (0.8 / 0.04e9 + 0.2 / 2.5e9)
    porosity = (2650 - sand.rho) / (2650 - 1030)
    ratio = sand.bulk_modulus / (quartz - sand.bulk_modulus)
    ratio = ratio + (mixed / (quartz - mixed) - brine / (quartz - brine)) / porosity
    rho = sand.rho - porosity * 0.8 * (1030 - 130)
    bulk, shear = quartz * ratio / (1 + ratio), sand.shear_modulus
    return Rock(np.sqrt((bulk + 4 / 3 * shear) / rho), np.sqrt(shear / rho), rho)


def _column(tops: Array, rock: Rock, reservoir: int, iline: int, xline: int) -> tuple[Array, Rock]:
    """The layers at one bin. The reservoir is split at the contact, with gas above it."""
    dome = np.exp(-(((iline - 110) / 8) ** 2) - ((xline - 226) / 14) ** 2)
    tops = tops - _RELIEF_M * dome * np.minimum(tops / _RESERVOIR_M, 1) ** 2
    contact = np.clip(_CONTACT_M, tops[reservoir], tops[reservoir + 1])
    gas = _with_gas(rock[reservoir])
    logs = (np.insert(getattr(rock, n), reservoir, getattr(gas, n)) for n in ("vp", "vs", "rho"))
    tops, split = np.insert(tops, reservoir + 1, contact), Rock(*logs)
    present = np.diff(tops, append=np.inf) > 0
    return tops[present], split[present]


def _times(tops: Array, rock: Rock) -> Array:
    return np.asarray(np.r_[0, np.cumsum(2 * np.diff(tops) / rock.vp[:-1])])


def _gather(tops: Array, rock: Rock) -> tuple[Array, Array]:
    """A noise-free gather, and which of its samples are inside the mute."""
    times = _times(tops, rock)
    smooth = gaussian_filter1d(rock.vp[np.searchsorted(times, _TIME, "right") - 1], 5)
    angles = incidence_angles(_TIME, smooth, _OFFSETS)
    at = np.searchsorted(_TIME, times[1:]).clip(max=_TIME.size - 1)
    sine = np.sin(np.radians(np.minimum(angles[:, at], 50))) * rock.vp[:-1] / smooth[at]
    pp = zoeppritz(rock[:-1], rock[1:], np.degrees(np.arcsin(sine))).pp.real
    return pp @ ricker(_TIME - times[1:, None], _FREQUENCY_HZ), angles < _MUTE_DEG


def write_survey(gathers: Path, logs: Path, checkshots: Path) -> None:
    random = np.random.default_rng(7)
    tops, rock, sand, reservoir = _layers(random)
    bins = itertools.product(_ILINES.tolist(), _XLINES.tolist())
    modelled = [_gather(*_column(tops, rock, reservoir, i, x)) for i, x in bins]
    shape = (_ILINES.size, _XLINES.size, _OFFSETS.size, _TIME.size)
    signal, live = (np.reshape(part, shape) for part in zip(*modelled, strict=True))
    noise = convolve1d(random.normal(size=shape), ricker(np.arange(-12, 13) * 0.004, _FREQUENCY_HZ))
    amplitude = _GAIN * live * (signal + noise * _NOISE * rms(signal[live]) / rms(noise))
    amplitude[random.random(shape[:-1]) < 0.01] = np.nan
    axes = {"iline": _ILINES, "xline": _XLINES, "offset": _OFFSETS, "time": _TIME}
    survey = xr.Dataset(
        {"amplitude": (list(axes), amplitude.astype("f4"), attrs("amplitude"))}, axes
    )
    north, east = xr.broadcast(_BIN_M * (survey["iline"] - 101), _BIN_M * (survey["xline"] - 201))
    survey = survey.assign_coords(cdp_x=450_000 + east, cdp_y=6_200_000 + north)
    survey.attrs["history"] = "Modelled PP gathers with flat events, from tianiso demo."
    survey.tianiso.to_segy(gathers)

    tops, rock = _column(tops, rock, reservoir, *WELL_POSITION)
    depth = np.arange(400, tops[-1] + 30, 0.25)
    layer = np.searchsorted(tops, depth) - 1
    jitter = 1 + 0.01 * gaussian_filter1d(random.normal(size=(4, depth.size)), 2)
    curves = {
        "DT": (1e6 * FOOT / rock.vp[layer] * jitter[0], "US/F", "P slowness"),
        "DTS": (1e6 * FOOT / rock.vs[layer] * jitter[1], "US/F", "S slowness"),
        "RHOB": (rock.rho[layer] / 1000 * jitter[2], "G/C3", "Bulk density"),
        "GR": (np.where(sand[layer], 35, 105) * jitter[3] ** 10, "GAPI", "Gamma ray"),
    }
    xr.Dataset(
        {n: ("md", v, {"units": unit, "long_name": text}) for n, (v, unit, text) in curves.items()},
        {"md": depth + _KB_M},
        {"well_name": "DEMO-1", "kb_m": _KB_M},
    ).tianiso.to_las(logs)
    levels = np.arange(100, tops[-1], 100)
    rows = np.column_stack([levels, 1000 * np.interp(levels, tops, _times(tops, rock))])
    np.savetxt(checkshots, rows, "%.1f", ",", header="TVDSS (m),TWT (ms)", comments="")
