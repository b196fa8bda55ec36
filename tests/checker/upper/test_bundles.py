from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from exact_ssw import Network
from exact_ssw._base.work import Budget
from exact_ssw._checker import Invalid, TooLarge
from exact_ssw._checker.upper.bundles import stands_in
from exact_ssw._methods.upper.bundles import Bundled
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._program import program_bounds
from tests.upper_support import checked, negativity


def has_map(t, tau, d):
    """Whether some Φ′, B′ ≥ 0 with Φ′ + τB′ = σ have Φ′ + B′ and B′ − cΦ′ of positive transpose."""
    c, sigma = (d - 1) / (d + 1), reduce(np.kron, ([1, x] for x in t), np.ones(1))
    transpose = reduce(np.kron, [np.array([[1, c], [-1, 1]])] * len(t))
    rows = np.vstack([-(1 - tau) * transpose, -(1 + c * tau) * transpose, tau * np.eye(len(sigma))])
    limits = np.r_[transpose @ sigma, -c * transpose @ sigma, sigma]
    return linprog(np.zeros(len(sigma)), A_ub=rows, b_ub=limits + 1e-9).success


@given(st.lists(st.integers(0, 10), min_size=1, max_size=4), st.sampled_from([2, 3, 9]))
def test_the_noisiest_link_that_stands_in_has_a_map(tenths, d):
    t = [fmpq(n, 10) for n in tenths]
    tau = max(n for n in range(1000) if stands_in(t, fmpq(n, 1000), d)) / 1000
    assert has_map([n / 10 for n in tenths], tau, d)


def test_one_link_stands_in_for_itself_and_nearly_for_the_product_of_two():
    assert stands_in([fmpq(1, 3)], fmpq(1, 3), 2)
    assert not stands_in([fmpq(1, 3)], fmpq(334, 1000), 2)
    assert stands_in([fmpq(77, 100)] * 2, fmpq(57, 100), 2)
    assert not has_map([0.77] * 2, 0.59, 2)


def doubled(visibility, d=2):
    ends = ("01", "10", "12", "12", "21", "20")
    return Network([(u, v, None, d) for u, v in ends]).with_values(visibility=visibility)


def zero(network):
    fewer = Bundled.of(Chain.start(network))
    bounds = program_bounds(Chain(fewer.state).network(), Budget())
    return fewer.back(min((b for b in bounds if b.side == "upper"), key=lambda b: b.value))


@pytest.mark.parametrize(("visibility", "d"), [("0.41", 2), ("0.3", 3)])
def test_a_zero_of_the_bundled_network_is_one_of_the_whole(visibility, d):
    network = doubled(visibility, d)
    assert checked(network, *zero(network).proof) == (0, False)
    assert negativity(network) < 1e-9


def test_no_other_value_carries_over():
    with pytest.raises(Invalid, match="is not PPT"):
        checked(doubled("0.6"), *zero(doubled("0.6")).proof)


@pytest.mark.parametrize(
    ("bundles", "cause"),
    [
        ([([0, 1], "51/100")], "too low"),
        ([([0, 1], "1/2")], "must be entangled"),
        ([([0, 2], "1")], "parallel links"),
        ([([], "1")], "parallel links"),
        ([([0, 0], "1")], "listed twice"),
        ([([2, 3], "1"), ([2, 4], "1")], "listed twice"),
    ],
)
def test_a_forged_bundle_is_refused(bundles, cause):
    (step,) = zero(doubled("0.41")).proof
    step["bundles"] = [{"links": links, "fidelity": f} for links, f in bundles]
    with pytest.raises(Invalid, match=cause):
        checked(doubled("0.41"), step)


def test_a_bundle_has_one_dimension_and_a_limit():
    def step(links):
        bundle = {"links": [*links], "fidelity": "1"}
        return {"rule": "bundles", "bundles": [bundle], "step": {"rule": "decomposition"}}

    with pytest.raises(Invalid, match="one dimension"):
        checked(Network([(0, 1, 1, 2), (0, 1, 1, 3)]), step([0, 1]))
    with pytest.raises(TooLarge, match="more than 100 links"):
        checked(Network([(0, 1, Fraction(3, 4))] * 101), step(range(101)))
