import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special

from tianiso_plugin import InputError
from tianiso_plugin.physics import (
    Borehole,
    Stiffness,
    borehole_waveforms,
    leaky_wavenumber,
    ricker,
    stoneley_sensitivities,
    stoneley_velocity,
)

MODULI = ("c11", "c13", "c33", "c44", "c66")
WATER = {"fluid_velocity": 1500.0, "fluid_density": 1000.0}
HOLE = Borehole(radius=0.1016, **WATER)
PIERRE = Stiffness(c11=13.87e9, c13=8.03e9, c33=9.98e9, c44=1.77e9, c66=2.83e9, rho=2250)

rocks = st.builds(
    lambda vs, ratio, epsilon, delta, gamma: Stiffness.from_thomsen(
        ratio * vs, vs, 2400, epsilon=epsilon, delta=delta, gamma=gamma
    ),
    *(st.floats(*ends) for ends in ((1700, 3200), (1.7, 2.1), (0, 0.3), (-0.1, 0.15), (0, 0.3))),
)
holes = st.builds(
    lambda radius, share: Borehole(radius=radius, tool_radius=share * radius, **WATER),
    st.floats(0.05, 0.2),
    st.sampled_from([0, 0.2, 0.6]),
)


def reference_model(model):
    rock = Stiffness(**{c: model[f"{c}_pa"] for c in MODULI}, rho=model["density_kg_m3"])
    return rock, Borehole(
        radius=model["borehole_radius_m"],
        fluid_velocity=model["fluid_velocity_m_s"],
        fluid_density=model["fluid_density_kg_m3"],
        tool_radius=model["tool_radius_m"],
    )


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "known/stoneley/reference.json").read_text(encoding="utf-8"))


def test_every_reference_velocity_and_sensitivity(reference):
    for case in reference["cases"]:
        arguments = (*reference_model(case["model"]), case["frequency_hz"])
        expected = np.array(case["phase_velocity_m_s"], float)
        assert stoneley_velocity(*arguments) == pytest.approx(expected, rel=1e-9, nan_ok=True)
        for name, found in stoneley_sensitivities(*arguments).items():
            expected = np.array(case["sensitivity"][name], float)
            assert found == pytest.approx(expected, abs=1e-6, nan_ok=True)


def test_every_reference_leaky_root(reference):
    for mode, case in enumerate(reference["leaky_cases"]):
        frequency = np.array(case["frequency_hz"])
        k = leaky_wavenumber(*reference_model(case["model"]), frequency, mode=mode)
        assert 2 * np.pi * frequency / k.real == pytest.approx(case["phase_velocity_m_s"], rel=1e-7)
        assert k.imag == pytest.approx(case["attenuation_neper_per_m"], rel=1e-5)


@pytest.mark.parametrize("case", [0, 3, 4])
def test_modelled_records_are_the_reference_ones_but_for_the_source(reference, shared, case):
    stored = np.load(shared / "known/stoneley/paper_models.npz")
    model = reference_model(reference["cases"][case]["model"])
    time = np.arange(256) * 4 * stored["dt_s"]
    ours = borehole_waveforms(*model, stored["offset_m"], time, frequency=2000)
    a, b = (np.fft.rfft(traces)[:, 7:50] for traces in (ours, stored["waveforms"][case]))
    alike = abs((a * b.conj()).sum(0)) / np.linalg.norm(a, axis=0) / np.linalg.norm(b, axis=0)
    assert alike.min() > 0.9999


@settings(max_examples=20)
@given(rocks, holes)
def test_the_low_frequency_limit_is_whites_formula(rock, hole):
    area = hole.radius**2 / (hole.radius**2 - hole.tool_radius**2)
    expected = (1 / 1500**2 + 1000 * area / rock.c66) ** -0.5
    assert stoneley_velocity(rock, hole, 0.1) == pytest.approx(expected, rel=1e-7)


@settings(max_examples=20)
@given(rocks, holes, st.floats(200, 10_000))
def test_the_sensitivities_sum_to_the_slope_of_the_dispersion_curve(rock, hole, frequency):
    frequencies = frequency * np.exp([-1e-4, 1e-4])
    k = frequencies / stoneley_velocity(rock, hole, frequencies)
    total = sum(stoneley_sensitivities(rock, hole, frequency).values())
    assert total == pytest.approx(-0.5 * np.log(k[1] / k[0]) / 2e-4, abs=1e-5)


@pytest.mark.parametrize("frequency", [500, 3000, 12_000])
def test_isotropic_rock_has_the_root_of_biots_equation(frequency):
    vp, vs, rho, radius, omega = 3800, 2100, 2350, 0.1016, 2 * np.pi * frequency

    def biot(velocity):
        k = omega / velocity
        p, s, f = (np.sqrt(k**2 - (omega / v) ** 2) for v in (vp, vs, 1500))
        ratio_p, ratio_s = (special.k0(q * radius) / special.k1(q * radius) for q in (p, s))
        x = 2 * vs**2 / velocity**2
        solid = (x - 1) ** 2 * ratio_p / p - x**2 * s / k**2 * ratio_s - x / (k**2 * radius)
        return special.i0(f * radius) / (f * special.i1(f * radius)) + rho / 1000 * solid

    found = stoneley_velocity(Stiffness.from_thomsen(vp, vs, rho), HOLE, frequency)
    assert found == pytest.approx(optimize.brentq(biot, 1000, 1499.99), rel=1e-10)


def test_rocks_and_frequencies_broadcast_and_missing_ones_give_nan():
    rock = Stiffness.from_thomsen([[3800], [np.nan], [3000]], [[2100], [2000], [1600]], 2400)
    found = stoneley_velocity(rock, HOLE, [1000, 2000])
    assert found.shape == (3, 2) and np.isnan(found[1]).all()
    assert found[2, 1] == pytest.approx(stoneley_velocity(rock[2, 0], HOLE, 2000))


def test_in_pierre_shale_the_wave_leaks_below_2368_hz():
    assert np.isnan(stoneley_velocity(PIERRE, HOLE, [2360, 2375])).tolist() == [True, False]
    k = leaky_wavenumber(PIERRE, HOLE, 100)
    assert (200 * np.pi / k.real, k.imag) == pytest.approx((1118.2024, 0.000301415), rel=1e-5)


def test_leaky_p_modes_slow_towards_the_fluid_and_keep_their_order():
    frequency = np.array([25e3, 50e3, 400e3])
    first, second = (
        2 * np.pi * frequency / leaky_wavenumber(PIERRE, HOLE, frequency, mode=n).real
        for n in (1, 2)
    )
    assert np.all(second > first) and np.all(np.diff(first) < 0)
    assert first[-1] == pytest.approx(1500, rel=2e-4)


def test_a_rigid_pipe_carries_the_plane_wave_of_the_sources_flux():
    """p = 2 vf/R² times the integral of the wavelet, for a source that gives w/r in the open."""
    steel = Stiffness.from_thomsen(3000, 1800, 1e10)
    time = np.arange(256) * 40e-6
    (found,) = borehole_waveforms(steel, HOLE, [3.0], time, frequency=1000)
    late = time - 1.5e-3 - 3 / 1500
    integral = late * np.exp(-((np.pi * 1000 * late) ** 2))
    assert np.gradient(integral, time) == pytest.approx(ricker(late, 1000), abs=0.02)
    assert found == pytest.approx(2 * 1500 / 0.1016**2 * integral, abs=0.005 * found.max())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Borehole(radius=0, **WATER), "radius must be positive"),
        (lambda: Borehole(radius=0.1, tool_radius=0.1, **WATER), "less than the hole's"),
        (lambda: stoneley_velocity(PIERRE, HOLE, 0), "above zero"),
        (lambda: leaky_wavenumber(PIERRE, HOLE, 100, mode=-1), "no mode -1"),
        (lambda: borehole_waveforms(PIERRE, HOLE, 3, [1, 2], frequency=1), "evenly from 0"),
        (lambda: borehole_waveforms(PIERRE, HOLE, 3, [0, 1e-4], frequency=9e3), "at most 1389"),
    ],
)
def test_what_has_no_meaning_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()
