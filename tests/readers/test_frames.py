"""A DataFrame stands wherever a table does."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import exact_ssw as ssw
from tests.support import ROOT

PATH = ssw.Network([("A", "B", "0.85"), ("B", "C", "0.9")])
LINKS = pd.DataFrame({"u": ["A", "B"], "v": ["B", "C"], "fidelity": [0.85, 0.9]})
COUNTS = {"00": 90, "01": 6, "10": 4}
LAB = ROOT / "examples" / "lab"


@pytest.mark.parametrize(
    "frame",
    [
        LINKS,
        LINKS.astype({"fidelity": np.float32}).assign(sigma=np.nan),
        LINKS.convert_dtypes().assign(sigma=pd.NA, dim=2.0),
        LINKS.set_index(["u", "v"]),
        LINKS.set_index(["u", "v"]).fidelity,
        LINKS.set_axis([7, 3]),
        pd.DataFrame(LINKS.to_numpy()),
        nx.to_pandas_adjacency(nx.from_pandas_edgelist(LINKS, "u", "v", True), weight="fidelity"),
    ],
)
def test_a_frame_of_any_layout_is_the_network(frame):
    assert ssw.read_network(frame) == PATH


def test_three_unnamed_links_are_not_a_matrix():
    links = [(0, 1, 0.9), (1, 2, 0.8), (2, 0, 0.7)]
    assert ssw.read_network(pd.DataFrame(links)) == ssw.Network(links)


def test_a_frame_is_judged_like_a_file():
    runs = pd.concat([LINKS.assign(run=1), LINKS.assign(run=2)])
    with pytest.raises(ssw.InputError, match=r"DataFrame, row 3: .* where=\{'run': '1'\}"):
        ssw.certify(runs)
    assert ssw.read_network(runs, where={"run": 2}) == PATH
    with pytest.raises(ssw.InputError, match="pass it to read_network"):
        ssw.Network(LINKS)


@pytest.mark.parametrize(
    "table",
    [
        pd.Series(COUNTS),
        pd.DataFrame({"pattern": [0, 1, 10], "count": [90, 6, 4]}),
        pd.DataFrame(COUNTS.items()),
        pd.Series([k for k, n in COUNTS.items() for _ in range(n)]).value_counts(),
    ],
)
def test_patterns_and_their_counts_may_be_a_frame_or_a_series(table):
    assert ssw.read_patterns(table, 2) == COUNTS
    assert ssw.read_network("bilocal", outcomes=table) == ssw.read_network(
        "bilocal", outcomes=COUNTS
    )
    assert (
        ssw.lab.p_value("bilocal", table).to_dict() == ssw.lab.p_value("bilocal", COUNTS).to_dict()
    )


@pytest.mark.parametrize("name", ["rounds.csv", "bell_counts.csv", "passes.csv"])
def test_records_may_be_a_frame(name):
    network, records = (pd.read_csv(LAB / n, comment="#") for n in ("network.csv", name))
    expected = ssw.lab.p_value(LAB / "network.csv", LAB / name)
    assert ssw.lab.p_value(network, records).to_dict() == expected.to_dict()


def test_a_frame_of_whole_numbers_is_read_by_its_headings():
    tallies = pd.DataFrame({"link": [2, 1], "trials": [200, 100], "passes": [180, 95]})
    expected = ssw.lab.p_value("bilocal", [(95, 100), (180, 200)], measurement="bell")
    assert ssw.lab.p_value("bilocal", tallies, measurement="bell").to_dict() == expected.to_dict()


def test_coefficients_and_the_network_of_a_sweep_may_be_frames():
    given = {"00": "-1/2", "01": "1/2", "10": "1/2", "11": "1/6"}
    assert ssw.witness(LINKS, pd.Series(given)).scale == 1
    evidence = ssw.lab.p_value(LINKS, COUNTS, witness=pd.Series(given))
    assert evidence == ssw.lab.p_value(LINKS, COUNTS, witness=given)
    [row] = ssw.sweep(
        LINKS.rename(columns={"fidelity": "w"}), columns={"w": "fidelity"}, jobs=1
    ).rows
    assert row["lower"] == str(ssw.certify(PATH).lower)
