"""Time and peak memory of the command on large networks, at full size and at a tenth of it.

    python benchmarks/scale.py [FILE...]

Each FILE, such as a network of the Internet Topology Zoo, adds a row for its B(G) threshold. A time
is that of the whole command: start-up, reading, the search and the check. Needs Linux or macOS.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from itertools import combinations
from pathlib import Path

import networkx as nx

Words = list[str]
Case = tuple[str, Words, Words | None]
"""A title, the command at full size, and at a tenth of the parties."""


def table(folder: Path, name: str, pairs: Iterable[tuple[int, int]], low: str, high: str) -> str:
    """A file of links whose visibilities are drawn from the decimals from ``low`` to ``high``."""
    draw, places = random.Random(1), len(low) - 2
    rows = (f"{u},{v},0.{draw.randint(int(low[2:]), int(high[2:])):0{places}}" for u, v in pairs)
    path = folder / f"{name}.csv"
    path.write_text("\n".join(["u,v,visibility", *rows]) + "\n")
    return str(path)


def cases(folder: Path, files: list[str]) -> Iterator[Case]:
    def threshold(network: str) -> Words:
        return ["threshold", network, "--method", "cut-space", "--largest-component"]

    def certify(network: str, visibility: str | None = None) -> Words:
        return ["certify", network, *(["--visibility", visibility] if visibility else [])]

    def tree(links: int) -> Words:
        pairs = nx.random_labeled_tree(links + 1, seed=1).edges
        return certify(table(folder, f"tree{links}", pairs, "0.999980", "0.999999"))

    def dense(parties: int) -> Words:
        pairs = combinations(range(parties), 2)
        return certify(table(folder, f"complete{parties}", pairs, "0.380", "0.420"))

    def expander(parties: int) -> Words:
        pairs = nx.random_regular_graph(10, parties, seed=1).edges
        return certify(table(folder, f"regular{parties}", pairs, "0.680", "0.720"))

    for file in files:
        yield f"B(G) threshold of {Path(file).name}", threshold(file), None
    yield "B(G) threshold of `grid:10x10`", threshold("grid:10x10"), threshold("grid:2x5")
    for large, small, p in (
        ("complete:100", "complete:10", "0.4"),
        ("grid:30x30", "grid:9x10", "0.95"),
        ("ring:1000", "ring:100", "0.9999"),
        ("path:10001", "path:1001", "0.99999"),
    ):
        yield f"`certify {large} --visibility {p}`", certify(large, p), certify(small, p)
    yield "A random tree of 10,000 unequal links", tree(10_000), tree(1000)
    yield "A complete graph of 100 parties, unequal links", dense(100), dense(10)
    yield "1,000 parties with 10 random unequal links each", expander(1000), expander(100)


def measure(words: Words) -> list[str]:
    """The answer, the seconds and the peak memory of one run."""
    command = [sys.executable, "-m", "exact_ssw", *words, "--json"]
    with tempfile.TemporaryFile() as errors:
        start = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors) as child:
            assert child.stdout is not None
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.monotonic() - start
        if status:
            errors.seek(0)
            sys.exit(f"{' '.join(words)} failed:\n{errors.read().decode()}")
    answer = json.loads(output)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    found = answer.get("verdict") or answer["visibility"][:14]
    return [
        found + ", exact" * answer.get("exact", False),
        f"{seconds:.1f} s",
        f"{megabytes:.0f} MB",
    ]


def main() -> None:
    if {"-h", "--help"} & set(sys.argv):
        sys.exit(__doc__)
    print("| Task | Answer | Time | Memory | Answer at a tenth | Time | Memory |")
    print("|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for title, full, tenth in cases(Path(folder), sys.argv[1:]):
            cells = [title, *measure(full), *(measure(tenth) if tenth else [""] * 3)]
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
