"""The part of the report of `tianiso core` that shows each row by itself."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from tianiso_plugin import VOCABULARY
from tianiso_plugin._arrays import Array
from tianiso_plugin.inversion._stress_unknowns import UNITS
from tianiso_plugin.physics._stiffness import MODULI, THOMSEN

from ._page import Section
from ._plots import BLUE, RED, panels, png

_MOST_LABELS = 70


def shown(name: str) -> tuple[float, str]:
    """The size of the unit in which a quantity is shown, and its label with that unit."""
    quantity = VOCABULARY[name]
    size, unit = {"Pa": (1e9, "GPa"), "1/Pa": (1e-12, "1/TPa"), "1": (1, "")}[quantity.units]
    size, unit = (1e6, "MPa") if name == "effective_stress" else UNITS.get(name, (size, unit))
    return size, (quantity.symbol or name) + (f" ({unit})" if unit else "")


def row_sections(rows: xr.Dataset, with_plots: bool) -> list[Section]:
    found = []
    if with_plots:
        text = "Bars are two standard deviations. Rows with faults are red."
        pictures = [_down_the_rows(rows, group) for group in (MODULI, THOMSEN)]
        found.append(Section("Stiffnesses and Thomsen's parameters", text, pictures=pictures))
    if (faulty := rows.isel(row=_is_faulty(rows))).sizes["row"]:
        text = "Spare speeds that contradict a row are left out of it, and its errors are widened."
        found.append(Section("Rows with faults", text, _table(faulty, ("flag", "remark"))))
    text = "Each value has one standard deviation. A dash is what the row cannot tell."
    return [
        *found,
        Section("Stiffnesses of each row by itself", text, _table(rows, MODULI)),
        Section("Thomsen's parameters of each row", table=_table(rows, (*THOMSEN, "flag"))),
    ]


def _is_faulty(rows: xr.Dataset) -> Array:
    return np.isin(rows["flag"].values, ("impossible", "inconsistent"))


def _table(rows: xr.Dataset, names: Sequence[str]) -> list[tuple[str, ...]]:
    about = [name for name in ("file_line", "sample", "effective_stress") if name in rows]
    return list(zip(*(_column(rows, name) for name in (*about, *names)), strict=True))


def _column(rows: xr.Dataset, name: str) -> list[str]:
    """A column's heading, and then its cells."""
    if rows[name].dtype.kind != "f":
        return [name.replace("_", " ").capitalize(), *map(str, rows[name].values)]
    size, label = shown(name)
    values = rows[name].values / size
    if f"{name}_sd" in rows:
        digits, sd = 3 if name in THOMSEN else 2, rows[f"{name}_sd"].values / size
        cells = [f"{v:.{digits}f} ± {e:.{digits}f}" for v, e in zip(values, sd, strict=True)]
    else:
        cells = [f"{value:g}" for value in values]
    return [label, *np.where(np.isnan(values), "–", cells).tolist()]


def _down_the_rows(rows: xr.Dataset, names: Sequence[str]) -> str:
    count = rows.sizes["row"]
    figure, axes = panels(len(names), 1.4 + 0.17 * min(count, _MOST_LABELS), sharey=True)
    is_faulty, level = _is_faulty(rows), np.arange(count)
    for panel, name in zip(axes, names, strict=True):
        size, label = shown(name)
        values, sd = rows[name].values / size, rows[f"{name}_sd"].values / size
        for chosen, colour in ((~is_faulty, BLUE), (is_faulty, RED)):
            panel.errorbar(
                values[chosen], level[chosen], xerr=2 * sd[chosen], fmt="o", ms=3, c=colour
            )
        panel.set_xlabel(label)
        panel.grid(alpha=0.3)
    key, every = "sample" if "sample" in rows else "file_line", 1 + (count - 1) // _MOST_LABELS
    labels = [str(label)[:40] for label in rows[key].values]
    axes[0].set_yticks(level[::every], labels[::every], fontsize=8, parse_math=False)
    axes[0].set(ylabel=key.replace("_", " ").capitalize(), ylim=(count, -1))
    return png(figure)
