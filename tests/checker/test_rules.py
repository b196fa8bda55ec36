"""Each rule has a scope, a text in the LaTeX and a lemma in the docs."""

import re

import pytest

import exact_ssw as ssw
from exact_ssw._checker import Invalid, Work, rules
from exact_ssw._checker.claims import formula, polynomials
from exact_ssw._checker.document import CLAIMS
from exact_ssw._checker.lower import cut_sums
from exact_ssw._network.kinds import isotropic
from exact_ssw._report.latex import formula as formula_text
from exact_ssw._report.latex import lower, negativity, threshold, upper
from tests.other_kinds import CHECKED_BALANCED, network_of, state_of
from tests.support import ROOT

TABLES = [rules.LOWER_CHANGES, rules.LOWER_RULES, rules.UPPER_CHANGES, rules.UPPER_RULES, CLAIMS]
RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
WHITE = (isotropic(2), (90, 10))


def documented(page, pattern):
    return set(re.findall(pattern, (ROOT / "docs" / page).read_text(encoding="utf-8"), re.M))


def headings(page):
    return documented(f"certificates/{page}.md", r"^## (?:The change )?`([a-z-]+)`$")


def first_column(page, heading):
    """The keys in the table whose first column has this heading."""
    (table,) = documented(page, rf"^\| {heading} \|.*\n((?:\|.*\n)+)")
    return set(re.findall(r'^\| \[?`(?:\{"rule": ")?([a-z -]+)', table, re.M))


def test_the_checker_the_latex_and_the_docs_know_the_same_rules():
    assert headings("program") == {"witness", "decomposition"}
    twirls = {"filter", "twirl"}
    assert headings("kinds") == {*twirls, "product", "untwirl", "matrix-cut"}
    lemmas = {"witness", "product", *headings("lower-rules")}
    assert rules.LOWER_RULES.keys() == lower.RULES.keys() == lemmas
    assert rules.LOWER_CHANGES.keys() == lower.CHANGES.keys() == headings("negativity") | twirls
    page = "certificates/upper-rules.md"
    lemmas = {"decomposition", *first_column(page, "Last step")}
    assert rules.UPPER_RULES.keys() == upper.RULES.keys() == lemmas > rules.BISEPARABLE
    assert rules.UPPER_CHANGES.keys() == upper.CHANGES.keys() == first_column(page, "Step")


def test_they_know_the_same_sums_polynomials_and_claims():
    sums = first_column("certificates/lower-rules.md", "`by`")
    assert cut_sums._WAYS.keys() == lower._SUMS.keys() == sums
    roots = first_column("certificates/threshold.md", "`rule`")
    assert polynomials.POLYNOMIALS.keys() == lower.FORMS.keys() == roots
    formulas = first_column("certificates/formula.md", "`proof.rule`")
    assert set(formula.RULES) == formula_text.RULES.keys() == formulas
    assert CLAIMS.keys() == first_column("certificates.md", "`kind`")


ANY_LINK = {"negativity", "depth", "detection-length", "drop-links", "filter", "twirl"}
ANY_STATE = ANY_LINK | {"merge", "omit-separable", "untwirl", "matrix-cut"}
TWIRLED = ANY_STATE | {"witness", "product", "decomposition", "cut"}


def ring_with(**description):
    return state_of(ssw.Network([*network_of(RING, WHITE).links, ssw.Link(0, 2, **description)]))


@pytest.mark.parametrize(
    ("state", "cause", "proven"),
    [
        (ring_with(antisymmetric="0.9"), "werner links", TWIRLED),
        (ring_with(bell=[1, 0, 0, 0]), "bell-diagonal links", TWIRLED),
        (ring_with(state=[[0.25] * 4] * 4), "matrix links", ANY_STATE),
        (ring_with(visibilities=[1, 1]), "two-bases links", ANY_LINK),
        (ring_with(visibilities=[1, 1, 0.9]), "repaired links", ANY_LINK),
        (state_of(network_of(RING, WHITE), CHECKED_BALANCED), "the family 'balanced'", set()),
    ],
)
def test_every_rule_refuses_what_it_is_not_proven_for(state, cause, proven):
    for table in TABLES:
        for name in table.keys() - (proven - {"witness"} if table is CLAIMS else proven):
            with pytest.raises(Invalid, match=f"not proven for {cause}"):
                table[name](state, {}, Work())


def test_a_rule_that_names_no_scope_refuses_everything():
    with pytest.raises(Invalid, match="not proven for isotropic links"):
        rules.Rule(lambda state: 0)(state_of(network_of(RING, WHITE)))


def renamed(value, old):
    if isinstance(value, dict):
        names = {key: "unknown" for key in ("rule", "method") if value.get(key) == old}
        return {key: renamed(item, old) for key, item in value.items()} | names
    return [renamed(item, old) for item in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    ("body", "ask", "rule"),
    [
        (negativity.body, lambda: ssw.certify(ssw.read_network("path:3", fidelity="0.9")), "edge"),
        (threshold.body, lambda: ssw.threshold(ssw.read_network("path:3")), "cut-space"),
        (formula_text.body, lambda: ssw.formula(ssw.read_network("path:3")), "tree"),
    ],
)
def test_an_unknown_rule_is_neither_checked_nor_typeset(body, ask, rule):
    document = renamed(ask().certificate.to_dict(), rule)
    assert not ssw.check(document).valid
    with pytest.raises(KeyError, match="unknown"):
        list(body(document))
