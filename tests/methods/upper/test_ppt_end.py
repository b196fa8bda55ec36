from fractions import Fraction

import pytest
from hypothesis import given, settings

from exact_ssw import Network
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget
from exact_ssw._methods.upper.ppt_end import ppt_mixture_end
from exact_ssw._network.families import family
from exact_ssw._readers import read_network
from tests.support import networks, outside_file, reference_cases, reference_network
from tests.upper_support import checked, negativity


def end(topology, budget=None, thorough=True):
    """The visibility, once the checker has confirmed its proof."""
    visibility, bound = ppt_mixture_end(topology, budget or Budget(), thorough=thorough)
    visibility = to_fraction(visibility)
    assert bound.value == 0
    assert checked(topology.with_values(visibility=visibility), *bound.proof)[0] == 0
    return visibility


@given(networks(max_links=6))
def test_the_negativity_vanishes_at_the_end_from_closed_forms(topology):
    visibility = end(topology, thorough=False)
    assert negativity(topology.with_values(visibility=visibility)) < 1e-9


@settings(max_examples=8)
@given(networks(max_parties=4))
def test_on_a_small_network_the_end_is_the_threshold(topology):
    visibility = end(topology)
    assert negativity(topology.with_values(visibility=visibility)) < 1e-9
    assert negativity(topology.with_values(visibility=visibility + Fraction(1, 1000))) > 1e-9


@reference_cases("optimal_threshold")
def test_the_end_lies_just_below_the_known_thresholds(case):
    assert 0 <= Fraction(case["visibility"]) - end(reference_network(case)) < Fraction(2, 10**6)


@pytest.mark.parametrize(("links", "d"), [(1, 2), (2, 2), (7, 3), (300, 2), (5, 10**9)])
def test_on_a_tree_the_end_is_the_threshold_of_the_paper(links, d):
    gamma = ((2 * d / (d + 1)) ** (1 / links) - 1) / (d - 1)
    tree = family(f"path:{links + 1}").with_values(dim=d)
    assert end(tree, thorough=False) == pytest.approx((1 - gamma) / (1 + (d**2 - 1) * gamma), 1e-9)


def test_a_disconnected_network_is_a_ppt_mixture_at_every_visibility():
    assert end(Network([("A", "B"), ("C", "D")])) == 1


def test_a_cut_of_small_dimension_is_separable_the_longest():
    assert (
        end(Network([("A", "B", None, 5)] * 2 + [("B", "C", None, 3)] * 9), thorough=False) >= 0.25
    )


@pytest.mark.parametrize("limit", ["deadline", "work"])
def test_with_no_budget_left_the_closed_forms_still_answer(limit):
    assert (
        end(family("ring:40"), Budget(**{limit: 0}))
        == end(family("ring:40"), thorough=False)
        > 0.94
    )


def test_minors_beat_blocks_where_cuts_overlap(monkeypatch):
    monkeypatch.setattr("exact_ssw._methods.upper.ppt_end._LARGEST_SIZE", 0)
    grid = family("grid:5x5")
    assert end(grid, thorough=False) < 0.61
    assert end(grid) > 0.687


@pytest.mark.parametrize(("name", "least"), [("Surfnet.gml", 0.857), ("Interoute.gml", 0.911)])
def test_fibre_networks_keep_their_ends(name, least):
    assert end(read_network(outside_file(f"zoo/{name}")), thorough=False) > least
