"""Questions that have no partial answer: past a limit they raise ``LimitError``."""

from collections.abc import Iterator
from contextlib import contextmanager

from exact_ssw._base.errors import LimitError
from exact_ssw._base.work import Budget, GaveUp, OutOfTime
from exact_ssw._certificates.check import confirm
from exact_ssw._certificates.file import Certificate
from exact_ssw._checker import TooLarge
from exact_ssw._network import Link, Network
from exact_ssw._questions.certify.question import DEFAULT_LIMIT, require_time_limit


@contextmanager
def limited(failure: str, advice: str, seconds: float | None) -> Iterator[Budget]:
    """A budget for the search and its check. Giving up becomes a message that names the cause."""
    require_time_limit(seconds)
    try:
        yield Budget.after(DEFAULT_LIMIT if seconds is None else float(seconds))
    except OutOfTime as reason:
        raise LimitError(f"{failure}: {reason}. A longer --time-limit may help; {advice}") from None
    except GaveUp as reason:
        raise LimitError(f"{failure}: {reason}; {advice}") from None
    except TooLarge as reason:
        raise LimitError(
            f"{failure}: the proof is too large to check: {reason}; {advice}"
        ) from None


def confirm_in_time(certificate: Certificate, budget: Budget) -> None:
    try:
        confirm(certificate, budget)
    except TooLarge:
        budget.check()
        raise


def bare(network: Network) -> Network:
    """The topology and the dimensions, with no state."""
    links = (Link(link.u, link.v, dim=link.dim) for link in network.links)
    return Network(links, network.parties, notes=network.notes)
