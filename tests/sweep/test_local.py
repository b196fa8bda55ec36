"""Real processes, which die or are killed."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time

import pytest

from exact_ssw._sweep import sweep
from exact_ssw._sweep.local import WORKER_DIED, run_locally
from exact_ssw._sweep.study import Study, list_jobs

psutil = pytest.importorskip("psutil")

VISIBILITIES = [f"{k}/1000" for k in range(750, 1000)]


def test_a_job_that_kills_its_worker_costs_only_its_own_row():
    def work(job):
        if job.index == 2:
            os._exit(1)
        return {"index": job.index, "error": None}

    study = Study("threshold", (), (), None, None, False, None)
    rows = list(run_locally(list_jobs(study, [("pair", "bilocal")] * 7), 1, work))
    errors = sorted((row["index"], row["error"]) for row in rows)
    assert errors == [(k, WORKER_DIED if k == 2 else None) for k in range(7)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["kill", "Ctrl-C"])
def test_a_stopped_sweep_leaves_no_worker_and_resumes_with_every_row_once(tmp_path, computed, stop):
    path = tmp_path / "rows.jsonl"
    command = [sys.executable, "-m", "exact_ssw", "sweep", "path:40", "-j2", "-q", "-o", path]
    process = subprocess.Popen(
        [*command, "--visibility", ",".join(VISIBILITIES)],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while not (path.exists() and path.read_bytes().count(b"\n") >= 3):
            assert process.poll() is None
            time.sleep(0.002)
        process.send_signal(signal.SIGSTOP)
        children = psutil.Process(process.pid).children()
        if stop == "kill":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGINT)
            process.send_signal(signal.SIGCONT)
        # The pipe ends only when the workers, which share it, have gone as well.
        messages = process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert len(children) >= 2
    if stop == "Ctrl-C":
        assert process.returncode == 130
        assert messages.endswith("interrupted\n")

    result = sweep("path:40", path, visibilities=VISIBILITIES)
    assert 3 <= result.resumed == len(VISIBILITIES) - len(computed) < len(VISIBILITIES)
    stored = [json.loads(line) for line in path.read_text().splitlines()]
    assert [row["index"] for row in stored] == list(range(len(VISIBILITIES)))
    assert all(row["exact"] for row in stored)


def test_a_sweep_runs_in_the_worker_of_a_pool():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        result = pool.apply(sweep, ["bilocal"], {"visibilities": ["0.5", "0.8"], "jobs": 2})
    assert [row["lower"] for row in result.rows] == ["0", "23/100"]
