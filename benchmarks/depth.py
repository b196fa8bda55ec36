"""Time and peak memory of ``depth``, ``detection-length`` and ``improve``.

    python -m benchmarks.depth [small] [large] [SURFNET]

``small`` is every connected simple graph of 6 parties and 7 links, with unequal fidelities, and
``large`` is grids and a ring. The default is both. SURFNET is that file of the Internet Topology
Zoo. A time is that of the whole command: start-up, reading, the search and the check.
"""

import json
import random
import sys
import tempfile
from pathlib import Path

import networkx as nx

from benchmarks.measure import EXACT_SSW, Run, measure, print_header, print_row


def ask(*words: object) -> tuple[dict, Run]:
    run = measure([*EXACT_SSW, *words, "--json"])
    return json.loads(run.output), run


def summary(answer: dict) -> str:
    if "depth" in answer:
        return f"{answer['depth']} to {answer['depth_at_most']}, core {len(answer['core'])}"
    if "at_least" in answer:
        return f"{answer['at_least']} to {answer['at_most']}"
    return f"{len(answer['upgrades'])} upgrades, or {answer['copies']} copies"


def row(command: str, network: str, fidelity: str, *more: str) -> None:
    answer, run = ask(command, network, "--fidelity", fidelity, *more)
    title = f"`{' '.join([command, *more])}`", f"{Path(network).name} at {fidelity}"
    print_row([*title, summary(answer), f"{run.seconds:.1f}", f"{run.megabytes:.0f}"])


def small(folder: Path) -> None:
    """The depth at fidelities that leave it from 2 to 5, and the length where GME begins."""
    atlas = (g for g in nx.graph_atlas_g() if (len(g), g.size()) == (6, 7) and nx.is_connected(g))
    graphs, draw, file = list(atlas), random.Random(1), folder / "small.csv"
    for command, chosen, lows in (
        ("depth", graphs, (510, 560, 610, 660)),
        ("detection-length", graphs[::3], (730, 760)),
    ):
        results = []
        for k, graph in enumerate(chosen):
            low = lows[k % len(lows)]
            rows = (f"{u},{v},0.{draw.randrange(low, low + 60)}" for u, v in graph.edges)
            file.write_text("\n".join(["u,v,fidelity", *rows]) + "\n")
            results.append(ask(command, file))
        exact = f"{sum(answer['exact'] for answer, _ in results)} of {len(results)} exact"
        seconds, megabytes = (
            max(getattr(r, x) for _, r in results) for x in ("seconds", "megabytes")
        )
        title = f"`{command}`", "6 parties and 7 links, the worst"
        print_row([*title, exact, f"{seconds:.1f}", f"{megabytes:.0f}"])


def main(words: list[str]) -> None:
    groups = {"small", "large"} & set(words) if words else {"small", "large"}
    print_header("Command", "Network", "Answer", "Seconds", "MB")
    if "small" in groups:
        with tempfile.TemporaryDirectory() as folder:
            small(Path(folder))
    if "large" in groups:
        row("depth", "grid:10x10", "0.78")
        row("depth", "grid:30x30", "0.85")
        row("depth", "ring:1000", "0.99")
        row("detection-length", "grid:10x10", "0.95")
        row("improve", "grid:10x10", "0.78", "--to", "0.95")
    for file in (word for word in words if word not in groups):
        for fidelity in "0.90", "0.87", "0.85":
            row("depth", file, fidelity)
        row("detection-length", file, "0.95")
        row("improve", file, "0.88", "--to", "0.97")


if __name__ == "__main__":
    main(sys.argv[1:])
