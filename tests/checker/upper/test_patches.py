from fractions import Fraction
from functools import reduce
from itertools import combinations
from operator import xor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._checker import Invalid, TooLarge
from exact_ssw._checker.fields import Work
from exact_ssw._checker.upper.cuts import cycle_labels
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._network.families import family
from tests.support import networks
from tests.upper_support import checked, negativity

ALL = 10**6
RING = family("ring:4").with_values(fidelity="0.9")


def patch(links, *pieces):
    return {"links": links, "pieces": [{"cut": cut, "shares": shares} for cut, shares in pieces]}


def step(*patches):
    return {"rule": "local-programs", "patches": [*patches], "side": ["0"]}


@given(networks(max_links=6), st.data())
def test_any_shares_give_a_bound_above_the_negativity(network, data):
    labels = cycle_labels(Chain.start(network).state, Work())
    order, patches = data.draw(st.permutations(range(len(labels)))), []
    middle = data.draw(st.integers(0, len(order)))
    for links in (order[:middle], order[middle:]):
        sets = (list(cut) for k in range(len(links)) for cut in combinations(links, k + 1))
        cuts = [cut for cut in sets if not reduce(xor, (labels[e] for e in cut))][:2]
        size = 2 ** len(links)
        shares = st.lists(st.sampled_from([0, ALL // 10, ALL // 2]), min_size=size, max_size=size)
        if cuts:
            patches.append(patch(links, *((cut, data.draw(shares)) for cut in cuts)))
    claim = step(*patches) | {"side": [network.parties[0]]}
    assert checked(network, claim)[0] >= negativity(network) - 1e-9


def test_a_cut_that_takes_everything_costs_its_negativity():
    value, biseparable = checked(RING, step(patch([0, 1], ([0, 1], [ALL] * 4))))
    assert (float(value), biseparable) == (pytest.approx((1.8**2 - 1) / 2), False)


def test_a_later_bridge_takes_more_of_its_failure_as_the_residue_falls():
    path = family("path:3").with_values(fidelity="0.8")
    first = patch([0], ([0], [ALL // 4, ALL]))
    second = patch([1], ([1], [ALL // 3, 4 * ALL // 3]))
    exact = (
        Fraction(16, 25) * Fraction(1, 2) / 2
    )  # Each bridge takes a quarter of the good pattern.
    assert float(checked(path, step(first, second))[0]) == pytest.approx(exact, rel=1e-5)
    second["pieces"][0]["shares"][1] += 1
    with pytest.raises(Invalid, match="too much of a failed cut"):
        checked(path, step(first, second))


@pytest.mark.parametrize(
    ("patches", "cause"),
    [
        ([patch([0, 1], ([0], [0] * 4))], "not a cut"),
        ([patch([0, 1], ([], [0] * 4))], "not a cut"),
        ([patch([0, 1], ([0, 0], [0] * 4))], "links of its patch"),
        ([patch([0, 1], ([0, 2], [0] * 4))], "links of its patch"),
        ([patch([0, 1], ([0, 1], [0] * 3))], "a share for each"),
        ([patch([0, 1], ([0, 1], [-1, 0, 0, 0]))], "integers from 0"),
        ([patch([0, 1], ([0, 1], [0, ALL + 1, 0, 0]))], "more than all"),
        ([patch([0, 1], *[([0, 1], [ALL // 2 + 1, 0, 0, 0])] * 2)], "more than all"),
        ([patch([0, 1], ([0, 1], [0, 0, 0, ALL + 1]))], "too much of a failed cut"),
        ([patch([0, 1])], "must have a piece"),
        ([patch([0, 1], ([0, 1], [0] * 4)), patch([1, 2], ([1, 2], [0] * 4))], "listed twice"),
        ([patch([0, 1, 1], ([0, 1], [0] * 8))], "listed twice"),
    ],
)
def test_a_forged_patch_is_refused(patches, cause):
    with pytest.raises(Invalid, match=cause):
        checked(RING, step(*patches))


def test_joint_outcomes_are_refused():
    with pytest.raises(Invalid, match="independent links"):
        checked(family("ring:3").with_outcomes({"000": 1, "111": 1}), step())


def test_a_large_patch_is_refused_before_its_patterns_are_listed():
    path = Network((v, v + 1, "0.9") for v in range(60))
    with pytest.raises(TooLarge, match="more than 10 links"):
        checked(path, step(patch(list(range(60)), ([0], []))))
