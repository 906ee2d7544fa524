"""`tianiso thomsen`."""

from types import SimpleNamespace as Flags
from typing import Any

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin._errors import warn
from tianiso_plugin.operators._thomsen_well import Note, Source
from tianiso_plugin.physics._stiffness import THOMSEN

from ._inputs import given, optional, read, split
from ._results import results

_USUAL_FREQUENCY_HZ = 30.0


def run(flags: Flags) -> None:
    with results(flags, f"Anisotropy of {flags.well.name}", ["well.las"]) as made:
        well, deviation = read("logs", flags.well, flags), optional("deviation", flags)
        made.figures |= {"well_name": well.attrs["well_name"], "samples": well.sizes["md"]}
        if not flags.backus_only:
            well = _estimate(well, deviation, flags)
            made.figures |= _sources(well)
        elif flags.stiffness or flags.gr_limits_api:
            raise InputError("--backus-only takes no --stiffness and no --gr-limits-api.")

        if flags.backus_only or "c33" in well:
            window = given(flags, "frequency_hz", "window_m")
            window = window or {"frequency_hz": _USUAL_FREQUENCY_HZ}
            well = tianiso.backus(well, deviation=deviation, **window)
            made.figures["backus_frequency_hz"] = window.get("frequency_hz")
            made.figures["backus_window_m"] = well["backus_coverage"].attrs["window_m"]
        else:
            warn(f"{flags.well.name} has no density log, so there is no Backus average.")
        well.tianiso.to_las(made.folder / "well.las")

        parts = ("", "_sd", "_backus", "_layering", "_intrinsic")
        names = [name + part for part in parts for name in THOMSEN if name + part in well]
        made.figures |= {f"median_{name}": float(well[name].median()) for name in names}
        if not flags.no_report:
            from ..report._thomsen import thomsen_sections

            made.sections += thomsen_sections(well, made.figures)


def _estimate(well: xr.Dataset, deviation: xr.Dataset | None, flags: Flags) -> xr.Dataset:
    options = given(flags, "closure")
    if flags.gr_limits_api is not None:
        limits = split(flags.gr_limits_api, ":", float, "--gr-limits-api", "25:120")
        options["gr_limits_api"] = tuple(limits)
    tables = [read("stiffness", path, flags) for path in flags.stiffness or []]
    return tianiso.thomsen_logs(well, *tables, deviation=deviation, **options)


def _sources(well: xr.Dataset) -> dict[str, Any]:
    source, flag = well["thomsen_source"], well["thomsen_flag"].values
    skipped = ("units", "long_name", "flag_values", "flag_meanings")
    return {key: value for key, value in source.attrs.items() if key not in skipped} | {
        "sources": {code.name.lower(): int(np.sum(source.values == code)) for code in Source},
        "stabilised_samples": np.count_nonzero(flag & Note.STABILISED),
        "deviated_samples": np.count_nonzero(flag & Note.DEVIATED),
    }
