"""Upper bounds on the negativity, and proofs that a state is a PPT mixture or biseparable."""

from collections.abc import Iterator
from contextlib import suppress

from exact_ssw._analysis.upper_chain import Chain, parts
from exact_ssw._analysis.upper_sides import lightest_party, lightest_side, log_norms
from exact_ssw._bound import Bound
from exact_ssw._checker import TooLarge
from exact_ssw._checker.fields import Work
from exact_ssw._checker.upper_cuts import cycle_labels
from exact_ssw._checker.upper_forms import BISEPARABLE, has_two_link_cuts
from exact_ssw._clock import Clock, GaveUp
from exact_ssw._network import Network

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


def upper_bounds(network: Network, clock: Clock, *, thorough: bool) -> Iterator[Bound]:
    """Ever better bounds. The first always comes, and the last may prove biseparability.

    Unless ``thorough``, only closed forms are tried. Running out of time ends the sequence.
    """
    best = None
    with suppress(GaveUp, TooLarge):
        for found in _candidates(network, clock, thorough):
            bound = as_biseparable(network, found)
            if best is None or bound.value < best or is_biseparable_proof(bound):
                best = bound.value
                yield bound
            if is_biseparable_proof(bound):
                return
            clock.check()


def is_biseparable_proof(bound: Bound) -> bool:
    return bound.side == "upper" and bound.value == 0 and bound.proof[-1]["rule"] in BISEPARABLE


def as_biseparable(network: Network, bound: Bound) -> Bound:
    """A proof of a PPT mixture as one of biseparability, if it ends on a network where it is one."""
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


def _candidates(network: Network, clock: Clock, thorough: bool) -> Iterator[Bound]:
    chain = Chain.start(network)
    state = chain.state
    pieces = parts(state, state.links)
    if len(pieces) == 1 and state.outcomes is None:
        pairs = zip(state.links, state.fidelities(), strict=True)
        pieces = parts(state, (link for link, f in pairs if link.dim * f > 1))
    if len(pieces) > 1:
        yield chain.bound("cut", {"rule": "cut", "sides": [min(pieces, key=len)]})
        return
    if state.outcomes is None:
        chain = chain.without_separable()
        state = chain.state
    weights = log_norms(state)
    yield chain.bound("cut", {"rule": "cut", "sides": [lightest_party(state, weights)]})
    if 0 in cycle_labels(state, Work()):
        yield chain.bound("tree", {"rule": "bridges"})
    yield chain.bound("cut", {"rule": "cut", "sides": [lightest_side(state, weights)]})
