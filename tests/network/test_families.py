import networkx as nx
import pytest

from exact_ssw import InputError, LimitError
from exact_ssw._network.families import family
from exact_ssw._network.model import ends
from tests.support import REFERENCE

GRAPHS = {
    "path": nx.path_graph,
    "star": lambda parties: nx.star_graph(parties - 1),
    "ring": nx.cycle_graph,
    "wheel": nx.wheel_graph,
    "complete": nx.complete_graph,
}


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("parties", [4, 5, 12])
def test_n_counts_parties_and_links_are_sorted(name, parties):
    network = family(f"{name}:{parties}")
    assert network.parties == tuple(map(str, range(parties)))
    assert ends(network) == sorted(GRAPHS[name](parties).edges)


@pytest.mark.parametrize(("rows", "columns"), [(1, 2), (4, 1), (2, 3), (5, 4)])
def test_a_grid_is_numbered_row_by_row(rows, columns):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))
    assert ends(family(f"grid:{rows}x{columns}")) == list(grid.edges)


@pytest.mark.parametrize(
    "text", ["bilocal", "triangle", "ring:4", "ring:6", "complete:4", "wheel:5", "grid:2x3"]
)
def test_links_come_in_the_order_of_the_reference_cases(text):
    [case] = [c for c in REFERENCE["negativity"] if c["name"] == text.replace(":", "") + " equal"]
    assert ends(family(text)) == [tuple(link[:2]) for link in case["links"]]


def test_case_and_spacing_do_not_matter():
    assert family(" Grid: 2 × 3") == family("grid:2x3")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ring", "write ring:N"),
        ("ring:-3", "write ring:N"),
        ("ring:4.5", "write ring:N"),
        ("ring:2", "at least 3 parties"),
        ("wheel:3", "at least 4 parties"),
        ("path:1", "at least 2 parties"),
        ("grid:0x5", "at least 2 parties"),
        ("grid:6", "write grid:RxC"),
        ("triangle:3", "no such family"),
    ],
)
def test_a_misspelled_family_is_told_how_to_spell_it(text, cause):
    with pytest.raises(InputError, match=cause):
        family(text)


@pytest.mark.parametrize("text", ["complete:1415", "grid:9999x9999", "path:" + "9" * 5000])
def test_a_huge_family_is_refused_before_it_is_built(text):
    with pytest.raises(LimitError, match="limit of 1,000,000"):
        family(text)
