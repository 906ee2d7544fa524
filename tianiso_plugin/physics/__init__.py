"""Forward models on NumPy arrays. Units are SI, but for angles, which are degrees."""

from ._averages import VpVsSensitivity, layer_average_vpvs, vpvs_sensitivity
from ._contrasts import contrasts, dpoisson_on_trend
from ._rays import incidence_angles
from ._reflectivity import Coefficients, ExactCoefficients, linear_reflectivity, zoeppritz
from ._rock import Rock
from ._stiffness import Stiffness
from ._wavelets import ormsby, ricker

__all__ = [
    "Coefficients",
    "ExactCoefficients",
    "Rock",
    "Stiffness",
    "VpVsSensitivity",
    "contrasts",
    "dpoisson_on_trend",
    "incidence_angles",
    "layer_average_vpvs",
    "linear_reflectivity",
    "ormsby",
    "ricker",
    "vpvs_sensitivity",
    "zoeppritz",
]
