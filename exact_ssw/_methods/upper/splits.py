"""Choosing which cuts to take out of the minors.

Minors count every cut, however cuts overlap, but gain ever less from each as the residue nears 0.
Pairs in series that act as bridges keep it away from 0, and blocks do better on long chains.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from flint import fmpq

from exact_ssw._base.work import Budget
from exact_ssw._methods.upper.pieces import Block, Layout, Noise, Roles, disjoint

_RIVALS = 30
_PATIENCE = 3
_ORDERS = 5


class Splits:
    """Each search goes on from the best split so far, and yields roles of ever smaller residue."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.residue = layout, fmpq(1)
        self._blocks: Sequence[Block] = ()
        self._pairs: Sequence[Block] = ()
        self._rank = 0
        self._roles: Roles | None = None

    def plain(self, t: Noise, budget: Budget) -> Iterator[Roles]:
        """Minors alone."""
        return self._try((), (), t, budget)

    def rough(self, t: Noise, budget: Budget) -> Iterator[Roles]:
        """Ever more pairs, and then ever more blocks, for as long as they help."""
        self._measure(t)
        pairs, blocks = self._ranked_pairs(t), disjoint(self.layout.ranked(t))
        for ranked in (pairs, blocks):
            count = misses = 0
            while count < len(ranked) and misses < _PATIENCE:
                count, before = min(len(ranked), count + 1 + count // 2), self.residue
                if ranked is pairs:
                    yield from self._try((), pairs[:count], t, budget)
                else:
                    yield from self._try(blocks[:count], (), t, budget)
                misses = 0 if self.residue < before else misses + 1

    def finer(self, t: Noise, budget: Budget) -> Iterator[Roles]:
        """Other orders of the links, and making or unmaking one pair or block at a time."""
        self._measure(t)
        for rank in range(_ORDERS):
            yield from self._try(self._blocks, self._pairs, t, budget, rank)
        for pair in self._ranked_pairs(t)[:_RIVALS]:
            blocks = [block for block in self._blocks if not set(block) & set(pair)]
            yield from self._try(blocks, _toggled(pair, self._pairs), t, budget)
        if self._blocks:
            for block in self.layout.ranked(t)[:_RIVALS]:
                pairs = [pair for pair in self._pairs if not set(block) & set(pair)]
                yield from self._try(_toggled(block, self._blocks), pairs, t, budget)

    def _measure(self, t: Noise) -> None:
        if self._roles:
            self.residue = self.layout.residue(self._roles, t)

    def _try(
        self,
        blocks: Sequence[Block],
        pairs: Sequence[Block],
        t: Noise,
        budget: Budget,
        rank: int | None = None,
    ) -> Iterator[Roles]:
        layout, rank = self.layout.on(budget), self._rank if rank is None else rank
        for roles in layout.around(blocks, pairs, rank, t):
            if (residue := layout.residue(roles, t)) < self.residue or not self._roles:
                self.residue, self._roles = residue, roles
                self._blocks, self._pairs, self._rank = blocks, pairs, rank
                yield roles

    def _ranked_pairs(self, t: Noise) -> list[Block]:
        """Those of the shortest chains first, as they spoil the fewest other pairs."""
        series = defaultdict(list)
        for e in sorted(range(len(t)), key=lambda e: -t[e]):
            series[self.layout.labels[e]].append(e)
        chains = sorted((links for label, links in series.items() if label), key=len)
        return [pair for links in chains for pair in zip(links[::2], links[1::2], strict=False)]


def _toggled(rival: Block, chosen: Sequence[Block]) -> list[Block]:
    others = [block for block in chosen if block != rival]
    return others if rival in chosen else disjoint([rival, *others])
