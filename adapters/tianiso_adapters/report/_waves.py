"""Plots of waves in one VTI rock. Each takes and returns Matplotlib axes, with z downwards."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tianiso_plugin.physics._stiffness import Stiffness
from tianiso_plugin.physics._velocities import MODES, Wave, plane_wave

from ._plots import BLUE, GREY, RED

COLOURS: dict[str, str] = dict(zip(MODES, (BLUE, RED, "#2e8540"), strict=True))


def _waves(rock: Stiffness, last_deg: int) -> Iterator[tuple[Wave, dict[str, Any]]]:
    for mode in MODES:
        wave = plane_wave(rock, np.linspace(0, last_deg, 4 * last_deg + 1), mode)
        yield wave, {"color": COLOURS[mode], "label": mode}


def _surface(axes: Axes, title: str, quantity: str) -> Axes:
    axes.set(title=title, xlabel=f"Horizontal {quantity}", ylabel=f"Vertical {quantity}", aspect=1)
    axes.yaxis.set_inverted(True)
    axes.grid(alpha=0.3)
    return axes


def plot_slowness(axes: Axes, rock: Stiffness) -> Axes:
    """The slowness surfaces: one over the phase speed, in the direction of the normal."""
    for wave, style in _waves(rock, 360):
        angle, slowness = np.radians(wave.phase_angle), 1000 / wave.phase_velocity
        axes.plot(slowness * np.sin(angle), slowness * np.cos(angle), **style)
    return _surface(axes, "Slowness", "slowness (s/km)")


def plot_wavefronts(axes: Axes, rock: Stiffness) -> Axes:
    """The wavefronts from a point: the group speed, in the direction of the ray."""
    for wave, style in _waves(rock, 360):
        angle, speed = np.radians(wave.ray_angle), wave.group_velocity / 1000
        axes.plot(speed * np.sin(angle), speed * np.cos(angle), **style)
    return _surface(axes, "Wavefronts", "group speed (km/s)")


def by_angle(axes: Axes, quantity: str, angle: str = "Phase") -> Axes:
    axes.set(xlabel=f"{angle} angle from the vertical (degree)", ylabel=quantity)
    axes.grid(alpha=0.3)
    return axes


def plot_speed_difference(axes: Axes, rock: Stiffness) -> Axes:
    """The group speed less the phase speed of the same plane wave, in per cent."""
    for wave, style in _waves(rock, 90):
        axes.plot(wave.phase_angle, 100 * (wave.group_velocity / wave.phase_velocity - 1), **style)
    return by_angle(axes, "Group less phase speed (%)")


def plot_angle_difference(axes: Axes, rock: Stiffness) -> Axes:
    """The ray angle less the phase angle."""
    for wave, style in _waves(rock, 90):
        axes.plot(wave.phase_angle, wave.ray_angle - wave.phase_angle, **style)
    axes.axhline(0, color=GREY, lw=0.4)
    return by_angle(axes, "Ray less phase angle (degree)")
