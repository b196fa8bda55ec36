"""The B(G) witness on balanced cuts alone, which bounds the entanglement depth.

The lemmas are in docs/certificates/depth.md. Floats meet only in sums and products of numbers that
are not negative, and the result is raised by more than all their rounding errors.
"""

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from ..fields import Json, TooLarge, Work, field, only_keys, require
from ..state import State
from .elimination import FLOOR, places

Floats = NDArray[np.float64]

MAX_PARTIES = 5000
MAX_ENTRIES = 2**25


def balanced_depth(state: State, step: Json, work: Work) -> int:
    """One more than the largest size of block for which the witness is negative, or else 1."""
    only_keys(step, "rule", "order")
    n = len(state.parties)
    sums = sums_by_size(state, step, work)
    # Each term has met three roundings for each link, and at most n + 1 in each product and sum.
    slack = 1 + (len(state.links) + 2 * n + 4) * (n + 5) * 2.0**-51
    low, high = 0, n  # The sum grows with the size.
    while high - low > 1:
        size = (low + high) // 2
        least = least_side(n, size)
        with np.errstate(over="ignore"):
            is_negative = sums[least : n - least + 1].sum() * slack < 1
        low, high = (size, high) if is_negative else (low, size)
    return low + 1


def least_side(parties: int, size: int) -> int:
    """Blocks of at most ``size`` can always be put on two sides of at least so many parties."""
    return max(min(parties - size, -(-parties // 3)), -(-(parties - size) // 2))


def sums_by_size(state: State, step: Json, work: Work) -> Floats:
    """Entry j is Σ Π_{e∈K} t_e over the cuts with j parties on the far side from the last one."""
    if len(state.parties) > MAX_PARTIES:
        raise TooLarge(f"balanced cuts are checked for up to {MAX_PARTIES:,} parties")
    work.spend(200 * len(state.links), "finding the couplings")
    state = state.without_separable()
    require(state.is_connected(), "the entangled links do not connect the parties")
    if "order" not in step:
        return _of_complete_graph(state, work)
    place = places(state, field(step, "order", list))
    # A table waits at the first party that it depends on, and holds its values with that party on
    # side 0. Its axes are the later parties, and last the number of earlier ones on side 1.
    waiting: list[list[tuple[list[int], Floats]]] = [[] for _ in place]
    for link, t in zip(state.links, _couplings(state), strict=True):
        first, second = sorted((place[link.u], place[link.v]))
        waiting[first].append(([second], np.array([[1.0], [_float(t)]])))
    held = 0
    for tables in waiting:
        axes = sorted({party for later, _ in tables for party in later})
        counts = 2 + sum(table.shape[-1] - 1 for _, table in tables)
        if held + 2 ** len(axes) * counts > MAX_ENTRIES:
            raise TooLarge(f"eliminating a party with {len(axes)} neighbours takes too much memory")
        product = np.zeros([1] * len(axes) + [2])
        product[..., 0] = 1  # This party is counted, and lies on side 0.
        for later, table in sorted(tables, key=lambda entry: entry[1].size):
            shaped = table.reshape([1 + (party in later) for party in axes] + [-1])
            product = _times(product, shaped, work)
        held -= sum(table.size - 2 for _, table in tables)
        tables.clear()
        if axes:  # Swapping all sides reverses every axis, the count too.
            with np.errstate(over="ignore"):
                waiting[axes[0]].append((axes[1:], product[0] + np.flip(product[1])))
            held += product.size // 2 - 2
    return product


def _of_complete_graph(state: State, work: Work) -> Floats:
    """At least those sums, from the largest coupling. One that is of no use stands as 2."""
    n, pairs = len(state.parties), {frozenset((link.u, link.v)) for link in state.links}
    require(2 * len(pairs) == n * (n - 1), "with no 'order', the network must be complete")
    work.spend(1000 * n, "summing over cuts")
    t = arb(max(_couplings(state)))
    terms = (arb.bin_uiui(n - 1, j) * t ** (j * (n - j)) for j in range(n))
    return np.array([*(max(FLOOR, float(x.upper())) if x < 2 else 2.0 for x in terms), 0.0])


def _couplings(state: State) -> list[fmpq]:
    pairs = zip(state.links, state.fidelities(), strict=True)
    return [(1 - f) / ((link.dim - 1) * f) for link, f in pairs]


def _times(first: Floats, second: Floats, work: Work) -> Floats:
    """The product of two tables of polynomials, raised to ``FLOOR``.

    An overflow spreads as infinity or as not a number, and neither is below 1.
    """
    short, long = sorted((first, second), key=lambda table: table.shape[-1])
    sides, length = np.broadcast_shapes(short.shape[:-1], long.shape[:-1]), long.shape[-1]
    result = np.zeros((*sides, short.shape[-1] + length - 1))
    work.spend(500 + (1 + short.shape[-1]) * (150 + result.size // 6), "summing over cuts")
    with np.errstate(over="ignore", invalid="ignore"):
        for power in range(short.shape[-1]):
            result[..., power : power + length] += short[..., power, None] * long
    return np.maximum(result, FLOOR, out=result)


def _float(t: fmpq) -> float:
    return max(FLOOR, int(t.p) / int(t.q))
