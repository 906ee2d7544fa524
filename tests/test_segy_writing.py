import numpy as np
import pytest
import segyio
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

from files import CUBE, ILINES, OFFSETS, XLINES, no_doubts, open_segy, saved, segy_bytes, traces
from tianiso_plugin import InputError, InputWarning


def cube(**coords):
    axes = {"iline": ILINES, "xline": XLINES, "offset": OFFSETS, "time": 2 + 0.002 * np.arange(20)}
    return xr.DataArray(CUBE.copy(), axes | coords, tuple(axes)).to_dataset(name="amplitude")


def written(dataset, folder):
    return dataset.tianiso.to_segy(folder / "out.sgy", overwrite=True)[0]


def test_segyio_reads_what_was_written(tmp_path):
    x = 450_000.25 + 12.5 * np.arange(6).reshape(2, 3)
    dataset = cube().assign_coords(
        cdp_x=(("iline", "xline"), x), cdp_y=(("iline", "xline"), 10 * x)
    )
    dataset["amplitude"][0, 0, 1] = dataset["amplitude"][0, 0, 2, :5] = np.nan
    with segyio.open(written(dataset.transpose("time", ...), tmp_path)) as file:
        assert_array_equal(segyio.tools.cube(file), np.nan_to_num(dataset["amplitude"]))
        assert [list(v) for v in (file.ilines, file.xlines, file.offsets)] == [
            ILINES,
            XLINES,
            OFFSETS,
        ]
        assert_array_equal(file.samples, 2000 + 2 * np.arange(20))
        assert list(file.attributes(29)[:3]) == [1, 2, 1]
        assert list(file.header[4][181, 71, 115, 117].values()) == [45_001_275, -100, 20, 2000]
        assert list(file.bin[3213, 3215, 3225, 3255].values()) == [4, 0, 5, 1]


@st.composite
def surveys(draw):
    def axis(low, high, least=1):
        return sorted(draw(st.sets(st.integers(low, high), min_size=least, max_size=3)))

    unit = draw(st.sampled_from(["m", "ft"]))
    length = 0.3048 if unit == "ft" else 1
    lines = draw(st.sampled_from([("iline", "xline"), ("cdp",)]))
    coords = {name: axis(1, 2**31 - 1) for name in lines}
    if across := draw(st.sampled_from(["offset", "angle", None])):
        values = axis(-9000, 9000, 2) if across == "offset" else axis(0, 60, 2)
        coords[across] = np.multiply(values, length if across == "offset" else 1)
    levels = draw(st.integers(-100, 3000)) + draw(st.integers(100, 32_767)) / 1000 * np.arange(5)
    coords |= {"time": levels / 1000} if draw(st.booleans()) else {"depth": levels * length}
    shape = [len(values) for values in coords.values()]
    data = draw(
        arrays("f4", shape, elements=st.floats(width=32, allow_nan=False, allow_infinity=False))
    )
    units = draw(st.sampled_from(["1", "m/s", "µPa"]))
    dataset = xr.Dataset({"amplitude": (list(coords), data, {"units": units})}, coords)
    for name in ("cdp_x", "cdp_y"):
        cents = draw(arrays(int, shape[: len(lines)], elements=st.integers(-(10**9), 10**9)))
        dataset.coords[name] = (lines, cents / 100 * length)
    return dataset.assign_attrs(length_unit=unit)


@settings(max_examples=40)
@given(surveys())
def test_any_survey_comes_back_the_same_with_no_options(tmp_path_factory, dataset):
    with no_doubts():
        back = open_segy(written(dataset, tmp_path_factory.getbasetemp()))
    assert back["amplitude"].dims == dataset["amplitude"].dims
    assert_array_equal(back["amplitude"], dataset["amplitude"])
    for name in dataset.coords:
        assert_allclose(back[name], dataset[name], rtol=1e-12, atol=1e-12)
    assert back["amplitude"].units == dataset["amplitude"].units
    assert back.attrs["length_unit"] == dataset.attrs["length_unit"]


def test_a_copy_is_identical_with_its_holes_offsets_and_text(tmp_path):
    rows = [row | {37: row[37] + row[193]} for row in traces()[:-1]]
    text = "C 1 Ærø: <b>=1+1</b>".ljust(80 * 39) + "C40 THE LAST CARD"
    original = open_segy(saved(tmp_path, segy_bytes(rows, text=text), "in.sgy"))
    back = open_segy(written(original.chunk(iline=1, xline=2, time=7), tmp_path))
    xr.testing.assert_identical(back, original.assign_attrs(source=back.attrs["source"]))


def test_a_result_says_how_it_was_made_in_forty_cards(tmp_path):
    dataset = cube().assign_attrs(
        history="step(\tpath='a\rb\x1b井')" + "x" * 99, text_header="C 1 Old"
    )
    with segyio.open(written(dataset, tmp_path)) as file:
        text = bytes(file.text[0]).decode()
    assert [text[k : k + 3] for k in range(0, 3200, 80)] == [f"C{k:2}" for k in range(1, 41)]
    assert text.isprintable()
    assert all(words in text for words in ("step(", "inline 189", " Old ", "END TEXTUAL HEADER"))


@pytest.mark.parametrize("count", [40_000, 70_000])
def test_long_traces_are_written_whole(tmp_path, count):
    data = np.arange(count, dtype="f4")
    path = written(xr.Dataset({"a": ("time", data)}, {"time": np.arange(count) / 1000}), tmp_path)
    assert_array_equal(open_segy(path)["amplitude"][0], data)
    with segyio.open(path, ignore_geometry=True) as file:
        assert_array_equal(file.trace.raw[0], data)


def test_each_variable_gets_a_file_and_a_selection_keeps_its_place(tmp_path):
    dataset = cube().sel(iline=12).assign(stack=lambda d: d["amplitude"].sum("offset"))
    paths = dataset.tianiso.to_segy(tmp_path / "new")
    assert [path.name for path in paths] == ["amplitude.sgy", "stack.sgy"]
    assert_array_equal(open_segy(paths[1])["amplitude"].sel(iline=12), dataset["stack"])


def test_rounded_offsets_are_a_doubt(tmp_path):
    with pytest.warns(InputWarning, match="whole offsets"):
        written(cube(offset=[12.5, 25, 37.5, 50]), tmp_path)


@pytest.mark.parametrize(
    ("dataset", "cause"),
    [
        (cube(time=np.arange(20) * 0.04), "sample interval of 40000"),
        (cube(time=np.arange(20) ** 2 / 1000), "even steps"),
        (cube(time=40 + np.arange(20) / 1000), "start time of 40000"),
        (cube(time=np.arange(20) / 100).rename(time="depth"), "depth step as small"),
        (cube(iline=[1.5, 2]), "iline numbers"),
        (cube(iline=[1, 1]), "same iline number twice"),
        (cube(offset=[1, 1.2, 2, 3]), "two of a gather"),
        (cube().expand_dims("azimuth"), "does not fit"),
        (cube().assign(other=lambda d: d["amplitude"]), "can hold one variable"),
        (cube().isel(time=0), "no variable along time"),
    ],
)
def test_what_segy_cannot_hold_is_refused_and_leaves_nothing(tmp_path, dataset, cause):
    with pytest.raises(InputError, match=cause):
        written(dataset, tmp_path)
    assert not list(tmp_path.iterdir())
