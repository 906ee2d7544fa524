import runpy
from pathlib import Path

import lasio
import numpy as np
import pandas as pd
import pytest
import segyio

import tianiso_plugin as tianiso
from sonic import Sonic, as_waveforms, logs, write_waveforms
from tianiso_plugin.physics import Borehole, Stiffness

EXAMPLE = Path(__file__).parents[1] / "examples" / "tube_wave_models.py"
GEOMETRY = ("--first-offset-m", 3.048, "--spacing-m", 0.1524)
FLUID = ("--fluid-velocity-m-s", 1560, "--fluid-density-kg-m3", 1050, "--tool-radius-m", 0)
ROCK = Stiffness.from_thomsen([3600] * 4, 1900, 2450, epsilon=0.1, delta=0.05, gamma=0.15)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sonic")
    hole = Borehole(radius=0.1, fluid_velocity=1560, fluid_density=1050)
    offset, time = 3.048 + 0.1524 * np.arange(8), np.arange(200) * 40e-6
    sonic = Sonic.model(ROCK, hole, offset, time, frequency=2000)
    sonic.well.assign_attrs(well_name="<b>A-1</b>").tianiso.to_las(folder / "logs.las")
    waveforms = sonic.noisy(0.01)
    return {
        "well": folder / "logs.las",
        "near": write_waveforms(folder / "near.dlis", waveforms),
        "opposite": write_waveforms(
            folder / "far.dlis", waveforms.isel(receiver=slice(None, None, -1))
        ),
    }


def test_the_command_writes_the_curves_the_summary_and_the_report(command, files):
    done = command(
        "stoneley", files["near"], "--well", files["well"], *GEOMETRY, "--sample-us", 40, *FLUID,
        "--permeable-m", "1000.4:1001", "--show-m", 1000, "--show-m", 1000.45,
    )  # fmt: skip
    assert done.summary["flags"]["solved"] == 3 and done.summary["warnings"] == []
    las = lasio.read(done.folder / "well.las")
    assert las.keys()[5:9] == ["C66", "C66_SD", "TH_GAMMA", "C66_FLAG"]
    assert las.curves["C66"].unit == las.curves["C66_SD"].unit == "GPA"
    assert las["C66"][:3] == pytest.approx(ROCK.c66[:3] / 1e9, rel=0.02)
    assert np.isnan(las["TH_GAMMA"][3]) and las["C66_FLAG"].tolist() == [0, 0, 0, 4]
    page = (done.folder / "report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 3 and "Refused: masked as permeable" in page and "<b>" not in page


def test_each_file_may_have_its_own_geometry(command, files):
    done = command(
        "stoneley", files["near"], files["opposite"], "--well", files["well"], "--sample-us", 40,
        "--spacing-m", 0.1524, "--spacing-m", -0.1524, "--c66-trend", "1.2,0.5", *FLUID,
        "--no-report",
    )  # fmt: skip
    assert done.summary["median_gamma"] == pytest.approx(0.15, abs=0.015)
    assert not any("no record shows" in warning for warning in done.summary["warnings"])


def test_segy_gives_what_dlis_does(command, files, tmp_path):
    (array,) = tianiso.read_waveforms(files["near"], spacing_m=0.1524, sample_interval_s=40e-6)
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, 0.04 * np.arange(200), 32
    with segyio.create(tmp_path / "waves.sgy", spec) as file:
        for k, trace in enumerate(array["amplitude"].values.reshape(32, 200)):
            file.header[k] = {41: -round(1000 * float(array["md"][k // 8])), 69: -1000}
            file.trace[k] = trace
    flags = ("--well", files["well"], *GEOMETRY, "--sample-us", 40, *FLUID, "--no-report")
    segy, dlis = (command("stoneley", f, *flags) for f in (tmp_path / "waves.sgy", files["near"]))
    assert segy.summary["flags"]["solved"] == 4
    assert segy.summary["median_c66_gpa"] == dlis.summary["median_c66_gpa"]


def test_the_picks_run_as_an_operator(command, files):
    done = command(
        "run", "stoneley_picks", files["near"], *GEOMETRY, "--sample-us", 40, "--no-report"
    )
    speed = lasio.read(done.folder / "well.las")["VST"]
    assert speed == pytest.approx((1560**-2 + 1050 / ROCK.c66) ** -0.5, rel=0.015)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--sample-us", 40), "the fluid's speed is not known"),
        (FLUID, "Give --sample-us"),
        (("--sample-us", 0, *FLUID), "--sample-us cannot be 0"),
        (("--sample-us", 40, "--isotropic-m", "1000"), "takes a value like 1500:1520"),
        (("--sample-us", 40, "--show-m", 5, *FLUID), "outside the logs"),
    ],
)
def test_bad_flags_write_nothing(command, files, flags, words):
    assert command("stoneley", files["near"], "--well", files["well"], *GEOMETRY, *flags).refused(
        words
    )


def test_a_wrong_sample_interval_gives_no_number(command, files):
    arguments = (files["near"], "--well", files["well"], *GEOMETRY, *FLUID, "--no-report")
    for interval in (20, 50):
        done = command("stoneley", *arguments, "--sample-us", interval)
        assert done.summary["flags"]["solved"] == 0 and "refused at every depth" in done.err


def test_the_example_reproduces_the_paper(capsys):
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    fast, slow, pierre = capsys.readouterr().out.splitlines()[1:]
    for line, published in ((fast, 9.2), (slow, 11.1)):
        assert float(line.split()[-4]) == pytest.approx(published, rel=0.03)
    assert pierre.endswith("refused: very_slow")


@pytest.mark.parametrize("case", range(6))
def test_the_reference_records_of_the_papers_models(shared, case):
    stored, example = (
        np.load(shared / "known/stoneley/paper_models.npz"),
        runpy.run_path(str(EXAMPLE)),
    )
    true, assumed, published = list(example["MODELS"].values())[case // 2]
    time = stored["dt_s"] * np.arange(1024)
    waveforms = as_waveforms(stored["waveforms"][[case]], [1000.0], stored["offset_m"], time)

    def c66(rock):
        result = tianiso.stoneley(
            logs(rock[None][[0, 0]], 0.1016),
            waveforms,
            fluid_velocity_m_s=1500,
            fluid_density_kg_m3=1000,
            tool_radius_m=stored["tool_radius_m"][case],
            **{f"{c}_trend": (0, float(getattr(rock, c))) for c in ("c11", "c13")},
            c66_trend=(0, float(assumed.c66)),
        )
        return float(result["c66"][0]), int(result["c66_flag"][0])

    if published is None:
        assert c66(true)[1] == 5
    else:
        assert c66(assumed)[0] == pytest.approx(published * 1e9, rel=0.03)
        assert c66(true)[0] == pytest.approx(true.c66, rel=0.01)


@pytest.mark.parametrize("flags", [(), ("--fluid-velocity-m-s", 1520)])
def test_the_reference_well(command, shared, flags):
    folder = shared / "known/stoneley"
    done = command(
        "stoneley", folder / "waves.dlis", "--well", folder / "well.las", *GEOMETRY,
        "--sample-us", 12.5, "--fluid-density-kg-m3", 1100, "--no-report", *flags,
    )  # fmt: skip
    assert done.summary["fluid_velocity_m_s"] == pytest.approx(1520, rel=0.01)
    las, truth = lasio.read(done.folder / "well.las"), pd.read_csv(folder / "truth.csv")
    miss, slow = las["C66"] * 1e9 - truth["c66_pa"], truth["zone"] == "very_slow"
    assert np.isnan(miss).tolist() == slow.tolist() and set(las["C66_FLAG"][slow]) == {5}
    assert ((miss / truth["c66_pa"]) ** 2).groupby(truth["zone"]).mean().max() < 0.04**2
    assert (abs(miss) < 2e9 * las["C66_SD"])[~slow].mean() >= 0.85


def test_a_field_slowness_curve_has_its_slow_outliers_flagged(command, shared):
    well = shared / "field/logs/stoneley-slowness.las"
    done = command("stoneley", "--well", well, "--isotropic-m", "432:445", "--no-report")
    assert done.summary["flags"]["solved"] > 800
    las = lasio.read(done.folder / "well.las")
    # No elastic rock this stiff lets a tube wave be this slow.
    mispicked = (las["DTST"] > 228) & (las["DTSM"] < 125)
    assert mispicked.any() and np.isnan(las["TH_GAMMA"][mispicked]).all()
