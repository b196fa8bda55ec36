from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given, settings

from exact_ssw import Network, threshold
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget, OutOfReach, OutOfTime
from exact_ssw._certificates.file import network_json
from exact_ssw._checker import chains
from exact_ssw._checker.fields import Work
from exact_ssw._checker.state import read_state
from exact_ssw._methods import optimal_threshold as lp_threshold
from exact_ssw._methods.bracket import bracket
from exact_ssw._methods.optimal_threshold import Unfinished, optimal_threshold
from exact_ssw._network.families import family
from exact_ssw._program import least_work, program_bounds, program_size
from exact_ssw._program.parametric import Vertex
from tests.support import networks, outside_file, reference_cases, reference_network


def negativity(topology, visibility):
    *_, last = program_bounds(topology.with_values(visibility=visibility), Budget())
    return last.value


def assert_is_threshold(topology, root):
    assert negativity(topology, root.rounded("down", 30)) == 0
    assert negativity(topology, root.rounded("up", 30) + Fraction(1, 10**45)) > 0


@reference_cases("optimal_threshold")
def test_optimal_thresholds_match_the_reference(case):
    result = threshold(reference_network(case), method="lp")
    assert result.optimal
    assert list(result.minimal_polynomial) == case["minimal_polynomial"]
    assert abs(result.gme_above - Fraction(case["visibility"])) <= Fraction(1, 10**15)


@settings(max_examples=10)
@given(networks(dims=(2, 3, 7)))
def test_the_negativity_is_zero_just_below_the_threshold_and_positive_just_above(network):
    assert_is_threshold(network, optimal_threshold(network, Budget())[0])


@pytest.mark.parametrize(("name", "dim"), [("ring:10", 2), ("complete:5", 2), ("ring:4", 10**18)])
def test_larger_networks_and_huge_dimensions_have_optimal_thresholds(name, dim):
    topology = family(name).with_values(dim=dim)
    result = threshold(topology, method="lp")
    assert result.optimal
    assert_is_threshold(topology, optimal_threshold(topology, Budget())[0])


def test_mixed_dimensions_have_a_checked_optimal_threshold():
    topology = Network([(0, 1, None, 2), (1, 2, None, 3), (2, 3, None, 2), (3, 0, None, 5)])
    result = threshold(topology, method="lp")
    assert result.optimal
    assert_is_threshold(topology, optimal_threshold(topology, Budget())[0])


def test_starlight_is_gme_well_below_its_cut_space_threshold():
    result = threshold(outside_file("sequence/starlight.json"), method="lp")
    assert result.optimal
    assert result.gme_above < Fraction("0.82")


@pytest.mark.parametrize("obstacle", ["time", "size"])
def test_with_no_exact_threshold_two_close_and_proven_ends_are_handed_over(monkeypatch, obstacle):
    def late(self):
        raise OutOfTime("the time limit was reached")

    if obstacle == "time":
        monkeypatch.setattr(Vertex, "decomposition_json", late)
    else:
        monkeypatch.setattr(lp_threshold, "EXACT_REACH", 1)
    ring = family("ring:4")
    with pytest.raises(Unfinished) as stop:
        optimal_threshold(ring, Budget(), patient=True)
    (high, lower), (low, upper) = stop.value.gme, stop.value.ppt
    above, below = (
        read_state(network_json(ring.with_values(visibility=to_fraction(p)))) for p in (high, low)
    )
    assert chains.lower_bound(above, list(lower.proof), Work()) >= lower.value > 0
    assert chains.upper_bound(below, list(upper.proof), Work())[0] == 0
    assert 0 < to_fraction(high - low) < Fraction(1, 1000)


@pytest.mark.parametrize("work", [0, 20_000, 50_000])
def test_a_bracket_ends_with_its_work_and_is_the_same_on_every_run(work):
    ring, high = family("ring:5"), fmpq(4, 5)
    first, second = Budget(work=work), Budget(work=work)
    assert bracket(ring, high, first) == bracket(ring, high, second)
    assert first.spent == second.spent <= work
    assert first.left < least_work(program_size(ring.with_values(visibility=1)))


def test_a_large_network_is_out_of_reach_at_once():
    with pytest.raises(OutOfReach, match="too large"):
        optimal_threshold(family("grid:10x10"), Budget())
