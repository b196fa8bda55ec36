import json

import pytest

TWO_PARTS = "u,v,fidelity\nA,B,0.9\nB,C,0.9\nD,E,0.9\n"


def test_the_answer_sets_the_methods_side_by_side(run):
    lines = run("threshold", "triangle").stdout.splitlines()
    assert lines[:4] == [
        "GME above visibility 0.490711985 (fidelity 0.61803398875).",
        "A PPT mixture up to visibility 0.490711984999 (fidelity 0.618033988749).",
        "This threshold is optimal: no SSW detects a lower visibility.",
        "It is exactly a root of 9p² + 18p − 11.",
    ]
    assert [line.split()[0] for line in lines[7:]] == [
        "linear",
        "triangle",
        "fidelity",
        "B(G)",
        "E",
    ]


def test_json_has_the_promised_keys(run):
    answer = json.loads(run("threshold", "path:2", "--dim", 3, "--json").stdout)
    assert answer["visibility"] == answer["gme_above"] == "0.250000000000000"
    assert float(answer["ppt_mixture_up_to"]) == pytest.approx(0.25, abs=1e-14)
    assert (answer["minimal_polynomial"], answer["optimal"]) == ([4, -1], True)


def test_the_files_that_it_writes_are_usable(run, tmp_path):
    certificate, tex = tmp_path / "ring.json.gz", tmp_path / "ring.tex"
    words = ("--method", "cut-space", "-o", certificate, "--latex", tex, "--fragment")
    assert run("threshold", "ring:5", *words).exit_code == 0
    assert "GME for p > 0.68" in run("check", certificate).stdout
    assert "0.68" in tex.read_text()
    assert "documentclass" not in tex.read_text()


def test_a_disconnected_network_is_refused_with_the_way_out(run):
    refused = run("threshold", "-", stdin=TWO_PARTS)
    assert refused.exit_code == 2
    assert "--largest-component" in refused.stderr
    answered = run("threshold", "-", "--largest-component", "--json", stdin=TWO_PARTS)
    assert json.loads(answered.stdout)["minimal_polynomial"] == [3, 0, -1]
    assert "fidelities are not used" in answered.stderr


@pytest.mark.parametrize("words", [["--fragment"], ["--time-limit", "-1"], ["--dim", "1"]])
def test_a_bad_option_exits_with_status_2(run, words):
    assert run("threshold", "ring:4", *words).exit_code == 2


@pytest.mark.parametrize("command", ["threshold", "formula"])
@pytest.mark.parametrize("option", ["--fidelity", "--visibility"])
def test_an_option_stands_in_for_missing_fidelities_and_changes_nothing(run, command, option):
    result = run(command, "-", option, "0.9", "--json", stdin="u,v,fidelity\nA,B,0.9\nB,C,\n")
    assert json.loads(result.stdout) == json.loads(run(command, "bilocal", "--json").stdout)
    assert "fidelities" in result.stderr
