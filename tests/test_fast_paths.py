"""Each compiled loop and short cut, against the plain form of the same thing."""

import subprocess
import sys

import numpy as np
import pytest
import scipy
import segyio
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import tianiso_plugin as tianiso
from earth import PS_TIME, Earth, error
from files import open_segy
from tianiso_adapters.segy import _grid, _layout
from tianiso_adapters.segy._read import read_traces
from tianiso_adapters.segy._samples import encode_ieee
from tianiso_plugin import _signals
from tianiso_plugin.inversion._avo import Estimator
from tianiso_plugin.inversion._background import interval_speed
from tianiso_plugin.inversion._filters import Bank, Continuous, ramps
from tianiso_plugin.inversion._linear import Background
from tianiso_plugin.inversion._mover import moved
from tianiso_plugin.inversion._noise import Noise
from tianiso_plugin.inversion._rays import AngleTable, Rays
from tianiso_plugin.inversion._warping import _smoothed
from tianiso_plugin.inversion._waves import Wave, live_samples

SEEDS = st.integers(0, 2**32 - 1)


@given(
    arrays(
        "f4", (3, 12), elements=st.sampled_from([0, 0, 1, -2, np.nan, np.inf]), fill=st.nothing()
    )
)
def test_mutes_are_zeros_at_the_ends_or_three_in_a_row(gather):
    finite = np.isfinite(gather)
    sound = finite & (gather != 0)
    after_first = np.logical_or.accumulate(sound, axis=1)
    before_last = np.logical_or.accumulate(sound[:, ::-1], axis=1)[:, ::-1]
    three = np.pad(~(sound[:, :-2] | sound[:, 1:-1] | sound[:, 2:]), ((0, 0), (2, 2)))
    in_run = three[:, :-2] | three[:, 1:-1] | three[:, 2:]
    expected = finite & after_first & before_last & ~(in_run & sound.any(axis=0))
    assert_array_equal(live_samples(gather), expected)


def textbook_posterior(estimator, gathers, angles, t):
    """Generalised least squares at one time, with the whole covariance of the noise."""
    rows, data, noises = [], [], []
    for wave, gather, angle in zip(estimator.waves, gathers, angles, strict=True):
        used = np.flatnonzero(np.isfinite(gather[:, t]) & (angle[:, t] <= estimator.angle_range[1]))
        sine = np.sin(np.radians(angle[used].astype(float)))
        slope = sine[:, t, None] ** (2 if wave.mode == "pp" else 1) * wave.error[t]
        rows.append(np.hstack([wave.background.rows(wave.mode, sine)[:, t], slope]))
        data.append(gather[used, t])
        noises.append(wave.noise.sd[t] ** 2 * wave.noise.correlation ** abs(used - used[:, None]))
    matrix, prior = np.vstack(rows), scipy.linalg.block_diag(estimator.prior, np.eye(2))
    gain = (
        prior
        @ matrix.T
        @ np.linalg.inv(matrix @ prior @ matrix.T + scipy.linalg.block_diag(*noises))
    )
    mean, covariance, n = gain @ np.hstack(data), prior - gain @ matrix @ prior, len(prior) - 2
    misfit = np.sqrt(np.mean((data[0] - rows[0][:, :n] @ mean[:n]) ** 2))
    return np.r_[mean[:n], covariance[np.triu_indices(n)], covariance[:n, n], misfit]


@pytest.mark.parametrize("modes", [["pp"], ["pp", "ps"]])
@pytest.mark.parametrize("anisotropic", [False, True])
@given(SEEDS, st.sampled_from([0.0, 0.6]), st.sampled_from([20, 300]))
@settings(max_examples=6)
def test_both_ways_to_the_posterior_are_least_squares(modes, anisotropic, seed, shared, samples):
    random = np.random.default_rng(seed)
    thomsen = random.uniform(0, 0.15, (2, samples)) if anisotropic else None
    background = Background(random.uniform(1.7, 2.4, samples), thomsen)
    noise = Noise(random.uniform(0.005, 0.02, samples), shared)
    waves = tuple(Wave(m, background, noise, random.normal(0, 0.02, (samples, 2))) for m in modes)
    root = random.normal(0, 0.03, (len(background.unknowns), 12))
    estimator = Estimator(root @ root.T, background, waves, (0, 65))
    angles = list(np.sort(random.uniform(0, 75, (len(modes), 11, samples)), axis=1).astype("f4"))
    gathers = list(random.normal(0, 0.05, (len(modes), 11, samples)).astype("f4"))
    for gather in gathers:
        gather[1:][random.random((10, samples)) < 0.2] = gather[4] = gather[:, 0] = np.nan
    times = [1, samples // 2, samples - 1]
    expected = [textbook_posterior(estimator, gathers, angles, t) for t in times]
    for way in (estimator, estimator.expecting(gathers, angles)):
        planes = way.invert(gathers, angles)
        assert_allclose(planes[times], expected, rtol=1e-4, atol=1e-6)
        assert np.isnan(planes[0]).all() and np.isfinite(planes[1:]).all()


@pytest.mark.filterwarnings("ignore::tianiso_plugin.InputWarning")
@pytest.mark.parametrize("names", [["dpoisson", "drho"], ["dvs", "dvs_sd"]])
@pytest.mark.parametrize("case", ["calibrated", "tied", "joint"])
def test_asking_for_fewer_attributes_changes_none_of_them(names, case):
    earth = Earth.random(2)
    gathers, well = (
        earth.survey(phase_deg=30),
        earth.well().tianiso.two_way_time(earth.checkshots()),
    )
    values = gathers["amplitude"].values
    values[0, 1, 2, 250] = 0  # A zero crossing, and no mute.
    values[0, 2, 4] = np.nan
    values[1, 0, -3:, :260] = 0
    options = {"at": (10, 20), "calibrated": case != "tied"}
    if case == "joint":
        options["ps"] = earth.survey(mode="ps", time=PS_TIME, frequency=16)
    everything = tianiso.avo(gathers, well, **options)[names].compute()
    assert np.isfinite(everything.sel(time=slice(0.8, 1.4)).to_dataarray()).all()
    assert everything.equals(tianiso.avo(gathers, well, **options, attributes=names)[names])


def test_turning_the_means_is_nearly_turning_every_trace():
    earth, turn = Earth.random(2), np.exp(-1j * np.radians(40))
    gathers = earth.survey("angle", noise=0, phase_deg=40)["amplitude"]
    time, angles = gathers["time"], np.repeat(gathers["angle"].values[:, None], 400, axis=1)
    bank = Bank.of(np.zeros(1), lambda f: np.full((1, f.size), turn), time.size)
    background = Background(np.linspace(2.4, 1.8, time.size))
    wave = Wave("pp", background, Noise(np.linspace(0.01, 0.02, time.size), 0), np.zeros((400, 2)))
    plain = Estimator(np.diag([0.05, 0.08, 0.02]) ** 2, background, (wave,), (0, 40))
    late = plain.using(gain=-3, turn=bank)(gathers.values[0, 0], angles)
    early = plain(-3 * bank(gathers.values[0, 0], angles), angles)
    for k in range(3):
        assert error(time.copy(data=late[:, k]), time.copy(data=early[:, k])) < 0.02
    assert_array_equal(late[:, 3:-1], early[:, 3:-1])


@given(SEEDS, st.integers(1, 3))
def test_the_chain_of_lags_is_that_of_its_transition_matrix(seed, steepest):
    random = np.random.default_rng(seed)
    likelihood, start = random.random((6, 7)) ** 4, random.dirichlet(np.ones(7))
    moves = random.uniform(0, 0.1, steepest)
    matrix = scipy.linalg.toeplitz(np.r_[0, moves, np.zeros(6 - steepest)])
    matrix += np.diag(1 - matrix.sum(axis=1))
    forward, backward = [start * likelihood[0]], [np.ones(7)]
    for k in range(1, 6):
        forward.append(forward[-1] @ matrix * likelihood[k])
        backward.insert(0, matrix @ (backward[0] * likelihood[-k]))
    posterior, evidence = _smoothed(likelihood[None], np.diag(matrix).copy(), moves, start)
    assert_allclose(posterior[0], np.multiply(forward, backward) / forward[-1].sum())
    assert_allclose(evidence, np.log(forward[-1].sum()))


@given(SEEDS)
def test_the_quick_interpolations_are_the_general_ones(seed):
    random = np.random.default_rng(seed)
    at, nodes, values = random.uniform(-9, 50, 30), np.sort(random.uniform(0, 40, 3)), [1, -2, 4]
    assert_allclose(ramps(at, nodes, np.array(values)), np.interp(at, nodes, values), atol=1e-3)
    read, lags = Continuous(random.normal(size=40)), random.uniform(-4, 4, 5)
    expected = read(np.arange(40) + lags[:, None])
    assert_allclose(read.shifted(lags)[:, 5:-5], expected[:, 5:-5], atol=1e-9)


@pytest.mark.parametrize("kind", ["interval", "rms", "interval-depth"])
def test_a_batch_of_velocities_gives_what_each_does_alone(kind):
    axis, time = np.linspace(0, 3000 if "depth" in kind else 2, 30), np.arange(400) * 0.004
    speeds = np.random.default_rng(0).uniform(1800, 1850, (5, 1)) + np.arange(30) * 20
    speeds[1, :4] = speeds[3] = 0
    found = interval_speed(speeds, axis, kind, time)
    assert_allclose(found, [interval_speed(one, axis, kind, time) for one in speeds])
    assert_array_equal(np.isnan(found).any(axis=1), np.arange(5) == 3)


@given(arrays("f4", (3, 5), elements=st.floats(width=32)))
def test_samples_are_written_as_big_endian_floats_with_zero_for_the_missing(traces):
    is_live, known = encode_ieee(traces, words := np.ones((3, 7), "u4")), np.isfinite(traces)
    expected = np.pad(np.where(known, traces, 0), ((0, 0), (2, 0))).astype(">f4")
    assert words.tobytes() == expected.tobytes()
    assert_array_equal(is_live, known.any(axis=1))


def test_tabled_angles_are_those_of_the_rays():
    time = np.arange(750) * 0.004
    speeds, rays = 1600 + 900 * time + 200 * np.sin(9 * time), Rays(time, 750, "pp", None, None)
    offsets = np.r_[0, np.random.default_rng(0).uniform(0, 6000, 50), 6000, np.nan]
    found, traced = AngleTable.of(rays, speeds, 6000.0)(offsets), rays(offsets, speeds)
    assert_array_equal(np.isnan(found), np.isnan(traced))
    assert_allclose(found[traced < 60], traced[traced < 60], atol=0.01)
    coarse = Rays(time, 750, "pp", None, None, is_smooth=True)(offsets, speeds)
    assert_array_equal(np.isnan(coarse), np.isnan(traced))
    assert_allclose(coarse[traced < 45], traced[traced < 45], atol=0.02)


@pytest.mark.parametrize("stride", [0.8, 1.5, 5.0])
def test_a_moved_trace_keeps_its_band_and_loses_what_would_alias(stride):
    time, band = np.arange(1200.0), 0.5 / max(stride, 1)
    times = np.arange(200.3, 1000, stride)
    kept, aliased = moved(
        np.cos(2 * np.pi * np.outer([0.7 * band, 1.25 * band], time)), time, times
    )
    assert_allclose(kept, np.cos(2 * np.pi * 0.7 * band * times), atol=1e-3)
    assert stride < 1 or abs(aliased).max() < 1e-3


def test_the_small_signal_tools_are_scipys():
    first, second = np.random.default_rng(0).normal(size=(2, 3, 17))
    for traces in (first, first[0]):
        for beyond, mode in (("zero", "constant"), ("nearest", "nearest")):
            smooth = scipy.ndimage.gaussian_filter1d(traces, 6.3, mode=mode)
            assert_allclose(_signals.gaussian(traces, 6.3, beyond), smooth)
    for size, share in ((1, 0.5), (2, 0.2), (40, 0.6), (101, 0.8)):
        assert_allclose(
            _signals.tukey(size, share), scipy.signal.windows.tukey(size, share), atol=1e-12
        )
    assert_allclose(
        _signals.low_pass(41, 0.85, 6),
        scipy.signal.firwin(41, 0.85, window=("kaiser", 6)),
        atol=1e-15,
    )
    assert_allclose(
        _signals.convolved(first, second[0]), [np.convolve(f, second[0]) for f in first]
    )


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize("code", [1, 2, 3, 5, 6, 8, 9, 10, 11, 12, 16])
def test_blocks_and_spans_of_any_size_give_segyios_bits(tmp_path, monkeypatch, code, order):
    for name, size in {"BLOCK": 3000, "GAP": 700, "WINDOW": 2500, "SPAN": 9000}.items():
        monkeypatch.setattr(_layout, f"_{name}_BYTES", size)
    random, spec = np.random.default_rng(code), segyio.spec()
    spec.format, spec.endian, spec.samples, spec.tracecount = code, order, range(70), 60
    with segyio.create(path := tmp_path / "a.sgy", spec) as file:
        for k in range(60):
            values = random.normal(size=70) * 10.0 ** random.integers(-30, 30, 70)
            values = values if code in (1, 5, 6) else random.integers(0, 128, 70)
            file.header[k], file.trace[k] = {37: max(k, 40)}, values.astype(file.dtype)
    with segyio.open(path, ignore_geometry=True, endian=order) as file:
        expected = file.trace.raw[:].astype("f4")
    found = read_traces(path, header_bytes=[37])
    assert_array_equal(found["byte_37"], np.maximum(np.arange(60), 40))
    for traces in (slice(None), random.integers(0, 60, 25)):
        for samples in (slice(None), slice(3, 69), slice(None, None, -3)):
            values = found["amplitude"][traces, samples].values
            assert values.tobytes() == expected[traces][:, samples].tobytes()


def test_headers_are_read_where_a_file_cannot_be_mapped(tmp_path, monkeypatch):
    segyio.tools.from_array4D(path := tmp_path / "a.sgy", np.ones((2, 3, 4, 5), "f4"))
    mapped = open_segy(path)

    def refuse(*arguments, **options):
        raise OSError

    monkeypatch.setattr(_layout.mmap, "mmap", refuse)
    assert open_segy(path).identical(mapped)


@given(
    st.tuples(*[st.integers(1, 4)] * 3), st.integers(0, 1), st.sampled_from([0, 0.2, 0.9]), SEEDS
)
def test_a_sorted_file_has_the_grid_that_sorting_gives(shape, first, deaths, seed):
    numbers = np.indices(shape).reshape(3, -1) + first
    headers = dict(zip(("iline", "xline", "offset"), numbers, strict=True))
    headers["dead"] = np.random.default_rng(seed).random(numbers.shape[1]) < deaths
    quick = _grid._in_order(headers, ["iline", "xline"])
    assert quick or headers["dead"].any()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_grid, "_in_order", lambda *_: None)
        general = _grid._place(headers, ["iline", "xline"], 10, "")
    np.testing.assert_equal(vars(quick or general), vars(general))


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import tianiso_adapters.cli", "numpy xarray tianiso_plugin"),
        (
            "import xarray; xarray.backends.list_engines()",
            "tianiso_plugin segyio lasio dlisio numba",
        ),
        ("import tianiso_adapters.cli._avo", "numba matplotlib scipy.signal scipy.optimize"),
    ],
)
def test_nothing_heavy_is_imported_before_it_is_needed(code, absent):
    check = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", check], capture_output=True, check=True).stdout
    assert not set(absent.split()) & set(loaded.decode().split())
