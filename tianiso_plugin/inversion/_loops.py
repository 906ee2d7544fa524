"""The loops that touch every sample of a survey.

Gathers are float32 by (gather, trace, time), `live` marks the samples to use, and `which` lists
the gathers to work on. Time is always the innermost loop, so that it is vectorised. A tuple
stands for its length, which is then known when the loop is compiled, so that it is unrolled.
"""

import numpy as np

from .._arrays import Array
from .._compiled import compiled

#: So many times are summed at once, so that their sums stay in the nearest cache.
_TILE = 256


@compiled
def mark_live(gathers: Array, live: Array) -> None:
    """See `live_samples`."""
    count, traces, samples = gathers.shape
    sound = np.empty(traces, np.int32)
    for g in range(count):
        for x in range(traces):
            total = np.int32(0)
            for t in range(samples):
                size = abs(gathers[g, x, t])
                live[g, x, t] = is_sound = (size > 0) & (size < np.float32(np.inf))
                total = np.int32(total + is_sound)
            sound[x] = total
        for x in range(traces):
            if sound[x] == 0 or sound[x] == samples:
                continue
            first, last = 0, samples - 1
            while not live[g, x, first]:
                first += 1
            while not live[g, x, last]:
                last -= 1
            left, start = last + 1 - first - sound[x], first
            while left:
                while live[g, x, start]:
                    start += 1
                end = start
                while not live[g, x, end]:
                    end += 1
                for t in range(start, end):
                    is_heard, other = False, 0
                    while end - start >= 3 and other < traces and not is_heard:
                        is_heard, other = 0 < abs(gathers[g, other, t]) < np.inf, other + 1
                    live[g, x, t] = gathers[g, x, t] == 0 and not is_heard
                left, start = left - (end - start), end


@compiled
def add_weighted(
    weights: Array, unknowns: tuple[str, ...], gathers: Array, which: Array, planes: Array
) -> None:
    """Add the sums across each gather, with `weights` (trace, unknown, time), to its planes.

    Traces are taken four at a time, which saves stores, so the weights must be padded with zeros.
    """

    def known(value: np.float32) -> np.float32:
        return value if abs(value) < np.float32(np.inf) else np.float32(0)

    for x in range(0, len(weights), 4):
        four, last = weights[x : x + 4], gathers.shape[1] - 1
        x1, x2, x3 = min(x + 1, last), min(x + 2, last), min(x + 3, last)
        for g in which:
            for t in range(gathers.shape[2]):
                a, b = known(gathers[g, x, t]), known(gathers[g, x1, t])
                c, d = known(gathers[g, x2, t]), known(gathers[g, x3, t])
                for k in range(len(unknowns)):
                    near = four[0, k, t] * a + four[1, k, t] * b
                    planes[g, k, t] += near + (four[2, k, t] * c + four[3, k, t] * d)


@compiled
def rms_residual(
    curves: Array, terms: tuple[int, ...], sizes: Array, gathers: Array, live: Array
) -> Array:
    """By (gather, time), of the fit Σ sizes (gather, term, time) · curves; NaN if none is live."""
    count, traces, samples = gathers.shape
    result, used = np.empty((count, samples), np.float32), np.empty(samples, np.float32)
    for g in range(count):
        own = min(g, curves.shape[1] - 1)
        for t in range(samples):
            result[g, t] = used[t] = 0
        for x in range(traces):
            for t in range(samples):
                residual = gathers[g, x, t]
                for k in range(len(terms)):
                    residual -= curves[k, own, x, t] * sizes[g, k, t]
                result[g, t] += residual * residual if live[g, x, t] else np.float32(0)
                used[t] += np.float32(live[g, x, t])
        for t in range(samples):
            result[g, t] = np.sqrt(result[g, t] / used[t])
    return result


@compiled
def sum_products(curves: Array, own: int, gather: Array, live: Array, correlation: float) -> Array:
    """Fᵀ C⁻¹ [F d], by (term, term + 1, time), for one gather d and its `own` of the `curves` F.

    C is the noise's correlation. That noise is a Markov chain across the gather, so it is made
    white by taking from each live trace what the live one before it predicts.
    """
    terms, _, traces, samples = curves.shape
    sums, before = np.zeros((terms, terms + 1, samples)), np.zeros((terms + 1, samples), np.float32)
    white, link = np.empty((terms + 1, samples)), np.zeros(samples, np.float32)
    gain = np.empty(samples, np.float32)
    step, zero, one = np.float32(correlation), np.float32(0), np.float32(1)
    for first in range(0, samples, _TILE):
        # Unsigned, because an index that might be negative is checked at every step.
        times = range(np.uint64(first), np.uint64(min(first + _TILE, samples)))
        for x in range(traces):
            is_used = False
            for t in times:
                is_used |= live[x, t]
            if is_used:
                for t in times:
                    gain[t] = np.float32(live[x, t]) / np.sqrt(one - link[t] * link[t])
                for i in range(terms + 1):
                    values = curves[i, own] if i < terms else gather
                    for t in times:
                        value, last = values[x, t], before[i, t]
                        before[i, t] = value = value if live[x, t] else last
                        white[i, t] = (value - link[t] * last) * gain[t]
                for i in range(terms):
                    for j in range(i, terms + 1):
                        for t in times:
                            sums[i, j, t] += white[i, t] * white[j, t]
            for t in times:
                # What is too small to matter would become a denormal number, which is slow.
                faded = link[t] * step if link[t] > np.float32(1e-9) else zero
                link[t] = step if live[x, t] else faded
    for i in range(terms):
        for j in range(i):
            for k in range(samples):
                sums[i, j, k] = sums[j, i, k]
    return sums


@compiled
def add_evidence(sums: Array, mixing: Array, weight: Array, system: Array) -> None:
    """Add `weight` Mᵀ [A M b] to `system`, for `sums` [A b] and the curves' `mixing` M."""
    terms, unknowns, samples = mixing.shape
    column = np.empty(samples)
    for j in range(unknowns + 1):
        for a in range(terms):
            for t in range(samples):
                column[t] = sums[a, terms, t] if j == unknowns else 0.0
            for b in range(terms if j < unknowns else 0):
                for t in range(samples):
                    column[t] += sums[a, b, t] * mixing[b, j, t]
            for i in range(unknowns):
                for t in range(samples):
                    system[i, j, t] += weight[t] * mixing[a, i, t] * column[t]


@compiled
def solve(system: Array) -> None:
    """Turn [H g], by (row, column, time), into [H⁻¹ H⁻¹g]. H is positive definite."""
    rows, columns, samples = system.shape
    factor = np.empty(samples)
    for k in range(rows):
        for t in range(samples):
            factor[t], system[k, k, t] = 1 / system[k, k, t], 1
        for j in range(columns):
            for t in range(samples):
                system[k, j, t] *= factor[t]
        for i in range(rows):
            if i != k:
                for t in range(samples):
                    factor[t], system[i, k, t] = system[i, k, t], 0
                for j in range(columns):
                    for t in range(samples):
                        system[i, j, t] -= factor[t] * system[k, j, t]
