"""`tianiso logs`."""

from types import SimpleNamespace as Flags
from typing import Any

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso

from ._inputs import optional, well_in_time
from ._results import results


def run(flags: Flags) -> None:
    with results(flags, f"Logs of {flags.well.name}", ["well.las"]) as made:
        tops, timed = optional("tops", flags), well_in_time(flags)
        well = tianiso.elastic_logs(timed)
        well = tianiso.average_vpvs(well, tops, window_m=flags.window_m)
        well = tianiso.log_contrasts(well)
        well = tianiso.trend_dpoisson(
            well, slope=flags.trend_slope, intercept_m_s=flags.trend_intercept_m_s
        )
        well.tianiso.to_las(made.folder / "well.las")

        read = {name: v.attrs for name, v in timed.data_vars.items() if "las_source" in v.attrs}
        made.figures |= {
            "well_name": well.attrs["well_name"],
            "samples": well.sizes["md"],
            "trend": [flags.trend_slope, flags.trend_intercept_m_s],
            "md_m": well["md"].values[[0, -1]],
            "read_from": {name: about["las_source"] for name, about in read.items()},
            "missing_logs": [name for name in ("vp", "vs", "rho") if name not in read],
            "impossible_samples": well.attrs["impossible_samples"],
            "out_of_range_samples": {n: about["out_of_range_samples"] for n, about in read.items()},
        }
        if tops is not None and "vpvs_average" in well:
            made.figures["zones"] = zones(well, tops)
        if not flags.no_report:
            from ..report._logs import log_sections

            made.sections += log_sections(well, made.figures)


def zones(well: xr.Dataset, tops: xr.Dataset) -> list[dict[str, Any]]:
    """The average Vp/Vs below each top, and its bounds."""
    found, edges = [], np.r_[tops["md"].values, np.inf]
    for name, top, base in zip(tops["top"].values, edges, edges[1:], strict=False):
        inside = (well["md"] >= top) & (well["md"] < base)
        keys = ("vpvs_average", "vpvs_least", "vpvs_greatest")
        found.append(
            {"top": name, "md_m": top} | {k: float(well[k].where(inside).max()) for k in keys}
        )
    return found
