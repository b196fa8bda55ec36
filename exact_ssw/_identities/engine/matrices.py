"""Operators as explicit sparse matrices of rationals: a second route, which knows no diagrams."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product

import sympy as sp
from flint import fmpq

from exact_ssw._identities.engine import operators as op
from exact_ssw._identities.engine.symbols import d

Index = tuple[int, ...]
Matrix = dict[Index, fmpq]
"""The non-zero entries. An index holds the row digit and the column digit of each qudit in turn."""


def matrix(operator: op.Operator, dim: int) -> Matrix:
    """The operator for d = ``dim``. Each other symbol gets a rational of its own."""
    values = {d: sp.Integer(dim)}

    def number(scalar: sp.Expr) -> fmpq:
        for symbol in sorted(scalar.free_symbols - values.keys(), key=str):
            values[symbol] = sp.Rational(2, sp.prime(len(values) + 4))
        value = scalar.xreplace(values)
        return fmpq(value.p, value.q)

    @cache
    def build(node: op.Operator) -> Matrix:
        match node:
            case op.Deltas(qudits, pairs):
                place = {i: which for which, pair in enumerate(pairs) for i in pair}
                return {
                    tuple(digits[place[i]] for i in range(2 * qudits)): fmpq(1)
                    for digits in product(range(dim), repeat=qudits)
                }
            case op.Named(_, inner):
                return build(inner)
            case op.Combination(_, terms):
                scaled = [(number(w), build(term)) for w, term in terms]
                return _add((at, w * x) for w, term in scaled for at, x in term.items())
            case op.Transposed(qudits, inner, flipped):
                order = [i ^ 1 if i // 2 in flipped else i for i in range(2 * qudits)]
                return {tuple(map(at.__getitem__, order)): x for at, x in build(inner).items()}
            case op.Tensor(_, left, right):
                entries = product(build(left).items(), build(right).items())
                return {a + b: x * y for (a, x), (b, y) in entries}
            case op.Product(_, left, right):
                return _multiply(build(left), build(right))
        raise TypeError(f"{type(node).__name__} is no operator")

    return build(operator)


def _add(entries: Iterable[tuple[Index, fmpq]]) -> Matrix:
    sums: Matrix = {}
    for at, x in entries:
        sums[at] = sums[at] + x if at in sums else x
    return {at: x for at, x in sums.items() if x}


def _multiply(left: Mapping[Index, fmpq], right: Mapping[Index, fmpq]) -> Matrix:
    rows = defaultdict(list)
    for at, y in right.items():
        rows[at[::2]].append((at[1::2], y))
    return _add(
        (tuple(digit for pair in zip(at[::2], column, strict=True) for digit in pair), x * y)
        for at, x in left.items()
        for column, y in rows[at[1::2]]
    )
