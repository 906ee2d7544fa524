"""Backus averages: the one VTI rock that thin horizontal layers are to a long wave."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._arrays import Array, divide
from .._errors import InputError
from ._stiffness import Stiffness

#: A step in depth this many times those around it is a gap, and not coarse sampling.
_GAP_STEPS = 10
#: The share of a window that must be logged for it to fill a sample that is not.
_LEAST_COVERAGE = 0.5
#: Averaging over this share of the shortest wavelength leaves the reflections as they were.
_BACKUS_NUMBER = 1 / 3


def _additive(rock: Stiffness) -> Array:
    """The six quantities that average by thickness, on the first axis."""
    ratio = rock.c13 / rock.c33
    plate = rock.c11 - ratio * rock.c13
    return np.stack([1 / rock.c33, 1 / rock.c44, ratio, plate, rock.c66, rock.rho])


def _equivalent(means: Array) -> Stiffness:
    p_compliance, s_compliance, ratio, plate, c66, rho = means
    c33 = 1 / p_compliance
    c13 = ratio * c33
    return Stiffness(
        c11=plate + ratio * c13, c33=c33, c13=c13, c44=1 / s_compliance, c66=c66, rho=rho
    )


def backus_average(layers: Stiffness, thickness: ArrayLike) -> Stiffness:
    """The rock that is equivalent to the isotropic or VTI `layers` on the last axis.

    With ⟨ ⟩ the mean by `thickness`, in any unit:

        c33 = 1/⟨1/c33⟩    c44 = 1/⟨1/c44⟩    c66 = ⟨c66⟩    ρ = ⟨ρ⟩
        c13 = c33 ⟨c13/c33⟩    c11 = ⟨c11 − c13²/c33⟩ + c33 ⟨c13/c33⟩²

    It holds for waves much longer than the layers are thick. A missing value gives NaN.
    """
    *terms, height = np.broadcast_arrays(*_additive(layers), np.atleast_1d(thickness))
    if np.any((height < 0) | np.isinf(height)) or np.any(height.sum(-1) == 0):
        raise InputError("Thicknesses must be finite, not negative, and not all zero.")
    return _equivalent(np.sum(np.array(terms) * height, -1) / height.sum(-1))


def running_mean(depth: Array, values: Array, length: float) -> tuple[Array, Array]:
    """Means of the rows of `values` over a window about each depth, and its share that is logged.

    A sample stands for the rock half way to its neighbours, and counts if no row is NaN there.
    The log is integrated to the window's very ends, which need not fall on samples.
    """
    steps = np.diff(depth)
    usual = scipy.ndimage.median_filter(steps, 5, mode="mirror")
    reach = np.where(steps > _GAP_STEPS * usual, usual, steps) / 2
    above, below = np.r_[reach[0], reach], np.r_[reach, reach[-1]]
    edges = np.maximum.accumulate(np.column_stack([depth - above, depth + below]).ravel())
    known = np.isfinite(values).all(0)

    def integral(curve: Array) -> Array:
        total = np.r_[0, np.cumsum(np.where(known, curve * (above + below), 0))]
        at_edges = np.column_stack([total[:-1], total[1:]]).ravel()
        top, base = np.interp([depth - length / 2, depth + length / 2], edges, at_edges)
        return np.asarray(base - top)

    logged = integral(np.ones(depth.size))
    coverage = np.minimum(logged / length, 1)
    logged[~known & (coverage < _LEAST_COVERAGE)] = np.nan
    # Only departures are summed, so that rounding does not grow down a long log.
    levels = values[:, known.argmax()]
    means = [a + divide(integral(row - a), logged) for a, row in zip(levels, values, strict=True)]
    return np.array(means), coverage


def running_backus_average(log: Stiffness, depth: ArrayLike, length: float) -> Stiffness:
    """The Backus average of a log over a window of `length` about each vertical `depth`, in m.

    The depths increase, by any steps. Samples with a missing value are left out. They are given
    the average of their window if half of it is logged, and otherwise stay NaN.
    """
    z = np.asarray(depth, float)
    if z.ndim != 1 or z.size < 2 or z.shape != log.rho.shape or not np.all(np.diff(z) > 0):
        raise InputError("A log needs two depths or more, increasing, and a rock at each.")
    if not 0 < length < np.inf:
        raise InputError(f"The length of a Backus average must be positive, not {length} m.")
    return _equivalent(running_mean(z, _additive(log), length)[0])


def backus_length(log: Stiffness, depth: Array, frequency: float) -> float:
    """L = Vs/(3 f), in m, for `frequency` in Hz and the least Vs of the log averaged over L."""
    length = _BACKUS_NUMBER * np.nanmedian(log.vs) / frequency
    # The least Vs changes slowly with the length, so that a few rounds settle both.
    for _ in range(4):
        slowest = np.nanmin(running_backus_average(log, depth, length).vs)
        length = _BACKUS_NUMBER * slowest / frequency
    return float(length)
