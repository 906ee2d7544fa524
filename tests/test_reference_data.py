"""The commands on modelled surveys whose answers were computed elsewhere, and on field data."""

import lasio
import numpy as np
import pytest
import segyio

from earth import ricker

TARGETS = {"dpoisson": 0.18, "dlambda": 0.18, "dkappa": 0.20, "dvs": 0.25, "dvp": 0.40}


def cube(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:], file.samples


class Survey:
    def __init__(self, folder):
        self.folder, self.truth = folder, np.load(folder / "truth.npz")
        self.well = ["--well", folder / "well.las", "--checkshots", folder / "checkshots.csv"]

    def misses(self, done, name, xlines=slice(0, 4)):
        """The error of a result, and the share of true values within two standard deviations."""
        assert done.status == 0, done.err
        (found, time), (sd, _) = (cube(done.folder / f"{name}{end}.sgy") for end in ("", "_sd"))
        window = (slice(None), xlines, (time >= 1000) & (time <= 1700))
        truth = self.truth[name]
        found, sd, truth = (x.reshape(truth.shape)[window] for x in (found, sd, truth))
        error = np.linalg.norm(found - truth) / np.linalg.norm(truth)
        return error, np.mean(abs(found - truth) <= 2 * sd)


def test_the_known_survey_is_inverted_within_its_targets(command, shared):
    survey = Survey(shared / "known/survey")
    done = command("avo", survey.folder / "pp.sgy", *survey.well, "--calibrated", "--no-report")
    for name, target in TARGETS.items():
        error, covered = survey.misses(done, name)
        assert error <= target and 0.85 <= covered <= 0.995, name


@pytest.mark.parametrize(
    "name", ["P-135_out.LAS", "R-39.las", "heimdal-2.las", "stoneley-slowness.las", "volve_F-10*"]
)
def test_field_logs_keep_their_curves_and_gain_new_ones(command, shared, name):
    (path,) = (shared / "field/logs").glob(name)
    done = command("logs", path, "--no-report")
    before, after = lasio.read(path), lasio.read(done.folder / "well.las")
    for curve in before.curves:
        np.testing.assert_array_equal(after[curve.mnemonic], curve.data)
    assert np.isfinite(after["DVP_VP"]).any()
    assert ("DK_K" in after.curvesdict) == (not done.summary["missing_logs"])


def test_a_field_log_with_the_wrong_units_is_refused(command, shared):
    assert command("logs", shared / "field/logs/heimdal-5.las").refused("unit")


def volve_correlation(done, name):
    """With the logs' contrast under a 15 Hz Ricker, at the best lag within 16 ms."""
    las = lasio.read(done.folder / "well.las")
    logs = []
    for mnemonic in ("DT", "DTS", "RHOB"):
        known = las[mnemonic] > 0
        logs.append(np.interp(las.index, las.index[known], las[mnemonic][known]))
    m, mu = logs[2] / logs[0] ** 2, logs[2] / logs[1] ** 2
    values = m - {"dkappa": 4 / 3, "dlambda": 2}[name] * mu
    spikes, twt = 2 * np.diff(values) / (values[1:] + values[:-1]), las["TWT"][1:]
    (trace,), time = cube(done.folder / f"{name}.sgy")
    window, timed = (time >= 2500) & (time <= 2760), np.isfinite(twt)
    return max(
        np.corrcoef(
            trace[window],
            ricker((time[window, None] - twt[timed] - lag) / 1000, 15) @ spikes[timed],
        )[0, 1]
        for lag in range(-16, 17)
    )


def test_volve_matches_its_logs(command, shared):
    volve = shared / "field/volve"
    done = command(
        "avo", volve / "gather.sgy", "--gather-axis", "angle", "--angles-deg", "5:35",
        "--well", volve / "well.las", "--checkshots", volve / "checkshots.txt",
        "--deviation", volve / "deviation.txt",
    )  # fmt: skip
    assert "report.html" in done.summary["files"] and done.summary["trusted"]
    assert volve_correlation(done, "dkappa") >= 0.75
    assert volve_correlation(done, "dlambda") >= 0.65


def test_torosa_ties_and_is_trusted(command, shared):
    torosa = shared / "field/torosa"
    done = command(
        "tie", torosa / "trace.sgy", "--well", torosa / "well.LAS",
        "--checkshots", torosa / "time-depth.LAS", "--no-report",
    )  # fmt: skip
    summary = done.summary
    ((seismic,), time), ((synthetic,), _) = (
        cube(torosa / "trace.sgy"),
        cube(done.folder / "synthetic.sgy"),
    )
    window = (time >= summary["window_ms"][0]) & (time <= summary["window_ms"][1])
    correlation = np.corrcoef(seismic[window], synthetic[window])[0, 1]
    assert summary["trusted"] and summary["correlation"] == pytest.approx(correlation, abs=1e-6)
    assert correlation >= 0.86


def test_the_uncalibrated_survey_is_tied_and_inverted_with_no_hints(command, shared):
    survey = Survey(shared / "known/survey-uncalibrated")
    done = command(
        "avo",
        survey.folder / "pp.sgy",
        "--ps",
        survey.folder / "ps.sgy",
        *survey.well,
        "--no-report",
    )
    assert done.summary["shift_ms"] == pytest.approx(14, abs=2)
    assert done.summary["phase_deg"] == pytest.approx(20.42, abs=10)
    assert all(survey.misses(done, name)[0] <= 0.25 for name in ("dpoisson", "dlambda", "dkappa"))


@pytest.mark.parametrize("name", ["survey", "survey-misregistered"])
def test_ps_helps_at_the_well_and_does_no_harm_below_the_gas(command, shared, name):
    survey = Survey(shared / "known" / name)
    flags = [
        survey.folder / "pp.sgy",
        *survey.well,
        "--calibrated",
        "--no-report",
        "--attributes",
        "dvs,dvs_sd",
    ]
    alone, joint = command("avo", *flags), command("avo", *flags, "--ps", survey.folder / "ps.sgy")
    for xlines, factor in ((slice(0, 4), 0.95), (slice(4, 8), 1)):
        error, covered = survey.misses(joint, "dvs", xlines)
        assert error <= factor * survey.misses(alone, "dvs", xlines)[0] and covered >= 0.85


def test_anisotropy_is_taken_out_of_the_vti_survey(command, shared):
    survey = Survey(shared / "known/survey-vti")
    flags = ["avo", survey.folder / "pp.sgy", *survey.well, "--calibrated", "--no-report"]
    runs = [
        command(*flags, *more) for more in (["--isotropic"], [], ["--ps", survey.folder / "ps.sgy"])
    ]
    for name in ("dpoisson", "dlambda", "dkappa"):
        plain, found, joint = (survey.misses(done, name)[0] for done in runs)
        assert joint <= found <= min(0.3, 0.75 * plain), name
