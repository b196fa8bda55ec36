from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._readers.draft import Request, build
from exact_ssw._readers.formats import read_draft
from exact_ssw._readers.source import Source

CLEAN = Network([("A", "B", "0.85"), ("B", "C", "0.925")])
WITH_BARS = Network([("A", "B", "0.85", 2, "0.03"), ("B", "C", "0.925", 2, "0.008")])
ROWS = "A,B,0.85\nB,C,0.925\n"


@pytest.mark.parametrize(
    "header",
    [
        *("u,v,fidelity", "U, V, FIDELITY ", "source,target,F", "From,To,Fidelity", "i,j,f"),
        *("node 1,node 2,F", "Node_A,Node_B,fid", "party1,party2,fidelity", "A,B,Fidelity"),
        *("sourceNode,targetNode,fidelity", '"u","v","fidelity"', "# u,v,fidelity"),
        *("u,v,fidelity,,", "Title\n\nu,v,fidelity", "Exported,2026-01-02\nu,v,fidelity"),
        *("Link,,Result\nu,v,fidelity", "sep=,\nu,v,fidelity", '"# a, b",,\nu,v,fidelity'),
        *("u,v,Bell-state fidelity", "Alice,Bob,fidelity", "u,v,fidelity\n-,-,(-)"),
    ],
)
def test_the_usual_headers_give_the_clean_network(read, header):
    assert read(f"{header}\n{ROWS}") == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "u;v;fidelity\nA;B;0,85\nB;C;0,925\n",
        "u\tv\tfidelity\nA\tB\t0,85\nB\tC\t0,925\n",
        "u\tv\tfidelity\nA\t\tB\t0.85\nB\tC\t\t0.925\n",
        "u v fidelity\nA B 0,85\n  B   C\t0,925\n",
        "Links from A to C\nu v fidelity\nA B 0.85\nB C 0.925\n",
        "Links from A to C\nu,v,fidelity\n" + ROWS,
        "Fidelities; first run; raw\nu,v,fidelity\n" + ROWS,
        "node 1 node 2 Fidelity (%)\nA B 85\nB C 92.5\n",
        "From node  To node  Fidelity\n---------  -------  ---\nA  B  85 %\nB  C  92.5 %\n",
        "```\n| u | v | F |\n|---|---|--:|\n| A | B | 0.85 |\n| B | C | 0.925 |\n```\n",
        'u,v,fidelity\nA,B,"0,85"\nB, "C" ,"0,925"\n',
        "u,v,F\n\nA,B,0.85  # good day\n,,\n   \n# remark\n// remark\nB,C,0.925",
        'km,F,notes,v,u\n3,17/20,"dry, cold",B,A\n4,9.25e-1,,C,B\n',
        ",u,v,fidelity\n0,A,B,0.85\n1,B,C,0.925\n",
        "#,u,v,fidelity\n1,A,B,0.85\n2,B,C,0.925\n",
        "u,v,fidelity [%]\nA,B,85\nB,C,92.5%\n",
        "u,v,fidelity\n,,%\nA,B,85\nB,C,92.5\n",
        "u,v,fidelity,gate fidelity,error rate,d (km),p\nA,B,0.85,1,1,9,1\nB,C,0.925,1,1,9,1\n",
        "u,v,visibility\nA,B,0.8\nB,C,0.9\n",
        "# u v visibility\nA B 0.8\nB C 0.9\n",
        "u,v,fidelity,visibility\nA,B,0.85,0.8\nB,C,,0.9\n",
        "Link,Fidelity\nA-B,0.85\nB – C,0.925\n",
        ROWS,
        "My network\n" + ROWS,
        ",,A,B,0.85\n,,B,C,0.925\n",
        "u, v, fidelity\nA, B, 0.85, \nB, C, 0.925, \n",
        "Qubit #1,Qubit #2,Fidelity (Φ+),Day\nA,B,0.85,Monday\nB,C,0.925,Monday\n",
        "A, B, 0.85\nB, C, 0.925\n",
        "A;B;0,85\nB;C;0,925\n",
        "A B 0,85\nB C 0,925\n",
        "A\t\tB\t0.85\nB\tC\t0.925\n",
        "u,v,fidelity,dim\nA,B,0.850,2.000\nB,C,0.925,2.000\n",
        "A,B,0.85,2\nB,C,0.925,2\n",
    ],
)
def test_tables_as_people_type_them_give_the_clean_network(read, text):
    assert read(text) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "u,v,fidelity,sigma\nA,B,0.85,0.03\nB,C,0.925,0.008\n",
        "u,v,F,ΔF\nA,B,0.85,±0.03\nB,C,0.925,0.8%\n",
        "u,v,F,±\nA,B,0.85,0.03\nB,C,0.925,0.008\n",
        "u,v,Fidelity (%),Std. dev. (%)\nA,B,85,3\nB,C,92.5,0.8\n",
        "u,v,Fidelity (%),sigma\nA,B,85,3\nB,C,92.5,0.8\n",
        "u,v,fidelity (error),fidelity\nA,B,0.03,0.85\nB,C,0.008,0.925\n",
        "u,v,F ± σ\nA,B,0.85 ± 0.03\nB,C,0.925(8)\n",
        "u v F\nA B 0.85 ± 0.03\nB C 0.925 (8)\n",
        "A B 0,85 ± 0,03\nB C 0,925 +/- 0,008\n",
        "A,B,0.85,0.03\nB,C,0.925,0.008\n",
        "A,B,0.85,2,0.03\nB,C,0.925,2,0.008\n",
        "u,v,visibility,sigma\nA,B,0.8,0.04\nB,C,0.9,4/375\n",
        "u,v,visibility\nA,B,0.80(4)\nB,C,0.9 ± 4/375\n",
    ],
)
def test_error_bars_are_read_in_units_of_fidelity(read, text):
    assert read(text) == WITH_BARS


@pytest.mark.parametrize(
    ("text", "parties"),
    [
        ("New York,Los Angeles,0.9\nLos Angeles,San Jose,0.9\n", "New York|Los Angeles|San Jose"),
        ("New York  Los Angeles  0.9\nLos Angeles  Boston  0.9\n", "New York|Los Angeles|Boston"),
        ('"New York" Boston 0.9\nBoston "San Jose" 0.9\n', "New York|Boston|San Jose"),
        ("Lab 1 Lab 2 0.9\nLab 2 Lab 3 0.9\n", "Lab 1|Lab 2|Lab 3"),
        ('u,v\n"#1",Lab #2\nLab #2,NA\n', "#1|Lab #2|NA"),
        ("node1,node2\nnode2,node3\n", "node1|node2|node3"),
        ("u,v,0.9\nv,w,0.9\n", "u|v|w"),
        ("E,F\nF,G\n", "E|F|G"),
        ("0,2,1\n1,2,1\n2,3,1\n", "0|2|1|3"),
        ("0 1 0,9\n1 2 0,9\n", "0|1|2"),
        ("u,v\nZu\u0308rich,Bern\nZ\xfcrich,Basel\n", "Zürich|Bern|Basel"),
    ],
)
def test_odd_names_stay_whole(read, text, parties):
    assert "|".join(read(text).parties) == parties


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("u,v,fidelity\nA,B,0.9\n\nB,C,1.2\n", 4, "outside [0, 1]"),
        ("u,v,fidelity\nA,B,85\n", 2, "if it is a percentage"),
        ("u,v,fidelity\nA,B,0.9\nB,C,\n", 3, "has no fidelity"),
        ("u,v,fidelity\nA,B,NaN\nB,C,0.9\n", 2, "has no fidelity"),
        ("A,B\nB,C,0.9\n", 1, "has no fidelity"),
        ("u,v,fidelity\nA,,0.9\n", 2, "a party is missing"),
        ("u,v,fidelity\nA,B,0.9\nTotal,,0.9\n", 3, "a party is missing"),
        ("u,v,fidelity,dim\nA,B,0.9,1\n", 2, "at least 2"),
        ("u,v,fidelity,dim\nA,B,0.9,2.5\n", 2, "not a whole number of at least 2"),
        ("u,v,fidelity,dim\nA,B,0.9,3\nB,C,0.9,\n", 3, "dim is missing"),
        ("u,v,fidelity,visibility\nA,B,0.85,0.85\n", 2, "disagree"),
        ("u,v,F,sigma\nA,B,0.85(1),0.02\n", 2, "two error bars"),
        ("u,v,F (%),sigma\nA,B,85,0.8\n", 1, "does not say whether"),
        ("u,v,F (%)\nA,B,0.85\n", 2, "heading that says %"),
        ("u,v,F,fidelity\nA,B,0.8,0.9\n", 1, "may be the fidelity"),
        ("u,v,from,to\nA,B,C,D\n", 1, "may hold the parties"),
        ("v,fidelity,notes\nB,0.9,x\n", 1, "cannot tell which two"),
        ("von,nach,Güte\nA,B,0.9\n", 1, "nor is this row a known header"),
        ("u,v,fidelity\nA,B,0,85\n", 2, "holds a comma"),
        ("u,v,fidelity,notes\nA,B,0,85\n", 2, "decimal comma"),
        ("u,v,fidelity,dim\nA,B,0,85\n", 2, "decimal comma"),
        ("A,B,0,85\nB,C,0,9\n", 1, "decimal comma"),
        ("u v F sigma\nA B 0.9 0.01\nB C 0.01\n", 3, "a value is missing"),
        ("u\tv\tF\tsigma\nA\tB\t0.9\t0.01\nB\tC\t\t0.01\n", 3, "has no fidelity"),
        ("u v F\nA B 0.9\nNew York B 0.9\n", 3, "holds a space"),
        ('u,v,F,notes\nA,B,0.9,"dry\nB,C,0.9,\n', 2, "never closed"),
        ("u,v,F\nA,B,0.9\nB,C,0.", 3, "cut off"),
        ("u,v,F\nA,B,0.9\nu,v,F\nB,C,0.9\n", 3, "header comes again"),
        ("A,B,0.9\nu,v,F\nB,C,0.9\n", 1, "above the header"),
        ("u,v,F\nA,#1,0.9\n#1,B,0.9\n", 3, "comment or a link"),
        ("u,v,F\nA,B,0.9\n#REF!,B,0.9\n", 3, "spreadsheet error"),
        ("u,v,F\nA,#N/A,0.9\n", 2, "spreadsheet error"),
        ("from,to,F\nA,B,0.9\nB,A,0.9\n", 3, "one link or two"),
        ("# Visibilities of run 3\nA,B,0.9\n", 1, "speaks of visibility"),
        ("0,0.9,0.8\n0.9,0,0.7\n0.8,0.7,0\n", 1, "list of links or a matrix"),
        ("A,0.9\nB,0.8\n", 1, "where a party should"),
        ("u,v,fidelity\nA,0.9,0.01\n", 2, "where a party should"),
        ("My network\nA B 0.9\n", 1, "begin a title with #"),
        ("0,1,1\n1,0,1\n1,1,0\n", 1, "list of links or a matrix"),
        ("Link,F\nA-1-B,0.9\n", 2, "two parties with a dash"),
        ("u,v,fidelity\n", 1, "no links"),
        ("hello\n", 1, "no links"),
    ],
)
def test_a_bad_or_ambiguous_table_is_refused_with_line_and_cause(refusal, text, line, cause):
    message = refusal(text)
    assert message.startswith(f", line {line}: ")
    assert cause in message


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (ROWS, "line 1: no header: took the columns as u, v, fidelity"),
        ("u,v,visibility\nA,B,0.8\n", "line 2: took the visibility"),
        ("u,v,F\nA,B,0.9\nB,B,\n", "line 3: left out the self-loop at 'B'"),
        ("u,v,F\nA,B,0.9\nB,C,0.9\nB,A,0.8\n", "line 4: took 'B'–'A' as a second link"),
        ("u,v,F,d\nA,B,0.9,3\n", "took the column 'd' as the dim"),
        ("u,v,F,km\nA,B,0.9,3\n", "ignored the columns 'km'"),
        ("Run 3\nu,v,F\nA,B,0.9\n", "skipped the title 'Run 3'"),
    ],
)
def test_every_guess_is_a_note(read, text, note):
    [told] = read(text).notes
    assert note in told
    assert not told.startswith("warning:")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("u,v\nAlice,Bob\nbob,Carol\n", "line 3: 'bob' and 'Bob' differ only"),
        ("u,v\nA,Lab 1\nLab1,C\n", "differ only"),
        ("u,v\nA,Bob\nBob\u200b,C\n", "differ only"),
        ("u,v\n0,1\n1.0,2\n", "differ only"),
        ("u,v,F\nA,B,0.9\nB,A,0.9\n", "both directions"),
        ("u,v,F\nA,B,0.9\n#B,C,0.9\n", "comment that looks like a link"),
        ('u,v,F,notes\nA,B,0.9,"\nB,C,0.9,"\n', "join several lines"),
        ("u,v,F\nA,B,0.9504\nB,C,0.9", "cut off"),
        ("u,v,F,sigma\nA,B,0.9504,0.01\nB,C,0.9", "cut off"),
        ("u,v,F,sigma\nA,B,0.9,0.01\nB,C,0.9,\n", "line 3: this link has no error bar"),
        ("A,B,0.9,3\n", "as u, v, fidelity, dim"),
        ("von,nach\nA,B\nB,C\n", "if it is a header"),
    ],
)
def test_a_likely_mistake_is_a_warning(read, text, warning):
    assert any(note.startswith("warning: ") and warning in note for note in read(text).notes)


def test_a_clean_table_has_no_notes(read):
    assert read("u,v,fidelity,dim\n1 11,11 1,0,2\n11 1,C,91/100,3\n").notes == ()


def test_options_replace_the_values_even_where_they_are_missing(read):
    network = read("u,v,fidelity,sigma,dim\nA,B,,0.1,\nB,C,85,0.1,2\n", visibility="0.5", dim=3)
    assert network == Network([("A", "B", "5/9", 3), ("B", "C", "5/9", 3)])


def test_a_visibility_and_its_sigma_are_converted_with_the_new_dim(read):
    [link] = read("u,v,visibility,sigma,dim\nA,B,0.5,0.09,2\n", dim=3).links
    assert (link.fidelity, link.sigma, link.dim) == (Fraction(5, 9), Fraction(2, 25), 3)


def test_a_table_without_fidelities_is_a_topology_until_they_are_needed(read, refusal):
    text = "source,target,weight\nA,B,0.9\n"
    assert read(text) == Network([("A", "B")])
    message = refusal(text, need_fidelity=True)
    assert "no column is called fidelity (ignored: 'weight')" in message
    assert "read_network(…, fidelity=…)" in message


def test_one_party_is_no_network(refusal):
    assert "at least two parties" in refusal("u,v,F\nA,A,0.9\n")


NAMES = st.sampled_from(["A", "B", "F", "d", "u", "v", "0", "1", "2", "to", "Zürich", "St.Paul"])
VALUES = st.integers(11, 1000)


@given(
    st.lists(st.tuples(NAMES, NAMES, VALUES).filter(lambda x: x[0] != x[1]), min_size=1),
    st.sampled_from([",", ", ", ";", "\t", " ", "   ", " | "]),
    st.permutations(range(3)) | st.none(),
    st.sampled_from(["{}/1000", "{}e-3", "{}e-1%"]),
)
def test_any_separator_and_column_order_give_the_network_that_was_written(
    links, separator, order, spelling
):
    rows = [(u, v, spelling.format(value)) for u, v, value in links]
    if order is not None:
        rows = [[row[i] for i in order] for row in [("u", "v", "fidelity"), *rows]]
    source = Source("table", "".join(separator.join(row) + "\n" for row in rows))
    expected = Network([(u, v, Fraction(value, 1000)) for u, v, value in links])
    assert build(source, read_draft(source), Request()) == expected


def test_a_fidelity_may_carry_the_indices_of_its_ends(read):
    assert read(f"i,j,F_ij\n{ROWS}") == CLEAN


def test_row_numbers_that_turn_every_link_into_a_loop_are_refused(refusal):
    assert "may only number the rows" in refusal("0,0,1,0.9\n1,1,2,0.8\n")


def test_a_graphviz_file_is_named_as_one(refusal):
    assert "DOT is not read" in refusal("graph G {\n A -- B;\n}\n", "net.dot")


def test_the_remedy_for_a_missing_fidelity_is_one_that_the_command_has(refusal):
    table = "u,v,fidelity\nA,B,0.9\nB,C,\n"
    assert refusal(table, need_fidelity=True).endswith("fidelity=…) or visibility=")
    assert refusal(table).endswith("or leave out all fidelities")
