"""The claim that the marginals of so many parties prove GME, and that no SSW does with fewer."""

from dataclasses import replace

from flint import fmpq

from .. import mixtures
from ..chains import follow
from ..fields import Json, Work, field, only_keys, require, require_at_most, show
from ..lower.cover import cover_sets
from ..rules import ISOTROPIC, LOWER_CHANGES, TWIRLED, UPPER_CHANGES, Rule
from ..state import Link, State, resolved
from .cut_packing import Cuts, capacities, price_cost
from .depth import MIXTURE, assumed, noise, require_gme, require_ppt_mixture
from .negativity import proof_part

UNIT = 2**128

# A witness of the changed network must be one of the given network, on the same parties.
_LOCAL_CHANGES = {rule: LOWER_CHANGES[rule] for rule in ["drop-links", "twirl"]}
_KEPT_MARGINALS = {rule: UPPER_CHANGES[rule] for rule in ["omit-separable"]}


def verify(state: State, claim: Json, proof: Json, work: Work) -> str:
    only_keys(claim, "at_least", "at_most")
    n, least = len(state.parties), field(claim, "at_least", int)
    require(2 <= least <= n + 1, "'at_least' must lie from 2 to one more than the parties")
    only_keys(proof, *(claim.keys() & {"at_most"}), *["at_least"] * (least > 2))
    worse, better = resolved(state, upper=False), resolved(state, upper=True)
    words = "no marginals are claimed to prove GME"
    if "at_most" in claim:
        most = field(claim, "at_most", int)
        require(least <= most <= n, "at_least ≤ at_most ≤ the parties fails")
        with proof_part("at_most"):
            steps = field(proof, "at_most", list)
            if most == n:
                require_gme(worse, steps, work)
            else:
                _end(worse, steps, _LOCAL_CHANGES, WITNESSES, most, work)
        words = f"the marginals of {most} of the {n} parties prove the network GME"
    with proof_part("at_least"):
        if least > n:
            require_ppt_mixture(better, field(proof, "at_least", list), work)
            words = f"{noise(state)} no sub-symmetric witness proves GME, as it is a PPT mixture"
        elif least > 2:
            _end(better, field(proof, "at_least", list), _KEPT_MARGINALS, MIXTURES, least - 1, work)
            words += f", and {noise(state)} no sub-symmetric witness on {least - 1} parties does"
    return f"{words}; {assumed(state)}"


def _end(
    state: State,
    steps: object,
    changes: dict[str, Rule[State]],
    rules: dict[str, Rule[None]],
    reach: int,
    work: Work,
) -> None:
    state, last = follow(state, steps, changes, work)
    require(state.chance == 1, "a change that can fail is not local")
    rule = field(last, "rule", str)
    require(rule in rules, f"the last rule must be one of {', '.join(rules)}")
    rules[rule](state, last, len(state.parties) - 1, reach, work)


def bundled(state: State, work: Work) -> State:
    """Two parties see their parallel links together. These become one qubit link, in the place of
    the first, whose capacity is the product of theirs, each taken as at most 1."""
    bundles: dict[frozenset[str], tuple[Link, fmpq]] = {}
    for link, q in zip(state.links, capacities(state, work), strict=True):
        first, product = bundles.get(pair := frozenset((link.u, link.v)), (link, fmpq(1)))
        work.spend(100, "bundling the links", 8 * (product.height_bits() + q.height_bits()))
        bundles[pair] = first, product * min(q, fmpq(1))
    return replace(state, links=tuple(Link(k.u, k.v, 2, 1 - q / 2) for k, q in bundles.values()))


def _by_prices(state: State, step: Json, _size: int, _reach: int, work: Work) -> None:
    only_keys(step, "rule", "prices")
    cost, _ = price_cost(bundled(state, work), field(step, "prices", list), work)
    require(cost < 1, f"the cost of the prices < 1 fails: it is {show(cost)}")


def _by_cover(state: State, step: Json, _size: int, reach: int, work: Work) -> None:
    only_keys(step, "rule", "cover")
    sets = cover_sets(state, field(step, "cover", dict), work)
    for links in sets:
        met = {party for e in links for party in (state.links[e].u, state.links[e].v)}
        require(len(met) <= reach, f"the links {list(links)} meet more than {reach} parties")
    total = cover_cost(state, sets, work)
    require(total < 1, f"the cost of the cover < 1 fails: it is {show(total)}")


def cover_cost(state: State, sets: list[tuple[int, ...]], work: Work) -> fmpq:
    """At least Σ_J Π_{e∈J} d/(d−1) times the chance that all links of J fail."""
    if state.outcomes is None:
        factors = [_above(q) for q in capacities(state, work)]
    else:
        factors = [_above(fmpq(link.dim, link.dim - 1)) for link in state.links]
    outcomes = [(pattern, _above(p)) for pattern, p in (state.outcomes or {}).items()]
    total = 0
    for links in sets:
        work.spend(20 * len(links) * (1 + len(outcomes)), "the cost of the cover")
        term = UNIT
        if state.outcomes is not None:
            term = sum(p for pattern, p in outcomes if all(pattern[e] == "1" for e in links))
        for e in links:
            term = -(-term * factors[e] // UNIT)
        total += term
    return fmpq(total, UNIT)


def _above(value: fmpq) -> int:
    return int((value * UNIT).ceil())


def _by_packed_cuts(state: State, step: Json, _size: int, reach: int, work: Work) -> None:
    only_keys(step, "rule", "cuts")
    require(reach == 2, "packed cuts keep the marginals of two parties only")
    state = bundled(state, work)
    weight = Cuts(state, work).packed(state, field(step, "cuts", list))
    require_at_most(fmpq(1), weight, "1", "the weight of the cuts")


WITNESSES: dict[str, Rule[None]] = {
    "prices": Rule(_by_prices, ISOTROPIC),
    "cover": Rule(_by_cover, ISOTROPIC),
    "partition-witness": Rule(mixtures.refute_mixture, TWIRLED),
}
MIXTURES = {"packed-cuts": Rule(_by_packed_cuts, ISOTROPIC), "partition-mixture": MIXTURE}
