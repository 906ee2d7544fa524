"""PP gathers to attribute volumes with error bars."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import AVO_ATTRIBUTES, GATHER_DIMS, attrs
from ..inversion import _avo as posterior
from ..inversion._wavelet import mean_frequency
from ..inversion._well import TimeLogs
from ..physics._contrasts import LEAST_VPVS_FOR_POISSON
from ._background import background_vp, background_vpvs, gather_angles
from ._calibration import Calibration, Sample, calibrate, resolution
from ._gathers import (
    gather_dim,
    in_whole_gathers,
    locate,
    pick_gathers,
    sample_gathers,
    time_gathers,
)
from ._logs import missing_logs, well_rock
from ._time_depth import timed

_DEFAULT_ANGLES_DEG = (0.0, 40.0)
_LEAST_APERTURE_DEG = 5.0

OUTPUTS = (*AVO_ATTRIBUTES, *(f"{name}_sd" for name in AVO_ATTRIBUTES), "misfit")


@operator(
    Description(
        "Bayesian inversion of PP gathers to elastic contrasts, with error bars",
        {
            "gathers": "seismic",
            "well": "logs",
            "checkshots": "checkshots",
            "deviation": "deviation",
            "velocity": "velocity",
        },
        OUTPUTS,
    )
)
def avo(
    gathers: xr.Dataset,
    well: xr.Dataset | None = None,
    *,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    velocity: xr.Dataset | None = None,
    at: Sequence[int] | None = None,
    angles_deg: tuple[float, float] | None = None,
    calibrated: bool = False,
    scale: float | None = None,
    vp_m_s: float | None = None,
    vpvs: float | None = None,
    signal_to_noise: float | None = None,
) -> xr.Dataset:
    """Invert flat PP gathers, by offset or angle, for the Gaussian posterior at each sample.

    A few gathers are read at once, to measure the wavelet, scale and noise. The volumes are
    lazy, and band-limited like the gathers. A sample with no live trace is NaN.

    - `well` gives the prior, the background and the scale. It is put in time by `checkshots`
      and `deviation`, or beforehand by `two_way_time`. `at` is its (inline, crossline) or (CDP,).
    - `velocity`, from `read_velocity`, or one speed `vp_m_s`, turns offsets into angles in place
      of the well's velocities. `vpvs` states the background ratio in place of the well's.
    - `angles_deg` is the range of angles to use, 0 to 40 by default.
    - `calibrated` says that amplitudes are reflection coefficients, zero-phase and on time.
      `scale` gives the amplitude of a unit coefficient; a negative one reverses the polarity.
    - `signal_to_noise`, the RMS of the stack over that of one trace's noise, replaces the
      measured noise.

    Each attribute has the attrs `resolution` and `resolution_without_trends`, the fractions of
    its prior variance that the data remove, and `comes_from`, which puts those in words.
    """
    amplitude = time_gathers(gathers)
    time = amplitude["time"].values.astype(float)
    angle_range = _checked_options(amplitude, angles_deg, calibrated, scale, signal_to_noise)
    logs = position = None
    if well is not None:
        well = timed(well, checkshots, deviation)
        logs, position = _time_logs(well), locate(amplitude, at)
    elif checkshots is not None or deviation is not None or at is not None:
        raise InputError("--checkshots, --deviation and --at describe a well: give --well too.")

    vp = background_vp(amplitude, well, velocity, vp_m_s)
    sample, typical_vp = _sample(amplitude, vp, position, logs, vpvs, angle_range)
    found = calibrate(
        sample,
        logs,
        typical_vp,
        angle_range=angle_range,
        calibrated=calibrated,
        scale=scale,
        signal_to_noise=signal_to_noise,
    )
    if well is not None and position is None:
        warn(
            "The well's position is not given, so the results are not checked against its logs"
            + ("." if calibrated else ", and the error bars leave out any mismatch with them.")
            + " Give it with --at."
        )

    amplitude = in_whole_gathers(amplitude)
    result = _volumes(amplitude, gather_angles(amplitude, vp), sample.vpvs, found, calibrated)
    for name, (full, alone) in resolution(sample, found, AVO_ATTRIBUTES).items():
        result[name].attrs.update(
            resolution=full, resolution_without_trends=alone, comes_from=_verdict(full, alone)
        )
    result.coords["background_vpvs"] = ("time", sample.vpvs, attrs("background_vpvs"))
    if vp is not None:
        seen = vp.data[..., -time.size :]
        result.coords["background_vp"] = ((*vp.dims[:-1], "time"), seen, attrs("background_vp"))
        if vp.sizes["ray_time"] > time.size and "offset" in amplitude.coords:
            result.coords["ray_vp"] = vp.drop_attrs().assign_attrs(attrs("ray_vp"))
    figures = {
        "amplitude_scale": found.estimator.scale,
        "angles_deg": list(angle_range),
        "window_s": time[found.window][[0, -1]].tolist(),
        "frequency_hz": mean_frequency(found.wavelet, sample.interval),
        "signal_to_noise": found.signal_to_noise,
        "noise_correlation": found.estimator.noise.correlation,
        "prior_covariance": found.prior.covariance.ravel(),
        "wavelet": found.wavelet,
    }
    if position is not None:
        figures |= {"well_position": list(position.values()), "well_lag_s": found.lag}
        figures["well_correlation"] = found.match
    kept = {key: value for key, value in gathers.attrs.items() if key != "text_header"}
    return result.assign_attrs(kept, **figures)


def _checked_options(
    amplitude: xr.DataArray,
    angles_deg: tuple[float, float] | None,
    calibrated: bool,
    scale: float | None,
    signal_to_noise: float | None,
) -> tuple[float, float]:
    """Check the plain options, and return the range of angles."""
    if scale is not None and (calibrated or scale == 0 or not np.isfinite(scale)):
        raise InputError("--scale must be a number other than zero, and excludes --calibrated.")
    if signal_to_noise is not None and not 0 < signal_to_noise < np.inf:
        raise InputError(f"The signal-to-noise ratio must be positive, not {signal_to_noise}.")
    low, high = _DEFAULT_ANGLES_DEG if angles_deg is None else angles_deg
    if not 0 <= low < high < 90:
        raise InputError(f"The angles must rise from 0 to under 90 degrees, not {low}:{high}.")
    if angles_deg is None and "angle" in amplitude.coords and abs(amplitude["angle"]).max() > high:
        warn(f"Traces beyond {high:g} degrees are left out. To use them, set --angles-deg.")
    return float(low), float(high)


def _time_logs(well: xr.Dataset) -> TimeLogs:
    rock, name = well_rock(well), label(well, "The well")
    logs = TimeLogs.along(well["twt"].values, rock)
    if np.isfinite(logs.rock.vp).sum() < 2:
        raise InputError(f"{name} has no P-wave log. Name its curve with --curve vp=MNEMONIC.")
    if np.isnan(rock.vp * rock.vs * rock.rho).all():
        missing = " or ".join(missing_logs(rock)) or "overlapping shear and density"
        warn(
            f"{name} has no {missing} log, so it sets only the size of the contrasts. How they go "
            "together comes from the mudrock line and Gardner's relation."
        )
    return logs


def _sample(
    amplitude: xr.DataArray,
    vp: xr.DataArray | None,
    position: dict[str, int] | None,
    logs: TimeLogs | None,
    stated_vpvs: float | None,
    angle_range: tuple[float, float],
) -> tuple[Sample, Array | None]:
    """Some gathers, that at the well first, and the P speed that is typical of them."""
    name, time = label(amplitude, "The seismic"), amplitude["time"].values.astype(float)
    data = amplitude.to_dataset().assign_attrs(amplitude.attrs)
    data = data if vp is None else data.assign(vp=vp)
    picked = (pick_gathers(data, [position]) if position is not None else []) + sample_gathers(data)
    typical = None
    if vp is not None:
        speeds = np.array([gather["vp"].values[-time.size :] for gather in picked])
        usable = np.isfinite(speeds).all(axis=1)
        if not usable.all():
            message = (
                "dead, or are RMS velocities that fall too fast for any interval velocity "
                "(see --velocity-kind)."
            )
            if not usable.any():
                raise InputError(f"The velocities are {message}")
            warn(f"Offset gathers give no result where the velocities are {message}")
        typical = np.median(speeds[usable], axis=0)
    vpvs = background_vpvs(time, typical, logs, stated_vpvs)
    if np.any(low := vpvs < LEAST_VPVS_FOR_POISSON):
        warn(
            f"The background Vp/Vs is below {LEAST_VPVS_FOR_POISSON} at {low.sum()} sample(s), "
            "where Poisson's ratio and lambda are near zero. dpoisson and dlambda are masked there."
        )

    amplitudes = np.array([gather["amplitude"].values for gather in picked], float)
    angles = np.array([gather_angles(g["amplitude"], g.get("vp")).values for g in picked])
    sines = np.array(
        [
            posterior.usable_sines(*pair, angle_range)
            for pair in zip(amplitudes, angles, strict=True)
        ]
    )
    used = np.where(np.isfinite(sines), angles, np.nan)
    aperture = np.nan_to_num(np.fmax.reduce(used, axis=1) - np.fmin.reduce(used, axis=1))
    if aperture.max() < _LEAST_APERTURE_DEG:
        raise InputError(
            f"{name} has less than {_LEAST_APERTURE_DEG:g} degrees of live angles between "
            f"{angle_range[0]:g} and {angle_range[1]:g}. Check --angles-deg and --offset-byte."
        )
    if "offset" in amplitude.coords and abs(amplitude["offset"]).max() <= 90 and time[-1] > 0.5:
        raise InputError(
            f"{name} has offsets of at most {float(abs(amplitude['offset']).max()):g} m, too short "
            "for AVO. If they are angles, use --gather-axis angle."
        )
    return Sample(name, time, amplitudes, angles, sines, vpvs, position is not None), typical


def _volumes(
    amplitude: xr.DataArray, angles: xr.DataArray, vpvs: Array, found: Calibration, calibrated: bool
) -> xr.Dataset:
    """Every output, lazily. They share one pass over the gathers."""
    core = [gather_dim(amplitude), "time"]
    planes = xr.apply_ufunc(
        partial(found.estimator.invert, vpvs=vpvs),
        amplitude.variable,
        angles.variable,
        input_core_dims=[core, core],
        output_core_dims=[["time", "plane"]],
        dask="parallelized",
        output_dtypes=[np.float32],
        dask_gufunc_kwargs={"output_sizes": {"plane": posterior.PLANES}},
    )
    # Two traces of one size that correlate at c differ by 2 (1 − c) of their variance.
    mismatch = 0.0 if calibrated or np.isnan(found.match) else 2 * (1 - max(found.match, 0))
    functions: dict[str, Callable[[Array], Array]] = {"misfit": posterior.misfit}
    for name in AVO_ATTRIBUTES:
        functions[name] = partial(posterior.attribute, vpvs=vpvs, name=name)
        functions[f"{name}_sd"] = partial(
            posterior.attribute_sd,
            vpvs=vpvs,
            name=name,
            prior=found.prior,
            mismatch=mismatch,
        )
    volumes = {
        name: (
            planes.dims[:-1],
            planes.data.map_blocks(functions[name], drop_axis=-1, meta=np.empty(0, np.float32)),
            attrs(name),
        )
        for name in OUTPUTS
    }
    coords = {
        k: v.variable for k, v in amplitude.coords.items() if not set(v.dims) & {*GATHER_DIMS}
    }
    return xr.Dataset(volumes, coords)


def _verdict(full: float, alone: float) -> str:
    """An attribute is resolved when its error is under half its size: a quarter of the variance."""
    if np.isnan(full):
        return "nothing: it is masked"
    if min(full, alone) >= 0.75:
        return "the data"
    return "the data and the prior" if min(full, alone) >= 0.5 else "mostly the prior"
