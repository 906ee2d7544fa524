"""The spellings of units in files, and their sizes in SI."""

import re

import numpy as np

from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array, divide

FOOT, INCH = 0.3048, 0.0254
_POUND, _US_GALLON = 0.45359237, 231 * INCH**3
_PSI = _POUND * 9.80665 / INCH**2


def _spelt(*sizes: tuple[str, float]) -> dict[str, float]:
    return {spelling: size for spellings, size in sizes for spelling in spellings.split()}


_LENGTHS = _spelt(
    ("m meter meters metre metres mtr м метр метер метры", 1), ("f ft feet foot", FOOT)
)
_SIZES = {
    "m": _LENGTHS
    | _spelt(
        ("in inch inches", INCH), ("0.1in .1in", INCH / 10), ("cm", 0.01), ("mm", 0.001),
        ("km", 1000),
    ),
    "s": _spelt(
        ("s sec secs second seconds", 1),
        ("ms msec msecs millisecond milliseconds", 1e-3),
        ("us usec usecs microsecond microseconds", 1e-6),
    ),
    "Hz": _spelt(("hz hertz", 1), ("khz", 1e3), ("mhz", 1e6)),
    "m/s": _spelt(
        ("m/s m/sec mps", 1), ("km/s km/sec kmps mm/us m/ms", 1e3),
        ("f/s ft/s f/sec ft/sec feet/s feet/sec fps ftps", FOOT), ("kft/s kft/sec", 1e3 * FOOT),
    ),
    "kg/m3": _spelt(
        ("kg/m3 k/m3 k/m kgm3 kgm-3", 1),  # K/M is in the example of the LAS standard.
        ("g/c3 g/cc g/cm3 gm/cc gm/c3 gr/cc gm/cm3 gr/cm3 gcc gcm3 gcm-3", 1e3),
        ("g/ml kg/l t/m3 г/см3", 1e3),
        ("lb/gal lbm/gal lbs/gal lb/g ppg", _POUND / _US_GALLON),
        ("lb/ft3 lbm/ft3 lb/f3", _POUND / FOOT**3),
    ),
    # Case is folded, and in rocks an M is always mega.
    "Pa": _spelt(
        ("pa", 1), ("kpa", 1e3), ("mpa", 1e6), ("gpa", 1e9),
        ("bar bars", 1e5), ("kbar", 1e8), ("mbar", 1e11),
        ("psi psia psig", _PSI), ("kpsi ksi", 1e3 * _PSI), ("mpsi", 1e6 * _PSI),
    ),
    "kg/m2/s": _spelt(("kg/m2/s", 1), ("m/s*g/c3", 1e3)),
    "gAPI": _spelt(("gapi api", 1)),
    "degree": _spelt(("deg degree degrees dega °", 1), ("rad radians", 180 / np.pi)),
    "1": {"": 1.0} | _spelt(("unitless none frac dec v/v m3/m3 - 1", 1), ("%", 0.01)),
}  # fmt: skip
_SLOWNESSES = _spelt(
    ("us/f us/ft usec/f usec/ft uspf us/foot us/feet usft usf microsec/ft", 1e-6 / FOOT),
    ("us/m usec/m uspm us/meter us/metre microsec/m мкс/m", 1e-6),
    ("s/m", 1),
    ("s/km ms/m", 1e-3),
)


def _folded(unit: str) -> str:
    unit = re.sub(r"[\s^()\[\]]", "", unit.casefold())
    # Case folding has made both mus Greek. The last letter is a Cyrillic em.
    return unit.replace("μ", "u").replace("³", "3").replace("/м", "/m")


def size(unit: str, si: str) -> float | None:
    """How many of the SI unit `si` make one `unit`; None if `unit` is not of that kind."""
    return _SIZES.get(si, {}).get(_folded(unit))


def is_known(unit: str) -> bool:
    """Whether a text is the unit of something that has a dimension."""
    return is_slowness(unit) or any(size(unit, si) for si in _SIZES if si != "1")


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
    return size(unit, "m")


def stated_depth_size(unit: str) -> float:
    """The metres in a unit of depth that the user has named."""
    if (factor := depth_size(unit)) is None:
        raise InputError(f"The unit of depth must be m or ft, not {unit!r}.")
    return factor
