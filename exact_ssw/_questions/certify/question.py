"""``certify``: search for bounds, then show only what the checker has verified."""

import numbers
from collections.abc import Callable, Mapping
from fractions import Fraction

from exact_ssw._base.errors import OptionError
from exact_ssw._base.files import StrPath
from exact_ssw._base.numbers import Number, to_fraction
from exact_ssw._base.work import Budget, interrupts_at_the_clock
from exact_ssw._methods.interval import Interval
from exact_ssw._methods.schedule import METHODS, Plan, begin, narrow, obstacles
from exact_ssw._methods.upper.bounds import describe
from exact_ssw._network import Network
from exact_ssw._network.model import fidelities
from exact_ssw._questions.certify.error_bars import Margin, read_sigmas, shifted, widen_margin
from exact_ssw._questions.certify.result import Certification
from exact_ssw._questions.certify.settle import Findings, settle
from exact_ssw._questions.certify.witness import ProvenWitness
from exact_ssw._readers import NetworkLike, as_network, with_outcomes

Progress = Callable[[Fraction, Fraction], None]

DEFAULT_LIMIT = 49.0
"""With the time that a run may go over, and with start-up, this stays within a minute."""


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
    if progress is not None and not callable(progress):
        raise OptionError("progress must be a function of the lower and the upper bound")
    require_time_limit(time_limit)
    limit = DEFAULT_LIMIT if time_limit is None else float(time_limit)
    # The checker gets the last twentieth of the limit, and may go a little over.
    plan = Plan(method, Budget.after(0.95 * limit), patient=time_limit is not None)
    last_call = Budget.after(limit + max(1.0, 0.12 * limit))
    network = _with_state(network, outcomes)
    count = None if sigmas is None else read_sigmas(sigmas, network)

    def report() -> None:
        if progress is not None and better.ranked["upper"]:
            progress(to_fraction(worse.lower.value), to_fraction(better.upper.value))

    worse = Interval(shifted(network, -count) if count else network, report)
    better = Interval(shifted(network, count), report) if count else worse
    findings = Findings(network, worse, better, None if count is None else Margin(network, count))
    notes: list[str] = []
    try:
        with interrupts_at_the_clock():
            _search(findings, plan)
    except KeyboardInterrupt:
        if not better.ranked["upper"]:
            raise
        notes.append("The search was interrupted. Left to run, it may narrow the interval.")
        return _result(findings, plan, last_call, notes)
    try:
        return _result(findings, plan, last_call, notes)
    except KeyboardInterrupt:  # The first Ctrl-C asks for the answer, and this is it.
        return _result(findings, plan, last_call, notes)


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


def _search(findings: Findings, plan: Plan) -> None:
    worse, better, margin = findings.worse, findings.better, findings.margin
    begin(better, plan)
    if better is worse:
        narrow(worse, plan if margin is None else plan.share(2 / 3, "lower", "upper"))
    else:
        begin(worse, plan)
        narrow(better, plan.share(1 / 3, "upper"))
        narrow(worse, plan.share(1 / 2, "lower"))
    if margin is not None:
        widen_margin(margin, worse, plan)


def _result(findings: Findings, plan: Plan, last_call: Budget, notes: list[str]) -> Certification:
    certificate = settle(findings, last_call, notes)
    worse, better, margin = findings.worse, findings.better, findings.margin
    closed = worse.closed and better.closed
    reasons = notes if closed or notes else obstacles(better if worse.closed else worse, plan)
    if findings.verdict() == "inconclusive" and margin is not None and margin.asked:
        reasons.append(
            "Better links would help to prove GME, and smaller error bars to rule it out."
            if margin.sigmas is None
            else "Smaller error bars, better links or a smaller --sigmas would prove GME."
        )
    if worse.lower.value:
        # Where a closed form is exact, it is the optimum of the linear program.
        method = "lp" if plan.method == "lp" and closed else worse.lower.method
    else:
        method = plan.method if better.upper.value else better.upper.method
    return Certification(
        verdict=findings.verdict(),
        lower=to_fraction(findings.claimed("lower")),
        upper=to_fraction(findings.claimed("upper")),
        method=method,
        network=findings.network,
        certificate=certificate,
        witness=ProvenWitness.of(worse.network, worse.lower) if worse.lower.value else None,
        sigmas=margin.asked if margin else None,
        gme_up_to_sigmas=margin.sigmas if margin else None,
        best_links=margin.best_links if margin else (),
        reasons=tuple(dict.fromkeys(reasons)),
        _upper_proof=describe(better.upper),
    )
