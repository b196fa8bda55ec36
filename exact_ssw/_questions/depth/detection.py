"""Both ends of the detection length, with their proofs."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import prod

from exact_ssw._base.bound import Step
from exact_ssw._base.work import SECOND, Budget, GaveUp
from exact_ssw._certificates.file import Certificate, make_certificate
from exact_ssw._checker.borrowed import MAX_SET
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._methods.loop import Plan
from exact_ssw._methods.lower.cover import find_cover
from exact_ssw._methods.lower.weaken import Weakened, entangled_part
from exact_ssw._methods.packing import cut_packing
from exact_ssw._methods.parts.stand_ins import StandIn, has_bell_weights, has_outcomes, resolved
from exact_ssw._methods.parts.verdicts import first_that_holds, is_gme, is_ppt_mixture, verdict
from exact_ssw._network import Link, Network
from exact_ssw._network.states import fidelities
from exact_ssw._program.mixtures import decide

End = tuple[int, tuple[Step, ...]]

_SURELY_BELOW_1 = 1 - 1e-9
_NODES = 20_000


@dataclass
class DetectionSearch:
    """Each end is a number of parties with its proof, and one more than all stands for none.

    It is whole at any moment that Ctrl-C may come.
    """

    network: Network
    least: End = (2, ())
    most: End = field(init=False)
    obstacle: GaveUp | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self.most = len(self.network.parties) + 1, ()

    def certificate(self) -> Certificate:
        ends = {"at_least": self.least, **({"at_most": self.most} if self.most[1] else {})}
        claim = {key: parties for key, (parties, _) in ends.items()}
        proof = {key: list(steps) for key, (_, steps) in ends.items() if steps}
        return make_certificate("detection-length", self.network, claim, proof)

    def forget(self, key: str | None) -> bool:
        """Give up the proof under this key of the certificate, if there is one."""
        fresh, name = DetectionSearch(self.network), (key or "").removeprefix("at_")
        if name not in ("least", "most") or not getattr(self, name)[1]:
            return False
        setattr(self, name, getattr(fresh, name))
        return True

    def run(self, plan: Plan) -> None:
        n, budget = len(self.network.parties), plan.budget
        with suppress(GaveUp):
            found = verdict(self.network, budget.share(1 / 2), patient=plan.patient)
            if is_ppt_mixture(found):
                self.least = n + 1, found.upper.proof
            elif is_gme(found):
                self.most = n, found.lower.proof
        # What may fail tells of all parties at once, so filters are of no use here.
        twirled = StandIn(self.network).twirled()
        if twirled.is_certain and self._is_open:
            kept = _entangled(twirled)
            if self.network.outcomes is None:
                self._pack(kept, budget.share(1 / 2))
            with suppress(GaveUp):
                share = budget.share(1 / 2)
                self._cover(kept, share if plan.patient else share.part(6 * SECOND))
        worse, better = (resolved(self.network, upper=upper) for upper in (False, True))
        if twirled.is_certain and (has_bell_weights(worse) or not has_outcomes(worse)):
            self._solve(_entangled(twirled), budget.share(1 / 2), mixtures=False)
        if has_outcomes(self.network):
            self._solve(entangled_part(self.network), budget)
        elif has_outcomes(worse):
            self._solve(entangled_part(worse), budget.share(1 / 2), mixtures=False)
            self._solve(entangled_part(better), budget, witnesses=False)

    def _solve(
        self, kept: Weakened, budget: Budget, *, witnesses: bool = True, mixtures: bool = True
    ) -> None:
        """Bisect with the program over bipartitions. Of a stand-in, one kind of proof holds."""
        n = len(self.network.parties)

        def suffices(reach: int) -> bool:
            decision = decide(kept.network, n - 1, reach, budget)
            if mixtures if decision.is_mixture else witnesses:
                self._record(kept, reach, decision.step, is_mixture=decision.is_mixture)
            return not decision.is_mixture

        try:
            if len(kept.network.components()) == 1:
                first_that_holds(self.least[0] - 1, min(n, self.most[0]), suffices)
        except GaveUp as obstacle:
            self.obstacle = obstacle.with_traceback(None)

    @property
    def _is_open(self) -> bool:
        """Whether it is open for some number of parties, fewer than all, if they suffice."""
        return self.least[0] < min(len(self.network.parties), self.most[0])

    def _record(self, kept: Weakened, reach: int, step: Step, *, is_mixture: bool) -> None:
        if not is_mixture:
            self.most = reach, (*kept.steps, step)
        elif {"rule": "twirl"} not in kept.steps:
            self.least = reach + 1, (*[{"rule": "omit-separable"}] * bool(kept.steps), step)

    def _pack(self, kept: Weakened, budget: Budget) -> None:
        """The cut packing decides for two parties, once their parallel links count as one."""
        bundles: dict[tuple[str, ...], Fraction] = defaultdict(lambda: Fraction(1))
        for link, f in zip(kept.network.links, fidelities(kept.network), strict=True):
            capacity = min(Fraction(1), (1 - f) * link.dim / (link.dim - 1))
            bundles[*sorted((link.u, link.v))] *= capacity
        links = (Link(u, v, 1 - q / 2) for (u, v), q in bundles.items())
        packing = cut_packing(Network(links, self.network.parties), budget, verdict_only=True)
        if packing.proves_gme:
            step: Step = {"rule": "prices", "prices": packing.prices_json()}
            self._record(kept, 2, step, is_mixture=False)
        elif packing.proves_gme is False:
            step = {"rule": "packed-cuts", "cuts": packing.cuts_json()}
            self._record(kept, 2, step, is_mixture=True)

    def _cover(self, kept: Weakened, budget: Budget) -> None:
        """The fewest parties that the sets of a cover need meet for its cost to be below 1."""
        network, graph = kept.network, Graph.of(kept.network)
        if not (self._is_open and graph.is_connected()):
            return
        scales = [link.dim / (link.dim - 1) for link in network.links]
        outcomes = [(pattern, float(p)) for pattern, p in network.outcomes or ()]
        if not outcomes:
            scales = [x * float(1 - f) for x, f in zip(scales, fidelities(network), strict=True)]

        def cost(links: Sequence[int]) -> float:
            budget.spend(len(outcomes) / 2)
            failing = (p for pattern, p in outcomes if all(pattern[e] == "1" for e in links))
            return prod(scales[e] for e in links) * (sum(failing) if outcomes else 1)

        def suffices(reach: int) -> bool:
            nodes = min(max(_NODES, 40 * graph.size), 2**graph.size)
            cover = find_cover(graph, cost, budget, nodes=nodes, most_parties=reach)
            if cover.cost < _SURELY_BELOW_1:
                met = max(len({v for e in links for v in graph.ends[e]}) for links in cover.sets)
                if met < min(graph.size, self.most[0]):
                    step = {"rule": "cover", "cover": cover.proof}
                    self._record(kept, met, step, is_mixture=False)
            return bool(cover.cost < _SURELY_BELOW_1)

        low, widest = self.least[0] - 1, min(graph.size - 1, self.most[0] - 1, MAX_SET)
        while low < widest:
            if suffices(reach := min(widest, 2 * low)):
                first_that_holds(low, min(reach, self.most[0]), suffices)
                return
            low = reach


def _entangled(plain: StandIn) -> Weakened:
    kept = entangled_part(plain.network)
    return replace(kept, steps=(*plain.steps, *kept.steps))
