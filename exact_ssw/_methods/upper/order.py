"""Keeping percolation narrow: an order of the links, and hubs where there is no good one."""

from collections import Counter
from collections.abc import Iterable, Sequence

from exact_ssw._checker.borrowed import State, components
from exact_ssw._methods.upper.chain import Chain, links_at, parts

STARTS = 5
"""From so many parties an order is sought."""


def narrow_order(
    state: State, lossy: Iterable[int], width: int, rank: int = 0, starts: Sequence[str] = ()
) -> list[int] | None:
    """The lossy links in an order with at most ``width`` open parties, if one is found.

    The other links are contracted, and links that this closes into loops are left out. A ``rank``
    above 0 asks for one of the runners-up. Without ``starts``, they are guessed from the degrees.
    """
    sweeps = _sweeps(state, lossy, width, starts)
    return sweeps[rank][1] if rank < len(sweeps) else None


def best_starts(state: State, lossy: Iterable[int], width: int) -> tuple[str, ...]:
    """The best of all parties. On a lattice the degrees tell little, and the costs differ much."""
    return tuple(start for *_, start in _sweeps(state, lossy, width, state.parties)[:STARTS])


def _sweeps(
    state: State, lossy: Iterable[int], width: int, starts: Sequence[str]
) -> list[tuple[int, list[int], str]]:
    """The cost, the order and the start of each that stays narrow, the cheapest first."""
    chosen = set(lossy)
    name = components(state.parties, (k for e, k in enumerate(state.links) if e not in chosen))
    between: dict[str, dict[str, list[int]]] = {party: {} for party in name.values()}
    for e in sorted(chosen):
        u, v = name[state.links[e].u], name[state.links[e].v]
        if u != v:
            between[u].setdefault(v, []).append(e)
            between[v].setdefault(u, []).append(e)
    by_degree = sorted(between, key=lambda party: len(between[party]))
    guessed = [by_degree[-1], *by_degree[: STARTS - 1 if len(between) < 300 else 1]]
    tried = dict.fromkeys([name[party] for party in starts] or guessed)
    return sorted((*found, start) for start in tried if (found := _sweep(between, start, width)))


def _sweep(
    between: dict[str, dict[str, list[int]]], start: str, width: int
) -> tuple[int, list[int]] | None:
    """Add the party that leaves the fewest open, over and over. Gives a cost and the order."""
    ahead = {party: dict.fromkeys(others) for party, others in between.items()}
    open_parties: dict[str, None] = {}
    order: list[int] = []
    cost, party = 0, start

    def growth(party: str) -> tuple[int, int]:
        closed = sum(party in ahead[other] and len(ahead[other]) == 1 for other in open_parties)
        return bool(ahead[party]) - closed, len(ahead[party]) - sum(
            party in ahead[other] for other in open_parties
        )

    while True:
        for other in between[party]:
            del ahead[other][party]
        for other in sorted(open_parties, key=lambda other: len(ahead[other])):
            order += between[party].get(other, ())
        open_parties = {other: None for other in (*open_parties, party) if ahead[other]}
        if len(open_parties) > width:
            return None
        if not open_parties:
            return cost, order
        cost += 4 ** len(open_parties)
        # A hub has too many neighbours to weigh; they come up once nothing else is open.
        near = [p for other in open_parties if len(ahead[other]) <= 16 for p in ahead[other]]
        fewest = min(open_parties, key=lambda other: len(ahead[other]))
        party = min(near or [next(iter(ahead[fewest]))], key=growth)


def with_hubs(
    chain: Chain, labels: Sequence[int], weights: Sequence[float], size: int, *, keep_series: bool
) -> Chain:
    """Merge the best connected parties until the others form patches of at most ``size``.

    Each part between bridges, or between links in series, gets its own hub, so these stay cuts.
    """
    state, at, alike = chain.state, links_at(chain.state), Counter(labels)
    inner = {
        e for e, label in enumerate(labels) if label and not (keep_series and alike[label] > 1)
    }
    patch: dict[str, list[str]] = {}
    for party in sorted(at, key=lambda party: sum(weights[e] for e in at[party])):
        beside = {
            end for e in at[party] if e in inner for end in (state.links[e].u, state.links[e].v)
        }
        touched = {patch[other][0]: patch[other] for other in sorted(beside) if other in patch}
        grown = [party, *(member for members in touched.values() for member in members)]
        if len(grown) <= size:
            patch.update(dict.fromkeys(grown, grown))
    regions = parts(state, (state.links[e] for e in inner))
    return chain.merged([party for party in region if party not in patch] for region in regions)
