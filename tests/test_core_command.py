import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import laboratory as lab
import tianiso_plugin as tianiso
from laboratory import GREENHORN, MODULI, THOMSEN
from tianiso_plugin import InputError

GPA = [f"{name}_GPa" for name in MODULI]
QUICK = ("--no-report", "--trials", 0, "--steps", 100)


def stiffness(outcome):
    assert outcome.status == 0, outcome.err
    return pd.read_csv(outcome.folder / "stiffness.csv")


def test_a_series_is_fitted_reported_saved_and_applied_to_a_log(command, tmp_path):
    core, truth = lab.series(seed=3)
    table = lab.write_table(tmp_path / "core.csv", core)
    done = command("core", table, "--trials", 5000, "--prior", "pc_mpa=5:60", "--steps", 100)
    found = stiffness(done)
    sd = found[[f"{name}_sd_GPa" for name in MODULI]].values
    assert np.all(np.abs(found[GPA].values - truth / 1e9) < 3.5 * sd)
    assert found[list(THOMSEN)].values == pytest.approx(lab.thomsen(found[GPA].values))
    assert 5 < done.summary["model"]["pc_MPa"]["low"] < 20 < done.summary["model"]["pc_MPa"]["high"]
    assert set(done.summary["misfit_by_component"]) == set(lab.FIVE)
    assert len(pd.read_csv(done.folder / "subset_models.csv").query("best")) == 100
    ranges = pd.read_csv(done.folder / "subset_ranges.csv").query("subset == 'best'")
    assert np.all(ranges["c33_low_GPa"].values < found["c33_GPa"].values)
    assert (done.folder / "report.html").read_text(encoding="utf-8").count("<img") == 5

    well = xr.Dataset({"PEFF": ("md", np.array(lab.MPA, float), {"units": "MPa"})})
    las = well.assign_coords(md=1000.0 + np.arange(8)).tianiso.to_las(tmp_path / "well.las")
    applied = command("run", "apply_stress_model", las, done.folder / "stress_model.json", QUICK[0])
    logs = xr.open_dataset(applied.folder / "well.las")
    assert logs["C13"].values == pytest.approx(found["c13_GPa"].values, rel=1e-6)
    assert logs["TH_DELTA_SD"].values == pytest.approx(found["delta_sd"].values, rel=1e-5)


def test_several_samples_are_not_fitted_as_one(command, tmp_path):
    lines = lab.write_table(tmp_path / "core.csv", lab.series()[0]).read_text().splitlines()
    names = ["Sample", *["A"] * 5, *["=<b>$x^$"] * 3]
    (table := tmp_path / "two.csv").write_text(
        "\n".join(map(",".join, zip(names, lines, strict=True)))
    )
    done = command("core", table)
    assert done.summary["method"] == "each row" and "holds 2 samples" in done.err
    assert stiffness(done)["sample"].iloc[-1] == "'=<b>$x^$"
    assert "<b>" not in (done.folder / "report.html").read_text(encoding="utf-8")
    assert len(stiffness(command("core", table, "--sample", "A", *QUICK))) == 5


def test_one_measurement_with_flags_for_what_the_table_lacks(command, tmp_path):
    core = lab.measure(GREENHORN)[list(lab.FIVE)].assign(vp45=("row", [lab.ray_speed(GREENHORN)]))
    table = lab.write_table(tmp_path / "core.csv", core)
    assert command("core", table).refused("speeds but no density")
    flags = "--density-kg-m3", 2420, "--group-speeds", "--speed-errors-percent", "1,2"
    found = stiffness(command("core", table, *flags, *QUICK))
    assert found[GPA].values[0] == pytest.approx(GREENHORN / 1e9, rel=1e-6)
    assert found["c44_sd_GPa"][0] == pytest.approx(0.04 * 5.4, rel=1e-5)


@pytest.mark.parametrize(
    ("vp45", "flags", "words"),
    [
        (2500, (), "core.csv, line 2 is impossible: vp45 is too slow"),
        (None, ("--prior", "pc=5:50"), "There is no prior 'pc'"),
        (None, ("--prior", "eta=low"), "--prior takes a value like"),
        (None, ("--spread-percent", "eta=150", "--steps", 100), "below 100 %"),
        (None, ("--steps", 0), "The steps must be from 100"),
    ],
)
def test_bad_input_is_one_message_and_no_files(command, tmp_path, vp45, flags, words):
    core = lab.series(mpa=(2, 20, 70))[0]
    core["vp45"][:] = vp45 or core["vp45"]
    assert command("core", lab.write_table(tmp_path / "core.csv", core), *flags).refused(words)


def test_a_saved_model_comes_back_whole_or_is_refused(tmp_path):
    model = tianiso.stress_model(lab.series(names=("vp0", "vs0", "vp90"))[0], steps=100)
    tianiso.write_stress_model(model, path := tmp_path / "model.json")
    assert tianiso.read_stress_model(path).identical(model.assign_attrs(source=str(path)))
    with pytest.raises(InputError, match="exists"):
        tianiso.write_stress_model(model, path)
    saved = json.loads(path.read_text())
    for text, message in (
        (json.dumps(saved | {"format_version": 2}), "format version 2, and this tianiso reads 1"),
        (json.dumps(saved | {"best": saved["best"] | {"pc": -1}}), "damaged.*pc must be"),
        (json.dumps(saved | {"best": {}}), "damaged. It has no 'c11_closed'"),
        (json.dumps(saved)[:500], "is not JSON"),
        ("[]", "is not a stress model"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            tianiso.read_stress_model(path)


def test_the_reference_core(command, shared):
    truth = json.loads((shared / "known/ti/truth_a.json").read_text())["core"]["stiffness"]
    found = stiffness(command("core", shared / "known/ti/core_a.csv", *QUICK))
    for name in MODULI:
        limit = 0.12 if name == "c13" else 0.03
        assert found[f"{name}_GPa"].values * 1e9 == pytest.approx(truth[f"{name}_Pa"], rel=limit)


@pytest.mark.parametrize("rows", [6, 10])
def test_the_jurassic_shale(command, shared, tmp_path, rows):
    table = pd.read_csv(shared / "field/lab/jurassic-shale.csv")[:rows]
    table.to_csv(path := tmp_path / "shale.csv", index=False)
    done = command("core", path, *QUICK)
    misfit = stiffness(done)[GPA].values[:6] / table[[name.lower() for name in GPA]].values[:6] - 1
    assert np.sqrt(np.mean(misfit**2)) < 0.035
    assert done.summary["at_bound"] == ["eta"] and not done.summary["outliers"]
    assert "c44" in done.summary["trending"]


def test_the_bakken_shales(command, shared):
    speeds, density = (
        shared / f"field/lab/bakken-{name}.dat" for name in ("velocities", "density")
    )
    found = stiffness(command("core", speeds, "--density", density, *QUICK))
    assert found.query("flag == 'impossible'")["sample"].tolist() == ["8630 ft", "9831 ft"]
    c33 = np.loadtxt(density, comments="%")[:, 4] * np.loadtxt(speeds, comments="%")[:, 1] ** 2
    assert found["c33_GPa"].values == pytest.approx(c33, rel=0.02)


def test_thomsens_rocks_come_back(command, shared):
    table = pd.read_csv(path := shared / "field/lab/thomsen-1986.csv")
    found = stiffness(command("core", path, *QUICK))
    assert lab.thomsen(found[GPA].values) == pytest.approx(table[list(THOMSEN)].values, abs=1e-9)
    vs0 = np.sqrt(1e6 * found["c44_GPa"] / table["rho_g_cm3"])
    assert vs0.values == pytest.approx(table["vs0_m_s"].values, rel=1e-9)
