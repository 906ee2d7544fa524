"""`tianiso crosswell`."""

from types import SimpleNamespace as Flags
from typing import Any

import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin.physics._stiffness import MODULI, THOMSEN

from ..tables._headed import headed_columns, heading
from ..tables._stiffness import stiffness_columns
from ..tables._write import write_csv
from ._inputs import given, optional, read
from ._results import Results, results


def write_tables(made: Results, result: xr.Dataset, dim: str, layered: bool = False) -> None:
    """Write `stiffness.csv` and the table along `dim`. The first is in the summary too."""
    columns = stiffness_columns(result)
    write_csv(made.folder / "stiffness.csv", columns)
    along = [str(key) for key in (*result.coords, *result) if result[key].dims == (dim,)]
    write_csv(made.folder / f"{dim}s.csv", headed_columns(result, along))
    made.figures |= {key: values if layered else values[0] for key, values in columns.items()}
    made.figures |= {key: value for key, value in result.attrs.items() if key != "history"}
    made.figures |= {f"{dim}s": result.sizes[dim], f"{dim}s_used": int(result["used"].sum())}


def _figures(result: xr.Dataset) -> dict[str, Any]:
    names, outlier = (*MODULI, *THOMSEN), result["outlier"].values
    figures = {
        "converged": bool(result.attrs["converged"]),
        "unresolved": [name for name in names if result[name].isnull().any()],
        "outliers": int(outlier.sum()),
        "outlier_lines": result["file_line"].values[outlier],
    }
    for name in (name for name in names if "bias" in result[name].attrs):
        title, factor = heading(f"{name}_bias", result[name].attrs["units"])
        figures[title] = result[name].attrs["bias"] / factor
    return figures


def run(flags: Flags) -> None:
    files = ["stiffness.csv", "picks.csv", *(["well.las"] if flags.layers else [])]
    with results(flags, f"Cross-well inversion of {flags.picks.name}", files) as made:
        options = given(
            flags, "method", "density_kg_m3", "head_waves", "aperture_deg", "vertical_vp_m_s"
        )
        result = tianiso.crosswell(
            read("picks", flags.picks, flags), optional("layers", flags), **options
        )
        write_tables(made, result, "pick", layered=flags.layers is not None)
        made.figures |= _figures(result)
        if flags.layers:
            tianiso.layer_logs(result).tianiso.to_las(made.folder / "well.las")
        if not flags.no_report:
            from ..report._crosswell import crosswell_sections

            made.sections += crosswell_sections(result)
