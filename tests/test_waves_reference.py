"""VTI waves and their inversions, against values that were computed apart from this package."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import tianiso_plugin as tianiso
from between_wells import MODES, MODULI, errors, layers
from tianiso_plugin import inversion, physics
from tianiso_plugin.inversion._karrenbach import fit_ellipse
from tianiso_plugin.physics import Quality, Stiffness

EXAMPLE = Path(__file__).parents[1] / "examples" / "karrenbach_table.py"


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "known" / "ti"


@pytest.fixture(scope="module")
def reference(folder):
    return json.loads((folder / "reference.json").read_text())


@pytest.fixture(scope="module")
def truth(folder):
    return json.loads((folder / "truth_a.json").read_text())


def rock(entry, **more):
    if isinstance(entry, list):
        entry = {key: [layer[key] for layer in entry] for key in entry[0]}
    entry = entry | more
    return Stiffness(**{c: entry[f"{c}_Pa"] for c in MODULI}, rho=entry["density_kg_m3"])


def close(expected):
    return pytest.approx(np.array(expected), rel=1e-8, abs=1e-12)


def same_angles(found, expected):
    return np.abs((found - expected + 90) % 180 - 90).max() < 1e-7


def test_speeds_rays_polarisations_and_cusps(reference):
    for entry in (*reference["media"].values(), reference["elliptical"]):
        solid = rock(entry)
        thomsen = solid.vp, solid.vs, solid.epsilon, solid.delta, solid.gamma, solid.sigma
        assert np.array(thomsen) == pytest.approx(
            list(entry["thomsen"].values()), rel=1e-8, abs=1e-9
        )
        assert solid.c12 == close(entry["c12_Pa"])
        for mode in MODES:
            wave, known = physics.plane_wave(solid, entry["phase_angle_deg"], mode), entry[mode]
            assert wave.phase_velocity == close(known["phase_velocity_m_s"])
            assert wave.group_velocity == close(known["group_velocity_m_s"])
            assert same_angles(wave.ray_angle, known["group_angle_deg"])
            assert mode == "SH" or same_angles(wave.polarisation, known["polarisation_angle_deg"])
            for ray in known["arrivals_by_ray_angle"]:
                found = physics.arrivals(solid, ray["ray_angle_deg"], mode)
                assert found.group_velocity == close(ray["group_velocity_m_s"])
                assert found.phase_angle == close(ray["phase_angle_deg"])
        tips = physics.cusps(solid)
        found = np.c_[tips.phase_angle, tips.ray_angle, tips.group_velocity]
        known = [list(tip.values()) for tip in entry["qSV_cusp_tips"]]
        assert found[np.isfinite(tips.ray_angle)].ravel() == close(np.ravel(known))


def test_the_peaks_of_group_over_phase_speed(reference):
    solid = rock(reference["media"]["greenhorn_shale"])
    for peak in reference["greenhorn_qSV_group_over_phase_minus_1_maxima"]:
        wave = physics.plane_wave(
            solid, peak["phase_angle_deg"] + np.array([-0.01, 0, 0.01]), "qSV"
        )
        excess = wave.group_velocity / wave.phase_velocity - 1
        assert excess.argmax() == 1 and excess[1] == close(peak["value"])


def test_stability(reference):
    for case in reference["constraint_cases"]:
        if case["positive_definite"]:
            assert rock(case, density_kg_m3=1).delta == close(case["delta"])
        else:
            with pytest.raises(tianiso.InputError, match="unstable"):
                rock(case, density_kg_m3=1)


def test_paraxial_limits(reference):
    for entry in (*reference["media"].values(), reference["elliptical"]):
        for mode, limit in entry["paraxial_limit_about_horizontal"].items():
            wave = physics.plane_wave(rock(entry), [90, 89.99], mode)
            slope = np.tan(np.radians(90 - wave.ray_angle[1])) / np.tan(np.radians(0.01))
            found = wave.phase_velocity[0] ** 2 * np.array([1, slope])
            assert found == pytest.approx([limit["Wx_m2_s2"], limit["Wz_m2_s2"]], rel=1e-5)


@pytest.mark.parametrize("sampling", ["equal_ray_dips", "shared_phase_fan"])
def test_paraxial_fits(reference, sampling):
    solid = rock(reference["media"]["greenhorn_shale"])
    for known in reference["paraxial_fits"][sampling]:
        edge = 90 - known["aperture_deg"]
        if sampling == "equal_ray_dips":
            waves = [physics.arrivals(solid, np.linspace(90, edge, 101), mode) for mode in MODES]
        else:
            fan = np.linspace(90, physics.arrivals(solid, edge).phase_angle[0], 101)
            waves = [physics.plane_wave(solid, fan, mode) for mode in MODES]
        angle, speed = np.array(
            [(w.ray_angle.ravel(), w.group_velocity.ravel()) for w in waves]
        ).swapaxes(0, 1)
        found = inversion.paraxial_stiffness(np.array(MODES)[:, None], angle, speed, 2420)
        assert np.array([found[c] for c in MODULI]) == close([known[f"{c}_Pa"] for c in MODULI])
        for k, mode in enumerate(MODES):
            ellipse = list(known["ellipses"][mode].values())
            assert fit_ellipse(angle[k], speed[k]) == pytest.approx(ellipse, rel=1e-8, abs=0)


def test_the_example_repeats_karrenbachs_table(capsys):
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    assert float(capsys.readouterr().out.split()[-2]) < 0.4


def test_complex_speeds_and_q(reference):
    entry = reference["attenuation"]
    solid, quality = rock(entry | entry["real_stiffness"]), Quality(*entry["Qij"].values())
    imaginary = np.imag(physics.complex_stiffness(solid, quality)[:5])
    assert imaginary == close(list(entry["imaginary_stiffness"].values()))
    for mode in MODES:
        wave = physics.damped_wave(solid, quality, entry["phase_angle_deg"], mode)
        v = wave.complex_velocity
        found = v.real, v.imag, wave.phase_velocity, wave.q, v.real / v.imag
        assert np.array(found) == close(list(entry[mode].values()))


def test_the_elliptical_rock_and_the_stretch(reference):
    entry = reference["elliptical"]
    solid = rock(entry)
    assert physics.elliptical_c13(solid) == close(entry["c13_Pa"])
    x, _, z = physics.elliptical_polarisation(solid, 1, 1)
    assert z / x == close(entry["jacobs_C"])
    down, across = physics.elliptical_frequency(solid, [0, 1], [1, 0])
    assert down / across == close(entry["stretch_factor_v33_over_v11"])

    blocky, linear = reference["depth_stretch"].values()
    profiles = [
        [np.repeat(blocky["layer_tops_migrated_depth_m"], 2)[1:]]
        + [np.repeat(blocky[f"{v}_m_s"], 2)[:-1] for v in ("v11", "v33")],
        [levels := np.array([0, 3000])]
        + [linear[f"{v}_at_0_m_s"] + linear[f"{v}_gradient_1_s"] * levels for v in ("v11", "v33")],
    ]
    for known, profile in zip((blocky, linear), profiles, strict=True):
        for start, to in (("migrated", "true"), ("true", "migrated")):
            found = physics.convert_depth(
                known[f"{start}_depth_m"], *profile, to=to, levels_are="migrated"
            )
            assert found == close(known[f"{to}_depth_m"])


def test_layered_rays(reference):
    entry = reference["layered_rays"]
    solid, tops = rock(entry["layers"]), [layer["top_m"] for layer in entry["layers"]]
    for mode in MODES:
        before, time, after = physics.layered_traveltime(
            solid, tops, entry["offset_m"] + np.array([[-0.01], [0], [0.01]]),
            entry["source_z_m"], entry["receiver_z_m"], mode,
        )  # fmt: skip
        assert time == close(entry[mode]["traveltime_s"])
        slowness = entry[mode]["horizontal_slowness_s_m"]
        assert (after - before) / 0.02 == pytest.approx(slowness, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("method", "most"), [("traveltime", 0.006), ("polarisation", 0.03), ("paraxial", 0.09)]
)
def test_one_medium(folder, truth, method, most):
    result = tianiso.crosswell(tianiso.read_picks(folder / "crosswell_a.csv"), method=method)
    assert np.abs(errors(result, rock(truth["crosswell"]))).max() < most


def test_four_layers(folder, truth):
    entry = truth["crosswell_layered"]
    solid, picks = rock(entry["layers"]), tianiso.read_picks(folder / "crosswell_layered_a.csv")
    result = tianiso.crosswell(picks, layers(solid, entry["layer_tops_m"]))
    assert np.abs(errors(result, solid)).max() < 0.02


def test_three_wells(folder, truth):
    wells = (tianiso.read_traces(folder / f"q_a_{well}.sgy") for well in ("near", "far"))
    result = tianiso.attenuation(
        tianiso.read_rays(folder / "q_a_rays.csv"), *wells, frequency_hz=200
    )
    found = [result[name].item() for name in Quality._fields]
    assert found == pytest.approx(list(truth["q"]["Qij"].values()), rel=0.09)
