"""Layered earths with known answers. Nothing here calls the code under test."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy import signal

TIME = np.arange(400) * 0.004
PS_TIME = np.arange(660) * 0.004
OFFSETS = np.arange(100.0, 1700, 100)
ANGLES = np.arange(3.0, 39, 3)
WINDOW = slice(0.8, 1.45)


def ricker(time, frequency=25.0, phase_deg=0.0):
    """Re(analytic(Ricker) exp(iφ)), at any times."""
    fine = np.arange(-4096, 4096) * 2.5e-4
    wavelet = (1 - 2 * (np.pi * frequency * fine) ** 2) * np.exp(-((np.pi * frequency * fine) ** 2))
    rotated = (signal.hilbert(wavelet) * np.exp(1j * np.radians(phase_deg))).real
    return np.interp(time, fine, rotated, left=0, right=0)


def scattering(upper, lower, p):
    """Solve the four boundary conditions. Rows are reflected P and S, and transmitted P and S;
    columns are for incident P and S. A rock is (vp, vs, rho)."""
    (a1, b1, r1), (a2, b2, r2) = upper, lower
    ci1, cj1, ci2, cj2 = (np.sqrt(1 - (p * v) ** 2 + 0j) for v in (a1, b1, a2, b2))
    m1, m2, k1, k2 = (
        2 * r1 * b1**2 * p,
        2 * r2 * b2**2 * p,
        1 - 2 * (b1 * p) ** 2,
        1 - 2 * (b2 * p) ** 2,
    )
    left = [
        [-a1 * p, -cj1, a2 * p, cj2],
        [ci1, -b1 * p, ci2, -b2 * p],
        [m1 * ci1, r1 * b1 * k1, m2 * ci2, r2 * b2 * k2],
        [-r1 * a1 * k1, m1 * cj1, r2 * a2 * k2, -m2 * cj2],
    ]
    right = [[a1 * p, cj1], [ci1, -b1 * p], [m1 * ci1, r1 * b1 * k1], [r1 * a1 * k1, -m1 * cj1]]
    left, right = (np.moveaxis(np.array(x), (0, 1), (-2, -1)) for x in (left, right))
    return np.linalg.solve(left, right)


@dataclass(frozen=True)
class Earth:
    tops: np.ndarray
    vp: np.ndarray
    vs: np.ndarray
    rho: np.ndarray

    @classmethod
    def random(cls, seed):
        """Compacting sands and shales, down to 2100 m."""
        random = np.random.default_rng(seed)
        tops = np.r_[0, 200 + np.cumsum(random.integers(4, 36, 300))].astype(float)
        tops = tops[tops < 2100]
        sand, scatter = random.random(tops.size) < 0.4, random.normal(size=(3, tops.size))
        vp = (2100 + 0.6 * tops) * (1 + 0.05 * sand + 0.025 * scatter[0])
        vs = np.where(sand, 0.80 * vp - 790, 0.77 * vp - 830) * (1 + 0.02 * scatter[1])
        return cls(tops, vp, vs, 310 * vp**0.25 * (1.02 - 0.03 * sand + 0.008 * scatter[2]))

    def slowed(self, top, base, vp=1.0, vs=1.0):
        inside = (self.tops >= top) & (self.tops < base)
        return replace(
            self, vp=self.vp * np.where(inside, vp, 1), vs=self.vs * np.where(inside, vs, 1)
        )

    def times(self, mode="pp"):
        """The vertical time to each top."""
        slowness = 1 / self.vp + 1 / (self.vp if mode == "pp" else self.vs)
        return np.r_[0, np.cumsum(np.diff(self.tops) * slowness[:-1])]

    def well(self, top=500.0, base=2050.0):
        md = np.arange(top + 0.25, base, 0.5)
        layer = np.searchsorted(self.tops, md) - 1
        logs = {name: ("md", getattr(self, name)[layer]) for name in ("vp", "vs", "rho")}
        return xr.Dataset(logs, {"md": md})

    def checkshots(self, ps=False):
        depth = np.arange(100.0, 2050, 100)
        twt = np.interp(depth, self.tops, self.times())
        shots = xr.Dataset({"md": ("station", depth), "twt": ("station", twt)})
        if ps:
            shots["ps_time"] = ("station", np.interp(depth, self.tops, self.times("ps")))
        return shots

    def slownesses(self, offsets, mode="pp"):
        """The ray parameter, by (offset, interface), found by bisection."""
        count = self.tops.size - 1
        thickness = np.tril(np.broadcast_to(np.diff(self.tops), (count, count)))
        low = np.zeros((len(offsets), count))
        high = low + 1 / np.maximum.accumulate(self.vp[:-1])
        for _ in range(30):
            p = (low + high) / 2
            legs = (self.vp, self.vp if mode == "pp" else self.vs)
            sines = (np.minimum(p[..., None] * speed[:-1], 1 - 1e-12) for speed in legs)
            reach = sum(np.sum(thickness * s / np.sqrt(1 - s**2), axis=-1) for s in sines)
            short = reach < np.asarray(offsets)[:, None]
            low, high = np.where(short, p, low), np.where(short, high, p)
        return p

    def gather(
        self,
        axis,
        values,
        mode="pp",
        time=TIME,
        shift=0.0,
        *,
        moveout=0.0,
        statics=0.0,
        stretch=False,
        **wavelet,
    ):
        """Exact coefficients by (trace, time), muted beyond 45 degrees.

        `moveout` is the delay at 40 degrees, which swings from all of it to half with time.
        `statics` is the scatter of each trace's own delay. `stretch` is by 1/cos of the angle.
        """
        values, times = np.asarray(values, float), self.times(mode)[1:] + shift
        if axis == "offset":
            p = self.slownesses(values, mode)
        else:
            p = np.sin(np.radians(values))[:, None] * 2 / (self.vp[1:] + self.vp[:-1])
        rock = np.array([self.vp, self.vs, self.rho])
        steep = p * np.maximum(self.vp[1:], self.vp[:-1]) > np.sin(np.radians(55))
        found = scattering(rock[:, :-1], rock[:, 1:], np.where(steep, 0, p))
        angle = np.arcsin(np.minimum(p * self.vp[:-1], 0.8))
        late = moveout * (0.75 + 0.25 * np.sin(6 * times)) * (np.tan(angle) / np.tan(0.698)) ** 2
        jitter = np.random.default_rng(1).normal(0, statics, (values.size, 1))
        lag = time - (times + late + jitter - jitter.mean())[..., None]
        wavelets = ricker(lag * np.cos(angle[..., None] * stretch), **wavelet)
        traces = np.einsum("xi,xit->xt", found[..., int(mode == "ps"), 0].real, wavelets)
        muted = np.where(p * self.vp[:-1] > np.sin(np.radians(45)), times, -1).max(axis=1)
        return np.where(time > muted[:, None], traces, 0)

    def truth(self, name, time=TIME):
        mu, m = self.rho * self.vs**2, self.rho * self.vp**2
        values = {
            "dvp": self.vp, "dvs": self.vs, "drho": self.rho, "dmu": mu, "dlambda": m - 2 * mu,
            "dkappa": m - 4 / 3 * mu, "dpoisson": (m - 2 * mu) / (2 * (m - mu)),
        }[name]  # fmt: skip
        spikes = 2 * np.diff(values) / (values[1:] + values[:-1])
        return xr.DataArray(spikes @ ricker(time - self.times()[1:, None]), {"time": time})

    def survey(self, axis="offset", values=None, *, shape=(2, 3), noise=0.1, seed=0, **options):
        """The same gather at each bin, with its own band-limited noise."""
        values = {"offset": OFFSETS, "angle": ANGLES}[axis] if values is None else values
        gather = self.gather(axis, values, **options)
        traces = np.broadcast_to(gather, (*shape, *gather.shape))
        return survey(with_noise(traces, noise, seed), axis, values, options.get("time", TIME))


def with_noise(traces, noise, seed=0):
    random = np.random.default_rng(seed).normal(size=traces.shape)
    wavelet = ricker(np.arange(-15, 16) * 0.004).reshape((1,) * (traces.ndim - 1) + (-1,))
    random = signal.fftconvolve(random, wavelet, "same")
    return traces + (traces != 0) * random * noise * traces[traces != 0].std() / random.std()


def survey(traces, axis, values, time=TIME):
    """Traces (inline, crossline, across, time) as the SEG-Y engine would give them."""
    lines = {"iline": 10 + np.arange(traces.shape[0]), "xline": 20 + np.arange(traces.shape[1])}
    coords = {**lines, axis: np.asarray(values, float), "time": time}
    data = xr.Dataset({"amplitude": (list(coords), traces.astype("f4"))}, coords)
    north, east = xr.broadcast(25.0 * data["iline"], 25.0 * data["xline"])
    return data.assign_coords(cdp_x=500_000 + east, cdp_y=6_000_000 + north)


def error(result, truth, window=WINDOW):
    """norm(result − truth) / norm(truth). A missing value makes it NaN."""
    difference = (result - truth).sel(time=window)
    size = truth.sel(time=window).broadcast_like(difference)
    return np.linalg.norm(difference.values) / np.linalg.norm(size.values)


def coverage(result, name, truth, window=WINDOW):
    return float((abs(result[name] - truth) <= 2 * result[f"{name}_sd"]).sel(time=window).mean())


def write_well(folder, earth, **logged):
    """Write logs and checkshots as text, and return the flags that name them."""
    well, shots = earth.well(**logged), earth.checkshots()
    rows = np.column_stack([well.md, 304800 / well.vp, 304800 / well.vs, well.rho / 1000])
    header = (
        "~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nNULL. -999.25 :\nWELL. MODEL-1 :\n"
        "~C\nDEPT.M :\nDT.US/F :\nDTS.US/F :\nRHOB.G/C3 :\n~A"
    )
    np.savetxt(folder / "logs.las", rows, "%.5f", header=header, comments="")
    rows = np.column_stack([shots.md, 1000 * shots.twt])
    np.savetxt(folder / "shots.csv", rows, "%.3f", ",", header="MD (m),TWT (ms)", comments="")
    return ["--well", folder / "logs.las", "--checkshots", folder / "shots.csv"]
