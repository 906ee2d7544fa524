"""Gather conditioning: what it wins back on spoilt gathers, and that it leaves good ones alone."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import tianiso_plugin as tianiso
from earth import ANGLES, TIME, WINDOW, Earth, error, ricker, survey, with_noise, write_well
from tianiso_plugin import InputError

EARTH = Earth.random(3)
WELL = EARTH.well().tianiso.two_way_time(EARTH.checkshots())
FLAT = EARTH.survey(shape=(1, 2))


def miss(gathers):
    return error(tianiso.avo(gathers, WELL, calibrated=True)["dlambda"], EARTH.truth("dlambda"))


def conditioned(gathers):
    return gathers.tianiso.trim_statics(WELL).compute().tianiso.balance_spectra(WELL).compute()


@pytest.mark.parametrize(
    "spoilt", [{"moveout": 0.006}, {"stretch": True}, {"moveout": -0.005, "stretch": True}]
)
def test_conditioning_wins_back_most_of_what_was_lost(spoilt):
    gathers, best = EARTH.survey(shape=(1, 2), **spoilt), miss(FLAT)
    assert miss(conditioned(gathers)) - best < 0.3 * (miss(gathers) - best)


def test_flat_gathers_lose_nothing():
    assert miss(conditioned(FLAT)) < 1.005 * miss(FLAT)


@pytest.mark.parametrize("jitter", [0, 0.003])
def test_trim_statics_keep_a_reversal_of_polarity_and_their_bound(jitter):
    sin2 = np.sin(np.radians(ANGLES))[:, None] ** 2
    events = {
        0.5: 0.1 + 0 * sin2,
        0.7: 0.05 - 0.4 * sin2,
        0.9: -0.08 - 0.1 * sin2,
        1.1: 0.06 + 0 * sin2,
    }
    delays = jitter * (-1.0) ** np.arange(ANGLES.size)[:, None]
    flat, rough = (
        sum(size * ricker(TIME - time - d) for time, size in events.items()) for d in (0, delays)
    )
    gathers = survey(with_noise(rough + 1e-9, 0.05)[None, None], "angle", ANGLES)
    found = gathers.tianiso.trim_statics(max_shift_s=0.008).compute()
    assert_allclose(found["amplitude"][0, 0, :, 175], flat[:, 175], atol=0.008)
    assert abs(found["trim_shift"]).max() <= 0.008 + 1e-9


def test_a_super_gather_is_the_mean_of_its_live_neighbours():
    gathers = EARTH.survey(shape=(3, 4)).assign_coords(xline=[20, 21, 22, 40])
    gathers["amplitude"][0, 0] = 0
    gathers["amplitude"][1, 0, 3] = np.nan
    found = gathers.chunk(iline=1, xline=2).tianiso.super_gathers()["amplitude"].sel(time=WINDOW)
    live = gathers["amplitude"].where(gathers["amplitude"] != 0).sel(time=WINDOW)
    assert_allclose(found[1, 1], live[:, :3].mean(["iline", "xline"]), atol=1e-7)
    assert_allclose(found[2, 3], live[1:, 3].mean("iline"), atol=1e-7)
    assert found[0, 0].isnull().all()


def test_angle_gathers_and_stacks_are_those_that_the_earth_gives():
    offsets = EARTH.survey(shape=(1, 1), noise=0)
    found = offsets.tianiso.angle_gathers(WELL, angles_deg=(4, 24), step_deg=4)
    true = EARTH.survey("angle", found["angle"].values, shape=(1, 1), noise=0)
    assert error(found["amplitude"], true["amplitude"]) < 0.06
    stack = offsets.tianiso.angle_stacks(WELL, edges_deg=[0, 16, 32])["stack_0_16"]
    true = EARTH.survey("angle", np.arange(0.5, 16), shape=(1, 1), noise=0)["amplitude"].mean(
        "angle"
    )
    assert error(stack, true) < 0.02


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("super_gathers", {"size": [2]}, "odd number"),
        ("trim_statics", {"max_shift_s": 12}, "at most 100 ms"),
        ("angle_gathers", {}, "angles need velocities"),
        ("angle_gathers", {"vp_m_s": 2500, "step_deg": 30}, "whole degrees"),
        ("angle_stacks", {"vp_m_s": 2500, "edges_deg": [20, 10]}, "must rise"),
    ],
)
def test_bad_input_is_refused_with_its_cause(name, options, words):
    with pytest.raises(InputError, match=words):
        getattr(tianiso, name)(FLAT, **options).compute()


def test_avo_takes_each_step_as_an_option(command, tmp_path):
    spoilt = EARTH.survey(shape=(1, 2), moveout=0.006, stretch=True)
    done = command(
        "avo", *spoilt.tianiso.to_segy(tmp_path / "pp.sgy"), *write_well(tmp_path, EARTH),
        "--calibrated", "--super-gathers", "3", "--trim-statics", "--balance-spectra",
        "--angle-step-deg", "4", "--attributes", "dlambda", "--no-report",
    )  # fmt: skip
    assert done.summary["far_frequency_ratio"] == pytest.approx(np.cos(np.radians(40)), abs=0.05)
    found = xr.open_dataset(done.folder / "dlambda.sgy")["amplitude"].assign_coords(time=TIME)
    assert error(found, EARTH.truth("dlambda")) < 0.6 * miss(spoilt)


@pytest.mark.parametrize("name", ["angle_stacks", "angle_gathers", "ps_to_ss"])
def test_a_slanted_well_gives_the_angles_of_a_vertical_one(name):
    upright, shots = EARTH.well(), EARTH.checkshots().rename(md="tvd")
    slanted = upright.assign_coords(md=upright["md"] * 1.25)
    path = xr.Dataset({"md": ("station", [0, 2500.0, 5000]), "tvd": ("station", [0, 2000.0, 4000])})
    operator = getattr(tianiso, name)
    found = operator(FLAT, slanted, checkshots=shots, deviation=path)
    xr.testing.assert_allclose(found, operator(FLAT, WELL), atol=1e-5)
