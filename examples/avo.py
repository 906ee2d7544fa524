"""Invert gathers with a well, and write Δσ/σ with its error bars.

    python examples/avo.py [GATHERS.sgy WELL.las CHECKSHOTS INLINE CROSSLINE]

With no arguments it takes the files of `tianiso demo`.
"""

import sys

import xarray as xr

import tianiso_plugin as tianiso

DEMO = ["demo/gathers.sgy", "demo/thomsen/well.las", "demo/checkshots.csv", "103", "205"]
seismic, logs, checkshots, *position = sys.argv[1:] or DEMO

gathers = xr.open_dataset(seismic, engine="tianiso_segy", chunks={})
well = xr.open_dataset(logs, engine="tianiso_las")
well = well.tianiso.two_way_time(tianiso.read_checkshots(checkshots))

result = gathers.tianiso.avo(well, at=[int(line) for line in position], angles_deg=(5, 35))
result[["dpoisson", "dpoisson_sd"]].tianiso.to_segy("avo-example", overwrite=True)

checked = well.tianiso.avo_at_well(result)
for name in ("dpoisson", "dlambda", "dkappa"):
    match = checked[f"{name}_seismic"].attrs["correlation"]
    print(f"{name} comes from {result[name].attrs['comes_from']}; at the well, r = {match:.2f}")
