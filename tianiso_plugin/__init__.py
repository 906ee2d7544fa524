"""tianiso: seismic and well-log operators for xarray. Importing it adds `Dataset.tianiso`.

The public API is the names below, and those of `tianiso_plugin.physics`.
"""

from . import _accessor, physics  # noqa: F401
from ._errors import InputError, InputWarning
from ._readers import read_checkshots, read_deviation, read_tops, read_velocity
from ._registry import VERSION as __version__
from ._registry import Description, Operator, get_operator, list_operators, operator
from ._vocabulary import VOCABULARY, Quantity
from .operators._avo import avo
from .operators._avo_checks import avo_at_well, avo_fit
from .operators._gathers import combine_stacks
from .operators._logs import average_vpvs, elastic_logs, log_contrasts, trend_dpoisson
from .operators._time_depth import two_way_time

__all__ = [
    "VOCABULARY",
    "Description",
    "InputError",
    "InputWarning",
    "Operator",
    "Quantity",
    "__version__",
    "average_vpvs",
    "avo",
    "avo_at_well",
    "avo_fit",
    "combine_stacks",
    "elastic_logs",
    "get_operator",
    "list_operators",
    "log_contrasts",
    "operator",
    "physics",
    "read_checkshots",
    "read_deviation",
    "read_tops",
    "read_velocity",
    "trend_dpoisson",
    "two_way_time",
]
