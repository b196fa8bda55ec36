"""Changes that can only raise the negativity. A biseparable result had a biseparable source."""

from dataclasses import replace

from ..fields import Json, Work, field, indices, only_keys, probability, require, require_at_most
from ..state import State


def merge(state: State, step: Json, work: Work) -> State:
    """Each group of parties acts as its first. Links inside a group disappear."""
    only_keys(step, "rule", "groups")
    name: dict[str, str] = {}
    known = set(state.parties)
    for group in field(step, "groups", list):
        require(isinstance(group, list), "a group must be a list of parties")
        for party in group:
            require(isinstance(party, str) and party in known, "a group names an unknown party")
            require(party not in name, "a party is merged twice")
            name[party] = group[0]
    parties = tuple(party for party in state.parties if name.get(party, party) == party)
    require(len(parties) >= 2, "merging must leave at least two parties")
    moved = (replace(k, u=name.get(k.u, k.u), v=name.get(k.v, k.v)) for k in state.links)
    links = tuple(link for link in moved if link.u != link.v)
    # The outcome of a link inside a party could tell that party when the other links are good.
    require(
        state.outcomes is None or len(links) == len(state.links),
        "with joint outcomes, no link may lie inside a group",
    )
    return replace(state, parties=parties, links=links)


def raise_fidelity(state: State, step: Json, work: Work) -> State:
    """The listed links get a fidelity that is no lower than their own."""
    only_keys(step, "rule", "links", "fidelity")
    old, links = state.fidelities(), list(state.links)
    new = probability(field(step, "fidelity", str), "'fidelity'")
    chosen = set(indices(field(step, "links", list), len(links), "'links'"))
    work.spend(len(chosen) * (10 + new.height_bits()), "raising fidelities")
    for e in sorted(chosen):
        require_at_most(old[e], new, f"the fidelity of link {e}", "the raised fidelity")
        links[e] = replace(links[e], fidelity=new)
    return replace(state, links=tuple(links))


def omit_separable(state: State, step: Json, work: Work) -> State:
    """Separable links disappear: their parties can make them again without entanglement."""
    only_keys(step, "rule")
    return state.without_separable()
