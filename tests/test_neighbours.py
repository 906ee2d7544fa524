"""Look-alikes of what SEGY-SAK, MDIO and welly give. test_interop.py has the real ones."""

import json
from types import SimpleNamespace

import dask.array
import lasio
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import tianiso_plugin as tianiso
from earth import Earth, write_well
from tianiso_plugin import InputError, InputWarning

EARTH, FOOT = Earth.random(2), 0.3048
STATED = {"calibrated": True, "vp_m_s": 2600, "vpvs": 2.1}


@pytest.fixture(scope="module")
def ours():
    """Gathers that start at 600 ms, and lack a trace."""
    gathers = EARTH.survey(shape=(2, 2)).isel(time=slice(150, 300))
    gathers["amplitude"][1, 0, 3] = np.nan
    return gathers.assign_coords(time=gathers["time"].round(6), cdp_x=gathers["cdp_x"] + 0.25)


def like_segysak(ours, unit="m"):
    data = ours.rename(time="samples", amplitude="data").fillna(0).reset_coords()
    for name in ("cdp_x", "cdp_y"):
        data[name] = (100 * data[name]).broadcast_like(data["offset"]).astype("i4")
    small = {"iline": "i1", "xline": "i1", "offset": "i2"}
    data = data.assign_coords({name: data[name].astype(kind) for name, kind in small.items()})
    data["data"].attrs["seisnc"] = json.dumps({"source_file": "g.sgy", "measurement_system": unit})
    data = data.assign_coords(samples=(1000 * data["samples"]).astype("f4"))
    return data.assign_attrs(seisnc=json.dumps({"coord_scalar": -100.0, "coord_scaled": False}))


def like_mdio(ours, unit="m"):
    data = ours.rename(iline="inline", xline="crossline")
    data["trace_mask"] = mask = data["amplitude"].notnull().any("time")
    headers = np.zeros(mask.shape, [("delay_recording_time", "i2"), ("times_scalar", "i2")])
    headers[mask.values] = (6000, -10)
    data["headers"] = (mask.dims, headers)
    data = data.assign_coords(
        time=4 * np.arange(data.sizes["time"], dtype="i4"),
        offset=("offset", data["offset"].values.astype("i4"), {"unitsV1": {"length": unit}}),
    )
    return data.assign_attrs(apiVersion="1.1.3", name="CdpOffsetGathers3DTime")


BOTH = pytest.mark.parametrize("like", [like_segysak, like_mdio])


@BOTH
def test_their_gathers_become_ours(ours, like):
    found = tianiso.as_seismic(like(ours).transpose(..., "offset"))
    xr.testing.assert_equal(found.compute(), ours)
    assert (found["offset"] ** 2).max() == 1600**2 and found["iline"].dtype == np.int64
    assert tianiso.as_seismic(found) is found

    feet = tianiso.as_seismic(like(ours, "ft"))
    assert feet["offset"].values == pytest.approx(FOOT * ours["offset"].values)
    assert feet["cdp_x"].values == pytest.approx(FOOT * ours["cdp_x"].values)
    assert tianiso.as_seismic(like(ours, "ft"), domain="depth")["depth"][0] == pytest.approx(
        600 * FOOT
    )


@BOTH
def test_operators_give_the_same_attributes_and_they_go_back_on_the_same_axes(ours, like):
    theirs = like(ours)
    result = theirs.tianiso.avo(**STATED)[["dmu"]].compute()
    xr.testing.assert_allclose(result, tianiso.avo(ours, **STATED)[["dmu"]].compute())
    back = result.tianiso.to_segysak() if like is like_segysak else result.tianiso.to_mdio()
    xr.align(theirs, back, join="exact")
    xr.testing.assert_equal(tianiso.as_seismic(back).compute(), result)


@BOTH
def test_no_sample_is_read_on_the_way_in_or_out(ours, like):
    def unread(block):
        raise AssertionError("the samples were read")

    theirs, name = like(ours), "data" if like is like_segysak else "amplitude"
    split = dask.array.from_array(theirs[name].values, (1, 1, 5, 64))
    theirs[name].data = split.map_blocks(unread, meta=split._meta)
    assert tianiso.as_seismic(theirs)["amplitude"].chunks[2:] == ((16,), (150,))
    result = tianiso.super_gathers(theirs, size=[1, 3])
    assert (
        result.tianiso.to_segysak()["data"].chunks and result.tianiso.to_mdio()["amplitude"].chunks
    )


def test_several_stacks_and_the_writer_take_them_too(ours, tmp_path):
    near, far = (like_segysak(ours).isel(offset=k, drop=True) for k in (0, 9))
    joined = tianiso.combine_stacks(near, far, angles_deg=[5, 25])
    assert np.array_equal(joined["amplitude"], ours["amplitude"][:, :, [0, 9]])
    assert "stacks=(<g.sgy>, <g.sgy>)" in joined.attrs["history"]
    (path,) = like_mdio(ours).tianiso.to_segy(tmp_path / "g.sgy")
    xr.testing.assert_equal(xr.open_dataset(path, engine="tianiso_segy").load(), ours)


def test_coordinates_that_segysak_has_scaled_are_not_scaled_again(ours):
    scaled = like_segysak(ours).assign_attrs(seisnc='{"coord_scalar": -100, "coord_scaled": true}')
    scaled["cdp_x"] = scaled["cdp_x"] / 100
    assert np.array_equal(tianiso.as_seismic(scaled)["cdp_x"], ours["cdp_x"])


def test_a_delay_that_mdio_cannot_tell_is_not_guessed_silently(ours):
    theirs = like_mdio(ours)
    with pytest.warns(InputWarning, match="delay_s"):
        assert tianiso.as_seismic(theirs.drop_vars("headers"))["time"][0] == 0
    assert tianiso.as_seismic(theirs.drop_vars("headers"), delay_s=0.6)["time"][0] == 0.6
    theirs["headers"].values[1, 1] = (700, 0)
    with pytest.raises(InputError, match="from 600 to 700 ms"):
        tianiso.as_seismic(theirs)


@given(st.integers(0, 8000), st.sampled_from([100, 250, 500, 1000, 2000, 4000]))
def test_float32_milliseconds_become_the_times_that_the_engine_gives(delay_ms, step_us):
    times = (1000 * delay_ms + step_us * np.arange(50)) / 1e6
    coords = {"cdp": [1], "samples": (1000 * times).astype("f4")}
    theirs = xr.Dataset({"data": (list(coords), np.ones((1, 50)))}, coords)
    assert np.array_equal(tianiso.as_seismic(theirs)["time"], times)


@pytest.fixture
def path(tmp_path):
    return write_well(tmp_path, EARTH, top=900, base=960)[1]


def like_welly(las, **cuts):
    def curve(item):
        frame = pd.DataFrame({item.mnemonic: item.data}, las.index)
        return SimpleNamespace(
            df=frame.iloc[cuts.get(item.mnemonic, slice(None))], units=item.unit, index_units="M"
        )

    rows = [("WELL", "", "MODEL-1", "", "Well"), ("EKB:1", "FT", 100, "", "Parameter")]
    header = pd.DataFrame(rows, columns=["mnemonic", "unit", "value", "descr", "section"])
    return SimpleNamespace(
        data={item.mnemonic: curve(item) for item in las.curves[1:]}, header=header
    )


def in_feet_upwards(las):
    frame = las.df().rename(
        columns={"DT": "DT (us/ft)", "DTS": "DTS [us/ft]", "RHOB": "RHOB (g/cc)"}
    )
    return frame.assign(**{"Depth (ft)": frame.index / FOOT}).reset_index(drop=True)[::-1]


@pytest.mark.parametrize(
    "form",
    [
        lambda las: las,
        like_welly,
        in_feet_upwards,
        lambda las: tianiso.as_logs(las).tianiso.to_pandas(),
        lambda las: tianiso.as_logs(las).tianiso.to_lasio(),
        lambda las: EARTH.well(900, 960).to_dataframe()[::-1],
    ],
)
def test_logs_in_any_form_give_the_rock(path, form):
    found, rock = tianiso.elastic_logs(form(lasio.read(path))), EARTH.well(900, 960)
    assert found["md"].values == pytest.approx(rock["md"].values)
    mu = (rock["rho"] * rock["vs"] ** 2).values
    assert found["shear_modulus"].values == pytest.approx(mu, rel=1e-5)
    assert found.tianiso.to_lasio()["MU"][
        :: -1 if found.attrs["las_upwards"] else 1
    ] == pytest.approx(mu / 1e9, rel=1e-5)


def test_a_lasfile_keeps_its_headers_and_is_left_as_it_was(path):
    las = lasio.read(path)
    las.params["EKB"] = lasio.HeaderItem("EKB", "FT", 100, "Kelly: bushing\n~A")
    las["DT"][3] = -9999
    las.append_curve("DT", las["DT"] * 2, "US/F")
    las.append_curve("ZONE", np.full(las.index.size, "upper sand"))
    with pytest.raises(InputError, match=r"DT:1.*as_logs"):
        tianiso.elastic_logs(las)
    logs = tianiso.as_logs(las, curves={"vp": "DT:1"})
    assert np.isnan(logs["vp"][3]) and las["DT:1"][3] == -9999
    assert logs.attrs["kb_m"] == pytest.approx(100 * FOOT)
    back = logs.tianiso.to_lasio()
    assert (back.well["WELL"].value, back.params["EKB"].value) == ("MODEL-1", 100)
    assert back["ZONE"][0] == "upper sand" and np.array_equal(back["DT:1"], las["DT:1"])


def test_a_wells_curves_are_put_on_the_finest_depths(path):
    las = lasio.read(path)
    well = like_welly(las, DT=slice(10, None), DTS=slice(50), RHOB=slice(None, None, 2))
    with pytest.warns(InputWarning, match="has RHOB at other depths"):
        logs = tianiso.as_logs(well)
    assert np.isnan(logs["vp"][:10]).all() and logs.attrs["kb_m"] == pytest.approx(100 * FOOT)
    assert np.array_equal(logs["DTS"].dropna("md"), las["DTS"][:50])
    assert logs["RHOB"].sel(md=las.index[21]) == pytest.approx(las["RHOB"][[20, 22]].mean())


def test_units_that_a_dataframe_lacks_are_asked_for(path):
    frame = lasio.read(path).df()
    with pytest.raises(InputError, match="unit of depth"):
        tianiso.elastic_logs(frame)
    with pytest.raises(InputError, match="DT has no unit"):
        tianiso.as_logs(frame, depth_unit="m")
    with pytest.raises(InputError, match="needs depths"):
        tianiso.as_logs(frame.reset_index(drop=True), depth_unit="m")
    with pytest.raises(InputError, match="km/s"):
        tianiso.as_logs((EARTH.well(900, 960) / 1000).to_dataframe())
    with pytest.raises(InputError, match="open_dataset"):
        tianiso.elastic_logs(path)
    logs = tianiso.as_logs(frame[["DT"]], depth_unit="m", units={"dt": "us/ft"})
    assert logs["vp"].values == pytest.approx(1e6 * FOOT / frame["DT"].to_numpy())
