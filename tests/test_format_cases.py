"""The reference files with one oddity each, and the test files of other projects."""

import io
import json
import re

import lasio
import numpy as np
import pytest
import segyio
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from files import open_las, open_segy
from tianiso_adapters._text import read_lines
from tianiso_adapters.segy._read import read_traces
from tianiso_plugin import InputError, InputWarning

CAUSES = {
    "format_unset.sgy": "format code 0 (bytes 3225-3226)",
    "truncated_mid_trace.sgy": "part-way through trace 96",
    "dt_conflict.sgy": "1000 us in the binary header and 2000 us",
    "duplicate_trace.sgy": "inline 102, crossline 212, offset 80",
    "bytes_9_21.sgy": "bytes 189 and 193 are all zero",
    "column_missing.las": "6 curves are declared, but the row at line 27 has 5",
    "depth_unit_conflict.las": "FT in ~Well and M in ~Curve",
    "duplicate_mnemonic.las": "DT:1, DT:2",
    "unit_missing.las": "DT has no unit",
    "unit_wrong.las": "its values fit kg/m3",
}
DOUBTS = {
    "truncated.las": "182.2704 m, but STOP is 212.7504 m",
    "null_undeclared.las": "without declaring it",
    "angle_in_offset.sgy": "If they are angles",
}


def check_segy(dataset, truth, seen, tolerance):
    lines = {name: truth[name] for name in ("iline", "xline")}
    start, stop = seen.get("time_slice", (0, truth["time_s"].size))
    expected = truth["amplitude"][..., start:stop].copy()
    offsets = truth["offset_m"] + np.array(seen.get("offset_shift_m", np.zeros((3, 4))))[..., None]
    present = np.ones((3, 4), bool)
    for place in (*seen.get("missing_traces", []), *seen.get("missing_bins", [])):
        at = tuple(map(np.searchsorted, (*lines.values(), truth["offset_m"]), place))
        expected[at] = np.nan
        present[at[:2]] = len(at) == 3
    if "bins" in seen:
        present = np.array(
            [[[i, x] in seen["bins"] for x in lines["xline"]] for i in lines["iline"]]
        )
        expected[~present] = np.nan
    assert dataset.sizes["time"] == seen.get("n_samples", stop - start)
    assert not dataset["amplitude"][..., stop - start :].any()
    dataset = dataset.isel(time=slice(stop - start)).reindex(lines)
    assert_allclose(dataset["amplitude"], expected, rtol=0, atol=tolerance["amplitude"])
    assert_allclose(dataset["time"], truth["time_s"][start:stop], rtol=0, atol=tolerance["time_s"])
    for name in ("cdp_x", "cdp_y"):
        assert abs(dataset[name].values - truth[f"{name}_m"])[present].max() <= tolerance["xy_m"]
    if "angle_deg" in seen:
        assert_array_equal(dataset["angle"], seen["angle_deg"])
    else:
        assert abs(dataset["offset"].values - offsets).max() <= tolerance["offset_m"]


def check_las(well, truth, rows):
    assert well.well_name == "TEST-1"
    assert_allclose(well["md"], truth["depth_m"][rows], rtol=0, atol=1e-4)
    for name in ("vp", "vs", "rho", "gr", "caliper_m"):
        assert_allclose(well[name.removesuffix("_m")], truth[name][rows], rtol=1e-6)


def test_every_case_has_its_expected_outcome(shared):
    folder = shared / "formats" / "cases"
    truth = dict(np.load(folder / "truth.npz"))
    for case in json.loads((folder / "cases.json").read_text())["cases"]:
        name, seen, options = case["name"], case.get("seen", {}), case["options"]
        read = open_segy if case["format"] == "segy" else open_las
        if name in DOUBTS:
            with pytest.warns(InputWarning, match=DOUBTS[name]):
                read(folder / name)
        elif name in CAUSES:
            with pytest.raises(InputError, match=re.escape(CAUSES[name])):
                read(folder / name)
            if not options:
                continue
        else:
            assert case["expected"] == "same"
        if "p_slowness_curve" in options:
            options = {"curves": {"vp": options["p_slowness_curve"]}}
        if case["format"] == "segy":
            check_segy(read(folder / name, **options), truth, seen, case["tolerance"])
        else:
            rows = np.arange(150 if name == "truncated.las" else 200)
            check_las(
                read(folder / name, **options), truth, np.delete(rows, seen.get("missing_rows", []))
            )


def test_the_obspy_samples_are_exact(shared):
    paths = sorted((shared / "formats" / "public" / "obspy").glob("*.npy"))
    assert len(paths) == 5
    for path in paths:
        found = open_segy(path.with_suffix(""))["amplitude"].values
        assert_array_equal(found.ravel(), np.load(path).ravel(), path.name)


def test_the_segyio_and_segysak_files_are_as_segyio_reads_them(shared):
    public = shared / "formats" / "public"
    paths = sorted(public.glob("segy*/*.sgy"))
    assert len(paths) == 20
    for path in paths:
        options = {"iline_byte": 9, "xline_byte": 13} if path.name == "shot-gather.sgy" else {}
        dataset = open_segy(path, **options)
        if "rev2" in path.name:  # segyio cannot open this one, which holds the traces of small.sgy.
            path = path.with_name("small.sgy")
        order = "little" if "lsb" in path.name else "big"
        with segyio.open(path, ignore_geometry=True, endian=order) as file:
            expected = file.trace.raw[:].astype(np.float32)
            expected[file.attributes(29)[:] == 2] = np.nan
            assert_array_equal(read_traces(path)["amplitude"], expected, path.name)
            assert_allclose(1000 * dataset["time"], file.samples, err_msg=path.name)
            bytes_ = {"iline": 189, "xline": 193, "cdp": 21, "offset": 37}
            bytes_ |= {name.removesuffix("_byte"): byte for name, byte in options.items()}
            dims = dataset["amplitude"].dims[:-1]
            places = {dim: ("k", file.attributes(bytes_[dim])[:]) for dim in dims}
        picked = dataset["amplitude"].load().sel({d: xr.Variable(*v) for d, v in places.items()})
        assert_array_equal(picked, expected, path.name)


def test_the_lasio_files_are_as_lasio_reads_them(shared):
    paths = sorted((shared / "formats" / "public" / "lasio").glob("*.las"))
    assert len(paths) == 17
    for path in paths:
        well, text = open_las(path), "\n".join(read_lines(path)[0])
        if path.name.startswith("3.0"):  # lasio misreads commas with no space after them.
            assert list(well["YME"]) == [2.85e12, 1.47e12, 1.45e12]
            assert (well["CDES"][0], well["NMR[5]"][0]) == ("LOST INTERVAL", 17)
            continue
        peer = lasio.read(io.StringIO(text))
        for curve in peer.curves:
            expected = np.where(curve.data == -999.25, np.nan, curve.data)[np.argsort(peer.index)]
            assert_array_equal(well[curve.mnemonic], expected, path.name)
