"""An estimator run lazily over a survey, and its planes as named volumes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
import xarray as xr

from .._arrays import Array
from .._vocabulary import AVO_ATTRIBUTES, attrs
from ..inversion._avo import corrected
from ..inversion._filters import Bank
from ..inversion._joint import PS_PLANES
from ._angles import Angles
from ._calibration import Calibration
from ._gathers import position_dims, stack_coords
from ._parts import map_parts
from ._ps_times import with_vpvs

OUTPUTS = (*AVO_ATTRIBUTES, *(f"{name}_sd" for name in AVO_ATTRIBUTES), "misfit")
VTI_OUTPUTS = ("depsilon", "depsilon_sd", "ddelta", "ddelta_sd")
PS_OUTPUTS = (*PS_PLANES, "vpvs_average", "vpvs_interval")


@dataclass(frozen=True, eq=False)
class _Inversion:
    """Takes each wave's gathers and the inputs of its `angles`, and then any registration."""

    estimator: Callable[..., Array]
    angles: list[tuple[Callable[..., Array], int]]
    scale: float
    correction: Bank | None

    def __call__(self, *values: Array) -> Array:
        given, waves = iter(values), []
        for function, count in self.angles:
            waves += [next(given), function(*islice(given, count))]
        if self.correction is not None:
            waves[0] = corrected(waves[0], waves[1], self.correction)
        if self.scale != 1:
            waves[0] = waves[0] / np.float32(self.scale)
        return self.estimator(*waves, *given)


def _plane(planes: Array, number: int) -> Array:
    return planes[..., number].copy()


def lazy_volumes(
    estimator: Callable[..., Array],
    waves: Sequence[tuple[xr.DataArray, Angles]],
    start: xr.DataArray | None,
    found: Calibration,
    correction: Bank | None,
    calibrated: bool,
) -> xr.Dataset:
    """Every output, from one pass over `waves`: PP as it was recorded, and PS with its `start`."""
    inputs = [given for gathers, angles in waves for given in (gathers, *angles.inputs)]
    finders = [(angles.function, len(angles.inputs)) for _, angles in waves]
    at, others = found.estimator.planes, ("misfit", *(() if start is None else PS_PLANES))

    # Two traces of one size that correlate at c differ by 2 (1 − c) of their variance.
    mismatch = 0.0 if calibrated or np.isnan(found.match) else 2 * (1 - max(found.match, 0))
    functions: dict[str, Callable[[Array], Array]] = {}
    for name in AVO_ATTRIBUTES + at.background.unknowns[3:]:
        functions[name] = partial(at.attribute, name=name)
        functions[f"{name}_sd"] = partial(
            at.attribute_sd, name=name, prior=found.prior, mismatch=mismatch
        )
    for number, name in enumerate(others, at.misfit):
        functions[name] = partial(_plane, number=number)
    inversion = _Inversion(estimator, finders, found.scale, correction)
    volumes = map_parts(inversion, inputs if start is None else [*inputs, start], functions)
    dims = (*position_dims(inputs[0]), "time")
    variables = {name: (dims, volume, attrs(name)) for name, volume in volumes.items()}
    result = xr.Dataset(variables, stack_coords(inputs[0]))
    return with_vpvs(result) if "ps_time" in result else result
