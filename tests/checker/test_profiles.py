"""Profiles in a witness, held against the blocks that they stand for."""

import copy
import random
from fractions import Fraction
from itertools import product
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._base.work import Budget
from exact_ssw._checker import Invalid, TooLarge, Work
from exact_ssw._checker.orbits import read_orbits
from exact_ssw._checker.program import coefficients, decomposition_bound, witness_bound
from exact_ssw._program.exact import optimum
from exact_ssw._program.model import build_program
from exact_ssw._program.steps import witness_step
from tests.other_kinds import BELL, network_of, state_of
from tests.support import checker_state, networks

TRIANGLE = Network([(0, 1, "0.9"), (1, 2, "0.91"), (2, 0, "0.92")])


def empty_witness(network):
    return witness_step(build_program(network, Budget()), {})


def with_profile(network, values="0 1 0", chosen="1 0", **fields):
    step = empty_witness(network)
    step["cuts"][0] |= {"profiles": [{"values": values, **fields}], "chosen": chosen}
    return step


@given(networks(dims=(3,)), st.integers(0, 99))
def test_a_profile_gives_the_coefficients_of_its_blocks_written_in_full(network, seed):
    program, rng = build_program(network, Budget()), random.Random(seed)
    short = witness_step(program, {})
    full, sizes = copy.deepcopy(short), [len(k.links) for k in program.symmetry.classes]
    for cut, brief, long in zip(program.cuts, short["cuts"], full["cuts"], strict=True):
        links = sum(cut.counts)
        profiles = [[Fraction(rng.randint(0, 6), 6) for _ in range(links + 1)] for _ in range(2)]
        outsides = product(*(range(n - k + 1) for n, k in zip(sizes, cut.counts, strict=True)))
        chosen = {outside: rng.randint(0, 2) for outside in outsides}
        brief["profiles"] = [{"values": " ".join(map(str, r))} for r in profiles]
        brief["chosen"] = " ".join(map(str, chosen.values()))
        for outside in cut.outside.tolist():
            if rng.random() < 0.2:  # A listed block overrides the choice.
                brief["blocks"].append(
                    {"outside": outside, "values": " ".join("1" * prod(cut.shape))}
                )
                long["blocks"].append(brief["blocks"][-1])
            elif number := chosen[tuple(outside)]:
                r = (profiles[number - 1][sum(s)] for s in product(*map(range, cut.shape)))
                long["blocks"].append({"outside": outside, "values": " ".join(map(str, r))})
    state = checker_state(network)
    orbits = read_orbits(state, short["symmetry"], Work())
    assert coefficients(orbits, short["cuts"], Work()) == coefficients(orbits, full["cuts"], Work())
    assert witness_bound(state, short, Work()) <= optimum(program, Budget()).negativity


@pytest.mark.parametrize(
    ("forgery", "cause"),
    [
        ({"values": "0 2 0"}, "0 ≤ r ≤ 1 fails"),
        ({"values": "0 -1/9 0"}, "0 ≤ r ≤ 1 fails"),
        ({"unit": "-1"}, "0 ≤ r ≤ 1 fails"),
        ({"unit": "3/2"}, "0 ≤ r ≤ 1 fails"),
        ({"unit": ["1"]}, "must be a string"),
        ({"values": "0 1 1 0"}, "has 3 values"),
        ({"outside": [0, 0, 0]}, "not part of the format"),
        ({"chosen": "1"}, "must be 2 whole numbers"),
        ({"chosen": "1 -1"}, "must be 2 whole numbers"),
        ({"chosen": "1 " + "9" * 30}, "must be 2 whole numbers"),
        ({"chosen": "1 2"}, "has no profile 2"),
        ({"chosen": [1, 0]}, "must be a string"),
    ],
)
def test_a_forged_profile_is_refused(forgery, cause):
    with pytest.raises(Invalid, match=cause):
        witness_bound(checker_state(TRIANGLE), with_profile(TRIANGLE, **forgery), Work())


def test_a_profile_needs_links_of_one_kind_with_two_outcomes():
    mixed = Network([(0, 1, "0.9", 2), (1, 2, "0.9", 3), (2, 0, "0.9", 4)])
    bell = network_of([(0, 1), (1, 2), (2, 0)], (BELL, (80, 12, 5, 3)))
    for network, state in [(mixed, checker_state(mixed)), (bell, state_of(bell))]:
        with pytest.raises(Invalid, match="one kind with two outcomes"):
            witness_bound(state, with_profile(network), Work())


def test_a_decomposition_has_no_profiles():
    step = with_profile(TRIANGLE) | {"rule": "decomposition"}
    with pytest.raises(Invalid, match="not part of the format"):
        decomposition_bound(checker_state(TRIANGLE), step, Work())


def test_a_flood_of_profiles_meets_the_limit_of_work():
    step = with_profile(TRIANGLE)
    step["cuts"][0]["profiles"] *= 10**6
    with pytest.raises(TooLarge, match="profiles"):
        witness_bound(checker_state(TRIANGLE), step, Work(10**6))
