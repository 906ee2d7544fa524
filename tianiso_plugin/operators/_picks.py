"""Tables of rays between wells: checking them, and the doubts that a fit to them raises."""

import numpy as np
import xarray as xr

from .._arrays import Array, rms
from .._errors import InputError, label, warn
from .._vocabulary import VOCABULARY
from ..inversion._traveltimes import Picks, StiffnessFit
from ..physics._velocities import MODES
from ._rows import refuse, row_name

_SPEEDS_M_S = (50.0, 10_000.0)


def columns(table: xr.Dataset, *names: str) -> list[Array]:
    """Variables that must be there, as numbers with one for each row."""
    if missing := [name for name in ("mode", *names) if name not in table.variables]:
        raise InputError(f"{label(table, 'The table')} has no {', '.join(missing)}.")
    if table["mode"].ndim != 1 or not table["mode"].size:
        raise InputError(
            f"{label(table, 'The table')} needs rows along one dimension, with a mode each."
        )
    return [table[name].broadcast_like(table["mode"]).values.astype(float) for name in names]


def optional_column(table: xr.Dataset, name: str) -> Array | None:
    values = columns(table, name)[0] if name in table else np.full(1, np.nan)
    return values if np.isfinite(values).any() else None


def segments(table: xr.Dataset, start: str, end: str) -> Picks:
    """Each row's mode, and two of its points in their vertical plane. The times are NaN."""
    x, z, to_x, to_z = columns(table, f"{start}_x", f"{start}_z", f"{end}_x", f"{end}_z")
    if f"{start}_y" in table or f"{end}_y" in table:
        y, to_y = columns(table, f"{start}_y", f"{end}_y")
        to_x = x + np.copysign(
            np.hypot(to_x - x, to_y - y), np.where(to_x == x, to_y - y, to_x - x)
        )
    mode = table["mode"].values.astype(str)
    unknown = ~np.isin(mode, MODES)
    refuse(
        table, unknown, f"the mode {str(mode[np.argmax(unknown)])!r} is unknown. Use qP, qSV or SH."
    )
    rays = Picks(x, z, to_x, to_z, mode, np.full(x.size, np.nan))
    refuse(
        table, ~np.isfinite(rays.distance), f"a position of the {start} or the {end} is missing."
    )
    refuse(table, rays.distance == 0, f"the {start} and the {end} are at the same place.")
    return rays


def check_speeds(table: xr.Dataset, picks: Picks) -> None:
    speed = picks.distance / picks.traveltime
    typical = {m: float(np.median(speed[picks.mode == m])) for m in MODES if m in picks.mode}
    for mode, value in typical.items():
        if not _SPEEDS_M_S[0] < value < _SPEEDS_M_S[1]:
            raise InputError(
                f"{label(table, 'The table')}: {mode} travels at about {value:.4g} m/s, as in no "
                "rock. Check the units of times and positions."
            )
        if mode != "qP" and value >= typical.get("qP", np.inf):
            raise InputError(
                f"{label(table, 'The table')}: {mode}, at about {value:.0f} m/s, is no slower than "
                "qP. Check the modes' names."
            )


def density(table: xr.Dataset, stated: float | None) -> float:
    """The one density of the medium, or NaN."""
    name, (low, high) = label(table, "The table"), VOCABULARY["rho"].limits
    if stated is not None:
        if not low <= stated <= high:
            raise InputError(f"The density must be {low:g} to {high:g} kg/m³, not {stated}.")
        return stated
    if (values := optional_column(table, "rho")) is None:
        warn(
            f"{name} has no density, and traveltimes tell only stiffness over density. Speeds and "
            "Thomsen's parameters are given; for the stiffnesses, use --density-kg-m3."
        )
        return np.nan
    refuse(
        table, (values < low) | (values > high), f"the density must be {low:g} to {high:g} kg/m³."
    )
    mean = float(np.nanmean(values))
    if np.nanmax(values) - np.nanmin(values) > 0.01 * mean:
        warn(
            f"{name}: the density runs from {np.nanmin(values):.0f} to {np.nanmax(values):.0f} "
            f"kg/m³. Its mean, {mean:.0f}, is used, and the stiffnesses are in proportion to it."
        )
    return mean


def doubt_fit(table: xr.Dataset, rows: Array, picks: Picks, fit: StiffnessFit) -> None:
    """Warn of what the residuals show. `rows` are the picks' rows in the table."""
    name, residual = label(table, "The table"), picks.traveltime - fit.predicted
    if not fit.converged:
        warn(f"{name}: the fit did not converge. Trust neither its values nor its error bars.")
    if (wild := ~fit.used).any():
        worst = int(np.argmax(wild * np.abs(residual / fit.noise)))
        early = wild.sum() >= 10 and np.mean(residual[wild] < 0) > 0.9
        warn(
            f"{row_name(table, rows[worst])} is the worst of {wild.sum()} time(s) that are far "
            f"from the fit and are left out: it is off by {1000 * residual[worst]:.3g} ms."
            + " Nearly all are early, as head waves would be: see --head-waves."
            * bool(early)
        )
    stated = picks.traveltime_sd
    excess = 1.0 if stated is None else rms((residual / stated)[fit.used])
    if excess > 1.2 + 3 / np.sqrt(fit.used.sum()):
        warn(
            f"{name}: the residuals are {excess:.1f} times the stated errors, and the error bars "
            "are widened to match. If the cause is layering or geometry, they are still too small."
        )
    elif (relative := rms((residual / picks.traveltime)[fit.used])) > 0.03:
        warn(
            f"{name}: the times are fitted only to {100 * relative:.0f} %. The model may not suit."
        )
    if fit.shared_error > 1:
        warn(
            f"{name}: the residuals of one source, receiver or dip go together, and the error bars "
            f"are widened {fit.shared_error:.1f} times. Look for missing layers, swapped shear "
            "modes, and errors of depth, well deviation or trigger time."
        )
