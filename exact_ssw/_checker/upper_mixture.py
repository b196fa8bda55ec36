"""Many weak cuts at once: the state as a mixture of pieces, each harmless across some cut.

Link e is (1 − t) Φ + t S up to a factor, where S is separable and t = (1 − f) / ((d − 1) f).
The step names disjoint sets of links in two roles:

    percolation   all of its state is harmless but a part R ≤ r·ρ, in which the links in Φ
                  connect the network; r is the chance of that when each link is S with chance t
    a canceller   its state is G + B, where B and B + τG are both harmless

Together the cancellers remove the share Στ / r of what percolation leaves. The proofs are in
docs/certificates/upper-rules.md. Numbers are rounded to the safe side, to multiples of 1/UNIT.
"""

from collections import defaultdict
from functools import reduce
from operator import xor

from flint import fmpq

from .fields import Json, TooLarge, Work, field, indices, only_keys, require
from .state import State, components
from .upper_cuts import crossing, cycle_labels

UNIT = 2**96
MAX_PARTITIONS = 200_000


def mixture_bound(state: State, step: Json, work: Work, *, separable: bool) -> fmpq:
    """What neither role removes, times the negativity of perfect links across ``side``."""
    cancelled, connected, bridges = mixture_shares(state, step, work, separable=separable)
    cut = crossing(state, field(step, "side", list))
    if cancelled >= connected:
        return fmpq(0)
    t, dims = noise(state), [link.dim for link in state.links]
    f = [1 / (1 + (d - 1) * x) for d, x in zip(dims, t, strict=True)]
    chance_of_s = [d * x * y for d, x, y in zip(dims, t, f, strict=True)]
    left = (1 - cancelled / connected) * reliability(state, step["percolation"], chance_of_s, work)
    for e in bridges:
        left = -_down(-left * f[e])
    work.spend(len(cut) ** 2 // 8, "the dimension of the cut")
    return left * (reduce(lambda product, e: product * dims[e], cut, 1) - 1) / 2


def mixture_shares(
    state: State, step: Json, work: Work, *, separable: bool
) -> tuple[fmpq, fmpq, list[int]]:
    """Στ, r, and the bridges that the step does not list, which form one more canceller."""
    only_keys(step, "rule", "cuts", "rings", "percolation", "side")
    size, labels = len(state.links), cycle_labels(state, work)
    work.spend(1000 * size, "sharing out the links")
    cuts = [indices(cut, size, "a cut") for cut in field(step, "cuts", list)]
    rings = [indices(ring, size, "a ring") for ring in field(step, "rings", list)]
    order = indices(field(step, "percolation", list), size, "'percolation'")
    listed = [e for links in (*cuts, *rings, order) for e in links]
    require(len(set(listed)) == len(listed), "a link is listed twice")
    bridges = sorted({e for e in range(size) if not labels[e]} - set(listed))
    t, dims = noise(state), [link.dim for link in state.links]
    cancelled = bridges_share([(dims[e], t[e]) for e in bridges], separable)
    for cut in cuts:
        require(cut and not reduce(xor, (labels[e] for e in cut)), f"links {cut[:9]} are no cut")
        cancelled += cut_share([t[e] for e in cut])
    for ring in rings:
        require(
            len(ring) >= 2 and len({(labels[e], dims[e]) for e in ring}) == 1,
            f"links {ring[:9]} are not two or more links of one dimension in series",
        )
        cancelled += ring_share([t[e] for e in ring], dims[ring[0]])
    return cancelled, reliability(state, order, t, work), bridges


def noise(state: State) -> list[fmpq]:
    """Each link's t, at most 1. Making it smaller raises the fidelity."""
    return [
        fmpq(1) if link.dim * f <= 1 else _down((1 - f) / ((link.dim - 1) * f))
        for link, f in zip(state.links, state.fidelities(), strict=True)
    ]


def bridges_share(bridges: list[tuple[int, fmpq]], separable: bool) -> fmpq:
    """τ for bridges (d, t). Failed sets of three, or of mixed dimension, are only known PPT."""
    share, earlier, last_dim = fmpq(0), fmpq(1), 0
    for d, t in sorted(bridges):
        if separable and d != last_dim:
            earlier, last_dim = fmpq(1), d
        share = _down(share + t * earlier)
        if share >= 1:
            return fmpq(1)
        earlier = _down(earlier + fmpq(d - 1, d + 1) * t * (1 if separable else earlier))
    return share


def cut_share(noises: list[fmpq]) -> fmpq:
    """τ = 2z / (1 + z) for the links of one cut, with z = Π t / (2 − t)."""
    z = reduce(lambda product, t: _down(product * t / (2 - t)), noises, fmpq(1))
    return _down(2 * z / (1 + z))


def ring_share(noises: list[fmpq], d: int) -> fmpq:
    """τ for links of which any two form a cut: the largest that keeps each pair's piece PPT."""
    t = sorted(x for x in noises if x)
    if len(t) < 2:
        return fmpq(0)
    total, c = sum(t, fmpq(0)), fmpq(d - 1, d + 1)
    g = 2 / (total**2 - sum(x * x for x in t))
    least, second, most = (1 / (total - x) for x in (t[0], t[-2], t[-1]))
    shares = []
    for quarters in range(3):
        b = min(fmpq(quarters, 4), least)
        limits = [  # Each pair (x, y) stands for τ·x ≤ y.
            (g - (least - b) + c * (most - b), b + c * (1 - b)),
            (most + second - 2 * b - g, 1 - 2 * b),
        ]
        shares.append(min([fmpq(1), *(y / x for x, y in limits if x > 0)]))
    return _down(max(shares))


def reliability(state: State, order: list[int], loss: list[fmpq], work: Work) -> fmpq:
    """At least the chance that the network stays connected if link e is lost with chance loss[e].

    Only the links in ``order`` can be lost. They are taken in turn, with a weight for each way in
    which those so far can join the open parties: those with links both behind and ahead.
    """
    listed = set(order)
    name = components(state.parties, (k for e, k in enumerate(state.links) if e not in listed))
    ends = [(name[state.links[e].u], name[state.links[e].v]) for e in order]
    last = {party: turn for turn, pair in enumerate(ends) for party in pair}
    weights: dict[tuple[int, ...], int] = {(): UNIT}
    before: list[str] = []
    for turn, (e, pair) in enumerate(zip(order, ends, strict=True)):
        now = list(dict.fromkeys([*before, *pair]))
        work.spend(len(weights) * (200 + 20 * len(now)), "percolation")
        if len(weights) * len(now) > 20 * MAX_PARTITIONS:
            raise TooLarge("percolation keeps too many parties open")
        u, v = map(now.index, pair)
        staying = [i for i, party in enumerate(now) if last[party] > turn]
        lost = int((loss[e] * UNIT).floor())
        after: dict[tuple[int, ...], int] = defaultdict(int)
        for groups, weight in weights.items():
            apart = (*groups, *range(len(before), len(now)))
            joined = tuple(apart[u] if group == apart[v] else group for group in apart)
            for outcome, chance in ((apart, lost), (joined, UNIT - lost)):
                kept = [outcome[i] for i in staying]
                # A group that closes while another exists is cut off for good.
                if chance and len(set(outcome)) == max(1, len(set(kept))):
                    after[tuple(map(kept.index, kept))] += -(-weight * chance // UNIT)
        weights, before = after, [now[i] for i in staying]
    return min(fmpq(1), fmpq(weights.get((), 0), UNIT))


def _down(value: fmpq) -> fmpq:
    return fmpq((value * UNIT).floor(), UNIT)
