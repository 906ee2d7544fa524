"""Forward models on NumPy arrays. Units are SI, but for angles, which are degrees."""

from ._averages import VpVsSensitivity, layer_average_vpvs, vpvs_sensitivity
from ._borehole import Borehole
from ._borehole_modes import leaky_wavenumber, tube_wave_sensitivities, tube_wave_velocity
from ._borehole_waveforms import borehole_waveforms
from ._contrasts import contrasts, dpoisson_on_trend
from ._rays import Incidence, incidence_angles, vti_incidence
from ._reflectivity import Coefficients, ExactCoefficients, linear_reflectivity, zoeppritz
from ._rock import Rock
from ._stiffness import Stiffness
from ._velocities import phase_velocity
from ._vti_reflectivity import ruger, vti_reflectivity
from ._wavelets import ormsby, ricker

__all__ = [
    "Borehole",
    "Coefficients",
    "ExactCoefficients",
    "Incidence",
    "Rock",
    "Stiffness",
    "VpVsSensitivity",
    "borehole_waveforms",
    "contrasts",
    "dpoisson_on_trend",
    "incidence_angles",
    "layer_average_vpvs",
    "leaky_wavenumber",
    "linear_reflectivity",
    "ormsby",
    "phase_velocity",
    "ricker",
    "ruger",
    "tube_wave_sensitivities",
    "tube_wave_velocity",
    "vpvs_sensitivity",
    "vti_incidence",
    "vti_reflectivity",
    "zoeppritz",
]
