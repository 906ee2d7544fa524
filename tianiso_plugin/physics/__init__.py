"""Forward models on NumPy arrays. Units are SI, but for angles, which are degrees."""

from ._attenuation import DampedWave, Quality, complex_stiffness, damped_wave
from ._averages import VpVsSensitivity, layer_average_vpvs, vpvs_sensitivity
from ._backus import backus_average, running_backus_average
from ._borehole import Borehole
from ._borehole_modes import leaky_wavenumber, stoneley_sensitivities, stoneley_velocity
from ._borehole_waveforms import borehole_waveforms
from ._closures import annie
from ._constraints import broken_constraints
from ._contrasts import contrasts, dpoisson_on_trend
from ._cracks import Compliances, CrackedRock, compliances
from ._ellipses import elliptical_c13, elliptical_frequency, elliptical_polarisation
from ._laboratory import stiffness_from_speeds
from ._layered_rays import layered_traveltime
from ._rays import Incidence, incidence_angles, vti_incidence
from ._reflectivity import Coefficients, ExactCoefficients, linear_reflectivity, zoeppritz
from ._rock import Rock
from ._stiffness import Stiffness
from ._stretch import convert_depth
from ._velocities import (
    Velocity,
    Wave,
    arrivals,
    cusps,
    group_to_phase,
    group_velocity,
    phase_to_group,
    phase_velocity,
    plane_wave,
    vertical_slowness,
)
from ._vti_reflectivity import ruger, vti_reflectivity
from ._wavelets import ormsby, ricker

__all__ = [
    "Borehole",
    "Coefficients",
    "Compliances",
    "CrackedRock",
    "DampedWave",
    "ExactCoefficients",
    "Incidence",
    "Quality",
    "Rock",
    "Stiffness",
    "Velocity",
    "VpVsSensitivity",
    "Wave",
    "annie",
    "arrivals",
    "backus_average",
    "borehole_waveforms",
    "broken_constraints",
    "complex_stiffness",
    "compliances",
    "contrasts",
    "convert_depth",
    "cusps",
    "damped_wave",
    "dpoisson_on_trend",
    "elliptical_c13",
    "elliptical_frequency",
    "elliptical_polarisation",
    "group_to_phase",
    "group_velocity",
    "incidence_angles",
    "layer_average_vpvs",
    "layered_traveltime",
    "leaky_wavenumber",
    "linear_reflectivity",
    "ormsby",
    "phase_to_group",
    "phase_velocity",
    "plane_wave",
    "ricker",
    "ruger",
    "running_backus_average",
    "stiffness_from_speeds",
    "stoneley_sensitivities",
    "stoneley_velocity",
    "vertical_slowness",
    "vpvs_sensitivity",
    "vti_incidence",
    "vti_reflectivity",
    "zoeppritz",
]
