"""The inversion of Stewart, Zhang and Guthoff: a cubic in p, then damped least squares."""

import numpy as np

from .._arrays import Array


def cubic_matrix(vpvs: Array) -> Array:
    """G, where Rpp + Rps = Σ (G · (Δα/α, Δβ/β, Δρ/ρ))ₙ (pα)ⁿ for n = 0 to 3.

    The paper prints Δα/α's term in row 2 as 1/4, and row 3 as a multiple of row 1. Without row 3,
    G is singular at Vp/Vs = 2.
    """
    g = 1 / vpvs
    rows: list[list[Array | float]] = [
        [0.5, 0, 0.5],
        [0, -2 * g, -(0.5 + g)],
        [0.5, -4 * g**2, -2 * g**2],
        [0, g * (1 + 2 * g), g * (2 + 3 * g) / 4],
    ]
    return np.stack([np.stack(np.broadcast_arrays(*row, g)[:3], axis=-1) for row in rows], axis=-2)


def cubic_weights(pp_sine: Array, ps_sine: Array, vpvs: Array, damping: float) -> list[Array]:
    """The weights (time, contrast, trace) of PP and of PS, for sines by (time, trace).

    Rpp is the even part of the sum and Rps the odd part, so each is fitted at its own angles. A
    wave with fewer than two live traces gives no coefficients, and its rows of G are dropped.
    """
    matrix, fits = cubic_matrix(np.nan_to_num(vpvs, nan=2)), []
    for first, sine in enumerate((pp_sine, ps_sine)):
        enough = np.isfinite(sine).sum(axis=1)[:, None, None] > 1
        powers = np.where(np.isfinite(sine[..., None]), sine[..., None] ** [first, first + 2], 0)
        fits.append(np.linalg.pinv(powers * enough))
        matrix[:, first::2] *= enough
    transposed = matrix.transpose(0, 2, 1)
    inverse = np.linalg.pinv(transposed @ matrix + damping**2 * np.eye(3)) @ transposed
    return [inverse[..., first::2] @ fit for first, fit in enumerate(fits)]
