import pytest

from exact_ssw import Network

PATH = Network([("A", "B", "0.85"), ("B", "C", "0.925")])


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,,0.85,\nB,0.85,,0.925\nC,,0.925,\n",
        ",A,B,C\nA,1,0.85,0\nB,0.850,1,0.925\nC,0,37/40,1\n",
        ",A,B,C\nA,0,0.85,0\nB,0,0,0.925\nC,0,0,0\n",
        ",a,b,c\nA,-,0.85,-\nB,-,-,0.925\nC,-,-,-\n",
        "Run 3\nFidelity (%);A;B;C\nA;;85\nB;;;92,5\nC\n",
        "visibility\tA\tB\tC\nA\t\t0.8\nB\t\t\t0.9\nC\n",
        "    A     B      C\nA   -     0.85   0\nB   0.85  -      0.925\nC   0     0.925  -\n",
        ",,A,B,C\n,A,,0.85\n,B,,,0.925\n,C\n",
        "vis,A,B,C\nA,,0.8,\nB,,,0.9\nC,,,\n",
        "p,A,B,C\nA,,0.8,\nB,,,0.9\nC,,,\n",
        "Visibilities on Monday\nNode,A,B,C\nA,,0.8,\nB,,,0.9\nC,,,\n",
        "Fidelity matrix,A,B,C\nA,,0.85,\nB,,,0.925\nC,,,\n",
        "From the QBER\nF_ij,A,B,C\nA,,0.85,\nB,,,0.925\nC,,,\n",
        "%,A,B,C\nA,,85,\nB,,,92.5\nC,,,\n",
        "from/to,A,B,C\nA,,0.85,\nB,0.85,,0.925\nC,,0.925,\n",
    ],
)
def test_a_matrix_gives_its_links_row_by_row(read, text):
    network = read(text)
    assert network == PATH
    assert any("matrix" in note for note in network.notes)


def test_rows_and_columns_are_matched_by_name(read):
    network = read(",C,A,B\nA,,,0.85\nB,0.925,0.85,\nC,,,0.925\n")
    assert network.links == PATH.links


def test_parties_may_be_called_like_columns(read):
    network = read(",u,v,F\nu,,0.9,0.8\nv,,,0.7\nF,,,\n")
    assert network == Network([("u", "v", "0.9"), ("u", "F", "0.8"), ("v", "F", "0.7")])


def test_a_party_without_links_is_kept(read):
    assert read(",0,1,2\n0,,0.9,\n1,0.9,,\n2,,,\n").parties == ("0", "1", "2")


def test_a_matrix_of_zeros_and_ones_is_a_topology_unless_it_says_fidelity(read):
    body = ",A,B\nA,0,1\nB,1,0\n"
    assert read(body) == Network([("A", "B")])
    assert read("fidelity" + body) == Network([("A", "B", 1)])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",A,B\nA,,0.9\nB,0.8,\n", "line 2: the matrix is neither symmetric"),
        (",A,B,C\nA,,0.9,0.8\nB,0.9,,0.7\nC,0,0.7,\n", "'C'–'A' is empty or 0"),
        (",A,B,C\nA,,0.9,0.8\nB,0.9,,0.7\nD,0.8,0.7,\n", "see 'C', 'D'"),
        (",A,B,C\nA,,0.9,0.8\nB,0.9,,0.7\n", "see 'C'"),
        (",A,B\nA,,90\nB,90,\n", "line 2: fidelity '90' is outside"),
        ("A B C\nA - 0.9 0.8\nB 0.7\nC - - -\n", "line 3: 2 cells for 4 columns"),
        ("A,B,C\n,0.9,0.8\n0.9,,0.7\n0.8,0.7,\n", "line 1"),
    ],
)
def test_a_broken_matrix_is_refused(refusal, text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    "label",
    [
        *("infidelity", "1 - F", "QBER", "gate fidelity", "distance (km)", "sigma", "error (%)"),
        *("Infidelities of the links\n", "# QBER\nnode"),
    ],
)
def test_a_matrix_of_another_quantity_is_refused(refusal, label):
    assert "the matrix is labelled" in refusal(f"{label},A,B,C\nA,,0.05,0.04\nB,,,0.06\nC,,,\n")


def test_a_corner_may_not_contradict_the_title(refusal):
    assert "both fidelities and" in refusal("Fidelities\nvis,A,B\nA,,0.9\nB,0.9,\n")


@pytest.mark.parametrize(("corner", "guessed"), [("", True), ("node", True), ("F", False)])
def test_unnamed_values_are_noted_as_a_guess(read, corner, guessed):
    notes = read(f"{corner},A,B\nA,,0.9\nB,0.9,\n").notes
    assert any("took them as fidelities" in note for note in notes) == guessed
