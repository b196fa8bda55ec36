"""Partitions of the parties into blocks, and the symmetries that map them to one another.

A block is a bit mask over the parties. Only the graph's own symmetries count: the others of the cut
space do not keep the sizes of sides.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from .fields import Invalid, Work, require, typed
from .state import State

Partition = frozenset[int]


def read_parties(state: State, listed: object, name: str) -> list[int]:
    """The positions of some parties, each of which is named once."""
    place = {party: i for i, party in enumerate(state.parties)}
    found = [place.get(typed(party, str, "a party"), -1) for party in typed(listed, list, name)]
    require(
        found and min(found) >= 0 and len(set(found)) == len(found),
        f"{name} must name some parties of the network, each once",
    )
    return found


def read_partition(state: State, listed: object, size: int) -> Partition:
    blocks = [read_parties(state, block, "a block") for block in typed(listed, list, "'blocks'")]
    members = sorted(party for block in blocks for party in block)
    require(members == list(range(len(state.parties))), "the blocks must hold each party once")
    require(max(map(len, blocks)) <= size, f"a block has more than {size} parties")
    return frozenset(map(mask, blocks))


def mask(parties: Iterable[int]) -> int:
    return sum(1 << party for party in parties)


def sides(partition: Partition) -> list[int]:
    """One side of each bipartition that keeps the blocks whole."""
    unions = [0]
    for block in sorted(partition)[1:]:
        unions += [union | block for union in unions]
    return unions[1:]


def moved_parties(state: State, image: Sequence[int]) -> list[int]:
    """Where a permutation of the links takes each party: to one with the images of its links.

    Parties with the same links, or with none, keep their order.
    """
    stars = [
        [e for e, link in enumerate(state.links) if party in (link.u, link.v)]
        for party in state.parties
    ]
    owners = defaultdict(list)
    for party, star in enumerate(stars):
        owners[mask(star)].append(party)
    moved = []
    for name, star in zip(state.parties, stars, strict=True):
        if not (found := owners[mask(image[e] for e in star)]):
            raise Invalid(
                f"the generator {list(image)} is no symmetry of the graph: it takes the links of "
                f"{name[:40]!r} to those of no party"
            )
        moved.append(found.pop(0))
    return moved


def require_every_partition(
    state: State, size: int, listed: Iterable[Partition], moves: Sequence[list[int]], work: Work
) -> None:
    """Each partition whose blocks cannot be joined within ``size`` is the image of a listed one."""
    n, seen = len(state.parties), set(listed)
    queue = list(seen)
    for partition in queue:
        work.spend(30 * n * len(moves) * len(partition), "moving the partitions")
        for move in moves:
            image = frozenset(mask(move[v] for v in range(n) if b >> v & 1) for b in partition)
            if image not in seen:
                seen.add(image)
                queue.append(image)
    for blocks in _maximal(list(range(n)), size, size, work):
        if frozenset(map(mask, blocks)) not in seen:
            names = [[state.parties[v][:20] for v in block] for block in blocks]
            raise Invalid(f"the partition {names} is left out")


def _maximal(rest: list[int], size: int, least: int, work: Work) -> Iterator[list[list[int]]]:
    """A new block must be too large to join the smallest so far, which has ``least`` parties."""
    if not rest:
        yield []
    for count in range(size - least, min(size, len(rest))):
        for others in combinations(rest[1:], count):
            work.spend(200, "listing the partitions")
            left = [party for party in rest[1:] if party not in others]
            for blocks in _maximal(left, size, min(least, count + 1), work):
                yield [[rest[0], *others], *blocks]
