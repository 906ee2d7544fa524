"""SEG-Y in all its dialects gives the same samples, or is refused with the cause."""

import pickle
import struct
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
    REVISION_2,
    SAMPLES,
    XLINES,
    changed,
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
