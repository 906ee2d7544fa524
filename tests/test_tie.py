"""Well ties, on earths whose shift, phase and scale are known."""

import json

import lasio
import numpy as np
import pytest
import segyio
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import tianiso_plugin as tianiso
from earth import ANGLES, PS_TIME, TIME, WINDOW, Earth, error, ricker, survey, write_well
from tianiso_plugin import InputError, InputWarning
from tianiso_plugin.inversion._warping import track
from tianiso_plugin.physics import ormsby

EARTH = Earth.random(4)
WELL = EARTH.well().tianiso.two_way_time(EARTH.checkshots())


def stack(earth=EARTH, **options):
    return earth.survey("angle", [0.0], shape=(1, 1), **options).squeeze("angle", drop=True)


def turn(found, true):
    return abs((found - true + 180) % 360 - 180)


@pytest.mark.parametrize(("shift", "phase"), [(0.0131, 0), (-0.027, 65), (0.006, -150)])
def test_shift_phase_polarity_and_scale_are_found(shift, phase):
    told = tianiso.tie(stack(shift=shift, phase_deg=phase) * 800, WELL).attrs
    assert told["shift_s"] == pytest.approx(shift, abs=7e-4) and turn(told["phase_deg"], phase) < 7
    assert told["scale"] == pytest.approx(800, rel=0.05)
    assert told["polarity"] == ("reversed" if abs(phase) > 90 else "normal")
    assert (
        told["trusted"] and min(told["cross_validated_correlation"], told["predictability"]) > 0.95
    )


@pytest.mark.parametrize(
    "options",
    [
        {"wavelet": "ricker"},
        {"wavelet": "ricker", "frequencies_hz": [25], "phase_deg": 30},
        {"wavelet": "least-squares"},
        {
            "wavelet_table": xr.Dataset(
                {"wavelet": ("lag", ricker(np.arange(-80, 81) / 1e3, 25, 30))},
                {"lag": np.arange(-80, 81) / 1e3},
            )
        },
    ],
)
def test_each_kind_of_wavelet_comes_out_as_the_true_one(options):
    found = tianiso.tie(stack(phase_deg=30) * 5, WELL, **options)
    true = 5 * ricker(found["lag"].values, 25, 30)
    assert np.linalg.norm(found["wavelet"][0] - true) < 0.15 * np.linalg.norm(true)
    assert turn(found.attrs["phase_deg"], 30) < 7


def test_an_ormsby_wavelet_has_a_trapezium_for_its_spectrum():
    wavelet = ormsby(np.arange(-2000, 2000) / 1000, (5, 10, 40, 60))
    expected = np.interp(np.fft.rfftfreq(4000, 1e-3), (5, 10, 40, 60), (0, 1, 1, 0))
    assert_allclose(abs(np.fft.rfft(wavelet)) * 85 / 1000, expected, atol=0.02)


def test_beds_far_thinner_than_a_sample_do_not_alias():
    ripple = 1 + 0.06 * np.sin(2 * np.pi * 225 * WELL["twt"])  # It would fold to 25 Hz.
    assert tianiso.tie(stack(), WELL.assign(rho=WELL["rho"] * ripple)).attrs["correlation"] > 0.98


def test_an_unrelated_trace_is_not_trusted_however_well_it_can_be_made_to_fit():
    short = EARTH.well(1400, 1900).tianiso.two_way_time(EARTH.checkshots())
    with pytest.warns(InputWarning, match="not trusted"):
        told = tianiso.tie(stack(Earth.random(9)), short, wavelet="least-squares").attrs
    assert told["correlation"] > 0.6 > told["cross_validated_correlation"] and not told["trusted"]


def test_a_shift_beyond_the_search_is_not_trusted():
    assert not tianiso.tie(stack(shift=0.013), WELL, max_shift_s=0.01).attrs["trusted"]


def test_a_search_may_reach_past_the_ends_of_the_trace_and_a_tie_may_be_tied_again():
    gather = EARTH.survey(shape=(1, 1), shift=0.1)
    found = tianiso.tie(gather, WELL, max_shift_s=1.5)
    assert found.attrs["shift_s"] == pytest.approx(0.1, abs=1e-3)
    assert tianiso.tie(gather, found, angle_ranges=2).attrs["shift_s"] == pytest.approx(0, abs=1e-3)


def test_stretch_undoes_drift_within_its_bound():
    slow = EARTH.slowed(1000, 1600, vp=0.96, vs=0.96)
    well = EARTH.well(700).tianiso.two_way_time(EARTH.checkshots())
    found = tianiso.tie(stack(slow), well, max_velocity_change=0.06)
    true = np.interp(found["md"], slow.tops, slow.times())
    assert np.std(found["twt"] - true) < 0.2 * np.std(well["twt"] - true)
    assert abs(np.diff(well["twt"]) / np.diff(found["twt"]) - 1).max() <= 0.06 + 1e-6
    assert found.attrs["correlation"] > 0.9 > tianiso.tie(stack(slow), well).attrs["correlation"]


@given(st.integers(0, 1000), st.integers(1, 4))
def test_a_warp_keeps_to_its_bounds_whatever_the_evidence(seed, steepest):
    score = 8 * np.random.default_rng(seed).normal(size=(21, 30))
    path = track(score, np.arange(-10.0, 11), steepest).mean
    assert abs(path).max() <= 10 and abs(np.diff(path)).max() <= steepest + 1e-9


def patchwork(earths):
    """A line of bins 25 m apart, each with its own earth."""
    traces = np.array([[earth.gather("angle", [0.0]) for earth in earths]])
    return survey(traces, "angle", [0]).squeeze("angle", drop=True)


def test_the_search_finds_the_trace_that_the_well_is_in():
    line = patchwork([Earth.random(5), Earth.random(6), EARTH])
    assert tianiso.tie(line, WELL, at=(10, 21), search_bins=1).attrs["well_position"] == [10, 22]
    assert not tianiso.tie(line, WELL, at=(10, 21)).attrs["trusted"]


def test_a_deviated_well_is_followed_through_the_bins():
    tilt = np.radians(3)
    path = {"md": [0, 2200.0], "inclination": [3.0, 3.0], "azimuth": [90.0, 90.0]}
    deviation = xr.Dataset({name: ("station", values) for name, values in path.items()})
    well, shots = EARTH.well(), EARTH.checkshots()
    well = well.assign_coords(md=well["md"] / np.cos(tilt)).tianiso.two_way_time(
        shots / xr.Dataset({"md": np.cos(tilt), "twt": 1}),
        deviation,
        wellhead_m=(500_500, 6_000_250),
    )
    assert_allclose(well["x"], 500_500 + well["md"] * np.sin(tilt), rtol=0, atol=0.01)
    line = patchwork([EARTH] * 6)
    # Each bin is right only at the times when the well is in it.
    east = np.interp(TIME, EARTH.times(), EARTH.tops) * np.tan(tilt)
    inside = abs(25 * np.arange(6)[:, None] - east) < 15
    line["amplitude"] = line["amplitude"].where(xr.DataArray(inside, dims=("xline", "time")), 0.01)
    assert tianiso.tie(line, well).attrs["correlation"] > 0.98


@pytest.fixture(scope="module")
def uneven():
    """Gathers whose gain and phase drift with angle."""
    traces = [
        (1 + angle / 40) * EARTH.survey("angle", [angle], seed=k, shift=0.01, phase_deg=angle)
        for k, angle in enumerate(ANGLES)
    ]
    return xr.concat(traces, "angle") * 100


def test_the_tie_changes_with_angle_only_where_the_gathers_do(uneven):
    found = tianiso.tie(uneven, WELL, at=(10, 20))
    assert found.attrs["varies_with_angle"].startswith("scale, phase")
    assert_allclose(found["range_scale"], 100 + 2.5 * found["range_angle"], rtol=0.08)
    assert not tianiso.tie(EARTH.survey(noise=0.3), WELL, at=(10, 20)).attrs["varies_with_angle"]


def test_avo_takes_scale_phase_and_timing_from_the_tie(uneven):
    tied, plain = (tianiso.avo(uneven, WELL, at=(10, 20), auto_tie=on) for on in (True, False))
    truth = EARTH.truth("dkappa", TIME - 0.01).assign_coords(time=TIME)
    assert error(tied["dkappa"], truth) < 0.25 < 0.4 < error(plain["dkappa"], truth)
    assert_allclose(WELL.tianiso.avo_at_well(tied)["twt"], WELL["twt"] + 0.01, atol=1e-3)
    fit = tianiso.avo_fit(uneven, tied).isel(iline=0, xline=0)
    assert error(fit["fit"], fit["reflectivity"]) < 0.2


def test_avo_falls_back_to_plain_scaling_when_the_tie_is_not_trusted():
    other = Earth.random(9).survey(shape=(1, 1))
    with pytest.warns(InputWarning, match="one plain scale"):
        found = tianiso.avo(other, WELL)
    xr.testing.assert_allclose(found["dvp"], tianiso.avo(other, WELL, auto_tie=False)["dvp"])


def test_ps_is_tied_even_when_the_time_above_the_logs_is_a_guess():
    ps = EARTH.survey(shape=(1, 1), mode="ps", time=PS_TIME, frequency=16, phase_deg=-40)
    found = tianiso.tie(ps, WELL, mode="ps")
    assert_allclose(
        found["ps_time"], np.interp(WELL["md"], EARTH.tops, EARTH.times("ps")), atol=2e-3
    )
    assert found.attrs["trusted"] and turn(found.attrs["phase_deg"], -40) < 8


def test_conditioning_mends_spikes_and_gaps_and_flags_what_it_fills():
    well = EARTH.well().copy(deep=True)
    well["vp"][100] *= 1.8
    well["vp"][200:208] = well["rho"][500:900] = well["vs"][2000:] = np.nan
    found = well.tianiso.condition_logs()
    flags = np.zeros(well.sizes["md"])
    flags[100], flags[200:208], flags[500:900], flags[2000:] = 1, 2, 4, 8
    assert_allclose(found["log_flag"], flags)
    for name, tolerance in (("vp", 0.1), ("rho", 0.05), ("vs", 0.15)):
        assert_allclose(found[name], EARTH.well()[name], rtol=tolerance)
        assert_allclose(found[name][flags == 0], well[name][flags == 0])


def test_the_tie_keeps_to_measured_density_unless_asked_or_there_is_none():
    well = WELL.assign(rho=WELL["rho"].where(WELL["md"] > 1200))
    tops = [
        tianiso.tie(stack(), well, fill_density=on).attrs["window_s"][0] for on in (False, True)
    ]
    assert_allclose(tops, np.interp([1200, 500], EARTH.tops, EARTH.times()), atol=0.006)
    with pytest.warns(InputWarning, match="Gardner"):
        assert tianiso.tie(stack(), WELL.drop_vars(["rho", "vs"])).attrs["trusted"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seismic": stack().assign_coords(time=TIME + 3)}, "logs run from"),
        ({"window_s": (0, 0.3)}, "must share at least"),
        ({"at": (10, 99)}, "outside the survey"),
        (
            {"seismic": EARTH.survey(), "well": WELL.assign(x=WELL["md"] * 0, y=WELL["md"] * 0)},
            "outside the survey",
        ),
        ({"seismic": EARTH.survey(shape=(8, 8))}, "Where is the well"),
        ({"wavelet": "ormsby"}, "takes 4 frequency"),
        ({"wavelet": "least-squares", "wavelet_length_s": 0.9}, "too long"),
        ({"max_velocity_change": 5}, "0 to 30 %"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, words):
    with pytest.raises(InputError, match=words):
        tianiso.tie(**{"seismic": stack(), "well": WELL} | options)


def test_the_command_writes_a_tie_that_avo_can_use(command, tmp_path):
    well = write_well(tmp_path, EARTH)
    gathers = EARTH.survey(shift=-0.012, phase_deg=50)
    (path,) = gathers.assign(amplitude=gathers["amplitude"] * 300).tianiso.to_segy(
        tmp_path / "pp.sgy"
    )
    done = command("tie", path, *well, "--wellhead-m", "500527,6000272")
    summary = done.summary
    assert summary["trusted"] is True and summary["well_position"] == [11, 21]
    assert summary["shift_ms"] == pytest.approx(-12, abs=0.7)
    with segyio.open(done.folder / "synthetic.sgy", ignore_geometry=True) as file:
        window = (file.samples >= 1000) & (file.samples <= summary["window_ms"][1])
        traces = file.trace.raw[:], gathers["amplitude"].values[1, 1]
    assert np.corrcoef(*(x[:, window].ravel() for x in traces))[0, 1] > 0.98
    las = lasio.read(done.folder / "well.las")
    assert_allclose(las["TWT"], 1000 * WELL["twt"] - 12, atol=0.7)
    assert np.corrcoef(las["SYNTH"], las["SEIS"])[0, 1] > 0.98
    assert "The tie is trusted" in (done.folder / "report.html").read_text(encoding="utf-8")

    quiet = [path, *well, "--at", "11,21", "--no-report"]
    again = command(
        "tie", *quiet, "--wavelet", done.folder / "wavelet.csv", "--phase-deg", 0
    ).summary
    assert turn(again["phase_deg"], 50) < 7 and again["correlation"] > 0.98
    saved, fresh = (
        command("avo", *quiet, "--attributes", "dvp", *more)
        for more in (["--tie", done.folder], [])
    )
    assert saved.summary["amplitude_scale"] == pytest.approx(fresh.summary["amplitude_scale"])
    volumes = (
        xr.open_dataset(d.folder / "dvp.sgy")["amplitude"].sel(time=WINDOW) for d in (saved, fresh)
    )
    assert_allclose(*volumes, atol=1e-6)

    file = done.folder / "tie.json"
    stored = json.loads(file.read_text())
    for change, words in (
        ({"well_name": "OTHER"}, "of the well 'OTHER'"),
        ({"format": 2}, "later tianiso"),
        ({"wave": "ps"}, "not a tie of PP"),
        ({"lag": "x"}, "is not the tie.json"),
    ):
        file.write_text(json.dumps(stored | change))
        assert command("avo", *quiet, "--tie", done.folder).refused(words)
    assert command("tie", *quiet, "--wavelet", "klauder").refused("--wavelet is")


def test_a_tie_of_format_1_is_read(tmp_path):
    (tmp_path / "tie.json").write_text(
        '{"format": 1, "well_name": "", "md": [600, 2000], "times": [0.55, 1.5], "trusted": 1, '
        '"shift_s": 0.01, "phase_deg": 0, "correlation": 0.9, "cross_validated_correlation": 0.8, '
        '"varies_with_angle": "", "wave": "pp", "scale": 9, "stack_correlation": 0.9, '
        '"well_position": [10, 20], "range_angle": [20], "range_scale": [9], '
        '"wavelet": [[-2, -2, 9, -2, -2]], "lag": [-0.008, -0.004, 0, 0.004, 0.008], '
        '"unit_wavelet": [-0.25, -0.25, 1, -0.25, -0.25]}'
    )
    found = tianiso.avo(EARTH.survey(shape=(1, 1)) * 10, WELL, tie=tianiso.read_tie(tmp_path))
    assert found.attrs["amplitude_scale"] == pytest.approx(10)


@pytest.mark.parametrize(
    "text",
    ["time_ms,amplitude\n{}", "Amplitude of the wavelet\nTWT (ms);Amp\n{}", "{}"],
)
@pytest.mark.parametrize("start", [-40, 0])
def test_a_wavelet_is_read_with_time_zero_in_its_middle(tmp_path, text, start):
    values = ricker(np.arange(-40, 41, 4) / 1000)
    rows = "\n".join(
        f"{start + 4 * k}{';' if ';' in text else ','}{v:.6f}" for k, v in enumerate(values)
    )
    (tmp_path / "w.csv").write_text(text.format(rows))
    found = tianiso.read_wavelet(tmp_path / "w.csv")
    assert_allclose(found["wavelet"], ricker(found["lag"].values), atol=1e-6)
