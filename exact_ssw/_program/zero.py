"""Proving N = 0 with the first-order search, whose iterates are only nearly PPT.

A little white noise is set aside for every block, and the search shares out the rest. White noise
is strictly PPT, so once it is added back it swallows the search's error. Most blocks of the
larger cuts are light and can stay empty, so a large program is first tried without them.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget
from exact_ssw._network import Network
from exact_ssw._program.costs import repair_work
from exact_ssw._program.layout import Layout, lay_out
from exact_ssw._program.model import Indices, Program, build_program
from exact_ssw._program.repair import decomposition_bound
from exact_ssw._program.splitting import Splitting, float_masses
from exact_ssw._simplex.blas import one_blas_thread

_SET_ASIDE = 0.003
_SURELY_POSITIVE = 1e-12
_MOST_STEPS = 10_000
_FIRST_ENTRIES = 50_000
_GROWTH = 4
_LENGTH_MATTERS = 0.3


def zero_bound(network: Network, budget: Budget) -> Bound | None:
    """A bound of 0, or None if the search finds N positive, or nearly so. Raises ``GaveUp``."""
    program = build_program(network, budget)
    budget.charge(program.orbit.size / 2)
    for blocks in _ever_more_blocks(program):
        if bound := search_for_zero(lay_out(program, program.masses, budget, blocks), budget):
            return bound
    return None


def _ever_more_blocks(program: Program) -> Iterator[list[Indices]]:
    """All blocks of the shortest cuts, which hold every pattern, and the heaviest of the others."""
    costly, lengths = program.costly_blocks, [len(cut.inside) for cut in program.cuts]
    density = np.log(float_masses(program.masses) / np.bincount(program.orbit.ravel()))
    worth = [
        density[cut.patterns_of(own, -1)] - _LENGTH_MATTERS * np.log(length)
        if length > min(lengths)
        else np.full(len(own), np.inf)
        for cut, own, length in zip(program.cuts, costly, lengths, strict=True)
    ]
    ranked = np.argsort(-(flat := np.concatenate(worth)), kind="stable")
    entries = np.where(flat < np.inf, np.repeat(lengths, list(map(len, costly))), 0)
    total, most = np.cumsum(entries[ranked]), _FIRST_ENTRIES
    while 2 * most < entries.sum():
        least = flat[ranked[np.searchsorted(total, most)]]
        yield [own[value >= least] for own, value in zip(costly, worth, strict=True)]
        most *= _GROWTH
    yield costly


def search_for_zero(layout: Layout, budget: Budget) -> Bound | None:
    at, root_ranks = layout.patterns, layout.scales[0]
    p = np.maximum([float(mass) for mass in layout.masses], 1e-300)
    room = p[at] / np.bincount(at)[at] / root_ranks**2
    level = np.repeat(np.minimum.reduceat(room, layout.starts), layout.lengths)
    aside = _SET_ASIDE * level * root_ranks**2
    rest = p - np.bincount(at, aside, len(p))
    lighter = replace(layout, masses=[fmpq(*mass.as_integer_ratio()) for mass in rest.tolist()])
    budget.require(repair_work(layout) / 2)
    search, tried_at = Splitting(lighter, margins=False, steady=True), -1
    while True:
        current = search.advance(budget)
        if current.lower > _SURELY_POSITIVE * p[0] or current.steps > _MOST_STEPS:
            return None
        y = current.shares * rest[at] + aside
        with one_blas_thread():
            promising = current.steps > 2 * tried_at and layout.rotate(y / root_ranks).min() >= 0
        if promising:
            tried_at = current.steps
            budget.charge(repair_work(layout) / 2)
            if (bound := decomposition_bound(layout, y / p[at], 0)).value == 0:
                return bound
