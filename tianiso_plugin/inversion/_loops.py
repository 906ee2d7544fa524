"""The loops that touch every sample of a survey.

Gathers are float32 by (gather, trace, time), `live` marks the samples to use, and `which` lists
the gathers to work on. Time is always the innermost loop, so that it is vectorised. A tuple
stands for its length, which is then known when the loop is compiled, so that it is unrolled.
"""

import numpy as np

from .._arrays import Array
from .._compiled import compiled

SOUND, UNSOUND = 1, 2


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
def restrict(live: Array, wanted: Array, usual: Array, is_usual: Array) -> None:
    """Keep of `live` what is `wanted`, and note which gathers then match `usual`.

    All are bytes, with a gather's samples on one axis. One gather of `wanted` may stand for all.
    """
    for g in range(len(live)):
        used, allowed, differs = live[g], wanted[min(g, len(wanted) - 1)], np.uint8(0)
        for k in range(used.size):
            used[k] = kept = np.uint8(used[k] & allowed[k])
            differs = np.uint8(differs | kept ^ usual[k])
        is_usual[g] = differs == 0


@compiled
def stack_weighted(
    weights: Array, starts: Array, expected: Array, unknowns: tuple[int, ...], blank: Array,
    gathers: Array, which: Array, planes: Array, first: int, surprising: Array,
) -> None:  # fmt: skip
    """Set each gather's planes from `first` on to `blank`, plus the weighted sums across it.

    Traces are taken four at a time, which saves stores. So `weights` are by (four, trace of the
    four, unknown, time), padded with zeros, and each four is wanted from its time in `starts`.

    A gather is `surprising` if a sample is not as `expected` (four, trace of the four, time): that
    is `SOUND` for finite and not zero, `UNSOUND` for the opposite, and zero for either. If the
    caller asks which are, the sums of those are given up.
    """
    zero, last = np.float32(0), gathers.shape[1] - 1

    def known(value: np.float32) -> np.float32:
        return value if abs(value) < np.float32(np.inf) else zero

    def surprise(value: np.float32, expectation: np.uint8) -> np.int32:
        return np.int32(expectation & (SOUND if value == zero else UNSOUND))

    for g in which:
        for k in range(len(blank)):
            row = planes[g, first + k]
            for t in range(row.size):
                row[t] = blank[k, t]
    for n in range(len(weights)):
        x, four, mask = 4 * n, weights[n], expected[n]
        x1, x2, x3 = min(x + 1, last), min(x + 2, last), min(x + 3, last)
        for g in which:
            if surprising.size and surprising[g]:
                continue
            sums, odd = planes[g, first:], np.int32(0)
            # Unsigned, because an index that might be negative is checked at every step.
            for t in range(np.uint64(starts[n]), np.uint64(gathers.shape[2])):
                a, b = known(gathers[g, x, t]), known(gathers[g, x1, t])
                c, d = known(gathers[g, x2, t]), known(gathers[g, x3, t])
                odd = np.int32(odd | surprise(a, mask[0, t]) | surprise(b, mask[1, t]))
                odd = np.int32(odd | surprise(c, mask[2, t]) | surprise(d, mask[3, t]))
                for k in range(len(unknowns)):
                    near = four[0, k, t] * a + four[1, k, t] * b
                    sums[k, t] += near + (four[2, k, t] * c + four[3, k, t] * d)
            if surprising.size:
                surprising[g] = odd != 0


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
def stack_both(gathers: Array, curves: Array, terms: tuple[int, ...], sizes: Array) -> Array:
    """The stacks (2, gather, time) of gathers, and of the fit that `rms_residual` takes.

    Both are means over the samples at which both are finite, and zero where there are none.
    """
    count, traces, samples = gathers.shape
    stacks, used = np.zeros((2, count, samples), np.float32), np.empty(samples, np.float32)
    zero = np.float32(0)
    for g in range(count):
        own = min(g, curves.shape[1] - 1)
        for t in range(samples):
            used[t] = 0
        for x in range(traces):
            for t in range(samples):
                value, fit = gathers[g, x, t], zero
                for k in range(len(terms)):
                    fit += curves[k, own, x, t] * sizes[g, k, t]
                is_used = abs(value + fit) < np.float32(np.inf)
                stacks[0, g, t] += value if is_used else zero
                stacks[1, g, t] += fit if is_used else zero
                used[t] += np.float32(is_used)
        for k in range(2):
            for t in range(samples):
                stacks[k, g, t] /= max(used[t], np.float32(1))
    return stacks
