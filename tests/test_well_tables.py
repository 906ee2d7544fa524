from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from files import las_text, saved, segy_bytes
from tianiso_adapters.cli import _inputs
from tianiso_plugin import (
    InputError,
    InputWarning,
    read_checkshots,
    read_deviation,
    read_tops,
    read_velocity,
)

FEET = [1000 * 0.3048, 2000 * 0.3048]


@pytest.fixture
def file(tmp_path):
    return lambda content: saved(tmp_path, content, "a.txt")


def holds(dataset, expected):
    assert set(dataset.variables) == set(expected)
    for name, values in expected.items():
        assert_allclose(dataset[name], values)
    return True


@pytest.mark.parametrize(
    ("text", "options", "depths"),
    [
        ("MD,TWT\n1000,0.9\n2000,1.6", {}, {"md": [1000, 2000]}),
        ("TVDSS (ft);OWT (ms)\n1000;450\n2000;800", {}, {"tvdss": FEET}),
        ("Z\tTwo-way time\n-1000\t-900\n-2000\t-1600", {}, {"tvdss": [1000, 2000]}),
        (
            "Depth  TVD  TWT\n1000 990 900\n2000 1900 1600",
            {},
            {"md": [1e3, 2e3], "tvd": [990, 1900]},
        ),
        ("1000 450\n2000 800", {"depth": "tvd", "time": "owt", "depth_unit": "ft"}, {"tvd": FEET}),
        (
            las_text(["DEPT.F :", "TIME.MS : One-way time"], ["1000 450", "2000 800"]),
            {},
            {"md": FEET},
        ),
    ],
)
def test_checkshots_become_metres_and_two_way_seconds(file, text, options, depths):
    assert holds(read_checkshots(file(text), **options), depths | {"twt": [0.9, 1.6]})


def test_checkshots_do_not_claim_what_the_file_does_not_say(file):
    with pytest.warns(InputWarning, match="1 row.s. lack a value"):
        found = read_checkshots(file("Depth,Time\n1000,450\n1500,\n2000,800"))
    assert holds(found, {"depth": [1000, 2000], "traveltime": [0.45, 0.8]})
    assert found.attrs["depth_unit_assumed"]


@pytest.mark.parametrize(
    "text",
    [
        "0 0 0\n500 10 45\n900 20 50",
        "AZIM,INCL,MD\n,0,0\n50,20,900\n45,10,500\n45,10,500",
        f"MD (m),Inc (rad),Az (deg)\n0,0,0\n500,{np.pi / 18},45\n900,{np.pi / 9},50",
    ],
)
def test_a_deviation_survey_is_sorted_and_in_degrees(file, text):
    expected = {"md": [0, 500, 900], "inclination": [0, 10, 20], "azimuth": [0, 45, 50]}
    assert holds(read_deviation(file(text)), expected)


@pytest.mark.parametrize(
    "text",
    [
        "Well,Type,Surface,MD\nA,Horizon,Sand 2,2000\nA,Horizon,Top Hugin,1000",
        "Top Hugin  1000\nSand 2  2000",
        '1000 "Top Hugin"\n2000 "Sand 2"',
    ],
)
def test_tops_are_named_and_sorted(file, text):
    tops = read_tops(file(text), depth_unit="ft")
    assert list(tops["top"]) == ["Top Hugin", "Sand 2"]
    assert_allclose(tops["md"], FEET)


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("TWT,Vrms\n0,1500\n900,2000", None, {"time": [0, 0.9], "vrms": [1500, 2000]}),
        ("OWT s,Vint km/s\n0,1.5\n0.45,2", None, {"time": [0, 0.9], "vp": [1500, 2000]}),
        ("Depth ft,Vint ft/s\n1000,5000\n2000,10000", None, {"depth": FEET, "vp": [1524, 3048]}),
        ("0 1500\n0.9 2000", "rms", {"time": [0, 0.9], "vrms": [1500, 2000]}),
    ],
)
def test_a_velocity_table_is_in_si(file, text, kind, expected):
    assert holds(read_velocity(file(text), kind=kind), expected)


def test_a_velocity_volume_is_in_si_and_has_no_zeros(file, tmp_path):
    rows = [{189: 1, 193: k, 117: 10_000, "data": [0, 5000, 10_000]} for k in (1, 2)]
    volume = read_velocity(file(segy_bytes(rows, {3217: 10_000, 3255: 2})), kind="interval-depth")
    assert_allclose(volume["vp"][0, 1], [np.nan, 1524, 3048])
    assert_allclose(volume["depth"], [0, 3.048, 6.096])
    path = volume.assign_attrs(length_unit="ft").tianiso.to_segy(tmp_path / "v.sgy")[0]
    xr.testing.assert_allclose(read_velocity(path, kind="interval-depth"), volume)


def test_a_velocity_volume_has_flags_apart_from_those_of_the_seismic(file):
    rows = [{9: 1, 21: k, 117: 0, "data": [5000, 10_000]} for k in (7, 8)]
    flags = SimpleNamespace(
        iline_byte=9, xline_byte=193, sample_interval_s=0.002, velocity_kind="rms",
        velocity_xline_byte=21, velocity_sample_interval_s=0.04, velocity_sample_format=5,
        velocity_length_unit="ft",
    )  # fmt: skip
    volume = _inputs.read("velocity", file(segy_bytes(rows, {3225: 0})), flags)
    assert_allclose(volume["vrms"].sel(iline=1, xline=8, time=0.04), 3048)


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (read_checkshots, "a,b\n1,2", "needs a column headed MD, TVD"),
        (read_checkshots, "MD;TWT\n1.000;1\n2.000;2", "may have a thousands separator"),
        (read_deviation, "MD,Inc\n0,0\n9,1", "needs columns headed MD, Inclination and Azimuth"),
        (read_deviation, "0 0 0\n30 200 5", "inclination of 200 degrees at 30 m"),
        (read_deviation, "0 0 0\n30 1 5\n30 2 5", "two different stations at 30 m"),
        (read_tops, "Name,TVD\nA,100", "needs a column of measured depths"),
        (read_tops, "Well,Name,MD\nA,X,100\nB,X,120", "tops of several wells"),
        (read_velocity, "Time,Velocity\n0,1500\n1,2000", "does not say what its velocities are"),
        (read_velocity, "TWT,Vint\n0,1.5\n1,2", "near 1.75 m/s, which no rock has"),
        (read_velocity, "TWT,Vint\n1,1500\n0,2000", "time increasing"),
        (read_velocity, "Depth ft,Vint\n0,5000\n9,6000", "feet in one heading"),
        (lambda path: read_velocity(path, kind="rms"), segy_bytes(), "holds gathers"),
    ],
    ids=range(12),
)
def test_a_bad_table_is_refused_with_its_cause(file, read, content, cause):
    with pytest.raises(InputError, match=f"^a.txt.*{cause}"):
        read(file(content))
