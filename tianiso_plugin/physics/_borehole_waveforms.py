"""The pressure that a monopole source makes along a borehole, by discrete wavenumbers."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ._borehole import Borehole, Medium, fluid_wavenumber, scaled_bessel, wall_stiffness
from ._stiffness import Stiffness

#: What is left of a wave that outlasts the record, and so wraps round to its start.
_WRAPPED = 0.003
#: The Ricker wavelet is below 1e-4 of its peak above this multiple of its peak frequency.
_BANDWIDTH = 3.6


def borehole_waveforms(
    rock: Stiffness,
    borehole: Borehole,
    offset: ArrayLike,
    time: ArrayLike,
    *,
    frequency: float,
    fluid_quality: float = np.inf,
    rock_quality: float = np.inf,
) -> Array:
    """Model array-sonic records: head waves, guided and leaky modes, and the tube wave.

    Each rock and hole is uniform, and gives one record, so that the result has their shape and
    then (offset, time). `offset` is in m from the source, and `time` in s, evenly spaced from 0.
    Source and receivers are rings on the tool, or points on the axis if there is none. The source
    is a Ricker wavelet of peak `frequency` in Hz, centred at 1.5/`frequency`. Alone in the fluid,
    it would give a peak of 1 at 1 m.

    The quality factors are constant and causal, with the moduli as given at `frequency`. The work
    grows as the square of `frequency` times the record's length. Equal rocks are modelled once.
    """
    offset, time = np.atleast_1d(np.asarray(offset, float)), np.asarray(time, float)
    steps = np.diff(time) if time.ndim == 1 else np.empty(0)
    if not steps.size or time[0] != 0 or steps[0] <= 0 or np.ptp(steps) > 1e-3 * steps[0]:
        raise InputError("The times of a modelled record must rise evenly from 0.")
    if not 0 < frequency * _BANDWIDTH <= 0.5 / steps[0]:
        raise InputError(
            f"At this sampling the source's frequency must be above 0 and at most "
            f"{0.5 / steps[0] / _BANDWIDTH:.0f} Hz, not {frequency:g}."
        )
    if not (fluid_quality > 1 and rock_quality > 1):
        raise InputError("A quality factor must be above 1.")
    table = np.stack(Medium.of(rock, borehole), axis=-1)
    distinct, which = np.unique(table.reshape(-1, table.shape[-1]), axis=0, return_inverse=True)
    records = np.full((len(distinct), offset.size, time.size), np.nan)
    for record, row in zip(records, distinct, strict=True):
        if np.isfinite(row).all():
            record[:] = _record(Medium(*row), offset, time, frequency, fluid_quality, rock_quality)
    return np.asarray(records[which.reshape(table.shape[:-1])])


def _record(
    medium: Medium,
    offset: Array,
    time: Array,
    frequency: float,
    fluid_quality: float,
    rock_quality: float,
) -> Array:
    step = time[-1] / (time.size - 1)
    duration, peak = time.size * step, 2 * np.pi * frequency
    # A complex frequency moves the modes off the real k axis, and damps what wraps round in time.
    damping = -np.log(_WRAPPED) / duration
    omega = 2 * np.pi * np.fft.rfftfreq(time.size, step)
    omega = omega[omega <= _BANDWIDTH * peak] + 1j * damping

    # A sum over k is a row of sources, here too far apart for the next one to be heard.
    fastest = max(np.sqrt(max(medium.c11, medium.c33) / medium.rho), medium.fluid_velocity)
    spacing = 2 * np.pi / (1.1 * fastest * duration + np.abs(offset).max())
    slowest = 0.6 * min(np.sqrt(min(medium.c44, medium.c66) / medium.rho), medium.fluid_velocity)
    # Beyond the slowest mode the sum is tapered, which changes the field only near the source.
    width = 8 / np.abs(offset).min().clip(0.5)
    middle = omega.real / slowest + 3 * width
    k = np.arange(0, middle[-1] + 3.5 * width, spacing)
    taper = scipy.special.erfc((k - middle[:, None]) / width) / 2
    row, column = np.nonzero(taper > 1e-6)

    def dispersed(names: tuple[str, ...], quality: float) -> dict[str, Array]:
        factor = (-1j * omega[row] / peak) ** (2 / np.pi * np.arctan(1 / quality))
        return {name: getattr(medium, name) * factor for name in names}

    lossy = medium._replace(
        **dispersed(("c11", "c13", "c33", "c44", "c66"), rock_quality),
        **dispersed(("fluid_modulus",), fluid_quality),
    )
    field = np.zeros(taper.shape, complex)
    field[row, column] = _pressure(lossy, omega[row], k[column])
    field *= taper * np.where(k == 0, 1, 2) * spacing / np.pi
    source = 4 * np.sqrt(np.pi) * omega**2 / peak**3 * np.exp(-((omega / peak) ** 2))
    spectra = np.cos(np.outer(offset, k)) @ field.T * source * np.exp(1.5j * omega / frequency)
    return np.asarray(np.fft.irfft(spectra.conj(), time.size) / step * np.exp(damping * time))


def _pressure(medium: Medium, omega: Array, k: Array) -> Array:
    """The field K0(fr) + A I0(fr) that suits the wall, on the tool, for a unit flux out of it."""
    f = fluid_wavenumber(medium, omega, k)
    # A rod this thin changes the hole's area by a millionth, and keeps the source's field finite.
    tool = np.maximum(medium.tool_radius, 1e-3 * medium.radius)
    wall = medium.fluid_density * omega**2 / wall_stiffness(medium, omega, k)
    i0, i1, k0, k1 = scaled_bessel(f * medium.radius)
    annulus = f * (medium.radius - tool)
    echo = (f * k1 + wall * k0) / (f * i1 - wall * i0) * np.exp(-annulus - annulus.real)
    i0, i1, k0, k1 = scaled_bessel(f * tool)
    return np.asarray((k0 + echo * i0) / (tool * f * (k1 - echo * i1)))
