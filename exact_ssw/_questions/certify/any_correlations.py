"""``certify`` from the fidelities alone, with no assumption that the links are independent."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exact_ssw._base.errors import OptionError
from exact_ssw._base.numbers import Number, shorten, to_fmpq, to_fraction
from exact_ssw._base.wording import option
from exact_ssw._base.work import Budget, GaveUp, OutOfReach, OutOfTime, interrupts_at_the_clock
from exact_ssw._methods.loop import Plan, shown_effort
from exact_ssw._methods.packing import Packing, cut_packing
from exact_ssw._methods.packing.search import close_in
from exact_ssw._methods.table import AUTO
from exact_ssw._network import Network
from exact_ssw._questions.certify.error_bars import DIGITS, all_separable, read_sigmas, shifted
from exact_ssw._questions.certify.independence import is_given_by_fidelities
from exact_ssw._questions.certify.packing_claim import PackingClaim
from exact_ssw._questions.certify.packing_result import PackingCertification, PackingWitness

METHOD = "cut-packing"


def certify_any_correlations(
    network: Network,
    method: str,
    effort: float | None,
    plan: Plan,
    sigmas: Number | None,
    progress: Callable[[Fraction, Fraction], None] | None,
) -> PackingCertification:
    _require_fidelities_alone(network, method)
    count = None if sigmas is None else read_sigmas(sigmas, network)
    worse = Packing(shifted(network, -count) if count else network)
    better = Packing(shifted(network, count)) if count else worse
    claim, budget = PackingClaim(network, worse, better, count), plan.budget
    reasons: list[str] = []
    try:
        with interrupts_at_the_clock():
            for packing in [worse] if better is worse else [worse, better]:
                share = budget if packing is better else budget.share(1 / 2)
                reasons += _advice(close_in(packing, share))
            if progress is not None:
                progress(to_fraction(claim.lower), to_fraction(claim.upper))
            if count is not None:
                claim = replace(claim, margin=_margin(claim, budget))
    except KeyboardInterrupt:
        reasons = ["The search was interrupted. Left to run, it may find the packing exactly."]
    steepest = claim.worse if claim.lower or claim.margin is None else claim.margin[1]
    return PackingCertification(
        verdict=claim.verdict,
        lower=to_fraction(claim.lower),
        upper=to_fraction(claim.upper),
        method=METHOD,
        network=network,
        certificate=claim.certificate(),
        witness=_witness(claim) if claim.lower else None,
        sigmas=count,
        gme_up_to_sigmas=claim.margin[0] if claim.margin else None,
        best_links=_best_links(steepest) if claim.margin else (),
        reasons=tuple(dict.fromkeys(reasons)),
        effort=shown_effort(effort, plan),
        cut_packing=to_fraction(worse.least) if worse.exact else None,
        _at_least=to_fraction(better.least),
        _at_most=None if worse.most is None else to_fraction(worse.most),
    )


def _require_fidelities_alone(network: Network, method: str) -> None:
    flag = option("any_correlations", True)
    if method != AUTO:
        raise OptionError(f"{flag} has one method, the cut packing: leave out {option('method')}")
    if network.outcomes is not None:
        raise OptionError(
            f"{flag} takes the fidelities alone. Joint outcomes assume no independence as they "
            "are, and prove more: leave it out"
        )
    if not is_given_by_fidelities(network):
        raise OptionError(f"{flag} takes the fidelities alone: give each link by its fidelity")


def _advice(obstacle: GaveUp | None) -> list[str]:
    if obstacle is None:
        return []
    if isinstance(obstacle, OutOfReach):
        return [f"The exact packing is out of reach: {obstacle}."]
    more = "longer " + option("time_limit") if isinstance(obstacle, OutOfTime) else None
    return [f"The search stopped early. A {more or 'larger ' + option('effort')} may narrow it."]


def _margin(claim: PackingClaim, budget: Budget) -> tuple[Fraction, Packing] | None:
    """Newton's method: prices hold until their cost reaches 1, and there cheaper ones may exist."""
    network, known, sigmas = claim.network, claim.worse, claim.sigmas or Fraction(0)
    if not claim.lower:
        sigmas = Fraction(0)
        known = cut_packing(network, budget) if claim.sigmas else known
    if known.most is None or not known.proves_gme:
        return None
    last = to_fmpq(all_separable(network))
    rates = [to_fmpq(link.sigma or 0) * link.dim / (link.dim - 1) for link in network.links]
    while True:
        slope = sum((rates[e] * x for e, x in known.prices.items()), fmpq(0))
        end = to_fmpq(sigmas) + (1 - known.cost(known.prices)) / slope if slope else last + 1
        reach = to_fraction(shorten(min(end * (1 - fmpq(1, 10**9)), last), "down", DIGITS))
        if reach <= sigmas:
            return sigmas, known
        further = Packing(shifted(network, -reach))
        further.offer_prices(known.prices)
        sigmas, known = reach, further
        if budget.affordable:
            close_in(further, budget)


def _best_links(packing: Packing) -> tuple[int, ...]:
    links = packing.network.links
    slope = {
        e: x * links[e].dim / (links[e].dim - 1)
        for e, x in packing.prices.items()
        if packing.capacities[e]
    }
    most = max(slope.values(), default=None)
    return tuple(sorted(e for e in slope if slope[e] == most))


def _witness(claim: PackingClaim) -> PackingWitness:
    step = {"rule": METHOD, "prices": claim.worse.prices_json()}
    return PackingWitness(
        METHOD, claim.worse.network, tuple(range(len(claim.network.links))), (step,)
    )
