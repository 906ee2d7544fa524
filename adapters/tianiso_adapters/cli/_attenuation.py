"""`tianiso attenuation`."""

from types import SimpleNamespace as Flags

import tianiso_plugin as tianiso
from tianiso_plugin import InputError
from tianiso_plugin.physics._attenuation import Quality
from tianiso_plugin.physics._stiffness import MODULI

from ._crosswell import write_tables
from ._inputs import given, read, split
from ._results import results


def run(flags: Flags) -> None:
    with results(
        flags, f"Attenuation along {flags.rays.name}", ["stiffness.csv", "rays.csv"]
    ) as made:
        options = given(flags, "frequency_hz", "density_kg_m3")
        if flags.band_hz is not None:
            options["band_hz"] = tuple(split(flags.band_hz, ":", float, "--band-hz", "80:320"))
            if len(options["band_hz"]) != 2:
                raise InputError(f"--band-hz takes a value like 80:320, not {flags.band_hz!r}.")
        near, far = (read("traces", path, flags) for path in (flags.near, flags.far))
        result = tianiso.attenuation(read("rays", flags.rays, flags), near, far, **options)
        write_tables(made, result, "ray")
        names = (*MODULI, *Quality._fields)
        made.figures["unresolved"] = [name for name in names if result[name].isnull().any()]
        if not flags.no_report:
            from ..report._attenuation import attenuation_sections

            made.sections += attenuation_sections(result, near, far)
