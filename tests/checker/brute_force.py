"""Negativity and biseparability of small networks, with no code of exact-ssw.

A graph is a list of (u, v, dim). Its state is a list of fidelities or a dict of outcomes.
"""

from functools import reduce
from itertools import combinations, product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def parties(graph):
    return sorted({party for u, v, _ in graph for party in (u, v)})


def cuts(graph):
    _, *others = parties(graph)
    sides = (side for k in range(len(others)) for side in combinations(others, k + 1))
    return [[e for e, (u, v, _) in enumerate(graph) if (u in s) != (v in s)] for s in sides]


def patterns(graph):
    return ["".join(digits) for digits in product("01", repeat=len(graph))]


def masses(graph, state):
    if isinstance(state, dict):
        return np.array([float(state[F]) for F in patterns(graph)])
    return reduce(np.kron, [np.array([float(f), float(1 - f)]) for f in state])


def transposition(d):
    """From masses on (Φ, I − Φ) to masses on (P₊, P₋), by transposing dense matrices."""
    phi, one = np.outer(np.eye(d), np.eye(d)) / d, np.eye(d * d)
    swap = one.reshape(d, d, d, d).transpose(1, 0, 2, 3).reshape(d * d, -1)
    states = (x.reshape(d, d, d, d).transpose(0, 3, 2, 1) for x in (phi, (one - phi) / (d * d - 1)))
    return np.array([[np.vdot(x, one + sign * swap) / 2 for sign in (1, -1)] for x in states]).T


def transpositions(graph):
    each = {d: transposition(d) for _, _, d in graph}
    return [
        reduce(np.kron, [each[d] if e in cut else np.eye(2) for e, (_, _, d) in enumerate(graph)])
        for cut in cuts(graph)
    ]


def negativity(graph, state):
    """The full linear program, with no symmetry, in floating point."""
    matrices = transpositions(graph)
    m = sparse.block_diag([sparse.csr_array(matrix) for matrix in matrices])
    size, p = m.shape[0], masses(graph, state)
    total = sparse.hstack([sparse.eye(len(p))] * len(matrices) + [sparse.csr_array((len(p), size))])
    result = linprog(
        np.repeat([0, 1], size),
        A_ub=sparse.hstack([-m, -sparse.eye(size)]),
        b_ub=np.zeros(size),
        A_eq=total,
        b_eq=p,
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    assert result.success
    return result.fun


def distance_from_biseparable(graph, state):
    """The mass that is left over when the state is built from states known to be separable.

    On a cut, each link is failed or has f = 1/d, or two links of one dimension are a twirled pair
    of local maximally entangled states. The other links show any pattern.
    """

    def on_cut(links):
        if not links:
            yield {(): 1.0}
            return
        e, *rest = links
        d = graph[e][2]
        choices = [({(e,): 1.0}, rest), ({(): 1 / d, (e,): 1 - 1 / d}, rest)]
        choices += [
            ({(): 1 / d**2, (e, f): 1 - 1 / d**2}, [g for g in rest if g != f])
            for f in rest
            if graph[f][2] == d
        ]
        for first, others in choices:
            for second in on_cut(others):
                yield {a + b: x * y for a, x in first.items() for b, y in second.items()}

    columns, last = [], len(graph) - 1
    for cut in cuts(graph):
        outside = [e for e in range(len(graph)) if e not in cut]
        for inside, k in product(on_cut(cut), range(len(outside) + 1)):
            for failed in combinations(outside, k):
                columns.append(np.zeros(2 << last))
                for links, x in inside.items():
                    columns[-1][sum(1 << last - e for e in links + failed)] = x
    options = {"primal_feasibility_tolerance": 1e-10}
    p = masses(graph, state)
    return 1 + linprog(-np.ones(len(columns)), np.transpose(columns), p, options=options).fun
