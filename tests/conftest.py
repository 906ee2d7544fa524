import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from files import open_segy, saved, segy_bytes
from tianiso_adapters.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The reference and field data, which are kept beside the project and not in it."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "known").is_dir():
        pytest.skip("the reference and field data are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """Modules that use this share the xdist group "demo", so that it runs once."""
    folder = tmp_path_factory.mktemp("run") / "demo"
    folder.mkdir()
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(SystemExit) as stop:
        main(["demo", "-o", str(folder)])
    assert stop.value.code == 0 and (folder / "notes.txt").exists()
    return folder


@pytest.fixture
def read(tmp_path):
    """Open SEG-Y, given as bytes or as traces. Tests of other formats have their own."""

    def read(content, name="a.sgy", **options):
        content = content if isinstance(content, bytes) else segy_bytes(content)
        return open_segy(saved(tmp_path, content, name), **options)

    return read


@dataclass
class Outcome:
    status: int
    out: str
    err: str
    folder: Path

    @property
    def summary(self):
        assert self.status == 0, self.err
        return json.loads((self.folder / "summary.json").read_text())

    def refused(self, words):
        """Whether the command gave one error that holds `words`, and wrote nothing."""
        errors = [line for line in self.err.splitlines() if line.startswith("Error: ")]
        assert (self.status, len(errors)) == (2, 1), self.err
        return words in errors[0] and not self.folder.exists()


@pytest.fixture
def command(capsys, tmp_path):
    """Run a command. Those that write are given a new folder, unless they name one."""
    runs = []

    def run(*arguments):
        arguments = [str(argument) for argument in arguments]
        folder = tmp_path / f"out{len(runs)}"
        if "-o" in arguments:
            folder = Path(arguments[arguments.index("-o") + 1])
        elif arguments[0] not in ("info", "operators", "--help", "--version"):
            arguments += ["-o", str(folder)]
        with pytest.raises(SystemExit) as stop:
            main(arguments)
        runs.append(Outcome(stop.value.code, *capsys.readouterr(), folder))
        return runs[-1]

    return run
