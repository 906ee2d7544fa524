"""`tianiso demo`: `tianiso avo`, run on the files of a modelled survey."""

from types import SimpleNamespace as Flags

from .._demo import WELL_POSITION, write_survey
from . import _avo
from ._inputs import well_in_time
from ._results import results
from .usage import all_flags
from .usage._seismic import avo

_INPUTS = ("gathers.sgy", "logs.las", "checkshots.csv")


def run(flags: Flags) -> None:
    defaults = {name: p.default for name, p in all_flags(avo).items()}
    job = Flags(**defaults | vars(flags))
    job.well, job.at = flags.output / _INPUTS[1], ",".join(map(str, WELL_POSITION))
    title = "AVO inversion of a modelled survey with a gas sand"
    with results(flags, title, [*_INPUTS, *_avo.data_files(job, False)]) as made:
        gathers, job.well, job.checkshots = (made.folder / name for name in _INPUTS)
        write_survey(gathers, job.well, job.checkshots)
        job.gathers = [gathers]
        _avo.invert(job, well_in_time(job), made)
    paths = [flags.output / name for name in _INPUTS]
    print("To repeat the inversion:")
    print(
        f"  tianiso avo {paths[0]} --well {paths[1]} --checkshots {paths[2]} --at {job.at} -o out"
    )
