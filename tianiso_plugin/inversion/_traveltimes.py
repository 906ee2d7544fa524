"""The stiffnesses of horizontal VTI layers, from exact traveltimes between wells."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array
from .._errors import InputError
from ..physics._layered_rays import ray_paths
from ..physics._stiffness import MODULI, THOMSEN, Moduli, thomsen
from ..physics._velocities import MODES, cusp_angles, mode_sign, modulus_weights, wave_modulus
from ._gauss_newton import Data, Fit, robust_fit

#: A layer's unknowns are the logarithms of c11 − c44, c33 − c44, c13 + c44, c44 and c66, over
#: density, so that qP stays faster than qSV. This turns those five back into stiffnesses.
_TO_MODULI = np.array(
    [[1, 0, 0, 1, 0], [0, 1, 0, 1, 0], [0, 0, 1, -1, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1]]
)

#: Sums of the unknowns, each over its prior standard deviation: the size of the stiffnesses,
#: Vp/Vs, and the departures from isotropy. They are far too wide to make a stiffness seem
#: resolved, and only keep what the picks do not feel from running away.
_PRIOR = np.array(
    [[1, 0, 0, 0, 0], [1, 0, 0, -1, 0], [1, -1, 0, 0, 0], [0.5, 0.5, -1, 0, 0], [0, 0, 0, 1, -1]]
) / np.array([[3.0], [1.0], [0.7], [0.5], [0.7]])

#: The modes of which one must cross a layer for each result to mean anything.
_NEEDS = {
    "c11": ["qP"], "c33": ["qP"], "c13": ["qP"], "c44": ["qSV", "SH"], "c66": ["SH"],
    "epsilon": ["qP"], "delta": ["qP"], "gamma": ["SH"],
}  # fmt: skip

#: Odds of 20,000 to 1, since a choice of branches fits the noise too.
_CLEARLY_BETTER = 10.0
_GUESSED_NOISE, _NARROW_DEG, _SAME_DIP_DEG = 0.005, 30.0, 5.0
_MOST_PICKS_BY_LAYERS, _MOST_LAYERS = 1_000_000, 100


class Picks(NamedTuple):
    """Traveltimes in seconds, with positions in metres and z downwards. `mode` holds names."""

    source_x: Array
    source_z: Array
    receiver_x: Array
    receiver_z: Array
    mode: Array
    traveltime: Array
    traveltime_sd: Array | None = None

    @property
    def distance(self) -> Array:
        return np.asarray(
            np.hypot(self.receiver_x - self.source_x, self.receiver_z - self.source_z)
        )

    @property
    def ray_angle(self) -> Array:
        """That of the straight line, in degrees from the vertical."""
        across, down = self.receiver_x - self.source_x, self.receiver_z - self.source_z
        return np.asarray(np.degrees(np.arctan2(across, down)))

    def select(self, rows: Array) -> "Picks":
        return Picks(*(part if part is None else part[rows] for part in self))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class StiffnessFit:
    """`value` and `sd` hold c11 to c66 in Pa, `epsilon`, `delta` and `gamma`, each by layer.

    An sd is infinite where the modes at hand say nothing. By pick there are the `predicted` time
    and its `noise`, in seconds, and whether it was `used`. `shared_error` is the factor by which
    each sd was raised because the residuals of one source, receiver or dip go together.
    """

    value: dict[str, Array]
    sd: dict[str, Array]
    predicted: Array
    noise: Array
    used: Array
    converged: bool
    shared_error: float


def properties(moduli: Array) -> dict[str, Array]:
    """Five stiffnesses along the last axis, and Thomsen's parameters, by name."""
    rock = with_density(moduli)
    return dict(zip(MODULI, rock, strict=False)) | thomsen(rock)


def with_density(moduli: Array) -> Moduli:
    """Stiffnesses over density, along the last axis, as rocks of unit density."""
    return Moduli(*np.moveaxis(moduli, -1, 0), np.ones(moduli.shape[:-1]))  # type: ignore[call-arg]


def _moduli(x: Array) -> Array:
    return np.asarray(np.exp(x).reshape(-1, 5) @ _TO_MODULI.T)


def _forward(
    x: Array, picks: Picks, tops: Array, head_waves: bool, any_branch: bool = False
) -> tuple[Array, Array] | None:
    """By Fermat's principle, a layer's share of the time changes as −δ(ρv²)/(2ρv²)."""
    if np.abs(x).max() > 40:
        return None
    rock = with_density(_moduli(x))
    if np.any(rock.c13 >= 0.999 * np.sqrt(rock.c11 * rock.c33)):  # qSV would have no speed.
        return None
    time, slopes = np.empty(picks.mode.size), np.empty((picks.mode.size, tops.size, 5))
    for mode in np.unique(picks.mode):
        some = picks.select(rows := picks.mode == mode)
        ends = np.abs(some.receiver_x - some.source_x), some.source_z, some.receiver_z
        near = some.traveltime if any_branch else None
        paths = ray_paths(rock, tops, ends, mode, head_waves=head_waves, near=near)
        share = -paths.time / (2 * wave_modulus(rock, paths.theta, mode)[0])
        time[rows] = paths.time.sum(-1)
        slopes[rows] = share[..., None] * modulus_weights(rock, paths.theta, mode)
    derivatives = (slopes @ _TO_MODULI).reshape(time.size, -1) * np.exp(x)
    return (time, derivatives) if np.isfinite(derivatives).all() else None


def _start(picks: Picks, tops: Array) -> Array:
    """Isotropic layers, each with the speeds of the flattest rays that have an end in it."""
    squares, is_p = (picks.distance / picks.traveltime) ** 2, picks.mode == "qP"
    ends = [np.searchsorted(tops[1:], z, "right") for z in (picks.source_z, picks.receiver_z)]
    start = []
    for layer in range(tops.size):
        count = sum((end == layer).astype(int) for end in ends)
        p, s = (
            np.median(squares[rows & (count == np.max(count * rows))]) if rows.any() else np.nan
            for rows in (is_p, ~is_p)
        )
        p, s = np.where(np.isnan([p, s]), [3.5 * s, p / 3.5], [p, s])
        start.append(np.log([max(p - s, s / 2)] * 3 + [s] * 2))
    return np.concatenate(start)


def _check(picks: Picks, layers: int) -> None:
    signs = {mode_sign(str(mode)) for mode in np.unique(picks.mode)}
    unknowns = 2 if signs == {0} else 5 if 0 in signs else 4
    if (count := picks.mode.size) <= unknowns * layers:
        raise InputError(
            f"{count} pick(s) are too few for {unknowns} stiffnesses in {layers} layer(s). "
            f"At least {unknowns * layers + 1} are needed, over a range of angles."
        )
    if layers > _MOST_LAYERS or count * layers > _MOST_PICKS_BY_LAYERS:
        raise InputError(
            f"{count} picks in {layers} layer(s) are too many: the limits are {_MOST_LAYERS} "
            f"layers, and {_MOST_PICKS_BY_LAYERS:,} for picks times layers. Fit a part at a time."
        )


def _solve(picks: Picks, tops: Array, head_waves: bool) -> Fit:
    """The fit from an isotropic start, unless one that allows more for cusps is clearly better."""
    if (sd := picks.traveltime_sd) is None:
        sd = np.empty(picks.mode.size)
        for rows in (picks.mode == mode for mode in np.unique(picks.mode)):
            sd[rows] = _GUESSED_NOISE * np.median(picks.traveltime[rows])
    data = Data(picks.traveltime, sd, picks.traveltime_sd is not None, picks.mode)
    centre, prior = _start(picks, tops), np.kron(np.eye(tops.size), _PRIOR)

    def solve(start: Array, any_branch: bool = False) -> Fit:
        model = partial(
            _forward, picks=picks, tops=tops, head_waves=head_waves, any_branch=any_branch
        )
        return robust_fit(model, data, start, prior, centre)

    def better(fit: Fit, other: Fit) -> Fit:
        return other if other.cost < fit.cost - _CLEARLY_BETTER else fit

    fit, is_qsv = solve(centre), picks.mode == "qSV"
    if not is_qsv.any():
        return fit
    if tops.size == 1 and np.abs(np.abs(picks.ray_angle[is_qsv]) - 90).max() < _NARROW_DEG:
        # A cusp about the horizontal may hold every ray, and no descent from isotropy leads into
        # it. It opens where (c13 + c44)² passes c33 (c11 − c44).
        start = centre.copy()
        start[2] = (centre[0] + np.logaddexp(centre[1], centre[3]) + 0.2) / 2
        if _forward(start, picks, tops, head_waves) is not None:
            fit = better(fit, solve(start))
    if not head_waves and np.isfinite(cusp_angles(with_density(_moduli(fit.parameters)))).any():
        fit = better(fit, solve(fit.parameters, any_branch=True))
    return fit


def _shared_error(picks: Picks, fit: Fit) -> float:
    """√ of the design effect of sources, receivers or dips, if chance is unlikely to explain it."""
    from scipy.special import chdtri

    z = ((picks.traveltime - fit.predicted) / fit.noise)[fit.used]
    mode, worst = np.unique(picks.mode, return_inverse=True)[1], 1.0
    dips = np.abs(np.abs(picks.ray_angle) - 90) // _SAME_DIP_DEG
    for shared in (picks[:2], picks[2:4], [dips]):
        station = np.unique(np.c_[*shared, mode][fit.used], axis=0, return_inverse=True)[1].ravel()
        sums = np.bincount(station, z) ** 2 / np.bincount(station)
        if sums.sum() > chdtri(sums.size, 1e-4):
            worst = max(worst, float(np.sqrt(sums.mean())))
    return worst


def fit_traveltimes(
    picks: Picks, rho: ArrayLike, tops: ArrayLike = 0.0, *, head_waves: bool = False
) -> StiffnessFit:
    """Fit the five stiffnesses of each layer to traveltimes, with exact rays.

    `tops` are in metres and `rho` in kg/m³. Picks are taken as first transmitted arrivals, or
    with `head_waves` as first arrivals of any kind. If it fits clearly better, each qSV pick
    inside a cusp is matched with the nearest of its three arrivals. Of the two c13 that give the
    same times, the one with c13 + c44 > 0 is found.
    """
    tops = np.atleast_1d(np.asarray(tops, float))
    _check(picks, tops.size)
    fit = _solve(picks, tops, head_waves)
    shared = _shared_error(picks, fit)

    x = fit.parameters.reshape(-1, 5)
    blocks = np.einsum("kikj->kij", fit.covariance.reshape(*x.shape, *x.shape))
    value = properties(_moduli(x))
    nudged = [properties(_moduli(x + 1e-6 * step)) for step in np.eye(5)]
    state = _forward(fit.parameters, picks, tops, head_waves)
    assert state is not None
    felt = state[1].reshape(-1, *x.shape).any(-1) & fit.used[:, None]
    crossed: dict[str, Array] = {mode: felt[picks.mode == mode].any(0) for mode in MODES}
    errors = {}
    for name in value:
        slopes = np.stack([(other[name] - value[name]) / 1e-6 for other in nudged], -1)
        spread = shared * np.sqrt(np.einsum("ki,kij,kj->k", slopes, blocks, slopes))
        errors[name] = np.where(np.any([crossed[m] for m in _NEEDS[name]], 0), spread, np.inf)
    errors["c13"][np.isinf(errors["c44"])] = np.inf
    scale = {name: 1.0 if name in THOMSEN else np.asarray(rho, float) for name in value}
    return StiffnessFit(
        {name: value[name] * scale[name] for name in value},
        {name: errors[name] * scale[name] for name in value},
        fit.predicted, fit.noise, fit.used, fit.converged, shared,
    )  # fmt: skip
