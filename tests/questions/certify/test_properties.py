"""Theorems that the whole of ``certify`` must obey."""

from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_ssw as ssw
from exact_ssw import _program
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget
from tests.support import networks

GOOD = st.sampled_from([Fraction(f) for f in ("17/20", "19/20", "9/10", "99/100", "3/4", "1")])
ANY_NETWORK = networks() | networks(fidelities=GOOD)


def negativity(network):
    result = ssw.certify(network)
    assert result.exact
    return result.lower


def program_value(network):
    """Straight from the linear program, past every closed form and reduction."""
    bounds = list(_program.program_bounds(network, Budget()))
    value = min(bound.value for bound in bounds if bound.side == "upper")
    assert value == max((bound.value for bound in bounds if bound.side == "lower"), default=0)
    return to_fraction(value)


def probabilities(network):
    return {
        "".join(digits): prod(
            1 - link.fidelity if digit == "1" else link.fidelity
            for digit, link in zip(digits, network.links, strict=True)
        )
        for digits in product("01", repeat=len(network.links))
    }


@given(ANY_NETWORK, st.data())
def test_relabelling_changes_nothing(network, data):
    names = dict(zip(network.parties, data.draw(st.permutations("VWXYZ")), strict=False))
    links = [replace(link, u=names[link.v], v=names[link.u]) for link in network.links]
    one, other = ssw.certify(network), ssw.certify(ssw.Network(data.draw(st.permutations(links))))
    assert (one.verdict, one.lower, one.upper) == (other.verdict, other.lower, other.upper)


@given(ANY_NETWORK, st.data(), st.fractions(0, 1, max_denominator=20))
def test_a_worse_link_never_raises_the_value(network, data, factor):
    links = list(network.links)
    e = data.draw(st.integers(0, len(links) - 1))
    links[e] = replace(links[e], fidelity=links[e].fidelity * (1 - factor / 2))
    assert negativity(ssw.Network(links)) <= negativity(network)


@given(networks(fidelities=GOOD), st.data())
def test_nested_cut_spaces_order_the_values(network, data):
    # Moving one end of a link to a new party keeps every cut, and adds more.
    links = list(network.links)
    e = data.draw(st.integers(0, len(links) - 1))
    links[e] = replace(links[e], u="new")
    finer = ssw.Network(links)
    assert negativity(finer) <= negativity(network)
    # Every set of links is a cut of a tree, whichever tree it is.
    path = ssw.Network(replace(link, u=e, v=e + 1) for e, link in enumerate(links))
    star = ssw.Network(replace(link, u=0, v=e + 1) for e, link in enumerate(links))
    assert negativity(path) == negativity(star) <= negativity(network)


@given(ANY_NETWORK)
def test_the_interval_of_every_method_contains_the_value_of_the_program(network):
    value = program_value(network)
    for method in ("auto", "lp", "cut-space", "edge", "fidelity"):
        result = ssw.certify(network, method=method)
        assert result.lower <= value <= result.upper
        assert result.exact or method not in ("auto", "lp")


@given(ANY_NETWORK)
def test_the_interval_contains_the_value_when_the_program_is_out_of_reach(network):
    value = program_value(network)
    size = _program.program_size
    with pytest.MonkeyPatch.context() as patch:
        fewer = len(network.links) - 1
        patch.setattr(
            _program,
            "program_size",
            lambda n, **limit: size(n, **limit) if len(n.links) <= fewer else None,
        )
        result = ssw.certify(network)
    assert result.lower <= value <= result.upper


@given(networks(max_links=4, fidelities=GOOD))
def test_the_outcomes_of_independent_links_give_the_same_value(network):
    assert negativity(network.with_outcomes(probabilities(network))) == negativity(network)


@given(networks(fidelities=GOOD), st.sampled_from(["auto", "cut-space", "edge", "fidelity"]))
def test_the_coefficients_of_the_witness_give_the_lower_bound(network, method):
    result = ssw.certify(network, method=method)
    assert (result.witness is None) == (result.lower == 0)
    if result.witness is not None:
        p = probabilities(result.witness.network)
        value = -sum(p[pattern] * w for pattern, w in result.witness.coefficients().items())
        assert result.lower <= value <= result.lower * Fraction(1_000_001, 1_000_000)
