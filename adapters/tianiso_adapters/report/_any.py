"""The report of `tianiso run`, which knows nothing of the operator."""

import xarray as xr

from tianiso_plugin._vocabulary import GATHER_DIMS
from tianiso_plugin.operators._gathers import position_dims

from ..segy._write import seismic_variables
from ._page import Section
from ._plots import line_through, sections, tracks


def any_sections(result: xr.Dataset) -> list[Section]:
    pictures = []
    if "md" in result.dims:
        # The curves of the input file have upper-case names.
        names = [
            str(name)
            for name, curve in result.data_vars.items()
            if not str(name).isupper() and curve.dims == ("md",) and curve.dtype.kind in "iuf"
        ]
        for k in range(0, len(names), 6):
            pictures += tracks(result, [[name] for name in names[k : k + 6]])
    elif names := seismic_variables(result):
        dims = position_dims(result)
        middle = {dim: int(result[dim][result.sizes[dim] // 2]) for dim in dims}
        nearest = {dim: 0 for dim in GATHER_DIMS if dim in result.dims}
        line = (
            line_through(result[names].isel(nearest), middle)
            .transpose(*dims, ..., missing_dims="ignore")
            .compute()
        )
        pictures = [sections(line, names[k : k + 4]) for k in range(0, len(names), 4)]
    table = [("Variable", "Meaning", "Unit")] + [
        (str(name), str(v.attrs.get("long_name", "")), str(v.attrs.get("units", "")))
        for name, v in result.data_vars.items()
    ]
    return [Section("Result", result.attrs["history"], table, pictures)]
