"""An estimator run lazily over a survey, and its planes as named volumes."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from .._arrays import Array
from .._vocabulary import AVO_ATTRIBUTES, attrs
from ..inversion import _avo as posterior
from ..inversion._filters import Bank
from ..inversion._joint import PS_PLANES, JointEstimator
from ._calibration import Calibration
from ._gathers import map_gathers
from ._ps_times import with_vpvs

OUTPUTS = (*AVO_ATTRIBUTES, *(f"{name}_sd" for name in AVO_ATTRIBUTES), "misfit")
PS_OUTPUTS = (*PS_PLANES, "vpvs_average", "vpvs_interval")


def lazy_planes(
    estimator: Callable[..., Array],
    inputs: Sequence[xr.DataArray],
    vpvs: Array,
    scale: float,
    correction: Bank | None,
) -> xr.Variable:
    """One pass over the gathers. `inputs` are the estimator's, with PP as it was recorded."""

    def invert(gathers: Array, angles: Array, *more: Array) -> Array:
        if correction is not None:
            gathers = posterior.corrected(gathers, angles, correction)
        return estimator(gathers / np.float32(scale), angles, *more, vpvs)

    count = posterior.PLANES + len(PS_PLANES) * isinstance(estimator, JointEstimator)
    return map_gathers(invert, inputs, {"time": vpvs.size, "plane": count})


def volumes(
    planes: xr.Variable,
    coords: dict[Hashable, xr.Variable],
    vpvs: Array,
    found: Calibration,
    calibrated: bool,
) -> xr.Dataset:
    # Two traces of one size that correlate at c differ by 2 (1 − c) of their variance.
    mismatch = 0.0 if calibrated or np.isnan(found.match) else 2 * (1 - max(found.match, 0))
    functions: dict[str, Callable[[Array], Array]] = {}
    for name in AVO_ATTRIBUTES:
        functions[name] = partial(posterior.attribute, vpvs=vpvs, name=name)
    for name in AVO_ATTRIBUTES:
        functions[f"{name}_sd"] = partial(
            posterior.attribute_sd, vpvs=vpvs, name=name, prior=found.prior, mismatch=mismatch
        )
    numbers = range(posterior.MISFIT, planes.sizes["plane"])
    for name, number in zip(("misfit", *PS_PLANES), numbers, strict=False):
        functions[name] = partial(posterior.plane, number=number)
    meta = np.empty(0, np.float32)
    variables = {
        name: (planes.dims[:-1], planes.data.map_blocks(f, drop_axis=-1, meta=meta), attrs(name))
        for name, f in functions.items()
    }
    result = xr.Dataset(variables, coords)
    return with_vpvs(result) if "ps_time" in result else result
