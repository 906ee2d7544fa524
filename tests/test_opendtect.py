"""The host here is written from the External Attribute protocol. OpendTect itself is not run."""

import io
import json
import os
import struct
import subprocess
import sys
from urllib.parse import quote, unquote

import numpy as np
import pytest
import xarray as xr

import tianiso_plugin as tianiso
from earth import TIME, Earth, error, write_well
from tianiso_adapters.hosts import _external_attribute as protocol
from tianiso_adapters.hosts import _opendtect as opendtect
from tianiso_plugin import InputError

EARTH, ANGLES = Earth.random(2), [8.0, 17.0, 26.0, 35.0]
BARE = {"IFS": " \t\n", "PATH": "/usr/bin:/bin"} if os.name == "posix" else dict(os.environ)


def header(form, size, step=0.004):
    words = (1, len(form["Inputs"]), len(form["Output"]), 1, 1, step, 25, 25, 1000, 1e6, TIME.size)
    return struct.pack("=5i5fi", *words)[:size]


def request(form, traces, first, count, crossline=20):
    """Samples `first` to `first + count` of traces that start at time zero, with the margins."""
    above, below = form["ZSampMargin"]["Value"]
    padded = np.pad(np.nan_to_num(traces), ((0, 0), (-above, below + count)))
    block = padded[:, first : first + count + below - above].astype("f4")
    return struct.pack("=4i", block.shape[1], first, 10, crossline) + block.tobytes()


def reply(form, read, count):
    above, below = form["ZSampMargin"]["Value"]
    samples = count + below - above
    values = np.frombuffer(read(4 * len(form["Output"]) * samples), "f4").reshape(-1, samples)
    return dict(zip(form["Output"], values[:, -above : count - above], strict=True))


def filled(form, **values):
    """The form as the host returns it."""
    fields = {label: {**form[label], "Value": value} for label, value in values.items()}
    margin = {"ZSampMargin": {"Value": form["ZSampMargin"]["Value"]}}
    return quote(json.dumps(form | fields | margin | {"Survey": "A b", "InputNames": ["a=b"]}))


def through_pipes(script, size, asked, **values):
    """Ask for (traces, first, count) one after another, as the host does, with no environment."""
    (script.parent / "numpy.py").write_text("raise SystemExit('the host has its own')")
    start = [os.path.realpath(sys.executable), str(script)]
    options = {"env": BARE | {"PYTHONPATH": str(script.parent)}, "cwd": script.parent}
    form = json.loads(unquote(subprocess.check_output([*start, "-g"], text=True, **options)))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*start, "-c", filled(form, **values)], **pipes, **options) as child:
        child.stdin.write(header(form, size))
        answers = []
        for traces, first, count in asked:
            child.stdin.write(request(form, traces, first, count))
            child.stdin.flush()
            answers.append(reply(form, child.stdout.read, count))
        assert child.communicate(timeout=60)[0] == b"" and child.returncode == 0
    return answers


def in_memory(attribute, sent, **values):
    form, sink = attribute.form, io.BytesIO()
    values = protocol.filled_in(form, filled(form, **values))
    protocol.serve(attribute.start(values), form, values, io.BytesIO(sent), sink)
    return io.BytesIO(sink.getvalue())


def assert_equal(answer, expected, window=slice(None)):
    assert {"dpoisson", "dlambda_sd"} <= set(answer) and np.isfinite(answer["dmu"]).any()
    for name, values in answer.items():
        np.testing.assert_allclose(values, expected[name][window], 1e-4, 1e-6, err_msg=name)


@pytest.fixture(scope="module")
def pp():
    return EARTH.survey("angle", ANGLES, shape=(1, 3))


def registered_ps(earth):
    """PS as it is once registered: each reflection at its PP time."""

    class Registered(Earth):
        def times(self, mode="pp"):
            return earth.times()

    return Registered(**vars(earth)).survey("angle", ANGLES, shape=(1, 3), seed=1, mode="ps")


@pytest.fixture(scope="module")
def ps():
    return registered_ps(EARTH)


@pytest.fixture(scope="module")
def by_form():
    return opendtect.stated([ANGLES], {}, {}, ["dmu"])


def test_stated_numbers_give_the_operators_results_with_the_old_header(command, pp):
    folder = command("opendtect", "--stack-angles-deg", "5,10,15,20").folder
    assert {path.name for path in folder.glob("*.py")} == {"avo.py", "avo_ps.py"}
    loud = pp * np.float32(-500)
    expected = tianiso.avo(loud, scale=-500, vpvs=2.1, signal_to_noise=8).isel(iline=0).compute()
    values = {f"Angle of PP stack {k + 1} (deg)": angle for k, angle in enumerate(ANGLES)}
    stacks = loud["amplitude"].where(loud["amplitude"] != 0).mean("angle")
    values |= {"Vp/Vs": 2.1, "Amplitude of a unit reflection": -500, "Signal to noise": 8}
    values["RMS amplitude"] = float(np.sqrt((stacks**2).mean()))

    traces = loud["amplitude"].values[0]
    asked = [(traces[0], 0, 400), (traces[1], 250, 1), (0 * traces[1], 0, 9), (traces[2], 90, 77)]
    whole, one, dead, part = through_pipes(folder / "avo.py", 40, asked, **values)
    assert_equal(whole, expected.isel(xline=0))
    assert_equal(one, expected.isel(xline=1), slice(250, 251))
    assert_equal(part, expected.isel(xline=2), slice(90, 167))
    assert all(np.isnan(trace).all() for trace in dead.values())


def test_stacks_and_a_well_give_the_operators_joint_results_with_the_new_header(
    command, pp, ps, tmp_path
):
    # The stacks start later than the survey does.
    pp, ps = (data.isel(time=slice(100, None)) * np.float32(300) for data in (pp, ps))
    flags = [*write_well(tmp_path, EARTH), "--at", "10,21", "--stack-angles-deg", "8,17,26,35"]
    for angle in ANGLES:
        flags += pp.sel(angle=angle, drop=True).tianiso.to_segy(tmp_path / f"pp{angle:g}.sgy")
        path = ps.sel(angle=angle, drop=True).tianiso.to_segy(tmp_path / f"ps{angle:g}.sgy")
        flags += ["--ps-stack", *path]
    folder = command("opendtect", *flags).folder

    logs = xr.open_dataset(tmp_path / "logs.las", engine="tianiso_las")
    well = tianiso.two_way_time(logs, tianiso.read_checkshots(tmp_path / "shots.csv"))
    same = xr.Dataset({"ps_time": pp["time"].broadcast_like(pp.isel(angle=0, drop=True))})
    tied = {"at": (10, 21), "tie": tianiso.tie(pp, well, at=(10, 21)), "auto_tie": False}
    expected = tianiso.avo(pp, well, ps=ps, registration=same, max_warp_s=0, **tied)
    expected = expected.isel(iline=0).compute()
    assert error(expected["dvs"], EARTH.truth("dvs")) < 0.3

    traces = np.concatenate([pp["amplitude"][0], ps["amplitude"][0]], axis=1)
    traces = np.pad(traces, ((0, 0), (0, 0), (100, 0)))
    asked = [(traces[2], 0, 400), (traces[1], 210, 70)]
    whole, part = through_pipes(folder / "avo_ps.py", 44, asked)
    assert np.isnan(whole["dvs"][:100]).all() and np.nanmean(whole["ps_weight"]) > 0.5
    assert_equal({name: values[100:] for name, values in whole.items()}, expected.isel(xline=2))
    assert_equal(part, expected.isel(xline=1), slice(110, 180))


def test_ps_by_stated_numbers_improves_on_pp(pp, ps, by_form):
    traces = np.concatenate([pp["amplitude"][0, 0], -3 * ps["amplitude"][0, 0]])
    joint = opendtect.stated([ANGLES, ANGLES], {}, {}, ["dmu"])
    told = {"Vp/Vs": 2.1, "RMS amplitude": 0.025, "Signal to noise": 8}
    more = {opendtect.PS_SCALE: -3} | dict.fromkeys(opendtect.FREQUENCIES, 25)
    errors = []
    for attribute, values in ((by_form, told), (joint, told | more)):
        form = attribute.form
        sent = header(form, 44) + request(form, traces[: len(form["Inputs"])], 0, 400)
        found = reply(form, in_memory(attribute, sent, **values).read, 400)["dmu"]
        errors.append(error(xr.DataArray(found, {"time": TIME}), EARTH.truth("dmu")))
    assert errors[1] < min(errors[0], 0.3)


def test_a_crossline_of_zero_needs_the_release_to_be_stated(pp, by_form):
    form, traces = by_form.form, pp["amplitude"].values[0, 0]
    answers = {
        in_memory(by_form, header(form, size) + request(form, traces, 200, 5, line), **told).read()
        for size, line, told in ((40, 0, {}), (44, 0, {"Plugin release": "7.0.9 or later"}))
    }
    assert [len(answer) for answer in answers] == [4 * 9]


@pytest.mark.parametrize(
    ("step", "values", "words"),
    [
        (5.0, {}, "not in depth"),
        (0.004, {"Plugin release": "Before 7.0.9"}, "Plugin release"),
        (0.004, {"Vp/Vs": 0.5}, "Vp/Vs"),
        (0.004, {"Signal to noise": 0}, "must be positive"),
        (0.004, {"RMS amplitude": "loud"}, "not a value"),
        (0.004, {"Angle of PP stack 1 (deg)": 17}, "rising angles"),
    ],
)
def test_bad_values_are_refused_before_any_reply(pp, by_form, step, values, words):
    sent = header(by_form.form, 44, step) + request(by_form.form, pp["amplitude"][0, 0], 200, 5)
    with pytest.raises(InputError, match=words):
        in_memory(by_form, sent, **values)


def test_input_that_ends_within_a_request_ends_quietly(pp, by_form):
    sent = header(by_form.form, 44) + request(by_form.form, pp["amplitude"][0, 0], 200, 5)
    assert in_memory(by_form, sent[:-3]).read() == b""


def test_stacks_far_louder_than_stated_get_a_warning(pp, by_form):
    sent = header(by_form.form, 44) + request(by_form.form, 999 * pp["amplitude"][0, 0], 200, 50)
    with pytest.warns(tianiso.InputWarning, match="far stronger"):
        in_memory(by_form, sent)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--attributes", "dvp,porosity"], "no attribute 'porosity'"),
        (["--stack-angles-deg", "20"], "Two stacks or more"),
        (["--ps-stack", "ps.sgy"], "give those too"),
        (["near.sgy", "far.sgy"], "--stack-angles-deg"),
    ],
)
def test_bad_flags_leave_nothing(command, flags, words):
    assert command("opendtect", *flags).refused(words)
