"""Plots of a tube-wave inversion. Each draws on the axes that it is given, and returns them."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from tianiso_plugin.inversion._robust import row_median
from tianiso_plugin.operators._stoneley_well import Flag

from ._plots import BLUE, GREY, RED

_GPA = 1e9


def _log_band(axes: Axes, mean: xr.DataArray, sd: xr.DataArray, label: str) -> None:
    md = mean["md"].values
    axes.fill_betweenx(md, mean - 2 * sd, mean + 2 * sd, color=BLUE, alpha=0.2, lw=0)
    # Markers, since a depth between two refused ones makes no line.
    axes.plot(mean, md, ".-", color=BLUE, lw=0.8, ms=1.5, label=f"{label} ± 2 SD")


def plot_moduli(axes: Axes, result: xr.Dataset) -> Axes:
    """c66, raw and smoothed, beside c44."""
    md = result["md"].values
    axes.plot(result["c44"] / _GPA, md, color=GREY, lw=0.7, label="c44")
    axes.plot(result["c66_raw"] / _GPA, md, ".", color=RED, ms=2, label="Raw c66")
    _log_band(axes, result["c66"] / _GPA, result["c66_sd"] / _GPA, "c66")
    axes.set_xlabel("Modulus (GPa)")
    return axes


def plot_gamma(axes: Axes, result: xr.Dataset) -> Axes:
    _log_band(axes, result["gamma"], result["gamma_sd"], "γ")
    axes.axvline(0, color=GREY, lw=0.6)
    axes.set_xlabel("Thomsen's γ")
    return axes


def plot_speeds(axes: Axes, result: xr.Dataset) -> Axes:
    """The tube wave's speed, as the median of its picks, beside the fluid's."""
    speed = row_median(2 * np.pi * result["frequency"].values / result["wavenumber"].values)[:, 0]
    solved, md = result["c66_flag"].values == Flag.SOLVED, result["md"].values
    axes.plot(speed[solved], md[solved], ".", color=BLUE, ms=2, label="Tube wave")
    axes.plot(speed[~solved], md[~solved], ".", color=RED, ms=2, label="Refused")
    fluid = result.attrs["fluid_velocity_m_s"]
    axes.axvline(fluid, color=GREY, lw=0.8, ls="--", label="Fluid")
    axes.set(xlabel="Speed (m/s)", xlim=(max(axes.get_xlim()[0], 0.5 * fluid), 1.03 * fluid))
    return axes


def plot_flags(axes: Axes, result: xr.Dataset) -> Axes:
    flag = result["c66_flag"].values
    colours = np.where(flag == Flag.SOLVED, BLUE, RED)
    axes.scatter(flag, result["md"].values, c=colours, marker="_", s=80, lw=0.8)
    names = [f"{code.value} {code.name.lower().replace('_', ' ')}" for code in Flag]
    axes.set_xticks(list(Flag), names, rotation=90, fontsize=8)
    axes.set_xlim(-0.7, len(Flag) - 0.3)
    return axes


def plot_record(axes: Axes, record: xr.DataArray) -> Axes:
    """One depth's traces, `amplitude(receiver, time)`, on one scale."""
    traces, offset = record.transpose("receiver", "time").values, record["offset"].values
    traces = np.nan_to_num(traces - np.median(traces, axis=1, keepdims=True))
    peak = np.median(np.abs(traces).max(1)) or 1
    time, spacing = 1000 * record["time"].values, np.abs(np.diff(offset)).min()
    axes.plot(offset + (traces / peak).clip(-2, 2).T * spacing, time, color="k", lw=0.5)
    axes.set(xlabel="Offset (m)", ylabel="Time (ms)", ylim=(time[-1], time[0]))
    return axes


def plot_dispersion(axes: Axes, fit: xr.Dataset) -> Axes:
    """The picks, with one SD, on the fitted curve. `fit` is a result of `stoneley_fit`."""
    axes.plot(fit["frequency"] / 1000, fit["tube_velocity"], color=BLUE, label="Fit", zorder=3)
    x, y, sd = fit["pick_frequency"] / 1000, fit["picked_velocity"], fit["picked_velocity_sd"]
    used = fit["pick_used"].values
    axes.errorbar(x[used], y[used], sd[used], fmt=".", color=GREY, lw=0.5, ms=4, label="Picks")
    if (rejected := ~used & np.isfinite(y.values)).any():
        axes.plot(x[rejected], y[rejected], "x", color=RED, ms=4, label="Rejected")
    axes.set(xlabel="Frequency (kHz)", ylabel="Phase velocity (m/s)")
    axes.legend(fontsize=8)
    return axes


def plot_sensitivities(axes: Axes, fit: xr.Dataset) -> Axes:
    """How the wavenumber answers to each modulus, by frequency, from `stoneley_fit`."""
    for name in fit["modulus"].values:
        values, label = fit["sensitivity"].sel(modulus=name), name.removesuffix("_modulus")
        axes.plot(fit["frequency"] / 1000, values, lw=2 if name == "c66" else 1, label=label)
    axes.set(xlabel="Frequency (kHz)", ylabel="Sensitivity, (c/k) ∂k/∂c")
    axes.legend(fontsize=8, ncols=2, loc="center", columnspacing=0.8, handlelength=1.2)
    return axes


def plot_cost(axes: Axes, fit: xr.Dataset) -> Axes:
    """Each term of the cost, and their sum, against trial c66, from `stoneley_fit`."""
    c66 = fit["c66"] / _GPA
    axes.plot(c66, fit["cost"].sum("term", skipna=False), "k", lw=2, label="total")
    for name in fit["term"].values:
        axes.plot(c66, fit["cost"].sel(term=name), lw=1, label=name)
    axes.axvline(float(fit["c66_raw"]) / _GPA, color=GREY, lw=0.6, ls="--")
    axes.set(xlabel="c66 (GPa)", ylabel="Cost", yscale="log", ylim=(1e-7, None))
    axes.legend(fontsize=8, handlelength=1.2)
    return axes


def plot_leaky_picks(axes: Axes, result: xr.Dataset) -> Axes:
    """The fluid speed that each leaky P pick gives, and the speed that was used."""
    speed, sd = (result.attrs[f"fluid_velocity{part}_m_s"] for part in ("", "_sd"))
    picks = result["leaky_frequency"] / 1000, result["leaky_fluid_velocity"]
    axes.plot(*picks, ".", color=GREY, ms=2, label="From each pick")
    axes.axhline(speed, color=BLUE, label="In the tube wave's band, ± 1 SD")
    axes.axhspan(speed - sd, speed + sd, color=BLUE, alpha=0.15, lw=0)
    axes.set(xlabel="Frequency (kHz)", ylabel="Fluid speed (m/s)")
    axes.legend(fontsize=9)
    return axes
