import json
import pickle
import re
from fractions import Fraction
from math import comb

import networkx as nx
import pytest
import sympy as sp

import exact_ssw as ssw
from exact_ssw._identities.catalogue import CLAIMS, derive
from exact_ssw._identities.engine.derivation import Derivation, Step
from exact_ssw._identities.engine.symbols import d
from tests.support import ROOT


class Refuted(Exception):
    pass


class StopAtFailure(list):
    def append(self, step: Step):
        if step.failure:
            raise Refuted
        super().append(step)


def formula(name, key, **values):
    return ssw.prove(name)[0].formulas[key].subs(values)


@pytest.mark.parametrize("name", CLAIMS)
def test_each_identity_holds_and_fails_for_an_error_in_any_printed_formula(name):
    proof = Derivation()
    identity = derive(CLAIMS[name], proof)
    assert identity.failures == ()
    assert proof.printed_names
    for printed in dict.fromkeys(proof.printed_names):
        planted = Derivation({printed: lambda right: sp.Rational(1001, 1000) * right})
        planted.steps = StopAtFailure()
        with pytest.raises(Refuted):
            derive(CLAIMS[name], planted)


def test_an_error_that_spares_qubits_and_qutrits_is_found():
    changes = {"phi": lambda right: (1 + (d - 2) * (d - 3)) * right}
    identity = derive(CLAIMS["partial-transposes"], Derivation(changes))
    assert not identity.holds
    assert "could not be proven for all d" in identity.failures[0]


def test_a_false_step_is_reported_with_a_counterexample():
    identity = derive(CLAIMS["hoeffding"], Derivation({"rate": lambda right: 2 * right}))
    assert identity.failures[0].startswith("step 1 is false at d = 2")
    assert "NOT PROVEN" in str(identity)


def test_an_identity_builds_only_on_earlier_ones():
    earlier = set()
    for name, claim in CLAIMS.items():
        assert set(claim.uses) <= earlier, name
        earlier.add(name)


def test_results_pickle_and_give_json():
    proofs = ssw.prove("hoeffding", "twirling", "hoeffding")
    assert [identity.name for identity in proofs] == ["twirling", "hoeffding"]
    assert pickle.loads(pickle.dumps(proofs)) == proofs
    assert json.loads(json.dumps(proofs.to_dict()))[1]["formulas"]["least_rate"] == "1/18"
    assert proofs["hoeffding"] is proofs[1]
    assert repr(proofs) == "<Proofs: 2 of 2 identities proven>"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("tree-treshold", "Did you mean 'tree-threshold'"), ("", "Known: "), (["a"], "a string")],
)
def test_an_unknown_name_is_refused_with_the_cause(name, cause):
    with pytest.raises(ssw.InputError, match=cause):
        ssw.prove(name)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("visibility", ["1/2", "9/10"])
def test_the_derived_negativities_are_those_of_the_linear_program(dim, visibility):
    p = sp.Rational(visibility)
    gamma = formula("white-noise", "gamma", d=dim, p=p)
    expected = {
        "star:4": formula("tree-negativity", "negativity", d=dim, n=3, p=p),
        "triangle": formula("triangle-negativity", "negativity", d=dim, gamma=gamma),
    }
    for family, value in expected.items():
        network = ssw.read_network(family, visibility=visibility, dim=dim)
        result = ssw.certify(network, method="lp")
        assert result.lower == result.upper == Fraction(value.p, value.q)


@pytest.mark.parametrize(("dim", "visibility"), [(2, "1/2"), (2, "99/100"), (5, "1/4")])
def test_complete_graphs_of_the_derived_size_have_a_cut_sum_below_one(dim, visibility):
    values = {"d": dim, "p": sp.Rational(visibility)}
    size = max(4, sp.ceiling(formula("survival-size", "size", c=sp.Rational(3, 4), **values)))
    t = formula("survival-limit", "t", **values)
    cut_sum = sum(comb(size, i) * t ** (i * (size - i)) for i in range(1, size)) / 2
    assert cut_sum < 1


def test_two_pendant_links_keep_a_dense_network_from_being_gme():
    graph = nx.complete_graph(12)
    graph.add_edges_from([(0, 12), (1, 13)])
    result = ssw.certify(ssw.Network.from_networkx(graph, visibility="1/2"))
    merged = ssw.certify(ssw.read_network("bilocal", visibility="1/2"))
    assert (result.upper, merged.verdict) == (0, "biseparable")


def test_the_unscaled_cut_space_witness_overstates_the_negativity_of_a_qubit_link():
    value = sum(
        formula("cut-space-value", key, d=2, n=1, k=1, gamma=0)
        for key in ("first_term", "cut_term")
    )
    assert -value == 1
    assert ssw.certify(ssw.Network([("A", "B", 1)])).upper == Fraction(1, 2)


def test_the_docs_map_every_identity_to_the_paper():
    page = (ROOT / "docs" / "paper.md").read_text()
    rows = [
        line.split("|")[-2]
        for line in page.partition("## Misprints")[0].splitlines()
        if "|" in line
    ]
    assert set(re.findall(r"`(.+?)`", "".join(rows))) == set(CLAIMS)
