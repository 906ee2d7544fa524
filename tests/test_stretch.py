"""The stretch from migrated to true depth."""

import dask
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import tianiso_plugin as tianiso
from tianiso_plugin import InputError, InputWarning
from tianiso_plugin.physics import convert_depth

DEPTH = np.arange(0, 2001.0, 5)
LINES = {"iline": [1, 2, 3], "xline": [10, 12, 14, 16]}

#: Isotropic down to 400 m, and below that v33/v11 = 0.8.
LAYERS = xr.Dataset(
    {
        "migrated_top": ("row", [0, 400.0]),
        "v11": ("row", [2000, 3000]),
        "v33": ("row", [2000, 2400]),
    }
)


def wavelet(depth):
    phase = (np.pi * (depth - 1400) / 60) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def volume(trace, name="amplitude"):
    values = np.broadcast_to(trace, (3, 4, DEPTH.size)).astype(np.float32)
    return xr.Dataset({name: ((*LINES, "depth"), values)}, LINES | {"depth": DEPTH})


IMAGE = volume(wavelet(DEPTH))


def peak(image):
    power = image["amplitude"].fillna(0) ** 2
    return ((power * image["depth"]).sum("depth") / power.sum("depth")).values


speeds = st.lists(st.floats(1500, 5000), min_size=3, max_size=3)


@given(speeds, speeds, st.floats(-200, 3000), st.sampled_from(["migrated", "true"]))
def test_depths_are_the_integral_of_the_ratio_and_go_back(v11, v33, depth, kind):
    levels, other = [100, 900, 2000], "true" if kind == "migrated" else "migrated"

    def ratio(z):
        return (np.interp(z, levels, v33) / np.interp(z, levels, v11)) ** (
            1 if other == "true" else -1
        )

    moved = convert_depth(depth, levels, v11, v33, to=other, levels_are=kind)
    assert moved == pytest.approx(quad(ratio, 0, depth, points=levels)[0], abs=1e-5)
    back = convert_depth(moved, levels, v11, v33, to=kind, levels_are=kind)
    assert back == pytest.approx(depth, abs=1e-6)


def test_a_wavelet_moves_keeps_its_shape_and_comes_back():
    true = tianiso.stretch(IMAGE, LAYERS)
    inside = true.sel(depth=slice(0, 1680))
    migrated = np.interp(inside["depth"], [0, 400, 1680], [0, 400, 2000])
    assert inside["former_depth"].values == pytest.approx(migrated)
    assert np.abs(inside["amplitude"] - wavelet(migrated)).max() < 1e-3
    assert true["amplitude"].sel(depth=slice(1685, None)).isnull().all()
    back = tianiso.stretch(true, LAYERS, inverse=True)
    assert back["depth"][-1] == 2400
    assert np.abs(back["amplitude"] - IMAGE["amplitude"]).max() < 1e-3


def test_isotropic_rock_changes_nothing():
    noise = volume(np.random.default_rng(0).normal(size=DEPTH.size))
    same = tianiso.stretch(noise, xr.Dataset({"delta": 0.0}))
    assert same["amplitude"].values == pytest.approx(noise["amplitude"].values, abs=1e-5)


@pytest.mark.parametrize(("of_nyquist", "kept"), [(0, 1), (0.5, 1), (0.9, 0)])
def test_what_would_alias_is_removed_and_the_rest_is_kept(of_nyquist, kept):
    image = volume(np.cos(of_nyquist * np.pi * DEPTH / 5))
    true = tianiso.stretch(image, xr.Dataset({"v11": 1.0, "v33": 0.7})).sel(depth=slice(100, 1300))
    expected = kept * np.cos(of_nyquist * np.pi * true["depth"] / 0.7 / 5)
    assert np.abs(true["amplitude"] - expected).max() < 2e-3


DELTA = (0.8**-2 - 1) / 2


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ({"top": [0, 400], "delta": [0, DELTA]}, {}),
        ({"top": [400], "epsilon": [DELTA]}, {"model_depth": "true"}),
        ({"top": [400], "delta": [0], "epsilon": [DELTA]}, {"thomsen": "epsilon"}),
        ({"true_depth": [0, 400, 400, 500], "c11": [1, 1, 1, 1], "c33": [1, 1, 0.64, 0.64]}, {}),
        ({"migrated_depth": [0, 300, 400, 500], "v11": [5, 5, np.nan, 5], "v33": [5, 5, 1, 4]}, {}),
    ],
)
def test_every_form_of_table_gives_the_same_depth(model, options):
    table = xr.Dataset({key: ("row", np.array(values, float)) for key, values in model.items()})
    assert peak(tianiso.stretch(IMAGE, table, **options)) == pytest.approx(1200, abs=0.01)


def test_logs_are_placed_below_the_datum_and_the_rock_above_is_isotropic():
    well = xr.Dataset(
        {"delta": ("md", [np.nan, DELTA, np.nan, DELTA])}, {"md": [10, 430, 600, 900]}
    )
    with pytest.warns(InputWarning, match="starts at 400 m"):
        true = tianiso.stretch(IMAGE, well, kb_m=50, datum_m=20)
    assert peak(true) == pytest.approx(1200, abs=0.01)


def test_volumes_stay_lazy_in_whole_traces_and_may_be_coarser():
    ratio = xr.DataArray([0.9, 0.6], {"xline": [10, 16]})
    model = volume(3000, "v11").sel(xline=[10, 16], depth=DEPTH[::40])
    model = model.assign(v33=model["v11"] * ratio)
    model["v33"][0, 0, 3] = 0

    def never(block):
        raise AssertionError("The image was read.")

    image = IMAGE.chunk(iline=1, depth=100)
    trap = image.copy(
        data={"amplitude": image["amplitude"].data.map_blocks(never, meta=np.empty((0,) * 3, "f4"))}
    )
    assert tianiso.stretch(trap, model)["amplitude"].chunks == ((1, 1, 1), (4,), (DEPTH.size,))
    with dask.config.set(scheduler="synchronous"):
        true = tianiso.stretch(image, model, model_depth="migrated").compute()
        back = tianiso.stretch(
            true, model, model_depth="migrated", inverse=True, max_depth_m=2000
        ).compute()
    assert peak(true) == pytest.approx(
        np.tile(1400 * np.array([0.9, 0.8, 0.7, 0.6]), (3, 1)), abs=0.01
    )
    assert np.abs(back["amplitude"] - IMAGE["amplitude"]).max() < 0.01


def test_gathers_are_stretched_trace_by_trace_and_dead_ones_stay_dead():
    gathers = IMAGE.expand_dims(offset=[100.0, 200.0], axis=2).copy(deep=True)
    gathers["amplitude"][0, 0, 1] = np.nan
    true = tianiso.stretch(gathers, LAYERS).compute()
    assert true["amplitude"][0, 0, 1].isnull().all()
    assert peak(true.isel(iline=1)) == pytest.approx(1200, abs=0.01)


def test_horizons_move_with_a_table_or_with_volumes():
    depths = np.array([[200, 1400, np.nan, 900]] * 3)
    horizon = xr.Dataset({"pick_depth": (tuple(LINES), depths, {"units": "m"})}, LINES)
    true = tianiso.stretch(horizon, LAYERS)
    assert true["pick_depth"].values[0] == pytest.approx([200, 1200, np.nan, 800], nan_ok=True)
    back = tianiso.stretch(true, LAYERS, inverse=True)
    assert back["pick_depth"].values == pytest.approx(depths, nan_ok=True)
    moved = tianiso.stretch(horizon, volume(DELTA, "delta"), model_depth="true")
    assert moved["pick_depth"].values == pytest.approx(0.8 * depths, nan_ok=True)


def well_and_velocity():
    """A well with Vp = 2000 + 0.6 z, and seismic speeds that are 10 % higher below 800 m."""
    z = np.arange(0, 2400.1, 2)
    vp, excess = 2000 + 0.6 * z, np.where(z < 800, 1, 1.1)
    well = xr.Dataset({"vp": ("md", np.where(z < 800, np.nan, vp))}, {"md": z}, {"kb_m": 0.0})
    shots = xr.Dataset(
        {"md": ("station", z[50::50]), "twt": ("station", np.log(vp / 2000)[50::50] / 0.3)}
    )
    return (
        well,
        shots,
        xr.Dataset({"vp": ("depth", vp * excess)}, {"depth": z + 0.1 * np.maximum(z - 800, 0)}),
    )


@pytest.mark.parametrize("with_checkshots", [True, False])
def test_the_ratio_from_a_well_puts_reflectors_at_the_wells_depths(with_checkshots):
    well, shots, velocity = well_and_velocity()
    model = tianiso.stretch_ratio(velocity, well, checkshots=shots if with_checkshots else None)
    assert model["ratio"].values[[0, -2]] == pytest.approx([1, 1 / 1.1], abs=0.002)
    assert peak(tianiso.stretch(IMAGE, model)) == pytest.approx(800 + 600 / 1.1, abs=2)


def test_no_ratio_is_made_up_between_checkshots():
    well, shots, _ = well_and_velocity()
    velocity = xr.Dataset({"vp": ("depth", [2000, 3440])}, {"depth": [0, 2400]})
    model = tianiso.stretch_ratio(velocity, well, checkshots=shots.isel(station=slice(7, None)))
    assert model["true_top"][1] > 790
    # The rock is isotropic, so nothing may move.
    assert np.abs(tianiso.stretch(IMAGE, model)["former_depth"] - DEPTH).max() < 1


@pytest.mark.parametrize(
    ("image", "model", "words"),
    [
        (IMAGE.rename(depth="time"), LAYERS, "not in depth"),
        (IMAGE, xr.Dataset({"delta": 12.0}), "not per cent"),
        (IMAGE, xr.Dataset({"delta": -0.6}), "not per cent"),
        (IMAGE, volume(12, "delta"), "not per cent"),
        (IMAGE, LAYERS.assign(v33=("row", [2000, 2.4])), "row 1: v33/v11"),
        (IMAGE, LAYERS.assign(v33=("row", [2000, np.nan])), "row 1: the layer lacks"),
        (IMAGE, LAYERS.isel(row=[1, 0]), "row 1: the depths must increase"),
        (IMAGE, LAYERS.drop_vars("v33"), "needs v11 and v33"),
        (IMAGE, LAYERS.drop_vars("migrated_top"), "needs depths"),
        (IMAGE, volume(0.1, "delta").assign_coords(iline=[7, 8, 9]), "covers iline 7 to 9"),
        (xr.Dataset({"pick_time": ("cdp", [1.0])}), LAYERS, "not in depth"),
    ],
)
def test_bad_input_is_refused_with_its_cause(image, model, words):
    with pytest.raises(InputError, match=words):
        tianiso.stretch(image, model)


def test_the_command_with_a_table_volumes_and_a_well(command, tmp_path):
    def written(*arguments, name="true_depth.sgy"):
        run = command("stretch", tmp_path / "image.sgy", *arguments)
        assert run.summary["shift_m"]
        return peak(xr.open_dataset(run.folder / name, engine="tianiso_segy", domain="depth"))

    IMAGE.tianiso.to_segy(tmp_path / "image.sgy")
    volume(3000).tianiso.to_segy(tmp_path / "v11.sgy")
    (tmp_path / "model.csv").write_text("True top (m),V11 (km/s),V33 (m/s)\n0,2,2000\n400,3,2400\n")
    assert written("--model", tmp_path / "model.csv", "--no-report") == pytest.approx(1200)
    speeds = "--v11-m-s", tmp_path / "v11.sgy", "--v33-m-s", 2400, "--no-report"
    assert written(*speeds, "--inverse", name="migrated_depth.sgy") == pytest.approx(1750)

    well, _, velocity = well_and_velocity()
    well.tianiso.to_las(tmp_path / "well.las")
    table = velocity.rename(depth="Depth (m)", vp="Vint (m/s)").to_dataframe()
    table.to_csv(tmp_path / "velocity.csv")
    estimate = "--velocity", tmp_path / "velocity.csv", "--well", tmp_path / "well.las"
    assert written(*estimate) == pytest.approx(800 + 600 / 1.1, abs=2)
    assert command("stretch", tmp_path / "image.sgy").refused("in one way")
    assert command("stretch", tmp_path / "image.sgy", "--delta", "no.sgy").refused("does not exist")


def test_the_command_moves_a_horizon(command, tmp_path):
    (tmp_path / "top.csv").write_text("Inline,Crossline,Z\n1,10,1000\n1,12,1500\n2,12,2000\n")
    run = command("stretch", tmp_path / "top.csv", "--delta", DELTA)
    assert run.summary["shift_m"] == pytest.approx([-400, -200])
    moved = tianiso.read_horizon(run.folder / "true_depth.csv")["pick_depth"]
    assert moved.values.ravel() == pytest.approx([800, 1200, np.nan, 1600], nan_ok=True)
