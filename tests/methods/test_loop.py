"""The loop goes by work, and the clock only cuts it short."""

import random
from itertools import count

import pytest

import exact_ssw as ssw
from exact_ssw import _program
from exact_ssw._base.work import SECOND, OutOfWork
from exact_ssw._checker import rules
from exact_ssw._methods.lookup import searches_of, step_coefficients
from exact_ssw._methods.table import DEFAULT_EFFORT, METHODS
from tests.methods.support import replace_search


def test_every_method_has_its_searches_and_every_closed_form_its_coefficients():
    named = {name for name in METHODS if searches_of(name).coefficients}
    assert named == rules.LOWER_RULES.keys() - {"witness"}
    with pytest.raises(KeyError):
        step_coefficients(ssw.read_network("triangle"), {"rule": "unknown"})


@pytest.mark.parametrize(
    "ask",
    [
        lambda: ssw.certify(ssw.read_network("grid:4x4", fidelity="0.9"), effort=1),
        lambda: ssw.threshold("grid:3x4", effort=1),
    ],
    ids=["certify", "threshold"],
)
def test_the_answer_is_the_same_whatever_the_clock_says(monkeypatch, ask):
    usual, now, rng = ask(), [0.0], random.Random(0)

    def wild():
        now[0] += rng.choice([0, 1000])
        return now[0]

    monkeypatch.setattr("time.monotonic", wild)
    again = ask()
    assert (again.certificate.text, str(again)) == (usual.certificate.text, str(usual))


@pytest.mark.parametrize(
    ("fidelity", "limits", "least", "most"),
    [
        ("0.85", {}, 0, 10),
        ("0.7", {}, 30, DEFAULT_EFFORT),
        ("0.85", {"effort": 200}, 170, 200),
        ("0.85", {"time_limit": 200}, 170, 201),
    ],
    ids=["verdict proven", "verdict open", "an effort", "a time limit"],
)
@pytest.mark.parametrize("size", [_program.SETTLING_REACH + 1, _program.SEARCH_REACH + 1])
def test_an_endless_search_runs_as_long_as_it_is_wanted(
    monkeypatch, size, fidelity, limits, least, most
):
    steps, now = count(1), [0.0]

    def endless(network, budget, symmetric_as=None):
        while True:
            budget.spend(SECOND / 100)
            now[0] = next(steps) / 100
        yield

    monkeypatch.setattr("time.monotonic", lambda: now[0])
    monkeypatch.setattr(_program, "program_size", lambda network, **_: size)
    monkeypatch.setattr(_program, "program_bounds", endless)
    for name in METHODS.keys() - {"lp", "cut", "edge", "reduced-lp", "merged-lp"}:
        replace_search(monkeypatch, name, run=lambda *_: ())
    ssw.certify(ssw.read_network("ring:4", fidelity=fidelity), **limits)
    assert least <= now[0] <= most


def test_a_program_that_declines_its_work_leaves_it_to_the_other_methods(monkeypatch):
    network = ssw.Network([(e, (e + 1) % 9, f"0.9{e}") for e in range(9)])

    def certified(spends):
        def declining(problem, budget):
            budget.charge(spends * budget.left)
            raise OutOfWork

        replace_search(monkeypatch, "lp", run=declining)
        return ssw.certify(network, effort=2)

    declined, used_up = certified(0), certified(1)
    assert used_up.lower < declined.lower < declined.upper <= used_up.upper
    assert "larger effort=" in declined.reasons[0]
