"""Filters on traces whose last axis is time. Missing samples count as zero."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import scipy

from .._arrays import Array
from .._compiled import compiled
from .._signals import convolved

_UPSAMPLING = 8


def padded_size(samples: int) -> int:
    """Long enough that a wavelet's filter does not wrap round."""
    return int(scipy.fft.next_fast_len(samples + 256, real=True))


def analytic(traces: Array) -> Array:
    """The trace plus i times its Hilbert transform. Re(this · exp(iφ)) is the trace turned by φ."""
    samples = traces.shape[-1]
    return np.asarray(scipy.signal.hilbert(traces, padded_size(samples))[..., :samples])


def filtered(traces: Array, wavelets: Array) -> Array:
    """Convolve with wavelets that have time zero in their middle."""
    half, whole = wavelets.shape[-1] // 2, convolved(traces, wavelets)
    return np.asarray(whole[..., half : half + traces.shape[-1]])


def spectrum(wavelet: Array, frequency: Array) -> Array:
    """A centred wavelet's spectrum, at `frequency` in cycles a sample. Zero past Nyquist."""
    lags = np.arange(wavelet.shape[-1]) - wavelet.shape[-1] // 2
    response = np.exp(-2j * np.pi * frequency[..., None] * lags) @ wavelet
    return np.where(frequency <= 0.5, response, 0)


@dataclass(frozen=True, eq=False)
class Bank:
    """A filter that changes from sample to sample, with some quantity such as the angle.

    `responses` (node, frequency) hold at the values `nodes` of that quantity. Their outputs are
    blended between the nodes, and the nearest one holds beyond them.
    """

    nodes: Array
    responses: Array

    @classmethod
    def of(cls, nodes: Array, response: Callable[[Array], Array], samples: int) -> "Bank":
        """`response` gives (node, frequency) from frequencies in cycles a sample."""
        return cls(nodes, response(scipy.fft.rfftfreq(padded_size(samples))))

    def __call__(self, traces: Array, at: Array) -> Array:
        return summed([self], [traces], at)

    def keeping_gaps(self, traces: Array) -> Array:
        """Through the first filter. What is missing stays so."""
        return np.where(np.isnan(traces), traces, self(traces, self.nodes[:1]))

    @property
    def inverse(self) -> "Bank":
        """The inverse, for filters that pass every frequency."""
        return Bank(self.nodes, 1 / self.responses)

    def factored(self) -> "tuple[Bank, Array] | None":
        """One filter and a gain for each node, if the filters differ in no other way."""
        gains = abs(self.responses).max(axis=1)
        shapes = self.responses / gains[:, None]
        return (Bank(self.nodes[:1], shapes[:1]), gains) if np.allclose(shapes, shapes[0]) else None


def ramps(at: Array, nodes: Array, values: Array) -> Array:
    """As `np.interp`, but in single precision, and far quicker if the nodes are few."""
    result: Array = np.asarray(values[0], np.float32)
    for low, high, rise in zip(nodes, nodes[1:], np.diff(values), strict=False):
        part = np.fmin(np.fmax(at - np.float32(low), 0), np.float32(high - low), dtype=np.float32)
        result = result + part * np.float32(rise / (high - low))
    return result


def summed(banks: Sequence[Bank], traces: Sequence[Array], at: Array) -> Array:
    """The sum of the outputs of banks that share their nodes, each given its own traces."""
    nodes, samples = banks[0].nodes, traces[0].shape[-1]
    size = padded_size(samples)
    spectra = [scipy.fft.rfft(zero_padded(each, 0, size)) for each in traces]

    def output(k: int) -> Array:
        terms = (s * b.responses[k].astype(s.dtype) for s, b in zip(spectra, banks, strict=True))
        return np.asarray(scipy.fft.irfft(reduce(operator.iadd, terms), size)[..., :samples])

    if nodes.size == 1:
        return output(0)
    result = np.zeros(traces[0].shape, spectra[0].real.dtype)
    place = ramps(at, nodes, np.arange(nodes.size))
    for k in range(nodes.size):
        weight = np.maximum(1 - abs(place - k), 0)
        if weight.any():
            result += weight * output(k)
    return result


@compiled
def _copy_known(traces: Array, padded: Array, before: int) -> None:
    for k in range(len(traces)):
        row = padded[k, before:]
        for t in range(traces.shape[1]):
            value = traces[k, t]
            row[t] = value if np.isfinite(value) else 0


def zero_padded(traces: Array, before: int, size: int) -> Array:
    """Traces of `size` samples that start with `before` zeros. What is missing is zero too."""
    rows = np.require(traces, np.result_type(traces, "f4"), ["C", "W"]).reshape(
        -1, traces.shape[-1]
    )
    _copy_known(rows, padded := np.zeros((len(rows), size), rows.dtype), before)
    return padded.reshape(*traces.shape[:-1], size)


class Continuous:
    """Band-limited traces, which can be read between their samples, many times over."""

    def __init__(self, traces: Array) -> None:
        samples, size = traces.shape[-1], padded_size(traces.shape[-1])
        spectra = scipy.fft.rfft(np.nan_to_num(traces), size)
        fine = scipy.fft.irfft(spectra, _UPSAMPLING * size) * _UPSAMPLING
        self._end = _UPSAMPLING * (samples - 1) + 1
        self._fine = fine[..., : self._end + 2]
        self._fine[..., self._end :] = 0

    def __call__(self, index: Array) -> Array:
        """The values, by (..., *index.shape), at fractional sample numbers. Zero off the ends."""
        whole, fraction = self._place(index)
        return np.asarray(
            self._fine[..., whole] * (1 - fraction) + self._fine[..., whole + 1] * fraction
        )

    def shifted(self, lags: Array) -> Array:
        """One trace, read at its own sample numbers plus each of `lags`, by (lag, time)."""
        whole, fraction = np.divmod(lags * _UPSAMPLING, 1)
        margin = int(abs(whole).max()) + 2
        fine = np.pad(self._fine, margin)
        # A row for each fine sample at which a trace might start.
        rows = np.lib.stride_tricks.sliding_window_view(fine, self._end)[:, ::_UPSAMPLING]
        before, after = (rows[whole.astype(np.intp) + margin + k] for k in (0, 1))
        return np.asarray(before + (after - before) * fraction[:, None].astype(fine.dtype))

    def each(self, index: Array) -> Array:
        """The same, where every trace has its own sample numbers, by (..., trace, time)."""
        whole, fraction = self._place(index)
        fine = np.broadcast_to(self._fine, (*index.shape[:-1], self._fine.shape[-1]))
        before, after = (np.take_along_axis(fine, k, -1) for k in (whole, whole + 1))
        return np.asarray(before + (after - before) * fraction)

    def _place(self, index: Array) -> tuple[Array, Array]:
        place = index * _UPSAMPLING
        place = np.where((place > -1e-6) & (place < self._end), np.maximum(place, 0), self._end)
        whole = place.astype(np.intp)
        return whole, (place - whole).astype(self._fine.dtype)


def marked(mask: Array, index: Array) -> Array:
    """A mask at the samples nearest to `index`, which broadcasts against it. False off the ends."""
    inside = (index > -0.5) & (index < mask.shape[-1] - 0.5)
    nearest = np.rint(np.where(inside, index, 0)).astype(np.intp)
    nearest = np.broadcast_to(nearest, (*mask.shape[:-1], index.shape[-1]))
    return np.asarray(np.take_along_axis(mask, nearest, -1) & inside)
