"""Columns that describe a link by more than a fidelity."""

import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from exact_ssw import InputError, Link, Network, certify, read_network
from tests.support import ROOT

FOLDER = ROOT / "tests" / "data" / "awkward"
BELL = Link("A", "B", bell=["0.1", "0", "0.2", "0.7"])
TWO = Link("A", "B", visibilities={"z": "0.96", "x": "0.9"})
THREE = Link("A", "B", visibilities=["0.96", "0.9", "0.88"])
MATRIX = np.array([[6, 0, 0, 3j], [0, 1, 0, 0], [0, 0, 0, 0], [-3j, 0, 0, 3]]) / 10
MIXED = (
    "u,v,fidelity,dim,phi+,phi-,psi+,psi-,vz,vx,antisymmetric,state\n"
    "A,B,,,0.1,0.0,0.2,0.7,,,,\nB,C,0.9,3,,,,,,,,\nC,D,,,,,,,0.96,0.9,,\n"
    "D,E,,3,,,,,,,0.9,\nE,A,,,,,,,,,,rho.npy\n"
)
ALL_KINDS = Network(
    [
        BELL,
        Link("B", "C", "0.9", 3),
        Link("C", "D", visibilities={"z": "0.96", "x": "0.9"}),
        Link("D", "E", dim=3, antisymmetric="0.9"),
        Link("E", "A", state=MATRIX),
    ]
)


@pytest.mark.parametrize(
    ("text", "link"),
    [
        ("u,v,phi+,phi-,psi+,psi-\nA,B,0.1,0,0.2,0.7", BELL),
        ("u,v,Ψ⁻,Ψ+,Φ−,|Φ+⟩\nA,B,0.7,0.2,0,0.1", BELL),
        ("u;v;p_phi_plus (%);PsiPlus (%);psi minus (%)\nA;B;10;20;70,0", BELL),
        ("u,v,phi+,phi-,psi+,psi-\nA,B,0,1,0,0", Link("A", "B", bell=[0, 1, 0, 0])),
        ("u,v,vz,vx\nA,B,0.96,0.9", TWO),
        ("Node A,Node B,V_HV,V_DA\nA,B,0.96,0.9", TWO),
        ("link,D/A (%),H/V (%)\nA-B,90,96", TWO),
        ("u,v,Visibility (H/V),Visibility (+/-)\nA,B,96%,90%", TWO),
        ("u,v,QBER_Z,QBER_X\nA,B,0.02,0.05", TWO),
        ("u,v,Z-basis QBER (%),error rate X (%)\nA,B,2,5", TWO),
        ("u,v,vz,qber x,vy\nA,B,0.96,0.05,", TWO),
        ("u,v,H/V,D/A,R/L\nA,B,0.96,0.9,0.88", THREE),
        ("u,v,vz,vx\nA,B,-0.96,0.9", Link("A", "B", visibilities=["-0.96", "0.9"])),
        ("u,v,qz %,qx %\nA,B,0.8,1.5", Link("A", "B", visibilities=["0.984", "0.97"])),
        ("u,v,basis,visibility\nA,B,HV,0.96\nB,A,DA,0.9", TWO),
        ("u,v,measured,QBER,time\nA,B,XX,5%,1\nA,B,ZZ,2%,2\nA,B,YY,6%,3", THREE),
        ("u,v,antisymmetric,dim\nA,B,0.9,4", Link("A", "B", dim=4, antisymmetric="0.9")),
        ("u,v,F,phi+,psi+,psi-\nA,B,0.7,0.1,0.2,0.7", BELL),
    ],
)
def test_each_kind_is_read_under_its_names(read, text, link):
    assert read(text + "\n").links == (link,)


def test_kinds_mix_in_a_table_and_a_frame(write, tmp_path, monkeypatch):
    np.save(tmp_path / "rho.npy", MATRIX)
    assert read_network(write(MIXED)) == ALL_KINDS
    frame = pd.read_csv(write(MIXED))
    monkeypatch.chdir(tmp_path)
    assert read_network(frame) == ALL_KINDS
    frame["state"] = pd.Series([None] * 4 + [MATRIX], dtype=object)
    assert read_network(frame) == ALL_KINDS


def test_what_show_and_networkx_write_is_read_back(run, read, write, tmp_path):
    np.save(tmp_path / "rho.npy", MATRIX)
    assert read(run("show", write(MIXED), "--json").stdout, "a.json") == ALL_KINDS
    nx.write_graphml(ALL_KINDS.to_networkx(text=True), tmp_path / "a.graphml")
    found = read_network(tmp_path / "a.graphml").links
    assert {k.fidelity for k in found} == {k.fidelity for k in ALL_KINDS.links}
    assert {k.state for k in found} == {k.state for k in ALL_KINDS.links}


def test_show_displays_each_kind_with_its_fidelity(run, write):
    shown = run("show", write("u,v,vz,vx\nA,B,0.96(1),0.90(3)\n")).stdout
    assert "visibilities z 0.96, x 0.9" in shown
    assert "fidelity at least 0.93 ± 0.02" in shown


def test_the_edges_of_a_graph_take_the_same_names(tmp_path):
    graph = nx.Graph([("A", "B", {"V_HV": 0.96, "qber_x": 0.05})])
    nx.write_gml(graph, tmp_path / "a.gml")
    assert Network.from_networkx(graph).links == read_network(tmp_path / "a.gml").links == (TWO,)
    graph = nx.Graph([("A", "B", {"phi+": 0.1, "psi+": 0.2, "psi-": 0.7, "state": "up"})])
    assert Network.from_networkx(graph).links == (BELL,)
    with pytest.raises(InputError, match="names a file"):
        Network.from_networkx(nx.Graph([("A", "B", {"state": "rho.npy"})]))


@pytest.mark.parametrize(
    ("text", "sigma"),
    [
        ("u,v,phi+,psi-\nA,B,0.2(1),0.80(2)", "0.02"),
        ("u,v,phi+,psi-,psi- error\nA,B,0.2,0.8,0.02", "0.02"),
        ("u,v,phi+,psi-,sigma\nA,B,0.2,0.8,0.02", "0.02"),
        ("u,v,V_HV ± σ,V_DA ± σ\nA,B,0.96 ± 0.01,0.9 ± 0.03", "0.02"),
        ("u,v,vz,σ vz,vx,vx err,vy,vy std\nA,B,0.96,0.01,0.9,0.03,0.88,0.04", "0.02"),
        ("u,v,vz,vx,vy,visibility error\nA,B,0.96,0.9,0.88,0.04", "0.03"),
        ("u,v,vz,vx,vy,sigma\nA,B,0.96,0.9,0.88,0.04", "0.04"),
        ("u,v,qz,qx,sigma\nA,B,0.02,0.05,0.01", "0.02"),
        ("u,v,basis,qber,sigma\nA,B,Z,0.02,0.01\nA,B,X,0.05,0.02", "0.03"),
        ("u,v,antisymmetric\nA,B,0.90(2)", "0.02"),
    ],
)
def test_error_bars_become_that_of_the_fidelity(read, text, sigma):
    assert read(text + "\n").links[0].sigma == Fraction(sigma)


def test_sigmas_cover_every_visibility_moving_by_its_own(read):
    rows = "u,v,vz,vx,vy\nA,B,{0}\nB,C,{0}\n"
    barred = certify(read(rows.format("0.90(1),0.80(2),0.78(3)")), sigmas=2)
    moved = read(rows.format("0.88,0.76,0.72"))
    assert 0 < barred.lower <= certify(moved).lower
    assert barred.lower == certify(moved.with_values(fidelity=moved.links[0].fidelity)).lower


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("u,v,phi+,psi-,vz,vx\nA,B,0.2,0.8,0.9,0.9", "both phi+ and vz"),
        ("u,v,F,phi+,psi-\nA,B,0.95,0.3,0.7", "--column F=ignore"),
        ("u,v,phi+,phi-,psi+,psi-\nA,B,0.9,0.1,0.1,0.1", "sum to 1"),
        ("u,v,phi+,phi-,psi+,psi-\nA,B,0.9,0.09,,", "psi+ is missing"),
        ("u,v,phi+,psi-,dim\nA,B,0.2,0.8,3", "dim is 3"),
        ("u,v,phi+,psi-\nA,B,0.20(1),0.8", "has no error bar"),
        ("u,v,vz\nA,B,0.9", "one basis"),
        ("u,v,vz,vx\nA,B,96,90", "percentage"),
        ("u,v,vz,vx\nA,B,0.96(1),0.9", "x has no error bar"),
        ("u,v,vz,vx,qx\nA,B,0.96,0.9,0.1", "disagree"),
        ("u,v,vz,vx,vy\nA,B,0.9,0.9,-0.9", "Sign each one"),
        ("u,v,qz,qx\nA,B,0.8,0.9", "percentage"),
        ("u,v,qz (%),qx (%)\nA,B,0.2,0.3", "looks like fractions"),
        ("u,v,basis,visibility\nA,B,H,0.9\nA,B,D,0.9", "'H' is no basis"),
        ("u,v,basis,vis\nA,B,Z,0.9\nA,B,X,0.9\nA,B,Z,0.8", "in line 2 too"),
        ("u,v,basis,vis,channel\nA,B,Z,0.9,1\nA,B,X,0.9,2", "one basis"),
        ("u,v,HH,HV,DD,DA\nA,B,0.1,0.9,0.1,0.9", "no column is called fidelity"),
        ("u,v,QBER\nA,B,0.02", "no column is called fidelity"),
        ("u,v,state\nA,B,rho_ab", "link A–B: "),
    ],
)
def test_a_doubt_about_a_link_stops_the_run(run, write, text, cause):
    result = run("certify", write(text + "\n"))
    assert result.exit_code == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    "text",
    [
        "u,v,F,state,counts,QBER,order\nA,B,0.9,psi+,1200,0.05,1",
        "u,v,F,V_HV\nA,B,0.9,0.95",
        "u,v,F,V_HV,V_DA\nA,B,0.9,0.93,0.89",
        "u,v,F,ux,uy,vx,vy\nA,B,0.9,0,0,0.5,0.5",
        "u,v,F,basis\nA,B,0.9,Bell",
    ],
)
def test_a_fidelity_stands_beside_columns_that_do_not_contradict_it(read, text):
    network = read(text + "\n")
    assert network.links == (Link("A", "B", "0.9"),)
    assert network.notes


def test_parallel_links_are_matched_in_order_or_by_their_channel(read):
    rows = ["A,B,Z,0.96,1", "A,B,Z,0.5,2", "A,B,X,0.9,1", "A,B,X,0.4,2", ""]
    both = (TWO, Link("A", "B", visibilities=["0.5", "0.4"]))
    assert read("\n".join(["u,v,basis,vis,channel", *rows])).links == both
    assert read("\n".join(["u,v,basis,vis,run", *rows]), parallel=True).links == both
    assert read("\n".join(["u,v,basis,vis,run", *rows]), where={"run": 1}).links == (TWO,)


def test_a_row_for_each_basis_gives_three_weak_links():
    network = read_network(FOLDER / "hvda_long.csv")
    assert [str(link.fidelity) for link in network.links] == ["27/50", "21/40", "103/200"]


def test_a_bit_flip_leaves_the_network_gme(run):
    answer = json.loads(run("certify", FOLDER / "netqasm_bitflip.yaml", "--json").stdout)
    clean = Network(Link(u, v, bell=["0.1", 0, "0.9", 0]) for u, v in ("AB", "BC"))
    assert (answer["verdict"], Fraction(answer["lower"])) == ("gme", certify(clean).lower)


@pytest.mark.parametrize(
    "text",
    ["3 2\nA B\nB C\n", "2 3\nA B\nB C\n", "3 2\n0 1 0.9\n1 2 0.9\n", "3 3 2\n1 2 0.9\n2 3 0.9\n"],
)
def test_a_line_of_sizes_is_skipped_where_the_file_bears_it_out(read, text):
    network = read(text)
    assert (len(network.parties), len(network.links)) == (3, 2)
    assert any("numbers of parties and links" in note for note in network.notes)


@pytest.mark.parametrize(
    "text", ["3 2\n0 1\n1 2\n", "3 3\n1 2\n2 3\n3 1\n", "4 2\nA B\nB C\n", "3 5\nA B\nB C\n"]
)
def test_a_line_that_may_be_sizes_or_a_link_stops_the_run(read, refusal, text):
    assert "numbers of parties and links" in refusal(text)
    assert len(read(text, rows="2-").links) == text.count("\n") - 1
