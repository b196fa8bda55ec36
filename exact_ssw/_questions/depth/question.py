"""``depth`` and ``detection_length``: search, then show only what the checker has verified."""

from os import PathLike

from exact_ssw._base.errors import LimitError
from exact_ssw._base.wording import option
from exact_ssw._base.work import Exhausted, OutOfTime, interrupts_at_the_clock
from exact_ssw._certificates.check import confirm
from exact_ssw._certificates.file import Certificate
from exact_ssw._checker import TooLarge
from exact_ssw._methods.loop import Plan, shown_effort
from exact_ssw._network import Network
from exact_ssw._network.pairs import has_matrices
from exact_ssw._network.states import require_states
from exact_ssw._questions.certify.measured import leaves_state_open
from exact_ssw._questions.depth.detection import DetectionSearch
from exact_ssw._questions.depth.result import Depth, DetectionLength
from exact_ssw._questions.depth.search import DepthSearch
from exact_ssw._readers import NetworkLike, as_network

_SEARCHING = 0.9


def depth(
    network: NetworkLike, *, effort: float | None = None, time_limit: float | None = None
) -> Depth:
    """Bound the entanglement depth: how many parties are entangled together.

    On a small network the two bounds meet, at the most that any sub-symmetric witness can prove.
    The answer has passed the checker. With no ``time_limit`` it is the same on every run. Ctrl-C
    ends the search early, with the best bounds so far.

    Parameters
    ----------
    network : Network, networkx graph, path or name of a family
        Every link needs a fidelity, unless there are joint outcomes. It may be disconnected.
    effort : float, optional
        The most work to do, in units of about a second on one core. The default is 40, of which a
        large network takes a few.
    time_limit : float, optional
        The most seconds to take.

    Returns
    -------
    Depth
        The bounds, the largest GME set of parties that was found, and the certificate.

    Raises
    ------
    InputError
        The network or an argument is not valid, or the network is too large to check at all.

    Examples
    --------
    >>> from exact_ssw import read_network
    >>> result = depth(read_network("star:4", fidelity="0.64"))
    >>> result.depth, result.depth_at_most, len(result.core)
    (3, 3, 2)
    """
    plan = Plan.of(effort, time_limit, _SEARCHING)
    search = DepthSearch.of(with_state(network))
    certificate, notes = _settled(search, plan)
    return Depth(
        depth=search.depth,
        depth_at_most=search.most,
        core=tuple(search.names(search.core.parties)),
        method=search.method,
        network=search.network,
        certificate=certificate,
        reasons=tuple(notes or _reasons(search, plan) * (search.depth < search.most)),
        effort=shown_effort(effort, plan),
    )


def detection_length(
    network: NetworkLike, *, effort: float | None = None, time_limit: float | None = None
) -> DetectionLength:
    """Bound the detection length: the fewest parties whose marginals prove the network GME.

    On a small network the two bounds meet, at the best that any sub-symmetric witness can do. The
    answer has passed the checker. With no ``time_limit`` it is the same on every run. Ctrl-C ends
    the search early, with the best bounds so far.

    Parameters
    ----------
    network : Network, networkx graph, path or name of a family
        Every link needs a fidelity, unless there are joint outcomes. It may be disconnected.
    effort : float, optional
        The most work to do, in units of about a second on one core. The default is 40, of which a
        large network takes a few.
    time_limit : float, optional
        The most seconds to take.

    Returns
    -------
    DetectionLength
        The bounds and the certificate.

    Raises
    ------
    InputError
        The network or an argument is not valid, or the network is too large to check at all.

    Examples
    --------
    >>> from exact_ssw import read_network
    >>> [detection_length(read_network("ring:5", fidelity=f)).at_most for f in (0.82, 0.76, 0.7)]
    [2, 5, None]
    """
    plan = Plan.of(effort, time_limit, _SEARCHING)
    search = DetectionSearch(with_state(network))
    certificate, notes = _settled(search, plan)
    (least, _), (most, steps) = search.least, search.most
    return DetectionLength(
        at_least=least,
        at_most=most if steps else None,
        network=search.network,
        certificate=certificate,
        reasons=tuple(notes or _reasons(search, plan) * (least < most)),
        effort=shown_effort(effort, plan),
    )


def with_state(source: NetworkLike) -> Network:
    network = as_network(source, need_fidelity=isinstance(source, str | PathLike))
    if network.outcomes is None:
        require_states(network)
    return network


def _settled(search: DepthSearch | DetectionSearch, plan: Plan) -> tuple[Certificate, list[str]]:
    """Run the search. A proof that is too large to check is given up, with a note."""
    notes = []
    try:
        with interrupts_at_the_clock():
            search.run(plan)
    except KeyboardInterrupt:
        notes.append("The search was interrupted. Left to run, it may narrow the bounds.")
    while True:
        certificate = search.certificate()
        try:
            confirm(certificate)
        except TooLarge as refusal:
            if not search.forget(refusal.part):
                raise LimitError(f"the network is too large to check: {refusal.cause}") from None
            notes.append(f"A better bound was found but could not be checked: {refusal.cause}.")
        else:
            return certificate, notes


def _reasons(search: DepthSearch | DetectionSearch, plan: Plan) -> list[str]:
    """Why the bounds do not meet."""
    obstacle = search.obstacle
    if isinstance(obstacle, OutOfTime) or not plan.budget.seconds_left:
        return [f"The time limit was reached. A longer {option('time_limit')} may narrow the gap."]
    if obstacle is None and has_matrices(search.network):
        return ["The linear program takes a density matrix twirled, which bounds one side only."]
    if obstacle is None and leaves_state_open(search.network):
        return ["Two bases do not fix the state. The third visibility would narrow the gap."]
    if obstacle is None or isinstance(obstacle, Exhausted):
        return [f"The search stopped early. A larger {option('effort')} may narrow the gap."]
    return [f"The linear program that would close the gap is out of reach: {obstacle}."]
