import json
import pickle
from fractions import Fraction

import networkx as nx
import pytest

from exact_ssw import Link, Network, certify, read_network, threshold
from exact_ssw._sweep import RandomGraphs, rows, sweep
from exact_ssw._sweep.random_graphs import random_graph
from exact_ssw._sweep.result import points

pytestmark = pytest.mark.usefixtures("computed")


def test_rows_hold_what_certify_gives_at_each_visibility(run):
    result = run("sweep", "ring:4", "triangle", "--visibility", "0.5:0.8:0.1", "--dim", 3, "--json")
    found = json.loads(result.stdout)["rows"]
    assert [row["visibility"] for row in found] == ["0.5", "0.6", "0.7", "0.8"] * 2
    assert "8/8" in result.stderr
    for row in found:
        direct = certify(read_network(row["network"], visibility=row["visibility"], dim=3))
        assert (row["verdict"], row["exact"]) == (direct.verdict, direct.exact)
        assert (Fraction(row["lower"]), Fraction(row["upper"])) == (direct.lower, direct.upper)
        assert Fraction(row["lower_decimal"]) <= direct.lower <= Fraction(row["upper_decimal"])


def test_random_rows_hold_the_thresholds_of_their_graphs():
    result = sweep(RandomGraphs(7, ["0.4", "0.7"], graphs=3, seed=9))
    assert len(result.rows) == 12
    for row in result.rows:
        parties, links, seed, number = map(int, row["network"].split("-")[1:])
        graph = Network(random_graph(parties, links, seed, number))
        assert Fraction(row["gme_above"]) == threshold(graph, method=row["method"]).gme_above
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_optimal_witness_is_added_where_it_is_quick_and_is_never_worse():
    result = sweep(RandomGraphs([4, 9], densities=2, graphs=2))
    means = {(p.parties, p.links, p.method): sum(p.thresholds) for p in points(result)}
    assert [key[:2] for key in means if key[2] == "lp"] == [(4, 3), (4, 6), (9, 8)]
    for (parties, links, _), mean in means.items():
        assert means.get((parties, links, "lp"), 0) <= mean
    assert "parties  links  density  fidelity  cut-space  lp" in str(result)


def test_a_bad_file_is_a_row_and_a_guess_is_a_note(run, tmp_path):
    (tmp_path / "bad.csv").write_text("u,v,fidelity\nA,B,high\n")
    (tmp_path / "loop.csv").write_text("u,v,fidelity\nA,B,0.9\nB,B,1\n")
    files = [tmp_path / name for name in ("bad.csv", "loop.csv", "none.csv")]
    bad, loop, none, bare = sweep([*files, "ring:4"]).rows
    assert "bad.csv, line 2" in bad["error"]
    assert (loop["error"], loop["lower"]) == (None, "2/5")
    assert "self-loop" in loop["notes"]
    assert "no such file" in none["error"]
    assert "fidelity" in bare["error"]
    result = run("sweep", *files)
    assert result.exit_code == 0
    assert "3 rows of certify, 2 with an error, 1 with notes" in result.stdout


def test_a_fault_in_one_job_is_recorded_and_tried_again(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(rows, "_answer", lambda *arguments: 1 / 0)
        (row,) = sweep(nx.path_graph(3), tmp_path / "rows.csv", fidelity=1).rows
    assert row["error"].startswith("ZeroDivisionError")
    assert sweep(nx.path_graph(3), tmp_path / "rows.csv", fidelity=1).rows[0]["lower"] == "1/2"


def test_a_pattern_that_catches_the_output_still_resumes(tmp_path):
    (tmp_path / "a.csv").write_text("u,v,fidelity\nA,B,0.9\n")
    for resumed in (0, 1):
        assert sweep(sorted(tmp_path.glob("*.csv")), tmp_path / "rows.csv").resumed == resumed


def test_very_long_bounds_are_rounded_outward():
    network = read_network("path:400", fidelity="0.99999")
    (row,) = sweep(network).rows
    assert Fraction(row["lower"]) < certify(network).lower < Fraction(row["upper"])
    assert len(row["lower"]) < 40
    assert not row["exact"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "either networks or --random"),
        ("ring:4 --random 5", "either networks or --random"),
        ("ring:4 --seed 1", "are for --random"),
        ("ring:4 --visibility 0.9:0.5:0.1", "must rise"),
        ("ring:4 --visibility 0.5:0.9:0", "must rise"),
        ("ring:4 --visibility 0.5:0.9", "FROM:TO:STEP"),
        ("ring:4 --visibility 0:1:1e-9", "limit"),
        ("ring:4 --visibility 0.5,1.5", "outside [0, 1]"),
        ("ring:4 --visibility 0.5 --fidelity 1", "not both"),
        ("ring:4 --task threshold --fidelity 1", "depends on no fidelity"),
        ("ring:4 --fidelity 1 --jobs 0", "number of jobs"),
        ("ring:4 --fidelity 1 --time-limit -1", "time limit"),
        ("ring:4 --fidelity 1 --output rows.xlsx", ".csv or .jsonl"),
        ("ring:4 --fidelity 1 --output no/such/rows.csv", "folder does not exist"),
        ("ring:4 --fidelity 1 --plot rows.gif", ".png, .pdf or .svg"),
        ("--random 1", "number of parties"),
        ("--random 5000", "at most 200"),
        ("--random 8 --densities 0.1", "the least is 1/4"),
        ("--random 8 --graphs 0", "number of graphs"),
        ("--random 8 --graphs 1000000000", "limit"),
        ("--random 8 --task certify", "give a fidelity"),
    ],
)
def test_bad_options_get_exit_2_before_any_work(run, computed, words, cause):
    result = run("sweep", *words.split())
    assert (result.exit_code, computed) == (2, [])
    assert cause in result.stderr


def test_links_of_one_fidelity_and_different_noise_are_different_subjects():
    def bilocal(*weights):
        return Network(Link(e, e + 1, bell=weights) for e in range(2))

    networks = [bilocal("0.6", "0.4", 0, 0), bilocal("0.6", "0.2", "0.1", "0.1")]
    assert [row["verdict"] == "gme" for row in sweep(networks).rows] == [True, False]
