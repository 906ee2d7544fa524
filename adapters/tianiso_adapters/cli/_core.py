"""`tianiso core`."""

from pathlib import Path
from types import SimpleNamespace as Flags
from typing import Any

import numpy as np
import xarray as xr

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin._arrays import rms
from tianiso_plugin._errors import warn
from tianiso_plugin.inversion._stress_unknowns import PARAMETERS, UNITS
from tianiso_plugin.operators._core_data import P_ERROR, S_ERROR
from tianiso_plugin.operators._stress import why_no_series

from ..tables._stiffness import stiffness_columns
from ..tables._write import write_csv
from ._inputs import flag_pairs, given, split
from ._results import Results, results

#: Each parameter as flags and files spell it, and the size of that unit.
_SPELT = {name: ("_".join([name, *unit.split()]), size) for name, (size, unit) in UNITS.items()}
_DIAGNOSTICS = (
    "rms_misfit", "chi2", "degrees_of_freedom", "error_scales", "unmeasured", "unresolved",
    "at_bound", "trending", "stress_sensitive", "constraints", "converged", "steps", "walkers",
    "autocorrelation_steps", "effective_samples", "acceptance",
)  # fmt: skip


def run(flags: Flags) -> None:
    core = _read(flags)
    cause = "" if flags.no_fit else why_no_series(core)
    is_fitted = not (flags.no_fit or cause)
    if cause and (flags.prior or flags.constraints or flags.spread_percent):
        raise InputError(f"{flags.table.name} cannot be fitted against pressure: {cause}.")
    if cause and "effective_stress" in core and core.sizes["row"] > 1:
        warn(f"{flags.table.name}: each row is inverted by itself, with no model, since {cause}.")
    files = ["stiffness.csv"]
    if is_fitted:
        files += ["measured.csv", "stress_model.json"]
        files += ["subset_models.csv", "subset_ranges.csv"] if flags.trials else []

    with results(flags, f"Core measurements of {flags.table.name}", files) as made:
        rows = tianiso.core_stiffness(core, compliances=True)
        _write(made.folder / ("measured.csv" if is_fitted else "stiffness.csv"), rows)
        made.figures |= {"method": "stress model" if is_fitted else "each row"} | _row_figures(rows)
        if is_fitted:
            _fit(flags, core, rows, made)
        elif assumed := rows.attrs["assumed_errors"]:
            warn(
                f"{flags.table.name}: {', '.join(assumed)} have no error bars. They are taken as "
                f"those of speeds good to {P_ERROR:.1%} (P) and {S_ERROR:.1%} (S)."
            )
        if not flags.no_report:
            from ..report._core import row_sections

            made.sections += row_sections(rows, with_plots=not is_fitted)


def _read(flags: Flags) -> xr.Dataset:
    if flags.density and flags.density_kg_m3 is not None:
        raise InputError("Give --density or --density-kg-m3, not both.")
    errors = None
    if (text := flags.speed_errors_percent) is not None:
        percent = split(text, ",", float, "--speed-errors-percent", "0.5,1")
        if len(percent) != 2:
            raise InputError(f"--speed-errors-percent takes a value like 0.5,1, not {text!r}.")
        errors = percent[0] / 100, percent[1] / 100
    return tianiso.read_core(
        flags.table,
        density=flags.density or flags.density_kg_m3,
        speed_errors=errors,
        **given(flags, "sample", "group_speeds", "biot"),
    )


def _priors(texts: list[str] | None) -> dict[str, tuple[float, float]]:
    known = {spelt.lower(): (name, size) for name, (spelt, size) in _SPELT.items()}
    priors = {}
    for key, text in flag_pairs(texts, "--prior", "eta=0:20").items():
        if key.lower() not in known:
            raise InputError(f"There is no prior {key!r}. There are {', '.join(known)}.")
        name, size = known[key.lower()]
        if len(ends := split(text, ":", float, "--prior", "eta=0:20")) > 2:
            raise InputError(f"--prior takes a value like eta=0:20, not {text!r}.")
        priors[name] = ends[0] * size, ends[-1] * size
    return priors


def _fit(flags: Flags, core: xr.Dataset, rows: xr.Dataset, made: Results) -> None:
    options = given(flags, "seed")
    if flags.constraints is not None:
        options["constraints"] = split(flags.constraints, ",", str, "--constraints", "all")
    spreads = {
        name.lower(): split(text, "=", float, "--spread-percent", "eta=80")[0] / 100
        for name, text in flag_pairs(flags.spread_percent, "--spread-percent", "eta=80").items()
    }
    model = tianiso.stress_model(core, priors=_priors(flags.prior), steps=flags.steps, **options)
    tianiso.write_stress_model(model, made.folder / "stress_model.json")
    curves = tianiso.apply_stress_model(core, model, interval=0.95)
    _write(made.folder / "stiffness.csv", curves.drop_vars(["vp0", "vs0"], errors="ignore"))
    misfit = tianiso.stress_misfit(core, model)
    made.figures |= _model_figures(model, misfit)

    search = None
    if flags.trials:
        options |= given(flags, "trials", "keep", "within_sd")
        search = tianiso.stress_monte_carlo(core, model, spreads=spreads, **options)
        made.figures["monte_carlo"] = _write_subsets(made.folder, core, search)
    if not flags.no_report:
        from ..report._stress import stress_sections

        made.sections += stress_sections(rows, model, misfit, search, made.figures)


def _columns(result: xr.Dataset) -> dict[str, Any]:
    """The columns of `stiffness.csv`, and compliances in 1/GPa."""
    softness = [str(n) for n, v in result.data_vars.items() if v.attrs.get("units") == "1/Pa"]
    columns = stiffness_columns(result.drop_vars(softness))
    return columns | {f"{name}_per_GPa": 1e9 * result[name].values for name in softness}


def _write(path: Path, result: xr.Dataset) -> None:
    write_csv(path, _columns(result))


def _write_subsets(folder: Path, core: xr.Dataset, search: xr.Dataset) -> dict[str, Any]:
    """Write the models of both subsets and the ranges of their curves; return their figures."""
    models = {spelt: search[name].values / size for name, (spelt, size) in _SPELT.items()}
    models |= {name: search[name].values for name in ("chi2", "best", "within")}
    write_csv(folder / "subset_models.csv", models)
    sizes, tables = {name: int(search[name].sum()) for name in ("best", "within")}, []
    for name in (name for name, size in sizes.items() if size):
        subset = search.isel(draw=search[name].values)
        curves = tianiso.apply_stress_model(core, subset, interval=1, compliances=True)
        kept = ("effective_stress", "_low", "_high")
        columns = {k: v for k, v in _columns(curves).items() if any(word in k for word in kept)}
        tables.append({"subset": np.full(core.sizes["row"], name)} | columns)
    joined = {k: np.concatenate([table[k] for table in tables]) for k in (tables or [{}])[0]}
    write_csv(folder / "subset_ranges.csv", joined or {"subset": np.empty(0)})
    about = {name: search.attrs[name] for name in ("trials", "rejected", "broken", "constraints")}
    return about | {"subsets": sizes}


def _row_figures(rows: xr.Dataset) -> dict[str, Any]:
    figures: dict[str, Any] = {"rows": rows.sizes["row"], "assumed_errors": rows.assumed_errors}
    for flag in ("impossible", "inconsistent", "incomplete"):
        figures[f"{flag}_lines"] = rows["file_line"].values[rows["flag"].values == flag]
    return figures


def _model_figures(model: xr.Dataset, misfit: xr.Dataset) -> dict[str, Any]:
    parameters = {}
    for name in PARAMETERS:
        spelt, size = _SPELT[name]
        values = model[name].values / size
        if name.removesuffix("_closed") in model.attrs["unmeasured"]:
            values = values * np.nan
        low, high = np.percentile(values[1:], [2.5, 97.5])
        parameters[spelt] = {"best": values[0], "low": low, "high": high}
    fitted = misfit[["relative_misfit", "scaled_misfit"]].where(~misfit["outlier"])
    by_component = {
        name: {str(key): rms(v.sel(measurement=name).values) for key, v in fitted.items()}
        for name in misfit["measurement"].values.tolist()
    }
    outliers = [
        {"file_line": misfit["file_line"].values[row], "measurement": name}
        for row, name in model.attrs["outliers"]
    ]
    figures = {"model": parameters, "misfit_by_component": by_component, "outliers": outliers}
    return figures | {name: model.attrs[name] for name in _DIAGNOSTICS}
