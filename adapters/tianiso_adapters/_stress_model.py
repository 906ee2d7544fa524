"""A fitted crack model as JSON."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin.inversion._measurements import PROPERTIES
from tianiso_plugin.inversion._stress_unknowns import PARAMETERS
from tianiso_plugin.operators._stress import model_parameters, models_dataset
from tianiso_plugin.physics import CrackedRock, Stiffness
from tianiso_plugin.physics._stiffness import MODULI

from ._files import PathLike, existing_file, source_files, staged
from ._text import read_lines

_FORMAT, _VERSION = "tianiso stress model", 1


def write_stress_model(model: xr.Dataset, path: PathLike, *, overwrite: bool) -> None:
    """See `tianiso_plugin.write_stress_model`."""
    file, parameters = Path(path).expanduser(), model_parameters(model)
    about = {name: value for name, value in model.attrs.items() if name not in ("source", "rho")}
    rho = model.attrs.get("rho", np.nan)
    content = {
        "format": _FORMAT,
        "format_version": _VERSION,
        "units": {name: model[name].attrs.get("units") for name in PARAMETERS} | {"rho": "kg/m3"},
        "best": dict(zip(PARAMETERS, parameters[0].tolist(), strict=True)),
        "rho": None if np.isnan(rho) else rho,
        "about": about,
        "draws": dict(zip(PARAMETERS, parameters[1:].T.tolist(), strict=True)),
    }
    # An entry to a line keeps the best fit in sight, above the thousands of draws.
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in content.items())
    with staged(file.parent, [file.name], source_files(model), overwrite) as stage:
        (stage / file.name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def read_stress_model(path: PathLike) -> xr.Dataset:
    """See `tianiso_plugin.read_stress_model`."""
    file = existing_file(path)
    way_out = "Give the stress_model.json that tianiso core wrote."
    try:
        content = json.loads("\n".join(read_lines(file)[0]))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{file.name} is not JSON: {error}. {way_out}") from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise InputError(f"{file.name} is not a stress model. {way_out}")
    if (version := content.get("format_version")) != _VERSION:
        raise InputError(
            f"{file.name} has format version {version!r}, and this tianiso reads {_VERSION}. "
            "Upgrade tianiso, or fit the core again."
        )
    try:
        return _model(content).assign_attrs(source=str(file))
    except (KeyError, TypeError, ValueError) as error:
        cause = f"It has no {error}." if isinstance(error, KeyError) else str(error)
        raise InputError(f"{file.name} is damaged. {cause} {way_out}") from None


def _model(content: dict[str, Any]) -> xr.Dataset:
    draws = content.get("draws") or dict.fromkeys(PARAMETERS, ())
    values = np.array([[content["best"][name], *draws[name]] for name in PARAMETERS], float)
    if not np.isfinite(values).all():
        raise InputError("A parameter is missing.")
    rho = np.nan if content.get("rho") is None else float(content["rho"])
    closed = Stiffness(**dict(zip(MODULI, values, strict=False)), rho=rho)
    CrackedRock(closed, **dict(zip(PARAMETERS[5:], values[5:], strict=True)))
    about = dict(content.get("about", {}))
    low, high = map(float, about.get("effective_stress_range", (0, np.inf)))
    unmeasured = [name for name in PROPERTIES if name in about.get("unmeasured", ())]
    checked = {"rho": rho, "effective_stress_range": [low, high], "unmeasured": unmeasured}
    return models_dataset(values.T, about | checked)
