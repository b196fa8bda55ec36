"""Trees of any size, on which N = max(0, −Tr(W_E ρ))."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from flint import arb, ctx, fmpq

from exact_ssw._base.errors import LimitError
from exact_ssw._base.numbers import shorten, to_fmpq, to_fraction
from exact_ssw._base.work import Budget
from exact_ssw._methods.lower.edge import edge_margin
from exact_ssw._network import Network

if TYPE_CHECKING:
    import sympy

_DIGITS = 24


@dataclass(frozen=True)
class Tree:
    """``dims`` holds each dimension, in rising order, with its number of links."""

    dims: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(tuple(sorted(Counter(link.dim for link in network.links).items())))

    @property
    def links(self) -> int:
        return sum(count for _, count in self.dims)

    def margin(self, p: Any) -> Any:
        """−Tr(W_E ρ), in the arithmetic of ``p``: a rational, a ball, a polynomial or a symbol."""
        return edge_margin(Counter(dict(self.dims)), p)

    def threshold(self, budget: Budget) -> "TreeThreshold":
        """A guess by bisection, widened to short decimals. The checker proves both ends."""
        low, high = fmpq(0), fmpq(1)
        with ctx.workprec(512):
            while high - low > high / 10**_DIGITS:
                budget.spend(20 * len(self.dims))
                middle = (low + high) / 2
                low, high = (low, middle) if self.margin(arb(middle)) > 0 else (middle, high)
        ends = shorten(2 * low - high, "down", _DIGITS - 4), shorten(high, "up", _DIGITS - 4)
        return TreeThreshold(self, *map(to_fraction, ends))


@dataclass(frozen=True)
class TreeThreshold:
    """The break point of a tree that is too large for a minimal polynomial to be of use."""

    tree: Tree
    low: Fraction
    high: Fraction

    def side_of(self, p: Fraction) -> int:
        """1 if the break point lies above ``p``, −1 if below, and 0 if there."""
        if not self.low <= p < self.high:
            return 1 if p < self.low else -1
        margin = self.tree.margin(to_fmpq(p))
        return int(margin < 0) - int(margin > 0)

    def to_sympy(self) -> "sympy.Expr":
        import sympy

        if len(self.tree.dims) > 1:
            raise LimitError(
                "the break point of so large a tree has a closed form only for one dimension: "
                "to_dict() gives its decimals"
            )
        ((d, links),) = self.tree.dims
        t = d * sympy.Pow(sympy.Rational(d + 1, 2 * d), sympy.Rational(1, links), evaluate=False)
        return (t - 1) / ((d - 1) * (d + 1 - t))
