"""The program and the checker's two sides of it, for any kind of link and family of cuts."""

from functools import reduce
from itertools import combinations

import highspy
import numpy as np
import pytest

import exact_ssw as ssw
from exact_ssw._base.numbers import to_fmpq
from exact_ssw._base.work import Budget
from exact_ssw._checker import Invalid, Work, kinds
from exact_ssw._checker import program as checker
from exact_ssw._checker.orbits import read_orbits
from exact_ssw._network.kinds import isotropic
from exact_ssw._network.states import entangled_links
from exact_ssw._program.exact import optimum, optimum_near
from exact_ssw._program.layout import lay_out, orthogonal
from exact_ssw._program.model import build_program
from exact_ssw._program.repair import decomposition_bound, witness_bound
from exact_ssw._program.splitting import Splitting
from exact_ssw._program.zero import search_for_zero
from tests.other_kinds import (
    BALANCED,
    BELL,
    CHECKED_BALANCED,
    cuts_of,
    network_of,
    state_of,
    werner,
)

TRIANGLE = [(0, 1), (1, 2), (2, 0)]
RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
PATH = [(0, 1), (1, 2), (2, 3), (3, 4)]
BIASED, WHITE = (BELL, (80, 12, 5, 3)), (isotropic(2), (85, 15))
WERNER = (werner(3), (90, 10))
CASES = {
    "werner ring": (network_of(RING, WERNER), 1),
    "werner, two dimensions": (network_of([*TRIANGLE, (0, 1)], WERNER, (werner(5), (85, 15))), 1),
    "bell triangle": (network_of(TRIANGLE, BIASED), 1),
    "bell, parallel": (network_of([(0, 1), (0, 1), (1, 2)], BIASED), 1),
    "bell, unequal": (network_of(TRIANGLE, BIASED, (BELL, (80, 0, 20, 0))), 1),
    "a perfect link": (network_of([*RING, (0, 2)], WHITE, WHITE, (isotropic(2), (100, 0))), 1),
    "mixed": (network_of([*RING, (0, 2)], WERNER, WHITE, WERNER, WHITE, BIASED), 1),
    "balanced path": (network_of(PATH, WHITE), 2),
    "balanced ring": (network_of(RING, WHITE), 2),
    "balanced, complete": (network_of(combinations(range(4), 2), (isotropic(2), (60, 40))), 2),
    "balanced, mixed": (network_of([(0, 1), *PATH[:3]], WERNER, WERNER, BIASED, WHITE), 2),
}
every_case = pytest.mark.parametrize(("network", "least_side"), CASES.values(), ids=CASES)


def solver():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def plain_value(network, least_side):
    """The largest −p·w with w ≥ M_Kᵀ r_K, from whole matrices and with no symmetry."""
    p = reduce(np.kron, (np.array(link._weights, float) for link in network.links))
    matrices = [np.array(link._kind.matrix) / link._kind.denominator for link in network.links]
    highs, n = solver(), len(p)
    highs.addVars(n, np.full(n, -np.inf), np.full(n, np.inf))
    highs.changeColsCost(n, np.arange(n), p)
    for cut in cuts_of(network.parties, [(k.u, k.v) for k in network.links], least_side):
        factors = (m if inside else np.eye(len(m)) for m, inside in zip(matrices, cut, strict=True))
        r = highs.getNumCol() + np.arange(n)
        highs.addVars(n, np.zeros(n), np.ones(n))
        for pattern, column in enumerate(reduce(np.kron, factors).T):
            highs.addRow(0, np.inf, n + 1, np.append(pattern, r), np.append(1, -column))
    highs.run()
    return -highs.getObjectiveValue()


def program_and_state(network, least_side):
    if least_side == 1:
        return build_program(network, Budget()), state_of(network)
    return build_program(network, Budget(), family=BALANCED), state_of(network, CHECKED_BALANCED)


def derived(state, bound):
    rule = {"lower": checker.witness_bound, "upper": checker.decomposition_bound}[bound.side]
    return rule(state, bound.proof[0], Work())


@every_case
def test_the_optimum_is_that_of_the_plain_program_and_the_checker_agrees(network, least_side):
    program, state = program_and_state(network, least_side)
    best = optimum(program, Budget())
    assert best.negativity > 0
    assert float(best.negativity) == pytest.approx(plain_value(network, least_side), abs=1e-8)
    assert [derived(state, bound) for bound in best.bounds()] == [best.negativity] * 2


@every_case
def test_the_first_order_search_is_repaired_to_proofs_and_leads_to_the_optimum(network, least_side):
    program, state = program_and_state(network, least_side)
    layout = lay_out(program, program.masses, Budget())
    splitting = Splitting(layout, margins=False)
    *_, last = (splitting.advance(Budget()) for _ in range(40))
    low, high = witness_bound(layout, last.r, 1e-9), decomposition_bound(layout, last.shares, 1e-9)
    exact = optimum_near(layout, last, Budget()).negativity
    assert low.value <= derived(state, low) <= exact <= derived(state, high) <= high.value
    assert float(high.value - low.value) < 1e-4


@pytest.mark.parametrize("noisy", [(BELL, (55, 15, 20, 10)), (werner(3), (55, 45))])
def test_the_first_order_search_proves_a_ppt_mixture(noisy):
    network = network_of(TRIANGLE, noisy)
    program = build_program(network, Budget())
    bound = search_for_zero(lay_out(program, program.masses, Budget()), Budget())
    assert derived(state_of(network), bound) == 0


@pytest.mark.parametrize("name", ["werner, two dimensions", "mixed"])
def test_the_exported_file_has_the_same_optimum(name, tmp_path):
    highs = solver()
    highs.readModel(ssw.export(CASES[name][0], tmp_path / "program.lp").path)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(plain_value(*CASES[name]), abs=1e-8)


def test_bell_weights_of_white_noise_give_the_isotropic_value():
    bell, white = (network_of(TRIANGLE, link) for link in [(BELL, (85, 5, 5, 5)), WHITE])
    values = [optimum(build_program(n, Budget()), Budget()).negativity for n in (bell, white)]
    assert values[0] == values[1]


@pytest.mark.parametrize(("kind", "links"), [(BELL, 1), (werner(3), 1), (werner(7), 5)])
def test_the_ranks_make_the_matrix_orthogonal(kind, links):
    matrix = orthogonal(kind, links)
    assert np.allclose(matrix @ matrix.T, np.eye(kind.extent(links)))


@pytest.mark.parametrize("d", [2, 3, 10])
def test_the_two_copies_of_the_isotropic_kind_agree(d):
    ours, theirs = isotropic(d), kinds.isotropic(d)
    assert (ours.matrix, ours.denominator) == (theirs.matrix, theirs.denominator)
    assert tuple(map(to_fmpq, ours.separable_up_to)) == theirs.separable_up_to


def test_a_link_is_separable_up_to_the_limit_of_its_kind():
    at_limit = [(isotropic(4), (25, 75)), (werner(4), (50, 50)), (BELL, (0, 50, 50, 0))]
    past_it = [(isotropic(4), (26, 74)), (werner(4), (51, 49)), (BELL, (0, 49, 51, 0))]
    network = network_of([(0, 1)] * 6, *at_limit, *past_it)
    assert entangled_links(network) == [3, 4, 5]
    assert [link.is_separable() for link in state_of(network).links] == [True] * 3 + [False] * 3


def test_equal_links_of_four_outcomes_are_classes_that_trade_places():
    symmetry = build_program(CASES["bell triangle"][0], Budget()).symmetry
    assert (len(symmetry.classes), symmetry.order()) == (3, 6)


def test_balanced_cuts_of_a_path_keep_only_its_reflection():
    program, _ = program_and_state(*CASES["balanced path"])
    assert (len(program.symmetry.classes), program.generators) == (4, ((3, 2, 1, 0),))


@pytest.mark.parametrize(
    ("state", "classes", "generators", "cause"),
    [
        (state_of(network_of(TRIANGLE, BIASED)), [[0, 1], [2]], [], "a class by itself"),
        (state_of(network_of(PATH[:2], WHITE, (werner(2), (85, 15)))), [[0, 1]], [], "kind"),
        (state_of(network_of(PATH[:2], WHITE, BIASED)), [[0], [1]], [[1, 0]], "kind"),
        (state_of(network_of(PATH, WHITE), CHECKED_BALANCED), [[0, 1, 2, 3]], [], "non-cut"),
    ],
)
def test_the_checker_refuses_what_is_no_symmetry(state, classes, generators, cause):
    with pytest.raises(Invalid, match=cause):
        read_orbits(state, {"classes": classes, "generators": generators}, Work())


def test_a_decomposition_may_not_swap_links_that_share_only_their_fidelity():
    equal, _ = CASES["bell triangle"]
    _, upper = optimum(build_program(equal, Budget()), Budget()).bounds()
    with pytest.raises(Invalid, match="different probability"):
        derived(state_of(CASES["bell, unequal"][0]), upper)
