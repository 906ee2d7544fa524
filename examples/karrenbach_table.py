"""Repeat Table 1 of Karrenbach (1989): Greenhorn shale's stiffnesses from paraxial ellipses.

He does not state his sampling. This one agrees with his table: 101 phase angles, the same for
every mode, out to the one whose qP ray dips by the aperture. Density cancels.
"""

import numpy as np

from tianiso_plugin import inversion, physics

KBAR, RHO = 1e8, 2420
MODEL = {"c11": 341, "c44": 54, "c66": 106, "c13": 107, "c33": 227}
PRINTED = {
    1: (341.02, 54.00, 106.00, 106.79, 226.64),
    10: (340.96, 54.04, 106.00, 109.98, 227.26),
    30: (339.24, 54.20, 106.00, 123.86, 240.11),
}

shale = physics.Stiffness(**{name: value * KBAR for name, value in MODEL.items()}, rho=RHO)
modes, worst = ["qP", "qSV", "SH"], 0.0
print("aperture  stiffness   model  Karrenbach  tianiso  (kbar)")
for aperture, printed in PRINTED.items():
    fan = np.linspace(90, physics.arrivals(shale, 90 - aperture).phase_angle[0], 101)
    waves = [physics.plane_wave(shale, fan, mode) for mode in modes]
    found = inversion.paraxial_stiffness(
        np.array(modes)[:, None],
        [wave.ray_angle for wave in waves],
        [wave.group_velocity for wave in waves],
        RHO,
    )
    for name, his in zip(MODEL, printed, strict=True):
        ours = found[name] / KBAR
        worst = max(worst, abs(ours - his))
        print(f"{aperture:4} deg  {name:>9} {MODEL[name]:7} {his:11.2f} {ours:8.2f}")
print(f"The largest difference is {worst:.2f} kbar.")
