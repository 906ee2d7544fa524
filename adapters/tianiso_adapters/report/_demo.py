"""The front page of `tianiso demo`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..demo import _field, _seismic, _well
from ._page import Section
from ._plots import image, panels, png

_LIMIT, _WINDOW_S = 0.15, slice(0.8, 1.35)
_TITLES = {
    "core": "Core: the shale's stiffnesses against pressure",
    "stoneley": "Tube waves: c66 and γ",
    "thomsen": "Thomsen logs, calibrated on the core",
    "tie": "The well tie",
    "avo": "PP + PS inversion, with anisotropy",
    "stretch": "The depth image, stretched to true depth",
}


def demo_sections(
    folder: Path, steps: Mapping[str, str], summaries: Mapping[str, Mapping[str, Any]]
) -> list[Section]:
    lines = [
        xr.open_dataset(folder / name / "dpoisson.sgy", engine="tianiso_segy")["amplitude"]
        .sel(iline=_field.CREST[0], time=_WINDOW_S)
        .load()
        for name in ("isotropic", "avo")
    ]
    figure, axes = panels(2, 4.6, sharey=True)
    places = {}
    for name, xline, depth in (
        ("False anomaly", 212, _field.SHALE_M + 50),
        ("Gas sand", _field.CREST[1], _field.RESERVOIR_M),
    ):
        lift = round(_field.relief(_field.CREST[0], xline))
        earth = _field.column(lift)
        top = earth.layer_at(depth - lift * min(depth / _field.RESERVOIR_M, 1) ** 2 + 1)
        poisson = 1 - 0.5 / (1 - (earth.rock.vs / earth.rock.vp)[top - 1 : top + 1] ** 2)
        places[name] = xline, earth.times()[top], np.diff(poisson)[0] / poisson.mean()
    titles = ("Δσ/σ from PP, as if isotropic", "Δσ/σ from PP + PS, with the well's anisotropy")
    for panel, line, title in zip(axes, lines, titles, strict=True):
        mesh = image(panel, line, _LIMIT)
        panel.axvline(_field.WELL_POSITION[1], color="k", lw=0.8, ls="--")
        panel.set_title(title)
        panel.label_outer()
        for name, (xline, time, _) in places.items():
            gone = name == "False anomaly" and panel is axes[1]
            arrow = {"arrowstyle": "->"}
            panel.annotate(
                "Gone" if gone else name,
                (xline, 1000 * time),
                (xline - 9, 1000 * time + (60 if name == "False anomaly" else 125)),
                arrowprops=arrow,
                bbox={"fc": "white", "ec": "none", "alpha": 0.8, "pad": 1},
            )
    figure.colorbar(mesh, ax=axes, pad=0.01, extend="both")

    table = [["Δσ/σ at the top of", "True", "As if isotropic", "With anisotropy"]]
    for name, (xline, time, true) in places.items():
        seen = (float(line.sel(xline=xline).interp(time=time)) for line in lines)
        table.append([f"the {name.lower()}", *(f"{value:+.2f}" for value in (true, *seen))])
    tie = summaries["tie"]
    return [
        Section(
            "The false anomaly goes, and the gas sand stays",
            "A brine sand lies under an anisotropic shale, and isotropic AVO takes the fall in δ "
            "for a fall in Poisson's ratio. The well (dashed) misses the gas, so its trends make "
            "the gas's anomaly come out too small. The tie found a "
            f"shift of {tie['shift_ms']:.1f} ms and a phase of {tie['phase_deg']:.0f}°; the model "
            f"has {1000 * _well.STATIC_S:g} ms and {_seismic.PHASE_DEG:g}°.",
            table,
            [png(figure)],
        ),
        Section(
            "The chain",
            "Each step has its own report. To repeat one, run its command in this folder.",
            [("Step", "Command"), *steps.items()],
            links={title: f"{name}/report.html" for name, title in _TITLES.items()},
        ),
    ]
