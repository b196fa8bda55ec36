"""A claim's polynomials in sympy's syntax, in the coupling t or in the visibility p."""

from functools import reduce

from flint import fmpz_mpoly, fmpz_poly

from exact_ssw._checker.borrowed import RING, by_power

COUPLING = "(d + 1)*(1 - p)/(1 + (d**2 - 1)*p)"
FIDELITY = "(1 + (d**2 - 1)*p)/d**2"


def in_visibility(poly: fmpz_mpoly, d: int | None, degree: int = 0) -> fmpz_mpoly:
    """The polynomial times (d² f)^degree, which is at least its own degree in t. The ring's first
    symbol then stands for p."""
    (p, symbol), degree = RING.gens(), max(degree, int(poly.degrees()[0]))
    dim = symbol if d is None else RING.constant(d)
    above, below = (dim + 1) * (1 - p), 1 + (dim * dim - 1) * p
    powers = (c * dim**j * above**k * below ** (degree - k) for (k, j), c in poly.to_dict().items())
    return sum(powers, RING.constant(0))


def equation(poly: fmpz_mpoly, symbol: str) -> str:
    """A polynomial of which only the roots matter. Its first term is positive for large d."""
    terms = by_power(poly)
    content = reduce(fmpz_poly.gcd, terms)
    first = next(filter(None, terms if symbol == "t" else terms[::-1]))
    content *= 1 if (first // content).leading_coefficient() > 0 else -1
    return _sum([term // content for term in terms], symbol)


def quotient(above: fmpz_mpoly, below: fmpz_mpoly, symbol: str) -> str:
    """
    >>> t, d = RING.gens()
    >>> quotient((d * d - 1) * (1 - 2 * t * d), 2 * d + 2, "t")
    '(d - 1)*(1 - 2*d*t)/2'
    """
    if not above:
        return "0"
    terms, (bottom,) = by_power(above), by_power(below)
    content = reduce(fmpz_poly.gcd, terms)
    common = content.gcd(bottom) * (1 if bottom.leading_coefficient() > 0 else -1)
    terms, top, bottom = [x // content for x in terms], content // common, bottom // common
    if len(terms) == 1:
        factors = _factors(top * terms[0])
    else:
        factors = [*_factors(top), f"({_sum(terms, symbol)})"]
    under = _factors(bottom)
    if not under:
        return _bare(_product(factors))
    return f"{_product(factors)}/" + (under[0] if len(under) == 1 else f"({_product(under)})")


def _sum(terms: list[fmpz_poly], symbol: str) -> str:
    """Powers of t rise and powers of p fall, as is usual for each. Coefficients are factored."""
    words = []
    for k, term in list(enumerate(terms))[:: 1 if symbol == "t" else -1]:
        if term:
            sign = 1 if term.leading_coefficient() > 0 else -1
            word = _product([*_factors(sign * term), *[_power(symbol, k)] * bool(k)])
            words.append(("+ " if sign > 0 else "- ") + word)
    text = " ".join(words).removeprefix("+ ")
    return "-" + text[2:] if text.startswith("- ") else text


def _factors(poly: fmpz_poly) -> list[str]:
    unit, found = poly.factor() if poly.degree() else (poly[0], [])
    words = [str(unit)] * (unit != 1)
    for factor, power in sorted(
        found, key=lambda x: (len(x[0]), abs(x[0][0]), x[0].coeffs()[::-1])
    ):
        text = _sum([fmpz_poly([c]) for c in factor.coeffs()], "d") if factor[0] else "d"
        words.append(_power(f"({text})" if factor[0] else text, power))
    return words


def _product(factors: list[str]) -> str:
    text = "*".join(factors) or "1"
    return "-" + text[3:] if text.startswith("-1*") else text


def _bare(text: str) -> str:
    """Without brackets that hold all of it."""
    return text[1:-1] if text[0] + text[-1] == "()" and text.count("(") == 1 else text


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}**{exponent}"
