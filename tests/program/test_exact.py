import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._program import program_bounds, program_size
from exact_ssw._program.exact import optimum
from exact_ssw._program.model import build_program
from exact_ssw._program.restricted import Restricted
from exact_ssw._simplex import solve
from tests.support import checked, networks


def value_with_every_block(network, *, reduce, warm=True):
    program = build_program(network, Budget(), reduce=reduce)
    keys = [(c, b) for c, cut in enumerate(program.cuts) for b in range(len(cut.outside))]
    whole = Restricted(program).extended(keys, Budget()).linear_program(program.masses)
    return -solve(whole, Budget(), warm=warm).objective


def assert_optimal(network):
    best = optimum(build_program(network, Budget()), Budget())
    assert best.negativity == value_with_every_block(network, reduce=False)
    assert [checked(network, bound) for bound in best.bounds()] == [best.negativity] * 2


@settings(max_examples=60)
@given(networks(max_links=6))
def test_the_reduced_program_has_the_value_of_the_full_one(network):
    assert_optimal(network)


@given(networks(max_links=4), st.randoms(use_true_random=False), st.booleans())
def test_so_it_has_for_joint_outcomes(network, rng, exchangeable):
    m = len(network.links)
    patterns = [format(i, f"0{m}b") for i in range(2**m)]
    by_count = [rng.randrange(4) for _ in range(m + 1)]
    counts = {k: by_count[k.count("1")] if exchangeable else rng.randrange(3) for k in patterns}
    assert_optimal(network.with_outcomes(counts | {patterns[0]: 40}))


@given(networks(max_links=4))
def test_the_simplex_alone_finds_the_same_value(network):
    cold = value_with_every_block(network, reduce=True, warm=False)
    assert cold == value_with_every_block(network, reduce=True)


def test_a_cactus_with_a_fidelity_for_each_cycle_stays_small():
    one = [(i, (i + 1) % 8, "0.98") for i in range(8)]
    other = [(7 + i, 7 + (i + 1) % 7, "0.99") for i in range(7)]
    network = Network(one + other)
    assert len(build_program(network, Budget()).representatives) == 9 * 8
    *_, lower, upper = program_bounds(network, Budget())
    assert checked(network, lower) == checked(network, upper) > 0


def test_a_more_symmetric_witness_is_a_lower_bound():
    network = Network([(u, v, f"0.9{i}") for i, (u, v) in enumerate(nx.complete_graph(4).edges)])
    (bound,) = program_bounds(network, Budget(), symmetric_as=network.with_values(fidelity=1))
    best = optimum(build_program(network, Budget()), Budget()).negativity
    assert best / 2 < checked(network, bound) == bound.value < best


@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(5, 5), nx.complete_graph(8), nx.cycle_graph(999)]
)
def test_a_large_program_is_refused_before_it_is_built(graph):
    network = Network.from_networkx(graph, fidelity="0.9")
    assert program_size(network) is None
    with pytest.raises(OutOfReach):
        build_program(network, Budget())


def entries(network):
    return sum(cut.patterns.size for cut in build_program(network, Budget()).cuts)


@given(networks(max_links=6))
def test_the_size_is_never_overestimated(network):
    assert 0 < program_size(network) <= entries(network)


@pytest.mark.parametrize(
    "pairs",
    [
        [(0, leaf) for leaf in range(1, 9)] * 3,
        nx.complete_bipartite_graph(2, 9).edges,
        nx.complete_bipartite_graph(3, 5).edges,
        list(nx.cycle_graph(8).edges) * 2,
    ],
)
def test_a_huge_group_does_not_hide_a_large_program(pairs):
    network = Network([(u, v, "0.9") for u, v in pairs])
    assert entries(network) / 4 < program_size(network) <= entries(network)
