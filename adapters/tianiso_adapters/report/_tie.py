"""The report of `tianiso tie`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from tianiso_plugin._arrays import Array
from tianiso_plugin.inversion._filters import Continuous
from tianiso_plugin.operators._gathers import gather_dim
from tianiso_plugin.operators._log_conditioning import DENSITY_FILLED, SHEAR_FILLED
from tianiso_plugin.operators._well_times import CLOCKS

from ._page import Section
from ._plots import BLUE, GREY, RED, axis, clip, panels, png, tracks

_MARGIN_S = 0.05
_REPEATS, _MOST_WIGGLES = 5, 16


def tie_sections(tie: xr.Dataset, figures: Mapping[str, Any]) -> list[Section]:
    figure, axes = panels(3, 3.4)
    plot_wavelet(axes[0], tie)
    plot_wavelet_spectrum(axes[1], tie)
    plot_tie_chance(axes[2], tie)
    done = ", ".join(f"{what}: {count}" for what, count in figures["conditioned_samples"].items())
    found = [
        _verdict(tie, figures),
        Section(
            "The tie",
            "The logs are on the tied times, and red where they were filled in. Dashed lines mark "
            "the window. A peak is filled.",
            pictures=[_panel(tie)],
        ),
        Section(
            "Wavelet and chance",
            "The histogram is of the same search, run on the well's reflections shuffled into "
            "another order. A tie means something only if it stands clear of it.",
            pictures=[png(figure)],
        ),
        Section(
            "Time and depth",
            "Drift is what the checkshots add to the integrated sonic. Samples of the logs that "
            f"were conditioned: {done}.",
            pictures=tracks(tie, [("twt", "ps_time"), ("drift",), ("tie_shift",), ("log_flag",)]),
        ),
    ]
    if len(figures["by_angle"]) > 1:
        found.insert(2, _by_angle(figures))
    return found


def _verdict(tie: xr.Dataset, figures: Mapping[str, Any]) -> Section:
    rows = {
        "Correlation": "{correlation:.2f}",
        "Correlation of the angle stacks": "{stack_correlation:.2f}",
        "Cross-validated correlation": "{cross_validated_correlation:.2f}",
        "Predictability": "{predictability:.2f}",
        "Shift, added to the well's times": "{shift_ms:+.1f} ± {shift_sd_ms:.1f} ms",
        "Phase": "{phase_deg:+.0f} ± {phase_sd_deg:.0f} degrees ({polarity} polarity)",
        "Amplitude of a unit reflection coefficient": "{scale:.4g}",
        "Mean frequency": "{frequency_hz:.0f} Hz",
        "Window": "{window_ms[0]:.0f} to {window_ms[1]:.0f} ms",
        "Largest change in velocity, from stretching": "{velocity_change_percent:.1f} %",
    }
    if tie["seismic"].ndim == 1:
        del rows["Correlation of the angle stacks"]
    table = [("Figure", "Value"), *((name, form.format(**figures)) for name, form in rows.items())]
    table.append(
        ("Rock", "VTI, from the well's ε and δ" if figures["anisotropic"] else "Isotropic")
    )
    table.append(("Position", ", ".join(map(str, figures["well_position"]))))
    text = (
        f"{figures['verdict'].capitalize()} Shift and phase trade against each other, so each is "
        "less sure than the two together."
    )
    return Section(
        "The tie is trusted" if figures["trusted"] else "The tie is not trusted", text, table
    )


def _by_angle(figures: Mapping[str, Any]) -> Section:
    forms = (
        "{angles_deg[0]:.0f} to {angles_deg[1]:.0f}",
        "{correlation:.2f}",
        "{shift_ms:+.1f}",
        "{phase_deg:+.0f}",
        "{scale:.4g}",
    )
    table = [["Angles (degree)", "Correlation", "Shift (ms)", "Phase (degree)", "Scale"]]
    table += [[form.format(**one) for form in forms] for one in figures["by_angle"]]
    text = "The ranges differ by no more than noise, so they share one shift, phase and scale."
    if varying := figures["varies_with_angle"]:
        text = f"The ranges differ by more than noise in: {varying}."
    return Section("By angle", text, table)


def wiggles(
    axes: Axes, time: Array, traces: Array, places: Array, limit: float, colour: str
) -> None:
    """Traces with their peaks filled, at `places` along the axes."""
    index = np.arange(0, time.size - 0.9, 0.25)
    fine, step = (
        np.interp(index, np.arange(time.size), time),
        np.ptp(places) / max(places.size - 1, 1),
    )
    smooth = Continuous(traces)(index) + 0 * traces[:, np.rint(index).astype(int)]
    for place, trace in zip(places, np.clip(smooth / limit, -1.5, 1.5) * (step or 1), strict=True):
        axes.plot(place + trace, fine, colour, lw=0.5)
        axes.fill_betweenx(fine, place, place + trace.clip(0), color=colour, lw=0)


def _panel(tie: xr.Dataset) -> str:
    mode, (top, base) = tie.attrs["wave"], tie.attrs["window_s"]
    shown = tie[["seismic", "synthetic"]].sel(time=slice(top - _MARGIN_S, base + _MARGIN_S))
    time, clock = 1000 * shown["time"].values, 1000 * tie[CLOCKS[mode]].values
    figure, axes = panels(6, 9, sharey=True, width_ratios=[1, 1, 1, 2, 2, 1.2])
    logs = (
        ("vp", "Vp (m/s)", 0),
        ("vs", "Vs (m/s)", SHEAR_FILLED),
        ("rho", "Density (kg/m³)", DENSITY_FILLED),
    )
    for panel, (name, title, bit) in zip(axes, logs, strict=False):
        values = np.where((clock >= time[0]) & (clock <= time[-1]), tie[name].values, np.nan)
        filled = tie["log_flag"].values & bit > 0
        for part, colour in ((~filled, "k"), (filled, RED)):
            panel.plot(np.where(part, values, np.nan), clock, colour, lw=0.4)
        panel.set_xlabel(title)
        panel.locator_params(axis="x", nbins=2)

    places, text = np.arange(_REPEATS), "One trace, repeated"
    if shown["seismic"].ndim > 1:
        across = gather_dim(shown)
        shown = shown.isel({across: slice(None, None, -(-shown.sizes[across] // _MOST_WIGGLES))})
        places, text = (
            axis(shown[across]) if across != "trace" else (np.arange(shown.sizes[across]), "Trace")
        )
    limit = clip(shown["seismic"].values)
    for panel, name, colour in zip(axes[3:], ("synthetic", "seismic"), (BLUE, "k"), strict=False):
        wiggles(
            panel,
            time,
            np.broadcast_to(shown[name].values, (places.size, time.size)),
            places,
            limit,
            colour,
        )
        panel.set(title=name.capitalize(), xlabel=text)
        panel.tick_params(labelbottom=shown[name].ndim > 1)
    plot_tie(axes[5], tie).set(ylabel="")
    for panel in axes:
        for edge in (top, base):
            panel.axhline(1000 * edge, color=GREY, lw=0.6, ls="--")
    axes[0].set(
        ylabel="Two-way time (ms)" if mode == "pp" else "PS time (ms)", ylim=(time[-1], time[0])
    )
    known = np.isfinite(clock)
    depths = axes[5].secondary_yaxis("right")
    ticks = [t for t in axes[0].get_yticks() if clock[known][0] <= t <= clock[known].max()]
    depths.set_ticks(
        ticks, [f"{md:.0f}" for md in np.interp(ticks, clock[known], tie["md"].values[known])]
    )
    depths.set_ylabel("Measured depth (m)")
    return png(figure)


def _range_labels(tie: xr.Dataset) -> list[str]:
    return [f"{low:.0f}° to {high:.0f}°" for low, high in tie["range_edges"].values]


def plot_tie(axes: Axes, tie: xr.Dataset) -> Axes:
    """The stacked seismic, in black, and its synthetic, in blue, over the window of a tie."""
    top, base = tie.attrs["window_s"]
    for name, colour in (("synthetic", BLUE), ("seismic", "k")):
        stack = (
            tie[f"range_{name}"]
            .mean("range_angle")
            .sel(time=slice(top - _MARGIN_S, base + _MARGIN_S))
        )
        time, text = axis(stack["time"])
        axes.plot(stack.values, time, colour, lw=0.8, label=name.capitalize())
    title = f"r = {tie.attrs['stack_correlation']:.2f}"
    axes.set(title=title, xlabel="Amplitude", ylabel=text, ylim=(time[-1], time[0]))
    return axes


def plot_wavelet(axes: Axes, tie: xr.Dataset) -> Axes:
    """The wavelet of each range of angles, with its phase and scale."""
    for wavelet, name in zip(tie["wavelet"].values, _range_labels(tie), strict=True):
        axes.plot(1000 * tie["lag"].values, wavelet, lw=1, label=name)
    axes.axvline(0, color=GREY, lw=0.5)
    axes.set(xlabel="Time (ms)", ylabel="Amplitude")
    if tie.sizes["range_angle"] > 1:
        axes.legend(fontsize=8)
    return axes


def plot_wavelet_spectrum(axes: Axes, tie: xr.Dataset) -> Axes:
    """The amplitude spectrum of each of those wavelets."""
    size = 8 * tie.sizes["lag"]
    frequency = np.fft.rfftfreq(size, float(tie["lag"][1] - tie["lag"][0]))
    spectra = abs(np.fft.rfft(tie["wavelet"].values, size))
    axes.plot(frequency, spectra.T / spectra.max(), lw=1)
    highest = min(3.5 * tie.attrs["frequency_hz"], frequency[-1])
    axes.set(xlabel="Frequency (Hz)", ylabel="Relative amplitude", xlim=(0, highest))
    return axes


def plot_tie_chance(axes: Axes, tie: xr.Dataset) -> Axes:
    """The tie's correlation, among those of the same search on unrelated reflectivity."""
    axes.hist(tie["chance_correlation"].values, 40, range=(0, 1), color=GREY, label="Unrelated")
    axes.axvline(tie.attrs["stack_correlation"], color=RED, label="This tie")
    axes.set(xlabel="Correlation", ylabel="Trials", xlim=(0, 1.02))
    axes.legend(fontsize=8)
    return axes
