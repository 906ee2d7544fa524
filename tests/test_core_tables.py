import numpy as np
import openpyxl
import pytest

from tianiso_plugin import InputError, InputWarning, read_core


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "core.csv").write_text(text, encoding="utf-8")
        return read_core(path, **options)

    return read


@pytest.mark.parametrize(
    ("title", "cell", "name", "expected"),
    [
        ("vp45_m_s", "3200", "vp45", 3200),
        ("Vp(45°) [km/s]", "3.2", "vp45", 3200),
        ("V_P 22.5 deg (ft/s)", "10000", "vp22.5", 3048),
        ("P-wave velocity 90 (m/s)", "3700", "vp90", 3700),
        ("Vp horizontal (m/s)", "3700", "vp90", 3700),
        ("Vs perpendicular to bedding (m/s)", "1500", "vs0", 1500),
        ("Vp 30° to bedding (m/s)", "3500", "vp60", 3500),
        ("Pressure, pore (MPa)", "10", "pore_pressure", 1e7),
        ("VSH₉₀ (km/s)", "2.1", "vsh90", 2100),
        ("vp45_phase_m_s", "3200", "vp45", 3200),
        ("Vp45 group (m/s)", "3200", "vp45_group", 3200),
        ("Vp0 sigma (km/s)", "0.02", "vp0_sd", 20),
        ("Vp0 error (%)", "0.5", "vp0_sd", 15),
        ("Vp0 2σ (m/s)", "30", "vp0_sd", 15),
        ("ΔVp0", "15", "vp0_sd", 15),
        ("±", "15", "vp0_sd", 15),
        ("C13 (kbar)", "107", "c13", 10.7e9),
        ("c55_GPa", "5.4", "c44", 5.4e9),
        ("Thomsen δ", "-0.05", "delta", -0.05),
        ("ε (%)", "25", "epsilon", 0.25),
        ("ρ (g/cm³)", "2.42", "rho", 2420),
        ("Bulk density", "2.42", "rho", 2420),
        ("Pc (psi)", "1000", "effective_stress", 6894757.3),
        ("σ3 (MPa)", "10", "confining_pressure", 1e7),
        ("P (bar)", "100", "confining_pressure", 1e7),
        ("Effective confining pressure, MPa", "10", "effective_stress", 1e7),
        ("Core depth (ft)", "1000", "md", 304.8),
    ],
)
def test_a_heading_gives_the_quantity_and_its_unit(read, title, cell, name, expected):
    core = read(f"Vp0 (m/s);{title}\n3000;{cell}\n3000;{cell}\n")
    assert core[name].values == pytest.approx(expected)


@pytest.mark.parametrize(
    "title",
    ["Vp/Vs", "delta_star", "δ*", "Gamma (API)", "Grain density (g/cc)", "Sample length (mm)",
     "Vp0 time (us)", "Porosity (%)", "P-wave modulus (GPa)", "Density porosity (%)"],
)  # fmt: skip
def test_a_column_of_something_else_is_not_mistaken(read, title):
    assert list(read(f"Vp0 (m/s);{title}\n3000;2.5\n3100;2.6\n")) == ["vp0"]


@pytest.mark.parametrize(
    "title",
    ["Vs90 (m/s)", "Vp11 (m/s)", "Vs2 (m/s)", "Vsh (m/s)", "V45 (m/s)", "Axial stress (MPa)"],
)
def test_a_speed_or_pressure_in_doubt_is_not_guessed(read, title):
    with pytest.warns(InputWarning, match="is not used"):
        assert list(read(f"Vp0 (m/s),{title}\n3000,2000\n")) == ["vp0"]


def test_a_workbook_with_merged_names_and_one_density_a_sample(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Ultrasonic tests"],
        ["Sample", "Confining pressure", "Pore pressure", "Density", "Vp0", "Vs0"],
        [None, "MPa", "MPa", "g/cc", "km/s", "km/s"],
        ["A", 10, 4, 2.4, 3.01, 1.5],
        [None, 20, None, None, 3.12, -1],
        ["B", 10, 4, 2.5, 3.53, 1.8],
    ):
        book.active.append(row)
    book.save(path := tmp_path / "core.xlsx")
    with pytest.warns(InputWarning, match="no pore pressure, the first at line 5"):
        core = read_core(path, sample="A", biot=0.5, speed_errors=(0.01, 0.02))
    assert core["effective_stress"].values.tolist() == [8e6, 20e6]
    assert core["rho"].values.tolist() == [2400, 2400]
    assert core["vs0_sd"].values == pytest.approx([30, np.nan], nan_ok=True)


def test_error_bars_may_be_in_the_cells(read):
    core = read("Pc (MPa);Vp0 (km/s);c44 (GPa)\n5;3,06 ± 0,02;5,4 ± 2%\n10;3,1 +/- 0,03;5,5 ± 2%\n")
    assert core["vp0_sd"].values == pytest.approx([20, 30])
    assert core["c44_sd"].values == pytest.approx([0.108e9, 0.11e9])


def test_a_row_for_each_angle_becomes_a_row_for_each_pressure(read):
    core = read(
        "Pc (MPa),Angle (deg),Vp (m/s),Vsh (m/s)\n"
        "5,0,3000,1500\n10,0,3100,1550\n5,135,3200,\n5,90,3700,2000\n10,90,3800,2100\n5,0,3020,1510\n",
        group_speeds=True,
    )
    assert core["file_line"].values.tolist() == [2, 3, 7]
    assert core["vsh90"].values == pytest.approx([2000, 2100, np.nan], nan_ok=True)
    assert core["vp45_group"][0] == 3200 and core["vp0"][2] == 3020


def test_angles_may_be_from_the_bedding(read):
    core = read("Angle to bedding (deg),Vp (m/s)\n0,3700\n90,3000\n")
    assert (core["vp0"].item(), core["vp90"].item()) == (3000, 3700)


def test_density_comes_from_another_table_by_depth_in_any_unit(read, tmp_path):
    (other := tmp_path / "rho.csv").write_text("Depth (m),Rho (g/cm3)\n609.6,2.5\n304.8,2.3\n")
    with pytest.warns(InputWarning, match="no density for 1 row.*line 4"):
        core = read("Depth (ft),Vp0 (m/s)\n1000,3000\n2000,3100\n3000,3200\n", density=other)
    assert core["rho"].values == pytest.approx([2300, 2500, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Vp0,Vs0\n3000,1500\n", {}, "'Vp0' has no unit"),
        ("Pressure,c33_GPa\n5,20\n", {}, "'Pressure' has no unit"),
        ("Vp0 dry (m/s),Vp0 wet (m/s)\n3000,3100\n", {}, "are both read as vp0"),
        ("Depth (m),Porosity\n100,0.2\n", {}, "no column of speeds"),
        ("Vp0 (m/s),sd\n3000,15\n3100,-15\n", {}, "line 3: the error bar in 'sd' is negative"),
        ("Pc (MPa),Vp0 (m/s)\n5,3000\n9,31o0\n12,3200\n", {}, "line 3: '31o0'"),
        ("Pc (MPa),Vp0 (m/s),Vp90 (m/s)\n5,3000,fast\n9,3100,slow\n", {}, "line 2: 'fast'"),
        ("Sample,Vp0 (m/s)\nA,3000\nB,3100\n", {"sample": "C"}, "no sample 'C'. It has 'A', 'B'"),
    ],
)
def test_a_table_in_doubt_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
