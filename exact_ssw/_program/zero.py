"""Proving N = 0 with the first-order search, whose iterates are only nearly PPT.

A little white noise is set aside for every block, and the search shares out the rest. White noise
is strictly PPT, so once it is added back it swallows the search's error.
"""

from dataclasses import replace

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget
from exact_ssw._network import Network
from exact_ssw._program.costs import repair_work
from exact_ssw._program.layout import Layout, lay_out
from exact_ssw._program.model import build_program
from exact_ssw._program.repair import decomposition_bound
from exact_ssw._program.splitting import Splitting
from exact_ssw._simplex.blas import one_blas_thread

_SET_ASIDE = 0.003
_SURELY_POSITIVE = 1e-12
_MOST_STEPS = 10_000


def zero_bound(network: Network, budget: Budget) -> Bound | None:
    """A bound of 0, or None if the search finds N positive, or nearly so. Raises ``GaveUp``."""
    program = build_program(network, budget)
    return search_for_zero(lay_out(program, program.masses, budget), budget)


def search_for_zero(layout: Layout, budget: Budget) -> Bound | None:
    at, root_ranks = layout.patterns, layout.scales[0]
    p = np.maximum([float(mass) for mass in layout.masses], 1e-300)
    room = p[at] / np.bincount(at)[at] / root_ranks**2
    level = np.repeat(np.minimum.reduceat(room, layout.starts), layout.lengths)
    aside = _SET_ASIDE * level * root_ranks**2
    rest = p - np.bincount(at, aside, len(p))
    lighter = replace(layout, masses=[fmpq(*mass.as_integer_ratio()) for mass in rest.tolist()])
    budget.require(repair_work(layout) / 2)
    search, tried_at = Splitting(lighter, margins=False), -1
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
