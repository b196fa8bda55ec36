"""Questions that have no partial answer: past a limit they raise ``LimitError``."""

from collections.abc import Iterator
from contextlib import contextmanager

from exact_ssw._base.errors import LimitError
from exact_ssw._base.wording import option
from exact_ssw._base.work import SECOND, Budget, Exhausted, GaveUp
from exact_ssw._certificates.check import confirm
from exact_ssw._certificates.file import Certificate
from exact_ssw._checker import TooLarge
from exact_ssw._methods.loop import require_limits
from exact_ssw._network import Link, Network

DEFAULT_WORK = 45 * SECOND
"""The check that follows takes about a third as long, so both fit in a minute."""


@contextmanager
def limited(failure: str, advice: str, seconds: float | None) -> Iterator[Budget]:
    """The user's time limit, or else the default work. Giving up becomes a ``LimitError``."""
    require_limits(seconds)
    try:
        yield (Budget(work=DEFAULT_WORK) if seconds is None else Budget.after(float(seconds)))
    except Exhausted as reason:
        cause = "the default amount of work was used up" if seconds is None else str(reason)
        hint = f"A longer {option('time_limit')} may help"
        raise LimitError(f"{failure}: {cause}. {hint}; {advice}") from None
    except GaveUp as reason:
        raise LimitError(f"{failure}: {reason}; {advice}") from None
    except TooLarge as reason:
        raise LimitError(
            f"{failure}: the proof is too large to check: {reason}; {advice}"
        ) from None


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
