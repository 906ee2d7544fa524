"""Stiffnesses from direct arrivals between wells."""

from typing import Literal

import numpy as np
import xarray as xr

from .._arrays import Array, rms
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import VOCABULARY, attrs
from ..inversion._karrenbach_errors import LinearFit, fit_paraxial, fit_polarisations
from ..inversion._traveltimes import Picks, StiffnessFit, fit_traveltimes
from ..physics._stiffness import MODULI, THOMSEN
from ._layers import layer_dataset
from ._picks import check_speeds, columns, density, doubt_fit, optional_column, segments
from ._rows import about, refuse, row_name

Method = Literal["traveltime", "polarisation", "paraxial"]
OUTPUTS = tuple(key for name in (*MODULI, *THOMSEN) for key in (name, f"{name}_sd"))


def _picks(table: xr.Dataset) -> tuple[Picks, Array]:
    """The picks that have a time, and their rows."""
    rays, (time,) = segments(table, "source", "receiver"), columns(table, "traveltime")
    refuse(table, (time <= 0) | np.isinf(time), "the traveltime must be positive, or blank.")
    if not (rows := np.flatnonzero(np.isfinite(time))).size:
        raise InputError(f"{label(table, 'The table')} has no traveltimes.")
    if rows.size < time.size:
        warn(
            f"{row_name(table, int(np.argmax(np.isnan(time))))} is the first of "
            f"{time.size - rows.size} row(s) that have no traveltime and are left out."
        )
    if (sd := optional_column(table, "traveltime_sd")) is not None:
        cause = "the traveltime's error must be positive. Give one in every row, or in none."
        refuse(table, np.isfinite(time) & ~(np.isfinite(sd) & (sd > 0)), cause)
    picks = rays._replace(traveltime=time, traveltime_sd=sd).select(rows)
    check_speeds(table, picks)
    return picks, rows


def _layers(
    layers: xr.Dataset, table: xr.Dataset, depths: Array, stated: float | None
) -> tuple[Array, Array]:
    """The tops and densities, once checked."""
    name, (low, high) = label(layers, "The layers"), VOCABULARY["rho"].limits
    if "top" not in layers.variables or layers["top"].ndim != 1:
        raise InputError(f"{name} needs the top of each layer, in a column headed top_m.")
    tops = layers["top"].values.astype(float)
    refuse(layers, ~(np.diff(tops, prepend=-np.inf) > 0), "each top must be below the one before.")
    if tops[0] > depths.max() or (tops.size > 1 and tops[-1] < depths.min()):
        warn(
            f"{name} has tops from {tops[0]:g} to {tops[-1]:g} m, and none among the sources and "
            f"receivers, at {depths.min():g} to {depths.max():g} m. Check their units and datum."
        )
    elif tops[0] > depths.min():
        warn(
            f"{name} starts at {tops[0]:g} m. Its first layer is extended up to {depths.min():g} m."
        )
    rho = layers["rho"].values.astype(float) if "rho" in layers else np.full(tops.size, np.nan)
    refuse(layers, (rho < low) | (rho > high), f"the density must be {low:g} to {high:g} kg/m³.")
    if np.isnan(rho).any():
        if stated is None and np.isfinite(rho).any():
            refuse(layers, np.isnan(rho), "the density is missing. Give it, or --density-kg-m3.")
        rho = np.where(np.isnan(rho), density(table, stated), rho)
    elif stated is not None:
        warn(f"{name} gives every layer a density, so --density-kg-m3 is not used.")
    return tops, rho


def _check_options(
    method: str, layered: bool, aperture_deg: float | None, vertical_vp_m_s: float | None
) -> None:
    if method not in ("traveltime", "polarisation", "paraxial"):
        raise InputError(
            f"The method must be traveltime, polarisation or paraxial, not {method!r}."
        )
    if layered and method != "traveltime":
        raise InputError(f"The {method} method is for one medium. With layers, use traveltime.")
    if method != "paraxial" and (aperture_deg, vertical_vp_m_s) != (None, None):
        raise InputError("--aperture-deg and --vertical-vp-m-s are for --method paraxial.")
    if aperture_deg is not None and not 0 < aperture_deg <= 90:
        raise InputError(
            f"The aperture must be above 0 and at most 90 degrees, not {aperture_deg}."
        )
    if vertical_vp_m_s is not None and not 300 <= vertical_vp_m_s <= 9000:
        raise InputError(f"The vertical P speed must be 300 to 9000 m/s, not {vertical_vp_m_s}.")


def _doubt_linear(name: str, linear: LinearFit, exact: StiffnessFit) -> None:
    for doubt in linear.doubts:
        warn(f"{name}: {doubt}.")
    value, sd = linear.fit.value, linear.fit.sd
    for key in (key for key in value if key not in THOMSEN):
        base = key.split("_")[0]
        other, what = (exact, "the traveltime fit's") if key == base else (linear.fit, "the main")
        if np.abs(value[key] - other.value[base]) > 4 * np.hypot(sd[key], other.sd[base]):
            warn(f"{name}: {key} disagrees with {what} {base}. The rock may not be one VTI medium.")


@operator(
    Description(
        "VTI stiffnesses from cross-well picks", {"picks": "picks", "layers": "layers"}, OUTPUTS
    )
)
def crosswell(
    picks: xr.Dataset,
    layers: xr.Dataset | None = None,
    *,
    method: Method = "traveltime",
    density_kg_m3: float | None = None,
    head_waves: bool = False,
    aperture_deg: float | None = None,
    vertical_vp_m_s: float | None = None,
) -> xr.Dataset:
    """Find the five stiffnesses and Thomsen's parameters, with error bars, from direct arrivals.

    `picks` is as `read_picks` gives it. `layers` has each layer's `top` and `rho`; without it
    there is one medium. The result has the values along `layer`, NaN where the picks cannot
    resolve them, and along `pick` the residuals of the exact fit and which picks were `used`.

    "traveltime" fits exact rays; with `head_waves`, picks are first arrivals that may have run
    along an interface. "polarisation" and "paraxial" are Karrenbach's linear methods, with their
    cross-checks. The latter keeps rays within `aperture_deg` of the horizontal, by default the
    aperture of least error, and checks c13 against a checkshot's `vertical_vp_m_s`. Their error
    bars include their bias.
    """
    _check_options(method, layers is not None, aperture_deg, vertical_vp_m_s)
    name, (rays, rows) = label(picks, "The picks"), _picks(picks)
    depths = np.r_[rays.source_z, rays.receiver_z]
    if layers is None:
        tops, rho, places = (
            depths.min(keepdims=True),
            np.array([density(picks, density_kg_m3)]),
            [name],
        )
    else:
        tops, rho = _layers(layers, picks, depths, density_kg_m3)
        places = [f"{row_name(layers, k)} (top {top:g} m)" for k, top in enumerate(tops)]
    angle, angle_sd = (optional_column(picks, key) for key in ("polarisation", "polarisation_sd"))
    if method == "polarisation" and angle is None:
        raise InputError(f"{name} has no column polarisation_deg. Use --method traveltime.")

    linear = None
    with about(picks):
        exact = fit_traveltimes(rays, 1.0, tops, head_waves=head_waves)
        if method == "paraxial":
            c33 = None if vertical_vp_m_s is None else vertical_vp_m_s**2
            linear = fit_paraxial(rays, exact, aperture_deg, c33)
        elif method == "polarisation" and angle is not None:
            linear = fit_polarisations(
                rays, exact, angle[rows], None if angle_sd is None else angle_sd[rows]
            )
    doubt_fit(picks, rows, rays, exact)
    if linear:
        _doubt_linear(name, linear, exact)
    fit = linear.fit if linear else exact

    result = layer_dataset(fit, rho, places).assign_coords(
        top=("layer", tops, attrs("top")),
        base=("layer", np.r_[tops[1:], max(depths.max(), tops[-1])], attrs("base")),
    )
    by_pick = {
        "mode": rays.mode,
        "source_z": rays.source_z,
        "receiver_z": rays.receiver_z,
        "ray_angle": rays.ray_angle,
        "group_velocity": rays.distance / rays.traveltime,
        "residual": rays.traveltime - exact.predicted,
        "residual_sd": exact.noise,
        "outlier": ~exact.used,
        "used": fit.used,
    } | ({} if angle is None else {"polarisation": angle[rows]})
    result = result.assign({key: ("pick", values, attrs(key)) for key, values in by_pick.items()})
    if "file_line" in picks.coords:
        result = result.assign_coords(
            file_line=("pick", picks["file_line"].values[rows], attrs("file_line"))
        )
    if linear:
        for key in (*MODULI, *THOMSEN):
            result[key].attrs["bias"] = linear.bias[key] * (1 if key in THOMSEN else rho[0])
    return result.assign_attrs(
        method=method,
        converged=int(exact.converged),
        rms_residual_s=rms(by_pick["residual"][exact.used]),
        **(linear.figures if linear else {}),
    )
