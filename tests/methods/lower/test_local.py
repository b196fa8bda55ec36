"""The local witness, against the exact program, dense matrices and sums over all patterns."""

import random
from fractions import Fraction
from functools import reduce
from itertools import product
from math import prod

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_ssw as ssw
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import SECOND, Budget, Exhausted
from exact_ssw._checker import Work
from exact_ssw._checker.lower import cover
from exact_ssw._checker.lower import local as rule
from exact_ssw._methods.lookup import lower_bounds, step_coefficients
from exact_ssw._methods.lower import cover as cover_search
from exact_ssw._methods.lower.local import local_slopes
from exact_ssw._program import program_bounds
from tests.methods.lower.test_cover import cuts
from tests.support import (
    checked,
    checker_state,
    networks,
    outside_file,
    reference_cases,
    reference_network,
)

GOOD = st.sampled_from([Fraction(f) for f in ("1", "0.99", "0.95", "0.9", "0.8", "0.55")])


def best(network, work=SECOND):
    """The last bound within so much work. The checker confirms each."""
    found = []
    try:
        for bound in lower_bounds(network, "local", Budget(work=work)):
            assert 0 < bound.value <= checked(network, bound)
            found.append(bound)
    except Exhausted:
        pass
    return found[-1] if found else None


def mean(network, coefficient):
    outcomes = network.outcomes or [
        ("".join(F), prod(abs(int(x) - e.fidelity) for x, e in zip(F, network.links, strict=True)))
        for F in product("01", repeat=len(network.links))
    ]
    return sum(p * to_fraction(coefficient(F)) for F, p in outcomes)


@settings(max_examples=12)
@given(networks(max_links=4, dims=(2, 3, 20), fidelities=GOOD))
def test_the_bound_is_at_most_its_witness_and_that_at_most_the_exact_value(network):
    *_, upper = (b for b in program_bounds(network, Budget()) if b.side == "upper")
    if bound := best(network, SECOND / 8):
        value = -mean(network, step_coefficients(network, bound.proof[0]))
        assert to_fraction(bound.value) <= value <= to_fraction(upper.value)


@reference_cases("correlated")
def test_joint_outcomes_get_the_mean_of_the_witness(case):
    network = reference_network(case)
    bound = best(network, SECOND / 4)
    value = -mean(network, step_coefficients(network, bound.proof[0]))
    assert value * (1 - 1e-9) < to_fraction(bound.value) <= value <= Fraction(case["negativity"])


def test_it_comes_close_to_the_exact_value_on_a_path():
    network = ssw.read_network("path:5", fidelity="0.95")
    assert to_fraction(best(network).value) > 0.98 * ssw.certify(network).lower


def transposed(matrix, dims, links):
    """On the first half of each of these links."""
    axes = list(range(4 * len(dims)))
    for e in links:
        axes[2 * e], axes[2 * (len(dims) + e)] = axes[2 * (len(dims) + e)], axes[2 * e]
    shape = [d for d in dims for _ in "uv"] * 2
    return matrix.reshape(shape).transpose(axes).reshape(matrix.shape)


def test_dense_matrices_show_that_every_cut_has_its_operator():
    ends = [
        ("A", "B", "0.9", 2),
        ("B", "C", "0.97", 3),
        ("C", "A", "0.95", 2),
        ("C", "D", "0.96", 2),
    ]
    network, dims = ssw.Network(ends), [2, 3, 2, 2]
    (step,) = best(network).proof
    # Other discounts, and the qutrits taken for qubits: any such choice gives a witness.
    rng, sets = random.Random(1), cover.cover_sets(checker_state(network), step["cover"], Work())
    which, discounts = [0, 1, 1, 0], [1 / 3, 0.7]
    tables = {}
    for links in sets:
        counts = tuple(sum(which[e] == c for e in links) for c in (0, 1))
        tables[counts] = np.array([rng.random() for _ in np.ndindex(*np.add(counts, 1))])
    step = step | {
        "level": "1/4",
        "classes": [
            {"links": [0, 3], "dim": 2, "discount": "1/3"},
            {"links": [1, 2], "dim": 2, "discount": "7/10"},
        ],
        "tables": [
            {"counts": list(counts), "values": " ".join(str(int(x * rule.WHOLE)) for x in r)}
            for counts, r in tables.items()
        ],
    }
    coefficient = step_coefficients(network, step)
    phi = [np.outer(np.eye(d), np.eye(d)) / d for d in dims]
    outcome = [(p, np.eye(len(p)) - p) for p in phi]
    w = sum(
        float(coefficient("".join(map(str, F))))
        * reduce(np.kron, [outcome[e][x] for e, x in enumerate(F)])
        for F in product((0, 1), repeat=4)
    )
    # The transposes of the qubits' P₊ and P₋, as combinations of Φ and I − Φ.
    halves = [(1.5 * good + failed / 2, failed / 2 - good / 2) for good, failed in outcome]
    rest = [good + discounts[c] * failed for c, (good, failed) in zip(which, outcome, strict=True)]
    for cut in cuts(network):
        links = next(links for links in sets if cut.issuperset(links))
        counts = tuple(sum(which[e] == c for e in links) for c in (0, 1))
        r, q = tables[counts].reshape(np.add(counts, 1)), 0
        for signs in product((0, 1), repeat=len(links)):
            sign = dict(zip(links, signs, strict=True))
            place = tuple(sum(s for e, s in sign.items() if which[e] == c) for c in (0, 1))
            factors = [halves[e][sign[e]] if e in sign else rest[e] for e in range(4)]
            q = q + r[place] * reduce(np.kron, factors)
        eigenvalues = np.linalg.eigvalsh(transposed(q, dims, cut))
        assert -1e-9 < eigenvalues[0] < eigenvalues[-1] < 1 + 1e-9
        assert np.linalg.eigvalsh(w - q)[0] > -1e-9


def test_a_mesh_gets_a_bound_that_does_not_fall_with_its_size():
    assert best(ssw.read_network("grid:10x10", fidelity="0.97"), SECOND / 2).value > fmpq(9, 100)


def test_a_real_network_gets_a_bound_that_means_something():
    network = ssw.read_network(outside_file("zoo/Surfnet.gml"), fidelity="0.97")
    assert best(network, SECOND / 2).value > fmpq(7, 100)


def test_a_nearly_useless_link_is_set_apart():
    plain = ssw.read_network("grid:3x3", fidelity="0.97")
    extra = [(u, v, "0.55") for u, v in zip(plain.parties[:2], plain.parties[-2:], strict=True)]
    assert (
        best(ssw.Network([*plain.links, *extra]), SECOND).value
        > best(plain, SECOND / 4).value * 8 / 10
    )


@pytest.mark.parametrize("fidelity", ["0", "1/2"])
def test_a_separable_link_does_no_harm(fidelity):
    good = [("A", "B", "0.9"), ("B", "C", 1)]
    assert best(ssw.Network([*good, ("C", "A", fidelity)])).value == best(ssw.Network(good)).value
    assert best(ssw.Network([*good, ("C", "D", fidelity)])) is None


def test_the_search_hands_over_nothing_past_the_limits(monkeypatch):
    for module in (cover, cover_search):
        monkeypatch.setattr(module, "MAX_NODES", 300)
    network = ssw.read_network("grid:5x5", fidelity="0.98")
    assert best(network, SECOND / 3).value > 0
    monkeypatch.setattr(rule, "MAX_ENTRIES", 3)
    assert best(network, SECOND / 3) is None


def test_the_slopes_are_those_of_the_witness():
    ends = [("A", "B", "0.9"), ("B", "C", "0.97"), ("C", "A", "0.95"), ("C", "D", "0.99")]
    network = ssw.Network(ends)
    (step,) = best(network, SECOND / 5).proof
    coefficient = step_coefficients(network, step)

    def with_fidelity(e, f):
        return ssw.Network([(*link[:2], f) if i == e else link for i, link in enumerate(ends)])

    true = [
        mean(with_fidelity(e, 0), coefficient) - mean(with_fidelity(e, 1), coefficient)
        for e in range(4)
    ]
    found = np.array(local_slopes(network, step))
    assert found / found.sum() == pytest.approx([float(x / sum(true)) for x in true], abs=0.02)


def test_the_method_gives_a_witness_a_margin_and_the_link_to_improve():
    ring = [(e, (e + 1) % 4, "0.97", 2, "0.002") for e in range(4)]
    network = ssw.Network([*ring, (0, 4, "0.95", 2, "0.002")])
    result = ssw.certify(network, method="local", sigmas=2, effort=1)
    assert (result.method, result.best_links) == ("local", (4,))
    assert result.gme_up_to_sigmas > 10
    assert ssw.witness(result.witness.network, result.witness).scale <= 1


def test_its_threshold_lies_a_little_above_the_optimal_one():
    optimal = ssw.threshold("triangle").gme_above
    assert optimal <= ssw.threshold("triangle", method="local").gme_above < optimal + 0.1
