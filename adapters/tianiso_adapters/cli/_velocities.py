"""`tianiso velocities`."""

from types import SimpleNamespace as Flags

import numpy as np

import tianiso_plugin as tianiso

from ..tables._headed import headed_columns
from ..tables._stiffness import stiffness_columns
from ..tables._write import write_csv
from ._results import results


def run(flags: Flags) -> None:
    files = ["stiffness.csv", "velocities.csv"]
    with results(flags, f"Waves in the rocks of {flags.rocks.name}", files) as made:
        rocks = tianiso.vti_properties(tianiso.read_stiffness(flags.rocks))
        waves = tianiso.wave_velocities(rocks, step_deg=flags.step_deg)
        waves = waves.assign_coords(row=np.arange(rocks.sizes["row"]) + 1)
        write_csv(made.folder / files[0], stiffness_columns(rocks))
        table = waves.drop_dims("tip").stack(wave=("row", "mode", "phase_angle"))
        names = ["row", "mode", "phase_angle", *map(str, table.data_vars)]
        write_csv(made.folder / files[1], headed_columns(table, names))

        tips = np.sort(waves["cusp_ray_angle"].values)
        made.figures |= {
            "rocks": rocks.sizes["row"],
            "anellipticity": rocks["anellipticity"].values,
            "cusp_ray_angles_deg": [row[np.isfinite(row)] for row in tips],
        }
        if not flags.no_report:
            from ..report._velocities import velocity_sections

            made.sections += velocity_sections(rocks, waves)
