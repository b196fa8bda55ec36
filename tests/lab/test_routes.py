"""A plan can be run: it has a witness that works, cheaper routes, and its own command."""

import json
import shlex

import numpy as np
import pytest

from exact_ssw import Link, Network, lab, read_network
from tests.lab.experiments import local_rounds
from tests.support import ROOT

K8 = ROOT / "tests" / "data" / "k8.csv"


def write_records(path, network, rounds, measurement):
    rng, links = np.random.default_rng(7), range(1, len(network.links) + 1)
    if measurement == "local":
        lines = [",".join(f"setting{e},a{e},b{e}" for e in links)]
        lines += [",".join(map(str, row.ravel())) for row in local_rounds(network, rounds, rng)]
    else:
        failed = rng.random((rounds, len(links))) > [float(k.fidelity) for k in network.links]
        lines = ["pattern", *("".join(map(str, row.astype(int))) for row in failed)]
    path.write_text("\n".join(lines))


@pytest.mark.parametrize(
    ("source", "reading", "options", "witness"),
    [
        (K8, {}, [], "local"),
        (K8, {}, ["--measurement", "bell"], "local"),
        (K8, {}, ["--independent", "--witness", "local"], "local"),
        ("bilocal", {"fidelity": "0.9"}, [], "edge"),
        ("ring:6", {"fidelity": "0.95", "dim": "3"}, ["--witness", "local"], "local"),
        ("ring:4", {"fidelity": "0.85"}, ["--witness", "optimal", "-o", "my w.json"], "given"),
    ],
)
def test_the_printed_command_runs_and_judges_with_the_witness_of_the_plan(
    run, tmp_path, monkeypatch, source, reading, options, witness
):
    monkeypatch.chdir(tmp_path)
    flags = [word for key, value in reading.items() for word in (f"--{key}", value)]
    words = ["lab", "copies", source, "--p-value", "0.001", *flags, *options]
    plan = json.loads(run(*words, "--json").stdout)
    assert plan["command"] in run(*words).stdout
    network = read_network(source, **reading)
    write_records(tmp_path / "RECORDS", network, 4 * plan["copies"], plan["measurement"])
    evidence = json.loads(run(*shlex.split(plan["command"])[1:], "--json").stdout)
    assert evidence["witness"] == witness == plan["witness"].replace("optimal", "given")
    assert evidence["independent"] == plan["independent"]
    assert float(evidence["p_value"]) <= 0.001


def test_the_command_keeps_the_largest_component(run, tmp_path):
    (table := tmp_path / "two parts.csv").write_text("u,v,fidelity\nA,B,0.9\nB,C,0.9\nD,E,0.9\n")
    words = ["--p-value", "0.01", "--largest-component", "--measurement", "bell", "--json"]
    command = json.loads(run("lab", "copies", table, *words).stdout)["command"]
    (records := tmp_path / "counts.csv").write_text("pattern,count\n00,50\n")
    assert run(*(records if w == "RECORDS" else w for w in shlex.split(command)[1:])).exit_code == 0


def test_a_witness_that_was_asked_for_is_kept_and_the_way_out_is_named():
    plan = lab.copies(K8, "0.001", witness="edge")
    assert (plan.copies, plan.witness, plan.command) == (None, "edge", None)
    assert plan.cheaper[0].witness == "local"
    assert 'with witness="local"' in str(plan)


@pytest.mark.parametrize(
    ("name", "fidelity"), [("grid:5x5", "0.98"), ("grid:5x5", "0.85"), ("ring:4", "0.71")]
)
def test_every_cheaper_route_is_the_plan_that_its_options_give(name, fidelity):
    network = read_network(name, fidelity=fidelity)
    plan = lab.copies(network, "0.001")
    assert plan.cheaper
    for route in plan.cheaper:
        options = {key: getattr(route, key) for key in ("witness", "measurement", "independent")}
        assert lab.copies(network, "0.001", **options).copies == route.copies
        assert plan.copies is None or 3 * route.copies <= plan.copies


def test_where_only_the_optimal_witness_fires_the_plan_says_to_save_it():
    plan = lab.copies(read_network("ring:4", fidelity="0.71"), "0.001")
    assert (plan.witness, plan.independent) == ("optimal", False)
    assert 'save_witness("witness.json")' in str(plan)
    assert 'witness="witness.json"' in plan.command


def test_a_link_of_another_kind_is_planned_for_by_its_fidelity_with_a_note():
    ring = read_network("ring:5", fidelity="0.95")
    dephased = Network([Link(k.u, k.v, bell={"psi-": "0.95", "psi+": "0.05"}) for k in ring.links])
    plan, white = (lab.copies(n, "0.001", witness="local") for n in (dephased, ring))
    assert plan.copies == white.copies
    assert "fidelity" in plan.notes[0]
    assert not white.notes
