"""A real Dask scheduler and workers, on loopback only."""

import socket
import subprocess
import sys
import threading
import time

import pytest

from exact_ssw import InputError
from exact_ssw._sweep import RandomGraphs, cluster, sweep
from exact_ssw._sweep.table import Table

distributed = pytest.importorskip("distributed")

# Without a host, Dask asks for the route to an outside address to learn its own.
NODE = """
import asyncio, dask, sys
from distributed import Scheduler, Worker

def loopback_only(event, arguments):
    if event in ("socket.connect", "socket.bind") and isinstance(arguments[1], tuple):
        assert arguments[1][0] == "127.0.0.1", arguments[1]

async def main():
    options = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    if sys.argv[1:]:
        node = await Worker(sys.argv[1], nthreads=1, local_directory=".", **options)
    else:
        node = await Scheduler(port=0, **options)
    print(node.address, flush=True)
    await node.finished()

dask.config.set({"distributed.comm.timeouts.connect": "5s"})  # The wait for a killed worker.
sys.addaudithook(loopback_only)
asyncio.run(main())
"""
GRAPHS = RandomGraphs([7, 9], densities=3, graphs=8, seed=5)
METHODS = ("cut-space", "fidelity")


@pytest.fixture
def start(tmp_path):
    """Start a scheduler, or a worker for the scheduler at an address."""
    processes = []

    def started(*address):
        command = [sys.executable, "-c", NODE, *address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(command, cwd=tmp_path, text=True, **pipes))
        own = processes[-1].stdout.readline().strip()
        assert own.startswith("tcp://127.0.0.1:")
        return processes[-1], own

    yield started
    for process in processes:
        process.kill()
        process.communicate()


def after_rows(monkeypatch, count, action):
    """Do something once, when so many rows have been written."""
    append, written = Table.append, []

    def counting(table, row):
        append(table, row)
        written.append(row)
        if len(written) == count:
            action()

    monkeypatch.setattr(Table, "append", counting)


def test_a_cluster_gives_the_local_rows_also_when_a_worker_is_killed(start, tmp_path, monkeypatch):
    local = sweep(GRAPHS, tmp_path / "local.csv", methods=METHODS, jobs=1)
    assert not any(row["error"] for row in local.rows)
    _, address = start()
    (victim, _), _ = start(address), start(address)

    # A small window keeps most jobs unsent until after the kill, however fast they are.
    monkeypatch.setattr(cluster, "WINDOW", 16)
    after_rows(monkeypatch, 5, victim.kill)
    assert sweep(GRAPHS, tmp_path / "dask.csv", methods=METHODS, scheduler=address) == local
    assert victim.wait(10) != 0
    assert (tmp_path / "dask.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


def test_a_sweep_waits_for_a_worker_and_keeps_its_rows_when_the_scheduler_dies(
    start, tmp_path, monkeypatch, capsys, computed
):
    scheduler, address = start()
    monkeypatch.setattr(cluster, "WINDOW", 16)
    monkeypatch.setattr(cluster, "POLL_SECONDS", 0.1)
    after_rows(monkeypatch, 5, scheduler.kill)
    late = threading.Timer(1, start, [address])
    late.start()
    with pytest.raises(InputError, match="the Dask cluster failed"):
        sweep(GRAPHS, tmp_path / "rows.jsonl", methods=METHODS, scheduler=address)
    late.join()
    assert "no workers" in capsys.readouterr().err
    assert 5 <= sweep(GRAPHS, tmp_path / "rows.jsonl", methods=METHODS, jobs=1).resumed < 96


def test_an_unreachable_scheduler_gets_a_clear_error_and_no_file(run, tmp_path):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        began = time.monotonic()
        words = ["bilocal", "--fidelity", "1", "--scheduler", address, "-o", tmp_path / "rows.csv"]
        result = run("sweep", *words)
    assert time.monotonic() - began < 25  # Dask's own default is to try for 30 s.
    assert result.exit_code == 2
    assert result.stderr.startswith(f"error: cannot reach the Dask scheduler at {address}: ")
    assert result.stderr.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"exact-ssw\[dask\]"), cluster.connect(""):
        pass
