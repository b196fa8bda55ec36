"""Damaged certificates of formulas, optimal thresholds and witnesses."""

import copy
from contextlib import suppress
from fractions import Fraction
from functools import cache
from math import prod

import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_ssw import Network, formula, threshold, witness
from exact_ssw._base.algebraic import Root, real_roots
from exact_ssw._checker import Invalid, TooLarge, verify
from exact_ssw._checker.algebraic import read_root, sign_between
from exact_ssw._checker.fields import Work

BILOCAL = {"00": "-1/2", "01": "1/2", "10": "1/2", "11": "1/6"}
MAKERS = {
    "ring": lambda: formula("ring:4"),
    "spans": lambda: formula("complete:4"),
    "tree": lambda: formula(Network([(0, 1), (1, 2, None, 3)])),
    "large tree": lambda: formula("path:102"),
    "apart": lambda: formula(Network([(0, 1), (2, 3)])),
    "threshold": lambda: threshold("ring:4", method="lp"),
    "yes": lambda: witness("bilocal", BILOCAL),
    "no": lambda: witness("bilocal", BILOCAL | {"11": "1/7"}),
    "positive": lambda: witness("bilocal", {"00": 1}),
}


@cache
def _certificate(name):
    return MAKERS[name]().certificate


def document(name):
    return _certificate(name).to_dict()


def places(value, path=()):
    yield path, value
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(item, (*path, key))


def changed(original, path, value):
    result = parent = copy.deepcopy(original)
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return result


def assert_invalid(damaged, cause=None):
    with pytest.raises(Invalid, match=cause):
        verify(damaged)


def nudged(text):
    """The numbers of a field, with one of them moved a little."""
    words = text.split(" ")
    for i, word in enumerate(words):
        for step in Fraction(1, 10**30), Fraction(-1, 10**30):
            yield " ".join([*words[:i], str(Fraction(word) + step), *words[i + 1 :]])


@pytest.mark.parametrize("name", ["ring", "tree", "threshold", "yes"])
def test_no_number_of_a_tight_proof_or_its_claim_can_move(name):
    original, tried = document(name), 0
    exact = {"decomposition", "minimal_polynomial", "scale", "state"}
    exact |= {"formula": {"witness", "coefficients"}, "witness": {"cuts"}}.get(
        original["kind"], set()
    )
    for path, value in places(original):
        named = path[1:2] == ("methods",) and path[2:3] != (0,)
        if isinstance(value, str) and exact.intersection(path) and not named:
            for text in nudged(value):
                tried += 1
                assert_invalid(changed(original, path, text))
    assert tried >= 6


@pytest.mark.parametrize("name", ["ring", "tree", "large tree", "threshold", "yes", "no"])
def test_a_proof_does_not_fit_another_dimension(name):
    damaged = document(name)
    for link in damaged["network"]["links"]:
        link["dim"] += 1
    assert_invalid(damaged)


@pytest.mark.parametrize("name", [name for name in MAKERS if name != "spans"])
def test_a_field_of_the_wrong_type_never_crashes_the_checker(name):
    original = document(name)
    assert verify(original)
    for path, value in places(original):
        if path[:1] in [("claim",), ("proof",)] and len(path) <= 7:
            for wrong in None, [], {}, "x", -1, True:
                if wrong != value:
                    with suppress(Invalid, TooLarge):
                        verify(changed(original, path, wrong))


@pytest.mark.parametrize("dropped", [1, 2])
def test_a_piece_cannot_be_swallowed_by_its_neighbour(dropped):
    damaged = document("ring")
    del damaged["claim"]["pieces"][dropped], damaged["proof"]["pieces"][dropped - 1]
    assert_invalid(damaged)


def test_the_tiny_piece_cannot_be_hidden_by_moving_the_threshold():
    damaged = document("ring")
    del damaged["claim"]["pieces"][1], damaged["proof"]["pieces"][0]
    last = damaged["claim"]["pieces"][1]
    (root,) = real_roots(fmpq_poly([fmpq(c) for c in last["coefficients"][::-1]]), 0, 1)
    last["from"] = root.narrowed(Fraction(1, 10**9)).to_json()
    assert_invalid(damaged, "piece 2")


@pytest.mark.parametrize("rounding", ["down", "up"])
def test_a_break_point_cannot_be_rounded(rounding):
    end = document("ring")["claim"]["pieces"][2]["from"]["interval"][rounding == "up"]
    moved = Root.of(Fraction(end)).to_json()
    assert_invalid(changed(document("ring"), ("claim", "pieces", 2, "from"), moved), "piece")


def test_a_piece_with_several_bases_needs_each_of_them():
    damaged = document("spans")
    spans = max((piece["spans"] for piece in damaged["proof"]["pieces"]), key=len)
    assert len(spans) > 1
    del spans[1:]
    assert_invalid(damaged, "piece")


def test_a_rule_holds_only_for_its_own_networks():
    assert_invalid(changed(document("ring"), ("proof",), {"rule": "tree"}), "not a tree")
    assert_invalid(changed(document("apart"), ("network", "links", 1, "u"), "1"), "is connected")
    assert_invalid(changed(document("ring"), ("network", "links", 0, "fidelity"), "1"), "no state")


def test_the_ends_of_a_large_tree_cannot_trade_places():
    ends = document("large tree")["claim"]["tree"]
    for key, other in zip(ends, reversed(ends), strict=True):
        assert_invalid(changed(document("large tree"), ("claim", "tree", key), ends[other]), key)


@pytest.mark.parametrize("rounding", ["down", "up"])
def test_an_optimal_threshold_cannot_be_rounded(rounding):
    damaged = document("threshold")
    end = damaged["claim"]["gme_above" if rounding == "up" else "ppt_mixture_up_to"]
    damaged["claim"]["methods"][0]["root"] = Root.of(Fraction(end)).to_json()
    assert_invalid(damaged, "0 ≤ (M )?y fails" if rounding == "up" else "just above")


def test_a_witness_must_cover_every_coefficient_and_every_cut():
    original = document("yes")
    for pattern in "01", "10", "11":
        rest = {k: w for k, w in original["claim"]["coefficients"].items() if k != pattern}
        assert_invalid(changed(original, ("claim", "coefficients"), rest))
    assert_invalid(changed(original, ("proof", "cuts"), original["proof"]["cuts"][:1]), "left out")
    assert_invalid(changed(original, ("claim", "normalised"), False), "contradicts")
    assert_invalid(changed(document("positive"), ("claim", "coefficients", "00"), "-1"), "least")


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("claim", "coefficients", "11"), "1/6", "Tr"),
        (("proof", "state"), {"00": "1"}, "negativity"),
        (("proof", "state"), {"00": "2", "11": "-1"}, "least weight"),
        (("proof", "state"), {"00": "1/2"}, "sum to 1"),
        (("proof", "side"), [], "some parties"),
        (("proof", "side"), ["0", "1", "2"], "some parties"),
        (("proof", "side"), ["nobody"], "some parties"),
        (("proof", "side"), ["0"], "negativity"),
    ],
)
def test_a_false_counterexample_is_refused(path, value, cause):
    assert_invalid(changed(document("no"), path, value), cause)


@pytest.mark.parametrize("name", ["ring", "tree", "yes", "no"])
def test_the_work_is_metered(name):
    with pytest.raises(TooLarge):
        verify(document(name), Work(1000))


SQUARES = st.sampled_from([Fraction(k, 16) for k in (1, 2, 3, 4, 5, 8, 9, 12)])


@settings(max_examples=200)
@given(st.lists(SQUARES, max_size=4), st.sets(SQUARES, min_size=2, max_size=2), st.booleans())
def test_signs_between_algebraic_ends_follow_from_the_roots(squares, ends, flip):
    """The polynomial has roots at the square roots of ``squares``, also on and near the ends."""
    a, b = sorted(ends)
    factors = {s: fmpq_poly([-s.numerator, 0, s.denominator]) for s in [*squares, a, b]}
    poly = prod((factors[s] for s in squares), start=fmpq_poly([(-1) ** flip]))
    roots = [real_roots(factors[s], 0, 1)[0] for s in (a, b)]
    while roots[0].high >= roots[1].low:
        roots = [root.narrowed((root.high - root.low) / 2) for root in roots]
    changes = any(a < s < b and squares.count(s) % 2 for s in squares)
    expected = 0 if changes else (-1) ** (flip + sum(s >= b for s in squares))
    start, end = (read_root(root.to_json(), Work()) for root in roots)
    assert sign_between(poly, start, end, Work()) == expected
