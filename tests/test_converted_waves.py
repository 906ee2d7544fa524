"""Average Vp/Vs, registration, joint inversion, and PS to SS."""

import csv

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import tianiso_plugin as tianiso
from earth import (
    OFFSETS,
    PS_TIME,
    TIME,
    WINDOW,
    Earth,
    coverage,
    error,
    ricker,
    scattering,
    survey,
    write_well,
)
from tianiso_plugin import InputError, InputWarning
from tianiso_plugin.inversion._cubic import cubic_matrix, cubic_weights
from tianiso_plugin.physics import incidence_angles, layer_average_vpvs, vpvs_sensitivity

EARTH = Earth.random(1)
GAS = EARTH.slowed(1000, 1120, vp=0.85)
WELL = EARTH.well().tianiso.two_way_time(EARTH.checkshots(ps=True))
BLACKFOOT = ([20, 5, 10], [4200, 4500, 4500], [2330, 2500, 2500])


def surveys(earth, frequency=16, shape=(1, 2), **options):
    ps = earth.survey(shape=shape, seed=5, mode="ps", time=PS_TIME, frequency=frequency, **options)
    return earth.survey(shape=shape, **options), ps


def gas_beside_the_well():
    pairs = zip(surveys(EARTH), surveys(GAS), strict=True)
    return [brine.where(brine["xline"] == 20, gas) for brine, gas in pairs]


def misregistration(result, earth, window=WINDOW):
    true = np.interp(TIME, earth.times(), earth.times("ps"))
    return float(abs(result["ps_time"] - true).sel(time=window).mean())


def test_ten_metres_of_blackfoot_sand_can_just_be_seen():
    found = vpvs_sensitivity(
        *BLACKFOOT, target=1, target_thickness=10, target_vp=3700, target_vs=2300
    )
    assert (found.average, found.average - found.change) == pytest.approx((1.748, 1.801), abs=1e-3)
    assert 9 < found.least_thickness < 10


@given(st.floats(3000, 6000), st.floats(1.4, 2.4))
def test_the_least_thickness_is_where_the_change_first_reaches_the_threshold(vp, ratio):
    thickness = np.geomspace(0.1, 1e5, 2000)
    found = vpvs_sensitivity(
        *BLACKFOOT, target=1, target_thickness=thickness, target_vp=vp, target_vs=vp / ratio
    )
    seen = thickness[abs(found.change) >= 0.05]
    assert (
        found.least_thickness[0] == pytest.approx(seen[0], rel=0.01)
        if seen.size
        else found.least_thickness[0] > 1e5
    )


@given(st.floats(1, 400))
def test_the_average_of_a_log_lies_between_its_bounds(window):
    found = WELL.tianiso.average_vpvs(window_m=window)
    assert (found["vpvs_least"] - 1e-9 <= found["vpvs_average"]).all()
    assert (found["vpvs_average"] <= found["vpvs_greatest"] + 1e-9).all()
    near = (WELL["vp"] / WELL["vs"]).sel(
        md=slice(1000.25 - window / 2 - 0.25, 1000.25 + window / 2 + 0.25)
    )
    assert found["vpvs_greatest"].sel(md=1000.25) <= near.max()


def test_a_converted_ray_in_a_uniform_earth_obeys_snell():
    angle = np.radians(incidence_angles(TIME, np.full(TIME.size, 3000.0), OFFSETS, vs=1400)[:, 250])
    assert_allclose(
        1500 * (np.tan(angle) + np.tan(np.arcsin(np.sin(angle) * 14 / 30))), OFFSETS, rtol=1e-3
    )


def test_the_well_gives_ps_times_that_honour_its_checkshots(tmp_path):
    assert_allclose(
        WELL["ps_time"], np.interp(WELL["md"], EARTH.tops, EARTH.times("ps")), atol=3e-4
    )
    (tmp_path / "s.csv").write_text(
        "MD (m),PS time (ms),TWT (ms)\n100,160,100\n200,,190\n300,440,280\n"
    )
    shots = tianiso.read_checkshots(tmp_path / "s.csv")
    assert_allclose([shots["twt"], shots["ps_time"]], [[0.1, 0.19, 0.28], [0.16, np.nan, 0.44]])


@pytest.mark.parametrize(("earth", "frequency"), [(EARTH, 16), (GAS, 16), (EARTH, 9)])
def test_ps_lowers_the_error_of_dvs_even_below_gas_or_with_a_narrow_band(earth, frequency):
    pp, ps = surveys(earth, frequency)
    alone, joint = (tianiso.avo(pp, WELL, ps=p, calibrated=True).compute() for p in (None, ps))
    truth = earth.truth("dvs")
    assert error(joint["dvs"], truth) < error(alone["dvs"], truth)
    assert coverage(joint, "dvs", truth) > 0.85 and misregistration(joint, earth) < 1e-3
    assert (joint.attrs["ps_band_covered"] < 0.9) == (frequency == 9)


def test_uncalibrated_pp_and_ps_need_no_hints():
    pp, ps = surveys(EARTH, phase_deg=40)
    well = EARTH.well().tianiso.two_way_time(EARTH.checkshots())
    found = tianiso.avo(pp * 3000, well, ps=ps * -70).compute()
    assert (
        error(found["dlambda"], EARTH.truth("dlambda")) < 0.2
        and misregistration(found, EARTH) < 1e-3
    )


def test_ps_that_has_nothing_to_do_with_pp_does_no_harm():
    pp, ps = surveys(EARTH)[0], surveys(Earth.random(8))[1]
    with pytest.warns(InputWarning, match="not to be relied on"):
        joint = tianiso.avo(pp, WELL, ps=ps, calibrated=True)
    alone = tianiso.avo(pp, WELL, calibrated=True)
    assert error(joint["dvs"], EARTH.truth("dvs")) < 1.1 * error(alone["dvs"], EARTH.truth("dvs"))


def test_joint_results_do_not_depend_on_chunks_and_a_dead_ps_gather_leaves_pp_alone():
    pp, ps = surveys(EARTH, shape=(1, 3))
    ps["amplitude"][0, 2] = np.nan
    found = tianiso.avo(pp, WELL, ps=ps, calibrated=True).compute()
    chunked = tianiso.avo(pp.chunk(xline=1), WELL, ps=ps.chunk(time=50), calibrated=True)
    xr.testing.assert_allclose(found, chunked, atol=1e-5)
    assert_allclose(
        found["dvs"][0, 2], tianiso.avo(pp, WELL, calibrated=True)["dvs"][0, 2], atol=1e-7
    )


@pytest.mark.parametrize("vpvs", [1.7, 2.0])
def test_the_cubic_method_recovers_small_contrasts_at_any_vpvs(vpvs):
    contrasts, mean = np.array([0.02, 0.02, -0.02]), np.array([3000, 3000 / vpvs, 2300])
    sine = np.sin(np.radians(np.arange(1.0, 16)))
    exact = scattering(
        *(np.outer(mean * (1 + s * contrasts / 2), sine**0) for s in (-1, 1)), sine / 3000
    ).real
    weights = cubic_weights(sine[None], sine[None], np.array([vpvs]), 0.01)
    assert_allclose(sum(w[0] @ exact[:, k, 0] for k, w in enumerate(weights)), contrasts, atol=2e-3)
    assert np.linalg.cond(cubic_matrix(np.array(2.0))) == pytest.approx(7.5, abs=0.1)


def test_the_cubic_method_has_error_bars_that_hold():
    pp, ps = surveys(EARTH)
    found = tianiso.avo(pp, WELL, ps=ps, calibrated=True, method="cubic").compute()
    assert error(found["dpoisson"], EARTH.truth("dpoisson")) < 0.35
    assert coverage(found, "dvp", EARTH.truth("dvp")) > 0.85


def horizon(earth, top, mode):
    times = xr.DataArray(
        np.full((1, 2), earth.times(mode)[top]), {"iline": [10], "xline": [20, 21]}
    )
    return times.to_dataset(name="pick_time")


def picks(earth, tops=(55, 30)):
    return tianiso.horizon_vpvs(
        *(horizon(earth, top, mode) for top in tops for mode in ("pp", "ps"))
    )


def test_horizons_give_the_transit_time_average_of_their_layers():
    found, thickness = picks(EARTH).isel(iline=0, xline=0), np.diff(EARTH.tops)
    average = [
        layer_average_vpvs(thickness[k], EARTH.vp[k], EARTH.vs[k])
        for k in (np.s_[:30], np.s_[:55], np.s_[30:55])
    ]
    assert_allclose([*found["vpvs_average"], found["vpvs_interval"][1]], average)
    with pytest.raises(InputError, match="swapped"):
        tianiso.horizon_vpvs(horizon(EARTH, 30, "ps"), horizon(EARTH, 30, "pp"))


@pytest.mark.parametrize(
    "start", [{"well": WELL, "at": (10, 20)}, {"horizons": picks(GAS, (30, 55, 80))}]
)
def test_stacks_are_registered_below_gas_from_a_well_beside_it_or_from_horizons(start):
    pp, ps = (data.isel(offset=slice(8)).mean("offset") for data in gas_beside_the_well())
    found = tianiso.register_ps(pp, ps, **start).sel(xline=[21]).compute()
    assert misregistration(found, GAS, slice(1.0, 1.45)) < 3e-3
    true = 2 * np.interp(TIME[1:], GAS.times(), GAS.times("ps")) / TIME[1:] - 1
    assert_allclose(found["vpvs_average"][0, 0, 250:350], true[249:349], atol=0.02)
    moved = ps.sel(xline=[21]).tianiso.ps_to_pp_time(found)["amplitude"].sel(time=WINDOW)[0, 0]
    assert np.corrcoef(moved, GAS.truth("dmu").sel(time=WINDOW))[0, 1] < -0.8


def test_a_registration_is_kept_when_no_warp_is_allowed():
    pp, ps = surveys(GAS)
    given = xr.DataArray(np.interp(TIME, GAS.times(), GAS.times("ps")) + TIME / 1e4, {"time": TIME})
    given = given.broadcast_like(pp["cdp_x"]).to_dataset(name="ps_time")
    found = tianiso.avo(pp, WELL, ps=ps, calibrated=True, registration=given, max_warp_s=0)
    assert_allclose(found["ps_time"], given["ps_time"].transpose(..., "time"), atol=1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda ps: ps.isel(xline=[0]), "different grids"),
        (lambda ps: ps.assign_coords(cdp_x=ps["cdp_x"] + 500), "different grids"),
        (lambda ps: ps.assign_coords(time=PS_TIME + 5), "no live sample at the PS times"),
        (lambda ps: -ps, "polarity is the reverse"),
        (lambda ps: ps.mean("offset"), "is a stack"),
    ],
)
def test_ps_that_does_not_go_with_pp_is_refused(change, words):
    pp, ps = surveys(EARTH)
    with pytest.raises(InputError, match=words):
        tianiso.avo(pp, WELL, ps=change(ps), calibrated=True)


def test_ss_from_ps_is_the_exact_coefficient_and_goes_back():
    upper, lower, angles = (3000.0, 1500.0, 2400.0), (3150.0, 1650.0, 2450.0), np.arange(0.0, 16, 3)
    rocks = (np.outer(rock, angles**0) for rock in (upper, lower))
    exact = scattering(*rocks, np.sin(np.radians(angles)) / 3075).real
    ps = survey((exact[:, 1, 0, None] * ricker(TIME - 0.6))[None, None], "angle", angles)
    ss = ps.tianiso.ps_to_ss(vpvs=2)
    assert ss["amplitude"].min() == pytest.approx(exact[0, 1, 1], rel=0.05)
    later = ps.tianiso.ps_to_ss(vpvs=2, ss_time=True)
    assert later["amplitude"].idxmin("time") == pytest.approx(0.8)
    for back in (
        ss.tianiso.ss_to_ps(vpvs=2, angles_deg=angles),
        later.tianiso.ss_to_ps(vpvs=2, angles_deg=angles, ss_time=True),
    ):
        assert error(back["amplitude"], ps["amplitude"], slice(0.56, 0.64)) < 0.05


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("converted")
    for name, data in zip(("pp", "ps"), gas_beside_the_well(), strict=True):
        data.tianiso.to_segy(folder / f"{name}.sgy")
        for top in (30, 55):
            rows = (f"10 {xline} {1000 * GAS.times(name)[top]:.3f}" for xline in (20, 21))
            (folder / f"{name}{top}.txt").write_text("Inline Crossline TWT\n" + "\n".join(rows))
    flags = [
        part
        for top in (30, 55)
        for m in ("pp", "ps")
        for part in (f"--{m}-horizon", folder / f"{m}{top}.txt")
    ]
    return folder, write_well(folder, EARTH), flags


def test_the_commands_register_invert_and_convert(command, files):
    folder, well, _ = files
    both = [folder / "pp.sgy", "--ps", folder / "ps.sgy", *well, "--at", "10,20"]
    done = command("vpvs", *both)
    interval = xr.open_dataset(done.folder / "vpvs_interval.sgy")["amplitude"].sel(xline=21)
    assert done.summary["ps_guide_correlation"] > 0.9
    assert (
        interval.sel(time=slice(0.85, 1.0)).min() < 1.9 < interval.sel(time=slice(0.6, 0.8)).min()
    )
    joint = command("avo", *both, "--calibrated", "--registration", done.folder / "ps_time.sgy")
    dvs = xr.open_dataset(joint.folder / "dvs.sgy")["amplitude"].assign_coords(time=TIME)
    assert error(dvs.sel(xline=20), EARTH.truth("dvs")) < 0.25
    assert "PS registered to PP" in (joint.folder / "report.html").read_text(encoding="utf-8")
    shear = command(
        "run", "ps_to_ss", folder / "ps.sgy", well[1], f"checkshots={well[3]}", "--no-report"
    )
    assert shear.summary["files"][0] == "amplitude.sgy"
    assert command("avo", *both[:1], *well, "--method", "cubic").refused("give --ps")


def test_vpvs_of_horizons_layers_and_logs(command, files, tmp_path):
    _, well, horizons = files
    done = command("vpvs", *horizons)
    with (done.folder / "vpvs.csv").open() as file:
        found = [float(row["vpvs_average"]) for row in csv.DictReader(file)]
    assert_allclose(np.unique(found), np.sort(picks(GAS)["vpvs_average"][:, 0, 0]), atol=1e-4)
    layers = tmp_path / "layers.csv"
    layers.write_text(
        "Name,Thickness (m),Vp (km/s),Vs (km/s),Vp/Vs\n"
        "A,20,4.2,2.33,1.8\nB,10,3.7,2.3,1.6\nC,10,4.5,2.5,1.8\n"
    )
    assert command("vpvs", layers).summary["vpvs_average"] == pytest.approx(1.748, abs=1e-3)
    layers.write_text("Thickness,Vp,Vs\n20,4200,2330\n10,2300,3700\n")
    assert command("vpvs", layers).refused("line 3")
    summary, times = (
        command("vpvs", well[1]).summary,
        (np.diff(np.interp([500, 2050], EARTH.tops, EARTH.times(m))) for m in ("pp", "ps")),
    )
    assert summary["vpvs_average"] == pytest.approx(
        2 / next(times)[0] * next(times)[0] - 1, abs=1e-3
    )
    assert summary["vpvs_least"] < summary["vpvs_average"] < summary["vpvs_greatest"]
    assert command("vpvs").refused("Give one of")


@pytest.mark.parametrize(
    "text",
    [
        "IL,XL,X,Y,TWT (s)\n1,5,4e5,6e6,1.2\n1,6,4e5,6e6,1.25\n2,5,4e5,6e6,1.3\n",
        "4000.5 60000.5 1 5 -1200\n4025.5 60000.5 1 6 -1250\n4000.5 60025.5 2 5 -1300\n",
        "INLINE : 1 XLINE : 5 4000.5 60000.5 1200\nINLINE : 1 XLINE : 6 4025.5 60000.5 1250\n"
        "INLINE : 2 XLINE : 5 4000.5 60025.5 1300\n",
        "Inline\tCrossline\tZ\n2\t6\t1e30\n2\t5\t1300\n1\t6\t1250\n1\t5\t1200\n",
    ],
)
def test_horizons_are_read_as_programs_export_them(tmp_path, text):
    (tmp_path / "h.txt").write_text(text)
    found = tianiso.read_horizon(tmp_path / "h.txt")["pick_time"]
    assert_allclose(found.sel(iline=[1, 2], xline=[5, 6]), [[1.2, 1.25], [1.3, np.nan]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("X,Y,TWT\n1,5,1200\n2,5,1210\n", "do not place"),
        ("IL,XL,TWT\n1,5,1200\n1,5,1300\n", "two different picks"),
    ],
)
def test_horizons_that_cannot_be_mapped_are_refused(tmp_path, text, words):
    (tmp_path / "h.txt").write_text(text)
    with pytest.raises(InputError, match=words):
        tianiso.read_horizon(tmp_path / "h.txt")
