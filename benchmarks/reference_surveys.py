"""The errors of the inversion on the reference surveys, and how often its error bars hold.

    python benchmarks/reference_surveys.py KNOWN

KNOWN is the folder that holds survey/, survey-misregistered/, survey-uncalibrated/ and survey-vti/.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso

NAMES = ("dpoisson", "dlambda", "dkappa", "dvp", "dvs", "drho")
RUNS = {
    "survey": [{}, {"ps": True}, {"ps": True, "method": "cubic"}],
    "survey-misregistered": [{}, {"ps": True}, {"ps": True, "max_warp_s": 0}],
    "survey-uncalibrated": [{}, {"ps": True}],
    "survey-vti": [{"isotropic": True}, {}, {"ps": True}],
}

warnings.simplefilter("ignore", tianiso.InputWarning)
print(f"{'':8}" + "".join(f"{name:13}" for name in NAMES))
for survey, runs in RUNS.items():
    folder = Path(sys.argv[1]) / survey
    pp, ps = (xr.open_dataset(folder / f"{m}.sgy", engine="tianiso_segy") for m in ("pp", "ps"))
    well = xr.open_dataset(folder / "well.las", engine="tianiso_las")
    well = tianiso.two_way_time(well, tianiso.read_checkshots(folder / "checkshots.csv"))
    truth = np.load(folder / "truth.npz")
    window = (truth["twt_ms"] >= 1000) & (truth["twt_ms"] <= 1700)
    for run in runs:
        options = run | {"ps": ps if "ps" in run else None, "calibrated": "uncal" not in survey}
        result = tianiso.avo(pp, well, **options).compute()
        tie = [result.attrs.get(f"pp_tie_{key}") for key in ("shift_s", "phase_deg")]
        print(survey, run, *(tie if tie[0] else []))
        for side, xlines in (("brine", slice(4)), ("gas", slice(4, 8))):
            cells = []
            for name in NAMES:
                both = (result[name].values, result[f"{name}_sd"].values, truth[name])
                found, sd, true = (values[:, xlines, window] for values in both)
                error = np.linalg.norm(found - true) / np.linalg.norm(true)
                cells.append(f"{error:.3f} {np.mean(abs(found - true) <= 2 * sd):4.0%}   ")
            print(f"{side:8}" + "".join(cells))
