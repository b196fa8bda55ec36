"""Public functions take what users have at hand, and raise ``InputError`` for the rest."""

import networkx as nx
import pytest

import exact_ssw as ssw

LINK = ssw.Network([("A", "B", "0.9")])


def test_the_spaces_take_a_family_or_a_graph():
    assert ssw.cut_space("path:3").tolist() == [[1, 0], [0, 1]]
    assert ssw.cycle_space(nx.cycle_graph(4)).tolist() == [[1, 1, 1, 1]]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ssw.cut_space(3), "expected a Network"),
        (lambda: ssw.export(LINK, None), "path of a file"),
        (lambda: ssw.sweep([LINK], ["rows.csv"]), "path of a file"),
        (lambda: ssw.sweep([LINK], task=["certify"]), "certify or threshold"),
        (lambda: ssw.plot(LINK, 3), "path of a file"),
        (lambda: ssw.certify(LINK).certificate.save(None), "path of a file"),
        (lambda: ssw.certify(LINK, progress=True), "must be a function"),
        (lambda: ssw.read_patterns("patterns.json", LINK), "number of links"),
        (lambda: ssw.Network(3), "list of links"),
        (lambda: LINK.with_outcomes([0.9, 0.1]), "map patterns to numbers"),
        (lambda: LINK.with_outcomes("outcomes.csv"), "map patterns to numbers"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_an_input_error(call, cause):
    with pytest.raises(ssw.InputError, match=cause):
        call()
