"""Average Vp/Vs: the ratio of the S and P transit times through an interval."""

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
