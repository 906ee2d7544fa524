"""The demo, and the examples that run on its files."""

import contextlib
import json
import re
import runpy
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import tianiso_plugin as tianiso
from tianiso_adapters.demo import _field

EXAMPLES = Path(__file__).parents[1] / "examples"

# On several cores, the demo still runs once.
pytestmark = pytest.mark.xdist_group("demo")


def test_the_false_anomaly_goes_and_the_gas_sand_stays(demo):
    plain, found = (
        xr.open_dataset(demo / name / "dpoisson.sgy")["amplitude"].sel(iline=103)
        for name in ("isotropic", "avo")
    )
    shale = {"xline": slice(201, 210), "time": slice(0.95, 1.1)}
    gas = {"xline": 226, "time": slice(1.1, 1.25)}
    assert abs(found.sel(shale)).max() < 0.4 * abs(plain.sel(shale)).max()
    assert found.sel(gas).min() < 0.7 * plain.sel(gas).min() < -0.2


def test_the_chain_recovers_the_anisotropy_and_the_depths(demo):
    earth = _field.column(round(_field.relief(*_field.WELL_POSITION)))
    well = xr.open_dataset(demo / "thomsen/well.las")
    assert (abs(well["delta"] - earth.rock.delta[earth.layer_at(well["md"] - 25)])).median() < 0.015
    depths = [
        float(
            xr.open_dataset(demo / name)["amplitude"]
            .sel(iline=103, xline=205, depth=slice(1100, 1400))
            .idxmax()
        )
        for name in ("image.sgy", "stretch/true_depth.sgy")
    ]
    base = earth.tops[earth.layer_at(_field.SHALE_M + 60)]
    assert abs(depths[1] - base) < 10 < 50 < depths[0] - base


def test_every_report_is_linked(demo):
    links = re.findall(r'href="(\w+/report.html)"', (demo / "report.html").read_text("utf-8"))
    assert {demo / link for link in links} == set(demo.glob("*/report.html"))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("avo.py", r"dkappa comes from the data.*r = 0\.9"),
        ("converted_waves.py", r"at the well: [12]\.\d+\n.*at the crest: 1\.[5-8]"),
        ("vpvs_sensitivity.py", r"Blackfoot channel sand: 9\.1 m"),
    ],
)
def test_examples_run(demo, capsys, monkeypatch, name, words):
    monkeypatch.setattr("sys.argv", [name])
    with contextlib.chdir(demo.parent):
        runpy.run_path(str(EXAMPLES / name))
    assert re.search(words, capsys.readouterr().out)


def test_the_notebook_runs(demo, capsys):
    cells = json.loads((EXAMPLES / "well_tie.ipynb").read_text("utf-8"))["cells"]
    code, names = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code"), {}
    mpl.use("agg")
    with contextlib.chdir(demo.parent):
        exec(code, names)
    assert "Trusted" in capsys.readouterr().out and names["axes"].yaxis_inverted()


def test_a_section_has_time_downwards_and_colours_centred_on_zero(demo):
    line = xr.open_dataset(demo / "avo/dlambda.sgy").sel(iline=103).rename(amplitude="dlambda")
    axes = Figure().subplots()
    assert tianiso.plot.section(axes, line, "dlambda") is axes
    assert axes.yaxis_inverted() and "(ms)" in axes.get_ylabel()
    assert np.sum(axes.collections[0].get_clim()) == 0
