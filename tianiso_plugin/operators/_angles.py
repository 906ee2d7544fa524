"""The angle of incidence at each sample of gathers, in a background from `background_vp`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label
from ..inversion._rays import AngleTable, Rays
from ._gathers import gather_dim, position_dims


def _at_all_times(angles: Array, samples: int) -> Array:
    return np.repeat(angles[..., None].astype(np.float32), samples, axis=-1)


@dataclass(frozen=True, eq=False)
class _Fixed:
    angles: Array

    def __call__(self) -> Array:
        self.angles.flags.writeable = False
        return self.angles


@dataclass(frozen=True, eq=False)
class Angles:
    """Angles (..., trace, time) as a `function` of the values of `inputs`, which are smaller."""

    function: Callable[..., Array]
    inputs: list[xr.DataArray]

    def settled(self) -> "Angles":
        """Worked out now, as far as they are the same for every gather."""
        values, *speeds = self.inputs
        if any(map(position_dims, speeds)):
            return self
        if position_dims(values):
            if not isinstance(self.function, Rays):
                return self
            table = AngleTable.of(self.function, speeds[0].values, float(values.max()))
            return Angles(table, [values])
        return Angles(_Fixed(self.function(*(given.values for given in self.inputs))), [])


def angle_function(
    amplitude: xr.DataArray, vp: xr.DataArray | None, samples: int | None = None
) -> Angles:
    """The P wave's phase angle, in degrees, at the last `samples` times of the background.

    By default those are the times of `amplitude`.
    """
    samples = samples or amplitude.sizes["time"]
    given = amplitude["angle" if "angle" in amplitude.coords else "offset"]
    values = abs(given.reset_coords(drop=True).astype(float)).transpose(..., gather_dim(amplitude))
    if given.name == "angle":
        return Angles(partial(_at_all_times, samples=samples), [values])
    if vp is None:
        raise InputError(
            f"{label(amplitude, 'The seismic')} has offsets, and angles need velocities. Give "
            "--well, --velocity or --vp-m-s; or --gather-axis angle if the offsets are angles."
        )
    vpvs, thomsen = vp["ray_vpvs"].values if "ray_vpvs" in vp.coords else None, None
    if "ray_epsilon" in vp.coords:
        thomsen = np.array([vp["ray_epsilon"].values, vp["ray_delta"].values])
    rays = Rays(vp["ray_time"].values, samples, vp.attrs.get("mode", "pp"), vpvs, thomsen)
    # A volume of speeds has been smoothed, and needs new rays for every gather.
    rays = replace(rays, is_smooth=bool(position_dims(vp)))
    return Angles(rays, [values, vp.transpose(..., "ray_time")])


def gather_angles(amplitude: xr.DataArray, vp: xr.DataArray | None) -> xr.DataArray:
    """Those angles, which broadcast against `amplitude`, and are lazy if it is on Dask."""
    angles = angle_function(amplitude, vp)
    values, *speeds = angles.inputs
    if amplitude.chunks and position_dims(values):
        values = values.chunk({dim: amplitude.chunksizes[dim] for dim in values.dims})
    found: xr.DataArray = xr.apply_ufunc(
        angles.function,
        values,
        *speeds,
        input_core_dims=[given.dims[-1:] for given in angles.inputs],
        output_core_dims=[[values.dims[-1], "time"]],
        dask="parallelized",
        output_dtypes=[np.float32],
        dask_gufunc_kwargs={"output_sizes": {"time": amplitude.sizes["time"]}},
    )
    return found
