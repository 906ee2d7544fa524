"""The pieces that reports' plots are made of. Time and depth go downwards."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tianiso_plugin import VOCABULARY, InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin.operators._gathers import position_dims, sample_gathers

from .._units import size

BLUE, RED, GREY = "#1f5fa8", "#c23b22", "#555555"
_MOST_TRACES = 300
#: LAS units as they are printed.
_SPELLINGS = {
    "M": "m", "IN": "in", "MS": "ms", "M/S": "m/s", "G/C3": "g/cm³", "M/S*G/C3": "m/s · g/cm³",
    "MPA": "MPa", "GPA": "GPa", "GAPI": "API", "V/V": "v/v",
}  # fmt: skip


def panels(count: int, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(11, height), layout="constrained")
    axes = list(figure.subplots(1, count, squeeze=False, **options)[0])
    for panel in axes:
        panel.tick_params(labelsize=9)
    return figure, axes


def png(figure: Figure) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110, metadata={"Software": None})
    return base64.b64encode(buffer.getvalue()).decode()


def symbol(name: str) -> str:
    """What a plot calls a variable. Dollar signs are escaped, or they would start a formula."""
    quantity = VOCABULARY.get(name)
    if quantity is None:
        return name.replace("$", r"\$")
    text = quantity.symbol or quantity.long_name
    return f"SD of {text}" if name.endswith("_sd") else text


def axis(coordinate: xr.DataArray) -> tuple[Array, str]:
    """The values of a coordinate as people read them, and their label."""
    name, values = str(coordinate.name), coordinate.values
    if name == "time":
        return 1000 * values, "Two-way time (ms)"
    quantity = VOCABULARY[name]
    unit = "" if quantity.units == "1" else f" ({quantity.units})"
    return values, quantity.long_name[0].upper() + quantity.long_name[1:] + unit


def clip(values: Array) -> float:
    """A limit for colours that only the largest values pass."""
    known = np.abs(values[np.isfinite(values)])
    return float(np.percentile(known, 99.7)) or 1.0 if known.size else 1.0


def image(axes: Axes, values: xr.DataArray, limit: float | None = None) -> Any:
    """A section or gather. What has a sign is red when negative, and missing values are grey."""
    (x, x_label), (y, y_label) = (axis(values[dim]) for dim in values.dims)
    name, known = str(values.name), values.values[np.isfinite(values.values)]
    signed = not name.endswith(("_sd", "misfit", "_weight", "_time")) and not name.startswith(
        "vpvs"
    )
    limit = limit or clip(known)
    least = -limit if signed else np.percentile(known, 0.3) if "vpvs" in name and known.size else 0
    colours = mpl.colormaps["RdBu" if signed else "viridis"].with_extremes(bad="#cccccc")
    mesh = axes.pcolormesh(x, y, values.values.T, cmap=colours, vmin=least, vmax=limit)
    axes.set(xlabel=x_label, ylabel=y_label, ylim=(y[-1], y[0]))
    axes.locator_params(axis="x", integer=True, nbins=5)
    return mesh


def band(axes: Axes, level: Array, mean: Array, sd: Array | None, label: str | None = None) -> None:
    """A trace with its band of two standard deviations."""
    if sd is not None:
        axes.fill_betweenx(level, mean - 2 * sd, mean + 2 * sd, color=BLUE, alpha=0.2, lw=0)
    axes.plot(mean, level, color=BLUE, lw=1, label=label)
    if np.any(mean <= 0):
        axes.axvline(0, color=GREY, lw=0.4)


def middle_gather(gathers: xr.Dataset) -> list[int]:
    """Of the live gathers that were sampled, the one nearest to their middle."""
    dims = position_dims(gathers)
    live = np.array([[int(gather[dim]) for dim in dims] for gather in sample_gathers(gathers)])
    return list(live[np.argmin(np.sum((live - live.mean(axis=0)) ** 2, axis=1))].tolist())


def line_through(data: xr.Dataset, position: dict[str, int]) -> xr.Dataset:
    """The part of the inline, or of the only line, that is around a position."""
    dims = position_dims(data)
    along = next((dim for dim in reversed(dims) if data.sizes[dim] > 1), None)
    line = data.sel({dim: position[dim] for dim in dims if dim != along})
    if along is None:
        return line
    first = max(int(np.searchsorted(data[along], position[along])) - _MOST_TRACES // 2, 0)
    return line.isel({along: slice(first, first + _MOST_TRACES)})


def plot_section(axes: Axes, line: xr.Dataset, name: str, limit: float | None = None) -> Axes:
    """A variable of one line or gather, with colours out to `limit`; or one trace and its band."""
    values = line[name].squeeze()
    if values.ndim > 2:
        raise InputError(f"{name} has the dimensions {values.dims}. Select one line or gather.")
    if values.ndim == 1:
        level, text = axis(values[values.dims[0]])
        sd = line[f"{name}_sd"].values.ravel() if f"{name}_sd" in line else None
        band(axes, level, values.values, sd)
        axes.set(ylabel=text, ylim=(level[-1], level[0]))
    else:
        mesh = image(axes, values.compute(), limit)
        axes.figure.colorbar(mesh, ax=axes, location="bottom", pad=0.02, ticks=MaxNLocator(4))
    axes.set_title(symbol(name))
    return axes


def sections(
    line: xr.Dataset,
    names: Sequence[str],
    well: dict[str, int] | None = None,
    limit: float | None = None,
) -> str:
    """Variables side by side: as sections, or as traces if there is one position."""
    figure, axes = panels(len(names), 5.5, sharey=True)
    for panel, name in zip(axes, names, strict=True):
        plot_section(panel, line, name, limit)
        if well and line[name].dims[0] in well:
            panel.axvline(well[str(line[name].dims[0])], color="k", lw=0.8, ls="--")
        panel.label_outer()
    return png(figure)


def plot_logs(axes: Axes, well: xr.Dataset, *names: str) -> Axes:
    """Up to three curves of one unit, as a LAS has them, against measured depth."""
    md, text = axis(well["md"])
    for name, colour in zip(names, (BLUE, RED, GREY), strict=False):
        quantity = VOCABULARY.get(name)
        unit = quantity.las_unit if quantity else str(well[name].attrs.get("units", ""))
        factor = size(unit, quantity.units) if quantity else 1
        axes.plot(well[name].values / (factor or 1), md, colour, lw=0.6, label=symbol(name))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, fontsize=9)
    axes.set_xlabel(_SPELLINGS.get(unit, unit), parse_math=False)
    axes.grid(alpha=0.3)
    axes.set(ylabel=text, ylim=(md[-1], md[0]))
    return axes


def tracks(well: xr.Dataset, groups: Sequence[Sequence[str]]) -> list[str]:
    """A picture with one track for each group of curves, in their LAS units; none if no curves."""
    groups = [found for group in groups if (found := [name for name in group if name in well])]
    if not groups:
        return []
    figure, axes = panels(len(groups), 7.5, sharey=True)
    md, text = axis(well["md"])
    logged = np.any([np.isfinite(well[name].values) for group in groups for name in group], axis=0)
    for panel, group in zip(axes, groups, strict=True):
        plot_logs(panel, well, *group).set_ylabel("")
    span = md[logged] if logged.sum() > 1 else md
    axes[0].set(ylabel=text, ylim=(span[-1], span[0]))
    return [png(figure)]
