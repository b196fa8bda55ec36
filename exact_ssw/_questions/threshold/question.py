"""``threshold``: how good must equal links be? Both ends of the answer are proven."""

from typing import TYPE_CHECKING, Literal, overload

from exact_ssw._base.errors import LimitError, NetworkError, OptionError
from exact_ssw._base.numbers import shorten, to_fraction
from exact_ssw._base.wording import option, worded
from exact_ssw._base.work import OutOfReach, interrupts_at_the_clock
from exact_ssw._certificates.check import confirm
from exact_ssw._checker import TooLarge
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._methods.loop import Loop, Plan, shown_effort
from exact_ssw._methods.lower.roots import DIGITS
from exact_ssw._methods.search import End, GmeEnd, Problem
from exact_ssw._methods.table import DEFAULT_EFFORT, METHODS, PROGRAM, require_choice
from exact_ssw._network import Network
from exact_ssw._network.copies import copies_of
from exact_ssw._questions.dimension.symbol import is_symbol, with_dim
from exact_ssw._questions.limits import bare
from exact_ssw._questions.threshold.ends import Ends
from exact_ssw._questions.threshold.result import MethodThreshold, Threshold
from exact_ssw._readers import NetworkLike, as_network

if TYPE_CHECKING:
    import sympy

    from exact_ssw._questions.dimension.result import ByDimension


@overload
def threshold(
    network: NetworkLike,
    *,
    dim: int | None = None,
    method: str = "auto",
    effort: float | None = None,
    time_limit: float | None = None,
    copies: int = 1,
) -> Threshold: ...
@overload
def threshold(
    network: NetworkLike,
    *,
    dim: "Literal['d'] | sympy.Symbol",
    method: str = "auto",
    effort: float | None = None,
    time_limit: float | None = None,
    copies: int = 1,
) -> "ByDimension": ...
def threshold(
    network: NetworkLike,
    *,
    dim: "int | str | sympy.Symbol | None" = None,
    method: str = "auto",
    effort: float | None = None,
    time_limit: float | None = None,
    copies: int = 1,
) -> "Threshold | ByDimension":
    """The visibility, common to all links, above which a network is GME.

    The answer has passed the checker. With no ``time_limit`` it is the same on every run. Ctrl-C
    ends the search early, with the best ends so far.

    Parameters
    ----------
    network : Network, networkx graph, path or name of a family
        Only its topology and its dimensions matter.
    dim : int, "d" or the sympy symbol d, optional
        Every link's dimension. With d, the answer is the optimal threshold in every dimension.
    method : {"auto", "lp", "cut-space", "edge", "fidelity", "local"}
        Every method, the optimal threshold from the linear program, or one witness.
    effort : float, optional
        The most work to do, in units of about a second on one core. The default is 40, of which
        the PPT end gets 20 at most.
    time_limit : float, optional
        The most seconds to take. With no ``effort``, the search goes on until the ends meet, no
        method is left or the time is up.
    copies : int
        Ask about so many independent copies, held by the same parties.

    Returns
    -------
    Threshold or ByDimension
        The two ends, each method's own threshold and the certificate. With d, a polynomial in p and
        d for each range of dimensions.

    Raises
    ------
    InputError
        The network or an argument is not valid, or the network is not connected.
    LimitError
        With d, the network is too large, or no range was proven within the limits.

    Examples
    --------
    >>> result = threshold("bilocal")
    >>> result.optimal, result.minimal_polynomial, result.visibility
    (True, (3, 0, -1), sqrt(3)/3)
    """
    require_choice(method)
    network = copies_of(_topology(as_network(network)), copies)
    if is_symbol(dim):
        from exact_ssw._questions.dimension.question import threshold_in_d

        if method not in ("auto", PROGRAM):
            raise OptionError(
                f"{option('dim', 'd')} gives the optimal threshold: leave out {option('method')}"
            )
        return threshold_in_d(network, time_limit, effort)
    # The checker repeats some of the work, and gets the last fifth of a time limit for it.
    plan = Plan.of(effort, time_limit, searching=0.8, short=DEFAULT_EFFORT)
    ends = Ends(Problem(with_dim(network, dim), method, plan.patient))
    loop = Loop(ends.problem, ends, lambda searches: searches.threshold)
    try:
        with interrupts_at_the_clock():
            loop.glance(plan)
            loop.rounds(plan)
        notes = _obstacles(loop) + ([] if ends.closed else loop.advice(plan, "gap"))
    except KeyboardInterrupt:
        if not ends.gme:
            raise
        notes = ["The search was interrupted. Left to run, it may narrow the gap."]
    while True:
        ends.complete(plan.budget)
        try:
            confirm(certificate := ends.certificate())
            break
        except TooLarge as refusal:
            if (costly := ends.retreat()) is None:
                raise LimitError(f"the threshold is too large to check: {refusal}") from None
            notes.append(f"The {costly.label} was too large to check: {refusal}.")
    return Threshold(
        network=ends.problem.network,
        methods=tuple(_shown(ends.problem.network, *entry) for entry in ends.ranked()),
        optimal=ends.closed,
        ppt_mixture_up_to=to_fraction(shorten(ends.ppt_end.visibility, "down", DIGITS)),
        notes=tuple(notes),
        certificate=certificate,
        effort=shown_effort(effort, plan),
    )


def _topology(network: Network) -> Network:
    if not Graph.of(network).is_connected():
        raise NetworkError(
            f"the network falls into {len(network.components()):,} components, so it is GME at no "
            "visibility: ask about the largest one with "
            + worded("Network.largest_component()", "--largest-component")
        )
    if network.outcomes is None and all(e.fidelity is e.sigma is None for e in network.links):
        return network
    return bare(network)


def _obstacles(loop: Loop[End]) -> list[str]:
    """Why a method's own threshold is missing, or is less sharp than it could be."""
    notes = []
    for name, reason in loop.obstacles.items():
        label = METHODS[name].label
        if isinstance(reason, OutOfReach):
            what = "optimal threshold" if name == PROGRAM else label
            notes.append(f"The {what} is out of reach: {reason}.")
        elif METHODS[name].side != "upper":
            notes.append(f"The {label} was not finished: {reason}.")
    return notes


def _shown(topology: Network, method: str, end: GmeEnd) -> MethodThreshold:
    first, *others = {link.dim for link in topology.links}
    equal = (first, len(topology.links)) if method == "edge" and not others else None
    above = to_fraction(shorten(end.visibility, "up", DIGITS))
    return MethodThreshold(method, above, end.root, equal)
