"""Invert PP and PS together, on the files of `tianiso demo`, and see what PS adds."""

import xarray as xr

import tianiso_plugin as tianiso

pp, ps = (
    xr.open_dataset(f"demo/{name}.sgy", engine="tianiso_segy").sel(iline=[103])
    for name in ("gathers", "ps")
)
well = xr.open_dataset("demo/thomsen/well.las", engine="tianiso_las")
well = well.tianiso.two_way_time(tianiso.read_checkshots("demo/checkshots.csv"))
tie = tianiso.read_tie("demo/tie")

window = {"time": slice(0.8, 1.35)}
alone = pp.tianiso.avo(well, at=(103, 205), tie=tie).sel(window)
joint = pp.tianiso.avo(well, ps=ps, at=(103, 205), tie=tie).sel(window).compute()

print(f"SD of dvs from PP: {alone['dvs_sd'].mean().compute():.4f}")
print(f"SD of dvs from PP + PS: {joint['dvs_sd'].mean():.4f}")
for place, xline in (("well", 205), ("crest", 226)):
    print(
        f"Least interval Vp/Vs at the {place}: {joint['vpvs_interval'].sel(xline=xline).min():.2f}"
    )
