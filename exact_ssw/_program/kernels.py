"""The inner loops of the first-order search, compiled by numba. See ``splitting`` and ``light``.

Indices are unsigned, so that numba need not allow for negative ones and the loops vectorise.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Index = np.uint64
F = TypeVar("F", bound=Callable[..., Any])

Four = tuple[float, float, float, float]

_ONE, _TWO, _THREE, _FOUR = map(np.uint64, (1, 2, 3, 4))


def _compiled(function: F) -> F:
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"contract", "reassoc", "nsz"},
    }
    try:
        compiled: F = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # There is no folder to keep the machine code in.
        compiled = numba.njit(**options)(function)
    return compiled


@_compiled
def project(
    patterns: Array,
    first: Array,
    entries: Array,
    inverse: Array,
    margin: Array,
    slopes: Array,
    p: Array,
    floor: Array,
    x: Array,
    w: Array,
    kinks: Array,
) -> None:
    """For each pattern, the w ≥ floor at which its entries hold the mass p.

    An entry holds slope · (kink − w) while w is below its kink, x · inverse + margin. These tables
    are sorted by pattern, from ``first`` on. The mass is convex and piecewise linear in w, so
    Newton's method ends as soon as a step crosses no kink, and the first seldom does.
    """
    for f in patterns:
        start, count = first[f], first[f + _ONE] - first[f]
        for i in range(count):
            kinks[i] = x[entries[start + i]] * inverse[start + i] + margin[start + i]
        level = w[f]
        for _ in range(50):
            mass = slope = 0.0
            for i in range(count):
                own = slopes[start + i] if kinks[i] > level else 0.0
                mass += own * kinks[i]
                slope += own
            before, level = level, floor[f]
            if slope > 0:
                level = max(level, (mass - p[f]) / slope)
            else:  # Come down until one entry alone holds the mass.
                for i in range(count):
                    level = max(level, kinks[i] - p[f] / slopes[start + i])
            crossed = 0
            for i in range(count):
                crossed += (kinks[i] > before) != (kinks[i] > level)
            if not crossed:
                break
        w[f] = level


@_compiled
def reflect(
    batches: Array,
    factors: Array,
    matrices: Array,
    cap: Array,
    anchor: Array,
    pull: float,
    patterns: Array,
    pace: Array,
    shift: Array,
    w: Array,
    x: Array,
    z: Array,
    spare: Array,
) -> None:
    """With u = max(0, x + shift − pace·w) and v = 2u − x, move x to v + 2Uᵀ clip(−Uv, 0, cap), and
    from there towards the anchor.

    A batch is a run of equal blocks: its first entry, its length and its range of ``factors``.
    A factor is its size and its place in ``matrices``. Going forward, each factor takes the last
    index of the batch and moves it to the front; so ``cap`` holds each batch transposed. The
    inner loops run along the rest of the batch, unless the factor is about as long as that.
    """
    for k in range(len(batches)):
        start, length, low, high = batches[k, 0], batches[k, 1], batches[k, 2], batches[k, 3]
        for i in range(length):
            z[i] = w[patterns[start + i]]
        for i in range(length):
            u = max(0.0, x[start + i] + shift[start + i] - pace[start + i] * z[i])
            z[i] = x[start + i] = 2 * u - x[start + i]
        for back in range(high - low):
            n, m = factors[high - _ONE - back, 0], factors[high - _ONE - back, 1]
            rest = length // n
            if n == 2:
                m00, m01, m10, m11 = _four(matrices, np.int64(m), 1)
                for j in range(rest):
                    good, failed = z[j + j], z[j + j + _ONE]
                    spare[j] = m00 * good + m01 * failed
                    spare[rest + j] = m10 * good + m11 * failed
            elif n == 4:
                r0, r1, r2, r3 = _rows(matrices, m, 4, 1)
                for j in range(rest):
                    at = _FOUR * j
                    v = z[at], z[at + _ONE], z[at + _TWO], z[at + _THREE]
                    spare[j], spare[rest + j] = _dot(r0, v), _dot(r1, v)
                    spare[_TWO * rest + j], spare[_THREE * rest + j] = _dot(r2, v), _dot(r3, v)
            elif rest >= _TWO * n:
                _transpose(z, rest, n, spare)
                _mix_rows(matrices, m, n, _ONE, n, rest, spare, z)
                continue
            else:
                for j in range(rest):
                    for s in range(n):
                        total = 0.0
                        for i in range(n):
                            total += matrices[m + s * n + i] * z[j * n + i]
                        spare[s * rest + j] = total
            z, spare = spare, z
        for i in range(length):
            z[i] = min(max(-z[i], 0.0), cap[start + i])
        for f in range(low, high):
            n, m = factors[f, 0], factors[f, 1]
            rest = length // n
            if n == 2:
                m00, m01, m10, m11 = _four(matrices, np.int64(m), 1)
                for j in range(rest):
                    plus, minus = z[j], z[rest + j]
                    spare[j + j] = m00 * plus + m10 * minus
                    spare[j + j + _ONE] = m01 * plus + m11 * minus
            elif n == 4:
                r0, r1, r2, r3 = _rows(matrices, m, 1, 4)
                for j in range(rest):
                    at = _FOUR * j
                    v = z[j], z[rest + j], z[_TWO * rest + j], z[_THREE * rest + j]
                    spare[at], spare[at + _ONE] = _dot(r0, v), _dot(r1, v)
                    spare[at + _TWO], spare[at + _THREE] = _dot(r2, v), _dot(r3, v)
            elif rest >= _TWO * n:
                _mix_rows(matrices, m, _ONE, n, n, rest, z, spare)
                _transpose(spare, n, rest, z)
                continue
            else:
                for i in range(length):
                    spare[i] = 0.0
                for j in range(rest):
                    for s in range(n):
                        value = z[s * rest + j]
                        if value != 0:
                            for i in range(n):
                                spare[j * n + i] += matrices[m + s * n + i] * value
            z, spare = spare, z
        for i in range(length):
            x[start + i] = (1 - pull) * (x[start + i] + 2 * z[i]) + pull * anchor[start + i]


@_compiled
def _transpose(source: Array, rows: Index, columns: Index, target: Array) -> None:
    if rows < columns:
        for i in range(rows):
            for j in range(columns):
                target[j * rows + i] = source[i * columns + j]
    else:
        for j in range(columns):
            for i in range(rows):
                target[j * rows + i] = source[i * columns + j]


@_compiled
def _mix_rows(
    matrices: Array,
    m: Index,
    down: Index,
    along: Index,
    n: Index,
    width: Index,
    source: Array,
    target: Array,
) -> None:
    """Multiply n rows by the matrix at m."""
    for s in range(n):
        row, at = m + s * down, s * width
        for j in range(width):
            target[at + j] = 0.0
        for i in range(n):
            factor, start = matrices[row + i * along], i * width
            for j in range(width):
                target[at + j] += factor * source[start + j]


@_compiled
def _four(values: Array, i: int | np.int64, step: int) -> Four:
    return values[i], values[i + step], values[i + 2 * step], values[i + 3 * step]


@_compiled
def _rows(matrices: Array, m: int, down: int, along: int) -> tuple[Four, Four, Four, Four]:
    i = np.int64(m)
    first, second = _four(matrices, i, along), _four(matrices, i + down, along)
    return first, second, _four(matrices, i + 2 * down, along), _four(matrices, i + 3 * down, along)


@_compiled
def _dot(a: Four, b: Four) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


@_compiled
def lowest_by_level(
    corners: Array,
    spans: Array,
    inside: Array,
    levels: Array,
    w: Array,
    p: Array,
    lowest: Array,
    masses: Array,
) -> None:
    """For each block and level, the least w and the sum of p over its entries. See ``light``.

    A block's entries are its corner plus its span of ``inside``, whose ``levels`` are given.
    """
    for b in range(len(corners)):
        for i in range(spans[b, 0], spans[b, 1]):
            at, level = corners[b] + inside[i], levels[i]
            lowest[b, level] = min(lowest[b, level], w[at])
            masses[b, level] += p[at]


@_compiled
def raise_to_levels(
    corners: Array,
    spans: Array,
    inside: Array,
    levels: Array,
    w: Array,
    p: Array,
    q: Array,
    chosen: Array,
    raised: Array,
    losses: Array,
) -> None:
    """Give each block its ``chosen`` row of q, and note what the excess over w costs it."""
    for b in range(len(corners)):
        own, loss = q[chosen[b]], 0.0
        for i in range(spans[b, 0], spans[b, 1]):
            at, value = corners[b] + inside[i], own[levels[i]]
            loss += p[at] * max(value - w[at], 0.0)
            raised[at] = max(raised[at], value)
        losses[b] = loss
