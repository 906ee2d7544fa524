"""The loops that touch every sample of a survey.

Gathers are float32 by (gather, trace, time), `live` marks the samples to use, and `which` lists
the gathers to work on. Time is always the innermost loop, so that it is vectorised. A tuple
stands for its length, which is then known when the loop is compiled, so that it is unrolled.
"""

import numpy as np

from .._arrays import Array
from .._compiled import compiled


@compiled
def mark_live(gathers: Array, live: Array, sound: Array) -> None:
    """See `live_samples`. `sound` is room for each trace's count of finite samples but zeros."""
    count, traces, samples = gathers.shape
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
        x1, x2, x3 = x + (x < last), x + 2 * (x + 1 < last), x + 3 * (x + 2 < last)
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
def stack_both(first: Array, second: Array, unwanted: Array) -> Array:
    """The means of two gathers (trace, time) over the samples that both have; zero if none."""
    sums = np.zeros((3, first.shape[1]))
    for x in range(first.shape[0]):
        for t in range(first.shape[1]):
            a, b = first[x, t], second[x, t]
            is_used = np.isfinite(a + b) & ~unwanted[x, t]
            sums[0, t] += a if is_used else 0
            sums[1, t] += b if is_used else 0
            sums[2, t] += is_used
    for t in range(first.shape[1]):
        for k in range(2):
            sums[k, t] /= max(sums[2, t], 1)
    return sums[:2]
