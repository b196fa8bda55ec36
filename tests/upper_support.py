"""The exact negativity, and the checker's verdict on a proof, for the tests of upper bounds."""

from functools import reduce
from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from exact_ssw._base.numbers import to_fraction
from exact_ssw._certificates.file import network_json
from exact_ssw._checker.chains import upper_bound
from exact_ssw._checker.fields import Work
from exact_ssw._checker.state import read_state


def checked(network, *steps):
    """The bound that the steps prove, and whether they prove biseparability."""
    value, biseparable = upper_bound(read_state(network_json(network)), list(steps), Work())
    return to_fraction(value), biseparable


def negativity(network):
    """The plain linear program over all bipartitions, in floats. It shares no code with ours."""
    links, size = network.links, 2 ** len(network.links)
    if network.outcomes is None:
        p = reduce(np.kron, ([float(k.fidelity), float(1 - k.fidelity)] for k in links), 1.0)
    else:
        p = np.zeros(size)
        for pattern, weight in network.outcomes:
            p[int(pattern, 2)] = weight
    transposes = []
    for bits in product((0, 1), repeat=len(network.parties) - 1):
        if any(bits):
            side = dict(zip(network.parties, (0, *bits), strict=True))
            factors = (
                np.array([[k.dim + 1, 1], [1 - k.dim, 1]]) / 2
                if side[k.u] != side[k.v]
                else np.eye(2)
                for k in links
            )
            transposes.append(sparse.csr_array(reduce(np.kron, factors)))
    entries = size * len(transposes)
    total = sparse.hstack(
        [sparse.eye(size)] * len(transposes) + [sparse.csr_array((size, entries))]
    )
    scale = 1e4  # The solver's tolerance is absolute.
    solution = linprog(
        np.r_[np.zeros(entries), np.ones(entries)],
        A_ub=-sparse.hstack([sparse.block_diag(transposes), sparse.eye(entries)]),
        b_ub=np.zeros(entries),
        A_eq=total,
        b_eq=scale * p,
    )
    assert solution.success
    return solution.fun / scale
