"""The background about which reflectivity is linear, and the unknowns that it is linear in."""

from dataclasses import dataclass

from .._arrays import Array
from ..physics._reflectivity import pp_rows, ps_rows
from ..physics._vti_reflectivity import vti_rows

UNKNOWNS = ("dvp", "dvs", "drho", "depsilon", "ddelta")


@dataclass(frozen=True, eq=False)
class Background:
    """Smooth `vpvs` by time, and `thomsen`, (ε, δ) by time, if the rock is anisotropic."""

    vpvs: Array
    thomsen: Array | None = None

    @property
    def unknowns(self) -> tuple[str, ...]:
        return UNKNOWNS[: 3 if self.thomsen is None else 5]

    @property
    def single(self) -> "Background":
        """In single precision, in which rows are found twice as fast."""
        thomsen = None if self.thomsen is None else self.thomsen.astype("f4")
        return Background(self.vpvs.astype("f4"), thomsen)

    def rows(self, mode: str, sine: Array) -> Array:
        """A coefficient is these weights (last axis) times the unknowns. `sine` is (..., time)."""
        if self.thomsen is not None:
            return vti_rows(mode, sine, self.vpvs, self.thomsen)
        return (pp_rows if mode == "pp" else ps_rows)(sine, self.vpvs)
