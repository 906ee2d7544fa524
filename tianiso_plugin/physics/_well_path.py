"""The path of a deviated well."""

import numpy as np
import scipy
import wellpathpy

from .._arrays import Array


def well_path(md: Array, inclination: Array, azimuth: Array, at: Array) -> Array:
    """East, north and down from the first station, at the measured depths `at`.

    The stations are joined by minimum curvature. Between them a cubic with the surveyed slopes
    stands for the circular arc. Above the first and below the last, the well goes straight on.
    """
    found = wellpathpy.deviation(md, inclination, azimuth % 360).minimum_curvature()
    tilt, bearing = np.radians(inclination), np.radians(azimuth)
    slopes = [np.sin(tilt) * np.sin(bearing), np.sin(tilt) * np.cos(bearing), np.cos(tilt)]
    path = scipy.interpolate.CubicHermiteSpline(
        md, [found.easting, found.northing, found.depth], slopes, axis=1
    )
    surveyed = np.clip(at, md[0], md[-1])
    return np.asarray(path(surveyed) + path(surveyed, 1) * (at - surveyed))
