"""``proofs/reference_checker.py`` and ``check`` share no code, and agree wherever both answer."""

import ast
import codecs
import copy
import gzip
import json
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given

import exact_ssw as ssw
from proofs import reference_checker as reference
from tests.support import REFERENCE, ROOT, networks, reference_network

SAMPLES = ROOT / "tests" / "data" / "format_1"
STORED = {
    path.name: ssw.Certificate.load(path).to_dict()
    for path in [*sorted(SAMPLES.iterdir()), *sorted((ROOT / "proofs").glob("*/*.json"))]
}
COVERED = [
    f"negativity_{name}"
    for name in (
        "automorphisms.json.gz",
        "disconnected.json",
        "interval.json",
        "outcomes.json",
        "ppt_mixture.json",
        "separable_link.json",
        "sigmas.json",
        "tree.json",
        "triangle.json",
    )
]
TRIANGLE = STORED["negativity_triangle.json"]


def judged(document):
    try:
        reference.verify(document)
    except reference.Invalid:
        return "invalid"
    except reference.Beyond:
        return "beyond"
    return "valid"


def places(value):
    """Every entry of every object and list, as its container and its key."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def mutate(document, draw):
    parent, key = draw.choice(list(places(document)))
    old, chance = parent[key], draw.random()
    if chance < 0.1:
        del parent[key]
    elif chance < 0.2:
        parent[key] = draw.choice([None, True, 1, 1.0, "", "1", "1/0", "0.5", [], [[]], {}])
    elif isinstance(old, bool):
        parent[key] = not old
    elif isinstance(old, int):
        parent[key] += draw.choice([-1, 1])
    elif isinstance(old, list) and old:
        parent[key] = draw.choice([old[::-1], old[1:], [*old, copy.deepcopy(old[0])]])
    elif isinstance(old, str) and old[-1:].isdigit() and key not in ("u", "v"):
        words = old.split(" ")
        i = draw.randrange(len(words))
        x = Fraction(words[i]) if words[i] != "1/0" else 0
        words[i] = str(draw.choice([0, -x, x / 2, x + 1, x * Fraction(999, 1000)]))
        parent[key] = " ".join(words)
    else:
        others = [p[k] for p, k in places(document) if k == key]
        verdicts = ["gme", "inconclusive", "ppt-mixture", "biseparable"]
        parent[key] = copy.deepcopy(draw.choice(verdicts if key == "verdict" else others))


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(reference.__file__).read_text("utf-8"))))
    modules = [n.module for n in nodes if isinstance(n, ast.ImportFrom)]
    modules += [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names


def test_no_stored_certificate_is_called_invalid():
    found = {name: judged(document) for name, document in STORED.items()}
    assert [name for name in found if found[name] == "invalid"] == []
    assert {found[name] for name in COVERED} == {"valid"}


@pytest.mark.parametrize(
    "case",
    [
        case
        for case in REFERENCE["negativity"] + REFERENCE["correlated"]
        if Fraction(case["negativity"]) and not 6 < len(case["links"]) < 20
    ],
    ids=lambda case: case["name"],
)
def test_it_verifies_the_negativity_of_a_reference_network(case):
    document = ssw.certify(reference_network(case)).certificate.to_dict()
    value = case["negativity"]
    assert reference.verify(document)[0] == f"gme: {value} <= N <= {value}"


def test_it_verifies_the_demo_when_run_alone_and_prints_the_network(tmp_path):
    network = ssw.read_network(ROOT / "examples" / "oak_ridge_six_users.csv")
    ssw.certify(network).certificate.save(tmp_path / "demo.json.gz")
    command = [sys.executable, "-I", "-S", reference.__file__, tmp_path / "demo.json.gz"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed.startswith("VALID. gme: 15107685855091189/59326171875000000 <= N")
    for link in network.links:
        assert f"{link.u!a} - {link.v!a}: dim 2, independent, fidelity {link.fidelity}," in printed


@given(networks())
def test_it_calls_no_fresh_certificate_invalid(network):
    assert judged(ssw.certify(network, method="lp").certificate.to_dict()) != "invalid"


@pytest.mark.parametrize("name", COVERED)
def test_both_checkers_agree_on_mutations(name):
    draw, seen = random.Random(name), Counter()
    for _ in range(80):
        document = copy.deepcopy(STORED[name])
        if draw.random() < 0.5:  # With slack in the claim, a changed proof can stay valid.
            document["claim"] |= {"verdict": "inconclusive", "lower": "0", "upper": "100"}
        mutate(document, draw)
        seen[verdict := judged(document)] += 1
        if verdict != "beyond":
            assert ssw.check(document).valid == (verdict == "valid"), json.dumps(document)
    assert seen["valid"] >= 3
    assert seen["invalid"] >= 20


@pytest.mark.parametrize("name", COVERED)
def test_a_further_field_is_beyond_it_wherever_it_stands(name):
    document = copy.deepcopy(STORED[name])
    inner = [p[k] for p, k in places(document) if isinstance(p[k], dict) and k != "outcomes"]
    for part in [document, *inner[:25], *inner[-10:]]:
        part["copies"] = 2
        assert judged(document) == "beyond"
        del part["copies"]


def test_every_stored_link_of_another_kind_is_beyond_it():
    plain = {"u", "v", "dim", "fidelity", "sigma"}
    others = [d for d in STORED.values() if any(k.keys() - plain for k in d["network"]["links"])]
    assert len(others) >= 4
    assert set(map(judged, others)) == {"beyond"}


def test_too_many_patterns_are_beyond_it():
    chain = ssw.certify(ssw.Network([(v, v + 1, "0.999") for v in range(30)]))
    assert judged(chain.certificate.to_dict()) == "beyond"


@pytest.mark.parametrize(
    ("data", "status", "opening"),
    [
        (json.dumps(TRIANGLE).encode(), 0, "VALID"),
        (codecs.BOM_UTF8 + json.dumps(TRIANGLE).encode(), 0, "VALID"),
        (json.dumps(TRIANGLE).encode("utf-16"), 0, "VALID"),
        (gzip.compress(json.dumps(TRIANGLE).encode()), 0, "VALID"),
        (json.dumps(TRIANGLE).replace('"gme"', '"biseparable"').encode(), 1, "INVALID"),
        (gzip.compress(json.dumps(TRIANGLE).encode())[:50], 2, "UNREADABLE"),
        (json.dumps(TRIANGLE).replace("{", '{"kind": 1, ', 1).encode(), 2, "UNREADABLE"),
        (json.dumps(STORED["threshold.json"]).encode(), 3, "NOT CHECKED"),
    ],
    ids=["plain", "mark", "UTF-16", "gzip", "false", "cut off", "repeated key", "threshold"],
)
def test_each_outcome_has_its_exit_status(data, status, opening, tmp_path, capsys, run):
    (path := tmp_path / "c.json").write_bytes(data)
    assert reference.main([str(path)]) == status
    assert capsys.readouterr().out.startswith(opening)
    assert run("check", path).exit_code == status % 3
