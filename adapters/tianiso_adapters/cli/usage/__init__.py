"""Each command's flags and help, apart from its work, so that help is quick.

A command is the signature and docstring of an empty function, with groups of shared flags.
Its work is `run(flags)` in the module of its name, one folder up.
"""

import inspect
from collections.abc import Callable

from . import _flags as f
from ._anisotropy import attenuation, crosswell, stretch, velocities
from ._borehole import stoneley, waveform_reading
from ._core import core
from ._general import demo, info, logs, operators, run
from ._hosts import opendtect
from ._seismic import avo, converted_waves, long_runs, placed_well, tie, vpvs
from ._thomsen import thomsen

_READING = (f.table_reading, f.las_reading, f.segy_reading)

COMMANDS: dict[Callable[..., None], tuple[Callable[..., None], ...]] = {
    demo: (f.output,),
    info: (f.las_reading, f.segy_reading),
    operators: (),
    run: (f.output, long_runs, f.velocity_reading, waveform_reading, *_READING),
    logs: (f.output, f.well_timing, f.table_reading, f.las_reading),
    tie: (f.output, placed_well, f.well_timing, *_READING),
    avo: (
        f.output,
        long_runs,
        placed_well,
        f.well_timing,
        converted_waves,
        f.velocity_reading,
        *_READING,
    ),
    vpvs: (f.output, long_runs, placed_well, f.well_timing, converted_waves, *_READING),
    stoneley: (f.output, waveform_reading, f.las_reading),
    thomsen: (f.output, f.las_reading),
    velocities: (f.output,),
    crosswell: (f.output,),
    attenuation: (f.output,),
    stretch: (f.output, f.velocity_reading, *_READING),
    core: (f.output,),
    opendtect: (f.output, placed_well, f.well_timing, *_READING),
}


def all_flags(command: Callable[..., None]) -> dict[str, inspect.Parameter]:
    """A command's own flags, and those of its groups that it has not replaced."""
    found: dict[str, inspect.Parameter] = {}
    for function in (command, *COMMANDS[command]):
        for name, parameter in inspect.signature(function).parameters.items():
            found.setdefault(name, parameter.replace(kind=parameter.KEYWORD_ONLY))
    return found
