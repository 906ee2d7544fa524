"""Plane waves and rays in VTI rock, against the Christoffel equation and closed forms."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import tianiso_plugin as tianiso
from between_wells import AXIAL_CUSPS, GREENHORN, LAYERS, MODES, QUALITY, SHALE, TOPS
from tianiso_plugin import InputError, physics
from tianiso_plugin.physics import Quality, Stiffness

angles, modes = st.floats(-200, 200), st.sampled_from(MODES)
ISOTROPIC = Stiffness.from_thomsen(3000, 1500, 2400)
ELLIPTICAL = Stiffness.from_thomsen(3000, 1700, 2400, epsilon=0.2, delta=0.2, gamma=0.1)


@st.composite
def rocks(draw):
    vp, ratio = draw(st.floats(1800, 6000)), draw(st.floats(1.6, 3))
    ranges = {"epsilon": (-0.05, 0.5), "delta": (-0.15, 0.3), "gamma": (-0.05, 0.5)}
    thomsen = {name: draw(st.floats(*ends)) for name, ends in ranges.items()}
    try:
        return Stiffness.from_thomsen(vp, vp / ratio, 2400, **thomsen)
    except InputError:
        assume(False)


def christoffel(c, x, z):
    coupling = (c.c13 + c.c44) * x * z
    return np.array(
        [
            [c.c11 * x**2 + c.c44 * z**2, 0, coupling],
            [0, c.c66 * x**2 + c.c44 * z**2, 0],
            [coupling, 0, c.c44 * x**2 + c.c33 * z**2],
        ]
    )


def direction(angle):
    return np.sin(np.radians(angle)), np.cos(np.radians(angle))


@given(rocks())
def test_thomsens_parameters_go_there_and_back(rock):
    thomsen = {name: getattr(rock, name) for name in ("epsilon", "delta", "gamma")}
    again = Stiffness.from_thomsen(rock.vp, rock.vs, rock.rho, **thomsen)
    assert np.array(again.moduli) == pytest.approx(np.array(rock.moduli), rel=1e-9, abs=10)


@given(st.lists(st.floats(-10, 40), min_size=5, max_size=5))
def test_a_rock_is_accepted_only_if_its_strain_energy_is_positive(values):
    c11, c33, c13, c44, c66 = values
    c12 = c11 - 2 * c66
    least = min(*np.linalg.eigvalsh([[c11, c12, c13], [c12, c11, c13], [c13, c13, c33]]), c44, c66)
    assume(abs(least) > 1e-6)
    try:
        Stiffness(c11=c11, c33=c33, c13=c13, c44=c44, c66=c66, rho=1)
    except InputError as error:
        assert least < 0 and "unstable" in str(error)
    else:
        assert least > 0


def test_an_impossible_rock_is_named_and_a_gap_is_kept():
    with pytest.raises(InputError, match=r"index \[1\] is unstable: it breaks c11 > c66"):
        Stiffness(c11=[30, 9], c33=20, c13=1, c44=5, c66=10, rho=1)
    with pytest.raises(InputError, match="c13 would be complex"):
        Stiffness.from_thomsen(3000, 1500, 2400, delta=-0.4)
    rock = Stiffness.from_thomsen(3000, 1500, 2400, gamma=[0.1, np.nan])
    assert np.isnan(physics.group_velocity(rock, 30, "SH")).tolist() == [False, True]
    assert physics.group_velocity(rock, 30, "qSV") == pytest.approx(1500)
    with pytest.raises(InputError, match="not 'S'"):
        physics.phase_velocity(rock, 0, "S")


@given(rocks(), angles, modes)
def test_speed_and_polarisation_solve_the_christoffel_equation(rock, angle, mode):
    wave = physics.plane_wave(rock, angle, mode)
    x, z = direction(wave.polarisation)
    motion = np.array([0, 1, 0] if mode == "SH" else [x, 0, z])
    force = christoffel(rock, *direction(angle)) @ motion / rock.rho
    assert force / wave.phase_velocity**2 == pytest.approx(motion, abs=1e-9)
    assert physics.phase_velocity(rock, angle, "qP") > physics.phase_velocity(rock, angle, "qSV")


@given(rocks(), angles, modes)
def test_the_group_velocity_is_the_gradient_of_frequency(rock, angle, mode):
    def frequency(x, z):
        return np.hypot(x, z) * physics.phase_velocity(rock, np.degrees(np.arctan2(x, z)), mode)

    (x, z), h, wave = direction(angle), 1e-6, physics.plane_wave(rock, angle, mode)
    slopes = frequency(x + h, z) - frequency(x - h, z), frequency(x, z + h) - frequency(x, z - h)
    expected = wave.group_velocity * np.array(direction(wave.ray_angle))
    assert np.array(slopes) / (2 * h) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("mode", MODES)
def test_measured_curves_convert_from_group_to_phase_and_back(mode):
    wave = physics.plane_wave(SHALE, np.linspace(0, 90, 4001), mode)
    phase, group = (wave.phase_angle, wave.phase_velocity), (wave.ray_angle, wave.group_velocity)
    for convert, (angle, speed), expected in (
        (physics.phase_to_group, phase, group),
        (physics.group_to_phase, group, phase),
    ):
        found = convert(angle, speed, np.gradient(speed, np.radians(angle), edge_order=2))
        assert np.abs(np.subtract(found, expected)).max() < 0.01


@settings(max_examples=25)
@given(rocks(), angles, modes)
def test_every_plane_wave_is_among_the_arrivals_along_its_ray(rock, angle, mode):
    wave = physics.plane_wave(rock, angle, mode)
    found = physics.arrivals(rock, wave.ray_angle, mode)
    assert np.nanmin(np.abs(found.phase_angle - angle)) < 1e-4
    assert found.ray_angle == pytest.approx(float(wave.ray_angle), abs=1e-7)
    assert np.all(np.diff(found.group_velocity) < 1e-6)


@pytest.mark.parametrize(
    ("rock", "rays", "counts"),
    [
        (GREENHORN, [0, 36.6, 36.7, 48.7, 48.8, 90, -140], [1, 1, 3, 3, 1, 1, 3]),
        (AXIAL_CUSPS, [0, 6.4, 6.5, 84.8, 84.9, 90, 180], [3, 3, 1, 1, 3, 3, 3]),
    ],
)
def test_qsv_arrives_three_times_between_the_tips_of_a_cusp(rock, rays, counts):
    assert np.isfinite(physics.arrivals(rock, rays, "qSV").phase_angle).sum(-1).tolist() == counts


@given(rocks(), st.floats(0, 45), modes)
def test_the_vertical_slowness_lies_on_the_slowness_surface(rock, angle, mode):
    p, q = np.array(direction(angle)) / physics.phase_velocity(rock, angle, mode)
    assert physics.vertical_slowness(rock, p, mode) == pytest.approx(q, rel=1e-8)
    beyond = physics.vertical_slowness(rock, 3 / rock.vs, mode)
    matrix = christoffel(rock, 3 / rock.vs, beyond) / rock.rho
    assert beyond.imag > 0 and np.abs(np.linalg.eigvals(matrix) - 1).min() < 1e-6


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("rock", [GREENHORN, SHALE])
def test_rays_through_identical_layers_are_straight(rock, mode):
    depth, same = np.linspace(-150, 250, 41), rock[None][[0, 0, 0]]
    speed = physics.group_velocity(rock, np.degrees(np.arctan2(100, depth - 30)), mode)
    time = physics.layered_traveltime(same, [0, 25, 70], 100, 30, depth, mode)
    assert time == pytest.approx(np.hypot(100, depth - 30) / speed, rel=1e-9)


@pytest.mark.parametrize("mode", ["qP", "SH"])
def test_a_bent_ray_takes_the_least_time(mode):
    x = np.linspace(0, 100, 2001)
    legs = [
        np.hypot(run, drop)
        / physics.group_velocity(LAYERS[k], np.degrees(np.arctan2(run, drop)), mode)
        for k, run, drop in ((0, x, 35), (1, 100 - x, 15))
    ]
    for ends in ((10, 60), (60, 10)):
        time = physics.layered_traveltime(LAYERS, TOPS, 100, *ends, mode)
        assert time == pytest.approx(np.min(legs[0] + legs[1]), rel=1e-6)


def test_a_head_wave_overtakes_the_direct_one():
    solid, offset = Stiffness.from_thomsen([4000, 2000, 5000], 1000, 2400), np.array([0, 10, 300])
    times = physics.layered_traveltime(solid, [-9, 0, 50], offset, 10, 20, head_waves=True)
    above = 300 / 4000 + 30 * np.sqrt(2000**-2 - 4000**-2)
    assert times == pytest.approx([10 / 2000, np.hypot(10, 10) / 2000, above])
    below = physics.layered_traveltime(solid, [-9, 0, 50], 300, 40, 40, head_waves=True)
    assert below == pytest.approx(300 / 5000 + 20 * np.sqrt(2000**-2 - 5000**-2))


@given(rocks(), angles, modes, st.floats(5, 500))
def test_one_q_for_every_stiffness_is_the_q_of_every_wave(rock, angle, mode, q):
    assert physics.damped_wave(rock, Quality(*[q] * 5), angle, mode).q == pytest.approx(q)


def test_q_along_the_axes_is_that_of_one_stiffness():
    found = [physics.damped_wave(SHALE, QUALITY, [0, 90], mode).q for mode in MODES]
    assert np.ravel(found) == pytest.approx([32, 55, 26, 26, 26, 42])
    elastic = physics.damped_wave(SHALE, Quality(*[np.inf] * 5), 30)
    assert elastic.q == np.inf
    assert elastic.phase_velocity == pytest.approx(physics.phase_velocity(SHALE, 30))
    with pytest.raises(InputError, match="q44 must be positive"):
        physics.complex_stiffness(SHALE, QUALITY._replace(q44=0))


@given(angles, modes)
def test_jacobs_relations_solve_the_christoffel_equation(angle, mode):
    k = 0.3 * np.array(direction(angle))
    motion = physics.elliptical_polarisation(ELLIPTICAL, *k, mode)
    omega = physics.elliptical_frequency(ELLIPTICAL, *k, mode)
    force = christoffel(ELLIPTICAL, *k) @ motion / ELLIPTICAL.rho
    assert force / omega**2 == pytest.approx(motion, abs=1e-9)
    assert np.linalg.norm(motion) == pytest.approx(1)


def test_only_a_rock_with_equal_epsilon_and_delta_is_elliptical():
    for rock in (ISOTROPIC, ELLIPTICAL):
        assert physics.elliptical_c13(rock) == pytest.approx(rock.c13)
        assert rock.anellipticity == pytest.approx(0, abs=1e-12)
    with pytest.raises(InputError, match="not elliptical"):
        physics.elliptical_frequency(GREENHORN, 1, 1)


def test_a_log_of_thomsens_parameters_gets_its_stiffnesses():
    keys = ("vp", "vs", "rho", "epsilon", "delta", "gamma")
    well = xr.Dataset({key: ("md", getattr(LAYERS, key)) for key in keys}, {"md": TOPS})
    assert well.tianiso.vti_properties()["c13"].values == pytest.approx(LAYERS.c13)
    waves = tianiso.wave_velocities(well, step_deg=7).sel(mode="qP", phase_angle=90)
    assert waves["group_velocity"].values == pytest.approx(np.sqrt(LAYERS.c11 / LAYERS.rho))


def test_a_rock_with_no_c66_has_all_but_sh():
    rock = {key: ("row", [getattr(SHALE, key)]) for key in ("c11", "c33", "c13", "c44", "rho")}
    speeds = tianiso.wave_velocities(xr.Dataset(rock))["phase_velocity"]
    assert speeds.isnull().all(["row", "phase_angle"]).values.tolist() == [False, False, True]


HEADINGS = "rock,C11 (kbar),C33 (kbar),C13 (kbar),C44 (kbar),C66 (kbar),Density (g/cm³)"


def test_the_velocities_command(command, tmp_path):
    table = tmp_path / "rocks.csv"
    table.write_text(
        f"{HEADINGS},q11,q33,q13,q44,q66\n<b>Greenhorn,341,227,107,54,106,2.42,60,35,45,25,40\n",
        "utf-8",
    )
    run = command("velocities", table, "--step-deg", 45)
    assert run.summary["cusp_ray_angles_deg"][0] == pytest.approx([36.66489534, 48.7335607])
    waves = np.genfromtxt(run.folder / "velocities.csv", delimiter=",", names=True)
    assert waves["phase_velocity_m_s"][:3] == pytest.approx([3062.705551, 3242.258012, 3753.785968])
    assert waves["q"][[0, 2, 8]] == pytest.approx([35, 60, 40])
    again = tianiso.read_stiffness(run.folder / "stiffness.csv")
    assert [again[key].item() for key in ("c13", "rho", "delta")] == pytest.approx(
        [10.7e9, 2420, -0.05103002215]
    )
    assert "&lt;b&gt;Greenhorn" in (run.folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADINGS}\na,341,227,107,54,106,2.4\nb,340,220,240,50,100,2.4",
         "line 3: the rock is unstable"),
        ("vp_m_s,vs_m_s,rho,epsilon,delta,gamma\n3000,1500,2.4,0,-0.4,0",
         "line 2: c13 has a negative radicand"),
        ("c11,c33_GPa\n34.1,22.7", "unit of the column 'c11' is missing"),
        ("c11_GPa,c33_GPa\n34.1,22.7", "needs the density"),
    ],
)  # fmt: skip
def test_a_bad_rock_is_refused_by_its_line(command, tmp_path, text, words):
    (tmp_path / "rocks.csv").write_text(text + "\n", "utf-8")
    assert command("velocities", tmp_path / "rocks.csv").refused(words)
