"""The layout of gathers: checking it, chunking it, and picking gathers out of it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import dask.base
import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import GATHER_DIMS, POSITION_DIMS, attrs

DEFAULT_ANGLES_DEG = (0.0, 40.0)

_XY = ("cdp_x", "cdp_y")
_CHUNK_SAMPLES = 2**22
_SAMPLED_GATHERS = 24
_SAMPLING_ROUNDS = 16


def position_dims(data: xr.Dataset | xr.DataArray) -> list[str]:
    return [dim for dim in POSITION_DIMS if dim in data.dims]


def gather_dim(data: xr.Dataset | xr.DataArray) -> str:
    return next(dim for dim in GATHER_DIMS if dim in data.dims)


def is_stack(data: xr.Dataset | xr.DataArray) -> bool:
    return all(data.sizes.get(dim, 1) == 1 for dim in GATHER_DIMS)


def time_traces(seismic: xr.Dataset) -> xr.DataArray:
    """The amplitudes of a stack or gathers, checked, as (position..., [across,] time)."""
    name = label(seismic, "The dataset")
    if "amplitude" not in seismic:
        raise InputError(f"{name} has no variable amplitude. Open it with engine='tianiso_segy'.")
    amplitude = seismic["amplitude"]
    if "time" not in amplitude.dims:
        raise InputError(f"{name} is not in two-way time, as it must be.")
    across = [dim for dim in GATHER_DIMS if dim in amplitude.dims][:1]
    order = (*position_dims(amplitude), *across, "time")
    if len(order) != amplitude.ndim or (across and not {"offset", "angle"} & set(amplitude.coords)):
        raise InputError(
            f"{name} has the dimensions {amplitude.dims}. Seismic has iline and xline or cdp, "
            "then offset or angle with their values if it is not stacked, and time."
        )
    steps = np.diff(amplitude["time"].values.astype(float))
    if steps.size < 4 or not 0 < steps[0] < 0.1 or not np.allclose(steps, steps[0], rtol=1e-3):
        raise InputError(f"{name} needs five time samples or more, evenly spaced, in seconds.")
    return amplitude.transpose(*order).assign_attrs(source=seismic.attrs.get("source", ""))


def time_gathers(gathers: xr.Dataset) -> xr.DataArray:
    """The same, where a stack will not do."""
    amplitude = time_traces(gathers)
    if is_stack(amplitude):
        raise InputError(
            f"{label(gathers, 'The dataset')} is a stack, with one trace at each position. This "
            "needs gathers, or several partial stacks with --stack-angles-deg (combine_stacks)."
        )
    return amplitude


def as_gathers(stack: xr.DataArray, angle: float) -> xr.DataArray:
    """A stack, as gathers of one trace at an angle."""
    stack = stack.squeeze([dim for dim in GATHER_DIMS if dim in stack.dims])
    stack = stack.drop_vars(GATHER_DIMS, errors="ignore")
    return stack.expand_dims(angle=[angle], axis=-2)


def stack_angle(low: float, high: float) -> float:
    """Reflectivity is linear in sin², so a stack acts at the angle of its mean sin²."""
    if low == high:
        return low
    first, last = np.radians([low, high])
    mean = 0.5 - (np.sin(2 * last) - np.sin(2 * first)) / (4 * (last - first))
    return round(float(np.degrees(np.arcsin(np.sqrt(mean)))), 3)


def angle_range(
    amplitude: xr.DataArray, angles_deg: tuple[float, float] | None
) -> tuple[float, float]:
    """The range of angles to use, once checked."""
    low, high = DEFAULT_ANGLES_DEG if angles_deg is None else angles_deg
    if not 0 <= low < high < 90:
        raise InputError(f"The angles must rise from 0 to under 90 degrees, not {low}:{high}.")
    if angles_deg is None and "angle" in amplitude.coords and abs(amplitude["angle"]).max() > high:
        warn(f"Traces beyond {high:g} degrees are left out. To use them, set --angles-deg.")
    if "angle" not in amplitude.coords and not is_stack(amplitude):
        longest = float(abs(amplitude["offset"]).max())
        if longest <= 90 and amplitude["time"][-1] > 0.5:
            raise InputError(
                f"{label(amplitude, 'The seismic')} has offsets of at most {longest:g} m, too "
                "short for AVO. If they are angles, use --gather-axis angle."
            )
    return float(low), float(high)


def check_same_grid(first: xr.DataArray | xr.Dataset, second: xr.DataArray | xr.Dataset) -> None:
    """Two volumes or maps must have the same lines, in the same places."""
    names = f"{label(first, 'One input')} and {label(second, 'the other')} are on different grids"
    if position_dims(first) != position_dims(second):
        told = (" and ".join(position_dims(data)) or "nothing" for data in (first, second))
        raise InputError(f"{names}: one is numbered by {next(told)}, the other by {next(told)}.")
    for dim in position_dims(first):
        if not np.array_equal(first[dim], second[dim]):
            told = (
                f"{data.sizes[dim]} from {data[dim].values[0]} to {data[dim].values[-1]}"
                for data in (first, second)
            )
            raise InputError(
                f"{names}: one has {dim} {next(told)}, the other {next(told)}. Cut or regrid one."
            )
    if all(key in data.coords and data[key].any() for key in _XY for data in (first, second)):
        east, north = (first[key].variable - second[key].variable for key in _XY)
        apart = np.hypot(east, north).max()
        if apart > max(bin_spacing(first) / 2, 1):
            raise InputError(
                f"{names}: bins of the same numbers lie up to {float(apart):.0f} m apart."
            )


def bin_spacing(data: xr.DataArray | xr.Dataset) -> float:
    """The distance between neighbouring bins, the longer way; 0 for a lone bin."""
    steps = [
        np.hypot(*(data[key].diff(dim).values for key in _XY))
        for dim in position_dims(data)
        if data.sizes[dim] > 1
    ]
    return max((float(np.nanmedian(step)) for step in steps if np.isfinite(step).any()), default=0)


def seismic_attrs(seismic: xr.Dataset) -> dict[Any, Any]:
    """What a result keeps of its input's attrs."""
    return {key: value for key, value in seismic.attrs.items() if key != "text_header"}


def stack_coords(amplitude: xr.DataArray) -> dict[Hashable, xr.Variable]:
    """The coordinates that are left when gathers are stacked."""
    return {k: v.variable for k, v in amplitude.coords.items() if not set(v.dims) & {*GATHER_DIMS}}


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


def chunked_like(amplitude: xr.DataArray, other: xr.DataArray) -> xr.DataArray:
    """In whole gathers, at the positions of the chunks of `other`."""
    chunks = {dim: other.chunksizes[dim] for dim in position_dims(amplitude)}
    return amplitude.chunk(dict.fromkeys(amplitude.dims, -1) | chunks)


def map_gathers(
    function: Callable[..., Array], inputs: Sequence[xr.DataArray], sizes: Mapping[Any, int]
) -> xr.Variable:
    """Apply a function to blocks of whole gathers, lazily. Only their positions need agree.

    The result is float32, with the dimensions of `sizes` after those of position.
    """
    variables = [
        xr.Variable([d if d in POSITION_DIMS else f"{d} {k}" for d in given.dims], given.data)
        for k, given in enumerate(inputs)
    ]
    result: xr.Variable = xr.apply_ufunc(
        lambda *blocks: np.asarray(function(*blocks), np.float32),
        *variables,
        input_core_dims=[[d for d in v.dims if d not in POSITION_DIMS] for v in variables],
        output_core_dims=[list(sizes)],
        dask="parallelized",
        output_dtypes=[np.float32],
        dask_gufunc_kwargs={"output_sizes": sizes},
    )
    return result


def pick_gathers(data: xr.Dataset, positions: Sequence[dict[str, int]]) -> list[xr.Dataset]:
    """Load the gathers at some positions, reading each chunk once at most."""
    gathers = [data.sel(position) for position in positions]
    if any(variable.chunks for variable in data.variables.values()):
        gathers = list(dask.base.compute(*gathers))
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
