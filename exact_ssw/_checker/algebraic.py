"""Real algebraic numbers: a minimal polynomial, and an interval that holds one of its roots."""

from dataclasses import dataclass, replace
from itertools import count, pairwise
from math import prod

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from .fields import TooLarge, Work, field, only_keys, rational, require, typed

MAX_DEGREE = 1000


@dataclass(frozen=True)
class Root:
    """A rational has ``low`` = ``high``. Any other root lies strictly between them."""

    polynomial: fmpq_poly
    low: fmpq
    high: fmpq


def read_root(value: object, work: Work) -> Root:
    number = typed(value, dict, "an algebraic number")
    only_keys(number, "minimal_polynomial", "interval")
    listed, ends = field(number, "minimal_polynomial", list), field(number, "interval", list)
    if len(listed) > MAX_DEGREE + 1:
        raise TooLarge(f"a minimal polynomial has a degree above {MAX_DEGREE:,}")
    coefficients = [rational(c, "a coefficient") for c in listed]
    require(len(listed) > 1 and coefficients[0] > 0, "a minimal polynomial must begin above 0")
    require(all(c.q == 1 for c in coefficients), "a minimal polynomial has whole coefficients")
    poly = fmpq_poly(coefficients[::-1])
    require(
        _is_irreducible(poly.numer(), work),
        "the minimal polynomial is not irreducible over the integers",
    )
    require(len(ends) == 2, "an interval has two ends")
    low, high = (rational(end, "an end of an interval") for end in ends)
    if poly.degree() == 1:
        require(low == high == -poly[0] / poly[1], "both ends must be the rational root")
    else:
        require(
            low < high and sign_changes(poly, low, high, work) == 1,
            "the interval does not isolate a root of the minimal polynomial",
        )
    return Root(poly, low, high)


def _is_irreducible(poly: fmpz_poly, work: Work) -> bool:
    work.spend(10 * poly.length() ** 2, "factoring a polynomial", 8 * poly.height_bits())
    if poly.degree() > 64:
        if not poly[0] or poly.gcd(poly.derivative()).degree():
            return False
        # flint combines the factors modulo the best of the first three primes that suit it.
        pieces: list[int] = []
        primes = (n for n in count(2) if fmpz(n).is_prime())
        while len(pieces) < 3:
            work.spend(poly.length() ** 2, "factoring a polynomial", poly.height_bits())
            image = nmod_poly(poly.coeffs(), next(primes))
            if image[0] and image[poly.degree()] and image.gcd(image.derivative()).degree() == 0:
                pieces.append(len(image.factor()[1]))
        work.spend(min(pieces) ** 5 // 500, "factoring a polynomial")
    content, factors = poly.factor()
    return content == 1 and [power for _, power in factors] == [1]


def sign_changes(poly: fmpq_poly, low: fmpq, high: fmpq, work: Work) -> int:
    """Descartes' rule. If this is 0 or 1, it is the number of roots in the open interval.

    As x runs over the positive numbers, (low·x + high)/(x + 1) runs over the interval.
    """
    terms = poly.length()
    bits = poly.numer().height_bits() + terms * (low.height_bits() + high.height_bits())
    work.spend(200 + terms * (terms + 50), "counting roots", bits)
    stretched = fmpq_poly(poly.numer())(fmpq_poly([low, high - low])).numer()
    mapped = fmpz_poly(stretched.coeffs()[::-1])(fmpz_poly([1, 1]))
    signs = [c > 0 for c in mapped.coeffs() if c != 0]
    return sum(a != b for a, b in pairwise(signs))


def sign_at(poly: fmpq_poly, root: Root, work: Work) -> int:
    """The sign of a polynomial at an algebraic number: −1, 0 or 1."""
    bits = poly.numer().height_bits() + root.polynomial.numer().height_bits()
    steps = max(1, poly.length() - root.polynomial.degree())
    work.spend(100 + poly.length() * steps, "dividing polynomials", bits * steps)
    if (poly % root.polynomial).is_zero():
        return 0
    low, high = root.low, root.high
    while low < high and sign_changes(poly, low, high, work):
        middle = (low + high) / 2
        work.spend(root.polynomial.length() ** 2, "narrowing a root", middle.height_bits())
        if root.polynomial(middle) * root.polynomial(high) > 0:
            high = middle
        else:
            low = middle
    return 1 if poly((low + high) / 2) > 0 else -1


def sign_between(poly: fmpq_poly, a: Root, b: Root, work: Work) -> int:
    """1 if the polynomial is ≥ 0 from a to b; else −1 if it is ≤ 0; else 0."""
    if sign_changes(poly, a.low, b.high, work):
        # Only the factors of odd multiplicity change sign, and each does so at every root.
        work.spend(20 * poly.length() ** 2, "factoring", poly.numer().height_bits())
        unit, factors = poly.numer().factor_squarefree()
        poly = fmpq_poly([unit]) * prod(factor for factor, power in factors if power % 2)
        pending = [(_alone(poly, a, work).high, _alone(poly, b, work).low)]
        while pending:
            low, high = pending.pop()
            changes, middle = sign_changes(poly, low, high, work), (low + high) / 2
            if changes == 1 or not poly(middle):
                return 0
            if changes:
                pending += [(low, middle), (middle, high)]
    return 1 if poly((a.high + b.low) / 2) >= 0 else -1


def _alone(squarefree: fmpq_poly, root: Root, work: Work) -> Root:
    """The same number, in a closed interval that holds no other root of ``squarefree``."""
    shared = int(sign_at(squarefree, root, work) == 0)
    while root.low < root.high and (
        sign_changes(squarefree, root.low, root.high, work) > shared
        or not squarefree(root.low) * squarefree(root.high)
    ):
        root = halved(root)
    return root


def halved(root: Root) -> Root:
    middle = (root.low + root.high) / 2
    above = root.polynomial(middle) * root.polynomial(root.high) > 0
    return replace(root, high=middle) if above else replace(root, low=middle)
