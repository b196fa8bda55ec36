from collections import defaultdict
from fractions import Fraction
from functools import reduce
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

from exact_ssw import Network
from exact_ssw._checker import Invalid, TooLarge
from exact_ssw._checker.fields import Work
from exact_ssw._checker.upper.cuts import cycle_labels
from exact_ssw._checker.upper.minors import Minors, constant
from exact_ssw._checker.upper.mixture import noise, reliability
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._network.families import family
from tests.upper_support import checked, negativity

SHAPES = [
    "01 12 20",
    "01 12 23 30",
    "01 12 20 23",
    "01 12 20 23 34",
    "01 01 12 12 23",
    "01 12 20 01 13",
    "01 12 23 30 02",
    "01 12 20 23 23",
    "01 12 23 30 01",
]


def step(order, pairs=(), levels=16, rule="ppt-pieces", **others):
    plan = {"order": [*order], "pairs": [*pairs], "levels": levels}
    return {"rule": rule, "percolation": [], "minors": plan, "blocks": [], "side": ["0"]} | others


def residue(network, order, pairs=(), levels=16, separable=False):
    state = Chain.start(network).state
    plan = step(order, pairs, levels)["minors"]
    minors = Minors.read(state, plan, cycle_labels(state, Work()), Work())
    return float(minors.residue(noise(state), constant(state, separable), Work()))


def least_residue(network, separable):
    """The least r for which some 0 ≤ R ≤ rρ leaves a PPT mixture, or one of S and B on cuts."""
    t = [min(1, float((1 - k.fidelity) / ((k.dim - 1) * k.fidelity))) for k in network.links]
    rho, maps = reduce(np.kron, ([1, x] for x in t)), []
    for bits in list(product((0, 1), repeat=len(network.parties) - 1))[1:]:
        side = dict(zip(network.parties, (0, *bits), strict=True))
        factors = (
            np.array([[1, 0 if separable else (k.dim - 1) / (k.dim + 1)], [-1, 1]])
            if side[k.u] != side[k.v]
            else np.eye(2)
            for k in network.links
        )
        maps.append(sparse.csr_array(reduce(np.kron, factors)))
    total = sparse.hstack([sparse.diags(1 / rho)] * len(maps))
    ones = np.ones((len(rho), 1))
    rows = sparse.bmat([[-sparse.block_diag(maps), None], [total, None], [-total, -ones]])
    limits = np.r_[np.zeros(total.shape[1]), ones.ravel(), -ones.ravel()]
    return linprog(np.r_[np.zeros(total.shape[1]), 1], A_ub=rows, b_ub=limits).fun


@st.composite
def plans(draw):
    d, level = draw(st.sampled_from([2, 2, 3, 7])), draw(st.integers(2, 12))
    ends, links = draw(st.sampled_from(SHAPES)).split(), []
    for u, v in ends:
        t = Fraction(level + draw(st.sampled_from([0, 0, 0, -1, 3, 8])), 20)
        dim = d + draw(st.sampled_from([0, 0, 0, 1]))
        links.append((u, v, 1 / (1 + (dim - 1) * t), dim))
    network, series = Network(links), defaultdict(list)
    order = draw(st.permutations(range(len(links))))
    for e in order:
        series[cycle_labels(Chain.start(network).state, Work())[e]].append(e)
    offered = (list(pair) for e in series.values() for pair in zip(e[::2], e[1::2], strict=False))
    pairs = [pair for pair in offered if draw(st.booleans())]
    return network, [e for e in order if all(e != second for _, second in pairs)], pairs


@settings(max_examples=150)
@given(plans(), st.sampled_from([1, 3, 64]), st.booleans())
def test_the_program_leaves_no_more_than_the_residue(plan, levels, separable):
    found = residue(*plan, levels, separable)
    assert least_residue(plan[0], separable) <= max(found, 0) + 1e-7


@given(plans())
def test_the_bound_is_above_the_negativity(plan):
    assert checked(plan[0], step(*plan[1:]))[0] >= negativity(plan[0]) - 1e-9


@pytest.mark.parametrize("c", [Fraction(0), Fraction(1, 3), Fraction(1, 2)])
def test_the_map_to_a_pair_takes_s_and_v_to_the_stated_products(c):
    image = np.array([[1, 0], [0, 1 - c], [0, 1 - c], [0, 2 - c]])
    s, v = np.array([1, 1], object), np.array([-c, 1], object)
    ss, sv, vs, vv = (np.kron(*two) for two in product((s, v), repeat=2))
    assert list((1 + c) * image @ s) == list((1 + c - c * c) * ss + vv)
    assert list((1 + c) * image @ v) == list(c * (1 - c) * ss + sv + vs)


@pytest.mark.parametrize("separable", [False, True])
@pytest.mark.parametrize("dims", [(2, 2, 2), (2, 5, 3), (5, 2, 2), (3, 9, 4)])
def test_a_pair_may_have_unequal_noise_and_dimensions(dims, separable):
    links = zip(
        ("01", "12", "20"), (Fraction(2, 5), Fraction(1, 2), Fraction(1, 5)), dims, strict=True
    )
    ring = Network([(u, v, 1 / (1 + (d - 1) * t), d) for (u, v), t, d in links])
    found = residue(ring, [0, 2], [[0, 1]], separable=separable)
    assert least_residue(ring, separable) - 1e-7 <= found < 1


@given(st.permutations(range(12)), st.integers(70, 99))
def test_minors_leave_no_more_than_percolation(order, percent):
    grid = family("grid:3x3").with_values(fidelity=Fraction(percent, 100))
    state = Chain.start(grid).state
    assert residue(grid, order) <= float(reliability(state, order, noise(state), Work())) + 1e-7


def test_weak_cuts_that_overlap_count_in_full():
    graph, t = nx.ladder_graph(4), Fraction(1, 1000)
    pairs = sum(
        not nx.is_connected(nx.restricted_view(graph, [], two))
        for two in combinations(graph.edges, 2)
    )
    ladder = Network.from_networkx(graph, fidelity=1 / (1 + t))
    assert 1 - residue(ladder, range(10)) == pytest.approx(pairs * float(t) ** 2, rel=0.02)


def test_two_bridges_are_exact_and_only_ppt_pieces_get_their_credit():
    path = family("path:3").with_values(fidelity="0.8")
    assert residue(path, [0, 1]) == pytest.approx(1 - 1 / 2 - 1 / 48)
    assert residue(path, [0, 1], separable=True) == pytest.approx(1 / 2)


def test_credit_lets_a_bridge_raise_the_worth_of_a_cut_behind_it():
    network = Network([(u, v, "0.8") for u, v in ("01", "12", "12")])
    with_credit, without = (residue(network, [0, 1, 2], levels=n) for n in (64, 1))
    assert without - with_credit == pytest.approx(1 / 3 / 4**3, rel=1e-3)
    assert with_credit == pytest.approx(least_residue(network, separable=False), abs=1e-6)


def test_a_zero_of_separable_pieces_proves_biseparability():
    grid = family("grid:3x3").with_values(visibility="0.58")
    assert checked(grid, step(range(12), rule="separable-pieces")) == (0, True)
    assert checked(grid, step(range(12))) == (0, False)


def test_no_zero_is_proven_above_the_threshold_of_a_witness():
    for name, above in (("grid:3x3", "0.6951"), ("ring:12", "0.8564")):
        assert checked(family(name).with_values(visibility=above), step(range(12)))[0] > 0


@pytest.mark.parametrize(
    ("forged", "cause"),
    [
        (step([0, 0]), "listed twice"),
        (step([0, 1], [[0, 1]]), "listed twice"),
        (step([0], blocks=[[0, 1]]), "listed twice"),
        (step([0], [[0, 1]], blocks=[[1, 0]]), "listed twice"),
        (step([0], [[0, 0]]), "listed twice"),
        (step([0], [[0, 4]]), "not in series"),
        (step([2], [[0, 1]]), "must stand in"),
        (step([0], [[0, 1, 2]]), "two links"),
        (step([5]), "integers from 0 to 4"),
        (step([0], levels=0), "from 1 to 64"),
        (step([0], levels=65), "from 1 to 64"),
        (step([0], percolation=[1]), "exclude each other"),
        (step([0], minors={"order": [], "pairs": [], "levels": 1, "r": "0"}), "not part of"),
    ],
)
def test_a_forged_plan_is_refused(forged, cause):
    diamond = Network([(u, v, "0.7") for u, v in ("01", "12", "23", "30", "02")])
    with pytest.raises(Invalid, match=cause):
        checked(diamond, forged)


def test_a_link_is_in_one_pair_at_most():
    with pytest.raises(Invalid, match="in two pairs"):
        checked(family("ring:3").with_values(fidelity="0.7"), step([0], [[0, 1], [0, 2]]))


def test_a_wide_order_is_refused():
    matching_first = [*range(0, 40, 2), *range(1, 40, 2)]
    ring = Network((v, (v + 1) % 40, "0.9") for v in range(40))
    with pytest.raises(TooLarge, match="too many parties open"):
        checked(ring, step(matching_first))


def test_long_runs_of_useless_links_do_not_overflow():
    star = Network((0, v, fmpq(1, 2).str()) for v in range(1, 300))
    assert residue(star, range(299), levels=64) == -1
