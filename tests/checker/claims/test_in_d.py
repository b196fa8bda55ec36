"""Forged certificates for every dimension are refused."""

import copy
import random
import re
from functools import cache

import pytest
from sympy.abc import d

import exact_ssw as ssw
from exact_ssw._checker import Work
from exact_ssw._checker.dimension.polynomials import D, T, read_polynomial

BILOCAL = {"00": -1, "01": 1 / (d - 3), "10": 1 / (d - 3), "11": "1/50"}
ASK = {
    "threshold": lambda: ssw.threshold("ring:4", dim="d"),
    "formula": lambda: ssw.formula("ring:4", dim="d"),
    "witness": lambda: ssw.witness("bilocal", BILOCAL),
}


@cache
def certificate(name):
    return ASK[name]().certificate


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))
    else:
        yield path, value


def changed(document, path, value):
    forged = parent = copy.deepcopy(document)
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return forged


def with_errors(text):
    """Each of its coefficients and exponents, made larger by 1."""
    for number in re.finditer(r"\d+", text):
        yield text[: number.start()] + str(int(number[0]) + 1) + text[number.end() :]


@pytest.mark.parametrize("name", ASK)
def test_an_error_in_any_claimed_coefficient_is_refused(name):
    document, tried = certificate(name).to_dict(), 0
    for path, value in places(document["claim"]["dimensions"], ("claim", "dimensions")):
        wrong = with_errors(value) if isinstance(value, str) else []
        for other in {"root": [1], "is_ssw": [not value], "normalised": [not value]}.get(
            path[-1], wrong
        ):
            assert not ssw.check(changed(document, path, other)).valid, (path, other)
            tried += 1
    assert tried > 4


@pytest.mark.parametrize("name", ASK)
def test_each_range_is_as_wide_as_its_proof_allows(name):
    document = certificate(name).to_dict()
    assert len(document["claim"]["dimensions"]) > 1
    for i, stated in enumerate(document["claim"]["dimensions"]):
        for end, step, place in ("from", -1, 0), ("to", 1, -1):
            if stated[end] is not None and stated[end] + step >= 2:
                forged = copy.deepcopy(document)
                parts = forged["proof"]["dimensions"][i]
                forged["claim"]["dimensions"] = [stated | {end: stated[end] + step}]
                forged["proof"]["dimensions"] = [parts]
                assert "do not cover" in ssw.check(forged).reason
                parts[place][end] += step
                assert f"fails at d = {stated[end] + step}" in ssw.check(forged).reason


@pytest.mark.parametrize("name", ["threshold", "formula"])
def test_an_error_in_a_decomposition_or_in_a_witness_s_coefficients_is_refused(name):
    document, chance = certificate(name).to_dict(), random.Random(name)
    for path, value in places(document["proof"], ("proof",)):
        if path[-1] == "signs":
            wrong = [value.translate(str.maketrans("+-", "-+")), value[1:]]
        elif isinstance(value, str) and ("decompositions" in path or "coefficients" in path):
            wrong = [chance.choice([*with_errors(value), "1"])]
        else:
            continue
        for other in set(wrong) - {value}:
            assert not ssw.check(changed(document, path, other)).valid, (path, other)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda x: x["proof"]["witnesses"][1]["cuts"].pop(), "is left out"),
        (lambda x: x["proof"]["witnesses"][1]["cuts"][0]["blocks"].clear(), "0 ≤ w"),
        (lambda x: x["proof"]["witnesses"][1].update(denominator="1"), "r ≤ 1"),
        (lambda x: x["proof"]["witnesses"][1].update(denominator="t"), "depend on t"),
        (lambda x: x["proof"]["witnesses"].append({}), "not used"),
        (lambda x: x["proof"]["dimensions"][0][0].update(witness=-1), "position"),
        (lambda x: x["proof"]["dimensions"][1].clear(), "do not cover"),
        (lambda x: x["claim"]["dimensions"].reverse(), "must rise"),
        (lambda x: x["claim"]["dimensions"][0].update({"from": 1}), "from 2"),
        (lambda x: x["claim"]["dimensions"][1].pop("to"), "'to' is missing"),
        (lambda x: x["claim"]["dimensions"][1].update(optimal=True), "not part of the format"),
        (lambda x: x["claim"]["dimensions"][1]["threshold"].update(polynomial="0"), "fails"),
        (lambda x: x["network"]["links"][0].update(dim=3), "'dim' is"),
        (lambda x: x["network"]["links"][0].update(fidelity="1"), "not part of the format"),
        (lambda x: x["network"].update(isolated=["X"]), "connected"),
        (lambda x: x.update(kind="threshold"), "'dim' must be an integer"),
        (lambda x: x.update(claim={"closed_form": "tree"}, proof={}), "not a tree"),
        (
            lambda x: x.update(
                kind="formula-in-d", claim={"closed_form": "disconnected"}, proof={}
            ),
            "is connected",
        ),
    ],
)
def test_a_forged_threshold_is_refused_with_the_cause(change, cause):
    change(document := certificate("threshold").to_dict())
    checked = ssw.check(document)
    assert not checked.valid
    assert cause in checked.reason


def test_coefficients_must_share_the_symmetry_of_the_proof():
    for change in (lambda w: w.pop("01")), (lambda w: w.update({"10": "-1"})):
        document = certificate("witness").to_dict()
        change(document["claim"]["coefficients"])
        assert "lack the symmetry" in ssw.check(document).reason


@pytest.mark.parametrize(
    ("factor", "root", "cause"),
    [
        ((10**30 * T - 1) * (10**31 * T - 1), 2, None),
        ((10**30 * T - 1) * (10**31 * T - 1), 1, "fails at d = 3"),
        (T, 1, None),
        (T, 0, "fails at d = 3"),
        (D - 1000, 0, "fails at d = 1000"),
        ((1000 - D) * T - 1, 1, "fails at d = 998"),
        (D * T - 1000, 0, "fails at d = "),
    ],
)
def test_a_threshold_with_more_roots_must_name_the_right_one_at_every_d(factor, root, cause):
    document = certificate("threshold").to_dict()
    curve = document["claim"]["dimensions"][1]["threshold"]
    wider = read_polynomial(curve["polynomial"], Work(), in_t=True) * factor
    curve.update(polynomial=str(wider).replace(" ", ""), root=root)
    checked = ssw.check(document)
    assert checked.valid == (cause is None)
    assert (cause or "") in checked.reason


def test_a_piece_cannot_be_stretched_over_its_neighbour():
    document = certificate("formula").to_dict()
    document["claim"]["dimensions"][0]["pieces"].pop()
    document["proof"]["dimensions"][0][0]["pieces"].pop()
    assert re.search("(0 ≤ y|the sign of M y) .* fails at d = 2", ssw.check(document).reason)
