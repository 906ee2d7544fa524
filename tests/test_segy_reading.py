import pickle
import struct
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import segyio
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from files import (
    CUBE,
    ILINES,
    OFFSETS,
    SAMPLES,
    XLINES,
    no_doubts,
    open_segy,
    saved,
    segy_bytes,
    trace_bytes,
    traces,
)
from tianiso_adapters.segy._read import read_traces
from tianiso_adapters.segy._samples import decode_ibm
from tianiso_plugin import InputError, InputWarning

REVISION_2 = {3501: 2, 3297: 0x01020304}


@pytest.fixture
def read(tmp_path):
    def read(content, name="a.sgy", **options):
        content = content if isinstance(content, bytes) else segy_bytes(content)
        return open_segy(saved(tmp_path, content, name), **options)

    return read


def changed(words, rows=None):
    """Every trace with some words set, each to a value or to a function of the trace."""
    return [
        row | {byte: v(row) if callable(v) else v for byte, v in words.items()}
        for row in rows or traces()
    ]


def stack():
    return [row for row in traces() if row[37] == OFFSETS[0]]


def is_the_cube(dataset):
    assert dataset["amplitude"].dims == ("iline", "xline", "offset", "time")
    assert_array_equal(dataset["amplitude"], CUBE)
    for name, values in (("iline", ILINES), ("xline", XLINES), ("offset", OFFSETS)):
        assert_array_equal(dataset[name], values)
    assert_array_equal(dataset["time"], np.arange(SAMPLES) * 2 / 1000)
    return True


def text_block(text, code="ascii"):
    return text.ljust(3200).encode(code)


SAME = {
    "plain": segy_bytes(),
    "little-endian": segy_bytes(order="<"),
    "little-endian with the mark": segy_bytes(binary=REVISION_2, order="<"),
    "revision 0": segy_bytes(binary={3501: 0}),
    "revision 0 with leftovers": segy_bytes(binary={3501: 0, 3505: 7, 3507: 9, 3269: 5}),
    "a stray revision": segy_bytes(binary={3501: 32, 3269: 777, 3513: 10**6}),
    "extended text": segy_bytes(binary={3505: 2}, between=text_block("one") + bytes(3200)),
    "extended text of no stated length": segy_bytes(
        binary={3505: -1}, between=text_block("one") + text_block("((SEG: EndText))", "cp037")
    ),
    "a stated first trace": segy_bytes(binary=REVISION_2 | {3521: 3700}, between=b"x" * 100),
    "trailers": segy_bytes(binary=REVISION_2 | {3529: 1}) + text_block("end"),
    "uncounted trailers": segy_bytes(binary=REVISION_2 | {3529: -1, 3513: 24}) + text_block("end"),
    "extra trace headers": segy_bytes(changed({"extra": bytes(480)}), REVISION_2 | {3507: 2}),
    "an extra header in 2.1": segy_bytes(
        changed({"extra": b"?" * 240}), REVISION_2 | {3502: 1, 3507: 0x10005}
    ),
    "no count in the binary header": segy_bytes(binary={3221: 0}),
    "no interval in the binary header": segy_bytes(binary={3217: 0}),
    "no interval in the traces": segy_bytes(changed({117: 0})),
    "an auxiliary trace": segy_bytes([traces()[0] | {29: 6, "data": CUBE[1, 1, 1]}, *traces()]),
    "dead padding": segy_bytes([*traces(), {29: 2, "data": np.zeros(SAMPLES)}]),
}


@pytest.mark.parametrize("kind", SAME)
def test_a_dialect_gives_the_same_cube(read, kind):
    with no_doubts():
        dataset = read(SAME[kind])
    assert is_the_cube(dataset)
    assert_array_equal(dataset["cdp_x"][0], [450_000, 450_025, 450_050])
    assert_array_equal(dataset["cdp_y"][:, 0], [6_700_000, 6_700_025])


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        # Both are silent misreads in a reader that only checks the size: 320 divides 3200.
        (segy_bytes(binary={3505: 1}), "none of the extended text headers"),
        (segy_bytes(binary={3221: 100}), "Only 20 fits"),
        (segy_bytes(changed({115: 462}), {3221: 20}), "Only 20 fits"),
        (segy_bytes() + bytes(640), "2 trace.s. have blank headers"),
        (segy_bytes(binary={3255: 0}, text="C 1 OFFSETS IN FEET"), "speaks of feet"),
    ],
    ids=range(5),
)
def test_a_stale_header_gives_the_same_cube_and_a_doubt(read, content, doubt):
    with pytest.warns(InputWarning, match=doubt):
        assert is_the_cube(read(content))


@given(st.permutations(traces()))
def test_any_sort_order_gives_the_same_cube(tmp_path_factory, rows):
    assert is_the_cube(open_segy(saved(tmp_path_factory.getbasetemp(), segy_bytes(rows), "o.sgy")))


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize("code", [1, 2, 3, 5, 6, 8, 9, 10, 11, 12, 16])
def test_each_format_reads_as_segyio_reads_it(tmp_path, code, order):
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount, spec.endian = (
        code,
        4.0 * np.arange(SAMPLES),
        2,
        order,
    )
    with segyio.create(tmp_path / "a.sgy", spec) as file:
        for k in range(2):
            file.header[k] = {21: k + 1}
            values = 30 * CUBE[0, 0, k]
            file.trace[k] = (abs(values) if file.dtype.kind == "u" else values).astype(file.dtype)
    with segyio.open(tmp_path / "a.sgy", ignore_geometry=True, endian=order) as file:
        assert_array_equal(open_segy(tmp_path / "a.sgy")["amplitude"], file.trace.raw[:])


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize(
    ("code", "width", "values"),
    [(3, 2, [-32768, 5]), (7, 3, [-(2**23), -1, 2**23 - 1, 258]), (15, 3, [2**24 - 1, 258])],
)
def test_integers_are_weighted_trace_by_trace(read, order, code, width, values):
    ends = "big" if order == ">" else "little"
    data = b"".join(value.to_bytes(width, ends, signed=code != 15) for value in values)
    rows = [{21: k + 1, 115: len(values), 169: n, "data": data} for k, n in enumerate((0, 3, -1))]
    found = read(segy_bytes(rows, {3225: code}, order))["amplitude"]
    assert_array_equal(found, np.outer([1, 1 / 8, 2], values))
    assert_array_equal(found[:, [1, 0]], np.outer([1, 1 / 8, 2], values[1::-1]))


def test_fixed_point_is_divided_by_its_gain(read):
    rows = [{115: 2, "data": struct.pack(">BBhBBh", 0, 2, -100, 0, 0, 7)}]
    with pytest.warns(InputWarning, match="obsolete format 4"):
        assert_array_equal(read(segy_bytes(rows, {3225: 4}))["amplitude"], [[-25, 7]])


@given(st.integers(0, 1), st.integers(0, 127), st.integers(0, 2**24 - 1))
def test_an_ibm_float_is_its_fraction_times_a_power_of_sixteen(sign, exponent, fraction):
    word = np.array([[sign << 31 | exponent << 24 | fraction]], ">u4")
    exact = (-1) ** sign * Fraction(fraction, 2**24) * Fraction(16) ** (exponent - 64)
    value, first = np.empty((1, 1), np.float32), np.zeros(1, np.intp)
    decode_ibm(word.view(np.uint32), first, 0, not word.dtype.isnative, value, first)
    with np.errstate(over="ignore"):
        assert value[0, 0] == np.float32(float(exact))


@pytest.mark.parametrize(("true", "stated"), [(5, 1), (1, 5)])
def test_floats_under_the_wrong_code_are_doubted(tmp_path, true, stated):
    values = np.random.default_rng(1).normal(size=(4, 500)).astype(np.float32)
    segyio.tools.from_array2D(path := tmp_path / "a.sgy", values.copy(), format=true)
    with no_doubts():
        read_traces(path)
    raw = path.read_bytes()
    path.write_bytes(raw[:3225] + bytes([stated]) + raw[3226:])
    with pytest.warns(InputWarning, match=f"--sample-format {true}"):
        read_traces(path)
    assert_allclose(read_traces(path, sample_format=true)["amplitude"], values, rtol=1e-6)


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("name", ["a.su", "a.bin"])
def test_seismic_unix_is_read_in_either_order(read, order, name):
    assert is_the_cube(read(b"".join(trace_bytes(row, order) for row in traces()), name))


@pytest.mark.parametrize("order", "><")
def test_seismic_unix_plot_scales_are_not_line_numbers(tmp_path, order):
    data = np.arange(257.0)  # A count that reads the same in both byte orders.
    rows = [{1: k, 21: k, 73: 50 * k, 181: 0.004, 189: 12.5, "data": data} for k in (1, 2)]
    line = xr.open_dataset(saved(tmp_path, b"".join(trace_bytes(r, order) for r in rows), "a.su"))
    assert_array_equal(line["amplitude"], [data, data])
    assert (list(line["cdp"]), list(line["cdp_x"])) == ([1, 2], [50, 100])


def test_the_first_extension_overrides_offsets_and_coordinates(read):
    def extension(row):
        extra = bytearray(232) + b"SEG00001"
        struct.pack_into(">d", extra, 128, row[37] + 0.5)
        struct.pack_into(">d", extra, 160, 1234.5678)
        return bytes(extra)

    dataset = read(segy_bytes(changed({"extra": extension}), REVISION_2 | {3507: 1}))
    assert_array_equal(dataset["offset"], np.add(OFFSETS, 0.5))
    assert (dataset["cdp_x"][0, 0], dataset["cdp_y"][0, 0]) == (1234.5678, 6_700_000)


@pytest.mark.parametrize("code", ["ascii", "cp037"])
def test_the_text_header_is_decoded(read, code):
    assert read(segy_bytes(text="C 1 Line 7", code=code)).attrs["text_header"] == "C 1 Line 7"


@pytest.mark.parametrize(("count", "binary"), [(40_000, {}), (70_000, REVISION_2 | {3269: 70_000})])
def test_long_traces(read, count, binary):
    rows = [{21: k, 115: count % 2**16, "data": np.arange(count) + k} for k in (1, 2)]
    assert read(segy_bytes(rows, binary))["amplitude"][1, -1] == count + 1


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


def with_a_long_trace():
    rows = traces()
    rows[3]["data"] = np.ones(SAMPLES + 80)  # One more trace's worth, so that the size fits.
    return segy_bytes(rows)


REFUSED = [
    (segy_bytes()[:-7], "part-way through trace 24"),
    (segy_bytes()[:3700], "too short"),
    (segy_bytes(binary=REVISION_2 | {3513: 25}), "holds 24 traces, but its header says 25"),
    (segy_bytes(binary={3225: 0}), "sample format code 0"),
    (segy_bytes(binary={3225: 3}), "another sample format"),
    (segy_bytes(changed({115: 0}), {3221: 0}), "number of samples is zero"),
    (segy_bytes(changed({115: 36})), "no header where trace 3 should start"),
    (with_a_long_trace(), "Trace 4 has 100 samples"),
    (segy_bytes([*traces()[:9], {"data": [1, 2]}, *traces()[9:]]), "Trace 10 has 2 samples"),
    (segy_bytes(binary={3217: 4000}), "4000 us in the binary header and 2000 us in the trace"),
    (segy_bytes(changed({109: lambda row: row[189]})), "start at different times"),
    (segy_bytes(changed({109: lambda row: 30_000 * (row[189] - 11)})), "start at different times"),
    (segy_bytes([*traces(), traces()[5]]), "two traces are at inline 11, crossline 23, offset 200"),
    (segy_bytes(changed({189: 0, 193: 0})), "bytes 189 and 193 are all zero"),
    (segy_bytes(changed({169: 3000}), {3225: 2}), "weight of trace 1"),
    (segy_bytes(binary=REVISION_2 | {3269: 2**32 - 1}), "claims 4294967295 samples"),
    (segy_bytes(binary=REVISION_2 | {3507: 60_000}), "claims 60000 extra trace headers"),
    (segy_bytes(binary=REVISION_2 | {3521: 2**63}), "do not end within the file"),
    (segy_bytes(binary={3505: -1}, between=text_block("x")), "do not end within the file"),
    (segy_bytes(binary={3297: 0x02010403}), "swapped in pairs"),
    (b"\x1f\x8b\x08" + bytes(4000), "compressed with gzip"),
    (b"1 2 3\n" * 1000, "it is text"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_bad_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=f"^a.sgy.*{cause}"):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        {"iline_byte": 240}, {"iline_byte": "9"}, {"gather_axis": "x"}, {"gather_axis": "angle"},
        {"domain": "z"}, {"length_unit": "yd"}, {"sample_interval_s": 2}, {"sample_format": 13},
    ],
)  # fmt: skip
def test_a_bad_option_is_refused(read, options):
    with pytest.raises(InputError):
        read(traces(), **options)


def test_options_mend_the_headers(read):
    content = segy_bytes(binary={3225: 0, 3217: 4000}, order="<")
    assert is_the_cube(read(content, sample_format=5, sample_interval_s=0.002))


def test_samples_are_read_late_in_whole_gathers_and_in_any_process(read, tmp_path):
    dataset = read(traces(), chunks={})
    assert dataset["amplitude"].chunks[2:] == ((4,), (SAMPLES,))
    assert is_the_cube(pickle.loads(pickle.dumps(dataset)))
    picked = read(traces())["amplitude"][::-1, [2, 0, 2], 1, 3:9:2]
    assert_array_equal(picked, CUBE[::-1][:, [2, 0, 2], 1, 3:9:2])
    saved(tmp_path, segy_bytes()[:5000], "a.sgy")
    with pytest.raises(InputError, match="has become shorter"):
        dataset.load()


def test_bare_traces_come_in_file_order_with_the_words_asked_for(tmp_path):
    rows = traces()[::-1] * 2
    rows[1] = rows[1] | {29: 2}
    found = read_traces(saved(tmp_path, segy_bytes(rows), "a.sgy"), header_bytes=[37, 71])
    assert_array_equal(found["amplitude"][:3], [CUBE[1, 2, 3], [np.nan] * SAMPLES, CUBE[1, 2, 1]])
    assert (list(found["byte_37"][:2]), found["byte_71"][0]) == ([400, 300], -100)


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
