import numpy as np
import pytest
import xarray as xr

import tianiso_plugin as tianiso
from sonic import Sonic, as_waveforms, logs
from tianiso_plugin import InputError, InputWarning
from tianiso_plugin.physics import Borehole, Stiffness, stoneley_velocity

HOLE = Borehole(radius=0.108, fluid_velocity=1430, fluid_density=1250, tool_radius=0.04)
#: Three depths of sandstone, three of shale, and one of a slower shale.
ROCK = Stiffness.from_thomsen(
    [3900, 3500, 2900],
    [2300, 1850, 1450],
    [2350, 2480, 2400],
    epsilon=[0, 0.14, 0.2],
    delta=[0, 0.05, 0.08],
    gamma=[0, 0.17, 0.3],
)[[0, 0, 0, 1, 1, 1, 2]]
SANDSTONE = (1000, 1000.31)
OFFSET, TIME = 2.8 + 0.12 * np.arange(10), np.arange(200) * 40e-6


@pytest.fixture(scope="module")
def sonic():
    return Sonic.model(ROCK, HOLE, OFFSET, TIME, frequency=2200)


def with_thomsen(well, rock):
    return well.assign(epsilon=("md", rock.epsilon), delta=("md", rock.delta))


def error(result, rock=ROCK):
    return result["c66"].values / rock.c66 - 1


def within_the_posterior(result):
    """Whether c66 is as near the truth as its picks claim, and they claim 3 % or better."""
    claimed = result["c66_posterior_sd"].values / ROCK.c66
    return np.all(abs(error(result)) < 2 * claimed) and claimed.max() < 0.03


def test_picks_lie_on_the_dispersion_curve(sonic):
    picks = tianiso.stoneley_picks(sonic.waveforms)
    expected = stoneley_velocity(ROCK[:, None], HOLE, picks["frequency"].values)
    miss = picks["wavenumber"] - 2 * np.pi * picks["frequency"].values / expected
    assert np.all(abs(miss) < picks["wavenumber_sd"])
    assert picks["tube_velocity"].values == pytest.approx(expected.mean(1), rel=0.003)


def test_picks_measure_attenuation():
    lossy = Sonic.model(
        ROCK[:1], HOLE, OFFSET, TIME, frequency=2200, fluid_quality=50, rock_quality=50
    )
    picks = tianiso.stoneley_picks(lossy.waveforms)
    quality = picks["wavenumber"] / (2 * picks["wave_attenuation"])
    assert float(quality.median()) == pytest.approx(50, rel=0.05)


def test_with_the_true_moduli_c66_is_the_true_one(sonic):
    result = tianiso.stoneley(with_thomsen(sonic.well, ROCK), sonic.waveforms, **sonic.known)
    assert abs(error(result)).max() < 0.003
    assert result["gamma"].values == pytest.approx(ROCK.gamma, abs=0.003)
    assert result["shear_anisotropy"][6] == pytest.approx(100 * (1.6**0.5 - 1), abs=0.3)


def test_with_the_default_priors_and_noise_the_error_bar_holds(sonic):
    result = tianiso.stoneley(sonic.well, sonic.noisy(0.03, gains=0.1), **sonic.known)
    assert abs(error(result)).max() < 0.04
    assert np.all(abs(result["c66"] - ROCK.c66) < result["c66_sd"])
    assert np.all(result["c66_posterior_sd"] < result["c66_sd"])


@pytest.mark.parametrize(
    ("cause", "log", "share"),
    [
        ("vs", "vs", 0.015),
        ("rho", "rho", 0.01),
        ("radius", "caliper", 0.02),
        ("fluid_velocity", "fluid_velocity_m_s", 0.003),
        ("fluid_density", "fluid_density_kg_m3", 0.01),
    ],
)
def test_each_part_of_the_error_is_what_a_change_of_one_sd_does(sonic, cause, log, share):
    fixed = {"c11_trend": (0, ROCK.c11[3]), "c13_trend": (0, ROCK.c13[3])}
    well, known = sonic.well.isel(md=[3, 4]), sonic.known | fixed
    before = tianiso.stoneley(well, sonic.waveforms, **known)
    if log in well:
        well = well.assign({log: well[log] * (1 + share)})
    else:
        known[log] *= 1 + share
    change = abs(tianiso.stoneley(well, sonic.waveforms, **known)["c66"] - before["c66"])
    assert change.values == pytest.approx(before["c66_error"].sel(cause=cause).values, rel=0.1)


def test_bad_receivers_are_left_out_and_named(sonic):
    waveforms = sonic.noisy(0.005)
    traces = waveforms["amplitude"].values
    traces[:, 0] = np.nan
    traces[:, 3] = 0
    traces[:, 5] *= -1
    traces[:, 8] = np.roll(traces[:, 8], 2, axis=-1)
    with pytest.warns(InputWarning, match=r"receiver\(s\) 0, 3, 5, 8 are left out"):
        result = tianiso.stoneley(with_thomsen(sonic.well, ROCK), waveforms, **sonic.known)
    assert abs(error(result)).max() < 0.015


def test_an_array_may_be_uneven_and_in_any_order(sonic):
    waveforms = sonic.waveforms.isel(receiver=[9, 7, 6, 3, 1, 0], md=slice(None, None, -1))
    result = tianiso.stoneley(with_thomsen(sonic.well, ROCK), waveforms.transpose(), **sonic.known)
    assert abs(error(result)).max() < 0.01


def test_a_record_that_ends_too_soon_gives_no_wrong_value(sonic):
    well = with_thomsen(sonic.well, ROCK)
    for samples, solved in ((102, 7), (76, 0)):
        short = sonic.waveforms.isel(time=slice(samples))
        found = error(tianiso.stoneley(well, short, **sonic.known))
        assert np.isfinite(found).sum() == solved and not np.any(abs(found) > 0.02)


def test_a_tone_in_the_band_is_rejected_pick_by_pick(sonic):
    waveforms = sonic.noisy(0.002)
    tone = np.cos(2 * np.pi * 2000 * (TIME - OFFSET[:, None] / 1150))
    waveforms["amplitude"] += 0.15 * float(waveforms["amplitude"].max()) * tone
    result = tianiso.stoneley(with_thomsen(sonic.well, ROCK), waveforms, **sonic.known)
    assert result["wavenumber_fit"].where(result["frequency"] == 2000).isnull().all()
    assert within_the_posterior(result)


def test_hum_and_an_echo_do_little(sonic):
    waveforms = sonic.noisy(0.002)
    traces, peak = waveforms["amplitude"].values, float(waveforms["amplitude"].max())
    traces += 0.4 * np.roll(traces[:, ::-1], 50, axis=-1)
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (7, 10, 1))
    traces += peak * np.sin(2 * np.pi * 60 * TIME + phases)
    result = tianiso.stoneley(with_thomsen(sonic.well, ROCK), waveforms, **sonic.known)
    assert within_the_posterior(result)


def test_noise_alone_gives_no_value(sonic):
    noise = np.random.default_rng(1).normal(size=(100, 10, 200))
    well = logs(ROCK[np.zeros(100, int)], 0.108)
    with pytest.warns(InputWarning, match=r"too few picks \(100\)"):
        tianiso.stoneley(well, as_waveforms(noise, well["md"], OFFSET, TIME), **sonic.known)


def test_two_sources_halve_the_posterior_variance_and_passes_are_spliced(sonic):
    one = tianiso.stoneley(sonic.well, sonic.waveforms, **sonic.known)
    parts = sonic.waveforms.isel(md=slice(4)), sonic.waveforms.isel(md=slice(3, 6))
    two = tianiso.stoneley(sonic.well, *parts, **sonic.known)
    ratio = (two["c66_posterior_sd"] / one["c66_posterior_sd"]).values ** 2
    assert ratio == pytest.approx([1, 1, 1, 0.5, 1, 1, np.nan], abs=0.01, nan_ok=True)
    assert two["c66_flag"][6] == 1


def test_each_refusal_has_its_code(sonic):
    well, waveforms = (
        sonic.well.copy(deep=True),
        sonic.waveforms.isel(md=slice(1, None)).copy(deep=True),
    )
    well["rho"][1] = np.nan
    well["caliper"][2] = 0.3
    well["vs"][4] = 1200
    waveforms["amplitude"][4] = 0
    well["vp"][6], well["vs"][6] = 5000, 3000
    well["PERM"] = ("md", [0, 0, 0, 1, 0, np.nan, 0])
    result = tianiso.stoneley(well, waveforms, permeable_curve="perm", **sonic.known)
    assert result["c66_flag"].values.tolist() == [1, 2, 3, 4, 5, 6, 7]
    assert result[["c66", "c66_sd", "c66_raw", "gamma"]].to_dataarray().isnull().all()
    unknown = tianiso.stoneley(sonic.well, sonic.waveforms, c11_c13_sd=0.8, **sonic.known)
    assert unknown["c66_flag"].values[[0, 6]].tolist() == [0, 8]


def test_the_bit_stands_in_for_a_caliper_with_a_larger_error(sonic):
    logged = tianiso.stoneley(sonic.well, sonic.waveforms, **sonic.known)
    bare = sonic.well.drop_vars("caliper")
    result = tianiso.stoneley(bare, sonic.waveforms, bit_size_m=0.216, **sonic.known)
    assert result["c66"].values == pytest.approx(logged["c66"].values)
    assert np.all(result["c66_sd"] > logged["c66_sd"])
    with pytest.raises(InputError, match="has no caliper"):
        tianiso.stoneley(bare, sonic.waveforms, **sonic.known)


def test_an_isotropic_interval_gives_the_fluid_speed_and_absorbs_a_wrong_density(sonic):
    well, waveforms = with_thomsen(sonic.well, ROCK), sonic.waveforms
    options = {"isotropic_m": SANDSTONE, "tool_radius_m": 0.04}
    result = tianiso.stoneley(well, waveforms, fluid_density_kg_m3=1250, **options)
    assert result.attrs["fluid_velocity_m_s"] == pytest.approx(1430, abs=0.5)
    with pytest.warns(InputWarning, match="density is not given"):
        guessed = tianiso.stoneley(well, waveforms, **options)
    # The guess is 1.5 SD from the truth.
    expected = 1.5 * guessed["c66_error"].sel(cause="fluid_density").values / ROCK.c66
    assert abs(error(guessed)) == pytest.approx(expected, abs=0.006)


def test_an_isotropic_interval_gives_the_tools_scale(sonic):
    known = sonic.known | {"tool_radius_m": None}
    with pytest.warns(InputWarning, match="hold no tool"):
        assert error(tianiso.stoneley(sonic.well, sonic.waveforms, **known)).max() < -0.08
    result = tianiso.stoneley(sonic.well, sonic.waveforms, isotropic_m=SANDSTONE, **known)
    open_hole = Borehole(radius=0.108, fluid_velocity=1430, fluid_density=1250)
    slowing = stoneley_velocity(ROCK[0], HOLE, 2000) / stoneley_velocity(ROCK[0], open_hole, 2000)
    assert result.attrs["tool_scale"] == pytest.approx(slowing, abs=0.001)
    again = tianiso.stoneley(sonic.well, sonic.waveforms, tool_scale=float(slowing), **known)
    assert abs(error(result)[0]) < 0.005 and abs(error(again)[3]) < 0.04


@pytest.mark.parametrize("quality", [np.inf, 60])
def test_leaky_p_gives_the_fluid_speed_in_the_tube_waves_band(quality):
    soft = Stiffness.from_thomsen([2000, 2000], 580, 2050, epsilon=0.16, delta=0.08, gamma=0.25)
    time = np.arange(256) * 20e-6
    sonic = Sonic.model(soft, HOLE, OFFSET, time, frequency=6500, fluid_quality=quality)
    options = {"fluid_density_kg_m3": 1250, "tool_radius_m": 0.04}
    found = tianiso.leaky_p_fluid_velocity(sonic.well, sonic.noisy(0.002), **options).attrs
    expected = 1430 * (2250 / 6500) ** (1 / (np.pi * quality))
    assert found["fluid_velocity_m_s"] == pytest.approx(expected, rel=0.003)
    assert found["fluid_inverse_q"] == pytest.approx(1 / quality, abs=0.004)
    with pytest.raises(InputError, match="no clear leaky P"):
        tianiso.leaky_p_fluid_velocity(sonic.well, sonic.noisy(100), **options)


def slowness_well(gamma):
    rock = Stiffness.from_thomsen(3500 + 0 * gamma, 1850, 2450, epsilon=gamma, gamma=gamma)
    well = with_thomsen(logs(rock, 0.108), rock)
    return well.assign(tube_velocity=("md", stoneley_velocity(rock, HOLE, 1500)))


def test_a_slowness_curve_is_calibrated_in_spite_of_its_outliers():
    random, gamma = np.random.default_rng(0), np.repeat([0, 0.2], 100)
    well = slowness_well(gamma)
    well["tube_velocity"] *= 1 + 0.001 * random.normal(size=200)
    slow = np.r_[20:55, 150]
    well["tube_velocity"][slow] *= random.uniform(0.8, 0.92, slow.size)
    well["tube_velocity"][[170, 180]] *= [1.03, 1.3]
    options = {"frequency_hz": 1500, "fluid_density_kg_m3": 1250, "tool_radius_m": 0.04}
    result = tianiso.stoneley(well, isotropic_m=(1000, 1015), **options)
    assert result.attrs["fluid_velocity_m_s"] == pytest.approx(1430, abs=1)
    assert np.flatnonzero(result["c66_flag"]).tolist() == [*slow, 170, 180]
    assert np.nanmax(abs(result["gamma"] - gamma)) < 0.02


def test_smoothing_keeps_steps_and_the_raw_curve_and_bridges_no_gap(sonic):
    gamma = np.array([0.1, 0.1, 0.13, 0.1, 0.1, 0.2, 0.2, 0.2, 0.2, 0.2, 0.17])
    well = slowness_well(gamma)
    result = tianiso.stoneley(well, frequency_hz=1500, permeable_m=(1001.3, 1001.4), **sonic.known)
    raw = (result["c66_raw"] / result["c44"] - 1) / 2
    assert raw.values[[2, 10]] == pytest.approx([0.13, 0.17], abs=0.003)
    expected = [0.1, 0.1, 0.1, 0.1, 0.13, 0.2, 0.2, 0.2, 0.2, np.nan, 0.17]
    assert result["gamma"].values == pytest.approx(expected, abs=0.003, nan_ok=True)


def test_a_thin_bed_that_the_logs_show_is_not_smoothed_away(sonic):
    rows = [0, 1, 6, 2, 0]
    well = sonic.well.isel(md=rows).assign_coords(md=sonic.well["md"].values[:5])
    waveforms = sonic.waveforms.isel(md=rows).assign_coords(md=well["md"])
    assert abs(error(tianiso.stoneley(well, waveforms, **sonic.known), ROCK[rows])).max() < 0.04


def test_the_fit_has_its_least_cost_at_the_estimate_and_a_tight_prior_wins(sonic):
    result = tianiso.stoneley(sonic.well, sonic.noisy(0.02), **sonic.known)
    fit = tianiso.stoneley_fit(result, md_m=1000.6)
    least = fit["cost"].sum("term", skipna=False).idxmin("c66")
    assert float(least) == pytest.approx(float(result["c66_raw"][4]), rel=1e-9)
    assert fit["term"].values.tolist() == ["data", "prior", "penalty"]
    tight = tianiso.stoneley(result, sonic.waveforms, prior_sd_pa=1e6, **sonic.known)
    assert tight["c66"].isnull().all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fluid_velocity_m_s": None}, "fluid's speed is not known"),
        ({"fluid_velocity_m_s": 1.43}, "--fluid-velocity-m-s"),
        ({"fluid_density_kg_m3": 1.25}, "from 600 to 2800"),
        ({"tool_radius_m": 0.11}, "does not fit"),
        ({"tool_scale": 0.98}, "twice"),
        ({"isotropic_m": SANDSTONE}, "twice"),
        ({"calibrate": "tool"}, "needs an interval"),
        ({"isotropic_m": (10, 20)}, "no sample in the isotropic interval"),
        ({"permeable_m": (1001, 1000)}, "a deeper base"),
        ({"permeable_curve": "K"}, "no curve K"),
        ({"band_hz": (4000, 500)}, "0 frequencies"),
        ({"c11_trend": (1, 6)}, "intercept in Pa"),
        ({"frequency_hz": 1000}, "is for a slowness curve"),
    ],
)
def test_bad_options_are_refused(sonic, options, words):
    with pytest.raises(InputError, match=words):
        tianiso.stoneley(sonic.well, sonic.waveforms, **sonic.known | options)


def test_bad_data_are_refused(sonic):
    well, waveforms = sonic.well, sonic.waveforms
    for arguments, words in (
        ((well.drop_vars("vs"), waveforms), "no shear log"),
        ((well,), "no Stoneley slowness"),
        ((well, waveforms.assign_coords(md=waveforms["md"] / 0.3048)), "units of depth"),
        ((well, waveforms.isel(receiver=[0, 1, 2])), "4 receivers or more"),
        ((well, waveforms.assign_coords(time=TIME * 1e6)), "times must rise evenly"),
        ((well, xr.Dataset()), r"amplitude\(md, receiver, time\)"),
    ):
        with pytest.raises(InputError, match=words):
            tianiso.stoneley(*arguments, **sonic.known)
