"""The local witness: a level, less a charge wherever many links of a small set have failed.

It loses no factor to the size of the network, so on a mesh it is the witness whose bound means
something. The search takes turns at the cover, the level and the discounts.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.numbers import rational_text, shorten, to_fraction
from exact_ssw._base.work import Budget, OutOfReach, OutOfWork
from exact_ssw._checker import State, TooLarge, Work
from exact_ssw._checker.borrowed import WHOLE, local_witness, read_local
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.routes import single_party_sum
from exact_ssw._methods.lower.cover import Forest
from exact_ssw._methods.lower.local_terms import Design, Draft, Noise
from exact_ssw._methods.lower.local_tuning import (
    Candidate,
    Pruner,
    better,
    scanned,
    shared_widely,
    split,
    tuned,
)
from exact_ssw._methods.lower.weaken import entangled_part
from exact_ssw._methods.search import (
    AFTER_THE_GLANCE,
    Coefficient,
    GmeEnd,
    Search,
    Searches,
    on_core,
    witness_threshold,
)
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._network import Network

MAX_LINKS = 50_000

_MOST_DIM = 64
"""Higher dimensions are treated as this one, as floats would not resolve their tables."""
_SET_BITS = 24
"""The dimensions of a set multiply to 2 to this power at most, for the same reason."""
_MOST_NODES = 300_000
"""A forest of this size is not grown again."""
_WORK_A_NODE = 45
"""For growing it, and for pruning and tuning afterwards."""
_HOPELESS = 1.5
"""A sum over the cuts around single parties, past which the search is not begun."""


def _bounds(network: Network, budget: Budget) -> Iterator[Bound]:
    if len(network.links) > MAX_LINKS:
        raise OutOfReach(f"it is tried on up to {MAX_LINKS:,} links")
    budget.spend(40 * len(network.links) + len(network.links) * len(network.outcomes or ()) / 10)
    kept = entangled_part(network)
    state, last, best = Chain.start(kept.network).state, -math.inf, fmpq(0)
    for candidate in _candidates(kept.network, budget):
        if candidate.load < 1 and candidate.score > last + 0.002:
            last = candidate.score
            with suppress(TooLarge):
                if (bound := _proven(shared_widely(candidate), state, budget)).value > best:
                    best = bound.value
                    yield bound.after(*kept.steps)


def _candidates(network: Network, budget: Budget) -> Iterator[Candidate]:
    graph, noise = Graph.of(network), Noise.of(network)
    dims = np.array([min(link.dim, _MOST_DIM) for link in network.links])
    if not graph.is_connected() or _is_hopeless(network, graph, noise):
        return
    # Each further link of a set lowers its cost by about the root of its chance to fail.
    factors = np.sqrt(noise.failed + 0.003).clip(0, 0.9).tolist()
    degree = 2 * len(dims) // graph.size
    most_links = min(max(12, degree), int(_SET_BITS / math.log2(dims.min())))
    forest = Forest(graph, lambda links: math.prod([factors[e] for e in links]), most_links)
    more = forest.grow(min(2000 + 25 * graph.size, budget.affordable / _WORK_A_NODE), budget)
    budget.spend(2 * forest.nodes)
    cover = forest.cover(lambda links: math.prod([0.8 * factors[e] for e in links]))
    design = Design(np.zeros(len(dims), dtype=np.int64), (int(dims.min()),), (1.0,), 1 / 27)
    starts = scanned(Candidate.of(design, cover, noise, budget))
    yield (best := starts[0])

    def polished(start: Candidate) -> Candidate:
        return pruner.pruned(tuned(start, 15 * (1 + len(start.design.dims))))

    def refined(start: Candidate) -> Iterator[Candidate]:
        while start.load < 1.5 and (finer := split(start, dims)) is not None:
            before, start = start, better(start, polished(finer))
            yield start
            if not start.gains_on(before, 0.01):
                return

    pruner = Pruner(forest, budget)
    for start in starts:
        # The score at no excess is more than pruning and tuning are likely to reach.
        if start.draft.score(0) > best.score and start.load < 2 * max(1, best.load):
            yield (best := better(best, polished(pruner.raised(start, 1.7, 3.3))))
    if dims.min() < dims.max():  # Otherwise a larger cover tends to gain more than a further class.
        for candidate in refined(best):
            yield (best := candidate)
    hurried = False
    while more and forest.nodes < _MOST_NODES:
        nodes = min(3 * forest.nodes, forest.nodes + budget.affordable / _WORK_A_NODE)
        if hurried := nodes < 1.3 * forest.nodes:
            break
        more = forest.grow(nodes, budget)
        pruner, before = Pruner(forest, budget), best
        best = tuned(pruner.raised(best, *[1.7] * (forest.nodes < 50_000)), 25)
        yield best
        if not best.gains_on(before, 0.06) or 3 * best.load - 2 * before.load > 1.2:
            break
    yield from refined(best)
    if hurried:
        raise OutOfWork


def _is_hopeless(network: Network, graph: Graph, noise: Noise) -> bool:
    if network.outcomes is not None:
        return False
    others = np.array([float(link.dim - 1) for link in network.links])
    couplings = np.minimum(1, noise.failed / (others * (1 - noise.failed).clip(1e-9)))
    return single_party_sum(graph, couplings) > _HOPELESS


def _proven(candidate: Candidate, state: State, budget: Budget) -> Bound:
    """The step for this candidate with short rationals, and the value that the checker finds."""
    design = candidate.design
    level = shorten(Fraction(design.level), "down", 4)
    discounts = [
        max(Fraction(1, dim + 1), Fraction(discount).limit_denominator(200))
        for dim, discount in zip(design.dims, design.discounts, strict=True)
    ]
    short = replace(design, level=float(level), discounts=tuple(map(float, discounts)))
    draft, tables = replace(candidate.draft, design=short), []
    for counts, sets in sorted(candidate.groups.items()):
        values = np.rint(draft.table(counts, sets)[0] * WHOLE).astype(np.int64)
        tables.append({"counts": list(counts), "values": " ".join(map(str, values.tolist()))})
    classes = [
        {"links": np.flatnonzero(design.which == c).tolist(), "dim": dim, "discount": str(discount)}
        for c, (dim, discount) in enumerate(zip(design.dims, discounts, strict=True))
    ]
    step = {
        "rule": "local",
        "level": rational_text(level),
        "classes": classes,
        "tables": tables,
        "shared": design.shared,
        "cover": candidate.cover.proof,
    }
    budget.spend(4 * len(candidate.cover.sets) + 10 * len(design.which))
    work = Work()
    value = local_witness(state, candidate.cover.sets, step, work).bound(state, work)
    budget.charge(work.spent / 200)
    return Bound("lower", shorten(value, "down"), "local", (step,))


def _ends(topology: Network, budget: Budget) -> Iterator[GmeEnd]:
    """By bisection. B(G) mostly fires earlier, so this is searched only when it is asked for."""
    low, high = fmpq(0), fmpq(1)
    while high - low > min(high, 1 - low) / 100:
        middle = shorten((low + high) / 2, "down", 9)
        bound = next(_bounds(topology.with_values(visibility=to_fraction(middle)), budget), None)
        if bound is None:
            low = middle
        else:
            high = middle
            yield GmeEnd(middle, None, list(bound.proof))


def _coefficients(network: Network, step: Step) -> Coefficient:
    return read_local(Chain.start(network).state, step, Work()).coefficient


def local_slopes(network: Network, step: Step) -> list[float]:
    """About the derivatives of the bound, for the step's own witness, up to a common factor."""
    witness = read_local(Chain.start(network).state, step, Work())
    which = np.zeros(len(network.links), dtype=np.int64)
    for place, members in enumerate(step["classes"]):
        which[members["links"]] = place
    dims = tuple(members["dim"] for members in step["classes"])
    discounts = tuple(float(fmpq(members["discount"])) for members in step["classes"])
    design = Design(which, dims, discounts, float(witness.level), witness.shared)
    draft, discount = Draft(design, Noise.of(network), Budget()), np.array(discounts)[which]
    mean = 1 - draft.plain.failed * (1 - discount)
    margin = design.level - draft.excess(witness.terms)
    slopes = (1 - discount) / mean * margin + discount / mean**2 * draft.blame(witness.terms)
    return list(slopes.tolist())


SEARCHES = Searches(
    Search(
        on_core(_bounds),
        lambda problem: problem.asked == "local" or not problem.is_tree,
        cost=lambda _: AFTER_THE_GLANCE,
        weight=30,
        checking=1 / 4,
    ),
    witness_threshold(_ends, lambda problem: problem.asked == "local"),
    _coefficients,
)
