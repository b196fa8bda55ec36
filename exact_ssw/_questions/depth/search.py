"""Both ends of the entanglement depth, with their proofs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from exact_ssw._base.bound import Step
from exact_ssw._base.work import SECOND, Budget, Exhausted, GaveUp
from exact_ssw._certificates.file import Certificate, make_certificate
from exact_ssw._certificates.states import to_state
from exact_ssw._checker import TooLarge
from exact_ssw._checker.borrowed import Json, balanced_depth
from exact_ssw._cut_sums.elimination import narrow_order
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.light_cuts import Weighted
from exact_ssw._methods.loop import Plan
from exact_ssw._methods.lower.weaken import entangled_part
from exact_ssw._methods.paid import PaidWork
from exact_ssw._methods.parts.ladders import Part
from exact_ssw._methods.parts.stand_ins import (
    StandIn,
    has_bell_weights,
    has_outcomes,
    upper_stand_in,
)
from exact_ssw._methods.parts.strengths import weighted
from exact_ssw._methods.parts.verdicts import from_above, is_ppt_mixture, verdict
from exact_ssw._network import Network
from exact_ssw._program.mixtures import decide
from exact_ssw._questions.depth.core import MAX_LISTED, Core

_TINY_LINKS = 6
_RUNGS = 40


@dataclass
class Piece:
    """Parties that entangled links hold together, with the ``steps`` that prove its ``most``."""

    parties: Part
    most: int
    steps: tuple[Step, ...] = ()


@dataclass
class DepthSearch:
    """It is whole at any moment that Ctrl-C may come.

    ``beyond`` is a depth past the size of the core, with its proof. ``obstacle`` tells why the
    program over partitions gave up.
    """

    network: Network
    core: Core
    pieces: list[Piece]
    beyond: tuple[int, Json] = (0, {})
    obstacle: GaveUp | None = field(default=None, repr=False)

    @classmethod
    def of(cls, network: Network) -> "DepthSearch":
        links = whole = weighted(network)
        if not has_outcomes(network):  # A link may be entangled though its stand-in is not.
            whole = Weighted(graph := Graph.of(upper_stand_in(network)), np.ones(len(graph.ends)))
        pieces = [Piece(parties, len(parties)) for parties in whole.pieces()]
        if network.outcomes is not None:  # They may correlate the pieces.
            pieces = [Piece(list(range(len(network.parties))), pieces[0].most)]
        return cls(network, Core(network, links), pieces)

    @property
    def depth(self) -> int:
        return max(len(self.core.parties), self.beyond[0])

    @property
    def most(self) -> int:
        return max(piece.most for piece in self.pieces)

    @property
    def method(self) -> str:
        return (
            self.beyond[1]["steps"][-1]["rule"] if self.depth > len(self.core.parties) else "core"
        )

    def names(self, parties: Part) -> list[str]:
        return [self.network.parties[v] for v in parties]

    def certificate(self) -> Certificate:
        most = self.most
        claim = {"depth": self.depth, "depth_at_most": most, "core": self.names(self.core.parties)}
        proof: Json = {"core": list(self.core.proof)}
        if self.depth > len(self.core.parties):
            proof["depth"] = self.beyond[1]
        proof["depth_at_most"] = [
            {"parties": self.names(piece.parties), "steps": list(piece.steps)}
            for piece in self.pieces
            if piece.steps and len(piece.parties) > most
        ]
        return make_certificate("depth", self.network, claim, proof)

    def forget(self, key: str | None) -> bool:
        """Give up the proof under this key of the certificate, if there is one."""
        fresh = DepthSearch.of(self.network)
        if key == "core" and self.core.proof:
            self.core = fresh.core
        elif key == "depth":
            self.beyond = fresh.beyond
        elif key == "depth_at_most" and any(piece.steps for piece in self.pieces):
            self.pieces = fresh.pieces
        else:
            return False
        return True

    def run(self, plan: Plan) -> None:
        """What needs no linear program comes first, and by default gets a few seconds."""

        def allow(fraction: float, seconds: float) -> Budget:
            share = plan.budget.share(fraction)
            return share if plan.patient else share.part(seconds * SECOND)

        core, connected = self.core, self.core.links.pieces()
        first, balancing, shrinking = allow(1 / 2, 8), allow(1 / 4, 8), allow(1 / 2, 12)
        for parties in connected:
            with suppress(Exhausted):
                if not core.attempt(parties, first):
                    self._balance(parties, balancing)
                    core.search(parties, shrinking)
        rungs = sorted({tuple(sorted(r)) for r in core.rungs if len(r) > self.depth}, key=len)[::-1]
        balancing = allow(1 / 4, 3)
        for rung in rungs[:: 1 + len(rungs) // _RUNGS]:
            with suppress(Exhausted):
                self._balance(list(rung), balancing.share(1 / 2))
        for piece in self.pieces:
            with suppress(Exhausted):
                self._close(piece, plan)
        solving = allow(1 / 3, 2)
        for rung in rungs[::-1]:
            if self.depth < min(self.most, len(rung)) and len(rung) <= _TINY_LINKS + 1:
                with suppress(GaveUp):
                    plain = self._part(list(rung), solving)
                    if len(plain.network.links) <= _TINY_LINKS:
                        self._raise(list(rung), plain, len(rung), solving)
        listing = allow(1, 8)
        for parties in connected:
            if len(core.parties) + 1 < len(parties) <= MAX_LISTED:
                core.search_all(parties, self.most, listing)

    def _record(self, depth: int, parties: Part, *steps: Step) -> None:
        if depth > self.depth:
            self.beyond = depth, {"parties": self.names(parties), "steps": list(steps)}

    def _part(self, parties: Part, budget: Budget) -> StandIn:
        budget.spend(len(self.network.links) / 4 + 30 * len(parties))
        return StandIn.with_outcomes(self.core.part(parties), budget)

    def _balance(self, parties: Part, budget: Budget) -> None:
        if len(parties) <= self.depth or self.network.outcomes is not None:
            return
        with suppress(Exhausted, TooLarge):
            plain = self._part(parties, budget).twirled()
            budget.spend(30 * len(plain.network.links))
            graph = weighted(plain.network).graph
            for step in _balanced_steps(graph, budget):
                depth = balanced_depth(to_state(plain.network), step, PaidWork(budget))
                self._record(depth, parties, *plain.steps, step)

    def _close(self, piece: Piece, plan: Plan) -> None:
        """Is the whole piece GME? If not, the program raises the depth until it finds a mixture."""
        size = len(piece.parties)
        if piece.most <= self.depth:
            return
        plain = self._part(piece.parties, plan.budget)
        kept = entangled_part(plain.network)
        is_own = has_outcomes(given := self.core.part(piece.parties))
        above = kept.network if is_own else upper_stand_in(given)
        if piece.most == size:
            found = verdict(kept.network, plan.budget.share(2 / 3), patient=plan.patient)
            self.core.offer(piece.parties, found, *plain.steps, *kept.steps)
            if is_ppt_mixture(found) and not is_own:
                found = from_above(above, plan.budget.share(1 / 2), patient=plan.patient)
            if is_ppt_mixture(found):
                vars(piece).update(most=size - 1, steps=found.upper.proof)
        most = min(piece.most, size - 1)
        if has_bell_weights(kept.network):
            with suppress(GaveUp):
                self._raise(piece.parties, plain.twirled(), most, plan.budget.share(1 / 2))
        try:
            if mixture := self._raise(piece.parties, plain, most, plan.budget):
                if is_own:
                    vars(piece).update(most=self.depth, steps=(mixture,))
                elif has_outcomes(above):
                    self._lower(piece, above, plan.budget)
        except GaveUp as obstacle:
            self.obstacle = self.obstacle or obstacle.with_traceback(None)

    def _lower(self, piece: Piece, above: Network, budget: Budget) -> None:
        """The least blocks for a mixture of the links that upper bounds are about."""
        n = len(piece.parties)
        for size in range(self.depth, min(piece.most, n - 1)):
            if (decision := decide(above, size, n, budget)).is_mixture:
                vars(piece).update(most=size, steps=(decision.step,))
                return

    def _raise(self, parties: Part, plain: StandIn, most: int, budget: Budget) -> Step | None:
        """Raise the depth by the program on a part, up to ``most``, or return the mixture."""
        kept = entangled_part(plain.network)
        while (size := self.depth) < most and kept.origin:
            if (decision := decide(kept.network, size, len(parties), budget)).is_mixture:
                return decision.step
            self._record(size + 1, parties, *plain.steps, *kept.steps, decision.step)
        return None


def _balanced_steps(graph: Graph, budget: Budget) -> Iterator[Step]:
    if all(len(others) == graph.size - 1 for others in graph.neighbours):
        yield {"rule": "balanced-cuts"}
    if graph.is_connected() and (order := narrow_order(graph, budget)):
        budget.require(order.entries * graph.size / 40 + 100 * len(graph.ends))
        yield {"rule": "balanced-cuts", "order": [graph.names[v] for v in order.parties]}
