"""An estimator run lazily over a survey, and its planes as named volumes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError
from .._vocabulary import AVO_ATTRIBUTES, attrs
from ..inversion._avo import Estimator
from ..inversion._filters import Bank, ramps
from ..inversion._joint import PS_PLANES, JointEstimator
from ..inversion._linear import UNKNOWNS
from ..inversion._waves import corrected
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
    """Takes each wave's gathers and the inputs of its `angles`, and then any registration.

    `prepare` is what must be done to each PP trace, given its angles. So many planes are `kept`.
    """

    estimator: Callable[..., Array]
    angles: list[tuple[Callable[..., Array], int]]
    prepare: Callable[[Array, Array], Array] | None
    kept: int | None = None

    def __call__(self, *values: Array) -> Array:
        given, waves = iter(values), []
        for function, count in self.angles:
            waves += [next(given), function(*islice(given, count))]
        if self.prepare is not None:
            waves[0] = self.prepare(waves[0], waves[1])
        return self.estimator(*waves, *given)[..., : self.kept]


def _gained(gathers: Array, angles: Array, nodes: Array, gains: Array) -> Array:
    return np.asarray(gathers * ramps(angles, nodes, gains))


def _shared_out(correction: Bank | None) -> tuple[Callable[..., Array] | None, Bank | None]:
    """What of a tie's correction must be done to each trace, and what can wait for the means."""
    if correction is None or correction.nodes.size == 1:
        return None, correction
    if factors := correction.factored():
        return partial(_gained, nodes=correction.nodes, gains=factors[1]), factors[0]
    return partial(corrected, bank=correction), None


def check_attributes(names: Sequence[str], known: Sequence[str]) -> list[str]:
    names = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    if unknown := [name for name in names if name not in known]:
        listed = ", ".join(dict.fromkeys(known))
        raise InputError(f"There is no attribute {unknown[0]!r}. There are {listed}.")
    return names


def _plane(planes: Array, number: int) -> Array:
    return planes[..., number].copy()


def lazy_volumes(
    estimator: Estimator | JointEstimator,
    waves: Sequence[tuple[xr.DataArray, Angles]],
    start: xr.DataArray | None,
    found: Calibration,
    correction: Bank | None,
    calibrated: bool,
    wanted: Sequence[str] | None,
) -> xr.Dataset:
    """Every output, from a pass over `waves`: PP as it was recorded, and PS with its `start`.

    Those that are `wanted` share a pass that does no more than they need.
    """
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
    prepare, turn = _shared_out(correction)
    estimator = estimator.using(gain=1 / found.scale, turn=turn)
    inversion = _Inversion(estimator, finders, prepare)
    inputs += [] if start is None else [start]
    volumes = map_parts(inversion, inputs, functions)
    if wanted is not None:
        wanted = check_attributes(wanted, [*functions, *(() if start is None else PS_OUTPUTS)])
        if not {"misfit", "ps_misfit"} & set(wanted):
            lean = estimator.using(misfit=False)
            inversion = replace(inversion, estimator=lean)
            if set(wanted) <= {*AVO_ATTRIBUTES, *UNKNOWNS}:
                means = lean.means if isinstance(lean, Estimator) else lean
                inversion = replace(inversion, estimator=means, kept=at.count)
            names = [name if name in functions else "ps_time" for name in wanted]
            volumes |= map_parts(inversion, inputs, {name: functions[name] for name in names})
    dims = (*position_dims(inputs[0]), "time")
    variables = {name: (dims, volume, attrs(name)) for name, volume in volumes.items()}
    result = xr.Dataset(variables, stack_coords(inputs[0]))
    return with_vpvs(result) if "ps_time" in result else result
