"""Sums over all cuts, by eliminating one party at a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..fields import Json, TooLarge, Work, field, require, typed
from ..state import State

MAX_TABLE_BITS = 2**32
FLOOR = 1e-150
"""Floats are raised to this, so that no product of two of them underflows."""


def places(state: State, names: Sequence[object]) -> dict[str, int]:
    """The position of each party in a list that must name them all once."""
    place = {typed(name, str, "a party"): i for i, name in enumerate(names)}
    require(
        len(place) == len(names) and place.keys() == set(state.parties),
        "the order must name every party once",
    )
    return place


def eliminate(state: State, plan: Json, factors: Sequence[Any], bits: int, work: Work) -> Any:
    """Σ_K Π_{e∉K} factor_e[0] Π_{e∈K} factor_e[1] over all cuts, the empty one included.

    A factor is an array of two floats, with ``bits`` = 0, or of two exact numbers or polynomials,
    with ``bits`` at least the size of the result. The network is connected.
    """
    place = places(state, field(plan, "order", list))
    # A table waits at the first party that it depends on, and holds its values with that party on
    # side 0. Its axes are the later parties. Swapping all sides changes no value.
    waiting: list[list[tuple[list[int], Any]]] = [[] for _ in place]
    for link, factor in zip(state.links, factors, strict=True):
        first, second = sorted((place[link.u], place[link.v]))
        waiting[first].append(([second], factor))
    held = 0
    for tables in waiting:
        axes = sorted({party for later, _ in tables for party in later})
        if (held + 2 ** len(axes)) * (128 + bits) > MAX_TABLE_BITS:
            raise TooLarge(f"eliminating a party with {len(axes)} neighbours takes too much memory")
        product, reached = np.ones(1, dtype=factors[0].dtype), set()
        for later, table in sorted(tables, key=lambda entry: len(entry[0])):
            reached.update(later)
            work.spend(300 + 2 ** len(reached) * (20 if bits else 1), "summing over cuts", bits)
            product = product * table.reshape([1 + (party in later) for party in axes] or [1])
            if not bits:
                np.maximum(product, FLOOR, out=product)
        held -= sum(table.size - 2 for _, table in tables)
        tables.clear()
        if axes:
            waiting[axes[0]].append((axes[1:], product[:1] + np.flip(product[1:])))
            held += product.size // 2 - 2
    return product[0]
