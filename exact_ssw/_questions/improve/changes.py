"""The changes that are on offer, and the order in which they seem to help."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from networkx.utils import UnionFind
from scipy.sparse import csr_array

from exact_ssw._base.errors import NetworkError, OptionError
from exact_ssw._base.numbers import decimal_text
from exact_ssw._base.text import printable, some
from exact_ssw._base.wording import option
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._cut_sums.light_cuts import lightest_bonds
from exact_ssw._cut_sums.windows import Floats
from exact_ssw._methods.parts.stand_ins import upper_stand_in
from exact_ssw._methods.parts.strengths import couplings, strength, weighted
from exact_ssw._network import Link, Network

_BONDS = 200
_LISTING = SECOND / 3


@dataclass(frozen=True, eq=False)
class Change:
    """The ``link`` replaces the one at a ``position``, or with None is added.

    ``strength`` is its −ln t, and ``gain`` what that adds between its two parties.
    """

    link: Link
    position: int | None
    strength: float
    gain: float


def on_offer(
    network: Network, to: Fraction | None, candidates: Network | None
) -> tuple[list[Change], int]:
    """Each link below the target, and each candidate, as far as they are proven entangled. And how
    many of the others are not proven separable either."""
    given = [link.fidelity or Fraction(0) for link in network.links]
    new: list[tuple[int | None, Link]] = [
        (e, Link(link.u, link.v, to, link.dim))
        for e, link in enumerate(network.links)
        if to is not None and given[e] < to
    ]
    new += ((None, link) for link in _additions(network, to, candidates))
    if not new:
        if to is None:
            raise OptionError(f"there are no candidates: list some, or give {option('to')}")
        cause = "the network has no link to raise"
        if given:
            target, lowest = decimal_text(to), decimal_text(min(given))
            cause = f"the target {target} is above no link's fidelity, as the lowest is {lowest}"
        raise OptionError(
            f"{cause}: give a higher {option('to')}, or {option('candidates')} to add"
        )
    before, after = couplings(network), couplings(Network(link for _, link in new))
    changes = [
        Change(link, e, strength(t), strength(t) - (0 if e is None else strength(before[e])))
        for (e, link), t in zip(new, after, strict=True)
        if t < 1
    ]
    if not changes:
        link = new[0][1]
        raise OptionError(
            f"a link of dimension {link.dim} is separable up to the fidelity 1/{link.dim}, and no "
            f"new link would pass that: give a higher {option('to')}, or better candidates"
        )
    others = [link for (_, link), t in zip(new, after, strict=True) if t >= 1]
    return changes, len(upper_stand_in(Network(others)).links) if others else 0


def _additions(network: Network, to: Fraction | None, candidates: Network | None) -> Iterator[Link]:
    known = set(network.parties)
    for place, link in enumerate(candidates.links if candidates else (), 1):
        if unknown := [party for party in (link.u, link.v) if party not in known]:
            raise NetworkError(
                f"candidate {place} ({link}) names {printable(repr(unknown[0]))}, which is no "
                f"party of the network: it has {some(list(map(printable, network.parties)))}"
            )
        if link.fidelity is None and to is None:
            raise OptionError(f"candidate {place} ({link}) has no fidelity: give {option('to')}")
        yield link if link.fidelity is not None else Link(link.u, link.v, to, link.dim)


def changed(network: Network, changes: Iterable[Change]) -> Network:
    """The links keep their positions, and the added ones follow."""
    links = list(network.links)
    for change in changes:
        if change.position is None:
            links.append(change.link)
        else:
            links[change.position] = change.link
    return Network(links, network.parties)


def joining(network: Network, changes: Sequence[Change]) -> list[Change]:
    """The strongest changes that join pieces which no entangled link holds together."""
    pieces = weighted(network).pieces()
    piece = {network.parties[v]: k for k, parties in enumerate(pieces) for v in parties}
    groups: UnionFind[int] = UnionFind()
    chosen = []
    for change in sorted(changes, key=lambda change: -change.strength):
        if groups[a := piece[change.link.u]] != groups[b := piece[change.link.v]]:
            groups.union(a, b)
            chosen.append(change)
    return chosen


class Relief:
    """How far each change would lower Σ ln(1 + Π t) over the lightest cuts of a connected network.

    That sum is about ln(1 + Z), and a change's relief only falls as others are made.
    """

    def __init__(self, network: Network, changes: Sequence[Change], budget: Budget) -> None:
        budget.spend(2000 + 30 * len(network.links) + 3 * len(changes))
        links = weighted(network)
        bonds = lightest_bonds(links, _BONDS, budget.share(1 / 4).part(_LISTING))[0]
        sides = [*([v] for v in range(links.graph.size)), *(sorted(s) for s in bonds if len(s) > 1)]
        members = [v for side in sides for v in side]
        holds = csr_array((np.ones(len(members)), members, np.cumsum([0, *map(len, sides)])))
        place = {party: v for v, party in enumerate(network.parties)}
        ends = np.array([(place[change.link.u], place[change.link.v]) for change in changes])
        self.loads = abs(holds[:, links.ends[:, 0]] - holds[:, links.ends[:, 1]]) @ links.weights
        self.cut, self.change = (holds[:, ends[:, 0]] - holds[:, ends[:, 1]]).nonzero()
        self.gains = np.array([change.gain for change in changes])

    @property
    def load(self) -> float:
        return float(np.log1p(np.exp(-self.loads)).sum())

    def of_each(self) -> Floats:
        now = self.loads[self.cut]
        drop = np.log1p(np.exp(-now)) - np.log1p(np.exp(-now - self.gains[self.change]))
        return np.bincount(self.change, drop, len(self.gains)).astype(float)

    def make(self, change: int) -> None:
        self.loads[self.cut[self.change == change]] += self.gains[change]


def by_help(
    network: Network, made: Sequence[Change], others: Sequence[Change], budget: Budget
) -> Iterator[Change]:
    """The other changes, always next the one with the most relief.

    The lightest cuts are listed anew whenever their load has halved.
    """
    made, others = list(made), list(others)
    while others:
        relief = Relief(changed(network, made), others, budget)
        enough, waiting = relief.load / 2, np.ones(len(others), dtype=bool)
        while waiting.all() or (waiting.any() and relief.load >= enough):
            budget.spend(50 + len(relief.cut) / 15)
            best = int(np.where(waiting, relief.of_each(), -np.inf).argmax())
            relief.make(best)
            waiting[best] = False
            made.append(others[best])
            yield others[best]
        others = [change for change, waits in zip(others, waiting, strict=True) if waits]
