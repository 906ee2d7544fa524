"""The closure and the γ of pure shale, from measured rocks where there are any."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from .._arrays import Array, divide, rms
from .._errors import InputError, label, warn
from .._vocabulary import VOCABULARY
from ..inversion._closure import (
    CLEAN_GAMMA_SD,
    PUBLISHED,
    SHALE_GAMMA,
    SHALE_GAMMA_SD,
    Closure,
    pooled_scatter,
)
from ..physics._stiffness import MODULI, THOMSEN
from ._thomsen_well import Source

#: A rock with less γ than this is taken for clean. Its ratios would be noise.
_LEAST_SHALE_GAMMA = 0.05
#: A parameter with a larger SD than this says less than the published shales do.
_UNRESOLVED_SD = 0.15
#: A well scales its own shale volume if this many samples with a γ are half shale or more.
_LEAST_SHALE_SAMPLES = 10


class Rocks(NamedTuple):
    """Measured shales: c44/c33, and ε, δ and γ on the first axis."""

    c44: Array
    thomsen: Array


class Shale(NamedTuple):
    """The γ of pure shale, and the SD of γ in it and in clean rock."""

    source: Source
    gamma: float
    sd: float
    clean_sd: float = CLEAN_GAMMA_SD

    def gamma_sd(self, volume: Array) -> Array:
        return np.asarray(np.sqrt(volume * self.sd**2 + (1 - volume) * self.clean_sd**2))


def _rows(table: xr.Dataset) -> Array:
    """c44/c33, ε, δ and γ of each row, from its own columns or else from its stiffnesses."""
    name = label(table, "The table of stiffnesses")
    if not (present := [n for n in (*THOMSEN, *MODULI) if n in table]):
        raise InputError(f"{name} has no stiffness, epsilon, delta or gamma to calibrate on.")
    like = table[present[0]]

    def column(key: str) -> Array:
        if key not in table or table[key].dtype.kind not in "iuf":
            return np.full(like.size, np.nan)
        return np.ravel(table[key].broadcast_like(like).values).astype(float)

    def stated(end: str, otherwise: Sequence[Array]) -> Array:
        own = np.array([column(key + end) for key in THOMSEN])
        return np.where(np.isfinite(own), own, otherwise)

    c11, c33, c13, c44, c66 = map(column, MODULI)
    delta = divide((c13 + c44) ** 2 - (c33 - c44) ** 2, 2 * c33 * (c33 - c44))
    thomsen = stated("", [divide(c11 - c33, 2 * c33), delta, divide(c66 - c44, 2 * c44)])
    ratio = divide(c44, c33)
    ratio = np.where(np.isfinite(ratio), ratio, divide(column("vs"), column("vp")) ** 2)
    low, high = VOCABULARY["epsilon"].limits
    odd = np.any((thomsen <= low) | (thomsen > high), 0) | (ratio <= 0) | (ratio >= 1)
    if odd.any():
        row, line = odd.argmax(), column("file_line")[odd.argmax()]
        where = f"line {line:.0f}" if np.isfinite(line) else f"row {row + 1}"
        raise InputError(
            f"{name}, {where}: no rock has these values. Thomsen's parameters must be fractions "
            f"from {low} to {high}, not percentages, and c44 must lie between 0 and c33."
        )
    s11, s33, s13, s44, s66 = (column(f"{key}_sd") for key in MODULI)
    rough = [
        divide(np.hypot(s11, s33), 2 * c33),
        divide(s13, c33),
        divide(np.hypot(s66, s44), 2 * c44),
    ]
    thomsen[stated("_sd", rough) > _UNRESOLVED_SD] = np.nan
    if np.isnan(thomsen[[0, 2]]).all():
        raise InputError(
            f"{name} has no epsilon or gamma with an SD below {_UNRESOLVED_SD} to calibrate on."
        )
    if np.isnan(thomsen[2]).all():
        warn(f"{name} has no gamma. Its ratio to epsilon is taken from published shales.")
    return np.vstack([ratio, thomsen])


def gamma_from_epsilon(epsilon: Array) -> Array:
    return epsilon / PUBLISHED["proportional"].coefficients[0]


def shales(tables: Sequence[xr.Dataset]) -> Rocks:
    """The rows of the tables that are anisotropic enough to calibrate on."""
    rows = np.hstack([np.empty((4, 0)), *map(_rows, tables)])
    # Where ε stands in for γ it says nothing of their ratio.
    unknown = np.isnan(rows[3])
    rows[3, unknown], rows[1, unknown] = gamma_from_epsilon(rows[1, unknown]), np.nan
    rows = rows[:, rows[3] >= _LEAST_SHALE_GAMMA]
    if tables and not rows.size:
        warn(
            f"No rock that was given has a gamma of {_LEAST_SHALE_GAMMA} or more, so none is taken "
            "for shale, and nothing is calibrated on them."
        )
    return Rocks(rows[0], rows[1:])


def calibrated(name: str, rocks: Rocks) -> tuple[Closure, bool]:
    """The closure of this name, and whether the rocks have set its coefficients."""
    if (published := next((c for c in PUBLISHED.values() if c.name == name), None)) is None:
        raise InputError(f"closure (--closure) is one of {', '.join(PUBLISHED)}, not {name!r}.")
    if name == "modified-annie" and rocks.c44.size and np.isnan(rocks.c44).all():
        raise InputError(
            "modified-annie is calibrated on rocks with c33 and c44, or vp and vs. Add those, or "
            "use --closure proportional."
        )
    closure = published.fitted(*rocks)
    fitted = name != "annie" and closure != published
    if fitted and np.isnan(rocks.thomsen[1]).all():
        warn("No shale that was given has a delta, so delta follows published shales.")
    return closure, fitted


def pure_shale(gamma: Array, gamma_sd: Array, volume: Array, rocks: Rocks) -> Shale:
    """From the well's own γ where it has shale, or else the rocks, or else published shales."""
    known = np.isfinite(gamma + volume)
    gamma, gamma_sd, volume = gamma[known], gamma_sd[known], volume[known]
    if np.sum(shaly := volume >= 0.5) >= _LEAST_SHALE_SAMPLES:
        slope = float(gamma @ volume / (volume @ volume))
        # Much of the error of a tube-wave γ is common to all depths, and does not average out.
        misses = np.hypot(gamma - slope * volume, gamma_sd)
        clean_sd = rms(misses[~shaly]) if np.sum(~shaly) >= _LEAST_SHALE_SAMPLES else CLEAN_GAMMA_SD
        return Shale(Source.SHALE_VOLUME_FITTED, slope, rms(misses[shaly]), clean_sd)
    if (measured := rocks.thomsen[2]).size:
        sd = pooled_scatter(measured - measured.mean(), SHALE_GAMMA_SD)
        return Shale(Source.SHALE_VOLUME_CALIBRATED, float(measured.mean()), sd)
    return Shale(Source.SHALE_VOLUME, SHALE_GAMMA, SHALE_GAMMA_SD)
