"""`tianiso_plugin.plot`: each plot takes Matplotlib axes and a result, and returns the axes."""

from .report._crosswell import plot_ray_speeds as ray_speeds
from .report._plots import plot_logs as logs
from .report._plots import plot_section as section
from .report._stoneley_plots import plot_cost as stoneley_cost
from .report._stoneley_plots import plot_dispersion as stoneley_dispersion
from .report._stoneley_plots import plot_sensitivities as stoneley_sensitivities
from .report._stress import plot_against_stress as against_stress
from .report._tie import plot_tie as tie
from .report._tie import plot_tie_chance as tie_chance
from .report._tie import plot_wavelet as wavelet
from .report._tie import plot_wavelet_spectrum as wavelet_spectrum
from .report._waves import plot_angle_difference as angle_difference
from .report._waves import plot_slowness as slowness
from .report._waves import plot_speed_difference as speed_difference
from .report._waves import plot_wavefronts as wavefronts

__all__ = [
    "against_stress",
    "angle_difference",
    "logs",
    "ray_speeds",
    "section",
    "slowness",
    "speed_difference",
    "stoneley_cost",
    "stoneley_dispersion",
    "stoneley_sensitivities",
    "tie",
    "tie_chance",
    "wavefronts",
    "wavelet",
    "wavelet_spectrum",
]
