"""Lower bounds for density matrices, from the links that filters and rotations make of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._methods.filters import STRONG, WORK_A_LINK, Filter, filters_of
from exact_ssw._methods.interval import Interval
from exact_ssw._methods.loop import Loop, Plan
from exact_ssw._methods.views import View

TOLERANCE = fmpq(1, 10**6)
"""The N of a normal form is only a bound on that of the matrices, so it need not be exact."""


@dataclass(frozen=True)
class NormalForm:
    """The network after these ``filters``, by position, and the search for its own negativity."""

    filters: dict[int, Filter]
    view: View
    interval: Interval
    loop: Loop[Bound]
    filtered: bool = True

    @property
    def is_gme(self) -> bool:
        return self.interval.lower.value > 0

    @property
    def strong(self) -> list[int]:
        return [e for e, used in self.filters.items() if used.chance < STRONG]


def search_forms(whole: Interval, method: str, plan: Plan) -> Iterator[NormalForm]:
    """Raise the lower bound of ``whole``. Each form is given as its search begins.

    The best filters decide the verdict. If they prove GME, rotations alone may prove a larger
    value; and if those fail, mild filters may, and may spare the strong ones.
    """
    links = whole.network.links
    found = {e: filters_of(k) for e, k in enumerate(links) if k._kind.name == "matrix"}
    plan.budget.charge(WORK_A_LINK * len(found))
    none, mild, full = ({e: own[i] for e, own in found.items()} for i in range(3))
    tried: list[dict[int, Filter]] = []
    for filters, fraction in ((full, 1 if full == none else 2 / 3), (none, 2 / 3), (mild, 1)):
        if filters in tried:
            continue
        own = (briefly if tried else _shared)(plan, fraction, "lower")
        yield (form := replace(_begin(whole, filters, method, own), filtered=filters != none))
        if form.is_gme and form.filtered and form.loop.problem.size is None:
            # On so many links, the chance of all filters leaves little of a better value.
            own = replace(own, budget=own.budget.part(plan.enough / 4))
        form.loop.rounds(own)
        tried.append(filters)
        if form.is_gme != form.filtered or plan.verdict_only:
            return


def _shared(plan: Plan, fraction: float, side: str) -> Plan:
    """Several searches follow one another, so each is content with half of what one would be."""
    return replace(plan.share(fraction, side), enough=plan.enough / 2)


def briefly(plan: Plan, fraction: float, side: str) -> Plan:
    """A share for what only narrows the answer, which by default is kept short."""
    own = _shared(plan, fraction, side)
    return replace(own, budget=own.budget.part(plan.enough))


def _begin(whole: Interval, filters: dict[int, Filter], method: str, plan: Plan) -> NormalForm:
    step = {"rule": "filter", "links": [used.entry(e) for e, used in filters.items()]}
    view = View.after(whole.network, step)

    def hand_over() -> None:
        best = inner.ranked["lower"][-1]
        if best.finder and view.chance * best.bound.value > whole.lower.value:
            whole.add(best.finder, view.back(best.bound), best.checking)

    inner = Interval(view.network, hand_over, tolerance=TOLERANCE)
    return NormalForm(filters, view, inner, inner.begin(method, plan))
