"""Forged proofs of a depth or a detection length, and the rules against dense matrices."""

import re
from functools import cache, reduce
from itertools import product
from math import prod

import numpy as np
import pytest
from hypothesis import given, settings
from sympy.utilities.iterables import multiset_partitions

import exact_ssw as ssw
from exact_ssw._base.work import Budget
from exact_ssw._certificates.file import make_certificate
from exact_ssw._checker import Work
from exact_ssw._checker.lower.balanced import least_side, sums_by_size
from exact_ssw._program.mixtures import decide
from tests.support import checker_state, networks


@cache
def found(ask, name, fidelity):
    return ask(ssw.read_network(name, fidelity=fidelity)).certificate


def path():
    """A depth of 4 of 5, by a witness and a PPT mixture."""
    return found(ssw.depth, "path:5", "0.74").to_dict()


def ring():
    """A depth of 3 of 5, by a witness and a mixture over partitions."""
    return found(ssw.depth, "ring:5", "0.6").to_dict()


def length(name, fidelity):
    return found(ssw.detection_length, name, fidelity).to_dict()


def witness(document):
    return document["proof"]["depth"]["steps"][-1]


def mixture(document):
    return document["proof"]["depth_at_most"][0]["steps"][0]


def refusal(document):
    checked = ssw.check(document)
    assert not checked.valid
    return checked.reason


def with_fidelity(document, fidelity):
    for link in document["network"]["links"]:
        link["fidelity"] = fidelity
    return document


def test_a_symmetry_of_the_cut_space_that_the_graph_lacks_is_refused():
    """Any two links of a path or a ring may trade places in the cut space."""
    for document, step, swap in (path(), witness, [1, 0, 2, 3]), (ring(), mixture, [0, 1, 3, 2, 4]):
        step(document)["generators"].append(swap)
        assert "no symmetry of the graph" in refusal(document)


def test_a_witness_that_leaves_out_any_partition_is_refused():
    for make in path, ring:
        for k in range(len(witness(make())["partitions"])):
            del witness(document := make())["partitions"][k]
            assert "is left out" in refusal(document)


def test_a_witness_for_small_blocks_does_not_serve_larger_ones():
    document = ring()
    document["claim"] |= {"depth": 4, "depth_at_most": 5}
    document["proof"]["depth_at_most"] = []
    assert "is left out" in refusal(document)


def test_a_side_may_not_split_a_block():
    document = path()
    partition = next(p for p in witness(document)["partitions"] if p["cuts"])
    partition["cuts"][0]["side"] = max(partition["blocks"], key=len)[:1]
    assert "splits a block" in refusal(document)


def test_a_witness_must_pass_every_partition_and_be_negative():
    step = witness(document := path())
    first, rest = step["coefficients"].split(" ", 1)
    step["coefficients"] = f"{2 * int(first)} {rest}"
    assert "W ⪰ Σ Q^Γ fails" in refusal(document)
    document = with_fidelity(path(), "3/5")
    document["claim"]["core"], document["proof"]["core"] = ["0"], []
    assert "Tr(Wρ) < 0 fails" in refusal(document)


def test_a_negative_multiplier_is_refused():
    document = path()
    cut = next(p for p in witness(document)["partitions"] if p["cuts"])["cuts"][0]
    cut["values"] = "-1 " + cut["values"].split(" ", 1)[1]
    assert "0 ≤ r fails" in refusal(document)


def test_a_mixture_must_be_the_state_in_small_blocks_that_are_ppt():
    assert "differ on the links" in refusal(with_fidelity(ring(), "61/100"))
    document = ring()
    document["network"]["links"][0]["fidelity"] = "61/100"
    assert "the symmetry is none" in refusal(document)
    mixture(document := ring())["partitions"][0]["values"] = "1" + " 0" * 31
    assert "is not PPT" in refusal(document)
    mixture(document := ring())["partitions"][0]["blocks"] = [["0"], ["1", "2", "3", "4"]]
    assert "more than 3 parties" in refusal(document)


def test_every_large_piece_needs_its_proof_and_a_ppt_mixture_takes_off_one_party_only():
    document = ring()
    document["proof"]["depth_at_most"] = []
    assert "is left out" in refusal(document)
    document = path()
    document["claim"] |= {"depth": 3, "depth_at_most": 3}
    del document["proof"]["depth"]
    assert "all parties but one" in refusal(document)


def test_correlated_pieces_cannot_be_proven_one_by_one():
    network = ssw.Network([("A", "B"), ("C", "D")], outcomes={"00": 2, "11": 3})
    step = decide(ssw.Network([("A", "B", "0.4")]), 1, 2, Budget()).step
    claim = {"depth": 1, "depth_at_most": 1, "core": ["A"]}
    pieces = [{"parties": ["A", "B"], "steps": [step]}]
    forged = make_certificate("depth", network, claim, {"core": [], "depth_at_most": pieces})
    assert "no further piece" in refusal(forged)


def test_the_core_must_be_gme_and_name_each_party_once():
    for core, cause in (["0", "2"], "connected"), (["0", "0"], "each once"), ([], "each once"):
        document = path()
        document["claim"]["core"] = core
        assert cause in refusal(document)


def test_balanced_cuts_prove_no_more_than_their_sum_allows():
    document = found(ssw.depth, "star:4", "0.64").to_dict()
    assert witness(document)["rule"] == "balanced-cuts"
    assert ssw.check(with_fidelity(document, "634/1000")).valid
    assert "3 > 1" in refusal(with_fidelity(document, "633/1000"))


@pytest.mark.parametrize("parties", range(2, 10))
def test_every_partition_has_a_cut_with_the_least_side(parties):
    shapes = {tuple(sorted(map(len, blocks))) for blocks in multiset_partitions([0] * parties)}
    for shape in shapes - {(parties,)}:
        sums = {sum(s) for s in product(*((0, block) for block in shape))}
        best = max(min(side, parties - side) for side in sums)
        assert all(best >= least_side(parties, size) for size in range(shape[-1], parties))


@settings(max_examples=40)
@given(networks(max_parties=7, max_links=10))
def test_the_sums_by_size_are_those_over_all_bipartitions(network):
    network = ssw.Network((k.u, k.v, max(k.fidelity, 0.6), k.dim) for k in network.links)
    *others, _ = network.parties
    expected = np.zeros(len(network.parties) + 1)
    for sides in product((0, 1), repeat=len(others)):
        far = {party for party, side in zip(others, sides, strict=True) if side}
        cut = [k for k in network.links if (k.u in far) != (k.v in far)]
        expected[len(far)] += prod((1 - k.fidelity) / k.fidelity / (k.dim - 1) for k in cut)
    sums = sums_by_size(checker_state(network), {"order": list(network.parties)}, Work())
    assert sums == pytest.approx(expected, rel=1e-12, abs=1e-100)


def test_a_witness_with_wide_terms_proves_no_short_detection_length():
    network = ssw.read_network("path:4", fidelity="0.78")
    step = decide(network, 3, 4, Budget()).step
    forged = make_certificate(
        "detection-length", network, {"at_least": 2, "at_most": 3}, {"at_most": [step]}
    )
    assert "a term on more than 3 parties" in refusal(forged)


def test_a_mixture_with_the_marginals_of_three_parties_lacks_those_of_four():
    network = ssw.read_network("ring:5", fidelity="0.76")
    proof = {"at_least": [decide(network, 4, 3, Budget()).step]}
    assert ssw.check(make_certificate("detection-length", network, {"at_least": 4}, proof)).valid
    forged = make_certificate("detection-length", network, {"at_least": 5}, proof)
    assert "differ on the links" in refusal(forged)


def test_prices_covers_and_packed_cuts_hold_only_as_far_as_they_reach():
    assert "prices < 1 fails" in refusal(with_fidelity(length("ring:5", "0.82"), "4/5"))
    assert "cover < 1 fails" in refusal(with_fidelity(length("grid:5x5", "0.95"), "4/5"))
    assert "its capacity" in refusal(with_fidelity(length("grid:5x5", "0.95"), "99/100"))
    document = length("grid:5x5", "0.95")
    document["claim"] = {"at_least": 2, "at_most": 2}
    del document["proof"]["at_least"]
    assert "meet more than 2 parties" in refusal(document)
    document = length("grid:5x5", "0.95")
    document["claim"] = {"at_least": 4}
    del document["proof"]["at_most"]
    assert "two parties only" in refusal(document)


def test_a_twirl_that_can_fail_is_not_local():
    network = ssw.Network(ssw.Link(v, v + 1, dim=3, antisymmetric=1) for v in range(2))
    steps = [{"rule": "twirl"}, {"rule": "prices", "prices": ["1", "1"]}]
    claim = {"at_least": 2, "at_most": 2}
    assert "can fail" in refusal(
        make_certificate("detection-length", network, claim, {"at_most": steps})
    )


def test_each_side_of_a_claim_starts_from_its_own_state_of_two_visibilities():
    """With these, the state of least fidelity is GME, but not the one that all states can make."""

    def pair(**state):
        return ssw.Network(ssw.Link(0, v, **state) for v in (1, 2))

    network = pair(visibilities={"z": "0.8", "x": "0.52"})
    least, made = (pair(bell=["0.66", "0.24", *rest]) for rest in (["0.1", "0"], ["0.05", "0.05"]))
    for ask in ssw.depth, ssw.detection_length:
        for state, side in (
            (least, "proof.(core|at_most)"),
            (made, "proof.(depth_at_most|at_least)"),
        ):
            document = ask(state).certificate.to_dict()
            forged = make_certificate(
                document["kind"], network, document["claim"], document["proof"]
            )
            assert re.match(side, refusal(forged))
        assert "Two bases do not fix the state" in ask(network).reasons[0]


def test_a_program_past_the_limits_is_refused_at_once():
    network = ssw.read_network("path:13", fidelity="0.9")
    step = {"rule": "partition-witness", "generators": [], "coefficients": "", "partitions": []}
    claim = {"at_least": 2, "at_most": 3}
    with pytest.raises(ssw.LimitError, match="at most 12 parties"):
        ssw.check(make_certificate("detection-length", network, claim, {"at_most": [step]}))


def dense(values):
    """Σ values_F P_F on three qubit links, with one axis for each end, twice."""
    phi = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2
    terms = (reduce(np.kron, pattern) for pattern in product((phi, np.eye(4) - phi), repeat=3))
    return sum(float(x) * term for x, term in zip(values, terms, strict=True)).reshape((2,) * 12)


def test_as_dense_matrices_the_parts_of_a_mixture_are_ppt_and_add_up_to_the_state():
    network = ssw.Network([("A", "B", "0.55"), ("B", "C", "0.56"), ("B", "D", "0.57")])
    step, ends = decide(network, 2, 4, Budget()).step, "ABBCBD"
    ranks, total = reduce(np.kron, [[1, 3]] * 3), 0
    unit = 1 / int(step["unit"].removeprefix("1/"))
    for part in step["partitions"]:
        total += (rho := dense([int(y) * unit for y in part["values"].split()] / ranks))
        for block in part["blocks"]:
            moved = reduce(
                lambda m, i: m.swapaxes(i, i + 6), (i for i in range(6) if ends[i] in block), rho
            )
            assert np.linalg.eigvalsh(moved.reshape(64, 64)).min() > -1e-12
    p = reduce(np.kron, [[float(k.fidelity), float(1 - k.fidelity)] for k in network.links])
    assert np.allclose(total, dense(p / ranks))


def test_as_a_dense_matrix_a_witness_is_not_negative_on_any_product_over_blocks():
    """Its least value on such products, by alternating eigenvectors."""
    network = ssw.Network([("A", "B", "0.64"), ("B", "C", "0.65"), ("B", "D", "0.66")])
    w = np.array(list(map(float, decide(network, 2, 4, Budget()).step["coefficients"].split())))
    operator, ends, draw = dense(w / -w[0]), "ABBCBD", np.random.default_rng(0)
    for block in "AB", "AC", "AD":
        first = [i for i in range(6) if ends[i] in block]
        order = first + [i for i in range(6) if i not in first]
        a, b = 2 ** len(first), 2 ** (6 - len(first))
        halves = operator.transpose(order + [i + 6 for i in order]).reshape(a, b, a, b)
        vector = draw.normal(size=b)
        for _ in range(30):
            values, vectors = np.linalg.eigh(np.einsum("ijkl,j,l->ik", halves, vector, vector))
            vector, halves = vectors[:, 0], halves.transpose(1, 0, 3, 2)
        assert values[0] > -1e-9


def test_the_closed_form_is_for_complete_graphs_and_at_least_the_sums():
    state = checker_state(ssw.read_network("complete:6", fidelity="0.7"))
    summed = sums_by_size(state, {"order": list(state.parties)}, Work())
    assert sums_by_size(state, {}, Work()) == pytest.approx(summed, rel=1e-12, abs=1e-100)
    document = found(ssw.depth, "star:4", "0.64").to_dict()
    del witness(document)["order"]
    assert "must be complete" in refusal(document)


@pytest.mark.parametrize(
    "steps",
    [
        [{"rule": "matrix-cut", "side": ["A"]}],
        [{"rule": "untwirl"}, {"rule": "matrix-cut", "side": ["A"]}],
        [{"rule": "cut", "sides": [["A"]]}],
        [{"rule": "omit-separable"}, {"rule": "cut", "sides": [["A"]]}],
        [{"rule": "bridges"}],
    ],
)
def test_separable_fidelities_beside_perfect_outcomes_prove_no_mixture(steps):
    def valid(kind, claim, proof, outcomes):
        network = ssw.Network([("A", "B", "1/4"), ("B", "C", "1/4")])
        document = make_certificate(kind, network, claim, proof).to_dict()
        document["network"] |= outcomes
        return ssw.check(document).valid

    depth = {"depth": 1, "depth_at_most": 2, "core": ["A"]}
    pieces = [{"parties": ["A", "B", "C"], "steps": steps}]
    perfect = {"outcomes": {"00": "1"}}
    assert not valid("depth", depth, {"core": [], "depth_at_most": pieces}, perfect)
    assert not valid("detection-length", {"at_least": 4}, {"at_least": steps}, perfect)
    zero = {"verdict": "ppt-mixture", "lower": "0", "upper": "0"}
    assert not valid("negativity", zero, {"lower": [], "upper": steps}, perfect)
    assert valid("detection-length", {"at_least": 4}, {"at_least": steps}, {})
