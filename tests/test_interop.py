"""Against the real SEGY-SAK, MDIO and welly. `make interop` installs them, and runs these."""

import runpy
from pathlib import Path

import lasio
import numpy as np
import pytest
import xarray as xr

import tianiso_plugin as tianiso
from earth import Earth, write_well

EARTH = Earth.random(2)
LINES, XY = {"iline": 189, "xline": 193}, {"cdp_x": 181, "cdp_y": 185}


def needs(name):
    return pytest.importorskip(name, reason=f"{name} is absent: run 'make interop'")


def by_segysak(path, chunks=None, **dims):
    needs("segysak")
    fields = {"dim_byte_fields": dims or LINES, "extra_byte_fields": dict(XY)}
    return xr.open_dataset(path, engine="sgy_engine", chunks=chunks, **fields)


def by_mdio(path, template, chunks=None):
    mdio = needs("mdio")
    from mdio.builder.template_registry import get_template
    from segy.schema import HeaderField
    from segy.standards import get_segy_standard

    words = {"offset": 37} | ({"cdp": 21} if "2D" in template else {})
    fields = [HeaderField(name=name, byte=byte, format="int32") for name, byte in words.items()]
    spec = get_segy_standard(1.0).customize(trace_header_fields=fields)
    if not (store := path.with_suffix(".mdio")).exists():
        mdio.segy_to_mdio(spec, get_template(template), path, store)
    return mdio.open_mdio(store, chunks=chunks)


def by_engine(path):
    return xr.open_dataset(path, engine="tianiso_segy")


@pytest.fixture(scope="module", params=["m", "ft"])
def gathers(request, tmp_path_factory):
    """A file that starts at 200 ms, has traces longer than MDIO's chunks, and lacks some."""
    time, path = 0.2 + 0.002 * np.arange(700), tmp_path_factory.mktemp("real") / "gathers.sgy"
    offsets = np.arange(100.0, 1700, 100) * (1 if request.param == "m" else 3 * 0.3048)
    survey = EARTH.survey("offset", offsets, time=time).assign_attrs(length_unit=request.param)
    survey.tianiso.to_segy(path)
    whole = path.read_bytes()
    traces = np.frombuffer(whole, "u1", offset=3600).reshape(2 * 3 * 16, -1)
    path.write_bytes(whole[:3600] + np.delete(traces, [21, 40, *range(80, 96)], 0).tobytes())
    return path


def attributes(gathers):
    return gathers.tianiso.avo(EARTH.well(), checkshots=EARTH.checkshots(), at=(10, 21))


@pytest.fixture(scope="module")
def expected(gathers):
    needs("segysak")
    return attributes(by_engine(gathers)).compute()


@pytest.mark.parametrize("chunks", [None, {}])
def test_gathers_through_segysak_give_the_same_attributes(gathers, expected, chunks, tmp_path):
    theirs = by_segysak(gathers, chunks, **LINES, offset=37)
    result = attributes(theirs)
    assert result["dmu"].chunks
    result = result.compute()
    xr.testing.assert_allclose(result, expected, rtol=1e-6, atol=1e-8)

    back = result.tianiso.to_segysak()
    xr.align(theirs, back, join="exact")
    back.seisio.to_segy(tmp_path / "dmu.sgy", data_var="dmu", trace_header_map=XY, **LINES)
    unit = expected.attrs["length_unit"]
    written = xr.open_dataset(tmp_path / "dmu.sgy", engine="tianiso_segy", length_unit=unit)
    assert np.allclose(written["amplitude"].fillna(0), expected["dmu"].fillna(0), atol=1e-6)
    assert np.array_equal(written["time"], expected["time"])
    assert np.allclose(written["cdp_x"], 500_000 + 25 * written["xline"], rtol=0, atol=0.02)


@pytest.mark.parametrize("chunks", [None, {}])
def test_gathers_through_mdio_give_the_same_attributes(gathers, expected, chunks, tmp_path):
    theirs = by_mdio(gathers, "CdpOffsetGathers3DTime", chunks)
    result = attributes(theirs)
    assert result["dmu"].chunks
    xr.testing.assert_allclose(result.compute(), expected, rtol=1e-6, atol=1e-8)

    mdio = needs("mdio")
    mdio.to_mdio(result.tianiso.to_mdio(), tmp_path / "result.mdio")
    stored = mdio.open_mdio(tmp_path / "result.mdio")
    xr.align(theirs, stored, join="exact")
    xr.testing.assert_allclose(tianiso.as_seismic(stored).compute(), expected, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("is_line", [False, True])
def test_both_read_our_volumes(expected, is_line, tmp_path):
    volume = expected[["dmu"]]
    if is_line:
        volume = volume.isel(iline=0, drop=True).rename(xline="cdp")
    (path,) = volume.tianiso.to_segy(tmp_path)
    template = f"PostStack{'2D' if is_line else '3D'}Time"
    for theirs in (by_segysak(path, **({"cdp": 21} if is_line else {})), by_mdio(path, template)):
        raw = theirs["data" if "data" in theirs else "amplitude"].values
        assert np.array_equal(np.nan_to_num(raw), volume["dmu"].fillna(0))
        found, ours = tianiso.as_seismic(theirs), by_engine(path)
        xr.testing.assert_allclose(found.coords.to_dataset(), ours.coords.to_dataset(), rtol=1e-12)


def test_logs_come_from_and_go_to_welly(tmp_path):
    welly, path = needs("welly"), write_well(tmp_path, EARTH)[1]
    expected = tianiso.elastic_logs(xr.open_dataset(path, engine="tianiso_las"))
    for well in (welly.Well.from_las(str(path)), welly.Well.from_lasio(lasio.read(path))):
        xr.testing.assert_allclose(tianiso.elastic_logs(well), expected)

    well = expected.tianiso.to_welly()
    assert (well.name, well.data["MU"].units) == ("MODEL-1", "GPA")
    assert well.data["MU"].df.iloc[:, 0].values == pytest.approx(expected["shear_modulus"] / 1e9)
    well.data["GR"] = welly.Curve(
        [50, 90], index=[600, 700], mnemonic="GR", units="API", index_units="m"
    )
    assert tianiso.as_logs(well)["gr"].sel(md=650.25) == pytest.approx(70.1)


def test_the_segysak_example_finds_the_gas_sand(command, tmp_path, monkeypatch):
    needs("segysak")
    monkeypatch.chdir(tmp_path)
    assert command("demo", "--no-report", "-o", "demo").status == 0
    found = runpy.run_path(str(Path(__file__).parents[1] / "examples/segysak_workflow.py"))
    assert found["crest"] < 2 * found["flank"] < 0
    well = ["--well", "demo/logs.las", "--checkshots", "demo/checkshots.csv", "--at", "103,205"]
    done = command("avo", "demo/gathers.sgy", *well, "--attributes", "dlambda", "--no-report")
    written, whole = by_engine("dlambda.sgy"), by_engine(done.folder / "dlambda.sgy")
    pair = [
        volume["amplitude"].sel(iline=103).fillna(0).values.ravel() for volume in (written, whole)
    ]
    assert np.corrcoef(*pair)[0, 1] > 0.99
