"""Logs made fit for a synthetic: spikes out, gaps and missing logs filled, all flagged."""

import numpy as np
import scipy
import xarray as xr

from .._arrays import Array, bridge
from .._errors import InputError, label
from .._registry import Description, operator
from .._vocabulary import attrs
from ..physics._rock import GARDNER_EXPONENT, GARDNER_FACTOR, LEAST_VPVS, mudrock_vpvs
from ._logs import measured_depth, well_rock

SPIKE, GAP, DENSITY_FILLED, SHEAR_FILLED = 1, 2, 4, 8
FLAGS = {"spike": SPIKE, "gap": GAP, "density filled": DENSITY_FILLED, "shear filled": SHEAR_FILLED}

_SPIKE_WINDOW_M = 3.0
_SPIKE_DEVIATIONS = 5.0
_LEAST_SPIKE = 0.15


def _spikes(values: Array, samples: int) -> Array:
    """Hampel's test: far from the running median, by the log's own scatter and by 15 % at least."""
    known = np.isfinite(values)
    logged = np.log(values[known])
    distance = abs(logged - scipy.ndimage.median_filter(logged, samples, mode="mirror"))
    scatter = 1.4826 * scipy.ndimage.median_filter(distance, 5 * samples, mode="mirror")
    found = np.zeros(values.size, bool)
    found[known] = distance > np.maximum(_SPIKE_DEVIATIONS * scatter, _LEAST_SPIKE)
    return found


def _in_short_gap(md: Array, known: Array, longest: float) -> Array:
    above = np.maximum.accumulate(np.where(known, md, -np.inf))
    below = np.minimum.accumulate(np.where(known, md, np.inf)[::-1])[::-1]
    return np.asarray(~known & (below - above <= longest))


def _filled(measured: Array, relation: Array) -> Array:
    """The relation, scaled to the log wherever there is both, so that it adds no false step."""
    ratio = measured / relation
    factor = np.nanmedian(ratio) if np.isfinite(ratio).any() else 1.0
    return np.where(np.isfinite(measured), measured, factor * relation)


@operator(
    Description(
        "Sonic, shear and density with spikes removed and gaps filled",
        {"well": "logs"},
        ("vp", "vs", "rho", "log_flag"),
    )
)
def condition_logs(
    well: xr.Dataset,
    *,
    despike: bool = True,
    longest_gap_m: float = 10.0,
    fill_density: bool = True,
    fill_shear: bool = True,
) -> xr.Dataset:
    """Mend `vp`, `vs` and `rho`, and say in `log_flag` what was done to each sample.

    The flag is the sum of: 1, a spike thinner than 1.5 m was replaced; 2, a gap of at most
    `longest_gap_m` was bridged; 4, density is from Gardner's relation, ρ ∝ Vp^¼; 8, shear is from
    the mudrock line. Each relation is scaled to whatever part of its log was measured.
    """
    md, rock = measured_depth(well), well_rock(well)
    if np.isnan(rock.vp).all():
        name = label(well, "The well")
        raise InputError(f"{name} has no P-wave log. Name its curve with --curve vp=MNEMONIC.")
    samples = 2 * round(_SPIKE_WINDOW_M / 2 / np.median(np.diff(md))) + 1
    flag = np.nan_to_num(well["log_flag"].values).astype(int) if "log_flag" in well else 0
    logs = {}
    for name in ("vp", "vs", "rho"):
        values = getattr(rock, name)
        known = np.isfinite(values)
        spike = _spikes(values, samples) if despike and known.any() else np.zeros(md.size, bool)
        gap = _in_short_gap(md, known, longest_gap_m)
        logs[name] = np.where(spike | gap, bridge(md, np.where(spike, np.nan, values)), values)
        flag = flag | SPIKE * spike | GAP * gap
    vp, vs, rho = logs.values()
    vs[vp <= LEAST_VPVS * vs] = np.nan
    if fill_density:
        logs["rho"] = _filled(rho, GARDNER_FACTOR * vp**GARDNER_EXPONENT)
        flag = flag | DENSITY_FILLED * (np.isnan(rho) & np.isfinite(vp))
    if fill_shear:
        filled = _filled(vs, vp / mudrock_vpvs(vp))
        logs["vs"] = np.where(np.isnan(vs), np.minimum(filled, vp / 1.5), vs)
        flag = flag | SHEAR_FILLED * (np.isnan(vs) & np.isfinite(vp))
    result = well.assign(log_flag=("md", flag, attrs("log_flag")))
    for name, values in logs.items():
        if not np.array_equal(values, getattr(rock, name), equal_nan=True):
            result[name] = ("md", values, attrs(name))
    return result
