"""One earth for every file: compacting sands and shales over a dome, with gas in one sand.

Anisotropy follows the clay. One thick, pure shale lies between brine sands of much the same
Poisson's ratio, so all that isotropic AVO sees there is false.
"""

from dataclasses import dataclass

import numpy as np

from tianiso_plugin._arrays import Array
from tianiso_plugin.physics import Rock, Stiffness

ILINES, XLINES, BIN_M = np.arange(101, 106), np.arange(201, 242), 50.0
WELL_POSITION, CREST = (103, 205), (103, 226)
SHALE_M, RESERVOIR_M = 1180.0, 1500.0

_THICKNESS_M, _RELIEF_M, _CONTACT_M = 50.0, 90.0, 1478.0

#: Between these depths Poisson's ratio hardly varies, so that the two anomalies stand out.
_QUIET_M = (850.0, 1800.0)
_PURE_SHALE = {"epsilon": 0.28, "delta": 0.2, "gamma": 0.3}


@dataclass(frozen=True, eq=False)
class Column:
    """Layers: the depth of each top, its rock, and its share of clay."""

    tops: Array
    rock: Stiffness
    clay: Array

    def times(self, mode: str = "pp") -> Array:
        slowness = 1 / self.rock.vp + 1 / (self.rock.vp if mode == "pp" else self.rock.vs)
        return np.asarray(np.r_[0, np.cumsum(np.diff(self.tops) * slowness[:-1])])

    def layer_at(self, depth: Array | float) -> Array:
        return np.asarray(np.searchsorted(self.tops, depth, "right") - 1)


def _with_gas(sand: Rock) -> Rock:
    """Gassmann's substitution of 80 % gas for the brine in a quartz sand."""
    quartz, brine, mixed = 37e9, 2.5e9, 1 / (0.8 / 0.04e9 + 0.2 / 2.5e9)
    porosity = (2650 - sand.rho) / (2650 - 1030)
    ratio = sand.bulk_modulus / (quartz - sand.bulk_modulus)
    ratio = ratio + (mixed / (quartz - mixed) - brine / (quartz - brine)) / porosity
    rho = sand.rho - porosity * 0.8 * (1030 - 130)
    bulk, shear = quartz * ratio / (1 + ratio), sand.shear_modulus
    return Rock(np.sqrt((bulk + 4 / 3 * shear) / rho), np.sqrt(shear / rho), rho)


def relief(iline: int, xline: int) -> float:
    """How far the dome lifts the reservoir at a bin, in m."""
    return float(
        _RELIEF_M * np.exp(-(((iline - CREST[0]) / 8) ** 2) - ((xline - CREST[1]) / 12) ** 2)
    )


def column(lift: float) -> Column:
    """The layers under a bin whose `relief` is `lift`."""
    random = np.random.default_rng(7)
    tops = np.r_[0, 150 + np.cumsum(random.uniform(15, 55, 56))]
    named = np.array([SHALE_M, RESERVOIR_M])[:, None] + _THICKNESS_M * np.arange(-1, 3)
    apart = [(tops < first - 15) | (tops > last + 15) for first, *_, last in named]
    tops = np.sort(np.r_[tops[np.all(apart, axis=0)], named.ravel()])
    shale, reservoir = np.searchsorted(tops, [SHALE_M, RESERVOIR_M])
    clay, scatter = random.uniform(0.15, 0.45, tops.size), random.normal(size=(3, tops.size))
    clay[0], clay[shale - 1 : shale + 2], clay[reservoir - 1 : reservoir + 2] = (
        0,
        (0, 1, 0),
        (0.5, 0, 0.4),
    )
    scatter[:, shale - 1 : shale + 2] = scatter[:, reservoir - 1 : reservoir + 2] = 0
    is_quiet = (tops > _QUIET_M[0]) & (tops < _QUIET_M[1])
    vp = (2200 + 0.55 * tops) * (1 - 0.14 * clay + 0.012 * scatter[0])
    vs = vp / (2.3 - 2.2e-4 * tops) * (1 + np.where(is_quiet, 0.01, 0.05) * scatter[1])
    rho = 305 * vp**0.25 * (1 - 0.02 * clay + 0.004 * scatter[2])

    # The reservoir is split at the contact, with gas above it.
    tops = tops - lift * np.minimum(tops / RESERVOIR_M, 1) ** 2
    gas = _with_gas(Rock(vp[reservoir], vs[reservoir], rho[reservoir]))
    logs = np.insert([vp, vs, rho, clay], reservoir, np.r_[gas.vp, gas.vs, gas.rho, 0], axis=1)
    tops = np.insert(tops, reservoir + 1, np.clip(_CONTACT_M, tops[reservoir], tops[reservoir + 1]))
    present = np.diff(tops, append=np.inf) > 0
    vp, vs, rho, clay = logs[:, present]
    thomsen = {name: value * clay for name, value in _PURE_SHALE.items()}
    return Column(tops[present], Stiffness.from_thomsen(vp, vs, rho, **thomsen), clay)
