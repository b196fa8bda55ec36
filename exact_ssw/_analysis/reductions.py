"""Lower bounds for a network past the linear program, from weaker networks that are within it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import chain, pairwise

from flint import fmpq

from exact_ssw import _program
from exact_ssw._analysis import subnetworks
from exact_ssw._analysis.weaken import Weakened, infidelity
from exact_ssw._bound import Bound
from exact_ssw._clock import Clock, GaveUp, OutOfTime
from exact_ssw._network.model import ends, fidelities
from exact_ssw._witnesses import lower_bounds

METHOD = "reduced-lp"

MAX_PARTIES = 250
"""Past this, not even a single ring is within reach of the linear program."""

_MAX_LINKS = 5000
_MAX_GROUPS = 16
_GROWTH = 4
_RIVALS = 2


def tree_bounds(start: Weakened, clock: Clock) -> Iterator[Bound]:
    """The exact value of the best spanning tree, once its links are cut down to one dimension."""
    network = start.network
    if network.outcomes is None:
        pairs = zip(fidelities(network), network.links, strict=True)
        weights = [float(infidelity(f, link.dim)) for f, link in pairs]
    else:
        weights = subnetworks.noise(network)
    tree = start.keeping(subnetworks.spanning_tree(network, weights))
    if network.outcomes is None:
        tree = tree.with_dimension(min(link.dim for link in tree.network.links))
    if tree.steps:
        for bound in lower_bounds(tree.network, "edge", clock):
            yield bound.after(*tree.steps)


@dataclass(frozen=True)
class _Candidate:
    weakened: Weakened
    shape: int
    size: int
    weakness: float


@dataclass
class Reductions:
    """The linear program on ever larger reductions. A later call goes on where this one stops."""

    start: Weakened
    waiting: list[_Candidate] | None = field(default=None, init=False)

    def bounds(self, clock: Clock, best: Callable[[], fmpq]) -> Iterator[Bound]:
        """``best`` is the bound to beat: a reduction is left once it is proven unable to."""
        if self.waiting is None:
            found: list[_Candidate] = []
            try:
                for candidate in _candidates(self.start, clock.within(clock.remaining / 2)):
                    found.append(candidate)
            except OutOfTime:
                yield from _solve(_shortlist(found), clock, best)
                raise
            self.waiting = _shortlist(found)
        yield from _solve(self.waiting, clock, best)


def _solve(waiting: list[_Candidate], clock: Clock, best: Callable[[], fmpq]) -> Iterator[Bound]:
    while waiting:
        weakened = waiting[0].weakened
        share = clock.within(clock.remaining / min(len(waiting), 2))
        lower = fmpq(0)
        with suppress(GaveUp):
            for bound in _program.program_bounds(weakened.network, share):
                if bound.side == "lower":
                    lower = bound.value
                    yield replace(bound.after(*weakened.steps), method=METHOD)
                elif bound.value <= max(best(), lower * fmpq(10001, 10000)):
                    break
        clock.check()
        waiting.pop(0)


def _shortlist(candidates: list[_Candidate]) -> list[_Candidate]:
    """For each of a growing series of sizes, the most promising candidates that fit in it."""
    chosen: list[_Candidate] = []
    size = 1000
    ranked = sorted(candidates, key=lambda candidate: (candidate.weakness, candidate.size))
    while size < _GROWTH * _program.SEARCH_REACH:
        best_of_shape: dict[int, _Candidate] = {}
        for candidate in ranked:
            if candidate.size <= size:
                best_of_shape.setdefault(candidate.shape, candidate)
        chosen += [c for c in list(best_of_shape.values())[:_RIVALS] if c not in chosen]
        size *= _GROWTH
    return chosen


def _candidates(start: Weakened, clock: Clock) -> Iterator[_Candidate]:
    network = start.network
    if len(network.parties) > MAX_PARTIES or len(network.links) > _MAX_LINKS:
        return
    everything = list(range(len(network.links)))
    for shape, kept in enumerate(chain([everything], subnetworks.hub_subnetworks(network))):
        yield from _variants(start.keeping(kept), -shape, clock)
    misses = 0
    for shape, kept in enumerate(subnetworks.sparse_subnetworks(network, clock), 1):
        variants = list(_variants(start.keeping(kept), shape, clock))
        yield from variants
        misses = 0 if variants else misses + 1
        if misses == 2:
            return


def _variants(weakened: Weakened, shape: int, clock: Clock) -> Iterator[_Candidate]:
    """This subnetwork with its fidelities evened out less and less, while it stays in reach."""
    network = weakened.network
    if len(network.components()) > 1:
        return
    positions = range(len(network.links))
    masks = subnetworks.cycles_through(ends(network), positions)
    in_series: dict[int, list[int]] = {}
    for e in positions:
        in_series.setdefault(masks[e], []).append(e)
    seen = set()
    for groups in ([list(positions)], list(in_series.values())):
        for variant in _evened_out(weakened, groups):
            clock.check()
            if variant.network in seen:
                continue
            seen.add(variant.network)
            size = _program.program_size(variant.network)
            if size is None or size > _program.SEARCH_REACH:
                break
            if variant.steps:
                weakness = subnetworks.weakness(masks, subnetworks.noise(variant.network))
                yield _Candidate(variant, shape, size, weakness)


def _evened_out(weakened: Weakened, groups: list[list[int]]) -> Iterator[Weakened]:
    """Every group at its lowest fidelity; then again, with the group that lost most split."""
    network = weakened.network
    if network.outcomes is not None:
        yield weakened
        return
    f = fidelities(network)
    parts = [
        sorted((e for e in group if network.links[e].dim == dim), key=f.__getitem__)
        for group in groups
        for dim in sorted({network.links[e].dim for e in group})
    ]
    for _ in range(_MAX_GROUPS):
        yield weakened.with_fidelities({e: f[part[0]] for part in parts for e in part})
        splits: list[tuple[Fraction, int, int]] = [
            ((f[upper] - f[part[0]]) * (len(part) - place), index, place)
            for index, part in enumerate(parts)
            for place, (lower, upper) in enumerate(pairwise(part), 1)
            if f[lower] < f[upper]
        ]
        if not splits:
            return
        _, index, place = max(splits)
        parts[index : index + 1] = parts[index][:place], parts[index][place:]
