"""``threshold``: how good must equal links be? Both ends of the answer are proven."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cmp_to_key
from typing import Any

from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.errors import LimitError, NetworkError, OptionError
from exact_ssw._base.numbers import rational_text, shorten, to_fmpq, to_fraction
from exact_ssw._base.work import Budget, GaveUp, OutOfReach, interrupts_at_the_clock
from exact_ssw._certificates.check import confirm
from exact_ssw._certificates.file import Certificate, make_certificate
from exact_ssw._checker import TooLarge
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._methods.lower import bond as bonds
from exact_ssw._methods.lower.thresholds import DIGITS, Found, named_threshold, tree_end
from exact_ssw._methods.lower.values import is_triangle
from exact_ssw._methods.upper.ppt_end import ppt_mixture_end
from exact_ssw._network import Network
from exact_ssw._questions.certify.question import DEFAULT_LIMIT, require_time_limit
from exact_ssw._questions.limits import bare
from exact_ssw._questions.threshold.result import LABELS, MethodThreshold, Threshold
from exact_ssw._readers import NetworkLike, as_network

METHODS = ("auto", "lp", "cut-space", "edge", "fidelity")

_QUICK_SECONDS = 2
_UNHURRIED_SECONDS = 20


def threshold(
    network: NetworkLike, *, method: str = "auto", time_limit: float | None = None
) -> Threshold:
    """The visibility, common to all links, above which a network is GME.

    Only the topology and the dimensions of ``network`` matter. ``method`` is ``"auto"``, which
    tries them all, ``"lp"`` for the optimal threshold, or one witness: ``"cut-space"``, ``"edge"``,
    ``"fidelity"``. Running out of time, or Ctrl-C, gives the best ends proven so far.

    >>> result = threshold("bilocal")
    >>> result.optimal, result.minimal_polynomial, result.visibility
    (True, (3, 0, -1), sqrt(3)/3)
    """
    if method not in METHODS:
        raise OptionError(f"the method must be one of {', '.join(METHODS)}, not {method!r:.40}")
    require_time_limit(time_limit)
    # The checker repeats some of the work, and gets the last fifth of the time for it.
    budget = Budget.after(0.8 * (DEFAULT_LIMIT if time_limit is None else float(time_limit)))
    search = _Search(_topology(as_network(network)))
    try:
        with interrupts_at_the_clock():
            search.run(method, budget, patient=time_limit is not None)
    except KeyboardInterrupt:
        if not search.found:
            raise
        if search.ppt is None:
            search.quick_end(Budget.after(0))
        search.notes.append("The search was interrupted. Left to run, it may narrow the gap.")
    while True:
        try:
            return search.result()
        except TooLarge as refusal:
            search.retreat(refusal)


def _topology(network: Network) -> Network:
    if not Graph.of(network).is_connected():
        raise NetworkError(
            f"the network falls into {len(network.components()):,} components, so it is GME at no "
            "visibility: ask about the largest one with --largest-component"
        )
    if network.outcomes is None and all(e.fidelity is e.sigma is None for e in network.links):
        return network
    return bare(network)


@dataclass
class _Search:
    """The best that has been proven so far: a threshold for each method, and the PPT end."""

    topology: Network
    found: dict[str, Found] = field(default_factory=dict)
    ppt: tuple[fmpq, Any] | None = None
    notes: list[str] = field(default_factory=list)

    def run(self, method: str, budget: Budget, *, patient: bool) -> None:
        is_tree = len(self.topology.links) < len(self.topology.parties)
        if method == "auto":
            self._all_witnesses(budget)
        elif method != "lp":
            self._witness(method, budget)
        elif is_tree:  # The E witness solves the linear program of a tree.
            self._witness("edge", budget)
        self.quick_end(budget.within(_QUICK_SECONDS))
        patient = patient or method == "lp"
        if method in ("auto", "lp") and not is_tree and not self._program(budget, patient):
            if method == "lp":
                self._all_witnesses(budget)
            # With no limit given, the last digits of this end are not worth the whole minute.
            budget = budget if patient else budget.within(_UNHURRIED_SECONDS)
            if budget.remaining:
                self._offer_end(*ppt_mixture_end(self.topology, budget))
        if not self.found:  # This witness needs no time.
            self._witness("edge", budget)
        if not budget.remaining and not self.is_optimal and (self.notes or method == "auto"):
            self.notes.append(
                "The search ran out of time. A longer --time-limit may narrow the gap."
            )

    def quick_end(self, budget: Budget) -> None:
        """The PPT end from closed forms. Some end comes even with no time left."""
        if len(self.topology.links) < len(self.topology.parties):
            self.ppt = tree_end(self.topology), "tree"
        else:
            self._offer_end(*ppt_mixture_end(self.topology, budget, thorough=False))

    @property
    def is_optimal(self) -> bool:
        way = self.ppt and self.ppt[1]
        return way == "lp" or (way == "tree" and "edge" in self.found)

    def _all_witnesses(self, budget: Budget) -> None:
        self._witness("edge", budget)
        if is_triangle(self.topology):
            self._witness("triangle", budget)
        self._witness("fidelity", budget)
        self._witness("cut-space", budget)
        if len(self.topology.parties) <= len(self.topology.links) <= bonds.MAX_LINKS:
            self._witness("bond", budget)

    def _witness(self, method: str, budget: Budget) -> None:
        with self._noting(method):
            for found in named_threshold(self.topology, method, budget):
                self.found[method] = found

    def _program(self, budget: Budget, patient: bool) -> bool:
        """Whether the linear program gave the optimal threshold."""
        from exact_ssw._methods.optimal_threshold import Unfinished, optimal_threshold

        with self._noting("lp"):
            try:
                share = budget.within(0.8 * budget.remaining)
                root, proof = optimal_threshold(self.topology, share, patient=patient)
            except Unfinished as partial:
                if partial.gme is not None:
                    self.found["lp"] = Found("lp", partial.gme[0], None, partial.gme[1].proof)
                if partial.ppt is not None:
                    self._offer_end(*partial.ppt)
                raise
            self.found["lp"] = Found("lp", to_fmpq(root.rounded("up", DIGITS)), root, proof)
            self.ppt = to_fmpq(root.rounded("down", DIGITS)), "lp"
            return True
        return False

    def _offer_end(self, visibility: fmpq, bound: Bound) -> None:
        if self.ppt is None or visibility > self.ppt[0]:
            self.ppt = visibility, bound.proof

    @contextmanager
    def _noting(self, method: str) -> Iterator[None]:
        try:
            yield
        except GaveUp as reason:
            if isinstance(reason, OutOfReach):
                what = "optimal threshold" if method == "lp" else LABELS[method]
                self.notes.append(f"The {what} is out of reach: {reason}.")
            else:
                self.notes.append(f"The {LABELS[method]} was not finished: {reason}.")

    def retreat(self, refusal: TooLarge) -> None:
        """Give up the proof that is likeliest to have been too much for the checker."""
        costly = next((m for m in ("lp", "bond", "cut-space", "fidelity") if m in self.found), None)
        if costly is None:
            raise LimitError(f"the threshold is too large to check: {refusal}") from None
        del self.found[costly]
        self.notes.append(f"The {LABELS[costly]} was too large to check: {refusal}.")
        if costly == "lp":
            self.ppt = None
            self.quick_end(Budget.after(_QUICK_SECONDS))
        if not self.found:
            self._witness("edge", Budget())

    def result(self) -> Threshold:
        assert self.ppt is not None
        up_to, way = self.ppt
        ranked = sorted(self.found.values(), key=cmp_to_key(_rank))
        certificate = _certificate(self.topology, ranked, up_to, way, self.is_optimal)
        confirm(certificate)
        return Threshold(
            network=self.topology,
            methods=tuple(_shown(self.topology, found) for found in ranked),
            optimal=self.is_optimal,
            ppt_mixture_up_to=to_fraction(shorten(up_to, "down", DIGITS)),
            notes=tuple(self.notes),
            certificate=certificate,
        )


def _shown(topology: Network, found: Found) -> MethodThreshold:
    first, *others = {link.dim for link in topology.links}
    equal = (first, len(topology.links)) if found.method == "edge" and not others else None
    above = to_fraction(shorten(found.gme_above, "up", DIGITS))
    return MethodThreshold(found.method, above, found.root, equal)


def _rank(first: Found, second: Found) -> int:
    """The lower threshold first. Of two equal ones, the method that can be optimal."""
    if first.gme_above != second.gme_above:
        return -1 if first.gme_above < second.gme_above else 1
    order = list(LABELS)
    exact = first.root.compare(second.root) if first.root and second.root else 0
    return exact or order.index(first.method) - order.index(second.method)


def _certificate(
    topology: Network, ranked: list[Found], up_to: fmpq, way: Any, optimal: bool
) -> Certificate:
    claim = {
        "gme_above": rational_text(ranked[0].gme_above),
        "ppt_mixture_up_to": rational_text(up_to),
        "optimal": optimal,
        "methods": [
            {
                "method": found.method,
                "gme_above": rational_text(found.gme_above),
                "root": None if found.root is None else found.root.to_json(),
            }
            for found in ranked
        ],
    }
    proof = {"methods": [found.proof for found in ranked], "ppt_mixture": way}
    return make_certificate("threshold", topology, claim, proof)
