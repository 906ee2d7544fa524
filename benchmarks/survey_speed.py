"""Wall-clock time and peak memory of `tianiso avo`, whole process, beside its peers. For Unix.

The gathers are noise, in the page cache. 224 inlines are 8.4 GB; the temporary folder needs
2.4 times that, and so does the page cache.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import speed_inputs as inputs
from speed_peers import MIXES

PEERS = Path(__file__).with_name("speed_peers.py")
TESTS = Path(__file__).absolute().parents[1] / "tests"
TIANISO = Path(sys.executable).with_name("tianiso")


def measure(command, output, repeats, environment=None):
    """The least wall-clock time in s, with that run's CPU time and its peak memory in MB."""
    runs = []
    for _ in range(repeats):
        shutil.rmtree(output, ignore_errors=True)
        with tempfile.TemporaryFile("w+") as log:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
            _, status, used = os.wait4(process.pid, 0)
            wall = time.perf_counter() - start
            if status:
                log.seek(0)
                sys.exit(log.read())
        megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        runs.append((wall, used.ru_utime + used.ru_stime, megabytes))
    return min(runs)


def make(folder, call):
    """In a process of its own, since a child's peak memory starts from its parent's."""
    preface = "from pathlib import Path; from speed_inputs import *; import os, sys; "
    code = f"{preface}os.chdir(sys.argv[1]); {call}; os.sync()"
    subprocess.run([sys.executable, "-c", code, folder], check=True, cwd=Path(__file__).parent)


def main(folder, inlines, repeats, peer_python):
    tenth, output = max(inlines // 10, 1), folder / "out"
    big, small, other, speeds = (folder / f"{n}.sgy" for n in ("big", "small", "other", "speeds"))
    earth = f"sys.path.append({str(TESTS)!r}); from earth import Earth, write_well"
    make(folder, f"{earth}; write_well(Path(), Earth.random(2))")
    make(folder, f"gathers(Path('big.sgy'), {inlines}); gathers(Path('small.sgy'), {tenth})")
    well = ["--well", folder / "logs.las", "--checkshots", folder / "shots.csv"]
    costs = []

    def row(title, command, *files, times=repeats, environment=None):
        for file in files:  # Into the page cache, from which the last job may have pushed it.
            measure([sys.executable, PEERS, "read", file, output], output, 1)
        wall, cpu, memory = measure(command, output, times, environment)
        size = sum(file.stat().st_size for file in files) / 1e9
        costs.append(wall / size)
        cells = f"{size:.2f} | {wall:.1f} | {cpu:.1f} | {memory:.0f} | {costs[-1] / costs[0]:.2f}"
        print(f"| {title} | {cells} |", flush=True)

    def avo(file, *more):
        wanted = ["--attributes", ",".join(MIXES), "--no-report", "-o", output]
        return [TIANISO, "avo", file, *well, "--calibrated", *wanted, *more]

    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}; {inputs.FOLD} traces a gather\n")
    print("| Job | GB | Seconds | CPU s | Peak MB | Time a byte, over the first row's |")
    print("|---|--:|--:|--:|--:|--:|")
    measure(avo(small), output, 1)
    row("tianiso", avo(big), big)
    row("Reading the file", [sys.executable, PEERS, "read", big, output], big)
    row("segyio + NumPy", [sys.executable, PEERS, "segyio", big, output], big, times=1)
    fresh = os.environ | {"NUMBA_CACHE_DIR": str(folder / "compiled")}
    row("tianiso, first run on a machine", avo(big), big, times=1, environment=fresh)
    everything = [TIANISO, "avo", big, *well, "--calibrated", "-o", output]
    row("tianiso, all 21 volumes and the report", everything, big, times=1)
    row("tianiso, a tenth", avo(small), small)
    if peer_python:
        command = [peer_python, PEERS, "segysak", small, output]
        row("SEGY-SAK + PyLops, a tenth", command, small, times=1)
    for title, options in (("Mutes", "mutes=True"), ("Offsets", "mutes=True, offsets=True")):
        make(folder, f"gathers(Path('other.sgy'), {inlines}, {options})")
        row(f"{title} of each gather's own", avo(other), other)
    make(folder, f"velocities(Path('speeds.sgy'), {inlines})")
    volume = ["--velocity", speeds, "--velocity-kind", "interval"]
    row("Those, and a velocity at every bin", avo(other, *volume), other, speeds, times=1)
    make(folder, f"gathers(Path('other.sgy'), {inlines}, seed=1)")
    joint = avo(big, "--ps", other, "--max-warp-ms", "0")
    row("PP + PS, fixed registration", joint, big, other, times=1)
    make(folder, f"gathers(Path('other.sgy'), {tenth}, seed=1)")
    row("PP + PS, warped, a tenth", avo(small, "--ps", other), small, other, times=1)
    print(f"\ntianiso --help: {measure([TIANISO, '--help'], output, 5)[0]:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inlines", type=int, default=224)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--peer-python", help="A Python that has segysak and pylops.")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), **vars(parser.parse_args()))
