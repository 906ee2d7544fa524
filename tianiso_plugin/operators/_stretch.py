"""Isotropically migrated images and horizons, moved to true depth and back."""

from typing import Literal

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label
from .._registry import Description, operator
from .._vocabulary import attrs
from ..physics._stretch import DepthKind, resample
from ._gathers import sample_gathers, whole_gather_chunks
from ._stretch_model import Speeds, log_depths, model_speeds

_KINDS: tuple[DepthKind, DepthKind] = ("migrated", "true")
_MOST_SAMPLES = 2**16 - 1


def _new_axis(depth: Array, speeds: Speeds, to: DepthKind, most: float | None) -> Array:
    """The image's own samples, and as many more at each end as the stretch needs."""
    step, ends = (
        depth[1] - depth[0],
        speeds.convert(xr.DataArray(depth[[0, -1]], dims="end"), "end", to),
    )
    if ends.ndim > 1:
        sampled = sample_gathers(ends.to_dataset(name="amplitude").assign_attrs(source=speeds.name))
        ends = xr.DataArray([trace["amplitude"].values for trace in sampled])
    first = min(np.ceil((np.nanmin(ends) - depth[0]) / step - 1e-6), 0)
    last = max(np.nanmax(ends), depth[-1]) if most is None else most
    if not depth[0] + step <= last < depth[0] + step * (first + _MOST_SAMPLES):
        raise InputError(
            f"The greatest depth must leave 2 to {_MOST_SAMPLES} samples, and {last:g} m does not."
        )
    return np.asarray(
        depth[0] + step * np.arange(first, np.floor((last - depth[0]) / step + 1e-6) + 1)
    )


def _volumes(image: xr.Dataset) -> xr.Dataset:
    """The variables along depth, on Dask in whole traces."""
    name = label(image, "The image")
    if not (names := [key for key, v in image.data_vars.items() if "depth" in v.dims]):
        raise InputError(f"{name} is not in depth. Open an image or horizon with domain='depth'.")
    steps = np.diff(image["depth"].values.astype(float))
    if not steps.size or not steps[0] > 0 or not np.allclose(steps, steps[0], rtol=1e-3):
        raise InputError(f"{name} needs two depth samples or more, at even steps downwards.")
    volumes = image[names].drop_vars("former_depth", errors="ignore")
    chunks = {"depth": -1} if volumes.chunks else whole_gather_chunks(dict(volumes.sizes))
    return volumes.chunk(chunks)


@operator(
    Description(
        "A depth image or horizon moved to true depth, or back",
        {"image": "seismic", "model": "stiffness", "deviation": "deviation"},
        ("amplitude", "pick_depth"),
    )
)
def stretch(
    image: xr.Dataset,
    model: xr.Dataset,
    *,
    deviation: xr.Dataset | None = None,
    inverse: bool = False,
    model_depth: Literal["migrated", "true"] | None = None,
    thomsen: Literal["delta", "epsilon"] | None = None,
    max_depth_m: float | None = None,
    kb_m: float | None = None,
    datum_m: float | None = None,
) -> xr.Dataset:
    """Move an image that was migrated isotropically, or a horizon's `pick_depth`, to true depth.

    True depth is the integral of v33/v11 over migrated depth, which is exact for flat layers of
    elliptical rock. `inverse` goes back. `model` has `v11` and `v33`; or else `delta` or
    `epsilon`, as `thomsen` says, for v11 = v33 √(1 + 2δ); or else `c11` and `c33`. They may be
    constants, layers with a `top`, a profile or volumes along `depth`, or logs. `model_depth`
    says which kind of depth that is. Logs are placed by `deviation`, `kb_m` and `datum_m`.

    Images stay lazy, and are resampled by a sinc that removes what would alias. The depth axis
    keeps its step, and grows to hold the image or to `max_depth_m`. The coordinate `former_depth`
    says where each sample came from.
    """
    given, wanted = _KINDS[::-1] if inverse else _KINDS
    if "md" in model.dims:
        model = model.assign(true_depth=("md", log_depths(model, deviation, kb_m, datum_m)))
    elif deviation is not None or (kb_m, datum_m) != (None, None):
        raise InputError("--deviation, --kb-m and --datum-m place logs, and the model is not logs.")
    if "pick_depth" in image:
        horizon = image["pick_depth"]
        speeds = model_speeds(model, horizon, model_depth, thomsen)
        depths = speeds.convert(horizon.expand_dims("one"), "one", wanted).squeeze("one").compute()
        result = image.assign(pick_depth=depths.assign_attrs(horizon.attrs))
        return result.assign_coords(
            former_depth=(horizon.dims, horizon.values, attrs("former_depth"))
        )

    volumes, depth = _volumes(image), image["depth"].values.astype(float)
    speeds = model_speeds(model, next(iter(volumes.values())), model_depth, thomsen)
    axis = _new_axis(depth, speeds, wanted, max_depth_m)
    former = speeds.convert(xr.DataArray(axis, dims="new"), "new", given)
    moved: xr.Dataset = xr.apply_ufunc(
        lambda traces, position: resample(traces, position).astype(np.float32),
        volumes,
        (former - depth[0]) / (np.ptp(depth) / (depth.size - 1)),
        input_core_dims=[["depth"], ["new"]],
        output_core_dims=[["new"]],
        dask="parallelized",
        output_dtypes=[np.float32],
        keep_attrs="override",
    )
    moved = moved.assign_coords(former_depth=former.assign_attrs(attrs("former_depth")))
    result = moved.rename(new="depth").assign_coords(depth=("depth", axis, attrs("depth")))
    return result.assign({key: v for key, v in image.items() if "depth" not in v.dims})
