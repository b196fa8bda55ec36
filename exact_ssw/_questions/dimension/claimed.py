"""What a certificate claims for one range of dimensions, as text and as sympy expressions."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from exact_ssw._base.wording import worded
from exact_ssw._checker.borrowed import RING, Json, Work, range_name, read_curve, read_quotient
from exact_ssw._questions.dimension.writing import equation, in_visibility, quotient

if TYPE_CHECKING:
    import sympy

_WIDTH = 400
_PLAIN = 160


@dataclass(frozen=True)
class Written:
    """One thing in sympy's syntax: in p and d, and in t and d, with f for the fidelity."""

    in_p: str
    in_t: str


@dataclass(frozen=True)
class Break:
    """A root of a polynomial. ``root`` others lie above it in p, up to 1."""

    polynomial: Written
    root: int = 0

    @classmethod
    def read(cls, item: Json, d: int | None) -> Self:
        poly = read_curve(item, Work()).polynomial
        return cls(
            Written(equation(in_visibility(poly, d), "p"), equation(poly, "t")), item["root"]
        )

    def words(self, symbol: str) -> str:
        rank = f"{self.root + 1}{({1: 'nd', 2: 'rd'}).get(self.root, 'th')} " * bool(self.root)
        return f"the {rank}least root t ≥ 0" if symbol == "t" else f"the {rank}largest root p ≤ 1"


@dataclass(frozen=True, repr=False)
class DimensionRange:
    """What is proven for each whole d from ``first`` to ``last``.

    Expressions are in ``Symbol("p")``, ``Symbol("d")`` and the coupling ``Symbol("t")``, which is
    (d + 1)(1 − p)/(1 + (d² − 1)p). In a range of one d, that number stands for the symbol. An
    attribute is None, or empty, where the question does not ask for it.

    Attributes
    ----------
    first : int
        The least d.
    last : int or None
        The greatest, or None for no end.
    polynomial, coupling_polynomial : sympy.Expr or None
        The optimal threshold is a root of the first in p, and of the second in t.
    root : int or None
        How many distinct roots lie above it in p, up to 1. Mostly there is none.
    pieces : tuple of sympy.Expr
        The polynomials that N is equal to as p rises, beginning with 0. N is the largest of them.
    is_ssw, normalised : bool or None
        Whether the coefficients are an SSW, and whether they are one of scale at most 1.
    scale : sympy.Expr or None
        The least s for which −Tr(Wρ) ≤ s·N(ρ) on every state.

    Examples
    --------
    >>> from exact_ssw import threshold
    >>> (found,) = threshold("complete:4", dim="d").dimensions
    >>> found.first, found.last, found.coupling_polynomial
    (2, None, -3*t**4 - 4*t**3 + 1)
    """

    first: int
    last: int | None
    _threshold: Break | None = None
    _pieces: tuple[tuple[Break, Written], ...] = ()
    is_ssw: bool | None = None
    normalised: bool | None = None
    _scale: str | None = None

    @property
    def polynomial(self) -> "sympy.Expr | None":
        return self._threshold and _parsed(self._threshold.polynomial.in_p)

    @property
    def coupling_polynomial(self) -> "sympy.Expr | None":
        return self._threshold and _parsed(self._threshold.polynomial.in_t)

    @property
    def root(self) -> int | None:
        return None if self._threshold is None else self._threshold.root

    @property
    def pieces(self) -> "tuple[sympy.Expr, ...]":
        return tuple(_parsed(value.in_p) for _, value in self._pieces)

    @property
    def scale(self) -> "sympy.Expr | None":
        return None if self._scale is None else _parsed(self._scale)

    def to_dict(self) -> dict[str, Any]:
        """The range as JSON, with expressions in sympy's syntax."""
        listed: dict[str, Any] = {"from": self.first, "to": self.last}
        if self.is_ssw is not None:
            scale = {"normalised": self.normalised, "scale": self._scale} if self.is_ssw else {}
            return listed | {"is_ssw": self.is_ssw} | scale
        if self._pieces:
            return listed | {
                "pieces": [
                    {"polynomial": value.in_p, "from": start.polynomial.in_p, "root": start.root}
                    for start, value in self._pieces
                ]
            }
        assert self._threshold is not None
        both = self._threshold.polynomial
        return listed | {
            "polynomial": both.in_p,
            "coupling_polynomial": both.in_t,
            "root": self.root,
        }

    def __repr__(self) -> str:
        return f"<DimensionRange: {range_name(self.first, self.last)}>"

    def _lines(self) -> list[str]:
        name = f"For {range_name(self.first, self.last)}"
        if self.is_ssw is not None:
            kind = "normalised for negativity" if self.normalised else "not normalised"
            yes = f"an SSW of scale {_short(self._scale or '')}, which is {kind}"
            return [f"{name}: {yes if self.is_ssw else 'not an SSW'}."]
        if not self._pieces:
            start = self._threshold
            assert start is not None
            return [
                f"{name}: {start.words('p')} of",
                f"    {_short(start.polynomial.in_p)}",
                f"  which is {start.words('t')} of",
                f"    {_short(start.polynomial.in_t)}",
            ]
        lines = [f"{name}: N = 0" + (", and as p rises" if len(self._pieces) > 1 else ".")]
        for start, value in self._pieces[1:]:
            plain = max(len(value.in_p), len(start.polynomial.in_p)) <= _PLAIN
            end, symbol = (start.polynomial.in_p, "p") if plain else (start.polynomial.in_t, "t")
            lines.append(f"  from {start.words(symbol)} of {_short(end)}")
            lines.append(f"    N = {_short(value.in_p if plain else value.in_t)}")
        return lines


def read_ranges(document: Json) -> tuple[DimensionRange, ...]:
    """What a valid certificate claims."""
    claim, n = document["claim"], len(document["network"]["links"])
    if "dimensions" in claim:
        return tuple(_read_range(stated, n) for stated in claim["dimensions"])
    if claim["closed_form"] == "disconnected":
        return (DimensionRange(2, None, None, (_NOTHING,)),)
    good, mixed = "(1 + (d**2 - 1)*p)", "(1 + (d - 1)*p)"
    in_t = f"2*d - (d + 1)*(1 + (d - 1)*t/(d + 1))**{n}"
    start = Break(Written(f"2*{good}**{n} - (d + 1)*d**{n - 1}*{mixed}**{n}", in_t))
    value = Written(f"d*({good}/d**2)**{n} - (d + 1)/2*({mixed}/d)**{n}", f"f**{n}*({in_t})/2")
    pieces = (_NOTHING, (start, value)) if document["kind"] == "formula-in-d" else ()
    return (DimensionRange(2, None, start, pieces),)


_NOTHING = Break(Written("p", "d + 1 - t")), Written("0", "0")


def _read_range(stated: Json, links: int) -> DimensionRange:
    first, last = stated["from"], stated["to"]
    d = first if first == last else None
    if "threshold" in stated:
        return DimensionRange(first, last, Break.read(stated["threshold"], d))
    if "is_ssw" in stated:
        scale = quotient(*read_quotient(stated["scale"], Work()), "p") if stated["is_ssw"] else None
        verdict = stated["is_ssw"], stated.get("normalised", False)
        return DimensionRange(first, last, None, (), *verdict, scale)
    pieces = [_NOTHING]
    for piece in stated["pieces"]:
        above, below = read_quotient(piece, Work(), in_t=True)
        above, below = (x if d is None else x.subs({"d": d}) for x in (above, below))
        unit = (d or RING.gens()[1]) ** (2 * links)
        in_p = quotient(in_visibility(above, d, links), below * unit, "p")
        value = Written(in_p, f"f**{links}*{_factor(quotient(above, below, 't'))}")
        pieces.append((Break.read(piece["from"], d), value))
    return DimensionRange(first, last, pieces[1][0], tuple(pieces))


def _factor(text: str) -> str:
    return f"({text})" if text.startswith("-") or "(" not in text else text


def _parsed(text: str) -> "sympy.Expr":
    """Only our own text, made of numbers and the symbols, comes here."""
    import sympy

    return sympy.sympify(text)


def _short(text: str) -> str:
    see = worded("to_dict()", "--json")
    return text if len(text) <= _WIDTH else f"an expression of {len(text):,} characters: see {see}"
