"""What a few gathers tell of a PS survey beside its PP one: scale, polarity, wavelet and noise."""

from dataclasses import replace

import numpy as np
import xarray as xr

from .._arrays import Array, divide, rms
from .._errors import InputError, label, warn
from ..inversion._joint import Converter, JointEstimator, predicted_ps
from ..inversion._registration import Match, stack
from ..inversion._waves import Wave
from ..inversion._well import POOR_MATCH
from ._angles import Angles, angle_function
from ._background import converted
from ._calibration import Calibration, check_calibrated, measured_noise
from ._gathers import pick_gathers
from ._sample import Sample
from ._well_times import well_vpvs

_MOST_GATHERS = 8


def picked(volume: xr.DataArray, positions: list[dict[str, int]]) -> Array:
    """A volume's values at some positions. It need not have all of their dimensions."""
    data = xr.Dataset({"values": volume.variable}, {d: volume[d] for d in volume.indexes})
    there = [
        {dim: line for dim, line in position.items() if dim in data.dims} for position in positions
    ]
    return np.array([gather["values"].values for gather in pick_gathers(data, there)], float)


def ps_angles(
    ps: xr.DataArray, vp: xr.DataArray | None, sample: Sample, well: xr.Dataset | None
) -> Angles:
    """The angles of PS gathers, in PP time. A well's PS times tell Vp/Vs above its logs too."""
    if vp is not None:
        time = vp["ray_time"].values
        ratio = (
            np.interp(time, sample.time, sample.background.vpvs)
            if well is None
            else well_vpvs(well, time)
        )
        vp = converted(vp, ratio)
    return angle_function(ps, vp, sample.time.size).settled()


def matched(
    converter: Converter,
    name: str,
    ps: Array,
    angles: Array,
    guide: Array,
    start: Array,
    window: Array,
    calibrated: bool,
) -> tuple[Converter, float]:
    """The converter, with the polarity and wavelet that make sampled `ps` like its `guide`, and
    how alike they then are."""
    interval = converter.warper.time[1] - converter.warper.time[0]

    def attempt(converter: Converter, start: Array) -> tuple[float, Array, Match]:
        moved, warps = converter(ps, angles, guide, start)
        used = np.isfinite(moved + guide) & window
        if not np.any(used & (moved != 0)):
            raise InputError(
                f"{name} has no live sample at the PS times of the PP data, which are about "
                f"{1000 * np.nanmin(start[:, window]):.0f} to "
                f"{1000 * np.nanmax(start[:, window]):.0f} ms."
            )
        traces, wanted = stack(moved, used), stack(guide, used)
        alike = np.average(np.nan_to_num(warps[..., 2]), weights=wanted**2)
        return float(alike), warps[..., 0], Match.between(traces, wanted, interval)

    alike, _, match = attempt(converter, start)
    if converter.correction is None:  # No tie has told the polarity.
        reverse, _, other = attempt(replace(converter, sign=-1.0), start)
        if reverse > max(alike, POOR_MATCH):
            if calibrated:
                raise InputError(
                    f"{name} is said to be calibrated, but its polarity is the reverse of Aki and "
                    "Richards's, in which a rise in Vs is a trough. Leave out --calibrated."
                )
            warn(f"{name} matches PP best with its polarity reversed, and is used so.")
            converter, match = replace(converter, sign=-1.0), other
    # The match improves the registration, and that the match.
    alike, times, _ = attempt(replace(converter, match=match), start)
    match = attempt(replace(converter, warper=replace(converter.warper, reach=0)), times)[2]
    if calibrated:
        check_calibrated(name, rms(ps), match.gain)
    if alike < POOR_MATCH:
        warn(
            f"{name} correlates with what PP predicts at only {alike:.2f} once registered, and "
            "is not to be relied on. Give PS checkshots or horizons, or a larger --max-warp-ms."
        )
    return replace(converter, match=match), alike


def calibrate_ps(
    sample: Sample,
    found: Calibration,
    converter: Converter,
    volumes: tuple[xr.DataArray, Angles, xr.DataArray],
    calibrated: bool,
    signal_to_noise: float | None,
) -> tuple[JointEstimator, tuple[Array, ...], dict[str, float]]:
    """The joint estimator, the sampled arguments of a call to it, and figures for the record.

    `volumes` are the PS amplitudes, their angles in PP time, and the first registration.
    """
    name, positions = label(volumes[0], "The PS seismic"), sample.positions[:_MOST_GATHERS]
    ps, start = (picked(volume, positions) for volume in volumes[::2])
    angles = volumes[1].function(*(picked(given, positions) for given in volumes[1].inputs))
    angles = np.broadcast_to(angles, (len(ps), *angles.shape[-2:]))
    rows = slice(sample.at_well, sample.at_well + len(positions))
    pp, pp_angles = sample.amplitudes[rows] / found.scale, sample.angles[rows]
    alone = found.estimator(pp, pp_angles)

    predicted = predicted_ps(alone, angles, sample.background)
    converter, alike = matched(
        converter,
        name,
        ps,
        angles,
        predicted,
        start,
        found.window,
        calibrated,
    )
    assert converter.match is not None
    match, moved = converter.match, converter(ps, angles, predicted, start)[0]
    used = np.isfinite(moved + predicted) & found.window
    live, sines = used.any(axis=1), np.where(used, np.sin(np.radians(angles)), np.nan)
    weights = divide(
        np.nansum(sample.background.rows("ps", sines), axis=1), used.sum(axis=1)[..., None]
    )
    everywhere = np.where(np.isfinite(moved), np.sin(np.radians(angles)), np.nan)
    signal = rms(stack(moved, used)[live])
    noise = measured_noise(
        moved, everywhere, sample.interval, found.window, signal, signal_to_noise, "ps"
    )
    error = found.prior.slope_errors(sample.background, "ps")

    # Whatever of the disagreement with PP is not accounted for is held against PS.
    slope = stack(np.nan_to_num(sines), used)
    allowed = found.estimator.planes.variance(alone, weights)
    allowed = allowed + slope**2 * np.sum(error**2, axis=-1) + divide(noise.sd**2, used.sum(axis=1))
    excess = np.nansum(stack(moved - predicted, used) ** 2 - allowed, axis=-1)
    extra = max(np.nanmedian(divide(excess, np.sum(slope**2, axis=-1))), 0)
    error[:, 1] = np.sqrt(error[:, 1] ** 2 + extra)
    waves = (*found.estimator.waves, Wave("ps", sample.background, noise, error))
    figures = {
        "ps_amplitude_scale": converter.sign * match.gain,
        "ps_signal_to_noise": signal / rms(noise.sd[found.window]),
        "ps_guide_correlation": alike,
        "ps_band_covered": float(match.covered[found.window].mean()),
    }
    both = found.estimator.using(waves=waves).expecting([pp, moved], [pp_angles, angles])
    joint = JointEstimator(both, converter)
    return joint, (pp, pp_angles, ps, angles, start), figures
