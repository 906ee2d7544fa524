"""CPU time and peak memory of opening large files, beside segyio, lasio and pandas.

Each is measured in a process of its own, at a tenth of the size and at the full size. The files
take 3 GB in the temporary folder.
"""

import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import lasio
import numpy as np
import pandas as pd
import segyio
import xarray as xr

from tianiso_adapters.segy._read import read_traces
from tianiso_adapters.tables._parse import read_table


def make_segy(path, traces):
    shape = (traces // 25_000, 500, 50, 4)
    axes = {"iline": 1, "xline": 1, "offset": 100, "time": 0.004}
    coords = {
        d: step * np.arange(1, n + 1) for (d, step), n in zip(axes.items(), shape, strict=True)
    }
    volume = xr.DataArray(np.broadcast_to(np.float32(1), shape), coords).chunk(iline=4)
    volume.to_dataset(name="amplitude").tianiso.to_segy(path)


def make_ibm(path, traces):
    segyio.tools.from_array2D(path, np.random.default_rng(0).standard_normal((traces, 1000), "f4"))


def make_las(path, rows):
    curves = "".join(f"C{k}. :\n" for k in range(9))
    header = f"~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nNULL. -999.25 :\n~C\nDEPT.M :\n{curves}~A"
    values = np.c_[np.arange(rows) / 100, np.random.default_rng(0).uniform(0, 200, (rows, 9))]
    np.savetxt(path, values, "%10.4f", header=header, comments="")


def make_comma_las(path, rows):
    make_las(path, rows)
    header, _, data = path.read_text().partition("~A")
    path.write_text(f"{header}~A{data.replace('.', ',')}")


def make_table(path, rows):
    k = np.arange(rows)
    columns = np.c_[k // 1000, k % 1000, 1200 + k % 977 * 0.37]
    np.savetxt(path, columns, "%d %d %.2f", header="inline crossline twt_ms", comments="")


def our_segy(path):
    xr.open_dataset(path, engine="tianiso_segy")


def segyio_headers(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return [file.attributes(byte)[:] for byte in (189, 193, 37)]


def our_samples(path):
    read_traces(path).load()


def segyio_samples(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:]


def our_las(path):
    xr.open_dataset(path, engine="tianiso_las")


def our_table(path):
    table = read_table(path)
    return [table.numbers(column) for column in table.columns]


def pandas_table(path):
    return pd.read_csv(path, sep=" ")


def measure(work, *arguments):
    """Seconds of CPU, and the MB by which the process's peak memory grows (on Linux)."""
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    work(*arguments)
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return time.process_time() - start, grown / 1024


def apart(*arguments):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(measure, arguments)


CASES = [
    ("SEG-Y headers, traces", "a.sgy", make_segy, 10**7, our_segy, segyio_headers),
    ("IBM samples, traces", "a.sgy", make_ibm, 10**5, our_samples, segyio_samples),
    ("LAS, rows", "a.las", make_las, 10**6, our_las, lasio.read),
    ("LAS with decimal commas, rows", "a.las", make_comma_las, 10**6, our_las, lasio.read),
    ("Table, rows", "a.txt", make_table, 10**6, our_table, pandas_table),
]

if __name__ == "__main__":
    for title, name, make, most, ours, peer in CASES:
        for count in (most // 10, most):
            with tempfile.TemporaryDirectory() as folder:
                apart(make, path := Path(folder) / name, count)
                (seconds, memory), (peer_seconds, peer_memory) = (
                    apart(ours, path),
                    apart(peer, path),
                )
                print(
                    f"{title} {count:,}: file {path.stat().st_size / 2**20:.0f} MB, "
                    f"{seconds:.2f} s, {memory:.0f} MB; "
                    f"{seconds / peer_seconds:.2f} of the peer's time ({peer_memory:.0f} MB)",
                    flush=True,
                )
