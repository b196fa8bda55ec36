"""The search for the largest set of parties that is GME by itself."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from exact_ssw._base.bound import Step
from exact_ssw._base.work import Budget, Exhausted
from exact_ssw._cut_sums.light_cuts import Weighted
from exact_ssw._methods.interval import Interval
from exact_ssw._methods.parts import ladders
from exact_ssw._methods.parts.ladders import Part
from exact_ssw._methods.parts.strengths import induced
from exact_ssw._methods.parts.verdicts import first_that_holds, is_gme, quick_verdict, verdict
from exact_ssw._network import Network

MAX_LISTED = 12
"""Up to so many parties, all the parts of a piece are ranked."""

_TRIES = 20
"""For each size. That is every part of six parties."""
_NEIGHBOURS = 6


@dataclass
class Core:
    """The ``parties``, by position, with the ``proof`` that they are GME. One party needs none.

    ``rungs`` collects the parts that were met on the way, for the other bounds on the depth.
    """

    network: Network
    links: Weighted
    parties: Part = field(default_factory=lambda: [0])
    proof: tuple[Step, ...] = ()
    rungs: list[Part] = field(default_factory=list)
    _failed: set[tuple[frozenset[int], bool]] = field(default_factory=set)

    def part(self, parties: Part) -> Network:
        return induced(self.network, (self.network.parties[v] for v in parties))

    def offer(self, parties: Part, interval: Interval, *steps: Step) -> bool:
        """The ``steps`` lead from the part to the interval's network."""
        if is_gme(interval) and len(parties) > len(self.parties):
            vars(self).update(parties=sorted(parties), proof=(*steps, *interval.lower.proof))
        return is_gme(interval)

    def attempt(self, parties: Part, budget: Budget, *, thorough: bool = False) -> bool:
        """Whether the part is proven GME. One that could not become the core counts as such."""
        if len(parties) <= len(self.parties):
            return True
        if (key := (frozenset(parties), thorough)) in self._failed:
            return False
        budget.spend(len(self.network.links) / 4)
        if not self.offer(
            parties, (verdict if thorough else quick_verdict)(self.part(parties), budget)
        ):
            self._failed.add(key)
        return key not in self._failed

    def search(self, piece: Part, budget: Budget) -> None:
        """Grow from the best link, shrink the piece and what it sheds, and grow again."""
        with suppress(Exhausted):
            self._grow(self._best_link(piece), budget.share(1 / 6))
        regions = [piece]
        while regions and len(region := regions.pop()) > len(self.parties):
            ladder = [region]
            with suppress(Exhausted):
                for part, shed in ladders.shrinking(self.links, region, budget.share(1 / 2)):
                    ladder.append(part)
                    regions += shed
            regions.sort(key=len)
            self.rungs += ladder
            with suppress(Exhausted):
                self._climb(ladder[::-1], budget)
        if set(self.parties) < set(piece):
            with suppress(Exhausted):
                self._grow(self.parties, budget)

    def search_all(self, piece: Part, most: int, budget: Budget) -> None:
        """Try the likeliest parts of a small piece with every method, from the largest down."""
        own = self.links.among(piece)
        with suppress(Exhausted):
            for size in range(min(most, len(piece) - 1), len(self.parties), -1):
                for part in ladders.of_size(own, size, budget)[:_TRIES]:
                    if self.attempt([piece[v] for v in part], budget.share(1 / 2), thorough=True):
                        return

    def _best_link(self, piece: Part) -> Part:
        inside = self.links.marks(piece)[self.links.ends[:, 0]]
        ends: Part = self.links.ends[inside][self.links.weights[inside].argmax()].tolist()
        return ends

    def _climb(self, ladder: Sequence[Part], budget: Budget) -> None:
        """Bisect a ladder of ever larger parts. Each attempt leaves most of the budget."""
        first_that_holds(
            -1, len(ladder), lambda k: not self.attempt(ladder[k], budget.share(1 / 2))
        )

    def _grow(self, start: Part, budget: Budget) -> None:
        """A few parties at once may close a cycle, and so succeed where one alone does not."""
        while self.attempt(start, budget):
            size = len(self.parties)
            order = ladders.growing(self.links, start, 2 * size + _NEIGHBOURS, budget)
            ladder = [order[:k] for k in range(size + 1, len(order) + 1)]
            self.rungs += ladder[:_NEIGHBOURS]
            if not any(self.attempt(part, budget) for part in ladder[:_NEIGHBOURS]):
                return
            self._climb(ladder, budget)
            start = self.parties
