"""Small linear programs on disjoint patches of links, each around some weak cuts.

A patch takes the part of the state that costs less than the patches after it would charge for it.
That *price* is known from the last patch backwards, so the programs are solved in that order.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import xor

import numpy as np

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import WHOLE_SHARE, Ledger, State, Work, crossing, noise
from exact_ssw._methods.search import AFTER_THE_GLANCE, Problem, Search, Searches
from exact_ssw._methods.upper.chain import links_at
from exact_ssw._methods.upper.patch_program import Patch, solve_patches, thrifty_first
from exact_ssw._methods.upper.sides import lightest_side, log_dims
from exact_ssw._methods.upper.weak_cuts import is_independent

Links = tuple[int, ...]

_SIZES = (0, 5, 6)
"""The most links to which a patch may grow past its first cut, in each round."""
_LARGEST_CUT = 8
_MOST_CUTS = 10
_MOST_ENTRIES = 40_000
_NEGLIGIBLE = 1e-4
"""A cut is left out if its weight is so small beside the sum of all."""
_MOST_GROWTH = 80
"""Only so many cuts may join a patch, since large programs are slow."""
_WORTH_A_SWEEP = 1.25
_LARGEST_DIM = 1000
_MOST_BOOST = 1000
_OPERATIONS = 40


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    state = problem.chain.state
    budget.spend(40 * len(state.links))
    side = lightest_side(state, log_dims(state), budget)
    # Prices stay in the range of floats, and no patch needs a higher one to take everything.
    logs = sum(math.log(state.links[e].dim) for e in crossing(state, side))
    price = (math.exp(min(logs, 30)) - 1) / 2
    cuts = _weak_cuts(state, problem.labels, side)

    def sweep(patches: list[Patch], boosts: list[float]) -> tuple[Bound, list[float]]:
        shares = solve_patches(patches, boosts, price, budget)
        return _proven(problem, patches, shares, side, budget)

    tried: list[list[Patch]] = []
    least = math.inf
    for size in _SIZES:
        patches = _patches(state, problem.labels, cuts, size, budget)
        if not patches or patches in tried:
            continue
        tried.append(patches)
        if least == math.inf:
            yield (bound := sweep(patches, [1.0] * len(patches))[0])
            least = float(bound.value)
        patches, boosts = thrifty_first(patches, least, budget), [1.0] * len(patches)
        for _ in range(3):
            bound, allowed = sweep(patches, boosts)
            yield bound
            least = min(least, float(bound.value))
            if max(allowed) < _WORTH_A_SWEEP * max(boosts):
                break
            boosts = allowed


def _weak_cuts(state: State, labels: Sequence[int], side: list[str]) -> list[Links]:
    """Bridges, links in series, and the links around a party or a link, the weakest first."""
    t, at = [float(x) for x in noise(state)], links_at(state)
    series = defaultdict(list)
    for e in sorted(range(len(t)), key=lambda e: -t[e]):
        series[labels[e]].append(e)
    found: list[Sequence[int]] = [[e] for e in series.pop(0, [])]
    found += [pair for links in series.values() for pair in itertools.pairwise(links)]
    small = {party: set(links) for party, links in at.items() if len(links) <= _LARGEST_CUT}
    around = [small[k.u] ^ small[k.v] for k in state.links if k.u in small and k.v in small]
    for cut in (*small.values(), *around, crossing(state, side)):
        found.append([e for e in cut if labels[e]])
    # A cut is of use once all its links but one or two have failed.
    weight = {
        tuple(sorted(cut)): math.prod(min(1, 3 * t[e]) for e in cut)
        for cut in found
        if 0 < len(cut) <= _LARGEST_CUT and all(state.links[e].dim <= _LARGEST_DIM for e in cut)
    }
    least = _NEGLIGIBLE * sum(weight.values())
    return sorted((cut for cut in weight if weight[cut] > least), key=lambda cut: -weight[cut])


def _patches(
    state: State, labels: Sequence[int], cuts: Sequence[Links], size: int, budget: Budget
) -> list[Patch]:
    """Each cut starts a patch, or joins those that it meets if they then have ``size`` links."""
    budget.spend(5 * len(cuts))
    home: dict[int, frozenset[int]] = {}
    entries = grown = 0
    bridges: frozenset[int] = frozenset()
    for cut in cuts:
        met = {home[e] for e in cut if e in home}
        if len(cut) == 1 and len(bridges) < min(size, 3):  # Bridges that fail together cost less.
            met.add(bridges)
        links = frozenset(cut).union(*met)
        if links in met or (met and (len(links) > size or grown >= _MOST_GROWTH)):
            continue
        if (entries := entries + 2 ** len(links)) > _MOST_ENTRIES:
            break
        grown += bool(met)
        bridges = links if len(cut) == 1 else bridges
        home.update(dict.fromkeys(links, links))
    found = []
    for patch in dict.fromkeys(home[e] for cut in cuts for e in cut if e in home):
        budget.spend(20 + 2 ** len(patch))
        places = sorted(patch)
        parts = (c for k in range(len(places)) for c in itertools.combinations(places, k + 1))
        inner = [part for part in parts if not reduce(xor, (labels[e] for e in part))]
        found.append(Patch.of(state, places, inner[:_MOST_CUTS]))
    return found


def _proven(
    problem: Problem,
    patches: Sequence[Patch],
    shares: Sequence[np.ndarray],
    side: list[str],
    budget: Budget,
) -> tuple[Bound, list[float]]:
    """The bound from these shares, cut down to what the checker allows, and each patch's boost."""
    ledger, work, steps, boosts = Ledger(), Work(), [], []
    for patch, own in zip(patches, shares, strict=True):
        boosts.append(1 / max(float(ledger.r), 1 / _MOST_BOOST))
        room = np.where(patch.free, boosts[-1], 1) * (WHOLE_SHARE - 0.5)
        scaled = np.maximum(own, 0) * WHOLE_SHARE
        whole = (scaled * np.minimum(1, room / np.maximum(scaled.sum(axis=0), 1))).astype(int)
        pieces = [
            {"cut": list(cut), "shares": row.tolist()}
            for cut, row in zip(patch.cuts, whole, strict=True)
        ]
        # A piece that takes nothing still tells that its cut's failure is free.
        steps.append({"links": list(patch.links), "pieces": pieces})
        ledger = ledger.after(problem.chain.state, steps[-1], problem.labels, work)
    step: Step = {"rule": "local-programs", "patches": steps, "side": side}
    bound = problem.chain.bound("local-programs", step, work)
    budget.charge(work.spent / _OPERATIONS)
    return bound, boosts


def _applies(problem: Problem) -> bool:
    return is_independent(problem) and not problem.is_tree and problem.chain.state.is_connected()


SEARCHES = Searches(Search(_bounds, _applies, lambda _: AFTER_THE_GLANCE, checking=1 / 4))
