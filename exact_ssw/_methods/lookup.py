"""From the name of a method to its searches."""

from collections.abc import Iterable
from importlib import import_module

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.work import Budget
from exact_ssw._methods.search import Coefficient, Problem, Searches
from exact_ssw._methods.table import METHODS
from exact_ssw._network import Network


def searches_of(name: str) -> Searches:
    """``SEARCHES`` in the module of this name, under the folder of the method's side."""
    side = METHODS[name].side
    folder = "" if side == "both" else f"{side}."
    searches: Searches = import_module(f"{__package__}.{folder}{name.replace('-', '_')}").SEARCHES
    return searches


def lower_bounds(network: Network, name: str, budget: Budget) -> Iterable[Bound]:
    """One witness's ever better bounds on a connected network; none if it does not fire."""
    budget.spend(20 * len(network.links))
    problem, search = Problem(network, name), searches_of(name).bounds
    return search.run(problem, budget) if search.applies(problem) else ()


def step_coefficients(network: Network, step: Step) -> Coefficient:
    """w_F for each pattern, for the named witness in this step of a proof."""
    coefficients = searches_of(step["rule"]).coefficients
    if coefficients is None:
        raise KeyError(step["rule"])
    return coefficients(network, step)
