import json

import pytest


def test_the_json_has_pieces_that_join_up(run):
    pieces = json.loads(run("formula", "ring:4", "--json").stdout)["pieces"]
    assert [piece["from"] for piece in pieces] == ["0", "0.588195631053466", pieces[1]["to"]]
    assert pieces[-1]["to"] == "1"
    assert pieces[-1]["coefficients"] == ["27/512", "297/128", "-135/256", "-15/128", "-117/512"]


def test_the_text_shows_each_polynomial(run):
    assert "(3p² − 1)/4" in run("formula", "bilocal").stdout


def test_one_run_writes_a_certificate_latex_and_a_plot(run, tmp_path):
    certificate, tex, plot = (tmp_path / name for name in ("c.json.gz", "f.tex", "f.svg"))
    words = ["--output", certificate, "--latex", tex, "--fragment", "--plot", plot]
    assert run("formula", "ring:4", "--dim", 3, *words).exit_code == 0
    checked = run("check", certificate)
    assert (checked.exit_code, "d = 3" in checked.stdout) == (0, True)
    assert r"\mathcal{N}" in tex.read_text()
    assert "documentclass" not in tex.read_text()
    assert "<svg" in plot.read_text()


def test_fidelities_are_set_aside_and_the_largest_component_can_be_kept(run):
    table = "u,v,fidelity\nA,B,0.9\nB,C,0.8\nD,E,0.7\n"
    assert "disconnected" in run("formula", "-", stdin=table).stdout
    result = run("formula", "-", "--largest-component", stdin=table)
    assert "(3p² − 1)/4" in result.stdout
    assert "fidelities play no part" in result.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["grid:10x10"], "too large"),
        (["ring:9", "--time-limit", "1e-6"], "time limit was reached"),
        (["ring:4", "--time-limit", "-1"], "positive"),
        (["ring:4", "--fragment"], "--latex"),
        (["ring:4", "--plot", "plot.bmp"], "plot.bmp"),
    ],
)
def test_what_cannot_be_done_exits_with_2_and_the_cause(run, words, cause):
    result = run("formula", *words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_a_range_of_visibilities_is_given_with_a_colon(run, tmp_path):
    words = ["--json", "--plot", tmp_path / "part.svg", "--latex", tmp_path / "part.tex"]
    listed = json.loads(run("formula", "ring:4", "--visibility", "0.589:", *words).stdout)
    assert [piece["from"] for piece in listed["pieces"]] == ["0.589", "0.589874375562641"]
    assert (listed["partial"], listed["missing"]) == (False, [])
    assert "<svg" in (tmp_path / "part.svg").read_text()
    assert "(3p² − 1)/4" in run("formula", "bilocal", "--visibility", "0.9").stdout
