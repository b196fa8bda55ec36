"""Links that are described by more than a fidelity."""

import pickle
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import exact_ssw as ssw
from exact_ssw import InputError, Link, Network
from exact_ssw._network.copies import copies_of
from exact_ssw._network.pairs import link_state, target_amplitudes, target_words
from exact_ssw._network.states import by_fidelity, fidelities
from tests.states import BELL_STATES, bell_diagonal, noisy_pair, turned
from tests.support import checker_state

STATE = noisy_pair(np.random.default_rng(0), 0.1)
WHITE = np.eye(4) / 4
MIXED = Network(
    [
        Link("A", "B", bell=["0.05", "0", "0.15", "0.8"], sigma="0.01"),
        Link("B", "C", antisymmetric="0.9", dim=3),
        Link("C", "D", visibilities={"z": "0.97", "y": "-0.9"}),
        Link("D", "E", visibilities=[0.99, 0.99, 0.95]),
        Link("E", "F", state=STATE),
        Link("F", "G", state=noisy_pair(np.random.default_rng(1), 0.1, d=3)),
        Link("G", "H", "0.9"),
    ]
)


class Qobj:
    """What is used of QuTiP's class."""

    def __init__(self, values, dims):
        self.values, self.dims, self.shape = values, dims, values.shape

    def full(self):
        return self.values


def test_each_description_gives_its_fidelity():
    given = [link.fidelity for link in MIXED.links]
    assert given[:3] == [Fraction("0.8"), Fraction(37, 180), Fraction("0.935")]
    assert Link("A", "B", visibilities=["0.9", "0.8", "0.7"]).fidelity == Fraction("0.85")
    assert Link("A", "B", antisymmetric="0.9").fidelity == Fraction("0.9")


@pytest.mark.parametrize("d", [2, 3, 4])
def test_the_fidelity_of_a_matrix_is_that_of_its_target_in_any_local_bases(d):
    phi = np.eye(d).ravel() / np.sqrt(d)
    state = turned(0.8 * np.outer(phi, phi) + 0.2 * np.eye(d * d) / d**2, np.random.default_rng(d))
    link = Link("A", "B", state=state)
    target = target_amplitudes(link)
    assert link.dim == d
    assert float(link.fidelity) == pytest.approx(0.8 + 0.2 / d**2, abs=1e-8)
    assert (target.conj() @ state @ target).real == pytest.approx(0.8 + 0.2 / d**2, abs=1e-8)


def test_a_matrix_that_is_bell_diagonal_is_taken_exactly():
    rows = [["0.05", 0, 0, 0], [0, "0.45", "-2/5", 0], [0, "-0.4+0i", 0.45, 0], [0, 0, 0, "5e-2"]]
    link = Link("A", "B", state=rows)
    assert (link._kind.name, link.fidelity, target_words(link)) == (
        "bell-diagonal",
        Fraction("0.85"),
        "Ψ−",
    )


def test_arrays_lists_parts_and_qobjs_give_one_link():
    forms = [
        STATE.tolist(),
        [[str(z) for z in row] for row in STATE.tolist()],
        {"real": STATE.real, "imag": STATE.imag.tolist()},
        Qobj(STATE, [[2, 2], [2, 2]]),
    ]
    assert {Link("E", "F", state=form) for form in forms} == {MIXED.links[4]}
    assert np.array_equal(np.asarray(MIXED.links[4].state), STATE)


def test_a_negative_eigenvalue_is_repaired_by_the_least_white_noise():
    given = turned(bell_diagonal([0.95, 0.05, 0.03, -0.03]), np.random.default_rng(2))
    link = Link("A", "B", state=given)
    assert 0 <= np.linalg.eigvalsh(link_state(link))[0] < 1e-6
    assert float(link.fidelity) == pytest.approx((0.95 + 0.03) / 1.12, abs=1e-5)
    assert "10.8% white noise" in str(Network([link]))


@pytest.mark.parametrize("vector", [*BELL_STATES, np.array([0.6, 0, 0, 0.8j]), np.eye(4)[0]])
def test_a_pure_state_in_floats_is_a_state_for_the_checker(vector):
    link = Link("A", "B", state=np.outer(vector, vector.conj()))
    assert float(checker_state(Network([link])).links[0].source.noise) < 1e-11


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"bell": [0.7, 0.1, 0.1, 0.2]}, "sum to 1, not 1.1"),
        ({"bell": [1.1, -0.1, 0, 0]}, "phi- is negative"),
        ({"bell": [0.9, 0.1]}, "list or a mapping"),
        ({"bell": "1000"}, "list or a mapping"),
        ({"bell": {"phi": 1}}, "has no 'phi'"),
        ({"bell": [1, 0, 0, 0], "dim": 3}, "bell is for dim 2"),
        ({"bell": [1, 0, 0, 0], "fidelity": 0.9}, "both fidelity and bell"),
        ({"bell": [1, 0, 0, 0], "state": WHITE}, "both bell and state"),
        ({"antisymmetric": 1.2}, "outside"),
        ({"visibilities": {"z": 0.9}}, "one basis"),
        ({"visibilities": [97, 93]}, r"outside \[-1, 1\]"),
        ({"visibilities": [0.9, 0.9, -0.9]}, "Sign each one"),
        ({"state": 2 * WHITE}, "trace of the state is 2"),
        ({"state": WHITE + np.triu(np.ones((4, 4)), 3) / 10}, "row 1, column 4"),
        ({"state": bell_diagonal([1, 0.2, 0, -0.2])}, "eigenvalue -0.2"),
        ({"state": np.eye(6) / 6}, "6×6"),
        ({"state": np.eye(81) / 81}, "limit of 8"),
        ({"state": np.eye(9) / 9, "dim": 2}, "state is for dim 3"),
        ({"state": BELL_STATES[0]}, "vector"),
        ({"state": [[1, 0, 0, 0], [0], [0], [0]]}, "4×1|vector"),
        ({"state": WHITE * np.nan}, "not a number"),
        ({"state": "rho.npy"}, "must be a matrix"),
        ({"state": {"re": WHITE}}, "keys"),
        ({"state": Qobj(np.eye(16) / 16, [[2, 8], [2, 8]])}, "dims"),
    ],
)
def test_a_bad_description_is_refused_with_its_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        Link("A", "B", **given)


@pytest.mark.parametrize("text", [False, True])
def test_every_kind_survives_networkx(text):
    graph = MIXED.to_networkx(text=text)
    assert Network.from_networkx(nx.parse_gml(nx.generate_gml(graph)) if text else graph) == MIXED


def test_every_kind_survives_pickling_and_replacing():
    assert pickle.loads(pickle.dumps(MIXED)) == MIXED == MIXED.with_values()
    assert [replace(replace(k, u="Z"), u=k.u) for k in MIXED.links] == list(MIXED.links)


def test_an_edge_attribute_of_the_same_name_may_mean_something_else():
    graph = nx.Graph([(0, 1, {"state": "up", "visibilities": 0.8}), (1, 2, {"state": STATE})])
    graph.edges[1, 2]["fidelity"] = 0.9
    network = Network.from_networkx(graph)
    assert fidelities(network) == [Fraction("0.85"), Fraction("0.9")]
    assert "ignored 'state'" in network.notes[0]


def test_values_replace_any_kind_but_a_dimension_only_where_it_is_free():
    assert set(fidelities(MIXED.with_values(fidelity="0.8", dim=3))) == {Fraction("0.8")}
    assert Network(MIXED.links[1:2]).with_values(dim=5).links[0].antisymmetric == Fraction("0.9")
    with pytest.raises(InputError, match="A–B: dim is 3"):
        MIXED.with_values(dim=3)


def test_what_needs_isotropic_links_names_the_first_other_one():
    for ask in (fidelities, lambda network: network.with_outcomes({"0000000": 1})):
        with pytest.raises(InputError, match=r"link 1 \(A–B\) is given by Bell weights"):
            ask(MIXED)
    assert fidelities(by_fidelity(MIXED)) == [link.fidelity for link in MIXED.links]


def test_a_threshold_is_about_the_topology_whatever_the_links():
    assert ssw.threshold(Network(MIXED.links[2:4])).minimal_polynomial == (3, 0, -1)


def test_copies_repeat_the_links_and_multiply_the_outcomes():
    assert copies_of(MIXED, 3).links == MIXED.links * 3
    joint = copies_of(Network([("A", "B")], outcomes={"0": 3, "1": 1}), 2)
    assert dict(joint.outcomes)["01"] == Fraction(3, 16)


@pytest.mark.parametrize("copies", [0, -1, 1.5, "2", True, 10**9])
def test_a_bad_number_of_copies_is_refused(copies):
    with pytest.raises(InputError, match="copies"):
        copies_of(MIXED, copies)
