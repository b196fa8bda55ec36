"""With no assumption of independence: the time for a cut packing, and the rounds for a p-value.

    python -m benchmarks.correlations [--only packing|rounds] [--surfnet FILE]

FILE is Surfnet from the Internet Topology Zoo. Without it, its rows are left out.
"""

import argparse
import json
import random
import tempfile
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx as nx

from benchmarks.measure import EXACT_SSW, measure, print_header, print_row

GRAPHS: dict[str, Callable[[], Any]] = {
    "23×23 grid": lambda: nx.grid_2d_graph(23, 23),
    "honeycomb": lambda: nx.hexagonal_lattice_graph(18, 17),
    "complete graph": lambda: nx.complete_graph(45),
    "random cubic graph": lambda: nx.random_regular_graph(3, 666, seed=1),
    "small world": lambda: nx.connected_watts_strogatz_graph(500, 4, 0.05, seed=1),
    "50×50 grid": lambda: nx.grid_2d_graph(50, 50),
}


def write_links(path: Path, graph: Any, scattered: bool) -> None:
    """Each infidelity is 0.001, or is drawn from 0.0005 to 0.0015."""
    draw, lines = random.Random(1), ["u,v,fidelity"]
    for u, v in nx.convert_node_labels_to_integers(graph).edges:
        lines.append(f"{u},{v},0.{10**6 - (draw.randint(500, 1500) if scattered else 1000)}")
    path.write_text("\n".join(lines))


def packings(folder: Path) -> None:
    print_header("Network", "Links", "Fidelities", "Cut packing", "Time", "Memory", "`check`")
    table, certificate = folder / "links.csv", folder / "packing.json"
    for name, build in GRAPHS.items():
        for scattered in (False, True):
            write_links(table, build(), scattered)
            words = ["certify", table, "--any-correlations", "--json", "--output", certificate]
            run = measure([*EXACT_SSW, *words])
            answer, check = json.loads(run.output), measure([*EXACT_SSW, "check", certificate])
            exact = answer["cut_packing"]
            packing = "not exact" if exact is None else f"{float(Fraction(exact)):.6g}"
            cells = [name, f"{answer['links']:,}", "scattered" if scattered else "equal", packing]
            times = f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB", f"{check.seconds:.1f} s"
            print_row([*cells, *times])


def rounds(surfnet: str | None) -> None:
    print_header("Network", "Fidelity", "Measurement", "Rounds for p = 0.001", "Time", "Memory")
    cases = [("Surfnet", surfnet, f) for f in ("0.99", "0.97", "0.95") if surfnet]
    cases += [
        (f"`{name}`", name, f)
        for name, f in [("grid:10x10", "0.97"), ("grid:10x10", "0.95"), ("grid:30x30", "0.9625")]
    ]
    for name, source, fidelity in cases:
        for measurement in ("local", "bell"):
            words = ["lab", "copies", source, "--fidelity", fidelity, "--p-value", "0.001"]
            words += ["--witness", "local", "--measurement", measurement, "--json"]
            run = measure([*EXACT_SSW, *words])
            copies = f"{json.loads(run.output)['copies']:,}"
            print_row(
                [
                    name,
                    fidelity,
                    measurement,
                    copies,
                    f"{run.seconds:.1f} s",
                    f"{run.megabytes:.0f} MB",
                ]
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["packing", "rounds"])
    parser.add_argument("--surfnet", metavar="FILE")
    arguments = parser.parse_args()
    if arguments.only != "rounds":
        with tempfile.TemporaryDirectory() as folder:
            packings(Path(folder))
        print()
    if arguments.only != "packing":
        rounds(arguments.surfnet)


if __name__ == "__main__":
    main()
