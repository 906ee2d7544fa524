"""The normal equations of one gather, summed and solved at all its times at once.

Time is the last axis of every array, and the innermost loop. Products are summed in double
precision: the equations of a narrow range of angles are too nearly singular for less.
"""

import numpy as np

from .._arrays import Array
from .._compiled import compiled

#: So many times are summed at once, so that their sums stay in the nearest cache.
_TILE = 256

#: A link that is too weak to matter is cut, before it becomes a denormal number, which is slow.
_WEAKEST = np.float32(1e-9)


@compiled
def sum_products(curves: Array, own: int, gather: Array, live: Array, correlation: float) -> Array:
    """Fᵀ C⁻¹ [F d], by (term, term + 1, time), for one gather d and its `own` of the `curves` F.

    Only the upper triangle is filled. C is the noise's correlation. That noise is a Markov chain
    across the gather, so it is made white by taking from each live trace what the live one before
    it predicts.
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
                faded = link[t] * step if link[t] > _WEAKEST else zero
                link[t] = step if live[x, t] else faded
    return sums


@compiled
def sum_three_terms(angles: Array, gather: Array, live: Array, correlation: float) -> Array:
    """`sum_products` for the curves 1, sin² and sin² tan² of `angles`, in degrees.

    They serve isotropic PP, the commonest job, and are worth a loop that holds all in registers.
    """
    traces, samples = gather.shape
    sums, tile = np.zeros((3, 4, samples)), np.empty((9, _TILE))
    state = np.empty((4, _TILE), np.float32)
    step, zero, one = np.float32(correlation), np.float32(0), np.float32(1)
    for first in range(0, samples, _TILE):
        # The last tile overlaps the one before, since a short loop would not be vectorised.
        start, size = np.uint64(max(min(first, samples - _TILE), 0)), np.uint64(min(_TILE, samples))
        tile.fill(0)
        state.fill(0)
        for x in range(traces):
            is_used = False
            for t in range(size):
                is_used |= live[x, start + t]
            if not is_used:
                for t in range(size):
                    state[0, t] = state[0, t] * step if state[0, t] > _WEAKEST else zero
                continue
            for t in range(size):
                angle, value, is_live = (
                    angles[x, start + t],
                    gather[x, start + t],
                    live[x, start + t],
                )
                link, last_b, last_c, last_d = state[0, t], state[1, t], state[2, t], state[3, t]
                # Taylor's series, since a call to sin would not be vectorised.
                angle *= np.float32(np.pi / 180)
                sine = one
                for n in range(12, 0, -2):
                    sine = one - sine * (angle * angle) * np.float32(1 / (n * (n + 1)))
                square = (sine * angle) * (sine * angle)
                state[1, t] = this_b = square if is_live else last_b
                state[2, t] = this_c = square * square / (one - square) if is_live else last_c
                state[3, t] = this_d = value if is_live else last_d
                state[0, t] = step if is_live else link * step if link > _WEAKEST else zero
                gain = one / np.sqrt(one - link * link) if is_live else zero
                a, b = np.float64((one - link) * gain), np.float64((this_b - link * last_b) * gain)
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
                    sums[i, j, start + t] = tile[i * (7 - i) // 2 + j, t]
    return sums


@compiled
def add_evidence(sums: Array, mixing: Array, is_used: Array, weight: Array, system: Array) -> None:
    """Add `weight` Mᵀ [A M b] to the upper triangle of `system`, for `sums` [A b].

    M is `mixing` (term, unknown, time), which is zero where not `is_used`.
    """
    terms, unknowns, samples = mixing.shape
    column = np.empty(samples)
    for j in range(unknowns + 1):
        for a in range(terms):
            for t in range(samples):
                column[t] = weight[t] * sums[a, terms, t] if j == unknowns else 0.0
            for b in range(terms if j < unknowns else 0):
                low, high = min(a, b), max(a, b)
                for t in range(samples if is_used[b, j] else 0):
                    column[t] += weight[t] * sums[low, high, t] * mixing[b, j, t]
            for i in range(min(j + 1, unknowns)):
                for t in range(samples if is_used[a, i] else 0):
                    system[i, j, t] += mixing[a, i, t] * column[t]


@compiled
def sweep(system: Array) -> None:
    """Turn the upper triangle of [H g] into that of [−H⁻¹ H⁻¹g], for a positive definite H."""
    rows, columns, samples = system.shape
    row, factor = np.empty((columns, samples)), np.empty(samples)
    for k in range(rows):
        for t in range(samples):
            factor[t] = 1 / system[k, k, t]
            system[k, k, t] = -1
        for j in range(columns):
            low, high = min(j, k), max(j, k)
            for t in range(samples):
                row[j, t] = system[low, high, t]
                system[low, high, t] *= factor[t]
        for i in range(rows):
            for j in range(i, columns):
                for t in range(0 if i == k or j == k else samples):
                    system[i, j, t] -= row[i, t] * row[j, t] * factor[t]
