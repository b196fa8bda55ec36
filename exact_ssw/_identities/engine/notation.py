"""LaTeX for the very objects that a derivation checks, so that text and proof cannot drift."""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp
from sympy.printing.latex import LatexPrinter

from exact_ssw._identities.engine import operators as op
from exact_ssw._identities.engine.symbols import Range, gamma, p

_SUM, _PRODUCT, _ATOM = range(3)


class _Printer(LatexPrinter):  # type: ignore[misc]
    """Undoes sympy's multiplying out, as in d/2 + 1/2, and sorts polynomials by γ or p."""

    def _print_Add(self, expr: sp.Add, order: str | None = None) -> str:
        if not all(term.is_polynomial() and not term.has(sp.Add) for term in expr.args):
            return str(super()._print_Add(expr, order))
        content, whole = expr.as_content_primitive()
        if content.q > 1 and all(term.as_coeff_Mul()[0].q == content.q for term in expr.args):
            sign = -1 if whole.could_extract_minus_sign() else 1
            above = self._print(sign * content.p * whole)
            return rf"{'- ' * (sign < 0)}\frac{{{above}}}{{{content.q}}}"
        for main in expr.free_symbols & {gamma, p}:
            powers = sp.Poly(expr, main).terms()
            if 1 < len(powers) < len(expr.args) and len(expr.free_symbols) == 2:
                parts = [sp.factor(c * main**e) for (e,), c in powers]
                return str(super()._print_Add(sp.Add(*parts, evaluate=False), "none"))
        return str(super()._print_Add(expr, order))


@lru_cache(maxsize=1024)
def _scalar(value: sp.Basic) -> str:
    text = str(_Printer({"ln_notation": True, "mat_delim": "("}).doprint(value))
    return text.replace(r"\\", r"\\[4pt]")


def tex(value: op.Operator | sp.Expr | int | str) -> str:
    """Operators and expressions in LaTeX. A string is LaTeX already."""
    if isinstance(value, str):
        return value
    if isinstance(value, op.Operator):
        return _operator(value, _SUM)
    return _scalar(sp.ImmutableMatrix(value) if isinstance(value, sp.Matrix) else sp.S(value))


def range_tex(ranges: Sequence[Range]) -> str:
    """The ranges as a list in running text."""

    def one(span: Range) -> str:
        if span.high is None:
            relation = ">" if span.open_low else r"\ge"
            return f"${tex(span.symbol)} {relation} {tex(span.low)}$"
        first, second = ("<" if is_open else r"\le" for is_open in (span.open_low, span.open_high))
        return f"${tex(span.low)} {first} {tex(span.symbol)} {second} {tex(span.high)}$"

    return ", ".join(map(one, ranges))


def _operator(operator: op.Operator, needed: int) -> str:
    text, binding = _bare(operator)
    size = "Big" if r"\frac" in text else "big"
    return text if binding >= needed else rf"\{size}l[{text}\{size}r]"


def _bare(operator: op.Operator) -> tuple[str, int]:
    match operator:
        case op.Named(_, _, name):
            return name, _ATOM
        case op.Transposed(_, inner, _, name):
            base = _operator(inner, _ATOM)
            raised = isinstance(inner, op.Named) and "^" in base
            return (f"({base})" if raised else base) + f"^{{{name}}}", _PRODUCT
        case op.Tensor(_, left, right):
            return rf"{_operator(left, _PRODUCT)} \otimes {_operator(right, _PRODUCT)}", _PRODUCT
        case op.Product(_, left, right):
            return rf"{_operator(left, _ATOM)}\,{_operator(right, _ATOM)}", _PRODUCT
        case op.Combination(_, ((1, only),)):
            return _bare(only)
        case op.Combination(_, terms):
            shown = [_term(weight, term) for weight, term in terms if weight != 0]
            return " ".join(shown).removeprefix("+ ") or "0", _SUM
    raise TypeError(f"{type(operator).__name__} needs a name to be printed")


def _term(weight: sp.Expr, term: op.Operator) -> str:
    negative = not weight.is_Add and weight.could_extract_minus_sign()
    size = -weight if negative else weight
    factor = "" if size == 1 else rf"\left({tex(size)}\right)" if size.is_Add else tex(size) + r"\,"
    return f"{'-' if negative else '+'} {factor}{_operator(term, _PRODUCT)}"
