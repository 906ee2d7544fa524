import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from earth import Earth, write_well
from tianiso_adapters.cli._repeat import Run, read_parameters
from tianiso_adapters.cli.usage import COMMANDS, all_flags, avo

EARTH = Earth.random(2)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A folder with a short well, as the working one."""
    write_well(tmp_path, EARTH, top=900, base=1000)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(outcome):
    assert outcome.status == 0, outcome.err
    files = (path for path in outcome.folder.absolute().iterdir() if path.name != "summary.json")
    return {path.name: path.read_bytes() for path in files}


@pytest.mark.parametrize(
    "line",
    [
        "avo pp.sgy --well logs.las --checkshots shots.csv --calibrated --angles-deg 5:30 "
        "--attributes dmu --curve vs=DTS --curve vp=DT",
        "run two_way_time logs.las checkshots=shots.csv kb_m=0",
    ],
)
def test_the_written_file_repeats_a_run_from_another_folder(command, here, monkeypatch, line):
    write_well(here, EARTH)
    EARTH.survey("offset", shape=(1, 1)).tianiso.to_segy("pp.sgy")
    first = command(*line.split(), "--no-report")
    monkeypatch.chdir(first.folder)
    assert contents(command(line.split()[0], "--parameters", "run.toml")) == contents(first)


def test_flags_win_over_the_file_and_its_paths_start_beside_it(command, here):
    (here / "jobs").mkdir()
    (here / "jobs/a.toml").write_text(
        'well = "../logs.las"\ntrend-slope = 1.2\nwindow_m = 20\nno_report = true\ncurve = "vp=DT"'
    )
    done = command("logs", "--parameters", "jobs/a.toml", "--window-m", "10")
    recorded = tomllib.loads((done.folder / "run.toml").read_text())
    assert (recorded["window_m"], recorded["trend_slope"], recorded["format"]) == (10, 1.2, 1)
    assert done.summary["parameters"]["window_m"] == 10 and recorded["curve"] == ["vp=DT"]

    (here / "logs.las").rename("other.las")
    assert command("logs", "other.las", "--parameters", "jobs/a.toml").status == 0
    (here / "jobs/b.toml").write_text('file = "../other.las"', encoding="utf-16")
    assert "from DTS" in command("info", "--parameters", "jobs/b.toml").out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("windw_m = 3", "Is it window_m?"),
        ("window_m = true", "window_m must be a number"),
        ("no_report = 1", "true or false"),
        ("[tops]\na = 1", "a path in quotes"),
        ("window_m = 1\nwindow-m = 2", "twice"),
        ('tops = ""', "a path in quotes"),
        ("format = 2", "format 2"),
        ('command = "avo"', "is for 'tianiso avo'"),
        ('tops = "C:\\wells\\tops.csv"', "single quotes"),
        ("window_m = 1,5", "line 1"),
        ("", "is empty"),
    ],
)
def test_a_bad_file_gets_one_message_that_names_it(command, here, text, words):
    Path("job.toml").write_text(text)
    done = command("logs", "logs.las", "--parameters", "job.toml")
    assert done.refused(words) and "job.toml" in done.err


def test_a_file_of_parameters_is_replaced_only_by_itself(command, here):
    folder = command("logs", "logs.las", "--no-report").folder
    again = ["logs", "--parameters", folder / "run.toml", "-o", folder, "--overwrite"]
    assert command(*again).status == 0
    edited = (folder / "run.toml").read_text().replace('version = "', 'version = "9.')
    (folder / "run.toml").write_text(edited)
    done = command(*again)
    assert done.status == 2 and "is an input" in done.err and "may differ" in done.err
    assert (folder / "run.toml").read_text() == edited


def test_lists_may_stand_for_positions_and_ranges(tmp_path):
    (tmp_path / "a.toml").write_text("at = [101, 203]\nangles_deg = [5, 35]\nsuper_gathers = 3")
    found = read_parameters(tmp_path / "a.toml", "avo", all_flags(avo))
    assert found == {"at": "101,203", "angles_deg": "5:35", "super_gathers": "3"}


@pytest.mark.parametrize("usage", COMMANDS, ids=lambda usage: usage.__name__)
def test_every_commands_defaults_can_be_written_and_read(usage, tmp_path):
    flags = all_flags(usage)
    assert not {"format", "command", "version", "parameters", "repeat"} & set(flags)
    given = {n: flag.default for n, flag in flags.items() if flag.default is not flag.empty}
    (tmp_path / "run.toml").write_bytes(Run(usage.__name__, given, None).toml([]))
    unrecorded = ("output", "overwrite", "resume")
    kept = {n: v for n, v in given.items() if v is not None and n not in unrecorded}
    assert read_parameters(tmp_path / "run.toml", usage.__name__, flags) == kept


@given(st.text("a=\\'\"\n\r\t\0\x1a #[é地"), st.floats(allow_nan=False))
def test_any_text_and_number_come_back_unchanged(tmp_path_factory, text, number):
    path, given = tmp_path_factory.getbasetemp() / "any.toml", {"curve": [text], "scale": number}
    path.write_bytes(Run("avo", given, None).toml([]))
    assert read_parameters(path, "avo", all_flags(avo)) == given
