"""Certificates held against matrices on the parties' own Hilbert space."""

from fractions import Fraction
from functools import reduce
from itertools import combinations, product

import numpy as np
import pytest

import exact_ssw as ssw

TOLERANCE = 1e-10

BILOCAL = [("A", "B", "0.9", 2), ("B", "C", "0.8", 3)]
TRIANGLE = [("A", "B", "0.85"), ("B", "C", "0.9"), ("C", "A", "0.7")]
PAW = [("A", "B", "0.95"), ("B", "C", "0.9"), ("C", "A", "0.85"), ("C", "D", "0.92")]
RING = [(u, (u + 1) % 4, "0.75") for u in range(4)]
DOUBLED_PATH = [(0, 1, "0.8"), (0, 1, "0.8"), (1, 2, "0.8"), (1, 2, "0.8")]


def isotropic_projectors(d):
    """Φ and I − Φ."""
    vector = np.eye(d).ravel() / np.sqrt(d)
    return np.outer(vector, vector), np.eye(d * d) - np.outer(vector, vector)


def exchange_projectors(d):
    """On the symmetric and the antisymmetric subspace."""
    swap = np.eye(d * d).reshape(d, d, d, d).transpose(1, 0, 2, 3).reshape(d * d, d * d)
    return (np.eye(d * d) + swap) / 2, (np.eye(d * d) - swap) / 2


def tensor(network, digits, cut=()):
    return reduce(
        np.kron,
        (
            (exchange_projectors if e in cut else isotropic_projectors)(link.dim)[int(digits[e])]
            for e, link in enumerate(network.links)
        ),
    )


def density_matrix(network):
    def pair(link):
        good, failed = isotropic_projectors(link.dim)
        return float(link.fidelity) * good + float(1 - link.fidelity) * failed / (link.dim**2 - 1)

    return reduce(np.kron, map(pair, network.links))


def particles(network):
    """The holder and the dimension of each tensor factor."""
    return [(party, link.dim) for link in network.links for party in (link.u, link.v)]


def partial_transpose(network, matrix, side):
    holders, dims = zip(*particles(network), strict=True)
    array = matrix.reshape(dims + dims)
    for axis, holder in enumerate(holders):
        if holder in side:
            array = array.swapaxes(axis, axis + len(dims))
    return array.reshape(matrix.shape)


def bipartitions(network):
    others = network.parties[1:]
    return [set(side) for size in range(len(others)) for side in combinations(others, size + 1)]


def group(generators, size):
    found = {tuple(range(size))}
    while (more := {tuple(g[c] for c in h) for h in found for g in generators} | found) != found:
        found = more
    return found


def eigenvalue(step, cut, digits):
    """r for this cut and pattern: as listed for any image under the symmetry, or else 0."""
    classes = step["symmetry"]["classes"]
    blocks = {
        (tuple(listed["cut"]), tuple(block["outside"])): block
        for listed in step["cuts"]
        for block in listed["blocks"]
    }
    for g in group(step["symmetry"]["generators"], len(classes)):

        def counts(links, g=g):
            return tuple(len(set(classes[c]) & links) for c in g)

        ones = {e for e, digit in enumerate(digits) if digit}
        if block := blocks.get((counts(cut), counts(ones - cut))):
            place = np.ravel_multi_index(counts(ones & cut), [k + 1 for k in counts(cut)])
            return float(Fraction(block["values"].split()[place]) * Fraction(block.get("unit", 1)))
    return 0.0


@pytest.mark.parametrize(
    "links", [TRIANGLE, PAW, RING, DOUBLED_PATH, [*BILOCAL, ("A", "B", "0.6")]]
)
def test_a_certified_witness_is_fully_decomposable_on_the_real_hilbert_space(links):
    network = ssw.Network(links)
    result = ssw.certify(network, method="lp")
    (step,) = result.certificate.to_dict()["proof"]["lower"]
    assert step["rule"] == "witness"
    coefficients = result.witness.coefficients()
    witness = sum(float(w) * tensor(network, pattern) for pattern, w in coefficients.items())

    assert -np.trace(witness @ density_matrix(network)) == pytest.approx(float(result.lower))
    for side in bipartitions(network):
        cut = {e for e, link in enumerate(network.links) if (link.u in side) != (link.v in side)}
        q = sum(
            eigenvalue(step, cut, digits) * tensor(network, digits, cut)
            for digits in product((0, 1), repeat=len(links))
        )
        spectrum = np.linalg.eigvalsh(q)
        assert spectrum[0] >= -TOLERANCE
        assert spectrum[-1] <= 1 + TOLERANCE
        assert np.linalg.eigvalsh(witness - partial_transpose(network, q, side))[0] >= -TOLERANCE


@pytest.mark.parametrize("fidelities", [("0.85", "0.85"), ("0.93", "0.7"), ("0.65", "0.65")])
def test_the_bilocal_network_has_the_value_of_the_semidefinite_program(fidelities):
    cvxpy = pytest.importorskip("cvxpy")
    network = ssw.Network([("A", "B", fidelities[0]), ("B", "C", fidelities[1])])
    state = density_matrix(network)
    holders, dims = zip(*particles(network), strict=True)
    witness = cvxpy.Variable(state.shape, symmetric=True)
    constraints = []
    for side in bipartitions(network):
        q = transposed = cvxpy.Variable(state.shape, symmetric=True)
        for axis, holder in enumerate(holders):
            if holder in side:
                transposed = cvxpy.partial_transpose(transposed, dims, axis)
        constraints += [q >> 0, q << np.eye(len(state)), witness >> transposed]
    problem = cvxpy.Problem(cvxpy.Maximize(-cvxpy.trace(witness @ state)), constraints)
    value = problem.solve(solver=cvxpy.SCS, eps=1e-8)

    result = ssw.certify(network)
    assert result.exact
    assert float(result.lower) == pytest.approx(value, abs=1e-6)
