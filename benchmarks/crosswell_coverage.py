"""How often the 95 % intervals of `crosswell` and `attenuation` hold the truth.

Run as `python benchmarks/crosswell_coverage.py [DRAWS [WORD]]`, where WORD picks cases by name.
"""

import sys
import warnings
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import tianiso_plugin as tianiso

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import between_wells as survey

THOMSEN = ("epsilon", "delta", "gamma")


def crosswell(solid, *, drop=(), bad=0.0, method="traveltime", **geometry):
    layers = survey.layers() if solid.rho.ndim else None
    clean = survey.picks(solid, survey.TOPS if layers else (0.0,), seed=None, **geometry)

    def score(seed):
        picks = survey.with_bad_picks(survey.noisy(clean, seed), bad, seed + 10**6)[0]
        result = tianiso.crosswell(picks.drop_vars(drop), layers, method=method)
        return survey.scores(result, solid, survey.MODULI + THOMSEN), survey.errors(result, solid)

    return score


def attenuation(solid, noise):
    truth = SimpleNamespace(**survey.QUALITY._asdict())

    def score(seed):
        result = tianiso.attenuation(
            *survey.records(solid, noise=noise, seed=seed), frequency_hz=200
        )
        errors = [result[name].values / value - 1 for name, value in vars(truth).items()]
        real = survey.scores(result, solid)
        return np.r_[survey.scores(result, truth, vars(truth)), real], np.array(errors)

    return score


shale, greenhorn = partial(crosswell, survey.SHALE), partial(crosswell, survey.GREENHORN)
CASES = {
    "Traveltime, shale": shale,
    "Traveltime, no stated errors, 5 % bad picks": partial(shale, drop="traveltime_sd", bad=0.05),
    "Traveltime, 36 picks, no stated errors": partial(shale, drop="traveltime_sd", stations=(3, 4)),
    "Traveltime, qP and SH": partial(shale, modes=("qP", "SH")),
    "Traveltime, qP alone": partial(shale, modes=("qP",)),
    "Traveltime, dips to 17°": partial(shale, height=30),
    "Traveltime, Greenhorn shale (cusps)": greenhorn,
    "Traveltime, four layers": partial(crosswell, survey.LAYERS, height=170),
    "Polarisation, shale": partial(shale, method="polarisation"),
    "Polarisation, Greenhorn shale (cusps)": partial(greenhorn, method="polarisation"),
    "Paraxial, shale": partial(shale, method="paraxial"),
    "Paraxial, Greenhorn shale (cusps)": partial(greenhorn, method="paraxial"),
    "Attenuation, 0.5 % noise": partial(attenuation, survey.SHALE, 0.005),
    "Attenuation, sandstone, 3 % noise": partial(attenuation, survey.SANDSTONE, 0.03),
}


def main(draws="200", word=""):
    warnings.simplefilter("ignore", tianiso.InputWarning)
    print("| Case | Covered (%) | Least to most, by quantity | Blank (%) | Worst error (%) |")
    print("|---|---|---|---|---|")
    for name in (name for name in CASES if word in name):
        scores, errors = map(np.array, zip(*map(CASES[name](), range(int(draws))), strict=True))
        given, inside = np.isfinite(scores).sum((0, 2)), (np.abs(scores) < 1.96).sum((0, 2))
        each = 100 * inside[given > 0] / given[given > 0]
        worst = np.median(np.nanmax(np.abs(errors), axis=(1, 2)))
        print(
            f"| {name} | {100 * inside.sum() / given.sum():.1f} | {each.min():.1f} to "
            f"{each.max():.1f} | {100 * np.isnan(scores).mean():.0f} | {100 * worst:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
