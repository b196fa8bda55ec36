"""How far ``certify`` reaches, and how it compares with other solvers, as Markdown tables.

    python -m benchmarks.reach [--no-peers] [--time-limit S] [--seed N] [WORD...]

Words select the rows whose names hold them: "random" the random networks, "start-up" the whole
command on small ones. The other rows stand beside QSopt_ex, HiGHS and the paper's semidefinite
program. QSopt_ex and HiGHS get the file that ``export`` writes: the bounded form, already reduced
by symmetry. The run fails if two values disagree.
"""

import argparse
import json
import random
import re
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterable, Iterator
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

RANDOM = [(10, 8, 60), (12, 8, 10), (12, 8, 60), (14, 10, 60), (16, 12, 60)]
"""Links, parties and the time limit."""
SMALL = ["ring:5", "complete:4", "grid:2x3"]


def write_random(path: Path, links: int, parties: int, seed: int) -> None:
    """A graph with no bridge, and fidelities from 0.88 to 0.98."""
    rng = random.Random(seed)
    while True:
        graph = nx.gnm_random_graph(parties, links, seed=rng.randrange(2**30))
        if nx.is_connected(graph) and not nx.has_bridges(graph):
            break
    rows = (f"{u},{v},{rng.randint(880, 980)}/1000\n" for u, v in graph.edges)
    path.write_text("u,v,fidelity\n" + "".join(rows))


def write_table(path: Path, graph: Any, fidelity: str | None) -> None:
    edges = enumerate(nx.convert_node_labels_to_integers(graph).edges)
    rows = (f"{u},{v},{fidelity or f'{90 + (7 * i + 3) % 9}/100'}\n" for i, (u, v) in edges)
    path.write_text("u,v,fidelity\n" + "".join(rows))


def solver(name: str, path: Path, limit: float) -> tuple[Run, dict[str, Any]]:
    run = measure([sys.executable, "-m", "benchmarks.solvers", name, path, limit], 1.5 * limit + 15)
    return run, {"value": None, "seconds": run.seconds} if run.stopped else json.loads(run.output)


def gap(answer: dict[str, Any]) -> str:
    lower, upper = Fraction(answer["lower"]), Fraction(answer["upper"])
    return "exact" if answer["exact"] else f"{float(1 - lower / upper):.0e}"


def whole_commands(table: Path, limit: float) -> list[str]:
    proof = table.with_suffix(".json")
    run = measure(
        [*EXACT_SSW, "certify", table, "--time-limit", limit, "--json", "--output", proof]
    )
    answer, check = json.loads(run.output), measure([*EXACT_SSW, "check", proof])
    cells = [f"{float(Fraction(answer['lower'])):.9f}", gap(answer), f"{run.seconds:.1f} s"]
    size = f"{proof.stat().st_size / 10**6:.1f} MB"
    return [*cells, f"{max(run.megabytes, check.megabytes):.0f} MB", size, f"{check.seconds:.1f} s"]


def start_up(network: str) -> list[str]:
    """Medians of five runs, taken in turn."""
    commands = (
        [sys.executable, "-c", "import galois"],
        [*EXACT_SSW, "certify", network, "--fidelity", 0.9],
    )
    times = [[measure(command).seconds for command in commands] for _ in range(5)]
    galois, ours = map(statistics.median, zip(*times, strict=True))
    return [f"{ours:.2f} s", f"{galois:.2f} s", f"{ours / galois:.2f}"]


def compare(name: str, table: Path, links: int, limit: float) -> tuple[list[str], Iterator[str]]:
    """The cells of this network in our table, and those of the peers, which run on demand."""
    run, ours = solver("certify", table, limit)
    lower, upper = Fraction(ours["lower"]), Fraction(ours["upper"])
    whole = (
        measure([*EXACT_SSW, "certify", table, "--time-limit", limit]) if ours["exact"] else None
    )
    own_cells = [
        f"{float(lower):.9f}",
        gap(ours),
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

    return own_cells, peers()


def qsopt_ex(program: Path, limit: float) -> tuple[Run, Fraction | None]:
    solution = program.with_suffix(".sol")
    run = measure(["esolver", "-L", "-O", solution, program], limit)
    found = None if run.stopped else re.search(r"Value = (\S+)", solution.read_text())
    return run, found and Fraction(found[1])


def print_table(titles: list[str], rows: Iterable[list[str]]) -> None:
    """Row by row as they come, and nothing if there is none."""
    for number, row in enumerate(rows):
        if not number:
            print()
            print_header(*titles)
        print_row(row)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--time-limit", type=float, help="in place of each row's own")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("words", nargs="*")
    arguments = parser.parse_args()

    def chosen(name: str) -> bool:
        return any(word in name for word in arguments.words or [""])

    cases = [case for case in CASES if chosen(case[0])]
    if cases and not arguments.no_peers and not shutil.which("esolver"):
        sys.exit("esolver is missing: install Debian's package qsopt-ex, or give --no-peers")
    peer_rows = []

    def random_rows(table: Path) -> Iterator[list[str]]:
        for links, parties, seconds in RANDOM:
            if chosen(name := f"random, {links} links, {parties} parties, in {seconds} s"):
                write_random(table, links, parties, arguments.seed)
                yield [name, *whole_commands(table, arguments.time_limit or seconds)]

    def compared_rows(table: Path) -> Iterator[list[str]]:
        for name, graph, fidelity in cases:
            write_table(table, graph, fidelity)
            ours, peers = compare(name, table, graph.number_of_edges(), arguments.time_limit or 60)
            yield [name, *ours]
            if not arguments.no_peers:
                peer_rows.append([name, *peers])

    small = ([name, *start_up(n)] for n in SMALL if chosen(name := f"start-up, {n}"))
    print_table(["Network", "Command", "Import of galois", "Ratio"], small)
    first, last = ["Network", "N ≥", "Gap"], ["Command", "Memory", "Certificate", "Check"]
    with tempfile.TemporaryDirectory() as folder:
        print_table([*first, *last], random_rows(Path(folder, "network.csv")))
        print_table([*first, "Time", *last], compared_rows(Path(folder, "network.csv")))
    print_table(["Network", "QSopt_ex", "Ratio to `certify`", "HiGHS", "SDP in cvxpy"], peer_rows)


if __name__ == "__main__":
    main()
