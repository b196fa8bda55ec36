"""Which sets of links are cuts."""

from ..fields import TooLarge, Work, require, typed
from ..state import State

MAX_LABEL_BITS = 10**9


def crossing(state: State, side: object) -> list[int]:
    """The links between the listed parties and all the others."""
    inside = {typed(party, str, "a party") for party in typed(side, list, "a side")}
    require(inside and inside < set(state.parties), "a side must hold some parties, but not all")
    return [e for e, link in enumerate(state.links) if (link.u in inside) != (link.v in inside)]


def cycle_labels(state: State, work: Work) -> list[int]:
    """For each link, the cycles of a basis that pass through it, as the bits of an integer.

    A cut meets every cycle evenly, and only a cut does. So a set of links is a cut when the
    exclusive or of its labels is 0, and a bridge is a link with the label 0.
    """
    at: dict[str, list[tuple[int, str]]] = {party: [] for party in state.parties}
    for e, link in enumerate(state.links):
        at[link.u].append((e, link.v))
        at[link.v].append((e, link.u))
    reached, tree = set(), []
    for root in state.parties:
        queue = [] if root in reached else [root]
        reached.add(root)
        for parent in queue:
            for e, child in at[parent]:
                if child not in reached:
                    reached.add(child)
                    queue.append(child)
                    tree.append((e, parent, child))
    closing = sorted(set(range(len(state.links))) - {e for e, _, _ in tree})
    if len(closing) * len(state.links) > MAX_LABEL_BITS:
        raise TooLarge("the network has too many cycles to tell its cuts")
    work.spend(100 * len(state.links), "finding cuts", len(closing) // 100)
    labels, leaving = [0] * len(state.links), dict.fromkeys(state.parties, 0)
    for bit, e in enumerate(closing):
        labels[e] = 1 << bit
        leaving[state.links[e].u] ^= labels[e]
        leaving[state.links[e].v] ^= labels[e]
    for e, parent, child in reversed(tree):
        labels[e] = leaving[child]
        leaving[parent] ^= labels[e]
    return labels
