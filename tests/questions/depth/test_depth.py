"""``depth`` and ``detection_length``, against outside values and a plain program in floats."""

import json
import operator
import pickle
from fractions import Fraction
from functools import reduce
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.optimize import linprog
from sympy.utilities.iterables import multiset_partitions

import exact_ssw as ssw
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._checker import TooLarge
from exact_ssw._methods.loop import Plan
from exact_ssw._program import mixtures
from exact_ssw._questions.depth import detection, question, search
from tests.support import ROOT, networks, outside_file

CASES = json.loads((ROOT / "tests" / "data" / "reference_depth.json").read_text())
MIDDLING = st.sampled_from([Fraction(k, 100) for k in (64, 72, 57, 79, 88, 100, 45)])
SMALL = networks(max_parties=5, max_links=5, fidelities=MIDDLING)


def plain_program_has_a_mixture(network, size, reach):
    """Every partition, no symmetry, and the marginals as sums."""
    links, parts = network.links, []
    for blocks in multiset_partitions(list(network.parties)):
        if max(map(len, blocks)) <= size:
            unions = (
                reduce(operator.iadd, c, [])
                for k in range(1, len(blocks))
                for c in combinations(blocks[1:], k)
            )
            parts.append(np.vstack([transposing(links, side) for side in unions]))
    p = reduce(np.kron, [[float(k.fidelity), 1 - float(k.fidelity)] for k in links])
    marginals = np.vstack(
        [
            reduce(
                np.kron, [np.eye(2) if {k.u, k.v} <= set(seen) else np.ones((1, 2)) for k in links]
            )
            for seen in combinations(network.parties, reach)
        ]
    )
    cones, sums = -block_diag(*parts), np.tile(marginals, len(parts))
    return linprog(
        np.zeros(sums.shape[1]), cones, np.zeros(len(cones)), sums, marginals @ p
    ).success


def transposing(links, side):
    def factor(k):
        across = (k.u in side) != (k.v in side)
        return np.array([[k.dim + 1, 1], [1 - k.dim, 1]]) / 2 if across else np.eye(2)

    return reduce(np.kron, map(factor, links))


@pytest.fixture
def no_program(monkeypatch):
    """What a large network gets."""

    def refuse(*_):
        raise OutOfReach("it is switched off")

    def without(ask, network):
        with monkeypatch.context() as patch:
            patch.setattr(search, "decide", refuse)
            patch.setattr(detection, "decide", refuse)
            return ask(network)

    return without


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['name']} {case['links'][0][2]}")
def test_the_reference_values_are_met_from_both_sides(case):
    network = ssw.Network(case["links"])
    depth, length = ssw.depth(network), ssw.detection_length(network)
    assert (depth.depth, depth.depth_at_most) == (case["depth"], case["depth"])
    assert (length.at_most, length.exact) == (case["detection_length"], True)
    assert ssw.check(depth.certificate).valid
    assert ssw.check(length.certificate).valid


@settings(max_examples=20)
@given(SMALL)
def test_the_depth_is_that_of_the_plain_program_and_is_all_parties_just_for_gme(network):
    result, n = ssw.depth(network), len(network.parties)
    assert result.exact
    assert (result.depth == n) == (ssw.certify(network).verdict == "gme")
    assert result.depth == n or plain_program_has_a_mixture(network, result.depth, n)
    assert result.depth == 1 or not plain_program_has_a_mixture(network, result.depth - 1, n)


@settings(max_examples=20)
@given(networks(fidelities=st.sampled_from([Fraction(k, 100) for k in (78, 74, 83, 100, 69)])))
def test_the_detection_length_is_that_of_the_plain_program(network):
    result, n = ssw.detection_length(network), len(network.parties)
    assert result.exact
    assert result.at_least == 2 or plain_program_has_a_mixture(network, n - 1, result.at_least - 1)
    assert result.at_most is None or not plain_program_has_a_mixture(network, n - 1, result.at_most)


@settings(max_examples=15)
@given(SMALL, st.data())
def test_a_better_link_never_lowers_the_depth(network, data):
    links, e = list(network.links), data.draw(st.integers(0, len(network.links) - 1))
    better = links[e].fidelity + (1 - links[e].fidelity) / data.draw(st.integers(1, 5))
    links[e] = ssw.Link(links[e].u, links[e].v, better, links[e].dim)
    assert ssw.depth(ssw.Network(links)).depth >= ssw.depth(network).depth


def test_the_bounds_for_large_networks_never_pass_the_exact_values(no_program):
    @settings(max_examples=15)
    @given(SMALL)
    def holds(network):
        rough, exact = no_program(ssw.depth, network), ssw.depth(network)
        assert len(rough.core) <= rough.depth <= exact.depth <= rough.depth_at_most
        rough, exact = no_program(ssw.detection_length, network), ssw.detection_length(network)
        assert rough.at_least <= exact.at_least <= (rough.at_most or exact.at_least)

    holds()


@settings(max_examples=10)
@given(*[networks(max_parties=4, max_links=4, fidelities=st.just(Fraction(19, 20)))] * 2)
def test_a_product_of_two_gme_parts_has_the_depth_of_the_larger(first, second):
    others = [(f"b{k.u}", f"b{k.v}", k.fidelity, k.dim) for k in second.links]
    result = ssw.depth(ssw.Network([*first.links, *others]))
    larger = max(len(first.parties), len(second.parties))
    assert (result.depth, result.depth_at_most, len(result.core)) == (larger,) * 3


def test_a_smaller_piece_may_be_the_deeper_one():
    weak = [(f"w{v}", f"w{v + 1}", "0.52") for v in range(4)]
    result = ssw.depth(ssw.Network([*weak, ("A", "B", 1), ("B", "C", 1), ("C", "w0", "0.5")], "Z"))
    assert (result.depth, result.depth_at_most, result.core) == (3, 3, ("A", "B", "C"))


def test_a_network_without_entanglement_has_the_depth_1_and_no_detection_length():
    for network in ssw.Network([], "AB"), ssw.read_network("ring:30", fidelity="0.5"):
        result, length = ssw.depth(network), ssw.detection_length(network)
        assert (result.depth, result.depth_at_most) == (1, 1)
        assert (length.at_least, length.at_most) == (len(network.parties) + 1, None)


def test_on_the_boundary_the_program_is_solved_exactly():
    """On a path of three, the fidelities alone prove GME just above 3/4."""
    for f, length in ("3/4", 3), (Fraction(3, 4) + Fraction(1, 10**30), 2):
        network = ssw.read_network("path:3", fidelity=f)
        assert mixtures.decide(network, 2, 2, Budget()).is_mixture == (length == 3)
        assert ssw.detection_length(network).at_most == length


def test_joint_outcomes_that_correlate_two_pieces_are_taken_as_a_whole():
    """Each link alone is separable, but the one tells when the other is good."""
    pairs = [("A", "B"), ("C", "D")]
    correlated = ssw.depth(ssw.Network(pairs, outcomes={"00": 2, "11": 3}))
    independent = ssw.depth(ssw.Network(pairs, outcomes={"00": 4, "01": 6, "10": 6, "11": 9}))
    assert (correlated.depth, correlated.exact, len(correlated.core)) == (2, True, 1)
    assert (independent.depth, independent.exact) == (1, True)


def test_parallel_links_are_seen_together_by_two_parties(no_program):
    ring = [(v, (v + 1) % 20) for v in range(20)] * 2
    for f, ends in ("0.86", (2, 2)), ("0.83", (3,)):
        result = no_program(ssw.detection_length, ssw.Network([(*pair, f) for pair in ring]))
        assert (result.at_least, result.at_most)[: len(ends)] == ends


def test_a_cover_bounds_the_detection_length_of_a_grid():
    result = ssw.detection_length(ssw.read_network("grid:5x5", fidelity="0.95"))
    assert (result.at_least, result.at_most) == (3, 3)
    assert result.certificate.to_dict()["proof"]["at_most"][0]["rule"] == "cover"


def test_the_core_of_a_large_network_leaves_out_its_weak_tail():
    graph = nx.lollipop_graph(14, 6)
    result = ssw.depth(ssw.Network([(u, v, "0.8" if v < 14 else "0.51") for u, v in graph.edges]))
    assert set(map(str, range(14))) <= set(result.core)
    assert len(result.core) <= result.depth < 20
    assert result.reasons


@pytest.mark.parametrize(("fidelity", "depth"), [("0.90", 49), ("0.87", 45), ("0.85", 41)])
def test_balanced_cuts_prove_most_of_surfnet_entangled(fidelity, depth):
    found = search.DepthSearch.of(
        ssw.read_network(outside_file("zoo/Surfnet.gml"), fidelity=fidelity)
    )
    found.run(Plan.of(0.2, None, 1))
    assert (found.depth, found.method) == (depth, "balanced-cuts")
    assert ssw.check(found.certificate()).valid


def test_balanced_cuts_reach_a_complete_graph_that_is_too_wide_to_eliminate():
    result = ssw.depth(ssw.read_network("complete:30", fidelity="0.526"), effort=0.3)
    assert (result.depth, result.method) == (26, "balanced-cuts")


def test_the_least_effort_still_gives_a_checked_answer_and_always_the_same():
    network = ssw.read_network("grid:4x4", fidelity="0.78")
    for ask, effort in product((ssw.depth, ssw.detection_length), (1e-6, 0.05)):
        result = ask(network, effort=effort)
        assert result == ask(network, effort=effort) == pickle.loads(pickle.dumps(result))
        assert ssw.check(result.certificate).valid


def test_a_proof_that_is_too_large_to_check_is_given_up(monkeypatch):
    def confirm(certificate):
        if "depth" in certificate.to_dict()["proof"]:
            raise TooLarge("it is too long", "depth")

    monkeypatch.setattr(question, "confirm", confirm)
    result = ssw.depth(ssw.read_network("star:4", fidelity="0.64"))
    assert (result.depth, result.depth_at_most) == (2, 3)
    assert "could not be checked: it is too long" in result.reasons[0]


def test_ctrl_c_leaves_the_bounds_so_far(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "decide", interrupt)
    result = ssw.depth(ssw.read_network("ring:5", fidelity="0.6"))
    assert (result.depth, result.depth_at_most) == (2, 4)
    assert "interrupted" in result.reasons[0]


def test_links_of_other_kinds_count_as_what_they_are():
    """Dephased links are GME at any fidelity above 1/2, where white noise is not."""
    star = [(0, v) for v in (1, 2, 3)]
    dephased = ssw.Network(ssw.Link(*pair, bell=["0.6", "0.4", 0, 0]) for pair in star)
    assert ssw.depth(dephased).depth == 4
    white = ssw.Network(ssw.Link(*pair, bell=["0.12", "0.12", "0.12", "0.64"]) for pair in star)
    assert (ssw.depth(white).depth, ssw.depth(white).exact) == (3, True)
    werner = ssw.Network(ssw.Link(v, v + 1, antisymmetric="0.78") for v in range(3))
    assert (ssw.detection_length(werner).at_least, ssw.detection_length(werner).at_most) == (4, 4)


def test_two_visibilities_get_the_verdict_of_certify_and_both_bounds():
    """The first path is GME only as its noise is biased, and the second is so for no noise."""
    for z, x, depth, lengths in (
        ("0.98", "0.2", 3, (3, 3)),
        ("0.3", "0.75", 2, (4, None)),
        ("0.99", "0.7", 3, (2, 2)),
    ):
        network = ssw.Network(ssw.Link(0, v, visibilities={"z": z, "x": x}) for v in (1, 2))
        result, length = ssw.depth(network), ssw.detection_length(network)
        assert (ssw.certify(network, effort=0.3).verdict == "gme") == (depth == 3)
        assert (result.depth, result.depth_at_most) == (depth, depth)
        assert (length.at_least, length.at_most) == lengths
        assert all("$1 - 2q" in ssw.latex(found) for found in (result, length))


def test_two_visibilities_get_a_mixture_of_small_blocks():
    star = ssw.Network(ssw.Link(0, v, visibilities={"z": "0.55", "x": "0.5"}) for v in (1, 2, 3))
    result = ssw.depth(star)
    assert (result.depth, result.depth_at_most) == (2, 2)


def test_bell_weights_too_many_for_the_program_get_at_least_the_depth_of_their_twirl(monkeypatch):
    monkeypatch.setattr(mixtures, "MAX_PATTERNS", 16)
    star = ssw.Network(ssw.Link(0, v, bell=["0.625", "0.13", "0.125", "0.12"]) for v in (1, 2, 3))
    result = ssw.depth(star)
    assert (result.depth, result.method) == (3, "partition-witness")


def test_density_matrices_get_lower_bounds_from_their_twirl_and_upper_ones_as_from_certify():
    phi = np.array([1, 0, 0, 1]) / 2**0.5
    for f, depths, lengths in (0.64, (3, 3), (5, None)), (0.95, (4, 4), (2, 2)):
        rho = (4 * f - 1) / 3 * np.outer(phi, phi) + (1 - f) / 3 * np.diag([1.01, 1, 1, 0.99])
        network = ssw.Network(ssw.Link(0, v, state=rho) for v in (1, 2, 3))
        result, found = ssw.depth(network, effort=1), ssw.detection_length(network, effort=1)
        assert (result.depth, result.depth_at_most) == depths
        assert (found.at_least, found.at_most) == lengths


def test_a_separable_matrix_parts_the_pieces():
    product = ssw.Link("B", "C", state=np.diag([0.4, 0.3, 0.2, 0.1]))
    result = ssw.depth(ssw.Network([("A", "B", "0.9"), product, ("C", "D", "0.9")]))
    assert (result.depth, result.depth_at_most) == (2, 2)


@pytest.mark.parametrize(("fidelity", "limited"), [("0.82", False), ("0.78", True), ("0.6", True)])
def test_a_headline_limits_the_detection_length_of_sub_symmetric_witnesses_only(fidelity, limited):
    result = ssw.detection_length(ssw.read_network("ring:5", fidelity=fidelity))
    assert ("sub-symmetric witness" in str(result).split("\n\n")[0]) == limited
