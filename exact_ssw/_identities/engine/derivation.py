"""A derivation: a list of steps, each decided by the machine as it is written down."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import sympy as sp

from exact_ssw._identities.engine import operators as op
from exact_ssw._identities.engine.algebra import tidy, vanishes
from exact_ssw._identities.engine.counterexamples import counterexample
from exact_ssw._identities.engine.matrices import matrix
from exact_ssw._identities.engine.notation import range_tex, tex
from exact_ssw._identities.engine.pairings import expansion, weight
from exact_ssw._identities.engine.signs import is_nonnegative
from exact_ssw._identities.engine.symbols import PAPER_RANGES, Range

Printed = TypeVar("Printed")
EXPLICIT_DIMS = (2, 3)


@dataclass(frozen=True)
class Step:
    """Words in LaTeX, then a formula that the machine has decided, if there is one.

    ``failure`` is None when the formula is proven, and otherwise tells what is known.
    """

    words: str
    formula: str = ""
    condition: str = ""
    failure: str | None = None


class Derivation:
    """Collects steps. ``changes`` alter printed formulas by name, to show that errors are found."""

    def __init__(self, changes: Mapping[str, Callable[[Any], Any]] | None = None) -> None:
        self.changes = changes or {}
        self.steps: list[Step] = []
        self.formulas: dict[str, sp.Expr] = {}
        self.printed_names: list[str] = []

    def printed(self, name: str, formula: Printed) -> Printed:
        """Marks a formula as copied from the statement to be proven, as opposed to derived."""
        self.printed_names.append(name)
        return self.changes[name](formula) if name in self.changes else formula

    def say(self, words: str) -> None:
        """Reasoning that joins the formulas. The machine does not check it."""
        self.steps.append(Step(words))

    def define(self, name: str, operator: op.Operator, words: str = "") -> op.Operator:
        self.steps.append(Step(words, f"{name} := {tex(operator)}"))
        return operator.named(name)

    def compare(
        self, words: str, name: str, label: str, derived: sp.Expr, printed: sp.Expr | int
    ) -> None:
        """A derived formula, kept for users under ``name``, equals the printed one."""
        self.formulas[name] = sp.S(derived)
        self.equal(words, label, derived, self.printed(name, sp.S(printed)))

    def equal(self, words: str, label: str, left: sp.Expr | int, right: sp.Expr | int) -> None:
        """Two expressions agree. ``label`` is the LaTeX for what they both are, or is empty."""
        sides = [label, *dict.fromkeys([tex(left), tex(right)])]
        formula = " = ".join(side for side in sides if side)
        self.steps.append(Step(words, formula, failure=_difference(sp.S(left), sp.S(right))))

    def same(self, words: str, left: op.Operator, right: op.Operator) -> None:
        """Two operators agree for all d, and again as explicit matrices."""
        failure = _operator_difference(left - right)
        self.steps.append(Step(words, f"{tex(left)} = {tex(right)}", failure=failure))

    def all_same(self, words: str, formula: str, differences: Iterable[op.Operator]) -> None:
        """Instances of ``formula``, too long to print, given as operators that must be zero."""
        failure = next(filter(None, map(_operator_difference, differences)), None)
        self.steps.append(Step(words, formula, failure=failure))

    def fact(self, words: str, formula: str, holds: bool) -> None:
        """A finite computation, which the caller has made exactly."""
        self.steps.append(Step(words, formula, failure=None if holds else "is false"))

    def spectrum(
        self, operator: op.Operator, basis: op.Basis, words: str = ""
    ) -> tuple[sp.Expr, sp.Expr]:
        """The eigenvalues of an operator of one link on the two projectors of a basis."""
        first, second = (weight(operator, projector) for projector in basis)
        self.same(words, operator, first * basis[0] + second * basis[1])
        return first, second

    def nonnegative(self, words: str, label: str, value: sp.Expr, *ranges: Range) -> None:
        self._sign(words, label, value, ranges, strict=False)

    def positive(self, words: str, label: str, value: sp.Expr, *ranges: Range) -> None:
        self._sign(words, label, value, ranges, strict=True)

    def _sign(
        self, words: str, label: str, value: sp.Expr, ranges: tuple[Range, ...], strict: bool
    ) -> None:
        proven = is_nonnegative(value, ranges, strict=strict)
        sides = [label, tex(value)]
        if value.is_Add and value.is_rational_function():
            shorter = tidy(value)
            sides += [tex(shorter)] if sp.count_ops(shorter) < sp.count_ops(value) else []
        formula = " = ".join(filter(None, sides)) + (" > 0" if strict else r" \ge 0")
        failure = None if proven else "could not be proven on its whole range"
        self.steps.append(Step(words, formula, range_tex(ranges), failure))


def _difference(left: sp.Expr, right: sp.Expr) -> str | None:
    if vanishes(left - right):
        return None
    point = counterexample(left, right, PAPER_RANGES)
    if point is None:
        return "could not be proven"
    return "is false" + " at " * bool(point) + ", ".join(f"{s} = {x}" for s, x in point.items())


def _operator_difference(difference: op.Operator) -> str | None:
    for dim in EXPLICIT_DIMS:
        if matrix(difference, dim):
            return f"is false on explicit matrices for d = {dim}"
    if all(map(vanishes, set(expansion(difference).values()))):
        return None
    return "could not be proven for all d"


@dataclass(frozen=True)
class Claim:
    """An identity before it is proven.

    ``statement`` is LaTeX. The other texts are plain: ``source`` is the place in the paper,
    ``covers`` the range of the proof, ``trusts`` what it cites without deriving, and ``remark``
    where it parts from the paper. ``uses`` names earlier identities, and ``ranges`` are those of
    the symbols of its formulas, beyond the paper's usual ones.
    """

    name: str
    derive: Callable[[Derivation], None]
    title: str
    source: str
    covers: str
    statement: str
    uses: tuple[str, ...] = ()
    trusts: str = ""
    remark: str = ""
    ranges: tuple[Range, ...] = ()


def claim(name: str, **about: Any) -> Callable[[Callable[[Derivation], None]], Claim]:
    return lambda derive: Claim(name, derive, **about)
