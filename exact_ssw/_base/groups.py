"""Union-find. networkx has one, but takes longer to load than a small network takes to certify."""

from collections.abc import Iterable, Iterator, Sequence


class Groups:
    """The numbers below ``size``, each in a group of its own at first."""

    def __init__(self, size: int) -> None:
        self._parent = list(range(size))

    def find(self, item: int) -> int:
        """The member that stands for the item's group."""
        parent = self._parent
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    def join(self, first: int, second: int) -> None:
        self._parent[self.find(first)] = self.find(second)


def joining(
    pairs: Sequence[tuple[int, int]], order: Iterable[int]
) -> Iterator[tuple[int, int, int, int]]:
    """Kruskal's steps: a link, the two groups that it joins, and the name of their union."""
    groups = Groups(1 + max(map(max, pairs), default=0))
    for e in order:
        a, b = groups.find(pairs[e][0]), groups.find(pairs[e][1])
        if a != b:
            groups.join(a, b)
            yield e, a, b, b
