"""``depth`` as the task of a sweep."""

import pytest

import exact_ssw as ssw
from exact_ssw._sweep import run as sweeping
from exact_ssw._sweep.rows import compute


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    monkeypatch.setattr(sweeping, "run_locally", lambda jobs, _: (compute(job) for job in jobs))


@pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
def test_a_sweep_over_fidelities_gives_the_depths_and_resumes(tmp_path, name):
    def run(*fidelities):
        return ssw.sweep(["star:4"], tmp_path / name, task="depth", fidelity=fidelities)

    first = run("0.5", "0.64", "0.9")
    found = [(row["fidelity"], row["depth"], row["core"], row["exact"]) for row in first.rows]
    assert found == [("0.5", 1, 1, True), ("0.64", 3, 2, True), ("0.9", 4, 4, True)]
    again = run("0.5", "0.64", "0.9")
    assert (again.resumed, again.rows) == (3, first.rows)
    with pytest.raises(ssw.FileError, match="not written by this sweep"):
        run("0.5", "0.65", "0.9")


def test_the_depth_is_drawn_against_the_fidelity_or_network_by_network():
    result = ssw.sweep(["star:4"], task="depth", visibilities=["0.52", "1"])
    assert ssw.plot(result).axes[0].lines[0].get_xydata().tolist() == [[0.64, 3], [1, 4]]
    result = ssw.sweep(["star:4", "path:3"], task="depth", fidelity="0.9")
    assert list(ssw.plot(result).axes[0].lines[0].get_xdata()) == [4, 3]


def test_the_command_takes_a_range_of_fidelities(run):
    shown = run("sweep", "path:3", "--task", "depth", "--fidelity", "0.6:0.9:0.3").stdout
    rows = [line.split() for line in shown.splitlines()[2:]]
    assert rows == [["path:3", "3", "0.6", "2", "2", "2"], ["path:3", "3", "0.9", "3", "3", "3"]]


def test_what_belongs_to_another_task_is_refused():
    with pytest.raises(ssw.OptionError, match="no choice of method"):
        ssw.sweep(["path:3"], task="depth", fidelity="0.9", methods="edge")
    with pytest.raises(ssw.OptionError, match="several fidelities"):
        ssw.sweep(["path:3"], fidelity=["0.8", "0.9"])
