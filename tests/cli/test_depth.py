import json

import pytest

import exact_ssw as ssw
from exact_ssw._checker.claims import depth as depth_claim
from exact_ssw._checker.claims import detection_length as length_claim
from exact_ssw._report.latex import depth as text
from tests.checker.test_rules import first_column
from tests.report.test_latex import compiles, needs_tex

APART = "u,v,fidelity\nA,B,0.9\nB,C,0.9\nD,E,0.8\n"


def test_depth_names_the_core_and_writes_a_certificate_that_checks(run, tmp_path):
    proof = tmp_path / "depth.json"
    answer = json.loads(run("depth", "-", "--json", "-o", proof, stdin=APART).stdout)
    assert (answer["depth"], answer["depth_at_most"], answer["core"]) == (3, 3, ["A", "B", "C"])
    assert [(cut["side"], cut["links"]) for cut in answer["weak_cuts"]] == [(["D", "E"], [])]
    assert "the 3 parties 'A', 'B', 'C' are genuinely" in run("check", proof).stdout
    assert "3 parties: A, B, C" in run("depth", "-", stdin=APART).stdout


@pytest.mark.parametrize(("fidelity", "ends"), [("0.82", [2, 2]), ("0.7", [6, None])])
def test_detection_length_has_the_promised_keys(run, fidelity, ends):
    answer = json.loads(run("detection-length", "ring:5", "--fidelity", fidelity, "--json").stdout)
    assert [answer["at_least"], answer["at_most"]] == ends


def test_improve_reads_candidates_and_names_a_party_that_is_unknown(run, tmp_path):
    candidates, proof = tmp_path / "candidates.csv", tmp_path / "improved.json"
    candidates.write_text("u,v\nC,D\n")
    words = "improve", "-", "--to", "0.95", "--candidates", candidates, "-o", proof
    answer = json.loads(run(*words, "--json", stdin=APART).stdout)
    assert (answer["upgrades"], answer["additions"], answer["copies"]) == ([], [["C", "D"]], None)
    assert "C–D: d = 2, fidelity 0.95" in run("check", proof).stdout
    candidates.write_text("u,v\nC,Eve\n")
    refused = run(*words, stdin=APART)
    assert refused.exit_code == 2
    assert "'Eve', which is no party" in refused.stderr


def test_improve_with_no_advice_still_answers(run, tmp_path):
    result = run("improve", "-", "--to", "0.95", "-o", tmp_path / "none.json", stdin=APART)
    assert (result.exit_code, list(tmp_path.iterdir())) == (0, [])
    assert "Give --candidates that join them" in " ".join(result.stdout.split())


def test_the_checker_the_latex_and_the_docs_know_the_same_rules():
    for key, rules, texts in (
        ("depth", depth_claim.RULES, text.DEPTH_RULES),
        ("at_most", length_claim.WITNESSES, text.WITNESSES),
        ("at_least", length_claim.MIXTURES, text.MIXTURES),
    ):
        documented = first_column("certificates/depth.md", f"Rule for `{key}`")
        assert rules.keys() == texts.keys() == documented


@needs_tex
def test_the_proofs_are_typeset(tmp_path):
    def at(name, fidelity):
        return ssw.read_network(name, fidelity=fidelity)

    named = ssw.Network([("A_1 & 50%", "北京", "0.6"), ("北京", "C", "0.6"), ("C", "D", "0.4")])
    depths = [at("ring:5", "0.6"), at("star:4", "0.64"), at("path:3", "0.9"), named]
    lengths = [at("ring:5", "0.82"), at("ring:5", "0.76"), at("grid:5x5", "0.95"), named]
    results = [*map(ssw.depth, depths), *map(ssw.detection_length, lengths)]
    bodies = [ssw.latex(result, fragment=True) for result in results]
    assert "has a depth of at least $3$" in bodies[0]
    compiles(
        tmp_path,
        ssw.latex(results[0]).replace(r"\end{document}", "\n".join([*bodies, r"\end{document}"])),
    )


def test_the_plots_show_the_core_and_the_ties():
    result = ssw.depth(ssw.read_network("star:4", fidelity="0.64"))
    figure = ssw.plot(result)
    assert figure.axes[0].get_title().startswith("Depth 3 of 4 parties\nWeakest cuts, a tie of 3")
    assert [t.get_text() for t in figure.legends[0].texts] == ["weakest cuts", "GME core"]
    assert "a tie of 3" in ssw.plot(ssw.certify(result.network)).axes[0].get_title()
