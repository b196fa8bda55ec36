"""Operators for all d at once, as combinations of pairings of their indices (Brauer diagrams).

A pairing gives each index its partner, and stands for the product of their Kronecker deltas.
Summing over shared indices joins deltas into paths, and each closed loop leaves a factor d.
Two operators with the same coefficients are therefore equal in every dimension.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

import sympy as sp

from exact_ssw._identities.engine import operators as op
from exact_ssw._identities.engine.algebra import tidy
from exact_ssw._identities.engine.symbols import d

Pairing = tuple[int, ...]
Expansion = dict[Pairing, sp.Expr]


@lru_cache(maxsize=512)
def expansion(operator: op.Operator) -> Expansion:
    match operator:
        case op.Deltas(qudits, pairs):
            partner = dict(pairs) | {b: a for a, b in pairs}
            return {tuple(partner[i] for i in range(2 * qudits)): sp.S.One}
        case op.Named(_, inner):
            return expansion(inner)
        case op.Combination(_, terms):
            return _collect((a, w * x) for w, term in terms for a, x in expansion(term).items())
        case op.Transposed(qudits, inner, flipped):
            moved = [i ^ 1 if i // 2 in flipped else i for i in range(2 * qudits)]
            return {tuple(moved[a[i]] for i in moved): x for a, x in expansion(inner).items()}
        case op.Tensor(_, left, right) | op.Product(_, left, right):
            join = _beside if isinstance(operator, op.Tensor) else _compose
            return _collect(
                (pairing, x * y * d**loops)
                for a, x in expansion(left).items()
                for b, y in expansion(right).items()
                for pairing, loops in [join(a, b)]
            )
    raise TypeError(f"{type(operator).__name__} is no operator")


def trace(operator: op.Operator) -> sp.Expr:
    def loops(a: Pairing) -> int:
        return _contract(a, {i: i ^ 1 for i in range(len(a))})[1]

    return tidy(sp.Add(*(x * d ** loops(a) for a, x in expansion(operator).items())))


def diagonal_entry(operator: op.Operator, digits: Sequence[int]) -> sp.Expr:
    """⟨digits|operator|digits⟩."""
    kept = (
        x
        for a, x in expansion(operator).items()
        if all(digits[i // 2] == digits[partner // 2] for i, partner in enumerate(a))
    )
    return tidy(sp.Add(*kept))


def weight(operator: op.Operator, projector: op.Operator) -> sp.Expr:
    """Tr(P X) / Tr P: the eigenvalue of X on P, if P projects on one of its eigenspaces."""
    return tidy(trace(projector @ operator) / trace(projector))


def _collect(terms: Iterable[tuple[Pairing, sp.Expr]]) -> Expansion:
    grouped = defaultdict(list)
    for pairing, value in terms:
        grouped[pairing].append(value)
    return {pairing: sp.Add(*values) for pairing, values in grouped.items()}


def _beside(a: Pairing, b: Pairing) -> tuple[Pairing, int]:
    return (*a, *(len(a) + i for i in b)), 0


def _compose(a: Pairing, b: Pairing) -> tuple[Pairing, int]:
    """The matrix product: the column indices of a are summed against the row indices of b."""
    size = len(a)
    summed = {i + 1: size + i for i in range(0, size, 2)}
    partner, loops = _contract(_beside(a, b)[0], summed | {y: x for x, y in summed.items()})
    return tuple(partner[i + size * (i % 2)] % size for i in range(size)), loops


def _contract(pairing: Pairing, summed: dict[int, int]) -> tuple[dict[int, int], int]:
    """The partners of the free indices, and the number of loops, after summing over pairs."""
    unseen = set(summed)

    def follow(start: int) -> int:
        end = pairing[start]
        while end in unseen:
            unseen.difference_update((end, summed[end]))
            end = pairing[summed[end]]
        return end

    partner = {}
    for start in range(len(pairing)):
        if start not in summed and start not in partner:
            end = follow(start)
            partner[start], partner[end] = end, start
    loops = 0
    while unseen:
        follow(min(unseen))
        loops += 1
    return partner, loops
