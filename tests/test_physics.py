import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from earth import Earth, scattering
from tianiso_plugin import InputError, physics
from tianiso_plugin.physics import Rock
from tianiso_plugin.physics._contrasts import attribute_weights

rocks = st.builds(
    lambda vp, vpvs, rho: Rock(vp, vp / vpvs, rho),
    st.floats(1600, 6500),
    st.floats(1.5, 4),
    st.floats(1700, 3000),
)
changes = st.tuples(*[st.floats(-1, 1)] * 3).map(np.array)


def changed(rock, change):
    return Rock(*(np.array([rock.vp, rock.vs, rock.rho]) * (1 + change)))


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "known/reflectivity.json").read_text())


def test_coefficients_and_contrasts_match_the_reference(reference):
    for case in reference["isotropic"]:
        upper, lower, past = Rock(*case["upper"]), Rock(*case["lower"]), case["post_critical"]
        found = physics.zoeppritz(upper, lower, case["angle_deg"])
        for mode in ("pp", "ps", "ss"):
            assert_allclose(getattr(found, mode), case[f"r{mode}"], rtol=0, atol=1e-8)
        found = physics.zoeppritz(upper, lower, past["angle_deg"])
        assert_allclose(abs(found.pp), past["abs_rpp"], rtol=0, atol=1e-8)
        assert_allclose(abs(found.ps), past["abs_rps"], rtol=0, atol=1e-8)
        assert physics.contrasts(upper, lower) == pytest.approx(
            case["difference_over_mean"], abs=1e-8
        )


def test_averages_match_the_reference(reference):
    for case in sum(reference["average_vpvs"].values(), []):  # noqa: RUF017
        found = physics.layer_average_vpvs(case["thickness_m"], case["vp"], case["vs"])
        assert found == pytest.approx(case["average_vpvs"], abs=1e-8)


@given(rocks, rocks, st.floats(0, 85))
def test_exact_coefficients_solve_the_boundary_conditions(upper, lower, angle):
    p = np.sin(np.radians(angle)) / upper.vp
    solved = scattering(*((rock.vp, rock.vs, rock.rho) for rock in (upper, lower)), p)
    found = physics.zoeppritz(upper, lower, angle)
    waves = [found.pp, found.ps, found.transmitted_p, found.transmitted_s, found.ss]
    assert_allclose(waves, [*solved[:, 0], solved[1, 1]], atol=1e-7)


@given(rocks, rocks, st.floats(0, 85))
def test_energy_is_conserved(upper, lower, angle):
    p, found = np.sin(np.radians(angle)) / upper.vp, physics.zoeppritz(upper, lower, angle)

    def flux(rho, speed, amplitude):
        return rho * speed * np.sqrt(max(1 - (p * speed) ** 2, 0)) * abs(amplitude) ** 2

    leaving = flux(upper.rho, upper.vp, found.pp) + flux(upper.rho, upper.vs, found.ps)
    leaving += flux(lower.rho, lower.vp, found.transmitted_p)
    leaving += flux(lower.rho, lower.vs, found.transmitted_s)
    assert leaving == pytest.approx(flux(upper.rho, upper.vp, 1), rel=1e-6)


@given(rocks, changes, st.floats(0, 50))
def test_linear_forms_are_the_first_order_of_the_exact_ones(rock, change, angle):
    pair = rock, changed(rock, 1e-5 * change)
    exact, linear = physics.zoeppritz(*pair, angle), physics.linear_reflectivity(*pair, angle)
    for mode in ("pp", "ps", "ss"):
        assert_allclose(getattr(linear, mode), getattr(exact, mode), atol=5e-9)


@given(rocks, changes)
def test_attribute_weights_are_the_derivatives_of_the_contrasts(rock, change):
    for name, exact in physics.contrasts(rock, changed(rock, 1e-6 * change)).items():
        assert attribute_weights(name, rock.vpvs)[:3] @ change == pytest.approx(
            1e6 * exact, abs=1e-3
        )


def test_signs_follow_aki_and_richards():
    rock = Rock(3000, 1500, 2400)
    assert physics.zoeppritz(rock, Rock(3300, 1500, 2400), 0).pp == pytest.approx(300 / 6300)
    assert physics.zoeppritz(rock, Rock(3000, 1650, 2400), 20).ps.real < 0


@pytest.mark.parametrize("form", [physics.zoeppritz, physics.linear_reflectivity])
def test_logs_and_angles_broadcast_and_a_gap_stays_a_gap(form):
    log = Rock([3000, 3100, np.nan, 2900, 3000], 1500, 2400)
    found = form(log[:-1], log[1:], np.array([0, 10, 20])[:, None]).pp
    assert np.isnan(found).tolist() == [[False, True, True, False]] * 3
    assert found[2, 3] == form(log[3], log[4], 20).pp


def test_linear_forms_give_no_number_past_the_critical_angle():
    found = physics.linear_reflectivity(Rock(2500, 1100, 2250), Rock(3600, 2000, 2500), [40, 50])
    assert np.isnan(found.pp).tolist() == [False, True]


def test_poisson_and_lambda_are_masked_near_their_zero():
    found = physics.contrasts(Rock(3000, 3000 / 1.42, 2400), Rock(3000, 1500, 2400))
    assert {name for name, value in found.items() if np.isnan(value)} == {"dpoisson", "dlambda"}


@given(st.floats(2000, 4500), st.floats(1.1, 1.6), st.floats(900, 1500))
def test_on_a_trend_dpoisson_follows_from_dvp(vp, slope, intercept):
    speeds = vp * np.array([1 - 1e-5, 1 + 1e-5])
    line = Rock(speeds, (speeds - intercept) / slope, 2400)
    found = physics.dpoisson_on_trend(2e-5, vp, slope=slope, intercept=intercept)
    assert_allclose(found, physics.contrasts(line[0], line[1])["dpoisson"], rtol=1e-5)
    assert physics.dpoisson_on_trend(0.1, vp, slope=1.8, intercept=0) == 0


@given(st.lists(st.tuples(st.floats(1, 100), rocks), min_size=1, max_size=6))
def test_average_vpvs_lies_between_those_of_the_layers(layers):
    thickness, vp, vs = np.array([(h, rock.vp, rock.vs) for h, rock in layers]).T
    found = physics.layer_average_vpvs(thickness, vp, vs)
    assert min(vp / vs) - 1e-12 <= found <= max(vp / vs) + 1e-12
    assert found == pytest.approx(np.average(vp / vs, weights=thickness / vp))


def test_rays_are_straight_in_a_uniform_earth():
    time, offsets = np.arange(1, 500) * 0.004, np.array([0, -500, 3000])
    found = physics.incidence_angles(time, np.full(time.size, 2500), offsets)
    assert_allclose(found, np.degrees(np.arctan(abs(offsets)[:, None] / (2500 * time))), atol=0.01)


def test_rays_obey_snells_law_in_layers():
    earth, offsets, time = Earth.random(1), [300, 1500], np.arange(16000) * 1e-4
    vp = earth.vp[np.searchsorted(earth.times(), time, "right") - 1]
    above = np.searchsorted(time, earth.times()[40:]) - 1
    expected = np.degrees(np.arcsin(earth.slownesses(offsets) * earth.vp[:-1]))[:, 39:]
    assert_allclose(physics.incidence_angles(time, vp, offsets)[:, above], expected, atol=0.05)


def test_the_ricker_wavelet_peaks_at_its_frequency():
    spectrum = abs(np.fft.rfft(physics.ricker(np.arange(-500, 500) * 0.001, 30)))
    assert (np.argmax(spectrum), physics.ricker(0, 30)) == (30, 1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Rock(1500, 3000, 2400), "swapped"),
        (lambda: Rock(3000, 1500, -999.25), "rho must be positive"),
        (lambda: physics.zoeppritz(Rock(3, 1, 2), Rock(3, 1, 2), 90), "less than 90"),
        (lambda: physics.layer_average_vpvs(-1, 3000, 1500), "not negative"),
        (lambda: physics.incidence_angles([0, 1], [2000, 0], 100), "positive speed"),
    ],
)
def test_impossible_input_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
