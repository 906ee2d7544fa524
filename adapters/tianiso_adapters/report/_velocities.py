"""The report of `tianiso velocities`."""

import numpy as np
import xarray as xr

from tianiso_plugin.physics._stiffness import MODULI, THOMSEN, Stiffness

from ._page import Section
from ._plots import panels, png
from ._waves import (
    COLOURS,
    by_angle,
    plot_angle_difference,
    plot_slowness,
    plot_speed_difference,
    plot_wavefronts,
)

_MOST_PLOTTED, _MOST_LISTED = 3, 200


def surfaces(rock: Stiffness) -> str:
    figure, (left, right) = panels(2, 4.8)
    plot_slowness(left, rock)
    plot_wavefronts(right, rock).legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return png(figure)


def _differences(rock: Stiffness, waves: xr.Dataset) -> str:
    figure, axes = panels(2 + ("q" in waves), 3.6)
    plot_speed_difference(axes[0], rock).legend()
    plot_angle_difference(axes[1], rock)
    if "q" in waves:
        for mode, colour in COLOURS.items():
            axes[2].plot(waves["phase_angle"], waves["q"].sel(mode=mode), color=colour)
        by_angle(axes[2], "Q")
    return png(figure)


def _cusp(tips: xr.DataArray) -> str:
    return ", ".join(f"{tip:.1f}" for tip in np.sort(tips.values) if np.isfinite(tip)) or "none"


def velocity_sections(rocks: xr.Dataset, waves: xr.Dataset) -> list[Section]:
    text = next((values for values in rocks.values() if values.dtype.kind == "U"), None)
    count = min(rocks.sizes["row"], _MOST_LISTED)
    names = [f"{k + 1}. {'Rock' if text is None else text.values[k]}" for k in range(count)]
    numbers = [rocks[key].values / 1e9 for key in (*MODULI, "c13_elliptical")]
    ratios = [rocks[key].values for key in (*THOMSEN, "anellipticity")]
    table = [["Rock", *MODULI, "Elliptical c13", "ε", "δ", "γ", "η", "Cusp tips (°)"]] + [
        [
            name,
            *(f"{values[k]:.2f}".replace("nan", "") for values in numbers),
            *(f"{values[k]:.3f}".replace("nan", "") for values in ratios),
            _cusp(waves["cusp_ray_angle"][k]),
        ]
        for k, name in enumerate(names)
    ]
    about = (
        "Stiffnesses are in GPa. The anellipticity η is (ε − δ)/(1 + 2δ), and 0 for an elliptical "
        "rock. Between the ray angles of two cusp tips, qSV arrives three times."
    )
    if rocks.sizes["row"] > _MOST_PLOTTED:
        about += (
            f" The first {count} rocks are listed and {_MOST_PLOTTED} plotted; the files have all."
        )
    found = [Section("Rocks", about, table)]
    solids = Stiffness(**{key: rocks[key].values for key in (*MODULI, "rho")})
    for k, name in enumerate(names[:_MOST_PLOTTED]):
        pictures = [surfaces(solids[k]), _differences(solids[k], waves.isel(row=k))]
        found.append(Section(name, pictures=pictures))
    return found
