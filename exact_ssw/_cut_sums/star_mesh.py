"""A bound on the cut sum by damped Gaussian elimination. It is close on well-connected networks.

Give a link the weight w = −ln t. Summing over the side of a party of total weight W leaves at most
1 + e^(−W), times new links of weight w_j w_k · tanh(W/2)/W between its neighbours: the star-mesh
transform of electrical networks, damped.
"""

import math
from collections.abc import Sequence

import numpy as np

from exact_ssw._base.work import Budget
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.windows import Floats

MAX_PARTIES = 3000
MAX_WEIGHT = 50


def link_weights(couplings: Floats) -> Floats:
    weights: Floats = -np.log(couplings.clip(min=math.exp(-MAX_WEIGHT)))
    return weights


def star_mesh_sum(
    graph: Graph, couplings: Floats, order: Sequence[int] | None, budget: Budget
) -> tuple[float, list[int]]:
    """The bound on 1 + Z up to rounding errors, and its order: if none is given, weakest first."""
    n = graph.size
    # Row i of the matrix is the party at place i. The rows above it hold the eliminated stars.
    parties = list(range(n) if order is None else order)
    u, v = np.argsort(parties)[np.array(graph.ends).T]
    matrix = np.zeros((n, n))
    np.add.at(matrix, (u, v), link_weights(couplings))
    matrix += matrix.T
    degrees = matrix.sum(axis=1)
    damping, logarithm = np.zeros(n), 0.0
    for i in range(n - 1):
        budget.check()
        if order is None:
            j = i + int(degrees[i:].argmin())
            parties[i], parties[j] = parties[j], parties[i]
            for array in (matrix, matrix.T, degrees):
                array[[i, j]] = array[[j, i]]
        star = matrix[i, i + 1 :]
        star += (damping[:i] * matrix[:i, i]) @ matrix[:i, i + 1 :]
        star[star < 1e-100] = 0
        total = float(star.sum())
        damping[i] = math.tanh(total / 2) / total if total else 0
        degrees[i + 1 :] += star * (damping[i] * (total - star) - 1)
        logarithm += math.log1p(math.exp(-total))
    return math.exp(min(logarithm, 700)), parties
