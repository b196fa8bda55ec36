"""Witnesses and decompositions for links of one common visibility p, as polynomials in p."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import islice

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly

from .blocks import Block, all_transposed, read_cuts
from .fields import Invalid, Work, require, typed
from .orbits import Counts, Orbits
from .program import coefficients, totals
from .state import State

Entry = tuple[str, fmpq_poly, int]
"""Where a polynomial stands, the polynomial, and how many entries of that block equal it."""


def fidelity(dim: int) -> fmpq_poly:
    return fmpq_poly([1, dim * dim - 1], dim * dim)


def require_topology(state: State) -> None:
    bare = all(link.fidelity is None and link.sigma is None for link in state.links)
    require(bare and state.outcomes is None, "this claim is about a network with no state given")


def masses(orbits: Orbits, work: Work) -> list[fmpq_poly]:
    links = orbits.state.links
    steps = 10 * (orbits.number.size + len(links) ** 2) * (10 + len(links))
    bits = sum(4 * link.dim.bit_length() for link in links)
    work.spend(steps, "the probabilities", bits)
    work.hold(orbits.number.size * len(links), "the probabilities", bits)
    return orbits.totals([(f, 1 - f) for f in (fidelity(link.dim) for link in links)])


def witness_value(orbits: Orbits, p: list[fmpq_poly], cuts: object, work: Work) -> fmpq_poly:
    """−Σ_F p_F w_F, which N is at least."""
    return -_combine(p, coefficients(orbits, cuts, work), work)


def decomposition(
    orbits: Orbits, p: list[fmpq_poly], listed: object, work: Work
) -> tuple[list[Entry], list[Entry]]:
    """The entries of y and of M y, where y = Σ_k f^(n−k) (1−f)^k y_k is shown to sum to p."""
    n, f = len(orbits.state.links), fidelity(min(link.dim for link in orbits.state.links))
    vectors = typed(listed, list, "'decomposition'")
    require(len(vectors) == n + 1, f"a decomposition has {n + 1} vectors, one for each term")
    terms = [f ** (n - k) * (1 - f) ** k for k in range(n + 1)]
    y = [[b for _, blocks in read_cuts(orbits, cuts, work) for b in blocks] for cuts in vectors]
    sums = zip(*(totals(orbits, blocks, work) for blocks in y), strict=True)
    for counts, mass, by_term in zip(orbits.first, p, sums, strict=True):
        if (total := _combine(terms, by_term, work)) != mass:
            raise Invalid(
                f"Σ y = p fails for the pattern {list(counts)}: {text(total)} ≠ {text(mass)}"
            )
    images = iter(all_transposed(orbits, [block for blocks in y for block in blocks], work))
    z = [list(islice(images, len(blocks))) for blocks in y]
    return _entries(terms, y, work), _entries(terms, z, work)


def text(poly: fmpq_poly) -> str:
    if poly.length() * poly.numer().height_bits() > 1000 or poly.denom().bit_length() > 200:
        return f"a long polynomial of degree {poly.degree()}"
    return poly.str(var="p")


def _entries(terms: list[fmpq_poly], vectors: list[list[Block]], work: Work) -> list[Entry]:
    places: dict[tuple[Counts, Counts], list[tuple[fmpq_poly, Block]]] = defaultdict(list)
    for term, blocks in zip(terms, vectors, strict=True):
        for block in blocks:
            places[block.cut, block.outside].append((term / block.denominator, block))
    entries = []
    for parts in places.values():
        rows = Counter(zip(*(block.numerators.flat for _, block in parts), strict=True))
        bits = max(block.bits + term.denom().bit_length() for term, block in parts)
        bits += sum(q.bit_length() for q in {block.denominator for _, block in parts})
        work.spend(len(rows) * len(parts) * (100 + 10 * len(terms)), "adding polynomials", bits)
        scaled = fmpq_mat([[term[j] for j in range(len(terms))] for term, _ in parts])
        whole, unit = scaled.numer_denom()
        products, place = (fmpz_mat(list(rows)) * whole).tolist(), str(parts[0][1])
        entries += [
            (place, fmpq_poly(fmpz_poly(row), unit), n)
            for row, n in zip(products, rows.values(), strict=True)
        ]
    return entries


def _combine(polys: list[fmpq_poly], factors: Iterable[fmpq], work: Work) -> fmpq_poly:
    total = fmpq_poly()
    for poly, factor in zip(polys, factors, strict=True):
        if factor:
            bits = factor.height_bits() + poly.denom().bit_length() + total.denom().bit_length()
            work.spend(100 + 10 * poly.length(), "adding polynomials", bits)
            total += poly * factor
    return total
