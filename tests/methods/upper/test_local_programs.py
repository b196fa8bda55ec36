import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget
from exact_ssw._network.families import family
from tests.methods.support import bounds_of
from tests.support import networks
from tests.upper_support import checked, negativity


def best(network):
    bound = min(bounds_of(network, "local-programs", Budget()), key=lambda bound: bound.value)
    assert checked(network, *bound.proof)[0] == to_fraction(bound.value)
    return float(bound.value)


@settings(max_examples=25)
@given(networks(max_links=6, fidelities=st.sampled_from(["0.6", "0.75", "0.9", "0.97", "1"])))
def test_every_bound_is_above_the_negativity(network):
    exact = negativity(network)
    for bound in bounds_of(network, "local-programs", Budget()):
        assert checked(network, *bound.proof)[0] == to_fraction(bound.value) >= exact - 1e-9


@pytest.mark.parametrize("name", ["triangle", "ring:4", "ring:5"])
def test_a_network_that_is_one_patch_gets_nearly_its_exact_value(name):
    network = family(name).with_values(fidelity="0.95")
    assert best(network) == pytest.approx(negativity(network), rel=0.03)


def test_many_weak_cuts_together_cost_far_less_than_the_weakest():
    rng, grid = random.Random(1), family("grid:8x8")
    scattered = Network((k.u, k.v, Fraction(rng.randrange(930, 970), 1000)) for k in grid.links)
    assert best(scattered) < 0.45  # The weakest cut alone has a negativity above 1.2.


def test_huge_dimensions_do_not_overflow():
    ring = Network([(0, 1, "0.9", 2), (1, 2, "0.9", 2), (2, 0, "0.9", 10**18)] * 2)
    assert 0 < best(ring) <= (1.8**4 - 1) / 2 + 1e-4
