"""The files of a tie: its wavelet as a table, and in tie.json all that an inversion needs of it."""

import json
from pathlib import Path

import numpy as np
import xarray as xr

from tianiso_plugin import InputError
from tianiso_plugin._errors import warn
from tianiso_plugin._vocabulary import attrs
from tianiso_plugin.operators._tying import TIE_FIGURES, time_knots
from tianiso_plugin.operators._well_times import CLOCKS

from ._files import PathLike, existing_file
from .tables._parse import read_table
from .tables._write import write_csv

TIE_FILE, _FORMAT = "tie.json", 1
_ATTRS = (*TIE_FIGURES, "wave", "scale", "stack_correlation", "well_position")
_DIMS = {
    "range_angle": ("range_angle",),
    "range_scale": ("range_angle",),
    "wavelet": ("range_angle", "lag"),
    "lag": ("lag",),
    "unit_wavelet": ("lag",),
}
_MOST_SAMPLES, _LONGEST_S = 20_001, 2.0


def write_wavelet(tie: xr.Dataset, path: Path) -> None:
    """The mean wavelet, and then that of each range of angles if there are several."""
    columns = {
        "time_ms": (1000 * tie["lag"]).round(6),
        "amplitude": tie["wavelet"].mean("range_angle"),
    }
    if tie.sizes["range_angle"] > 1:
        for (low, high), wavelet in zip(tie["range_edges"].values, tie["wavelet"], strict=True):
            columns[f"amplitude_{low:.1f}_to_{high:.1f}_deg"] = wavelet
    write_csv(path, {name: column.values for name, column in columns.items()})


def read_wavelet(path: PathLike) -> xr.Dataset:
    """See `tianiso_plugin.read_wavelet`."""
    table = read_table(file := existing_file(path))
    clock = table.find(r"time|twt|lag|t") or next(iter(table.numeric), None)
    values = table.find(r"amp\w*|wavelet|value") or next(
        (c for c in table.numeric if c is not clock), None
    )
    if clock is None or values is None or clock is values:
        raise InputError(f"{table.name} needs two columns: time, and amplitude.")
    lag, wavelet = table.numbers(clock), table.numbers(values)
    steps = np.diff(lag)
    if (
        not 5 <= lag.size <= _MOST_SAMPLES
        or not np.allclose(steps, steps[0], rtol=0.02)
        or not steps[0]
    ):
        raise InputError(f"{table.name} needs 5 to {_MOST_SAMPLES} times, evenly spaced.")
    if np.isnan(wavelet).any() or not wavelet.any():
        raise InputError(f"{table.name}: the amplitudes have a gap, or are all zero.")
    lag = lag * (clock.unit("s") or (1e-3 if np.ptp(lag) > _LONGEST_S else 1))
    if np.ptp(lag) > _LONGEST_S:
        raise InputError(
            f"{table.name} is {np.ptp(lag):g} s long. A wavelet is {_LONGEST_S:g} s at most."
        )
    centre = np.average(lag, weights=wavelet**2)
    if lag.min() >= 0 and abs(centre - lag.mean()) < np.ptp(lag) / 8:
        warn(
            f"{table.name} has no negative times, and peaks half way. Its middle is taken as zero."
        )
        lag = lag - lag.mean()
    variables = {"wavelet": ("lag", wavelet, attrs("wavelet"))}
    return xr.Dataset(variables, {"lag": ("lag", lag, attrs("lag"))}, {"source": str(file)}).sortby(
        "lag"
    )


def write_tie(tie: xr.Dataset, path: Path) -> None:
    md, times = time_knots(tie, tie.attrs["wave"])
    saved = {
        "format": _FORMAT,
        "well_name": tie.attrs.get("well_name", ""),
        "md": md,
        "times": times,
    }
    saved |= {key: tie.attrs[key] for key in _ATTRS} | {name: tie[name].values for name in _DIMS}
    path.write_text(json.dumps(saved, default=lambda value: value.tolist()) + "\n")


def read_tie(path: PathLike) -> xr.Dataset:
    """See `tianiso_plugin.read_tie`."""
    file = existing_file(Path(path) / TIE_FILE if Path(path).is_dir() else path)
    try:
        saved = json.loads(file.read_bytes())
        if saved["format"] == _FORMAT:
            variables = {
                n: (dims, np.array(saved[n], float), attrs(n)) for n, dims in _DIMS.items()
            }
            for name, key in (("md", "md"), (CLOCKS[saved["wave"]], "times")):
                variables[name] = (("md",), np.array(saved[key], float), attrs(name))
            about = {key: saved[key] for key in (*_ATTRS, "well_name")}
            return xr.Dataset(variables, attrs={**about, "source": str(file)})
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{file} is not the {TIE_FILE} that tianiso tie writes.") from None
    raise InputError(
        f"{file} has format {saved['format']!r}, from a later tianiso. Upgrade to read it."
    )
