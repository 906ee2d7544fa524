"""The path of a deviated well."""

import numpy as np
import wellpathpy
from scipy.interpolate import CubicHermiteSpline

from .._arrays import Array


def vertical_depth(md: Array, inclination: Array, azimuth: Array, at: Array) -> Array:
    """Vertical depth below the first station at the measured depths `at`, by minimum curvature.

    Between stations a cubic with the surveyed slopes stands for the circular arc. Above the
    first and below the last, the well goes straight on.
    """
    depth = wellpathpy.deviation(md, inclination, azimuth % 360).minimum_curvature().depth
    path = CubicHermiteSpline(md, depth, np.cos(np.radians(inclination)))
    surveyed = np.clip(at, md[0], md[-1])
    return np.asarray(path(surveyed) + path(surveyed, 1) * (at - surveyed))
