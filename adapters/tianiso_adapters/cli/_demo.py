"""`tianiso demo`: `tianiso avo`, run on the files of a modelled survey."""

import inspect
from types import SimpleNamespace as Flags

from .._demo import WELL_POSITION, write_survey
from . import _app, _avo
from ._results import results

_INPUTS = ("gathers.sgy", "logs.las", "checkshots.csv")


def run(flags: Flags) -> None:
    defaults = {name: p.default for name, p in inspect.signature(_app.avo).parameters.items()}
    job = Flags(**defaults | vars(flags))
    job.well, job.at = flags.output / _INPUTS[1], ",".join(map(str, WELL_POSITION))
    title = "AVO inversion of a modelled survey with a gas sand"
    with results(flags, title, [*_INPUTS, *_avo.data_files(job)]) as made:
        gathers, job.well, job.checkshots = (made.folder / name for name in _INPUTS)
        write_survey(gathers, job.well, job.checkshots)
        job.gathers = [gathers]
        _avo.invert(job, made)
    paths = [flags.output / name for name in _INPUTS]
    print("To repeat the inversion:")
    print(
        f"  tianiso avo {paths[0]} --well {paths[1]} --checkshots {paths[2]} --at {job.at} -o out"
    )
