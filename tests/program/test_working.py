import networkx as nx
import pytest
from hypothesis import given

from exact_ssw import Network
from exact_ssw._base.work import SECOND, Budget, OutOfWork
from exact_ssw._program import MAX_ENTRIES, MAX_WITH_LIGHT, program_bounds, program_size, working
from exact_ssw._program.exact import optimum
from exact_ssw._program.model import build_program
from exact_ssw._program.working import WorkingSet
from tests.support import checked, networks

K4 = Network([(u, v, f"0.9{i}") for i, (u, v) in enumerate(nx.complete_graph(4).edges)])


def searched(network, most, rounds):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(working, "_FIRST_ENTRIES", 0)
        found = WorkingSet(build_program(network, Budget()), most, Budget(), settle=False)
    for _ in range(rounds):
        found.advance(Budget())
    return found


@given(networks(max_links=6))
def test_the_blocks_of_one_cut_and_profiles_for_the_rest_give_true_bounds(network):
    found = searched(network, 0, 2)
    lower, upper = found.bounds(Budget())
    exact = optimum(found.program, Budget()).negativity
    assert lower.value == checked(network, lower) <= exact <= checked(network, upper) <= upper.value
    assert float(lower.value) == pytest.approx(max(found.lower, 0), abs=1e-2 * found.gap + 1e-9)


def test_the_set_grows_until_the_bounds_meet_but_not_past_its_limit():
    small, large = searched(K4, 200, 30), searched(K4, 10**6, 50)
    assert len(small.layout.patterns) <= 200 < len(large.layout.patterns)
    assert large.gap < 1e-6 < small.gap


def test_a_program_too_large_to_hold_gets_a_narrow_interval():
    graph = nx.petersen_graph()
    graph.remove_edge(0, 1)
    network = Network([(u, v, f"{900 + 5 * i}/1000") for i, (u, v) in enumerate(graph.edges)])
    assert program_size(network, most=MAX_WITH_LIGHT) > MAX_ENTRIES
    bounds = []
    with pytest.raises(OutOfWork):
        bounds.extend(program_bounds(network, Budget(work=2 * SECOND)))
    lower, upper = bounds[-2:]
    assert any("profiles" in cut for cut in lower.proof[0]["cuts"])
    assert upper.value * 99 / 100 < checked(network, lower) == lower.value < upper.value
