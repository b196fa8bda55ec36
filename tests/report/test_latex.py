import json
import os
import re
import shutil
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import pytest
from flint import fmpq

import exact_ssw as ssw
from exact_ssw._certificates.file import make_certificate
from exact_ssw._report.latex import layout, numbers, text

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")

NAMES = [
    "A_1 & 50%",
    "Zürich",
    "Αθήνα",
    "北京",
    r"\input{x} $#^~ }{ \\",
    "[1]*--``<<,,",
    "W" * 300,
    "京" * 300,
    "Łódź Việt Þór Москва 🙂",
    " two\n\nlines\t\x00 ",
    "",
]
MANUSCRIPT = r"""\documentclass[10pt,twocolumn]{article}
\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,amssymb}\usepackage[margin=18mm]{geometry}
\begin{document}%s\end{document}"""


def compiles(folder, source):
    """Fails on an error, on anything that sticks out of the page, and on a missing glyph."""
    assert source.isascii()
    (folder / "out.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "out.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120, check=False)
    log = (folder / "out.log").read_text(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert not re.findall(r"^(?:Overfull|Missing character).*\n.*", log, re.MULTILINE)


def together(results):
    """One document, since starting TeX takes longer than a page."""
    first, *others = results
    bodies = "".join(ssw.latex(result, fragment=True) for result in others)
    return ssw.latex(first).replace(r"\end{document}", bodies + r"\end{document}")


def flat(result):
    return " ".join(ssw.latex(result).split()).replace(r"\allowbreak ", "")


def family(name, **values):
    return ssw.read_network(name, **values)


def claimed(network, low=(), high=None, lower="0", upper="1000000"):
    """A certificate with chosen steps, so that the search does not decide which are shown."""
    high = high or [{"rule": "cut", "sides": [[network.parties[0]]]}]
    verdict = "gme" if Fraction(lower) else "inconclusive"
    claim = {"verdict": verdict, "lower": lower, "upper": upper}
    return make_certificate("negativity", network, claim, {"lower": list(low), "upper": high})


def test_the_witness_is_indexed_by_good_links():
    ends = [("A", "B"), ("B", "C"), ("C", "D"), ("D", "A")]
    network = ssw.Network([(*pair, Fraction(9 - e, 10 - e)) for e, pair in enumerate(ends)])
    result = ssw.certify(network, method="lp")
    source = flat(result)
    # The fidelities are 9/10, 8/9, 7/8 and 6/7.
    for good, pattern, p in [(r"\{1\}", "0111", "1/560"), (r"\{2,3,4\}", "1000", "1/15")]:
        cells = (good, result.witness.coefficient(pattern), p)
        assert re.search(r"\\strut\S+ ".join(re.escape(f"${x}$") for x in cells), source)
    assert rf"\frac{{{result.lower.numerator}}}{{{result.lower.denominator}}}" in source


def test_the_printed_weights_and_costs_add_up():
    result = ssw.certify(family("complete:4", fidelity="0.85"), method="lp")
    source = flat(result)
    listed = source.partition("The weights $y$ that")[2]
    assert sum(map(Fraction, re.findall(r"\\colon ([\d/]+)\$", listed))) == 1
    assert sum(map(Fraction, re.findall(r"Cost \$([\d/]+)\$", listed))) == result.upper


def test_links_keep_their_numbers_when_others_are_dropped():
    network = ssw.Network([("A", "B", "1/4"), ("A", "B", "0.9"), ("B", "C", "0.9")])
    source = ssw.latex(claimed(network, high=[{"rule": "omit-separable"}, {"rule": "bridges"}]))
    assert r"$B = \{2,\allowbreak 3\}$" in " ".join(source.split())


def test_a_long_bound_is_rounded_to_the_safe_side():
    third = fmpq(10**2000, 3 * 10**2000 + 1)
    assert numbers.bound(third, "down") == "0.333333333333"
    assert numbers.bound(third, "up") == "0.333333333334"
    assert numbers.equals(third).startswith(r"\approx")
    assert numbers.equals(fmpq(1, 4)) == r"= \frac{1}{4} = 0.25"


def test_what_is_left_out_of_a_long_table_is_counted():
    rows = ([str(i)] for i in range(layout.MAX_ROWS + 7))
    assert "7 more links" in list(layout.table([("", 1)], rows, layout.MAX_ROWS + 7, "link"))[-1]


def test_an_invalid_certificate_and_other_objects_are_refused():
    document = ssw.certify(family("triangle", fidelity="0.85")).certificate.to_dict()
    document["claim"].update(lower="1", upper="1")
    with pytest.raises(ssw.InputError, match="invalid certificate"):
        ssw.latex(ssw.Certificate(json.dumps(document)))
    with pytest.raises(ssw.InputError, match="not for this Network"):
        ssw.latex(family("triangle"))


def test_derivations_are_the_same_in_another_process():
    names = ["tree-threshold", "triangle-eigenvalues"]
    script = f"import exact_ssw as s; print(s.latex(s.prove(*{names})), end='')"
    environment = {**os.environ, "PYTHONHASHSEED": "7"}
    other = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert other == ssw.latex(ssw.prove(*names))


@needs_tex
def test_all_identities_compile_within_the_margins(tmp_path):
    compiles(tmp_path, ssw.latex(ssw.prove()))


@needs_tex
def test_any_name_of_a_party_stays_text(tmp_path):
    ring = [(u, v, "0.97") for u, v in zip(NAMES, [*NAMES[1:], NAMES[0]], strict=True)]
    merge = [{"rule": "merge", "groups": [NAMES[:-1]]}, {"rule": "cut", "sides": [[NAMES[0]]]}]
    letters = [chr(c) for c in (*range(0x530), *range(0x1E00, 0x2040), 0xD800, 0x10FFFF)]
    source = ssw.latex(claimed(ssw.Network(ring), high=merge))
    alphabet = " ".join(map(text.name, letters)).replace("} ", "}\n")
    compiles(tmp_path, MANUSCRIPT % ssw.latex(claimed(ssw.Network(ring)), fragment=True))
    compiles(tmp_path, source.replace(r"\endgroup", alphabet + r"\par\endgroup"))
    if shutil.which("pdftotext"):
        printed = subprocess.check_output(["pdftotext", "out.pdf", "-"], cwd=tmp_path, text=True)
        assert all(name in printed for name in ["A_1 & 50%", "Zürich", r"\input{x}", "[U+5317]"])


@needs_tex
def test_every_kind_of_step_compiles(tmp_path):
    triangle, ring = family("triangle", fidelity="0.9"), family("ring:5", fidelity="0.95")
    mixed = ssw.Network([("A", "B", "0.9", 2, "0.01"), ("B", "C", "0.9", 10**18, "0.01")])
    joint = triangle.with_outcomes({"000": 90, "100": 4, "011": 3, "111": 3})
    pieces = {"percolation": [0, 1], "blocks": [[2, 3]], "side": [ring.parties[0]]}
    raised = {"rule": "raise", "links": [0], "fidelity": "1"}
    results = [
        *(ssw.certify(ring, method=m) for m in ("lp", "edge", "cut-space", "fidelity")),
        *(ssw.certify(joint, method=m) for m in ("lp", "cut-space")),
        ssw.certify(mixed, sigmas=2),
        ssw.certify(family("triangle", fidelity="0.6")),
        ssw.certify(ssw.Network([], ["A", "B"])),
        claimed(triangle, [{"rule": "triangle"}], lower="1/10"),
        claimed(joint, [{"rule": "drop-links", "links": [2]}, {"rule": "edge"}], lower="1/10"),
        claimed(
            ring, [{"rule": "edge", "connectivity": 2}], [raised, {"rule": "ppt-pieces", **pieces}]
        ),
        ssw.threshold(family("ring:4")),
        ssw.threshold(family("star:4")),
        ssw.threshold(family("grid:3x3"), method="cut-space"),
        ssw.formula(family("ring:4")),
        ssw.formula(mixed),
        ssw.formula(ssw.Network([("A", "B"), ("C", "D")])),
    ]
    compiles(tmp_path, together(results))
    bodies = "".join(ssw.latex(result, fragment=True) for result in results)
    compiles(tmp_path, MANUSCRIPT % bodies)


@needs_tex
def test_the_witnesses_for_meshes_compile_with_their_numbers(tmp_path):
    joint = family("triangle").with_outcomes({"000": 90, "100": 6, "011": 4})
    plan = {"by": "elimination", "order": list(family("ring:4").parties)}
    bond = {"rule": "bond", "cut_sum": "1/2", "sum": plan, "sides": [], "floor": "0"}
    results = [
        ssw.certify(family("grid:4x4", fidelity="0.95"), method="local", effort=0.5),
        ssw.certify(joint, method="local", effort=0.5),
        ssw.certify(family("grid:4x4", fidelity="0.85"), method="cut-space", effort=0.5),
        claimed(family("ring:4", fidelity="0.9"), [bond | {"most_qubits": 2}], lower="1/20"),
    ]
    texts = [" ".join(ssw.latex(result, fragment=True).split()) for result in results]
    assert "Harris" in texts[0]
    assert "Summing over the outcomes" in texts[1]
    assert r"\delta = 2^{-" in texts[2]
    assert r"\delta = 2^{-3}" in texts[3]
    assert "= 3.2" in texts[3]
    compiles(tmp_path, together(results))


@needs_tex
def test_huge_numbers_and_large_networks_stay_within_the_margins(tmp_path):
    long = Fraction(10**200 - 10**198 - 1, 10**200 + 7)
    tree = ssw.Network.from_networkx(nx.balanced_tree(2, 8), fidelity="0.9999")
    results = [
        ssw.certify(ssw.Network([("A", "B", long), ("B", "C", long), ("C", "A", "0.9")])),
        ssw.certify(tree),
        ssw.formula(family("path:60")),
        ssw.formula(family("star:150")),
        ssw.threshold(family("complete:12"), method="cut-space"),
    ]
    compiles(tmp_path, together(results))
