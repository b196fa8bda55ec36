"""Upper bounds on the negativity, and proofs that a state is a PPT mixture or biseparable."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from exact_ssw import _program
from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.work import Budget, GaveUp, OutOfReach, OutOfTime
from exact_ssw._checker import TooLarge
from exact_ssw._checker.borrowed import BISEPARABLE, Work, cycle_labels, has_two_link_cuts, noise
from exact_ssw._methods.upper.chain import Chain, parts
from exact_ssw._methods.upper.merge import Reduction, reductions, triangles
from exact_ssw._methods.upper.pieces import (
    QUICK_EFFORT,
    THOROUGH_EFFORT,
    Layout,
    Roles,
    finer_splits,
    narrowed,
    rough_splits,
)
from exact_ssw._methods.upper.sides import (
    lightest_party,
    lightest_side,
    log_norms,
    sides_of_patterns,
)
from exact_ssw._network import Network
from exact_ssw._program.zero import zero_bound

_WORTH_SPLITTING = fmpq(3, 4)
_WORTH_REFINING = fmpq(1, 4)
_LARGE_SIZE = 1200
_SETTLED = fmpq(1001, 1000)

_WORDS = {
    "merge": "parties merged",
    "raise": "fidelities raised",
    "omit-separable": "separable links left out",
    "cut": "the negativity across one cut",
    "bridges": "the formula for trees, on the bridges",
    "two-link-cuts": "a decomposition over cuts of two links at most, where PPT means separable",
    "separable-pieces": "a decomposition into pieces that are separable across weak cuts",
    "ppt-pieces": "a decomposition into pieces that are PPT across weak cuts",
    "decomposition": "a decomposition from the linear program",
}


def upper_bounds(network: Network, budget: Budget, *, thorough: bool) -> Iterator[Bound]:
    """Ever better bounds. The first always comes, and the last may prove biseparability.

    Unless ``thorough``, only closed forms are tried, and running out of time ends the sequence.
    A thorough search raises ``OutOfTime`` instead, since more time might help it.
    """
    best = None
    with suppress(OutOfReach if thorough else GaveUp, TooLarge):
        for found in _candidates(network, budget, thorough):
            bound = as_biseparable(network, found)
            if best is None or bound.value < best or is_biseparable_proof(bound):
                best = bound.value
                yield bound
            if is_biseparable_proof(bound):
                return
            budget.check()


def is_biseparable_proof(bound: Bound) -> bool:
    return bound.side == "upper" and bound.value == 0 and bound.proof[-1]["rule"] in BISEPARABLE


def as_biseparable(network: Network, bound: Bound) -> Bound:
    """A proof of a PPT mixture as one of biseparability, if its last network allows that."""
    if bound.side != "upper" or bound.value != 0:
        return bound
    *changes, last = bound.proof
    if last["rule"] not in ("bridges", "decomposition"):
        return bound
    chain = Chain.start(network)
    for step in changes:
        chain = chain.then(step)
    if not has_two_link_cuts(chain.state):
        return bound
    wrapped = {"rule": "two-link-cuts", "step": last}
    return Bound("upper", bound.value, bound.method, (*changes, wrapped))


def describe(bound: Bound) -> str:
    """The steps of the proof in a few words."""
    *changes, last = dict.fromkeys(_WORDS[step["rule"]] for step in bound.proof)
    return f"{last}, with {' and '.join(changes)}" if changes else last


def _candidates(network: Network, budget: Budget, thorough: bool) -> Iterator[Bound]:
    chain = Chain.start(network)
    pieces = parts(chain.state, chain.state.links)
    if len(pieces) == 1 and network.outcomes is None:
        chain = chain.without_separable()
        pieces = parts(chain.state, chain.state.links)
    if len(pieces) > 1:
        yield Bound("upper", fmpq(0), "cut", (_cut(min(pieces, key=len)),))
        return
    state, weights = chain.state, log_norms(chain.state)
    yield chain.bound("cut", _cut(lightest_party(state, weights)))
    if len(state.parties) == 2 and network.outcomes is None:
        return
    labels = cycle_labels(state, Work())
    tree = chain.bound("tree", {"rule": "bridges"}) if 0 in labels else None
    if tree is not None:
        yield tree
        if tree.value and not any(labels):
            return
    side = lightest_side(state, weights)
    yield chain.bound("cut", _cut(side))
    if network.outcomes is not None:
        yield chain.bound("cut", _cut(side, *sides_of_patterns(state)))
        return
    ppt = False
    for bound in _piece_bounds(chain, budget, thorough):
        ppt = ppt or not bound.value
        yield bound
    for triangle in triangles(chain, labels):
        yield from _program_bounds(triangle, budget)
    if thorough and not ppt:
        yield from _reduced_bounds(chain, budget)


def _cut(*sides: list[str]) -> Step:
    return {"rule": "cut", "sides": list(sides)}


def _piece_bounds(chain: Chain, budget: Budget, thorough: bool) -> Iterator[Bound]:
    """Blocks alone, percolation alone, and then ever better splits between the two."""
    whole = Layout.of(chain, THOROUGH_EFFORT if thorough else QUICK_EFFORT, budget)
    yield from _bounds_of_roles(whole, whole.blocks_only(noise(chain.state)))
    found = narrowed(whole) if any(whole.labels) else None
    if found is None:
        return
    layout, roles = found
    yield from _bounds_of_roles(layout, roles)
    t = noise(layout.chain.state)
    least = layout.residue(roles, t)
    if least > _WORTH_SPLITTING:
        return
    for residue, split in rough_splits(layout, t, budget):
        if residue < least:
            least, roles = residue, split
            yield from _bounds_of_roles(layout, roles)
    if thorough and least < _WORTH_REFINING:
        for _, split in finer_splits(layout, roles, t, budget):
            yield from _bounds_of_roles(layout, split)


def _bounds_of_roles(layout: Layout, roles: Roles) -> Iterator[Bound]:
    bound = layout.bound(roles, separable=False)
    yield bound
    if not bound.value:
        yield layout.bound(roles, separable=True)


def _reduced_bounds(chain: Chain, budget: Budget) -> Iterator[Bound]:
    for reduction in reductions(chain, _program.SEARCH_REACH, budget):
        if reduction.chain.state == chain.state:
            return
        with suppress(OutOfReach):
            if zero := _zero_of_large_program(reduction, budget):
                yield zero
                return
            for bound in _program_bounds(reduction.chain, budget):
                yield bound
                if not bound.value:
                    return


def _zero_of_large_program(reduction: Reduction, budget: Budget) -> Bound | None:
    if reduction.size > _LARGE_SIZE:
        with suppress(OutOfTime):
            if bound := zero_bound(reduction.chain.network(), budget.within(budget.remaining / 3)):
                return replace(bound.after(*reduction.chain.steps), method="reduced-lp")
    return None


def _program_bounds(chain: Chain, budget: Budget) -> Iterator[Bound]:
    """Its upper bounds, until they are so near the lower ones that little is left to gain."""
    lower = fmpq(0)
    for bound in _program.program_bounds(chain.network(), budget):
        if bound.side == "lower":
            lower = bound.value
            continue
        yield replace(bound.after(*chain.steps), method="reduced-lp" if chain.steps else "lp")
        if bound.value <= lower * _SETTLED:
            return
