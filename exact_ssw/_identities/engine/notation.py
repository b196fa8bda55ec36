"""LaTeX for the very objects that a derivation checks, so that text and proof cannot drift."""

from collections.abc import Sequence

import sympy as sp

from exact_ssw._identities.engine import operators as op
from exact_ssw._identities.engine.symbols import Range

_SUM, _PRODUCT, _ATOM = range(3)


def tex(value: op.Operator | sp.Expr | int | str) -> str:
    """Operators and expressions in LaTeX. A string is LaTeX already."""
    if isinstance(value, str):
        return value
    if isinstance(value, op.Operator):
        return _operator(value, _SUM)
    return str(sp.latex(value, ln_notation=True, mat_delim="("))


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
    return text if binding >= needed else rf"\bigl[{text}\bigr]"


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
        case op.Combination(_, terms):
            shown = [_term(weight, term) for weight, term in terms if weight != 0]
            return " ".join(shown).removeprefix("+ ") or "0", _SUM
    raise TypeError(f"{type(operator).__name__} needs a name to be printed")


def _term(weight: sp.Expr, term: op.Operator) -> str:
    negative = not weight.is_Add and weight.could_extract_minus_sign()
    size = -weight if negative else weight
    factor = "" if size == 1 else rf"\left({tex(size)}\right)" if size.is_Add else tex(size) + r"\,"
    return f"{'-' if negative else '+'} {factor}{_operator(term, _PRODUCT)}"
