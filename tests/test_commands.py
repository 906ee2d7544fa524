import warnings

import lasio
import numpy as np
import pytest
import segyio
import xarray as xr

import tianiso_plugin as tianiso
from earth import TIME, Earth, error, write_well
from tianiso_plugin.physics import layer_average_vpvs

EARTH = Earth.random(2)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    EARTH.survey().tianiso.to_segy(folder / "pp.sgy")
    return folder


@pytest.fixture(scope="module")
def well(folder):
    return write_well(folder, EARTH)


@pytest.fixture
def quick(folder, well):
    return ["avo", folder / "pp.sgy", *well, "--calibrated", "--no-report"]


def volume(outcome, name):
    """A written volume, as segyio reads it."""
    assert outcome.status == 0, outcome.err
    with segyio.open(outcome.folder / f"{name}.sgy") as file:
        coords = {"iline": file.ilines, "xline": file.xlines, "time": file.samples / 1000}
        return xr.DataArray(segyio.tools.cube(file), coords).assign_coords(time=TIME)


def test_avo_writes_volumes_curves_and_a_report(command, folder, well):
    done = command("avo", folder / "pp.sgy", *well, "--at", "11,21")
    summary = done.summary
    assert {"inputs", "parameters", "version", "warnings"} <= set(summary)
    assert sorted(summary["files"]) == sorted(path.name for path in done.folder.iterdir())
    assert error(volume(done, "dkappa"), EARTH.truth("dkappa")) < 0.25
    assert (volume(done, "dkappa_sd")[..., 200:] > 0).all()
    curves = lasio.read(done.folder / "well.las").keys()
    assert {"DT", "TWT", "DPR_PR", "DLAM_LAM", "DK_K", "DK_K_SEIS"} <= set(curves)
    page = (done.folder / "report.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") >= 5 and "http" not in page.split("base64")[0]
    for title in ("What the data resolve", "At the well", "A gather and its fit", "Intercept"):
        assert title in page


def test_avo_takes_partial_stacks(command, tmp_path, well):
    gathers, paths = EARTH.survey("angle", np.arange(5.5, 35), noise=0.2), []
    for low in (5, 15, 25):
        stack = gathers.sel(angle=slice(low, low + 10)).mean("angle")
        paths += stack.tianiso.to_segy(tmp_path / f"{low}.sgy")
    done = command("avo", *paths, *well, "--calibrated", "--stack-angles-deg", "5:15,15:25,25:35")
    assert error(volume(done, "dkappa"), EARTH.truth("dkappa")) < 0.25
    assert command("avo", *paths, *well).refused("--stack-angles-deg")


def test_avo_runs_with_no_well(command, folder, tmp_path):
    table = tmp_path / "velocity.csv"
    table.write_text("TWT (ms),Vint (m/s)\n0,2100\n800,2700\n1600,3450\n")
    done = command("avo", folder / "pp.sgy", "--velocity", table, "--calibrated")
    assert error(volume(done, "dkappa"), EARTH.truth("dkappa")) < 0.35
    assert "well.las" not in done.summary["files"]
    assert command("avo", folder / "pp.sgy").refused("stated background")


def test_a_result_is_replaced_only_on_request_and_then_whole(command, quick):
    first = command(*quick, "--attributes", "dvp,dvs")
    again = [*quick, "--attributes", "dvp", "-o", first.folder]
    refused = command(*again)
    assert refused.status == 2 and "--overwrite" in refused.err
    assert command(*again, "--overwrite").status == 0
    left = {path.name for path in first.folder.iterdir()}
    assert left == {"dvp.sgy", "well.las", "run.toml", "summary.json"}


def test_an_input_is_never_replaced(command, tmp_path):
    logs = write_well(tmp_path, EARTH)[1].rename(tmp_path / "well.las")
    before = logs.read_bytes()
    done = command("logs", logs, "-o", tmp_path, "--overwrite")
    assert done.status == 2 and "is an input" in done.err and logs.read_bytes() == before


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--attributes", "dvp,porosity"], "no attribute 'porosity'"),
        (["--angles-deg", "35"], "like 5:35"),
        (["--at", "here"], "--at takes"),
        (["--at", "10"], "must be INLINE,CROSSLINE"),
        (["--at", "500,20"], "outside the survey"),
        (["--deviation", "absent.txt"], "does not exist"),
        (["--gather-axis", "angle"], "not angles"),
        (["--unit", "DT=km/s"], "impossible in its unit"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(command, quick, tmp_path, flags, words):
    assert command(*quick, *flags).refused(words)
    assert not list(tmp_path.iterdir())


def test_logs_adds_curves_and_averages_between_tops(command, well, tmp_path):
    tops = tmp_path / "tops.csv"
    tops.write_text(f"Name,MD\n<b>Upper,{EARTH.tops[30]}\nLower,{EARTH.tops[40]}\n")
    done = command("logs", *well[1:], "--tops", tops)
    expected = layer_average_vpvs(np.diff(EARTH.tops[30:41]), EARTH.vp[30:40], EARTH.vs[30:40])
    assert done.summary["zones"][0]["vpvs_average"] == pytest.approx(expected)
    las = lasio.read(done.folder / "well.las")
    assert las["VPVS"] == pytest.approx(las["DTS"] / las["DT"])
    assert las["MU"] == pytest.approx(las["RHOB"] * (304.8 / las["DTS"]) ** 2)
    assert las["TWT"] == pytest.approx(
        1000 * np.interp(las.index, EARTH.tops, EARTH.times()), abs=0.1
    )
    assert "<b>Upper" not in (done.folder / "report.html").read_text(encoding="utf-8")


def test_run_gives_what_the_command_gives(command, quick, folder, well):
    named = [f"checkshots={well[3]}", "calibrated=true", "angles_deg=5:30"]
    done = command("run", "avo", folder / "pp.sgy", well[1], *named)
    same = command(*quick, "--angles-deg", "5:30", "--attributes", "dmu")
    assert volume(done, "dmu").equals(volume(same, "dmu"))
    assert command("run", "average_vpvs", well[1], "window_m=wide").refused("window_m")
    assert command("run", "average_vpvs", well[1], "colour=red").refused("colour")
    assert command("run", "absent", well[1]).refused("no operator 'absent'")


def test_info_says_what_a_file_holds(command, folder, well):
    assert "--iline-byte 189 --xline-byte 193" in command("info", folder / "pp.sgy").out
    assert "vs       from DTS" in command("info", well[1]).out
    assert "20 rows" in command("info", well[3]).out


def test_operators_shows_one_in_full(command):
    assert "window_m=None" in command("operators", "average_vpvs").out


def test_a_librarys_notice_is_not_a_warning_about_the_data(command, well, monkeypatch):
    log_contrasts = tianiso.log_contrasts

    def noisy(logs):
        warnings.warn("a default will change", FutureWarning, stacklevel=1)
        warnings.warn("a curve is doubtful", tianiso.InputWarning, stacklevel=1)
        return log_contrasts(logs)

    monkeypatch.setattr(tianiso, "log_contrasts", noisy)
    with pytest.warns(FutureWarning, match="a default will change"):
        said = command("logs", *well[1:], "--no-report").summary["warnings"]
    assert "a curve is doubtful" in said and "a default will change" not in said
