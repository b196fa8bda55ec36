"""How far apart the proven ends lie on meshes, with default options.

    python -m benchmarks.ends [--zoo FOLDER] [thresholds | negativity] [NAME...]

FOLDER holds Surfnet.gml and Interoute.gml of the Internet Topology Zoo. Without it they are left
out. Names choose among the networks. ``hexagonal`` is a lattice of 5 × 7 cells and 128 links.
"""

import argparse
import json
import random
import tempfile
from fractions import Fraction
from pathlib import Path

import networkx as nx

import exact_ssw as ssw
from benchmarks.measure import EXACT_SSW, measure, print_header, print_row

THRESHOLDS = ("Surfnet", "Interoute", "complete:9", "grid:5x5", "hexagonal")
NEGATIVITY = (
    ("Surfnet", 0.99, False),
    ("Surfnet", 0.97, False),
    ("Surfnet", 0.97, True),
    ("Surfnet", 0.95, False),
    ("Interoute", 0.99, False),
    ("Interoute", 0.97, False),
    ("grid:10x10", 0.97, False),
    ("grid:10x10", 0.95, False),
    ("grid:30x30", 0.9625, False),
    ("grid:30x30", 0.9625, True),
)
"""A network, a fidelity, and whether each link's 1 − f is scattered by up to a half."""


def links_of(name: str, zoo: Path | None) -> list[tuple[str, str]] | None:
    if name == "hexagonal":
        return list(nx.convert_node_labels_to_integers(nx.hexagonal_lattice_graph(5, 7)).edges)
    if ":" in name:
        return [(link.u, link.v) for link in ssw.read_network(name).links]
    return zoo and [(link.u, link.v) for link in ssw.read_network(zoo / f"{name}.gml").links]


def run(command: str, links: list[tuple[str, str]], fidelities: list[float]) -> tuple[dict, list]:
    """The answer, and the cells for the time, the memory and the time of the check."""
    with tempfile.TemporaryDirectory() as folder:
        source, certificate = Path(folder, "network.json"), Path(folder, "certificate.json")
        rows = zip(links, fidelities, strict=True)
        entries = [{"u": str(u), "v": str(v), "fidelity": f"{f:.5f}"} for (u, v), f in rows]
        source.write_text(json.dumps({"links": entries}), encoding="utf-8")
        solve = measure([*EXACT_SSW, command, source, "--json", "--output", certificate])
        check = measure([*EXACT_SSW, "check", certificate])
    cells = [f"{solve.seconds:.1f} s", f"{solve.megabytes:.0f} MB", f"{check.seconds:.1f} s"]
    return json.loads(solve.output), cells


def thresholds(names: list[str], zoo: Path | None) -> None:
    print_header("Network", "GME above", "PPT mixture up to", "Gap", "Time", "Memory", "`check`")
    for name in THRESHOLDS:
        if (name in names or not names) and (links := links_of(name, zoo)):
            answer, cells = run("threshold", links, [1] * len(links))
            high, low = float(answer["gme_above"]), float(answer["ppt_mixture_up_to"])
            print_row([name, *(f"{x:.4f}" for x in (high, low, high - low)), *cells])


def negativity(names: list[str], zoo: Path | None) -> None:
    print_header(
        "Network", "Fidelity", "N at least", "At most", "Ratio", "Time", "Memory", "`check`"
    )
    for name, f, scattered in NEGATIVITY:
        if (name in names or not names) and (links := links_of(name, zoo)):
            rng, spread = random.Random(1), scattered / 2
            fidelities = [1 - (1 - f) * rng.uniform(1 - spread, 1 + spread) for _ in links]
            answer, cells = run("certify", links, fidelities)
            low, high = (float(Fraction(answer[end])) for end in ("lower", "upper"))
            ends = f"{low:.3g}", f"{high:.3g}", f"{high / low:.3g}" if low else "–"
            print_row([name, f"about {f}" if scattered else f, *ends, *cells])


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--zoo", type=Path)
    parser.add_argument("words", nargs="*")
    options = parser.parse_args()
    tables = {table.__name__: table for table in (thresholds, negativity)}
    names = [word for word in options.words if word not in tables]
    for word in [word for word in options.words if word in tables] or tables:
        tables[word](names, options.zoo)
        print()


if __name__ == "__main__":
    main()
