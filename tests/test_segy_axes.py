"""The time, depth, lines, offsets and coordinates that trace headers give."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from files import (
    CUBE,
    OFFSETS,
    REVISION_2,
    SAMPLES,
    changed,
    saved,
    segy_bytes,
    traces,
)
from tianiso_adapters.segy._read import read_traces
from tianiso_plugin import InputError, InputWarning


def stack():
    return [row for row in traces() if row[37] == OFFSETS[0]]


def test_intervals_of_a_few_microseconds_and_less(tmp_path):
    path = saved(tmp_path, segy_bytes(changed({117: 2}), {3217: 2}), "a.sgy")
    assert read_traces(path)["time"][3] == 6e-6
    path = saved(tmp_path, segy_bytes(changed({117: 0}), REVISION_2 | {3273: 0.25}), "a.sgy")
    assert read_traces(path)["time"][4] == 1e-6


@pytest.mark.parametrize(
    ("delay", "scalar", "start"), [(405, -10, 0.0405), (-8, 0, -0.008), (4, 100, 0.4)]
)
def test_the_delay_is_scaled(read, delay, scalar, start):
    assert read(changed({109: delay, 215: scalar}))["time"][0] == start


def test_leftovers_in_the_time_scalar_are_ignored(read):
    with pytest.warns(InputWarning, match="not a power of ten"):
        assert read(changed({109: 40, 215: 517}))["time"][0] == 0.04


def test_traces_that_start_apart_are_aligned(read):
    found = read(changed({109: lambda row: 100 if row[189] == 11 else 106}))["amplitude"]
    expected = np.full((2, 3, 4, SAMPLES + 3), np.nan)
    expected[0, ..., :-3], expected[1, ..., 3:] = CUBE
    assert_array_equal(found[:, 1, 2, [1, 21]], expected[:, 1, 2][:, [1, 21]])
    assert_array_equal(found, expected)
    assert (found["time"][0], found["time"][-1]) == (0.1, 0.144)


@pytest.mark.parametrize(("interval", "step"), [(5000, 5), (5, 5), (2500, 2.5)])
def test_a_depth_step_is_in_thousandths_or_whole_units(read, interval, step):
    content = segy_bytes(changed({117: interval, 109: 100}), {3217: interval, 3255: 2})
    assert_allclose(read(content, domain="depth")["depth"][:2] / 0.3048, [100, 100 + step])


@pytest.mark.parametrize(("code", "options"), [(2, {}), (0, {"length_unit": "ft"})])
def test_feet_become_metres(read, code, options):
    dataset = read(segy_bytes(binary={3255: code}), **options)
    assert_allclose(dataset["offset"], np.multiply(OFFSETS, 0.3048))
    assert_allclose(dataset["cdp_x"][0, 0], 450_000 * 0.3048)


def test_coordinates_are_scaled_trace_by_trace(read):
    rows = changed({181: 500, 71: lambda row: {21: -10, 23: 0, 25: 10}[row[193]]})
    assert_array_equal(read(rows)["cdp_x"][0], [50, 500, 5000])


def test_coordinates_come_from_other_words(read):
    midpoints = read(changed({181: 0, 185: 0, 73: 1000, 81: 3000}))
    assert midpoints["cdp_x"][0, 0] == 20
    swap = {181: 189, 185: 193, 189: 181, 193: 185}
    rows = [{swap.get(byte, byte): value for byte, value in row.items()} for row in traces()]
    lines = {"iline_byte": 181, "xline_byte": 185}
    assert not read(rows, **lines)["cdp_x"].any()
    assert read(rows, **lines, cdp_x_byte=189, cdp_y_byte=193)["cdp_x"][0, 1] == 450_025
    assert read(changed({89: 3}))["cdp_x"].attrs["units"] == "degree"


def test_absent_and_dead_traces_and_a_crooked_outline_are_nan(read):
    rows, expected = traces(), CUBE.copy()
    rows[5][29] = 2
    del rows[20:], rows[2]
    expected[0, 1, 1] = expected[0, 0, 2] = expected[1, 2] = np.nan
    dataset = read(rows)
    assert_array_equal(dataset["amplitude"], expected)
    assert np.isnan(dataset["cdp_x"][1, 2])


def test_offsets_keep_their_sign_and_their_own_values(read):
    assert list(read(changed({37: lambda row: row[37] - 250}))["offset"]) == [-150, -50, 50, 150]
    dataset = read(changed({37: lambda row: row[37] + row[193]})[:-1])
    assert dataset["amplitude"].dims == ("iline", "xline", "trace", "time")
    assert_array_equal(dataset["offset"][1, 2], [125, 225, 325, np.nan])
    assert_array_equal(dataset["amplitude"][0], CUBE[0])


def test_angles_are_asked_for(read):
    rows = changed({37: lambda row: row[37] // 10})
    with pytest.warns(InputWarning, match="If they are angles"):
        read(rows)
    assert list(read(rows, gather_axis="angle")["angle"]) == [10, 20, 30, 40]


@pytest.mark.parametrize("lines", [{189: 0, 193: 0}, {189: 7, 193: 0}, {189: 0}])
def test_a_2d_line_is_along_its_cdps(read, lines):
    line = read(changed({21: lambda row: row[193]} | lines, traces()[:12]))
    assert line["amplitude"].dims == ("cdp", "offset", "time")
    assert_array_equal(line["amplitude"], CUBE[0])


def test_a_lone_gather_and_a_stack(read):
    assert_array_equal(read(changed({189: 0, 193: 0}, traces()[:4]))["amplitude"], CUBE[0, :1])
    dead = traces()[1] | {29: 2}
    assert_array_equal(read([*stack(), dead])["amplitude"], CUBE[:, :, 0])


def test_traces_with_no_geometry_are_a_line_in_file_order(read):
    with pytest.warns(InputWarning, match="in the order of the file"):
        line = read([{"data": data} for data in CUBE[0, 0]])
    assert_array_equal(line["amplitude"], CUBE[0, 0])


def test_a_volume_that_opens_as_a_line_is_doubted(read):
    moved = {221: lambda r: r[189], 225: lambda r: r[193], 21: lambda r: r[1], 189: 0, 193: 0}
    with pytest.warns(InputWarning, match="--iline-byte 221 --xline-byte 225"):
        read(changed(moved, stack()))


def test_a_wandering_line_is_refused_in_little_memory_and_read_along_one_word(read):
    rows = [{189: k, 193: 2 * k, 21: k, "data": [k]} for k in range(1, 5001)]
    content = segy_bytes(rows)
    tracemalloc.start()
    with pytest.raises(InputError, match="nearly empty grid of 5000 x 5000"):
        read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * len(content)
    assert read(content, iline_byte=21, xline_byte=21)["amplitude"].sel(cdp=77) == 77


def moved(**bytes_):
    places = {{"iline": 189, "xline": 193, "offset": 37}[name]: b for name, b in bytes_.items()}
    return [{places.get(byte, byte): value for byte, value in row.items()} for row in traces()]


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (segy_bytes(), "none"),
        (segy_bytes(moved(iline=9, xline=21)), "--iline-byte 9 --xline-byte 21"),
        (segy_bytes(moved(offset=233)), "--offset-byte 233"),
        (
            segy_bytes(moved(iline=205, xline=41), text="C 1 XLINE: BYTES 41-44, INLINE: 205-208"),
            "--iline-byte 205 --xline-byte 41",
        ),
        (segy_bytes(binary={3225: 0}), "--sample-format 5"),
        (segy_bytes(changed({37: lambda r: r[37] // 10}), text="ANGLES"), "--gather-axis angle"),
    ],
    ids=range(6),
)
def test_info_prints_flags_that_open_the_file(command, tmp_path, content, flags):
    path = saved(tmp_path, content, "a.sgy")
    assert f"Flags to use: {flags}\n" in command("info", path).out
    again = command("info", path, *flags.replace("none", "").split())
    assert (again.status, again.err) == (0, "")
    assert "24 live traces in 24 places" in again.out
    assert "does not open" not in again.out
