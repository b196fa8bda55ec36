import pickle
import random
from fractions import Fraction
from functools import cache
from itertools import pairwise

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_ssw import InputError, LimitError, Network, certify, check, formula, latex
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget, OutOfTime, OutOfWork
from exact_ssw._network.families import family
from exact_ssw._program import program_bounds
from exact_ssw._questions import limits
from exact_ssw._questions.formula import pieces as formula_pieces
from tests.support import networks, reference_cases, reference_network

P = sympy.Symbol("p")
TOPOLOGIES = {
    "ring4": family("ring:4"),
    "ring5": family("ring:5"),
    "diamond": Network.from_networkx(nx.diamond_graph()),
    "complete4": family("complete:4"),
}


@cache
def formula_of(name):
    return formula(TOPOLOGIES[name])


def negativity(topology, p):
    *_, last = program_bounds(topology.with_values(visibility=p), Budget())
    return to_fraction(last.value)


def horner(piece, p):
    return sum(c * p**k for k, c in enumerate(reversed(piece.coefficients)))


@pytest.mark.parametrize("d", [2, 3, 10])
@pytest.mark.parametrize("name", ["bilocal", "star:5", "path:9"])
def test_trees_have_the_papers_formula(name, d):
    tree = family(name).with_values(dim=d)
    n, f = len(tree.links), (1 + (d * d - 1) * P) / d**2
    expected = d * f**n - sympy.Rational(d + 1, 2) * (f + (1 - f) / (d + 1)) ** n
    zero, positive = formula(tree).pieces
    assert zero.polynomial == 0
    assert sympy.expand(positive.polynomial - expected) == 0
    assert abs(expected.subs(P, positive.start.evalf(30))) < 1e-25


@pytest.mark.parametrize("d", [2, 3, 4, 100])
def test_the_triangle_has_the_papers_formula(d):
    f = (1 + (d * d - 1) * P) / d**2
    _, positive = formula(family("triangle").with_values(dim=d)).pieces
    assert sympy.expand(positive.polynomial - (d * d * f**3 + (1 - f) ** 3 - 1) / 2) == 0


@reference_cases("optimal_threshold")
def test_the_first_break_point_is_the_optimal_threshold(case):
    piece = formula(reference_network(case)).to_dict()["pieces"][1]
    assert list(map(int, piece["minimal_polynomial"])) == case["minimal_polynomial"]
    assert Fraction(piece["from"]) == Fraction(case["visibility"])


@pytest.mark.parametrize("name", TOPOLOGIES)
def test_the_formula_agrees_with_certify_at_random_rationals(name):
    chance = random.Random(name)
    for p in [0, 1, *(Fraction(chance.randrange(4500, 9973), 9973) for _ in range(4))]:
        certified = certify(TOPOLOGIES[name].with_values(visibility=p), method="lp")
        assert certified.lower == certified.upper == formula_of(name)(p)


@pytest.mark.parametrize("name", TOPOLOGIES)
def test_each_piece_agrees_with_certify_on_its_side_of_every_break_point(name):
    result = formula_of(name)
    listed = result.to_dict()["pieces"][1:]
    for (left, right), point in zip(pairwise(result.pieces), listed, strict=True):
        for piece, other, side in (left, right, -1), (right, left, 1):
            p = Fraction(point["from"]) + Fraction(side, 10**13)
            certified = certify(TOPOLOGIES[name].with_values(visibility=p), method="lp")
            assert certified.lower == certified.upper == horner(piece, p) != horner(other, p)


def test_the_ring_of_four_has_a_piece_that_sampling_would_miss():
    ends = [piece["to"][:7] for piece in formula_of("ring4").to_dict()["pieces"]]
    assert ends == ["0.58819", "0.58987", "1"]


@settings(max_examples=10)
@given(networks(max_links=4, dims=(2, 3, 5)), st.fractions(Fraction(1, 5), 1, max_denominator=500))
def test_the_formula_is_the_programs_value_on_any_small_multigraph(network, p):
    result = formula(network)
    assert result(p) == negativity(network, p)
    assert all(a.coefficients != b.coefficients for a, b in pairwise(result.pieces))


def test_a_tree_of_mixed_dimensions_agrees_with_the_program():
    tree = Network([(0, 1, None, 2), (1, 2, None, 5), (1, 3, None, 3), (3, 4, None, 5)])
    result = formula(tree)
    for p in Fraction(6, 10), Fraction(7, 10), Fraction(9, 10):
        assert result(p) == negativity(tree, p)


def test_the_sympy_expression_takes_the_same_values():
    result = formula_of("ring4")
    assert isinstance(result.expression, sympy.Piecewise)
    for p in Fraction(1, 2), Fraction(589, 1000), Fraction(9, 10):
        assert result.expression.subs(P, sympy.Rational(p)) == sympy.Rational(result(p))


def test_a_large_tree_keeps_its_closed_form():
    result = formula("path:2001")
    zero, positive = result.pieces
    p = Fraction(9999, 10000)
    assert result(p) == 2 * ((1 + 3 * p) / 4) ** 2000 - Fraction(3, 2) * ((1 + p) / 2) ** 2000
    assert result.expression.subs(P, sympy.Rational(p)) == sympy.Rational(result(p))
    assert result("0.999") == 0
    listed = result.to_dict()["pieces"][1]
    assert abs(zero.end.evalf(30) - sympy.Rational(listed["from"])) < 1e-15
    assert listed["coefficients"] is None
    assert sympy.sympify(listed["closed_form"]) == positive.polynomial
    with pytest.raises(LimitError, match="expanded for up to 1,000 links"):
        _ = positive.coefficients


def test_a_large_tree_of_mixed_dimensions_has_coefficients_and_an_expression():
    result = formula(Network([(k, k + 1, None, 2 + k % 2) for k in range(120)]))
    p = Fraction(999, 1000)
    assert horner(result.pieces[1], p) == result(p) > 0
    assert result.expression.subs(P, sympy.Rational(p)) == sympy.Rational(result(p))
    assert result.expression.subs(P, sympy.Rational(1, 2)) == 0


def test_a_tree_of_very_many_dimensions_has_values_but_no_sympy_form():
    result = formula(Network([(k, k + 1, None, 2 + k) for k in range(101)]))
    assert (result(1), result("0.5")) == (Fraction(1, 2), 0)
    assert "closed_form" not in result.to_dict()["pieces"][1]
    with pytest.raises(LimitError, match="up to 30 dimensions"):
        _ = result.expression


def test_a_disconnected_network_has_no_negativity():
    result = formula(Network([(0, 1), (2, 3)]))
    assert [piece.coefficients for piece in result.pieces] == [(0,)]
    assert result.expression == 0
    assert "disconnected" in str(result)
    assert check(result.certificate).valid


def test_a_formula_pickles():
    result = formula_of("ring5")
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.certificate, str(copy)) == (result, result.certificate, str(result))


def test_the_default_limit_is_work_and_a_time_limit_replaces_it(monkeypatch):
    monkeypatch.setattr(limits, "DEFAULT_WORK", 1000)
    with pytest.raises(LimitError, match=r"default amount of work was used up.* time_limit= "):
        formula("ring:4")
    assert formula("ring:4", time_limit=600)(1) > 0


def test_size_and_time_give_a_limit_error_with_the_cause(monkeypatch):
    with pytest.raises(LimitError, match="too large to build"):
        formula("grid:10x10")
    with pytest.raises(LimitError, match="time limit was reached"):
        formula("complete:5", time_limit=1e-6)
    monkeypatch.setattr(formula_pieces, "MAX_PROOF_BYTES", 100)
    with pytest.raises(LimitError, match="its proof would pass"):
        formula("ring:4")


def test_a_visibility_outside_the_unit_interval_is_refused():
    with pytest.raises(InputError, match="outside"):
        formula("bilocal")(2)


@pytest.mark.parametrize("ends", [("0.6", "0.62"), ("0.3", "0.58"), ("0.1", "0.2"), ("0.9", 1)])
def test_a_range_has_just_the_pieces_of_the_whole_formula_that_reach_into_it(ends):
    low, high = map(Fraction, ends)
    part, whole = formula(TOPOLOGIES["diamond"], visibility=ends), formula_of("diamond")
    expected = [
        piece["coefficients"]
        for piece in whole.to_dict()["pieces"]
        if Fraction(piece["from"]) < high and Fraction(piece["to"]) > low
    ]
    assert [piece["coefficients"] for piece in part.to_dict()["pieces"]] == expected
    assert (part.pieces[0].start, part.pieces[-1].end, part.partial) == (low, high, False)
    assert (part(low), part(high)) == (whole(low), whole(high))
    assert part.expression.subs(P, sympy.Rational(low)) == whole(low)
    assert part.expression.subs(P, sympy.Rational(low) / 2) is sympy.nan
    with pytest.raises(InputError, match="no piece of this formula holds"):
        part(low / 2)


@pytest.mark.parametrize("name", ["bilocal", "path:200"])
def test_a_tree_is_cut_to_the_range_too(name):
    assert [x.coefficients for x in formula(name, visibility=(0, "0.5")).pieces] == [(0,)]
    zero, positive = formula(name, visibility=("0.5", "0.9999")).to_dict()["pieces"]
    assert (zero["from"], zero["to"], positive["to"]) == ("0.5", positive["from"], "0.9999")


@pytest.mark.parametrize(
    ("ends", "cause"),
    [("0.5", "pair"), ((1, 0), "below its end"), ((0, 2), "outside"), (("a", 1), "visibility")],
)
def test_a_bad_range_is_refused(ends, cause):
    with pytest.raises(InputError, match=cause):
        formula("ring:4", visibility=ends)


@pytest.mark.parametrize("stop", [OutOfWork, OutOfTime, KeyboardInterrupt])
def test_a_search_that_is_cut_short_gives_its_pieces_and_claims_no_more(monkeypatch, stop):
    whole, span, calls = formula_of("diamond"), formula_pieces._span, iter(range(3))

    def limited(*arguments):
        if next(calls, None) is None:
            raise stop
        return span(*arguments)

    monkeypatch.setattr(formula_pieces, "_span", limited)
    result = formula(TOPOLOGIES["diamond"])
    listed = result.to_dict()
    assert (result.partial, listed["partial"], whole.partial) == (True, True, False)
    assert str(result).startswith("Partial")
    assert "not claimed" in check(result.certificate).reason
    assert "nothing is claimed" in " ".join(latex(result).split())
    for piece in listed["pieces"]:
        middle = (Fraction(piece["from"]) + Fraction(piece["to"])) / 2
        assert result(middle) == whole(middle)
    gap = listed["missing"][0]
    with pytest.raises(InputError, match="no piece"):
        result((Fraction(gap["from"]) + Fraction(gap["to"])) / 2)


def test_an_unclaimed_piece_can_neither_be_filled_nor_begin_the_zero_piece():
    for position, coefficients in (0, ["0"]), (2, ["1"]), (1, None):
        document = formula("ring:4", visibility=("0.7", "0.8")).certificate.to_dict()
        document["claim"]["pieces"][position]["coefficients"] = coefficients
        assert not check(document).valid
    document = formula_of("ring4").certificate.to_dict()
    document["claim"]["pieces"][1]["coefficients"] = None
    del document["proof"]["pieces"][0]
    assert "does not begin at N = 0" in check(document).reason
