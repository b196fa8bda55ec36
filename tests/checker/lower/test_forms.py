from fractions import Fraction
from math import prod

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._base.work import Budget
from exact_ssw._checker import Invalid, TooLarge
from exact_ssw._methods.lookup import lower_bounds
from tests.cut_sums.brute import checked, cut_sum, cuts, noisy
from tests.methods.support import WITNESSES
from tests.support import networks

RING = noisy(nx.cycle_graph(4), "0.9")
ORDER = ["0", "1", "2", "3"]
ELIMINATION = {"by": "elimination", "order": ORDER}
WINDOWS = {"by": "windows", "windows": [["0"], ["1", "2", "3"], ["2", "3"], ["3"]]}
PLANS = [
    ELIMINATION,
    {"by": "exact elimination", "order": ORDER},
    {"by": "star-mesh", "order": ORDER},
    WINDOWS,
]


def cut_space(plan=ELIMINATION, **fields):
    return {"rule": "cut-space", "cut_sum": "1/2", "sum": plan, **fields}


def bond(**fields):
    return cut_space(rule="bond", **({"sides": [["0"], ["2"]], "floor": "0"} | fields))


def test_the_cut_space_rule_divides_by_its_scale():
    scale = Fraction(3, 2) ** 4 + Fraction(1, 2)
    assert checked(RING, cut_space()) == Fraction(37, 40) ** 4 / 2 / scale


@pytest.mark.parametrize("plan", PLANS, ids=lambda plan: plan["by"])
def test_no_plan_proves_a_cut_sum_below_the_true_one(plan):
    true = cut_sum(RING, [Fraction(3, 37)] * 4)
    assert checked(RING, cut_space(plan)) > 0
    with pytest.raises(Invalid, match="the bound on the cut sum ≤ 'cut_sum' fails"):
        checked(RING, cut_space(plan, cut_sum=str(true - Fraction(1, 10**30))))


def test_the_bond_rule_counts_a_union_once_however_it_is_listed():
    t = Fraction(3, 37)
    discounted = 6 * t**2 + t**4 / 3
    sides = [["0"], ["1"], ["2"], ["3"], ["0"], ["1", "2", "3"], ["0", "1"], ["1", "2"]]
    assert checked(RING, bond(sides=sides, cut_sum=str(discounted + Fraction(1, 10**12)))) > 0
    with pytest.raises(Invalid, match="cut sum"):
        checked(RING, bond(sides=sides, cut_sum=str(discounted - Fraction(1, 10**20))))


@given(networks(max_parties=8, max_links=16, dims=(2, 3, 11)))
def test_the_least_cut_is_accepted_and_nothing_above_it(network):
    dims = [link.dim for link in network.links]
    products = (prod(d for d, x in zip(dims, K, strict=True) if x == "1") for K in cuts(network))
    least, perfect = sorted(products)[1], network.with_values(fidelity=1)
    assert checked(perfect, {"rule": "fidelity", "least_cut": str(least)}) == Fraction(least - 1, 2)
    with pytest.raises(Invalid, match="least cut"):
        checked(perfect, {"rule": "fidelity", "least_cut": str(least + 1)})


def test_a_narrow_waist_between_dense_halves_is_found():
    graph = nx.barbell_graph(6, 0)
    graph.add_edges_from([(0, 7), (1, 8)])
    assert checked(noisy(graph, 1), {"rule": "edge", "connectivity": 3}) == Fraction(27, 8)
    with pytest.raises(Invalid, match="least cut"):
        checked(noisy(graph, 1), {"rule": "edge", "connectivity": 4})


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ({"rule": "triangle"}, "not a triangle"),
        ({"rule": "edge", "connectivity": 0}, "must lie from 1"),
        ({"rule": "edge", "scale": "1"}, "not part of the format"),
        ({"rule": "fidelity", "least_cut": "7/2"}, "whole number"),
        (cut_space(shift="3/2"), "shift"),
        (cut_space(shift="1"), "cut sum"),
        (cut_space({"by": "complete"}), "not complete"),
        (cut_space({"by": "guess"}), "'by' must be one of"),
        (cut_space({"by": "elimination", "order": ORDER[1:]}), "every party once"),
        (cut_space({"by": "star-mesh", "order": [*ORDER, "0"]}), "every party once"),
        (cut_space(WINDOWS | {"windows": [["0"], ["1", "0"], ["2"], ["3"]]}), "later ones"),
        (cut_space(WINDOWS | {"windows": [["0"], ["1", "2", "2"], ["2"], ["3"]]}), "each once"),
        (bond(sides=[ORDER]), "no link that leaves"),
        (bond(sides=[["9"]]), "unknown party"),
    ],
)
def test_a_wrong_step_is_refused_with_its_reason(step, message):
    with pytest.raises(Invalid, match=message):
        checked(RING, step)


def test_separable_links_cannot_hold_the_network_together():
    network = Network([(0, 1, 1), (1, 2, "1/2"), (2, 3, 1)])
    with pytest.raises(Invalid, match="entangled links do not connect"):
        checked(network, cut_space())


def test_a_wide_order_is_too_large_and_not_invalid():
    network = noisy(nx.star_graph(40), "0.999")
    with pytest.raises(TooLarge, match="memory"):
        checked(network, cut_space({"by": "elimination", "order": list(network.parties)}))


JUNK = st.sampled_from([None, True, -1, 10**30, 0.5, "", "1/0", "-1", [], [[]], [{}], {}, [["0"]]])
STEPS = [
    *(bound.proof[0] for method in WITNESSES for bound in lower_bounds(RING, method, Budget())),
    *map(cut_space, PLANS),
    bond(),
]


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step["rule"])
@given(junk=JUNK)
def test_junk_in_any_field_is_refused_or_proves_no_more_than_is_true(step, junk):
    changed = [step | {key: junk} for key in step]
    changed += [step | {"sum": step["sum"] | {key: junk}} for key in step.get("sum", ())]
    for attempt in changed:
        try:
            value = checked(RING, attempt)
        except (Invalid, TooLarge):
            continue
        assert value <= Fraction(3, 2)
