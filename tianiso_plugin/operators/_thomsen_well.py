"""What a well tells of its own anisotropy, and the codes that say where each value came from."""

from enum import IntEnum, IntFlag

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._vocabulary import VOCABULARY
from ..physics._rock import Rock
from ..physics._stiffness import THOMSEN
from ._logs import measured_depth
from ._stoneley_solve import LOG_SD

#: The SD of a Thomsen parameter that comes without one.
_UNSTATED_SD = 0.05
#: Gamma rays that span less than this, in gAPI, are of one rock and cannot scale themselves.
_LEAST_GR_SPAN = 25.0
_GR_PERCENTILES = (2, 90)


class Source(IntEnum):
    """The codes of `thomsen_source`. Where several are at hand, the lowest above 0 is used."""

    NONE = 0
    INPUT = 1
    TUBE_WAVE_CALIBRATED = 2
    TUBE_WAVE = 3
    SHALE_VOLUME_FITTED = 4
    SHALE_VOLUME_CALIBRATED = 5
    SHALE_VOLUME = 6


MEANINGS = {
    Source.NONE: "no value",
    Source.INPUT: "the input's own ε",
    Source.TUBE_WAVE_CALIBRATED: "measured γ, and a closure calibrated on the given rocks",
    Source.TUBE_WAVE: "measured γ, and a closure from published shales",
    Source.SHALE_VOLUME_FITTED: "shale volume, scaled to the γ elsewhere in the well",
    Source.SHALE_VOLUME_CALIBRATED: "shale volume, scaled to the given rocks",
    Source.SHALE_VOLUME: "shale volume, scaled to published shales",
}


class Note(IntFlag):
    """The bits of `thomsen_flag`."""

    EPSILON_MEASURED = 1
    DELTA_MEASURED = 2
    GAMMA_MEASURED = 4
    STABILISED = 8
    DEVIATED = 16


MEASURED = np.array([[Note.EPSILON_MEASURED], [Note.DELTA_MEASURED], [Note.GAMMA_MEASURED]])


def signed_curve(well: xr.Dataset, name: str) -> Array:
    """A curve that may be zero or negative: NaN where it is absent or impossible."""
    if name not in well:
        return np.full(measured_depth(well).size, np.nan)
    values, (low, high) = np.asarray(well[name].values, float), VOCABULARY[name].limits
    possible = np.isfinite(values) & (values >= low) & (values <= high)
    if possible.sum() < np.isfinite(values).sum() / 2:
        unit = VOCABULARY[name].units
        raise InputError(
            f"{label(well, 'The well')}: {name} is near {np.nanmedian(values):.4g}, but must be "
            f"{'a fraction' if unit == '1' else f'in {unit}'}."
        )
    return np.where(possible, values, np.nan)


def measured_thomsen(well: xr.Dataset, rock: Rock) -> tuple[Array, Array]:
    """The well's own ε, δ and γ, and their SDs. γ follows from c66 wherever that is known."""
    values, sd = (np.array([signed_curve(well, n + end) for n in THOMSEN]) for end in ("", "_sd"))
    ratio = signed_curve(well, "c66") / rock.shear_modulus
    values[2] = np.where(np.isfinite(ratio), (ratio - 1) / 2, values[2])
    c44_share = np.hypot(2 * LOG_SD["vs"], LOG_SD["rho"])
    from_c66 = np.hypot(signed_curve(well, "c66_sd") / rock.shear_modulus, ratio * c44_share) / 2
    sd[2] = np.where(np.isfinite(sd[2]), sd[2], from_c66)
    if "thomsen_flag" in well:
        # What an earlier run estimated is no measurement, unless tube waves have replaced it.
        flag = np.nan_to_num(well["thomsen_flag"].values).astype(int)
        kept = flag & MEASURED > 0
        kept[2] |= (signed_curve(well, "c66_flag") == 0) & (flag & Note.DEVIATED == 0)
        values[~kept] = np.nan
    unstated = np.isfinite(values) & np.isnan(sd)
    if names := [name for name, row in zip(THOMSEN, unstated, strict=True) if row.any()]:
        warn(
            f"{label(well, 'The well')} gives no error for {', '.join(names)}. An SD of "
            f"{_UNSTATED_SD} is assumed."
        )
    return values, np.where(unstated, _UNSTATED_SD, sd)


def shale_volume(
    well: xr.Dataset, gr_limits: tuple[float, float] | None, needed: bool
) -> tuple[Array, tuple[float, float] | None]:
    """The well's shale volume, with the linear gamma-ray index in its gaps; and that index's ends.

    The ends are None if the gamma ray is not used. Doubts are voiced only if the volume is
    `needed`.
    """
    name = label(well, "The well")
    volume, gr = signed_curve(well, "shale_volume").clip(0, 1), signed_curve(well, "gr")
    if gr_limits is not None:
        if len(gr_limits) != 2 or not 0 <= gr_limits[0] < gr_limits[1] < np.inf:
            raise InputError(
                f"gr_limits_api (--gr-limits-api) is clean rock and then a higher shale, not "
                f"{gr_limits}."
            )
        if np.isnan(gr).all():
            raise InputError(
                f"{name} has no gamma ray for --gr-limits-api. Name it with --curve gr=MNEMONIC, "
                "and --unit MNEMONIC=gAPI if it has no unit."
            )
    if not np.any(np.isnan(volume) & np.isfinite(gr)):
        return volume, None
    clean, shale = gr_limits or np.nanpercentile(gr, _GR_PERCENTILES)
    if gr_limits is None:
        usable = shale - clean >= _LEAST_GR_SPAN
        if needed:
            finding = (
                f"is taken as {clean:.0f} gAPI in clean rock and {shale:.0f} in shale, which holds "
                "only if the log has both"
                if usable
                else f"spans only {clean:.0f} to {shale:.0f} gAPI, and gives no shale volume"
            )
            warn(f"{name}: the gamma ray {finding}. Give --gr-limits-api CLEAN:SHALE.")
        if not usable:
            return volume, None
    index = ((gr - clean) / (shale - clean)).clip(0, 1)
    return np.where(np.isnan(volume), index, volume), (float(clean), float(shale))
