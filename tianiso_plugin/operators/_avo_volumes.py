"""An estimator run lazily over a survey, and its planes as named volumes."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from .._arrays import Array
from .._vocabulary import AVO_ATTRIBUTES, attrs
from ..inversion._avo import corrected
from ..inversion._filters import Bank
from ..inversion._joint import PS_PLANES, JointEstimator
from ._calibration import Calibration
from ._gathers import map_gathers, stack_coords
from ._ps_times import with_vpvs

OUTPUTS = (*AVO_ATTRIBUTES, *(f"{name}_sd" for name in AVO_ATTRIBUTES), "misfit")
VTI_OUTPUTS = ("depsilon", "depsilon_sd", "ddelta", "ddelta_sd")
PS_OUTPUTS = (*PS_PLANES, "vpvs_average", "vpvs_interval")


def lazy_volumes(
    estimator: Callable[..., Array],
    inputs: Sequence[xr.DataArray],
    found: Calibration,
    correction: Bank | None,
    calibrated: bool,
) -> xr.Dataset:
    """Every output, from one pass. `inputs` are the estimator's, with PP as it was recorded."""

    def invert(gathers: Array, angles: Array, *more: Array) -> Array:
        if correction is not None:
            gathers = corrected(gathers, angles, correction)
        return estimator(gathers / np.float32(found.scale), angles, *more)

    at, others = (
        found.estimator.planes,
        ("misfit", *PS_PLANES * isinstance(estimator, JointEstimator)),
    )
    sizes = {"time": inputs[0].sizes["time"], "plane": at.misfit + len(others)}
    planes = map_gathers(invert, inputs, sizes)

    # Two traces of one size that correlate at c differ by 2 (1 − c) of their variance.
    mismatch = 0.0 if calibrated or np.isnan(found.match) else 2 * (1 - max(found.match, 0))
    functions: dict[str, Callable[[Array], Array]] = {}
    for name in AVO_ATTRIBUTES + at.background.unknowns[3:]:
        functions[name] = partial(at.attribute, name=name)
        functions[f"{name}_sd"] = partial(
            at.attribute_sd, name=name, prior=found.prior, mismatch=mismatch
        )
    for number, name in enumerate(others, at.misfit):
        functions[name] = partial(np.take, indices=number, axis=-1)
    meta = np.empty(0, np.float32)
    variables = {
        name: (planes.dims[:-1], planes.data.map_blocks(f, drop_axis=-1, meta=meta), attrs(name))
        for name, f in functions.items()
    }
    result = xr.Dataset(variables, stack_coords(inputs[0]))
    return with_vpvs(result) if "ps_time" in result else result
