"""What all commands share: the names of outputs, and a standard output that is odd or broken."""

import os
import subprocess
import sys

import pytest

TRIANGLE = ("certify", "triangle", "--fidelity", "0.9")


def process(*words, stdout, **environment):
    return subprocess.run(
        [sys.executable, "-m", "exact_ssw", *words],
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=os.environ | environment,
        check=False,
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((*TRIANGLE, "--output", "-"), "must be a file"),
        ((*TRIANGLE, "--output", ""), "is empty"),
        ((*TRIANGLE, "--output", "results/"), "is a folder"),
        ((*TRIANGLE, "--latex", "paper.pdf"), "name it .tex"),
        (("prove", "hoeffding", "--latex", "paper.pdf"), "name it .tex"),
    ],
)
def test_a_mistaken_output_is_refused_and_nothing_is_written(
    run, tmp_path, monkeypatch, words, cause
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper.pdf").write_text("old")
    result = run(*words)
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("paper.pdf", "old")]


def test_the_suggested_check_can_be_pasted_into_a_shell(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "exact-ssw check 'my proof.json'" in run(*TRIANGLE, "--output", "my proof.json").stderr


def test_a_rational_threshold_is_called_one(run):
    assert "0.333333333334  0.500000000001  a rational" in run("threshold", "path:2").stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_not_reported_as_an_invalid_certificate(run, tmp_path):
    run(*TRIANGLE, "--output", tmp_path / "proof.json")
    reader, writer = os.pipe()
    os.close(reader)
    done = process("check", tmp_path / "proof.json", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_under_standard_output_is_one_message():
    with open("/dev/full", "w") as full:
        done = process(*TRIANGLE, stdout=full)
    assert done.returncode == 2
    assert done.stderr.startswith(b"error: [Errno 28]")
    assert done.stderr.count(b"\n") == 1


def test_a_legacy_code_page_gets_signs_in_ascii():
    done = process("formula", "path:5", stdout=subprocess.PIPE, PYTHONIOENCODING="cp1252")
    assert b"<= p <= 1" in done.stdout
    assert b"p^4 + " in done.stdout
    assert b"\\u" not in done.stdout


@pytest.mark.skipif(not os.path.exists("/dev/fd"), reason="needs /dev/fd")
@pytest.mark.parametrize(
    ("words", "name", "content"),
    [
        ((*TRIANGLE, "--output"), "proof.json", b'"proof"'),
        ((*TRIANGLE, "--latex"), "proof.tex", b"\\documentclass"),
        ((*TRIANGLE, "--plot"), "plot.svg", b"<svg"),
        (("export", *TRIANGLE[1:], "--output"), "program.lp", b"Maximize"),
        (("prove", "hoeffding", "--latex"), "proof.tex", b"\\documentclass"),
    ],
)
def test_an_output_that_names_an_open_log_adds_to_it(run, tmp_path, words, name, content):
    (tmp_path / "log").write_bytes(b"earlier\n")
    with open(tmp_path / "log", "ab") as log:
        (tmp_path / name).symlink_to(f"/dev/fd/{log.fileno()}")
        assert run(*words, tmp_path / name).exit_code == 0
    assert (tmp_path / "log").read_bytes().startswith(b"earlier\n")
    assert content in (tmp_path / "log").read_bytes()


@pytest.mark.skipif(not os.path.exists("/dev/fd"), reason="needs /dev/fd")
def test_a_sweep_refuses_an_open_log_because_it_rewrites_its_file(run, tmp_path):
    with open(tmp_path / "log", "ab") as log:
        (tmp_path / "rows.csv").symlink_to(f"/dev/fd/{log.fileno()}")
        result = run("sweep", *TRIANGLE[1:], "--output", tmp_path / "rows.csv")
    assert (result.exit_code, "regular file" in result.stderr) == (2, True)
