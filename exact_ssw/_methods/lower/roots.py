"""The threshold of a witness from its margin: a polynomial in the common visibility p that is
positive just where the witness proves GME. It is an exact root if that is in reach, else a bound.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from flint import arb, ctx, fmpq, fmpq_poly

from exact_ssw._base.algebraic import Root, real_roots, sign_changes
from exact_ssw._base.bound import Step
from exact_ssw._base.numbers import shorten, to_fmpq
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._methods.search import (
    GmeEnd,
)
from exact_ssw._network.model import Network

DIGITS = 15
MAX_DEGREE = 400
MAX_BITS = 12_000
"""Of a coefficient. Python prints integers of up to 4,300 digits, and JSON needs that."""


Ring = TypeVar("Ring", fmpq_poly, arb)
"""The visibility is the variable of a polynomial, or a ball around one value."""


def fidelity_at(d: int, p: Ring) -> Ring:
    return (1 + (d * d - 1) * p) / (d * d)


def threshold_of(
    topology: Network, margin: Callable[[Any], Any], step: Step, budget: Budget
) -> GmeEnd:
    if has_short_polynomial(topology, len(topology.links), budget):
        return at_last_root(margin(fmpq_poly([0, 1])), step, budget)
    return GmeEnd(bracket(margin)[1], None, [step])


def has_short_polynomial(topology: Network, degree: int, budget: Budget) -> bool:
    """Factoring cannot be interrupted, so there must be room for all of it."""
    bits = degree * (1 + 2 * max(link.dim for link in topology.links).bit_length())
    return degree <= MAX_DEGREE and bits <= MAX_BITS and _factoring(degree) <= budget.affordable


def at_last_root(margin: fmpq_poly, step: Step, budget: Budget) -> GmeEnd:
    """Every witness fires on perfect links, and on none that are separable."""
    budget.charge(_factoring(margin.degree()))
    root = _in_decimals(real_roots(margin, 0, 1)[-1])
    return GmeEnd(to_fmpq(root.rounded("up", DIGITS)), root, step)


def _factoring(degree: int) -> float:
    return (degree / 250) ** 3 * SECOND


def _in_decimals(root: Root) -> Root:
    """The same root between decimals that a reader can take in, unless another one is as near."""
    root = root.narrowed(fmpq(1, 10 ** (DIGITS + 8)))
    low, high = root.rounded("down", DIGITS + 3), root.rounded("up", DIGITS + 3)
    if root.low == root.high or sign_changes(root.to_poly(), low, high) != 1:
        return root
    return Root(root.polynomial, low, high)


def bracket(margin: Callable[[arb], arb]) -> tuple[fmpq, fmpq]:
    """Decimals at which the margin is not positive and is positive, as near as their digits let."""
    low, high = fmpq(0), fmpq(1)
    with ctx.workprec(400):
        while high - low > high / 10 ** (DIGITS + 5):
            middle = (low + high) / 2
            value = margin(arb(middle))
            if value > 0:
                high = middle
            elif value <= 0:
                low = middle
            else:  # The ball holds 0: the root is all but this number.
                low, high = middle - middle / 2**100, middle + middle / 2**100
    return shorten(low, "down", DIGITS), shorten(high, "up", DIGITS)
