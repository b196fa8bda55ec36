import json
import pickle
from fractions import Fraction
from functools import cache

import networkx as nx
import pytest
import sympy
from sympy.abc import d, p, t

import exact_ssw as ssw
from exact_ssw._base.work import OutOfWork
from exact_ssw._questions.dimension import question
from tests.report.test_latex import MANUSCRIPT, compiles, needs_tex

NETWORKS = {
    "ring4": "ring:4",
    "ring5": "ring:5",
    "diamond": nx.diamond_graph(),
    "complete4": "complete:4",
    "tree": "star:4",
    "double link": ssw.Network([(0, 1), (0, 1), (1, 2)]),
}
B = (2 * d**2 - 3 * d + 3) / ((d + 1) * (2 * d + 3))
COUPLING = (d + 1) * (1 - p) / (1 + (d**2 - 1) * p)
WITNESSES = [
    ("bilocal", {"00": -1, "01": 1 / (d - 3), "10": 1 / (d - 3), "11": "1/50"}),
    ("triangle", {"000": -1, **dict.fromkeys(["011", "101", "110"], 1 / (d - 1) ** 2)}),
    ("triangle", {"000": 5 - d, "011": 0.5, "101": d / 9, "110": 1, "100": -1 / d**2, "111": 1}),
]


@cache
def threshold_of(name):
    return ssw.threshold(NETWORKS[name], dim="d")


@cache
def formula_of(name):
    return ssw.formula(NETWORKS.get(name, name), dim=d)


@pytest.mark.parametrize("name", NETWORKS)
def test_the_threshold_in_d_is_that_of_each_dimension(name):
    result = threshold_of(name)
    assert not result.partial
    for dim in 2, 37, 1000:
        fixed = ssw.threshold(NETWORKS[name], dim=dim, method="lp")
        assert fixed.optimal
        assert (
            sympy.rem(
                result.expression.subs(d, dim), sympy.Poly(fixed.minimal_polynomial, p).as_expr()
            )
            == 0
        )
        assert float(result.at(dim)) == pytest.approx(float(fixed.gme_above), rel=1e-13)


@pytest.mark.parametrize(
    ("name", "first", "expected"),
    [
        ("ring4", 3, 1 - 4 * t / (d + 1) - 6 * t**2 * (d - 1) / (d + 1) - B * t**4),
        ("ring5", 3, 1 - 5 * t / (d + 1) - 10 * t**2 * (d - 1) / (d + 1) - 5 * B * t**4),
        ("complete4", 2, 1 - 4 * t**3 - 3 * t**4),
    ],
)
def test_the_short_thresholds_hold_in_all_dimensions_but_for_qubit_rings(name, first, expected):
    found = threshold_of(name).dimensions[-1]
    assert (found.first, found.last, found.root) == (first, None, 0)
    assert not sympy.cancel(found.coupling_polynomial / expected).has(t)


@pytest.mark.parametrize("name", ["ring4", "tree", "double link", "ring:6"])
def test_the_formula_in_d_has_the_pieces_of_each_dimension(name):
    result = formula_of(name)
    for dim in 2, 3, 1000:
        (found,) = (x for x in result.dimensions if x.first <= dim <= (x.last or dim))
        fixed = ssw.formula(NETWORKS.get(name, name), dim=dim)
        ours = [sympy.expand(piece.subs(d, dim)) for piece in found.pieces]
        assert list(dict.fromkeys(ours)) == [piece.polynomial for piece in fixed.pieces]
        assert result.at(dim).subs(p, sympy.Rational(4, 5)) == fixed("0.8")


def test_the_triangle_has_the_papers_formula_in_every_dimension():
    (found,) = formula_of("triangle").dimensions
    assert ssw.check_formula(found.pieces[1], "triangle-negativity:upper_bound")


@pytest.mark.parametrize("name", ["ring4", "tree", "double link"])
def test_the_printed_forms_in_t_are_those_in_p(name):
    links = len(formula_of(name).certificate.to_dict()["network"]["links"])
    for found in formula_of(name).dimensions:
        point = {d: found.first, p: sympy.Rational(5, 7)}
        point |= {t: COUPLING.subs(point), "f": ((1 + (d**2 - 1) * p) / d**2).subs(point)}
        for _, value in found._pieces:
            assert sympy.sympify(value.in_t).subs(point) == sympy.sympify(value.in_p).subs(point)
        assert found._pieces[-1][1].in_t.startswith(f"f**{links}*")


def test_a_disconnected_network_has_the_formula_0_and_no_threshold():
    apart = ssw.Network([(0, 1), (2, 3)])
    assert ssw.formula(apart, dim="d").at(5) == 0
    with pytest.raises(ssw.NetworkError, match="components"):
        ssw.threshold(apart, dim="d")


@pytest.mark.parametrize(("name", "coefficients"), WITNESSES)
def test_a_witness_in_d_has_the_verdict_and_the_scale_of_each_dimension(name, coefficients):
    result = ssw.witness(name, coefficients)
    for dim in {*range(2, 13), 1000} - {first for first, _ in result.missing}:
        values = {k: sympy.nsimplify(x).subs(d, dim) for k, x in coefficients.items()}
        fixed = ssw.witness(
            ssw.read_network(name, dim=dim), {k: Fraction(x.p, x.q) for k, x in values.items()}
        )
        (found,) = (x for x in result.dimensions if x.first <= dim <= (x.last or dim))
        assert (found.is_ssw, found.normalised) == (fixed.is_ssw, fixed.normalised)
        assert result.at(dim) == (fixed.scale if fixed.is_ssw else sympy.oo)


def test_a_witness_is_true_only_if_it_is_one_in_every_dimension():
    assert not ssw.witness(*WITNESSES[0])
    assert ssw.witness(*WITNESSES[1])
    with_pole = ssw.witness("path:2", {"0": 1 / (d - 4) ** 2})
    assert with_pole.missing == ((4, 4),)
    with pytest.raises(TypeError, match="not decided"):
        bool(with_pole)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ssw.witness("path:2", {"0": p}), "d only"),
        (lambda: ssw.witness("path:2", {"0": sympy.sqrt(d)}), "quotient of polynomials"),
        (lambda: ssw.witness("path:2", {"0": 2**d}), "quotient of polynomials"),
        (lambda: ssw.witness("path:2", {"0": (d + 1) ** 10**9}), "power above"),
        (lambda: ssw.witness("path:2", {"00": d}), "pattern"),
        (lambda: ssw.witness("path:2", {"0": 1 / (d - d * (d + 1) + d**2)}), "coefficient of 0"),
        (lambda: ssw.threshold("ring:4", dim=p), "called d"),
        (lambda: ssw.threshold("ring:4", dim="d", method="edge"), "leave out"),
        (lambda: ssw.threshold("grid:9x9", dim="d"), "too large"),
        (lambda: ssw.threshold("ring:4", dim="d", effort=1e-6), "more effort"),
        (lambda: ssw.formula("ring:4", dim="d", visibility=(0, 1)), "fixed dimension"),
        (lambda: ssw.plot(threshold_of("ring4")), "needs a number"),
        (lambda: threshold_of("ring4").at(1), "at least 2"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_cause(call, cause):
    with pytest.raises(ssw.InputError, match=cause):
        call()


def test_a_search_that_is_cut_short_names_the_dimensions_that_it_left(monkeypatch):
    solve = question.threshold_at

    def not_for_qubits(ranges, dim, budget):
        if dim == 2:
            raise OutOfWork
        return solve(ranges, dim, budget)

    monkeypatch.setattr(question, "threshold_at", not_for_qubits)
    result = ssw.threshold("ring:4", dim="d")
    assert (result.partial, result.missing) == (True, ((2, 2),))
    assert "Nothing is proven for d = 2" in str(result)
    assert "d = 2" not in ssw.check(result.certificate).reason
    with pytest.raises(ssw.InputError, match="nothing at d = 2"):
        result.at(2)


def test_a_result_pickles():
    result = formula_of("ring4")
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.certificate, str(copy)) == (result, result.certificate, str(result))


def test_the_commands_take_the_symbol(run, tmp_path):
    words = ["--dim", "d", "--json", "--output", tmp_path / "c.json"]
    qubits, others = json.loads(run("threshold", "ring:4", *words).stdout)["dimensions"]
    assert (qubits["from"], qubits["to"], others["from"], others["to"]) == (2, 2, 3, None)
    assert qubits["polynomial"] == "27*p**4 + 567*p**3 - 63*p**2 - 83*p - 48"
    assert "0–1: dimension d" in run("check", tmp_path / "c.json").stdout
    (found,) = json.loads(run("formula", "triangle", *words).stdout)["dimensions"]
    values = [sympy.sympify(piece["polynomial"]).subs(p, 1) for piece in found["pieces"]]
    assert list(map(sympy.expand, values)) == [0, (d**2 - 1) / 2]
    refused = run("formula", "triangle", "--dim", "d", "--plot", tmp_path / "n.png")
    assert (refused.exit_code, "--plot needs" in refused.stderr) == (2, True)


@needs_tex
def test_the_latex_fits_two_columns_and_needs_no_macro_of_ours(tmp_path):
    results = [*map(threshold_of, NETWORKS), *map(formula_of, ["ring4", "tree", "ring:6"])]
    results += [ssw.witness(*case) for case in WITNESSES[:2]]
    bodies = "\n".join(ssw.latex(x, fragment=True).partition(r"\begingroup")[2] for x in results)
    assert r"\ssw" not in bodies
    compiles(tmp_path, MANUSCRIPT % bodies.replace(r"\endgroup", ""))
    assert "multiply defined" not in (tmp_path / "out.log").read_text(errors="replace")
