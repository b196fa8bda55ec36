"""From an approximate primal and dual solution to a basis, by the crossover of HiGHS.

That routine heeds no limit of iterations or time, and no interrupt. So it is paid for in advance,
by size, and a large program goes to a child process, which runs this module and can be stopped.
"""

import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
import numpy as np

from exact_ssw._base.work import Budget
from exact_ssw._simplex.guess import scaled
from exact_ssw._simplex.highs import FloatProgram, basis_of, load
from exact_ssw._simplex.matrix import Floats
from exact_ssw._simplex.problem import Basis, LinearProgram

_CHILD_FROM_NONZEROS = 250_000


def crossover(program: LinearProgram, primal: Floats, dual: Floats, budget: Budget) -> Basis | None:
    floats, power = scaled(program)
    n, exponents = program.width, program.exponents
    task = floats, np.ldexp(primal, -exponents[:n]), np.ldexp(dual, exponents[n:] + power)
    budget.spend(1000 + 5 * len(floats.lower) + floats.matrix.nnz * (0.2 + n / 6000))
    if floats.matrix.nnz < _CHILD_FROM_NONZEROS:
        return _cross(*task)
    with suppress(OSError), TemporaryDirectory() as folder:
        exchange = Path(folder, "task")
        exchange.write_bytes(pickle.dumps(task))
        if _run_child(exchange, budget) == 0:
            basis: Basis | None = pickle.loads(exchange.read_bytes())
            return basis
    return None


def _run_child(exchange: Path, budget: Budget) -> int:
    command = [sys.executable, "-m", __name__, str(exchange)]
    quiet = subprocess.DEVNULL
    package_parent = Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=package_parent, stdout=quiet, stderr=quiet) as child:
        try:
            while True:
                budget.check()
                with suppress(subprocess.TimeoutExpired):
                    return child.wait(0.05)
        finally:
            child.kill()


def _cross(program: FloatProgram, primal: Floats, dual: Floats) -> Basis | None:
    # HiGHS wants a point within the bounds, with a multiplier only where a bound is met.
    n, lower, upper = len(primal), program.lower, program.upper
    x = np.clip(primal, lower[:n], upper[:n])
    tight = np.where(dual > 0, lower[n:], np.where(dual < 0, upper[n:], program.matrix @ x))
    values = np.clip(np.concatenate([x, tight]), lower, upper)
    reduced = np.concatenate([program.cost - program.matrix.T @ dual, dual])
    reduced = np.clip(
        reduced, np.where(values == upper, -np.inf, 0), np.where(values == lower, np.inf, 0)
    )
    point = highspy.HighsSolution()
    point.col_value, point.row_value = values[:n], values[n:]
    point.col_dual, point.row_dual = reduced[:n], reduced[n:]
    point.value_valid = point.dual_valid = True
    highs = load(program)
    highs.crossover(point)
    return basis_of(highs)


if __name__ == "__main__":
    file = Path(sys.argv[1])
    file.write_bytes(pickle.dumps(_cross(*pickle.loads(file.read_bytes()))))
