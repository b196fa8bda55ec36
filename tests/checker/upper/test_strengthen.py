from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._checker import Invalid
from exact_ssw._methods.upper.chain import Chain
from tests.support import networks
from tests.upper_support import checked, negativity

PATH = Network([("A", "B", "0.9"), ("B", "C", "0.8"), ("C", "D", "0.4")])
BRIDGES = {"rule": "bridges"}


@given(networks().filter(lambda network: len(network.parties) > 2), st.data())
def test_merging_parties_never_lowers_negativity(network, data):
    pair = data.draw(st.permutations(network.parties))[:2]
    merged = Chain.start(network).then({"rule": "merge", "groups": [pair]}).network()
    assert len(merged.parties) == len(network.parties) - 1
    assert negativity(merged) >= negativity(network) - 1e-9


@given(networks(), st.data())
def test_raising_a_fidelity_never_lowers_negativity(network, data):
    e = data.draw(st.integers(0, len(network.links) - 1))
    fidelity = (1 + network.links[e].fidelity) / 2
    step = {"rule": "raise", "links": [e], "fidelity": str(fidelity)}
    raised = Chain.start(network).then(step).network()
    assert raised.links[e].fidelity == fidelity
    assert negativity(raised) >= negativity(network) - 1e-9


def test_omitting_separable_links_keeps_negativity():
    network = Network([("A", "B", "0.9"), ("B", "C", "0.9"), ("A", "C", "1/3", 3)])
    value, _ = checked(network, {"rule": "omit-separable"}, BRIDGES)
    assert value == pytest.approx(negativity(network), abs=1e-9)


def test_a_barely_entangled_link_is_not_omitted():
    network = Network([("A", "B", "0.500000000000000000001")])
    assert Chain.start(network).then({"rule": "omit-separable"}).network() == network


def test_a_merged_group_takes_its_first_name_and_loses_its_inner_links():
    merge = {"rule": "merge", "groups": [["D", "C", "B"]]}
    assert checked(PATH, merge, {"rule": "cut", "sides": [["D"]]}) == (Fraction(2, 5), False)


def test_a_link_that_heralds_another_cannot_be_merged_away():
    heralded = Network([("A", "B"), ("B", "C")], outcomes={"00": 1, "11": 1})
    assert negativity(heralded) > 0.05
    assert negativity(Network([("A", "B", "1/2")])) < 1e-9
    with pytest.raises(Invalid, match="no link may lie inside a group"):
        checked(heralded, {"rule": "merge", "groups": [["B", "C"]]}, BRIDGES)


def test_joint_outcomes_survive_a_merge_that_keeps_every_link():
    network = Network([("A", "B"), ("B", "C")], outcomes={"00": 1})
    merge = {"rule": "merge", "groups": [["A", "C"]]}
    assert checked(network, merge, {"rule": "cut", "sides": [["B"]]})[0] == Fraction(3, 2)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ({"rule": "merge", "groups": [["A", "B", "C", "D"]]}, "at least two parties"),
        ({"rule": "merge", "groups": [["A", "B"], ["B", "C"]]}, "merged twice"),
        ({"rule": "merge", "groups": [["A", "Z"]]}, "unknown party"),
        ({"rule": "merge", "groups": [[["A"]]]}, "unknown party"),
        ({"rule": "merge", "groups": ["AB"]}, "must be a list"),
        ({"rule": "raise", "links": [0, 1], "fidelity": "17/20"}, "link 0 ≤ .* 9/10 > 17/20"),
        ({"rule": "raise", "links": [0], "fidelity": "3/2"}, "≤ 1 fails"),
        ({"rule": "raise", "links": [-1], "fidelity": "1"}, "from 0 to 2"),
        ({"rule": "omit-separable", "links": [0]}, "not part of the format"),
    ],
)
def test_an_unsound_change_is_refused(step, message):
    with pytest.raises(Invalid, match=message):
        checked(PATH, step, BRIDGES)


@pytest.mark.parametrize(
    "step", [{"rule": "omit-separable"}, {"rule": "raise", "links": [0], "fidelity": "1"}]
)
def test_changes_of_fidelity_need_independent_links(step):
    with pytest.raises(Invalid, match="independent links"):
        checked(PATH.with_outcomes({"000": 1}), step, BRIDGES)
