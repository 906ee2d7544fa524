"""Average Vp/Vs: the ratio of the S and P transit times through an interval."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, divide
from .._errors import InputError


def layer_average_vpvs(thickness: ArrayLike, vp: ArrayLike, vs: ArrayLike) -> Array:
    """Ts/Tp = Σ γi ti / Σ ti over the layers on the last axis, with ti the P transit time.

    `thickness` is in m, and the speeds in m/s. The result lies between the least and the
    greatest Vp/Vs of the layers, and is not their mean over depth.
    """
    height, p, s = np.broadcast_arrays(*(np.asarray(x, float) for x in (thickness, vp, vs)))
    if np.any(height < 0) or np.any(p <= 0) or np.any(s <= 0):
        raise InputError("Layers need positive speeds, and thicknesses that are not negative.")
    return divide(np.sum(height / s, axis=-1), np.sum(height / p, axis=-1))


@dataclass(frozen=True, eq=False)
class VpVsSensitivity:
    """The `average` Vp/Vs of a stack of layers, and its `change` from the reference.

    `least_thickness`, in m, is the thinnest target of the same speeds that can be detected. It is
    infinite if none can.
    """

    average: Array
    change: Array
    least_thickness: Array


def vpvs_sensitivity(
    thickness: ArrayLike,
    vp: ArrayLike,
    vs: ArrayLike,
    *,
    target: int,
    target_thickness: ArrayLike,
    target_vp: ArrayLike,
    target_vs: ArrayLike,
    detectable: float = 0.05,
) -> VpVsSensitivity:
    """How the average Vp/Vs of some layers answers to the thickness and speeds of one of them.

    The layer of index `target` is given `target_thickness` in m, and `target_vp` and `target_vs`
    in m/s, which broadcast together. The reference has a target as thick, with the speeds in `vp`
    and `vs`. A change of `detectable` is the least that can be picked.
    """
    layers = np.array(np.broadcast_arrays(thickness, vp, vs), float)
    if layers.ndim != 2 or not 0 <= target < layers.shape[1] or not detectable > 0:
        raise InputError("The target must be one of a list of layers, and detectable positive.")
    varied = np.array(np.broadcast_arrays(target_thickness, target_vp, target_vs), float)
    is_target = np.arange(layers.shape[1]) == target
    changed = [
        np.where(is_target, new[..., None], old) for new, old in zip(varied, layers, strict=True)
    ]
    average = layer_average_vpvs(*changed)
    reference = layer_average_vpvs(changed[0], layers[1], layers[2])

    # With h the thickness, (Ts + h s)/(Tp + h p) − (Ts + h s0)/(Tp + h p0) = ±d is a quadratic.
    tp, ts = np.sum(layers[0, ~is_target] / layers[1:, ~is_target], axis=1)
    (p, s), (p0, s0) = 1 / varied[1:], 1 / layers[1:, target]
    d = np.reshape([detectable, -detectable], (2,) + (1,) * average.ndim)
    a = s * p0 - s0 * p - d * p * p0
    b = ts * (p0 - p) + tp * (s - s0) - d * tp * (p + p0)
    with np.errstate(invalid="ignore", divide="ignore"):
        root = np.sqrt(b**2 + 4 * a * d * tp**2)
        roots = np.concatenate([2 * d * tp**2 / (b + root), 2 * d * tp**2 / (b - root)])
    least = np.where(roots > 0, roots, np.inf).min(axis=0)
    if not tp:  # The target is all there is, so that its thickness does not matter.
        least = np.where(abs(average - reference) >= detectable, 0, np.inf)
    return VpVsSensitivity(average, average - reference, least)


def log_average_vpvs(depth: Array, vp: Array, vs: Array, top: Array, base: Array) -> Array:
    """Ts/Tp of a log between each `top` and `base`, over the samples that have both speeds.

    A sample stands for the rock half way to its neighbours. Where rows are absent it reaches
    no further than a usual step, so that it does not stand in for the whole gap.
    """
    steps = np.diff(depth)
    reach = np.minimum(steps / 2, np.median(steps))
    above, below = np.r_[reach[0], reach], np.r_[reach, reach[-1]]
    edges = np.column_stack([depth - above, depth + below]).ravel()
    known = np.isfinite(vp * vs)

    def transit(speed: Array) -> Array:
        clock = np.r_[0, np.cumsum(np.where(known, (above + below) / speed, 0))]
        at_edges = np.column_stack([clock[:-1], clock[1:]]).ravel()
        return np.asarray(np.interp(base, edges, at_edges) - np.interp(top, edges, at_edges))

    return divide(transit(vs), transit(vp))


def log_bounds(depth: Array, values: Array, top: Array, base: Array) -> tuple[Array, Array]:
    """The least and the greatest of the samples that reach between each `top` and `base`."""
    middles = (depth[1:] + depth[:-1]) / 2
    first = np.searchsorted(middles, np.nan_to_num(top, nan=np.inf), "right")
    spans, which = np.unique(
        [first, np.searchsorted(middles, base) + 1], axis=1, return_inverse=True
    )
    padded = np.r_[values, np.nan]
    least, greatest = (
        f.reduceat(padded, spans.T.ravel())[::2][which.ravel()] for f in (np.fmin, np.fmax)
    )
    return least, greatest
