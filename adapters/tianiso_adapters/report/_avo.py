"""The report of `tianiso avo`. It reads one line of the survey, and not the whole volume."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from tianiso_plugin import avo_at_well, avo_fit
from tianiso_plugin._arrays import rms
from tianiso_plugin._vocabulary import VTI_CONTRASTS
from tianiso_plugin.inversion._well import POOR_MATCH
from tianiso_plugin.operators._avo_checks import along_well
from tianiso_plugin.operators._gathers import gather_dim, position_dims

from ._page import Section
from ._plots import (
    BLUE,
    GREY,
    RED,
    band,
    clip,
    image,
    line_through,
    middle_gather,
    panels,
    png,
    sections,
    symbol,
)
from ._vpvs import registration_section

_MAIN = ("dpoisson", "dlambda", "dkappa")
_AT_WELL = (*_MAIN, "dvp", "dvs", "drho")
_MARGIN_S = 0.06


def avo_sections(
    gathers: xr.Dataset,
    ps: xr.Dataset | None,
    result: xr.Dataset,
    isotropic: xr.Dataset | None,
    well: xr.Dataset | None,
    figures: Mapping[str, Any],
) -> list[Section]:
    """`isotropic` is what `result` would be without the well's anisotropy, if it used any."""
    dims, located = position_dims(result), "well_position" in figures
    numbers = figures["well_position"] if located else middle_gather(gathers)
    position = dict(zip(dims, numbers, strict=True))
    line = line_through(result, position).compute()
    there = line.sel({dim: position[dim] for dim in position_dims(line)})
    top, base = result.attrs["window_s"]
    window = {"time": slice(top - _MARGIN_S, base + _MARGIN_S)}
    fit = avo_fit(gathers.sel(position), there).sel(window).compute()

    place = ", ".join(f"{dim} {number}" for dim, number in position.items())
    marked = position if located else None
    groups = [
        _MAIN,
        ("dvp", "dvs", "drho", "dmu"),
        ("intercept", "gradient", "fluid_factor", "misfit"),
    ]
    shown = "There is one gather, so each is a trace, with two standard deviations shaded."
    if position_dims(line):
        groups.insert(1, tuple(f"{name}_sd" for name in _MAIN))
        shown = f"The line through {place}. Red is a fall downwards, and grey is no data."
    found = [_resolution(figures)]
    if well is not None:
        traces = along_well(result) if located else there
        found.append(_at_well(traces.sel(window), well, figures, place))
    if isotropic is not None and well is not None:
        plain = line_through(isotropic[list(_MAIN)], position).compute()
        scores = avo_at_well(well, isotropic) if located else None
        found.append(_anisotropy(line.sel(window), plain.sel(window), scores, figures, marked))
    converted = [] if ps is None else [registration_section(gathers, ps, line, position)]
    return [
        *found,
        Section("Sections", shown, pictures=[sections(line, names, marked) for names in groups]),
        *converted,
        Section(
            "A gather and its fit",
            f"The gather at {place}, as reflection coefficients. Grey samples are muted, dead or "
            "outside the range of angles. Events that curve, or any pattern in the residual, mean "
            "that the gathers need conditioning.",
            pictures=[_gather(fit)],
        ),
        Section(
            "Intercept against gradient",
            "Brine sands and shales lie along one trend through the origin. The top of a gas sand "
            "falls below it, and its base above.",
            pictures=[_crossplot(line.sel(window))],
        ),
        _calibration(figures, well is not None),
    ]


def _resolution(figures: Mapping[str, Any]) -> Section:
    def show(key: str, name: str, form: str) -> str:
        value = figures.get(key, {}).get(name, np.nan)
        return format(value, form) if np.isfinite(value) else "–"

    table = [["Attribute", "File", "Comes from", "Variance removed", "Without the trends"]]
    if compared := bool(figures.get("correlation")):
        table[0] += ["Correlation with logs", "Logs within 2 SD"]
    for name in (*_MAIN, *(name for name in figures["comes_from"] if name not in _MAIN)):
        row = [symbol(name), name, figures["comes_from"][name]]
        row += [show(key, name, ".0%") for key in ("resolution", "resolution_without_trends")]
        if compared:
            row += [show("correlation", name, ".2f"), show("within_two_sd", name, ".0%")]
        table.append(row)

    def listed(key: str, wanted: Any) -> str:
        return ", ".join(symbol(n) for n, v in figures.get(key, {}).items() if wanted(v)) or "none"

    text = (
        f"Resolved by the data: {listed('comes_from', lambda v: v == 'the data')}. "
        f"Mostly from the prior: {listed('comes_from', lambda v: v == 'mostly the prior')}. "
    )
    if compared:
        text += f"A poor match to the logs: {listed('correlation', lambda v: v < POOR_MATCH)}. "
    text += (
        "The table gives the share of each attribute's prior variance that the gathers remove, "
        "with and without the prior's correlations between Vp, Vs and density. What rests on those "
        "trends is wrong where the rock departs from them, as a gas sand can."
    )
    return Section("What the data resolve", text, table)


def _at_well(
    there: xr.Dataset, well: xr.Dataset, figures: Mapping[str, Any], place: str
) -> Section:
    lag = figures.get("well_lag_ms", 0.0)
    figure, axes = panels(len(_AT_WELL), 6.5, sharey=True)
    time = 1000 * there["time"].values
    for panel, name in zip(axes, _AT_WELL, strict=True):
        band(panel, time, there[name].values, there[f"{name}_sd"].values, "Seismic, ± 2 SD")
        if (logged := well.get(f"{name}_bandlimited")) is not None:
            panel.plot(logged.values, 1000 * well["twt"].values + lag, "k", lw=1, label="Logs")
        match = figures.get("correlation", {}).get(name)
        panel.set_title(symbol(name) + ("" if match is None else f"\nr = {match:.2f}"))
    axes[0].set(ylabel="Two-way time (ms)", ylim=(time[-1], time[0]))
    figure.legend(*axes[3].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    text = "The logs' exact contrasts are filtered with the wavelet of the seismic. "
    if "well_position" in figures:
        title = "At the well"
        text += f"The gather is at {place}."
        text += f" The logs are moved by {lag:+.1f} ms to meet it; the volumes are not." * bool(lag)
    else:
        title = "The logs, beside a gather that may not be at the well"
        text += f"The well's position was not given (--at), so the gather at {place} stands in."
    return Section(title, text, pictures=[png(figure)])


def _anisotropy(
    line: xr.Dataset,
    plain: xr.Dataset,
    scores: xr.Dataset | None,
    figures: Mapping[str, Any],
    well: dict[str, int] | None,
) -> Section:
    table = [["Attribute", "Change, over its size"]]
    table += [
        [symbol(n), f"{rms((line[n] - plain[n]).values) / rms(line[n].values):.0%}"] for n in _MAIN
    ]
    if scores is not None:
        table[0] += ["Correlation with logs, if isotropic", "With anisotropy"]
        for row, name in zip(table[1:], _MAIN, strict=True):
            both = (
                scores[f"{name}_seismic"].attrs.get("correlation", np.nan),
                figures["correlation"].get(name, np.nan),
            )
            row += [f"{value:.2f}" for value in both]
    before, after = plain["dpoisson"].variable, line["dpoisson"].variable
    shown = {
        "Δσ/σ, if isotropic": before,
        "Δσ/σ, with anisotropy": after,
        "What anisotropy took out": before - after,
    }
    pictures = [
        sections(xr.Dataset(shown, line.coords), list(shown), well, clip(before.values)),
        sections(line, VTI_CONTRASTS, well),
    ]
    text = (
        "The well's ε and δ were used for the rays, the tie and the prior. Gathers cannot tell a "
        "change in δ from one in shear speed, so the correction holds as far as anisotropy follows "
        "the rock here as it does in the well."
    )
    return Section("What anisotropy changed", text, table, pictures)


def _gather(fit: xr.Dataset) -> str:
    across = gather_dim(fit)
    if across == "trace":
        fit = fit.assign_coords(trace=np.arange(fit.sizes["trace"]))
    data = fit["reflectivity"].where(np.isfinite(fit["fit"]))
    figure, axes = panels(4, 6, width_ratios=[1, 1, 1, 1.3])
    limit = clip(data.values)
    shown = {"Gather": data, "Fit": fit["fit"], "Residual": data - fit["fit"]}
    for panel, (title, values) in zip(axes, shown.items(), strict=False):
        mesh = image(panel, values, limit)
        panel.set_title(title)
        panel.label_outer()
    figure.colorbar(mesh, ax=axes[:3], location="bottom", pad=0.02, aspect=45)
    event = fit.isel(time=int(np.argmax(np.nansum(data.values**2, axis=0))))
    used = np.isfinite(event["fit"].values)
    angle = event["incidence_angle"].values[used]
    axes[3].plot(angle, event["reflectivity"].values[used], "o", color=BLUE, ms=4, label="Gather")
    axes[3].plot(np.sort(angle), event["fit"].values[used][np.argsort(angle)], RED, label="Fit")
    axes[3].set(xlabel="Angle of incidence (degree)", ylabel="Reflection coefficient")
    axes[3].set_title(f"Strongest event, {1000 * float(event['time']):.0f} ms")
    axes[3].legend()
    return png(figure)


def _crossplot(line: xr.Dataset) -> str:
    figure, (panel,) = panels(1, 5.5)
    x, y, colour = (line[name].values.ravel() for name in ("intercept", "gradient", "fluid_factor"))
    size, limit = 5 if x.size > 2000 else 20, clip(colour)
    dots = panel.scatter(x, y, size, colour, cmap="RdBu", vmin=-limit, vmax=limit, lw=0.15, ec=GREY)
    figure.colorbar(dots, ax=panel, label="Fluid factor")
    panel.axhline(0, color=GREY, lw=0.5)
    panel.axvline(0, color=GREY, lw=0.5)
    panel.set(xlabel="Intercept", ylabel="Gradient")
    panel.set_box_aspect(0.8)
    return png(figure)


def _calibration(figures: Mapping[str, Any], has_well: bool) -> Section:
    sizes = np.sqrt(np.diag(figures["prior_covariance"]))
    table = [
        ("Figure", "Value"),
        ("Times used", "{:.0f} to {:.0f} ms".format(*figures["window_ms"])),
        ("Angles used", "{:g} to {:g} degrees".format(*figures["angles_deg"])),
        ("Background Vp/Vs", "{:.2f} to {:.2f}".format(*figures["background_vpvs"])),
        ("Amplitude of a unit reflection coefficient", f"{figures['amplitude_scale']:.4g}"),
        ("Mean frequency", f"{figures['frequency_hz']:.0f} Hz"),
        ("Signal over one trace's noise", f"{figures['signal_to_noise']:.1f}"),
        (
            "Correlation of the noise between neighbouring traces",
            f"{figures['noise_correlation']:.2f}",
        ),
        (
            "Prior SD of Δα/α, Δβ/β, Δρ/ρ" + ", Δε, Δδ" * figures["anisotropic"],
            ", ".join(f"{size:.3f}" for size in sizes),
        ),
    ]
    if np.isfinite(figures.get("well_correlation", np.nan)):
        table.append(
            ("Correlation of the stack with the logs", f"{figures['well_correlation']:.2f}")
        )
    for mode, key in (("PP", ""), ("PS", "ps_")):
        if f"{key}trusted" in figures:
            told = [figures[key + name] for name in ("tie_correlation", "shift_ms", "phase_deg")]
            verdict = "trusted" if figures[f"{key}trusted"] else "not trusted, and not used"
            form = "correlation {:.2f}, shift {:+.1f} ms, phase {:+.0f} degrees: {}"
            table.append((f"{mode} tie", form.format(*told, verdict)))
    optional = {
        "far_frequency_ratio": "Frequency of the widest angle over the nearest, before balancing",
        "ps_signal_to_noise": "PS signal over one trace's noise",
        "ps_guide_correlation": "Correlation of PS with what PP predicts",
        "ps_band_covered": "Share of the PP band that PS covers",
    }
    table += [(text, f"{figures[key]:.2f}") for key, text in optional.items() if key in figures]
    text = "There is no well: the prior follows the mudrock line and Gardner's relation."
    if has_well:
        text = (
            "The prior and the scale come from the times that the well logged. Outside those they "
            "are carried on unchanged, and the results are less sure than their error bars say."
        )
    return Section("Calibration", text, table)
