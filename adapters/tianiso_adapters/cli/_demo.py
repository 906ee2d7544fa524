"""`tianiso demo`: model a field, and run the whole chain of commands on its files."""

import contextlib
import json
import shlex
from pathlib import Path
from types import SimpleNamespace as Flags

import numpy as np
import typer

from ..demo import _field, _seismic, _well
from ._app import app
from ._results import results

_INPUTS = (
    "core.csv",
    "logs.las",
    "waves.sgy",
    "checkshots.csv",
    "gathers.sgy",
    "ps.sgy",
    "image.sgy",
)
_WELL = "--well thomsen/well.las --checkshots checkshots.csv --at {},{}".format(
    *_field.WELL_POSITION
)
_SONIC = (
    f"--spacing-m {_well.SPACING_M} --sample-us {_well.SAMPLE_US} --tool-radius-m 0 "
    f"--fluid-velocity-m-s {_well.HOLE.fluid_velocity:g} "
    f"--fluid-density-kg-m3 {_well.HOLE.fluid_density:g}"
)

#: Each step's folder, and its command.
_STEPS = {
    "core": "core core.csv",
    "stoneley": f"stoneley waves.sgy --well logs.las {_SONIC}",
    "thomsen": "thomsen stoneley/well.las --stiffness core/stiffness.csv --gr-limits-api 20:140",
    "tie": f"tie gathers.sgy {_WELL}",
    "avo": f"avo gathers.sgy --ps ps.sgy {_WELL} --tie tie",
    "isotropic": f"avo gathers.sgy {_WELL} --isotropic --attributes dpoisson --no-report",
    "stretch": "stretch image.sgy --model thomsen/well.las",
}


def _model() -> None:
    core, logs, waves, checkshots, pp, ps, image = map(Path, _INPUTS)
    random = np.random.default_rng(0)
    _well.write_core(core, random)
    _well.write_logs(logs, random)
    _well.write_waveforms(waves, random)
    _well.write_checkshots(checkshots)
    _seismic.write_gathers(pp, "pp", random)
    _seismic.write_gathers(ps, "ps", random)
    _seismic.write_image(image)


def run(flags: Flags) -> None:
    with results(flags, "A modelled field, from core to AVO", _INPUTS) as made:
        with contextlib.chdir(made.folder):
            print("Modelling the field...", flush=True)
            _model()
            for folder, command in _STEPS.items():
                print(f"tianiso {command} -o {folder}", flush=True)
                arguments = [
                    *shlex.split(command),
                    "-o",
                    folder,
                    *["--no-report"] * flags.no_report,
                ]
                if status := app(arguments, prog_name="tianiso", standalone_mode=False):
                    raise typer.Exit(status)
        summaries = {
            name: json.loads((made.folder / name / "summary.json").read_text()) for name in _STEPS
        }
        made.figures["steps"] = {
            name: f"tianiso {command} -o {name}" for name, command in _STEPS.items()
        }
        if not flags.no_report:
            from ..report._demo import demo_sections

            made.sections += demo_sections(made.folder, made.figures["steps"], summaries)
        if flags.output.exists():
            # Only the files that are listed would be moved into a folder that is already there.
            for name, summary in summaries.items():
                (flags.output / name).mkdir(exist_ok=True)
                for file in summary["files"]:
                    (made.folder / name / file).replace(flags.output / name / file)
