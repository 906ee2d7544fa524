import csv
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from files import no_doubts, saved
from tianiso_adapters.tables._parse import Column, read_table
from tianiso_adapters.tables._write import write_csv
from tianiso_plugin import InputError, InputWarning

CSV = "Name,MD (m),Vp (km/s)\nÅre Fm,1250.5,3.25\nSmith Bank,2100.25,4.5\nHugin,3000,2.75\n"
CELLS = [["Name", "MD (m)", "Vp (km/s)"], ["Åre Fm", 1250.5, 3.25], ["Smith Bank", 2100.25, 4.5]]
CELLS.append(["Hugin", 3000, 2.75])
BODY = CSV.partition("\n")[2]


def workbook(*sheets, hidden=()):
    book = openpyxl.Workbook()
    for k, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{k}")
        sheet.sheet_state = "hidden" if k in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.fixture
def read(tmp_path):
    return lambda content: read_table(saved(tmp_path, content, "a.txt"))


def contents(table):
    return {c.title: list(table.numbers(c)) if c.is_numeric else c.cells for c in table.columns}


def is_the_table(table):
    depth, speed = table.find("md"), table.find("vp")
    assert next(c for c in table.columns if c.is_named("name")).cells == [
        "Åre Fm",
        "Smith Bank",
        "Hugin",
    ]
    assert list(table.numbers(depth) * depth.unit("m")) == [1250.5, 2100.25, 3000]
    return list(table.numbers(speed) * speed.unit("m/s")) == [3250, 4500, 2750]


SAME = {
    **{name: CSV.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le")},
    "CR LF": CSV.replace("\n", "\r\n"),
    "tabs": CSV.replace(",", "\t"),
    "tabs that only pad": CSV.replace(",", "\t\t").replace("Hugin", "Hugin\t"),
    "spaces": CSV.replace(",", "   "),
    "bars": CSV.replace(",", "|"),
    "semicolons and decimal commas": "sep=;\n" + CSV.replace(",", ";").replace(".", ","),
    "thousands": CSV.replace("1250.5", '"1,250.5"').replace("3000", "3 000"),
    "titles, comments and empty rows": f"Well 15/9, 2021\n# by the lab\n\n{CSV},,\n\n# end\n",
    "headings in a comment": "% " + CSV,
    "a row of units": "NAME,md,VP\n,m,km/s\n" + BODY,
    "units after underscores": "name,md_m,vp_km_s\n" + BODY,
    "units in the cells": "Name,MD,Vp [km/s]\n" + BODY.replace("5,", "5 m,").replace("00,", "00m,"),
    "a column of units": "Name,MD (m),Vp,Unit\n" + BODY.replace("\n", ",km/s\n"),
    "headings on each page": CSV.replace("Hugin", CSV.split("\n")[0] + "\nHugin"),
    "a line break in a cell": CSV.replace("Smith Bank", '"Smith\nBank"'),
    "Petrel": "VERSION 2\nBEGIN HEADER\nName\nMD m\nVp km/s\nEND HEADER\n"
    + BODY.replace(",", "  "),
    "OpendTect": '# 1: "Name"\n# 2: "MD (m)"\n# 3: "Vp (km/s)"\n# - - -\n'
    + BODY.replace(",", "\t"),
    "xlsx": workbook(CELLS),
    "xlsx with notes": workbook([["Read me"]], [[9, 9]], [["Title"], [], *CELLS], hidden=[1]),
}


@pytest.mark.parametrize("kind", SAME)
def test_a_table_as_people_save_it_is_the_same(read, kind):
    with no_doubts():
        assert is_the_table(read(SAME[kind]))


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (CSV.encode("cp1252"), "Windows-1252"),
        (CSV + "Total,6350.75,10.5\n", "taken as comments or totals"),
        (CSV + "#Sleipner,3100,3\n", "first at line 5"),
        ("1,2\n" + CSV, "first at line 1"),
        (workbook(CELLS, [[1, 2]]), "Only 'S0' is read"),
    ],
    ids=range(5),
)
def test_what_is_assumed_or_left_out_is_said(read, content, doubt):
    with pytest.warns(InputWarning, match=doubt):
        assert is_the_table(read(content))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("amplitude\n0,5\n1\n-0,25\n", {"amplitude": [0.5, 1, -0.25]}),
        ("MD TWT\n500,5 520,4\n900,25 980,1\n", {"MD": [500.5, 900.25], "TWT": [520.4, 980.1]}),
        ("t,mode\n1.5,S\n2.5,S\n", {"t": [1.5, 2.5], "mode": ["S", "S"]}),
        ("plug,p\n#1,5\n#2,10\n", {"plug": ["#1", "#2"], "p": [5, 10]}),
        (
            "z,Vp,,Vs,\n,0,90,0,90\n7,3.1,3.3,1.8,2\n",
            {"z": [7], "Vp 0": [3.1], "Vp 90": [3.3], "Vs 0": [1.8], "Vs 90": [2]},
        ),
        (
            "%      Vp    Vs\n% Depth  0 90  0 90\n7  3.1 3.3  1.8 2\n",
            {"Depth": [7], "Vp 0": [3.1], "Vp 90": [3.3], "Vs 0": [1.8], "Vs 90": [2]},
        ),
    ],
)
def test_what_could_be_split_two_ways_is_split_rightly(read, text, expected):
    assert contents(read(text)) == expected


@pytest.mark.parametrize("gap", ["", "NaN", "#N/A", "-", "-999.25", "1e30"])
def test_a_gap_is_nan_and_moves_nothing(read, gap):
    table = read(f"x,y,z\n1,{gap},3\n4,5,6\n7,8\n")
    assert_array_equal(list(contents(table).values()), [[1, 4, 7], [np.nan, 5, 8], [3, 6, np.nan]])


@pytest.mark.parametrize(
    ("title", "si", "size"),
    [
        ("vp0_m_s", "m/s", 1), ("vp0_m_s", "m", None), ("vp0_m_s", "s", None),
        ("Vsh(km/s) 45", "m/s", 1000), ("V ft per sec", "m/s", 0.3048),
        ("density_kg_m3", "kg/m3", 1), ("ρ, rho [g/cm³]", "kg/m3", 1000),
        ("Mud (lb/gal)", "kg/m3", 119.8264), ("confining_pressure_MPa", "Pa", 1e6),
        ("Pc (psi)", "Pa", 6894.757), ("C11 (Mpsi)", "Pa", 6.894757e9), ("P kbar", "Pa", 1e8),
        ("c11_Mbar", "Pa", 1e11), ("f (kHz)", "Hz", 1000), ("TDEP (0.1 in)", "m", 0.00254),
        ("Depth in feet", "m", 0.3048), ("Depth in well", "m", None), ("TVD mMSL", "m", 1),
        ("t (µs)", "s", 1e-6), ("Dip (°)", "degree", 1), ("s", "s", None),
    ],
)  # fmt: skip
def test_the_unit_in_a_heading(title, si, size):
    assert Column(title, []).unit(si) == (size and pytest.approx(size, rel=1e-6))


def test_a_heading_is_found_with_or_without_its_digits(read):
    table = read("vp0_m_s,vp45_m_s\n1,2\n")
    assert [len(table.find_all(pattern)) for pattern in ("vp", "vp45", "vp4")] == [2, 1, 0]


def inflating():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("a", "x")
        archive.filelist[0].file_size = 2**30
    return content.getvalue()


REFUSED = [
    (CSV.replace("3000", "about 3000"), "line 4: 'about 3000' in the column 'MD .m.' is not a"),
    (CSV.replace("3000", "9000 ft"), "not in the unit of the heading"),
    ("MD;TWT\n812;700\n1,024;900\n", "decimal mark or a thousands separator"),
    ("x y z\n1 2 3\n4 5\n6 7 8\n", "line 3 has 2 values, and the other rows 3"),
    ("MD,TWT\n", "no rows of numbers"),
    ("1 " * 20_000, "over 20000 characters long"),
    ("x," * 9000 + "\n" + "1.5,2\n" * 6000, "over 50 million cells"),
    (b"1,2\n3,\x004\n", "line 2 has a zero byte"),
    (b"\xd0\xcf\x11\xe0\x01\x00\x02\x00\x00", "not a text file"),
    (workbook(CELLS)[:900], "not an xlsx workbook"),
    (workbook([["a", "b"], [1, "=A2*2"]]), "line 2: the formula '=A2.2' has no saved value"),
    (inflating(), "over the limit for a workbook"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_bad_table_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=f"^a.txt.*{cause}"):
        contents(read(content))


def test_text_is_not_written_as_a_formula(tmp_path):
    names = ["=1+1", " @x", "-a", 'Åre, "b"\nc', None]
    write_csv(tmp_path / "a.csv", {"+name": names, "v": np.array([-1.5, np.nan, 1e-20, 3, 4])})
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(zip(*csv.reader(file), strict=True)) == [
            ("'+name", "'=1+1", "' @x", "'-a", names[3], ""),
            ("v", "-1.5", "", "1e-20", "3.0", "4.0"),
        ]


@given(st.lists(st.floats(-900, 1e20), min_size=1, max_size=6))
def test_written_numbers_keep_every_digit(tmp_path_factory, values):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    columns = {"top_m": [0.5] * len(values), "c11_GPa": values}
    write_csv(path, columns)
    assert contents(read_table(path)) == columns


def test_info_lists_the_columns_of_a_workbook(command, tmp_path):
    out = command("info", saved(tmp_path, workbook(CELLS), "a.xlsx")).out
    assert "a table of 3 rows" in out
    assert "1250.5 to 3000" in out
