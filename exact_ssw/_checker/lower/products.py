"""The product witness, for links of any kind. Its lemma is in docs/certificates/kinds.md.

    W = −⊗A + Σ_K (X on the links of K, |A| on the others)

The certificate gives the eigenvalues a of A^Γ and x of X^Γ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul

from flint import fmpq

from ..fields import (
    Json,
    TooLarge,
    Work,
    field,
    indices,
    only_keys,
    rational,
    rational_field,
    require,
    require_at_most,
    typed,
)
from ..kinds import Kind
from ..state import State
from .cut_sums import cut_sum_bound
from .forms import product

MAX_BITS = 256


@dataclass(frozen=True)
class Factor:
    """The eigenvalues of A and X on each outcome, and the norms of their transposes."""

    a: list[fmpq]
    x: list[fmpq]
    norms: tuple[fmpq, fmpq]


def product_bound(state: State, step: Json, work: Work) -> fmpq:
    only_keys(step, "rule", "factors", "cut_sum", "sum")
    factors = read_factors(state, step, work)
    signed, sizes, couplings = [], [], []
    for factor, weights in zip(factors, state.weights(), strict=True):
        work.spend(500, "the product witness", sum(w.height_bits() for w in weights))
        a, size, x = (_dot(weights, v) for v in (factor.a, list(map(abs, factor.a)), factor.x))
        require(size > 0 and x <= size, "the mean of X is above that of |A|, or that is 0")
        signed.append(a)
        sizes.append(size)
        couplings.append(x / size)
    if "sum" in step:
        cut_sum = cut_sum_bound(state, couplings, field(step, "sum", dict), work)
    else:  # Every set of links is counted as a cut.
        cut_sum = product((1 + t for t in couplings), work) - 1
    stated = rational_field(step, "cut_sum")
    require_at_most(cut_sum, stated, "the bound on the cut sum", "'cut_sum'")
    return (product(signed, work) - product(sizes, work) * stated) / product_scale(factors, work)


def product_scale(factors: list[Factor], work: Work) -> fmpq:
    """At least Π ‖A^Γ‖ + Π ‖X^Γ‖ over any links, of which there are some."""
    total = fmpq(0)
    for norms in zip(*(factor.norms for factor in factors), strict=True):
        total += product((norm for norm in norms if norm > 1), work) * min(fmpq(1), max(norms))
    return total


def read_factors(state: State, step: Json, work: Work) -> list[Factor]:
    """The factor of each link."""
    found: dict[int, Factor] = {}
    for entry in field(step, "factors", list):
        only_keys(typed(entry, dict, "a factor"), "links", "a", "x")
        links = indices(entry.get("links"), len(state.links), "'links'")
        work.spend(3000 + 50 * len(links), "reading the factors")
        kinds = {state.links[e].kind for e in links}
        require(len(kinds) == 1, "a factor must be for links of one kind and dimension")
        require(found.keys().isdisjoint(links), "a link has two factors")
        found |= dict.fromkeys(links, _factor(entry, kinds.pop()))
    require(len(found) == len(state.links), "a link has no factor")
    return [found[e] for e in range(len(found))]


def _factor(entry: Json, kind: Kind) -> Factor:
    a, x = ([rational(v, "an eigenvalue") for v in field(entry, key, list)] for key in "ax")
    require(len(a) == len(x) == kind.outcomes, f"'a' and 'x' need {kind.outcomes} eigenvalues")
    if any(value.height_bits() > MAX_BITS for value in a + x):
        raise TooLarge(f"an eigenvalue of a factor is past the limit of {MAX_BITS} bits")
    require(all(abs(p) <= q for p, q in zip(a, x, strict=True)), "X^Γ ⪰ |A^Γ| fails")
    columns = list(zip(*kind.matrix, strict=True))
    own_a, own_x = ([_dot(v, column) / kind.denominator for column in columns] for v in (a, x))
    require(min(own_x) >= 0, "X ⪰ 0 fails")
    require(max(map(abs, own_a)) <= 1, "the norm of A is above 1")
    return Factor(own_a, own_x, (max(map(abs, a)), max(x)))


def _dot(left: Sequence[fmpq], right: Sequence[fmpq | int]) -> fmpq:
    return sum(map(mul, left, right), fmpq(0))
