import json
import pickle
from fractions import Fraction
from math import ceil, log

import pytest

from exact_ssw import InputError, Network, certify, lab, read_network


@pytest.mark.parametrize("dim", [2, 3, 4, 7])
def test_paper_copies_follow_the_papers_formula(dim):
    plan = lab.copies(read_network("star:4", fidelity="0.95", dim=dim), "1e-6")
    mean = (-2 * dim * 0.95**3 + (dim + 1) * ((1 + dim * 0.95) / (dim + 1)) ** 3) / (dim - 1)
    assert float(plan.mean) == pytest.approx(mean)
    assert plan.paper_copies == ceil(8 * (1 + 1 / dim) ** 2 * log(1e6) / mean**2)
    assert plan.copies == ceil(float(plan.range[1] - plan.range[0]) ** 2 * log(1e6) / 2 / mean**2)
    assert plan.copies < plan.paper_copies


@pytest.mark.parametrize("family", ["bilocal", "ring:5", "path:300"])
def test_qubits_need_a_quarter_of_the_papers_copies(run, family):
    result = run("lab", "copies", family, "--fidelity", "0.999", "--p-value", "0.001", "--json")
    plan = json.loads(result.stdout)
    assert plan["copies"] == ceil(plan["paper_copies"] / 4)


def test_expected_bell_counts_reach_the_p_value_after_the_planned_rounds():
    network = read_network("bilocal", outcomes={"00": 7, "01": 2, "10": 1})
    plan = lab.copies(network, "0.001", measurement="bell")
    assert (plan.mean, plan.copies) == (Fraction(-2, 5), ceil(2 * log(1000) / 0.16))
    tens = ceil(plan.copies / 10)
    counts = {"00": 7 * tens, "01": 2 * tens, "10": tens}
    assert Fraction("0.0001") < lab.p_value(network, counts).p_value <= Fraction("0.001")


@pytest.mark.parametrize(("measurement", "rate"), [("bell", 0.7), ("local", 0.8)])
def test_planned_trials_are_about_the_fewest_that_reach_the_p_value(measurement, rate):
    network = read_network("triangle", fidelity="0.7")
    trials = lab.copies(network, "1e-6", measurement=measurement, independent=True).copies

    def reached(tens):
        passes = [(round(10 * tens * rate), 10 * tens)] * 3
        return lab.p_value(network, passes, measurement=measurement).p_value

    assert reached(ceil(trials / 10)) <= Fraction("1e-6") < reached(ceil(trials / 10) - 1)


def test_independent_links_need_few_trials_where_joint_rounds_are_hopeless():
    network = read_network("complete:8", fidelity="0.7")
    joint = lab.copies(network, "0.001", witness="cut-space", measurement="bell")
    apart = lab.copies(network, "0.001", measurement="bell", independent=True)
    assert apart.copies < 1000 < 10**9 < joint.copies


def test_optimal_witness_expects_the_negativity_and_its_file_gives_the_same_plan(run, tmp_path):
    words = ["lab", "copies", "ring:4", "--fidelity", "0.8", "--p-value", "0.01", "--json"]
    plan = json.loads(run(*words, "--witness", "optimal", "-o", tmp_path / "w.json").stdout)
    negativity = certify(read_network("ring:4", fidelity="0.8")).lower
    assert float(plan["mean"]) == pytest.approx(-float(negativity))
    again = json.loads(run(*words, "--witness", tmp_path / "w.json").stdout)
    assert again == plan | {"witness": "given"}
    assert plan["paper_copies"] is None


@pytest.mark.parametrize("options", [{}, {"witness": "optimal"}, {"independent": True}])
@pytest.mark.parametrize("fidelity", ["2/3", "0.6"])
def test_no_plan_exists_at_or_below_the_threshold(options, fidelity):
    # With the first link perfect, a qubit pair is at its threshold when the second has 1/2.
    for network in (read_network("bilocal", fidelity=fidelity), Network([(0, 1, 1), (1, 2, 0.5)])):
        plan = lab.copies(network, "0.05", **options)
        assert plan.copies is plan.paper_copies is None
        assert str(plan).startswith("No plan for")
        assert pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["bilocal", "--fidelity", "0.9", "--p-value", "0"], "at least 1e-300"),
        (["bilocal", "--fidelity", "0.9", "--p-value", "1"], "below 1"),
        (["bilocal", "--fidelity", "0.9", "--p-value", "five"], "not a number"),
        (["bilocal", "--p-value", "0.05"], "fidelity"),
        (["bilocal", "--fidelity", "0.9", "--p-value", "0.05", "--witness", "best"], "not edge"),
        (
            ["bilocal", "--fidelity", "0.9", "--p-value", "0.05", "-o", "w.json"],
            "--witness optimal",
        ),
        (["ring:40", "--fidelity", "1", "--p-value", "0.05", "--witness", "optimal"], "reach"),
        (["ring:40", "--fidelity", "1", "--p-value", "0.05", "--witness", "cut-space"], "16 links"),
    ],
)
def test_bad_requests_get_exit_2_and_the_cause(run, words, cause):
    result = run("lab", "copies", *words)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_disconnected_network_is_not_tested():
    with pytest.raises(InputError, match="never GME"):
        lab.copies(Network([(0, 1, 1), (2, 3, 1)]), "0.05")
