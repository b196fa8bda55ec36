"""Both ends of the cut packing with their proofs, and those that need no linear program."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from flint import fmpq

from exact_ssw._base.groups import joining
from exact_ssw._base.numbers import rational_text, to_fmpq
from exact_ssw._network import Network
from exact_ssw._network.model import ends
from exact_ssw._network.states import fidelities

Cut = frozenset[int]
"""The positions of its links."""


@dataclass
class Packing:
    """``least`` ≤ the cut packing ≤ ``most``. It is whole at any moment that Ctrl-C may come.

    ``cuts`` overload no link and weigh ``least``. ``prices`` add up to at least 1 on every cut and
    cost ``most``, which is None until there are any. A disconnected network has none.
    """

    network: Network
    least: fmpq = field(default_factory=fmpq)
    cuts: Mapping[Cut, fmpq] = field(default_factory=dict)
    most: fmpq | None = None
    prices: Mapping[int, fmpq] = field(default_factory=dict)

    @cached_property
    def capacities(self) -> list[fmpq]:
        pairs = zip(self.network.links, fidelities(self.network), strict=True)
        return [(1 - to_fmpq(f)) * link.dim / (link.dim - 1) for link, f in pairs]

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        return ends(self.network)

    @cached_property
    def stars(self) -> list[Cut]:
        """The cut around each party."""
        at: list[list[int]] = [[] for _ in self.network.parties]
        for e, (u, v) in enumerate(self.ends):
            at[u].append(e)
            at[v].append(e)
        return list(map(frozenset, at))

    @property
    def exact(self) -> bool:
        return self.most is not None and self.least == self.most

    @property
    def proves_gme(self) -> bool | None:
        """Whether the packing is below 1, or None if that is open."""
        if self.most is not None and self.most < 1:
            return True
        return False if self.least >= 1 else None

    def cost(self, prices: Mapping[int, fmpq]) -> fmpq:
        return sum((self.capacities[e] * x for e, x in prices.items()), fmpq(0))

    def offer_prices(self, prices: Mapping[int, fmpq]) -> None:
        """Keep these prices, which must be valid, if they are cheaper."""
        cost = self.cost(prices)
        if self.most is None or cost < self.most:
            vars(self).update(most=cost, prices=prices)

    def offer_cuts(self, wishes: Iterable[tuple[Cut, fmpq]], enough: int | None = None) -> None:
        """Give each cut in turn the weight that it asks for, or what room is left."""
        room, total = list(self.capacities), fmpq(0)
        cuts: dict[Cut, fmpq] = {}
        for cut, wish in wishes:
            if (weight := min([wish, *(room[e] for e in cut)])) > 0:
                cuts[cut] = cuts.get(cut, 0) + weight
                total += weight
                for e in cut:
                    room[e] -= weight
                if enough is not None and total >= enough:
                    break
        if total > self.least:
            vars(self).update(least=total, cuts=cuts)

    def star_wishes(self) -> Iterator[tuple[Cut, fmpq]]:
        """Each party takes half of its best link, and then whatever is left."""
        for share in (fmpq(1, 2), fmpq(1)):
            for star in self.stars:
                yield star, share * min(self.capacities[e] for e in star)

    def cheapest_tree(self) -> dict[int, fmpq]:
        """The price 1 on a spanning tree, which costs less than twice the packing."""
        order = sorted(range(len(self.ends)), key=[*map(float, self.capacities)].__getitem__)
        return dict.fromkeys((e for e, *_ in joining(self.ends, order)), fmpq(1))

    def prices_json(self) -> list[str]:
        return [rational_text(self.prices.get(e, 0)) for e in range(len(self.ends))]

    def cuts_json(self) -> list[dict[str, Any]]:
        return [{**self.cut_json(k), "weight": rational_text(y)} for k, y in self.cuts.items()]

    def cut_json(self, cut: Cut) -> dict[str, Any]:
        if not cut:
            return {"side": list(self.network.components()[-1])}
        for party in self.ends[min(cut)]:
            if self.stars[party] == cut:
                return {"side": [self.network.parties[party]]}
        return {"links": sorted(cut)}
