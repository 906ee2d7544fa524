"""`tianiso vpvs`: of logs, of layers, of horizons, or of PP and PS volumes."""

from pathlib import Path
from types import SimpleNamespace as Flags

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin._arrays import Array
from tianiso_plugin.operators._logs import well_rock
from tianiso_plugin.operators._vpvs import REGISTRATION
from tianiso_plugin.physics import Rock, layer_average_vpvs

from .._files import existing_file
from .._text import is_las
from ..segy._layout import is_segy
from ..tables._parse import read_table
from ..tables._write import write_csv
from . import _survey_inputs as inputs
from ._inputs import optional, read, well_in_time
from ._logs import zones
from ._results import results

_LAYER_COLUMNS = {
    "thickness": (r"thick\w*|h|dz", "m"),
    "vp": ("vp|p", "m/s"),
    "vs": ("vs|s", "m/s"),
}


def run(flags: Flags) -> None:
    file = flags.file and existing_file(flags.file)
    if file and is_las(file):
        flags.well, flags.file, file = flags.file, None, None
    elif file and not flags.ps and not is_segy(file):
        flags.layers, flags.file, file = flags.file, None, None
    picks = inputs.horizons(flags)
    if file or flags.ps:
        if not (file and flags.ps):
            raise InputError("Vp/Vs volumes need both surveys: PP.sgy --ps PS.sgy.")
        _volumes(flags, picks)
    elif sum(x is not None for x in (flags.well, flags.layers, picks)) != 1:
        raise InputError(
            "Give one of: a LAS, a table of layers, --pp-horizon with --ps-horizon, or PP.sgy with "
            "--ps PS.sgy."
        )
    elif picks is not None:
        _maps(flags, picks)
    else:
        (_layers if flags.layers else _logs)(flags)


def _logs(flags: Flags) -> None:
    with results(flags, f"Vp/Vs of {flags.well.name}", ["well.las"]) as made:
        tops, well = optional("tops", flags), well_in_time(flags)
        if np.isnan(ratio := well_rock(well).vpvs).all():
            raise InputError(f"{flags.well.name} has no depth with both a P and a shear log.")
        well = tianiso.average_vpvs(tianiso.elastic_logs(well), tops, window_m=flags.window_m)
        well.tianiso.to_las(made.folder / "well.las")
        whole = float(tianiso.average_vpvs(well, window_m=np.inf)["vpvs_average"].max())
        made.figures |= {
            "vpvs_average": whole,
            "vpvs_least": np.nanmin(ratio),
            "vpvs_greatest": np.nanmax(ratio),
        }
        made.figures |= {} if tops is None else {"zones": zones(well, tops)}
        if not flags.no_report:
            from ..report._vpvs import log_sections

            made.sections += log_sections(well, made.figures)
    _say(made.figures)


def _read_layers(path: Path) -> dict[str, Array]:
    table, layers = read_table(existing_file(path)), {}
    for name, (pattern, si) in _LAYER_COLUMNS.items():
        found = [c for c in table.find_all(pattern) if not c.is_named("vp ?vs|vp/vs")]
        if not found:
            raise InputError(
                f"{table.name} needs columns headed Thickness, Vp and Vs: it has no {name}."
            )
        layers[name] = table.numbers(found[0]) * (found[0].unit(si) or 1)
    for line, (thickness, vp, vs) in zip(
        table.lines, np.array(list(layers.values())).T, strict=True
    ):
        try:
            if not (thickness > 0 and Rock(vp, vs, 1).vpvs < 20):
                raise InputError("A layer needs a thickness, and both speeds in one unit.")
        except InputError as error:
            raise InputError(f"{table.name}, line {line}: {error}") from None
    return layers


def _layers(flags: Flags) -> None:
    with results(flags, f"Vp/Vs of {flags.layers.name}", ["vpvs.csv"]) as made:
        thickness, vp, vs = _read_layers(flags.layers).values()
        down_to = layer_average_vpvs(np.tril(np.ones(vp.size)[:, None] * thickness), vp, vs)
        columns = {
            "thickness_m": thickness, "vp_m_s": vp, "vs_m_s": vs, "vpvs": vp / vs,
            "share_of_p_time": thickness / vp / np.sum(thickness / vp), "vpvs_average": down_to,
        }  # fmt: skip
        write_csv(made.folder / "vpvs.csv", columns)
        made.figures |= {
            "vpvs_average": down_to[-1],
            "vpvs_least": min(vp / vs),
            "vpvs_greatest": max(vp / vs),
        }
        if not flags.no_report:
            from ..report._vpvs import layer_sections

            made.sections += layer_sections(columns, made.figures)
    _say(made.figures)


def _say(figures: dict[str, float]) -> None:
    text = "Average Vp/Vs: {vpvs_average:.3f}. Bounds: {vpvs_least:.3f} and {vpvs_greatest:.3f}."
    print(text.format(**figures))


def _maps(flags: Flags, maps: xr.Dataset) -> None:
    with results(flags, "Vp/Vs from horizons", ["vpvs.csv"]) as made:
        table = maps.to_dataframe().dropna(how="all").reset_index()
        for name in ("pp_time", "ps_time"):
            table[name] = (1000 * table[name]).round(6)
        table = table.rename(columns={"pp_time": "pp_time_ms", "ps_time": "ps_time_ms"})
        write_csv(made.folder / "vpvs.csv", {name: table[name].to_numpy() for name in table})
        made.figures["impossible_values"] = maps.attrs["impossible_values"]
        for name in ("vpvs_average", "vpvs_interval"):
            made.figures[name] = [float(one.median()) for one in maps[name]]
        if not flags.no_report:
            from ..report._vpvs import map_sections

            made.sections += map_sections(maps)


def _volumes(flags: Flags, picks: xr.Dataset | None) -> None:
    files = [f"{name}.sgy" for name in REGISTRATION]
    with results(flags, f"Registration of {flags.ps.name} to {flags.file.name}", files) as made:
        pp, ps = (read("seismic", path, flags) for path in (flags.file, flags.ps))
        options = inputs.options(flags, "at", "vpvs", "vp_m_s", "max_warp_ms")
        result = tianiso.register_ps(pp, ps, inputs.well(flags), horizons=picks, **options)
        made.write_volumes(result[list(REGISTRATION)], "segy")
        made.figures |= inputs.recorded(result, "ps_guide_correlation")
        if not flags.no_report:
            from ..report._vpvs import registration_sections

            made.sections += registration_sections(pp, ps, result)
