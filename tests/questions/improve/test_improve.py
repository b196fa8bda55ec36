"""``improve``: its advice is certified anew, and its "least" is tried against every choice."""

import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_ssw as ssw
from tests.support import networks

TO = Fraction(9, 10)
POOR = networks(fidelities=st.sampled_from([Fraction(k, 100) for k in (66, 72, 61, 45, 95)]))


def is_gme(network, upgrades=(), additions=(), to=TO, copies=1):
    links = [
        (k.u, k.v, to if e in upgrades else k.fidelity, k.dim) for e, k in enumerate(network.links)
    ]
    links += [(u, v, to) for u, v in additions]
    return ssw.certify(ssw.Network(links * copies, network.parties), effort=0.1).verdict == "gme"


@settings(max_examples=10)
@given(POOR.filter(lambda network: any(k.fidelity < TO for k in network.links)))
def test_on_a_small_network_the_advice_works_and_no_fewer_changes_or_copies_do(network):
    result = ssw.improve(network, TO, effort=3)
    assert result.gme == is_gme(network)
    if not result.gme:
        assert is_gme(network, result.upgrades)
        assert result.least
        below = [e for e, link in enumerate(network.links) if link.fidelity < TO]
        assert not any(
            is_gme(network, fewer) for fewer in combinations(below, len(result.upgrades) - 1)
        )
    if result.copies_least and result.copies > 1:
        assert not is_gme(network, copies=result.copies - 1)
    assert (result.copies is None) == any(cut.coupling == 1 for cut in ssw.depth(network).weak_cuts)


def test_candidates_join_a_disconnected_network_where_no_upgrade_or_copy_can():
    network = ssw.Network([("A", "B", "0.85"), ("C", "D", "0.85")], "ABCDE")
    alone = ssw.improve(network, TO)
    assert (alone.upgrades, alone.additions, alone.copies) == (None, None, None)
    assert "No number of copies would do" in str(alone)
    assert "leave 3 pieces" in alone.reasons[0]
    with pytest.raises(ssw.OptionError, match="no proof"):
        alone.certificate.to_dict()
    result = ssw.improve(
        network, TO, candidates=[("A", "B"), ("B", "C"), ("E", "C", "0.99"), ("E", "A", "0.6")]
    )
    assert (result.upgrades, set(result.additions), result.least) == (
        (),
        {("B", "C"), ("E", "C")},
        True,
    )
    assert ssw.check(result.certificate).valid
    assert result == pickle.loads(pickle.dumps(result))


def test_one_addition_that_closes_a_ring_beats_many_upgrades():
    network = ssw.read_network("path:8", fidelity="0.85")
    result = ssw.improve(network, "0.86", candidates=[(0, 2), (0, 7), (3, 5)])
    assert (result.upgrades, result.additions, result.least) == ((), (("0", "7"),), True)


def test_advice_on_a_large_network_is_not_called_least():
    network = ssw.read_network("ring:30", fidelity="0.92")
    result = ssw.improve(network, "0.99", effort=1)
    assert 2 < len(result.upgrades) < 20
    assert not result.least
    assert "not proven that fewer" in str(result)
    assert result.certification.verdict == "gme"
    assert [
        e for e, k in enumerate(result.certification.network.links) if k.fidelity > 0.95
    ] == sorted(result.upgrades)
    assert result.copies == 2


def test_a_target_that_cannot_do_it_is_an_answer_with_its_cause():
    result = ssw.improve(ssw.read_network("path:6", fidelity="0.7"), "0.72")
    assert result.upgrades is None
    assert "Even all the changes together" in result.reasons[0]
    assert is_gme(result.network, copies=result.copies)


def test_a_gme_network_gets_its_changes_ranked_with_their_ties():
    network = ssw.Network([("A", "B", "0.9"), ("B", "C", "0.8"), ("C", "D", "0.9")])
    result = ssw.improve(network, "0.95")
    assert (result.gme, result.upgrades[0], result.copies) == (True, 1, 1)
    better = ssw.Network([("A", "B", "0.9"), ("B", "C", "0.95"), ("C", "D", "0.9")])
    assert result.gains[0].lower == ssw.certify(better).lower > result.gains[1].lower
    assert result.gains[1].lower == result.gains[2].lower
    assert "any one of 2 that tie" in str(result)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"to": "0.3"}, "above no link's fidelity, as the lowest is 0.4"),
        ({"to": "0.5"}, "separable up to the fidelity 1/2"),
        ({"to": "1.2"}, "outside"),
        ({}, "give a fidelity"),
        ({"candidates": []}, "there are no candidates"),
        ({"to": "0.9", "candidates": [("A", "Eve")]}, "candidate 1 .* names 'Eve'"),
        ({"candidates": [("A", "C")]}, "has no fidelity"),
        ({"to": "0.9", "candidates": 3}, "candidates as links"),
    ],
)
def test_an_impossible_request_gets_its_cause(arguments, cause):
    with pytest.raises(ssw.InputError, match=cause):
        ssw.improve(ssw.Network([("A", "B", "0.4"), ("B", "C", "0.8")]), **arguments)


def test_a_network_that_certify_calls_gme_needs_no_change():
    network = ssw.Network(ssw.Link(0, v, visibilities={"z": "0.98", "x": "0.2"}) for v in (1, 2))
    assert ssw.improve(network, "0.9", effort=1).gme


def test_dephased_links_are_kept_where_white_noise_of_the_target_would_be_worse():
    *dephased, candidate = (ssw.Link(v, v + 1, bell=["0.7", "0.3", 0, 0]) for v in range(3))
    network = ssw.Network([*dephased, ssw.Link(0, 1, "0.4", sigma="0.01")], range(4))
    result = ssw.improve(network, "0.701", candidates=[candidate], effort=2)
    assert (result.upgrades, result.additions, result.least) == ((), (("2", "3"),), True)
    assert "error bars are not used" in str(result)


def test_joint_outcomes_have_no_fidelity_to_raise():
    with pytest.raises(ssw.OptionError, match="joint outcomes"):
        ssw.improve(ssw.Network([("A", "B")], outcomes={"0": 1}), TO)


def undistilled(u, v):
    """A Werner state of two qutrits that is not PPT, and that no filter makes a useful link."""
    one = np.eye(9)
    swap = one[[3 * (i % 3) + i // 3 for i in range(9)]]
    return ssw.Link(u, v, state=0.55 * (one - swap) / 6 + 0.45 * (one + swap) / 12, dim=3)


def test_a_candidate_that_may_be_entangled_is_not_taken_for_separable():
    network = ssw.Network([("A", "B", "0.99")], "ABC")
    result = ssw.improve(network, candidates=[undistilled("B", "C"), ("A", "B", "0.9")], effort=1)
    assert "Left untried: 1 candidate" in result.reasons[0]
    assert "No changes were proven" in result.reasons[1]

    network = ssw.Network([("A", "B", "0.85"), ("B", "C", "0.4")])
    weak = [("B", "C", "0.56")] * 2
    plain = ssw.improve(network, candidates=[*weak, ("B", "C", "0.3")], effort=1)
    doubted = ssw.improve(network, candidates=[*weak, undistilled("B", "C")], effort=1)
    assert (len(plain.additions), plain.least, plain.reasons) == (2, True, ())
    assert (len(doubted.additions), doubted.least) == (2, False)


def test_that_no_copies_would_do_is_said_of_white_noise():
    result = ssw.improve(ssw.Network([("A", "B", "0.9"), ("B", "C", "0.4")]), "0.9", effort=1)
    text = str(replace(result, least=False))
    assert "No number of copies would do" in text
    assert "white noise" in text
