"""A layered earth whose shales are anisotropic. Nothing here calls the code under test."""

from dataclasses import dataclass

import numpy as np

from earth import TIME, Earth, ricker


def stiffnesses(vp, vs, rho, epsilon, delta):
    c33, c44 = rho * vp**2, rho * vs**2
    c13 = np.sqrt((c33 - c44) * (c33 * (1 + 2 * delta) - c44)) - c44
    return np.broadcast_arrays(c33 * (1 + 2 * epsilon), c33, c13, c44, rho)


def waves(rock, p):
    """Vertical slownesses, and (ux, uz, σxz, σzz) in columns, of qP and qSV down and then up.

    They are the eigenvalues and eigenvectors of the equations of motion, in units of GPa and km.
    """
    c11, c33, c13, c44, rho, p = np.broadcast_arrays(
        *(c / 1e9 for c in rock[:4]), rock[4] / 1e3, p * 1e3
    )
    zero = 0 * p
    system = [
        [zero, -p, 1 / c44, zero],
        [-p * c13 / c33, zero, zero, 1 / c33],
        [rho - p**2 * (c11 - c13**2 / c33), zero, zero, -p * c13 / c33],
        [zero, rho, -p, zero],
    ]
    q, vectors = np.linalg.eig(np.moveaxis(np.array(system), (0, 1), (-2, -1)))
    order = np.argsort(q.real)[..., [2, 3, 1, 0]]
    q, vectors = (
        np.take_along_axis(q, order, -1).real,
        np.take_along_axis(vectors, order[..., None, :], -1).real,
    )
    along = vectors[..., 0, :] + vectors[..., 1, :] * [1, -1, -1, 1]
    return q / 1e3, vectors * (np.sign(along) / np.hypot(vectors[..., 0, :], vectors[..., 1, :]))[
        ..., None, :
    ]


def scattering(upper, lower, p):
    """Rows are reflected P and S, and transmitted P and S; columns are for incident P and S."""
    above, below = waves(upper, p)[1], waves(lower, p)[1]
    return np.linalg.solve(np.concatenate([-above[..., 2:], below[..., :2]], -1), above[..., :2])


@dataclass(frozen=True)
class VtiEarth(Earth):
    epsilon: np.ndarray
    delta: np.ndarray
    gamma: np.ndarray

    @classmethod
    def random(cls, seed):
        earth, random = Earth.random(seed), np.random.default_rng(seed + 1000)
        shale = earth.rho > 310 * earth.vp**0.25 * 1.005
        epsilon = shale * random.uniform(0.08, 0.22, shale.size)
        delta, gamma = epsilon * random.uniform([[0.3], [0.9]], [[0.7], [1.3]], (2, shale.size))
        return cls(earth.tops, earth.vp, earth.vs, earth.rho, epsilon, delta, gamma)

    @property
    def rock(self):
        return np.array(stiffnesses(self.vp, self.vs, self.rho, self.epsilon, self.delta))

    def well(self, **logged):
        well = super().well(**logged)
        layer = np.searchsorted(self.tops, well["md"]) - 1
        return well.assign(
            {n: ("md", getattr(self, n)[layer]) for n in ("epsilon", "delta", "gamma")}
        )

    def slownesses(self, offsets, mode="pp"):
        """By (offset, interface), from x = −d/dp Σ h q. A ray steeper than about 55° has NaN."""
        fastest = np.maximum.accumulate(np.sqrt(self.rock[0] / self.rho))[1:]
        p = np.linspace(0, 0.85 / fastest[0], 120)
        q = waves(self.rock[:, :-1, None], np.minimum(p, 0.97 / fastest[:, None]))[0]
        delay = np.diff(self.tops)[:, None] * (q[..., 0] + q[..., int(mode == "ps")])
        reach = -np.gradient(np.cumsum(delay, axis=0), p, axis=1)
        usable = p < 0.85 / fastest[:, None]
        return np.array(
            [
                np.interp(offsets, x[k], p[k], right=np.nan)
                for x, k in zip(reach, usable, strict=True)
            ]
        ).T

    def gather(self, axis, values, mode="pp", time=TIME, **wavelet):
        assert axis == "offset"
        p, times = self.slownesses(values, mode), self.times(mode)[1:]
        found = scattering(self.rock[:, :-1], self.rock[:, 1:], np.nan_to_num(p))
        traces = found[..., int(mode == "ps"), 0] @ ricker(time - times[:, None], **wavelet)
        return np.where(time > np.where(np.isnan(p), times, -1).max(axis=1)[:, None], traces, 0)
