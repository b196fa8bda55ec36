"""The result of ``formula``: its pieces, and their views as text, JSON and sympy."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import count, pairwise
from typing import TYPE_CHECKING, Any, cast

from flint import fmpq, fmpq_poly

from exact_ssw._base.algebraic import Root
from exact_ssw._base.errors import LimitError, NumberError
from exact_ssw._base.numbers import Number, decimal_text, rational_text, to_fmpq, to_fraction
from exact_ssw._base.text import Shown, counted
from exact_ssw._base.wording import worded
from exact_ssw._certificates.file import Certificate
from exact_ssw._network import Network
from exact_ssw._network.links import probability
from exact_ssw._questions.formula.polynomials import (
    coefficients_of,
    polynomial_of,
    polynomial_text,
    superscript,
)
from exact_ssw._questions.formula.tree import Tree, TreeThreshold

if TYPE_CHECKING:
    import sympy

Point = Root | TreeThreshold

MAX_EXPANDED = 1000
MAX_NESTED = 30
"""The closed form of a tree nests once for each dimension, and sympy works by recursion."""

_WHOLE = Root.of(0), Root.of(1)
_TREE_DIGITS = 30
_LISTED = 40
_WIDTH = 400


@dataclass(frozen=True, repr=False)
class Piece:
    """A range of visibilities on which the negativity is one polynomial.

    Attributes
    ----------
    start, end : sympy.Expr
        The exact ends, which both belong to the piece.
    polynomial : sympy.Expr
        N in ``Symbol("p")``. For a tree of over 100 links it is a closed form, not expanded.
    coefficients : tuple of Fraction
        Those of the polynomial, from the highest power down.

    Raises
    ------
    LimitError
        On reading what a large tree cannot give: the coefficients past 1,000 links, the polynomial
        past 30 dimensions, or the break point past 100 links of more than one dimension.

    Examples
    --------
    >>> from exact_ssw import formula
    >>> piece = formula("bilocal").pieces[1]
    >>> piece.start, piece.end, piece.polynomial
    (sqrt(3)/3, 1, 3*p**2/4 - 1/4)
    """

    _start: Point
    _end: Point
    _value: tuple[Fraction, ...] | Tree

    @property
    def start(self) -> "sympy.Expr":
        return self._start.to_sympy()

    @property
    def end(self) -> "sympy.Expr":
        return self._end.to_sympy()

    @property
    def coefficients(self) -> tuple[Fraction, ...]:
        """From the highest power down. A tree of over 1,000 links raises ``LimitError``."""
        if not isinstance(self._value, Tree):
            return self._value
        if self._value.links > MAX_EXPANDED:
            raise LimitError(f"a formula is expanded for up to {MAX_EXPANDED:,} links")
        return coefficients_of(self._value.margin(fmpq_poly([0, 1])))

    @property
    def polynomial(self) -> "sympy.Expr":
        import sympy

        p = sympy.Symbol("p")
        if isinstance(self._value, Tree):
            if len(self._value.dims) > MAX_NESTED:
                raise LimitError(f"a closed form is written for up to {MAX_NESTED} dimensions")
            return self._value.margin(p)
        return sympy.Poly(self._value, p).as_expr()

    def _at(self, p: fmpq) -> fmpq:
        value = self._value
        return fmpq(value.margin(p) if isinstance(value, Tree) else polynomial_of(value)(p))

    def __repr__(self) -> str:
        return f"<Piece from {_decimal(self._start, 12)} to {_decimal(self._end, 12)}>"


@dataclass(frozen=True, repr=False)
class Formula(Shown):
    """The negativity of a topology whose links share the visibility p, on a range of p.

    Call it with a visibility for the exact value, as a ``Fraction``. ``to_dict()`` gives the pieces
    as JSON, and ``print`` as a table.

    Attributes
    ----------
    network : Network
        The topology and the dimensions, with no fidelities.
    pieces : tuple of Piece
        In rising order. Up to the threshold N is 0, and pieces that meet differ as polynomials.
    partial : bool
        Whether the search was cut short. Then the pieces leave gaps in the range.
    expression : sympy.Piecewise
        All pieces, in ``Symbol("p")``. It is undefined outside them.
    certificate : Certificate
        The proof of every piece on its whole range.

    Examples
    --------
    >>> from exact_ssw import formula
    >>> result = formula("bilocal")
    >>> len(result.pieces), result("1/2"), result(1)
    (2, Fraction(0, 1), Fraction(1, 2))
    """

    network: Network
    pieces: tuple[Piece, ...]
    certificate: Certificate = field(compare=False)
    _range: tuple[Root, Root] = _WHOLE
    _stopped: str | None = field(default=None, compare=False)

    @property
    def partial(self) -> bool:
        return any(piece is None for *_, piece in self._stretches)

    @property
    def _stretches(self) -> list[tuple[Point, Point, Piece | None]]:
        """The pieces, and the gaps that they leave in the range."""
        found: list[tuple[Point, Point, Piece | None]] = []
        reached: Point = self._range[0]
        for piece in self.pieces:
            found += [(reached, piece._start, None)] * (reached != piece._start)
            found.append((piece._start, reached := piece._end, piece))
        return found + [(reached, self._range[1], None)] * (reached != self._range[1])

    def _covers(self, p: Fraction) -> bool:
        point, (low, high) = Root.of(p), self._range
        if not self.partial:
            return low.low <= p <= high.low
        ends = (cast(tuple[Root, Root], (piece._start, piece._end)) for piece in self.pieces)
        near = ((a, b) for a, b in ends if a.low <= p <= b.high)
        return any(a.compare(point) <= 0 <= b.compare(point) for a, b in near)

    def __call__(self, visibility: Number) -> Fraction:
        if not self._covers(given := probability(visibility, "visibility")):
            raise NumberError(
                f"no piece of this formula holds the visibility {decimal_text(given)}: "
                "certify gives N at any one visibility"
            )
        # Each piece comes from a witness, so it is a lower bound at every p.
        return to_fraction(max(piece._at(to_fmpq(given)) for piece in self.pieces))

    @cached_property
    def expression(self) -> "sympy.Expr":
        """A sympy ``Piecewise`` in ``Symbol("p")``."""
        import sympy

        p, (*others, last) = sympy.Symbol("p"), self.pieces
        is_whole = self._range == _WHOLE and not self.partial
        if isinstance(last._value, Tree) and len(last._value.dims) > 1:
            low, high = (end.to_sympy() for end in self._range)
            inside = True if is_whole else (p >= low) & (p <= high)
            cases = [(0, (last.polynomial <= 0) & inside), (last.polynomial, inside)]
        elif is_whole:
            cases = [*((x.polynomial, p <= x.end) for x in others), (last.polynomial, True)]
        else:
            cases = [(x.polynomial, (p >= x.start) & (p <= x.end)) for x in self.pieces]
        return sympy.Piecewise(*cases, evaluate=False)

    def to_dict(self) -> dict[str, Any]:
        """The pieces as JSON, with their ends as decimals and their coefficients as exact text."""
        rows = self._rows(15)
        return {
            "pieces": [{"from": a, "to": b, **_piece_json(piece)} for a, b, piece in rows if piece],
            "partial": self.partial,
            "missing": [{"from": a, "to": b} for a, b, piece in rows if piece is None],
        }

    def __repr__(self) -> str:
        size = counted(len(self.pieces), "piece") + " (partial)" * self.partial
        return f"<Formula of {size} for a {repr(self.network)[1:]}"

    def __str__(self) -> str:
        if len(self.network.components()) > 1:
            largest = worded("the network's largest_component()", "--largest-component")
            return (
                "N(p) = 0 for every visibility p, because the network is disconnected.\n"
                f"Use {largest} for the formula of its largest part."
            )
        dims = ", ".join(map(str, sorted({link.dim for link in self.network.links})))
        table = self._rows(12)
        width = max(len(point) for row in table for point in row[:2])
        rows = [
            f"  {start:<{width}} ≤ p ≤ {end:<{width}}   "
            + (_value_text(piece._value) if piece else "not proven")
            for start, end, piece in table
        ]
        if len(rows) > _LISTED:
            rows[_LISTED // 2 : -_LISTED // 2] = [f"  … {len(rows) - _LISTED:,} more: {_see_all()}"]
        parties = counted(len(self.network.parties), "party", "parties")
        links, pieces = counted(len(self.network.links), "link"), len(self.pieces)
        lines = [
            f"{'Partial: ' * self.partial}N(p) for {parties} and {links} of d = {dims} and "
            "visibility p, proven on "
            + (f"each of its {pieces:,} pieces:" if pieces > 1 else "its one piece:"),
            *rows,
        ]
        if pieces > 1 and self.pieces[0]._value == (Fraction(0),):
            threshold = _point_text(self.pieces[1]._start, table[1][0])
            lines.append(f"N is positive, which proves GME, for p > {threshold}.")
        if self.partial:
            gaps = counted(len(table) - pieces, "gap")
            longer = worded(
                "time_limit= or a narrower visibility=", "--time-limit or a narrower --visibility"
            )
            lines.append(f"This leaves {gaps}, as {self._stopped}. A longer {longer} may help.")
        return "\n".join(lines)

    def _rows(self, least: int) -> list[tuple[str, str, Piece | None]]:
        """The stretches, with as many digits as it takes to tell their ends apart."""
        starts, _, pieces = zip(*self._stretches, strict=True)
        points = [*starts, self._range[1]]
        texts = ([_decimal(point, digits) for point in points] for digits in count(least, 3))
        apart = next(found for found in texts if len(set(found)) == len(found))
        return [(a, b, piece) for (a, b), piece in zip(pairwise(apart), pieces, strict=True)]


def _see_all() -> str:
    return worded("see to_dict()", "see --json")


def _decimal(point: Point, digits: int) -> str:
    if isinstance(point, Root):
        return decimal_text(point.rounded("nearest", digits), digits)
    return decimal_text(point.low, digits) + "…" * (digits > _TREE_DIGITS)


def _piece_json(piece: Piece) -> dict[str, Any]:
    start, value = piece._start, piece._value
    expanded = not isinstance(value, Tree) or value.links <= MAX_EXPANDED
    listed = {
        "coefficients": [rational_text(c) for c in piece.coefficients] if expanded else None,
        "minimal_polynomial": (
            [rational_text(c) for c in start.polynomial] if isinstance(start, Root) else None
        ),
    }
    if isinstance(value, Tree) and len(value.dims) <= MAX_NESTED:
        return {**listed, "closed_form": str(piece.polynomial)}
    return listed


def _value_text(value: tuple[Fraction, ...] | Tree) -> str:
    if not isinstance(value, Tree):
        text = polynomial_text(value)
        return (
            text
            if len(text) <= _WIDTH
            else f"a polynomial of degree {len(value) - 1}: {_see_all()}"
        )
    if len(value.dims) > 1:
        return f"−Tr(W_E ρ), from the E witness: {_see_all()}"
    ((d, n),) = value.dims
    good, mixed = (polynomial_text((Fraction(k - 1, k), Fraction(1, k))) for k in (d * d, d))
    return f"{d}·({good}){superscript(n)} − {Fraction(d + 1, 2)}·({mixed}){superscript(n)}"


def _point_text(point: Point, decimal: str) -> str:
    if not isinstance(point, Root):
        return decimal
    if point.low == point.high:
        return rational_text(point.low)
    text = polynomial_text(point.polynomial)
    return f"{decimal}, a root of {text}" if len(text) <= _WIDTH else decimal
