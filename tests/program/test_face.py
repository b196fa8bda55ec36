from dataclasses import replace

import networkx as nx
import pytest

from exact_ssw import Network
from exact_ssw._base.work import Budget
from exact_ssw._checker import Work
from exact_ssw._checker.program import decomposition_bound, witness_bound
from exact_ssw._network.kinds import isotropic
from exact_ssw._program import program_bounds, search
from exact_ssw._program.exact import optimum
from exact_ssw._program.face import optimum_on_face
from exact_ssw._program.layout import lay_out
from exact_ssw._program.model import build_program
from exact_ssw._program.rays import WrongFace
from exact_ssw._program.splitting import Splitting
from tests.other_kinds import BELL, network_of, state_of, werner
from tests.support import checked

K4 = list(nx.complete_graph(4).edges)
WHITE, BIASED = (isotropic(2), (85, 15)), (BELL, (80, 12, 5, 3))
CASES = {
    "unequal": network_of(K4, *((isotropic(2), (90 + i, 10 - i)) for i in range(6))),
    "automorphisms": network_of(nx.wheel_graph(5).edges, WHITE),
    "classes": network_of(nx.cycle_graph(9).edges, WHITE, (isotropic(3), (90, 10))),
    "a perfect link": network_of(K4[1:], WHITE, WHITE, (isotropic(2), (100, 0))),
    "other kinds": network_of(K4[2:], BIASED, (werner(3), (90, 10)), BIASED, WHITE),
}


def iterates(network):
    program = build_program(network, Budget())
    splitting = Splitting(lay_out(program, program.masses, Budget()), margins=False)
    while splitting.steps < 25_000:
        yield splitting.layout, splitting.advance(Budget())


def settled(network):
    return next((layout, it) for layout, it in iterates(network) if it.error < 1e-9)


def derived(network, bounds):
    state, rules = state_of(network), (witness_bound, decomposition_bound)
    return [rule(state, bound.proof[0], Work()) for rule, bound in zip(rules, bounds, strict=True)]


@pytest.mark.parametrize("network", CASES.values(), ids=CASES)
def test_the_face_gives_the_value_of_the_simplex_and_both_proofs_check(network):
    layout, iterate = settled(network)
    bounds = optimum_on_face(layout, iterate, Budget())
    exact = optimum(layout.program, Budget()).negativity
    assert [bound.value for bound in bounds] == derived(network, bounds) == [exact, exact]


def test_a_face_that_is_guessed_too_early_is_refused_or_right():
    network, refused = CASES["unequal"], 0
    for _, (layout, iterate) in zip(range(12), iterates(network), strict=False):
        try:
            bounds = optimum_on_face(layout, iterate, Budget())
        except WrongFace:
            refused += 1
        else:
            assert derived(network, bounds) == [bound.value for bound in bounds]
    assert refused


def test_a_witness_that_is_optimal_for_another_state_is_refused():
    layout, iterate = settled(CASES["unequal"])
    other = build_program(
        network_of(K4, *((isotropic(2), (70 - i, 30 + i)) for i in range(6))), Budget()
    )
    with pytest.raises(WrongFace, match="do not add up"):
        optimum_on_face(replace(layout, masses=other.masses), iterate, Budget())


def test_nine_unequal_links_are_exact_with_no_basis(monkeypatch):
    monkeypatch.delattr(search, "optimum_near")
    monkeypatch.setattr(search, "_SETTLES_AT_ONCE", 0)
    links = enumerate(nx.circular_ladder_graph(3).edges)
    network = Network([(u, v, f"0.9{i}") for i, (u, v) in links])
    *_, lower, upper = program_bounds(network, Budget())
    assert checked(network, lower) == checked(network, upper) == lower.value == upper.value
