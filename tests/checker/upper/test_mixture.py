from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import product
from math import prod

import networkx as nx
import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.optimize import linprog

from exact_ssw import Link, Network
from exact_ssw._base.numbers import to_fmpq, to_fraction
from exact_ssw._checker import Invalid, TooLarge
from exact_ssw._checker.fields import Work
from exact_ssw._checker.upper.mixture import block_share, reliability
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._network.families import family
from tests.support import networks
from tests.upper_support import checked, negativity

NOISE = st.integers(0, 20).map(lambda n: Fraction(n, 20))


def pieces(percolation=(), blocks=(), rule="ppt-pieces", side=("0",)):
    return {"rule": rule, "percolation": [*percolation], "blocks": [*blocks], "side": [*side]}


@given(networks(max_parties=6, max_links=7), st.data())
def test_reliability_is_the_sum_over_all_connected_subnetworks(network, data):
    size = len(network.links)
    order = data.draw(st.permutations(range(size)))[: data.draw(st.integers(size // 2, size))]
    loss = [data.draw(NOISE) if e in order else 0 for e in range(size)]
    expected = 0
    for kept in product((False, True), repeat=size):
        graph = nx.empty_graph(network.parties)
        graph.add_edges_from(
            (k.u, k.v) for k, keep in zip(network.links, kept, strict=True) if keep
        )
        if nx.is_connected(graph):
            expected += prod(1 - q if keep else q for q, keep in zip(loss, kept, strict=True))
    found = reliability(Chain.start(network).state, order, [to_fmpq(q) for q in loss], Work())
    assert expected <= to_fraction(found) <= expected + Fraction(1, 2**80)


def lemma_test(dims, t, cuts, r):
    """A test of τ: are there harmless D and D + C with G = σ − D ≥ 0 and τG ≤ C ≤ rG?"""
    sigma = reduce(np.kron, ([1, float(x)] for x in t))
    rows = [
        reduce(
            np.kron,
            (
                np.array([[1, (d - 1) / (d + 1)], [-1, 1]]) if e in cut else np.eye(2)
                for e, d in enumerate(dims)
            ),
        )
        for cut in cuts
    ]
    total = np.hstack([np.eye(len(sigma))] * len(cuts))
    d, with_c = np.hstack([total, 0 * total]), np.hstack([0 * total, total])

    def allows(tau):
        left = [-block_diag(*rows, *rows), d, (1 - tau) * d - with_c, with_c - (1 - r) * d]
        right = [np.zeros(d.shape[1]), sigma, -tau * sigma, r * sigma]
        matrix = np.vstack(left)
        return linprog(np.zeros(d.shape[1]), matrix, 1e4 * np.concatenate(right)).success

    return allows


@settings(max_examples=60)
@given(st.lists(NOISE, min_size=2, max_size=4), st.sampled_from([2, 3, 7]), NOISE.filter(bool))
def test_the_share_of_links_in_series_meets_the_lemma_for_one_step(t, d, r):
    share = block_share([(1, d)] * len(t), [to_fmpq(x) for x in t], to_fmpq(r))
    pairs = [(e, f) for e in range(len(t)) for f in range(e)]
    assert 0 <= share <= to_fmpq(r)
    assert lemma_test([d] * len(t), t, pairs, float(r))(float(share) * (1 - 1e-9))


@settings(max_examples=60)
@given(
    st.lists(st.tuples(NOISE, st.sampled_from([2, 3])), min_size=3, max_size=3), NOISE.filter(bool)
)
def test_the_share_of_a_cut_meets_the_lemma_for_one_step(links, r):
    t, dims = zip(*links, strict=True)
    kinds = list(zip((1, 2, 3), dims, strict=True))
    share = block_share(kinds, [to_fmpq(x) for x in t], to_fmpq(r))
    assert lemma_test(dims, t, [(0, 1, 2)], float(r))(float(share) * (1 - 1e-9))


@pytest.mark.parametrize("r", [1, 0.05])
def test_two_equal_links_in_series_get_the_best_share_that_the_lemma_allows(r):
    t = fmpq(1, 8)
    share = float(block_share([(1, 2)] * 2, [t, t], to_fmpq(Fraction(str(r)))))
    allows = lemma_test([2, 2], [t, t], [(0, 1)], r)
    assert allows(share * 0.9999)
    assert not allows(share * 1.01)


@st.composite
def networks_with_roles(draw):
    """Rings, bundles and bridges on one party, five links at most, with random roles and noise."""
    links, percolation, blocks = [], [], []
    while len(links) < 4:
        size, d = draw(st.integers(1, min(4, 5 - len(links)))), draw(st.sampled_from([2, 3]))
        own = list(range(len(links), len(links) + size))
        if size < 3 or draw(st.booleans()):
            links += [("0", f"b{own[0]}", draw(st.sampled_from([d, 2]))) for _ in own]
        else:
            ring = ["0", *(f"r{e}" for e in own[1:])]
            links += [(u, v, d) for u, v in zip(ring, [*ring[1:], "0"], strict=True)]
        role = draw(st.sampled_from(["block", "block", "percolation", "none"]))
        percolation += own * (role == "percolation")
        blocks += [own] * (role == "block")
    noise = [draw(st.integers(4, 12)) for _ in links]

    def at(scale):
        pairs = zip(links, noise, strict=True)
        return Network(Link(u, v, 1 / (1 + (d - 1) * n * scale), d) for (u, v, d), n in pairs)

    return at, pieces(percolation, draw(st.permutations(blocks)))


@settings(max_examples=30)
@given(networks_with_roles())
def test_pieces_bound_the_negativity_far_from_their_zero_and_right_at_it(case):
    at, step = case
    positive, zero = Fraction(0), Fraction(1, 4)
    for _ in range(16):
        middle = (positive + zero) / 2
        positive, zero = (middle, zero) if checked(at(middle), step)[0] else (positive, middle)
    for scale in (zero, zero * Fraction(4, 5), zero / 8):
        assert checked(at(scale), step)[0] >= negativity(at(scale)) - 1e-9


@given(networks(max_parties=4, max_links=6))
def test_percolation_of_overlapping_cuts_bounds_the_negativity(network):
    step = pieces(range(len(network.links)))
    assert checked(network, step)[0] >= negativity(network) - 1e-9


@pytest.mark.parametrize("d", [2, 3, 10])
def test_the_triangle_is_biseparable_exactly_as_far_as_the_paper_says(d):
    gamma = ((3 * (4 * d**2 - 1)) ** 0.5 - 3) / (6 * (d**2 - 1))
    fidelity = 1 / (1 + (d**2 - 1) * gamma)
    step = pieces(blocks=[[0, 1, 2]], rule="separable-pieces")
    below, above = (
        family("ring:3").with_values(fidelity=fidelity + x, dim=d) for x in (-1e-12, 1e-12)
    )
    assert checked(below, step) == (0, True)
    assert checked(above, step)[0] > 0


def test_on_a_tree_ppt_pieces_are_the_formula_for_bridges():
    tree = Network([("0", "1", "0.9", 2), ("1", "2", "0.8", 5), ("1", "3", "0.95", 3)])
    exact = checked(tree, {"rule": "bridges"})[0]
    assert 0 < exact <= checked(tree, pieces())[0] <= exact + Fraction(1, 2**90)


def test_three_failed_bridges_count_for_ppt_but_not_for_biseparability():
    # 3t + t² < 1 < 3t + t² + t³/9
    star = family("star:4").with_values(fidelity=1 / (1 + Fraction("0.3025")))
    assert checked(star, pieces(side="1")) == (0, False)
    assert checked(star, pieces(side="1", rule="separable-pieces"))[0] > 0


def test_failed_bridges_of_two_dimensions_count_for_ppt_but_not_for_biseparability():
    t = Fraction("0.48")
    network = Network([("0", "1", 1 / (1 + t), 2), ("1", "2", 1 / (1 + 2 * t), 3)])
    assert checked(network, pieces()) == (0, False)
    assert checked(network, pieces(rule="separable-pieces"))[0] > 0


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (pieces([0], [[0, 1, 2]]), "listed twice"),
        (pieces([], [[0, 0]]), "listed twice"),
        (pieces([], [[0, 1]]), "neither a cut nor"),
        (pieces([], [[0]]), "neither a cut nor"),
        (pieces([], [[]]), "neither a cut nor"),
        (pieces([6]), "from 0 to 5"),
        (pieces([], [0]), "must be a list"),
        (pieces(side=()), "some parties"),
        ({**pieces(), "share": "1"}, "not part of the format"),
    ],
)
def test_roles_that_prove_nothing_are_refused(step, message):
    with pytest.raises(Invalid, match=message):
        checked(family("complete:4").with_values(fidelity="0.6"), step)


def test_three_links_in_series_need_one_dimension():
    ring = Network([("0", "1", "0.6", 2), ("1", "2", "0.6", 2), ("2", "0", "0.6", 3)])
    with pytest.raises(Invalid, match="of one dimension"):
        checked(ring, pieces([], [[0, 1, 2]]))


def test_pieces_need_independent_links():
    with pytest.raises(Invalid, match="independent links"):
        checked(Network([("0", "1", "0.5")], outcomes={"0": 1}), pieces())


def test_percolation_is_charged_for_its_width():
    state = Chain.start(family("complete:30")).state
    with pytest.raises(TooLarge, match="percolation"):
        reliability(state, list(range(435)), [fmpq(1, 2)] * 435, Work(10**6))


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 7) | st.sampled_from(["0", "1", "1/2", "bridges"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("rule"), inner),
    max_leaves=6,
)
STEPS = [
    [pieces([3, 4], [[0, 1, 2]])],
    [{"rule": "cut", "sides": [["0"]]}],
    [{"rule": "merge", "groups": [["0", "1"]]}, pieces()],
    [{"rule": "raise", "links": [0], "fidelity": "1"}, pieces()],
]


@settings(max_examples=60)
@given(st.sampled_from(STEPS), JUNK, st.data())
def test_a_damaged_step_is_refused_or_still_an_upper_bound(steps, junk, data):
    damaged = {**steps[0], data.draw(st.sampled_from(sorted(steps[0]))): junk}
    with suppress(Invalid):
        value, _ = checked(family("complete:4").with_values(fidelity="0.85"), damaged, *steps[1:])
        assert value >= Fraction(50204909, 48000000)
