"""The normal equations of gathers, summed and solved at all the times of a gather at once.

Time is the last axis of every array, and the innermost loop. Products are summed in double
precision: the equations of a narrow range of angles are too nearly singular for less. `which`
lists the gathers to work on, and one gather of angles or curves may stand for all.
"""

import numpy as np

from .._arrays import Array
from .._compiled import compiled

#: A wave's sums [A b], its mixing M (term, unknown, time), where M is not zero, and a weight w.
Evidence = tuple[Array, Array, Array, Array]

#: So many times are summed at once, so that their sums stay in the nearest cache.
_TILE = 256

#: A link that is too weak to matter is cut, before it becomes a denormal number, which is slow.
_WEAKEST = np.float32(1e-9)


@compiled
def sum_products(
    curves: Array, gathers: Array, live: Array, which: Array, correlation: float
) -> Array:
    """Fᵀ C⁻¹ [F d], by (which, term, term + 1, time), for gathers d and their `curves` F.

    Only the upper triangle is filled. C is the noise's correlation. That noise is a Markov chain
    across the gather, so it is made white by taking from each live trace what the live one before
    it predicts.
    """
    terms, _, traces, samples = curves.shape
    result, white = (
        np.zeros((which.size, terms, terms + 1, samples)),
        np.empty((terms + 1, samples)),
    )
    step, zero, one = np.float32(correlation), np.float32(0), np.float32(1)
    for n in range(which.size):
        own, gather = min(which[n], curves.shape[1] - 1), gathers[which[n]]
        used, sums = live[which[n]], result[n]
        before, link = np.zeros((terms + 1, samples), np.float32), np.zeros(samples, np.float32)
        gain = np.zeros(samples, np.float32)
        for first in range(0, samples, _TILE):
            # Unsigned, because an index that might be negative is checked at every step.
            times = range(np.uint64(first), np.uint64(min(first + _TILE, samples)))
            for x in range(traces):
                is_used = False
                for t in times:
                    is_used |= used[x, t]
                if is_used:
                    for t in times:
                        gain[t] = np.float32(used[x, t]) / np.sqrt(one - link[t] * link[t])
                    for i in range(terms + 1):
                        values = curves[i, own] if i < terms else gather
                        for t in times:
                            value, last = values[x, t], before[i, t]
                            before[i, t] = value = value if used[x, t] else last
                            white[i, t] = (value - link[t] * last) * gain[t]
                    for i in range(terms):
                        for j in range(i, terms + 1):
                            for t in times:
                                sums[i, j, t] += white[i, t] * white[j, t]
                for t in times:
                    faded = link[t] * step if link[t] > _WEAKEST else zero
                    link[t] = step if used[x, t] else faded
    return result


@compiled
def sum_three_terms(
    angles: Array, gathers: Array, live: Array, which: Array, correlation: float
) -> Array:
    """`sum_products` for the curves 1, sin² and sin² tan² of `angles`, in degrees.

    They serve isotropic PP, the commonest job, and are worth a loop that holds all in registers.
    """
    _, traces, samples = gathers.shape
    sums, tile = np.empty((which.size, 3, 4, samples)), np.empty((9, _TILE))
    state, size = np.empty((4, _TILE), np.float32), np.uint64(min(_TILE, samples))
    step, zero, one = np.float32(correlation), np.float32(0), np.float32(1)
    for n in range(which.size):
        degrees = angles[min(which[n], len(angles) - 1)]
        gather, used = gathers[which[n]], live[which[n]]
        for first in range(0, samples, _TILE):
            # The last tile overlaps the one before, since a short loop would not be vectorised.
            start = np.uint64(max(min(first, samples - _TILE), 0))
            tile.fill(0)
            state.fill(0)
            for x in range(traces):
                is_used = False
                for t in range(size):
                    is_used |= used[x, start + t]
                if not is_used:
                    for t in range(size):
                        state[0, t] = state[0, t] * step if state[0, t] > _WEAKEST else zero
                    continue
                for t in range(size):
                    value, is_live, link = gather[x, start + t], used[x, start + t], state[0, t]
                    last_b, last_c, last_d = state[1, t], state[2, t], state[3, t]
                    # Taylor's series, since a call to sin would not be vectorised.
                    angle, sine = degrees[x, start + t] * np.float32(np.pi / 180), one
                    for k in range(12, 0, -2):
                        sine = one - sine * (angle * angle * np.float32(1 / (k * (k + 1))))
                    square = (sine * angle) * (sine * angle)
                    state[1, t] = this_b = square if is_live else last_b
                    state[2, t] = this_c = square * square / (one - square) if is_live else last_c
                    state[3, t] = this_d = value if is_live else last_d
                    state[0, t] = step if is_live else link * step if link > _WEAKEST else zero
                    gain = one / np.sqrt(one - link * link) if is_live else zero
                    a = np.float64((one - link) * gain)
                    b = np.float64((this_b - link * last_b) * gain)
                    c = np.float64((this_c - link * last_c) * gain)
                    d = np.float64((this_d - link * last_d) * gain)
                    tile[0, t] += a * a
                    tile[1, t] += a * b
                    tile[2, t] += a * c
                    tile[3, t] += a * d
                    tile[4, t] += b * b
                    tile[5, t] += b * c
                    tile[6, t] += b * d
                    tile[7, t] += c * c
                    tile[8, t] += c * d
            for i in range(3):
                for j in range(i, 4):
                    for t in range(size):
                        sums[n, i, j, start + t] = tile[i * (7 - i) // 2 + j, t]
    return sums


@compiled
def solve(
    precision: Array,
    waves: tuple[Evidence, ...],
    entries: Array,
    which: Array,
    planes: Array,
) -> None:
    """Fill `planes` (gather, plane, time) from [−H⁻¹, H⁻¹g₁, H⁻¹g₂ ...], at its `entries`.

    H is the prior's `precision` plus Σ w Mᵀ A M, and each wave's g is w Mᵀ b. `entries` has a
    row, a column and a factor for each plane. Where the first wave has no sample, all are NaN.
    """
    rows, columns, samples = len(precision), len(precision) + len(waves), planes.shape[2]
    system, row = np.empty((rows, columns, samples)), np.empty((columns, samples))
    work = np.empty(samples)
    for n in range(which.size):
        for i in range(rows):
            for j in range(i, columns):
                start = precision[i, j] if j < rows else 0.0
                for t in range(samples):
                    system[i, j, t] = start

        for w in range(len(waves)):
            sums, mixing, is_mixed, weight = waves[w]
            terms = len(mixing)
            for j in range(rows + 1):
                column = j if j < rows else rows + w
                for a in range(terms):
                    for t in range(samples):
                        work[t] = weight[t] * sums[n, a, terms, t] if j == rows else 0.0
                    for b in range(terms if j < rows else 0):
                        low, high = min(a, b), max(a, b)
                        for t in range(samples if is_mixed[b, j] else 0):
                            work[t] += weight[t] * sums[n, low, high, t] * mixing[b, j, t]
                    for i in range(min(j + 1, rows)):
                        for t in range(samples if is_mixed[a, i] else 0):
                            system[i, column, t] += mixing[a, i, t] * work[t]

        # The sweep operator, on the upper triangle. H is positive definite, so needs no pivoting.
        for k in range(rows):
            for t in range(samples):
                work[t] = 1 / system[k, k, t]
                system[k, k, t] = -1
            for j in range(columns):
                low, high = min(j, k), max(j, k)
                for t in range(samples):
                    row[j, t] = system[low, high, t]
                    system[low, high, t] *= work[t]
            for i in range(rows):
                for j in range(i, columns):
                    for t in range(0 if i == k or j == k else samples):
                        system[i, j, t] -= row[i, t] * row[j, t] * work[t]

        heard, found = waves[0][0][n, 0, 0], planes[which[n]]
        for k in range(len(entries)):
            values, factor = system[entries[k, 0], entries[k, 1]], entries[k, 2]
            for t in range(samples):
                found[k, t] = factor * values[t] if heard[t] > 0 else np.nan
