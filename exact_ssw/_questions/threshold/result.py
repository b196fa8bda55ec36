"""The answer of ``threshold``, and how it prints."""

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exact_ssw._base.algebraic import Root
from exact_ssw._base.numbers import Rounding, decimal_text
from exact_ssw._base.text import Shown, counted
from exact_ssw._certificates.file import Certificate
from exact_ssw._methods.lower.roots import DIGITS
from exact_ssw._methods.table import METHODS
from exact_ssw._network import Network
from exact_ssw._network.links import fidelity_of

if TYPE_CHECKING:
    import sympy

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, repr=False)
class MethodThreshold:
    """The visibility above which one method proves GME.

    Attributes
    ----------
    method : str
        Its name.
    gme_above : Fraction
        A decimal, rounded up.
    visibility : sympy.Expr
        The method's exact threshold, or else ``gme_above``.
    minimal_polynomial : tuple of int, or None
        Of the exact threshold, highest power first. None if only a bound is known.

    Examples
    --------
    >>> from exact_ssw import threshold
    >>> threshold("bilocal").methods[0]
    <edge: GME above visibility 0.577350269189626>
    """

    method: str
    gme_above: Fraction
    _root: Root | None
    _equal_links: tuple[int, int] | None = None
    """For the E witness on links of one dimension: that dimension, and their number."""

    @property
    def minimal_polynomial(self) -> tuple[int, ...] | None:
        """Of the method's exact threshold, highest power first; None if only a bound is known."""
        return None if self._root is None else self._root.polynomial

    @cached_property
    def visibility(self) -> "sympy.Expr":
        """The exact threshold as a sympy number, or else ``gme_above``."""
        if self._root is None and self._equal_links is not None:
            import sympy

            d, links = self._equal_links
            x = d * sympy.Pow(
                sympy.Rational(d + 1, 2 * d), sympy.Rational(1, links), evaluate=False
            )
            return (x - 1) / ((d - 1) * (d + 1 - x))
        return (self._root or Root.of(self.gme_above)).to_sympy()

    @property
    def _known_as(self) -> str:
        if self._root is not None:
            degree = len(self._root.polynomial) - 1
            return "a rational" if degree == 1 else f"a root of degree {degree}"
        return "a proven bound" if self._equal_links is None else "a closed form"

    def to_dict(self) -> dict[str, Any]:
        """The answer as JSON, with visibilities as decimal strings."""
        root = self._root
        return {
            "method": self.method,
            "visibility": _padded(self.gme_above if root is None else root.rounded("nearest")),
            "minimal_polynomial": None if root is None else list(root.polynomial),
            "gme_above": _padded(self.gme_above, "up"),
        }

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__match_args__}

    def __repr__(self) -> str:
        return f"<{self.method}: GME above visibility {_padded(self.gme_above, 'up')}>"


@dataclass(frozen=True, repr=False)
class Threshold(Shown):
    """The two ends of the threshold, for one visibility on every link, as the checker verified.

    Attributes
    ----------
    gme_above, ppt_mixture_up_to : Fraction
        The network is GME above the one, and a PPT mixture up to the other. Both are decimals,
        rounded so that these claims are true.
    optimal : bool
        Whether no SSW does better than the best method.
    method : str
        The best method.
    visibility : sympy.Expr
        Its exact threshold, or ``gme_above`` if only that is known.
    fidelity : sympy.Expr or None
        The fidelity of a link at that visibility. None if the links differ in dimension.
    minimal_polynomial : tuple of int, or None
        Of that visibility, highest power first. None if only a bound is known.
    methods : tuple of MethodThreshold
        Each method's own threshold, the best first.
    network : Network
        The topology and the dimensions.
    notes : tuple of str
        What kept the answer from being sharper.
    certificate : Certificate
        The proof, which ``check`` verifies.
    effort : float or None
        The effort that was given, or the default. None under a time limit alone.

    Examples
    --------
    >>> from exact_ssw import threshold
    >>> threshold("bilocal")
    <Threshold (optimal): GME above visibility 0.577350269189626>
    """

    network: Network
    methods: tuple[MethodThreshold, ...]
    optimal: bool
    ppt_mixture_up_to: Fraction
    notes: tuple[str, ...]
    certificate: Certificate = field(compare=False)
    effort: float | None = None

    @property
    def method(self) -> str:
        return self.methods[0].method

    @property
    def gme_above(self) -> Fraction:
        return self.methods[0].gme_above

    @property
    def minimal_polynomial(self) -> tuple[int, ...] | None:
        return self.methods[0].minimal_polynomial

    @property
    def visibility(self) -> "sympy.Expr":
        """The best threshold as an exact sympy number, or ``gme_above`` if only that is known."""
        return self.methods[0].visibility

    @property
    def fidelity(self) -> "sympy.Expr | None":
        """The fidelity of a link at that visibility; None if the links differ in dimension."""
        first, *others = self._dims
        return None if others else (1 + (first**2 - 1) * self.visibility) / first**2

    @property
    def _dims(self) -> list[int]:
        return sorted({link.dim for link in self.network.links})

    def to_dict(self) -> dict[str, Any]:
        """The answer as JSON, with visibilities as decimal strings."""
        first, *others = self._dims
        return self.methods[0].to_dict() | {
            "ppt_mixture_up_to": _padded(self.ppt_mixture_up_to, "down"),
            "optimal": self.optimal,
            "fidelity": None if others else _padded(fidelity_of(self.gme_above, first), "up"),
            "effort": self.effort,
            "parties": len(self.network.parties),
            "links": len(self.network.links),
            "methods": [method.to_dict() for method in self.methods],
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        kind = "optimal" if self.optimal else self.method
        return f"<Threshold ({kind}): GME above visibility {_padded(self.gme_above, 'up')}>"

    def __str__(self) -> str:
        dims = self._dims
        size = f"{counted(len(self.network.parties), 'party', 'parties')}, "
        size += f"{counted(len(self.network.links), 'link')}, d = {', '.join(map(str, dims))}"
        lines = [
            f"GME above visibility {self._point(self.gme_above, 'up')}.",
            f"A PPT mixture up to visibility {self._point(self.ppt_mixture_up_to, 'down')}.",
        ]
        if self.optimal:
            lines.append("This threshold is optimal: no SSW detects a lower visibility.")
        else:
            lines.append("The optimal threshold lies between these two.")
        if (polynomial := self.minimal_polynomial) is not None:
            whose = "It" if self.optimal else f"The threshold of the {METHODS[self.method].label}"
            lines.append(f"{whose} is exactly {_exactly(polynomial)}.")
        return "\n".join(
            [*lines, "", size, *self._table(), *([""] * bool(self.notes)), *self.notes]
        )

    def _point(self, visibility: Fraction, side: Rounding) -> str:
        dims = self._dims
        parts = [
            decimal_text(fidelity_of(visibility, d), 12, side) + f" at d = {d}" * (len(dims) > 1)
            for d in dims[:3]
        ]
        more = ", …" * (len(dims) > 3)
        return f"{decimal_text(visibility, 12, side)} (fidelity {', '.join(parts)}{more})"

    def _table(self) -> list[str]:
        first, *others = self._dims
        rows = [["method", "GME above", "" if others else "fidelity", "known as"]]
        for entry in self.methods:
            rows.append(
                [
                    METHODS[entry.method].label,
                    _padded(entry.gme_above, "up", 12),
                    "" if others else _padded(fidelity_of(entry.gme_above, first), "up", 12),
                    entry._known_as,
                ]
            )
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return [
            "".join(f"  {cell:<{w}}" for cell, w in zip(row, widths, strict=True) if w).rstrip()
            for row in rows
        ]


def _padded(value: Fraction, side: Rounding = "nearest", digits: int = DIGITS) -> str:
    """A decimal of exactly so many significant digits, with no exponent."""
    number = Decimal(decimal_text(value, digits, side))
    return f"{number:.{digits - 1 - number.adjusted()}f}"


def _exactly(polynomial: tuple[int, ...]) -> str:
    degree = len(polynomial) - 1
    if degree == 1 and polynomial[0] < 10**40:
        return str(Fraction(-polynomial[1], polynomial[0]))
    if sum(c.bit_length() + 16 for c in polynomial) > 260:
        return f"an algebraic number of degree {degree}"
    terms = []
    for power, c in zip(range(degree, -1, -1), polynomial, strict=True):
        variable = "p" * (power > 0) + str(power).translate(_SUPERSCRIPTS) * (power > 1)
        if c:
            terms.append(f"{'−+'[c > 0]} {'' if variable and abs(c) == 1 else abs(c)}{variable}")
    return "a root of " + " ".join(terms).removeprefix("+ ")
