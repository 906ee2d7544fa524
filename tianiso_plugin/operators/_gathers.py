"""The layout of gathers: checking it, chunking it, and picking gathers out of it."""

from collections.abc import Hashable, Sequence

import dask.base
import numpy as np
import xarray as xr

from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import GATHER_DIMS, POSITION_DIMS, attrs

_CHUNK_SAMPLES = 2**22
_SAMPLED_GATHERS = 24
_SAMPLING_ROUNDS = 16


def position_dims(data: xr.Dataset | xr.DataArray) -> list[str]:
    return [dim for dim in POSITION_DIMS if dim in data.dims]


def gather_dim(data: xr.Dataset | xr.DataArray) -> str:
    return next(dim for dim in GATHER_DIMS if dim in data.dims)


def time_gathers(gathers: xr.Dataset) -> xr.DataArray:
    """The amplitudes, in the order (position..., across the gather, time), once checked."""
    name = label(gathers, "The dataset")
    if "amplitude" not in gathers:
        raise InputError(f"{name} has no variable amplitude. Open it with engine='tianiso_segy'.")
    amplitude = gathers["amplitude"]
    if "time" not in amplitude.dims:
        raise InputError(f"{name} is not in two-way time. AVO inversion needs gathers in time.")
    across = [dim for dim in GATHER_DIMS if dim in amplitude.dims]
    if len(across) != 1 or amplitude.sizes[across[0]] < 2:
        raise InputError(
            f"{name} is a stack, with one trace at each position. AVO needs gathers, or several "
            "partial stacks with --stack-angles-deg (combine_stacks in Python)."
        )
    order = (*position_dims(amplitude), across[0], "time")
    if len(order) != amplitude.ndim or not {"offset", "angle"} & set(amplitude.coords):
        raise InputError(
            f"{name} has the dimensions {amplitude.dims}. Gathers have iline and xline or cdp, "
            "then offset or angle with their values, and time."
        )
    steps = np.diff(amplitude["time"].values.astype(float))
    if steps.size < 4 or not 0 < steps[0] < 0.1 or not np.allclose(steps, steps[0], rtol=1e-3):
        raise InputError(f"{name} needs five time samples or more, evenly spaced, in seconds.")
    return amplitude.transpose(*order).assign_attrs(source=gathers.attrs.get("source", ""))


def whole_gather_chunks(sizes: dict[Hashable, int]) -> dict[Hashable, int]:
    """Chunks of about 16 MB that hold whole gathers, and whole inlines where they fit."""
    chunks = {dim: size for dim, size in sizes.items() if dim not in POSITION_DIMS}
    # An inversion gives ten values or more a sample, however low the fold.
    fold = max([10, *(size for dim, size in chunks.items() if dim in GATHER_DIMS)])
    samples = int(np.prod([size for dim, size in chunks.items() if dim not in GATHER_DIMS]))
    room = _CHUNK_SAMPLES // (fold * samples)
    for dim in reversed([dim for dim in POSITION_DIMS if dim in sizes]):
        chunks[dim] = max(1, min(sizes[dim], room))
        room //= sizes[dim]
    return chunks


def in_whole_gathers(amplitude: xr.DataArray) -> xr.DataArray:
    """On Dask, in the caller's chunks if those hold whole gathers."""
    chunks = amplitude.chunks
    if chunks is not None and all(len(sizes) == 1 for sizes in chunks[-2:]):
        return amplitude
    return amplitude.chunk(whole_gather_chunks(dict(amplitude.sizes)))


def locate(data: xr.DataArray, at: Sequence[int] | None) -> dict[str, int] | None:
    """The line numbers of the well's gather: `at`, or the only gather there is, or None."""
    dims = position_dims(data)
    if at is None:
        lone = all(data.sizes[dim] == 1 for dim in dims)
        return {dim: int(data[dim].values[0]) for dim in dims} if lone else None
    name, numbers = label(data, "The seismic"), np.atleast_1d(at)
    if len(numbers) != len(dims):
        raise InputError(f"{name}: the well's position (--at) must be {','.join(dims).upper()}.")
    position = {}
    for dim, number in zip(dims, numbers, strict=True):
        lines = data[dim].values
        if not lines.min() <= number <= lines.max():
            raise InputError(
                f"{name}: the well is outside the survey, at {dim} {number}. The survey has "
                f"{lines.min()} to {lines.max()}."
            )
        position[dim] = int(lines[np.argmin(np.abs(lines.astype(float) - number))])
        if position[dim] != number:
            warn(f"{name} has no {dim} {number}. The well is put at {position[dim]}.")
    return position


def pick_gathers(data: xr.Dataset, positions: Sequence[dict[str, int]]) -> list[xr.Dataset]:
    """Load the gathers at some positions, reading each chunk once at most."""
    gathers = dask.base.compute(*(data.sel(position) for position in positions))
    return [gather.compute() for gather in gathers]


def sample_gathers(data: xr.Dataset) -> list[xr.Dataset]:
    """Up to 24 live gathers from all over the survey. They do not depend on its chunks."""
    dims = position_dims(data)
    shape = [data.sizes[dim] for dim in dims]
    total = int(np.prod(shape))
    count = min(total, _SAMPLED_GATHERS * _SAMPLING_ROUNDS)
    order = np.random.default_rng(0).choice(total, count, replace=False)
    found: list[xr.Dataset] = []
    for start in range(0, count, _SAMPLED_GATHERS):
        positions = [
            {d: data[d].values[i] for d, i in zip(dims, np.unravel_index(k, shape), strict=True)}
            for k in order[start : start + _SAMPLED_GATHERS]
        ]
        picked = pick_gathers(data, positions)
        found += [gather for gather in picked if np.nan_to_num(gather["amplitude"].values).any()]
        if len(found) >= _SAMPLED_GATHERS / 2:
            break
    if not found:
        raise InputError(
            f"{label(data, 'The seismic')}: every trace is dead or zero in the {count} gather(s) "
            "that were sampled."
        )
    return found[:_SAMPLED_GATHERS]


@operator(
    Description("Partial stacks joined into angle gathers", {"stacks": "seismic"}, ("amplitude",))
)
def combine_stacks(*stacks: xr.Dataset, angles_deg: Sequence[float]) -> xr.Dataset:
    """Join partial stacks, lazily, into gathers with one trace for each of `angles_deg`.

    The stacks must share one grid and one amplitude scale.
    """
    if len(stacks) < 2 or len(angles_deg) != len(stacks):
        raise InputError(
            f"There are {len(stacks)} stack(s) and {len(angles_deg)} angle(s). Give two stacks or "
            "more, and one angle for each (--stack-angles-deg)."
        )
    if len(set(angles_deg)) < len(angles_deg) or not all(0 <= a < 90 for a in angles_deg):
        raise InputError(f"The stacks' angles must differ, and be 0 to 90 degrees: {angles_deg}.")
    first = stacks[0]
    for stack in stacks:
        name = label(stack, "A dataset")
        if "amplitude" not in stack or set(stack.dims) & set(GATHER_DIMS):
            raise InputError(f"{name} is not a stack: it must have one trace at each position.")
        for dim in {*first.dims, *stack.dims}:
            if not np.array_equal(first.coords.get(dim, []), stack.coords.get(dim, [])):
                raise InputError(
                    f"{name} and {label(first, 'the first stack')} differ in {dim}. Partial stacks "
                    "must be on one grid."
                )
    chunks = whole_gather_chunks(dict(first.sizes))
    parts = [stacks[k]["amplitude"].chunk(chunks) for k in np.argsort(angles_deg)]
    angle = xr.DataArray(np.sort(angles_deg).astype(float), dims="angle", attrs=attrs("angle"))
    joined = xr.concat(parts, angle, coords="minimal", compat="override", join="exact")
    joined = joined.transpose(..., "angle", first["amplitude"].dims[-1]).chunk(angle=-1)
    return xr.Dataset({"amplitude": joined}, attrs=first.attrs)
