import copy
from fractions import Fraction
from functools import cache

import pytest

import exact_ssw as ssw
from tests.support import ROOT

STORED = ROOT / "tests" / "data" / "format_1"
JUNK = [None, True, 10**30, "", "2", "tree", "lp", [], [[]], [{}], {}]
NUDGE = Fraction(1, 10**15)


@cache
def _made(source, method):
    return ssw.threshold(source, method=method).certificate


def document(source="ring:4", method="cut-space"):
    return _made(source, method).to_dict()


def refusal(changed):
    result = ssw.check(changed)
    assert not result.valid
    return result.reason


def shifted(text, by):
    return str(Fraction(text) + by)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("threshold.json", "GME for p > 0.49071198499986 and a PPT mixture for p ≤"),
        ("threshold_gap.json", "GME for p > 0.7"),
    ],
)
def test_stored_certificates_stay_valid(name, words):
    result = ssw.check(STORED / name)
    assert result.valid
    assert words in result.reason


@pytest.mark.parametrize(
    ("source", "method"), [("ring:4", "cut-space"), ("triangle", "auto"), ("path:402", "edge")]
)
def test_neither_end_can_be_moved_inward(source, method):
    lower = document(source, method)
    lower["claim"]["gme_above"] = shifted(lower["claim"]["gme_above"], -NUDGE)
    assert "'gme_above'" in refusal(lower)
    lower["claim"]["methods"][0]["gme_above"] = lower["claim"]["gme_above"]
    assert "method" in refusal(lower)
    higher = document(source, method)
    higher["claim"]["ppt_mixture_up_to"] = higher["claim"]["gme_above"]
    assert "ppt_mixture_up_to" in refusal(higher)


def test_optimality_needs_a_proof():
    for changed in (document(), document("path:4", "cut-space")):
        changed["claim"]["optimal"] = True
        assert "nothing proves" in refusal(changed)
    changed = document("ring:4", "edge")
    changed["proof"]["ppt_mixture"] = "tree"
    assert "not a tree" in refusal(changed)


def test_the_root_of_another_network_is_refused():
    changed = document()
    changed["network"]["links"].pop()
    assert "does not vanish" in refusal(changed)


def test_another_root_of_the_same_polynomial_is_refused():
    changed = document("triangle", "cut-space")
    changed["claim"]["methods"][0]["root"]["interval"] = ["2", "3"]
    assert "≤ its 'gme_above' fails" in refusal(changed)


def test_a_proof_cannot_stand_under_another_name():
    for changed in (document(), document("path:402", "edge")):
        changed["claim"]["methods"][0]["method"] = "fidelity"
        assert "another method" in refusal(changed)


def test_a_fidelity_in_the_network_is_refused():
    changed = document()
    changed["network"]["links"][0]["fidelity"] = "1"
    assert "topology" in refusal(changed)


def places(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        yield (*path, key)
        if isinstance(item, dict | list):
            yield from places(item, (*path, key))


@pytest.mark.parametrize(("source", "method"), [("ring:4", "cut-space"), ("path:3", "auto")])
def test_junk_in_a_claim_or_its_proofs_never_proves_anything_else(source, method):
    original = document(source, method)
    reason = ssw.check(original).reason.split(";")[0]
    for *path, last in places(original):
        if path[:1] == ["claim"] or path[:2] == ["proof", "methods"]:
            for junk in JUNK:
                parent = changed = copy.deepcopy(original)
                for key in path:
                    parent = parent[key]
                parent[last] = junk
                result = ssw.check(changed)
                assert not result.valid or result.reason.startswith(reason)
