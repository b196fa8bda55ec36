"""How closely the whole command keeps to ``--time-limit``, with the certificate written.

python -m benchmarks.limits
"""

import sys
import tempfile
from pathlib import Path

import networkx as nx

from benchmarks.measure import EXACT_SSW, measure, print_header, print_row
from benchmarks.reach import write_table

LIMITS = (1, 5, 12)
CASES = [
    ("complete 5, unequal", nx.complete_graph(5), None),
    ("cube, unequal", nx.cubical_graph(), None),
    ("ring of 200, 0.995", nx.cycle_graph(200), "0.995"),
    ("complete 7, 17/20", nx.complete_graph(7), "17/20"),
    ("bipartite 2,12, 0.9", nx.complete_bipartite_graph(2, 12), "0.9"),
    ("30×30 grid, 77/80", nx.grid_2d_graph(30, 30), "77/80"),
]


def main() -> None:
    print_header("Network", *(f"Limit {limit} s" for limit in LIMITS))
    late = False
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "network.csv")
        for name, graph, fidelity in CASES:
            write_table(table, graph, fidelity)
            command = [*EXACT_SSW, "certify", table, "--output", Path(folder, "proof.json")]
            times = [measure([*command, "--time-limit", limit]).seconds for limit in LIMITS]
            print_row([name, *(f"{seconds:.1f} s" for seconds in times)])
            late |= any(t > max(1.2 * s, s + 2) for t, s in zip(times, LIMITS, strict=True))
    if late:
        sys.exit("a run passed its limit by more than 20% and 2 s")


if __name__ == "__main__":
    main()
