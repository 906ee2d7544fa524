"""The three models of Ellefsen, Cheng and Toksöz: model their records, and invert them for c66.

As in the paper, the inversion is given moduli that are only roughly right.
"""

import warnings

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin.physics import Borehole, Stiffness, borehole_waveforms


def rock(c11, c13, c33, c44, c66, rho):
    moduli = {"c11": c11, "c13": c13, "c33": c33, "c44": c44, "c66": c66}
    return Stiffness(**{name: 1e9 * gpa for name, gpa in moduli.items()}, rho=rho)


PIERRE = rock(13.87, 8.03, 9.98, 1.77, 2.83, 2250)
#: The true rock; the assumed one, whose c66 is the prior's; and the paper's estimate in GPa.
MODELS = {
    "Green River shale": (
        rock(31.26, 3.45, 22.49, 6.49, 8.82, 2075),
        rock(30, 11, 21, 6.4, 10, 2075),
        9.2,
    ),
    "Shale 5000": (
        rock(33.95, 10.58, 22.48, 5.37, 10.53, 2420),
        rock(30, 12, 22, 5.1, 7, 2420),
        11.1,
    ),
    "Pierre shale": (PIERRE, PIERRE, None),
}
HOLE = Borehole(radius=0.1016, fluid_velocity=1500, fluid_density=1000)
OFFSET, TIME, MD = 3.048 + 0.1524 * np.arange(12), 40e-6 * np.arange(256), [1000.0, 1000.5]


def invert(true, assumed):
    record = borehole_waveforms(true, HOLE, OFFSET, TIME, frequency=2500)
    waveforms = xr.Dataset(
        {"amplitude": (("md", "receiver", "time"), [record, record])},
        {"md": MD, "offset": ("receiver", OFFSET), "time": TIME},
    )
    logs = {"vp": assumed.vp, "vs": assumed.vs, "rho": assumed.rho, "caliper": 2 * HOLE.radius}
    well = xr.Dataset({name: ("md", np.full(2, value)) for name, value in logs.items()}, {"md": MD})
    result = tianiso.stoneley(
        well,
        waveforms,
        fluid_velocity_m_s=1500,
        fluid_density_kg_m3=1000,
        tool_radius_m=0,
        c11_trend=(0, float(assumed.c11)),
        c13_trend=(0, float(assumed.c13)),
        c66_trend=(0, float(assumed.c66)),
    )
    return result.isel(md=0)


def main():
    warnings.simplefilter("ignore", tianiso.InputWarning)
    print(
        f"{'c66 in GPa':18} {'true':>6} {'paper':>6} {'here':>6} {'total SD':>11} {'posterior':>10}"
    )
    for name, (true, assumed, published) in MODELS.items():
        found, start = (
            invert(true, assumed),
            f"{name:18} {true.c66 / 1e9:6.2f} {published or '':>6}",
        )
        if flag := int(found["c66_flag"]):
            print(f"{start} refused: {found['c66_flag'].flag_meanings.split()[flag]}")
        else:
            c66, sd, posterior = (
                float(found[n]) / 1e9 for n in ("c66", "c66_sd", "c66_posterior_sd")
            )
            print(f"{start} {c66:6.2f} {'±':>6} {sd:4.2f} {posterior:10.2f}")


if __name__ == "__main__":
    main()
