"""Which samples of a gather are data, and the curves of amplitude with angle that fit them."""

import operator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from .._arrays import Array
from ..physics._reflectivity import SLOPE_POWER
from ._filters import Bank
from ._linear import Background
from ._loops import mark_live, rms_residual, stack_both
from ._noise import Noise
from ._normal_equations import Evidence, sum_products, sum_three_terms


def as_batch(gathers: Array) -> Array:
    """Gathers (..., trace, time) as the compiled loops take them."""
    batch = np.asarray(gathers, np.float32, "C").reshape(-1, *gathers.shape[-2:])
    return batch if batch.flags.writeable else batch.copy()


def live_samples(gathers: Array) -> Array:
    """Which samples of gathers (..., trace, time) are data, and not missing or muted.

    A mute is the zeros at either end of a trace, or three or more in a row inside it. A lone
    zero is a zero crossing, and zeros inside every trace at once are a quiet interval.
    """
    batch = as_batch(gathers)
    mark_live(batch, live := np.empty(batch.shape, bool), np.empty(batch.shape[1], np.int32))
    return live.reshape(gathers.shape)


def unmuted(gathers: Array) -> Array:
    """Gathers (..., trace, time), with NaN for what is muted or dead."""
    return np.where(live_samples(gathers), gathers, np.nan)


def corrected(gathers: Array, angles: Array, bank: Bank) -> Array:
    """Gathers filtered by angle, and `unmuted`."""
    filtered = bank(gathers, angles)
    np.copyto(filtered, np.nan, where=~live_samples(gathers))
    return filtered


def within(angles: Array, angle_range: tuple[float, float]) -> Array:
    return (angles >= angle_range[0]) & (angles <= angle_range[1])


def usable_sines(gather: Array, angle: Array, angle_range: tuple[float, float]) -> Array:
    """sin(angle) by (trace, time), and NaN for each sample that the inversion must drop."""
    usable = live_samples(gather) & within(angle, angle_range)
    return np.where(usable, np.sin(np.radians(angle)), np.nan)


@dataclass(frozen=True, eq=False)
class Fit:
    """Gathers, held as Σ `sizes` (gather, term, time) · `curves` (term, gather, trace, time).

    One gather of the curves may stand for all.
    """

    curves: Array
    sizes: Array

    @classmethod
    def of(cls, gathers: Array) -> "Fit":
        batch = as_batch(gathers)
        return cls(batch[None], np.ones((len(batch), 1, batch.shape[-1]), np.float32))

    @property
    def gathers(self) -> Array:
        terms = (values * self.sizes[:, k, None] for k, values in enumerate(self.curves))
        return np.asarray(reduce(operator.iadd, terms))

    def misfit(self, gathers: Array, live: Array) -> Array:
        return rms_residual(self.curves, (0,) * len(self.curves), self.sizes, gathers, live)

    def stacked_with(self, gathers: Array) -> Array:
        return stack_both(gathers, self.curves, (0,) * len(self.curves), self.sizes)


@dataclass(frozen=True, eq=False)
class Curves:
    """A wave's rows at `angles`: `values` (term, gather, trace, time) times the wave's `mixing`.

    The angles are float32 degrees, and one gather of them may stand for all.
    """

    wave: "Wave"
    angles: Array
    angle_range: tuple[float, float]

    @cached_property
    def wanted(self) -> Array:
        wanted = within(self.angles, self.angle_range)
        wanted[..., np.isnan(self.wave.background.vpvs)] = False
        return wanted

    @cached_property
    def values(self) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):  # Grazing rays are never used.
            return self.wave.terms(np.sin(self.angles * np.float32(np.pi / 180)))

    def evidence(self, gathers: Array, live: Array, which: Array) -> Evidence:
        """What some of the gathers tell, as `solve` takes it."""
        wave = self.wave
        data = gathers, live, which, wave.noise.correlation
        if wave.has_three_terms:
            sums = sum_three_terms(self.angles, *data)
        else:
            sums = sum_products(self.values, *data)
        return sums, wave.mixing, wave.is_mixed, 1 / wave.noise.sd.astype(float) ** 2

    def fit(self, means: Array) -> Fit:
        """The gathers that `means` (gather, unknown, time) predict."""
        mixing = self.wave.mixing[:, :-2].astype(np.float32)
        return Fit(self.values, np.einsum("kit,git->gkt", mixing, means, order="C"))


@dataclass(frozen=True, eq=False)
class Wave:
    """How gathers of one `mode`, "pp" or "ps", depart from the linear form about `background`.

    `error` (time, 2) is the part of their slope that the linear form gets wrong, as weights on
    two unknowns of unit variance. PP and PS share the first: both take Vp/Vs from the background.
    """

    mode: str
    background: Background
    noise: Noise
    error: Array

    def rows(self, sine: Array) -> Array:
        """Rows (time, trace, unknown) for the contrasts and errors; zero for dropped samples."""
        errors = self.error[:, None] * sine.T[..., None] ** SLOPE_POWER[self.mode]
        contrasts = self.background.rows(self.mode, sine).swapaxes(0, 1)
        rows: Array = np.concatenate([contrasts, errors], axis=-1)
        return np.nan_to_num(rows)

    @property
    def has_three_terms(self) -> bool:
        return self.mode == "pp" and self.background.thomsen is None

    def terms(self, sine: Array) -> Array:
        if self.has_three_terms:
            values = np.empty((3, *sine.shape), sine.dtype)
            values[0], square = 1, np.square(sine, out=values[1])
            np.divide(square * square, 1 - square, out=values[2])
            return values
        rows = np.moveaxis(self.background.single.rows(self.mode, sine), -1, 0)
        return np.array([*rows[self._first_felt :], sine ** SLOPE_POWER[self.mode]], np.float32)

    @property
    def _first_felt(self) -> int:
        """Isotropic PS does not depend on Δα/α."""
        return int(self.mode == "ps" and self.background.thomsen is None)

    @cached_property
    def mixing(self) -> Array:
        """Each row as a sum of the `terms`, by (term, unknown, time)."""
        samples, n = len(self.error), len(self.background.unknowns)
        if self.has_three_terms:
            # Every row is A + B sin² + C sin² tan², so three angles tell what it is made of.
            sine = np.array([0, 0.4, 0.7])
            rows = self.rows(np.repeat(sine[:, None], samples, axis=1))
            return np.linalg.solve(self.terms(sine).T, rows).transpose(1, 2, 0).copy()
        mixing = np.repeat(np.eye(n + 1, n + 2)[..., None], samples, axis=-1)
        mixing[n, n:] = self.error.T
        return mixing[self._first_felt :]

    @cached_property
    def is_mixed(self) -> Array:
        return np.asarray(np.any(abs(self.mixing) > 1e-13, axis=-1))
