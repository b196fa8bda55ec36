from fractions import Fraction
from itertools import combinations, islice

import networkx as nx
import pytest
from hypothesis import given

import exact_ssw as ssw
from exact_ssw import _program
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget
from exact_ssw._methods.lower import subnetworks
from exact_ssw._methods.lower.weaken import Weakened
from exact_ssw._network.model import ends
from tests.methods.support import bounds_of
from tests.support import networks


@pytest.fixture
def short_reach(monkeypatch):
    size = _program.program_size

    def short(network, **limit):
        return found if (found := size(network, **limit)) and found <= 2000 else None

    monkeypatch.setattr(_program, "program_size", short)


def value(network):
    return ssw.certify(network).lower


def stays_connected(network, without):
    links = [link for e, link in enumerate(network.links) if e not in without]
    return len(ssw.Network(links, network.parties).components()) == 1


@given(networks(max_parties=6, max_links=8))
def test_cycle_masks_tell_bridges_and_links_in_series(network):
    positions = range(len(network.links))
    masks = subnetworks.cycles_through(ends(network), positions)
    assert all(bool(masks[e]) == stays_connected(network, {e}) for e in positions)
    for e, f in combinations([e for e in positions if masks[e]], 2):
        assert (masks[e] != masks[f]) == stays_connected(network, {e, f})


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(3, 4), nx.cubical_graph(), nx.wheel_graph(9)])
def test_the_subnetwork_with_one_cycle_is_a_ring_through_every_party(graph):
    network = ssw.Network.from_networkx(graph, fidelity="0.95")
    ring, denser = islice(subnetworks.sparse_subnetworks(network, Budget()), 2)
    kept = Weakened.whole(network).keeping(ring).network.to_networkx()
    assert nx.is_isomorphic(nx.Graph(kept), nx.cycle_graph(len(graph)))
    assert len(denser) == len(ring) + 1


def test_the_spanning_tree_leaves_out_the_noisiest_links():
    path = [(e, e + 1, "0.99") for e in range(5)]
    network = ssw.Network([(0, 5, "0.7"), *path, (1, 3, "0.8")])
    (bound,) = bounds_of(network, "spanning-tree")
    assert bound.proof[0] == {"rule": "drop-links", "links": [0, 6]}
    assert to_fraction(bound.value) == value(ssw.Network(path))


def test_dropping_links_sums_their_outcomes_out():
    network = ssw.read_network("triangle").with_outcomes({"000": 5, "010": 2, "100": 1})
    kept = Weakened.whole(network).dropping([1])
    assert dict(kept.network.outcomes) == {"00": Fraction(7, 8), "10": Fraction(1, 8)}
    assert kept.dropping([0]).origin == (2,)


def test_a_grid_past_the_program_gets_at_least_the_value_of_its_ring(short_reach):
    result = ssw.certify(ssw.read_network("grid:3x4", fidelity="0.9"), time_limit=100)
    assert result.method == "reduced-lp"
    assert result.lower >= value(ssw.read_network("ring:12", fidelity="0.9")) - Fraction(1, 10**9)
    assert "links dropped" in str(result)


def test_an_uneven_ring_gets_more_than_the_ring_of_its_worst_link(short_reach):
    ring = ssw.Network((e, (e + 1) % 12, Fraction(900 + 7 * e, 1000)) for e in range(12))
    best = max(bound.value for bound in bounds_of(ring, "reduced-lp"))
    assert value(ring.with_values(fidelity="0.9")) < to_fraction(best)
    assert to_fraction(best) < value(ring.with_values(fidelity="0.977"))


def test_joint_outcomes_past_the_program_are_reduced_too(short_reach):
    # The chord always fails, which blinds every named witness.
    rim = ssw.read_network("ring:6").links
    outcomes = {"0000001": 60, **{"0" * e + "1" + "0" * (5 - e) + "1": 20 + e for e in range(6)}}
    network = ssw.Network([*rim, (0, 3)], outcomes=outcomes)
    result = ssw.certify(network, time_limit=100)
    marginal = ssw.Network(rim, outcomes={pattern[:6]: n for pattern, n in outcomes.items()})
    assert result.method == "reduced-lp"
    assert result.lower == value(marginal) > 0
