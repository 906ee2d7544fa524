"""Modelled cross-well surveys: picks, and the records of three wells."""

import numpy as np
import xarray as xr

from tianiso_plugin import physics
from tianiso_plugin.physics import Quality, Stiffness

MODES = ("qP", "qSV", "SH")
MODULI = ("c11", "c33", "c13", "c44", "c66")


def rock(*gigapascals, rho):
    return Stiffness(**dict(zip(MODULI, np.multiply(gigapascals, 1e9), strict=True)), rho=rho)


SHALE = rock(33.6, 24.8, 11.4, 7.2, 10.4, rho=2430)
SANDSTONE = rock(38.5, 34, 10.2, 12.5, 13.8, rho=2350)
#: Greenhorn shale, as Karrenbach (1989) gives it. Its qSV has a cusp from 36.7 to 48.7 degrees.
GREENHORN = rock(34.1, 22.7, 10.7, 5.4, 10.6, rho=2420)
AXIAL_CUSPS = rock(30, 28, 21.5, 6, 7.5, rho=2450)
QUALITY = Quality(55, 32, 40, 26, 42)

#: Two shales, a chalk and a limestone, with P speeds from 2400 to 5000 m/s.
TOPS = np.array([0.0, 45, 80, 125])
LAYERS = Stiffness.from_thomsen(
    [2400, 4200, 2900, 5000], [1050, 2300, 1450, 2700], [2250, 2450, 2400, 2650],
    epsilon=[0.22, 0.03, 0.15, 0.0], delta=[0.04, 0.02, 0.08, -0.02], gamma=[0.35, 0.04, 0.2, 0.0],
)  # fmt: skip


def picks(solid, tops=(0.0,), *, height=120, modes=MODES, stations=(11, 25), seed=0, **rays):
    """Wells 100 m apart, with noise of 0.1 ms and 2° for qP, and 0.2 ms and 3° for shear waves."""
    depths = np.linspace(0, height, stations[0]), np.linspace(1, height, stations[1])
    source, receiver, mode = (grid.ravel() for grid in np.meshgrid(*depths, modes))
    time, motion = np.full((2, mode.size), np.nan)
    for name in modes:
        k = mode == name
        time[k] = physics.layered_traveltime(solid, tops, 100, source[k], receiver[k], name, **rays)
        if not solid.rho.ndim:
            angle = np.degrees(np.arctan2(100, receiver[k] - source[k]))
            motion[k] = physics.arrivals(solid, angle, name).polarisation[:, 0]
    columns = {
        "source_x": 0 * source,
        "source_z": source,
        "receiver_x": 0 * source + 100,
        "receiver_z": receiver,
        "mode": mode,
        "traveltime": time,
        "traveltime_sd": np.where(mode == "qP", 1e-4, 2e-4),
        "polarisation": motion,
        "polarisation_sd": np.where(mode == "qP", 2.0, 3.0),
        "rho": np.full(mode.size, solid.rho.mean()),
    }
    table = xr.Dataset({name: ("pick", values) for name, values in columns.items()})
    return table if seed is None else noisy(table, seed)


def noisy(table, seed):
    random = np.random.default_rng(seed)
    keys = "traveltime", "polarisation"
    return table.assign({k: table[k] + random.normal(0, table[f"{k}_sd"]) for k in keys})


def with_bad_picks(table, share, seed=0):
    """Some times are wrong by 5 to 50 %, either way."""
    random, count = np.random.default_rng(seed), table.sizes["pick"]
    bad = random.random(count) < share
    error = bad * random.choice([-1, 1], count) * random.uniform(0.05, 0.5, count)
    return table.assign(traveltime=table["traveltime"] * (1 + error)), bad


def layers(solid=LAYERS, tops=TOPS):
    return xr.Dataset({"top": ("layer", np.asarray(tops)), "rho": ("layer", solid.rho)})


def records(solid=SHALE, quality=QUALITY, *, modes=MODES, peak_hz=200, noise=0.005, seed=0):
    """Rays, and traces at 50 and 110 m: a Ricker wavelet under Kjartansson's law at 200 Hz."""
    dip, mode = (grid.ravel() for grid in np.meshgrid(np.linspace(-55, 55, 23), modes))
    time = np.arange(1024) * 0.00025
    f = np.fft.rfftfreq(time.size, time[1])[1:]
    wavelet = f**2 * np.exp(-((f / peak_hz) ** 2) - 2j * np.pi * f * 0.02)
    slowness, q = np.empty(dip.size, complex), np.empty(dip.size)
    for name in modes:
        k = mode == name
        theta = physics.arrivals(solid, 90 - dip[k], name).phase_angle[:, 0]
        wave = physics.damped_wave(solid, quality, theta, name)
        slowness[k], q[k] = np.cos(np.radians(90 - dip[k] - theta)) / wave.complex_velocity, wave.q
    rays = {"mode": mode, "source_x": 0 * dip, "source_z": 0 * dip, "rho": solid.rho + 0 * dip}
    random, wells = np.random.default_rng(seed), []
    for well, x in (("near", 50), ("far", 110)):
        rays |= {f"{well}_x": x + 0 * dip, f"{well}_z": x * np.tan(np.radians(dip))}
        distance = x / np.cos(np.radians(dip))[:, None]
        delay = distance * slowness[:, None] * (f / 200) ** (-np.arctan(1 / q[:, None]) / np.pi)
        spectrum = wavelet * np.exp(-2j * np.pi * f * delay) / distance
        traces = np.fft.irfft(np.pad(spectrum, ((0, 0), (1, 0))))
        traces += random.normal(0, noise * np.abs(traces).max(-1, keepdims=True), traces.shape)
        wells.append(xr.Dataset({"amplitude": (("trace", "time"), traces)}, {"time": time}))
    return xr.Dataset({name: ("ray", values) for name, values in rays.items()}), *wells


def to_csv(table, path):
    units = {"mode": "", "rho": "_kg_m3", "traveltime": "_s", "polarisation": "_deg"}
    names = {key: key + units.get(key.removesuffix("_sd"), "_m") for key in table}
    table.rename(names).to_dataframe().to_csv(path, index=False)


def write_records(folder, rays, near, far):
    to_csv(rays, folder / "rays.csv")
    for name, traces in (("near", near), ("far", far)):
        line = traces.rename(trace="cdp").assign_coords(cdp=np.arange(traces.sizes["trace"]) + 1)
        line.tianiso.to_segy(folder / f"{name}.sgy", overwrite=True)


def errors(result, solid):
    """The relative error of each stiffness, by layer."""
    return np.array([result[c].values / getattr(solid, c) - 1 for c in MODULI])


def scores(result, solid, names=MODULI):
    """Each error over its standard deviation, by layer."""
    return np.array(
        [(result[k].values - getattr(solid, k)) / result[f"{k}_sd"].values for k in names]
    )
