from dataclasses import replace
from fractions import Fraction

import pytest

import exact_ssw as ssw
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._methods.interval import Interval
from exact_ssw._methods.loop import Plan
from exact_ssw._questions.certify import error_bars
from tests.support import ROOT

TRIANGLE = ssw.read_network(ROOT / "examples" / "oak_ridge_triangle_1.csv")
SIX_USERS = ssw.read_network(ROOT / "examples" / "oak_ridge_six_users.csv")
RING = ssw.Network((e, (e + 1) % 4, f, 2, "0.01") for e, f in enumerate([0.9, 0.8, 0.9, 0.85]))


def moved(network, change):
    return ssw.Network(
        (k.u, k.v, min(1, max(0, k.fidelity + change(e, k))), k.dim)
        for e, k in enumerate(network.links)
    )


def at_sigmas(network, sigmas):
    return ssw.certify(moved(network, lambda e, link: sigmas * link.sigma))


def test_three_sigmas_down_the_first_oak_ridge_triangle_has_the_known_value():
    result = ssw.certify(TRIANGLE, sigmas=3)
    assert (result.verdict, result.lower, result.exact) == ("gme", Fraction(667, 7500), False)
    assert "every link 3 sigmas worse" in str(result)
    assert "within 3 sigmas" in ssw.check(result.certificate).reason


@pytest.mark.parametrize("sigmas", [0, Fraction(5, 2), 12])
def test_the_bounds_are_the_exact_values_of_the_worse_and_the_better_network(sigmas):
    result = ssw.certify(RING, sigmas=sigmas)
    assert result.lower == at_sigmas(RING, -sigmas).lower
    assert result.upper == at_sigmas(RING, sigmas).upper


@pytest.mark.parametrize("network", [TRIANGLE, RING])
@pytest.mark.parametrize("sigmas", [1, 50])
def test_the_margin_is_the_last_three_digit_number_at_which_gme_holds(network, sigmas):
    margin = ssw.certify(network, sigmas=sigmas).gme_up_to_sigmas
    assert at_sigmas(network, -margin).verdict == "gme"
    assert at_sigmas(network, -margin - Fraction(1, 100 if margin < 10 else 10)).upper == 0


def test_error_bars_that_straddle_the_threshold_are_inconclusive():
    result = ssw.certify(RING, sigmas=50)
    assert (result.verdict, result.lower, result.upper) == ("inconclusive", 0, Fraction(3, 2))
    assert "smaller sigmas=" in str(result)
    assert "smaller sigmas=" in result.to_dict()["reasons"][-1]


def test_no_entanglement_is_claimed_only_if_better_links_have_none():
    network = ssw.Network([("A", "B", "0.66", 2, "0.01"), ("B", "C", "0.66", 2, "0.01")])
    assert ssw.certify(network, sigmas=3).verdict == "inconclusive"
    result = ssw.certify(network, sigmas=2)
    assert (result.verdict, result.gme_up_to_sigmas, result.best_links) == ("biseparable", None, ())
    assert "every link 2 sigmas better" in str(result)


@pytest.mark.parametrize(
    ("network", "method"),
    [(SIX_USERS, "auto"), (RING, "auto"), (TRIANGLE, "auto"), (SIX_USERS, "cut-space")],
)
def test_the_link_to_improve_is_the_one_that_gains_most_when_tried(network, method):
    def gain(e):
        better = moved(network, lambda i, link: Fraction(i == e, 10**4))
        return ssw.certify(better, method=method).lower

    best = max(range(len(network.links)), key=gain)
    assert ssw.certify(network, sigmas=0, method=method).best_links == (best,)


def test_where_gme_fails_the_link_to_improve_is_one_that_would_restore_it():
    result = ssw.certify(TRIANGLE, sigmas="6.5")
    worse = at_sigmas(TRIANGLE, Fraction(-13, 2)).network

    def restores(e):
        return ssw.certify(moved(worse, lambda i, link: Fraction(3 * (i == e), 100))).lower > 0

    assert result.verdict == "inconclusive"
    assert [restores(e) for e in result.best_links] == [True]
    assert not all(map(restores, range(3)))


def test_equal_links_tie_and_a_perfect_link_cannot_be_improved():
    ring = ssw.Network((e, (e + 1) % 4, 0.9 if e else 1, 2, "0.01") for e in range(4))
    assert ssw.certify(ring, sigmas=0).best_links == (1, 2, 3)


def test_links_without_an_error_bar_are_said_to_be_taken_as_exact():
    network = ssw.Network([replace(RING.links[0], sigma=None), *RING.links[1:]])
    assert "want of an error bar: 1 link." in str(ssw.certify(network, sigmas=1))


def test_an_interrupted_bisection_keeps_a_margin_that_checks(monkeypatch):
    def interrupted(low, high):
        raise KeyboardInterrupt

    monkeypatch.setattr(error_bars, "_between", interrupted)
    result = ssw.certify(RING, sigmas=2)
    assert result.gme_up_to_sigmas == 2
    assert ssw.check(result.certificate).valid


@pytest.mark.parametrize(
    ("network", "sigmas", "message"),
    [
        (RING, -1, "negative"),
        (RING, "many", "not a number"),
        (RING.with_values(fidelity="0.9"), 3, "no link has one"),
        (RING.with_outcomes({"0000": 1}), 3, "joint outcomes"),
    ],
)
def test_sigmas_that_would_mean_nothing_are_refused(network, sigmas, message):
    with pytest.raises(ssw.InputError, match=message):
        ssw.certify(network, sigmas=sigmas)


def test_a_slow_witness_gets_the_work_that_its_margin_needs():
    """Only the bond witness proves this network, and the others must not starve it."""
    network = ssw.read_network(ROOT / "tests" / "data" / "fibre40_sigma.csv")
    margin = error_bars.Margin(network, Fraction(1))
    error_bars.widen_margin(margin, Interval(network), "auto", Plan(Budget(work=8 * SECOND)))
    assert margin.sigmas >= Fraction(1, 2)
