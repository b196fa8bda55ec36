"""Families of cuts: those across which the parts of a mixture may be separable."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol


class Cuts(Protocol):
    """The members of a family in one network."""

    def holds(self, links: Iterable[int]) -> bool:
        """Whether these links, of which there are some, are a member."""

    def is_kept_by(self, image: dict[int, int]) -> bool:
        """Whether the permutation that moves the links in ``image`` maps members to members."""


@dataclass(frozen=True)
class Family:
    """``cuts`` takes the parties and the two ends of each link."""

    name: str
    cuts: Callable[[Sequence[str], Sequence[tuple[str, str]]], Cuts]


class CutSpace:
    """The sets of links that join two sides of a bipartition, as bit masks."""

    def __init__(self, parties: Sequence[str], ends: Sequence[tuple[str, str]]) -> None:
        stars = dict.fromkeys(parties, 0)
        for e, (u, v) in enumerate(ends):
            stars[u] ^= 1 << e
            stars[v] ^= 1 << e
        # The cut of a set of parties is the sum, mod 2, of the cuts of its members.
        self.basis: list[int] = []
        for star in stars.values():
            if rest := self._remainder(star):
                self.basis.append(rest)

    def holds(self, links: Iterable[int]) -> bool:
        return self._remainder(sum(1 << e for e in links)) == 0

    def is_kept_by(self, image: dict[int, int]) -> bool:
        changes = (
            sum(1 << to for e, to in image.items() if (cut >> e ^ cut >> to) & 1)
            for cut in self.basis
        )
        return all(self._remainder(change) == 0 for change in set(changes))

    def _remainder(self, links: int) -> int:
        for cut in self.basis:
            links = min(links, links ^ cut)
        return links


EVERY_CUT = Family("every cut", CutSpace)
