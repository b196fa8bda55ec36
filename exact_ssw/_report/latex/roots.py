"""Algebraic numbers, as they stand in a certificate."""

from collections.abc import Iterator

from flint import fmpq

from exact_ssw._base.algebraic import Root
from exact_ssw._base.numbers import to_fmpq, to_fraction
from exact_ssw._checker.borrowed import Json
from exact_ssw._report.latex.layout import display
from exact_ssw._report.latex.numbers import decimal, equals, polynomial

_MAX_SURD = 10**12


def read(number: Json) -> Root:
    low, high = (to_fraction(fmpq(end)) for end in number["interval"])
    return Root(tuple(int(fmpq(c).p) for c in number["minimal_polynomial"]), low, high)


def approximately(root: Root) -> str:
    return rf"\approx {decimal(to_fmpq(root.rounded('nearest', 12)))}"


def definition(symbol: str, root: Root) -> Iterator[str]:
    """Tells which number the symbol stands for."""
    if root.low == root.high:
        yield display(f"{symbol} {equals(to_fmpq(root.low))}")
    elif len(root.polynomial) == 3 and max(map(abs, root.polynomial)) < _MAX_SURD:
        import sympy

        yield display(f"{symbol} = {sympy.latex(root.to_sympy())} {approximately(root)}")
    else:
        yield display(f"{symbol} {approximately(root)}", ",")
        yield f"a root of its minimal polynomial, of degree {len(root.polynomial) - 1},"
        yield display(polynomial([fmpq(c) for c in root.polynomial]), ".")
