"""Reflection, rays, ties and inversion in anisotropic rock."""

import json

import numpy as np
import pytest
import xarray as xr
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import tianiso_plugin as tianiso
from earth import OFFSETS, PS_TIME, TIME, WINDOW, coverage, error, ricker, write_well
from tianiso_plugin import InputWarning
from tianiso_plugin.physics import (
    Rock,
    Stiffness,
    incidence_angles,
    phase_velocity,
    ruger,
    vti_incidence,
    vti_reflectivity,
    zoeppritz,
)
from tianiso_plugin.physics._vti_reflectivity import vti_rows
from vti_earth import VtiEarth, scattering, stiffnesses, waves

rocks = st.builds(
    lambda vp, ratio, *rest: (vp, vp / ratio, *rest),
    st.floats(2500, 4000), st.floats(1.6, 2.6), st.floats(2000, 2700),
    st.floats(0, 0.3), st.floats(-0.1, 0.1),
)  # fmt: skip
EARTH = VtiEarth.random(0)
WELL = EARTH.well().tianiso.two_way_time(EARTH.checkshots(ps=True))
GATHERS = EARTH.survey(shape=(1, 2))


def vti(rock):
    return Stiffness.from_thomsen(*rock[:3], epsilon=rock[3], delta=rock[4])


def test_reference_coefficients(shared):
    for case in json.loads((shared / "known/reflectivity.json").read_text())["vti"]:
        found = vti_reflectivity(vti(case["upper"]), vti(case["lower"]), case["angle_deg"])
        assert_allclose([found.pp, found.ps], [case["rpp"], case["rps"]], rtol=0, atol=1e-8)


@given(rocks, rocks, st.floats(0, 25))
def test_coefficients_solve_the_boundary_conditions_and_balance_energy(upper, lower, angle):
    found = vti_reflectivity(vti(upper), vti(lower), angle)
    p, both = (
        np.sin(np.radians(angle)) / phase_velocity(vti(upper), angle),
        [stiffnesses(*r) for r in (upper, lower)],
    )
    sizes = np.array([found.pp, found.ps, found.transmitted_p, found.transmitted_s])
    assert_allclose(
        [*sizes, found.ss], [*scattering(*both, p)[:, 0], scattering(*both, p)[1, 1]], atol=1e-9
    )
    flux = np.concatenate(
        [np.sum(v[:2, :2] * v[2:, :2], axis=0) for v in (waves(r, p)[1] for r in both)]
    )
    assert abs(sizes) ** 2 @ flux == pytest.approx(flux[0])


@given(rocks, rocks, st.floats(0, 89))
def test_the_isotropic_limit_is_zoeppritz_past_the_critical_angle_too(upper, lower, angle):
    assume(abs(np.sin(np.radians(angle)) * lower[0] / upper[0] - 1) > 1e-6)
    found = vti_reflectivity(vti((*upper[:3], 0, 0)), vti((*lower[:3], 0, 0)), angle)
    exact = zoeppritz(Rock(*upper[:3]), Rock(*lower[:3]), angle)
    assert_allclose([found.pp, found.ps, found.ss], [exact.pp, exact.ps, exact.ss], atol=1e-7)


def test_rugers_form_is_right_to_first_order():
    upper, angles = np.array([3000, 1500, 2400, 0, 0]), np.arange(0, 41, 10)
    pairs = [(vti(upper), vti(upper + k * np.array([30, -20, 15, 0.02, -0.015]))) for k in (1, 0.1)]
    large, small = (abs(ruger(*p, angles) - vti_reflectivity(*p, angles).pp).max() for p in pairs)
    assert large / small == pytest.approx(100, rel=0.1)


@given(rocks, st.floats(0, 45))
def test_the_linear_rows_are_the_derivatives_of_the_exact_coefficients(rock, angle):
    steps = np.array(rock) + 1e-7 * np.diag([*rock[:3], 1, 1])
    exact = vti_reflectivity(vti(rock), vti(steps.T), angle)
    for mode in ("pp", "ps"):
        rows = vti_rows(
            mode, np.sin(np.radians(angle)), np.array(rock[0] / rock[1]), np.array(rock[3:])
        )
        assert_allclose(rows, getattr(exact, mode) / 1e-7, atol=1e-5)


def test_in_elliptical_rock_the_ray_is_straight_and_the_wavefront_is_steeper():
    found = vti_incidence(TIME, vti((np.full(TIME.size, 3000.0), 1500, 2400, 0.2, 0.2)), OFFSETS)
    assert_allclose(np.tan(np.radians(found.ray_angle[:, 250])), OFFSETS / 3000, rtol=1e-3)
    assert_allclose(np.tan(np.radians(found.phase_angle[:, 250])), OFFSETS / 3000 / 1.4, rtol=1e-3)


@pytest.mark.parametrize("mode", ["pp", "ps"])
def test_rays_through_layers_have_the_true_slowness(mode):
    time = np.arange(0.0005, 1.5, 0.001)
    layer = np.searchsorted(EARTH.times(), time) - 1
    logs = [getattr(EARTH, name)[layer] for name in ("vp", "vs", "rho", "epsilon", "delta")]
    above = np.searchsorted(time, EARTH.times()[40:80]) - 1
    found = vti_incidence(time, vti(logs), [400, 900], mode).slowness[:, above]
    assert_allclose(found, EARTH.slownesses([400, 900], mode)[:, 39:79], rtol=5e-3)
    plain = vti_incidence(time, vti([*logs[:3], 0, 0]), [900], mode).phase_angle[0, above]
    assert_allclose(
        plain,
        incidence_angles(time, logs[0], [900], vs=logs[1] if mode == "ps" else None)[0, above],
        atol=0.02,
    )


def test_the_wells_anisotropy_takes_out_false_anomalies_and_ps_helps_further():
    ps = EARTH.survey(shape=(1, 2), seed=3, mode="ps", time=PS_TIME, frequency=16)
    plain, found, joint = (
        tianiso.avo(GATHERS, WELL, calibrated=True, **more).compute()
        for more in ({"isotropic": True}, {}, {"ps": ps})
    )
    assert "ddelta" not in plain and found.attrs["anisotropic"]
    for name in ("dpoisson", "dlambda", "dkappa"):
        errors = [error(result[name], EARTH.truth(name)) for result in (plain, found, joint)]
        assert errors[2] < errors[1] < errors[0], name
        assert coverage(plain, name, EARTH.truth(name)) < 0.75
        assert coverage(found, name, EARTH.truth(name)) > 0.85
    ddelta = xr.DataArray(
        np.diff(EARTH.delta) @ ricker(TIME - EARTH.times()[1:, None]), {"time": TIME}
    )
    assert error(found["ddelta"], ddelta) ** 2 < 0.5 and coverage(found, "ddelta", ddelta) > 0.85
    fit = tianiso.avo_fit(GATHERS, found).isel(iline=0, xline=0, offset=slice(10))
    assert error(fit["fit"], fit["reflectivity"]) < 0.15


def test_the_tie_uses_anisotropy_unless_told_not_to_and_keeps_the_curves():
    found, plain = (tianiso.tie(GATHERS, WELL, at=(10, 20), isotropic=off) for off in (False, True))
    assert 1 - found.attrs["correlation"] < 0.6 * (1 - plain.attrs["correlation"])
    assert (found.attrs["anisotropic"], plain.attrs["anisotropic"]) == (1, 0) and "delta" in plain


def test_doubt_about_the_anisotropy_widens_the_error_bars():
    sure, unsure = (
        tianiso.avo(GATHERS, WELL.assign(delta_sd=WELL["delta"] * k), calibrated=True)
        for k in (0, 1)
    )
    assert (unsure["dpoisson_sd"] / sure["dpoisson_sd"]).sel(time=WINDOW).mean() > 1.05


def test_half_a_set_of_curves_is_not_used():
    with pytest.warns(InputWarning, match="needs both epsilon and delta"):
        assert "ddelta" not in tianiso.avo(GATHERS, WELL.drop_vars("epsilon"), calibrated=True)


def test_the_command_says_what_anisotropy_changed(command, tmp_path):
    flags = [
        *GATHERS.tianiso.to_segy(tmp_path / "pp.sgy"),
        *write_well(tmp_path, EARTH),
        "--calibrated",
        "--at",
        "10,20",
    ]
    EARTH.well().tianiso.to_las(tmp_path / "logs.las", overwrite=True)
    done = command("avo", *flags)
    assert "--isotropic" in done.out and {"depsilon.sgy", "ddelta_sd.sgy"} <= set(
        done.summary["files"]
    )
    assert "What anisotropy changed" in (done.folder / "report.html").read_text(encoding="utf-8")
    assert "ddelta.sgy" not in command("avo", *flags, "--isotropic", "--no-report").summary["files"]
