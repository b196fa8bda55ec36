import pickle
from dataclasses import FrozenInstanceError
from fractions import Fraction

import networkx as nx
import pytest
from flint import fmpq

import exact_ssw as ssw
from exact_ssw import _program
from exact_ssw._base.bound import Bound
from exact_ssw._base.work import SECOND, OutOfReach, OutOfTime
from exact_ssw._certificates.check import ProofError
from exact_ssw._checker import TooLarge, chains
from exact_ssw._methods.table import CHOICES, METHODS
from tests.methods.support import replace_search

RING = ssw.read_network("ring:4", fidelity="0.85")
RING_VALUE = Fraction(175947, 320000)


def forbid(*args, **options):
    pytest.fail("this work was needless")


def test_a_networkx_graph_is_certified_and_its_saved_certificate_checks(tmp_path):
    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, 0.85, "fidelity")
    result = ssw.certify(graph)
    assert (result.verdict, result.lower, result.upper) == ("gme", RING_VALUE, RING_VALUE)
    for name in ("ring.json", "ring.json.gz"):
        result.certificate.save(tmp_path / name)
        assert ssw.check(tmp_path / name).valid


@pytest.mark.parametrize("method", ["auto", "lp"])
def test_a_tree_takes_its_closed_form_and_never_the_program(monkeypatch, method):
    monkeypatch.setattr(_program, "program_size", forbid)
    f, links = Fraction(9999, 10000), 1500
    tree = nx.random_labeled_tree(links + 1, seed=1)
    result = ssw.certify(ssw.Network.from_networkx(tree, fidelity=f), method=method)
    assert result.lower == result.upper == 2 * f**links - 3 * ((1 + 2 * f) / 3) ** links / 2
    # The fraction is longer than Python will print.
    assert len(result.to_dict()["lower"]) > 10_000
    assert len(repr(result)) < 80
    assert len(str(result)) < 1000


def test_a_large_tree_of_mixed_dimensions_is_proven_gme():
    network = ssw.Network((e, e + 1, "0.999", 2 + e % 3) for e in range(300))
    result = ssw.certify(network)
    assert result.verdict == "gme"
    assert result.lower > Fraction(1, 10)


def test_a_small_network_goes_to_the_program_after_only_the_instant_forms(monkeypatch):
    names = list(METHODS)
    for name in names[names.index("lp") + 1 :]:
        replace_search(monkeypatch, name, run=forbid)
    assert ssw.certify(RING).method == "lp"


def test_separable_links_are_left_out_of_the_program_at_no_loss():
    chords = [(0, 2, f"0.{20 + e}") for e in range(30)]
    result = ssw.certify(ssw.Network([*chords, *RING.links]))
    assert result.lower == result.upper == RING_VALUE
    assert result.witness.links == (30, 31, 32, 33)


@pytest.mark.parametrize(
    ("family", "fidelity", "verdict"),
    [
        ("bilocal", "0.68", "biseparable"),
        ("bilocal", "0.69", "gme"),
        ("triangle", "0.618", "biseparable"),
        ("triangle", "0.619", "gme"),
        ("complete:5", "0.5", "biseparable"),
        ("complete:4", "0.6408", "ppt-mixture"),
        ("ring:4", "0.69", "biseparable"),
        ("ring:4", "0.692", "gme"),
    ],
)
@pytest.mark.parametrize("method", ["auto", "lp"])
def test_the_verdict_is_the_strongest_one_proven(family, fidelity, verdict, method):
    result = ssw.certify(ssw.read_network(family, fidelity=fidelity), method=method)
    assert (result.verdict, result.exact) == (verdict, True)


@pytest.mark.parametrize("method", CHOICES)
def test_a_disconnected_network_is_biseparable_with_its_components_named(method):
    network = ssw.Network([("A", "B", 1), ("B", "C", 1), ("D", "E", 1)], parties=["Z"])
    result = ssw.certify(network, method=method)
    assert (result.verdict, result.upper) == ("biseparable", 0)
    for words in ("{A, B, C}", "{D, E}", "{Z}", "largest_component()"):
        assert words in str(result)
    assert result.to_dict()["components"] == [["A", "B", "C"], ["D", "E"], ["Z"]]


def test_parties_with_no_link_at_all_are_biseparable():
    result = ssw.certify(ssw.Network([], parties="AB"))
    assert result.verdict == "biseparable"
    assert "{A}" in str(result)


def test_a_witness_that_does_not_fire_is_inconclusive_and_says_what_would_help():
    result = ssw.certify(ssw.read_network("ring:4", fidelity="0.7"), method="edge")
    assert (result.verdict, result.lower, result.method) == ("inconclusive", 0, "edge")
    assert result.witness is None
    assert 'method="auto"' in str(result)


def test_bounds_that_are_not_exact_are_short_and_lie_outside_the_proven_ones():
    f = Fraction(9990001, 10**7)
    result = ssw.certify(ssw.read_network("ring:40", fidelity=f), method="edge")
    value = 2 * f**40 - 3 * ((1 + 2 * f) / 3) ** 40 / 2
    assert value - Fraction(1, 10**12) < result.lower < value
    assert result.lower.denominator <= 10**12


def test_a_tiny_bound_prints_with_an_exponent():
    result = ssw.certify(ssw.read_network("complete:30", visibility="0.45"), method="cut-space")
    assert 0 < result.lower < Fraction(1, 10**30)
    assert "e-" in repr(result)
    assert "0000000000" not in str(result)


def test_a_network_past_the_program_gets_closed_forms_and_the_reason():
    result = ssw.certify(ssw.read_network("grid:6x6", fidelity="0.97"), method="lp")
    assert result.verdict == "gme"
    assert not result.exact
    assert "out of reach" in result.reasons[0]


@pytest.mark.parametrize(
    ("stop", "reason"),
    [(KeyboardInterrupt(), "interrupted"), (OutOfTime("out of time"), "longer time_limit=")],
)
def test_a_search_that_is_stopped_ends_with_the_best_bounds_so_far(monkeypatch, stop, reason):
    program_bounds = _program.program_bounds

    def stopped(network, budget, symmetric_as=None):
        yield from (bound for bound in program_bounds(network, budget) if bound.side == "lower")
        raise stop

    monkeypatch.setattr(_program, "program_bounds", stopped)
    result = ssw.certify(RING, time_limit=100)
    assert result.lower == RING_VALUE < result.upper
    assert reason in result.reasons[0]
    assert ssw.check(result.certificate).valid


@pytest.mark.parametrize("failure", [MemoryError(), OutOfReach("no room")])
def test_a_program_that_fails_leaves_the_other_methods(monkeypatch, failure):
    def failing(network, budget, symmetric_as=None):
        raise failure

    monkeypatch.setattr(_program, "program_bounds", failing)
    result = ssw.certify(RING)
    assert 0 < result.lower <= RING_VALUE <= result.upper
    assert "out of reach" in result.reasons[0]


def test_the_shortest_time_limit_still_gives_a_checked_interval():
    result = ssw.certify(ssw.read_network("complete:5", fidelity="0.85"), time_limit=1e-9)
    assert result.lower < Fraction(224338367604741, 163840000000000) < result.upper
    assert "time limit" in result.reasons[0]


def test_a_false_bound_is_a_loud_bug_and_no_result(monkeypatch):
    def boastful(network, budget, symmetric_as=None):
        yield Bound("lower", fmpq(3, 5), "lp", ({"rule": "edge"},))

    monkeypatch.setattr(_program, "program_bounds", boastful)
    with pytest.raises(ProofError, match="bug in exact-ssw") as caught:
        ssw.certify(RING)
    assert not isinstance(caught.value, ssw.InputError)


@pytest.mark.parametrize(
    ("rules", "rule", "side"),
    [(chains.LOWER_RULES, "witness", "lower"), (chains.UPPER_RULES, "decomposition", "upper")],
)
def test_a_proof_too_large_to_check_yields_to_the_next_best(monkeypatch, rules, rule, side):
    def refuse(state, step, work):
        raise TooLarge("the blocks are too many")

    monkeypatch.setitem(rules, rule, refuse)
    result = ssw.certify(RING)
    assert 0 < result.lower <= RING_VALUE <= result.upper
    assert (result.lower == RING_VALUE, result.upper == RING_VALUE) == (
        side == "upper",
        side == "lower",
    )
    assert result.reasons == (
        f"A better {side} bound was found but could not be checked: the blocks are too many.",
    )


@pytest.mark.parametrize("slow", ["witness", "decomposition"])
def test_a_check_that_runs_out_of_time_keeps_what_has_passed(monkeypatch, slow):
    now = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    program_bounds = _program.program_bounds
    rules = chains.LOWER_RULES if slow == "witness" else chains.UPPER_RULES
    rule = rules[slow]

    def slow_search(network, budget):
        now[0] += 5
        budget.charge(5 * SECOND)
        return program_bounds(network, budget)

    def slow_check(state, step, work):
        now[0] += 1000
        return rule(state, step, work)

    monkeypatch.setattr(_program, "program_bounds", slow_search)
    monkeypatch.setitem(rules, slow, slow_check)
    result = ssw.certify(RING, time_limit=100)
    assert now[0] == 1005
    assert result.lower <= RING_VALUE < result.upper
    assert (result.lower == RING_VALUE) == (slow == "decomposition")
    assert all("could not be checked: the time limit" in reason for reason in result.reasons)
    assert ssw.check(result.certificate).valid


def test_a_network_too_large_for_any_bound_is_refused_with_the_reason(monkeypatch):
    for name in METHODS:
        replace_search(monkeypatch, name, run=lambda *_: ())
    with pytest.raises(ssw.LimitError, match="limit of work"):
        ssw.certify(RING)


def test_progress_reports_nested_intervals():
    seen = []
    result = ssw.certify(RING, progress=lambda lower, upper: seen.append((lower, upper)))
    lowers, uppers = zip(*seen, strict=True)
    assert list(lowers) == sorted(lowers)
    assert list(uppers) == sorted(uppers, reverse=True)
    assert seen[0] != seen[-1] == (result.lower, result.upper)


def test_a_result_is_frozen_and_survives_pickling():
    result = ssw.certify(RING)
    printed = str(result)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, str(copy), hash(copy)) == (result, printed, hash(result))
    assert copy.witness.coefficient("0000") == Fraction(-3, 2)
    with pytest.raises(FrozenInstanceError):
        result.lower = 1


def test_a_witness_refuses_a_wrong_pattern_and_too_long_a_list():
    witness = ssw.certify(ssw.read_network("path:31", fidelity=1)).witness
    assert witness.coefficient("1" + "0" * 29) == Fraction(1, 2)
    with pytest.raises(ssw.InputError, match="has 2 digits"):
        witness.coefficient("01")
    with pytest.raises(ssw.LimitError, match="up to 16 links"):
        witness.coefficients()


def test_names_stay_text_on_a_terminal_and_in_a_notebook():
    result = ssw.certify(ssw.Network([("<b>\x1b[2J", "B", 1)], parties=["Z"]))
    assert "\x1b" not in str(result)
    assert "<b>" not in result._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "sdp"}, "must be one of auto"),
        ({"effort": 0}, "positive"),
        ({"effort": float("inf")}, "at most"),
        ({"time_limit": 0}, "positive"),
        ({"time_limit": float("nan")}, "positive"),
        ({"time_limit": "soon"}, "must be a number"),
        ({"outcomes": {"000": 1}}, "has 3 digits"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ssw.InputError, match=message):
        ssw.certify(RING, **options)


def test_a_link_without_a_fidelity_is_named():
    with pytest.raises(ssw.InputError, match=r"link 2 \(B–C\) has no fidelity"):
        ssw.certify(ssw.Network([("A", "B", 1), ("B", "C")]))


def test_the_witness_of_a_result_can_be_passed_on():
    found = ssw.certify(RING).witness
    assert ssw.witness(RING, found).scale == 1
    planned = [ssw.lab.copies(RING, "0.01", witness=w) for w in (found, found.coefficients())]
    assert planned[0].copies == planned[1].copies > 0
