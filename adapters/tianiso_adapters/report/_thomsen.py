"""The report of `tianiso thomsen`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tianiso_plugin.operators._thomsen_well import MEANINGS, Source
from tianiso_plugin.physics._stiffness import MODULI, THOMSEN

from ._page import Section
from ._plots import BLUE, GREY, RED, band, panels, png, symbol

_FORMS = {
    "proportional": "ε = {:.2f} γ and δ = {:.2f} γ",
    "annie": "ANNIE: c13 = c12 = c33 − 2 c44, so that δ = 0",
    "modified-annie": "modified ANNIE: c13 = {:.3f} c33 − 2 c44 and c12 = {:.3f} c13 in shale",
}


def thomsen_sections(well: xr.Dataset, figures: Mapping[str, Any]) -> list[Section]:
    found = []
    if "sources" in figures:
        found.append(_logs(well, figures))
        if "c33" in well:
            text = "c33 and c44 come from the logs. The bands are two standard deviations."
            found.append(Section("Stiffnesses", text, pictures=[_stiffnesses(well)]))
    if "backus_window_m" in figures:
        found.append(_backus(well, figures))
    return found


def _finish(figure: Figure, curve: xr.DataArray) -> str:
    """The picture, over the depths at which `curve` has values."""
    md = curve.dropna("md")["md"].values
    for panel in figure.axes:
        panel.grid(alpha=0.3)
        if panel.get_legend_handles_labels()[0]:
            panel.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, fontsize=8)
    margin = 0.01 * np.ptp(md) or 1
    figure.axes[0].set(ylabel="Measured depth (m)", ylim=(md[-1] + margin, md[0] - margin))
    return png(figure)


def plot_sources(axes: Axes, well: xr.Dataset) -> Axes:
    """The source of each depth: blue if it rests on a measurement there, and red if not."""
    source = well["thomsen_source"].values
    colours = np.select([source == Source.NONE, source <= Source.TUBE_WAVE], [GREY, BLUE], RED)
    axes.scatter(source, well["md"].values, c=colours, marker="_", s=120, lw=0.8)
    axes.set(xticks=list(Source), xlim=(-0.7, len(Source) - 0.3), xlabel="TH_SOURCE")
    return axes


def _logs(well: xr.Dataset, figures: Mapping[str, Any]) -> Section:
    figure, axes = panels(5, 8, sharey=True, width_ratios=[2, 3, 3, 3, 2])
    md = well["md"].values
    if "shale_volume_used" in well:
        axes[0].plot(well["shale_volume_used"], md, color=GREY, lw=0.6)
    axes[0].set(xlabel="Shale volume", xlim=(-0.03, 1.03))
    for panel, name in zip(axes[1:], THOMSEN, strict=False):
        band(panel, md, well[name].values, well[f"{name}_sd"].values, f"{symbol(name)} ± 2 SD")
        panel.set_xlabel(f"Thomsen's {symbol(name)}")
    plot_sources(axes[4], well)

    table = [("TH_SOURCE", "Meaning", "Depths", *(f"Median {symbol(n)} ± SD" for n in THOMSEN))]
    for code, count in zip(Source, figures["sources"].values(), strict=True):
        if count:
            here = well.isel(md=well["thomsen_source"].values == code)
            medians = (
                f"{here[n].median():.3f} ± {here[f'{n}_sd'].median():.3f}" if code else ""
                for n in THOMSEN
            )
            table.append((str(code.value), MEANINGS[code], str(count), *medians))
    title = f"Thomsen logs of well {figures['well_name'] or '(not named)'}"
    return Section(title, _account(well, figures), table, [_finish(figure, well["epsilon"])])


def _account(well: xr.Dataset, figures: Mapping[str, Any]) -> str:
    form = _FORMS[figures["closure"]].format(*figures["closure_coefficients"])
    said = [f"Where they are not measured, ε and δ follow from γ by {form}."]
    if figures["closure"] != "annie":
        count = figures["calibration_rocks"]
        rocks = f"{count} of the rocks given" if count else "the shales of Thomsen (1986)"
        said.append(f"That is fitted on {rocks}.")
    if np.any(well["thomsen_source"] >= Source.SHALE_VOLUME_FITTED):
        said.append(
            f"Where γ is not measured, it is the shale volume times {figures['shale_gamma']:.3f} "
            f"± {figures['shale_gamma_sd']:.3f}."
        )
    if np.isnan(figures["greatest_inclination_deg"]):
        said.append("Nothing gives the well's path, and it is taken as vertical.")
    if "TH_GAMMA" in well:
        said.append(
            "The input's TH_GAMMA is kept in well.las. The curves here are those with the most "
            "_TI after their names, which are the ones that tianiso reads."
        )
    return " ".join(said)


def _stiffnesses(well: xr.Dataset) -> str:
    figure, axes = panels(len(MODULI), 7, sharey=True)
    for panel, name in zip(axes, MODULI, strict=True):
        band(panel, well["md"].values, well[name].values / 1e9, well[f"{name}_sd"].values / 1e9)
        panel.set_xlabel(f"{name} (GPa)")
    return _finish(figure, well["c33"])


def plot_backus(axes: Axes, well: xr.Dataset, name: str) -> Axes:
    """A log and its Backus average; for one of Thomsen's parameters, the share of layering too."""
    md = well["md"].values
    if name in well:
        axes.plot(well[name], md, color=GREY, lw=0.4, alpha=0.5, label="Log")
    if f"{name}_backus" in well:
        axes.plot(well[f"{name}_backus"], md, color=BLUE, lw=1.1, label="Backus average")
    if name in THOMSEN:
        axes.plot(well[f"{name}_layering"], md, color=RED, lw=0.9, label="Layering alone")
    axes.set_xlabel(f"Thomsen's {symbol(name)}" if name in THOMSEN else f"{symbol(name)} (m/s)")
    return axes


def _backus(well: xr.Dataset, figures: Mapping[str, Any]) -> Section:
    figure, axes = panels(5, 8, sharey=True)
    for panel, name in zip(axes, ("vp", "vs", *THOMSEN), strict=True):
        plot_backus(panel, well, name)
    text = f"The window is {figures['backus_window_m']:.3g} m of vertical depth"
    if frequency := figures["backus_frequency_hz"]:
        text += f", a third of the shortest S wavelength at {frequency:g} Hz"
    text += ". Beds thinner than the sonic tool resolves count as the rock's own anisotropy."
    parts = {"backus": "Whole", "layering": "Layering", "intrinsic": "The rock's own"}
    table = [["Median", *map(symbol, THOMSEN)]] + [
        [title, *(f"{figures[f'median_{name}_{part}']:z.3f}" for name in THOMSEN)]
        for part, title in parts.items()
        if f"median_epsilon_{part}" in figures
    ]
    return Section("Backus average", text, table, [_finish(figure, well["vp_backus"])])
