"""Covering the dimensions with ranges: solve at one d, and see how far that proof reaches."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from math import isqrt
from typing import Any

from flint import fmpz_mpoly

from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._certificates.file import network_json
from exact_ssw._checker import Invalid, TooLarge, Work
from exact_ssw._checker.borrowed import (
    RING,
    Condition,
    Json,
    Proof,
    read_curve,
    read_quotient,
    read_state,
)
from exact_ssw._network import Network
from exact_ssw._network.links import MAX_DIM
from exact_ssw._questions.dimension.lifting import Fractions, text
from exact_ssw._simplex.matrix import objects

_FIRST_TRY = 32
_POOLS = {"witness": "witnesses", "decomposition": "decompositions", "state": "decompositions"}


@dataclass
class Part:
    """A claim and its proof, which hold for each d from ``first`` to ``last``."""

    first: int
    last: int | None
    claim: Json
    proof: Json


class _PaidWork(Work):
    """The checker's work, paid from a search's budget. Its own limit is kept too."""

    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.budget = budget

    def spend(self, operations: int, purpose: str, bits: int = 0) -> None:
        self.budget.spend(operations * (1 + bits // 512) / 40)
        super().spend(operations, purpose, bits)


@dataclass
class Ranges:
    """``solve`` gives a claim and a proof in d that hold at the given d, or None if it has none.

    ``conditions`` is the checker's rule for them, so the search cannot differ from it on a range.
    """

    topology: Network
    symmetry: Json
    solve: Callable[["Ranges", int, Budget], tuple[Json, Json] | None]
    conditions: Callable[[Proof, Json, Json], Iterable[Condition]]
    parts: list[Part] = field(default_factory=list)
    pools: dict[str, list[Json]] = field(default_factory=dict)

    def search(self, budget: Budget) -> None:
        """The range with no end comes first, and then the small dimensions."""
        self.pools = {"witnesses": [], "decompositions": []}
        state = read_state(network_json(self.topology))
        gaps: list[tuple[int, int | None]] = [(2, None)]
        try:
            self.vectors = Proof(state, {"symmetry": self.symmetry} | self.pools, _PaidWork(budget))
            while gaps:
                first, last = gaps.pop(0)
                d = max(_FIRST_TRY, 4 * first) if last is None else isqrt(first * last)
                if first > MAX_DIM:
                    raise OutOfReach("a dimension past 10^18 would have to be solved")
                part = self._around(min(d, MAX_DIM), first, last, budget)
                gaps += [(first, part.first - 1)] * (first < part.first)
                if part.last is not None and part.last != last:
                    gaps.append((part.last + 1, last))
                gaps.sort(key=lambda gap: (gap[1] is not None, gap[0]))
        except TooLarge as reason:
            raise OutOfReach(f"the proof would be too large to check: {reason}") from None

    def keep(self, key: str, vector: Json) -> Json:
        """The field by which a part names this vector."""
        pool = self.pools[_POOLS[key]]
        if vector not in pool:
            pool.append(vector)
        return {key: pool.index(vector)}

    def documents(self) -> tuple[list[Json], Json]:
        """The claimed ranges, as few as can be, and their proof."""
        self.vectors.work = self.vectors.plane.work = Work()
        parts = sorted(self.parts, key=lambda part: part.first)
        # What was found for one d may be a special case of its neighbour's claim.
        for part, other in [*pairwise(parts)][::-1] + [(b, a) for a, b in pairwise(parts)]:
            if part.first == part.last and self._holds(other.claim, part.proof, part.first):
                part.claim = other.claim
        claimed: list[Json] = []
        listed: list[list[Json]] = []
        for before, part in zip([None, *parts], parts, strict=False):
            if before is None or before.claim != part.claim or before.last != part.first - 1:
                claimed.append({"from": part.first, "to": None, **part.claim})
                listed.append([])
            claimed[-1]["to"] = part.last
            listed[-1].append({"from": part.first, "to": part.last, **part.proof})
        claimed = [self._at(x, x["to"]) if x["from"] == x["to"] else x for x in claimed]
        used: dict[str, list[int]] = {name: [] for name in self.pools}
        renumbered = _renumbered(listed, used)
        pools = {name: [self.pools[name][i] for i in used[name]] for name in used}
        return claimed, {"symmetry": self.symmetry, **pools, "dimensions": renumbered}

    def _around(self, d: int, first: int, last: int | None, budget: Budget) -> Part:
        found, plane = self.solve(self, d, budget), self.vectors.plane
        if found is None:
            return Part(d, d, {}, {})
        for condition in self.conditions(self.vectors, *found):
            if not plane.holds(condition, d):
                raise OutOfReach(f"the solution at d = {d} does not show {condition.name}")
            starts = plane.cells(condition, first, last)
            here = max(i for i, start in enumerate(starts) if start <= d)
            for start in starts[here + 1 :]:
                if not plane.holds(condition, start):
                    last = start - 1
                    break
            for start, following in reversed(list(pairwise(starts[: here + 1]))):
                if not plane.holds(condition, start):
                    first = following
                    break
        self.parts.append(part := Part(first, last, *found))
        return part

    def _holds(self, claim: Json, proof: Json, d: int) -> bool:
        try:
            conditions = self.conditions(self.vectors, claim, proof)
            return all(self.vectors.plane.holds(condition, d) for condition in conditions)
        except Invalid:
            return False

    def _at(self, item: Any, d: int) -> Any:
        """A claim for a single d, with that number in place of the symbol."""
        if isinstance(item, list):
            return [self._at(x, d) for x in item]
        if not isinstance(item, dict):
            return item
        plane, work = self.vectors.plane, self.vectors.work
        if "root" in item:
            curve = read_curve(item, work)
            root = plane.roots(curve.polynomial, d)[curve.root]
            minimal = in_t(root.polynomial.numer().coeffs())
            return {"polynomial": text(minimal), "root": plane.roots(minimal, d).index(root)}
        fixed = {key: self._at(value, d) for key, value in item.items()}
        if "numerator" in item:
            above, below = (x.subs({"d": d}) for x in read_quotient(item, work, in_t=True))
            fixed |= Fractions(objects([above]), below).to_json(d)
        return fixed


def in_t(coefficients: Iterable[Any]) -> fmpz_mpoly:
    return RING.from_dict({(k, 0): c for k, c in enumerate(coefficients)})


def _renumbered(item: Any, used: dict[str, list[int]]) -> Any:
    """The same proof for pools of just the vectors that it names, which are added to ``used``."""
    if isinstance(item, list):
        return [_renumbered(x, used) for x in item]
    if not isinstance(item, dict):
        return item
    fresh = {key: _renumbered(value, used) for key, value in item.items()}
    for key in filter(item.__contains__, _POOLS):
        pool = used[_POOLS[key]]
        pool += [item[key]] * (item[key] not in pool)
        fresh[key] = pool.index(item[key])
    return fresh
