"""Lower bounds for a network past the linear program, from smaller programs.

A program shrinks in two ways. Links are dropped. And unequal links are treated alike: a witness
is one for every state, so it may have more symmetry than the state that it is evaluated on.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, pairwise

from flint import fmpq

from exact_ssw import _program
from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget, Exhausted, OutOfReach
from exact_ssw._methods.lower import subnetworks
from exact_ssw._methods.lower.weaken import Weakened
from exact_ssw._methods.lp import checking_work, require_time_to_load
from exact_ssw._methods.search import AFTER_THE_GLANCE, Problem, Search, Searches, leaving
from exact_ssw._network import Link, Network
from exact_ssw._network.model import ends

MAX_PARTIES = 250
"""Past this, not even a single ring is within reach of the linear program."""

_MAX_LINKS = 5000
_MAX_SPLITS = 16
_FIRST_SIZE = 1000
_GROWTH = 4
_RIVALS = 2
_SETTLED = fmpq(1001, 1000)


@dataclass(frozen=True)
class _Candidate:
    """A subnetwork, and a copy of it whose fidelities are equal where links count as alike."""

    kept: Weakened
    alike: Network
    size: int
    weakness: float


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    """The linear program on ever larger reductions."""
    require_time_to_load(budget)
    found, unfinished = [], None
    try:
        for candidate in _candidates(problem.core, budget.share(1 / 2)):
            found.append(candidate)  # Those found so far are kept if the budget runs out.
    except Exhausted as reason:
        unfinished = reason
    shortlist = _shortlist(found)
    for candidate in shortlist:
        with suppress(OutOfReach):
            yield from _solve(candidate, budget, last=candidate is shortlist[-1])
    if unfinished is not None:
        raise unfinished


def _applies(problem: Problem) -> bool:
    network = problem.network
    small = len(network.parties) <= MAX_PARTIES and len(network.links) <= _MAX_LINKS
    return problem.is_auto and small


def _solve(candidate: _Candidate, budget: Budget, *, last: bool) -> Iterator[Bound]:
    """Unless it is the last, a candidate makes way for the next once its bound has settled."""
    kept, before = candidate.kept, fmpq(0)
    budget = leaving(budget, checking_work(candidate.alike, candidate.size))
    budget.require(_program.least_work(candidate.size))
    for bound in _program.program_bounds(kept.network, budget, symmetric_as=candidate.alike):
        yield replace(bound.after(*kept.steps), method="reduced-lp")
        if not last and 0 < bound.value <= before * _SETTLED:
            return
        before = bound.value


def _shortlist(candidates: list[_Candidate]) -> list[_Candidate]:
    """For each of a growing series of sizes, the most promising candidates that fit in it."""
    chosen: list[_Candidate] = []
    ranked = sorted(candidates, key=lambda candidate: (candidate.weakness, candidate.size))
    size = _FIRST_SIZE
    while size < _GROWTH * _program.SEARCH_REACH:
        best_of_each: dict[tuple[int, ...], _Candidate] = {}
        for candidate in ranked:
            if candidate.size <= size:
                best_of_each.setdefault(candidate.kept.origin, candidate)
        chosen += [c for c in list(best_of_each.values())[:_RIVALS] if c not in chosen]
        size *= _GROWTH
    return chosen


def _candidates(start: Weakened, budget: Budget) -> Iterator[_Candidate]:
    network = start.network
    everything = list(range(len(network.links)))
    for kept in chain([everything], subnetworks.hub_subnetworks(network)):
        yield from _variants(start.keeping(kept), budget)
    misses = 0
    for kept in subnetworks.sparse_subnetworks(network, budget):
        variants = list(_variants(start.keeping(kept), budget))
        yield from variants
        misses = 0 if variants else misses + 1
        if misses == 2:
            return


def _variants(kept: Weakened, budget: Budget) -> Iterator[_Candidate]:
    """This subnetwork with its links told apart more and more, while it stays in reach."""
    network = kept.network
    if len(network.components()) > 1:
        return
    positions, t = range(len(network.links)), subnetworks.noise(network)
    masks = subnetworks.cycles_through(ends(network), positions)
    in_series: dict[int, list[int]] = {}
    for e in positions:
        in_series.setdefault(masks[e], []).append(e)
    seen = set()
    for groups in ([list(positions)], list(in_series.values())):
        for levels in _levels(t, groups):
            if levels in seen:
                continue
            budget.spend(1000 + 60 * len(positions))
            seen.add(levels)
            pairs = zip(network.links, levels, strict=True)
            links = [Link(k.u, k.v, 1 / (1 + Fraction(level)), k.dim) for k, level in pairs]
            alike = Network(links, network.parties)
            size = _program.program_size(alike)
            if size is None or size > _program.SEARCH_REACH:
                break
            # Treating a link like a noisier one costs far less than making it so.
            felt = [(9 * own + level) / 10 for own, level in zip(t, levels, strict=True)]
            yield _Candidate(
                kept, alike, size, subnetworks.weakness(ends(network), positions, felt)
            )


def _levels(t: Sequence[float], groups: list[list[int]]) -> Iterator[tuple[float, ...]]:
    """Every link at the noise of the worst of its group; then again, with one group split."""
    parts = [sorted(group, key=lambda e: -t[e]) for group in groups]
    for _ in range(_MAX_SPLITS):
        level = {e: t[part[0]] for part in parts for e in part}
        yield tuple(level[e] for e in range(len(t)))
        splits = [
            ((t[part[0]] - t[better]) * (len(part) - place), index, place)
            for index, part in enumerate(parts)
            for place, (worse, better) in enumerate(pairwise(part), 1)
            if t[better] < t[worse]
        ]
        if not splits:
            return
        _, index, place = max(splits)
        parts[index : index + 1] = parts[index][:place], parts[index][place:]


SEARCHES = Searches(Search(_bounds, _applies, lambda _: AFTER_THE_GLANCE, weight=3, checking=1 / 4))
