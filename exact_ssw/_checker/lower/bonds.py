"""What the bond witness saves on cuts that are disjoint unions of smaller cuts."""

from bisect import bisect_right
from collections.abc import Sequence

from flint import fmpq

from ..fields import Json, Work, field, probability, require, typed
from ..state import State

UNIT = 2**80


def saving(state: State, couplings: Sequence[fmpq], step: Json, work: Work) -> fmpq:
    """At most Σ_K (1 − ρ^(1−j)) Π_{e∈K} t_e, where K is a union of j disjoint listed cuts.

    A set of links is a bit mask, and a weight is a whole number of 1/UNIT, rounded down. As keys
    the masks are bytes: the hash of an integer does not tell link e from link e + 61.
    """
    floor = int((probability(field(step, "floor", str), "'floor'") * UNIT).ceil())
    cuts = sorted(_weighted_cuts(state, couplings, field(step, "sides", list), work), reverse=True)
    largest = max(link.dim for link in state.links)
    ratio = fmpq(largest + 1, largest - 1)
    total, share = fmpq(0), 1 - 1 / ratio
    size = len(couplings) // 8 + 1
    level = {cut.to_bytes(size): weight for weight, cut in cuts}
    while level:
        unions: dict[bytes, int] = {}
        for key, weight in level.items():
            union = int.from_bytes(key)
            likely = bisect_right(cuts, -floor, key=lambda cut: -(weight * cut[0] // UNIT))
            work.spend(100 + 10 * likely, "joining cuts", len(couplings) // 4)
            work.hold(len(level) + len(unions), "joining cuts", 1000 + len(couplings))
            for factor, cut in cuts[:likely]:
                if not union & cut:
                    unions[(union | cut).to_bytes(size)] = weight * factor // UNIT
        # A cut of j parts is in levels 2 to j, whose shares ρ^(2−j) − ρ^(1−j) add to 1 − ρ^(1−j).
        total += share * fmpq(sum(unions.values()), UNIT)
        level, share = unions, share / ratio
    return total


def _weighted_cuts(
    state: State, couplings: Sequence[fmpq], sides: list[object], work: Work
) -> list[tuple[int, int]]:
    around: dict[str, set[int]] = {party: set() for party in state.parties}
    for e, link in enumerate(state.links):
        around[link.u].add(e)
        around[link.v].add(e)
    t = [int((coupling * UNIT).floor()) for coupling in couplings]
    work.hold(2 * len(sides), "reading the cuts", len(t))
    found = []
    for side in sides:
        cut: set[int] = set()
        for party in typed(side, list, "a side"):
            require(typed(party, str, "a party") in around, "a side names an unknown party")
            work.spend(20 * len(around[party]), "reading a cut", len(t))
            cut ^= around[party]
        require(cut, "a side has no link that leaves it")
        weight = UNIT
        for e in sorted(cut):
            weight = weight * t[e] // UNIT
        found.append((weight, sum(1 << e for e in cut)))
    return found
