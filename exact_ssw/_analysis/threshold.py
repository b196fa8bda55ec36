"""``threshold``: how good must equal links be? Both ends of the answer are proven."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cmp_to_key
from typing import Any

from flint import fmpq

from exact_ssw._analysis.certificate import Certificate, make_certificate
from exact_ssw._analysis.certify import DEFAULT_LIMIT, require_time_limit
from exact_ssw._analysis.check import confirm
from exact_ssw._analysis.limits import bare
from exact_ssw._analysis.ppt_end import ppt_mixture_end
from exact_ssw._analysis.threshold_methods import DIGITS, Found, named_threshold, tree_end
from exact_ssw._analysis.threshold_result import LABELS, MethodThreshold, Threshold
from exact_ssw._bound import Bound
from exact_ssw._checker import TooLarge
from exact_ssw._clock import Clock, GaveUp, OutOfReach, interrupts_at_the_clock
from exact_ssw._errors import LimitError, NetworkError, OptionError
from exact_ssw._network import Network
from exact_ssw._numbers import rational_text, shorten, to_fmpq, to_fraction
from exact_ssw._readers import NetworkLike, as_network
from exact_ssw._witnesses import bonds
from exact_ssw._witnesses.graph import Graph
from exact_ssw._witnesses.values import is_triangle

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
    clock = Clock.after(0.8 * (DEFAULT_LIMIT if time_limit is None else float(time_limit)))
    search = _Search(_topology(as_network(network)))
    try:
        with interrupts_at_the_clock():
            search.run(method, clock, patient=time_limit is not None)
    except KeyboardInterrupt:
        if not search.found:
            raise
        if search.ppt is None:
            search.quick_end(Clock.after(0))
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

    def run(self, method: str, clock: Clock, *, patient: bool) -> None:
        is_tree = len(self.topology.links) < len(self.topology.parties)
        if method == "auto":
            self._all_witnesses(clock)
        elif method != "lp":
            self._witness(method, clock)
        elif is_tree:  # The E witness solves the linear program of a tree.
            self._witness("edge", clock)
        self.quick_end(clock.within(_QUICK_SECONDS))
        patient = patient or method == "lp"
        if method in ("auto", "lp") and not is_tree and not self._program(clock, patient):
            if method == "lp":
                self._all_witnesses(clock)
            # With no limit given, the last digits of this end are not worth the whole minute.
            clock = clock if patient else clock.within(_UNHURRIED_SECONDS)
            if clock.remaining:
                self._offer_end(*ppt_mixture_end(self.topology, clock))
        if not self.found:  # This witness needs no time.
            self._witness("edge", clock)
        if not clock.remaining and not self.is_optimal and (self.notes or method == "auto"):
            self.notes.append(
                "The search ran out of time. A longer --time-limit may narrow the gap."
            )

    def quick_end(self, clock: Clock) -> None:
        """The PPT end from closed forms. Some end comes even with no time left."""
        if len(self.topology.links) < len(self.topology.parties):
            self.ppt = tree_end(self.topology), "tree"
        else:
            self._offer_end(*ppt_mixture_end(self.topology, clock, thorough=False))

    @property
    def is_optimal(self) -> bool:
        way = self.ppt and self.ppt[1]
        return way == "lp" or (way == "tree" and "edge" in self.found)

    def _all_witnesses(self, clock: Clock) -> None:
        self._witness("edge", clock)
        if is_triangle(self.topology):
            self._witness("triangle", clock)
        self._witness("fidelity", clock)
        self._witness("cut-space", clock)
        if len(self.topology.parties) <= len(self.topology.links) <= bonds.MAX_LINKS:
            self._witness("bond", clock)

    def _witness(self, method: str, clock: Clock) -> None:
        with self._noting(method):
            for found in named_threshold(self.topology, method, clock):
                self.found[method] = found

    def _program(self, clock: Clock, patient: bool) -> bool:
        """Whether the linear program gave the optimal threshold."""
        from exact_ssw._analysis.lp_threshold import Unfinished, optimal_threshold

        with self._noting("lp"):
            try:
                share = clock.within(0.8 * clock.remaining)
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
            self.quick_end(Clock.after(_QUICK_SECONDS))
        if not self.found:
            self._witness("edge", Clock())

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
