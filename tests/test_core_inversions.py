import numpy as np
import pytest
import xarray as xr

import laboratory as lab
import tianiso_plugin as tianiso
from laboratory import FIVE, GREENHORN, MODULI, MPA, SHALE, THOMSEN, values
from tianiso_plugin import InputError, InputWarning

NINE = (*FIVE, "vsh0", "vsh45", "vsv45", "vsv90")


def quick_fit(core, **options):
    return tianiso.stress_model(core, steps=100, **options)


@pytest.fixture(scope="module")
def fitted():
    core, truth = lab.series(seed=1)
    return core, truth, core.tianiso.stress_model()


def test_propagated_errors_are_the_scatter_of_the_closed_form():
    core, random = lab.measure(GREENHORN).assign(rho_sd=("row", [15.0])), np.random.default_rng(0)
    noisy = {n: random.normal(core[n], core[f"{n}_sd"], 20_000) for n in (*FIVE, "rho")}
    rocks, found = tianiso.physics.stiffness_from_speeds(**noisy), tianiso.core_stiffness(core)
    assert values(found)[0] == pytest.approx(GREENHORN, rel=1e-9)
    for name in (*MODULI, *THOMSEN):
        assert found[f"{name}_sd"].item() == pytest.approx(getattr(rocks, name).std(), rel=0.03)


def test_extra_angles_narrow_c13_and_stand_in_for_45_degrees():
    plain = tianiso.core_stiffness(lab.measure(GREENHORN))
    more = tianiso.core_stiffness(lab.measure(GREENHORN, (*NINE, "vp30", "vp60")))
    oblique = tianiso.core_stiffness(
        lab.measure(GREENHORN, ("vp0", "vp30", "vp60", "vsh20", "vsh70"))
    )
    assert more["c13_sd"] < 0.6 * plain["c13_sd"]
    for found in (more, oblique):
        assert values(found)[0] == pytest.approx(GREENHORN, rel=1e-7)


def test_a_group_speed_is_inverted_as_one():
    core = lab.measure(GREENHORN).drop_vars(["vp45", "vp45_sd"])
    found = tianiso.core_stiffness(core.assign(vp45_group=("row", [lab.ray_speed(GREENHORN)])))
    assert values(found)[0] == pytest.approx(GREENHORN, rel=1e-6)


@pytest.mark.parametrize(
    ("missing", "lost"),
    [
        ("vp45", {"c13", "delta"}),
        ("vsh90", {"c66", "gamma"}),
        ("vs0", {"c44", "c13", "delta", "gamma"}),
        ("rho", set(MODULI)),
    ],
)
def test_a_missing_cell_loses_only_what_depends_on_it(missing, lost):
    core = lab.measure([GREENHORN] * 2)
    core[missing][1] = np.nan
    found, names = tianiso.core_stiffness(core), (*MODULI, *THOMSEN)
    whole, part = values(found, names)
    assert found["flag"].values.tolist() == ["ok", "incomplete"]
    assert part == pytest.approx(np.where(np.isin(names, list(lost)), np.nan, whole), nan_ok=True)


@pytest.mark.parametrize(
    ("names", "wrong", "speed", "message"),
    [
        (FIVE, "vp45", 2500, "impossible: vp45 is too slow .*negative radicand"),
        (FIVE, "vp45", 4200, "impossible: the rock would be unstable"),
        (FIVE, "vs0", 3200, "impossible: its S wave is as fast as its P wave"),
        (NINE, "vsh45", 2200, "impossible: vsh45 is not between"),
        (NINE, "vsv90", 1300, "inconsistent: vsv90 disagrees"),
    ],
)
def test_a_faulty_row_is_named_and_gives_no_wrong_number(names, wrong, speed, message):
    core = lab.measure([GREENHORN] * 2, names)
    core[wrong][1] = speed
    with pytest.warns(InputWarning, match=f"row 1 is {message}"):
        found = tianiso.core_stiffness(core)
    given = np.isfinite(values(found)[1])
    assert values(found)[1, given] == pytest.approx(GREENHORN[given], rel=1e-6)
    assert np.all(
        values(found, ending="_sd")[1, given] >= values(found, ending="_sd")[0, given] * 0.999
    )


def test_angles_that_look_to_be_from_the_bedding_are_doubted():
    with pytest.warns(InputWarning, match="not from the bedding"):
        tianiso.core_stiffness(lab.measure(GREENHORN).rename(vp0="vp90", vp90="vp0"))


def test_values_that_were_computed_from_the_speeds_are_not_counted_twice():
    core = lab.measure(GREENHORN)
    once = tianiso.core_stiffness(core)
    twice = tianiso.core_stiffness(core.assign(once[[*MODULI, *THOMSEN]]))
    assert values(twice, ending="_sd") == pytest.approx(values(once, ending="_sd"))


@pytest.mark.parametrize(
    ("mpa", "changes"),
    [
        (MPA, {}),
        ((0, 0.5, 1, 2, 4, 8), {"closed": GREENHORN / 3, "snbt": 4e-11, "b": 0.2, "pc": 2e6}),
        ((20, 50, 100, 200, 600), {"closed": GREENHORN * 3, "b": 1.5, "eta": 1, "pc": 7e7}),
    ],
)
def test_exact_speeds_give_back_all_nine_parameters(mpa, changes):
    true = SHALE | changes
    best = quick_fit(lab.series(mpa=mpa, **changes)[0]).isel(draw=0)
    assert values(best, ending="_closed") == pytest.approx(true.pop("closed"), rel=1e-4)
    assert values(best, true) / list(true.values()) == pytest.approx(1, rel=1e-3)


def test_the_chain_converges_to_the_linearised_errors_of_well_determined_curves(fitted):
    core, truth, model = fitted
    assert model.attrs["converged"] and model.attrs["effective_samples"] > 1000
    best = np.array([float(model[name][0]) for name in model])

    def curves(logs):
        p = best * np.exp(logs)
        return lab.stiffness_at(MPA, p[:5], *p[5:])

    steps = 1e-4 * np.eye(9)
    changes = np.array([curves(h) - curves(-h) for h in steps])
    speeds = [values(lab.measure(curves(h)) - lab.measure(curves(-h)), FIVE) for h in steps]
    slopes = (speeds / values(core, FIVE, "_sd")).reshape(9, -1)
    sd = np.sqrt(np.einsum("irc,ij,jrc->rc", changes, np.linalg.inv(slopes @ slopes.T), changes))
    found = core.tianiso.apply_stress_model(model)
    assert values(found, ending="_sd") == pytest.approx(sd, rel=0.2)
    assert np.all(np.abs(values(found) - truth) < 3 * sd) and "vp45" not in found


def test_a_seed_repeats_and_a_short_chain_says_so():
    core = lab.series(seed=2, mpa=(2, 10, 30, 70))[0]
    with pytest.warns(InputWarning, match="has not converged"):
        first = quick_fit(core, seed=5)
    assert first.equals(quick_fit(core, seed=5))


def test_a_blunder_is_named_and_left_out_and_gaps_do_no_harm():
    core, truth = lab.series()
    core["vp90"][3] *= 0.8
    core["vp45"][[0, 5]] = core["effective_stress"][2] = core["rho"][1:] = np.nan
    with pytest.warns(InputWarning, match="row 3: vp90 is far off the fit"):
        model = quick_fit(core)
    truth[2] = np.nan
    assert values(tianiso.apply_stress_model(core, model)) == pytest.approx(
        truth, 1e-4, nan_ok=True
    )
    misfit = tianiso.stress_misfit(core, model).sel(measurement="vp90")
    assert misfit["outlier"][3] and misfit["relative_misfit"][3] == pytest.approx(0.25, rel=1e-3)


def test_group_speeds_are_fitted_as_such():
    core, truth = lab.series(mpa=(2, 10, 30, 70))
    core = core.rename(vp45="vp45_group", vp45_sd="vp45_group_sd")
    core["vp45_group"][:] = [lab.ray_speed(c) for c in truth]
    assert values(tianiso.apply_stress_model(core, quick_fit(core))) == pytest.approx(truth, 1e-4)


def test_errors_that_are_absent_or_too_small_are_sized_by_the_misfit(fitted):
    core, _, model = fitted
    expected = values(tianiso.apply_stress_model(core, model), ending="_sd")
    bars = [f"{name}_sd" for name in FIVE]
    for changed, words in (
        (core.drop_vars(bars), "estimated from the misfit"),
        (core.assign(core[bars] / 5), "times what the error bars allow"),
    ):
        with pytest.warns(InputWarning, match=words):
            found = tianiso.apply_stress_model(core, quick_fit(changed))
        assert np.median(values(found, ending="_sd") / expected) == pytest.approx(1, abs=0.25)


def test_what_the_data_cannot_tell_is_said():
    with pytest.warns(InputWarning, match="cannot tell .*pc"):
        quick_fit(lab.series(seed=0, mpa=(2, 4, 6, 8, 10))[0])
    with pytest.warns(InputWarning, match="no clear stiffening"):
        assert {"b", "eta", "pc"} <= set(quick_fit(lab.series(seed=0, snbt=0)[0]).unresolved)
    core, truth = lab.series(names=("vp0", "vs0"))
    with pytest.warns(InputWarning, match="do not determine c11, c13, c66, epsilon, delta, gamma"):
        found = values(tianiso.apply_stress_model(core, quick_fit(core)))
    assert found == pytest.approx(truth * [np.nan, 1, np.nan, 1, np.nan], rel=2e-3, nan_ok=True)


def test_a_trend_that_the_model_cannot_follow_is_said(fitted):
    core, _, model = fitted
    assert not model.attrs["trending"]
    with pytest.warns(InputWarning, match="misfit of .*vs0.* has a trend with stress"):
        quick_fit(core.assign(vs0=core["vs0"] * np.linspace(0.88, 1.12, len(MPA))))


def test_priors_bound_the_fit_and_every_draw_and_trial():
    core = lab.series()[0]
    priors = {"b": (0.6, 0.6), "eta": (0, 4), "c11_closed": (38e9, 39.8e9)}
    with pytest.warns(InputWarning, match="eta at a bound of its prior, 0 to 4"):
        model = quick_fit(core, priors=priors)
    for found in (model, tianiso.stress_monte_carlo(core, model, trials=2000)):
        for name, (low, high) in priors.items():
            assert low <= found[name].min() and found[name].max() <= high


def test_a_habit_of_shale_is_imposed_only_when_asked_for():
    core, truth = lab.series(closed=np.array([40, 36, 12, 13, 12.4]) * 1e9, eta=1)
    free = quick_fit(core)
    assert tianiso.apply_stress_model(core, free)["gamma"].values == pytest.approx(
        lab.thomsen(truth)[:, 2], abs=1e-4
    )
    assert "positive_gamma" not in tianiso.stress_monte_carlo(core, free, trials=10).constraints
    with pytest.warns(InputWarning, match="leans on the constraint γ ≥ 0"):
        bound = quick_fit(core, constraints=["positive_gamma"])
    assert tianiso.apply_stress_model(core, bound, interval=1)["gamma_low"].min() >= 0


def test_rejections_are_counted_by_rule_and_the_subsets_are_what_they_say(fitted):
    core, _, model = fitted
    options = {"trials": 300, "spreads": {"c66_closed": 0.5}, "keep": 300}
    every = tianiso.stress_monte_carlo(core, model, constraints=["none"], **options)
    rows = values(every, list(model))
    rocks = np.array([lab.stiffness_at(MPA, p[:5], *p[5:]) for p in rows])
    negative = int(np.any(rocks[..., 4] < rocks[..., 3], axis=1).sum())
    ruled = tianiso.stress_monte_carlo(core, model, **options)
    assert ruled.broken["positive_gamma"] == ruled.rejected == negative > 20
    assert (every.sizes["draw"], ruled.sizes["draw"]) == (300, 300 - negative)

    found = tianiso.stress_monte_carlo(core, model, trials=20_000, keep=5, within_sd=2.6)
    assert found["best"].sum() == 5 and found["within"].any() and np.all(np.diff(found["chi2"]) > 0)
    for p, chi2, within in zip(
        values(found, list(model))[:15], found.chi2, found.within, strict=False
    ):
        predicted = values(lab.measure(lab.stiffness_at(MPA, p[:5], *p[5:])), FIVE)
        off = (predicted - values(core, FIVE)) / values(core, FIVE, "_sd")
        assert (np.sum(off**2), np.abs(off).max() <= 2.6) == (pytest.approx(float(chi2)), within)


def test_a_long_log_gets_the_models_rock_and_wider_errors_beyond_the_core(fitted):
    model = fitted[2]
    stress = np.r_[np.nan, -1, np.linspace(0, 2e8, 5000)]
    well = xr.Dataset({"effective_stress": ("md", stress)})
    with pytest.warns(InputWarning, match="outside the 2 to 70 MPa"):
        found = well.tianiso.apply_stress_model(model)
    picks = [2, 777, 5001]
    p = values(model, list(model))[0]
    expected = lab.stiffness_at(stress[picks] / 1e6, p[:5], *p[5:])
    assert values(found)[picks] == pytest.approx(expected) and np.isnan(values(found)[:2]).all()
    assert found["vp0"][777] == pytest.approx(lab.speed(expected[1], "vp0"))
    exact = well.isel(md=picks).tianiso.apply_stress_model(model)["c33_sd"].values
    assert found["c33_sd"].values[picks] == pytest.approx(exact, rel=1e-3) and exact[2] > exact[1]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda c: c.isel(row=[0, 1]), {}, "needs 3 or more"),
        (lambda c: c.drop_vars("rho"), {}, "speeds but no density"),
        (lambda c: c.assign(vp0=c.vp0 / 1000), {}, "row 0: vp0 is 3.0.* m/s, which no rock has"),
        (lambda c: c.assign(effective_stress=c.effective_stress / 1e6), {}, "Check its unit"),
        (lambda c: c.assign(effective_stress=c.effective_stress - 3e6), {}, "row 0: .* -1 MPa"),
        (lambda c: c.assign(vs0=c.vp90), {}, "an S wave is as fast as the P wave"),
        (lambda c: c.isel(row=[0, 1, 2] * 334), {}, "over 1000 rows"),
        (lambda c: c, {"priors": {"eta": (5, 1)}}, "must run upwards"),
        (lambda c: c, {"priors": {"snbt": (1e-12, 1e-12)}}, "Only b, eta and pc can be fixed"),
        (lambda c: c, {"constraints": ["gamma"]}, "no constraint 'gamma'"),
    ],
)
def test_what_cannot_be_fitted_is_refused(change, options, message):
    with pytest.raises(InputError, match=message):
        quick_fit(change(lab.series()[0]), **options)
