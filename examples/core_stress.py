"""Fit the crack model to noisy speeds of a modelled shale, and carry it down a well."""

import numpy as np
import xarray as xr

import tianiso_plugin  # noqa: F401
from tianiso_plugin.physics import CrackedRock, Stiffness, phase_velocity

closed = Stiffness.from_thomsen(3400, 1900, 2480, epsilon=0.21, delta=0.04, gamma=0.25)
shale = CrackedRock(closed, snbt=7e-12, b=0.6, eta=8, pc=20e6)

stress = np.array([2, 5, 10, 15, 20, 30, 40, 55, 70]) * 1e6
core = xr.Dataset({"effective_stress": ("row", stress), "rho": 2480.0})
random = np.random.default_rng(1)
for name, angle, mode, error in [
    ("vp0", 0, "qP", 0.005),
    ("vp45", 45, "qP", 0.005),
    ("vp90", 90, "qP", 0.005),
    ("vs0", 0, "SH", 0.01),
    ("vsh90", 90, "SH", 0.01),
]:
    speed = phase_velocity(shale.at(stress), angle, mode)
    core[name] = ("row", random.normal(speed, error * speed))
    core[f"{name}_sd"] = ("row", error * speed)

model = core.tianiso.stress_model(seed=1)
print(f"Misfit {model.rms_misfit:.2%} rms, converged: {model.converged}")

md = np.arange(500.0, 4000, 1000)
well = xr.Dataset({"effective_stress": ("md", 12e3 * md)}, {"md": md})
well = well.tianiso.apply_stress_model(model)
well["true_delta"] = ("md", shale.at(well["effective_stress"]).delta)
print(well[["delta", "delta_sd", "true_delta"]].to_dataframe().round(3))
