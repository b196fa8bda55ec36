"""Proves that no cut is small, by a flow from each party to those before it.

Capacities are dimensions, and they multiply: this is an ordinary flow of their logarithms.
"""

from collections.abc import Sequence
from random import Random

from flint import fmpq

from ..fields import Work, require_at_most
from ..state import Link

Capacities = dict[str, dict[str | None, fmpq]]
"""Between two parties. None stands for all the earlier parties together."""

ONE = fmpq(1)


def require_least_cut(
    parties: Sequence[str], links: Sequence[Link], least: int, work: Work
) -> None:
    """Refuse unless Π_{e∈K} d_e ≥ ``least`` for every cut K."""
    work.spend(200 * len(links), "finding the least cut", least.bit_length())
    enough = fmpq(least)
    capacity: Capacities = {party: {None: ONE} for party in parties}
    for link in links:
        joint = min(enough, capacity[link.u].get(link.v, ONE) * link.dim)
        capacity[link.u][link.v] = capacity[link.v][link.u] = joint
    # Any order will do. In a scattered one, an earlier party is seldom far.
    for i, party in enumerate(Random(0).sample(parties, len(parties))):
        if i:
            flow = _flow(capacity, party, enough, work)
            require_at_most(enough, flow, "the stated least cut", "the product over a cut")
        for other, joint in capacity.pop(party).items():
            if other is not None:
                del capacity[other][party]
                capacity[other][None] = min(enough, capacity[other][None] * joint)


def _flow(capacity: Capacities, source: str, enough: fmpq, work: Work) -> fmpq:
    """A flow to the earlier parties: the largest, or one that is enough."""
    sent: dict[tuple[str | None, str | None], fmpq] = {}

    def room(a: str, b: str | None) -> fmpq:
        return capacity[a][b] / sent[a, b] if (a, b) in sent else capacity[a][b]

    def send(last: str, parent: dict[str, str]) -> fmpq:
        path: list[tuple[str, str | None]] = [(last, None)]
        while (party := path[-1][0]) != source:
            path.append((parent[party], party))
        work.spend(100 * len(path), "finding the least cut", enough.height_bits())
        amount = min(room(a, b) for a, b in path)
        for a, b in path:
            sent[a, b] = sent.get((a, b), ONE) * amount
            sent[b, a] = 1 / sent[a, b]
        return amount

    total, before = capacity[source][None], None
    while total < enough and total != before:
        before = total
        parent, queue = {source: source}, [source]
        for a in queue:
            work.spend(30 * len(capacity[a]), "finding the least cut", enough.height_bits())
            for b in capacity[a]:
                if b is not None and b not in parent and room(a, b) > 1:
                    parent[b] = a
                    queue.append(b)
                    if room(b, None) > 1:
                        total *= send(b, parent)
            if total > before:
                break
    return total
