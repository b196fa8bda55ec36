"""``certify`` beside QSopt_ex, HiGHS and the paper's semidefinite program, as Markdown tables.

    python -m benchmarks.reach [--time-limit S] [WORD...]

Words select the networks whose names hold them. QSopt_ex and HiGHS get the file that ``export``
writes: the bounded form, already reduced by symmetry. The run fails if two values disagree.
"""

import argparse
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx as nx

import exact_ssw as ssw
from benchmarks.measure import EXACT_SSW, Run, measure, print_header, print_row

SDP_LINKS = 4
"""With five qubit links each of the program's matrices has a million entries."""

# The fibre network around Chicago, as the SeQUeNCe simulator models it.
STARLIGHT = nx.Graph(
    [(0, 1), (1, 2), (2, 3), (1, 4), (1, 6), (2, 6), (4, 5), (4, 6), (6, 7), (6, 8)]
)

CASES: list[tuple[str, Any, str | None]] = [
    ("bilocal, unequal", nx.path_graph(3), None),
    ("triangle, unequal", nx.cycle_graph(3), None),
    ("ring of 4, unequal", nx.cycle_graph(4), None),
    ("2×3 grid, unequal", nx.grid_2d_graph(2, 3), None),
    ("ring of 7, unequal", nx.cycle_graph(7), None),
    ("ring of 30, 77/80", nx.cycle_graph(30), "77/80"),
    ("wheel of 6, 17/20", nx.wheel_graph(6), "17/20"),
    ("octahedron, 17/20", nx.octahedral_graph(), "17/20"),
    ("complete 6, 17/20", nx.complete_graph(6), "17/20"),
    ("Starlight, 0.95", STARLIGHT, "0.95"),
    ("cube, 17/20", nx.cubical_graph(), "17/20"),
    ("ring of 60, 0.985", nx.cycle_graph(60), "0.985"),
    ("ring of 200, 0.995", nx.cycle_graph(200), "0.995"),
    ("bipartite 3,3, unequal", nx.complete_bipartite_graph(3, 3), None),
    ("complete 5, unequal", nx.complete_graph(5), None),
    ("cube, unequal", nx.cubical_graph(), None),
]


def write_table(path: Path, graph: Any, fidelity: str | None) -> None:
    edges = enumerate(nx.convert_node_labels_to_integers(graph).edges)
    rows = (f"{u},{v},{fidelity or f'{90 + (7 * i + 3) % 9}/100'}\n" for i, (u, v) in edges)
    path.write_text("u,v,fidelity\n" + "".join(rows))


def solver(name: str, path: Path, limit: float) -> tuple[Run, dict[str, Any]]:
    run = measure([sys.executable, "-m", "benchmarks.solvers", name, path, limit], 1.5 * limit + 15)
    return run, {"value": None, "seconds": run.seconds} if run.stopped else json.loads(run.output)


def compare(name: str, table: Path, links: int, limit: float) -> tuple[list[str], list[str]]:
    """The cells of this network in our table and in that of the peers."""
    run, ours = solver("certify", table, limit)
    lower, upper = Fraction(ours["lower"]), Fraction(ours["upper"])
    whole = (
        measure([*EXACT_SSW, "certify", table, "--time-limit", limit]) if ours["exact"] else None
    )
    own_cells = [
        f"{float(lower):.9f}",
        "exact" if ours["exact"] else f"{float(1 - lower / upper):.0e}",
        f"{ours['seconds']:.2f} s",
        f"{whole.seconds:.1f} s" if whole else "",
        f"{run.megabytes:.0f} MB",
        f"{Path(f'{table}.json').stat().st_size / 1000:,.1f} kB",
        f"{ours['check']:.2f} s",
    ]

    def in_floats(solver_name: str, path: Path) -> str:
        run, found = solver(solver_name, path, limit)
        if found["value"] is None:
            return "out of time" if found["seconds"] >= limit else "fails"
        error = max(float(lower) - found["value"], found["value"] - float(upper), 0)
        if error > 1e-3:
            return f"wrong by {error:.0e}"
        return f"{found['seconds']:.2f} s, {run.megabytes:.0f} MB, error {error:.0e}"

    def peers() -> Iterator[str]:
        program = table.with_suffix(".lp")
        try:
            ssw.export(table, program)
        except ssw.LimitError:
            yield from ("too large to write", "", "too large to write")
        else:
            run, value = qsopt_ex(program, limit)
            if value is not None and not lower <= value <= upper:
                sys.exit(f"{name}: QSopt_ex finds {value}, outside [{lower}, {upper}]")
            failure = "out of time" if run.stopped else "fails"
            yield failure if value is None else f"{run.seconds:.2f} s, {run.megabytes:.0f} MB"
            ratio = f"{'> ' * run.stopped}{run.seconds / ours['seconds']:.3g}"
            yield ratio if ours["exact"] and (run.stopped or value is not None) else ""
            yield in_floats("highs", program)
        yield in_floats("sdp", table) if links <= SDP_LINKS else "not tried"

    return own_cells, list(peers())


def qsopt_ex(program: Path, limit: float) -> tuple[Run, Fraction | None]:
    solution = program.with_suffix(".sol")
    run = measure(["esolver", "-L", "-O", solution, program], limit)
    found = None if run.stopped else re.search(r"Value = (\S+)", solution.read_text())
    return run, found and Fraction(found[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("words", nargs="*")
    arguments = parser.parse_args()
    if not shutil.which("esolver"):
        sys.exit("esolver is missing: install QSopt_ex, which is Debian's package qsopt-ex")
    print_header("Network", "N ≥", "Gap", "Time", "Command", "Memory", "Certificate", "Check")
    peer_rows = []
    for name, graph, fidelity in CASES:
        if any(word in name for word in arguments.words or [""]):
            with tempfile.TemporaryDirectory() as folder:
                table = Path(folder, "network.csv")
                write_table(table, graph, fidelity)
                ours, peers = compare(name, table, graph.number_of_edges(), arguments.time_limit)
            print_row([name, *ours])
            peer_rows.append([name, *peers])
    print()
    print_header("Network", "QSopt_ex", "Ratio to `certify`", "HiGHS", "SDP in cvxpy")
    for row in peer_rows:
        print_row(row)


if __name__ == "__main__":
    main()
