"""Modelled core measurements, from the full tensors and not from the closed forms under test."""

import numpy as np
import xarray as xr

MODULI = ("c11", "c33", "c13", "c44", "c66")
THOMSEN = ("epsilon", "delta", "gamma")
FIVE = ("vp0", "vp45", "vp90", "vs0", "vsh90")
GREENHORN, RHO = np.array([34.1, 22.7, 10.7, 5.4, 10.6]) * 1e9, 2420.0
SHALE = {
    "closed": np.array([40, 28, 11, 9, 13.5]) * 1e9,
    "snbt": 7e-12,
    "b": 0.6,
    "eta": 8,
    "pc": 2e7,
}
MPA = (2, 5, 10, 15, 20, 30, 45, 70)
_PAIRS = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]


def matrix(c):
    c11, c33, c13, c44, c66 = c
    found = np.diag([c11, c11, c33, c44, c44, c66])
    found[0, 1] = found[1, 0] = c11 - 2 * c66
    found[:2, 2] = found[2, :2] = c13
    return found


def five(voigt):
    return voigt[[0, 2, 0, 3, 5], [0, 2, 2, 3, 5]]


def crack_matrix(b, eta):
    """Sayers and Kachanov's excess compliance, by quadrature over the cracks' normals."""
    z, weights = np.polynomial.legendre.leggauss(6)
    z, azimuth = np.meshgrid(z, np.arange(8) * np.pi / 4)
    n = np.array([np.sqrt(1 - z**2) * np.cos(azimuth), np.sqrt(1 - z**2) * np.sin(azimuth), z])
    w = weights * (1 + eta * z**2) / 16
    a = np.einsum("ipq,jpq,pq->ij", n, n, w)
    s = (b - 1) * np.einsum("ipq,jpq,kpq,lpq,pq->ijkl", n, n, n, n, w)
    for order in ("ik,jl", "il,jk", "jk,il", "jl,ik"):
        s += np.einsum(f"{order}->ijkl", np.eye(3), a) / 4
    shear = np.array([1, 1, 1, 2, 2, 2])
    return np.array([[s[p + q] for q in _PAIRS] for p in _PAIRS]) * np.outer(shear, shear)


def stiffness_at(mpa, closed, snbt, b, eta, pc):
    """The five stiffnesses, with a row for each pressure."""
    soft, cracks = np.linalg.inv(matrix(closed)), snbt * crack_matrix(b, eta)
    return np.array([five(np.linalg.inv(soft + cracks * np.exp(-p * 1e6 / pc))) for p in mpa])


def speed(c, name):
    """A phase speed such as vsv45, as an eigenvalue of the Christoffel matrix."""
    c11, c33, c13, c44, c66 = c
    angle = np.radians(float(name.lstrip("vpsh")))
    s, k = np.sin(angle), np.cos(angle)
    if name.startswith("vsh"):
        return np.sqrt((c66 * s**2 + c44 * k**2) / RHO)
    g13 = (c13 + c44) * s * k
    both = np.linalg.eigvalsh([[c11 * s**2 + c44 * k**2, g13], [g13, c44 * s**2 + c33 * k**2]])
    return np.sqrt(both[int(name.startswith("vp"))] / RHO)


def ray_speed(c, degrees=45):
    """qP's wavefront is the envelope of its plane waves."""
    angles = degrees + np.linspace(-25, 25, 251)
    reach = [speed(c, f"vp{a}") / np.cos(np.radians(a - degrees)) for a in angles]
    low, mid, high = reach[np.argmin(reach) - 1 : np.argmin(reach) + 2]
    return mid - (high - low) ** 2 / (8 * (high - 2 * mid + low))


def thomsen(c):
    c11, c33, c13, c44, c66 = np.transpose(c)
    delta = ((c13 + c44) ** 2 - (c33 - c44) ** 2) / (2 * c33 * (c33 - c44))
    return np.transpose([(c11 / c33 - 1) / 2, delta, (c66 / c44 - 1) / 2])


def measure(rocks, names=FIVE, mpa=None, seed=None):
    """Speeds with error bars of 0.5 % for P and 1 % for S, and that noise if there is a seed."""
    rocks, random = np.atleast_2d(rocks), np.random.default_rng(seed)
    core = xr.Dataset({"rho": ("row", np.full(len(rocks), RHO))})
    for name in names:
        true = np.array([speed(c, name) for c in rocks])
        sd = true * (0.005 if name.startswith("vp") else 0.01)
        core[name] = ("row", true if seed is None else random.normal(true, sd))
        core[f"{name}_sd"] = ("row", sd)
    return core if mpa is None else core.assign(effective_stress=("row", np.multiply(mpa, 1e6)))


def series(seed=None, mpa=MPA, names=FIVE, **changes):
    """A shale at several pressures, and its true stiffnesses."""
    truth = stiffness_at(mpa, **SHALE | changes)
    return measure(truth, names, mpa, seed), truth


def values(result, names=MODULI, ending=""):
    return np.transpose([result[name + ending].values for name in names])


def write_table(path, core):
    def title(name):
        return {"rho": "density_kg_m3", "effective_stress": "pressure_Pa"}.get(name, f"{name}_m_s")

    core.to_dataframe().rename(columns=title).to_csv(path, index=False)
    return path
