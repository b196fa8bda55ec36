"""Choosing the level, the classes of links and their discounts for a local witness."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import Terms
from exact_ssw._methods.lower.cover import Cover, Forest
from exact_ssw._methods.lower.local_terms import (
    Design,
    Draft,
    Floats,
    Groups,
    Integers,
    Noise,
    by_size,
    grouped,
)

LEAST_LEVEL = 1e-7
MOST_LEVEL = 1e6

_LEFT_OUT = 0.05
"""The part of the cost that tuning takes to be in proportion to the level."""
_MOST_TUNED = 24
_OVERLAPS = np.array([0.9, 0.5])
_NEGLIGIBLE = 0.01
"""Splits that together save less than this part of the level are not worth their sets."""
_MOST_CLASSES = 4
_MOST_ENTRIES = 20_000
_MOST_SHARED = 5
_MOST_SUBSETS = 1_000_000


@dataclass(frozen=True, eq=False)
class Candidate:
    """A design on a cover, with its ``terms`` and the mean of their largest ``excess``."""

    draft: Draft
    cover: Cover
    groups: Groups
    terms: list[Terms]
    excess: float

    @classmethod
    def of(cls, design: Design, cover: Cover, noise: Noise, budget: Budget) -> Self:
        budget.spend(500 + 1.5 * len(cover.sets))
        groups = {counts: sets for counts, sets, _ in grouped(by_size(cover.sets), design)}
        draft = Draft(design, noise, budget)
        terms = draft.terms(groups)
        return cls(draft, cover, groups, terms, draft.excess(terms))

    @property
    def design(self) -> Design:
        return self.draft.design

    @property
    def score(self) -> float:
        return self.draft.score(self.excess)

    @property
    def load(self) -> float:
        """The witness is negative if this is below 1."""
        return self.excess / self.design.level

    def gains_on(self, other: "Candidate", by: float = 0.01) -> bool:
        if self.load < 1:
            return self.score > other.score + by
        return self.load < other.load * (1 - by)

    def under(self, design: Design) -> "Candidate":
        if design.which is not self.design.which:
            return Candidate.of(design, self.cover, self.draft.plain, self.draft.budget)
        draft = replace(self.draft, design=design)
        terms = draft.terms(self.groups)
        return replace(self, draft=draft, terms=terms, excess=draft.excess(terms))


def better(*candidates: Candidate) -> Candidate:
    return max(candidates, key=lambda candidate: candidate.score)


def scanned(start: Candidate) -> list[Candidate]:
    """For each of a few discounts, the best of a ladder of levels. The best comes first."""
    found: list[Candidate] = []
    for discount in (1, 0.6, 0):
        discounts = tuple(max(discount, 1 / (d + 1)) for d in start.design.dims)
        best = start.under(replace(start.design, discounts=discounts))
        if (
            found and best.draft.score(0) + 5 < found[0].score
        ):  # No level makes up for the discount.
            break
        for factor in (3, 1 / 3):
            level, misses = start.design.level, 0
            while (
                misses < 1 + (factor > 1) and LEAST_LEVEL < (level := level * factor) < MOST_LEVEL
            ):
                trial = start.under(replace(best.design, level=level))
                misses = 0 if trial.gains_on(best) else misses + 1
                best = better(best, trial)
        found.append(best)
    return sorted(found, key=lambda candidate: -candidate.score)


class Pruner:
    """Finds the best cover in a forest, as it stands, for one design after another.

    Pruning adds costs up, though a pattern that several sets charge for is paid once. So each good
    link of a set lowers a pattern's cost by a factor, for which a few values are tried.
    """

    def __init__(self, forest: Forest, budget: Budget) -> None:
        budget.spend(1.5 * forest.nodes)
        self._forest, self._sets = forest, by_size(forest.candidates())

    def pruned(self, start: Candidate) -> Candidate:
        draft, design, nodes = start.draft, start.design, self._forest.nodes
        draft.budget.spend(nodes)
        margin, costs = draft.margins(start.terms), np.zeros((len(_OVERLAPS), nodes))
        for counts, sets, places in grouped(self._sets, design):
            term = draft.table(counts, sets)[1]
            good = sum(counts) - np.indices(term.excess.shape).sum(axis=0).ravel()
            weights = margin(term.excess.ravel()) * np.power.outer(_OVERLAPS, good)
            costs[:, places] = weights @ draft.noise.chances(term, draft.budget)
        best = start
        for cost in costs + _NEGLIGIBLE * design.level / nodes:
            draft.budget.spend(nodes)
            cover = self._forest.pruned(cost.tolist())
            best = better(best, Candidate.of(design, cover, draft.plain, draft.budget))
        return best

    def raised(self, start: Candidate, *factors: float) -> Candidate:
        """A higher level may pay only with another cover, which tuning cannot see."""
        levels = (start.design.level * factor for factor in factors)
        higher = (start.under(replace(start.design, level=level)) for level in levels)
        return better(self.pruned(start), *map(self.pruned, higher))


def tuned(start: Candidate, trials: int) -> Candidate:
    """By Nelder and Mead's search over the level and the discounts, on the dearest terms alone."""
    from scipy.optimize import minimize

    design, draft = start.design, start.draft
    chances = (draft.noise.chances(term, draft.budget).sum(axis=1) for term in start.terms)
    costs = np.array([term.excess.ravel() @ next(chances) for term in start.terms])
    order = np.argsort(-costs, kind="stable")
    needed = 1 + np.searchsorted(np.cumsum(costs[order]), (1 - _LEFT_OUT) * costs.sum())
    dearest = order[: min(int(needed), _MOST_TUNED)].tolist()
    groups = dict(list(start.groups.items())[i] for i in dearest)
    rest = start.excess - draft.excess([start.terms[i] for i in dearest])

    def moved(x: Iterable[float]) -> Design:
        level, *discounts = map(math.exp, x)
        return replace(design, level=level, discounts=tuple(discounts))

    @cache
    def loss(x: tuple[float, ...]) -> float:
        trial = Draft(moved(x), draft.plain, draft.budget)
        excess = trial.excess(trial.terms(groups))
        return -trial.score(excess + rest * trial.design.level / design.level)

    low = np.log([LEAST_LEVEL, *(1 / (d + 1) for d in design.dims)])
    high = np.log([MOST_LEVEL, *(1 for _ in design.dims)])
    first = np.log([design.level, *design.discounts]).clip(low, high)
    steps = np.where(first > (low + high) / 2, -0.3, 0.3)
    simplex = np.vstack([first, first + np.diag(steps)])
    simplex[2:, 0] -= steps[1:] / 2  # A lower discount makes room for a higher level.
    found = minimize(
        lambda x: loss(tuple(x)),
        first,
        method="Nelder-Mead",
        bounds=list(zip(low, high, strict=True)),
        options={
            "initial_simplex": simplex.clip(low, high),
            "maxfev": trials,
            "xatol": 0.01,
            "fatol": 0.002,
        },
    )
    return better(start, start.under(moved(found.x)))


def split(start: Candidate, dims: Integers) -> Candidate | None:
    """The most promising candidate with one more class."""
    size = sum(term.excess.size * (1 + term.sets.shape[1] / 2) ** 2 for term in start.terms)
    if len(start.design.dims) == _MOST_CLASSES or size > _MOST_ENTRIES:
        return None
    return max(map(start.under, _splits(start, dims)), key=lambda c: c.score, default=None)


def _splits(start: Candidate, dims: Integers) -> Iterator[Design]:
    """The new class has links of higher dimensions, noisy ones, or those of the weakest cuts."""
    design, draft = start.design, start.draft
    noise, blame = np.log(draft.plain.failed + 1e-3), draft.blame(start.terms) / design.level
    for place, (dim, discount) in enumerate(zip(design.dims, design.discounts, strict=True)):
        members, least = design.which == place, 1 / (dim + 1)
        for chosen, pairs in (
            (members & (dims > dim), [(discount, discount)]),
            (_above_a_gap(noise, members), [(discount, discount), (discount, 1)]),
            (_above_a_gap(blame, members), [(discount, least), (1, discount), (1, least)]),
        ):
            if chosen.any():
                which = np.where(chosen, len(design.dims), design.which)
                lowest = tuple(int(dims[which == c].min()) for c in range(len(design.dims) + 1))
                for old, new in dict.fromkeys(pairs):
                    discounts = (
                        *design.discounts[:place],
                        old,
                        *design.discounts[place + 1 :],
                        new,
                    )
                    yield replace(design, which=which, dims=lowest, discounts=discounts)


def shared_widely(start: Candidate) -> Candidate:
    """With as many failed links shared as are quick to check, if that is better."""
    shared = count = 0
    while shared < _MOST_SHARED and len(start.design.which) ** (shared + 1) < 2**63:
        count += sum(term.subsets(shared + 1) for term in start.terms)
        if count > _MOST_SUBSETS:
            break
        shared += 1
    draft = replace(start.draft, design=replace(start.design, shared=shared))
    return better(start, replace(start, draft=draft, excess=draft.excess(start.terms)))


def _above_a_gap(values: Floats, members: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The upper part of the members, split so that the values vary least within the two parts."""
    ranked = np.sort(values[members])
    lower = np.arange(1, len(ranked))
    sums = np.cumsum(ranked - ranked.mean())[:-1]
    spread = sums**2 / (lower * (len(ranked) - lower))
    if not len(lower) or ranked[-1] - ranked[0] < 0.3:
        return np.zeros_like(members)
    return members & (values > float(ranked[spread.argmax()]) + 1e-9)
