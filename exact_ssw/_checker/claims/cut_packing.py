"""The claim about all states with these fidelities, however their links are correlated.

Link e has the capacity q_e = (1 − f_e) d/(d − 1). *Prices* with x(K) ≥ 1 for every cut bound the
cut packing from above, and N from below for every such state. *Cuts* with weights that overload no
link bound the packing from below, and N from above for one such state.
"""

from collections.abc import Iterable
from functools import cached_property, reduce
from operator import xor

from flint import fmpq, fmpz

from ..fields import (
    Json,
    TooLarge,
    Work,
    field,
    indices,
    only_keys,
    probability,
    rational_field,
    require,
    require_at_most,
    show,
    typed,
)
from ..lower.light_cuts import light_side
from ..state import State, shifted
from ..upper.cuts import cycle_labels
from .negativity import proof_part, read_sigmas, without_error_bars

MAX_BITS = 100_000

VERDICTS = {
    "gme": "every state with these fidelities is genuinely multipartite entangled, however its "
    "links are correlated",
    "biseparable": "some state with these fidelities is biseparable, so they alone do not prove "
    "GME (independent links may still be GME)",
    "inconclusive": "it is not decided whether these fidelities alone prove GME",
}


def verify(state: State, claim: Json, proof: Json, work: Work) -> str:
    only_keys(claim, "verdict", "lower", "upper", "cut_packing", "sigmas", "gme_up_to_sigmas")
    extra = claim.keys() & {"gme_up_to_sigmas", *["cut_packing"] * ("sigmas" in claim)}
    only_keys(proof, "prices", "cuts", "rest", *extra)
    lower, upper = rational_field(claim, "lower"), rational_field(claim, "upper")
    verdict = field(claim, "verdict", str)
    require_at_most(fmpq(0), lower, "0", "the claimed lower bound")
    require_at_most(lower, upper, "the claimed lower bound", "the claimed upper bound")
    bounds = f"N = {show(lower)}" if lower == upper else f"{show(lower)} ≤ N ≤ {show(upper)}"
    fitting = "gme" if lower else "inconclusive" if upper else "biseparable"
    require(verdict == fitting, f"the verdict {verdict[:40]!r} does not follow from {bounds}")
    words = f"{VERDICTS[verdict]}; the least negativity of such a state is {bounds}"

    worse = better = state
    if "sigmas" in claim:
        sigmas = read_sigmas(claim, "sigmas")
        worse, better = shifted(state, -sigmas, work), shifted(state, sigmas, work)
        words += f", for all fidelities within {show(sigmas)} sigmas"
    cuts, most = Cuts(state, work), None
    with proof_part("prices"):
        proven = fmpq(0)
        if "prices" in proof:
            most, dim = price_cost(worse, proof["prices"], work)
            proven = max(proven, (1 - most) * (dim - 1) / 2)
        require_at_most(lower, proven, "the claimed lower bound", "the proven lower bound")
    with proof_part("cuts"):
        least = cuts.packed(better, field(proof, "cuts", list))
        require(("rest" in proof) == (least < 1), "'rest' goes with a weight below 1, and no other")
        proven = (1 - least) * cuts.negativity(field(proof, "rest", dict)) if least < 1 else fmpq(0)
        require_at_most(proven, upper, "the proven upper bound", "the claimed upper bound")
    if "cut_packing" in claim:
        packing = rational_field(claim, "cut_packing")
        with proof_part("cut_packing"):
            if "sigmas" in claim:
                least = cuts.packed(worse, field(proof, "cut_packing", list))
            require_at_most(packing, least, "the claimed cut packing", "the weight of the cuts")
            require(most is not None and most <= packing, "no prices cost as little as is claimed")
        words += f"; the cut packing is {show(packing)}" + " at the worst" * ("sigmas" in claim)
    if "gme_up_to_sigmas" in claim:
        margin = read_sigmas(claim, "gme_up_to_sigmas")
        with proof_part("gme_up_to_sigmas"):
            prices = field(proof, "gme_up_to_sigmas", list)
            most, _ = price_cost(shifted(state, -margin, work), prices, work)
            require(most < 1, f"the cost of the prices < 1 fails: it is {show(most)}")
        words += f"; every state is GME with every link up to {show(margin)} sigmas worse"
    return words + without_error_bars(state, claim)


def capacities(state: State, work: Work) -> list[fmpq]:
    pairs = zip(state.links, state.fidelities(), strict=True)
    work.spend(50 * len(state.links), "finding the capacities")
    return [(1 - f) * link.dim / (link.dim - 1) for link, f in pairs]


def price_cost(state: State, listed: object, work: Work) -> tuple[fmpq, int]:
    """Σ q_e x_e, and the least dimension of a link with a price."""
    texts = typed(listed, list, "the prices")
    require(len(texts) == len(state.links), "there must be one price for each link")
    work.spend(100 * len(texts), "reading the prices")
    priced = {e: x for e, text in enumerate(texts) if (x := probability(text, "a price"))}
    unit = fmpz(1)
    for denominator in {x.q for x in priced.values()}:
        unit = unit.lcm(denominator)
        _pay(unit.bit_length(), work)
    work.hold(3 * len(priced), "the prices", unit.bit_length())
    work.spend(100 * len(priced), "scaling the prices", unit.bit_length())
    place = {party: i for i, party in enumerate(state.parties)}
    links = [
        (place[state.links[e].u], place[state.links[e].v], int(x.p * (unit // x.q)))
        for e, x in priced.items()
    ]
    if (side := light_side(len(place), links, int(unit), work)) is not None:
        inside = set(side)
        price = fmpq(sum(x for u, v, x in links if (u in inside) != (v in inside)), unit)
        name = f"the price of the cut around {state.parties[side[0]][:40]!r}"
        require_at_most(
            fmpq(1), price, "1", name + f" and {len(side) - 1:,} more" * (len(side) > 1)
        )
    q = capacities(state, work)
    cost = _total((q[e] * x for e, x in priced.items()), work)
    return cost, min(state.links[e].dim for e in priced)


class Cuts:
    """Reads the cuts of one network, each given by its ``side`` or by its ``links``."""

    def __init__(self, state: State, work: Work) -> None:
        self.state, self.work = state, work

    def packed(self, state: State, listed: list[object]) -> fmpq:
        """The total weight of cuts that overload no link of this state."""
        q, weights = capacities(state, self.work), []
        load: dict[int, fmpq] = {}
        for item in listed:
            cut = typed(item, dict, "a cut")
            weights.append(weight := rational_field(cut, "weight"))
            require_at_most(fmpq(0), weight, "0", "the weight of a cut")
            for e in self._links(cut, "weight"):
                before = load.get(e, fmpq(0))
                load[e] = _total([before, weight], self.work)
                if (bits := load[e].height_bits()) > 512:
                    self.work.hold(2 * len(load), "the loads", bits)
        for e, carried in load.items():
            require_at_most(carried, q[e], f"the load of link {e}", "its capacity")
        return _total(weights, self.work)

    def negativity(self, cut: Json) -> fmpq:
        """That of perfect links across this cut."""
        rank = fmpz(1)
        for e in self._links(cut):
            rank *= self.state.links[e].dim
            _pay(rank.bit_length(), self.work)
        return fmpq(rank - 1, 2)

    def _links(self, cut: Json, *others: str) -> set[int]:
        only_keys(cut, "side" if "side" in cut else "links", *others)
        if "side" not in cut:
            links = set(indices(field(cut, "links", list), len(self.state.links), "'links'"))
            self.work.spend(100 + 5 * len(links), "reading a cut", len(self._labels))
            is_cut = links and not reduce(xor, (self._labels[e] for e in links))
            require(is_cut, f"the links {sorted(links)[:20]} are not a cut")
            return links
        side = {typed(party, str, "a party") for party in field(cut, "side", list)}
        proper = 0 < len(side) < len(self._at) and all(party in self._at for party in side)
        require(proper, "a side must hold some parties, but not all")
        self.work.spend(100 + 5 * sum(len(self._at[party]) for party in side), "reading a cut")
        return {e for party in side for e, other in self._at[party] if other not in side}

    @cached_property
    def _labels(self) -> list[int]:
        return cycle_labels(self.state, self.work)

    @cached_property
    def _at(self) -> dict[str, list[tuple[int, str]]]:
        at: dict[str, list[tuple[int, str]]] = {party: [] for party in self.state.parties}
        for e, link in enumerate(self.state.links):
            at[link.u].append((e, link.v))
            at[link.v].append((e, link.u))
        return at


def _total(terms: Iterable[fmpq], work: Work) -> fmpq:
    total = fmpq(0)
    for term in terms:
        total += term
        _pay(total.height_bits(), work)
    return total


def _pay(bits: int, work: Work) -> None:
    if bits > MAX_BITS:
        raise TooLarge(f"a number of the cut packing is past the limit of {MAX_BITS:,} bits")
    work.spend(30 + bits // 256, "adding up the cut packing", bits)
