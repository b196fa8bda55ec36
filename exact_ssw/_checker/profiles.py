"""Blocks of a witness whose r depends only on how many of the cut's links are antisymmetric.

Such a *profile* has k + 1 values for a cut of k links. Then Mᵀr depends only on an entry's *level*,
the number of the cut's links that have failed, and is the image under one Krawtchouk matrix.
"""

import re
from math import prod

import numpy as np
from numpy.typing import NDArray

from .blocks import Block, krawtchouk, orbits_in, read_values
from .fields import Json, Work, field, only_keys, require, typed
from .orbits import Counts, Orbits

MAX_LINKS = 64

Indices = NDArray[np.intp]

_NUMBERS = re.compile(r"[0-9]{1,9}(?> [0-9]{1,9})*+")


class Profiles:
    """Those of all cuts. ``images`` holds Mᵀr by level, once for each different profile."""

    def __init__(self, orbits: Orbits, work: Work) -> None:
        self.orbits, self.work = orbits, work
        self.images: list[Block] = []
        self._starts: dict[object, int] = {}
        self._size = 0
        self._uses: list[tuple[Counts, Indices, Indices]] = []

    def take(self, cut: Counts, item: Json, unlisted: Indices) -> Indices:
        """Give the cut's ``unlisted`` blocks their profiles. Returns those that have none."""
        if "profiles" not in item and "chosen" not in item:
            return unlisted
        profiles, text = field(item, "profiles", list), field(item, "chosen", str)
        starts = np.array([0, *(self._read(cut, typed(p, dict, "a profile")) for p in profiles)])
        blocks = prod(self.orbits.outside(cut))
        self.work.spend(2000 + 4 * len(text), "reading the profiles")
        whole = text.count(" ") + 1 == blocks and _NUMBERS.fullmatch(text)
        require(whole, f"'chosen' must be {blocks} whole numbers for the cut {list(cut)}")
        chosen = np.array(text.split(" "), dtype=np.intp)
        require(chosen.max() < len(starts), f"the cut {list(cut)} has no profile {chosen.max()}")
        served = unlisted[chosen[unlisted] > 0]
        self._uses.append((cut, served, starts[chosen[served]]))
        return np.extract(chosen[unlisted] == 0, unlisted)

    def largest(self, values: list[NDArray[np.object_]]) -> NDArray[np.object_]:
        """For each orbit the largest of its entries, or −∞. ``values`` stand for the ``images``."""
        table = np.concatenate([np.array([-np.inf], dtype=object), *values])
        order = np.argsort(table, kind="stable")
        ranks, best = np.argsort(order)[1:], np.zeros(len(self.orbits.first), dtype=np.intp)
        for cut, blocks, starts in self._uses:
            entries = orbits_in(self.orbits, cut, blocks, self.work)
            levels = np.indices([k + 1 for k in cut if k]).sum(axis=0).ravel()
            np.maximum.at(best, entries.ravel(), ranks[np.add.outer(starts, levels).ravel()])
        return table[order[best]]

    def _read(self, cut: Counts, profile: Json) -> int:
        """Where the profile's image begins, among all values of the ``images``."""
        only_keys(profile, "unit", "values")
        kind, *others = {kind for kind, k in zip(self.orbits.kinds, cut, strict=True) if k}
        links, name = sum(cut), f"a profile of the cut {list(cut)}"
        alike = not others and kind.outcomes == 2 and links <= MAX_LINKS
        require(alike, f"{name} needs at most {MAX_LINKS} links, of one kind with two outcomes")
        unit, text = typed(profile.get("unit", "1"), str, "'unit'"), field(profile, "values", str)
        self.work.spend(500 + len(text), "reading the profiles")
        if (key := (kind, links, unit, text)) not in self._starts:
            r, denominator = read_values(profile, (links + 1,), name, self.work)
            require(r.min() >= 0 and r.max() <= denominator, f"0 ≤ r ≤ 1 fails for {name}")
            bits = denominator.bit_length() + links * (2 * kind.dim).bit_length()
            self.work.spend(40 * len(r) ** 2 * (1 + bits // 512), "transposing the profiles", bits)
            self.work.hold(2 * len(r) ** 2, "transposing the profiles", bits, keep=True)
            image = r @ krawtchouk(kind, links)
            self.images.append(Block(cut, (), image, denominator * kind.denominator**links))
            self._starts[key], self._size = self._size, self._size + len(r)
        return self._starts[key]
