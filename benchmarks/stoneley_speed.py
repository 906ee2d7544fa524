"""The speed of the tube-wave solver and command: python benchmarks/stoneley_speed.py [DEPTHS].

Run it with OMP_NUM_THREADS=1. On a terminal the command shows its progress bar. The peak memory
comes from the module `resource`, which Windows lacks.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr
from scipy import optimize, special

from tianiso_plugin.physics import Borehole, Stiffness, borehole_waveforms, stoneley_velocity

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from dlis_writer import Channel, LogicalFile, by_receiver, write_dlis
from sonic import logs

RADIUS, FLUID_VELOCITY, FLUID_DENSITY = 0.1016, 1500.0, 1000.0
HOLE = Borehole(radius=RADIUS, fluid_velocity=FLUID_VELOCITY, fluid_density=FLUID_DENSITY)


def random_rocks(count):
    """About a quarter have δ > ε, and so need complex arithmetic."""
    random = np.random.default_rng(0)
    vs, epsilon = random.uniform(1600, 2800, count), random.uniform(0, 0.25, count)
    delta = random.uniform(-0.05, 0.15, count)
    return Stiffness.from_thomsen(1.8 * vs, vs, 2450, epsilon=epsilon, delta=delta, gamma=epsilon)


def scalar_root(c11, c13, c33, c44, c66, rho, frequency):
    """The same root as one would find it by hand: brentq on the period equation."""
    omega = 2 * np.pi * frequency
    inertia = rho * omega**2

    def equation(velocity):
        k2 = (omega / velocity) ** 2
        x, y = c44 * k2 - inertia, c33 * k2 - inertia
        h = (c11 * y + c44 * x - (c13 + c44) ** 2 * k2) / (2 * c11 * c44)
        half = complex(h**2 - x * y / (c11 * c44)) ** 0.5
        q = (h + half) ** 0.5, (h - half) ** 0.5
        g = [special.kve(0, n * RADIUS) / (n * special.kve(1, n * RADIUS)) for n in q]
        m = y * k2 - (c13 * k2 + inertia) ** 2 / c11
        wall = -inertia * (g[0] + g[1]) / 2 - (m - inertia * h) * (g[0] - g[1]) / (2 * half)
        f = (k2 - (omega / FLUID_VELOCITY) ** 2) ** 0.5
        fluid = f * special.i1e(f * RADIUS) / special.i0e(f * RADIUS)
        return (2 * c66 / RADIUS + wall.real) * fluid / (FLUID_DENSITY * omega**2) - 1

    return optimize.brentq(equation, 300, FLUID_VELOCITY * (1 - 1e-10))


def roots():
    rock, frequency = random_rocks(3000), np.linspace(500, 4000, 36)
    start = time.process_time()
    found = stoneley_velocity(rock[:, None], HOLE, frequency)
    ours = found.size / (time.process_time() - start)
    moduli = np.stack([rock.c11, rock.c13, rock.c33, rock.c44, rock.c66, rock.rho], 1)[:100]
    start = time.process_time()
    looped = np.array([[scalar_root(*m, f) for f in frequency.tolist()] for m in moduli.tolist()])
    loop = looped.size / (time.process_time() - start)
    print(
        f"{ours:,.0f} roots a second, {ours / loop:.0f} times a brentq loop; "
        f"they differ by {np.abs(found[:100] / looped - 1).max():.0e} at most"
    )


def write_well(folder, depths):
    """Twenty rocks in beds of 50 samples: 12 receivers of 768 samples, with 1 % noise."""
    rocks, random = random_rocks(20), np.random.default_rng(1)
    which = np.arange(depths) // 50 % 20
    offset, times = 3.048 + 0.1524 * np.arange(12), 12.5e-6 * np.arange(768)
    clean = borehole_waveforms(rocks, HOLE, offset, times, frequency=2500).astype("f4")
    records = clean[which]
    for record in records:
        record += 0.01 * np.abs(record).max() * random.standard_normal(record.shape, "f4")
    well = logs(rocks[which], RADIUS)
    well.assign(TRUE=("md", rocks.c66[which] / 1e9)).tianiso.to_las(folder / "logs.las")
    frame = [Channel("TDEP", well["md"].values, "m"), *by_receiver(records)]
    write_dlis(folder / "waves.dlis", LogicalFile({"WAVES": frame}))


def whole_log(depths):
    flags = (
        "stoneley waves.dlis --well logs.las --first-offset-m 3.048 --spacing-m 0.1524 "
        "--sample-us 12.5 --fluid-velocity-m-s 1500 --fluid-density-kg-m3 1000 --tool-radius-m 0 "
        "-o out"
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak memory counts what it inherits, so it is started before that grows.
        waiting = "import sys; from tianiso_adapters.cli import main; sys.stdin.read(); main()"
        child = subprocess.Popen(
            [sys.executable, "-c", waiting, *flags.split()], cwd=folder, stdin=subprocess.PIPE
        )
        write_well(folder, depths)
        start = time.perf_counter()
        child.communicate()
        elapsed, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        result = xr.open_dataset(folder / "out" / "well.las")
        error = (result["C66"] / result["TRUE"] - 1).values
        megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        print(
            f"{depths:,} depths ({(folder / 'waves.dlis').stat().st_size / 1e6:.0f} MB) to LAS and "
            f"report: {elapsed:.0f} s, {used.ru_utime + used.ru_stime:.0f} s of CPU, "
            f"{megabytes:.0f} MB; {np.isfinite(error).mean():.0%} solved, with an rms error of "
            f"{np.sqrt(np.nanmean(error**2)):.1%}"
        )


if __name__ == "__main__":
    roots()
    whole_log(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
