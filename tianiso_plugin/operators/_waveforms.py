"""Array-sonic records, `amplitude(md, receiver, time)`, to tube-wave picks."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._array_waves import LEAST_RECEIVERS, Waves, in_band, tube_picks

_T = TypeVar("_T")
BAND_HZ = (500.0, 4000.0)
LEAST_PICKS = 5
_BLOCK_SAMPLES = 2**21
#: A record stands for no depth that is farther than this, in m, from the middle of its array.
_REACH = 0.5


class Records(NamedTuple):
    """Checked waveforms, still unread, with depths and offsets increasing."""

    name: str
    amplitude: xr.DataArray
    md: Array
    offset: Array
    step: float

    @classmethod
    def of(cls, waveforms: xr.Dataset) -> "Records":
        name, dims = label(waveforms, "The waveforms"), ("md", "receiver", "time")
        if channels := waveforms.attrs.get("channels"):
            name += f" ({channels})"
        if (
            "amplitude" not in waveforms
            or set(waveforms["amplitude"].dims) != set(dims)
            or not {"md", "offset", "time"} <= set(waveforms.coords)
            or waveforms["offset"].dims != ("receiver",)
        ):
            raise InputError(
                f"{name} must hold amplitude(md, receiver, time), with the coordinates md, "
                "offset(receiver) and time, in metres and seconds."
            )
        md, offset, time = (np.asarray(waveforms[c], float) for c in ("md", "offset", "time"))
        depths, receivers = np.argsort(md), np.argsort(offset)
        if not (md.size and np.isfinite(md).all() and np.all(np.diff(md[depths]) > 0)):
            raise InputError(f"{name}: every record needs a depth of its own.")
        gaps = np.diff(offset[receivers])
        if offset.size < LEAST_RECEIVERS or not np.all((gaps > 0.01) & (gaps < 2)):
            raise InputError(
                f"{name}: an array needs {LEAST_RECEIVERS} receivers or more, from 0.01 to 2 m "
                f"apart. It has {offset.size}, at {', '.join(f'{x:g}' for x in offset[:3])}... m."
            )
        step = float(np.ptp(time) / max(time.size - 1, 1))
        if not (1e-7 < step < 1e-3 and np.all(np.abs(np.diff(time) / step - 1) < 0.01)):
            raise InputError(
                f"{name}: the times must rise evenly, by 0.1 to 1000 us, not by {1e6 * step:g} us."
            )
        amplitude = waveforms["amplitude"].isel(md=depths, receiver=receivers)
        return cls(name, amplitude, md[depths], offset[receivers], step)

    def read(self, rows: Array | slice) -> Array:
        return self.amplitude.isel(md=rows).compute().transpose("md", "receiver", "time").values

    def nearest(self, md: Array) -> Array:
        """The record that stands for each of a well's depths, and −1 where none does."""
        steps = [np.median(np.diff(x)) if x.size > 1 else 0 for x in (md, self.md)]
        rows = np.searchsorted((self.md[1:] + self.md[:-1]) / 2, md)
        return np.where(np.abs(self.md[rows] - md) <= min(0.501 * max(steps), _REACH), rows, -1)


def in_blocks(work: Callable[[Array], _T], rows: Array, size: int) -> Sequence[_T]:
    """Do some work on each block of rows, through Dask, so that its progress bar follows it."""
    from dask.base import compute
    from dask.delayed import delayed

    blocks = np.array_split(rows, max(-(-rows.size // size), 1))
    tasks = [delayed(functools.partial(work, block))() for block in blocks]
    # Each thread holds a block, so their number bounds the memory.
    return list(compute(*tasks, num_workers=4))


def pick(records: Records, rows: Array, band: tuple[float, float]) -> tuple[Array, Waves, Array]:
    """The frequencies, and the picks and the receivers used at some rows."""
    samples = records.amplitude.sizes["time"]
    frequency = in_band(samples, records.step, band)[1]
    if not band[0] > 0 or frequency.size < LEAST_PICKS:
        raise InputError(
            f"{records.name}: a record of {1000 * samples * records.step:g} ms has "
            f"{frequency.size} frequencies from {band[0]:g} to {band[1]:g} Hz. The band must be "
            f"above 0 and hold {LEAST_PICKS} or more: check --band-hz and --sample-us."
        )
    size = max(_BLOCK_SAMPLES // (samples * records.offset.size), 1)
    blocks = in_blocks(
        lambda block: tube_picks(records.read(block), records.offset, records.step, band),
        rows,
        size,
    )
    waves = Waves(*map(np.concatenate, zip(*(found for found, _ in blocks), strict=True)))
    live = np.concatenate([used for _, used in blocks])
    heard = live[live.sum(-1) >= LEAST_RECEIVERS]
    if not heard.size:
        warn(
            f"{records.name}: no record shows a tube wave. Check the channels, the sample interval "
            "and the spacing, which is negative if the first receiver is farthest from the source."
        )
    elif (poor := np.flatnonzero(heard.mean(0) < 0.5)).size:
        names = ", ".join(map(str, records.amplitude["receiver"].values[poor]))
        warn(
            f"{records.name}: receiver(s) {names} are left out at most depths: they are dead, or "
            "unlike their neighbours, or the record ends before the tube wave has passed them."
        )
    return frequency, waves, live


@operator(
    Description(
        "Wavenumbers and amplitudes of the tube wave in array-sonic records",
        {"waveforms": "waveforms"},
        ("tube_velocity", "wavenumber", "wavenumber_sd", "wave_amplitude", "wave_attenuation"),
    )
)
def stoneley_picks(waveforms: xr.Dataset, *, band_hz: tuple[float, float] = BAND_HZ) -> xr.Dataset:
    """Pick the tube wave at each depth and frequency, with a matrix pencil.

    The phase velocity is 2π `frequency` / `wavenumber`, and `tube_velocity` is its weighted mean.
    A pick is NaN where the wave is weak or lost in noise. `receiver_used` is false for a receiver
    that is dead, unlike its neighbours, or so far off that the record ends before the wave passes.
    """
    records = Records.of(waveforms)
    frequency, waves, live = pick(records, np.arange(records.md.size), band_hz)
    found = {
        "wavenumber": waves.wavenumber.real,
        "wavenumber_sd": waves.sd,
        "wave_amplitude": waves.amplitude,
        "wave_attenuation": np.where(np.isnan(waves.sd), np.nan, waves.wavenumber.imag),
    }
    picks = xr.Dataset(
        {name: (("md", "frequency"), values, attrs(name)) for name, values in found.items()},
        {
            "md": ("md", records.md, attrs("md")),
            "frequency": ("frequency", frequency, attrs("frequency")),
            "receiver": records.amplitude["receiver"],
        },
    )
    weight = (picks["wavenumber"] / picks["wavenumber_sd"]) ** 2
    speed = (2 * np.pi * picks["frequency"] / picks["wavenumber"]).weighted(weight.fillna(0))
    return picks.assign(
        tube_velocity=("md", speed.mean("frequency").values, attrs("tube_velocity")),
        receiver_used=(("md", "receiver"), live, attrs("receiver_used")),
    )
