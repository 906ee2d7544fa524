"""Write the modelled files that docs/crosswell.md and docs/anisotropy.md use, in `modelled/`."""

import sys
from pathlib import Path

import numpy as np
import xarray as xr

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import between_wells as survey

folder = Path("modelled")
folder.mkdir(exist_ok=True)

survey.to_csv(survey.picks(survey.SHALE), folder / "picks.csv")
layered = survey.picks(survey.LAYERS, survey.TOPS, height=170)
survey.to_csv(layered.drop_vars(["rho", "polarisation", "polarisation_sd"]), folder / "layered.csv")
survey.to_csv(survey.layers(), folder / "layers.csv")
survey.write_records(folder, *survey.records())

(folder / "rocks.csv").write_text(
    "rock,c11_GPa,c33_GPa,c13_GPa,c44_GPa,c66_GPa,density_kg_m3\n"
    "Greenhorn shale,34.1,22.7,10.7,5.4,10.6,2420\n"
)
(folder / "model.csv").write_text(
    "migrated_top_m,v11_m_s,v33_m_s\n0,1800,1800\n400,2400,2250\n1100,3100,2800\n"
)

# Three reflectors over a dome.
cdp, depth = np.arange(1, 121), np.arange(0, 2001.0, 5)
dome = 1 - 0.15 * np.exp(-(((cdp - 60) / 25) ** 2))
phase = (np.pi * (depth - np.outer([500, 1100, 1700], dome)[..., None]) / 60) ** 2
amplitude = ((1 - 2 * phase) * np.exp(-phase)).sum(0)
image = xr.Dataset({"amplitude": (("cdp", "depth"), amplitude)}, {"cdp": cdp, "depth": depth})
image.tianiso.to_segy(folder / "image.sgy", overwrite=True)
rows = (f"{number},{1700 * height:.1f}\n" for number, height in zip(cdp, dome, strict=True))
(folder / "horizon.csv").write_text("cdp,depth_m\n" + "".join(rows))
