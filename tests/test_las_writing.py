import lasio
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from files import CURVES, MD, ROWS, las_text, open_las, saved
from test_las_reading import LAS_3, SAME
from tianiso_plugin import InputError


def written(dataset, folder):
    return dataset.tianiso.to_las(folder / "out.las", overwrite=True)


@pytest.mark.parametrize("kind", SAME)
def test_a_copy_of_any_dialect_is_the_same_for_us_and_for_lasio(tmp_path, kind):
    well = open_las(saved(tmp_path, SAME[kind], "in.las"))
    path = written(well, tmp_path)
    back = open_las(path)
    xr.testing.assert_equal(back, well)
    assert (back.well_name, back["RHOB" if "RHOB" in well else "ZDEN"].units.lower()[:3]) == (
        "Åsgard 1",
        "g/c",
    )
    peer = lasio.read(path, engine="normal")
    assert_array_equal(np.sort(peer.index), MD)
    assert_array_equal(np.sort(peer[1]), well[peer.curves[1].mnemonic])


def test_header_lines_comments_and_undeclared_nulls_are_kept(tmp_path):
    lines = ["# a remark", "FLD . 12E3 : Field", "UWI . 0012 : Id", "TIME. 12:30 : Start"]
    text = las_text(well=lines, rows=["999.50 -9999 2.1234567891", *ROWS]) + "~Other\nFree text\n"
    path = written(open_las(saved(tmp_path, text, "in.las", "cp1252")), tmp_path)
    out = path.read_bytes().decode("cp1252").split("\r\n")
    assert {*lines, *CURVES, "Free text", "WELL. Åsgard 1 : Well"} <= set(out)
    assert [float(cell) for cell in out[-14].split()] == [999.5, -9999, 2.1234567891]


def test_las_3_becomes_2_with_its_other_sections_as_comments(tmp_path):
    path = written(open_las(saved(tmp_path, LAS_3, "in.las")), tmp_path)
    peer = lasio.read(path)
    assert (peer.version["VERS"].value, peer.params["EREF"].value) == (2.0, 25)
    assert peer["LITH"][0] == "sand, fine"
    assert "# ~Core_Definition\n# CORT.M" in path.read_text("utf-8-sig")


def test_new_curves_get_las_names_and_units_and_a_selection_its_extent(tmp_path):
    text = las_text(well=["STOP.M 1005.5 :", "STEP.M 0.5 :"])
    well = open_las(saved(tmp_path, text, "in.las")).isel(md=[1, 2, 5])
    well["shear_modulus"] = ("md", [1.5e9, np.inf, np.nan], {"units": "Pa"})
    well["dt"] = well["a.b: c"] = (
        "md",
        [3e-10, 4e-10, 5e-10],
        {"units": "s / m", "long_name": "a:\nb"},
    )
    peer = lasio.read(written(well.assign_attrs(well_name="B-2"), tmp_path))
    assert peer.keys() == ["DEPT", "DT", "RHOB", "MU", "DT_TI", "A_B__C"]
    assert_array_equal(peer["MU"], [1.5, np.nan, np.nan])
    assert_array_equal(peer["DT_TI"], [3e-10, 4e-10, 5e-10])
    assert [curve.unit for curve in peer.curves[3:5]] == ["GPA", "s/m"]
    found = [peer.well[name].value for name in ("STRT", "STOP", "STEP", "WELL")]
    assert found == [1000.5, 1002.5, 0, "B-2"]


@pytest.mark.parametrize(
    "name", ["15/9-F: 1", "=SUM(A1)", "<b>x</b>", "a\n~A\n1 2", "# one", "0012", "井 Ærø", "a.b"]
)
def test_a_well_name_stays_text(tmp_path, name):
    well = xr.Dataset({"x": ("md", [1.0, 2.0])}, {"md": [5.0, 6.0]}, {"well_name": name})
    path = written(well, tmp_path)
    assert open_las(path).well_name == name.replace("\n", " ")
    assert list(lasio.read(path)["X"]) == [1, 2]


@st.composite
def wells(draw):
    depths = sorted(draw(st.sets(st.integers(-1000, 10**8), min_size=1, max_size=8)))
    unit = draw(st.sampled_from(["m", "ft"]))

    def curve(values):
        return ("md", draw(st.lists(values, min_size=len(depths), max_size=len(depths))))

    size = 10.0 ** draw(st.integers(-15, 12))
    signed = st.floats(1, 900) | st.floats(-900, -1) | st.sampled_from([0, np.nan])
    return xr.Dataset(
        {
            "X": curve(signed.map(lambda value: value * size)),
            "vp": curve(st.floats(1500, 7000)),
            "ZONE": curve(st.from_regex(r"z[a-z#~=,;]{0,3}( [a-z])?", fullmatch=True)),
        },
        {"md": np.array(depths) / 10**4 * (0.3048 if unit == "ft" else 1)},
        {"depth_unit": unit, "kb_m": 31.5},
    )


@settings(max_examples=40)
@given(wells())
def test_any_well_comes_back_the_same_and_then_never_changes(tmp_path_factory, well):
    folder = tmp_path_factory.getbasetemp()
    first = written(well, folder)
    back = open_las(first)
    for name in ("md", "X", "vp"):
        assert_allclose(back[name], well[name], rtol=1e-7)
    assert_array_equal(back["ZONE"], well["ZONE"])
    assert (back.depth_unit, back.kb_m) == (well.depth_unit, 31.5)
    again = open_las(back.tianiso.to_las(folder / "again.las", overwrite=True))
    xr.testing.assert_identical(again, back.assign_attrs(source=again.source))


@pytest.mark.parametrize("md", [[], [2.0, 1.0]])
def test_depths_must_increase(tmp_path, md):
    with pytest.raises(InputError, match="md that increases"):
        written(xr.Dataset(coords={"md": md}), tmp_path)
