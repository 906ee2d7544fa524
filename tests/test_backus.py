import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import tianiso_plugin as tianiso
from tianiso_plugin import InputError, InputWarning
from tianiso_plugin.physics import Stiffness, backus_average, running_backus_average

NAMES = ("c11", "c33", "c13", "c44", "c66", "rho")
THOMSEN = ("epsilon", "delta", "gamma")
SPEEDS = np.array([[3800, 2800], [2300, 1300], [2350, 2450]])
ISOTROPIC = Stiffness.from_thomsen(*SPEEDS)
PAIR = Stiffness.from_thomsen(*SPEEDS, epsilon=[0, 0.2], delta=[0, 0.08], gamma=[0, 0.25])
MD = np.arange(1000.125, 1060, 0.25)
#: Beds of 1 m of sand and 2 m of shale.
BEDS = (MD % 3 > 1).astype(int)


def as_well(rock, md, names=("vp", "vs", "rho", *THOMSEN)):
    return xr.Dataset({name: ("md", getattr(rock, name).copy()) for name in names}, {"md": md})


def assert_same(rock, other, rtol=1e-11):
    for name in NAMES:
        assert_allclose(getattr(rock, name), getattr(other, name), rtol=rtol, err_msg=name)


def test_two_isotropic_rocks_match_postmas_closed_form():
    (d1, d2), (mu1, mu2), (l1, l2) = (1.0, 2.0), ISOTROPIC.c44, ISOTROPIC.c13
    m1, m2, d = l1 + 2 * mu1, l2 + 2 * mu2, d1 + d2
    below = d * (d1 * m2 + d2 * m1)
    expected = Stiffness(
        c11=(d**2 * m1 * m2 + 4 * d1 * d2 * (mu1 - mu2) * (l1 + mu1 - l2 - mu2)) / below,
        c33=d**2 * m1 * m2 / below,
        c13=d * (l1 * d1 * m2 + l2 * d2 * m1) / below,
        c44=d * mu1 * mu2 / (d1 * mu2 + d2 * mu1),
        c66=(mu1 * d1 + mu2 * d2) / d,
        rho=(2350 + 2 * 2450) / 3,
    )
    assert_same(backus_average(ISOTROPIC, [d1, d2]), expected)
    assert_same(running_backus_average(ISOTROPIC[BEDS], MD, 9)[20:-20], expected)


def test_a_vti_stack_answers_a_strain_as_its_welded_layers_do():
    share, stack = np.array([0.3, 0.7]), backus_average(PAIR, [3, 7])
    for e11, s33 in ((1e-4, 0), (0, 1e6)):
        # Welded layers share their horizontal strain and their vertical stress.
        e33 = (s33 - PAIR.c13 * e11) / PAIR.c33
        s11 = PAIR.c11 * e11 + PAIR.c13 * e33
        assert stack.c11 * e11 + stack.c13 * (share @ e33) == pytest.approx(share @ s11)
        assert stack.c13 * e11 + stack.c33 * (share @ e33) == pytest.approx(s33, abs=1e-6)


@settings(max_examples=25)
@given(st.floats(1e-3, 1e4), st.integers(0, 999))
def test_a_constant_log_is_unchanged_at_any_window_with_gaps_and_uneven_steps(length, seed):
    random = np.random.default_rng(seed)
    depth = 3000 + np.cumsum(random.lognormal(-2, 1.5, 200))
    logged = random.random(200) > 0.3
    gaps = np.where(logged, 1, np.nan)
    log = Stiffness(**{name: getattr(PAIR, name)[1] * gaps for name in NAMES})
    average = running_backus_average(log, depth, length)
    assert np.isfinite(average.c11[logged]).all()
    assert_same(average[np.isfinite(average.c11)], PAIR[1], rtol=1e-14)


@settings(max_examples=25)
@given(st.floats(0.01, 25))
def test_a_window_weighs_exactly_the_rock_within_it_however_that_is_sampled(length):
    # One bed is sampled twenty times as finely as the other, and they meet at 30 m.
    depth = np.r_[np.arange(0.025, 29.5, 0.05), np.arange(29.5, 60)]
    average = running_backus_average(PAIR[(depth > 30).astype(int)], depth, length)
    upper = np.clip(30 - (depth - length / 2), 0, length)
    expected = backus_average(PAIR, np.column_stack([upper, length - upper]))
    assert_same(average[depth > 13], expected[depth > 13], rtol=1e-8)


@settings(max_examples=25)
@given(st.integers(0, 999))
def test_isotropic_layers_give_gamma_and_epsilon_less_delta_that_are_not_negative(seed):
    vs, vpvs, rho, height = np.random.default_rng(seed).uniform(
        [[300], [1.3], [1800], [0]], [[3500], [4], [2900], [1]], (4, 6)
    )
    stack = backus_average(Stiffness.from_thomsen(vs * vpvs, vs, rho), height)
    assert stack.gamma >= 0 and stack.epsilon >= stack.delta


def test_absent_rows_are_a_gap_just_as_nulls_are():
    well, gap = as_well(PAIR[BEDS], MD), (MD > 1020) & (MD < 1035)
    nulls = tianiso.backus(well.where(xr.DataArray(~gap, dims="md")), window_m=8)
    absent = tianiso.backus(well.isel(md=~gap), window_m=8)
    xr.testing.assert_allclose(nulls.isel(md=~gap), absent, atol=1e-12)
    assert nulls["vp_backus"].sel(md=slice(1021, 1034)).isnull().all()
    assert nulls["backus_coverage"].sel(md=1019.875) == pytest.approx(4.125 / 8)


def test_a_short_gap_is_filled_from_its_window():
    well = as_well(PAIR[np.ones(MD.size, int)], MD)
    well["rho"][100:104] = np.nan
    assert_allclose(tianiso.backus(well, window_m=8)["epsilon_backus"], 0.2)


def test_layering_is_told_from_the_rocks_own_anisotropy():
    layered = tianiso.backus(as_well(PAIR[BEDS], MD), window_m=6).isel(md=120)
    massive = tianiso.backus(as_well(PAIR[0 * BEDS + 1], MD), window_m=6)
    plain = tianiso.backus(as_well(PAIR[BEDS], MD, ("vp", "vs", "rho")), window_m=6).isel(md=120)
    for name in THOMSEN:
        whole, layering = (getattr(backus_average(r, [1, 2]), name) for r in (PAIR, ISOTROPIC))
        assert_allclose(layered[f"{name}_backus"], whole)
        assert_allclose([layered[f"{name}_layering"], plain[f"{name}_backus"]], layering)
        assert_allclose(layered[f"{name}_intrinsic"], whole - layering)
        assert_allclose(massive[f"{name}_layering"], 0, atol=1e-14)
        assert_allclose(massive[f"{name}_intrinsic"], getattr(PAIR, name)[1])
    assert_allclose(layered["c13_backus"], backus_average(PAIR, [1, 2]).c13)


def test_a_gap_in_anisotropy_leaves_the_speeds_and_the_layering():
    well = as_well(PAIR[BEDS], MD)
    whole = tianiso.backus(well, window_m=6)
    well["delta"][80:160] = np.nan
    result = tianiso.backus(well, window_m=6)
    assert np.isnan(result["epsilon_backus"][120])
    assert_allclose(result["vp_backus"], whole["vp_backus"])
    assert_allclose(result["gamma_layering"], whole["gamma_layering"])


def test_the_length_is_a_third_of_the_shortest_shear_wavelength_and_ignores_a_spike():
    well = as_well(PAIR[(MD > 1030).astype(int)], MD)
    well["vs"][50] = 500
    result = tianiso.backus(well, frequency_hz=40)
    assert result["backus_coverage"].window_m == pytest.approx(1300 / 120)


def test_a_deviated_well_is_averaged_over_vertical_depth():
    vertical = tianiso.backus(as_well(PAIR[BEDS], MD), window_m=5)
    slanted = as_well(PAIR[BEDS], 2 * MD).assign(tvd=("md", MD))
    with pytest.warns(InputWarning, match="deviated"):
        result = tianiso.backus(slanted, window_m=5)
    assert_allclose(result["epsilon_backus"], vertical["epsilon_backus"], atol=1e-9)


def test_partial_or_unstable_anisotropy_is_warned_of():
    well = as_well(PAIR[BEDS], MD)
    with pytest.warns(InputWarning, match="no epsilon or delta"):
        tianiso.backus(well.drop_vars(["epsilon", "delta"]), window_m=5)
    well["delta"][7] = 2
    with pytest.warns(InputWarning, match="1 sample.* no stable rock"):
        tianiso.backus(well, window_m=5)


@pytest.mark.parametrize(
    "window", [{}, {"window_m": 0}, {"frequency_hz": np.nan}, {"window_m": 5, "frequency_hz": 30}]
)
def test_one_sound_window_is_needed(window):
    with pytest.raises(InputError, match=r"window_m|frequency_hz"):
        tianiso.backus(as_well(PAIR[BEDS], MD), **window)


def test_bad_layers_are_refused():
    with pytest.raises(InputError, match="Thicknesses"):
        backus_average(PAIR, [1, -1])
    with pytest.raises(InputError, match="increasing"):
        running_backus_average(PAIR, [2, 1], 5)
