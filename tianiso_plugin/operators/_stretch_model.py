"""The two speeds of a depth stretch, from a constant, a table, logs or volumes."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from .._arrays import Array, advancing
from .._errors import InputError, label, warn
from ..physics._stretch import DepthKind, convert_depth
from ._background import between_lines
from ._gathers import position_dims, whole_gather_chunks
from ._rows import refuse
from ._time_depth import Geometry, reference_elevation

#: The limits of v33/v11, which are those of δ from 1.5 down to −0.28.
LEAST_RATIO, MOST_RATIO = 0.5, 1.5
RATIO_RULE = (
    f"v33/v11 must be {LEAST_RATIO} to {MOST_RATIO}. Check the units: δ and ε are not per cent."
)

_ELLIPTICAL = 0.02
_LEVELS: dict[str, DepthKind | None] = {
    "migrated_top": "migrated", "true_top": "true", "top": None,
    "migrated_depth": "migrated", "true_depth": "true", "depth": None,
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Speeds:
    """v11 and v33, or any two in their ratio, along `level` and perhaps by position."""

    v11: xr.DataArray
    v33: xr.DataArray
    levels: Array
    kind: DepthKind
    name: str

    def convert(self, depth: xr.DataArray, dim: str, to: DepthKind) -> xr.DataArray:
        """Convert depths that run along `dim`. From volumes, the result is lazy."""
        levels, kind, name = self.levels, self.kind, self.name

        def convert(depths: Array, v11: Array, v33: Array) -> Array:
            if np.any((v33 < LEAST_RATIO * v11) | (v33 > MOST_RATIO * v11)):
                raise InputError(f"{name}: {RATIO_RULE}")
            return convert_depth(depths, levels, v11, v33, to=to, levels_are=kind)

        found: xr.DataArray = xr.apply_ufunc(
            convert,
            depth,
            self.v11,
            self.v33,
            input_core_dims=[[dim], ["level"], ["level"]],
            output_core_dims=[[dim]],
            dask="parallelized",
            output_dtypes=[float],
            keep_attrs=False,
        )
        return found


def _filled(speeds: Array, levels: Array) -> Array:
    """Traces with their gaps interpolated. A dead trace stays NaN."""
    speeds = np.where(speeds > 0, speeds, np.nan).astype(float)
    known = np.isfinite(speeds)
    for trace in map(tuple, np.argwhere(known.any(-1) & ~known.all(-1))):
        speeds[trace] = np.interp(levels, levels[known[trace]], speeds[trace][known[trace]])
    return speeds


def _pair(model: xr.Dataset, thomsen: str | None) -> tuple[xr.DataArray, xr.DataArray]:
    name = label(model, "The model")
    if thomsen not in (None, "delta", "epsilon") or (thomsen and thomsen not in model):
        raise InputError(f"{name} has no Thomsen parameter {thomsen!r}: use delta or epsilon.")
    if thomsen is None and "v11" in model and "v33" in model:
        return model["v11"], model["v33"]
    if keys := [key for key in ([thomsen] if thomsen else ["delta", "epsilon"]) if key in model]:
        if len(keys) == 2 and not position_dims(model):
            apart = float(abs(model["epsilon"] - model["delta"]).fillna(0).max())
            if apart > _ELLIPTICAL:
                warn(
                    f"{name} is not elliptical: ε and δ differ by up to {apart:.2f}. δ is used, "
                    "since it sets the moveout velocity, and steep dips will still be misplaced. "
                    "If the migration used the horizontal velocity, give --thomsen epsilon."
                )
        # The floor keeps an impossible value from passing for a gap.
        v11 = (1 + 2 * model[keys[0]]).clip(min=1e-6) ** 0.5
        return v11, xr.ones_like(v11)
    if "c11" in model and "c33" in model:
        return model["c11"] ** 0.5, model["c33"] ** 0.5
    raise InputError(f"{name} needs v11 and v33, or Thomsen's delta or epsilon, or c11 and c33.")


def log_depths(
    well: xr.Dataset, deviation: xr.Dataset | None, kb_m: float | None, datum_m: float | None
) -> Array:
    """The vertical depth below the seismic datum of each sample of a well's logs."""
    kb = reference_elevation(well, xr.Dataset(), deviation) if kb_m is None else kb_m
    if kb is None:
        if datum_m is not None:
            raise InputError(
                f"{label(well, 'The well')} gives no elevation, so --datum-m needs --kb-m."
            )
        warn(
            f"{label(well, 'The well')} gives no elevation, so its depths are taken from the "
            "image's datum. If they are not, use --kb-m and --datum-m."
        )
    tvd = Geometry(well, xr.Dataset(), deviation, kb).tvd(well["md"].values.astype(float))
    return tvd - (kb or 0) + (datum_m or 0)


def _profile(model: xr.Dataset, levels: Array, layered: bool, speeds: Array) -> tuple[Array, Array]:
    """Levels, and both speeds at them, with the steps of layers and the rock above spelt out."""
    name, known = label(model, "The model"), np.isfinite(speeds).all(0) & np.isfinite(levels)
    ratio = speeds[1] / np.where(speeds[0] > 0, speeds[0], np.inf)
    wrong = known & ((ratio < LEAST_RATIO) | (ratio > MOST_RATIO) | (speeds[1] <= 0))
    if "md" in model.dims:
        if wrong.any():
            raise InputError(f"{name}, at {model['md'].values[wrong][0]:.2f} m: {RATIO_RULE}")
        known &= advancing(levels)
    else:
        refuse(model, wrong, RATIO_RULE)
        refuse(model, ~known & layered, "the layer lacks a value. Give it one, or delete the row.")
        back = np.diff(np.fmax.accumulate(levels), prepend=-np.inf) == 0
        refuse(
            model,
            known & back & (layered | (levels < np.fmax.accumulate(levels))),
            "the depths must increase.",
        )
    if not known.any():
        raise InputError(f"{name} has no depth at which the anisotropy is known.")
    levels, speeds = levels[known], speeds[:, known]
    if "md" in model.dims:
        # The last sample of a log is too noisy to stand for all the rock below it.
        below = np.array([1, np.mean(speeds[1] / speeds[0])])
        levels, speeds = np.r_[levels, levels[-1]], np.c_[speeds, below]
    if layered:
        levels, speeds = np.repeat(levels, 2)[1:], np.repeat(speeds, 2, axis=1)[:, :-1]
    if levels[0] > 0:
        warn(f"{name} starts at {levels[0]:.0f} m. The rock above that is taken as isotropic.")
        levels, speeds = np.r_[levels[0], levels], np.c_[np.ones(2), speeds]
    return levels, speeds


def _on_grid(values: xr.DataArray, image: xr.DataArray, name: str) -> xr.DataArray:
    """A volume at the image's positions and in its chunks."""
    if not position_dims(image) or position_dims(values) != position_dims(image):
        raise InputError(
            f"{name} is numbered by {' and '.join(position_dims(values))}, but the image is not. "
            "Give a table instead."
        )
    # A constant that was broadcast against a volume is not on Dask yet.
    values = values.transpose(..., "depth").chunk(whole_gather_chunks(dict(values.sizes)))
    values = values.copy(data=values.data.map_blocks(_filled, values["depth"].values, dtype=float))
    for dim in position_dims(values):
        if not np.array_equal(values[dim], image[dim]):
            values = between_lines(values, dim, image[dim].values, name)
    chunks = image.chunksizes or whole_gather_chunks(dict(values.sizes))
    values = values.chunk({dim: chunks[dim] for dim in position_dims(values)})
    return values.drop_vars("depth").rename(depth="level")


def model_speeds(
    model: xr.Dataset, image: xr.DataArray, kind: DepthKind | None, thomsen: str | None
) -> Speeds:
    """`model` has its depths in one of `_LEVELS`, unless it is constant."""
    name = label(model, "The model")
    if kind not in (None, "migrated", "true"):
        raise InputError(f"The model's depths must be 'migrated' or 'true', not {kind!r}.")
    if all(model.sizes[dim] == 1 for dim in position_dims(model)):
        model = model.squeeze(position_dims(model), drop=True)
    else:
        model = model.reset_coords(drop=True).chunk(whole_gather_chunks(dict(model.sizes)))
    v11, v33 = xr.broadcast(*_pair(model, thomsen))
    axis = next((key for key in _LEVELS if key in model.variables), None)
    if axis is None and v11.size == 1:
        across, down = (xr.DataArray(v.values.ravel(), dims="level") for v in (v11, v33))
        if not LEAST_RATIO * v11.item() <= v33.item() <= MOST_RATIO * v11.item() > 0:
            raise InputError(f"{name}: {RATIO_RULE}")
        return Speeds(across, down, np.zeros(1), "true", name)
    if axis is None or set(v11.dims) - set(position_dims(v11)) != set(model[axis].dims):
        raise InputError(f"{name} needs depths: top_m for layers, or depth_m for a smooth profile.")
    # Stiffnesses are measured in the rock itself.
    kind = kind or _LEVELS[axis] or ("true" if "c33" in model else None)
    if kind is None:
        warn(
            f"{name} does not say what its depths are, and they are taken as those of the migrated "
            "image. To say, use --model-depth migrated or true."
        )
    levels = model[axis].values.astype(float)
    if position_dims(v11):
        across, down = (_on_grid(values, image, name) for values in (v11, v33))
    else:
        levels, both = _profile(model, levels, axis.endswith("top"), np.array([v11, v33], float))
        across, down = (xr.DataArray(values, dims="level") for values in both)
    return Speeds(across, down, levels, kind or "migrated", name)
