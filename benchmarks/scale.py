"""Time and peak memory of the command on large networks, at full size and at a tenth of it.

    python -m benchmarks.scale [FILE...]

Each FILE, such as a network of the Internet Topology Zoo, adds a row for its B(G) threshold. A time
is that of the whole command: start-up, reading, the search and the check.
"""

import json
import random
import sys
import tempfile
from collections.abc import Iterable, Iterator
from itertools import combinations
from pathlib import Path

import networkx as nx

from benchmarks.measure import EXACT_SSW, measure, print_header, print_row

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


def cells(words: Words) -> list[str]:
    """The answer, the seconds and the peak memory of one run."""
    run = measure([*EXACT_SSW, *words, "--json"])
    answer = json.loads(run.output)
    found = answer.get("verdict") or answer["visibility"][:14]
    exact = ", exact" if answer.get("exact") else ""
    return [found + exact, f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB"]


def main() -> None:
    if {"-h", "--help"} & set(sys.argv):
        sys.exit(__doc__)
    print_header("Task", "Answer", "Time", "Memory", "Answer at a tenth", "Time", "Memory")
    with tempfile.TemporaryDirectory() as folder:
        for title, full, tenth in cases(Path(folder), sys.argv[1:]):
            print_row([title, *cells(full), *(cells(tenth) if tenth else [""] * 3)])


if __name__ == "__main__":
    main()
