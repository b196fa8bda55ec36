"""The result of ``threshold``, ``formula`` and ``witness`` when the dimension is a symbol."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from flint import fmpz_poly

from exact_ssw._base.algebraic import real_roots
from exact_ssw._base.errors import NumberError
from exact_ssw._base.numbers import Number
from exact_ssw._base.text import Shown, counted
from exact_ssw._base.wording import option
from exact_ssw._certificates.file import Certificate
from exact_ssw._checker.borrowed import Work, by_power, range_name, read_curve
from exact_ssw._network.links import dimension
from exact_ssw._questions.dimension.claimed import DimensionRange, read_ranges
from exact_ssw._questions.dimension.writing import COUPLING, FIDELITY, in_visibility
from exact_ssw._questions.formula.tree import Tree, TreeThreshold

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True, repr=False)
class ByDimension(Shown):
    """An answer for links of one dimension d, proven for each whole d of some ranges.

    ``to_dict()`` gives it as JSON. The answer of ``witness`` is true just if the coefficients are
    an SSW in every dimension, and raises ``TypeError`` as a truth value if that is not known.

    Attributes
    ----------
    question : {"threshold", "formula", "witness"}
        The function that gave it.
    dimensions : tuple of DimensionRange
        In rising order.
    missing : tuple of pairs
        The ranges (first, last) of which nothing is proven. None stands for no end.
    partial : bool
        Whether there are any.
    expression : sympy.Piecewise
        By d: the threshold's polynomial, or N as a ``Max`` of its pieces, or the scale, which is
        infinite for no SSW. It is undefined on the missing ranges.
    certificate : Certificate
        The proof for every d of every range.

    Examples
    --------
    >>> from exact_ssw import threshold
    >>> result = threshold("ring:4", dim="d")
    >>> result.dimensions
    (<DimensionRange: d = 2>, <DimensionRange: every d ≥ 3>)
    >>> result.at(1000).evalf(6)
    0.00247719
    """

    question: str
    dimensions: tuple[DimensionRange, ...]
    certificate: Certificate = field(compare=False)
    _size: str = ""
    _stopped: str | None = field(default=None, compare=False)

    @classmethod
    def _of(cls, certificate: Certificate, stopped: str | None = None) -> Self:
        document = certificate.to_dict()
        question, links = document["kind"].removesuffix("-in-d"), document["network"]["links"]
        parties = {link[end] for link in links for end in "uv"}
        parties.update(document["network"].get("isolated", []))
        size = f"{counted(len(parties), 'party', 'parties')} and {counted(len(links), 'link')}"
        return cls(question, read_ranges(document), certificate, size, stopped)

    @property
    def missing(self) -> tuple[tuple[int, int | None], ...]:
        starts = [2, *(None if x.last is None else x.last + 1 for x in self.dimensions)]
        ends = [*(x.first - 1 for x in self.dimensions), None]
        pairs = zip(starts, ends, strict=True)
        return tuple((a, b) for a, b in pairs if a is not None and (b is None or a <= b))

    @property
    def partial(self) -> bool:
        return bool(self.missing)

    @property
    def expression(self) -> "sympy.Expr":
        import sympy

        d = sympy.Symbol("d")
        cases = [
            (self._value(x, {}), (d >= x.first) & (True if x.last is None else d <= x.last))
            for x in self.dimensions
        ]
        return sympy.Piecewise(*cases, evaluate=False)

    def at(self, dim: Number) -> "sympy.Expr":
        """The answer in one dimension: the exact threshold, N(p), or the scale.

        Parameters
        ----------
        dim : int
            The dimension.

        Raises
        ------
        InputError
            It is no dimension, or lies in a missing range.
        """
        import sympy

        d = dimension(dim)
        found = next((x for x in self.dimensions if x.first <= d <= (x.last or d)), None)
        if found is None:
            raise NumberError(f"this result proves nothing at d = {d}")
        if self.question != "threshold":
            return self._value(found, {sympy.Symbol("d"): sympy.Integer(d)})
        document = self.certificate.to_dict()
        if "closed_form" in document["claim"]:
            tree = Tree(((d, len(document["network"]["links"])),))
            return TreeThreshold(tree, Fraction(0), Fraction(1)).to_sympy()
        stated = document["claim"]["dimensions"][self.dimensions.index(found)]
        curve = read_curve(stated["threshold"], Work())
        poly = fmpz_poly([c[0] for c in by_power(in_visibility(curve.polynomial, d))])
        return real_roots(poly, 0, 1)[-1 - curve.root].to_sympy()

    def to_dict(self) -> dict[str, Any]:
        """The ranges as JSON, with expressions in sympy's syntax."""
        return {
            "dimensions": [found.to_dict() for found in self.dimensions],
            "partial": self.partial,
            "missing": [{"from": first, "to": last} for first, last in self.missing],
        }

    def __bool__(self) -> bool:
        if any(found.is_ssw is False for found in self.dimensions):
            return False
        if self.question == "witness" and self.partial:
            raise TypeError("some dimensions are not decided; read .dimensions and .missing")
        return True

    def __repr__(self) -> str:
        ranges = ", ".join(range_name(x.first, x.last) for x in self.dimensions)
        return f"<ByDimension: the {self.question} for {ranges}{' (partial)' * self.partial}>"

    def __str__(self) -> str:
        titles = {
            "threshold": "The optimal threshold of {}. Above it the network is GME, and up to it "
            "a PPT mixture.",
            "formula": "The negativity N of {} and visibility p.",
            "witness": "The coefficients, on {}.",
        }
        lines = [
            "Partial: " * self.partial
            + titles[self.question].format(f"{self._size} of dimension d")
        ]
        lines += [line for found in self.dimensions for line in found._lines()]
        if any("root t" in line for line in lines):
            fidelity = f", and f = {FIDELITY}" * (self.question == "formula")
            lines.append(f"Here t = {COUPLING}{fidelity}.")
        if self.partial:
            names = ", ".join(range_name(*ends) for ends in self.missing)
            poles = "the coefficients are not defined there"
            longer = f"{self._stopped}. A longer {option('time_limit')} may help"
            lines.append(f"Nothing is proven for {names}: {longer if self._stopped else poles}.")
        return "\n".join(lines)

    def _value(self, found: DimensionRange, values: dict[Any, Any]) -> "sympy.Expr":
        import sympy

        if self.question == "formula":
            return sympy.Max(*(piece.xreplace(values) for piece in found.pieces), evaluate=False)
        value = found.polynomial if self.question == "threshold" else found.scale
        return sympy.oo if value is None else value.xreplace(values)
