"""The report of `tianiso stretch`."""

import numpy as np
import xarray as xr

from tianiso_plugin._vocabulary import GATHER_DIMS
from tianiso_plugin.operators._gathers import position_dims

from ._page import Section
from ._plots import BLUE, GREY, RED, axis, clip, image, line_through, panels, png


def _images(before: xr.Dataset, after: xr.Dataset, kinds: tuple[str, str]) -> str:
    middle = {dim: int(after[dim][after.sizes[dim] // 2]) for dim in position_dims(after)}
    nearest = {dim: 0 for dim in GATHER_DIMS if dim in after.dims}
    lines = [line_through(data.isel(nearest), middle).compute() for data in (before, after)]
    figure, axes = panels(3, 6, sharey=True, width_ratios=(3, 3, 2))
    for panel, line, kind in zip(axes, lines, kinds, strict=False):
        values = line["amplitude"]
        if values.ndim == 1:
            panel.plot(values, values["depth"], color=BLUE, lw=0.7)
            panel.set_xlabel("Amplitude")
        else:
            mesh = image(panel, values, clip(lines[0]["amplitude"].values))
            figure.colorbar(mesh, ax=panel, location="bottom", pad=0.02, label="Amplitude")
        panel.set(title=f"{kind} depth", ylabel="")
    depth = after["depth"].values
    shift = (lines[1]["depth"] - lines[1]["former_depth"]).transpose("depth", ...)
    axes[2].plot(shift, depth, color=BLUE, lw=0.8)
    axes[2].set(title=f"Shift at each {kinds[1].lower()} depth", xlabel="Shift downwards (m)")
    axes[2].grid(alpha=0.3)
    axes[0].set(ylabel="Depth (m)", ylim=(depth[-1], depth[0]))
    return png(figure)


def _horizon(after: xr.Dataset, kinds: tuple[str, str]) -> str:
    after = after.squeeze([dim for dim in after["pick_depth"].dims[:-1] if after.sizes[dim] == 1])
    new, old = after["pick_depth"], after["former_depth"]
    figure, axes = panels(2, 4.5)
    (x, x_label), shift = axis(after[new.dims[-1]]), (new - old).values
    if new.ndim == 1:
        for values, kind, colour in zip((old, new), kinds, (GREY, BLUE), strict=True):
            axes[0].plot(x, values, ".-", color=colour, ms=2, label=kind)
        axes[0].set(xlabel=x_label, ylabel="Depth (m)")
        axes[0].yaxis.set_inverted(True)
        axes[0].legend()
        axes[1].plot(x, shift, ".-", color=BLUE, ms=2)
        axes[1].set(xlabel=x_label, ylabel="Shift downwards (m)")
        return png(figure)
    (y, y_label), limit = axis(after[new.dims[0]]), clip(shift)
    meshes = {
        f"{kinds[1]} depth (m)": axes[0].pcolormesh(x, y, new.values, cmap="viridis_r"),
        "Shift downwards (m)": axes[1].pcolormesh(
            x, y, shift, cmap="RdBu", vmin=-limit, vmax=limit
        ),
    }
    for panel, (text, mesh) in zip(axes, meshes.items(), strict=True):
        figure.colorbar(mesh, ax=panel, label=text)
        panel.set(xlabel=x_label, ylabel=y_label)
        panel.locator_params(integer=True)
    return png(figure)


def _estimate(model: xr.Dataset) -> str:
    figure, (left, right) = panels(2, 5, sharey=True)
    edges = model["true_top"].values
    for panel, key, colour, text in (
        (left, "v11", RED, "Seismic, v11"),
        (left, "v33", BLUE, "Well, v33"),
        (right, "delta", BLUE, "δ"),
    ):
        panel.plot(
            np.repeat(model[key].values[:-1], 2), np.repeat(edges, 2)[1:-1], colour, label=text
        )
        panel.grid(alpha=0.3)
    left.set(xlabel="Interval velocity (m/s)", ylabel="True depth (m)", ylim=(edges[-1], edges[0]))
    left.legend()
    right.axvline(0, color=GREY, lw=0.4)
    right.set_xlabel("Thomsen's δ")
    return png(figure)


def stretch_sections(
    before: xr.Dataset, after: xr.Dataset, estimate: xr.Dataset | None, inverse: bool
) -> list[Section]:
    kinds = ("True", "Migrated") if inverse else ("Migrated", "True")
    if "pick_depth" in after:
        found = [Section("Horizon", pictures=[_horizon(after, kinds)])]
    else:
        text = "The middle of the survey, before and after. Grey is where the image has no data."
        found = [Section("Image", text, pictures=[_images(before, after, kinds)])]
    if estimate is not None:
        text = (
            "Each pair of speeds is a mean over one window of vertical time, and their mean ratio "
            "is used below the well. An error of 1 % in either speed is one of 0.01 in δ."
        )
        found.append(Section("Estimated anisotropy", text, pictures=[_estimate(estimate)]))
    return found
