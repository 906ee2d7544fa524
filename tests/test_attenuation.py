"""Spectral ratios and complex stiffnesses, on modelled records."""

import numpy as np
import pytest

import between_wells as survey
import tianiso_plugin as tianiso
from between_wells import GREENHORN, QUALITY, SHALE, errors
from tianiso_plugin import InputError, InputWarning, inversion
from tianiso_plugin.physics import Quality

RAYS, NEAR, FAR = survey.records()


def quality(result):
    return [result[name].item() for name in Quality._fields]


@pytest.mark.parametrize("polarity", [1, -1])
def test_the_ratio_gives_the_standard_q_whatever_the_gain(polarity):
    time, f = np.arange(2000) * 2e-4, np.fft.rfftfreq(2000, 2e-4)
    near = f**2 * np.exp(-((f / 150) ** 2) - 2j * np.pi * f * 0.05)
    # Futterman's causal law, which agrees with Kjartansson's to first order in 1/Q.
    delay = 0.08 * (1 - np.log(np.maximum(f, 1) / 150) / (np.pi * 100))
    far = polarity * 7 * near * np.exp(-np.pi * f * delay / 100 - 2j * np.pi * f * delay)
    records = (inversion.Records(np.fft.irfft(spectrum)[None], time) for spectrum in (near, far))
    ratio = inversion.spectral_ratio(*records, 150)
    assert 1 / ratio.loss == pytest.approx(100, rel=0.005)
    assert ratio.delay == pytest.approx(0.08, rel=1e-5)


@pytest.mark.parametrize(
    ("solid", "truth", "peak_hz"),
    [(SHALE, QUALITY, 200), (GREENHORN, Quality(30, 18, 25, 12, 20), 200), (SHALE, QUALITY, 450)],
)
def test_clean_records_give_the_complex_stiffnesses_back(solid, truth, peak_hz):
    records = survey.records(solid, truth, peak_hz=peak_hz, noise=1e-5)
    result = tianiso.attenuation(*records, frequency_hz=200)
    assert quality(result) == pytest.approx(truth, rel=0.01)
    assert np.abs(errors(result, solid)).max() < 1e-3
    assert result["c44_imag"].item() == pytest.approx(solid.c44 / truth.q44, rel=0.01)


def test_dead_and_wrong_traces_are_left_out():
    far = FAR.copy(deep=True)
    far["amplitude"][3], far["amplitude"][5] = np.nan, 0
    far["amplitude"][30] = np.roll(far["amplitude"][30].values, 300)
    with pytest.warns(InputWarning, match="row 3 is the first of 2"):
        result = tianiso.attenuation(RAYS, NEAR, far, frequency_hz=200)
    assert np.flatnonzero(~result["used"].values).tolist() == [3, 5, 30]
    assert quality(result) == pytest.approx(QUALITY, rel=0.06)


@pytest.mark.parametrize("gain", [1, 3, 0.7, 0.1, -1.3, 11])
def test_one_record_given_twice_has_no_delay_whatever_the_rounding(gain):
    with pytest.raises(InputError, match="or the same"):
        tianiso.attenuation(RAYS, NEAR, NEAR * gain, frequency_hz=200)
    far = FAR.copy(deep=True)
    far["amplitude"][:8] = gain * NEAR["amplitude"][:8]
    with pytest.warns(InputWarning, match="row 0 is the first of 8"):
        tianiso.attenuation(RAYS, NEAR, far, frequency_hz=200)


def test_rough_times_pick_the_arrival_out_from_a_stronger_one():
    direct = tianiso.attenuation(RAYS, NEAR, FAR, frequency_hz=200)["far_time"].values
    far = FAR + 3 * NEAR.roll(time=500) * FAR["amplitude"].max("time") / NEAR["amplitude"].max(
        "time"
    )
    rays = RAYS.assign(far_time=("ray", direct + 0.002))
    result = tianiso.attenuation(rays, NEAR, far, frequency_hz=200, band_hz=(90, 300))
    assert result["far_time"].values == pytest.approx(direct, abs=0.001)


def test_a_q_that_no_mode_feels_is_left_blank():
    with pytest.warns(InputWarning, match="cannot resolve q11, q33, q13 to"):
        result = tianiso.attenuation(*survey.records(modes=["SH"]), frequency_hz=200)
    assert quality(result) == pytest.approx([np.nan] * 3 + [26, 42], rel=0.04, nan_ok=True)


def test_a_rock_with_no_loss_gets_no_q():
    result = tianiso.attenuation(*survey.records(quality=Quality(*[1e9] * 5)), frequency_hz=200)
    assert np.isnan(quality(result)).all() and np.abs(errors(result, SHALE)).max() < 1e-3


@pytest.mark.parametrize(
    ("inputs", "options", "words"),
    [
        ((RAYS, FAR, NEAR), {}, "swapped"),
        ((RAYS, NEAR, FAR * 0), {}, "no ray has a clear arrival"),
        ((RAYS, NEAR, FAR.isel(trace=slice(60))), {}, "has 60 traces, and the table 69"),
        ((RAYS.assign(far_x=RAYS["far_x"] * -1), NEAR, FAR), {}, "does not lie between"),
        ((RAYS, NEAR, FAR), {"frequency_hz": 3000}, "between 0 and 2000 Hz"),
        ((RAYS, NEAR, FAR), {"band_hz": (300, 100)}, "The band must"),
    ],
)
def test_bad_input_is_refused_with_its_cause(inputs, options, words):
    with pytest.raises(InputError, match=words):
        tianiso.attenuation(*inputs, **{"frequency_hz": 200} | options)


def test_the_command(command, tmp_path):
    survey.write_records(tmp_path, RAYS, NEAR, FAR)
    wells = "--near", tmp_path / "near.sgy", "--far", tmp_path / "far.sgy"
    run = command("attenuation", tmp_path / "rays.csv", *wells, "--frequency-hz", 200)
    assert (run.summary["rays_used"], run.summary["warnings"]) == (69, [])
    written = tianiso.read_stiffness(run.folder / "stiffness.csv")
    assert quality(written) == pytest.approx(QUALITY, rel=0.06)
