"""``certify``: search for bounds, then show only what the checker has verified."""

import numbers
from collections.abc import Callable, Mapping
from fractions import Fraction

from flint import fmpq

from exact_ssw._analysis.certificate import Certificate, make_certificate
from exact_ssw._analysis.certify_result import Certification
from exact_ssw._analysis.certify_witness import ProvenWitness
from exact_ssw._analysis.check import confirm
from exact_ssw._analysis.error_bars import Margin, read_sigmas, shifted, widen_margin
from exact_ssw._analysis.interval import Interval, Side
from exact_ssw._analysis.schedule import METHODS, Plan, begin, narrow, obstacles
from exact_ssw._analysis.upper import describe, is_biseparable_proof
from exact_ssw._checker import TooLarge
from exact_ssw._checker.fields import Work
from exact_ssw._clock import Clock
from exact_ssw._errors import LimitError, OptionError
from exact_ssw._files import StrPath
from exact_ssw._network import Network
from exact_ssw._network.model import fidelities
from exact_ssw._numbers import Number, Rounding, rational_text, shorten, to_fraction
from exact_ssw._readers import NetworkLike, as_network, with_outcomes

Progress = Callable[[Fraction, Fraction], None]

DEFAULT_LIMIT = 50.0
"""With the time that a run may go over, and with start-up, this stays within a minute."""

_SHORT_BITS = 64
_QUICK_SECONDS = 0.5


def certify(
    network: NetworkLike,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    sigmas: Number | None = None,
    outcomes: StrPath | Mapping[str, Number] | None = None,
    progress: Progress | None = None,
) -> Certification:
    """Decide whether a network is genuinely multipartite entangled, and bound its negativity.

    ``network`` is a ``Network``, a networkx graph or a file. ``outcomes`` (a file, or patterns to
    counts) gives the state of links that are not independent.

    ``method`` is ``"auto"``, ``"lp"`` or one witness: ``"cut-space"``, ``"edge"``, ``"fidelity"``.
    With a ``time_limit`` in seconds, the interval narrows until it closes or the time is up.
    Without one, a run takes at most a minute, and much less where an exact value is out of reach.
    Ctrl-C ends the search early. ``progress`` is called with the bounds so far, not yet checked.

    With ``sigmas``, the lower bound is proven for every link so many error bars worse, and the
    upper bound for every link so many better.

    >>> result = certify(Network([("Alice", "Bob", "0.85"), ("Bob", "Charlie", "0.85")]))
    >>> result.verdict, result.lower, result.exact
    ('gme', Fraction(23, 100), True)
    """
    if method not in METHODS:
        raise OptionError(f"the method must be one of {', '.join(METHODS)}, not {method!r:.40}")
    require_time_limit(time_limit)
    limit = DEFAULT_LIMIT if time_limit is None else float(time_limit)
    # The checker gets the last twentieth of the limit, and may go a little over.
    plan = Plan(method, Clock.after(0.95 * limit), patient=time_limit is not None)
    last_call = Clock.after(limit + max(1.2, 0.12 * limit))
    network = _with_state(network, outcomes)
    count = None if sigmas is None else read_sigmas(sigmas, network)

    def report() -> None:
        if progress is not None and better.ranked["upper"]:
            progress(to_fraction(worse.lower.value), to_fraction(better.upper.value))

    worse = Interval(shifted(network, -count) if count else network, report)
    better = Interval(shifted(network, count), report) if count else worse
    margin = None if count is None else Margin(network, count)
    notes = []
    try:
        begin(better, plan)
        if better is not worse:
            begin(worse, plan)
            narrow(better, plan.share(1 / 3, "upper"))
        narrow(worse, plan if margin is None else plan.share(1 / 2, "lower"))
        if margin is not None:
            widen_margin(margin, worse, plan)
    except KeyboardInterrupt:
        if not better.ranked["upper"]:
            raise
        notes.append("The search was interrupted. Left to run, it may narrow the interval.")
    try:
        return _settle(network, worse, better, margin, plan, last_call, notes)
    except KeyboardInterrupt:
        if notes:
            raise
        return _settle(network, worse, better, margin, plan, last_call, notes)


def require_time_limit(seconds: object) -> None:
    if seconds is None:
        return
    if isinstance(seconds, bool) or not isinstance(seconds, numbers.Real):
        raise OptionError(f"the time limit must be a number, not {type(seconds).__name__}")
    if not float(seconds) > 0:
        raise OptionError(f"the time limit must be a positive number of seconds, not {seconds}")


def _with_state(source: NetworkLike, outcomes: StrPath | Mapping[str, Number] | None) -> Network:
    network = as_network(source, need_fidelity=outcomes is None)
    if outcomes is not None:
        return with_outcomes(network, outcomes)
    if network.outcomes is None:
        fidelities(network)
    return network


class _TimedWork(Work):
    """The checker's usual budget, which also ends when the clock does."""

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self.clock = clock

    def spend(self, operations: int, purpose: str, bits: int = 0) -> None:
        super().spend(operations, purpose, bits)
        if not self.clock.remaining:
            raise TooLarge("the time limit was reached")


def _settle(
    network: Network,
    worse: Interval,
    better: Interval,
    margin: Margin | None,
    plan: Plan,
    last_call: Clock,
    notes: list[str],
) -> Certification:
    """The best result that the checker verifies. A proof too large for it yields to the next."""
    sides: dict[Side, Interval] = {"lower": worse, "upper": better}
    while True:
        lower, upper = _rounded(worse, "lower"), _rounded(better, "upper")
        verdict = _verdict(lower, upper, better)
        certificate = _certificate(network, verdict, lower, upper, worse, better, margin)
        # Once the time is up, what was quick to find is still checked: it must not be lost.
        costs = {side: interval.ranked[side][-1].seconds for side, interval in sides.items()}
        quick = max(*costs.values(), margin.seconds if margin else 0) <= _QUICK_SECONDS
        spare = any(len(interval.ranked[side]) > 1 for side, interval in sides.items())
        try:
            confirm(certificate, _TimedWork(last_call) if spare and not quick else None)
            break
        except TooLarge as refusal:
            notes.append(_fall_back(refusal, sides, margin, late=not last_call.remaining))

    closed = worse.closed and better.closed
    reasons = notes if closed or notes else obstacles(better if worse.closed else worse, plan)
    decisive = worse.lower.method if lower else plan.method if upper else better.upper.method
    return Certification(
        verdict=verdict,
        lower=to_fraction(lower),
        upper=to_fraction(upper),
        method="lp" if plan.method == "lp" and closed else decisive,
        network=network,
        certificate=certificate,
        witness=ProvenWitness.of(worse.network, worse.lower) if lower else None,
        sigmas=margin.asked if margin else None,
        gme_up_to_sigmas=margin.sigmas if margin else None,
        best_links=margin.best_links if margin else (),
        reasons=tuple(dict.fromkeys(reasons)),
        _upper_proof=describe(better.upper),
    )


def _fall_back(
    refusal: TooLarge, sides: Mapping[Side, Interval], margin: Margin | None, *, late: bool
) -> str:
    """Give up the proof that the checker could not finish, and say so."""
    place, _, cause = str(refusal).partition(": ")
    if margin is not None and margin.proof and (late or place == "proof.gme_up_to_sigmas"):
        margin.forget()
        return f"The margin in sigmas was left out, as it could not be checked: {cause}."
    side: Side = "upper" if place == "proof.upper" else "lower"
    other: Side = "lower" if side == "upper" else "upper"
    if late and sides[side].ranked[side][-1].seconds <= _QUICK_SECONDS:
        side, other = other, side
    for culprit in (side, other):
        if sides[culprit].discard(culprit):
            return f"A better {culprit} bound was found but could not be checked: {cause}."
    raise LimitError(f"the network is too large to check: {refusal}")


def _rounded(interval: Interval, side: Side) -> fmpq:
    """An exact or short value as it is, and any other rounded outward to twelve digits."""
    value = interval.ranked[side][-1].bound.value
    outward: Rounding = "down" if side == "lower" else "up"
    if interval.closed or value.height_bits() <= _SHORT_BITS:
        return value
    return shorten(value, outward)


def _verdict(lower: fmpq, upper: fmpq, better: Interval) -> str:
    if lower > 0:
        return "gme"
    if upper > 0:
        return "inconclusive"
    return "biseparable" if is_biseparable_proof(better.upper) else "ppt-mixture"


def _certificate(
    network: Network,
    verdict: str,
    lower: fmpq,
    upper: fmpq,
    worse: Interval,
    better: Interval,
    margin: Margin | None,
) -> Certificate:
    claim = {"verdict": verdict, "lower": rational_text(lower), "upper": rational_text(upper)}
    proof = {"lower": list(worse.lower.proof), "upper": list(better.upper.proof)}
    if margin is not None:
        claim["sigmas"] = rational_text(margin.asked)
        if margin.sigmas is not None:
            claim["gme_up_to_sigmas"] = rational_text(margin.sigmas)
            proof["gme_up_to_sigmas"] = list(margin.proof)
    return make_certificate("negativity", network, claim, proof)
