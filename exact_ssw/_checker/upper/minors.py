"""The residue of a network, from those of its minors. The proof is in docs/certificates/minors.md.

A link is (1 − t) Φ + t S: kept, which contracts it, or separable, which deletes it. Bridges that a
deletion leaves lower the residue by their capacity, so every cut counts in full, however cuts
overlap. Each minor has a row of residues r(x), one for each *credit* x: the capacity of the bridges
met so far, which make later ones worth more. A negative r is room to spare.

Numbers are whole multiples of 1/ONE, rounded to the safe side. All lie within ±4, and no product
passes 2^63.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from flint import fmpq

from ..fields import Json, Work, field, indices, only_keys, require
from ..state import State, components
from .frontier import APART, Integers, Move, moves

BITS = 30
ONE = 1 << BITS
MAX_LEVELS = 64


@dataclass(frozen=True)
class Minors:
    """Links in their ``order``. Of each of the ``pairs`` in series, the first stands for both."""

    order: Sequence[int]
    pairs: Sequence[Sequence[int]]
    levels: int
    moves: Sequence[Move]

    @classmethod
    def read(cls, state: State, plan: Json, labels: Sequence[int], work: Work) -> Self:
        only_keys(plan, "order", "pairs", "levels")
        size, levels = len(state.links), field(plan, "levels", int)
        require(1 <= levels <= MAX_LEVELS, f"'levels' must be from 1 to {MAX_LEVELS}")
        order = indices(field(plan, "order", list), size, "'order'")
        pairs = [indices(pair, size, "a pair") for pair in field(plan, "pairs", list)]
        require(all(len(pair) == 2 for pair in pairs), "a pair must be two links")
        require(all(labels[e] == labels[f] for e, f in pairs), "a pair is not in series")
        listed, firsts = set(order), {e for e, _ in pairs}
        require(firsts <= listed, "the first link of a pair must stand in 'order'")
        links = [*order, *(f for _, f in pairs)]
        require(len(set(links)) == len(links), "a link is listed twice")
        require(len(firsts) == len(pairs), "a link is in two pairs")
        name = components(state.parties, (k for e, k in enumerate(state.links) if e not in listed))
        ends = [(name[state.links[e].u], name[state.links[e].v]) for e in order]
        return cls(order, pairs, levels, moves(ends, work))

    @property
    def links(self) -> list[int]:
        return [*self.order, *(f for _, f in self.pairs)]

    def residue(self, noise: Sequence[fmpq], sixths: int, work: Work) -> fmpq:
        """r for links of this noise t, with the constant c = ``sixths`` / 6."""
        work.spend(100 * len(self.links), "the residues of minors")
        t = {e: int((noise[e] * ONE).floor()) for e in self.links}
        made = []
        for e, f in self.pairs:
            t[e], bridge = _link_and_bridge(min(t[e], t[f]), sixths)
            made.append(bridge)

        # For each minor: its residues with its bridges contracted, and Σ t and Σ t² of these.
        r, bridges = np.full((1, self.levels), ONE), np.zeros((1, 2), np.int64)
        connected = np.ones(1, bool)
        for e, (kept, lost) in zip(reversed(self.order), reversed(self.moves), strict=True):
            work.spend(6000 + 3 * len(kept) * (2 + self.levels), "the residues of minors")
            stays, spare = ((to != APART) & connected[to] for to in (kept, lost))
            new = bridges[lost[spare]] - bridges[kept[spare]]
            without = _with_bridges(r[lost[spare]], new, sixths)
            r, bridges, connected = r[kept], bridges[kept], stays
            r[spare] = _with_link(r[spare], without, t[e])
            bridges[stays & ~spare] += _sums([t[e]])
        if not connected[0]:
            return fmpq(0)
        return fmpq(int(_with_bridges(r, bridges + _sums(made), sixths)[0, 0]), ONE)


def constant(state: State, separable: bool) -> int:
    """6c, for a c up to 1/2 such that B − cΦ is PPT on every link, or else separable."""
    return 0 if separable else 2 if any(link.dim == 2 for link in state.links) else 3


def _link_and_bridge(t: int, sixths: int) -> tuple[int, int]:
    """The noise of a link and of a bridge that two links in series can stand in for."""
    link, bridge = 2 * t, 0
    for _ in range(3):  # The link's noise only falls, so the bridge's stays small enough.
        bridge = t * t // ((12 - sixths) * ONE + 6 * link) * 6
        link = 2 * t - bridge * (6 - sixths) // 3
    return min(link, ONE), bridge


def _sums(noise: Sequence[int]) -> Integers:
    return np.array([sum(noise), sum(-(-t * t >> BITS) for t in noise)], np.int64)


def _credits(r: Integers) -> Integers:
    return np.asarray(np.arange(r.shape[1]) * (ONE // r.shape[1]))


def _floored(r: Integers) -> Integers:
    """Credit x costs the residue x on the patterns that draw on it. Less credit may be taken."""
    r[:, 1:] = np.maximum(r[:, 1:], _credits(r)[1:])
    return np.minimum.accumulate(np.maximum(r, -ONE), axis=1)


def _with_bridges(r: Integers, sums: Integers, sixths: int) -> Integers:
    """The rows r with bridges added, whose Σ t and Σ t² are the rows of ``sums``."""
    some = sums[:, 0] > 0
    old, levels, x = r[some], r.shape[1], _credits(r)
    total = np.minimum(sums[some, :1], 2 * ONE)
    twice_pairs = np.maximum((total * total >> BITS) - sums[some, 1:], 0)
    capacity = np.minimum(total + twice_pairs * sixths // 12, 2 * ONE)
    gain = capacity + (capacity * x >> BITS) * sixths // 6
    below, part = np.divmod(np.minimum(x + gain, x[-1]), ONE // levels)
    low, high = (np.take_along_axis(old, np.minimum(i, levels - 1), 1) for i in (below, below + 1))
    r[some] = _floored(low - (low - high) * part // (ONE // levels) - gain)
    return r


def _with_link(kept: Integers, lost: Integers, t: int) -> Integers:
    """The rows of a network, from those with one link contracted and with it deleted."""
    a, b = np.maximum(kept, 0), np.maximum(lost, 0)
    r = np.minimum(kept, np.maximum(b, a - (t * (a - b) >> BITS)))

    # Where deleting leaves the room s, the link is S on a part y to y + δ of the state.
    roomy = lost[:, 0] < 0
    a, s = kept[roomy], -lost[roomy, :1]
    lead = np.maximum(a + s, 0)
    y = (lead << BITS) // ((s * (2 * ONE + s) + t * lead >> BITS) + 1)
    y = np.minimum(y, ONE * ONE // (ONE + s))
    delta = s * y >> BITS
    if_good = a - (t * ((y * a >> BITS) + delta) >> BITS)
    if_failed = delta - (s * (ONE - y - delta) >> BITS)
    r[roomy] = np.minimum(r[roomy], _floored(np.maximum(if_good, if_failed)))
    return np.minimum.accumulate(r, axis=1)
