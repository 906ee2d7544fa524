"""A well as a seismic wave sees it, and how much of that anisotropy is due to layering."""

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..physics._backus import backus_length, running_backus_average, running_mean
from ..physics._closures import stabilised
from ..physics._rock import Rock
from ..physics._stiffness import MODULI, THOMSEN, Stiffness
from ._inclination import STEEPEST_DEG, inclination, vertical_distance
from ._logs import measured_depth, well_rock
from ._stoneley_well import within
from ._thomsen_well import signed_curve

CURVES = (
    *(f"{name}_backus" for name in ("vp", "vs", "rho", *MODULI, *THOMSEN)),
    *(f"{name}_{part}" for part in ("backus_sd", "layering", "intrinsic") for name in THOMSEN),
    "backus_coverage",
)


@operator(
    Description(
        "Backus average of a well, with the anisotropy of layering and the rock's own apart",
        {"well": "logs", "deviation": "deviation"},
        CURVES,
    )
)
def backus(
    well: xr.Dataset,
    *,
    deviation: xr.Dataset | None = None,
    frequency_hz: float | None = None,
    window_m: float | None = None,
) -> xr.Dataset:
    """Add the running Backus average of a well, as `<name>_backus`, beside its own curves.

    The window is `window_m` of vertical depth, or a third of the shortest S wavelength at the
    dominant `frequency_hz`. The layers have the well's `epsilon`, `delta` and `gamma`, and are
    isotropic if it has none. `<name>_layering` is the anisotropy that isotropic layers of the same
    vertical speeds would give, and `<name>_intrinsic` is the rest.

    `backus_coverage` is the share of each window that is logged, and has the attribute `window_m`.
    """
    if (frequency_hz is None) == (window_m is None):
        raise InputError(
            "A Backus average takes either frequency_hz (--frequency-hz) or window_m (--window-m)."
        )
    within("frequency_hz", frequency_hz, 0.1, 1e5)
    within("window_m", window_m, 1e-3, 1e5)
    rock, tilt = well_rock(well), inclination(well, deviation)
    logs = np.array([rock.vp, rock.vs, rock.rho])
    if np.isnan(logs.sum(0)).all():
        raise InputError(
            f"{label(well, 'The well')} has no depth with P-wave, shear and density logs, which a "
            "Backus average needs. Name them, as in --curve rho=MNEMONIC."
        )
    if np.any(tilt > STEEPEST_DEG):
        warn(
            f"{label(well, 'The well')} is deviated. Its Backus average is over vertical depth, "
            "but takes the beds as horizontal and the sonic speeds as vertical."
        )
    depth = vertical_distance(measured_depth(well), tilt)
    isotropic = Stiffness.from_thomsen(*logs)
    length = backus_length(isotropic, depth, frequency_hz) if frequency_hz else window_m or 0.0

    def anisotropy(layers: Stiffness) -> Array:
        average = running_backus_average(layers, depth, length)
        return np.array([average.epsilon, average.delta, average.gamma])

    mean = running_backus_average(isotropic, depth, length)
    parts = {"layering": anisotropy(isotropic)}
    total = parts["layering"]
    if (own := _own_anisotropy(well, rock)) is not None:
        # Both averages are of the same samples, lest a gap in ε pass for anisotropy.
        same = Stiffness.from_thomsen(*(logs + 0 * own.sum(0)))
        total = total + anisotropy(_rock(logs, own)) - anisotropy(same)
        total = stabilised(mean.c44 / mean.c33, total)
        parts["intrinsic"] = total - parts["layering"]
        # The errors of a closure are alike from sample to sample, and do not average out.
        sd = np.array([signed_curve(well, f"{name}_sd") for name in THOMSEN])
        parts["backus_sd"] = running_mean(depth, sd, length)[0] + 0 * total
    whole = _rock(np.array([mean.vp, mean.vs, mean.rho]), total)

    curves = {f"{n}_backus": getattr(whole, n) for n in ("vp", "vs", "rho", *MODULI)}
    for part, values in {"backus": total, **parts}.items():
        curves |= {f"{name}_{part}": row for name, row in zip(THOMSEN, values, strict=True)}
    curves["backus_coverage"] = running_mean(depth, logs, length)[1]
    result = well.drop_vars(CURVES, errors="ignore").assign(
        {name: ("md", v, attrs(name)) for name, v in curves.items() if np.isfinite(v).any()}
    )
    result["backus_coverage"].attrs["window_m"] = length
    return result


def _rock(logs: Array, thomsen: Array) -> Stiffness:
    return Stiffness.from_thomsen(*logs, **dict(zip(THOMSEN, thomsen, strict=True)))


def _own_anisotropy(well: xr.Dataset, rock: Rock) -> Array | None:
    """The layers' ε, δ and γ, made stable; None if the well has none of them."""
    name, own = label(well, "The well"), np.array([signed_curve(well, key) for key in THOMSEN])
    if (absent := np.isnan(own).all(1)).all():
        return None
    if absent.any():
        warn(
            f"{name} has no {' or '.join(np.array(THOMSEN)[absent])}, which is taken as zero in "
            "each layer. Estimate it first, with thomsen_logs."
        )
        own[absent] = 0
    stable = stabilised(rock.vpvs**-2, own)
    # A curve that was made stable, and then rounded in a file, is no cause for doubt.
    if count := np.any(stable > own + 1e-4, 0).sum():
        warn(f"{name}: {count} sample(s) are no stable rock. Their anisotropy is raised to one.")
    return stable
