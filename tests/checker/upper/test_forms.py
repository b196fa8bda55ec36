from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._checker import Invalid, TooLarge
from exact_ssw._checker.fields import Work
from exact_ssw._checker.state import Link, State
from exact_ssw._checker.upper.cuts import cycle_labels
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._network.families import family
from tests.support import networks
from tests.upper_support import checked, negativity

BRIDGES = {"rule": "bridges"}
TREES = networks(max_parties=5, max_links=4, dims=(2, 3, 5)).filter(
    lambda network: len(network.links) < len(network.parties)
)


def cut(*sides):
    return {"rule": "cut", "sides": [list(side) for side in sides]}


@st.composite
def correlated(draw, topologies):
    network = draw(topologies)
    patterns = st.text("01", min_size=len(network.links), max_size=len(network.links))
    counts = draw(st.dictionaries(patterns, st.integers(1, 9)))
    return network.with_outcomes({**counts, "0" * len(network.links): draw(st.integers(1, 30))})


@given(networks(max_parties=6, max_links=7))
def test_labels_add_to_zero_on_exactly_the_cuts_of_all_bipartitions(network):
    labels = cycle_labels(Chain.start(network).state, Work())
    sides = (
        dict(zip(network.parties, bits, strict=True))
        for bits in product((0, 1), repeat=len(network.parties))
    )
    cuts = {tuple(side[k.u] ^ side[k.v] for k in network.links) for side in sides}
    sets = product((0, 1), repeat=len(labels))
    assert {bits for bits in sets if not np.bitwise_xor.reduce(np.multiply(bits, labels))} == cuts


@given(networks(max_parties=2, max_links=4, dims=(2, 3, 5)))
def test_the_cut_rule_is_exact_on_two_parties(network):
    value, biseparable = checked(network, cut("0"))
    assert value == pytest.approx(negativity(network), abs=1e-8)
    assert biseparable == all(k.dim * k.fidelity <= 1 for k in network.links)


@given(networks() | correlated(networks()))
def test_the_cut_rule_is_an_upper_bound(network):
    assert checked(network, cut(*network.parties))[0] >= negativity(network) - 1e-9


def test_each_pattern_takes_its_own_cut():
    network = Network([("A", "B"), ("B", "C")], outcomes={"01": 1, "10": 1})
    assert checked(network, cut("A")) == (Fraction(1, 4), False)
    assert checked(network, cut("A", "C")) == (0, True)


def test_a_disconnected_network_is_biseparable_without_fidelities():
    assert checked(Network([("A", "B")], parties="ABC"), cut("C")) == (0, True)


@given(TREES | correlated(TREES))
def test_the_bridges_rule_is_exact_on_trees_of_any_dimensions_and_outcomes(tree):
    value, biseparable = checked(tree, BRIDGES)
    assert value == pytest.approx(negativity(tree), abs=1e-8)
    assert not biseparable


@given(networks(max_links=4), st.booleans(), st.data())
def test_the_bridges_rule_is_an_upper_bound_on_any_network(network, joint, data):
    network = Network([*network.links, ("0", "leaf", "0.8")])
    network = data.draw(correlated(st.just(network))) if joint else network
    assert checked(network, BRIDGES)[0] >= negativity(network) - 1e-9


def test_the_bridges_rule_gives_the_formula_of_the_paper():
    d, p, n = 3, Fraction(99, 100), 37
    expected = d * ((1 + (d**2 - 1) * p) / d**2) ** n - (d + 1) * ((1 + (d - 1) * p) / d) ** n / 2
    assert checked(family("star:38").with_values(visibility=p, dim=d), BRIDGES)[0] == expected > 0


@pytest.mark.parametrize("d", [2, 3])
def test_the_extra_separable_state_on_two_links_is_a_twirled_product(d):
    """Indices: A, C on one side, B₁, B₂ on the other. The links are A–B₁ and C–B₂."""
    pair = np.eye(d) / np.sqrt(d)
    state = np.einsum("ac,xy->axcy", pair, pair).ravel()
    good = np.outer(pair, pair)
    projectors = good, np.eye(d * d) - good
    weights = [state @ np.kron(x, y) @ state for x in projectors for y in projectors]
    # B = (I − Φ)/(d + 1) has the trace d − 1.
    expected = np.array([(d - 1) / (d + 1), 0, 0, (d - 1) ** 2])
    assert weights == pytest.approx(expected / expected.sum())


def test_a_bilocal_network_is_biseparable_up_to_its_very_threshold():
    step = {"rule": "two-link-cuts", "step": BRIDGES}
    at_threshold = Network([("A", "B", "2/3"), ("B", "C", "7/10")])
    assert checked(at_threshold, step) == (0, True)
    value, biseparable = checked(Network([("A", "B", "2/3"), ("B", "C", "0.70000001")]), step)
    assert value > 0
    assert not biseparable


@pytest.mark.parametrize(
    "links",
    [
        [("A", "B", "0.6"), ("B", "C", "0.6"), ("C", "D", "0.6")],
        [("A", "B", "0.6"), ("B", "C", "0.6"), ("B", "C", "0.6")],
        [("A", "B", "0.6"), ("B", "C", "0.4", 3)],
    ],
)
def test_ppt_is_not_taken_for_separable_past_two_links_of_one_dimension(links):
    with pytest.raises(Invalid, match="two links at most"):
        checked(Network(links), {"rule": "two-link-cuts", "step": BRIDGES})


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (cut(), "must list a side"),
        (cut(""), "some parties, but not all"),
        (cut("012"), "some parties, but not all"),
        (cut("09"), "some parties, but not all"),
        ({"rule": "cut", "sides": ["0"]}, "must be a list"),
        ({"rule": "cut", "sides": [[0]]}, "must be a string"),
        (BRIDGES, "no bridge"),
        ({"rule": "two-link-cuts", "step": cut("0")}, "inner rule"),
    ],
)
def test_a_rule_that_does_not_apply_is_refused(step, message):
    with pytest.raises(Invalid, match=message):
        checked(family("ring:3").with_values(fidelity="0.9"), step)


def test_too_many_cycles_are_noticed_before_their_labels_are_built():
    state = State(("A", "B"), (Link("A", "B", 2),) * 40_000)
    with pytest.raises(TooLarge, match="too many cycles"):
        cycle_labels(state, Work())
