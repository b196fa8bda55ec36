"""The claim that so many parties are entangled together, and that no SSW proves more than so many.

The depth of a part of the network is at most that of the whole. So the lower side is proven on any
part, and the upper side on every piece that the entangled links hold together.
"""

from collections import defaultdict
from dataclasses import replace

from .. import mixtures
from ..chains import follow, lower_bound, upper_bound
from ..fields import Json, Work, field, only_keys, require, show, typed
from ..lower.balanced import balanced_depth
from ..lower.weaken import drop_links
from ..partitions import read_parties
from ..rules import ISOTROPIC, LOWER_CHANGES, TWIRLED, Rule
from ..state import State, components, resolved
from .negativity import named, proof_part


def verify(state: State, claim: Json, proof: Json, work: Work) -> str:
    only_keys(claim, "depth", "depth_at_most", "core")
    depth, most = field(claim, "depth", int), field(claim, "depth_at_most", int)
    worse, better = resolved(state, upper=False), resolved(state, upper=True)
    core, n = part(worse, claim.get("core"), "'core'", work), len(state.parties)
    size = len(core.parties)
    require(size <= depth <= most <= n, "|core| ≤ depth ≤ depth_at_most ≤ the parties fails")
    only_keys(proof, "core", "depth_at_most", *["depth"] * (depth > size))
    with proof_part("core"):
        if size > 1:
            require_gme(core, field(proof, "core", list), work)
        else:
            require(not field(proof, "core", list), "one party needs no proof")
    if depth > size:
        with proof_part("depth"):
            _require_depth(worse, field(proof, "depth", dict), depth, work)
    with proof_part("depth_at_most"):
        _require_at_most(better, field(proof, "depth_at_most", list), most, work)

    words = f"the entanglement depth is at least {depth} of {n} parties"
    if most < n:
        words += f", and {noise(state)} no sub-symmetric witness proves more than {most}"
    if 1 < size < n:
        names = ", ".join(repr(party[:40]) for party in core.parties[:100])
        more = f" and {size - 100:,} more" * (size > 100)
        words += f"; the {size} parties {names}{more} are genuinely multipartite entangled"
    return f"{words}; {assumed(state)}"


def noise(state: State) -> str:
    is_white = all(link.source is None for link in state.links)
    return "with white noise" if is_white else f"for {named(state)},"


def assumed(state: State) -> str:
    if state.outcomes is not None:
        return "the state is given by its joint outcomes"
    bars = ", and their error bars are not used" * any(link.sigma for link in state.links)
    return f"the links are taken to be independent{bars}"


def require_gme(state: State, chain: object, work: Work) -> None:
    proven = lower_bound(state, chain, work)
    require(proven > 0, f"0 < the proven lower bound fails: it is {show(proven)}")


def require_ppt_mixture(state: State, chain: object, work: Work) -> None:
    proven, _ = upper_bound(state, chain, work)
    require(proven == 0, f"the proven upper bound = 0 fails: it is {show(proven)}")


def part(state: State, listed: object, name: str, work: Work) -> State:
    """The listed parties with the links among them, both in the network's order."""
    work.spend(50 * (len(state.parties) + len(state.links)), "taking a part of the network")
    parties = tuple(state.parties[i] for i in sorted(read_parties(state, listed, name)))
    inside = set(parties)
    others = [e for e, link in enumerate(state.links) if not {link.u, link.v} <= inside]
    return replace(drop_links(state, {"links": others}, work), parties=parties)


def pieces(state: State, most: int) -> list[State]:
    """The pieces of more than so many parties that the entangled links hold together.

    Joint outcomes may correlate the pieces, so there the whole network stands for them.
    """
    if state.outcomes is None:
        state = state.without_separable()
    first = components(state.parties, state.links)
    members, links = defaultdict(list), defaultdict(list)
    for party in state.parties:
        members[first[party]].append(party)
    for link in state.links:
        links[first[link.u]].append(link)
    large = [leader for leader, parties in members.items() if len(parties) > most]
    if state.outcomes is not None:
        return [state] if large else []
    return [replace(state, parties=tuple(members[k]), links=tuple(links[k])) for k in large]


def _require_depth(state: State, proof: Json, depth: int, work: Work) -> None:
    only_keys(proof, "parties", "steps")
    state = part(state, proof.get("parties"), "'parties'", work)
    require(depth <= len(state.parties), "the part has fewer parties than the claimed depth")
    state, last = follow(state, proof.get("steps"), LOWER_CHANGES, work)
    rule = field(last, "rule", str)
    require(rule in RULES, f"the last rule must be one of {', '.join(RULES)}")
    RULES[rule](state, last, depth, work)


def _by_balanced_cuts(state: State, step: Json, depth: int, work: Work) -> None:
    proven = balanced_depth(state, step, work)
    require(depth <= proven, f"the claimed depth ≤ the proven depth fails: {depth} > {proven}")


def _by_witness(state: State, step: Json, depth: int, work: Work) -> None:
    mixtures.refute_mixture(state, step, depth - 1, len(state.parties), work)


def _require_at_most(state: State, listed: list[object], most: int, work: Work) -> None:
    work.spend(100 * (len(state.parties) + len(state.links)), "finding the pieces")
    waiting = {frozenset(piece.parties): piece for piece in pieces(state, most)}
    for item in listed:
        proof = typed(item, dict, "a piece")
        only_keys(proof, "parties", "steps")
        names = frozenset(typed(v, str, "a party") for v in field(proof, "parties", list))
        require(names in waiting, f"the listed parties are no further piece of more than {most}")
        piece, steps = waiting.pop(names), field(proof, "steps", list)
        if is_mixture(steps):
            MIXTURE(piece, steps[0], most, len(names), work)
        else:
            require(len(names) == most + 1, "a PPT mixture leaves a depth of all parties but one")
            require_ppt_mixture(piece, steps, work)
    for piece in waiting.values():
        require(False, f"the piece that holds {piece.parties[0][:40]!r} is left out")


def is_mixture(steps: list[object]) -> bool:
    return len(steps) == 1 and typed(steps[0], dict, "a step").get("rule") == "partition-mixture"


RULES: dict[str, Rule[None]] = {
    "balanced-cuts": Rule(_by_balanced_cuts, ISOTROPIC),
    "partition-witness": Rule(_by_witness, TWIRLED),
}
MIXTURE = Rule(mixtures.confirm_mixture, TWIRLED)
