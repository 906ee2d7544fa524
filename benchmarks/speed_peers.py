"""The job of survey_speed.py, done without tianiso: `speed_peers.py NAME GATHERS.sgy FOLDER`.

Both scripts fit Aki and Richards's form by damped least squares, with straight rays, Vp/Vs = 2
and a mute at 40 degrees. Neither measures noise, checks headers, or allows for dead traces.
"""

import sys
from pathlib import Path

import numpy as np

MIXES = {
    "dvp": [1, 0, 0], "dvs": [0, 1, 0], "drho": [0, 0, 1],
    "dpoisson": [4 / 3, -4 / 3, 0], "dlambda": [4, -2, 1], "dkappa": [3, -1, 1],
}  # fmt: skip


def weights(offsets, time, rows_of):
    """By (time, attribute, offset). `rows_of` gives (3, offset) from angles in degrees."""
    found = []
    for angles in np.degrees(np.arctan2(offsets, (time * (1800 + 700 * time))[:, None])):
        rows = rows_of(np.minimum(angles, 40)) * (angles < 40)
        found.append(np.linalg.inv(rows @ rows.T + np.eye(3) / 1000) @ rows)
    return (np.array(list(MIXES.values())) @ np.array(found)).astype("f4")


def read(source, folder):
    buffer = bytearray(2**17)
    with source.open("rb", buffering=0) as file:
        while file.readinto(buffer):
            pass


def with_segyio(source, folder):
    import segyio

    def rows_of(angles):
        sin2 = np.sin(np.radians(angles)) ** 2
        return np.array([0.5 / (1 - sin2), -sin2, (1 - sin2) / 2])

    with segyio.open(source) as file:
        file.mmap()
        stack = weights(file.offsets, file.samples / 1000, rows_of)
        spec = segyio.spec()
        spec.ilines, spec.xlines, spec.samples = file.ilines, file.xlines, file.samples
        spec.format, spec.sorting = 5, segyio.TraceSortingFormat.INLINE_SORTING
        outputs = [segyio.create(folder / f"{name}.sgy", spec) for name in MIXES]
        bins, fold = file.xlines.size, file.offsets.size
        for k, iline in enumerate(file.ilines):
            line = file.trace.raw[k * bins * fold : (k + 1) * bins * fold].reshape(bins, fold, -1)
            volumes = np.einsum("tao,xot->axt", stack, line, optimize=True)
            for output, traces in zip(outputs, np.ascontiguousarray(volumes), strict=True):
                for j, xline in enumerate(file.xlines):
                    output.header[k * bins + j] = {189: iline, 193: xline}
                    output.trace[k * bins + j] = traces[j]
        for output in outputs:
            output.close()


def with_segysak(source, folder):
    import segysak  # noqa: F401
    import xarray as xr
    from pylops.avo.avo import akirichards

    lines = {"iline": 189, "xline": 193}
    gathers = xr.open_dataset(
        source, engine="sgy_engine", dim_byte_fields=lines | {"offset": 37}, chunks={"iline": 1}
    )
    time = gathers["samples"].values / 1000
    stack = weights(gathers["offset"].values, time, lambda a: np.array(akirichards(a, 0.5)))
    stack = xr.DataArray(stack, dims=["samples", "attribute", "offset"])
    volumes = xr.dot(gathers["data"], stack, dim="offset", optimize=True).compute()
    for k, name in enumerate(MIXES):
        volume = volumes.isel(attribute=k).transpose(*lines, "samples").to_dataset(name="data")
        volume.segysak.store_attributes(sample_rate=round(1000 * float(time[1] - time[0]), 3))
        volume.seisio.to_segy(folder / f"{name}.sgy", use_text=False, **lines)


if __name__ == "__main__":
    job = {"read": read, "segyio": with_segyio, "segysak": with_segysak}[sys.argv[1]]
    Path(sys.argv[3]).mkdir(exist_ok=True)
    job(Path(sys.argv[2]), Path(sys.argv[3]))
