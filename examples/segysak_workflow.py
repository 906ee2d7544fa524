"""Attributes inside a SEGY-SAK workflow: it reads, cuts and writes, and tianiso inverts.

Run `tianiso demo -o demo` first, and `pip install segysak`.
"""

import lasio
import xarray as xr

import tianiso_plugin as tianiso

gathers = xr.open_dataset(
    "demo/gathers.sgy",
    engine="sgy_engine",
    dim_byte_fields={"iline": 189, "xline": 193, "offset": 37},
    extra_byte_fields={"cdp_x": 181, "cdp_y": 185},
).sel(iline=slice(102, 104))

result = gathers.tianiso.avo(
    lasio.read("demo/logs.las"),
    checkshots=tianiso.read_checkshots("demo/checkshots.csv"),
    at=(103, 205),
)

# Back on SEGY-SAK's axes, an attribute is one more variable beside the gathers.
attributes = result[["dlambda", "dlambda_sd"]].tianiso.to_segysak().compute()
gathers["dlambda"] = attributes["dlambda"]
weakest = gathers["dlambda"].sel(iline=103, samples=slice(1100, 1300)).min("samples")
crest, flank = weakest.sel(xline=[226, 205]).values
print(f"The contrast in lambda reaches {crest:.2f} on the crest, and {flank:.2f} on the flank.")

attributes.seisio.to_segy(
    "dlambda.sgy",
    data_var="dlambda",
    iline=189,
    xline=193,
    trace_header_map={"cdp_x": 181, "cdp_y": 185},
)
