"""What follows from a VTI rock: its other parameters, and its waves by angle."""

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import VOCABULARY, attrs
from ..physics._attenuation import Quality, damped_wave
from ..physics._ellipses import elliptical_c13
from ..physics._stiffness import (
    MODULI,
    THOMSEN,
    Moduli,
    Stiffness,
    instabilities,
    moduli_from_thomsen,
)
from ..physics._velocities import MODES, cusps, plane_wave
from ._rows import refuse

_PROPERTIES = (*MODULI, "vp", "vs", *THOMSEN, "sigma", "anellipticity")
_WAVE = ("phase_velocity", "group_velocity", "ray_angle", "polarisation")
_MOST_WAVES = 2_000_000


def table_rocks(rocks: xr.Dataset) -> tuple[Stiffness, str]:
    """The rocks, from stiffnesses or from Thomsen's parameters, and their dimension."""
    name, forms = label(rocks, "The rocks"), ((*MODULI, "rho"), ("vp", "vs", "rho", *THOMSEN))
    # Only SH needs c66, and many surveys have no SH.
    rocks = rocks.assign({key: np.nan for key in ("c66", "gamma") if key not in rocks})
    whole = [form for form in forms if all(key in rocks for key in form)]
    if not whole:
        raise InputError(
            f"{name} needs the density, and either c11, c33, c13, c44 and c66, or the vertical "
            "speeds vp and vs with epsilon, delta and gamma."
        )
    form = max(whole, key=lambda keys: sum(int(rocks[key].count()) for key in keys) / len(keys))
    parts = xr.broadcast(*(rocks[key] for key in form))
    if parts[0].ndim != 1:
        raise InputError(f"{name} must have its rocks along one dimension.")
    given = {key: part.values.astype(float) for key, part in zip(form, parts, strict=True)}
    for key in (key for key in ("vp", "vs", "rho") if key in given):
        (low, high), unit = VOCABULARY[key].limits, VOCABULARY[key].units
        wrong = (given[key] < low) | (given[key] > high)
        refuse(rocks, wrong, f"{key} must be {low:g} to {high:g} {unit}.")
    if "vp" in given:
        refuse(rocks, given["vs"] >= given["vp"], "vs must be less than vp.")
        least = -(1 - (given["vs"] / given["vp"]) ** 2) / 2
        cause = "c13 has a negative radicand, since delta is below -(1 - vs²/vp²)/2."
        refuse(rocks, given["delta"] < least, cause)
        moduli = moduli_from_thomsen(**given)
    else:
        moduli = Moduli(**given)
    for rule, broken in instabilities(*moduli[:5]).items():
        refuse(rocks, broken, f"the rock is unstable: it breaks {rule}.")
    if np.isnan(moduli).any():
        gaps = np.count_nonzero(np.isnan(moduli).any(0))
        warn(f"{name}: {gaps} row(s) lack a value, and what needs that value is left blank.")
    return Stiffness(**moduli._asdict()), str(parts[0].dims[0])


@operator(
    Description(
        "Stiffnesses to Thomsen's parameters and back, and ellipticity",
        {"rocks": "stiffness"},
        (*_PROPERTIES, "c13_elliptical"),
    )
)
def vti_properties(rocks: xr.Dataset) -> xr.Dataset:
    """Complete a table or a log of VTI rocks, given as stiffnesses or by Thomsen's parameters.

    Besides both of those and the vertical speeds, it gets `sigma`, the `anellipticity`
    (ε − δ)/(1 + 2δ), and the c13 that would make each rock elliptical.
    """
    rock, dim = table_rocks(rocks)
    found = {key: getattr(rock, key) for key in _PROPERTIES}
    for key in (key for key in found if key in rocks):
        found[key] = np.where(np.isnan(found[key]), rocks[key].values, found[key])
    found["c13_elliptical"] = elliptical_c13(rock)
    return rocks.assign({key: (dim, values, attrs(key)) for key, values in found.items()})


@operator(Description("Speeds, rays, polarisations and Q by angle", {"rocks": "stiffness"}, _WAVE))
def wave_velocities(rocks: xr.Dataset, *, step_deg: float = 1.0) -> xr.Dataset:
    """The exact qP, qSV and SH waves of each rock, at phase angles from 0 to 90 degrees.

    `cusp_ray_angle` has the ray angles of qSV's cusp tips. Rocks that have `q11` to `q66` also
    get `q` by angle; speeds and angles are then those of the real stiffnesses.
    """
    rock, dim = table_rocks(rocks)
    if not 0.01 <= step_deg <= 45 or rock.rho.size * 90 / step_deg > _MOST_WAVES:
        raise InputError(
            f"The step must be 0.01 to 45 degrees, and give at most {_MOST_WAVES:,} angles over "
            f"all the {rock.rho.size} rock(s), not {step_deg}."
        )
    angle, column = np.r_[np.arange(0, 90 - 1e-9, step_deg), 90], rock[:, None]
    waves = [plane_wave(column, angle, mode) for mode in MODES]
    found: dict[str, list[Array]] = {key: [getattr(wave, key) for wave in waves] for key in _WAVE}
    if given := [key for key in Quality._fields if key in rocks]:
        for key in given:
            values = rocks[key].values
            refuse(rocks, values == 0 if key == "q13" else values <= 0, f"{key} must be positive.")
        quality = Quality(
            *(rocks[k].values[:, None] if k in given else np.nan for k in Quality._fields)
        )
        with np.errstate(invalid="ignore"):
            found["q"] = [damped_wave(column, quality, angle, mode).q for mode in MODES]
    dims = dim, "mode", "phase_angle"
    result = xr.Dataset(
        {key: (dims, np.stack(parts, 1), attrs(key)) for key, parts in found.items()},
        {
            "mode": ("mode", list(MODES), attrs("mode")),
            "phase_angle": ("phase_angle", angle, attrs("phase_angle")),
        },
    )
    result["cusp_ray_angle"] = (dim, "tip"), cusps(rock).ray_angle, attrs("cusp_ray_angle")
    return result.assign_coords({key: v for key, v in rocks.coords.items() if v.dims == (dim,)})
