"""The spellings of units in files, and their sizes in SI."""

import re

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array, divide

FOOT = 0.3048


def _spelt(*sizes: tuple[str, float]) -> dict[str, float]:
    return {spelling: size for spellings, size in sizes for spelling in spellings.split()}


_LENGTHS = _spelt(("m meter meters metre metres м", 1), ("f ft feet foot", FOOT))
_SIZES = {
    "m": _LENGTHS | _spelt(("in inch inches", 0.0254), ("cm", 0.01), ("mm", 0.001), ("km", 1000)),
    "s": _spelt(
        ("s sec secs second seconds", 1),
        ("ms msec millisecond milliseconds", 1e-3),
        ("us usec microsecond microseconds", 1e-6),
    ),
    "m/s": _spelt(
        ("m/s m/sec", 1), ("km/s km/sec", 1e3), ("f/s ft/s ft/sec", FOOT), ("kft/s", 1e3 * FOOT)
    ),
    "kg/m3": _spelt(("kg/m3 k/m3", 1), ("g/c3 g/cc g/cm3 gm/cc gr/cc gm/cm3 gr/cm3 gcc", 1e3)),
    "Pa": _spelt(("pa", 1), ("gpa", 1e9)),
    "kg/m2/s": _spelt(("kg/m2/s", 1), ("m/s*g/c3", 1e3)),
    "gAPI": _spelt(("gapi api", 1)),
    "degree": _spelt(("deg degree degrees dega °", 1), ("rad radians", 180 / np.pi)),
    "1": {"": 1.0} | _spelt(("unitless none frac dec v/v - 1", 1)),
}
_SLOWNESSES = _spelt(
    ("us/f us/ft usec/f usec/ft uspf us/foot", 1e-6 / FOOT), ("us/m usec/m uspm", 1e-6)
)


def _folded(unit: str) -> str:
    unit = re.sub(r"[\s^()\[\]]", "", unit.casefold())
    return unit.replace("μ", "u").replace("³", "3")  # Case folding has made both mus Greek.


def size(unit: str, si: str) -> float | None:
    """How many of the SI unit `si` make one `unit`; None if `unit` is not of that kind."""
    return _SIZES.get(si, {}).get(_folded(unit))


def is_slowness(unit: str) -> bool:
    return _folded(unit) in _SLOWNESSES


def to_si(values: Array, unit: str, si: str) -> Array | None:
    """Convert values, and a slowness to a speed; None if `unit` is not of the right kind."""
    if si == "m/s" and is_slowness(unit):
        return divide(np.ones(()), values * _SLOWNESSES[_folded(unit)])
    factor = size(unit, si)
    return None if factor is None else values * factor


def depth_size(unit: str) -> float | None:
    """The metres in a unit of depth; None for any other unit."""
    return _LENGTHS.get(_folded(unit))


def stated_depth_size(unit: str) -> float:
    """The metres in a unit of depth that the user has named."""
    if (factor := depth_size(unit)) is None:
        raise InputError(f"The unit of depth must be m or ft, not {unit!r}.")
    return factor
