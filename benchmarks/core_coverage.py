"""How often the 95 % intervals of the core inversions hold the truth, over draws of noise.

    python benchmarks/core_coverage.py [DRAWS] [CASE ...]

Each case takes a second or more a draw. The default is 200 draws of every case.
"""

import sys
import time
import warnings
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin.physics import CrackedRock, Stiffness, group_velocity, phase_velocity

MODULI = ("c11", "c33", "c13", "c44", "c66")
NAMES = (*MODULI, "epsilon", "delta", "gamma")
SPEEDS = {
    "vp0": (0, "qP"),
    "vp45": (45, "qP"),
    "vp90": (90, "qP"),
    "vs0": (0, "SH"),
    "vsh90": (90, "SH"),
}


def cracked(gpa, rho, snbt, b, eta, pc_mpa):
    closed = Stiffness(**dict(zip(MODULI, np.multiply(gpa, 1e9), strict=True)), rho=rho)
    return CrackedRock(closed, snbt=snbt, b=b, eta=eta, pc=pc_mpa * 1e6)


SHALE = cracked((43, 30, 11.5, 9.6, 14.2), 2490, 6e-12, 0.8, 10, 18)


@dataclass
class Case:
    rock: CrackedRock = field(default=SHALE)
    mpa: tuple = (2, 5, 8, 12, 16, 20, 25, 30, 40, 50, 60, 70)
    noise: tuple = (0.005, 0.01)
    has_error_bars: bool = True
    is_group: bool = False
    missing: float = 0.0


CASES = {
    "shale": Case(),
    "sandstone": Case(
        cracked((38, 37, 9, 15, 14.5), 2250, 6e-11, 0.5, 0.5, 9), (1, 3, 5, 10, 15, 20, 30, 40, 50)
    ),
    "mud": Case(
        cracked((11, 8, 5.5, 1.3, 2.3), 2050, 3e-11, 0.15, 20, 2), (0.2, 0.5, 1, 2, 3, 4, 6, 8)
    ),
    "gneiss": Case(
        cracked((115, 90, 27, 29, 39), 2750, 8e-12, 1.2, 3, 45),
        (10, 25, 50, 75, 100, 150, 200, 300, 400, 600),
    ),
    "short": Case(mpa=(2, 4, 6, 8, 10)),
    "noisy": Case(noise=(0.02, 0.04)),
    "tight": Case(cracked((43, 30, 11.5, 9.6, 14.2), 2490, 1e-13, 0.8, 10, 18)),
    "no-bars": Case(noise=(0.01, 0.01), has_error_bars=False),
    "group-gaps": Case(is_group=True, missing=0.25),
}


def measure(case, truth, random):
    core = xr.Dataset({"effective_stress": ("row", np.multiply(case.mpa, 1e6))})
    core["rho"] = ("row", truth.rho)
    for name, (angle, mode) in SPEEDS.items():
        is_group = case.is_group and angle == 45
        speed = (group_velocity if is_group else phase_velocity)(truth, angle, mode)
        sd, name = speed * case.noise[mode != "qP"], name + "_group" * is_group
        is_missing = random.random(speed.size) < case.missing
        core[name] = ("row", np.where(is_missing, np.nan, random.normal(speed, sd)))
        if case.has_error_bars:
            core[f"{name}_sd"] = ("row", sd)
    return core


def one_draw(case, seed):
    """Where each kind of interval holds the truth, and the state of the fit."""
    truth = case.rock.at(np.multiply(case.mpa, 1e6))
    core = measure(case, truth, np.random.default_rng(seed))
    model = tianiso.stress_model(core, seed=seed)
    curves = tianiso.apply_stress_model(core, model, interval=0.95)
    found = {}
    for name in NAMES:
        true = getattr(truth, name)
        found["interval", name] = (curves[f"{name}_low"] <= true) & (true <= curves[f"{name}_high"])
        found["1.96 sd", name] = abs(curves[name] - true) <= 1.96 * curves[f"{name}_sd"]
    if case.has_error_bars:
        rows = tianiso.core_stiffness(core)
        for name in NAMES:
            off = abs(rows[name] - getattr(truth, name)) / rows[f"{name}_sd"]
            found["each row", name] = off.dropna("row") <= 1.96
    for name in ("snbt", "b", "eta", "pc"):
        low, high = np.percentile(model[name][1:], [2.5, 97.5])
        found["parameter", name] = low <= getattr(case.rock, name) <= high
        found["unresolved", name] = name in model.attrs["unresolved"]
    found["fit", "converged"] = model.attrs["converged"]
    found["fit", "false trend"] = bool(model.attrs["trending"])
    found["fit", "false blunder"] = bool(model.attrs["outliers"])
    return found


def main(draws=200, *names):
    warnings.simplefilter("ignore", tianiso.InputWarning)
    for name in names or CASES:
        start = time.process_time()
        results = [one_draw(CASES[name], seed) for seed in range(int(draws))]
        seconds = (time.process_time() - start) / len(results)
        print(f"{name}: per cent of {len(results)} draws, at {seconds:.1f} s of CPU each")
        lines = {}
        for kind, quantity in results[0]:
            share = np.concatenate([np.ravel(found[kind, quantity]) for found in results]).mean()
            lines.setdefault(kind, []).append(f"{quantity} {100 * share:5.1f}")
        for kind, cells in lines.items():
            print(f"  {kind:10}  {'  '.join(cells)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
