"""Steps of the rule ``local`` that no search would write."""

from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import pytest

import exact_ssw as ssw
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget
from exact_ssw._checker import Invalid, TooLarge, Work
from exact_ssw._checker.lower import maximum
from exact_ssw._checker.lower.local import WHOLE, local_bound, read_local
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._methods.lower.cover import find_cover
from tests.support import checker_state

TRIANGLE = ssw.Network([("A", "B", "0.9"), ("B", "C", "0.9"), ("C", "A", "0.9", 3)])
CLASS = {"links": [0, 1, 2], "dim": 2, "discount": "1"}
TABLE = {"counts": [2], "values": f"0 {WHOLE // 4} {WHOLE}"}
STEP = {
    "rule": "local",
    "level": "1/8",
    "shared": 2,
    "classes": [CLASS],
    "tables": [TABLE],
    "cover": {"order": ["A", "B", "C"], "trees": ["1 . .", "."]},
}


def value(step, network=TRIANGLE):
    return to_fraction(local_bound(checker_state(network), step, Work()))


def test_the_example_of_the_docs_charges_a_half_for_any_two_failed_links():
    witness = read_local(checker_state(TRIANGLE), STEP, Work())
    eighths = [8 * witness.coefficient(F) for F in ("000", "010", "110", "111")]
    assert eighths == [-1, -1, 3, 3]
    assert float(value(STEP)) == pytest.approx(1 / 8 - (1 - 0.99**3) / 2, abs=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_is_never_above_the_mean_of_the_witness(seed):
    rng = Random(seed)
    pairs = [(rng.randrange(v), v) for v in range(1, 5)] + [rng.sample(range(5), 2) for _ in "abc"]
    f = [Fraction(rng.choice([0, 50, 90, 97, 99, 99, 100]), 100) for _ in pairs]
    network = ssw.Network([(*pair, x, 3) for pair, x in zip(pairs, f, strict=True)])
    cover = find_cover(Graph.of(network), lambda links: 0.1 ** len(links), Budget(), nodes=20)
    which = [rng.randrange(2) for _ in pairs]
    counts = {tuple(sum(which[e] == c for e in links) for c in (0, 1)) for links in cover.sets}

    def table(a, b):
        values = (
            rng.randrange(WHOLE) * (s + t > 0) // 3 ** (a + b - s - t)
            for s in range(a + 1)
            for t in range(b + 1)
        )
        return {"counts": [a, b], "values": " ".join(map(str, values))}

    step = STEP | {
        "level": rng.choice(["1/1000", "1/10", "1"]),
        "shared": rng.randrange(4),
        "cover": cover.proof,
        "tables": [table(*k) for k in sorted(counts)],
        "classes": [
            {"links": [e for e, c in enumerate(which) if c == place], "dim": d, "discount": gamma}
            for place, (d, gamma) in enumerate([(2, "9/10"), (3, rng.choice(["1/4", "1"]))])
        ],
    }
    witness = read_local(checker_state(network), step, Work())
    mean = sum(
        prod(abs(int(digit) - x) for digit, x in zip(F, f, strict=True))
        * to_fraction(witness.coefficient("".join(F)))
        for F in product("01", repeat=len(f))
    )
    assert value(step, network) <= -mean


@pytest.mark.parametrize("rare", [Fraction(1, 10**20), Fraction(1, 10**400)])
def test_a_charge_that_is_too_rare_for_a_float_is_still_paid(rare):
    step = STEP | {
        "level": str(-(3**23)),  # So u is 2 · 3²³ if all links fail, and 0 if not.
        "classes": [CLASS | {"links": list(range(24)), "discount": "1/3"}],
        "tables": [{"counts": [24], "values": " ".join([str(WHOLE)] * 25)}],
        "cover": {"order": ["A", "B"], "trees": ["."]},
    }
    mean = 3**23 * ((1 - rare + rare / 3) ** 24 + 2 * (rare / 3) ** 24)
    assert (
        -mean - Fraction(1, 10**270)
        < value(step, ssw.Network([("A", "B", 1 - rare)] * 24))
        <= -mean
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"classes": [CLASS | {"discount": "33/100"}]}, "a discount must lie"),
        ({"classes": [CLASS | {"discount": "101/100"}]}, "a discount must lie"),
        ({"classes": [CLASS | {"dim": 3}]}, "least of its links"),
        ({"classes": [CLASS | {"dim": -2}]}, "least of its links"),
        ({"classes": [CLASS | {"links": [0, 1]}]}, "just one class"),
        ({"classes": [CLASS | {"links": [0, 1, 1]}]}, "just one class"),
        ({"classes": [CLASS, CLASS]}, "just one class"),
        ({"tables": []}, "just those"),
        ({"tables": [TABLE, {"counts": [1], "values": "0 0"}]}, "just those"),
        ({"tables": [TABLE, TABLE]}, "wrong 'counts'"),
        ({"tables": [TABLE | {"values": f"0 0 {WHOLE + 1}"}]}, "r ≤ 1"),
        ({"tables": [TABLE | {"values": "-1 0 0"}]}, "3 whole numbers"),
        ({"tables": [TABLE | {"values": "0 0"}]}, "3 whole numbers"),
        ({"shared": -1}, "'shared' must lie"),
        ({"cover": STEP["cover"] | {"trees": ["1 .", "."]}}, "bare"),
        ({"sets": []}, "not part of the format"),
    ],
)
def test_a_forged_step_is_refused(changes, cause):
    with pytest.raises(Invalid, match=cause):
        value(STEP | changes)


@pytest.mark.parametrize("level", ["-1", "0", "1/7", "1000"])
def test_no_other_level_gains_from_the_same_tables(level):
    assert value(STEP | {"level": level}) <= value(STEP) + Fraction(1, 500)


@pytest.mark.parametrize(
    "changes",
    [
        {"level": f"1/{2**70}"},
        {"classes": [CLASS] * 9},
        {"tables": [{"counts": [20, 20, 20], "values": ""}]},
    ],
)
def test_a_step_past_a_limit_is_too_large(changes):
    with pytest.raises(TooLarge):
        value(STEP | changes)


def test_too_many_shared_sets_are_refused_before_they_are_listed(monkeypatch):
    monkeypatch.setattr(maximum, "MAX_SHARED", 2)
    with pytest.raises(TooLarge, match="shared sets"):
        value(STEP)
