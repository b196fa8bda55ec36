"""Where a network is weak: the cuts with the largest coupling Π t_e. A guide, and no proof."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from math import inf, log, prod
from typing import Any

from exact_ssw._base.numbers import decimal_text, rational_text
from exact_ssw._base.text import counted, printable, some
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._cut_sums.light_cuts import lightest_bonds
from exact_ssw._methods.parts.strengths import couplings, weighted
from exact_ssw._network import Network
from exact_ssw._network.model import ends
from exact_ssw._network.order import Cut

MAX_LISTED = 30

_ENOUGH = 5
_NEGLIGIBLE = Fraction(1, 20)
_SHOWN = 8
_WORK = SECOND


@dataclass(frozen=True)
class WeakCut(Cut):
    """Cuts of one ``coupling`` tie, and share their ``rank``: 1 more than the weaker ones count."""

    coupling: Fraction
    rank: int


@dataclass(frozen=True)
class WeakCuts:
    """The weakest first. No cut is missing that is as weak as one of the first ``sure`` ones."""

    network: Network
    cuts: tuple[WeakCut, ...]
    sure: int

    @property
    def complete(self) -> bool:
        return self.sure == len(self.cuts)

    def heading(self, tied: Sequence[WeakCut], noun: str = "") -> str:
        """For the cuts of one rank."""
        is_open = tied[0].rank > self.sure
        words = ("Weakest" if tied[0].rank == 1 else "Next") + noun + " found" * is_open
        return f"{words}, a tie of {len(tied)}{' or more' * is_open}" if len(tied) > 1 else words

    def to_dict(self) -> dict[str, Any]:
        listed = [
            {
                "side": list(cut.side),
                "links": list(cut.links),
                "coupling": rational_text(cut.coupling),
                "rank": cut.rank,
            }
            for cut in self.cuts
        ]
        return {"weak_cuts": listed, "weak_cuts_complete": self.complete}

    def lines(self) -> list[str]:
        lines, room = [], _SHOWN
        for _, group in groupby(self.cuts, lambda cut: cut.rank):
            if room <= 0:
                break
            tied = list(group)
            heading = self.heading(tied)
            if tied[0].coupling == 1:
                lines.append(f"{heading}, with no link that is known to be entangled:")
            else:
                lines.append(f"{heading}, with the coupling {decimal_text(tied[0].coupling, 3)}:")
            lines += [f"- {self._line(cut)}" for cut in tied[:room]]
            if len(tied) > room:
                lines.append(f"- and {len(tied) - room} more")
            room -= len(tied)
        return lines

    def _line(self, cut: WeakCut) -> str:
        side = "{" + some([printable(party) for party in cut.side], 4) + "}"
        if not cut.links:
            return f"{side} has no link to the rest"
        links = some([str(self.network.links[e]) for e in cut.links], 4)
        return f"{side}, held by {counted(len(cut.links), 'link')}: {links}"


def find_weak_cuts(network: Network) -> WeakCuts:
    """Each piece that no entangled link holds to the largest one, or else the weakest bonds."""
    t = couplings(network)
    links = weighted(network, t)
    sides: Sequence[Iterable[int]] = links.pieces()[1 : MAX_LISTED + 2]
    missing = inf  # The least −ln of a coupling that was not listed.
    if not sides:
        sides, missing = lightest_bonds(links, MAX_LISTED + 1, Budget(work=_WORK))
    at: list[set[int]] = [set() for _ in network.parties]
    for e, pair in enumerate(ends(network)):
        for party in pair:
            at[party].add(e)
    found = []
    for side in map(sorted, sides):
        crossing: set[int] = set()
        for party in side:
            crossing ^= at[party]
        coupling = prod((t[e] for e in crossing), start=Fraction(1))
        found.append((-coupling, len(side), side, sorted(crossing)))
    cuts: list[WeakCut] = []
    for negated, group in groupby(sorted(found), lambda item: item[0]):
        if cuts and (len(cuts) >= _ENOUGH or -negated < _NEGLIGIBLE * cuts[0].coupling):
            break
        rank = len(cuts) + 1
        for *_, side, across in group:
            names = tuple(network.parties[v] for v in side)
            cuts.append(WeakCut(tuple(across), names, -negated, rank))
    listed = cuts[:MAX_LISTED]
    if len(cuts) > MAX_LISTED:
        missing = min(missing, _weight(cuts[MAX_LISTED].coupling))
    sure = sum(missing == inf or _weight(cut.coupling) < missing for cut in listed)
    return WeakCuts(network, tuple(listed), sure)


def _weight(coupling: Fraction) -> float:
    return log(coupling.denominator) - log(coupling.numerator) if coupling else inf
