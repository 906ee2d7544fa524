"""The report of `tianiso logs`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ._page import Section
from ._plots import GREY, RED, panels, png, tracks


def log_sections(well: xr.Dataset, figures: Mapping[str, Any]) -> list[Section]:
    read = [("Log", "Curve", "Samples out of range")] + [
        (name, curve, str(figures["out_of_range_samples"][name]))
        for name, curve in figures["read_from"].items()
    ]
    found = [
        Section(
            f"Well {figures['well_name']}",
            f"Of {figures['samples']} samples, {figures['impossible_samples']} have a Vp/Vs that "
            "no rock has, and are null in the new curves. The input's own curves are unchanged.",
            read,
            tracks(
                well,
                [("gr",), ("vp", "vs"), ("rho",), ("vpvs", "vpvs_average"), ("poisson",),
                 ("twt", "twt_relative")],
            ),
        ),
        Section(
            "Moduli and impedances",
            pictures=tracks(
                well,
                [("bulk_modulus", "shear_modulus"), ("lame_lambda",), ("young_modulus",),
                 ("p_impedance", "s_impedance")],
            ),
        ),
        Section(
            "Contrasts",
            "Each is the difference over the mean, from one sample to the next one down.",
            pictures=tracks(
                well,
                [("dvp",), ("dvs",), ("drho",), ("dpoisson", "dpoisson_trend"), ("dlambda",),
                 ("dkappa",)],
            ),
        ),
    ]  # fmt: skip
    if "vpvs" in well:
        text = "Δσ/σ on the trend holds only for the rocks that lie along this line."
        found.append(Section("Vp against Vs", text, pictures=[_trend(well, *figures["trend"])]))
    return [section for section in found if section.pictures or section.table] + zone_sections(
        figures
    )


def zone_sections(figures: Mapping[str, Any]) -> list[Section]:
    forms = ("{top}", "{md_m:.1f}", "{vpvs_average:.3f}", "{vpvs_least:.3f}", "{vpvs_greatest:.3f}")
    rows = [[form.format(**zone) for form in forms] for zone in figures.get("zones", [])]
    head = ["Top", "Measured depth (m)", "Average Vp/Vs to the next top", "Least", "Greatest"]
    return [Section("Zones", table=[head, *rows])] if rows else []


def _trend(well: xr.Dataset, slope: float, intercept: float) -> str:
    figure, (panel,) = panels(1, 4.5)
    vp, vs = well["vp"].values, well["vs"].values
    ends = np.array([np.nanmin(vs), np.nanmax(vs)])
    panel.plot(vs, vp, ".", color=GREY, ms=2, alpha=0.4)
    panel.plot(ends, slope * ends + intercept, RED, label=f"Vp = {slope:g} Vs + {intercept:g} m/s")
    panel.set(xlabel="Vs (m/s)", ylabel="Vp (m/s)")
    panel.legend()
    return png(figure)
