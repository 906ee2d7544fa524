"""Calibrating a tube-wave log: the fluid's speed from leaky P, or from rock that is isotropic."""

from typing import Literal, NamedTuple

import numpy as np

from .._arrays import Array, divide
from ..physics._borehole import Medium, fluid_stiffness, wall_stiffness
from ..physics._borehole_modes import complex_root, free_wall_wavenumber, tube_wavenumber
from ._array_waves import band_spectra, in_band, sounding, strongest_waves
from ._robust import densest, weighted_median
from ._tube_wave import wavenumber_responses

#: The speeds, in m/s, of drilling fluids from heavy oil-based mud to brine.
FLUID_SPEEDS = (1100.0, 1900.0)
_LEAKY_BAND = (8e3, 25e3)
_MODES = (1, 2, 3)
#: Picks within this share of one another agree.
_AGREEMENT = 0.01
#: A record's picks must agree over this many Hz. Fewer come of modes too damped to tell apart.
_LEAST_BANDWIDTH = 4e3


class LeakyPicks(NamedTuple):
    """Each alias of each of the `waves` that could be leaky P, and the Hz that it stands for."""

    medium: Medium
    omega: Array
    wavenumber: Array
    sd: Array
    record: Array
    bandwidth: Array
    waves: int


class FluidSpeed(NamedTuple):
    """The speed and its SD in m/s, 1/Q, and the speed that each pick gave at its frequency."""

    velocity: float
    sd: float
    loss: float
    frequency: Array
    picks: Array


def leaky_picks(medium: Medium, records: Array, offset: Array, step: float) -> LeakyPicks:
    """The waves in the leaky P band that are slower than the rock's P wave. A rock a record."""
    index, frequency = in_band(records.shape[-1], step, _LEAKY_BAND)
    spectra, omega = band_spectra(records, step, index), 2 * np.pi * frequency
    live = sounding(spectra)
    # A guided wave is bridged badly across a dead receiver, so keep to the longest run without one.
    run = np.where(live, np.cumsum(~live, -1), -1)
    length = np.sum(run[..., None] == run[:, None], -1) * live
    live &= run == np.take_along_axis(run, length.argmax(-1)[:, None], -1)
    middle = np.tile(omega / np.mean(FLUID_SPEEDS), (len(records), 1))
    waves = strongest_waves(spectra, offset, live, middle, 0.1)
    clear = (waves.sd * np.ptp(offset) < 0.4) & (waves.amplitude > 0.02 * waves.amplitude.max())

    period = 2 * np.pi / np.median(np.diff(offset))
    most = int(omega[-1] / FLUID_SPEEDS[0] / period / 2) + 1
    k = waves.wavenumber[..., None] + period * np.arange(-most, most + 1)
    speed = divide(omega[:, None, None], k.real)
    # Near the rock's P speed a mode is set by the rock, and is hard to tell from the head wave.
    fastest = 0.96 * np.sqrt(medium.c33 / medium.rho)[:, None, None, None]
    where = np.nonzero(clear[..., None] & (speed > FLUID_SPEEDS[0]) & (speed < fastest))
    record, count = where[0], np.unique(np.ravel_multi_index(where[:3], clear.shape)).size
    picks = (omega[where[1]], k[where], waves.sd[where[:3]], record)
    bandwidth = np.full(record.size, 1 / (step * records.shape[-1]))
    return LeakyPicks(medium.at(record), *picks, bandwidth, count)


def _fluid_speed(medium: Medium, omega: Array, k: Array, start: Array) -> tuple[Array, Array]:
    """The complex fluid speed for which k is a mode, and the mode's radial wavenumber.

    Given k, the wall's stiffness does not depend on the fluid, and fixes the radial wavenumber.
    """
    wall = wall_stiffness(medium, omega, k, leaky=True)
    radial = complex_root(
        lambda x: fluid_stiffness(medium, omega, 1j * x) - wall, start + 0j, 0.3 / medium.radius
    )
    with np.errstate(invalid="ignore"):
        return omega / np.sqrt(k**2 + radial**2), radial


def fluid_from_leaky_p(found: list[LeakyPicks], reference: float) -> FluidSpeed | None:
    """The fluid's speed at the frequency `reference`; None if the picks do not agree on one.

    Each pick gives a speed for each mode and alias that it might be. The true one is the same at
    every frequency, so no mode need be identified. Its imaginary part is the fluid's loss, which
    with a constant Q makes the fluid slower in the tube wave's band by ln(f/f₀)/πQ.
    """
    medium = Medium(*map(np.concatenate, zip(*(p.medium for p in found), strict=True)))
    omega, k, sd, record, bandwidth = map(
        np.concatenate, zip(*(p[1:6] for p in found), strict=True)
    )
    record = record * len(found) + np.repeat(np.arange(len(found)), [p.record.size for p in found])
    if not (waves := sum(picks.waves for picks in found)):
        return None
    starts = np.stack([free_wall_wavenumber(medium, mode) for mode in _MODES])
    speed, radial = _fluid_speed(medium, omega, k, starts)
    possible = (speed.real > FLUID_SPEEDS[0]) & (speed.real < FLUID_SPEEDS[1])
    # Two starts that end on one root are one pick, and no mud has a Q below 10.
    possible[1:] &= ~(np.abs(np.diff(radial, axis=0)) < 1e-3)
    possible &= np.abs(speed.imag) < 0.05 * speed.real
    ordered = np.sort(speed.real[possible])
    if not ordered.size:
        return None
    near = np.searchsorted(ordered, ordered * (1 + _AGREEMENT)) - np.arange(ordered.size)
    centre = ordered[near.argmax()] * (1 + _AGREEMENT / 2)
    mode, pick = np.nonzero(possible & (np.abs(speed.real / centre - 1) < _AGREEMENT))
    # A wrong mode gives a speed that drifts with frequency, and so agrees only in a narrow band.
    broad = np.bincount(record[pick], bandwidth[pick])[record[pick]] >= _LEAST_BANDWIDTH
    if pick.size < 0.4 * waves or not broad.any():
        return None
    mode, pick = mode[broad], pick[broad]
    medium, omega, k, sd = medium.at(pick), omega[pick], k[pick], sd[pick]
    speed, radial = speed[mode, pick], radial[mode, pick]

    # What is not known of a soft rock and its hole, at one SD.
    doubts = (
        {"c11": medium.c11 + 0.2 * medium.c33, "c13": medium.c13 + 0.05 * medium.c33},
        {"c13": medium.c13 + 0.05 * medium.c33},
        {"c66": 1.3 * medium.c66},
        {"c33": 1.02 * medium.c33},
        {"radius": 1.01 * medium.radius},
        {"fluid_density": 1.05 * medium.fluid_density},
    )
    shifts = np.stack(
        [_fluid_speed(medium._replace(**d), omega, k, radial)[0] - speed for d in doubts]
    )
    shifts = np.nan_to_num(shifts / centre, nan=_AGREEMENT)
    weight = 1 / (np.sum(np.abs(shifts) ** 2, 0) + (sd / k.real) ** 2 + 1e-3**2)
    loss = max(weighted_median(-2 * speed.imag / speed.real, weight), 0.0)
    span = np.log(omega / (2 * np.pi * reference)) / np.pi
    speeds = speed.real * np.exp(-loss * span)
    velocity = weighted_median(speeds, weight)
    errors = (
        *np.average(shifts.real + 2 * shifts.imag * span, axis=1, weights=weight),
        # Q need not be constant.
        loss * np.average(span, weights=weight) / 2,
        # The picks' scatter is mostly interference between modes, which does not average out.
        weighted_median(np.abs(speeds / velocity - 1), weight),
    )
    spread = velocity * float(np.linalg.norm(errors))
    return FluidSpeed(velocity, spread, loss, omega / (2 * np.pi), speed.real)


class Calibration(NamedTuple):
    """The value found, the scatter of ln k among the depths that agree on it, and those depths.

    `responses` are the means there of `wavenumber_responses`, and of that to γ.
    """

    value: float
    scatter: float
    agreeing: Array
    responses: dict[str, float]


def calibrate_isotropic(
    medium: Medium,
    omega: Array,
    observed: Array,
    sd: Array,
    unknown: Literal["fluid_velocity", "tool_scale"],
) -> Calibration | None:
    """The fluid's speed, or the factor on the observed k, with which isotropic rock fits.

    Each depth gives its own value, and those of the densest half are averaged, so that up to half
    may be mispicked or permeable. None if no depth has a trapped tube wave.
    """
    omega = np.where(np.isfinite(observed), omega, np.nan)
    weight = np.nan_to_num((observed / sd) ** 2)

    def mean(values: Array) -> Array:
        known = weight * np.isfinite(values)
        return divide(np.nansum(values * known, -1), known.sum(-1))

    if unknown == "tool_scale":
        each = np.exp(mean(np.log(tube_wavenumber(medium, omega) / observed)))
    else:
        # The tube wave is a little slower than the fluid, and nearly in proportion to it.
        each = mean(omega / observed)
        for _ in range(30):
            k = tube_wavenumber(medium.with_fluid_velocity(each[:, None]), omega)
            step = mean(np.log(k / observed))
            each = each * np.exp(step)
            if not np.any(np.abs(step) > 1e-6):
                break
        each = np.where((each > FLUID_SPEEDS[0]) & (each < FLUID_SPEEDS[1]), each, np.nan)
    agreeing = np.isfinite(each)
    if not agreeing.any():
        return None
    agreeing[agreeing] = densest(each[agreeing])
    value = float(each[agreeing].mean())
    if unknown == "fluid_velocity":
        medium = medium.with_fluid_velocity(value)
    k = tube_wavenumber(medium, omega)
    responses = wavenumber_responses(medium, omega, k)
    responses["gamma"] = np.log(tube_wavenumber(medium._replace(c66=1.02 * medium.c66), omega) / k)
    responses["gamma"] *= 100
    means = {name: float(np.nanmean(mean(v)[agreeing])) for name, v in responses.items()}
    scatter = float(each[agreeing].std() / value * abs(means[unknown]))
    return Calibration(value, scatter, agreeing, means)
