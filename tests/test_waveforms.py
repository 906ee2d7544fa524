import pickle

import numpy as np
import pytest
import segyio
import xarray as xr

import tianiso_plugin as tianiso
from dlis_writer import Channel, LogicalFile, by_receiver, write_dlis
from tianiso_adapters.waveforms import _dlis
from tianiso_plugin import InputError, InputWarning

MD = 1524 + 0.1524 * np.arange(5)
RECORDS = np.random.default_rng(0).integers(-900, 900, (5, 8, 64)).astype("f4")
DEPTH = Channel("TDEP", MD, "m")
GEOMETRY = {"first_offset_m": 3.0, "spacing_m": 0.15, "sample_interval_s": 2e-5}
AXES = (("ft", [9.0], 0.5), ("us", [0.0], 40.0))


@pytest.fixture
def dlis(tmp_path):
    def write(*channels, **more):
        return write_dlis(tmp_path / "waves.dlis", LogicalFile({"MAIN": list(channels)}, **more))

    return write


@pytest.mark.parametrize(
    "channels",
    [
        [DEPTH, *by_receiver(RECORDS)],
        [DEPTH, *by_receiver(RECORDS.astype("i2"), "RX{:02}_MONO")[::-1], Channel("GR", MD)],
        [DEPTH, Channel("PWF4", RECORDS)],
        [DEPTH, Channel("PWF4", RECORDS.swapaxes(1, 2))],
        [Channel("TDEP", np.round(MD / 0.00254).astype("f4"), "0.1 in"), *by_receiver(RECORDS)],
        [Channel("DEPT", MD[::-1] / 0.3048, "ft"), Channel("WAVE", RECORDS[::-1])],
        [Channel("DEPT", MD * 2000, "0.5 mm"), Channel("WAVE", RECORDS)],
    ],
    ids=["by receiver", "integers", "one channel", "time first", "0.1 in", "logged up", "factor"],
)
def test_every_layout_gives_the_same_dataset(dlis, channels):
    found = xr.open_dataset(dlis(*channels), **GEOMETRY)
    assert found["amplitude"].dims == ("md", "receiver", "time")
    assert np.array_equal(found["amplitude"], RECORDS)
    assert found["md"].values == pytest.approx(MD, abs=1e-6)
    assert found["offset"].values == pytest.approx(3 + 0.15 * np.arange(8))
    assert found["time"].values == pytest.approx(2e-5 * np.arange(64))


def test_any_part_is_read_from_its_blocks_in_any_process(dlis, monkeypatch):
    monkeypatch.setattr(_dlis, "_BLOCK_BYTES", 5000)
    (found,) = tianiso.read_waveforms(dlis(DEPTH, *by_receiver(RECORDS)), **GEOMETRY)
    amplitude = pickle.loads(pickle.dumps(found))["amplitude"]
    assert np.array_equal(amplitude[[4, 0, 3], 2, 5:9], RECORDS[[4, 0, 3], 2, 5:9])
    assert np.array_equal(amplitude[3, [1, 6], 7], RECORDS[3, [1, 6], 7])
    assert np.array_equal(amplitude.chunk(md=2).sum("time"), RECORDS.sum(-1))


def test_a_frame_by_time_uses_its_depth_channel_and_drops_repeats_and_nulls(dlis):
    depth, records = Channel("TDEP", np.array([10, 10, -999.25, 11, 12]), "m"), RECORDS.copy()
    records[4, 1] = -999.25
    path = dlis(
        Channel("TIME", np.arange(5.0), "s"), depth, Channel("WF", records), index_type="TIME"
    )
    with pytest.warns(InputWarning, match=r"2 record\(s\) have no depth"):
        found = xr.open_dataset(path, **GEOMETRY)
    assert found["md"].values.tolist() == [10, 11, 12]
    assert np.array_equal(found["amplitude"][:2], RECORDS[[0, 3]])
    assert np.isnan(found["amplitude"][2, 1]).all()


def test_an_absent_receiver_leaves_a_gap_in_the_offsets(dlis):
    channels = by_receiver(RECORDS)
    found = xr.open_dataset(dlis(DEPTH, *channels[:2], *channels[3:]), **GEOMETRY)
    assert found["offset"].values[:3] == pytest.approx([3, 3.15, 3.45])


@pytest.mark.parametrize(
    ("channels", "parameters"),
    [
        ([Channel("PWF3", RECORDS, axes=AXES)], {}),
        ([Channel("PWF3", RECORDS, axes=(("in", 108 + 6.0 * np.arange(8), 0), AXES[1]))], {}),
        (
            by_receiver(RECORDS),
            {
                "TRSP": ("Transmitter to first receiver offset", 9, "ft"),
                "RSP": ("Receiver spacing", 6, "in"),
                "WSI": ("Waveform sample interval", 0.04, "ms"),
            },
        ),
        (
            by_receiver(RECORDS, "WF3{}"),
            {"DSI3": ("", 40, "us"), "DSI4": ("", 10, "us")}
            | {"TR3": ("Source to receiver distance", 2.7432, "m")}
            | {f"RX{k}G": ("Receiver geometry", 288 + 6 * k, "in") for k in range(1, 9)},
        ),
    ],
    ids=["axis spacing", "axis coordinates", "described", "numbered by source"],
)
def test_the_geometry_comes_from_the_file(dlis, channels, parameters):
    found = xr.open_dataset(dlis(DEPTH, *channels, parameters=parameters))
    assert found["offset"].values == pytest.approx(2.7432 + 0.1524 * np.arange(8))
    assert float(found["time"][1]) == pytest.approx(40e-6)


def test_a_stated_geometry_overrides_the_files_with_a_warning(dlis):
    path = dlis(DEPTH, Channel("PWF3", RECORDS, axes=AXES))
    with pytest.warns(InputWarning, match="--sample-us is 20, where the file has 40"):
        assert float(xr.open_dataset(path, sample_interval_s=2e-5)["time"][1]) == 2e-5


def test_parameters_that_disagree_settle_nothing(dlis):
    parameters = {"DSI1": ("", 40, "us"), "DSI4": ("", 10, "us")}
    with pytest.raises(InputError, match="Give --spacing-m and --sample-us"):
        xr.open_dataset(dlis(DEPTH, *by_receiver(RECORDS), parameters=parameters))


def test_frames_and_logical_files_each_give_an_array(tmp_path, command):
    deeper = Channel("TDEP", MD + 10, "m")
    first = {"SLOW": [DEPTH, Channel("GR", MD, "gAPI")], "FAST": [DEPTH, *by_receiver(RECORDS)]}
    files = LogicalFile(first), LogicalFile({"REPEAT": [deeper, *by_receiver(-RECORDS)]})
    path = write_dlis(tmp_path / "passes.dlis", *files)
    main, repeat = tianiso.read_waveforms(path, **GEOMETRY | {"first_offset_m": [3, 4]})
    assert np.array_equal(main["amplitude"].values, -repeat["amplitude"].values)
    assert (float(repeat["md"][0]), float(repeat["offset"][0])) == (1534, 4)
    assert float(xr.open_dataset(path, channels="2", **GEOMETRY)["md"][0]) == 1534
    with pytest.raises(InputError, match="holds 2 arrays"):
        xr.open_dataset(path, **GEOMETRY)
    with pytest.raises(InputError, match="there are 2, and 3 values"):
        tianiso.read_waveforms(path, **GEOMETRY | {"first_offset_m": [3, 4, 5]})
    told = command("info", path).out
    assert "Frame SLOW: 5 rows, logged down, 1524 to 1524.6096 m" in told
    assert "2: WF#, 8 receivers of 64 samples, in frame REPEAT of logical file 2" in told


@pytest.mark.parametrize(
    ("descriptions", "wanted", "chosen"),
    [
        (("Lower Dipole", "Monopole Stoneley", "Monopole P&S"), (), ["PWF2"]),
        (("Upper dipole", "Near monopole", "Far monopole"), (), ["PWF2", "PWF3"]),
        (("", "", ""), ("pwf3", "1"), ["PWF3", "PWF1"]),
        (("", "", ""), (), "does not say which"),
        (("Dipole",), (), "does not say which"),
        (("",), "WF9", "no array WF9"),
    ],
)
def test_only_monopole_arrays_are_taken_unasked(dlis, descriptions, wanted, chosen):
    path = dlis(DEPTH, *(Channel(f"PWF{k}", RECORDS, "", d) for k, d in enumerate(descriptions, 1)))
    if isinstance(chosen, str):
        with pytest.raises(InputError, match=chosen):
            tianiso.read_waveforms(path, channels=wanted, **GEOMETRY)
    else:
        found = tianiso.read_waveforms(path, channels=wanted, **GEOMETRY)
        assert [array.attrs["channels"] for array in found] == chosen


def test_a_dlis_that_cannot_be_used_says_why(dlis):
    def refused(path, words):
        with pytest.raises(InputError, match=words):
            tianiso.read_waveforms(path, **GEOMETRY)

    refused(dlis(DEPTH, Channel("GR", MD)), "holds no sonic array")
    refused(dlis(Channel("TDEP", MD[:0], "m"), *by_receiver(RECORDS)), "no record of them")
    path = dlis(Channel("TDEP", MD), *by_receiver(RECORDS))
    refused(path, "--waveform-depth-unit")
    assert float(xr.open_dataset(path, depth_unit="ft", **GEOMETRY)["md"][0]) == 464.5152
    path = dlis(DEPTH, *by_receiver(RECORDS))
    path.write_bytes(path.read_bytes()[:-1000])
    refused(path, "damaged or cut short")
    path.write_bytes(b"depth,amplitude\n" * 300)
    refused(path, "neither DLIS")


def write_segy(path, words):
    """`words` maps header bytes to a value for each record, or for each trace of each."""
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, np.arange(64) * 0.02, 40
    with segyio.create(path, spec) as file:
        for k, trace in enumerate(RECORDS.reshape(40, 64)):
            spread = {byte: np.broadcast_to(v, (5, 8)).ravel() for byte, v in words.items()}
            file.header[k] = {byte: round(values[k]) for byte, values in spread.items()}
            file.trace[k] = trace
    return path


TENTHS_OF_MM = 1e4 * MD[:, None]


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ({9: np.arange(5)[:, None], 41: -TENTHS_OF_MM + 1500 * (np.arange(8) - 3.5)}, {}),
        ({13: np.arange(8), 41: TENTHS_OF_MM}, {}),
        ({41: 250, 49: TENTHS_OF_MM + 3.5e4}, {"depth_shift_m": -3.5}),
        ({181: TENTHS_OF_MM + np.arange(-7, 8, 2)}, {"depth_byte": 181, "receivers": 8}),
    ],
    ids=["receiver elevations", "trace numbers", "source depth", "stated"],
)
def test_segy_records_are_found_from_their_headers(tmp_path, words, options):
    path = write_segy(tmp_path / "waves.sgy", words | {69: -10_000})
    (found,) = tianiso.read_waveforms(path, **GEOMETRY, **options)
    assert np.array_equal(found["amplitude"], RECORDS)
    assert found["md"].values == pytest.approx(MD)


def test_segy_is_not_trusted_for_what_it_cannot_hold(tmp_path):
    path = write_segy(tmp_path / "waves.sgy", {41: TENTHS_OF_MM, 69: -10_000})
    with pytest.warns(InputWarning, match="read as 20 us. SEG-Y rounds it"):
        tianiso.read_waveforms(path, spacing_m=0.15)
    with pytest.raises(InputError, match="Give --spacing-m"):
        tianiso.read_waveforms(path, sample_interval_s=2e-5)
    with pytest.raises(InputError, match="not records of 7"):
        tianiso.read_waveforms(path, receivers=7, **GEOMETRY)
    with pytest.raises(InputError, match="--receivers"):
        tianiso.read_waveforms(write_segy(path, {}), **GEOMETRY)
    with pytest.raises(InputError, match="holds no depth"):
        tianiso.read_waveforms(path, receivers=8, **GEOMETRY)
