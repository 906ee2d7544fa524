"""An operator in a package of its own. pyproject.toml registers it."""

import xarray as xr

from tianiso_plugin import Description, InputError, operator


@operator(Description("Density from Gardner's relation", {"well": "logs"}, ("rho_gardner",)))
def gardner(well: xr.Dataset, *, factor: float = 310.0, exponent: float = 0.25) -> xr.Dataset:
    """Add ρ = `factor` · Vp^`exponent`, in kg/m³ for Vp in m/s. It fails in salt and coal."""
    if "vp" not in well:
        raise InputError("The well has no P-wave log. Name its curve with --curve vp=MNEMONIC.")
    density = factor * well["vp"] ** exponent
    density.attrs = {"units": "kg/m3", "long_name": "density from Gardner's relation"}
    return well.assign(rho_gardner=density)
