"""Changes that the parties can make by local operations and classical communication.

None of them raises the negativity, so a lower bound on the result is one on the original. The
protocols are in docs/certificates/negativity.md.
"""

from dataclasses import replace

from flint import fmpq

from .fields import (
    Json,
    Work,
    field,
    indices,
    only_keys,
    probability,
    require,
    require_at_most,
)
from .state import State


def drop_links(state: State, step: Json, work: Work) -> State:
    """Both ends discard their halves of the listed links."""
    only_keys(step, "rule", "links")
    dropped = set(indices(field(step, "links", list), len(state.links), "'links'"))
    kept = [e for e in range(len(state.links)) if e not in dropped]
    links = tuple(state.links[e] for e in kept)
    if state.outcomes is None:
        return State(state.parties, links)
    marginal: dict[str, fmpq] = {}
    for pattern, p in state.outcomes.items():
        shorter = "".join(pattern[e] for e in kept)
        work.spend(100, "dropping links", p.height_bits())
        marginal[shorter] = marginal.get(shorter, fmpq(0)) + p
    return State(state.parties, links, marginal)


def lower_fidelity(state: State, step: Json, work: Work) -> State:
    """Now and then, a listed link is replaced by the separable pair of fidelity 0."""
    only_keys(step, "rule", "links", "fidelity")
    old = state.fidelities()
    new = probability(field(step, "fidelity", str), "the lowered fidelity")
    listed = indices(field(step, "links", list), len(old), "'links'")
    work.spend(100 * len(listed), "lowering fidelities", new.height_bits())
    links = list(state.links)
    for e in set(listed):
        require_at_most(new, old[e], "the lowered fidelity", f"the fidelity of link {e}")
        links[e] = replace(links[e], fidelity=new)
    return State(state.parties, tuple(links))


def lower_dimension(state: State, step: Json, work: Work) -> State:
    """Every link of a dimension d > c is cut down to c, with 1 − f′ = (1 − f) (1−1/c) / (1−1/d)."""
    only_keys(step, "rule", "dim")
    c = field(step, "dim", int)
    require(c >= 2, "a link cannot be cut down to a dimension below 2")
    links = []
    for link, f in zip(state.links, state.fidelities(), strict=True):
        if link.dim > c:
            work.spend(100, "lowering dimensions", f.height_bits())
            failure = (1 - f) * fmpq(c - 1, c) / fmpq(link.dim - 1, link.dim)
            link = replace(link, dim=c, fidelity=1 - failure)
        links.append(link)
    return State(state.parties, tuple(links))


CHANGES = {
    "drop-links": drop_links,
    "lower-fidelity": lower_fidelity,
    "lower-dimension": lower_dimension,
}
