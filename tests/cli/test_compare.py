import json

TRIANGLE_LAST = "u,v\nD,A\nA,B\nB,C\nC,A\n"


def test_the_json_names_the_relation_and_a_cut(run):
    answer = json.loads(run("compare", "path:4", "triangle", "--json").stdout)
    assert answer == {
        "relation": "superset",
        "only_in_first": {"cut": [0], "side": ["0"]},
        "only_in_second": None,
        "matching": None,
    }


def test_relabel_finds_the_matching(run, tmp_path):
    (path := tmp_path / "a.csv").write_text("u,v\nA,B\nB,C\nC,A\nD,A\n")
    assert run("compare", path, "-", stdin=TRIANGLE_LAST).stdout.startswith("incomparable")
    relabelled = run("compare", path, "-", "--relabel", stdin=TRIANGLE_LAST).stdout
    assert relabelled.startswith("equal")
    assert "4→1" in relabelled


def test_unequal_numbers_of_links_exit_with_2(run):
    result = run("compare", "triangle", "ring:5")
    assert (result.exit_code, "same number of links" in result.stderr) == (2, True)
