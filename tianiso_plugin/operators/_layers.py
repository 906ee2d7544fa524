"""Fitted stiffnesses as a Dataset along `layer`, with nothing in it that is not resolved."""

import numpy as np
import xarray as xr

from .._arrays import Array
from .._errors import InputError, label, warn
from .._registry import Description, operator
from .._vocabulary import VOCABULARY, attrs
from ..inversion._traveltimes import StiffnessFit
from ..physics._stiffness import MODULI, THOMSEN, instabilities

#: A stiffness with an sd over this fraction of it, or a Thomsen parameter with one over this
#: value, is not resolved. Beyond it, error bars from derivatives no longer hold either.
MOST_SD = 0.1

_CHECKS = {
    "x": "from the rows X alone",
    "z": "from the rows Z alone",
    "y": "from the rows Y alone",
    "sh": "from the SH ellipse",
    "checkshot": "from the checkshot and the qSV ellipse",
}
_MOST_SAMPLES = 1_000_000


def _resolved(fit: StiffnessFit) -> dict[str, Array]:
    found = {}
    for key, value in fit.value.items():
        # c13 may well be near zero. What waves feel is c13 + c44.
        felt = value + fit.value["c44"] if key.startswith("c13") else value
        size = 1 if key in THOMSEN else np.abs(felt)
        found[key] = np.isfinite(value) & (fit.sd[key] <= MOST_SD * size)
    return found


def _explain(fit: StiffnessFit, resolved: dict[str, Array], layer: int, where: str) -> None:
    lost = [key for key in (*MODULI, *THOMSEN) if not resolved[key][layer]]
    vague = [key for key in lost if np.isfinite(fit.sd[key][layer] + fit.value[key][layer])]
    if unfelt := [key for key in lost if key not in vague]:
        warn(
            f"{where}: the modes and rays at hand cannot resolve {', '.join(unfelt)}, left blank. "
            "qP tells c11 and c33, a shear mode c44, both together c13, and SH c66."
        )
    if vague:
        warn(
            f"{where}: the aperture is too narrow, or the picks too few or too noisy, to resolve "
            f"{', '.join(vague)} to {100 * MOST_SD:.0f} %. They are left blank."
        )


def layer_dataset(fit: StiffnessFit, rho: Array, places: list[str]) -> xr.Dataset:
    """`fit` is for unit density, and `rho` is NaN where unknown. `places` name the layers."""
    resolved, faults = _resolved(fit), []
    broken = instabilities(*(np.where(resolved[c], fit.value[c], np.nan) for c in MODULI))
    for layer, where in enumerate(places):
        if rule := next((rule for rule in broken if broken[rule][layer]), None):
            faults.append(
                f"{where}: the rock that fits is unstable, since it breaks {rule}. Check the "
                "modes' names and the geometry."
            )
            for flags in resolved.values():
                flags[layer] = False
        else:
            _explain(fit, resolved, layer, where)
    if len(faults) == len(places):
        raise InputError(faults[0])
    if not any(resolved[c].any() for c in MODULI):
        raise InputError(
            f"{places[0]}: no stiffness is resolved. The picks are too few or too noisy, span "
            "too few angles for this method, or need more layers."
        )
    for fault in faults:
        warn(f"{fault} The layer is left blank.")

    result = xr.Dataset({"rho": ("layer", rho, attrs("rho"))})
    for key, good in resolved.items():
        base, _, check = key.partition("_")
        about = attrs(
            base, long_name=f"{VOCABULARY[base].long_name} {_CHECKS.get(check, '')}".strip()
        )
        # A cross-check is there to be compared, however loose it is.
        shown = resolved[base] & np.isfinite(fit.sd[key]) if check else good
        scale = np.where(shown, 1 if key in THOMSEN else rho, np.nan)
        result[key] = "layer", fit.value[key] * scale, about
        about = about | {"long_name": f"standard deviation of {about['long_name']}"}
        result[f"{key}_sd"] = "layer", fit.sd[key] * scale, about
    for key, modulus in (("vp", "c33"), ("vs", "c44")):
        speed = np.sqrt(np.where(resolved[modulus], fit.value[modulus], np.nan))
        result[key] = "layer", speed, attrs(key, long_name=f"vertical {VOCABULARY[key].long_name}")
    return result


@operator(
    Description("Layers of stiffness as log curves", {"layers": "stiffness"}, (*MODULI, *THOMSEN))
)
def layer_logs(layers: xr.Dataset, *, step_m: float = 0.5) -> xr.Dataset:
    """Sample layers, each from its `top` to its `base`, as blocky curves along `md`.

    The depths are those of the layers, so they are measured depths only in a vertical well.
    """
    name = label(layers, "The layers")
    if "top" not in layers or "base" not in layers:
        raise InputError(f"{name} needs the top and the base of each layer: top_m and base_m.")
    top, base = layers["top"].values, layers["base"].values
    if not (np.all(np.diff(top) > 0) and np.all(base >= top) and base[-1] > top[0]):
        raise InputError(f"{name}: the tops must increase, and each base lie below its top.")
    if not step_m > (base[-1] - top[0]) / _MOST_SAMPLES:
        raise InputError(f"The step must be positive, and give at most {_MOST_SAMPLES:,} samples.")
    md = step_m * np.arange(np.ceil(top[0] / step_m), np.floor(base[-1] / step_m) + 1)
    index = (np.searchsorted(top, md, "right") - 1).clip(0)
    names = [*(k for c in (*MODULI, *THOMSEN) for k in (c, f"{c}_sd")), "vp", "vs", "rho"]
    curves = {
        key: (
            "md",
            np.where(md <= base[index], layers[key].values[index], np.nan),
            layers[key].attrs,
        )
        for key in names
        if key in layers
    }
    return xr.Dataset(curves, {"md": ("md", md, attrs("md"))})
