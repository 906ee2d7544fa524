"""The reports of `tianiso vpvs`, and the part of that of `tianiso avo` that is about PS."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from tianiso_plugin import ps_to_pp_time
from tianiso_plugin._arrays import Array
from tianiso_plugin.operators._gathers import gather_dim, is_stack, position_dims

from ._logs import zone_sections
from ._page import Section
from ._plots import (
    BLUE,
    GREY,
    axis,
    image,
    line_through,
    middle_gather,
    panels,
    png,
    sections,
    symbol,
    tracks,
)

_BOUNDS = (
    "The average, Ts/Tp, is {vpvs_average:.3f}. It weighs each layer by its P time, and so lies "
    "between the least and the greatest, {vpvs_least:.3f} and {vpvs_greatest:.3f}."
)


def log_sections(well: xr.Dataset, figures: Mapping[str, Any]) -> list[Section]:
    groups = [
        ("vp", "vs"),
        ("vpvs", "vpvs_average"),
        ("vpvs_average", "vpvs_least", "vpvs_greatest"),
    ]
    return [
        Section("Vp/Vs", _BOUNDS.format(**figures), pictures=tracks(well, groups)),
        *zone_sections(figures),
    ]


def layer_sections(columns: Mapping[str, Array], figures: Mapping[str, Any]) -> list[Section]:
    figure, (panel,) = panels(1, 4.5)
    edges = np.r_[0, np.cumsum(columns["thickness_m"])]
    panel.stairs(
        columns["vpvs"], edges, orientation="horizontal", baseline=None, color=GREY, label="Layers"
    )
    panel.plot(columns["vpvs_average"], edges[1:], "o", color=BLUE, label="Average from the top")
    panel.set(xlabel="Vp/Vs", ylabel="Depth below the top (m)", ylim=(1.02 * edges[-1], 0))
    panel.legend()
    table = [
        [
            "Thickness (m)",
            "Vp (m/s)",
            "Vs (m/s)",
            "Vp/Vs",
            "Share of P time",
            "Average from the top",
        ]
    ]
    table += [[f"{value:.4g}" for value in row] for row in zip(*columns.values(), strict=True)]
    return [Section("Vp/Vs", _BOUNDS.format(**figures), table, [png(figure)])]


def map_sections(maps: xr.Dataset) -> list[Section]:
    found = []
    for k, name in enumerate(maps["horizon"].values):
        figure, axes = panels(2, 4)
        for panel, key in zip(axes, ("vpvs_average", "vpvs_interval"), strict=True):
            values = maps[key].isel(horizon=k)
            values = values.squeeze(
                [dim for dim in values.dims if values.sizes[dim] == 1][: values.ndim - 1]
            )
            x, text = axis(values[values.dims[-1]])
            if values.ndim == 1:
                panel.plot(x, values.values, ".-", color=BLUE)
                panel.set_ylabel("Vp/Vs")
            else:
                y, y_text = axis(values[values.dims[0]])
                figure.colorbar(panel.pcolormesh(x, y, values.values), ax=panel, label="Vp/Vs")
                panel.set_ylabel(y_text)
                panel.locator_params(integer=True, nbins=6)
            panel.set(xlabel=text, title=symbol(key))
        text = "The mean is from the datum down, and the interval from the horizon above."
        found.append(Section(str(name), text, pictures=[png(figure)]))
    return found


def registration_sections(pp: xr.Dataset, ps: xr.Dataset, result: xr.Dataset) -> list[Section]:
    numbers = result.attrs.get("well_position") or middle_gather(pp)
    position = dict(zip(position_dims(result), numbers, strict=True))
    return [registration_section(pp, ps, line_through(result, position).compute(), position)]


def registration_section(
    pp: xr.Dataset, ps: xr.Dataset, line: xr.Dataset, position: dict[str, int]
) -> Section:
    """`line` is the part of the result around `position`, loaded."""
    pictures = [
        sections(
            line,
            [
                n
                for n in ("vpvs_average", "vpvs_interval", "ps_correlation", "ps_weight")
                if n in line
            ],
        )
    ]
    if position_dims(line):
        figure, axes = panels(2, 6, sharey=True)
        both = line_through(pp, position), ps_to_pp_time(line_through(ps, position), line)
        for panel, data, title in zip(
            axes, both, ("PP", "PS in PP time, sign reversed"), strict=True
        ):
            traces = data["amplitude"] * (1 if title == "PP" else -1)
            if not is_stack(data):
                traces = traces.where(traces != 0).mean(gather_dim(data))
            image(panel, traces.squeeze().compute())
            panel.set_title(title)
            panel.label_outer()
        pictures.insert(0, png(figure))
    return Section(
        "PS registered to PP",
        "Events should line up on the two stacks. Believe Vp/Vs where the correlation of PS with "
        "what PP predicts is high: elsewhere it is only what the registration started from.",
        pictures=pictures,
    )
