import json
import re
from collections import Counter

import numpy as np
import pytest

from exact_ssw import InputError, Network, lab, read_network
from exact_ssw.lab._reading import read_records
from tests.lab.experiments import local_rounds
from tests.readers.workbooks import workbook
from tests.support import ROOT

LOCAL = "setting1,a1,b1,setting2,a2,b2"
NETWORK = read_network("bilocal", fidelity="0.95")


@pytest.fixture
def judge(run, tmp_path):
    def judged(text, *words, network="path:3"):
        (tmp_path / "records.txt").write_text(text)
        return run("lab", "p-value", network, tmp_path / "records.txt", "--json", *words)

    return judged


def test_rounds_give_one_answer_as_an_array_as_rows_and_as_counts(judge):
    rounds = local_rounds(NETWORK, 150, np.random.default_rng(0))
    expected = lab.p_value(NETWORK, rounds).to_dict()
    lines = [",".join(map(str, row.ravel())) for row in rounds]
    counted = [f"{n};{line.replace(',', ';')}" for line, n in Counter(lines).items()]
    header = "Count;Setting 1;A 1;B 1;Setting 2;A 2;B 2"
    assert json.loads(judge("\n".join([LOCAL, *lines])).stdout) == expected
    assert json.loads(judge("\r\n".join(["Run of Monday", header, *counted])).stdout) == expected


@pytest.mark.parametrize(
    "text",
    [
        "pattern,count\n00,40\n01,3\n10,2\n11,0\n",
        "00 40\n01 3\n10 2\n",
        '{"00": 40, "01": "3", "10": 2}',
        "pattern,count\n0,40\n1,3\n10,2\n",
        "pattern,count\n00,30\n01,3\n10,2\n00,10\n",
        "pattern\n" + "00\n" * 40 + "01\n" * 3 + "10\n" * 2,
    ],
)
def test_joint_outcomes_give_one_answer_in_every_form(judge, text):
    expected = lab.p_value("bilocal", {"00": 40, "01": 3, "10": 2})
    assert json.loads(judge(text).stdout) == expected.to_dict()


def test_passes_are_matched_by_number_or_by_names_with_parallel_links_in_order(tmp_path):
    network = Network([("A", "B"), ("B", "C", None, 3), ("A", "B", None, 4)])
    expected = lab.p_value(network, [(95, 100), (180, 200), (40, 50)], measurement="local")
    for text in (
        "link,passes,trials\n3,40,50\n1,95,100\n2,180,200",
        "u,v,trials,passes\nC,B,200,180\nB,A,100,95\nA,B,50,40",
    ):
        (tmp_path / "passes.csv").write_text(text)
        assert lab.p_value(network, tmp_path / "passes.csv", measurement="local") == expected


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (f"{LOCAL}\n1,0,0,2,0,0\n4,0,0,2,0,0", 3, "settings 1 to 3, not 4"),
        (f"{LOCAL}\n0,0,0,2,0,0", 2, "settings 1 to 3, not 0"),
        (f"{LOCAL}\n1,0,0,2,0,2", 2, "link 2 has the outcomes 0 to 1, not 2"),
        (f"{LOCAL}\n1,0,0,2,0,-1", 2, "b2 '-1' is not a whole number"),
        (f"{LOCAL}\nZ,0,0,2,0,0", 2, "setting1 'Z' is not a number"),
        (f"{LOCAL}\n1,0,0,2,0,0\n1,0,0,2", 3, "a2 is missing"),
        (f"{LOCAL}\n1,0,0,2,0,0,1", 2, "7 cells"),
        (f"{LOCAL},count\n1,0,0,2,0,0,0.5", 2, "not a whole number"),
        ("setting1,a1,b1\n1,0,0", 1, "setting2 is missing"),
        (f"{LOCAL},setting3,a3,b3\n1,0,0,1,0,0,1,0,0", 1, "the network has 2 links"),
        (f"{LOCAL},a1\n1,0,0,1,0,0,1", 1, "two columns"),
        ("pattern,count\n00,5\n012,1", 3, "only the digits 0 and 1"),
        ("pattern,count\n00,5\n010,1", 3, "3 digits"),
        ("pattern,count\n0,50\n1,1", 2, "1 digit"),
        ("pattern,count\n00,0.9\n01,0.1", 2, "not a whole number"),
        ("pattern,count\n00,9\n01,-1", 3, "not a whole number"),
        ("pattern,count\n00,1e16", 2, "limit"),
        ("pattern,percent\n00,90\n01,10", 1, "needs counts"),
        ("outcome,percent\n00,90\n01,10", 1, "expected a header"),
        ("pattern,count (%)\n00,90\n01,10", 1, "needs counts"),
        ("01,9\npattern,count\n00,90", 1, "above the header"),
        ('{"00": 5,\n "01": 0.5}', 2, "not a whole number"),
        ('{"00": 5,\n "01": null}', 2, "not a number"),
        ('{"00": 5,\n\n "011": 1}', 3, "3 digits"),
        ("[[1, 2]]", 1, "one object"),
        ("link,passes,trials\n1,11,10\n2,5,10", 2, "more than the 10 trials"),
        ("link,passes,trials\n1,0,0\n2,5,10", 2, "at least one trial"),
        ("link,passes,trials\n0,9,10\n1,5,10", 2, "numbered 1 to 2"),
        ("link,passes,trials\n1,9,10\n1,5,10", 3, "has a row already"),
        ("link,passes,trials\n1,9,10", 2, "no row for link 2"),
        ("link,passes\n1,9\n2,9", 1, "trials is missing"),
        ("u,v,passes,trials\n0,2,9,10", 2, "no link '0–2'"),
        ("link,passes,trials,measurement\n1,9,10,bell\n2,9,10,local", 3, "same measurement"),
        ("link,passes,trials,measurement\n1,9,10,chsh\n2,9,10,bell", 2, "local or bell"),
        (f"{LOCAL},coincidences\n1,0,0,2,0,0,50", 1, "'coincidences' may count them"),
        ("time,pattern,events\n1,00,50", 1, "'events' may count them"),
        ("link,passes,trials,basis\n1,200,200,Z\n2,200,200,Z", 2, "link 0–1 has one basis"),
        ("setting,pattern,count\n1,00,50", 1, "'setting' suggests local"),
        ("pattern,passes\n00,1", 1, "do not go together"),
        ("u,v,fidelity\nA,B,0.9", 1, "expected a header"),
    ],
)
def test_malformed_records_get_exit_2_with_the_line_and_the_cause(judge, text, line, cause):
    result = judge(text)
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"records.txt, line {line}: " in result.stderr
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (LOCAL, "no rounds"),
        ("pattern,count\n00,0", "no rounds"),
        ("link,passes,trials\n1,9,10\n2,9,10", "say what a pass is"),
        # The state |00⟩ ⊗ |00⟩ gives the first; a mixture of Φ ⊗ noise can fake the second.
        (f"{LOCAL},count\n1,0,0,1,0,0,500", "link 1 has setting 1 in 500 of 500"),
        (f"{LOCAL},count\n1,0,0,1,0,0,99\n2,0,0,2,0,0,99\n3,0,0,3,0,0,99", "the same setting"),
    ],
)
def test_records_that_cannot_be_judged_are_refused(judge, text, cause):
    result = judge(text)
    assert result.exit_code == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    "records",
    [
        None,
        7,
        [],
        [(1, 2)],
        [(0.5, 1), (1, 1)],
        [[1, 2], [3]],
        {"00": 0.5},
        {0: 1},
        [[(9, 0, 0)] * 2],
    ],
)
def test_malformed_python_records_raise_input_errors(records):
    with pytest.raises(InputError):
        lab.p_value("bilocal", records, measurement="bell")


@pytest.mark.parametrize("name", ["rounds.csv", "bell_counts.csv", "passes.csv"])
def test_each_example_is_certified_and_states_its_assumptions(run, name):
    folder = ROOT / "examples" / "lab"
    text = run("lab", "p-value", folder / "network.csv", folder / name).stdout
    assert float(text.split()[2].rstrip(":")) < 1e-9
    assert "Null hypothesis" in text
    assert "fixed beforehand" in text


@pytest.mark.parametrize(
    ("text", "ignored"),
    [
        ("link,passes,trials,measurement,fibre\n1,9,10,bell,north\n2,9,10,bell,east", "fibre"),
        ("pattern,count,remark\n00,40,fine", "remark"),
        ("time,pattern\n0.1,00\n0.2,00", "time"),
    ],
)
def test_ignored_columns_are_named(judge, text, ignored):
    result = judge(text)
    assert result.exit_code == 0
    assert f"ignored the columns '{ignored}'" in result.stderr


def with_column(lines, heading, cell):
    return [f"{lines[0]},{heading}", *(f"{line},{cell}" for line in lines[1:])]


LAYOUTS = {
    "semicolons": lambda lines: "\r\n".join(lines).replace(",", ";").encode("utf-8-sig"),
    "tabs": lambda lines: "\n".join(lines).replace(",", "\t").encode("utf-16"),
    "spaces": lambda lines: "\n".join(lines).replace(",", "  ").encode(),
    "title": lambda lines: "\n".join(["Zürich, run 3", "", *lines]).encode("cp1252"),
    "units": lambda lines: "\n".join(
        [lines[0], re.sub(r"\w+", "[1]", lines[0]), *lines[1:]]
    ).encode(),
    "dashes": lambda lines: "\n".join(
        [lines[0], re.sub(r"\w+", "-", lines[0]), *lines[1:]]
    ).encode(),
    "remarks": lambda lines: "\n".join(with_column(lines, "Remarks", "checked")).encode(),
    "no remarks": lambda lines: "\n".join(with_column(lines, "Notes", "")).encode(),
    "index": lambda lines: "\n".join(f"{i or ''},{line}" for i, line in enumerate(lines)).encode(),
    "workbook": lambda lines: workbook([line.split(",") for line in lines]),
}


@pytest.mark.parametrize("name", ["rounds.csv", "bell_counts.csv", "passes.csv"])
def test_records_are_the_same_in_every_encoding_and_layout(name, tmp_path):
    folder = ROOT / "examples" / "lab"
    network = read_network(folder / "network.csv")
    expected, _ = read_records(folder / name, network)
    for layout, write in LAYOUTS.items():
        (tmp_path / name).write_bytes(write((folder / name).read_text().splitlines()[1:]))
        assert read_records(tmp_path / name, network)[0] == expected, layout


@pytest.mark.parametrize("row", ["#N/A,40", "#11,40", "# 11,40", "#####,40", "//11,40", "?,40"])
def test_no_rounds_are_dropped_as_a_comment(judge, row):
    result = judge(f"pattern,count\n00,60\n01,5\n{row}\n10,5\n")
    assert result.exit_code == 2
    assert "line 4" in result.stderr


@pytest.mark.parametrize("ends", ["source,target\n0,1\n2,1", "link\n0-1\n2–1"])
def test_passes_name_their_link_as_a_table_of_links_does(judge, ends):
    text = "\n".join(with_column(ends.split("\n"), "passes,trials", "95,100"))
    expected = lab.p_value("bilocal", [(95, 100)] * 2, measurement="bell").to_dict()
    assert json.loads(judge(text, "--measurement", "bell").stdout) == expected
