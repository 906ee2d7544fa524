"""Thomsen logs of a modelled well with a gap in its c66, and their Backus average."""

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin.physics import Stiffness, backus_average

# A sand and a shale, in beds of 2 m.
rocks = Stiffness.from_thomsen(
    [3800, 2800], [2300, 1300], [2350, 2450], epsilon=[0, 0.2], delta=[0, 0.08], gamma=[0, 0.25]
)
md = np.arange(2000.125, 2100, 0.25)
is_shale = (md // 2 % 2).astype(int)
truth = rocks[is_shale]

# The tube wave gives c66, except in a washout.
c66 = np.where((md > 2040) & (md < 2060), np.nan, truth.c66)
curves = {"vp": truth.vp, "vs": truth.vs, "rho": truth.rho, "gr": 25 + 95 * is_shale}
curves |= {"c66": c66, "c66_sd": 0.05 * c66}
well = xr.Dataset({name: ("md", values) for name, values in curves.items()}, {"md": md})

# Three plugs of the shale, as `read_stiffness` gives them.
plugs = {"epsilon": [0.15, 0.21, 0.24], "delta": [0.05, 0.1, 0.09], "gamma": [0.2, 0.24, 0.31]}
core = xr.Dataset({name: ("row", values) for name, values in plugs.items()})

logs = tianiso.thomsen_logs(well, core, gr_limits_api=(25, 120))
shown = ["epsilon", "epsilon_sd", "delta", "delta_sd", "gamma", "thomsen_source"]
print(logs[shown].sel(md=[2001, 2003, 2051], method="nearest").to_dataframe().round(3))

seen = tianiso.backus(logs, window_m=12).sel(md=2050, method="nearest")
print(
    f"At seismic scale ε = {seen.epsilon_backus:.3f}: {seen.epsilon_layering:.3f} from layering, "
    f"and {seen.epsilon_intrinsic:.3f} from the shale itself. "
    f"The true stack has {backus_average(rocks, [1, 1]).epsilon:.3f}."
)
