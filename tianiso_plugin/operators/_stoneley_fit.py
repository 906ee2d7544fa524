"""The inversion at one depth, laid open."""

import numpy as np
import xarray as xr

from .._errors import InputError
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._tube_wave import cost_terms
from ..physics._borehole import Medium
from ..physics._borehole_modes import MODULI, sensitivities, tube_wavenumber
from ._logs import measured_depth
from ._stoneley_well import REASONS, Flag


@operator(
    Description(
        "Dispersion curve, sensitivities and cost of a result of stoneley, at one depth",
        {"result": "logs"},
        ("tube_velocity", "picked_velocity", "pick_used", "sensitivity", "cost"),
    )
)
def stoneley_fit(result: xr.Dataset, *, md_m: float) -> xr.Dataset:
    """Show how `stoneley` came to its raw c66 at the depth nearest `md_m`.

    The result has the picks, the fitted `tube_velocity` and its `sensitivity` to each modulus by
    frequency, and each term of the `cost` by trial c66. The data's term is NaN at a c66 that
    leaves a pick without a trapped root.
    """
    if "assumed" not in result:
        raise InputError("stoneley_fit needs the Dataset that stoneley returns, not a LAS file.")
    md = measured_depth(result)
    if not md[0] - 1 <= md_m <= md[-1] + 1:
        raise InputError(f"The depth {md_m:g} m is outside the logs, {md[0]:g} to {md[-1]:g} m.")
    here = result.sel(md=md_m, method="nearest")
    if flag := int(here["c66_flag"]):
        raise InputError(f"There is no fit at {float(here['md']):g} m: {REASONS[Flag(flag)]}.")
    medium, c66 = Medium(*here["assumed"].values), float(here["c66_raw"])
    omega, observed = 2 * np.pi * here["frequency"].values, here["wavenumber"].values
    used, sd = np.isfinite(here["wavenumber_fit"].values), here["wavenumber_sd"].values

    frequency = np.linspace(0.02, 1, 50) * max(1.25 * float(here["frequency"].max()), 5000)
    fitted, dense = medium._replace(c66=np.array(c66)).spread(2 * np.pi * frequency)
    k = tube_wavenumber(fitted, dense)
    found = sensitivities(fitted, dense, k, MODULI)

    shares = np.linspace(0.005, 0.995, 100)
    trial = np.unique(np.r_[shares * medium.largest_c66, c66 * np.linspace(0.9, 1.1, 41)])
    trial = trial[trial < medium.largest_c66, None]
    residual = (observed[used] - tube_wavenumber(medium._replace(c66=trial), omega[used])) / sd[
        used
    ]
    terms = cost_terms(medium, trial, residual, result.attrs["prior_sd_pa"], result.attrs["norm"])
    terms["data"][np.isnan(residual).any(-1)] = np.nan

    variables = {
        "tube_velocity": ("frequency", dense / k),
        "sensitivity": (("modulus", "frequency"), np.stack(list(found.values()))),
        "picked_velocity": ("pick", omega / observed),
        "picked_velocity_sd": ("pick", omega * sd / observed**2),
        "pick_used": ("pick", used),
        "cost": (("c66", "term"), np.hstack(list(terms.values()))),
        "c66_raw": ((), c66),
    }
    coords = {
        "md": ((), float(here["md"]), attrs("md")),
        "frequency": ("frequency", frequency, attrs("frequency")),
        "pick_frequency": ("pick", here["frequency"].values, attrs("frequency")),
        "c66": ("c66", trial[:, 0], attrs("c66")),
        "modulus": list(found),
        "term": list(terms),
    }
    return xr.Dataset({name: (*v, attrs(name)) for name, v in variables.items()}, coords)
