"""The report of `tianiso attenuation`."""

import numpy as np
import xarray as xr

from tianiso_plugin.physics._attenuation import Quality
from tianiso_plugin.physics._stiffness import MODULI

from ._crosswell import by_mode, folded, scatter, speeds, value_table
from ._page import Section
from ._plots import BLUE, RED, panels, png
from ._waves import COLOURS, by_angle


def _quality(result: xr.Dataset) -> str:
    modes = by_mode(result)
    figure, axes = panels(len(modes), 3.6)
    for panel, (mode, rays) in zip(axes, modes.items(), strict=True):
        angle, q, used = folded(rays["ray_angle"].values), rays["q"].values, rays["used"].values
        panel.errorbar(
            angle[used], q[used], rays["q_sd"].values[used], fmt="none", color=COLOURS[mode]
        )
        scatter(panel, angle, q, used, mode, 6)
        order = np.flatnonzero(used)[np.argsort(angle[used])]
        panel.plot(angle[order], rays["q_fit"].values[order], "k", lw=0.8)
        by_angle(panel, "Q", "Ray").set_title(mode)
    return png(figure)


def _examples(result: xr.Dataset, near: xr.Dataset, far: xr.Dataset) -> list[str]:
    """For each mode, the traces and the spectral ratio of the ray whose error is the median."""
    modes = by_mode(result.assign(number=("ray", np.arange(result.sizes["ray"]))))
    (above, traces), (below, ratios) = panels(len(modes), 3), panels(len(modes), 3)
    for trace, ratio, (mode, rays) in zip(traces, ratios, modes.items(), strict=True):
        order = np.argsort(rays["q_sd"].values)
        ray = rays.isel(ray=order[int(rays["q_sd"].count()) // 2])
        for records, name, colour in ((near, "near", BLUE), (far, "far", RED)):
            amplitude = records["amplitude"][int(ray["number"])]
            trace.plot(1000 * records["time"], amplitude, colour, lw=0.7, label=name)
            trace.axvline(1000 * float(ray[f"{name}_time"]), color=colour, lw=0.5, ls="--")
        margin = 5000 / float(ray["frequency"].mean())
        span = 1000 * float(ray["near_time"]) - margin, 1000 * float(ray["far_time"]) + margin
        trace.set(title=f"{mode}, trace {int(ray['number']) + 1}", xlabel="Time (ms)", xlim=span)
        ratio.plot(ray["frequency"], ray["log_ratio"], ".", color=COLOURS[mode])
        ratio.plot(ray["frequency"], ray["log_ratio_fit"], "k", lw=0.8)
        ratio.set(
            title=f"Q = {float(ray['q']):.1f}", xlabel="Frequency (Hz)", ylabel="ln |far/near|"
        )
    traces[0].set_ylabel("Amplitude")
    traces[0].legend()
    return [png(above), png(below)]


def attenuation_sections(result: xr.Dataset, near: xr.Dataset, far: xr.Dataset) -> list[Section]:
    return [
        Section(
            "Quality factors",
            "Qij is Re cij/Im cij, and amplitude falls as exp(−π f t/Q). Each ± and each bar is "
            "one standard deviation. The line is the fit, and crosses are rays that were not used.",
            value_table(result, Quality._fields),
            [_quality(result)],
        ),
        Section(
            f"Stiffnesses at {result.attrs['frequency_hz']:g} Hz",
            "These are the real parts, from the phase delays between the two wells.",
            value_table(result, MODULI),
            [speeds(result)],
        ),
        Section(
            "Spectral ratios",
            "A typical ray of each mode. Dashes mark the middle of each window, which must be on "
            "the direct arrival. A ratio that is not straight shows interference.",
            pictures=_examples(result, near, far),
        ),
    ]
