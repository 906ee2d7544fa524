"""The public face of the converters from other libraries, which live among the adapters."""

from collections.abc import Mapping
from typing import Literal, cast

import xarray as xr

from ._registry import adapter


def as_seismic(
    data: xr.Dataset,
    *,
    domain: Literal["time", "depth"] | None = None,
    length_unit: Literal["m", "ft"] | None = None,
    delay_s: float | None = None,
) -> xr.Dataset:
    """A dataset of SEGY-SAK or MDIO, lazily, in our names and units. Any other is left as it is.

    Operators do this themselves. Call it to say what the dataset does not: that its samples run
    along depth, that its lengths are in feet, or the `delay_s` to add to its times in place of
    the one in MDIO's headers.
    """
    convert = adapter("as_seismic")
    return cast(xr.Dataset, convert(data, domain=domain, length_unit=length_unit, delay_s=delay_s))


def as_logs(
    well: object,
    *,
    curves: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    depth_unit: str | None = None,
) -> xr.Dataset:
    """A `lasio.LASFile`, a `welly.Well` or a DataFrame by depth, as the LAS engine gives logs.

    Operators do this themselves. Call it to give the options, which are those of the engine.
    A DataFrame's units come from `units`, its `attrs["units"]`, or headings such as "DT (us/ft)".
    Columns with our own names, such as `md`, `vp` and `rho`, are otherwise in SI.
    """
    convert = adapter("as_logs")
    return cast(xr.Dataset, convert(well, curves=curves, units=units, depth_unit=depth_unit))
