"""The PP inversion, on earths that are modelled with exact coefficients and rays."""

import dask
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import tianiso_plugin as tianiso
from earth import ANGLES, TIME, WINDOW, Earth, coverage, error, survey, with_noise
from tianiso_plugin import InputError, InputWarning
from tianiso_plugin.inversion._noise import Noise
from tianiso_plugin.inversion._waves import live_samples

#: The errors that the product is to stay within, at 10 % noise.
TARGETS = {"dpoisson": 0.18, "dlambda": 0.18, "dkappa": 0.20, "dvs": 0.25, "dvp": 0.40}
EARTH = Earth.random(0)
WELL = EARTH.well().tianiso.two_way_time(EARTH.checkshots())
GATHERS = EARTH.survey()


def invert(gathers=GATHERS, well=WELL, **options):
    return tianiso.avo(gathers, well, **{"calibrated": True} | options).compute()


def assert_as_good(found, result):
    """Other noise, or a few traces fewer, may add a fifth to the error."""
    for name in TARGETS:
        assert error(found[name], EARTH.truth(name)) <= 1.2 * error(result[name], EARTH.truth(name))


@pytest.fixture(scope="module")
def result():
    return invert(at=(10, 21))


@pytest.mark.parametrize("axis", ["offset", "angle"])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_contrasts_come_back_within_their_error_bars(axis, seed):
    earth = Earth.random(seed)
    found = invert(earth.survey(axis), earth.well(), checkshots=earth.checkshots())
    for name in (*TARGETS, "drho", "dmu"):
        truth = earth.truth(name)
        assert error(found[name], truth) <= TARGETS.get(name, 1), name
        assert coverage(found, name, truth) >= 0.85, name
        # Wide bars would hold the truth too.
        assert error(truth + found[f"{name}_sd"], truth) < 2 * error(found[name], truth), name


def test_intercept_and_gradient_are_those_of_the_gather():
    gathers = EARTH.survey("angle", np.arange(0.0, 21, 2), noise=0.001)
    found = invert(gathers)
    sin2 = np.sin(np.radians(gathers["angle"].values)) ** 2
    line = np.polyfit(sin2, gathers["amplitude"].values[0, 0], 1)
    for name, values in zip(("gradient", "intercept"), line, strict=True):
        assert error(found[name], xr.DataArray(values, {"time": TIME})) < 0.05
    fluid = found["dvp"] - 1.16 * found["dvs"] / found["background_vpvs"]
    assert_allclose(found["fluid_factor"], fluid, atol=1e-6)


def test_the_misfit_is_the_size_of_the_noise(result):
    noise = (GATHERS - EARTH.survey(noise=0))["amplitude"].sel(time=WINDOW).std()
    assert 0.8 < result["misfit"].sel(time=WINDOW).mean() / noise < 1.1
    assert result.attrs["noise_correlation"] < 0.2


def test_noise_shared_by_neighbouring_traces_is_found_and_allowed_for():
    angles = np.arange(2.0, 39)
    clean = EARTH.survey("angle", angles, noise=0)["amplitude"].values
    white = with_noise(clean, 0.3) - clean
    mixing = np.linalg.cholesky(0.8 ** abs(angles - angles[:, None]))
    found = invert(survey(clean + mixing @ white, "angle", angles))
    assert found.attrs["noise_correlation"] == pytest.approx(0.8, abs=0.1)
    assert coverage(found, "dkappa", EARTH.truth("dkappa")) > 0.85


@given(st.integers(0, 1000), st.floats(0, 0.95))
def test_the_noise_solver_inverts_the_covariance_of_the_live_traces(seed, correlation):
    random = np.random.default_rng(seed)
    live = random.random(9) < 0.7
    rows, kept = random.normal(size=(9, 3)) * live[:, None], np.flatnonzero(live)
    found = Noise(np.array([2.0]), correlation).solve(rows[None], live[None])[0]
    assert_allclose(
        4 * correlation ** abs(kept - kept[:, None]) @ found[live], rows[live], atol=1e-9
    )


def test_the_well_scales_the_amplitudes():
    found = invert(GATHERS * 5000, calibrated=False, at=(10, 21))
    assert found.attrs["amplitude_scale"] == pytest.approx(5000, rel=0.1)
    assert error(found["dkappa"], EARTH.truth("dkappa")) < 0.25


def test_a_stated_scale_may_reverse_the_polarity(result):
    found = invert(GATHERS * -8, calibrated=False, scale=-8)
    assert_allclose(found["dkappa"], result["dkappa"], atol=1e-2)


def test_muted_and_dead_samples_are_dropped_and_not_taken_for_zero(result):
    gathers = GATHERS.copy(deep=True)
    gathers["amplitude"][0, 0, 8:, :300] = 0
    gathers["amplitude"][0, 1, [2, 5]] = 0
    gathers["amplitude"][0, 2, [2, 5]] = np.nan
    gathers["amplitude"][1, 0] = np.nan
    found = invert(gathers).sel(time=WINDOW)
    assert all(np.isnan(found[name][1, 0]).all() for name in found)
    assert_as_good(found.isel(iline=0, xline=[1, 2]), result)
    assert coverage(found.isel(iline=0, xline=0), "dvs", EARTH.truth("dvs")) > 0.85
    assert (found["dvs_sd"][0, 0, :100] > found["dvs_sd"][1, 1, :100]).all()


def test_a_zero_crossing_is_not_a_mute():
    trace = np.array([[0, 0, 1, 0, -1, 0, 0, 0, 2, 0], [1] * 10], float)
    assert np.flatnonzero(live_samples(trace)[0]).tolist() == [2, 3, 4, 8]


def test_offsets_may_differ_from_gather_to_gather(result):
    offsets = np.sort(np.random.default_rng(0).uniform(50, 1700, (3, 16)))
    offsets[2, -2:] = np.nan
    traces = np.array([EARTH.gather("offset", np.nan_to_num(row)) for row in offsets])
    traces = np.where(np.isnan(offsets)[..., None], np.nan, with_noise(traces, 0.1))
    coords = {"cdp": [5, 6, 7], "offset": (("cdp", "trace"), offsets), "time": TIME}
    gathers = xr.Dataset({"amplitude": (("cdp", "trace", "time"), traces)}, coords)
    found = invert(gathers, at=(6,))
    assert found["dvp"].dims == ("cdp", "time")
    assert_as_good(found, result)
    assert (
        error(*(tianiso.avo_fit(gathers, found)[n][0, :8] for n in ("fit", "reflectivity"))) < 0.15
    )


def test_gathers_that_start_late_get_the_same_angles(result):
    late = GATHERS.sel(time=slice(0.6, None))
    angles = [
        tianiso.avo_fit(g, r)["incidence_angle"]
        for g, r in ((late, invert(late)), (GATHERS, result))
    ]
    assert_allclose(angles[0], angles[1].sel(time=slice(0.6, None)), atol=0.01)


@pytest.mark.parametrize("angles", [[8, 20, 32], [10, 30]])
def test_partial_stacks_are_inverted_like_gathers(angles):
    gathers = EARTH.survey("angle", angles, noise=0.05)
    stacks = [gathers.sel(angle=angle, drop=True) for angle in angles[::-1]]
    joined = tianiso.combine_stacks(*stacks, angles_deg=angles[::-1])
    assert_allclose(joined["amplitude"], gathers["amplitude"])
    found = invert(joined)
    assert error(found["dkappa"], EARTH.truth("dkappa")) < 0.3
    assert coverage(found, "dkappa", EARTH.truth("dkappa")) > 0.85


def test_stacks_on_different_grids_are_refused():
    stack = GATHERS.isel(offset=0, drop=True)
    with pytest.raises(InputError, match="differ in xline"):
        tianiso.combine_stacks(stack, stack.isel(xline=[0, 1]), angles_deg=[10, 30])


def velocities(kind):
    time = np.arange(0.002, 1.6, 0.004)
    vp = EARTH.vp[np.searchsorted(EARTH.times(), time) - 1]
    if kind == "rms":
        rms = np.sqrt(np.cumsum(vp**2) / np.arange(1, time.size + 1))
        return xr.Dataset({"vrms": ("time", rms[24::25])}, {"time": time[24::25]})
    if kind == "depth":
        return xr.Dataset({"vp": ("depth", vp)}, {"depth": np.cumsum(vp) * 0.002})
    table = xr.Dataset({"vp": ("time", vp)}, {"time": time})
    return table if kind == "table" else table.expand_dims(iline=[8, 12], xline=[20, 30])


@pytest.mark.parametrize("kind", ["table", "rms", "depth", "volume"])
def test_any_kind_of_velocity_gives_the_true_angles(result, kind):
    found = invert(velocity=velocities(kind))
    angles = tianiso.avo_fit(GATHERS, found)["incidence_angle"][1, 1, 10].sel(time=WINDOW)
    true = np.degrees(np.arcsin(EARTH.slownesses([1100])[0] * EARTH.vp[:-1]))
    assert abs(np.mean(angles - np.interp(angles["time"], EARTH.times()[1:], true))) < 0.5
    assert_as_good(found, result)


def test_a_velocity_volume_is_interpolated_between_its_lines():
    speeds = xr.DataArray([2000.0, 3000.0], {"xline": [20, 22]})
    volume = speeds.expand_dims(iline=[10, 11], time=[0, 2.0]).to_dataset(name="vp")
    found = invert(velocity=volume.transpose("iline", "xline", "time"))
    angles = tianiso.avo_fit(GATHERS, found)["incidence_angle"].sel(iline=10, offset=1000, time=1)
    assert_allclose(angles, np.degrees(np.arctan(1000 / np.array([2000, 2500, 3000]))), atol=0.02)


def test_with_no_well_a_stated_background_gives_honest_results():
    found = invert(well=None, velocity=velocities("table"), vpvs=2.0)
    for name in ("dpoisson", "dlambda", "dkappa"):
        assert error(found[name], EARTH.truth(name)) < 0.35
        assert coverage(found, name, EARTH.truth(name)) > 0.85
    with pytest.warns(InputWarning, match="up to one common factor"):
        invert(well=None, calibrated=False, vp_m_s=2700)


@pytest.mark.parametrize("missing", ["vs", "rho"])
def test_a_well_with_a_log_missing_still_sets_the_scale(missing):
    with pytest.warns(InputWarning, match="sets only the size"):
        found = invert(GATHERS * 100, WELL.drop_vars(missing), calibrated=False, at=(10, 21))
    assert found.attrs["amplitude_scale"] == pytest.approx(100, rel=0.5)
    assert coverage(found, "dkappa", EARTH.truth("dkappa")) > 0.85


def test_results_do_not_depend_on_chunks_or_the_order_of_dimensions(result):
    for gathers in (GATHERS.chunk(xline=1), GATHERS.chunk(time=100), GATHERS.transpose()):
        xr.testing.assert_allclose(invert(gathers, at=(10, 21)), result, atol=1e-6)


def test_only_a_sample_of_a_large_survey_is_read_before_it_is_computed():
    read = set()

    def load(block, block_id=None):
        read.add(block_id)
        return block

    gathers = GATHERS.isel(iline=np.zeros(200, int)).assign_coords(iline=np.arange(200))
    lazy = gathers["amplitude"].chunk(iline=1).data.map_blocks(load, meta=np.empty(0, "f4"))
    found = tianiso.avo(gathers.copy(data={"amplitude": lazy}), WELL, calibrated=True)
    assert len(read) <= 25 and dask.is_dask_collection(found["dkappa"])


def test_narrow_angles_leave_shear_and_density_to_the_prior(result):
    narrow = invert(EARTH.survey("angle", ANGLES[:3]))
    assert narrow["intercept"].attrs["comes_from"] == "the data"
    assert narrow["dvs"].attrs["comes_from"] == "mostly the prior"
    assert result["dlambda"].attrs["comes_from"] == "the data"


def test_the_result_is_put_beside_the_logs(result):
    found = WELL.tianiso.avo_at_well(result).swap_dims(md="twt").sel(twt=WINDOW)
    truth = EARTH.truth("dkappa", found["twt"].values).values
    assert np.corrcoef(found["dkappa_seismic"], truth)[0, 1] > 0.97
    assert np.corrcoef(found["dkappa_bandlimited"], truth)[0, 1] > 0.9
    assert found["dkappa_seismic"].attrs["correlation"] > 0.9


def test_dpoisson_on_a_trend_takes_a_result_too(result):
    found = result.tianiso.trend_dpoisson()["dpoisson_trend"].sel(time=WINDOW)
    assert (found * result["dvp"] <= 0).all() and found.std() > 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gathers": GATHERS.isel(offset=0)}, "is a stack"),
        ({"gathers": GATHERS.rename(time="depth")}, "not in two-way time"),
        ({"gathers": GATHERS.assign_coords(time=TIME * 1000)}, "in seconds"),
        ({"gathers": GATHERS * 0}, "dead or zero"),
        ({"gathers": GATHERS * 1e4}, "Leave out --calibrated"),
        ({"gathers": GATHERS.assign_coords(time=TIME + 3)}, "must share at least"),
        ({"gathers": EARTH.survey("angle").rename(angle="offset")}, "--gather-axis angle"),
        ({"at": (99, 20)}, "outside the survey"),
        ({"angles_deg": (35, 5)}, "must rise"),
        ({"well": None}, "stated background"),
        ({"well": None, "vpvs": 2}, "angles need velocities"),
        ({"well": EARTH.well(top=1500)}, "cannot be placed in time"),
        ({"velocity": velocities("volume").assign_coords(iline=[50, 54])}, "covers iline"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, words):
    with pytest.raises(InputError, match=words):
        invert(**options)
