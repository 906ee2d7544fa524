import ast
import inspect
import re
from pathlib import Path

import pytest
import xarray as xr

import tianiso_adapters
from files import las_text, open_las, open_segy, saved, segy_bytes
from tianiso_adapters._engines import SegyEngine
from tianiso_adapters._files import staged
from tianiso_adapters.cli.usage import COMMANDS, _flags, all_flags
from tianiso_plugin import InputError, read_tops


def tree(folder):
    return {str(p.relative_to(folder)): p.read_text() for p in folder.rglob("*") if p.is_file()}


def test_files_appear_together_or_not_at_all(tmp_path):
    with staged(tmp_path / "a" / "b", ["x", "y"], [], False) as stage:
        saved(stage, "1", "x"), saved(stage, "2", "y")
        assert not (tmp_path / "a").exists()
    with pytest.raises(KeyboardInterrupt), staged(tmp_path / "a" / "b", ["x"], [], True) as stage:
        saved(stage, "new", "x")
        raise KeyboardInterrupt
    assert tree(tmp_path) == {str(Path("a/b/x")): "1", str(Path("a/b/y")): "2"}


@pytest.mark.parametrize(
    ("target", "overwrite", "cause"),
    [
        ("in.las", True, "is an input"),
        ("folder/../in.las", True, "is an input"),
        ("other.las", False, "--overwrite"),
        ("folder", True, "is a folder"),
        ("other.las/a.las", True, "is a file"),
    ],
)
def test_nothing_is_replaced_unasked(tmp_path, target, overwrite, cause):
    well = open_las(saved(tmp_path, las_text().replace("Å", "A"), "in.las"))
    saved(tmp_path, "mine", "other.las")
    (tmp_path / "folder").mkdir()
    before = tree(tmp_path)
    with pytest.raises(InputError, match=cause):
        well.tianiso.to_las(tmp_path / target, overwrite=overwrite)
    assert tree(tmp_path) == before


@pytest.mark.parametrize("read", [open_las, open_segy, read_tops])
def test_a_path_is_only_ever_a_path(tmp_path, monkeypatch, read):
    monkeypatch.chdir(tmp_path)
    for path, cause in (
        ("file://nowhere/a.las", "does not exist"),
        ("~V\n~C\nDEPT.M :\n~A\n1", "does not exist"),
        ("~nobody-at-all/a.las", "does not exist"),
        ("x" * 5000, "does not exist"),
        (tmp_path, "is not a file"),
        (saved(tmp_path, "", "empty"), "is empty"),
    ):
        with pytest.raises(InputError, match=cause):
            read(path)


def test_engines_are_chosen_by_name_and_content(tmp_path):
    assert "amplitude" in xr.open_dataset(saved(tmp_path, segy_bytes(), "a b&<c>.SEGY"))
    with pytest.raises(ValueError, match="did not find a match"):
        xr.open_dataset(saved(tmp_path, b"LASF" + bytes(400), "lidar.las"))


def test_samples_that_spell_a_las_section_do_not_make_a_las_file(command, tmp_path):
    path = saved(tmp_path, segy_bytes()[:-4] + b"\n~V ", "a.sgy")
    assert "SEG-Y, 24 traces" in command("info", path).out


def test_every_segy_option_is_a_flag_with_the_same_default_on_each_command_that_reads_segy():
    options = dict(inspect.signature(SegyEngine.open_dataset).parameters)
    del options["self"], options["filename_or_obj"], options["drop_variables"]
    assert set(options) == set(inspect.signature(_flags.segy_reading).parameters)
    for command in (c for c, groups in COMMANDS.items() if _flags.segy_reading in groups):
        flags = all_flags(command)
        assert all(flags[name].default == option.default for name, option in options.items())


def messages():
    """The text of each string in the adapters, with … for each value that is put into it."""
    for path in Path(tianiso_adapters.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.JoinedStr):
                yield "".join(p.value if isinstance(p, ast.Constant) else "…" for p in node.values)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield node.value


def test_each_troubleshooting_heading_is_a_real_message():
    page = (Path(__file__).parents[1] / "docs" / "troubleshooting.md").read_text(encoding="utf-8")
    headings, source = re.findall(r"(?m)^### `(.*)`$", page), "\n".join(messages())
    assert len(headings) == page.count("\n### ") > 40
    assert [heading for heading in headings if heading not in source] == []
