"""Running a command for its output, its wall time and its peak memory. Needs Linux or macOS."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

EXACT_SSW = (sys.executable, "-m", "exact_ssw")


@dataclass(frozen=True)
class Run:
    output: str
    seconds: float
    megabytes: float
    stopped: bool


def measure(command: Sequence[object], limit: float = 3600) -> Run:
    """A command that outlasts ``limit`` is ``stopped``. One that fails ends the benchmark."""
    # A child's peak memory starts at its parent's, so a small process in between starts it.
    between = [sys.executable, __file__, str(limit), *map(str, command)]
    finished = subprocess.run(between, stdout=subprocess.PIPE, check=False)
    if finished.returncode:
        sys.exit(finished.returncode)
    return Run(**json.loads(finished.stdout))


def _run(words: list[str], limit: float) -> Run:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.monotonic()
        with subprocess.Popen(words, stdout=output, stderr=errors) as child:
            timer = threading.Timer(limit, os.kill, (child.pid, 9))
            timer.start()
            _, status, usage = os.wait4(child.pid, 0)
            timer.cancel()
        seconds = time.monotonic() - start
        output.seek(0)
        errors.seek(0)
        if status and seconds < limit:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read().decode()}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(output.read().decode(), seconds, megabytes, bool(status))


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(titles)
    print("|" + "---|" * len(titles))


if __name__ == "__main__":
    print(json.dumps(asdict(_run(sys.argv[2:], float(sys.argv[1])))))
