"""The field's well, which is on the flank and misses the gas: logs, checkshots, core and sonic."""

from pathlib import Path

import numpy as np
import scipy
import segyio
import xarray as xr

from tianiso_plugin.physics import Borehole, CrackedRock, borehole_waveforms, phase_velocity

from .._units import FOOT
from ..tables._write import write_csv
from ._field import SHALE_M, WELL_POSITION, column, relief

HOLE = Borehole(radius=0.108, fluid_velocity=1520.0, fluid_density=1150.0)
SPACING_M, SAMPLE_US = 0.1524, 25

#: The checkshots are this much early, as an error in the datum would make them.
STATIC_S = 0.006

_EARTH, _KB_M = column(round(relief(*WELL_POSITION))), 25.0
_SONIC_M = np.arange(1100, 1600, 0.5)


def write_logs(path: Path, random: np.random.Generator) -> None:
    depth = np.arange(150, _EARTH.tops[-1] + 30, 0.25)
    layer = _EARTH.layer_at(depth)
    rock, jitter = (
        _EARTH.rock[layer],
        1 + 0.01 * scipy.ndimage.gaussian_filter1d(random.normal(size=(4, depth.size)), 2),
    )
    curves = {
        "DT": (1e6 * FOOT / rock.vp * jitter[0], "US/F", "P slowness"),
        "DTS": (1e6 * FOOT / rock.vs * jitter[1], "US/F", "S slowness"),
        "RHOB": (rock.rho / 1000 * jitter[2], "G/C3", "Bulk density"),
        "GR": ((20 + 120 * _EARTH.clay[layer]) * jitter[3] ** 5, "GAPI", "Gamma ray"),
        "CALI": (np.full(depth.size, 2 * HOLE.radius / 0.0254), "IN", "Caliper"),
    }
    xr.Dataset(
        {n: ("md", v, {"units": unit, "long_name": text}) for n, (v, unit, text) in curves.items()},
        {"md": depth + _KB_M},
        {"well_name": "DEMO-1", "kb_m": _KB_M},
    ).tianiso.to_las(path)


def write_checkshots(path: Path) -> None:
    levels = np.arange(200, _EARTH.tops[-1], 100)
    times = (np.interp(levels, _EARTH.tops, _EARTH.times(mode)) - STATIC_S for mode in ("pp", "ps"))
    twt, ps = ((1000 * time).round(1) for time in times)
    write_csv(path, {"TVDSS (m)": levels, "TWT (ms)": twt, "PS time (ms)": ps})


def write_core(path: Path, random: np.random.Generator) -> None:
    """A plug of the pure shale. The cracks that opened as it came up are shut in the ground."""
    shale = _EARTH.rock[_EARTH.layer_at(SHALE_M + 20)]
    pressure = np.array([1.0, 2, 4, 6, 9, 12, 16, 20, 25, 30])
    rock = CrackedRock(shale, snbt=8e-12, b=1.0, eta=8.0, pc=5e6).at(1e6 * pressure)
    speeds = {f"vp{angle}": phase_velocity(rock, angle) for angle in (0, 45, 90)}
    speeds |= {"vs0": rock.vs, "vsh90": phase_velocity(rock, 90, "SH")}
    columns = {"Confining pressure (MPa)": pressure, "Density (kg/m3)": rock.rho.round()}
    for name, speed in speeds.items():
        sd = (0.003 if name.startswith("vp") else 0.006) * speed
        columns |= {
            f"{name} (m/s)": random.normal(speed, sd).round(),
            f"{name} sd (m/s)": sd.round(),
        }
    write_csv(path, columns)


def write_waveforms(path: Path, random: np.random.Generator) -> None:
    """Array-sonic records over the shale and the reservoir."""
    offsets, time = 3 + SPACING_M * np.arange(8), np.arange(320) * SAMPLE_US * 1e-6
    records = borehole_waveforms(
        _EARTH.rock[_EARTH.layer_at(_SONIC_M)], HOLE, offsets, time, frequency=2000
    )
    records = records / abs(records).max(axis=(1, 2), keepdims=True)
    traces = random.normal(records, 0.005).astype("f4").reshape(-1, time.size)
    segyio.tools.from_array2D(str(path), traces, format=5, dt=SAMPLE_US)
    with segyio.open(path, "r+", ignore_geometry=True) as file:
        for k, md in enumerate(np.repeat(_SONIC_M + _KB_M, offsets.size)):
            file.header[k] = {9: k // offsets.size + 1, 41: round(-100 * md), 69: -100}
