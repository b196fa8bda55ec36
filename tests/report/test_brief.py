"""The LaTeX of one or two pages."""

import hashlib
import re
from fractions import Fraction
from functools import cache
from itertools import pairwise

import pytest

import exact_ssw as ssw
from exact_ssw import Link, Network, lab
from exact_ssw._checker.document import CLAIMS
from exact_ssw._checker.rules import LOWER_CHANGES
from exact_ssw._report.latex.brief import claims, page, witnesses
from exact_ssw._report.latex.layout import joined
from tests.report.test_latex import MANUSCRIPT, NAMES, claimed, compiles, family, needs_tex
from tests.support import ROOT

ON_CUTS = {"000": -1, "011": 1, "101": 1, "110": 1}
BY_BASIS = {"z": (590, 600), "x": (470, 500)}
STORED = """cut_packing_sigmas depth_program detection_length_cover formula_in_d formula_program
formula_range negativity_kinds_sigmas negativity_matrices negativity_outcomes threshold
threshold_gap threshold_in_d witness_in_d witness_no""".split()  # noqa: SIM905


def words(result):
    return " ".join(ssw.latex(result, brief=True, fragment=True).split())


def stored(name):
    return ssw.Certificate.load(ROOT / "tests" / "data" / "format_1" / f"{name}.json")


@cache
def results():
    good, weak = family("bilocal", fidelity="0.9"), family("bilocal", fidelity="0.66")
    crowd = [(u, v, Fraction(900 + e, 1000)) for e, (u, v) in enumerate(pairwise(NAMES * 4))]
    return [
        *map(stored, STORED),
        claimed(Network(crowd)),
        ssw.formula(family("path:40")),
        ssw.witness(family("triangle", fidelity="0.85"), ON_CUTS),
        ssw.compare("ring:4", "star:5"),
        ssw.prove("tree-threshold"),
        ssw.improve(good, "0.95"),
        ssw.improve(weak, "0.95"),
        ssw.improve(weak, "0.67"),
        lab.settings(3),
        lab.copies(good, "0.001"),
        lab.copies(weak, "0.001"),
        lab.p_value("bilocal", [BY_BASIS, BY_BASIS]),
        lab.p_value("bilocal", {"00": 170, "01": 14, "10": 15, "11": 1}),
    ]


@cache
def fragments():
    return [ssw.latex(result, brief=True, fragment=True) for result in results()]


def test_every_kind_of_claim_and_of_change_has_its_words():
    assert claims.KINDS.keys() == CLAIMS.keys()
    assert witnesses._CHANGES.keys() == LOWER_CHANGES.keys()
    assert {stored(name).to_dict()["kind"] for name in STORED} == CLAIMS.keys()


@needs_tex
def test_every_result_takes_at_most_two_pages_and_fits_a_column(tmp_path):
    bodies = "".join(rf"{body}\clearpage\typeout{{NEXT \thepage}}" for body in fragments())
    preamble = ssw.latex(lab.settings(), brief=True).partition(r"\begin{document}")[0]
    for source in rf"{preamble}\begin{{document}}{bodies}\end{{document}}", MANUSCRIPT % bodies:
        compiles(tmp_path, source)
        starts = re.findall(r"NEXT (\d+)", (tmp_path / "out.log").read_text(errors="replace"))
        assert len(starts) == len(results())
        assert all(b - a <= 2 for a, b in pairwise([1, *map(int, starts)]))


def test_fragments_define_nothing_and_share_no_label():
    source = "".join(fragments())
    assert not re.findall(r"\\(?:newcommand|providecommand|def|let|tag)\b", source)
    labels = re.findall(r"\\label\{(.*?)\}", source)
    assert len(set(labels)) == len(labels) > source.count(r"\begin{equation}") > 0


def test_the_command_gives_decimals_as_typed_and_the_hash_of_its_file(run, tmp_path):
    table, proof, out = (tmp_path / name for name in ("net.csv", "net.json", "net.tex"))
    table.write_text("u,v,fidelity,sigma\nA,B,0.902,0.011\nB,C,0.900,0.010\n")
    done = run("certify", table, "--sigmas", 3, "--latex", out, "--brief", "--output", proof)
    source = " ".join(out.read_text().split())
    assert done.exit_code == 0
    assert r"$0.902 \pm 0.011$" in source
    assert r"$0.900 \pm 0.010$" in source
    assert "within $3$ error bars" in source
    assert hashlib.sha256(proof.read_bytes()).hexdigest() in source
    claim = ssw.Certificate.load(proof).to_dict()["claim"]
    low, high = map(Fraction, re.search(r"(\S+) \\le \\mathcal\{N\} \\le (\S+)\.", source).groups())
    assert 0 <= Fraction(claim["lower"]) - low < 1e-6
    assert 0 <= high - Fraction(claim["upper"]) < 1e-6
    assert "save it with --output" in run("certify", table, "--latex", out, "--brief").stderr
    assert "--brief needs --latex" in run("certify", table, "--brief").stderr


@pytest.mark.parametrize(
    "command",
    [
        "certify bilocal --fidelity 0.9 --any-correlations",
        "threshold bilocal --dim d",
        "formula bilocal",
        "compare bilocal path:3",
        "prove tree-threshold",
        "depth bilocal --fidelity 0.9",
        "detection-length bilocal --fidelity 0.9",
        "improve bilocal --fidelity 0.66 --to 0.9",
        "lab settings",
        "lab copies bilocal --fidelity 0.9 --p-value 0.01",
    ],
)
def test_each_command_writes_a_brief(run, tmp_path, command):
    run(*command.split(), "--latex", tmp_path / "out.tex", "--brief", "--fragment")
    assert r"\textbf{Claim.}" in (tmp_path / "out.tex").read_text()


@pytest.mark.parametrize(
    ("network", "typed"),
    [
        (family("bilocal", visibility="0.80"), "visibility $0.80$"),
        (family("bilocal", fidelity="90.0%"), "fidelity $0.900$"),
        (Network([Link("A", "B", bell=["0.90", "0.07", "0.030", "0"])]), "$0.90$, $0.07$, $0.030$"),
        (Network([Link("A", "B", visibilities={"z": "0.90", "x": "0.8"})]), "$V_z = 0.90$"),
        (Network([("A", "B", "2/3")]), "fidelity $2/3$"),
    ],
)
def test_numbers_keep_their_form(network, typed):
    assert typed in words(ssw.certify(network))


def test_what_holds_for_white_noise_alone_says_so_in_its_sentence():
    source = words(ssw.certify(family("bilocal", fidelity="0.6")))
    assert "With white noise, the network is biseparable" in source
    assert "white noise" not in words(stored("negativity_outcomes"))


def test_unused_error_bars_and_discarded_links_are_told():
    links = [("A", "B", "0.9", 2, "0.01"), ("B", "C", "0.9"), ("A", "C", "0.3")]
    source = words(ssw.certify(Network(links), method="cut-space"))
    assert "error bars are not used" in source
    assert "first discard some links" in source
    assert "no error bar: 2 links" in words(ssw.certify(Network(links), sigmas=1))


def test_a_p_value_is_no_verdict():
    weak = words(lab.p_value("bilocal", {"00": 5, "11": 5}))
    assert r"A test of whether the network is" in weak
    assert r"\text{p-value} \le 0.568" in weak
    fixed = words(lab.p_value("bilocal", [BY_BASIS, BY_BASIS]))
    assert "in fixed bases" in fixed
    assert "random" not in fixed


def test_the_mean_of_a_witness_on_a_measured_network(run, tmp_path):
    f, g = Fraction(17, 20), Fraction(3, 20)
    result = ssw.witness(family("triangle", fidelity="0.85"), ON_CUTS)
    assert result.mean == 3 * f * g * g - f**3 == Fraction(-2227, 4000)
    assert result.lower == -result.mean / result.scale <= ssw.certify(result._given).lower
    assert r"= -\frac{2227}{4000} = -0.55675," in words(result)
    assert r"So it is GME, with $\mathcal{N} \ge 0.278375$" in words(result)
    joint = family("triangle").with_outcomes({"000": 8, "011": 1, "111": 1})
    assert ssw.witness(joint, ON_CUTS).mean == Fraction(-7, 10)
    assert ssw.witness("triangle", ON_CUTS).mean is None

    (tmp_path / "w.json").write_text('{"000": -1, "011": 1}')
    out = tmp_path / "w.tex"
    done = run("witness", "triangle", tmp_path / "w.json", "--fidelity", "0.85", "--latex", out)
    assert "−0.595, which proves nothing" in done.stdout
    assert "That proves nothing." in " ".join(out.read_text().split())


def test_a_span_holds_its_coefficients():
    near = Fraction(10**9 + 1, 3 * 10**9)
    w = {format(k, "04b"): near * (1 + k % 2) for k in range(16)}
    source = words(ssw.witness("ring:4", w))
    assert r"0.333 \text{ to } 0.667 & |F| = 2" in source


def test_a_long_claim_is_cut_short_and_says_so():
    brief = page.Brief("Title", "label", ["First.", *["word " * 200] * 30])
    source = joined(list(page.paragraphs(brief)))
    assert 0 < source.count("word") < 200 * 30
    assert "The rest does not fit" in source
