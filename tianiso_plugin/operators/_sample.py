"""A few gathers, read at once, on which everything about a survey is measured."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from .._arrays import Array, divide
from .._errors import InputError, label, warn
from ..inversion._filters import Bank
from ..inversion._linear import Background
from ..inversion._waves import corrected, usable_sines
from ..inversion._well import TimeLogs
from ..physics._contrasts import LEAST_VPVS_FOR_POISSON
from ._angles import angle_function, gather_angles
from ._background import background_vpvs
from ._gathers import position_dims, sample_gathers
from ._sites import Route, bins_along, spliced

_LEAST_APERTURE_DEG = 5.0


@dataclass(frozen=True, eq=False)
class Sample:
    """Gathers as arrays (gather, trace, time). `sines` is NaN for dropped samples.

    If `at_well`, the first gather is the one along the well. The others are at `positions`. `vp`
    is the P speed that is typical of them, and `name` is for messages.
    """

    name: str
    time: Array
    amplitudes: Array
    angles: Array
    sines: Array
    vp: Array | None
    background: Background
    at_well: bool
    positions: list[dict[str, int]]

    @property
    def interval(self) -> float:
        return float(self.time[1] - self.time[0])

    def stack(self, values: Array) -> Array:
        """The mean across each gather of the samples that are kept."""
        live = np.isfinite(self.sines)
        return divide(np.where(live, values, 0.0).sum(axis=1), live.sum(axis=1))

    def stacked_rows(self) -> Array:
        """The same of the linear form's PP rows, which gathers of one geometry share."""
        keys, found = [sines.tobytes() for sines in self.sines], {}
        for key, sines in dict(zip(keys, self.sines, strict=True)).items():
            count = np.isfinite(sines).sum(axis=0)[:, None]
            found[key] = divide(np.nansum(self.background.rows("pp", sines), axis=0), count)
        return np.array([found[key] for key in keys])


def with_background(amplitude: xr.DataArray, vp: xr.DataArray | None) -> xr.Dataset:
    data = amplitude.to_dataset().assign_attrs(amplitude.attrs)
    return data if vp is None else data.assign(vp=vp)


def with_angles(gather: xr.Dataset) -> Array:
    """The amplitudes and the angles of one gather from `with_background`."""
    return np.array([gather["amplitude"], gather_angles(gather["amplitude"], gather.get("vp"))])


def read_sample(
    amplitude: xr.DataArray,
    vp: xr.DataArray | None,
    angle_range: tuple[float, float],
    *,
    route: Route | None = None,
    correction: Bank | None = None,
    logs: TimeLogs | None = None,
    stated_vpvs: float | None = None,
) -> Sample:
    name, time = label(amplitude, "The seismic"), amplitude["time"].values.astype(float)
    data = with_background(amplitude, vp)
    picked = sample_gathers(data)
    typical = None if vp is None else _typical([g["vp"].values[-time.size :] for g in picked])
    vpvs = background_vpvs(time, typical, logs, stated_vpvs)
    if np.any(low := vpvs < LEAST_VPVS_FOR_POISSON):
        warn(
            f"The background Vp/Vs is below {LEAST_VPVS_FOR_POISSON} at {low.sum()} sample(s), "
            "where Poisson's ratio and lambda are near zero. dpoisson and dlambda are masked there."
        )

    # If no gather has angles of its own, rays are traced once.
    is_shared = not any(map(position_dims, angle_function(amplitude, vp).inputs))
    shared = with_angles(picked[0])[1] if is_shared else None
    found = [
        with_angles(gather) if shared is None else np.array([gather["amplitude"].values, shared])
        for gather in picked
    ]
    if route is not None:
        bins, which = bins_along(data, route)
        found.insert(0, spliced(list(map(with_angles, bins)), which))
    amplitudes, angles = np.array(found, float).swapaxes(0, 1)
    if correction is not None:
        amplitudes = corrected(amplitudes, angles, correction)
    sines = np.array(
        [usable_sines(*pair, angle_range) for pair in zip(amplitudes, angles, strict=True)]
    )
    used = np.where(np.isfinite(sines), angles, np.nan)
    aperture = np.nan_to_num(np.fmax.reduce(used, axis=1) - np.fmin.reduce(used, axis=1))
    if aperture.max() < _LEAST_APERTURE_DEG:
        raise InputError(
            f"{name} has less than {_LEAST_APERTURE_DEG:g} degrees of live angles between "
            f"{angle_range[0]:g} and {angle_range[1]:g}. Check --angles-deg and --offset-byte."
        )
    positions = [{dim: int(gather[dim]) for dim in position_dims(data)} for gather in picked]
    background = Background(vpvs, logs.smooth_thomsen(time) if logs else None)
    return Sample(
        name, time, amplitudes, angles, sines, typical, background, route is not None, positions
    )


def _typical(speeds: list[Array]) -> Array:
    usable = np.isfinite(speeds).all(axis=1)
    if not usable.all():
        message = (
            "dead, or are RMS velocities that fall too fast for any interval velocity "
            "(see --velocity-kind)."
        )
        if not usable.any():
            raise InputError(f"The velocities are {message}")
        warn(f"Offset gathers give no result where the velocities are {message}")
    return np.asarray(np.median(np.array(speeds)[usable], axis=0))
