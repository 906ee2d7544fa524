"""The report of a crack model that was fitted to core."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tianiso_plugin import apply_stress_model
from tianiso_plugin.inversion._measurements import COMPLIANCES
from tianiso_plugin.inversion._stress_unknowns import PARAMETERS, SHAPE, flattened
from tianiso_plugin.physics._constraints import RULES
from tianiso_plugin.physics._stiffness import MODULI, THOMSEN

from ._core import shown
from ._page import Section
from ._plots import BLUE, GREY, RED, panels, png

_GREEN = "#2a7f4f"
_STRESS = shown("effective_stress")[1]


def stress_sections(
    rows: xr.Dataset,
    model: xr.Dataset,
    misfit: xr.Dataset,
    search: xr.Dataset | None,
    figures: Mapping[str, Any],
) -> list[Section]:
    least, most = model.attrs["effective_stress_range"]
    grid = xr.Dataset({"effective_stress": ("level", np.linspace(least, most, 50))})
    curves = apply_stress_model(grid, model, interval=0.95, compliances=True)
    subsets = {} if search is None else _subset_ranges(grid, search)
    text = (
        "Points are each row inverted by itself, with two standard deviations. The band holds the "
        "model's curve with 95 % probability; it does not include the scatter of a measurement."
    )
    if rows.attrs["assumed_errors"]:
        text += " Where the table has no error bars, those of a usual laboratory are drawn."
    found = [
        Section(title, note, pictures=[_against_stress(names, rows, curves, subsets)])
        for title, note, names in (
            ("Stiffnesses", text, MODULI),
            ("Thomsen's parameters", "", THOMSEN),
            ("Compliances", "", COMPLIANCES),
        )
        if set(names) - set(model.attrs["unmeasured"])
    ]
    found += [_misfit_section(misfit, figures), _parameter_section(model, search)]
    return found if search is None else [*found, _search_section(search)]


def _subset_ranges(grid: xr.Dataset, search: xr.Dataset) -> dict[tuple[str, str], xr.Dataset]:
    """The curves of each subset that has a model, by its label and its colour."""
    kinds = {"best": ("of lowest χ²", RED), "within": (f"within {search.within_sd:g} sd", _GREEN)}
    return {
        (f"Range of the {count} trials {text}", colour): apply_stress_model(
            grid, search.isel(draw=search[name].values), interval=1, compliances=True
        )
        for name, (text, colour) in kinds.items()
        if (count := int(search[name].sum()))
    }


def _grid(count: int) -> tuple[Figure, list[Axes]]:
    """Panels in threes. Their margins are fixed, since a layout engine would draw each twice."""
    down = -(-count // 3)
    figure = Figure(figsize=(11, height := 2.9 * down + 0.6))
    margins = {"left": 0.07, "right": 0.99, "bottom": 0.55 / height, "top": 1 - 0.65 / height}
    grid = figure.add_gridspec(down, 3, wspace=0.27, hspace=0.27, **margins)
    return figure, [figure.add_subplot(grid[k]) for k in range(count)]


def _legend(figure: Figure) -> str:
    """The picture, with one legend for all of its panels."""
    entries = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="upper center", ncols=3, frameon=False)
    return png(figure)


def _against_stress(
    names: Sequence[str],
    rows: xr.Dataset,
    curves: xr.Dataset,
    subsets: Mapping[tuple[str, str], xr.Dataset],
) -> str:
    names = [name for name in names if curves[name].notnull().any()]
    figure, axes = _grid(len(names))
    for panel, name in zip(axes, names, strict=True):
        plot_against_stress(panel, curves, name, rows)
        for (text, colour), subset in subsets.items():
            for end in ("_low", "_high"):
                values = subset[name + end].values / shown(name)[0]
                panel.plot(
                    subset["effective_stress"] / 1e6, values, "--", c=colour, lw=0.8, label=text
                )
    return _legend(figure)


def plot_against_stress(
    axes: Axes, curves: xr.Dataset, name: str, rows: xr.Dataset | None = None
) -> Axes:
    """A result of `apply_stress_model` with its interval, and the `rows` of `core_stiffness`."""
    (size, label), stress = shown(name), curves["effective_stress"].values / 1e6
    if f"{name}_low" in curves:
        ends = (curves[name + end].values / size for end in ("_low", "_high"))
        axes.fill_between(stress, *ends, color=BLUE, alpha=0.25, lw=0, label="Interval")
    axes.plot(stress, curves[name].values / size, color=BLUE, label="Best fit")
    if rows is not None:
        values, sd = rows[name].values / size, rows[f"{name}_sd"].values / size
        measured = rows["effective_stress"].values / 1e6
        axes.errorbar(measured, values, 2 * sd, fmt="ko", ms=3, lw=0.8, label="Measured")
    axes.set(xlabel=_STRESS, ylabel=label)
    return axes


def _misfit_section(misfit: xr.Dataset, figures: Mapping[str, Any]) -> Section:
    table = [("Measurement", "RMS misfit", "In standard deviations", "Factor on its errors")]
    for name, found in figures["misfit_by_component"].items():
        size = (
            f"{found['relative_misfit']:.3f}"
            if name in THOMSEN
            else f"{found['relative_misfit']:.2%}"
        )
        scale = figures["error_scales"][name]
        table.append((name, size, f"{found['scaled_misfit']:.2f}", f"{scale:.2f}"))
    figure, (panel,) = panels(1, 3.6)
    ordered = misfit.sortby("effective_stress")
    for name, residual in zip(
        ordered["measurement"].values, ordered["scaled_misfit"].values.T, strict=True
    ):
        known = np.isfinite(residual)
        stress = ordered["effective_stress"].values[known] / 1e6
        panel.plot(stress, residual[known], "o-", ms=4, lw=0.7, label=str(name))
    panel.axhspan(-2, 2, color=GREY, alpha=0.12, lw=0)
    panel.set(xlabel=_STRESS, ylabel="Model less measured (sd)")
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    text = (
        f"The misfit is {figures['rms_misfit']:.2%} rms. With errors as given or assumed, χ² is "
        f"{figures['chi2']:.1f} for {figures['degrees_of_freedom']} degrees of freedom. A trend "
        "with stress shows a fault of the model, which the intervals do not include."
    )
    return Section("Misfit by component", text, table, [png(figure)])


def _parameter_section(model: xr.Dataset, search: xr.Dataset | None) -> Section:
    about = model.attrs
    names = [name for name in PARAMETERS if name.removesuffix("_closed") not in about["unmeasured"]]
    table = [("Parameter", "Best fit", "95 % interval", "Prior", "")]
    figure, axes = _grid(len(names))
    for panel, name in zip(axes, names, strict=True):
        size, label = shown(name)
        values = model[name].values / size
        low, high = np.percentile(values[1:], [2.5, 97.5])
        prior = " to ".join(f"{end / size:.4g}" for end in about["priors"].get(name, ())) or "open"
        notes = [text for key, text in _NOTES.items() if name in about[key]]
        table.append(
            (label, f"{values[0]:.4g}", f"{low:.4g} to {high:.4g}", prior, "; ".join(notes))
        )
        _distributions(panel, name, model, search)
    state = "It has converged" if about["converged"] else "It has NOT converged"
    text = (
        f"The chain ran {about['walkers']} walkers for {about['steps']} steps from seed "
        f"{about['seed']}. {state}: its autocorrelation time is "
        f"{about['autocorrelation_steps']:.1f} steps, which gives {about['effective_samples']} "
        "independent draws. snBT, B and η trade off, so judge a fit by its curves."
    )
    return Section("Priors and posteriors", text, table, [_legend(figure)])


_NOTES = {"unresolved": "the data cannot tell it", "at_bound": "at a bound of its prior"}


def _distributions(axes: Axes, name: str, model: xr.Dataset, search: xr.Dataset | None) -> None:
    size, label = shown(name)
    draws = model[name].values[1:]
    drawn = search.attrs["ranges"][name] if search is not None else []
    ends = np.r_[np.percentile(draws, [0.5, 99.5]), drawn]
    axes.axvline(float(model[name][0]) / size, color="k", lw=1, label="Best fit")
    axes.set(xlabel=label, ylabel="Probability density", yticks=[])
    if np.ptp(ends) <= 1e-9 * abs(ends[0]):
        return
    edges = np.linspace(ends.min(), ends.max(), 41)

    def show(shares: Any, **style: Any) -> None:
        axes.stairs(shares, edges / size, **style)

    show(
        np.histogram(draws, edges)[0] / draws.size,
        fill=True,
        color=BLUE,
        alpha=0.4,
        label="Posterior",
    )
    if name in SHAPE and np.ptp(prior := flattened(name, model.attrs["priors"][name])):
        shares = np.diff(flattened(name, edges).clip(*prior)) / np.ptp(prior)
        show(shares, color=BLUE, label="Prior of the chain")
    if search is not None and np.ptp(drawn):
        shares = np.diff(edges.clip(*drawn)) / np.ptp(drawn)
        show(shares, color=GREY, ls="--", label="Prior of the Monte Carlo")
        if (best := search[name].values[search["best"].values]).size:
            shares = np.histogram(best, edges[::2])[0].repeat(2) / (2 * best.size)
            show(shares, color=RED, label="Trials of lowest χ²")


def _search_section(search: xr.Dataset) -> Section:
    about = search.attrs
    table = [("Rule", "Name", "Applied", "Trials that break it")] + [
        (
            rule.formula,
            name,
            "yes" if name in about["constraints"] else "no",
            str(about["broken"][name]),
        )
        for name, rule in RULES.items()
    ]
    text = (
        f"Of {about['trials']} perturbations of the fit, {about['rejected']} were rejected. "
        f"{int(search['within'].sum())} of the rest are within {about['within_sd']:g} standard "
        "deviations of every value. The subsets' ranges depend on how widely the trials were "
        "drawn, and are not confidence intervals."
    )
    return Section("Spikes's Monte Carlo", text, table)
