"""How often a well is trusted against seismic that has nothing to do with it.

    python benchmarks/false_trust.py [FIELD]

FIELD is a folder that holds torosa/ and volve/ (see docs/validation.md). With it, each of those
wells is also tied to the other's seismic, and to its own at the wrong times.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from earth import Earth

TRIALS = 200
OPTIONS = [{}, {}, {"wavelet": "least-squares"}, {"max_velocity_change": 0.1}]


def modelled(random):
    for trial in range(TRIALS):
        own, other = Earth.random(2 * trial), Earth.random(2 * trial + 1)
        top = random.uniform(500, 1500)
        well = own.well(top, min(top + random.uniform(450, 1500), 2050))
        gather = other.survey("angle", shape=(1, 1), frequency=random.uniform(15, 35))
        seismic = gather if trial % 3 else gather.mean("angle")
        yield seismic, tianiso.two_way_time(well, own.checkshots())


def real(random, field):
    def logs(path, *tables):
        well = xr.open_dataset(field / path, engine="tianiso_las")
        readers = (tianiso.read_checkshots, tianiso.read_deviation)
        return tianiso.two_way_time(
            well, *(f(field / t) for f, t in zip(readers, tables, strict=False))
        )

    wells = [
        logs("torosa/well.LAS", "torosa/time-depth.LAS"),
        logs("volve/well.las", "volve/checkshots.txt", "volve/deviation.txt"),
    ]
    volve = xr.open_dataset(field / "volve/gather.sgy", engine="tianiso_segy", gather_axis="angle")
    traces = [
        xr.open_dataset(field / "torosa/trace.sgy", engine="tianiso_segy"),
        volve.sel(angle=slice(5, 35)),
    ]
    for _ in range(TRIALS):
        well, seismic = wells[random.integers(2)], traces[random.integers(2)]
        delay = random.uniform(0.15, 1.6)
        yield seismic.assign_coords(time=seismic["time"] + delay), well


def measure(name, pairs):
    ties = [tianiso.tie(*pair, **OPTIONS[k % len(OPTIONS)]).attrs for k, pair in enumerate(pairs)]
    trusted, best = sum(t["trusted"] for t in ties), max(t["correlation"] for t in ties)
    print(f"{name}: {trusted} of {len(ties)} trusted; the best correlation is {best:.2f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", tianiso.InputWarning)
    if len(sys.argv) > 1:
        measure("Real", real(np.random.default_rng(1), Path(sys.argv[1])))
    measure("Modelled", modelled(np.random.default_rng(0)))
