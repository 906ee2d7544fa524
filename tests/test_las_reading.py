import io

import lasio
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from files import CURVES, DT, MD, RHOB, ROWS, las_text, no_doubts, open_las, saved
from tianiso_plugin import InputError, InputWarning

WRAPPED = ("VERS. 2.0 :", "WRAP. YES :")
LAS_3 = """~Version
VERS. 3.0 :
WRAP. NO :
DLM . COMMA :
~Well
STRT.M 1000 :
NULL. -999.25 :
WELL. Åsgard 1 : Well {S}
~Core_Definition
CORT.M : Core top {F}
~Core_Data[1] | Core_Definition
545.5
~Log_Parameter
EREF.M 25 : Elevation {F} | RUN[1]
~Log_Definition
DEPT.M : Depth {F}
DT.US/F : Sonic {F10.3} | RUN[1]
RHOB.G/C3 : Density {F}
LITH. : Rock {S}
~Log_Data | Log_Definition
ROWS
~Perforations_Data | Perforations_Definition
1,2
""".replace("ROWS", "\n".join(row.replace(" ", ",") + ',"sand, fine"' for row in ROWS))


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: open_las(saved(tmp_path, content, "a.las"), **options)


def rows(old, new):
    return [row.replace(old, new) for row in ROWS]


def curves(old, new):
    return [curve.replace(old, new) for curve in CURVES]


def with_row(k, row):
    return las_text(rows=[*ROWS[:k], row, *ROWS[k + 1 :]])


def is_the_well(well):
    assert_array_equal(well["md"], MD)
    assert_allclose(well["vp"], 304_800 / DT, rtol=1e-12)
    assert_allclose(well["rho"], 1000 * RHOB, rtol=1e-12)
    return well.attrs["well_name"] == "Åsgard 1"


SAME = {
    **{name: las_text().encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "CR LF and Ctrl-Z": las_text().replace("\n", "\r\n") + "\x1a",
    "CR": las_text().replace("\n", "\r"),
    "lower case": las_text(curves=[curve.lower() for curve in CURVES]).replace("~A", "~ascii"),
    "tabs": las_text(rows=rows(" ", "\t")),
    "commas": las_text(rows=rows(" ", ",")),
    "commas and spaces": las_text(rows=[f"{row}," for row in rows(" ", ", ")]),
    "semicolons": las_text(rows=[row.replace(".", ",") for row in rows(" ", ";")]),
    "decimal commas": las_text(rows=rows(".", ",")),
    "Fortran exponents": las_text(rows=[f"{row}D+00" for row in ROWS]),
    "wrapped": las_text(rows=[row.replace(" ", "\n", 1) for row in ROWS], version=WRAPPED),
    "wrapped, with commas": las_text(
        rows=[row.replace(" ", "\n", 1).replace(" ", ",") for row in ROWS], version=WRAPPED
    ),
    "wrapped, one value a line": las_text(rows=rows(" ", "\n"), version=WRAPPED),
    "wrapped, and not declared": las_text(rows=[row.replace(" ", "\n", 1) for row in ROWS]),
    "not wrapped, and declared": las_text(version=WRAPPED),
    "upwards": las_text(rows=ROWS[::-1]),
    "a row twice": las_text(rows=[ROWS[0], *ROWS]),
    "comments and blank lines": las_text(rows=["# run 1", *ROWS[:5], "", " # x", *ROWS[5:]]),
    "names above the data": las_text(rows=["DEPT DT RHOB", *ROWS]),
    "sections of its own": las_text() + "~Hole\nSIZE.IN 9.6 : x\n~Other\n1 2 3\n",
    "a space before the unit": las_text(curves=curves(".", ". ")),
    "other spellings": las_text(curves=[CURVES[0], "DTCO.µsec/ft :", "ZDEN.g/cm³ :"]),
    "version 1.2": las_text(version=["VERS. 1.2 :"]).replace("Åsgard 1 : Well", "WELL : Åsgard 1"),
    "version 1.2 in name only": las_text(version=["VERS. 1.2 :"]),
    "version 3.0": LAS_3,
}


@pytest.mark.parametrize("kind", SAME)
def test_a_dialect_gives_the_same_well(read, kind):
    with no_doubts():
        assert is_the_well(read(SAME[kind]))


def test_curves_are_as_lasio_reads_them(tmp_path):
    text = with_row(3, "1001.50 -999.25 2.3")
    well = xr.open_dataset(saved(tmp_path, text, "a.LAS"))
    for curve in lasio.read(io.StringIO(text)).curves:
        assert_array_equal(well[curve.mnemonic], curve.data)
        assert well[curve.mnemonic].attrs == {"units": curve.unit, "long_name": curve.descr}


def test_a_section_is_not_taken_for_curves_by_its_first_letter(read):
    assert is_the_well(read(las_text().replace("~Curve", "~Casing\nSIZE.IN 9.6 :\n~Curve")))


def test_las_3_has_text_formats_and_parameters(read):
    well = read(LAS_3)
    assert read(LAS_3.replace('"sand, fine"', "a b c d"))["LITH"][0] == "a b c d"
    assert (well["LITH"][0], well["DT"].long_name, well.kb_m) == ("sand, fine", "Sonic", 25)


def test_an_unmarked_code_page_is_a_doubt(read):
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert is_the_well(read(las_text(curves=curves("US/F", "µs/ft")).encode("cp1252")))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (with_row(2, "1001.00-999.250 2.2250"), None),
        (with_row(2, "1001.00\t\t2.2250"), None),
        (with_row(2, "1001.00 ***** 2.2250"), None),
        (with_row(2, "1001.00 -9999 2.2250"), "uses -9999 as a null without declaring it, in DT"),
        (with_row(2, "1001.00 0 2.2250"), "1 sample.s. of DT are impossible"),
    ],
    ids=range(5),
)
def test_a_missing_sample_is_nan_and_moves_no_other(read, text, doubt):
    with pytest.warns(InputWarning, match=doubt) if doubt else no_doubts():
        well = read(text)
    assert_array_equal(np.isnan(well["vp"]), np.arange(12) == 2)
    assert_allclose(well["RHOB"], RHOB)


def test_a_curve_may_pass_through_a_sentinel(read):
    text = las_text([*CURVES, "Z.M :"], [f"{row} {-995 - k}" for k, row in enumerate(ROWS)])
    assert read(text)["Z"][4] == -999


@pytest.mark.parametrize(("unit", "metres"), [("FT", 0.3048), ("F", 0.3048), ("0.1IN", 0.00254)])
def test_depth_becomes_metres(read, unit, metres):
    assert_allclose(read(las_text(curves("DEPT.M", f"DEPT.{unit}"), unit=unit))["md"], MD * metres)


def test_uneven_depths_are_kept_and_null_ones_left_out(read):
    with pytest.warns(InputWarning, match="1 row.s. have no depth"):
        assert_array_equal(read(with_row(4, "-999.25 100 2.3"))["md"], np.delete(MD, 4))


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (las_text(well=["STOP.M 1200 :"]), "the data end at 1005.5 m, but STOP is 1200 m"),
        (las_text()[:-4], "its last value, 2.3, looks cut short"),
        (las_text(curves("DEPT", "TVD")), "indexed by TVD"),
        (las_text(rows=[f"{row}g" for row in ROWS]), "RHOB holds text, such as '2.2050g'"),
        (las_text(curves("DT.", "DT_EDIT.")), "vp is read from DT_EDIT"),
        (las_text(curves("RHOB.G/C3 :", "X.G/C3 : Bulk")), "rho is read from X"),
        (las_text([*CURVES, "DTCO.US/F :"], [f"{row} 90" for row in ROWS]), "and not from DT"),
        (las_text(curves("US/F", "US/M"), ROWS[-1:]).replace("111.", "123."), "few values of DT"),
    ],
    ids=range(8),
)
def test_a_doubt_is_a_warning(read, text, doubt):
    with pytest.warns(InputWarning, match=doubt):
        assert "vp" in read(text)


def test_a_gamma_ray_is_not_thomsens_gamma(read):
    def well(unit, value):
        return read(las_text([*CURVES, f"GAMMA.{unit} :"], [f"{row} {value}" for row in ROWS]))

    assert {"gr", "gamma"} & set(well("GAPI", 80)) == {"gr"}
    assert {"gr", "gamma"} & set(well("", 0.1)) == {"gamma"}


@pytest.mark.parametrize(
    ("lines", "height"),
    [
        (["EKB.FT 100 :"], 30.48),
        (["EKB.M 30 :", "EDF.M 29 :", "LMF. DF :"], 29),
        (["EKB.M 0 :", "APD.M 20 :", "EPD.M 5 :"], 25),
        (["EKB.M -999.25 :"], None),
    ],
)
def test_the_elevation_is_that_of_the_depth_reference(read, lines, height):
    assert read(las_text(well=lines)).attrs.get("kb_m") == pytest.approx(height)


TWICE = las_text([*CURVES, "DT.US/F :"], [f"{row} 90" for row in ROWS])
WRAPS = [row.replace(" ", "\n", 1) for row in ROWS]
REFUSED = [
    (with_row(3, "1001.50 2.2"), "3 curves are declared, but the row at line 16 has 2", None),
    (las_text(rows=[row[:-7].replace(".", ",") for row in ROWS]), "has 2 data columns", None),
    (las_text(CURVES[:2]), "2 curves are declared", None),
    (las_text(rows=[WRAPS[0], "1000.5\n99", *WRAPS[2:]], version=WRAPPED), "depth alone", None),
    (with_row(3, "1001.50 1O3 2.2"), "line 16: '1O3' in DT is not a number", None),
    (with_row(3, "1000.20 100 2.2"), "turn back at line 16", None),
    (with_row(3, "1001.00 100 2.2"), "depth 1001 is repeated with different values of DT", None),
    (las_text(rows=[]), "not a LAS file with curves", None),
    (las_text() * 2, "line 32 starts a second set of curves", None),
    (las_text(curves("DEPT.M", "TIME.S")), "indexed by TIME", None),
    (las_text([f"C{k}. :" for k in range(10_001)]), "the limit is 10000", None),
    (las_text(unit="FT"), "FT in ~Well and M in ~Curve", {"depth_unit": "m"}),
    (las_text(curves("US/F", "")), "DT has no unit", {"units": {"dt": "us/ft"}}),
    (las_text(curves("US/F", "US/M")), "its values fit us/ft", {"units": {"DT": "us/ft"}}),
    (las_text(curves("G/C3", "K/M3")), "its values fit g/cm3", {"units": {"RHOB": "g/cc"}}),
    (TWICE, "Choose one of DT:1, DT:2", {"curves": {"vp": "DT:1"}}),
]


@pytest.mark.parametrize(("text", "cause", "options"), REFUSED, ids=[r[1] for r in REFUSED])
def test_a_bad_file_is_refused_with_its_cause_and_options_mend_it(read, text, cause, options):
    with pytest.raises(InputError, match=f"^a.las.*{cause}"):
        read(text)
    assert options is None or is_the_well(read(text, **options))


@pytest.mark.parametrize(
    "options", [{"curves": {"speed": "DT"}}, {"curves": {"vp": "X"}}, {"depth_unit": "yard"}]
)
def test_a_bad_option_is_refused(read, options):
    with pytest.raises(InputError):
        read(las_text(), **options)


def test_info_lists_curves_and_lets_no_text_drive_the_terminal(command, tmp_path):
    done = command("info", saved(tmp_path, las_text(curves("Sonic", "\x1b[2J")), "a.las"))
    assert "vp       from DT, 1000 to 1005.5 m" in done.out
    assert "\x1b" not in done.out
