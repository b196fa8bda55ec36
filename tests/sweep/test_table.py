import csv
import json
import shutil
import sys

import pytest

from exact_ssw import InputError, read_network
from exact_ssw._sweep import RandomGraphs, sweep
from exact_ssw._sweep.table import Layout, open_table
from tests.support import ROOT

both_formats = pytest.mark.parametrize("name", ["rows.csv", "rows.jsonl"])
EDGE = {"visibilities": ["0.7", "0.9"], "methods": "edge"}

pytestmark = pytest.mark.usefixtures("computed")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@both_formats
def test_a_file_cut_off_anywhere_resumes_to_the_same_bytes(tmp_path, name, computed):
    path, networks = tmp_path / name, {'Zürich, "old"': "bilocal", "lost": "missing.csv"}
    whole = sweep(networks, path, **EDGE)
    content = path.read_bytes()
    ends = [k + 1 for k, byte in enumerate(content) if byte == 10]
    inside_a_letter = content.find("ü".encode()) + 1
    near_ends = {end + step for end in ends for step in (-1, 0, 1)}
    for size in {*range(0, len(content), 17), inside_a_letter, *near_ends}:
        path.write_bytes(content[:size])
        computed.clear()
        again = sweep(networks, path, **EDGE)
        complete = max(0, content[:size].count(b"\n") - name.endswith(".csv"))
        assert (again.rows, again.resumed, len(computed)) == (whole.rows, complete, 4 - complete)
        assert path.read_bytes() == content


@both_formats
@pytest.mark.parametrize(
    "change",
    [
        {"visibilities": ["0.7", "0.8"]},
        {"visibilities": ["0.7"]},
        {"methods": "fidelity"},
        {"dim": 3},
        {"time_limit": 5},
        {"visibilities": (), "task": "threshold"},
        {"networks": "triangle"},
    ],
)
def test_the_file_of_another_sweep_is_left_as_it_is(tmp_path, name, change):
    sweep("bilocal", name, **EDGE)
    content = (tmp_path / name).read_bytes()
    first_row = content.index(b"bilocal")
    for kept in (content, content[:-9], content[:first_row]):
        (tmp_path / name).write_bytes(kept)
        with pytest.raises(InputError, match="not written by this sweep"):
            sweep(**({"networks": "bilocal", "output": name} | EDGE | change))
        assert (tmp_path / name).read_bytes() == kept


@both_formats
@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: b"my notes, with no line end",
        lambda content: b"u,v,fidelity\nA,B,0.9\n",
        lambda content: b"\xff\xfe\0" * 100_000,
        lambda content: content + b"a remark",
        lambda content: content + content.splitlines(keepends=True)[-1],
        lambda content: content.replace(b"true", b"maybe").replace(b"false", b"maybe"),
        lambda content: content[:-30] + b"\n",
        lambda content: content.replace(b"\n1,h", b"\n2,h").replace(b'sion": 1', b'sion": 2'),
    ],
)
def test_a_foreign_or_damaged_file_is_left_as_it_is(tmp_path, name, spoil):
    sweep("bilocal", name, **EDGE)
    content = spoil((tmp_path / name).read_bytes())
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=rf"{name}, line \d: .* left as it is"):
        sweep("bilocal", name, **EDGE)
    assert (tmp_path / name).read_bytes() == content


@both_formats
def test_a_mended_file_replaces_its_error_but_a_changed_one_is_refused(tmp_path, name, computed):
    (tmp_path / "good.csv").write_text("u,v,fidelity\nA,B,0.9\n")
    (tmp_path / "bad.csv").write_text("u,v,fidelity\nA,B,1.9\n")
    files = ["bad.csv", "good.csv"]
    assert "bad.csv, line 2" in sweep(files, name).rows[0]["error"]

    (tmp_path / "bad.csv").write_text("u,v,fidelity\nA,B,0.8\n")
    computed.clear()
    assert [row["lower"] for row in sweep(files, name).rows] == ["3/10", "2/5"]
    assert computed == [0]
    content = (tmp_path / name).read_bytes()
    assert content.count(b"bad.csv") == 1

    (tmp_path / "good.csv").write_text("u,v,fidelity\nA,B,0.7\n")
    with pytest.raises(InputError, match=r"good\.csv, which has changed"):
        sweep(files, name)
    (tmp_path / "good.csv").unlink()
    with pytest.raises(InputError, match=r"good\.csv, which cannot be read now"):
        sweep(files, name)
    assert (tmp_path / name).read_bytes() == content


def test_names_stay_text_in_csv_and_come_back_unchanged(tmp_path):
    names = ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "'quoted", "007", "1-2", "\t=x", 'a,"b"\nc']
    networks = dict.fromkeys(names, read_network("bilocal", fidelity=1))
    first = sweep(networks, "rows.csv")
    with open("rows.csv", encoding="utf-8", newline="") as stream:
        cells = [row["network"] for row in csv.DictReader(stream)]
    assert cells == [*(f"'{name}" for name in names[:-2]), r"\t=x", r'a,"b"\nc']
    again = sweep(networks, "rows.csv")
    assert (again.rows, again.resumed) == (first.rows, len(names))


@pytest.mark.skipif(sys.platform == "win32", reason="files are locked on POSIX only")
def test_a_second_run_cannot_write_the_same_file():
    layout = Layout("certify", "h0", is_csv=True)
    with open_table("rows.csv", layout, 1), pytest.raises(InputError, match="another sweep is"):
        sweep("bilocal", "rows.csv", **EDGE)


@pytest.mark.parametrize("ending", ["csv", "jsonl"])
@pytest.mark.parametrize(
    ("task", "networks", "options"),
    [
        ("certify", {"=pair": "bilocal", "ring": "ring:4"}, {"visibilities": ["0.5", "0.8"]}),
        ("threshold", RandomGraphs(6, ["0.6"], graphs=2, seed=1), {}),
    ],
)
def test_files_of_version_1_still_resume(tmp_path, computed, ending, task, networks, options):
    sample = ROOT / "tests" / "data" / "sweep_1" / f"{task}.{ending}"
    shutil.copy(sample, tmp_path)
    stored = sweep(networks, sample.name, **options)
    assert (stored.resumed, computed) == (4, [])
    key = "lower" if task == "certify" else "gme_above"
    assert [row[key] for row in stored.rows] == [r[key] for r in sweep(networks, **options).rows]
    if ending == "jsonl":
        lines = [json.loads(line) for line in sample.read_text().splitlines()]
        assert {(row["format"], row["version"]) for row in lines} == {("exact-ssw-sweep", 1)}
