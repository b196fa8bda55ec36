"""A proof of a bound is a chain: steps that change the network, then one that gives a number.

On the way to a lower bound a step may only lower the negativity, and on the way to an upper bound
it may only raise it. The steps towards an upper bound also carry biseparability backwards.
"""

from collections.abc import Mapping

from flint import fmpq

from .fields import Json, Work, field, require, typed
from .rules import BISEPARABLE, LOWER_CHANGES, LOWER_RULES, UPPER_CHANGES, UPPER_RULES, Rule
from .state import State


def lower_bound(state: State, chain: object, work: Work) -> fmpq:
    """A number that the negativity is at least. The empty chain proves 0."""
    if chain == []:
        return fmpq(0)
    state, last = follow(state, chain, LOWER_CHANGES, work)
    # Across two components no link is transposed, and no witness of ours allows for that.
    require(state.is_connected(), "a witness needs a connected network")
    return state.chance * max(fmpq(0), LOWER_RULES[_rule(last, LOWER_RULES)](state, last, work))


def upper_bound(state: State, chain: object, work: Work) -> tuple[fmpq, bool]:
    """A number that the negativity is at most, and whether the state is proven biseparable."""
    state, last = follow(state, chain, UPPER_CHANGES, work)
    rule = _rule(last, UPPER_RULES)
    value = UPPER_RULES[rule](state, last, work)
    return value, value == 0 and rule in BISEPARABLE


def follow(
    state: State, chain: object, changes: Mapping[str, Rule[State]], work: Work
) -> tuple[State, Json]:
    steps = [typed(step, dict, "a step") for step in typed(chain, list, "a proof")]
    require(steps, "the proof has no steps")
    for step in steps[:-1]:
        size = len(state.parties) + len(state.links) * (1 + len(state.outcomes or ()) // 20)
        work.spend(100 * size, "changing the network")
        state = changes[_rule(step, changes)](state, step, work)
    return state, steps[-1]


def _rule(step: Json, known: Mapping[str, object]) -> str:
    rule = field(step, "rule", str)
    require(rule in known, f"the rule {rule[:40]!r} cannot stand here; known: {', '.join(known)}")
    return rule
