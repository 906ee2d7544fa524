"""Forward models on NumPy arrays. Units are SI, but for angles, which are degrees."""

from ._averages import layer_average_vpvs
from ._contrasts import contrasts, dpoisson_on_trend
from ._rays import incidence_angles
from ._reflectivity import Coefficients, ExactCoefficients, linear_reflectivity, zoeppritz
from ._rock import Rock
from ._stiffness import Stiffness
from ._wavelets import ricker

__all__ = [
    "Coefficients",
    "ExactCoefficients",
    "Rock",
    "Stiffness",
    "contrasts",
    "dpoisson_on_trend",
    "incidence_angles",
    "layer_average_vpvs",
    "linear_reflectivity",
    "ricker",
    "zoeppritz",
]
