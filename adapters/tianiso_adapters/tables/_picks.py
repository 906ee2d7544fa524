"""Tables of rays between wells: traveltime picks, and the geometry of three-well records."""

import numpy as np
import xarray as xr

from tianiso_plugin._vocabulary import attrs

from .._files import PathLike
from ._cells import plain
from ._headed import read_headed, require
from ._stiffness import DENSITY

_MODES = {"p": "qP", "qp": "qP", "sv": "qSV", "qsv": "qSV", "sh": "SH", "qsh": "SH"}
_POINTS = {
    "source": "source|src|shot|s",
    "receiver": "receiver|rec|rcv|r|g",
    "near": "near(_receiver)?",
    "far": "far(_receiver)?",
}
_TIME, _ANGLE = r"(travel_?|pick_|arrival_)?time|tt?", r"polari[sz]ation(_angle)?"
_ERROR = r"sigma|sd|std|error|uncertainty"


def _read(path: PathLike, dim: str, points: tuple[str, ...], more: dict[str, str]) -> xr.Dataset:
    patterns = {
        f"{point}_{axis}": f"({_POINTS[point]})_?({words})|({words})_?({_POINTS[point]})"
        for point in points
        for axis, words in (("x", "x"), ("y", "y"), ("z", "z|depth|tvd"))
    }
    patterns |= {"mode": r"(wave_)?mode|wave(_type)?|phase", "rho": DENSITY} | more
    table = read_headed(path, dim, patterns)
    require(table, "mode", *(f"{point}_{axis}" for point in points for axis in "xz"))
    modes = np.array([_MODES.get(plain(cell).lower(), cell) for cell in table["mode"].values])
    return table.assign(mode=(dim, modes, attrs("mode")))


def read_picks(path: PathLike) -> xr.Dataset:
    """See `tianiso_plugin.read_picks`."""
    patterns = {
        "traveltime": _TIME,
        "traveltime_sd": f"(({_TIME})_|pick_)?({_ERROR})|({_ERROR})_({_TIME})",
        "polarisation": _ANGLE,
        "polarisation_sd": f"({_ANGLE})_({_ERROR})",
    }
    return require(_read(path, "pick", ("source", "receiver"), patterns), "traveltime")


def read_rays(path: PathLike) -> xr.Dataset:
    """See `tianiso_plugin.read_rays`."""
    times = {f"{well}_time": f"{well}_({_TIME})" for well in ("near", "far")}
    return _read(path, "ray", ("source", "near", "far"), times)
