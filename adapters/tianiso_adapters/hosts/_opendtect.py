"""The operator `avo` as attributes for OpendTect, which sends one position's stacks at a time.

The operator calibrates itself on a survey. That is either partial stacks that the user exported,
or a small one that is modelled from the numbers in the form.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array, rms
from tianiso_plugin._errors import warn
from tianiso_plugin.physics import Rock, linear_reflectivity, ricker

from ._external_attribute import RELEASE, RELEASE_FIELD, Request
from ._one_position import OnePosition

Compute = Callable[[Request], Array]

VPVS, SCALE, RMS, NOISE = (
    "Vp/Vs",
    "Amplitude of a unit reflection",
    "RMS amplitude",
    "Signal to noise",
)
PS_SCALE = "PS amplitude of a unit reflection"
FREQUENCIES = ("PP peak frequency (Hz)", "PS peak frequency in PP time (Hz)")

#: Samples that the host adds above and below: enough to tell a mute, and for filters and windows.
_MUTE_MARGIN, _FILTER_MARGIN = 2, 128

#: The modelled survey repeats after so many samples, so that its length hardly matters.
_PERIOD, _MODELLED_GATHERS = 256, 8

#: PS arrives in PP time, so these would say nothing.
_OF_REGISTRATION = ("ps_time", "ps_time_sd", "vpvs_average", "vpvs_interval")


@dataclass(frozen=True)
class Attribute:
    """The form that OpendTect shows, and what makes a function from the values filled in."""

    form: dict[str, Any]
    start: Callable[[Mapping[str, Any]], Compute]


def _inversion(surveys: Sequence[xr.Dataset], options: Mapping[str, Any]) -> OnePosition:
    """`avo` on angle gathers of PP and, perhaps, of PS in PP time. Every angle is used."""
    steepest = max(float(survey["angle"].max()) for survey in surveys)
    options = {"angles_deg": (0, max(40, steepest + 0.5)), **options}

    def invert(pp: xr.Dataset, ps: xr.Dataset | None = None) -> xr.Dataset:
        if ps is None:
            return tianiso.avo(pp, **options)
        own, well = {"max_warp_s": 0.0, **options, "auto_tie": False}, options.get("well")
        # The well's PS times are not those of this PS, so only PP may be tied to it.
        if well is not None and not options.get("calibrated") and "scale" not in options:
            shared = {name: own[name] for name in ("at", "angles_deg", "isotropic") if name in own}
            own["tie"] = tianiso.tie(pp, well, **shared)
        lazy = xr.zeros_like(pp["amplitude"].isel(angle=0, drop=True), float)
        same = xr.Dataset({"ps_time": lazy + pp["time"]})
        return tianiso.avo(pp, ps=ps, registration=same, **own)

    return OnePosition(invert, surveys)


def _outputs(result: xr.Dataset, wanted: Sequence[str] | None) -> list[str]:
    described = tianiso.get_operator("avo").description.outputs
    known = [name for name in described if name in result and name not in _OF_REGISTRATION]
    return known if wanted is None else [name for name in wanted if name in known]


def _form(
    inputs: Sequence[str], outputs: Sequence[str], margin: int, numbers: Mapping[str, float]
) -> dict[str, Any]:
    return {
        "Inputs": list(inputs),
        "Output": list(outputs),
        "ZSampMargin": {"Value": [-margin, margin], "Minimum": [-_MUTE_MARGIN, _MUTE_MARGIN]},
        # Processes in parallel would each get a part of a trace, and each calibrate anew.
        "Parallel": False,
        **{label: {"Type": "Number", "Value": value} for label, value in numbers.items()},
        RELEASE: RELEASE_FIELD,
    }


def _placed(traces: Array, first: int, samples: int) -> Array:
    """The `samples` of traces from their sample `first` on, and NaN beyond their ends."""
    index = first + np.arange(samples)
    inside = (index >= 0) & (index < traces.shape[-1])
    values = traces[:, index.clip(0, traces.shape[-1] - 1)]
    return np.where(inside & np.isfinite(values), values, np.nan)


def surveyed(
    surveys: Sequence[xr.Dataset], options: Mapping[str, Any], wanted: Sequence[str] | None
) -> Attribute:
    """Calibrated on angle gathers of PP and, perhaps, of PS in PP time, with `options` of `avo`."""
    time = surveys[0]["time"].values
    if not np.array_equal(surveys[-1]["time"], time):
        raise InputError("The PS stacks must be in PP time, with the samples of the PP stacks.")
    inversion, interval = _inversion(surveys, options), float(time[1] - time[0])
    outputs = _outputs(inversion.result, wanted)
    inputs = [
        f"{mode} stack at {angle:.3g} deg"
        for mode, survey in zip(("PP", "PS"), surveys, strict=False)
        for angle in survey["angle"].values
    ]

    def start(values: Mapping[str, Any]) -> Compute:
        function = inversion.function(outputs)

        def compute(request: Request) -> Array:
            if not np.isclose(request.interval, interval, rtol=1e-3):
                raise InputError(
                    f"The survey has samples of {1000 * request.interval:g} ms, but the "
                    f"attribute's own stacks have {1000 * interval:g} ms. Export them again."
                )
            above, samples = round(time[0] / interval) - request.first, request.traces.shape[-1]
            traces = _placed(request.traces, above, time.size)
            if np.count_nonzero(request.traces) > np.count_nonzero(np.nan_to_num(traces)):
                warn(
                    f"The attribute is calibrated from {1000 * time[0]:g} to {1000 * time[-1]:g} "
                    "ms, and is undefined at other times."
                )
            gathers = np.split(traces, [surveys[0].sizes["angle"]])[: len(surveys)]
            return _placed(function(gathers), -above, samples)

        return compute

    return Attribute(_form(inputs, outputs, _FILTER_MARGIN, {}), start)


def stated(
    angles: Sequence[Sequence[float]],
    defaults: Mapping[str, float],
    options: Mapping[str, Any],
    wanted: Sequence[str] | None,
) -> Attribute:
    """Calibrated by the form, for stacks at the `angles` of PP and, perhaps, of PS in PP time."""
    is_joint = len(angles) > 1
    stacks = [
        [f"{mode} stack {k + 1}" for k in range(len(given))]
        for mode, given in zip(("PP", "PS"), angles, strict=False)
    ]
    fields = [[f"Angle of {stack} (deg)" for stack in labels] for labels in stacks]
    numbers = {
        f: a for pair in zip(fields, angles, strict=True) for f, a in zip(*pair, strict=True)
    }
    scale = defaults.get(SCALE, 1.0)
    numbers |= {VPVS: 2.0, SCALE: scale, RMS: 0.04 * abs(scale), NOISE: 5.0, **defaults}
    if is_joint:
        numbers |= {PS_SCALE: scale, FREQUENCIES[0]: 30.0, FREQUENCIES[1]: 30.0}

    def inversion(values: Mapping[str, Any], interval: float, samples: int) -> OnePosition:
        given = [[values[field] for field in labels] for labels in fields]
        told = {"vpvs": values[VPVS], "scale": values[SCALE], "signal_to_noise": values[NOISE]}
        return _inversion(_modelled(given, values, interval, samples), {**told, **options})

    outputs = _outputs(inversion(numbers, 0.004, _PERIOD).result, wanted)

    def start(values: Mapping[str, Any]) -> Compute:
        @functools.cache
        def function(interval: float, samples: int) -> Callable[[Sequence[Array]], Array]:
            return inversion(values, interval, samples).function(outputs)

        def compute(request: Request) -> Array:
            samples = request.traces.shape[-1]
            padded = _PERIOD * -(-samples // _PERIOD)
            gathers = np.split(_placed(request.traces, 0, padded), [len(angles[0])])
            live = np.where(gathers[0] == 0, np.nan, gathers[0])
            # A short piece of a trace may well be quiet, but hardly so loud.
            if rms(live) > 10 * values[RMS]:
                warn(f"The stacks are far stronger than '{RMS}' says. Check it, and '{SCALE}'.")
            return function(request.interval, padded)(gathers[: len(angles)])[:, :samples]

        function(0.004, _PERIOD)  # Bad values are refused before any trace is sent.
        return compute

    margin = _FILTER_MARGIN if is_joint else _MUTE_MARGIN
    inputs = [stack for labels in stacks for stack in labels]
    return Attribute(_form(inputs, outputs, margin, numbers), start)


def _modelled(
    angles: Sequence[Sequence[float]], values: Mapping[str, Any], interval: float, samples: int
) -> list[xr.Dataset]:
    """Angle gathers of random shales and sands, with the stated size, noise and wavelets."""
    for label in (RMS, NOISE, *FREQUENCIES):
        if values.get(label, 1) <= 0:
            raise InputError(f"'{label}' must be positive, not {values[label]:g}.")
    if 0 in (values[SCALE], values.get(PS_SCALE)) or not 1.2 <= values[VPVS] < 10:
        raise InputError(f"'{VPVS}' must be 1.2 to 10, and '{SCALE}' must not be zero.")
    for given in angles:
        if len(given) < 2 or not all(0 <= a < 80 for a in given) or np.any(np.diff(given) <= 0):
            raise InputError(f"Two stacks or more are needed, at rising angles under 80: {given}.")

    random = np.random.default_rng(0)
    shape = (_MODELLED_GATHERS, 1, _PERIOD)
    # Small steps about the mudrock line and Gardner's relation. Their size is set below.
    dvp, off_line, off_gardner = 1e-3 * random.normal(size=(3, *shape))
    dvs, drho = values[VPVS] / 1.16 * dvp + off_line, 0.25 * dvp + 0.5 * off_gardner
    upper = Rock(3000, 3000 / values[VPVS], 2300)
    lower = Rock(upper.vp * (1 + dvp), upper.vs * (1 + dvs), upper.rho * (1 + drho))
    reach = min(round(0.1 / interval), _PERIOD // 2 - 1)
    surveys, gain = [], 0.0
    for mode, given, frequency in zip(("pp", "ps"), angles, FREQUENCIES, strict=False):
        wavelet = ricker(interval * np.arange(-reach, reach + 1), values.get(frequency, 30))
        spikes = getattr(linear_reflectivity(upper, lower, np.array(given)[:, None]), mode)
        signal = scipy.ndimage.convolve1d(spikes, wavelet, mode="wrap")
        noise = scipy.ndimage.convolve1d(random.normal(size=signal.shape), wavelet, mode="wrap")
        traces = signal + noise * rms(signal.mean(axis=1)) / rms(noise) / values[NOISE]
        gain = gain or values[RMS] / rms(traces.mean(axis=1)) / abs(values[SCALE])
        traces = np.tile(traces, samples // _PERIOD) * gain
        traces *= values[SCALE if mode == "pp" else PS_SCALE]
        coords = {"cdp": np.arange(shape[0]), "angle": given, "time": interval * np.arange(samples)}
        surveys.append(xr.Dataset({"amplitude": (list(coords), traces.astype(np.float32))}, coords))
    return surveys
