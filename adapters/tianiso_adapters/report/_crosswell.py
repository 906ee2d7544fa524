"""The report of `tianiso crosswell`."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array, rms
from tianiso_plugin.physics._stiffness import MODULI, THOMSEN, Stiffness
from tianiso_plugin.physics._velocities import MODES, Mode, plane_wave

from ._page import Section
from ._plots import BLUE, GREY, RED, clip, panels, png, symbol
from ._velocities import surfaces
from ._waves import COLOURS, by_angle

_METHODS = {
    "traveltime": "These fit the traveltimes of exact rays.",
    "polarisation": "These solve the Christoffel equation with the measured polarisations. Its "
    "condition number is {condition_number:.1f}. The error bars include the method's bias.",
    "paraxial": "These come from ellipses fitted within {aperture_deg:g}° of the horizontal. The "
    "error bars include the bias of that approximation.",
}


def _cell(layer: xr.Dataset, name: str) -> str:
    """A value and its sd, to the sd's second figure."""
    unit = 1e9 if layer[name].attrs["units"] == "Pa" else 1
    value, sd = float(layer[name]) / unit, float(layer[f"{name}_sd"]) / unit
    if np.isnan(value):
        return "no density" if unit > 1 and np.isnan(layer["rho"]) else "not resolved"
    digits = int(np.clip(1 - np.floor(np.log10(max(sd, 1e-9))), 0, 4))
    return f"{value:.{digits}f} ±\u00a0{sd:.{digits}f}"


def value_table(result: xr.Dataset, names: Sequence[str]) -> list[list[str]]:
    """A row a layer, with a column for each name."""
    layers = [result.isel(layer=k) for k in range(result.sizes["layer"])]
    titles = [symbol(name) + " (GPa)" * (result[name].attrs["units"] == "Pa") for name in names]
    table = [titles, *([_cell(layer, name) for name in names] for layer in layers)]
    if len(layers) == 1:
        return table
    tops = ["Top (m)", *(f"{top:g}" for top in result["top"].values)]
    return [[top, *row] for top, row in zip(tops, table, strict=True)]


def fitted_rock(result: xr.Dataset) -> Stiffness | None:
    """The one medium, if its speeds and Thomsen's parameters are known. Its density is 1."""
    known = {key: result[key].values[0] for key in ("vp", "vs", *THOMSEN)}
    if result.sizes["layer"] > 1 or np.isnan([known[key] for key in known if key != "gamma"]).any():
        return None
    try:
        if np.isfinite(result["c13"].values[0]):  # Thomsen's δ would lose the sign of c13 + c44.
            return Stiffness(**{c: float(result[c][0] / result["rho"][0]) for c in MODULI}, rho=1)
        return Stiffness.from_thomsen(rho=1, **known)
    except InputError:  # A c13 that is not resolved may be unstable.
        return None


def folded(angle: Array) -> Array:
    """Angles as from 0 to 90° off the vertical."""
    return np.asarray(np.abs((angle + 90) % 180 - 90))


def scatter(axes: Axes, x: Array, y: Array, used: Array, mode: str, size: float = 3) -> None:
    axes.plot(x[used], y[used], ".", color=COLOURS[mode], ms=size, label=mode)
    axes.plot(x[~used], y[~used], "x", color=GREY, ms=size + 1, mew=0.6)


def by_mode(result: xr.Dataset) -> dict[str, xr.Dataset]:
    rows = {mode: result["mode"].values == mode for mode in COLOURS}
    return {m: result.isel({result["mode"].dims[0]: k}) for m, k in rows.items() if k.any()}


def plot_ray_speeds(axes: Axes, result: xr.Dataset, mode: Mode = "qP") -> Axes:
    """Each pick's distance over time against its angle, and the fitted rock's group speed."""
    rays = by_mode(result)[mode]
    angle, speed = folded(rays["ray_angle"].values), rays["group_velocity"].values
    scatter(axes, angle, speed, rays["used"].values, mode, 3 if angle.size > 100 else 6)
    if (rock := fitted_rock(result)) is not None:
        wave = plane_wave(rock, np.linspace(0, 90, 361), mode)
        axes.plot(folded(wave.ray_angle), wave.group_velocity, "k", lw=0.8)
    by_angle(axes, "Distance over time (m/s)", "Ray").set_title(mode)
    return axes


def speeds(result: xr.Dataset) -> str:
    modes = [mode for mode in MODES if mode in result["mode"]]
    figure, axes = panels(len(modes), 3.6)
    for panel, mode in zip(axes, modes, strict=True):
        plot_ray_speeds(panel, result, mode)
    return png(figure)


def _residuals(result: xr.Dataset) -> list[str]:
    modes = by_mode(result)
    figure, axes = panels(len(modes), 3.8, sharey=True)
    for panel, (mode, rays) in zip(axes, modes.items(), strict=True):
        residual, wild = 1000 * rays["residual"].values, rays["outlier"].values
        x, y, limit = rays["source_z"].values, rays["receiver_z"].values, clip(residual[~wild])
        dots = panel.scatter(x, y, 16, residual, marker="s", cmap="RdBu", vmin=-limit, vmax=limit)
        panel.plot(x[wild], y[wild], "kx", ms=5)
        panel.set(title=mode, xlabel="Source depth (m)")
        figure.colorbar(dots, ax=panel, location="bottom", label="Picked less fitted time (ms)")
    axes[0].set_ylabel("Receiver depth (m)")
    axes[0].yaxis.set_inverted(True)
    return [png(figure)]


def _polarisations(result: xr.Dataset, rock: Stiffness) -> str:
    figure, axes = panels(2, 3.6)
    for panel, mode, turn in zip(axes, ("qP", "qSV"), (0, 90), strict=True):
        rays = result.isel(pick=result["mode"].values == mode)
        angle = rays["ray_angle"].values % 180
        off = (rays["polarisation"].values - turn - angle + 90) % 180 - 90
        scatter(panel, angle, off, rays["used"].values, mode)
        wave = plane_wave(rock, np.linspace(0, 180, 721), mode)  # type: ignore[arg-type]
        panel.plot(
            wave.ray_angle, (wave.polarisation - turn - wave.ray_angle + 90) % 180 - 90, "k", lw=0.8
        )
        text = f"Polarisation less {'normal to the ray' if turn else 'ray angle'} (degree)"
        by_angle(panel, text, "Ray").set_title(mode)
    return png(figure)


def _profiles(result: xr.Dataset) -> str:
    figure, axes = panels(3, 5.5, sharey=True)
    depth = np.c_[result["top"].values, result["base"].values].ravel()
    groups = {
        "Stiffness (GPa)": MODULI[:3],
        "Shear stiffness (GPa)": MODULI[3:],
        "Thomsen's parameters": THOMSEN,
    }
    for panel, (text, names) in zip(axes, groups.items(), strict=True):
        for name, colour in zip(names, (BLUE, RED, GREY), strict=False):
            unit = 1 if name in THOMSEN else 1e9
            value, sd = (np.repeat(result[key].values, 2) / unit for key in (name, f"{name}_sd"))
            panel.fill_betweenx(
                depth, value - 2 * sd, value + 2 * sd, color=colour, alpha=0.25, lw=0
            )
            panel.plot(value, depth, color=colour, lw=1, label=symbol(name))
        panel.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        panel.set_xlabel(text)
        panel.grid(alpha=0.3)
    axes[0].set(ylabel="Depth (m)", ylim=(depth[-1], depth[0]))
    return png(figure)


def crosswell_sections(result: xr.Dataset) -> list[Section]:
    layered, rock = result.sizes["layer"] > 1, fitted_rock(result)
    text = (
        _METHODS[result.attrs["method"]].format(**result.attrs)
        + " Each ± is one standard deviation."
    )
    found = [
        Section("Stiffnesses", text, value_table(result, MODULI)),
        Section(
            "Thomsen's parameters",
            "The bands are two standard deviations wide on each side." * layered,
            value_table(result, THOMSEN),
            [_profiles(result)] if layered else [surfaces(rock)] if rock else [],
        ),
    ]
    if checks := [str(k) for k in result if str(k)[:4] in ("c13_", "c44_") and f"{k}_sd" in result]:
        layer = result.isel(layer=0)
        table = [["Estimate", "Value (GPa)", "Main value (GPa)"]] + [
            [layer[key].attrs["long_name"], _cell(layer, key), _cell(layer, key[:3])]
            for key in checks
        ]
        found.append(Section("Cross-checks", "In one VTI medium, these agree.", table))
    pictures = [speeds(result)]
    if rock is not None and "polarisation" in result:
        pictures.append(_polarisations(result, rock))
    text = "Crosses are picks that were not used." + " The line is the fitted rock." * bool(rock)
    found.append(Section("Picks", text, pictures=pictures))
    table = [["Mode", "Picks", "Outliers", "RMS residual (ms)", "Dips (°)"]]
    for mode, rays in by_mode(result).items():
        wild, dip = rays["outlier"].values, 90 - folded(rays["ray_angle"].values)
        spread = 1000 * rms(rays["residual"].values[~wild])
        table.append(
            [
                mode,
                str(wild.size),
                str(wild.sum()),
                f"{spread:.3f}",
                f"{dip.min():.0f} to {dip.max():.0f}",
            ]
        )
    text = (
        "These are of the exact traveltime fit, and crosses are outliers. A stripe points to an "
        "error at one source or receiver, and a patch to a missing layer."
    )
    return [*found, Section("Residuals", text, table, _residuals(result))]
