"""Cross-well inversions, on modelled picks."""

import numpy as np
import pytest
import xarray as xr

import between_wells as survey
import tianiso_plugin as tianiso
from between_wells import AXIAL_CUSPS, GREENHORN, LAYERS, MODES, MODULI, SHALE, TOPS, errors, scores
from tianiso_plugin import InputError, InputWarning, inversion, physics

PICKS = survey.picks(SHALE)
FEW = survey.picks(SHALE, stations=(3, 5))


def blank(result):
    return [name for name in MODULI if result[name].isnull().all()]


def agrees(result, solid):
    return np.nanmax(np.abs(scores(result, solid))) < 3.5


@pytest.mark.parametrize("solid", [SHALE, GREENHORN, AXIAL_CUSPS])
def test_exact_times_give_the_rock_back(solid):
    picks = survey.picks(solid, stations=(3, 9), seed=None).drop_vars("traveltime_sd")
    result = tianiso.crosswell(picks)
    assert np.abs(errors(result, solid)).max() < 1e-7
    assert result["used"].all() and result.attrs["converged"]


def test_the_error_bars_are_those_of_the_times_derivatives():
    moduli, columns = np.array(SHALE.moduli[:5]) / 1e9, []
    for step in 1e-4 * np.eye(5):
        times = [
            survey.picks(survey.rock(*c, rho=2430), stations=(3, 5), seed=None)["traveltime"]
            for c in (moduli + step, moduli - step)
        ]
        columns.append((times[0] - times[1]) / 2e5 / FEW["traveltime_sd"])
    expected = np.sqrt(np.diag(np.linalg.inv(np.inner(columns, columns))))
    result = tianiso.crosswell(survey.picks(SHALE, stations=(3, 5), seed=None))
    assert [result[f"{c}_sd"].item() for c in MODULI] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("method", ["traveltime", "polarisation", "paraxial"])
def test_bad_picks_are_found_and_do_no_harm(method):
    picks, bad = survey.with_bad_picks(PICKS.drop_vars("traveltime_sd"), 0.1)
    with pytest.warns(InputWarning, match=f"worst of {bad.sum()} time"):
        result = tianiso.crosswell(picks, method=method)
    assert np.array_equal(result["outlier"], bad)
    assert not blank(result) and agrees(result, SHALE)


def test_picks_on_any_branch_of_a_cusp_are_fitted():
    picks = survey.picks(GREENHORN, height=150, stations=(6, 15), seed=None)
    drop, qsv = (picks["receiver_z"] - picks["source_z"]).values, picks["mode"].values == "qSV"
    speeds = physics.arrivals(GREENHORN, np.degrees(np.arctan2(100, drop)), "qSV").group_velocity
    picks["traveltime"][qsv] = (np.hypot(100, drop) / np.nanmin(speeds, axis=-1))[qsv]
    result = tianiso.crosswell(survey.noisy(picks, 0))
    assert result["used"].all() and agrees(result, GREENHORN)


def test_a_narrow_fan_inside_a_horizontal_cusp_is_fitted():
    result = tianiso.crosswell(survey.picks(AXIAL_CUSPS, height=20, stations=(6, 15)))
    assert agrees(result, AXIAL_CUSPS)


@pytest.mark.parametrize(
    ("method", "modes", "lost"),
    [
        ("traveltime", ["qP"], ["c13", "c44", "c66"]),
        ("traveltime", ["SH"], ["c11", "c33", "c13"]),
        ("traveltime", ["qSV"], ["c11", "c33", "c13", "c66"]),
        ("traveltime", ["qP", "qSV"], ["c66"]),
        ("paraxial", ["qP", "SH"], ["c33"]),
        ("paraxial", ["qP"], ["c33", "c13", "c44", "c66"]),
        ("polarisation", ["qSV", "SH"], ["c11", "c33", "c13"]),
    ],
)
def test_what_the_modes_cannot_tell_is_left_blank(method, modes, lost):
    with pytest.warns(InputWarning, match=f"cannot resolve {', '.join(lost)}"):
        result = tianiso.crosswell(PICKS.isel(pick=PICKS["mode"].isin(modes)), method=method)
    assert blank(result) == lost and agrees(result, SHALE)


@pytest.mark.parametrize("method", ["traveltime", "paraxial"])
def test_a_narrow_aperture_tells_only_horizontal_stiffnesses(method):
    with pytest.warns(InputWarning, match="resolve c33, c13"):
        result = tianiso.crosswell(survey.picks(SHALE, height=5, stations=(5, 9)), method=method)
    assert blank(result) == ["c33", "c13"] and result["epsilon"].isnull().all()
    assert agrees(result, SHALE)


def test_with_no_density_there_are_speeds_and_no_stiffnesses():
    with pytest.warns(InputWarning, match="no density"):
        result = tianiso.crosswell(FEW.drop_vars("rho"))
    assert blank(result) == list(MODULI)
    stated = tianiso.crosswell(FEW.drop_vars("rho"), density_kg_m3=2430)
    assert agrees(stated, SHALE) and result["delta"] == stated["delta"]
    assert result["vp"].item() == pytest.approx(SHALE.vp, rel=0.01)


@pytest.mark.parametrize("head_waves", [False, True])
def test_strong_layering(head_waves):
    picks = survey.picks(LAYERS, TOPS, height=170, stations=(9, 17), head_waves=head_waves)
    picks = survey.with_bad_picks(picks, 0.03)[0]
    result = tianiso.crosswell(picks, survey.layers(), head_waves=head_waves)
    assert np.isfinite(errors(result, LAYERS)).all() and agrees(result, LAYERS)


def test_layers_that_are_left_out_are_noticed():
    picks = survey.picks(LAYERS, TOPS, height=170, modes=["qP", "SH"], stations=(9, 17))
    with pytest.warns(InputWarning) as said, pytest.raises(InputError, match="more layers"):
        tianiso.crosswell(picks)
    assert any("times the stated errors" in str(one.message) for one in said)


def test_errors_of_a_whole_source_widen_the_error_bars():
    delays = np.random.default_rng(1).normal(0, 3e-4, 11)[
        np.unique(PICKS["source_z"], return_inverse=True)[1]
    ]
    with pytest.warns(InputWarning, match="go together"):
        result = tianiso.crosswell(
            PICKS.assign(traveltime=PICKS["traveltime"] + delays).drop_vars("traveltime_sd")
        )
    assert agrees(result, SHALE)


def test_swapped_shear_modes_are_noticed_without_stated_errors():
    swapped = [{"SH": "qSV", "qSV": "SH"}.get(mode, mode) for mode in PICKS["mode"].values]
    with pytest.warns(InputWarning, match="swapped shear modes"):
        tianiso.crosswell(PICKS.assign(mode=("pick", swapped)).drop_vars("traveltime_sd"))


def fan(dips, speed):
    """The mode, ray angle and speed of each ray, for every mode."""
    return np.array(MODES)[:, None], 90 - dips, np.array([speed(mode) for mode in MODES])


def test_the_three_polarisation_systems_agree_on_exact_rays_up_and_down():
    dips = np.linspace(-30, 30, 41)
    waves = {mode: physics.arrivals(SHALE, 90 - dips, mode) for mode in MODES}
    motion = [wave.polarisation[:, 0] for wave in waves.values()]
    rays = fan(dips, lambda mode: waves[mode].group_velocity[:, 0])
    found = inversion.polarisation_stiffness(*rays, motion, 2430)
    assert found.pop("condition_number") > 1
    assert found == pytest.approx({key: float(getattr(SHALE, key[:3])) for key in found}, rel=1e-3)


def test_polarisations_show_the_sign_that_times_cannot():
    twin = survey.rock(34.1, 22.7, -21.5, 5.4, 10.6, rho=2420)
    picks = survey.picks(twin, height=60, stations=(6, 15))
    assert agrees(tianiso.crosswell(picks), GREENHORN)
    with pytest.warns(InputWarning, match="c13 \\+ c44 negative"):
        assert agrees(tianiso.crosswell(picks, method="polarisation"), twin)


def test_the_polarisation_method_keeps_clear_of_a_cusp():
    with pytest.warns(InputWarning, match="in or beyond a cusp"):
        result = tianiso.crosswell(survey.picks(GREENHORN, height=200), method="polarisation")
    assert np.abs(errors(result, GREENHORN)).max() < 0.03


def test_ellipses_are_exact_in_the_limit_and_take_complex_speeds():
    dips, loss = np.linspace(0, 0.05, 5), 1 + 1j / 30
    rays = fan(dips, lambda mode: physics.group_velocity(GREENHORN, 90 - dips, mode) * loss**0.5)
    found = inversion.paraxial_stiffness(*rays, 2420, c33=GREENHORN.c33 * loss)
    assert {"c44_sh", "c13_checkshot"} < set(found)
    assert found == pytest.approx({k: getattr(GREENHORN, k[:3]) * loss for k in found}, rel=1e-5)


def test_a_negative_radicand_is_named():
    with pytest.warns(InputWarning, match="checkshot's c13 has a negative radicand"):
        result = tianiso.crosswell(PICKS, method="paraxial", vertical_vp_m_s=1500)
    assert result["c13_checkshot"].isnull().all() and not blank(result)


POLARISATION = {"method": "polarisation"}


def unstable():
    """qP of a rock with a large c13, and SH of one with a large c66."""
    pairs = (
        (survey.rock(34, 22, 24, 5, 5, rho=2400), "qP"),
        (survey.rock(34, 22, 9, 5, 12, rho=2400), "SH"),
    )
    return xr.concat([survey.picks(solid, modes=[mode]) for solid, mode in pairs], "pick")


def changed(**cells):
    picks = FEW.copy(deep=True)
    for name, value in cells.items():
        picks[name][4] = value
    return picks


@pytest.mark.parametrize(
    ("picks", "options", "words"),
    [
        (changed(mode="PS"), {}, "row 4: the mode 'PS' is unknown"),
        (changed(traveltime=-1), {}, "row 4: the traveltime must be positive"),
        (changed(traveltime_sd=0), {}, "row 4: the traveltime's error"),
        (changed(source_z=np.nan), {}, "row 4: a position"),
        (changed(rho=2.4), {}, "row 4: the density"),
        (FEW.isel(pick=slice(5)), {}, "5 pick.* too few"),
        (FEW.assign(traveltime=FEW["traveltime"] * 1000), {}, "Check the units"),
        (FEW.assign(mode=FEW["mode"].roll(pick=1)), {}, "no slower than qP"),
        (unstable(), {}, "unstable, since it breaks .c11 - c66. c33"),
        (FEW.assign(polarisation=90 - FEW["polarisation"]), POLARISATION, "downward vertical"),
        (FEW.drop_vars("polarisation"), POLARISATION, "no column polarisation_deg"),
        (FEW, {"method": "paraxial", "layers": survey.layers()}, "for one medium"),
        (FEW, {"layers": survey.layers(tops=[0, 50, 40, 90])}, "row 2: each top"),
        (FEW, {"method": "paraxial", "aperture_deg": 0.1}, "no stiffness is resolved"),
        (FEW, {"aperture_deg": 10}, "for --method paraxial"),
        (FEW, {"method": "guess"}, "not 'guess'"),
    ],
)  # fmt: skip
def test_bad_input_is_refused_with_its_cause(picks, options, words):
    with pytest.raises(InputError, match=words):
        tianiso.crosswell(picks, **options)


def test_the_command_reads_field_units_and_writes_layers_as_logs(command, tmp_path):
    picks = survey.picks(LAYERS, TOPS, height=120, stations=(7, 13))
    lines = ["Wave;SX (ft);SY (ft);Shot depth (ft);Rec X (ft);Rec Y (ft);Rec Z (ft);Time (ms)"]
    for mode, source, receiver, time in zip(
        *(picks[key].values for key in ("mode", "source_z", "receiver_z", "traveltime")),
        strict=True,
    ):
        feet = np.array([0, 0, source, -60, 80, receiver]) / 0.3048
        lines.append(";".join([mode.strip("q").upper(), *map(str, [*feet, 1000 * time])]))
    lines[9] = lines[9].rsplit(";", 1)[0] + ";"
    (tmp_path / "picks.csv").write_text("\n".join(lines).replace(".", ","))
    survey.to_csv(survey.layers(), tmp_path / "layers.csv")

    run = command("crosswell", tmp_path / "picks.csv", "--layers", tmp_path / "layers.csv")
    assert run.summary["picks"] == picks.sizes["pick"] - 1
    assert "picks.csv, line 10 is the first of 1 row" in run.err
    assert "layers.csv, line 5 (top 125 m): the modes and rays at hand cannot resolve" in run.err
    result = tianiso.read_stiffness(run.folder / "stiffness.csv")
    assert np.isnan(errors(result, LAYERS)).any(0).tolist() == [False, False, False, True]
    assert agrees(result, LAYERS)
    well = xr.open_dataset(run.folder / "well.las", engine="tianiso_las").sel(md=[44.5, 45])
    assert well["C11"].values == pytest.approx(result["c11"].values[:2] / 1e9)
    assert well["epsilon"].values == pytest.approx(result["epsilon"].values[:2])


def test_the_report_shows_the_cross_checks(command, tmp_path):
    survey.to_csv(FEW, tmp_path / "picks.csv")
    run = command("crosswell", tmp_path / "picks.csv", "--method", "polarisation")
    assert run.summary["c44_y_GPa"] == pytest.approx(7.2, rel=0.02)
    assert "c13 from the rows Z alone" in (run.folder / "report.html").read_text("utf-8")
