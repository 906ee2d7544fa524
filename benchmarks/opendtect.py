"""The errors of the OpendTect attributes on modelled earths, and their time for each position.

    python benchmarks/opendtect.py

Each error is norm(result - truth) / norm(truth), as the mean over five modelled earths.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import tianiso_plugin as tianiso
from earth import TIME, Earth, coverage, error
from test_opendtect import ANGLES, registered_ps
from tianiso_adapters.hosts import _opendtect as opendtect
from tianiso_adapters.hosts._external_attribute import Request, filled_in

warnings.simplefilter("ignore", tianiso.InputWarning)
NAMES = ("dvs", "dpoisson", "dlambda")
rows = {}
for seed in range(5):
    earth = Earth.random(seed)
    pp, ps = earth.survey("angle", ANGLES, shape=(1, 3)), registered_ps(earth)
    size = float(np.sqrt((pp["amplitude"].mean("angle") ** 2).mean()))
    told = {opendtect.VPVS: 2.1, opendtect.RMS: size, opendtect.NOISE: 8}
    told |= dict.fromkeys(opendtect.FREQUENCIES, 25)
    well = {"well": tianiso.two_way_time(earth.well(), earth.checkshots()), "at": (10, 21)}
    for label, attribute in {
        "PP, stacks and well": opendtect.surveyed([pp], well, None),
        "PP + PS, stacks and well": opendtect.surveyed([pp, ps], well, None),
        "PP, form": opendtect.stated([ANGLES], {}, {}, None),
        "PP + PS, form": opendtect.stated([ANGLES, ANGLES], {}, {}, None),
    }.items():
        compute = attribute.start(filled_in(attribute.form, "{}") | told)
        traces = np.concatenate([pp["amplitude"][0], ps["amplitude"][0]], axis=1)
        requests = [Request(one[: len(attribute.form["Inputs"])], 0, 0.004) for one in traces]
        compute(requests[0])
        start = time.process_time()
        replies = np.stack([compute(request) for request in requests], axis=1)
        each_ms = 1000 * (time.process_time() - start) / len(requests)
        outputs = zip(attribute.form["Output"], replies, strict=True)
        found = xr.Dataset({name: (("xline", "time"), v) for name, v in outputs}, {"time": TIME})
        errors = [error(found[name], earth.truth(name)) for name in NAMES]
        within = np.mean([coverage(found, name, earth.truth(name)) for name in NAMES])
        rows.setdefault(label, []).append([*errors, within, each_ms])

print(f"{'':26}{'  '.join(NAMES)}  within 2 SD  CPU ms")
for label, row in rows.items():
    print(f"{label:26}{np.mean(row, axis=0).round(2)}")
