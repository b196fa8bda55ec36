"""From quick bounds on the cut packing to its exact value."""

from flint import fmpq

from exact_ssw._base.work import Budget, GaveUp, OutOfReach
from exact_ssw._methods.packing.bounds import Packing
from exact_ssw._network import Network

MAX_PROGRAM_LINKS = 30_000
"""Up to here the checker can always tell whether a list of links is a cut."""

_QUICK_WORK_A_LINK = 15


def cut_packing(network: Network, budget: Budget, *, verdict_only: bool = False) -> Packing:
    """The exact packing, or the bounds that the budget allows. It reads only the fidelities.

    With ``verdict_only`` the search ends once the packing is known to be below 1, or not to be.
    """
    packing = Packing(network)
    close_in(packing, budget, verdict_only=verdict_only)
    return packing


def close_in(packing: Packing, budget: Budget, *, verdict_only: bool = False) -> GaveUp | None:
    """Returns what ended the search early, if anything did. The quick bounds are always found."""

    def is_done() -> bool:
        return packing.exact or (verdict_only and packing.proves_gme is not None)

    if len(packing.network.components()) > 1:
        packing.offer_cuts([(frozenset(), fmpq(1))])
        return None
    budget.charge(_QUICK_WORK_A_LINK * len(packing.network.links))
    packing.offer_cuts(packing.star_wishes(), 1 if verdict_only else None)
    if is_done():
        return None
    tree = packing.cheapest_tree()
    packing.offer_prices(tree)
    if len(tree) == len(packing.ends) and not is_done():
        packing.offer_cuts((frozenset([e]), q) for e, q in enumerate(packing.capacities))
    if is_done():
        return None
    if len(packing.ends) > MAX_PROGRAM_LINKS:
        return OutOfReach(f"its linear program takes at most {MAX_PROGRAM_LINKS:,} links")
    try:
        budget.require(100 * len(packing.ends))
        from exact_ssw._methods.packing.program import narrow

        for _ in narrow(packing, budget):
            if is_done():
                break
    except GaveUp as obstacle:
        return obstacle.with_traceback(None)
    return None
