import json

import pytest

from exact_ssw._identities import catalogue
from exact_ssw._identities.engine.derivation import Derivation


def test_all_identities_hold_and_say_what_they_cover(run):
    result = run("prove", "--json")
    listed = json.loads(result.stdout)
    assert result.exit_code == 0
    assert [item["name"] for item in listed] == list(catalogue.CLAIMS)
    assert all(item["holds"] is True and item["covers"] for item in listed)
    assert f"{len(listed)} of {len(listed)} identities proven" in run("prove").stdout


def test_a_named_identity_is_shown_with_its_formulas(run):
    assert "least_rate = 1/18" in run("prove", "hoeffding").stdout


def test_a_failed_identity_gives_status_1(run, monkeypatch):
    planted = Derivation({"rate": lambda right: 2 * right})
    identity = catalogue.derive(catalogue.CLAIMS["hoeffding"], planted)
    monkeypatch.setattr(catalogue, "_proven", lambda name: identity)
    result = run("prove", "hoeffding", "--json")
    assert result.exit_code == 1
    assert json.loads(result.stdout)[0]["holds"] is False


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["hoefding"], "Did you mean 'hoeffding'"),
        (["--fragment"], "--fragment needs --latex"),
        (["--latex", "."], "it is a folder"),
    ],
)
def test_bad_input_gives_status_2_and_the_cause(run, words, cause):
    result = run("prove", *words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_latex_is_written_as_a_document_or_a_fragment(run, tmp_path):
    run("prove", "twirling", "--latex", tmp_path / "whole.tex")
    run("prove", "twirling", "--latex", tmp_path / "body.tex", "--fragment")
    whole, body = ((tmp_path / name).read_text() for name in ("whole.tex", "body.tex"))
    assert r"\documentclass" in whole
    assert r"\documentclass" not in body
    assert "The twirling lemma" in body
