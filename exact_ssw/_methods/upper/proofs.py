"""What the proof of an upper bound shows: biseparability, and its steps in words."""

from exact_ssw._base.bound import Bound
from exact_ssw._checker.borrowed import BISEPARABLE, has_two_link_cuts
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._network import Network

_WORDS = {
    "merge": "parties merged",
    "raise": "fidelities raised",
    "omit-separable": "separable links left out",
    "untwirl": "links replaced by isotropic ones that can make them",
    "matrix-cut": "the negativity across one cut",
    "cut": "the negativity across one cut",
    "bridges": "the formula for trees, on the bridges",
    "two-link-cuts": "a decomposition over cuts of two links at most, where PPT means separable",
    "separable-pieces": "a decomposition into pieces that are separable across weak cuts",
    "ppt-pieces": "a decomposition into pieces that are PPT across weak cuts",
    "local-programs": "a decomposition from small programs around weak cuts",
    "bundles": "a decomposition from the linear program, with parallel links as one",
    "decomposition": "a decomposition from the linear program",
}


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
