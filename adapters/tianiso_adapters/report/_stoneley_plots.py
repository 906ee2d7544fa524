"""Plots of a tube-wave inversion. Each draws on the axes that it is given, and returns them."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from tianiso_plugin.inversion._robust import row_median
from tianiso_plugin.operators._stoneley_well import Flag

from ._plots import BLUE, GREY, RED

_GPA = 1e9


def _log_band(panel: Axes, mean: xr.DataArray, sd: xr.DataArray, label: str) -> None:
    md = mean["md"].values
    panel.fill_betweenx(md, mean - 2 * sd, mean + 2 * sd, color=BLUE, alpha=0.2, lw=0)
    # Markers, since a depth between two refused ones makes no line.
    panel.plot(mean, md, ".-", color=BLUE, lw=0.8, ms=1.5, label=f"{label} ± 2 SD")


def plot_moduli(panel: Axes, result: xr.Dataset) -> Axes:
    """c66, raw and smoothed, beside c44."""
    md = result["md"].values
    panel.plot(result["c44"] / _GPA, md, color=GREY, lw=0.7, label="c44")
    panel.plot(result["c66_raw"] / _GPA, md, ".", color=RED, ms=2, label="Raw c66")
    _log_band(panel, result["c66"] / _GPA, result["c66_sd"] / _GPA, "c66")
    panel.set_xlabel("Modulus (GPa)")
    return panel


def plot_gamma(panel: Axes, result: xr.Dataset) -> Axes:
    _log_band(panel, result["gamma"], result["gamma_sd"], "γ")
    panel.axvline(0, color=GREY, lw=0.6)
    panel.set_xlabel("Thomsen's γ")
    return panel


def plot_speeds(panel: Axes, result: xr.Dataset) -> Axes:
    """The tube wave's speed, as the median of its picks, beside the fluid's."""
    speed = row_median(2 * np.pi * result["frequency"].values / result["wavenumber"].values)[:, 0]
    solved, md = result["c66_flag"].values == Flag.SOLVED, result["md"].values
    panel.plot(speed[solved], md[solved], ".", color=BLUE, ms=2, label="Tube wave")
    panel.plot(speed[~solved], md[~solved], ".", color=RED, ms=2, label="Refused")
    fluid = result.attrs["fluid_velocity_m_s"]
    panel.axvline(fluid, color=GREY, lw=0.8, ls="--", label="Fluid")
    panel.set(xlabel="Speed (m/s)", xlim=(max(panel.get_xlim()[0], 0.5 * fluid), 1.03 * fluid))
    return panel


def plot_flags(panel: Axes, result: xr.Dataset) -> Axes:
    flag = result["c66_flag"].values
    colours = np.where(flag == Flag.SOLVED, BLUE, RED)
    panel.scatter(flag, result["md"].values, c=colours, marker="_", s=80, lw=0.8)
    names = [f"{code.value} {code.name.lower().replace('_', ' ')}" for code in Flag]
    panel.set_xticks(list(Flag), names, rotation=90, fontsize=8)
    panel.set_xlim(-0.7, len(Flag) - 0.3)
    return panel


def plot_record(panel: Axes, record: xr.DataArray) -> Axes:
    """One depth's traces, `amplitude(receiver, time)`, on one scale."""
    traces, offset = record.transpose("receiver", "time").values, record["offset"].values
    traces = np.nan_to_num(traces - np.median(traces, axis=1, keepdims=True))
    peak = np.median(np.abs(traces).max(1)) or 1
    time, spacing = 1000 * record["time"].values, np.abs(np.diff(offset)).min()
    panel.plot(offset + (traces / peak).clip(-2, 2).T * spacing, time, color="k", lw=0.5)
    panel.set(xlabel="Offset (m)", ylabel="Time (ms)", ylim=(time[-1], time[0]))
    return panel


def plot_dispersion(panel: Axes, fit: xr.Dataset) -> Axes:
    """The picks, with one SD, on the fitted curve. `fit` is a result of `stoneley_fit`."""
    panel.plot(fit["frequency"] / 1000, fit["tube_velocity"], color=BLUE, label="Fit", zorder=3)
    x, y, sd = fit["pick_frequency"] / 1000, fit["picked_velocity"], fit["picked_velocity_sd"]
    used = fit["pick_used"].values
    panel.errorbar(x[used], y[used], sd[used], fmt=".", color=GREY, lw=0.5, ms=4, label="Picks")
    if (rejected := ~used & np.isfinite(y.values)).any():
        panel.plot(x[rejected], y[rejected], "x", color=RED, ms=4, label="Rejected")
    panel.set(xlabel="Frequency (kHz)", ylabel="Phase velocity (m/s)")
    panel.legend(fontsize=8)
    return panel


def plot_sensitivities(panel: Axes, fit: xr.Dataset) -> Axes:
    for name in fit["modulus"].values:
        values, label = fit["sensitivity"].sel(modulus=name), name.removesuffix("_modulus")
        panel.plot(fit["frequency"] / 1000, values, lw=2 if name == "c66" else 1, label=label)
    panel.set(xlabel="Frequency (kHz)", ylabel="Sensitivity, (c/k) ∂k/∂c")
    panel.legend(fontsize=8, ncols=2, loc="center", columnspacing=0.8, handlelength=1.2)
    return panel


def plot_cost(panel: Axes, fit: xr.Dataset) -> Axes:
    c66 = fit["c66"] / _GPA
    panel.plot(c66, fit["cost"].sum("term", skipna=False), "k", lw=2, label="total")
    for name in fit["term"].values:
        panel.plot(c66, fit["cost"].sel(term=name), lw=1, label=name)
    panel.axvline(float(fit["c66_raw"]) / _GPA, color=GREY, lw=0.6, ls="--")
    panel.set(xlabel="c66 (GPa)", ylabel="Cost", yscale="log", ylim=(1e-7, None))
    panel.legend(fontsize=8, handlelength=1.2)
    return panel


def plot_leaky_picks(panel: Axes, result: xr.Dataset) -> Axes:
    """The fluid speed that each leaky P pick gives, and the speed that was used."""
    speed, sd = (result.attrs[f"fluid_velocity{part}_m_s"] for part in ("", "_sd"))
    picks = result["leaky_frequency"] / 1000, result["leaky_fluid_velocity"]
    panel.plot(*picks, ".", color=GREY, ms=2, label="From each pick")
    panel.axhline(speed, color=BLUE, label="In the tube wave's band, ± 1 SD")
    panel.axhspan(speed - sd, speed + sd, color=BLUE, alpha=0.15, lw=0)
    panel.set(xlabel="Frequency (kHz)", ylabel="Fluid speed (m/s)")
    panel.legend(fontsize=9)
    return panel
