"""How closely counted work follows CPU time in the searches of the linear program.

    python -m benchmarks.work [--parts] [--seconds S] [WORD...]

Words select the cases whose names hold them, and each gets the work of S seconds at most. A ratio
is CPU microseconds for each unit of work, and should lie between 0.5 and 2. It may reach 3 where a
search uses two threads. ``--parts`` gives it for each kind of step, less the steps inside it.
"""

import argparse
import resource
import tempfile
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import exact_ssw as ssw
from benchmarks.reach import CASES, write_random, write_table
from exact_ssw._base.work import SECOND, Budget, GaveUp
from exact_ssw._methods.optimal_threshold import optimal_threshold
from exact_ssw._program import exact, program_bounds, restricted, search, splitting, working
from exact_ssw._questions.formula.pieces import Cover
from exact_ssw._readers import as_network
from exact_ssw._simplex import factor, guess, lifting, lu

PARTS = [
    (search, "build_program"),
    (splitting.Splitting, "advance"),
    (working.WorkingSet, "_start"),
    (working.WorkingSet, "_review"),
    (search, "optimum_on_face"),
    (working, "witness_bound"),
    (working, "decomposition_bound"),
    (restricted.Restricted, "extended"),
    (exact, "crossover"),
    (guess, "run_simplex"),
    (lifting.Lifting, "__init__"),
    (lifting._Lift, "__call__"),
    (lu.SparseLU, "__init__"),
    (lu.SparseLU, "solve"),
    (lu.SparseLU, "solve_transposed"),
    (factor.Factor, "complete"),
    (factor.Factor, "reduce"),
]


class Meter:
    """Books time and work to the innermost part that is running."""

    def __init__(self) -> None:
        self.reset(0)

    def reset(self, work: float) -> None:
        self.budget, self.running = Budget(work=work), ["the rest"]
        self.time: Counter[str] = Counter()
        self.work: Counter[str] = Counter()
        self.last = cpu_microseconds(), 0.0

    def book(self) -> None:
        now = cpu_microseconds(), self.budget.spent
        self.time[self.running[-1]] += now[0] - self.last[0]
        self.work[self.running[-1]] += now[1] - self.last[1]
        self.last = now

    def watch(self, owner: Any, name: str) -> None:
        function = getattr(owner, name)

        def watched(*arguments: Any, **options: Any) -> Any:
            self.book()
            self.running.append(function.__qualname__)
            try:
                return function(*arguments, **options)
            finally:
                self.book()
                self.running.pop()

        setattr(owner, name, watched)


def cpu_microseconds() -> float:
    return 1e6 * (time.process_time() + resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime)


def solve(network: ssw.Network, budget: Budget) -> None:
    deque(program_bounds(network, budget), maxlen=0)


def cases(table: Path) -> Iterator[tuple[str, Callable[[Budget], object]]]:
    for name, graph, fidelity in CASES:
        write_table(table, graph, fidelity)
        yield name, partial(solve, as_network(table))
    for links, parties in ((10, 8), (12, 8), (14, 10), (16, 12)):
        write_random(table, links, parties, 1)
        yield f"random, {links} links", partial(solve, as_network(table))
    for name in ("ring:12", "complete:5", "grid:2x4"):
        yield f"threshold of {name}", partial(optimal_threshold, as_network(name))
    for name in ("ring:6", "complete:4", "grid:2x3"):
        yield f"formula of {name}", Cover(as_network(name)).search


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--parts", action="store_true")
    parser.add_argument("--seconds", type=float, default=30)
    options, meter = parser.parse_args(), Meter()
    solve(as_network("grid:2x3").with_values(fidelity="0.9"), Budget())  # Loads the libraries.
    solve(ssw.Network([(i, (i + 1) % 7, f"0.9{i}") for i in range(7)]), Budget())
    for owner, name in PARTS if options.parts else []:
        meter.watch(owner, name)
    with tempfile.TemporaryDirectory() as folder:
        for name, run in cases(Path(folder, "links.csv")):
            if options.words and not any(word in name for word in options.words):
                continue
            meter.reset(options.seconds * SECOND)
            with suppress(GaveUp):
                run(meter.budget)
            meter.book()
            total = meter.time.total()
            print(f"{name}: {total / 1e6:.2f} s, ratio {total / meter.budget.spent:.2f}")
            for part, used in meter.time.most_common() if options.parts else []:
                if used > total / 30:
                    print(f"    {part}: {used / 1e6:.2f} s, {used / max(meter.work[part], 1):.2f}")


if __name__ == "__main__":
    main()
