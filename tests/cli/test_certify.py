import json
import os
import re
import signal
import subprocess
import sys
from fractions import Fraction

import pytest

from tests.support import ROOT

SIX_USERS = ROOT / "examples" / "oak_ridge_six_users.csv"
SIX_USERS_VALUE = "15107685855091189/59326171875000000"


def test_the_answer_leads_with_the_verdict_then_value_witness_and_assumptions(run):
    outcome = run("certify", SIX_USERS)
    assert outcome.exit_code == 0
    assert outcome.stdout.startswith("GME: the network is genuinely multipartite entangled.")
    parts = [f"{SIX_USERS_VALUE} ≈ 0.254654655401", "Witness", "The links are independent"]
    places = [outcome.stdout.index(part) for part in parts]
    assert places == sorted(places)


def test_json_is_one_value_and_notes_go_to_standard_error(run, tmp_path):
    table = tmp_path / "loop.csv"
    table.write_text("u,v,fidelity\nA,B,0.85\nB,C,0.85\nC,C,0.9\n")
    outcome = run("certify", table, "--json", "--output", tmp_path / "c.json")
    assert json.loads(outcome.stdout) == {
        "verdict": "gme",
        "lower": "23/100",
        "upper": "23/100",
        "upper_is_for": "white noise",
        "exact": True,
        "method": "edge",
        "parties": 3,
        "links": 2,
        "reasons": [],
        "effort": 4,
        "gme_without_independence": True,
    }
    assert "self-loop" in outcome.stderr


def test_joint_outcomes_stand_in_for_fidelities(run, tmp_path):
    counts = {"000": 700, "100": 90, "010": 40, "001": 20, "110": 100, "111": 50}
    (tmp_path / "counts.json").write_text(json.dumps(counts))
    outcome = run("certify", "triangle", "--outcomes", tmp_path / "counts.json")
    assert "N = 37/40 = 0.925" in outcome.stdout
    assert "independent" not in outcome.stdout


def test_sigmas_add_the_margin_and_the_link_to_improve(run):
    answer = json.loads(run("certify", SIX_USERS, "--sigmas", "3", "--json").stdout)
    assert Fraction(answer["lower"]) < Fraction(SIX_USERS_VALUE) < Fraction(answer["upper"])
    assert (answer["sigmas"], answer["gme_up_to_sigmas"]) == ("3", "299/10")
    assert answer["best_links"] == [{"position": 1, "u": "B1", "v": "B2"}]


def test_the_largest_component_is_offered_and_can_be_taken(run, tmp_path):
    table = tmp_path / "apart.csv"
    table.write_text("u,v,fidelity\nA,B,0.85\nB,C,0.85\nD,E,0.9\n")
    assert "--largest-component" in run("certify", table).stdout
    assert "N = 23/100" in run("certify", table, "--largest-component").stdout


@pytest.mark.parametrize("fragment", [False, True])
def test_latex_is_a_document_or_its_body(run, tmp_path, fragment):
    flags = ["--latex", tmp_path / "proof.tex", *(["--fragment"] if fragment else [])]
    assert run("certify", "ring:4", "--fidelity", "0.85", *flags).exit_code == 0
    text = (tmp_path / "proof.tex").read_text()
    assert "175947" in text
    assert (r"\documentclass" in text) != fragment


def test_a_plot_is_drawn(run, tmp_path):
    assert run("certify", "triangle", "--fidelity", 1, "--plot", tmp_path / "t.svg").exit_code == 0
    assert "<svg" in (tmp_path / "t.svg").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["triangle"], "fidelity"),
        (["triangle", "--fidelity", "1.2"], "outside [0, 1]"),
        (["triangle", "--fidelity", "1", "--dim", "1"], "at least 2"),
        (["triangle", "--fidelity", "1", "--time-limit", "-1"], "positive"),
        (["triangle", "--fidelity", "1", "--sigmas", "3"], "error bars"),
        (["triangle", "--fidelity", "1", "--fragment"], "needs --latex"),
        (["triangle", "--fidelity", "1", "--latex", "no-such-folder/a.tex"], "folder"),
        (["no-such-file.csv"], "no-such-file.csv"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_spares_the_output(run, tmp_path, words, cause):
    output = tmp_path / "kept.json"
    output.write_text("earlier")
    outcome = run("certify", *words, "--output", output)
    assert (outcome.exit_code, outcome.stdout, output.read_text()) == (2, "", "earlier")
    assert cause in outcome.stderr


def test_the_input_is_never_overwritten(run, tmp_path):
    table = tmp_path / "pair.csv"
    table.write_text("u,v,fidelity\nA,B,0.85\n")
    assert run("certify", table, "--output", table).exit_code == 2
    assert table.read_text() == "u,v,fidelity\nA,B,0.85\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_live_bounds_and_ctrl_c_ends_with_a_checked_answer(run, tmp_path):
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    words = ["grid:4x4", "--fidelity", "0.95", "--time-limit", "100", "--json", "-o", "c.json"]
    with subprocess.Popen(
        [sys.executable, "-m", "exact_ssw", "certify", *words],
        stdout=subprocess.PIPE,
        stderr=terminal,
        cwd=tmp_path,
        env={**os.environ, "PYTHONUTF8": "1"},
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while not re.search(r"0\.[0-9]+ ≤ N ≤", shown.decode(errors="ignore")):
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate()[0])
    os.close(screen)
    assert (process.returncode, answer["verdict"]) == (0, "gme")
    assert "interrupted" in answer["reasons"][0]
    assert run("check", tmp_path / "c.json").exit_code == 0


def test_any_correlations_gives_the_cut_packing_and_a_certificate(run, tmp_path):
    saved = tmp_path / "alone.json"
    outcome = run(
        "certify", "triangle", "--fidelity", "0.7", "--any-correlations", "--json", "-o", saved
    )
    assert json.loads(outcome.stdout)["cut_packing"] == "9/10"
    assert "however its links are correlated" in run("check", saved).stdout


def test_copies_of_a_biseparable_network_are_certified_together(run):
    answers = [
        json.loads(run("certify", "bilocal", "--fidelity", "0.66", "--json", *more).stdout)
        for more in ([], ["--copies", 2])
    ]
    assert [(a["verdict"], a["links"]) for a in answers] == [("biseparable", 2), ("gme", 4)]
    assert "--copies must be" in run("threshold", "bilocal", "--copies", 0).stderr
