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

from files import open_segy
from tianiso_adapters.segy import _grid, _layout
from tianiso_adapters.segy._read import read_traces
from tianiso_plugin import _signals
from tianiso_plugin.inversion._avo import Estimator
from tianiso_plugin.inversion._linear import Background
from tianiso_plugin.inversion._mover import moved
from tianiso_plugin.inversion._noise import Noise
from tianiso_plugin.inversion._rays import AngleTable, Rays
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
    smooth = scipy.ndimage.gaussian_filter1d(first[0], 6.3, mode="constant")
    assert_allclose(_signals.gaussian(first[0], 6.3), smooth)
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
