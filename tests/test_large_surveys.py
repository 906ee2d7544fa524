"""Surveys in many parts: chunks, clusters, kills, full disks, sub-volumes and other formats."""

import contextlib
import errno
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import dask
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import tianiso_plugin as tianiso
from earth import Earth
from files import open_segy
from tianiso_adapters import _parts
from tianiso_adapters._files import staged
from tianiso_adapters.cli import main
from tianiso_adapters.segy._layout import Layout
from tianiso_adapters.segy._read import _Amplitudes
from tianiso_plugin import InputError

NAMES, PARTS = ["dpoisson", "dvp_sd", "misfit"], 12
OPTIONS = {"calibrated": True, "vp_m_s": 2800.0, "vpvs": 2.0}
FLAGS = ["--calibrated", "--vp-m-s", "2800", "--vpvs", "2", "--no-report"]
FLAGS += ["--attributes", ",".join(NAMES)]


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    """A file in which some gathers have mutes and dead traces of their own, and its results."""
    folder, gathers = tmp_path_factory.mktemp("survey"), Earth.random(2).survey(shape=(6, 4))
    gathers = gathers.sel(time=slice(0.9, 1.3))
    values = gathers["amplitude"].values
    values[1, :, -5:, :20] = 0
    values[2, 1, 3] = values[4, 2] = np.nan
    (path,) = gathers.tianiso.to_segy(folder / "pp.sgy")
    with pytest.raises(SystemExit, match="0"):
        main(["avo", str(path), *FLAGS, "-o", str(folder / "whole")])
    two_gathers = 2 * 50 * 4 * gathers.sizes["time"]
    with dask.config.set({"array.chunk-size": two_gathers}):
        yield SimpleNamespace(path=path, whole=folder / "whole", part_bytes=two_gathers)


def is_whole(folder, survey):
    files = [f"{name}.sgy" for name in NAMES]
    same = all((folder / f).read_bytes() == (survey.whole / f).read_bytes() for f in files)
    return same and not list(folder.parent.rglob(".tianiso-*"))


@pytest.fixture
def writes(monkeypatch):
    """The parts that are written. From the part `fails_at` on, the disk is full."""
    write, seen = _parts._Writer.write, SimpleNamespace(places=[], fails_at=np.inf)

    def counted(self, place, *blocks):
        if len(seen.places) >= seen.fails_at:
            raise OSError(errno.ENOSPC, "No space left on device")
        seen.places.append(place)
        write(self, place, *blocks)

    monkeypatch.setattr(_parts._Writer, "write", counted)
    return seen


def test_results_do_not_depend_on_chunks_or_scheduler(survey):
    opened = open_segy(survey.path)
    expected = tianiso.avo(opened.compute(), **OPTIONS).compute(scheduler="synchronous")
    for gathers in (opened, opened.chunk(iline=4, xline=3), opened.chunk(time=30)):
        xr.testing.assert_equal(tianiso.avo(gathers, **OPTIONS).compute(), expected)


def test_uneven_offsets_give_what_even_ones_do(survey):
    even = open_segy(survey.path).compute()
    offsets = even["offset"].broadcast_like(even["amplitude"][..., 0])
    uneven = even.drop_vars("offset").rename(offset="trace")
    uneven.coords["offset"] = ("iline", "xline", "trace"), offsets.values
    speed = xr.full_like(even["amplitude"][:, :, 0], 2800.0).drop_vars("offset")
    expected = tianiso.avo(even, **OPTIONS)["dpoisson"].values
    for more in ({}, {"vp_m_s": None, "velocity": speed.to_dataset(name="vp")}):
        assert_allclose(tianiso.avo(uneven, **OPTIONS | more)["dpoisson"], expected, atol=1e-4)


def test_a_part_is_one_task_and_each_trace_is_read_once(survey, tmp_path, monkeypatch):
    result, read, traces, tasks = (
        tianiso.avo(open_segy(survey.path), **OPTIONS),
        Layout.read,
        [],
        [],
    )

    def counted(self, numbers, samples):
        traces.extend(number for number in numbers if number >= 0)
        return read(self, numbers, samples)

    monkeypatch.setattr(Layout, "read", counted)
    with dask.callbacks.Callback(pretask=lambda key, *_: tasks.append(key)):
        result.tianiso.to_segy(tmp_path)
    assert (
        len(traces)
        == len(set(traces))
        == open_segy(survey.path)["amplitude"].encoding["live_traces"]
    )
    assert PARTS <= len(tasks) <= PARTS + 2


def test_batches_are_read_without_xarrays_indexing(survey, monkeypatch):
    result = tianiso.avo(open_segy(survey.path).isel(iline=slice(1, 5)), **OPTIONS)["dpoisson"]
    monkeypatch.delattr(_Amplitudes, "__getitem__")
    assert np.isfinite(result.values).any()


def test_a_killed_command_leaves_nothing_that_looks_finished_and_resumes(
    survey, command, tmp_path, writes
):
    code = """
import os, sys
from tianiso_adapters import _parts, cli
write = _parts._Writer.write
def fatal(self, *arguments):
    if len(list(self.stem.parent.glob("*.done"))) == 5:
        os.kill(os.getpid(), 9)
    write(self, *arguments)
_parts._Writer.write = fatal
cli.main()
"""
    source = shutil.copy(survey.path, tmp_path / "pp.sgy")
    job = ["avo", source, *FLAGS, "-o", tmp_path / "out"]
    sized = os.environ | {"DASK_ARRAY__CHUNK_SIZE": str(survey.part_bytes)}
    killed = subprocess.run(
        [sys.executable, "-c", code, *job, "--scheduler", "synchronous"], env=sized
    )
    assert killed.returncode != 0 and not (tmp_path / "out").exists()
    assert list(tmp_path.rglob("*.sgy")) == [source]
    assert not any(any(path.read_bytes()[:3600]) for path in tmp_path.rglob("*.partial"))

    assert command(*job).refused("Complete it with --resume")
    assert command(*job, "--resume", "--angles-deg", "0:30").refused("changed: --angles-deg")
    stamp = source.stat().st_mtime_ns
    os.utime(source, ns=(stamp, stamp + 10**9))
    assert command(*job, "--resume").refused("pp.sgy")
    os.utime(source, ns=(stamp, stamp))
    assert command(*job, "--resume").summary and len(writes.places) == PARTS - 5
    assert is_whole(tmp_path / "out", survey)


@pytest.mark.parametrize("form", ["segy", "zarr"])
def test_a_full_disk_is_resumed_and_lost_data_are_redone(survey, command, tmp_path, writes, form):
    job = ["avo", survey.path, *FLAGS, "-o", tmp_path / "out", "--scheduler", "synchronous"]
    job, writes.fails_at = [*job, "--volume-format", form], 4
    assert command(*job).refused("is full. Make room, and run again with --resume")
    writes.fails_at = np.inf
    for path in [*tmp_path.rglob("misfit.sgy.partial"), *tmp_path.rglob("misfit/c/*/*/*")]:
        path.write_bytes(b"")
    assert command(*job, "--resume").summary and len(writes.places) == 4 + PARTS
    if form == "segy":
        assert is_whole(tmp_path / "out", survey)
    else:
        found = xr.open_zarr(tmp_path / "out" / "volumes.zarr")["misfit"].fillna(0)
        assert_array_equal(found, open_segy(survey.whole / "misfit.sgy")["amplitude"].fillna(0))


def test_python_resumes_only_the_same_dataset(survey, tmp_path, writes):
    def result():
        return tianiso.avo(open_segy(survey.path), **OPTIONS)[NAMES]

    writes.fails_at = 3
    with dask.config.set(scheduler="synchronous"), pytest.raises(OSError, match="is full"):
        result().tianiso.to_segy(tmp_path)
    writes.fails_at = np.inf
    with pytest.raises(InputError, match="cannot be resumed"):
        (2 * result()).tianiso.to_segy(tmp_path, resume=True)
    assert len(result().tianiso.to_segy(tmp_path, resume=True)) == 3 and len(writes.places) == PARTS


def test_disk_space_is_checked_first(survey, command, tmp_path, writes, monkeypatch):
    size = sum((survey.whole / f"{name}.sgy").stat().st_size - 3600 for name in NAMES)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=size - 1))
    assert command("avo", survey.path, *FLAGS).refused("GB free")
    assert not writes.places and not list(tmp_path.iterdir())


def test_two_runs_cannot_write_one_result(survey, command, tmp_path):
    with pytest.raises(KeyError), staged(tmp_path / "out", ["summary.json"], [], False):
        assert command("avo", survey.path, *FLAGS, "-o", tmp_path / "out").refused("Another run")
        raise KeyError


def test_a_cluster_that_loses_a_worker_gives_the_same_volumes(survey, command, tmp_path):
    distributed, victim = pytest.importorskip("distributed"), tmp_path / "victim"

    class Killer(distributed.WorkerPlugin):
        """The first worker to find that three parts are written dies, with work in hand."""

        def transition(self, key, start, finish, **more):
            if len(list(tmp_path.rglob("*.done"))) >= 3 and not victim.exists():
                victim.touch(exist_ok=False)
                os.kill(os.getpid(), 9)

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    cluster = distributed.LocalCluster(n_workers=2, local_directory=tmp_path, **local)
    try:
        with distributed.Client(cluster, set_as_default=False) as client:
            client.register_plugin(Killer())
            address = cluster.scheduler_address
            outcome = command("avo", survey.path, *FLAGS, "--scheduler", address)
    finally:
        # A cluster can hang if it is closed while a worker is being replaced.
        with contextlib.suppress(TimeoutError):
            cluster.close(timeout=30)
    assert outcome.summary and victim.exists() and is_whole(outcome.folder, survey)


def test_a_sub_volume_is_a_piece_of_the_whole(survey, command, writes):
    cut = ["--inlines", "11:12", "--crosslines", "21", "--time-ms", "1000:1100"]
    found = open_segy(command("avo", survey.path, *FLAGS, *cut).folder / "dpoisson.sgy")
    piece = {"iline": [11, 12], "xline": [21], "time": slice(1.0, 1.1)}
    xr.testing.assert_equal(found, open_segy(survey.whole / "dpoisson.sgy").sel(piece))
    assert len(writes.places) == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--inlines", "40:50"], "runs from 10 to 15"),
        (["--time-ms", "1.0:1.2"], "too little"),
        (["--crosslines", "22:21"], "rising range"),
        (["--cdps", "1:2"], "no dimension cdp"),
        (["--volume-format", "hdf"], "segy, zarr or netcdf"),
        (["--scheduler", "nonsense://127.0.0.1"], "No Dask scheduler"),
    ],
)
def test_bad_flags_are_refused(survey, command, flags, cause):
    assert command("avo", survey.path, *FLAGS, *flags).refused(cause)
    assert dask.base.get_scheduler() is None


@pytest.mark.parametrize(("form", "file"), [("zarr", "volumes.zarr"), ("netcdf", "volumes.nc")])
def test_other_formats_hold_the_same_values(survey, command, tmp_path, form, file):
    job = ["avo", survey.path, *FLAGS, "--crosslines", "21:23", "-o", tmp_path / "out"]
    for more in (["--volume-format", form], ["--volume-format", form, "--overwrite"]):
        assert command(*job, *more).summary["files"][0] == file
    result = tianiso.avo(open_segy(survey.path), **OPTIONS)[NAMES].sel(xline=slice(21, 23))
    with xr.open_dataset(tmp_path / "out" / file) as found:
        xr.testing.assert_equal(found, result)
        assert found["dpoisson"].attrs["units"] == "1" and "avo(" in found.attrs["history"]
    assert command(*job, "--overwrite").summary and not (tmp_path / "out" / file).exists()
