"""tianiso: seismic and well-log operators for xarray. Importing it adds `Dataset.tianiso`.

The public API is the names below, and those of `physics`, `inversion` and `plot`.
"""

import typing as _typing

from . import _accessor, _registry, inversion, physics  # noqa: F401
from ._converters import as_logs, as_seismic
from ._errors import InputError, InputWarning
from ._readers import (
    read_checkshots,
    read_core,
    read_deviation,
    read_horizon,
    read_layers,
    read_picks,
    read_rays,
    read_stiffness,
    read_stress_model,
    read_tie,
    read_tops,
    read_traces,
    read_velocity,
    read_waveforms,
    read_wavelet,
    write_stress_model,
)
from ._registry import VERSION as __version__
from ._registry import Description, Operator, get_operator, list_operators, operator
from ._vocabulary import VOCABULARY, Quantity
from .operators._anisotropy import vti_properties, wave_velocities
from .operators._attenuation import attenuation
from .operators._avo import avo
from .operators._avo_checks import avo_at_well, avo_fit
from .operators._backus import backus
from .operators._conditioning import (
    angle_gathers,
    angle_stacks,
    balance_spectra,
    super_gathers,
    trim_statics,
)
from .operators._core import core_stiffness
from .operators._crosswell import crosswell
from .operators._gathers import combine_stacks
from .operators._layers import layer_logs
from .operators._log_conditioning import condition_logs
from .operators._logs import average_vpvs, elastic_logs, log_contrasts, trend_dpoisson
from .operators._shear import ps_to_ss, ss_to_ps
from .operators._stoneley import stoneley
from .operators._stoneley_fit import stoneley_fit
from .operators._stoneley_fluid import leaky_p_fluid_velocity
from .operators._stress import stress_model
from .operators._stress_uses import apply_stress_model, stress_misfit, stress_monte_carlo
from .operators._stretch import stretch
from .operators._stretch_ratio import stretch_ratio
from .operators._thomsen import thomsen_logs
from .operators._tie import tie
from .operators._time_depth import two_way_time
from .operators._vpvs import horizon_vpvs, ps_to_pp_time, register_ps
from .operators._waveforms import stoneley_picks

__all__ = [
    "VOCABULARY",
    "Description",
    "InputError",
    "InputWarning",
    "Operator",
    "Quantity",
    "__version__",
    "angle_gathers",
    "angle_stacks",
    "apply_stress_model",
    "as_logs",
    "as_seismic",
    "attenuation",
    "average_vpvs",
    "avo",
    "avo_at_well",
    "avo_fit",
    "backus",
    "balance_spectra",
    "combine_stacks",
    "condition_logs",
    "core_stiffness",
    "crosswell",
    "elastic_logs",
    "get_operator",
    "horizon_vpvs",
    "inversion",
    "layer_logs",
    "leaky_p_fluid_velocity",
    "list_operators",
    "log_contrasts",
    "operator",
    "physics",
    "ps_to_pp_time",
    "ps_to_ss",
    "read_checkshots",
    "read_core",
    "read_deviation",
    "read_horizon",
    "read_layers",
    "read_picks",
    "read_rays",
    "read_stiffness",
    "read_stress_model",
    "read_tie",
    "read_tops",
    "read_traces",
    "read_velocity",
    "read_waveforms",
    "read_wavelet",
    "register_ps",
    "ss_to_ps",
    "stoneley",
    "stoneley_fit",
    "stoneley_picks",
    "stress_misfit",
    "stress_model",
    "stress_monte_carlo",
    "stretch",
    "stretch_ratio",
    "super_gathers",
    "thomsen_logs",
    "tie",
    "trend_dpoisson",
    "trim_statics",
    "two_way_time",
    "vti_properties",
    "wave_velocities",
    "write_stress_model",
]


def __getattr__(name: str) -> _typing.Any:
    """`plot` is loaded on first use, since it imports Matplotlib."""
    if name != "plot":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _registry.adapter("plot")
