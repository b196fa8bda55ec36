"""Single methods, run without the loop."""

from contextlib import suppress
from dataclasses import replace

from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._methods import loop
from exact_ssw._methods.lookup import searches_of
from exact_ssw._methods.search import Problem
from exact_ssw._methods.table import METHODS
from exact_ssw._methods.upper.proofs import as_biseparable

WITNESSES = ("edge", "triangle", "scaled-edge", "fidelity", "cut-space", "bond")


def bounds_of(network, name, budget=None):
    return searches_of(name).bounds.run(Problem(network), budget or Budget())


def upper_bounds(network, *, thorough):
    """What each method for upper bounds finds, up to the first 0 that needs no further work."""
    problem = Problem(network)
    for name in (name for name, method in METHODS.items() if method.side == "upper"):
        search = searches_of(name).bounds
        if search.applies(problem) and (thorough or not search.cost(problem)):
            with suppress(OutOfReach):
                for bound in search.run(problem, Budget()):
                    yield as_biseparable(network, bound)
                    if not bound.value and (thorough or name == "cut"):
                        return


def replace_search(monkeypatch, name, question="bounds", **changes):
    """Let the loop find this method's search with some of its fields changed."""
    found, searches = loop.searches_of, loop.searches_of(name)
    changed = replace(searches, **{question: replace(getattr(searches, question), **changes)})
    monkeypatch.setattr(loop, "searches_of", lambda n: changed if n == name else found(n))
