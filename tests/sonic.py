"""Modelled wells with array-sonic records."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from dlis_writer import Channel, LogicalFile, by_receiver, write_dlis
from tianiso_plugin.physics import Borehole, Stiffness, borehole_waveforms

STEP = 0.1524


def logs(rock, radius, md=None):
    """A well with a rock at each depth."""
    md = 1000 + STEP * np.arange(rock.rho.size) if md is None else md
    curves = {"vp": rock.vp, "vs": rock.vs, "rho": rock.rho, "caliper": 2 * radius + 0 * md}
    return xr.Dataset({name: ("md", v.copy()) for name, v in curves.items()}, {"md": md})


def as_waveforms(records, md, offset, time):
    coords = {"md": md, "offset": ("receiver", offset), "time": time}
    return xr.Dataset({"amplitude": (("md", "receiver", "time"), records.astype("f4"))}, coords)


@dataclass
class Sonic:
    """A rock at each depth, in one hole. `well` and `waveforms` are free of noise."""

    rock: Stiffness
    hole: Borehole
    well: xr.Dataset
    waveforms: xr.Dataset

    @classmethod
    def model(cls, rock, hole, offset, time, **source):
        well = logs(rock, hole.radius)
        records = borehole_waveforms(rock, hole, offset, time, **source)
        return cls(rock, hole, well, as_waveforms(records, well["md"].values, offset, time))

    @property
    def known(self):
        """The fluid and the tool, as `stoneley` takes them."""
        return {
            "fluid_velocity_m_s": float(self.hole.fluid_velocity.flat[0]),
            "fluid_density_kg_m3": float(self.hole.fluid_density.flat[0]),
            "tool_radius_m": float(self.hole.tool_radius.flat[0]),
        }

    def noisy(self, share, seed=0, gains=0.0):
        """The waveforms with white noise, as a share of each record's peak, and uneven gains."""
        random, clean = np.random.default_rng(seed), self.waveforms["amplitude"]
        gain = 1 + gains * random.normal(size=(clean.shape[1], 1))
        noise = share * abs(clean).max(("receiver", "time")).values[:, None, None]
        noisy = clean * gain + noise * random.normal(size=clean.shape)
        return self.waveforms.assign(amplitude=noisy.astype("f4"))


def write_waveforms(path, waveforms):
    depth = Channel("TDEP", waveforms["md"].values, "m")
    frame = [depth, *by_receiver(waveforms["amplitude"].values)]
    return write_dlis(path, LogicalFile({"WAVES": frame}))
