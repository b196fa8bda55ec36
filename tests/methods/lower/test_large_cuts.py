"""The term that serves large cuts, in the B(G) and bond witnesses."""

from fractions import Fraction

import pytest
from flint import fmpq

import exact_ssw as ssw
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget
from exact_ssw._checker import Invalid
from exact_ssw._methods.lookup import lower_bounds, step_coefficients
from tests.cut_sums.brute import checked
from tests.methods.lower.test_local import mean

LADDER = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 1), (3, 4)]


def step_for(rule, network, most):
    plan = {"by": "elimination", "order": list(network.parties)}
    step = {"rule": rule, "cut_sum": "1/5", "sum": plan, "most_qubits": most}
    sides = [[party] for party in network.parties]
    return step | ({"sides": sides, "floor": "0"} if rule == "bond" else {})


@pytest.mark.parametrize("rule", ["cut-space", "bond"])
@pytest.mark.parametrize(("dim", "most"), [(2, 1), (2, 2), (2, 6), (50, 1), (50, 3)])
def test_the_scaled_witness_is_one_for_any_count(rule, dim, most):
    network = ssw.Network([(*pair, "0.96", 2 if e else dim) for e, pair in enumerate(LADDER)])
    step = step_for(rule, network, most)
    coefficient = step_coefficients(network, step)
    assert 0 < checked(network, step) <= -mean(network, coefficient)
    w = {f"{F:06b}": to_fraction(coefficient(f"{F:06b}")) for F in range(64)}
    assert ssw.witness(network, w).scale <= 1


@pytest.mark.parametrize(
    ("name", "fidelity", "method", "gain"),
    [("grid:8x8", "0.87", "cut-space", 10**6), ("ring:14", "0.907", "bond", 50)],
)
def test_the_scale_costs_less_than_the_chance_that_no_link_fails(name, fidelity, method, gain):
    network = ssw.read_network(name, fidelity=fidelity)
    *_, bound = lower_bounds(network, method, Budget())
    (step,) = bound.proof
    margin = Fraction(fidelity) ** len(network.links) * (1 - to_fraction(fmpq(step["cut_sum"])))
    assert margin**1.7 / 10 < to_fraction(bound.value) <= checked(network, step)
    without = {key: value for key, value in step.items() if key != "most_qubits"}
    assert 0 < checked(network, without) < to_fraction(bound.value) / gain


@pytest.mark.parametrize("rule", ["cut-space", "bond"])
@pytest.mark.parametrize("most", [0, -5, 7, 10**30, True, "1"])
def test_a_count_out_of_range_is_refused(rule, most):
    network = ssw.Network([(*pair, "0.96") for pair in LADDER])
    with pytest.raises(Invalid, match="most_qubits"):
        checked(network, step_for(rule, network, most))
