"""Estimators on NumPy arrays. Those not named here are private, behind the operators."""

from ._karrenbach import paraxial_stiffness, polarisation_stiffness
from ._spectral_ratio import Records, SpectralRatio, spectral_ratio
from ._traveltimes import Picks, StiffnessFit, fit_traveltimes

__all__ = [
    "Picks",
    "Records",
    "SpectralRatio",
    "StiffnessFit",
    "fit_traveltimes",
    "paraxial_stiffness",
    "polarisation_stiffness",
    "spectral_ratio",
]
