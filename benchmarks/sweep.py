"""The random-graph comparison on one core and on two: time, peak memory and speed-up.

Run ``python benchmarks/sweep.py`` on an idle machine. Memory is the largest sum, over the command
and its workers, of the resident sizes, sampled ten times a second. A ratio of two single times is
at the mercy of the host, so one and two processes take turns, and each is given by its median run.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import product
from pathlib import Path

import psutil

ROUNDS = 3


def resident_bytes(process: psutil.Process) -> int:
    total = 0
    with suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            total += member.memory_info().rss
    return total


def measure(graphs: int, jobs: int, output: Path) -> tuple[float, float, int]:
    """Seconds on the clock, seconds of CPU, and the peak memory."""
    command = [sys.executable, "-m", "exact_ssw", "sweep", "--random", "8,12,16", "--quiet"]
    command += ["--densities", "10", "--graphs", str(graphs), "--jobs", str(jobs)]
    command += ["--output", str(output), "--plot", str(output.with_suffix(".png"))]
    began, before, peak = time.perf_counter(), os.times(), 0
    process = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
    while process.poll() is None:
        peak = max(peak, resident_bytes(process))
        time.sleep(0.1)
    seconds, after = time.perf_counter() - began, os.times()
    summary = process.stdout.readline()
    if process.returncode or "error" in summary:
        raise SystemExit(f"the sweep failed: {summary}")
    return seconds, sum(after[2:4]) - sum(before[2:4]), peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=50, help="for each size and density")
    graphs = parser.parse_args().graphs
    runs: dict[int, list[tuple[float, float, int]]] = {1: [], 2: []}
    tables = set()
    with tempfile.TemporaryDirectory() as folder:
        for turn, jobs in product(range(ROUNDS), runs):
            output = Path(folder, f"{turn}-{jobs}.jsonl")
            runs[jobs].append(measure(graphs, jobs, output))
            tables.add(output.read_text())
    if len(tables) > 1:
        raise SystemExit("the runs gave different rows")
    rows = tables.pop().count("\n")
    medians = {jobs: sorted(found)[ROUNDS // 2] for jobs, found in runs.items()}
    print("| Processes | Rows | Time | All runs | CPU time | Peak memory | Speed-up |")
    print("|---|---|---|---|---|---|---|")
    for jobs, (seconds, cpu, peak) in medians.items():
        times = ", ".join(f"{run[0]:.1f}" for run in runs[jobs])
        print(
            f"| {jobs} | {rows:,} | {seconds:.1f} s | {times} | {cpu:.1f} s "
            f"| {peak / 1e6:.0f} MB | {medians[1][0] / seconds:.2f} |"
        )


if __name__ == "__main__":
    main()
