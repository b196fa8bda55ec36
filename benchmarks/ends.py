"""How far apart the proven ends of the threshold lie on meshes, with default options.

    python -m benchmarks.ends [NETWORK...]

A network is a file, a family, or ``hexagonal`` for a lattice of 5 × 7 cells and 128 links. With
none, complete:9, grid:5x5 and that lattice are run.
"""

import argparse
import json
import tempfile
from pathlib import Path

import networkx as nx

from benchmarks.measure import EXACT_SSW, measure, print_header, print_row


def measured(source: str, folder: Path) -> list[str]:
    if source == "hexagonal":
        lattice = nx.convert_node_labels_to_integers(nx.hexagonal_lattice_graph(5, 7))
        source = str(folder / "hexagonal.gml")
        nx.write_gml(nx.Graph(lattice.edges), source)
    certificate = folder / "certificate.json"
    run = measure([*EXACT_SSW, "threshold", source, "--json", "--output", certificate])
    check, answer = measure([*EXACT_SSW, "check", certificate]), json.loads(run.output)
    high, low = float(answer["gme_above"]), float(answer["ppt_mixture_up_to"])
    costs = f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB", f"{check.seconds:.1f} s"
    return [*(f"{x:.4f}" for x in (high, low, high - low)), *costs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=["complete:9", "grid:5x5", "hexagonal"])
    sources = parser.parse_args().networks
    print_header("Network", "GME above", "PPT mixture up to", "Gap", "Time", "Memory", "Check")
    with tempfile.TemporaryDirectory() as folder:
        for source in sources:
            print_row([Path(source).stem, *measured(source, Path(folder))])


if __name__ == "__main__":
    main()
