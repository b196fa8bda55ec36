"""``certify``: search for bounds, then show only what the checker has verified."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from exact_ssw._base.bound import Bound
from exact_ssw._base.errors import LimitError, OptionError
from exact_ssw._base.files import StrPath
from exact_ssw._base.numbers import Number, to_fraction
from exact_ssw._base.wording import option
from exact_ssw._base.work import Budget, Exhausted, interrupts_at_the_clock
from exact_ssw._methods.interval import Interval
from exact_ssw._methods.loop import Loop, Plan, shown_effort
from exact_ssw._methods.table import AUTO, METHODS, PROGRAM, require_choice
from exact_ssw._methods.upper.proofs import describe
from exact_ssw._network import Network
from exact_ssw._network.copies import copies_of
from exact_ssw._network.pairs import has_matrices
from exact_ssw._network.states import require_states
from exact_ssw._questions.certify.any_correlations import certify_any_correlations
from exact_ssw._questions.certify.error_bars import Margin, read_sigmas, shifted, widen_margin
from exact_ssw._questions.certify.filtering import briefly, search_forms
from exact_ssw._questions.certify.measured import Filtering, leaves_state_open, why_open
from exact_ssw._questions.certify.result import Certification
from exact_ssw._questions.certify.settle import Findings, settle
from exact_ssw._questions.certify.witness import ProvenWitness
from exact_ssw._readers import NetworkLike, as_network, with_outcomes

Progress = Callable[[Fraction, Fraction], None]


def certify(
    network: NetworkLike,
    *,
    method: str = "auto",
    effort: float | None = None,
    time_limit: float | None = None,
    sigmas: Number | None = None,
    outcomes: StrPath | Mapping[str, Number] | None = None,
    any_correlations: bool = False,
    copies: int = 1,
    progress: Progress | None = None,
) -> Certification:
    """Decide whether a network is genuinely multipartite entangled, and bound its negativity.

    The answer has passed the checker. With no ``time_limit`` it is the same on every run. Ctrl-C
    ends the search early, with the best interval so far.

    Parameters
    ----------
    network : Network, networkx graph, path or name of a family
        Every link needs a fidelity or another description, unless there are joint outcomes.
    method : {"auto", "lp", "cut-space", "edge", "fidelity", "local"}
        Every method, the linear program, or one witness.
    effort : float, optional
        The most work to do, in units of about a second on one core. The default is 40, but it
        stops at 4 where the verdict is known and an exact value is out of reach. The local
        witness may take up to 7.5 beside that.
    time_limit : float, optional
        The most seconds to take. With no ``effort``, the search goes on until the interval closes
        or the time is up.
    sigmas : number, optional
        Prove the lower bound for every link so many error bars worse, and the upper bound for
        every link so many better.
    outcomes : path or mapping, optional
        Patterns to counts, for links that are not independent.
    any_correlations : bool
        Assume nothing but the fidelities. The answer is then about the least favourable state that
        has them, however its links are correlated, and it holds the ``cut_packing``.
    copies : int
        Ask about so many independent copies, held by the same parties. The answer's network has
        the links of one copy after another.
    progress : callable, optional
        Called with the lower and the upper bound so far, which are not yet checked.

    Returns
    -------
    Certification
        The verdict, the bounds, the witness and the certificate.

    Raises
    ------
    InputError
        The network or an argument is not valid, or the network is too large to check at all.

    Examples
    --------
    >>> result = certify(Network([("Alice", "Bob", "0.85"), ("Bob", "Charlie", "0.85")]))
    >>> result.verdict, result.lower, result.exact
    ('gme', Fraction(23, 100), True)
    """
    require_choice(method)
    if progress is not None and not callable(progress):
        raise OptionError("progress must be a function of the lower and the upper bound")
    # The checker gets the last twentieth of a time limit, and may go a little over.
    plan, last_call = Plan.of(effort, time_limit, searching=0.95), Budget()
    if time_limit is not None:
        last_call = Budget.after(float(time_limit) + max(1.0, 0.12 * float(time_limit)))
    network = copies_of(_with_state(network, outcomes), copies)
    if any_correlations:
        return certify_any_correlations(network, method, effort, plan, sigmas, progress)
    count = None if sigmas is None else read_sigmas(sigmas, network)

    def report() -> None:
        if progress is not None and better.ranked["upper"]:
            progress(to_fraction(worse.lower.value), to_fraction(better.upper.value))

    worse = better = Interval(network, report)
    if count or leaves_state_open(network):
        worse = Interval(shifted(network, -(count or 0)), report)
        better = Interval(shifted(network, count or 0, upper=True), report)
    findings = Findings(network, worse, better, None if count is None else Margin(network, count))
    notes: list[str] = []

    def answer() -> Certification:
        return _result(findings, method, shown_effort(effort, plan), last_call, notes, reasons)

    try:
        with interrupts_at_the_clock():
            reasons = _search(findings, method, plan)
    except KeyboardInterrupt:
        if not better.ranked["upper"]:
            raise
        reasons = []
        notes.append("The search was interrupted. Left to run, it may narrow the interval.")
        return answer()
    try:
        return answer()
    except KeyboardInterrupt:  # The first Ctrl-C asks for the answer, and this is it.
        return answer()


def _with_state(source: NetworkLike, outcomes: StrPath | Mapping[str, Number] | None) -> Network:
    network = as_network(source, need_fidelity=outcomes is None)
    if outcomes is not None:
        return with_outcomes(network, outcomes)
    if network.outcomes is None:
        require_states(network)
    return network


def _search(findings: Findings, method: str, plan: Plan) -> list[str]:
    """Fill in the findings. Returns why they are no narrower."""
    worse, better, margin = findings.worse, findings.better, findings.margin
    above = below = better.begin(method, plan)
    if not better.ranked["upper"]:
        raise LimitError("the network is past the checker's limit of work, even for one cut")
    if has_matrices(worse.network):
        if not better.closed:
            for form in search_forms(worse, method, plan.share(3 / 4 if margin is None else 1 / 2)):
                findings.forms.append(form)  # One by one, as Ctrl-C may come.
        above.rounds(briefly(plan, 1 if margin is None else 1 / 3, "upper"))
    elif better is worse:
        below.rounds(plan if margin is None else plan.share(2 / 3, "lower", "upper"))
    else:
        below = worse.begin(method, plan)
        above.rounds(plan.share(1 / 3, "upper"))
        below.rounds(plan.share(1 / 2, "lower"))
    if margin is not None:
        widen_margin(margin, worse, method, plan)
    if better.closed and not better.upper.value:
        return []
    causes = why_open(findings.network, findings.forms, margin.asked if margin else None)
    if findings.forms:
        below, worse = findings.forms[0].loop, findings.forms[0].interval
    if not worse.closed:
        return causes + _reasons(below, worse, plan)
    return causes if better.closed or findings.forms else causes + _reasons(above, better, plan)


def _reasons(loop: Loop[Bound], interval: Interval, plan: Plan) -> list[str]:
    """Why the interval did not close, and what would help."""
    asked, reasons = loop.problem.asked, []
    if asked not in (AUTO, PROGRAM):
        if asked in loop.obstacles and not interval.lower.value:
            reasons.append(f"The {METHODS[asked].label} gave up: {loop.obstacles[asked]}.")
        more = f"{option('method', AUTO)} may prove more"
        return [*reasons, f"Only the {METHODS[asked].label} was tried; {more}."]
    obstacle = loop.obstacles.get(PROGRAM)
    if obstacle is not None and not isinstance(obstacle, Exhausted):
        reasons.append(f"The linear program that gives N exactly is out of reach: {obstacle}.")
    reasons += loop.advice(plan, "interval")
    if not interval.decided:
        reasons.append("Better links or fewer parties would help to prove GME.")
    return reasons


def _result(
    findings: Findings,
    asked: str,
    effort: float | None,
    last_call: Budget,
    notes: list[str],
    reasons: list[str],
) -> Certification:
    """``notes`` on an interrupt, or on a proof that was not checked, replace the ``reasons``."""
    certificate = settle(findings, last_call, notes)
    worse, better, margin = findings.worse, findings.better, findings.margin
    closed = worse.closed and better.closed
    reasons = [*(notes or reasons)]
    if findings.verdict() == "inconclusive" and margin is not None and margin.asked:
        reasons.append(
            "Better links would help to prove GME, and smaller error bars to rule it out."
            if margin.sigmas is None
            else "Smaller error bars, better links or a smaller "
            f"{option('sigmas')} would prove GME."
        )
    if worse.lower.value:
        # Where a closed form is exact, it is the optimum of the linear program.
        method = PROGRAM if asked == PROGRAM and closed else worse.lower.method
    else:
        method = asked if better.upper.value else better.upper.method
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
        effort=effort,
        _upper_proof=describe(better.upper),
        _filtering=Filtering.of(findings.forms),
    )
