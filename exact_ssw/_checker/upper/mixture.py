"""Many weak cuts at once: the state as a mixture of pieces, each harmless across some cut.

Link e is (1 − t) Φ + t S up to a factor, where S is separable and t = (1 − f) / ((d − 1) f).
The links are taken in disjoint sets. At each stage the state ρ of those taken so far is harmless
but for a residue R with 0 ≤ R ≤ r·ρ:

    percolation   r is the chance that the network stays connected if each link is S with chance t
    or minors     a recursion that gives a smaller r, in ``minors.py``
    each block    a cut, or links in series, lowers r by its share
    the bridges   lower r by theirs

The proofs are in docs/certificates/upper-rules.md. Numbers are rounded to the safe side, to
multiples of 1/UNIT.
"""

from collections import defaultdict
from functools import reduce
from math import prod
from operator import xor

from flint import fmpq

from ..fields import Json, TooLarge, Work, field, indices, only_keys, require
from ..state import State, components
from .cuts import crossing, cycle_labels
from .minors import Minors, constant

UNIT = 2**96
MAX_PARTITIONS = 200_000


def mixture_bound(state: State, step: Json, work: Work, *, separable: bool) -> fmpq:
    """The trace of the residue, times the negativity of perfect links across ``side``."""
    only_keys(step, "rule", "percolation", "minors", "blocks", "side")
    size, labels = len(state.links), cycle_labels(state, work)
    work.spend(1000 * size, "sharing out the links")
    order = indices(field(step, "percolation", list), size, "'percolation'")
    blocks = [indices(block, size, "a block") for block in field(step, "blocks", list)]
    cut = crossing(state, field(step, "side", list))
    minors = None
    if "minors" in step:
        require(not order, "percolation and minors exclude each other")
        minors = Minors.read(state, field(step, "minors", dict), labels, work)
    listed = [e for links in (minors.links if minors else order, *blocks) for e in links]
    require(len(set(listed)) == len(listed), "a link is listed twice")
    bridges = sorted({e for e in range(size) if not labels[e]} - set(listed))
    t, dims = noise(state), [link.dim for link in state.links]

    r = connected = reliability(state, order, t, work)
    if minors:
        r = max(fmpq(0), minors.residue(t, constant(state, separable), work))
    for block in blocks:
        r -= block_share([(labels[e], dims[e]) for e in block], [t[e] for e in block], r)
    r -= bridges_share([(dims[e], t[e]) for e in bridges], separable)
    if r <= 0 or not state.is_connected():  # Then the true chance to stay connected is 0.
        return fmpq(0)

    f = [1 / (1 + (d - 1) * x) for d, x in zip(dims, t, strict=True)]
    chance_of_s = [d * x * y for d, x, y in zip(dims, t, f, strict=True)]
    trace = r / connected * reliability(state, order, chance_of_s, work)
    for e in bridges:
        trace = -_down(-trace * f[e])
    work.spend(len(cut) ** 2 // 8, "the dimension of the cut")
    return trace * (prod(dims[e] for e in cut) - 1) / 2


def noise(state: State) -> list[fmpq]:
    """Each link's t, at most 1. Making it smaller raises the fidelity."""
    return [
        fmpq(1) if link.is_separable() else _down((1 - f) / ((link.dim - 1) * f))
        for link, f in zip(state.links, state.fidelities(), strict=True)
    ]


def bridges_share(bridges: list[tuple[int, fmpq]], separable: bool) -> fmpq:
    """The share of bridges (d, t). Only failed pairs of one dimension are known separable."""
    share, earlier, last_dim = fmpq(0), fmpq(1), 0
    for d, t in sorted(bridges):
        if separable and d != last_dim:
            earlier, last_dim = fmpq(1), d
        share = _down(share + t * earlier)
        if share >= 2:  # More than enough, and the product would grow long.
            break
        earlier = _down(earlier + fmpq(d - 1, d + 1) * t * (1 if separable else earlier))
    return share


def block_share(kinds: list[tuple[int, int]], t: list[fmpq], r: fmpq) -> fmpq:
    """By how much a block lowers r. ``kinds`` holds each link's cycle label and dimension."""
    if len(kinds) >= 2 and len(set(kinds)) == 1:
        return _down(min(r, _series_share(sorted(x for x in t if x), kinds[0][1], r)))
    is_cut = kinds and not reduce(xor, (label for label, _ in kinds))
    require(is_cut, "a block is neither a cut nor links of one dimension in series")
    product = z = fmpq(1)
    for x in t:
        product, z = _down(product * x), _down(z * x / (2 - x))
    return _down(min(r, max(product * r / max(r, *t), 2 * z / (1 + z)))) if product else product


def _series_share(t: list[fmpq], d: int, r: fmpq) -> fmpq:
    """Each pair of links has the piece t₁t₂·(g, b₁, b₂, 1), on none, one and both of them failed.

    It takes the share g·pairs of the pattern without failures, and x of each single failure.
    """
    best = fmpq(0)
    if len(t) < 2:
        return best
    total, c = sum(t, fmpq(0)), fmpq(d - 1, d + 1)
    pairs = (total**2 - sum(x * x for x in t)) / 2
    h = [1 / (total - x) for x in (t[0], t[-2], t[-1])]
    for beta in (fmpq(0), min(fmpq(1, 2), h[0])):
        least, second, most = (value - beta for value in h)  # b = β + x·(h − β)
        x = r
        for factor, limit in (
            (most + second, 1 - 2 * beta + r / pairs),
            ((1 + c) * most + second - least, (1 + c) * (1 - beta)),
        ):
            x = limit / factor if x * factor > limit else x
        g = c + (1 - c) * beta + x * (least - c * most)
        best = max(best, min(x, g * pairs))
    return best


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
        work.spend(len(weights) * (200 + len(now) * (12 + len(now))), "percolation")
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
