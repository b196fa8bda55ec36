"""The rules for links that are not isotropic: against dense matrices, and against forgery."""

import copy
from fractions import Fraction
from functools import cache, reduce
from itertools import product

import numpy as np
import pytest

import exact_ssw as ssw
from exact_ssw import Link, Network
from exact_ssw._base.work import Budget
from exact_ssw._checker import Invalid, Work, kinds
from exact_ssw._checker.chains import lower_bound
from exact_ssw._methods.lookup import lower_bounds, step_coefficients
from exact_ssw._methods.views import View
from exact_ssw._network import kinds as own_kinds
from tests.states import BELL_STATES, bell_diagonal, locally, noisy_pair, path_of, turned
from tests.support import checked, checker_state

PAIRS = [(0, 1), (1, 2), (2, 0)]


def projectors(link):
    d = link.dim
    if link._kind.name == "bell-diagonal":
        return [np.outer(vector, vector) for vector in BELL_STATES]
    swap = np.eye(d * d).reshape(d, d, d, d).transpose(0, 1, 3, 2).reshape(d * d, d * d)
    first = (np.eye(d * d) - swap) / 2
    if link._kind.name == "isotropic":
        first = np.outer(np.eye(d), np.eye(d)) / d
    return [first, np.eye(d * d) - first]


def transposed(matrix, d):
    return matrix.reshape(d, d, d, d).transpose(0, 3, 2, 1).reshape(d * d, d * d)


def random_link(rng, u, v):
    kind = rng.integers(4)
    if kind < 2:
        errors = rng.multinomial(rng.integers(3, 35), rng.dirichlet([3, 0.4, 0.4])).tolist()
        return Link(u, v, bell=[Fraction(x, 100) for x in (100 - sum(errors), *errors)])
    weight, d = Fraction(int(rng.integers(75, 100)), 100), int(rng.integers(2, 6))
    return Link(u, v, antisymmetric=weight, dim=d) if kind == 2 else Link(u, v, weight, d)


@pytest.mark.parametrize(
    "link",
    [
        Link(0, 1, bell=[0.6, 0.3, 0.1, 0]),
        *(Link(0, 1, antisymmetric=0.8, dim=d) for d in (2, 3, 4)),
    ],
)
def test_the_matrix_of_a_kind_gives_the_spectrum_of_the_transposed_state(link):
    kind, p = link._kind, np.array(link._weights, dtype=float)
    state = sum(x * P / np.trace(P) for x, P in zip(p, projectors(link), strict=True))
    masses = np.array(kind.matrix) @ p / kind.denominator
    expected = np.repeat(masses / kind.transposed_ranks, kind.transposed_ranks)
    found = np.linalg.eigvalsh(transposed(state, link.dim))
    assert np.allclose(found, np.sort(expected))
    theirs = checker_state(Network([link])).links[0]
    assert float(theirs.transposed_norm()) == pytest.approx(np.abs(found).sum())
    assert theirs.kind.matrix == kind.matrix
    assert kinds.BELL.denominator == own_kinds.BELL.denominator


@pytest.mark.parametrize("seed", range(10))
def test_the_product_witness_and_both_views_bracket_the_exact_value(seed):
    rng = np.random.default_rng(seed)
    network = Network(random_link(rng, *pair) for pair in PAIRS[: 2 + seed % 2])
    exact = ssw.certify(network, method="lp")
    assert exact.exact
    for bound in lower_bounds(network, "product", Budget()):
        assert 0 < bound.value <= checked(network, bound)
        assert Fraction(str(checked(network, bound))) <= exact.lower
    below, above = (View.after(network, {"rule": rule}) for rule in ("twirl", "untwirl"))
    assert Fraction(str(below.chance)) * ssw.certify(below.network).lower <= exact.lower
    assert ssw.certify(above.network).upper >= exact.lower


def test_the_coefficients_of_the_product_witness_give_its_bound():
    bell = {"bell": ["0.8", "0.17", "0.02", "0.01"]}
    network = Network(
        [Link(0, 1, **bell), Link(1, 2, **bell), Link(2, 0, antisymmetric=0.9, dim=3)]
    )
    bound = [b for b in lower_bounds(network, "product", Budget()) if len(b.proof) == 1][-1]
    w = step_coefficients(network, bound.proof[0])
    patterns = product(*(range(len(link._weights)) for link in network.links))
    p = reduce(np.kron, (np.array(link._weights, dtype=float) for link in network.links))
    mean = p @ [float(w("".join(map(str, pattern)))) for pattern in patterns]
    assert -mean == pytest.approx(float(bound.value))


@pytest.mark.parametrize("d", [3, 4, 5])
def test_a_werner_link_is_projected_on_qubits_as_dense_matrices_say(d):
    link = Link(0, 1, antisymmetric="0.8", dim=d)
    state = sum(x * P / np.trace(P) for x, P in zip((0.8, 0.2), projectors(link), strict=True))
    inside = [0, 1, d, d + 1]
    block = state[np.ix_(inside, inside)]
    view = View.after(Network([link]), {"rule": "twirl"})
    assert float(view.chance) == pytest.approx(d // 2 * np.trace(block))
    singlet = BELL_STATES[3] @ block @ BELL_STATES[3] / np.trace(block)
    assert float(view.network.links[0].fidelity) == pytest.approx(singlet)


@cache
def _documents():
    skewed = locally(bell_diagonal([0.76, 0.08, 0.08, 0.08]), np.diag([1, 0.2]), np.eye(2))
    rng = np.random.default_rng(0)
    dephased = Network(Link(e, e + 1, bell=["0.7", "0.3", 0, 0]) for e in range(12))
    networks = {
        "filtered": path_of(turned(skewed, rng), turned(skewed, rng)),
        "teleported": path_of(*(turned(bell_diagonal([0.85, 0.05, 0.05, 0.05]), rng),) * 2),
        "one link": path_of(noisy_pair(rng, 0.1, 0.5)),
        "dephased": dephased,
        "two bases": Network(
            [Link(0, 1, visibilities=[0.9, 0.8]), Link(1, 2, visibilities=[1, 1, 0.97])]
        ),
    }
    return {k: ssw.certify(n, effort=0.3).certificate.to_dict() for k, n in networks.items()}


def forged(name, place, value):
    document = node = copy.deepcopy(_documents()[name])
    *way, last = (int(key) if key.lstrip("-").isdigit() else key for key in place.split("."))
    for key in way:
        node = node[key]
    node[last] = value(node[last]) if callable(value) else value
    return document


def times(factor):
    def scaled(value):
        if isinstance(value, dict):
            return {key: scaled(item) for key, item in value.items()}
        return (
            list(map(scaled, value)) if isinstance(value, list) else str(Fraction(value) * factor)
        )

    return scaled


FILTER, FIRST = "proof.lower.0.links.0", "network.links.0"
FACTOR, SLIGHTLY = "proof.lower.0.factors.0", Fraction(1000001, 1000000)


@pytest.mark.parametrize(
    ("name", "place", "value", "cause"),
    [
        ("filtered", f"{FILTER}.u", times(SLIGHTLY), "norm of 'u' is above 1"),
        ("filtered", f"{FILTER}.v", times(SLIGHTLY), "norm of 'v' is above 1"),
        ("filtered", f"{FILTER}.chance", times(SLIGHTLY), "the chance of success fails"),
        ("filtered", f"{FILTER}.chance", times(1 / SLIGHTLY), "the proven lower bound fails"),
        ("filtered", f"{FILTER}.chance", "0", "must be positive"),
        ("filtered", f"{FILTER}.weights", ["1", "0", "0", "0"], "not those of the filtered"),
        ("filtered", f"{FILTER}.weights", ["1", "0"], "must list 4"),
        ("filtered", f"{FILTER}.noise", "0", "not those of the filtered"),
        ("filtered", f"{FILTER}.link", 1, "link 1"),
        ("filtered", f"{FILTER}.link", True, "'link' must hold"),
        ("filtered", f"{FILTER}.u.real", lambda rows: rows[:1], "2 rows of 2"),
        ("filtered", "proof.lower.0.links", lambda own: own * 2, "no density matrix"),
        ("filtered", "proof.lower", lambda steps: steps[-1:], "not proven for matrix links"),
        ("filtered", f"{FIRST}.state.real.0.1", "1", "negative eigenvalue"),
        ("filtered", f"{FIRST}.state", times(-1), "trace"),
        ("filtered", f"{FIRST}.fidelity", times(SLIGHTLY), "the stated fidelity"),
        ("filtered", f"{FIRST}.target", times(SLIGHTLY), "norm of 'target'"),
        ("filtered", f"{FIRST}.dim", 3, "9 rows"),
        ("filtered", f"{FIRST}.bell", ["1", "0", "0", "0"], "not part of the format"),
        ("teleported", "proof.upper.0.matrices.0.visibility", "799/1000", "cannot make link 0"),
        ("teleported", "proof.upper", lambda steps: steps[1:], "not proven for matrix links"),
        ("one link", "proof.upper.0.matrices.0.negative", times(1 / SLIGHTLY), "P ⪰ 0 fails"),
        ("one link", "proof.upper.0.matrices", [], "is not listed"),
        ("dephased", f"{FACTOR}.x", ["1", "99/100", "0", "0"], r"X\^Γ ⪰ \|A\^Γ\| fails"),
        ("dephased", FACTOR, lambda f: f | times(2)({"a": f["a"], "x": f["x"]}), "norm of A"),
        ("dephased", f"{FACTOR}.x", ["3", "1", "0", "0"], "X ⪰ 0 fails"),
        ("dephased", f"{FACTOR}.links", lambda links: links[1:], "has no factor"),
        ("dephased", "proof.lower.0.cut_sum", "-1/10", "'cut_sum' fails"),
        ("dephased", f"{FIRST}.bell", ["7/10", "1/5", "1/10", "0"], "'cut_sum' fails"),
        ("dephased", f"{FIRST}.bell", ["7/10", "1/5", "0", "0"], "sum to 1"),
        ("dephased", f"{FIRST}.dim", 3, "needs the dimension 2"),
        ("dephased", "proof.lower", [{"rule": "edge"}], "not proven for bell-diagonal"),
        ("dephased", "network.outcomes", {"0" * 12: "1"}, "need isotropic links"),
        (
            "two bases",
            "claim",
            lambda claim: claim | {"lower": claim["upper"]},
            "lower bound fails",
        ),
        ("two bases", "network.links.1.white_noise", "0", "a Bell weight"),
        ("two bases", f"{FIRST}.visibilities", {"z": "1"}, "two or three"),
    ],
)
def test_a_forged_proof_is_refused(name, place, value, cause):
    assert ssw.check(_documents()[name]).valid
    with pytest.raises(Invalid, match=cause):
        ssw._checker.verify(forged(name, place, value))


@pytest.mark.parametrize(
    ("place", "value"), [(f"{FIRST}.dim", 9), (f"{FIRST}.state.real.0.1", f"1/{2**300}")]
)
def test_a_matrix_past_the_limits_is_neither_valid_nor_invalid(place, value):
    with pytest.raises(ssw.LimitError, match="limit"):
        ssw.check(forged("filtered", place, value))


@pytest.mark.parametrize(
    "description",
    [
        {"visibilities": [1, 1, 1]},
        {"state": bell_diagonal([1, 0, 0, 0]).round(9)},
        {"state": np.outer([0.6, 0, 0, 0.8], [0.6, 0, 0, 0.8]).round(9)},
    ],
)
@pytest.mark.parametrize("noise", ["1", "9/10"])
@pytest.mark.parametrize("first", ["omit-separable", "untwirl"])
def test_white_noise_in_a_certificate_hides_no_entanglement(description, noise, first):
    document = ssw.certify(Network([Link(0, 1, **description)])).certificate.to_dict()
    link = document["network"]["links"][0]
    link["white_noise"] = noise
    if "state" in link:
        link["fidelity"] = str(1 - Fraction(noise) * 3 / 4) if link["fidelity"] == "1" else "0"
    document["claim"] = {"verdict": "biseparable", "lower": "0", "upper": "0"}
    document["proof"] = {"lower": [], "upper": [{"rule": first}, {"rule": "cut", "side": ["0"]}]}
    with pytest.raises(Invalid, match=r"proof\.upper"):
        ssw._checker.verify(document)


def test_links_of_different_kinds_share_no_class_and_no_factor():
    state = checker_state(Network([Link(0, 1, "0.9"), Link(1, 2, antisymmetric="0.9")]))
    steps = [
        {"rule": "witness", "symmetry": {"classes": [[0, 1]], "generators": []}, "cuts": []},
        {"rule": "product", "factors": [{"links": [0, 1], "a": [], "x": []}], "cut_sum": "0"},
    ]
    for step in steps:
        with pytest.raises(Invalid, match="kind"):
            lower_bound(state, [step], Work())
