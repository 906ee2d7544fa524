import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from earth import Earth
from tianiso_plugin import InputError, InputWarning


@pytest.fixture
def well():
    """A shale over a sand, which meet at 1050 m."""
    md = np.arange(1000.25, 1100, 0.5)
    rocks = {"vp": (3000.0, 4000.0), "vs": (1500.0, 2500.0), "rho": (2400.0, 2200.0)}
    return xr.Dataset({n: ("md", np.where(md < 1050, *v)) for n, v in rocks.items()}, {"md": md})


def test_moduli_are_those_worked_by_hand(well):
    expected = {
        "vpvs": 2, "poisson": 1 / 3, "shear_modulus": 5.4e9, "lame_lambda": 10.8e9,
        "bulk_modulus": 14.4e9, "young_modulus": 14.4e9, "p_impedance": 7.2e6, "s_impedance": 3.6e6,
    }  # fmt: skip
    found = well.tianiso.elastic_logs().isel(md=0)
    assert {name: float(found[name]) for name in expected} == pytest.approx(expected)
    assert all({"units", "long_name"} <= set(found[name].attrs) for name in expected)


def test_a_contrast_is_lower_less_upper_and_sits_on_the_lower_sample(well):
    dvp = well.tianiso.log_contrasts()["dvp"]
    assert dvp.sel(md=1050.25) == pytest.approx(1000 / 3500)
    assert np.isnan(dvp[0]) and np.count_nonzero(dvp[1:]) == 1


@pytest.mark.parametrize(
    ("missing", "kept", "lost"), [("rho", "poisson", "p_impedance"), ("vs", "p_impedance", "vpvs")]
)
def test_a_missing_log_costs_only_what_needs_it(well, missing, kept, lost):
    with pytest.warns(InputWarning, match=f"there is no .*{lost}"):
        found = well.drop_vars(missing).tianiso.elastic_logs()
    assert kept in found and lost not in found


def test_impossible_samples_become_null_and_are_counted(well):
    well["vs"][[3, 9]] = 3500
    with pytest.warns(InputWarning, match="in 2 sample"):
        found = well.tianiso.elastic_logs()
    assert found.attrs["impossible_samples"] == 2
    assert np.flatnonzero(np.isnan(found["bulk_modulus"])).tolist() == [3, 9]
    assert well["vs"][3] == 3500


def test_swapped_or_unscaled_logs_are_refused(well):
    with pytest.raises(InputError, match="swapped"):
        well.rename(vp="vs", vs="vp").tianiso.elastic_logs()
    with pytest.raises(InputError, match="must be in kg/m3"):
        well.assign(rho=well["rho"] / 1000).tianiso.elastic_logs()


def test_the_average_between_tops_is_the_ratio_of_transit_times(well):
    tops = xr.Dataset({"md": ("top", [1020.0, 1070.0])})
    found = well.tianiso.average_vpvs(tops)["vpvs_average"]
    assert np.isnan(found.sel(md=slice(0, 1020))).all()
    assert_allclose(
        found.sel(md=slice(1020, 1070)), (30 / 1500 + 20 / 2500) / (30 / 3000 + 20 / 4000)
    )
    assert_allclose(found.sel(md=slice(1070, None)), 1.6)


def test_the_average_in_a_window_is_the_ratio_of_transit_times(well):
    found = well.tianiso.average_vpvs(window_m=20)["vpvs_average"].sel(md=1045.25)
    assert found == pytest.approx((14.75 / 1500 + 5.25 / 2500) / (14.75 / 3000 + 5.25 / 4000))


@given(st.integers(0, 1000), st.floats(0.1, 5000))
def test_one_ratio_averages_to_itself_through_gaps_and_uneven_steps(seed, window):
    random = np.random.default_rng(seed)
    md, vp = np.cumsum(random.uniform(0.1, 3, 50)), random.uniform(2000, 5000, 50)
    vs = np.where(random.random(50) < 0.2, np.nan, vp / 1.9)
    well = xr.Dataset({"vp": ("md", vp), "vs": ("md", vs)}, {"md": md})
    assert_allclose(well.tianiso.average_vpvs(window_m=window)["vpvs_average"], vp / vs)


def test_dpoisson_on_the_trend_is_that_of_rocks_on_the_line():
    md = np.arange(100.0)
    vp = 3000 + 20 * np.sin(md)
    well = xr.Dataset({"vp": ("md", vp), "vs": ("md", (vp - 1360) / 1.16)}, {"md": md})
    found = well.tianiso.log_contrasts().tianiso.trend_dpoisson()
    assert_allclose(found["dpoisson_trend"], found["dpoisson"], rtol=1e-3)


def stations(**columns):
    return xr.Dataset({name: ("station", np.array(v, float)) for name, v in columns.items()})


@pytest.fixture(scope="module")
def earth():
    return Earth.random(0)


def true_times(earth, depth):
    return np.interp(depth, earth.tops, earth.times())


def test_a_drifting_sonic_is_stretched_to_the_checkshots(earth):
    well = earth.well(top=500, base=2000)
    found = well.assign(vp=1.04 * well["vp"]).tianiso.two_way_time(earth.checkshots())["twt"]
    inside = {"md": slice(600, 1900)}
    assert_allclose(found.sel(inside), true_times(earth, well["md"].sel(inside)), atol=1e-4)


@pytest.mark.parametrize("depth", ["md", "tvd", "tvdss"])
def test_a_deviated_well_is_timed_over_vertical_depth(depth):
    """The hole is an arc of radius 2000 m, for which minimum curvature is exact."""
    md, survey, shots = np.arange(500.0, 2000), np.arange(0.0, 2001, 100), np.arange(200, 2001, 300)
    well = xr.Dataset({"vp": ("md", np.full(md.size, 3000.0))}, {"md": md})
    path = stations(md=survey, inclination=np.degrees(survey / 2000), azimuth=survey * 0 + 40)
    tvd = 2000 * np.sin(shots / 2000)
    levels = {"md": shots, "tvd": tvd, "tvdss": tvd - 30}
    checkshots = stations(**{depth: levels[depth]}, twt=2 * (tvd - 30) / 3000)
    found = well.tianiso.two_way_time(checkshots, path, kb_m=30)
    assert_allclose(found["tvd"], 2000 * np.sin(md / 2000), atol=1e-3)
    assert_allclose(found["twt"], 2 * (found["tvd"] - 30) / 3000, atol=1e-6)


@pytest.mark.parametrize(("factor", "kind"), [(0.5, "one-way"), (1, "two-way")])
def test_the_sonic_tells_one_way_times_from_two_way(earth, factor, kind):
    shots = earth.checkshots()
    with pytest.warns(InputWarning, match=f"shows them to be {kind}"):
        found = earth.well().tianiso.two_way_time(
            stations(md=shots.md, traveltime=factor * shots.twt)
        )
    assert_allclose(found["twt"], true_times(earth, found["md"]), atol=1e-4)


def test_checkshots_that_repeat_or_go_back_are_repaired(earth):
    shots = earth.checkshots().isel(station=np.r_[0:10, 9:20])
    shots["twt"][14] -= 0.2
    with pytest.warns(InputWarning, match="2 station.* repeat a depth or go back"):
        found = earth.well().tianiso.two_way_time(shots)
    assert_allclose(found["twt"], true_times(earth, found["md"]), atol=1e-4)


def test_with_no_checkshots_a_deep_log_gets_no_guessed_time(well):
    with pytest.warns(InputWarning, match="count from the top"):
        found = well.tianiso.two_way_time()
    assert "twt" not in found and found["twt_relative"][0] == 0
    found = well.tianiso.two_way_time(replacement_velocity_m_s=2000, kb_m=20, datum_m=5)
    assert found["twt"][0] == pytest.approx(2 * (1000.25 - 15) / 2000)


def test_checkshots_that_cannot_be_this_wells_are_refused(earth):
    shots = earth.checkshots()
    with pytest.raises(InputError, match="times as long as the sonic"):
        earth.well().tianiso.two_way_time(shots.assign(twt=shots["twt"] / 2))
    with pytest.raises(InputError, match="--kb-m"):
        earth.well().tianiso.two_way_time(shots.rename(md="tvdss"))
