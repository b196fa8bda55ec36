"""Operators on qudits of a symbolic dimension d, as expressions.

Every operator of the paper is built from Kronecker deltas between matrix indices. Qudit q has the
row index 2q and the column index 2q + 1, and link e consists of the qudits 2e and 2e + 1. This
module only records how an operator was built. ``pairings`` evaluates it for all d at once, and
``matrices`` for one d.
"""

from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

import sympy as sp

from exact_ssw._identities.engine.symbols import d

Scalar: TypeAlias = sp.Expr | int


@dataclass(frozen=True, eq=False)
class Operator:
    """``a + b`` and ``x * a`` are linear, ``a @ b`` is the product and ``a & b`` is a ⊗ b."""

    qudits: int

    def __add__(self, other: "Operator") -> "Operator":
        return Combination(_common_size(self, other), (*_terms(self), *_terms(other)))

    def __sub__(self, other: "Operator") -> "Operator":
        return self + -1 * other

    def __rmul__(self, factor: Scalar) -> "Operator":
        terms = _terms(self)
        weight, inner = terms[0] if len(terms) == 1 else (sp.S.One, self)
        return Combination(self.qudits, ((factor * weight, inner),))

    def __truediv__(self, divisor: Scalar) -> "Operator":
        return self.__rmul__(sp.S.One / divisor)

    def __matmul__(self, other: "Operator") -> "Operator":
        return Product(_common_size(self, other), self, other)

    def __and__(self, other: "Operator") -> "Operator":
        return Tensor(self.qudits + other.qudits, self, other)

    def named(self, name: str) -> "Operator":
        return Named(self.qudits, self, name)

    def transposed(self, *links: int, name: str = r"\Gamma") -> "Operator":
        """The partial transpose of the given links, or of all."""
        chosen = links or range(self.qudits // 2)
        return Transposed(self.qudits, self, frozenset(2 * e + 1 for e in chosen), name)


@dataclass(frozen=True, eq=False)
class Deltas(Operator):
    """The product over ``pairs`` of the Kronecker delta of the two indices."""

    pairs: tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Combination(Operator):
    terms: tuple[tuple[sp.Expr, Operator], ...]


@dataclass(frozen=True, eq=False)
class Product(Operator):
    left: Operator
    right: Operator


@dataclass(frozen=True, eq=False)
class Tensor(Operator):
    left: Operator
    right: Operator


@dataclass(frozen=True, eq=False)
class Transposed(Operator):
    inner: Operator
    flipped: frozenset[int]
    name: str


@dataclass(frozen=True, eq=False)
class Named(Operator):
    inner: Operator
    name: str


def _terms(operator: Operator) -> tuple[tuple[sp.Expr, Operator], ...]:
    return operator.terms if isinstance(operator, Combination) else ((sp.S.One, operator),)


def _common_size(a: Operator, b: Operator) -> int:
    if a.qudits != b.qudits:
        raise ValueError(f"operators on {a.qudits} and {b.qudits} qudits do not combine")
    return a.qudits


def tensor(*factors: Operator) -> Operator:
    return reduce(Operator.__and__, factors)


def total(*terms: Operator) -> Operator:
    return reduce(Operator.__add__, terms)


def bell_pairs(*pairs: tuple[int, int]) -> Operator:
    """Φ on each pair of qudits: ⟨ab|Φ|a'b'⟩ = δ(a, b) δ(a', b') / d."""
    deltas = tuple((2 * a + side, 2 * b + side) for a, b in pairs for side in (0, 1))
    return Combination(2 * len(pairs), ((d ** -len(pairs), Deltas(2 * len(pairs), deltas)),))


ONE = Deltas(2, ((0, 1), (2, 3))).named(r"\mathbb{I}")
SWAP = Deltas(2, ((0, 3), (2, 1))).named("V")
PHI = bell_pairs((0, 1)).named(r"\Phi")
REST = (ONE - PHI).named(r"(\mathbb{I}-\Phi)")
SYMMETRIC = ((ONE + SWAP) / 2).named("P^{+}")
ANTISYMMETRIC = ((ONE - SWAP) / 2).named("P^{-}")

Basis = tuple[Operator, Operator]
ISOTROPIC: Basis = (PHI, REST)
WERNER: Basis = (SYMMETRIC, ANTISYMMETRIC)
