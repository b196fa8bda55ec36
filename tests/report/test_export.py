import json
import re
import shutil
import subprocess
from fractions import Fraction

import highspy
import pytest

import exact_ssw as ssw
from exact_ssw import Network

HOSTILE = "x\nEnd\nENDATA \\ é"
NETWORKS = {
    "ring": Network([(i, (i + 1) % 4, "17/20") for i in range(4)]),
    "endless decimals": Network([(0, 1, "6/7"), (1, 2, "12/13", 3), (2, 0, "2/3")]),
    "outcomes": Network([(0, 1), (1, 2), (2, 0)], outcomes={"000": 70, "100": 9, "111": 5}),
    "perfect links and odd names": Network([(HOSTILE, "B", 1), ("B", "C", 1)]),
}
every_file = pytest.mark.parametrize(
    ("name", "ending", "full"),
    [(name, ending, full) for name in NETWORKS for ending in ("lp", "mps") for full in (0, 1)],
)


@every_file
def test_highs_finds_the_negativity_in_the_file(name, ending, full, tmp_path):
    written = ssw.export(NETWORKS[name], tmp_path / f"program.{ending}", full=full)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(written.path)
    highs.run()
    assert (highs.getNumCol(), highs.getNumRow()) == (written.variables, written.constraints)
    assert highs.getObjectiveValue() == pytest.approx(ssw.certify(NETWORKS[name]).lower, abs=1e-9)


@pytest.mark.skipif(not shutil.which("esolver"), reason="QSopt_ex is not installed")
@every_file
def test_qsopt_ex_finds_the_exact_negativity_in_the_file(name, ending, full, tmp_path):
    path = ssw.export(NETWORKS[name], tmp_path / f"program.{ending}", full=full).path
    command = ["esolver", *["-L"] * (ending == "lp"), "-O", "solution", path]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    value = re.search(r"Value = (\S+)", (tmp_path / "solution").read_text())[1]
    assert Fraction(value) == ssw.certify(NETWORKS[name]).lower


def test_the_full_program_has_a_variable_for_each_pattern_and_cut(run, tmp_path):
    result = run(
        "export", "ring:4", "--fidelity", "0.9", "--full", "-o", tmp_path / "r.lp", "--json"
    )
    assert json.loads(result.stdout)["variables"] == 16 + 7 * 16


@pytest.mark.parametrize(
    ("words", "name", "cause"),
    [
        (["ring:4", "--fidelity", "0.9"], "old.txt", ".lp or .mps"),
        (["ring:4"], "old.lp", "fidelity"),
        (["grid:6x6", "--fidelity", "0.9"], "old.lp", "too many links"),
        (["ring:30", "--fidelity", "0.9", "--full"], "old.lp", "cuts or more"),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_the_old_file(run, tmp_path, words, name, cause):
    (tmp_path / name).write_text("old")
    result = run("export", *words, "--output", tmp_path / name)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert (tmp_path / name).read_text() == "old"
