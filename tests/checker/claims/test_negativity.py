"""Real certificates, changed so that their claim is false or their proof no longer holds."""

import copy
import json
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_ssw as ssw

TINY = Fraction(1, 10**30)

HOUSE = [(0, 1, "0.93"), (1, 2, "0.91"), (2, 3, "0.98"), (3, 0, "0.96"), (0, 2, "0.94")]
NETWORKS = {
    "unequal": (HOUSE, {}),
    "classes": ([(u, v, "0.85") for u, v, _ in HOUSE], {}),
    "automorphisms": ([(u, v, "0.85") for v in range(4) for u in range(v)], {}),
    "tree": ([(0, 1, "0.9"), (1, 2, "0.95"), (1, 3, "0.92")], {}),
    "dropped": ([*HOUSE[:4], (0, 2, "0.4")], {}),
    "joint": (HOUSE[:4], {"outcomes": {"0000": 80, "1000": 9, "0110": 7, "1111": 4}}),
    "sigmas": ([(*link, 2, "0.005") for link in HOUSE[:4]], {"sigmas": 2}),
    "ppt": ([(u, v, "0.6408") for v in range(4) for u in range(v)], {}),
}
GME = [name for name in NETWORKS if name != "ppt"]


@cache
def certified(name):
    links, options = NETWORKS[name]
    return ssw.certify(ssw.Network(links), **options)


def document(name):
    return certified(name).certificate.to_dict()


def refusal(changed):
    result = ssw.check(changed)
    assert not result.valid
    return result.reason


def add(parent, key, change):
    parent[key] = str(Fraction(parent[key]) + change)


@pytest.mark.parametrize("name", NETWORKS)
def test_the_unchanged_certificate_is_valid(name):
    assert ssw.check(document(name)).valid


@pytest.mark.parametrize("name", GME)
@pytest.mark.parametrize(
    ("change", "inequality"),
    [
        (TINY, "the claimed lower bound ≤ the proven lower bound fails"),
        (-TINY, "the proven upper bound ≤ the claimed upper bound fails"),
    ],
)
def test_a_claim_off_by_the_least_amount_is_refused(name, change, inequality):
    changed = document(name)
    add(changed["claim"], "lower", change)
    add(changed["claim"], "upper", change)
    assert inequality in refusal(changed)


def test_a_weaker_claim_is_still_proven():
    changed = document("unequal")
    changed["claim"].update(lower="1/100", upper="100")
    assert "1/100 ≤ N ≤ 100" in ssw.check(changed).reason


@pytest.mark.parametrize("name", ["unequal", "classes", "tree", "dropped", "sigmas"])
@pytest.mark.parametrize("change", [TINY, -TINY])
def test_a_changed_link_is_refused(name, change):
    for e in range(3):
        changed = document(name)
        add(changed["network"]["links"][e], "fidelity", change)
        assert refusal(changed).startswith("proof.upper" if change > 0 else "proof.lower")


@pytest.mark.parametrize("name", GME)
@pytest.mark.parametrize("change", [{"dim": 3}, {"u": "another party"}])
def test_a_link_of_another_dimension_or_place_is_refused(name, change):
    changed = document(name)
    changed["network"]["links"][1].update(change)
    assert refusal(changed).startswith("proof.")


def test_changed_outcomes_are_refused():
    changed = document("joint")
    add(changed["network"]["outcomes"], "0000", -TINY)
    assert "must sum to 1" in refusal(changed)
    add(changed["network"]["outcomes"], "1000", TINY)
    assert "the claimed lower bound ≤ the proven lower bound fails" in refusal(changed)


@pytest.mark.parametrize("name", ["unequal", "classes", "automorphisms", "joint"])
def test_a_witness_with_any_cut_left_out_is_refused(name):
    for place in range(len(document(name)["proof"]["lower"][-1]["cuts"])):
        changed = document(name)
        del changed["proof"]["lower"][-1]["cuts"][place]
        assert "W ⪰ Q^Γ is not shown for the cut [" in refusal(changed)


@pytest.mark.parametrize("name", ["unequal", "automorphisms", "ppt"])
def test_a_decomposition_with_a_part_left_out_is_refused(name):
    changed = document(name)
    cuts = changed["proof"]["upper"][-1]["cuts"]
    cuts.remove(next(cut for cut in cuts if cut["blocks"]))
    assert "Σ y = p fails for the pattern" in refusal(changed)


@pytest.mark.parametrize(
    ("side", "number", "inequality"),
    [
        ("lower", "-1", "0 ≤ r at cut"),
        ("lower", "9" * 99, "≤ 1 fails"),
        ("upper", "-1", "0 ≤ y at"),
    ],
)
def test_an_entry_out_of_its_range_is_named(side, number, inequality):
    changed = document("unequal")
    block = next(b for cut in changed["proof"][side][-1]["cuts"] for b in cut["blocks"])
    block["values"] = " ".join([number, *block["values"].split()[1:]])
    assert inequality in refusal(changed)


def test_links_that_are_not_interchangeable_cannot_share_a_class():
    changed = document("classes")
    changed["proof"]["lower"][-1]["symmetry"] = {"classes": [[0, 1, 2, 3, 4]], "generators": []}
    assert "no symmetry: it maps a cut to a non-cut" in refusal(changed)


def test_a_permutation_that_is_no_automorphism_is_refused():
    changed = document("automorphisms")
    changed["proof"]["lower"][-1]["symmetry"]["generators"].append([1, 0, 2, 3, 4, 5])
    assert "is no symmetry" in refusal(changed)


def test_a_decomposition_cannot_use_a_symmetry_that_the_state_lacks():
    changed = document("classes")
    add(changed["network"]["links"][0], "fidelity", TINY)
    assert "proof.upper: the symmetry is none" in refusal(changed)


@pytest.mark.parametrize(
    ("name", "verdict", "reason"),
    [
        ("ppt", "gme", "does not follow from N = 0"),
        ("ppt", "biseparable", "a PPT mixture and no more"),
        ("tree", "ppt-mixture", "does not follow"),
        ("tree", "inconclusive", "does not follow"),
        ("tree", "entangled", "must be one of"),
    ],
)
def test_a_verdict_that_does_not_follow_is_refused(name, verdict, reason):
    changed = document(name)
    changed["claim"]["verdict"] = verdict
    assert reason in refusal(changed)


@pytest.mark.parametrize(
    ("key", "change", "reason"),
    [
        ("sigmas", TINY, "proof.lower: the claimed lower bound"),
        ("sigmas", -4, "0 ≤ 'sigmas' fails"),
        ("gme_up_to_sigmas", Fraction(1, 10), "proof.gme_up_to_sigmas: 0 < the proven lower"),
    ],
)
def test_more_sigmas_than_were_proven_are_refused(key, change, reason):
    changed = document("sigmas")
    add(changed["claim"], key, change)
    assert reason in refusal(changed)


def test_a_widened_error_bar_is_refused():
    changed = document("sigmas")
    add(changed["network"]["links"][0], "sigma", TINY)
    assert "the claimed lower bound" in refusal(changed)


def test_nothing_unverified_may_stand_in_a_claim_or_proof():
    for part, key in [("claim", "exact"), ("proof", "gme_up_to_sigmas")]:
        changed = document("tree")
        changed[part][key] = []
        assert "not part of the format" in refusal(changed)


def test_a_step_of_one_side_cannot_serve_the_other():
    changed = document("tree")
    changed["proof"]["upper"].insert(0, {"rule": "drop-links", "links": [0]})
    assert "'drop-links' cannot stand here" in refusal(changed)
    changed = document("tree")
    changed["proof"]["lower"].insert(0, {"rule": "merge", "groups": [["0", "1"]]})
    assert "'merge' cannot stand here" in refusal(changed)


@pytest.mark.parametrize(
    ("links", "reason"), [([0], "needs a connected network"), ([3], "integers from 0 to 2")]
)
def test_dropping_links_cannot_cut_a_party_off_or_miss(links, reason):
    changed = document("tree")
    changed["proof"]["lower"].insert(0, {"rule": "drop-links", "links": links})
    assert reason in refusal(changed)


def test_dropped_joint_outcomes_give_the_value_of_their_marginal():
    marginal = ssw.Network(HOUSE[:3], outcomes={"000": 80, "100": 9, "011": 7, "111": 4})
    changed = document("joint")
    changed["proof"]["lower"] = [{"rule": "drop-links", "links": [3]}, {"rule": "edge"}]
    changed["claim"]["lower"] = str(ssw.certify(marginal).lower)
    assert ssw.check(changed).valid
    add(changed["claim"], "lower", TINY)
    assert "the claimed lower bound" in refusal(changed)


def places(value):
    children = value.items() if isinstance(value, dict) else enumerate(value)
    for key, child in children:
        yield value, key
        if isinstance(child, dict | list):
            yield from places(child)


@pytest.mark.parametrize("name", ["classes", "dropped", "joint", "tree"])
@given(data=st.data())
def test_no_damage_to_a_proof_makes_a_false_claim_pass(name, data):
    changed = document(name)
    parent, key = data.draw(st.sampled_from(list(places(changed["proof"]))))
    junk = [None, 0, 1, -1, "0", "1", "1/2", [], {}, [0], True, 1.5, copy.deepcopy(parent)]
    if data.draw(st.booleans()):
        del parent[key]
    else:
        parent[key] = data.draw(st.sampled_from(junk))
    change = data.draw(st.sampled_from([TINY, -TINY]))
    add(changed["claim"], "lower", change)
    add(changed["claim"], "upper", change)
    assert not ssw.check(json.loads(json.dumps(changed))).valid
