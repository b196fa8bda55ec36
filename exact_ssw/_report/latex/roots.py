"""Algebraic numbers, as they stand in a certificate."""

from flint import fmpq

from exact_ssw._base.algebraic import Root
from exact_ssw._base.numbers import to_fmpq, to_fraction
from exact_ssw._checker.borrowed import Json
from exact_ssw._report.latex.equations import lines, polynomial_equation, running
from exact_ssw._report.latex.numbers import beside, decimal, digits, equals, exact

_MAX_SURD = 10**6
_MAX_DIGITS = 40


def read(number: Json) -> Root:
    low, high = (to_fraction(fmpq(end)) for end in number["interval"])
    return Root(tuple(int(fmpq(c).p) for c in number["minimal_polynomial"]), low, high)


def approximately(root: Root) -> str:
    rounded = root.rounded("nearest", 12)
    sign = "=" if root.low == root.high == rounded else r"\approx"
    return f"{sign} {decimal(to_fmpq(rounded))}"


def definition(symbol: str, root: Root, label: str) -> str:
    """The end of a sentence that tells which number the symbol stands for."""
    if root.low == root.high:
        value = to_fmpq(root.low)
        if digits(value) > _MAX_DIGITS:
            return running(f"{symbol} {equals(value)}", ".")
        rows = [f"= {exact(value, stacked=True)}", beside(value)]
    elif len(root.polynomial) == 3 and max(map(abs, root.polynomial)) < _MAX_SURD:
        import sympy

        rows = [f"= {sympy.latex(root.to_sympy())}", approximately(root)]
    else:
        return (
            f" ${symbol} {approximately(root)}$ is a root of the irreducible polynomial"
            + polynomial_equation("", [fmpq(c) for c in root.polynomial], ".", label)
        )
    is_short = sum(map(str.isdigit, rows[0])) <= 8
    return lines(symbol, [" ".join(rows)] if is_short else list(filter(None, rows)), ".", label)
