"""What conditioning wins back on spoilt gathers, and what it costs on flat ones.

    python benchmarks/conditioning.py

Each figure is norm(result - truth) / norm(truth), as the mean over six modelled earths.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import tianiso_plugin as tianiso

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from earth import Earth, error

NAMES = ("dpoisson", "dlambda", "dkappa", "dvs")
CASES = {
    "flat": {},
    "moveout": {"moveout": 0.006},
    "statics": {"statics": 0.002},
    "stretch": {"stretch": True},
    "moveout and stretch": {"moveout": 0.006, "stretch": True},
    "all three": {"moveout": 0.006, "statics": 0.002, "stretch": True},
}


def errors(seed, spoilt):
    earth = Earth.random(seed)
    well = tianiso.two_way_time(earth.well(), earth.checkshots())
    raw = earth.survey(shape=(1, 3), **spoilt)
    conditioned = raw.tianiso.trim_statics(well).compute().tianiso.balance_spectra(well)
    results = [tianiso.avo(g, well, calibrated=True).compute() for g in (raw, conditioned)]
    return [[error(result[name], earth.truth(name)) for result in results] for name in NAMES]


if __name__ == "__main__":
    warnings.simplefilter("ignore", tianiso.InputWarning)
    print(f"{'as it is -> conditioned':24}" + "".join(f"{name:18}" for name in NAMES))
    for case, spoilt in CASES.items():
        mean = np.mean([errors(seed, spoilt) for seed in range(6)], axis=0)
        print(f"{case:24}" + "".join(f"{before:.3f} -> {after:.3f}    " for before, after in mean))
