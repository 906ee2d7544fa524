import runpy
from pathlib import Path

import lasio
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import tianiso_plugin as tianiso
from tianiso_plugin import InputError, InputWarning
from tianiso_plugin.inversion._closure import PUBLISHED
from tianiso_plugin.physics import Borehole, Rock, Stiffness, annie, stoneley_velocity

ROOT = Path(__file__).parents[1]
THOMSEN, MODULI = ("epsilon", "delta", "gamma"), ("c11", "c33", "c13", "c44", "c66")
MD = 1500 + 0.5 * np.arange(80)
SHALE = MD % 10 >= 4
GAP = (MD >= 1515) & (MD < 1525)
TRUTH = Stiffness.from_thomsen(
    *np.where(SHALE, [[3300], [1700], [2450]], [[3900], [2300], [2350]]),
    epsilon=0.27 * SHALE, delta=0.06 * SHALE, gamma=0.3 * SHALE,
)  # fmt: skip
GR, C66 = 20 + 100 * SHALE, np.where(GAP, np.nan, TRUTH.c66)


def well(**more):
    curves = {"vp": TRUTH.vp, "vs": TRUTH.vs, "rho": TRUTH.rho} | more
    return xr.Dataset({n: ("md", v + 0 * MD) for n, v in curves.items()}, {"md": MD})


def table(**columns):
    return xr.Dataset({name: ("row", np.array(v, float)) for name, v in columns.items()})


def read(path):
    return xr.open_dataset(path, engine="tianiso_las")


def assert_true(result, names=THOMSEN + MODULI):
    for name in names:
        assert_allclose(result[name], getattr(TRUTH, name), rtol=1e-6, atol=1e-6, err_msg=name)


CORE = table(**{name: getattr(TRUTH, name)[[0, 10, 11]] for name in MODULI})


def test_annie_has_no_delta_and_equal_c12_and_c13():
    rock = annie(Rock(3000, 1500, 2400), 8.1e9)
    assert (rock.gamma, rock.delta, rock.epsilon) == pytest.approx((0.25, 0, 0.125))
    modified = annie(Rock(3000, 1500, 2400), 8.1e9, zeta=1.1, xi=0.8)
    assert (modified.c13, modified.c12) == pytest.approx((12.96e9, 0.8 * 12.96e9))
    result = tianiso.thomsen_logs(well(c66=TRUTH.c66), closure="annie")
    assert_allclose(result["c11"], TRUTH.c33 + 2 * (TRUTH.c66 - TRUTH.c44))
    assert_allclose(result["delta"], 0, atol=1e-12)


@pytest.mark.parametrize("closure", ["proportional", "modified-annie"])
def test_core_and_a_gappy_c66_give_back_the_rock_and_say_how(closure):
    result = tianiso.thomsen_logs(well(c66=C66, gr=GR), CORE, closure=closure)
    assert_true(result)
    assert_array_equal(result["thomsen_source"], np.where(GAP, 4, 2))
    assert_array_equal(result["thomsen_flag"], np.where(GAP, 0, 4))


def test_shale_volume_is_scaled_to_the_core_or_else_to_published_shales():
    result = tianiso.thomsen_logs(well(gr=GR), CORE)
    assert_true(result)
    with pytest.warns(InputWarning, match="published shales alone"):
        guessed = tianiso.thomsen_logs(well(gr=GR), gr_limits_api=(20, 220))
    assert set(result["thomsen_source"].values) == {5} and (guessed["thomsen_source"] == 6).all()
    assert_allclose(guessed["gamma"], 0.09 * SHALE)
    for name in THOMSEN:
        assert (abs(guessed[name] - getattr(TRUTH, name)) < 2.5 * guessed[f"{name}_sd"]).all()


def test_a_shale_volume_comes_before_the_gamma_ray_and_nothing_gives_null():
    gr = np.where(MD < 1520, np.nan, GR)
    logs = well(shale_volume=np.where(GAP, np.nan, 0.5), gr=gr)
    with pytest.warns(InputWarning, match="10 sample.*are null"):
        result = tianiso.thomsen_logs(logs, CORE, gr_limits_api=(20, 120))
    assert_allclose(result["gamma"], 0.3 * np.where(GAP, (gr - 20) / 100, 0.5))
    assert_array_equal(result["thomsen_source"] == 0, result["c11"].isnull())


def test_rocks_without_gamma_still_calibrate_epsilon_and_delta():
    layers = table(epsilon=[0.27, 0.01, 2], delta=[0.06, 0, 1], epsilon_sd=[0.01, 0.01, 3])
    with pytest.warns(InputWarning, match="has no gamma"):
        assert_true(tianiso.thomsen_logs(well(gr=GR), layers), ("epsilon", "delta"))


def test_the_wells_own_curves_are_kept():
    result = tianiso.thomsen_logs(well(epsilon=TRUTH.epsilon, delta=TRUTH.delta, c66=C66))
    assert_true(result, ("epsilon", "delta"))
    assert (result["thomsen_source"] == 1).all() and result["gamma"].notnull().all()
    assert_array_equal(result["thomsen_flag"], np.where(GAP, 3, 7))


@settings(max_examples=20)
@given(st.integers(0, 999), st.sampled_from(list(PUBLISHED)))
def test_every_sample_is_a_stable_rock_whatever_comes_in(seed, closure):
    random = np.random.default_rng(seed)
    wild = random.uniform(-0.5, 3, (3, MD.size))
    wild[:2][random.random((2, MD.size)) < 0.5] = np.nan
    vs = TRUTH.vp / random.uniform(1.16, 8, MD.size)
    result = tianiso.thomsen_logs(
        well(vs=vs, **dict(zip(THOMSEN, wild, strict=True))), closure=closure
    )
    c11, c33, c13, c44, c66 = (result[name].values for name in MODULI)
    c12 = c11 - 2 * c66
    matrix = np.moveaxis([[c11, c12, c13], [c12, c11, c13], [c13, c13, c33]], -1, 0)
    assert np.linalg.eigvalsh(matrix).min() > 0 and min(c44.min(), c66.min()) > 0
    changed = np.any(abs(result[list(THOMSEN)].to_dataarray().values - wild) > 0, 0)
    assert (result["thomsen_flag"].values[changed] & 8).all()
    assert tianiso.backus(result, window_m=5)["c13_backus"].notnull().all()


def test_the_errors_of_the_stiffnesses_match_a_simulation():
    stated = {f"{name}_sd": 0.02 for name in THOMSEN}
    result = tianiso.thomsen_logs(well(epsilon=0.27, delta=0.06, gamma=0.3, **stated)).isel(md=10)
    mean, sd = [3300, 1700, 2450, 0.27, 0.06, 0.3], [33, 25.5, 24.5, 0.02, 0.02, 0.02]
    draws = np.random.default_rng(0).normal(mean, sd, (20_000, 6)).T
    rocks = Stiffness.from_thomsen(*draws[:3], **dict(zip(THOMSEN, draws[3:], strict=True)))
    for name in MODULI:
        assert_allclose(result[f"{name}_sd"], getattr(rocks, name).std(), rtol=0.02)


def test_the_error_of_c66_reaches_epsilon_and_delta():
    sharp, blunt = (
        tianiso.thomsen_logs(well(c66=TRUTH.c66, c66_sd=sd), CORE).isel(md=10) for sd in (0, 2e9)
    )
    added = (2e9 / TRUTH.c44[10] / 2) ** 2
    for name, ratio in zip(THOMSEN, (0.9, 0.2, 1), strict=True):
        assert_allclose(blunt[f"{name}_sd"] ** 2 - sharp[f"{name}_sd"] ** 2, ratio**2 * added)


def test_a_deviated_hole_is_flagged_and_its_tube_wave_is_not_used():
    survey = xr.Dataset(
        {
            "md": ("station", [0, 1519.5, 1520, 1600]),
            "inclination": ("station", [0, 0, 40, 40]),
            "azimuth": ("station", [0, 0, 0, 0]),
        }
    )
    logs = well(c66=np.where(MD < 1520, TRUTH.c66, TRUTH.c44), gr=GR)
    with pytest.warns(InputWarning, match="at most 40°"):
        surveyed = tianiso.thomsen_logs(logs, CORE, deviation=survey)
    logged = tianiso.thomsen_logs(logs.assign(inclination=("md", 40.0 * (MD >= 1520))), CORE)
    for result in (surveyed, logged):
        assert_true(result)
        assert_array_equal(result["thomsen_flag"], np.where(MD < 1520, 4, 16))


@pytest.mark.parametrize(("degrees", "flag"), [(5, 0), (30, 16)])
def test_a_rounded_curve_of_vertical_depth_in_feet_tells_the_inclination(degrees, flag):
    tvd = ("md", (MD * np.cos(np.radians(degrees)) / 0.3048).round(1), {"units": "F"})
    assert (tianiso.thomsen_logs(well(gr=GR).assign(TVD=tvd))["thomsen_flag"] == flag).all()


def test_shales_with_a_negative_gamma_are_doubted():
    with pytest.warns(InputWarning, match="negative in its shales"):
        tianiso.thomsen_logs(well(c66=0.5 * C66, gr=GR))


@pytest.mark.parametrize(
    ("logs", "tables", "options", "words"),
    [
        (well(), [], {}, "nothing that tells"),
        (well(gr=100 + 5 * SHALE), [], {}, "nothing that tells"),
        (well(gr=GR, vs=np.nan), [], {}, "shear log"),
        (well(c66=C66 / 1e9), [], {}, "must be in Pa"),
        (well(shale_volume=60), [], {}, "a fraction"),
        (well(gr=GR), [], {"gr_limits_api": (120, 20)}, "higher shale"),
        (well(c66=C66), [], {"gr_limits_api": (20, 120)}, "no gamma ray"),
        (well(gr=GR), [], {"closure": "anny"}, "one of"),
        (well(gr=GR), [table(epsilon=[0.1, 20])], {}, "row 2"),
        (well(gr=GR), [table(c33=[2e10])], {}, "no epsilon or gamma"),
        (well(gr=GR), [table(gamma=[0.2])], {"closure": "modified-annie"}, "c33 and c44"),
    ],
)
def test_bad_input_is_refused(logs, tables, options, words):
    with pytest.raises(InputError, match=words):
        tianiso.thomsen_logs(logs, *tables, **options)


def test_the_chain_of_commands_reads_the_latest_curves(command, tmp_path):
    hole = Borehole(radius=0.1, fluid_velocity=1500, fluid_density=1000)
    speed = np.ravel(stoneley_velocity(TRUTH, hole, 1000))
    well(gr=GR, caliper=0.2, tube_velocity=speed).tianiso.to_las(tmp_path / "logs.las")
    (core := tmp_path / "stiffness.csv").write_text("epsilon,delta,gamma\n0.27,0.06,0.3\n")
    tube = command(
        "stoneley", "--well", tmp_path / "logs.las", "--permeable-m", "1515:1524.9", "--no-report",
        "--fluid-velocity-m-s", 1500, "--fluid-density-kg-m3", 1000, "--smoothing-m", 0,
    )  # fmt: skip
    before = read(tube.folder / "well.las")
    done = command("thomsen", tube.folder / "well.las", "--stiffness", core)
    assert done.summary["sources"]["tube_wave_calibrated"] == 60
    assert (done.folder / "report.html").read_text(encoding="utf-8").count("<img") == 3

    las, after = lasio.read(done.folder / "well.las"), read(done.folder / "well.las")
    assert np.isnan(las["TH_GAMMA"][GAP]).all() and las.curves["C13_SD"].unit == "GPA"
    assert after["gamma"].las_source == "TH_GAMMA_TI"
    assert_array_equal(after["thomsen_source"], np.where(GAP, 4, 2))
    for name in ("gamma", "gamma_sd", "c66", "c66_sd"):
        assert_allclose(after[name][~GAP], before[name][~GAP], rtol=1e-6, atol=1e-7)
    for name in THOMSEN:
        assert_allclose(after[name], getattr(TRUTH, name), atol=0.03)

    # A second run does not take the first one's estimates for measurements.
    again = command("thomsen", done.folder / "well.las", "--closure", "annie", "--no-report")
    latest = read(again.folder / "well.las")
    assert_array_equal(latest["thomsen_source"], np.where(GAP, 4, 3))
    assert_allclose(latest["delta"], 0, atol=1e-7)


def test_the_command_copes_with_missing_logs(command, tmp_path):
    bare, light = tmp_path / "bare.las", tmp_path / "light.las"
    well().tianiso.to_las(bare)
    assert command("thomsen", bare).refused("nothing that tells")
    done = command("thomsen", bare, "--backus-only", "--window-m", 10, "--no-report")
    assert done.summary["median_gamma_layering"] > 0.02
    percent = well().drop_vars("rho").assign(vcl=("md", 100.0 * SHALE, {"units": "%"}))
    percent.tianiso.to_las(light)
    done = command("thomsen", light, "--no-report")
    assert "no Backus average" in done.err
    assert_allclose(read(done.folder / "well.las")["gamma"], 0.18 * SHALE)


def test_the_published_closures_are_those_of_thomsens_shales(shared):
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "closures.py"))
    shales = benchmark["read"](shared / "field" / "lab" / "thomsen-1986.csv", "shale")
    for name, closure in PUBLISHED.items():
        fitted = benchmark["fit"](name, *shales[1:])
        assert_allclose(fitted.coefficients, closure.coefficients, atol=0.005)
        assert_allclose(fitted.scatter, closure.scatter, atol=0.005)
        misses, sd = benchmark["formation_left_out"](name, *shales)
        assert np.mean(abs(misses) < 2 * sd) > 0.85


def test_the_example_finds_the_anisotropy_of_its_stack():
    ran = runpy.run_path(str(ROOT / "examples" / "thomsen_logs.py"))
    true = tianiso.physics.backus_average(ran["rocks"], [1, 1])
    assert_allclose(ran["seen"]["epsilon_backus"], true.epsilon, atol=0.002)
