"""Changes that the parties can make by local operations, which never raise the negativity."""

from dataclasses import replace

from flint import fmpq

from ..fields import Json, Work, field, indices, only_keys
from ..state import State


def drop_links(state: State, step: Json, work: Work) -> State:
    """Both ends discard their halves of the listed links."""
    only_keys(step, "rule", "links")
    dropped = set(indices(field(step, "links", list), len(state.links), "'links'"))
    kept = [e for e in range(len(state.links)) if e not in dropped]
    links = tuple(state.links[e] for e in kept)
    if state.outcomes is None:
        return replace(state, links=links)
    marginal: dict[str, fmpq] = {}
    for pattern, p in state.outcomes.items():
        shorter = "".join(pattern[e] for e in kept)
        before = marginal.get(shorter, fmpq(0))
        work.spend(100, "dropping links", p.height_bits() + before.height_bits())
        marginal[shorter] = before + p
    return replace(state, links=links, outcomes=marginal)
