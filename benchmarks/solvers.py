"""One solver on one file, in a process of its own. Prints the value and the seconds as JSON.

    python -m benchmarks.solvers certify|highs|sdp FILE SECONDS

The budget starts once the solver's libraries are loaded.
"""

import json
import sys
import time
from functools import reduce
from itertools import combinations
from typing import Any


def certify(path: str, limit: float) -> dict[str, Any]:
    import exact_ssw as ssw

    # Two other networks load every library and kernel on the way to an answer.
    ssw.certify(ssw.read_network("wheel:5", fidelity="0.8"))
    ssw.certify(ssw.Network([(i, (i + 1) % 6, f"0.8{i}", 3) for i in range(6)]))
    start = time.perf_counter()
    result = ssw.certify(path, time_limit=limit)
    result.certificate.save(f"{path}.json")
    solved = time.perf_counter()
    if not ssw.check(f"{path}.json").valid:
        sys.exit("the certificate is invalid")
    return result.to_dict() | {"seconds": solved - start, "check": time.perf_counter() - solved}


def highs(path: str, limit: float) -> dict[str, Any]:
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", limit)
    start = time.perf_counter()
    refused = solver.readModel(path) == highspy.HighsStatus.kError
    solver.run()
    optimal = not refused and solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    value = solver.getObjectiveValue() if optimal else None
    return {"value": value, "seconds": time.perf_counter() - start}


def sdp(path: str, limit: float) -> dict[str, Any]:
    """The paper's program: maximise −Tr(Wρ) with 0 ⪯ Q_S ⪯ I and Q_S^Γ ⪯ W for each bipartition."""
    import cvxpy as cp
    import numpy as np

    import exact_ssw as ssw

    network = ssw.read_network(path)
    start = time.perf_counter()
    states, owners, dims = [], [], []
    for link in network.links:
        d, f = link.dim, float(link.fidelity)
        phi = np.outer(np.eye(d), np.eye(d)) / d
        states.append(f * phi + (1 - f) * (np.eye(d * d) - phi) / (d * d - 1))
        owners += [link.u, link.v]
        dims += [d, d]
    rho = reduce(np.kron, states)
    witness, constraints = cp.Variable(rho.shape, symmetric=True), []
    for size in range(1, len(network.parties)):
        for side in combinations(network.parties[1:], size):
            # One permutation of the entries; cvxpy's partial_transpose is far slower to compile.
            moved = np.arange(rho.size).reshape(dims + dims)
            for axis in (axis for axis, owner in enumerate(owners) if owner in side):
                moved = moved.swapaxes(axis, axis + len(dims))
            q = cp.Variable(rho.shape, PSD=True)
            transposed = cp.reshape(cp.vec(q, order="C")[moved.ravel()], rho.shape, order="C")
            constraints += [q << np.eye(len(rho)), witness >> transposed]
    problem = cp.Problem(cp.Maximize(-cp.sum(cp.multiply(witness, rho))), constraints)
    problem.solve(solver=cp.SCS, eps=1e-4, time_limit_secs=limit)
    value = problem.value if problem.status == cp.OPTIMAL else None
    return {"value": value, "seconds": time.perf_counter() - start}


if __name__ == "__main__":
    solver = {"certify": certify, "highs": highs, "sdp": sdp}[sys.argv[1]]
    print(json.dumps(solver(sys.argv[2], float(sys.argv[3]))))
