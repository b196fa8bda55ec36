import json

import pytest

import exact_ssw as ssw
from exact_ssw._checker import chains
from exact_ssw._checker.fields import Work
from tests.support import ROOT

SAMPLES = sorted((ROOT / "tests" / "data" / "format_1").iterdir())


@pytest.fixture
def saved(tmp_path):
    network = ssw.Network([("Alice", "Bob\x1b[2J", "0.85", 2, "0.01"), ("Bob\x1b[2J", "C", "6/7")])
    ssw.certify(network).certificate.save(tmp_path / "c.json")
    return tmp_path / "c.json"


def rules(value):
    if isinstance(value, dict):
        return {value.get("rule")}.union(*map(rules, value.values()))
    return set().union(*map(rules, value)) if isinstance(value, list) else set()


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_every_stored_certificate_of_format_1_still_verifies(run, sample):
    outcome = run("check", sample)
    assert outcome.exit_code == 0
    assert outcome.stdout.startswith("Valid: ")
    assert "The network has" in outcome.stdout


def test_the_stored_certificates_use_every_rule_of_a_bound():
    used = rules([ssw.Certificate.load(sample).to_dict()["proof"] for sample in SAMPLES])
    known = {*chains.LOWER_RULES, *chains.UPPER_RULES, *chains.LOWER_CHANGES, *chains.UPPER_CHANGES}
    assert known - used == set()


def test_a_valid_certificate_shows_its_claim_and_its_network_as_text(run, saved):
    outcome = run("check", saved)
    assert outcome.exit_code == 0
    assert "genuinely multipartite entangled, with negativity N = 33/140" in outcome.stdout
    assert r"Alice–'Bob\x1b[2J': d = 2, fidelity 0.85 ± 0.01" in outcome.stdout
    assert "C: d = 2, fidelity 6/7" in outcome.stdout


def test_an_invalid_certificate_exits_1_and_names_the_inequality(run, saved):
    saved.write_text(saved.read_text().replace("33/140", "1/4"))
    assert run("check", saved).stdout.startswith("Invalid: ")
    outcome = run("check", saved, "--json")
    answer = json.loads(outcome.stdout)
    assert (outcome.exit_code, answer["valid"]) == (1, False)
    assert "1/4 > 33/140" in answer["reason"]
    assert not ssw.check(saved)


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.unlink(),
        lambda path: path.write_text(path.read_text()[:200]),
        lambda path: path.write_text(""),
        lambda path: path.write_text(path.read_text().replace('"version": 1', '"version": 2')),
    ],
    ids=["missing", "cut off", "empty", "of a later version"],
)
def test_a_file_that_cannot_be_read_is_not_called_invalid(run, saved, damage):
    damage(saved)
    outcome = run("check", saved, "--json")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "c.json" in outcome.stderr


def test_a_proof_past_the_limit_of_work_is_not_called_invalid(run, saved, monkeypatch):
    monkeypatch.setattr(Work.__init__, "__defaults__", (10,))
    outcome = run("check", saved)
    assert outcome.exit_code == 2
    assert "too large to check" in outcome.stderr


@pytest.mark.parametrize("value", [None, 7, ssw.Certificate("{")])
def test_what_is_no_certificate_is_bad_input(value):
    with pytest.raises(ssw.InputError):
        ssw.check(value)


def test_a_name_cannot_pass_for_another_or_for_part_of_the_listing():
    links = [("A", "A ", "0.9"), ("A ", "B: d = 2, fidelity 0.99", "0.8"), ("A", "New York", "1")]
    listing = str(ssw.check(ssw.certify(ssw.Network(links)).certificate))
    assert "A–'A ': d = 2, fidelity 0.9\n" in listing
    assert "'A '–'B: d = 2, fidelity 0.99': d = 2, fidelity 0.8\n" in listing
    assert "A–New York: d = 2" in listing
