"""``improve``: search for advice, then give only what has passed ``certify``."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from typing import Any

import networkx as nx
import numpy as np

from exact_ssw._base.errors import NetworkError, OptionError
from exact_ssw._base.numbers import Number
from exact_ssw._base.text import counted
from exact_ssw._base.wording import option
from exact_ssw._base.work import SECOND, Budget, Exhausted, interrupts_at_the_clock
from exact_ssw._methods.loop import Plan, shown_effort
from exact_ssw._methods.parts.verdicts import is_gme, verdict
from exact_ssw._methods.table import DEFAULT_EFFORT
from exact_ssw._network import Link, Network
from exact_ssw._network.copies import copies_of
from exact_ssw._network.links import probability
from exact_ssw._questions.certify.question import certify
from exact_ssw._questions.certify.result import Certification
from exact_ssw._questions.depth.question import with_state
from exact_ssw._questions.improve.changes import Change, Relief, changed, on_offer
from exact_ssw._questions.improve.result import Gain, Improvement
from exact_ssw._questions.improve.search import Advice
from exact_ssw._readers import NetworkLike, as_network

_BRIEF = 0.1
_RANKED = 5
_COMPARED = 16
"""So many changes are compared where ``certify`` is exact, and else only those to be ranked."""


def improve(
    network: NetworkLike,
    to: Number | None = None,
    *,
    candidates: "NetworkLike | Iterable[Link | tuple[Any, ...]] | None" = None,
    effort: float | None = None,
    time_limit: float | None = None,
) -> Improvement:
    """Find a short list of changes that make a network GME, and the copies that would instead.

    If it is GME already, rank the changes by what each one alone gains. Each piece of advice has
    passed ``certify``. With no ``time_limit`` the answer is the same on every run. Ctrl-C ends the
    search early, with the best advice so far.

    Parameters
    ----------
    network : Network, networkx graph, path or name of a family
        Every link needs a fidelity. It may be disconnected.
    to : number, optional
        The fidelity to which any link can be raised, and that of a candidate with none of its own.
        Without it, only candidates are added.
    candidates : network, or iterable of Link or tuple, optional
        Links that could be added, between the network's own parties.
    effort : float, optional
        About the most work to do, in units of about a second on one core. The default is 40.
    time_limit : float, optional
        The most seconds to take.

    Returns
    -------
    Improvement
        The links to raise and to add, the number of copies, and whether either is proven least.

    Raises
    ------
    InputError
        The network or an argument is not valid, no link could be raised or added, or a candidate
        names an unknown party.

    Examples
    --------
    >>> network = Network([("A", "B", "0.9"), ("B", "C", "0.55"), ("C", "D", "0.9")])
    >>> result = improve(network, "0.9")
    >>> result.upgrades, result.least, result.copies
    ((1,), True, 2)
    """
    plan = Plan.of(effort, time_limit, searching=1)
    network = with_state(network)
    if network.outcomes is not None:
        raise OptionError("improve changes the links' fidelities, which joint outcomes replace")
    if to is None and candidates is None:
        raise OptionError(f"give a fidelity with {option('to')}, or {option('candidates')} to add")
    target = None if to is None else probability(to, "the target fidelity")
    links = None if candidates is None else _as_links(candidates)
    offered, untried = on_offer(network, target, links)

    advice, notes, gme = Advice(network), [], False
    searching = plan.budget.share(2 / 3)
    try:
        with interrupts_at_the_clock(), suppress(Exhausted):
            gme = is_gme(verdict(network, searching.share(1 / 3), patient=plan.patient))
            if not gme:
                advice.find_changes(offered, searching.share(2 / 3))
                advice.find_copies(searching)
    except KeyboardInterrupt:
        notes.append("The search was interrupted. Left to run, it may find better advice.")
    if untried:
        advice.doubt_the_offer()
        notes.append(
            f"Left untried: {counted(untried, 'candidate')} that could be proven neither entangled "
            "nor separable."
        )
    result = Improvement(network, target, reasons=tuple(notes))
    if gme or advice.changes == [] or advice.copies == 1:
        result = _ranked(result, offered, plan)
    else:
        result = _confirmed(result, advice, plan)
    return replace(result, effort=shown_effort(effort, plan))


def _as_links(candidates: Any) -> Network | None:
    if isinstance(candidates, Network | nx.Graph | str | PathLike) or hasattr(
        candidates, "columns"
    ):
        return as_network(candidates)
    if not isinstance(candidates, Iterable):
        raise NetworkError(f"expected candidates as links, not {type(candidates).__name__}")
    try:
        return Network(links) if (links := list(candidates)) else None
    except NetworkError as error:
        raise NetworkError(f"the candidates: {error}") from None


def _certified(network: Network, budget: Budget, effort: float = _BRIEF) -> Certification:
    """By ``certify``, with more effort as long as that decides nothing."""
    while True:
        limit = None if budget.deadline == np.inf else max(budget.seconds_left / 2, 0.1)
        result = certify(network, effort=effort, time_limit=limit)
        budget.charge(SECOND * (min(effort, 0.02) if result.exact else effort))
        if result.verdict != "inconclusive" or effort > DEFAULT_EFFORT or not budget.seconds_left:
            return result
        effort *= 5


def _confirmed(result: Improvement, advice: Advice, plan: Plan) -> Improvement:
    reasons = list(result.reasons)
    network, copies = advice.network, advice.copies
    changes = sorted(advice.changes or (), key=lambda c: (c.position is None, c.position or 0))
    if changes and (passed := _certified(changed(network, changes), plan.budget)).lower:
        result = replace(_naming(result, changes), least=advice.changes_least, certification=passed)
    elif advice.unjoined:
        reasons.append(
            f"Even with all the changes, the entangled links leave {advice.unjoined + 1:,} pieces. "
            f"Give {option('candidates')} that join them."
        )
    elif advice.hopeless:
        reasons.append(
            "Even all the changes together leave a PPT mixture, which no sub-symmetric witness "
            f"detects. A higher {option('to')} or more {option('candidates')} would help."
        )
    else:
        more = "effort" if plan.budget.deadline == np.inf else "time_limit"
        reasons.append(
            f"No changes were proven to do it. A higher {option('to')}, more "
            f"{option('candidates')} or a larger {option(more)} may help."
        )
    if copies and _certified(copies_of(network, copies), plan.budget).lower:
        result = replace(result, copies=copies, copies_least=advice.copies_least)
    return replace(result, reasons=tuple(reasons))


def _ranked(result: Improvement, offered: Sequence[Change], plan: Plan) -> Improvement:
    """The changes that raise the proven lower bound most, with all that tie for the last place."""
    network, budget = result.network, plan.budget
    seconds = max(0.05, budget.affordable / SECOND / (2 * _RANKED + 2))
    seconds = seconds if plan.patient else min(seconds, 1.0)
    if not (before := _certified(network, budget, seconds)).lower:
        return _confirmed(result, Advice(network), plan)
    relief = Relief(network, offered, Budget()).of_each()
    likely = np.argsort(-relief, kind="stable")[: _COMPARED if before.exact else _RANKED]
    tried: list[tuple[Change, Certification]] = []
    for change in (offered[k] for k in likely):
        if not tried or budget.affordable:
            tried.append((change, _certified(changed(network, [change]), budget, seconds)))
    better = sorted((t for t in tried if t[1].lower > before.lower), key=lambda t: -t[1].lower)
    best = [t for t in better if t[1].lower >= better[:_RANKED][-1][1].lower]
    reasons = list(result.reasons)
    if len(tried) < len(offered):
        reasons.append(
            f"Of {len(offered):,} possible changes, only the {len(tried)} that most strengthen the "
            "weak cuts were compared."
        )
    return replace(
        _naming(result, [change for change, _ in best]),
        gme=True,
        copies=1,
        copies_least=True,
        gains=tuple(Gain(c.position, c.link, after.lower, after.exact) for c, after in best),
        certification=before,
        reasons=tuple(reasons),
    )


def _naming(result: Improvement, changes: Sequence[Change]) -> Improvement:
    upgrades = tuple(c.position for c in changes if c.position is not None)
    additions = tuple((c.link.u, c.link.v) for c in changes if c.position is None)
    return replace(result, upgrades=upgrades, additions=additions)
