"""Error bars: moving the fidelities, the margin in sigmas, and the link to improve first."""

from dataclasses import dataclass, replace
from fractions import Fraction

from exact_ssw._base.bound import Step
from exact_ssw._base.errors import NumberError, OptionError
from exact_ssw._base.numbers import Number, decimal_text, rational, shorten, to_fmpq, to_fraction
from exact_ssw._base.wording import option
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._certificates.states import to_network, to_state
from exact_ssw._checker import borrowed as checked
from exact_ssw._methods.interval import Found, Interval
from exact_ssw._methods.loop import Plan
from exact_ssw._methods.table import SHORT_EFFORT, Method
from exact_ssw._network import Link, Network
from exact_ssw._network.pairs import has_matrices
from exact_ssw._network.states import fidelities, is_isotropic
from exact_ssw._questions.certify.filtering import search_forms
from exact_ssw._questions.certify.witness import ProvenWitness, slopes

DIGITS = 3
_UNHURRIED = 10 * SECOND
"""The work for the margin, by default."""

_SMALLEST = Fraction(1, 1000)
_TIE = 1e-4
_SLOPE_WORK = 3 * SECOND


def read_sigmas(sigmas: Number, network: Network) -> Fraction:
    count = rational(sigmas, "sigmas")
    if count < 0:
        raise NumberError(f"sigmas {decimal_text(count)} is negative")
    if network.outcomes is not None:
        raise OptionError(
            f"{option('sigmas')} moves the links' fidelities, which joint outcomes replace"
        )
    if all(link.sigma is None for link in network.links):
        raise OptionError(
            f"{option('sigmas')} needs error bars, and no link has one: add a sigma column, or "
            f"write 0.95 ± 0.01 ({option('fidelity')} and {option('visibility')} discard them)"
        )
    return count


def shifted(network: Network, sigmas: Fraction | int, *, upper: bool = False) -> Network:
    """Every fidelity moved by so many of its error bars, but kept within [0, 1].

    Links of other kinds become what the checker takes them for, on the way to a lower or an
    ``upper`` bound.
    """
    if not is_isotropic(network):
        state = checked.shifted(to_state(network), to_fmpq(sigmas), checked.Work())
        return to_network(checked.resolved(state, upper=upper))
    links = [
        replace(link, fidelity=min(Fraction(1), max(Fraction(0), f + sigmas * (link.sigma or 0))))
        for link, f in zip(network.links, fidelities(network), strict=True)
    ]
    return Network(links, network.parties)


@dataclass
class Margin:
    """The most ``sigmas`` at which a ``proof`` of GME is in hand, beside those ``asked`` for."""

    network: Network
    asked: Fraction
    sigmas: Fraction | None = None
    proof: tuple[Step, ...] = ()
    checking: float = 0
    best_links: tuple[int, ...] = ()

    def record(self, sigmas: Fraction, found: Found) -> None:
        # One update, so that Ctrl-C cannot part a number from its proof.
        vars(self).update(sigmas=sigmas, proof=found.bound.proof, checking=found.checking)

    def forget(self) -> None:
        vars(self).update(sigmas=None, proof=(), checking=0)


def widen_margin(margin: Margin, worse: Interval, method: str, plan: Plan) -> None:
    """Bisect for the most sigmas at which GME is proven, given the search at those asked for.

    A probe that fails would spend its work on every method. So the one that last proved GME bisects
    alone, and the others get a try just past its end.
    """
    budget = plan.budget if plan.patient else plan.budget.part(_UNHURRIED)
    plan = Plan(budget, SHORT_EFFORT * SECOND, verdict_only=True)
    known, low, last = worse, margin.asked, all_separable(margin.network)

    def proves(sigmas: Fraction, alone: Method | None = None) -> bool:
        nonlocal known, low
        probe = replace(plan.share(1 / 2, "lower"), alone=alone)
        found = _search(shifted(margin.network, -sigmas), method, probe)
        if found.lower.value:
            known, low = found, sigmas
            margin.record(low, found.ranked["lower"][-1])
        return found.lower.value > 0

    if worse.lower.value:
        margin.record(low, worse.ranked["lower"][-1])
        margin.best_links = _steepest(worse, budget.share(1 / 4))
    elif not (last := margin.asked) or not proves(Fraction(0)):
        return
    while True:
        high = last
        while budget.affordable and (middle := _between(low, high)) is not None:
            high = high if proves(middle, known.ranked["lower"][-1].finder) else middle
        if high == last or not budget.affordable or not proves(high):
            break
    if not worse.lower.value:  # A bound of 0 has no slope, so it is taken where GME ends.
        margin.best_links = _steepest(known, budget)


def _search(network: Network, method: str, plan: Plan) -> Interval:
    interval = Interval(network)
    if has_matrices(network):
        list(search_forms(interval, method, plan))
    else:
        interval.begin(method, plan).rounds(plan)
    return interval


def all_separable(network: Network) -> Fraction:
    """So many sigmas down, every link with an error bar is separable, and N falls no further."""
    return max((_excess(k) / k.sigma for k in network.links if k.sigma), default=Fraction(0))


def _excess(link: Link) -> Fraction:
    """How far the number that the error bar belongs to is from that of a separable link."""
    if link.antisymmetric is not None:
        return link.antisymmetric - Fraction(1, 2)
    return (link.fidelity or 0) - Fraction(1, link.dim)


def _between(low: Fraction, high: Fraction) -> Fraction | None:
    """A number of few digits well inside the range, or None if there is none left."""
    if high <= max(low, _SMALLEST):
        return None
    middle = high / 8 if high > 16 * max(low, Fraction(1)) else (low + high) / 2
    nearby = (shorten(middle, "down", DIGITS), shorten(middle, "up", DIGITS))
    return next((short for short in map(to_fraction, nearby) if low < short < high), None)


def _steepest(known: Interval, budget: Budget) -> tuple[int, ...]:
    slope = slopes(ProvenWitness.of(known.network, known.lower), budget.part(_SLOPE_WORK))
    most = max(slope.values(), default=0.0)
    return tuple(sorted(e for e in slope if most > 0 and slope[e] >= most * (1 - _TIE)))
