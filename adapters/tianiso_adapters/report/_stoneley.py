"""The report of `tianiso stoneley`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from tianiso_plugin import stoneley_fit
from tianiso_plugin.operators._stoneley_well import REASONS, Flag
from tianiso_plugin.operators._waveforms import Records

from .._units import INCH
from . import _stoneley_plots as plots
from ._page import Section
from ._plots import BLUE, GREY, panels, png

_CAUSES = {
    "posterior": "Picks and prior (the posterior)",
    "vp": "P-wave log",
    "vs": "Shear log",
    "rho": "Density log",
    "radius": "Hole radius",
    "fluid_velocity": "Fluid speed",
    "fluid_density": "Fluid density",
    "frequency": "Frequency of the slowness curve",
    "tool_scale": "Tool's scale factor",
    "calibration": "Calibration in the isotropic interval",
    "smoothing": "Smoothed less raw",
}


def stoneley_sections(
    result: xr.Dataset,
    waveforms: Sequence[xr.Dataset],
    figures: Mapping[str, Any],
    shown_m: Sequence[float],
) -> list[Section]:
    counts = [("C66_FLAG", "Meaning", "Depths")] + [
        (str(code.value), REASONS[code], str(count))
        for code, count in zip(Flag, figures["flags"].values(), strict=True)
        if count
    ]
    text = "No depth is solved."
    if "median_gamma" in figures:
        text = (
            f"Over the solved depths the median c66 is {figures['median_c66_gpa']:.2f} GPa, and "
            f"the median γ is {figures['median_gamma']:.3f}, with an SD of "
            f"{figures['median_gamma_sd']:.3f}."
        )
    found = [
        Section(
            f"Logs of well {figures['well_name'] or '(not named)'}", text, counts, [_tracks(result)]
        )
    ]
    found.append(_fluid(result, figures))
    if shares := figures.get("median_c66_error_percent"):
        rows = [
            (_CAUSES.get(cause, f"Assumed {cause}"), f"{share:.1f}")
            for cause, share in sorted(shares.items(), key=lambda item: -item[1])
        ]
        text = (
            "C66_SD is the root of the summed squares of these. Those of the fluid, tool and "
            "calibration are the same at every depth, and do not average out."
        )
        found.append(Section("Errors", text, [("Cause", "Median SD of c66 (%)"), *rows]))
    sources = [Records.of(records) for records in waveforms]
    return found + [_depth(result, sources, row) for row in _rows(result, shown_m)]


def _tracks(result: xr.Dataset) -> str:
    figure, axes = panels(6, 8.5, sharey=True, width_ratios=[2, 3, 4, 3, 2.2, 2.8])
    md = result["md"].values
    axes[0].plot(2 * result["assumed"].sel(quantity="radius") / INCH, md, color=GREY, lw=0.7)
    axes[0].set_xlabel("Hole (in)")
    axes[4].plot(result["shear_anisotropy"], md, ".-", color=BLUE, lw=0.8, ms=1.5)
    axes[4].set_xlabel("S anisotropy (%)")
    drawn = (plots.plot_speeds, plots.plot_moduli, plots.plot_gamma)
    for plot, panel in zip(drawn, axes[1:], strict=False):
        plot(panel, result).legend(
            loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, fontsize=8, markerscale=2
        )
    plots.plot_flags(axes[5], result)
    for panel in axes:
        panel.grid(alpha=0.3)
    logged = md[~np.isin(result["c66_flag"], (Flag.NO_DATA, Flag.MISSING_LOG))]
    top, base = (logged if logged.size > 1 else md)[[0, -1]]
    margin = 0.02 * (base - top)
    axes[0].set(ylabel="Measured depth (m)", ylim=(base + margin, top - margin))
    return png(figure)


def _fluid(result: xr.Dataset, figures: Mapping[str, Any]) -> Section:
    speed = f"{figures['fluid_velocity_m_s']:.0f} ± {figures['fluid_velocity_sd_m_s']:.0f} m/s"
    table = [
        ("Quantity", "Value"),
        ("Fluid speed", f"{speed} ({figures['fluid_velocity_from']})"),
        ("Fluid density", f"{figures['fluid_density_kg_m3']:g} kg/m³"),
        ("Tool radius", f"{figures['tool_radius_m']:g} m"),
        ("Factor on the wavenumbers", f"{figures['tool_scale']:.4f}"),
    ]
    if "isotropic_depths_used" in figures:
        table.append(("Isotropic depths that agree", str(figures["isotropic_depths_used"])))
    if "leaky_fluid_velocity" not in result:
        return Section("Fluid and tool", table=table)
    figure, (panel,) = panels(1, 3)
    plots.plot_leaky_picks(panel, result)
    text = (
        f"The leaky P modes give the fluid a 1/Q of {figures['fluid_inverse_q']:.4f}. A lossy "
        "fluid is slower at the tube wave's frequencies than at theirs, which is allowed for."
    )
    return Section("Fluid and tool", text, table, [png(figure)])


def _rows(result: xr.Dataset, shown_m: Sequence[float]) -> list[int]:
    """The depths that were asked for, or else three that are spread over the solved ones."""
    if len(shown_m):
        return [int(np.abs(result["md"].values - depth).argmin()) for depth in shown_m]
    flag = result["c66_flag"].values
    rows = np.flatnonzero(flag == Flag.SOLVED)
    rows = rows if rows.size else np.flatnonzero(flag != Flag.NO_DATA)
    return np.unique(rows[rows.size * np.array([1, 3, 5]) // 6]).tolist() if rows.size else []


def _depth(result: xr.Dataset, sources: Sequence[Records], row: int) -> Section:
    here = result.isel(md=row)
    flag, md = Flag(int(here["c66_flag"])), float(here["md"])
    nearest = ((source, source.nearest(result["md"].values)[row]) for source in sources)
    records = [source.amplitude.isel(md=k) for source, k in nearest if k >= 0][:1]
    drawn = (plots.plot_dispersion, plots.plot_sensitivities, plots.plot_cost)
    title, text = f"At {md:.2f} m", f"Refused: {REASONS[flag]}."
    if flag and not records:
        return Section(title, text)
    figure, axes = panels(len(records) + (0 if flag else len(drawn)), 3.4)
    for record in records:
        plots.plot_record(axes.pop(0), record)
    if not flag:
        fit = stoneley_fit(result, md_m=md)
        for plot, panel in zip(drawn, axes, strict=True):
            plot(panel, fit)
        raw, posterior, total = (
            float(here[f"c66_{n}"]) / 1e9 for n in ("raw", "posterior_sd", "sd")
        )
        text = (
            f"The raw c66 is {raw:.2f} GPa, from {int(fit['pick_used'].sum())} pick(s). Its "
            f"posterior SD is {posterior:.2f} GPa, and its total SD {total:.2f} GPa."
        )
    return Section(title, text, pictures=[png(figure)])
