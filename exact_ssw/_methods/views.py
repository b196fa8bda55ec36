"""Methods for isotropic links, lent to links of other kinds.

A lower bound is sought on the isotropic links that the parties can make from theirs, and an upper
bound on isotropic links from which they can make theirs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.numbers import rational_text, shorten
from exact_ssw._base.work import Budget
from exact_ssw._certificates.states import to_network, to_state
from exact_ssw._checker.borrowed import LOWER_CHANGES, UPPER_CHANGES, Work
from exact_ssw._methods.search import Problem, Search
from exact_ssw._methods.table import Method
from exact_ssw._network import Link, Network
from exact_ssw._network.kinds import OPEN
from exact_ssw._network.matrices import Complex
from exact_ssw._network.pairs import link_state
from exact_ssw._network.states import kinds

Side = Literal["lower", "upper"]


@dataclass(frozen=True)
class View:
    """The ``network`` that one ``step`` of a proof leads to, with a ``chance`` of success."""

    network: Network
    step: Step
    chance: fmpq

    @classmethod
    def after(cls, network: Network, step: Step) -> Self:
        changes = LOWER_CHANGES | UPPER_CHANGES
        state = changes[step["rule"]](to_state(network), step, Work())
        return cls(to_network(state), step, state.chance)

    def back(self, bound: Bound) -> Bound:
        """What a bound on this network proves for the one before the step."""
        if self.chance != 1:
            bound = replace(bound, value=shorten(self.chance * bound.value, "down"))
        return bound.after(self.step)


@dataclass(frozen=True)
class _Isotropic:
    """A problem as the methods of one side see it."""

    whole: Problem
    side: Side

    @cached_property
    def view(self) -> View:
        network = self.whole.network
        return View.after(network, {"rule": "twirl"} if self.side == "lower" else _untwirl(network))

    @cached_property
    def problem(self) -> Problem:
        return replace(self.whole, network=self.view.network)

    @cached_property
    def is_connected(self) -> bool:
        """By entangled links, as all methods but the cut take for granted."""
        return len(replace(self.problem, asked="auto").core.network.components()) == 1

    def lend(self, method: Method, search: Search[Bound]) -> tuple[Method, Search[Bound]]:
        def run(_: Problem, budget: Budget) -> Iterator[Bound]:
            bounds = search.run(self.problem, budget)
            return (self.view.back(bound) for bound in bounds if bound.side == self.side)

        def applies(_: Problem) -> bool:
            return (self.is_connected or method.name == "cut") and search.applies(self.problem)

        name = f"{method.name}, {self.side}" if method.side == "both" else method.name
        lent = replace(search, run=run, applies=applies, lead=lambda *_: 0)
        return (
            replace(method, name=name, side=self.side),
            replace(lent, cost=lambda _: search.cost(self.problem)),
        )


class Lender:
    """Fits the methods to the kinds of link in a problem."""

    def __init__(self, problem: Problem) -> None:
        self.kinds = {kind.name for kind in kinds(problem.network)}
        self.sides = [_Isotropic(problem, "lower"), _Isotropic(problem, "upper")]
        if self.kinds & OPEN:  # These name no one state to bound from above.
            del self.sides[1]

    def offers(
        self, method: Method, search: Search[Any], own_kinds: frozenset[str]
    ) -> Iterator[tuple[Method, Search[Any]]]:
        """The program of isotropic links is smaller than that of the links as they are, so a method
        of both sides is lent even where it needs no loan."""
        if fits := self.kinds <= own_kinds:
            yield method, search
        if not fits or (method.side == "both" and not self.kinds <= {"isotropic"}):
            sides = (view for view in self.sides if method.side in (view.side, "both"))
            yield from (view.lend(method, search) for view in sides)


def _untwirl(network: Network) -> Step:
    matrices = [
        {"link": e, "visibility": rational_text(p)}
        for e, link in enumerate(network.links)
        if link._kind.name == "matrix" and (p := _teleporting(link)) < 1
    ]
    return {"rule": "untwirl", "matrices": matrices} if matrices else {"rule": "untwirl"}


def _teleporting(link: Link) -> fmpq:
    """The least visibility p with ρ ⪰ (1 − p) ρ_u ⊗ I/d, rounded up with room to spare."""
    state, d = link_state(link, upper=True), link.dim
    if np.linalg.eigvalsh(state)[0] < 1e-6:
        return fmpq(1)
    white: Complex = np.kron(state.reshape(d, d, d, d).trace(axis1=1, axis2=3), np.eye(d) / d)
    noise = 1 / np.linalg.eigvals(np.linalg.solve(state, white)).real.max()
    return 1 - fmpq(max(0, int(noise * 10**7) - 1), 10**7)
