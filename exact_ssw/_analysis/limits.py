"""Questions that have no partial answer: past a limit they raise ``LimitError``."""

from collections.abc import Iterator
from contextlib import contextmanager

from exact_ssw._analysis.certificate import Certificate
from exact_ssw._analysis.certify import DEFAULT_LIMIT, require_time_limit
from exact_ssw._analysis.check import confirm
from exact_ssw._checker import TooLarge
from exact_ssw._clock import Clock, GaveUp, OutOfTime
from exact_ssw._errors import LimitError
from exact_ssw._network import Link, Network


@contextmanager
def limited(failure: str, advice: str, seconds: float | None) -> Iterator[Clock]:
    """A clock for the search and its check. Giving up becomes a message that names the cause."""
    require_time_limit(seconds)
    try:
        yield Clock.after(DEFAULT_LIMIT if seconds is None else float(seconds))
    except OutOfTime as reason:
        raise LimitError(f"{failure}: {reason}. A longer --time-limit may help; {advice}") from None
    except GaveUp as reason:
        raise LimitError(f"{failure}: {reason}; {advice}") from None
    except TooLarge as reason:
        raise LimitError(
            f"{failure}: the proof is too large to check: {reason}; {advice}"
        ) from None


def confirm_in_time(certificate: Certificate, clock: Clock) -> None:
    try:
        confirm(certificate, clock)
    except TooLarge:
        clock.check()
        raise


def bare(network: Network) -> Network:
    """The topology and the dimensions, with no state."""
    links = (Link(link.u, link.v, dim=link.dim) for link in network.links)
    return Network(links, network.parties, notes=network.notes)
