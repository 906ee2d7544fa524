"""Q and complex stiffnesses from one source well and two receiver wells."""

import numpy as np
import xarray as xr

from .._arrays import Array, divide
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import attrs
from ..inversion._gauss_newton import Data, Fit
from ..inversion._spectral_ratio import Records, elastic_delay, fit_losses, spectral_ratio
from ..inversion._traveltimes import Picks, StiffnessFit, fit_traveltimes, with_density
from ..physics._attenuation import Quality
from ..physics._stiffness import MODULI
from ._layers import layer_dataset
from ._picks import check_speeds, density, doubt_fit, optional_column, segments
from ._rows import about, refuse, row_name

#: A Q whose sd is over this fraction of it is not resolved.
_MOST_SD = 0.25
_MOST_BEND_DEG = 3.0
_MOST_SAMPLES = 20_000_000
_FEWEST_SAMPLES = 32
#: A delay under this, in seconds, is rounding error of either sign, and counts as none.
_LEAST_DELAY_S = 1e-9


def _records(traces: xr.Dataset, rays: xr.Dataset, well: str) -> Records:
    name = label(traces, f"The {well} records")
    if "amplitude" not in traces or "time" not in traces["amplitude"].dims:
        raise InputError(f"{name} needs amplitude along time. Open it with read_traces.")
    amplitude, time = (
        traces["amplitude"].transpose(..., "time"),
        traces["time"].values.astype(float),
    )
    if (count := amplitude.size // max(time.size, 1)) != rays["mode"].size:
        raise InputError(
            f"{name} has {count} traces, and {label(rays, 'the table')} {rays['mode'].size} rays. "
            "Row n of the table must describe trace n of both files."
        )
    steps = np.diff(time)
    if time.size < _FEWEST_SAMPLES or not (steps[0] > 0 and np.allclose(steps, steps[0], 1e-3, 0)):
        raise InputError(f"{name} needs {_FEWEST_SAMPLES} samples or more, evenly spaced in time.")
    if amplitude.size > _MOST_SAMPLES:
        raise InputError(
            f"{name} has over {_MOST_SAMPLES:,} samples. Take fewer or shorter traces."
        )
    if (arrival := optional_column(rays, f"{well}_time")) is not None:
        refuse(
            rays, (arrival < time[0]) | (arrival > time[-1]), f"the {well} time is outside {name}."
        )
    values = amplitude.values.reshape(count, -1).astype(float)
    return Records(np.where(np.isfinite(values), values, 0), time, arrival)


def _path(rays: xr.Dataset) -> Picks:
    """The stretch from the near well to the far one, which must continue that from the source."""
    first, path = segments(rays, "source", "near"), segments(rays, "near", "far")
    bend = np.abs((path.ray_angle - first.ray_angle + 180) % 360 - 180)
    refuse(rays, bend > 90, "the near receiver does not lie between the source and the far one.")
    if bend.max() > _MOST_BEND_DEG:
        warn(
            f"{row_name(rays, int(bend.argmax()))}: the source and the two receivers are "
            f"{bend.max():.0f}° off one straight ray, which the spectral ratio assumes."
        )
    return path


def _measure(
    records: list[Records], mode: Array, frequency_hz: float, band_hz: tuple[float, float] | None
) -> dict[str, Array]:
    """The fields of every ray's spectral ratio. Each mode has a band of its own."""
    nyquist = 0.5 / max(one.time[1] - one.time[0] for one in records)
    lowest = 1 / min(np.ptp(one.time) for one in records)
    if not 0 < frequency_hz < nyquist:
        raise InputError(f"The frequency must be between 0 and {nyquist:g} Hz, not {frequency_hz}.")
    if band_hz is not None and not 0 < band_hz[0] < band_hz[1] - lowest <= nyquist - lowest:
        raise InputError(
            f"The band must lie between 0 and {nyquist:g} Hz, and be over {lowest:.3g} Hz wide."
        )
    found: dict[str, Array] = {}
    for name in np.unique(mode):
        rays = mode == name
        near, far = (
            Records(t[rays], time, None if at is None else at[rays]) for t, time, at in records
        )
        ratio = spectral_ratio(near, far, frequency_hz, band_hz)
        for key, values in vars(ratio).items():
            found.setdefault(key, np.empty((mode.size, *values.shape[1:])))[rays] = values
        if not (low := ratio.frequency[0, 0]) <= frequency_hz <= (high := ratio.frequency[0, -1]):
            warn(
                f"{name} is measured from {low:.0f} to {high:.0f} Hz. Its speeds at "
                f"{frequency_hz:g} Hz are extrapolated with a constant Q."
            )
    return found


def _with_losses(result: xr.Dataset, real: StiffnessFit, losses: Fit, name: str) -> xr.Dataset:
    unit, vague = real.value["c44"], []
    imaginary, sd = (
        np.outer(x, unit) for x in (losses.parameters, np.diag(losses.covariance) ** 0.5)
    )
    for k, (c, q) in enumerate(zip(MODULI, Quality._fields, strict=True)):
        relative = np.hypot(divide(sd[k], imaginary[k]), real.sd[c] / real.value[c])
        # As for c13 itself, only the loss of c13 + c44 need be positive.
        good = np.where((relative <= _MOST_SD) & ((imaginary[k] > 0) | (c == "c13")), 1, np.nan)
        vague += [q] * int(np.isnan(good[0]))
        quality, scale = good * divide(real.value[c], imaginary[k]), good * result["rho"].values
        found = {
            q: quality,
            f"{q}_sd": np.abs(quality) * relative,
            f"{c}_imag": imaginary[k] * scale,
            f"{c}_imag_sd": sd[k] * scale,
        }
        result = result.assign(
            {key: ("layer", values, attrs(key)) for key, values in found.items()}
        )
    if vague:
        warn(
            f"{name}: the modes, angles and noise at hand cannot resolve {', '.join(vague)} to "
            f"{100 * _MOST_SD:.0f} %, or show no loss. They are left blank."
        )
    return result


@operator(
    Description(
        "Q and complex stiffnesses from three wells",
        {"rays": "rays", "near": "traces", "far": "traces"},
        (*MODULI, *Quality._fields),
    )
)
def attenuation(
    rays: xr.Dataset,
    near: xr.Dataset,
    far: xr.Dataset,
    *,
    frequency_hz: float,
    band_hz: tuple[float, float] | None = None,
    density_kg_m3: float | None = None,
) -> xr.Dataset:
    """Find Q by mode and angle, and the stiffnesses cij (1 + i/Qij) at `frequency_hz`.

    Row n of `rays`, as `read_rays` gives them, describes trace n of `near` and of `far`: one
    arrival, at two points of a straight ray. The ratio of their spectra over `band_hz` gives its
    standard Q and its delay. The delays give the real stiffnesses, by the exact traveltime fit,
    and the Qs the imaginary ones. Those are along `layer`, and the measurements along `ray`.
    """
    name, path = label(rays, "The rays"), _path(rays)
    rho = np.array([density(rays, density_kg_m3)])
    records = [_records(near, rays, "near"), _records(far, rays, "far")]
    found = _measure(records, path.mode, frequency_hz, band_hz)
    delay, loss = found["delay"], found["loss"]
    later = delay > _LEAST_DELAY_S
    if np.sum(delay <= _LEAST_DELAY_S) > np.sum(later):
        raise InputError(
            f"{label(far, 'The far records')} has its arrivals no later than "
            f"{label(near, 'the near ones')}. Are the two swapped, or the same?"
        )
    if not (clear := later & np.isfinite(loss)).any():
        raise InputError(f"{name}: no ray has a clear arrival in both wells. Check --band-hz.")
    if not clear.all():
        warn(
            f"{row_name(rays, int(clear.argmin()))} is the first of {np.sum(~clear)} ray(s) "
            "that are left out, since a trace is dead, too noisy, or cuts the arrival off, or "
            "the far arrival is not the later one."
        )
    rows = np.flatnonzero(clear)
    picks = path._replace(traveltime=elastic_delay(delay, loss)).select(rows)
    check_speeds(rays, picks)
    with about(rays):
        real = fit_traveltimes(picks, 1.0)
    doubt_fit(rays, rows, picks, real)

    # A ray with a wrong time has the wrong arrival in one window, so its Q is wrong too.
    rows = rows[real.used]
    rock = with_density(np.ravel([real.value[c] for c in MODULI]))
    measured = Data(loss[rows], found["loss_sd"][rows], False, path.mode[rows])
    losses, theta = fit_losses(rock, path.ray_angle[rows], measured)
    if not losses.used.all():
        warn(
            f"{row_name(rays, rows[losses.used.argmin()])} is the first of {np.sum(~losses.used)} "
            "ray(s) whose Q is far from the fit, and is left out."
        )
    result = _with_losses(layer_dataset(real, rho, [name]), real, losses, name)

    def spread(values: Array, fill: float = np.nan) -> Array:
        every = np.full(clear.size, fill)
        every[rows] = values
        return every

    q = divide(np.where(clear, 1, np.nan), loss)
    by_ray = {
        "mode": path.mode,
        "ray_angle": path.ray_angle,
        "phase_angle": spread(theta),
        "group_velocity": divide(path.distance, np.where(clear, delay, np.nan)),
        "q": q,
        "q_sd": q**2 * np.fmax(spread(losses.noise), found["loss_sd"]),
        "q_fit": divide(np.ones(()), spread(losses.predicted)),
        "used": spread(losses.used, False),
        "near_time": found["centres"][:, 0],
        "far_time": found["centres"][:, 1],
        **{key: found[key] for key in ("frequency", "log_ratio", "log_ratio_fit")},
    }
    result = result.assign({k: (("ray", "band")[: v.ndim], v, attrs(k)) for k, v in by_ray.items()})
    if "file_line" in rays.coords:
        result = result.assign_coords(
            file_line=("ray", rays["file_line"].values, attrs("file_line"))
        )
    return result.assign_attrs(frequency_hz=frequency_hz)
