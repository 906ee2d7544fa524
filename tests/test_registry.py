import ast
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import tianiso_plugin as tianiso
from earth import Earth, write_well
from tianiso_plugin import InputError, InputWarning

PLUGIN = '''
import xarray as xr
from tianiso_plugin import Description, operator

@operator(Description("Vp times a factor", {"well": "logs"}, ("faster",)))
def faster(well: xr.Dataset, *, factor: float = 2.0) -> xr.Dataset:
    return well.assign(faster=factor * well["vp"])

def plain(well):
    """A function with no description."""
    return well[["vp"]].max()
'''


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put another package's operators where Python finds installed ones."""

    def install(*points):
        about = tmp_path / "theirs-1.0.dist-info"
        about.mkdir()
        (about / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
        (about / "entry_points.txt").write_text("\n".join(["[tianiso.operators]", *points]))
        (tmp_path / "theirs.py").write_text(PLUGIN)
        monkeypatch.syspath_prepend(tmp_path)

    return install


def test_another_packages_operator_is_found_like_ours(install, command, tmp_path):
    install("faster = theirs:faster", "plain = theirs:plain")
    earth = Earth.random(0)
    well = earth.well()
    found = well.tianiso.faster(factor=3)
    assert (found["faster"] == 3 * well["vp"]).all()
    assert "faster" in dir(well.tianiso) and "plain(well=" in well.tianiso.plain().attrs["history"]
    assert "Vp times a factor (theirs)" in command("operators").out

    logs = write_well(tmp_path, earth)[1]
    written = xr.open_dataset(command("run", "faster", logs, "factor=3").folder / "well.las")
    assert written["FASTER"].values == pytest.approx(found["faster"].values)
    table = (command("run", "plain", logs).folder / "result.csv").read_text()
    assert float(table.split(",")[-1]) == pytest.approx(float(well["vp"].max()))


def test_the_example_package_installs_and_is_found_everywhere(command, tmp_path, monkeypatch):
    source = shutil.copytree(Path(__file__).parents[1] / "examples/gardner", tmp_path / "source")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", *offline]
    subprocess.run([*pip, "--target", tmp_path / "site", source], check=True)
    monkeypatch.syspath_prepend(tmp_path / "site")

    earth = Earth.random(0)
    well = earth.well()
    expected = 310 * well["vp"].values ** 0.25
    assert well.tianiso.gardner()["rho_gardner"].values == pytest.approx(expected)
    assert "Gardner's relation (tianiso-gardner)" in command("operators").out
    done = command("run", "gardner", write_well(tmp_path, earth)[1], "factor=620")
    written = xr.open_dataset(done.folder / "well.las", engine="tianiso_las")
    assert written["RHO_GARDNER"].values == pytest.approx(2 * expected)
    assert "gardner(well=<logs.las>, factor=620.0" in done.summary["history"]


def test_two_operators_of_one_name_are_an_error(install):
    install("avo = theirs:faster")
    with pytest.raises(InputError, match="Two operators are named 'avo'"):
        tianiso.get_operator("avo")


def test_an_operator_that_fails_to_import_breaks_nothing_else(install):
    install("broken = absent_module:broken")
    with pytest.warns(InputWarning, match="'broken' of theirs failed to load"):
        assert "avo" in [operator.name for operator in tianiso.list_operators()]


def test_history_records_each_operator_with_its_parameters_and_version():
    found = Earth.random(0).well().tianiso.elastic_logs().tianiso.average_vpvs(window_m=30)
    assert found.attrs["history"].splitlines() == [
        f"tianiso {tianiso.__version__}: elastic_logs(well=<dataset>)",
        f"tianiso {tianiso.__version__}: average_vpvs(well=<dataset>, window_m=30)",
    ]


def test_every_public_operator_is_registered():
    public = {n for n in tianiso.__all__ if hasattr(getattr(tianiso, n), "description")}
    assert public == {o.name for o in tianiso.list_operators() if o.package == "tianiso-plugin"}


def test_no_two_quantities_share_a_mnemonic():
    mnemonics = [q.mnemonic for q in tianiso.VOCABULARY.values() if q.mnemonic]
    assert len(mnemonics) == len(set(mnemonics))


@pytest.mark.parametrize(
    ("layer", "forbidden"),
    [
        ("physics", {"inversion", "operators", "xarray"}),
        ("inversion", {"operators", "xarray"}),
        ("", {"tianiso_adapters", "matplotlib", "segyio", "lasio"}),
    ],
)
def test_imports_point_one_way(layer, forbidden):
    files = list((Path(tianiso.__file__).parent / layer).rglob("*.py"))
    imported = {
        part
        for file in files
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in (getattr(node, "module", None) or "", *(alias.name for alias in node.names))
        for part in name.split(".")
    }
    assert files and not imported & forbidden


def test_listing_xarrays_engines_imports_nothing_heavy():
    code = (
        "import sys, xarray; assert 'tianiso_segy' in xarray.backends.list_engines();"
        "print({'tianiso_plugin', 'segyio', 'lasio', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
