"""PP gathers, and PS ones with them, to attribute volumes with error bars."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import AVO_ATTRIBUTES, attrs
from ..inversion import _avo as posterior
from ..inversion._joint import Converter, JointEstimator
from ..inversion._registration import Warper
from ..inversion._wavelet import mean_frequency
from ..inversion._well import TimeLogs
from . import _gathers as layout
from ._angles import angle_function
from ._avo_volumes import OUTPUTS, PS_OUTPUTS, VTI_OUTPUTS, lazy_volumes
from ._background import background_vp
from ._calibration import Calibration, calibrate, resolution
from ._logs import missing_logs, time_logs, without_anisotropy
from ._ps_calibration import calibrate_ps, ps_angles
from ._ps_times import DEFAULT_WARP_S, check_warp, first_registration
from ._sample import Sample, read_sample
from ._sites import Route, position_at, well_route
from ._time_depth import timed
from ._tying import Tied, can_tie, tie_filters, tied_ps, use_tie


@operator(
    Description(
        "Bayesian inversion of PP gathers, and PS, to elastic contrasts with error bars",
        {
            "gathers": "seismic",
            "well": "logs",
            "ps": "seismic",
            "checkshots": "checkshots",
            "deviation": "deviation",
            "velocity": "velocity",
            "tie": "tie",
            "ps_tie": "tie",
            "registration": "seismic",
        },
        OUTPUTS + VTI_OUTPUTS + PS_OUTPUTS,
    )
)
def avo(
    gathers: xr.Dataset,
    well: xr.Dataset | None = None,
    *,
    ps: xr.Dataset | None = None,
    checkshots: xr.Dataset | None = None,
    deviation: xr.Dataset | None = None,
    velocity: xr.Dataset | None = None,
    at: Sequence[int] | None = None,
    angles_deg: tuple[float, float] | None = None,
    calibrated: bool = False,
    scale: float | None = None,
    tie: xr.Dataset | None = None,
    ps_tie: xr.Dataset | None = None,
    auto_tie: bool = True,
    vp_m_s: float | None = None,
    vpvs: float | None = None,
    isotropic: bool = False,
    signal_to_noise: float | None = None,
    horizons: xr.Dataset | None = None,
    registration: xr.Dataset | None = None,
    max_warp_s: float = DEFAULT_WARP_S,
    method: Literal["bayesian", "cubic"] = "bayesian",
    damping: float = 0.1,
    attributes: Sequence[str] | None = None,
) -> xr.Dataset:
    """Invert flat gathers, by offset or angle, for the Gaussian posterior at each sample.

    A few gathers are read at once, to measure the wavelet, scale and noise. The volumes are
    lazy, on PP time, and band-limited like the gathers. A sample with no live PP trace is NaN.

    - `well` gives the prior and the background. It is put in time by `checkshots` and
      `deviation`, or beforehand by `two_way_time`. `at` is its (inline, crossline) or (CDP,).
    - The well is tied, unless `auto_tie` is off or `tie` and `ps_tie` are given. A trusted tie
      sets scale, phase and timing. Without one, amplitudes get the power of the well's synthetic.
    - `calibrated` says that amplitudes are reflection coefficients, zero-phase and on time.
      `scale` gives the PP amplitude of a unit coefficient; a negative one reverses the polarity.
    - `velocity`, from `read_velocity`, or one speed `vp_m_s`, turns offsets into angles in place
      of the well's velocities. `vpvs` states the background ratio in place of the well's.
    - If the well has `epsilon` and `delta`, rays and reflections are those of VTI rock, and
      `depsilon` and `ddelta` are solved for too. `isotropic` turns that off.
    - `angles_deg` is the range of the P wave's angles to use, 0 to 40 by default.
    - `signal_to_noise`, the RMS of the stack over that of one trace's noise, replaces the
      measured noise.
    - `ps` are PS gathers in PS time. They are registered by the well and `horizons`, from
      `horizon_vpvs`, or by `registration`, and then warped by at most `max_warp_s` of PP time.
    - `attributes` names the volumes that you mean to compute over the whole survey, so that
      nothing else is worked out with them. Any other then takes a pass of its own.
    - `method` "cubic" is that of Stewart, Zhang and Guthoff, with their ε as `damping`. It is
      isotropic.

    Each attribute has the attrs `resolution` and `resolution_without_trends`, the fractions of
    its prior variance that the data remove, and `comes_from`, which puts those in words.
    """
    amplitude = layout.time_gathers(gathers)
    time, angle_range = (
        amplitude["time"].values.astype(float),
        layout.angle_range(amplitude, angles_deg),
    )
    _check(locals())
    logs = route = tied = None
    if well is not None:
        well = without_anisotropy(well) if isotropic or method == "cubic" else well
        tied = Tied(timed(well, checkshots, deviation))
        automatic = auto_tie and not calibrated and scale is None
        if tie is not None or (automatic and can_tie(amplitude, tied.well, at)):
            tied = use_tie(gathers, tied.well, "pp", tie, at=at, angles_deg=angle_range)
        well, scale = tied.well, tied.scale or scale
        if at is None and "x" not in well:
            at = tied.position
        logs, route = _time_logs(well), well_route(amplitude, well, at)
        if route is None:
            warn(
                "The well's position is not given, so the results are not checked against its logs"
                + ("." if calibrated else ", and the error bars leave out any mismatch with them.")
                + " Give it with --at or --wellhead-m."
            )
    about: dict[str, Any] = dict(tied.attrs) if tied else {}
    correction = tie_filters(about, "pp", time.size)

    vp = background_vp(amplitude, well, velocity, vp_m_s)
    sample = read_sample(
        amplitude, vp, angle_range, route=route, correction=correction, logs=logs, stated_vpvs=vpvs
    )
    found = calibrate(
        sample,
        logs,
        angle_range=angle_range,
        calibrated=calibrated,
        scale=scale,
        tied_wavelet=tied.wavelet if tied else None,
        signal_to_noise=signal_to_noise,
    )
    estimator: posterior.Estimator | JointEstimator = found.estimator
    sampled: tuple[Array, ...] = (sample.amplitudes / found.scale, sample.angles)
    waves, start = [(amplitude, angle_function(amplitude, vp).settled())], None

    if ps is not None:
        shear = layout.time_gathers(ps)
        layout.check_same_grid(amplitude, shear)
        layout.angle_range(shear, angle_range)
        if well is not None:
            placed = horizons is not None or registration is not None
            tied = tied_ps(
                ps,
                well,
                ps_tie,
                at,
                angle_range,
                auto=auto_tie,
                calibrated=calibrated,
                placed=placed,
            )
            well, about = tied.well, about | tied.attrs
        start = first_registration(amplitude, well, sample.background.vpvs, horizons, registration)
        angles = ps_angles(shear, vp, sample, None if vpvs else well)
        converter = Converter(
            shear["time"].values.astype(float),
            Warper(time, found.wavelet, max_warp_s),
            angle_range,
            correction=tie_filters(about, "ps", shear.sizes["time"]),
        )
        estimator, sampled, figures = calibrate_ps(
            sample, found, converter, (shear, angles, start), calibrated, signal_to_noise
        )
        estimator = estimator.using(damping=damping if method == "cubic" else None)
        waves, about = [*waves, (shear, angles)], about | figures

    result = lazy_volumes(estimator, waves, start, found, correction, calibrated, attributes)
    estimator = estimator.using(misfit=False)
    names = AVO_ATTRIBUTES + sample.background.unknowns[3:]
    resolved = resolution(lambda prior: estimator.using(prior=prior)(*sampled), found, names)
    for name, (full, alone) in resolved.items():
        result[name].attrs.update(
            resolution=full, resolution_without_trends=alone, comes_from=_verdict(full, alone)
        )
    return _recorded(result, sample, found, vp, route).assign_attrs(
        layout.seismic_attrs(gathers), **about
    )


def _recorded(
    result: xr.Dataset,
    sample: Sample,
    found: Calibration,
    vp: xr.DataArray | None,
    route: Route | None,
) -> xr.Dataset:
    """Add the background and the calibration, from which the fit can be made again."""
    time = sample.time
    result.coords["background_vpvs"] = ("time", sample.background.vpvs, attrs("background_vpvs"))
    if sample.background.thomsen is not None:
        for name, values in zip(("epsilon", "delta"), sample.background.thomsen, strict=True):
            result.coords[f"background_{name}"] = ("time", values, attrs(name))
    if vp is not None:
        seen = vp.data[..., -time.size :]
        result.coords["background_vp"] = ((*vp.dims[:-1], "time"), seen, attrs("background_vp"))
        if vp.sizes["ray_time"] > time.size or "ray_epsilon" in vp.coords:
            result.coords["ray_vp"] = vp.assign_attrs(attrs("ray_vp"))
    about: dict[str, Any] = {
        "amplitude_scale": found.scale,
        "anisotropic": int(sample.background.thomsen is not None),
        "angles_deg": list(found.estimator.angle_range),
        "window_s": time[found.window][[0, -1]].tolist(),
        "frequency_hz": mean_frequency(found.wavelet, sample.interval),
        "signal_to_noise": found.signal_to_noise,
        "noise_correlation": found.estimator.waves[0].noise.correlation,
        "prior_covariance": found.prior.covariance.ravel(),
        "wavelet": found.wavelet,
    }
    if route is not None:
        position = position_at(route, int(np.median(np.flatnonzero(found.window))))
        about |= {"well_position": list(position.values()), "well_lag_s": found.lag}
        about["well_correlation"] = found.match
        for dim, lines in route.items():
            result.coords[f"well_{dim}"] = (
                "time",
                lines,
                attrs(dim, long_name=f"{dim} of the well"),
            )
    return result.assign_attrs(about)


def _check(given: dict[str, Any]) -> None:
    """Check the options of `avo` that need no data."""

    def named(*names: str) -> list[str]:
        return [f"--{name.replace('_', '-')}" for name in names if given[name] is not None]

    scale, ratio = given["scale"], given["signal_to_noise"]
    if scale is not None and (given["calibrated"] or scale == 0 or not np.isfinite(scale)):
        raise InputError("--scale must be a number other than zero, and excludes --calibrated.")
    if ratio is not None and not 0 < ratio < np.inf:
        raise InputError(f"The signal-to-noise ratio must be positive, not {ratio}.")
    if given["well"] is None and (flags := named("checkshots", "deviation", "at", "tie", "ps_tie")):
        raise InputError(f"{flags[0]} describes a well: give --well too.")
    if given["ps"] is None and (flags := named("ps_tie", "horizons", "registration")):
        raise InputError(f"{flags[0]} is for PS gathers: give --ps too.")
    if (named("tie", "ps_tie") and given["calibrated"]) or len(named("tie", "scale")) > 1:
        raise InputError("A tie sets the scale, so it excludes --calibrated and --scale.")
    if given["method"] not in ("bayesian", "cubic") or not 0 <= given["damping"] < np.inf:
        raise InputError("The method is bayesian or cubic, and the damping zero or more.")
    if given["method"] == "cubic" and given["ps"] is None:
        raise InputError("The cubic method fits PP and PS together: give --ps.")
    check_warp(given["max_warp_s"])


def _time_logs(well: xr.Dataset) -> TimeLogs:
    logs, name = time_logs(well), label(well, "The well")
    rock = logs.rock
    if np.isfinite(logs.rock.vp).sum() < 2:
        raise InputError(f"{name} has no P-wave log. Name its curve with --curve vp=MNEMONIC.")
    if np.isnan(rock.vp * rock.vs * rock.rho).all():
        missing = " or ".join(missing_logs(rock)) or "overlapping shear and density"
        warn(
            f"{name} has no {missing} log, so it sets only the size of the contrasts. How they go "
            "together comes from the mudrock line and Gardner's relation."
        )
    return logs


def _verdict(full: float, alone: float) -> str:
    """An attribute is resolved when its error is under half its size: a quarter of the variance."""
    if np.isnan(full):
        return "nothing: it is masked"
    if min(full, alone) >= 0.75:
        return "the data"
    return "the data and the prior" if min(full, alone) >= 0.5 else "mostly the prior"
