"""What field gathers need before they are inverted. Each result is lazy, and has NaN for mutes."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._angle_bins import angle_means
from ..inversion._balance import Stretch
from ..inversion._filters import filtered
from ..inversion._flatten import Flattener
from ..inversion._registration import stack
from ..inversion._wavelet import statistical_wavelet
from ..inversion._waves import corrected, unmuted, usable_sines
from ..physics._wavelets import SPIKE
from . import _gathers as layout
from ._angles import gather_angles
from ._background import background_vp, well_background
from ._logs import time_logs
from ._sample import with_angles, with_background
from ._time_depth import timed

_INPUTS = {
    "gathers": "seismic",
    "well": "logs",
    "checkshots": "checkshots",
    "deviation": "deviation",
    "velocity": "velocity",
}


class _Angled:
    """Gathers with their angles: from the well's speeds, from `velocity`, or from `vp_m_s`."""

    def __init__(
        self,
        gathers: xr.Dataset,
        well: xr.Dataset | None,
        checkshots: xr.Dataset | None,
        deviation: xr.Dataset | None,
        velocity: xr.Dataset | None,
        vp_m_s: float | None,
    ) -> None:
        self.gathers, self.amplitude = gathers, layout.time_gathers(gathers)
        self.well = None if well is None else timed(well, checkshots, deviation)
        self.vp = background_vp(self.amplitude, self.well, velocity, vp_m_s)
        self.interval = float(self.amplitude["time"][1] - self.amplitude["time"][0])

    def sample(self, limits: tuple[float, float]) -> tuple[Array, Array]:
        """Amplitudes and angles (gather, trace, time), NaN where muted or outside the limits."""
        picked = layout.sample_gathers(with_background(self.amplitude, self.vp))
        pairs = [with_angles(gather).astype(float) for gather in picked]
        amplitudes, angles = np.swapaxes(
            [pair + 0 * usable_sines(pair[0], pair[1], limits) for pair in pairs], 0, 1
        )
        if not np.nan_to_num(amplitudes).any():
            raise InputError(
                f"{label(self.gathers, 'The seismic')} has no live sample between {limits[0]:g} "
                f"and {limits[1]:g} degrees."
            )
        return amplitudes, angles

    def reflectivity(self, angles: Array) -> Array | None:
        """The well's, for sampled gathers that have `angles`; NaN where it has no full logs."""
        if self.well is None:
            return None
        time = self.amplitude["time"].values.astype(float)
        logs = time_logs(self.well)
        logged = logs.covers(logs.rock.shear_modulus * logs.rock.vp, time)
        if not np.isfinite(angles[..., logged]).any():
            return None
        vp = well_background(self.well, time, "pp").values[-time.size :]
        sines = np.sin(np.radians(np.arange(np.nanmax(angles) + 1)))
        table = np.array([logs.synthetic(sine, vp, SPIKE, time) for sine in sines])
        nearest = np.nan_to_num(angles).round().astype(int)
        return np.where(logged, table[nearest, np.arange(time.size)] + 0 * angles, np.nan)

    def apply(self, function: Callable[[Array, Array], Array], **sizes: int) -> xr.Variable:
        """Apply a function of one gather and its angles, whose result has `sizes` and then time."""
        amplitude = layout.in_whole_gathers(self.amplitude)
        signature = f"(x,t),(x,t)->({','.join(sizes)}_,t)"
        inputs = [amplitude, gather_angles(amplitude, self.vp)]
        sizes["time"] = amplitude.sizes["time"]
        return layout.map_gathers(np.vectorize(function, signature=signature), inputs, sizes)

    @property
    def across(self) -> dict[str, int]:
        return {layout.gather_dim(self.amplitude): self.amplitude.shape[-2]}


def _like(gathers: xr.Dataset, **variables: xr.Variable) -> xr.Dataset:
    named = {name: (values.dims, values.data, attrs(name)) for name, values in variables.items()}
    return xr.Dataset(named, gathers.coords, layout.seismic_attrs(gathers))


@operator(
    Description("Each gather averaged with its neighbours", {"gathers": "seismic"}, ("amplitude",))
)
def super_gathers(gathers: xr.Dataset, *, size: Sequence[int] = (3,)) -> xr.Dataset:
    """Average each trace with those of the same offset or angle in the bins around it.

    `size` is an odd number of bins: one for every direction, or (inlines, crosslines). Only live
    samples count, and a bin that has no live trace stays empty. Dips are not followed, so the
    size must be small enough that events move by well under a quarter of a period across it.
    """
    amplitude = layout.time_gathers(gathers)
    dims, sizes = layout.position_dims(amplitude), np.atleast_1d(size)
    if sizes.size not in (1, len(dims)) or not np.isin(sizes, range(1, 26, 2)).all():
        raise InputError(f"A super-gather is an odd number of bins across, up to 25, not {size}.")
    if "trace" in amplitude.dims:
        raise InputError(
            f"{label(gathers, 'The seismic')} has offsets that differ from gather to gather, so "
            "its traces cannot be averaged. Make angle gathers of it first (--angle-step-deg)."
        )
    amplitude = layout.in_whole_gathers(amplitude)
    blocks = layout.map_gathers(
        unmuted, [amplitude], {d: amplitude.sizes[d] for d in amplitude.dims[-2:]}
    )
    own = xr.DataArray(blocks)
    sums = [own.fillna(0), own.notnull().astype("f4")]
    for dim, width in zip(dims, np.broadcast_to(sizes, len(dims)), strict=True):
        # Lines that are next to each other in the file may be far apart on the ground.
        lines = xr.DataArray(amplitude[dim].values.astype(float), dims=dim)
        step, reach = min(np.diff(lines.values), default=1), min(width // 2, lines.size - 1)
        near = {
            k: abs(lines.shift({dim: k}) - lines) <= step * (width // 2)
            for k in range(-reach, reach + 1)
        }
        sums = [
            sum((x.shift({dim: k}, fill_value=0) * use for k, use in near.items() if k), x)
            for x in sums
        ]
    mean = (sums[0] / sums[1].where(sums[1] > 0)).where(own.notnull().any(amplitude.dims[-2:]))
    return _like(gathers, amplitude=mean.transpose(*own.dims).chunk(amplitude.chunksizes).variable)


@operator(Description("Gathers by angle, from offsets", _INPUTS, ("amplitude",)))
def angle_gathers(
    gathers: xr.Dataset,
    well: xr.Dataset | None = None,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    velocity: xr.Dataset | None = None,
    vp_m_s: float | None = None,
    angles_deg: tuple[float, float] | None = None,
    step_deg: int = 2,
) -> xr.Dataset:
    """PP gathers with a trace every `step_deg` degrees, within `angles_deg` (0 to 40 by default).

    Each trace is the mean over its step, and is centred on a whole degree, as SEG-Y needs. The
    angles come from `well`, `velocity` or `vp_m_s`, as in `avo`.
    """
    angled = _Angled(gathers, well, checkshots, deviation, velocity, vp_m_s)
    low, high = layout.angle_range(angled.amplitude, angles_deg)
    if step_deg % 1 or not 1 <= step_deg <= (high - low) / 2:
        raise InputError(
            f"The step must be 1 to {(high - low) // 2:g} whole degrees, not {step_deg}."
        )
    centres = np.arange(np.ceil(low + step_deg / 2), high - step_deg / 2 + 1e-6, step_deg)
    edges = centres[:, None] + np.array([-0.5, 0.5]) * step_deg
    means = angled.apply(partial(angle_means, edges=edges), angle=centres.size)
    coords = layout.stack_coords(angled.amplitude) | {
        "angle": xr.Variable("angle", centres, attrs("angle"))
    }
    return _like(xr.Dataset(coords=coords, attrs=gathers.attrs), amplitude=means)


@operator(Description("Partial stacks over ranges of angle", _INPUTS, ("stack_<from>_<to>",)))
def angle_stacks(
    gathers: xr.Dataset,
    well: xr.Dataset | None = None,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    velocity: xr.Dataset | None = None,
    vp_m_s: float | None = None,
    edges_deg: Sequence[float] = (5, 15, 25, 35),
) -> xr.Dataset:
    """The mean of PP gathers from each of `edges_deg` to the next, as `stack_5_15` and so on.

    A stack is NaN where traces span less than half of its range. It acts at its attr `angle_deg`.
    The angles come from `well`, `velocity` or `vp_m_s`, as in `avo`.
    """
    angled = _Angled(gathers, well, checkshots, deviation, velocity, vp_m_s)
    if len(edges_deg) < 2:
        raise InputError("Angle stacks need two edges or more, as in 5,15,25,35.")
    edges = np.array([layout.angle_range(angled.amplitude, pair) for pair in pairwise(edges_deg)])
    means = angled.apply(partial(angle_means, edges=edges), angle=len(edges))
    stacks = {
        f"stack_{low:g}_{high:g}": (
            means.isel(angle=k).dims,
            means.isel(angle=k).data,
            attrs(
                "amplitude",
                long_name=f"stack from {low:g} to {high:g} degrees",
                angle_deg=layout.stack_angle(low, high),
            ),
        )
        for k, (low, high) in enumerate(edges)
    }
    return xr.Dataset(stacks, layout.stack_coords(angled.amplitude), layout.seismic_attrs(gathers))


@operator(
    Description(
        "Gathers flattened by bounded shifts that keep AVO", _INPUTS, ("amplitude", "trim_shift")
    )
)
def trim_statics(
    gathers: xr.Dataset,
    well: xr.Dataset | None = None,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    velocity: xr.Dataset | None = None,
    vp_m_s: float | None = None,
    angles_deg: tuple[float, float] | None = None,
    max_shift_s: float = 0.012,
) -> xr.Dataset:
    """Flatten PP gathers by smooth shifts of at most `max_shift_s`, which are in `trim_shift`.

    Traces are compared with an AVO curve over `angles_deg`, so that a true change of polarity is
    kept. A gather that shows no sign of moveout is left as it is. The angles come from `well`,
    `velocity` or `vp_m_s`, as in `avo`.
    """
    if not 0 < max_shift_s <= 0.1:
        raise InputError(
            f"The largest shift must be over 0 and at most 100 ms, not {1000 * max_shift_s:g}."
        )
    angled = _Angled(gathers, well, checkshots, deviation, velocity, vp_m_s)
    limits = layout.angle_range(angled.amplitude, angles_deg)
    traces = angled.sample(limits)[0]
    wavelet = statistical_wavelet(traces.reshape(-1, traces.shape[-1]), angled.interval)
    both = angled.apply(
        Flattener(wavelet, max_shift_s / angled.interval, limits), part=2, **angled.across
    )
    return _like(
        gathers,
        amplitude=both.isel(part=0),
        trim_shift=both.isel(part=1) * np.float32(angled.interval),
    )


@operator(Description("Gathers given one spectrum at every angle", _INPUTS, ("amplitude",)))
def balance_spectra(
    gathers: xr.Dataset,
    well: xr.Dataset | None = None,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    velocity: xr.Dataset | None = None,
    vp_m_s: float | None = None,
    angles_deg: tuple[float, float] | None = None,
) -> xr.Dataset:
    """Give the wide angles of PP gathers the wavelet of the near ones, keeping its peak's size.

    The loss of frequency over `angles_deg` is measured on a few gathers, and is in the attr
    `far_frequency_ratio`. If it is no more than chance would give, nothing is changed. The angles
    come from `well`, `velocity` or `vp_m_s`, as in `avo`. A well also tells the earth's colour from
    the wavelet's, which makes the measurement much surer.
    """
    angled = _Angled(gathers, well, checkshots, deviation, velocity, vp_m_s)
    amplitudes, angles = angled.sample(layout.angle_range(angled.amplitude, angles_deg))
    series, is_near = angled.reflectivity(angles), angles <= np.nanpercentile(angles, 30)
    near = stack(amplitudes, is_near)
    if series is None:
        wavelet, modelled = statistical_wavelet(near, angled.interval), None
    else:
        colour = stack(series, is_near & np.isfinite(series))
        wavelet = statistical_wavelet(near * (colour != 0), angled.interval, colour)
        modelled = filtered(np.nan_to_num(series), wavelet) + 0 * series
    stretch = Stretch.measure(amplitudes, angles, modelled)
    if np.all(stretch.ratios == 1):
        warn("The spectrum does not change with angle by more than chance, so it is left as it is.")
        return _like(gathers, amplitude=angled.amplitude.variable).assign_attrs(
            far_frequency_ratio=1.0
        )
    bank = stretch.bank(wavelet, near.shape[-1])
    balanced = angled.apply(partial(corrected, bank=bank), **angled.across)
    return _like(gathers, amplitude=balanced).assign_attrs(
        far_frequency_ratio=float(stretch.ratios[-1])
    )
