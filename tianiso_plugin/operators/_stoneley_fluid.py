"""The fluid's speed and the tool's effect, on which a tube-wave log depends most."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._borehole_fluid import (
    Calibration,
    FluidSpeed,
    calibrate_isotropic,
    fluid_from_leaky_p,
    leaky_picks,
)
from ..physics._borehole import Medium
from ..physics._stiffness import Stiffness
from ._logs import measured_depth
from ._stoneley_well import Picks, isotropic_medium, washouts, within
from ._waveforms import BAND_HZ, Records

WASHOUT_RATIO = 1.2
#: In rock with a faster S wave than this, in m/s, the leaky P modes die within the array.
_SLOW_ROCK = 1100.0
_MOST_LEAKY_DEPTHS = 40
#: The sample interval that reaches 12.5 kHz.
_COARSEST_S = 40.01e-6
_MOST_ISOTROPIC_DEPTHS = 2000
#: A light water-based mud, and an SD that takes in water and most others, in kg/m³.
_USUAL_DENSITY, _USUAL_DENSITY_SD = 1100.0, 100.0


def fluid_density(given: float | None) -> tuple[float, float]:
    """The density, and its SD as a share of it."""
    within("fluid_density_kg_m3", given, 600, 2800)
    if given is not None:
        return given, 0.01
    warn(
        f"The fluid's density is not given, and is taken as {_USUAL_DENSITY:g} ± "
        f"{_USUAL_DENSITY_SD:g} kg/m3. Unless an isotropic interval calibrates it, c66 is in "
        "proportion to this. Give --fluid-density-kg-m3."
    )
    return _USUAL_DENSITY, _USUAL_DENSITY_SD / _USUAL_DENSITY


def from_leaky_p(
    well: xr.Dataset, sources: Sequence[Records], medium: Medium, usable: Array, reference: float
) -> FluidSpeed:
    """The fluid's speed from the slowest rock that has records. `medium` is isotropic."""
    vp, vs = np.sqrt(medium.c33 / medium.rho), np.sqrt(medium.c44 / medium.rho)
    found = []
    for records in sources:
        if records.step > _COARSEST_S:
            continue
        nearest = records.nearest(measured_depth(well))
        slow = np.flatnonzero(usable & (nearest >= 0) & (vs < _SLOW_ROCK) & (vp > 1.5 * vs))
        slow = slow[np.unique(nearest[slow], return_index=True)[1]]
        if (rows := np.sort(slow[np.argsort(vs[slow])[:_MOST_LEAKY_DEPTHS]])).size:
            # The default trends are for stiffer rock: these are middling for a soft shale.
            rock = Stiffness.from_thomsen(
                vp[rows], vs[rows], medium.rho[rows], epsilon=0.1, delta=0.05, gamma=0.15
            )
            soft = medium.at(rows)._replace(c11=rock.c11, c13=rock.c13, c66=rock.c66)
            traces = records.read(nearest[rows])
            found.append(leaky_picks(soft, traces, records.offset, records.step))
    if found and (speed := fluid_from_leaky_p(found, reference)):
        if speed.sd > 0.005 * speed.velocity:
            warn(
                f"Leaky P gives the fluid's speed only as {speed.velocity:.0f} ± {speed.sd:.0f} "
                "m/s. An isotropic interval (--isotropic-m) may do better."
            )
        return speed
    if not sources:
        cause = "a slowness curve has no leaky P wave to give it"
    elif all(records.step > _COARSEST_S for records in sources):
        cause = "the records are sampled too coarsely for leaky P"
    elif not found:
        cause = f"no record is in rock slow enough for leaky P (Vs below {_SLOW_ROCK:g} m/s)"
    else:
        cause = "the records in slow rock show no clear leaky P modes between 8 and 25 kHz"
    raise InputError(
        f"{label(well, 'The well')}: the fluid's speed is not known, and {cause}. An error of 1 % "
        "in it is about 9 % in c66. Give --fluid-velocity-m-s, or an interval of isotropic, "
        "impermeable rock with --isotropic-m TOP:BASE."
    )


def from_isotropic(
    well: xr.Dataset,
    picks: Picks,
    medium: Medium,
    usable: Array,
    unknown: Literal["fluid_velocity", "tool_scale"],
) -> tuple[Calibration, float]:
    """The calibration on the `usable` depths, and the standard error of its mean ln k."""
    rows = np.flatnonzero(usable & (np.isfinite(picks.wavenumber).sum(-1) >= picks.least))
    rows = rows[:: rows.size // _MOST_ISOTROPIC_DEPTHS + 1]
    omega, name = 2 * np.pi * picks.frequency, label(well, "The well")
    found = calibrate_isotropic(
        medium.at((rows, None)), omega, picks.wavenumber[rows], picks.sd[rows], unknown
    )
    if found is None:
        raise InputError(
            f"{name}: no depth of the isotropic interval has all its logs, a hole in gauge and a "
            "trapped tube wave. Choose another, in fast rock."
        )
    if found.scatter > 0.01 or found.agreeing.mean() < 0.7:
        warn(
            f"{name}: in the isotropic interval {found.agreeing.sum()} of {rows.size} depths "
            f"agree, to {100 * found.scatter:.1f} % in slowness. Choose a cleaner one if you can."
        )
    # Records share their rock over the length of an array, about a metre.
    independent = np.unique(np.floor(measured_depth(well)[rows][found.agreeing])).size
    return found, found.scatter / np.sqrt(independent)


def leaky_dataset(speed: FluidSpeed) -> xr.Dataset:
    return xr.Dataset(
        {"leaky_fluid_velocity": ("leaky_pick", speed.picks, attrs("leaky_fluid_velocity"))},
        {"leaky_frequency": ("leaky_pick", speed.frequency, attrs("frequency"))},
        {
            "fluid_velocity_m_s": speed.velocity,
            "fluid_velocity_sd_m_s": speed.sd,
            "fluid_inverse_q": speed.loss,
        },
    )


@operator(
    Description(
        "Speed of the borehole fluid, from leaky P modes in very slow rock",
        {"well": "logs", "waveforms": "waveforms"},
        ("leaky_fluid_velocity",),
    )
)
def leaky_p_fluid_velocity(
    well: xr.Dataset,
    *waveforms: xr.Dataset,
    fluid_density_kg_m3: float | None = None,
    tool_radius_m: float = 0.0,
    bit_size_m: float | None = None,
    frequency_hz: float = sum(BAND_HZ) / 2,
) -> xr.Dataset:
    """Find the fluid's speed at `frequency_hz`, from records between 8 and 25 kHz.

    It uses the 40 slowest depths with Vs below 1100 m/s. The result has the speed that each pick
    gives at its own frequency, and the attributes `fluid_velocity_m_s`, `fluid_velocity_sd_m_s`
    and `fluid_inverse_q`. Picks that do not agree on one speed are an error.
    """
    within("tool_radius_m", tool_radius_m, 0, 0.2)
    within("bit_size_m", bit_size_m, 0.04, 1)
    within("frequency_hz", frequency_hz, 10, 1e5)
    density = fluid_density(fluid_density_kg_m3)[0]
    medium = isotropic_medium(well, density, tool_radius_m, bit_size_m)
    sources = [Records.of(records) for records in waveforms]
    usable = ~washouts(well, bit_size_m, WASHOUT_RATIO)
    return leaky_dataset(from_leaky_p(well, sources, medium, usable, frequency_hz))
