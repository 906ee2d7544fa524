"""How much of the gain from a well's anisotropy is left when its curves are wrong.

    python benchmarks/wrong_anisotropy.py [SURVEY]

SURVEY is the folder of the anisotropic reference survey. Without it, four modelled earths are used.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from earth import WINDOW, error
from vti_earth import VtiEarth

NAMES = ("dpoisson", "dlambda", "dkappa")


def variants(well):
    def scaled(factor):
        return well.assign(epsilon=factor * well["epsilon"], delta=factor * well["delta"])

    measured = well[["vp", "vs", "rho", "twt"]]
    c66 = measured.assign(c66=well["rho"] * well["vs"] ** 2 * (1 + 2 * well["gamma"]))
    return {
        "isotropic": measured,
        "true curves": well,
        "30 % too small": scaled(0.7),
        "30 % too large": scaled(1.3),
        "c66 alone": tianiso.thomsen_logs(c66),
        "c66 alone, by ANNIE": tianiso.thomsen_logs(c66, closure="annie"),
    }


def modelled():
    for earth in map(VtiEarth.random, range(4)):
        well = tianiso.two_way_time(earth.well(), earth.checkshots())
        yield earth.survey(shape=(1, 3)), well, {name: earth.truth(name) for name in NAMES}, WINDOW


def reference(folder):
    gathers = xr.open_dataset(folder / "pp.sgy", engine="tianiso_segy").isel(xline=slice(4))
    well = xr.open_dataset(folder / "well.las", engine="tianiso_las")
    well = tianiso.two_way_time(well, tianiso.read_checkshots(folder / "checkshots.csv"))
    truth, coords = np.load(folder / "truth.npz"), [gathers[d] for d in ("iline", "xline", "time")]
    yield gathers, well, {n: xr.DataArray(truth[n][:, :4], coords) for n in NAMES}, slice(1, 1.7)


def errors(gathers, well, truth, window):
    found = {
        case: tianiso.avo(gathers, w, calibrated=True).compute()
        for case, w in variants(well).items()
    }
    return {case: [error(r[n], truth[n], window) for n in NAMES] for case, r in found.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", tianiso.InputWarning)
    runs = [errors(*one) for one in (reference(Path(sys.argv[1])) if sys.argv[1:] else modelled())]
    mean = {case: np.mean([run[case] for run in runs], axis=0) for case in runs[0]}
    print(f"{'':22}{' '.join(NAMES)}  gain left")
    for case, found in mean.items():
        left = np.sum(mean["isotropic"] - found) / np.sum(mean["isotropic"] - mean["true curves"])
        print(f"{case:22}{'   '.join(f'{value:.3f}' for value in found)}    {left:.0%}")
