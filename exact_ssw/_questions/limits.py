"""Limits for questions with no interval to fall back on: with nothing proven, they raise."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from exact_ssw._base.errors import LimitError
from exact_ssw._base.wording import option
from exact_ssw._base.work import (
    SECOND,
    Budget,
    Exhausted,
    GaveUp,
    OutOfWork,
    interrupts_at_the_clock,
)
from exact_ssw._certificates.check import confirm
from exact_ssw._certificates.file import Certificate
from exact_ssw._checker import TooLarge
from exact_ssw._methods.loop import require_limits
from exact_ssw._network import Link, Network

DEFAULT_WORK = 45 * SECOND
"""The check that follows takes a third to a half as long, so both fit in a minute."""

SEARCHING = 0.7
"""The share of a time limit that a search gets, if what it has by then is still to be checked."""


@contextmanager
def limited(
    failure: str, advice: str, seconds: float | None, effort: float | None = None
) -> Iterator[Budget]:
    """The user's limits, or else the default work. Giving up becomes a ``LimitError``."""
    require_limits(seconds, effort)
    budget = Budget(work=DEFAULT_WORK) if seconds is None else Budget.after(float(seconds))
    try:
        yield budget if effort is None else Budget(budget.deadline, float(effort) * SECOND)
    except Exhausted as reason:
        cause = (
            "the default amount of work was used up" if seconds is effort is None else str(reason)
        )
        hint = f"A longer {option('time_limit')} may help"
        raise LimitError(f"{failure}: {cause}. {hint}; {advice}") from None
    except GaveUp as reason:
        raise LimitError(f"{failure}: {reason}; {advice}") from None
    except TooLarge as reason:
        raise LimitError(
            f"{failure}: the proof is too large to check: {reason}; {advice}"
        ) from None


def until_stopped(
    search: Callable[[Budget], None], budget: Budget, has_result: Callable[[], bool]
) -> str | None:
    """Run a search whose partial result is of use. If it is cut short, tell why."""
    try:
        with interrupts_at_the_clock():
            search(Budget(budget.share(SEARCHING).deadline, whole=budget))
    except (GaveUp, KeyboardInterrupt) as reason:
        if not has_result():
            raise
        return (
            "the work was used up"
            if isinstance(reason, OutOfWork)
            else str(reason) or "the search was interrupted"
        )
    return None


def confirm_in_time(certificate: Certificate, budget: Budget) -> None:
    try:
        confirm(certificate, Budget(budget.deadline))
    except TooLarge:
        budget.check()
        raise


def bare(network: Network) -> Network:
    """The topology and the dimensions, with no state."""
    links = (Link(link.u, link.v, dim=link.dim) for link in network.links)
    return Network(links, network.parties, notes=network.notes)
