"""How thick must a reservoir be to show in the average Vp/Vs? The three cases of Stewart, Zhang
and Guthoff, drawn in vpvs_sensitivity.png."""

import numpy as np
from matplotlib.figure import Figure

from tianiso_plugin.physics import vpvs_sensitivity

# Thickness, Vp and Vs of each layer; which is the target; its thicknesses; and its most
# anomalous Vp and Vs. The layers hold the target's speeds where it is not a reservoir.
CASES = {
    "Five layers": (
        ([30, 30, 10, 30, 30], [2300, 3000, 3500, 4500, 3750], [1300, 1800, 3000, 2500, 2200]),
        2, [10, 25, 50, 100], (3500, 1000),
    ),
    "Lousana Nisku dolomite": (
        ([25, 10, 15, 5, 10], [4600, 4300, 6100, 7000, 7000], [2300, 2050, 3050, 3950, 3950]),
        3, [5, 10, 20, 40], (4700, 3050),
    ),
    "Blackfoot channel sand": (
        ([20, 5, 10], [4200, 4500, 4500], [2330, 2500, 2500]), 1, [5, 10, 25, 45], (3700, 2300),
    ),
}  # fmt: skip

figure = Figure(figsize=(12, 4), layout="constrained")
for panel, (name, case) in zip(figure.subplots(1, 3), CASES.items(), strict=True):
    layers, target, thicknesses, (last_vp, last_vs) = case
    vp = np.linspace(layers[1][target], last_vp, 50)
    vs = np.linspace(layers[2][target], last_vs, 50)
    found = vpvs_sensitivity(
        *layers, target=target, target_thickness=np.c_[thicknesses], target_vp=vp, target_vs=vs
    )
    panel.plot(vp / vs, found.average.T, label=[f"{metres} m" for metres in thicknesses])
    panel.set(title=name, xlabel="Vp/Vs of the target", ylabel="Average Vp/Vs")
    panel.legend(title="Target")
    least = found.least_thickness[0, -1]
    print(f"{name}: {least:.1f} m with Vp/Vs = {last_vp / last_vs:.2f} moves the average by 0.05")
figure.savefig("vpvs_sensitivity.png")
