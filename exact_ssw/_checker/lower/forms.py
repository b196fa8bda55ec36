"""Lower bounds from the named witnesses. The lemmas are in docs/certificates/lower-rules.md.

Each rule returns −Tr(Wρ)/s, where s is at least the largest eigenvalue of every Q_K.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import prod

from flint import fmpq

from ..fields import (
    Json,
    Work,
    field,
    only_keys,
    probability,
    rational_field,
    require,
    require_at_most,
)
from ..state import Link, State, components
from .bonds import saving
from .connectivity import require_least_cut
from .cut_sums import cut_sum_bound


def edge_bound(state: State, step: Json, work: Work) -> fmpq:
    only_keys(step, "rule", "connectivity")
    k = _connectivity(state, step, work)
    dims = {link.dim for link in state.links}
    shares = k if len(dims) == 1 else 1
    return edge_margin(state, work) * shares * _power(fmpq(min(dims) + 1, 2), k - 1, work)


def edge_margin(state: State, work: Work) -> fmpq:
    """−Tr(W_E ρ) = (d−1)/2 · (p_∅ − Σ_F p_F (d_F+1)/(d_F−1) Π_{e∈F} 1/(d_e+1))."""
    dims = sorted({link.dim for link in state.links})
    margin = below = _expectation(state, [fmpq(0)] * len(state.links), work)
    for d in dims:
        work.spend(30 * len(state.links), "the E witness")
        # The patterns whose largest failed dimension d_F is at most d.
        weights = [fmpq(int(link.dim <= d), link.dim + 1) for link in state.links]
        up_to = _expectation(state, weights, work)
        margin -= fmpq(d + 1, d - 1) * (up_to - below)
        below = up_to
    return fmpq(dims[0] - 1, 2) * margin


def fidelity_bound(state: State, step: Json, work: Work) -> fmpq:
    only_keys(step, "rule", "least_cut")
    all_good = _expectation(state, [fmpq(0)] * len(state.links), work)
    return (least_cut(state, step, work) * all_good - 1) / 2


def least_cut(state: State, step: Json, work: Work) -> int:
    """A whole number D with Π_{e∈K} d_e ≥ D for every cut K."""
    stated = rational_field(step, "least_cut")
    require(stated.q == 1 and stated >= 1, "'least_cut' must be a positive whole number")
    require_least_cut(state.parties, state.links, int(stated.p), work)
    return int(stated.p)


def triangle_bound(state: State, step: Json, work: Work) -> fmpq:
    only_keys(step, "rule")
    least = triangle_cut(state)
    if state.outcomes is None:
        a, b, c = state.fidelities()
        good, failed = a * b * c, (1 - a) * (1 - b) * (1 - c)
    else:
        good, failed = (state.outcomes.get(pattern, fmpq(0)) for pattern in ("000", "111"))
    return (least * good + failed - 1) / 2


def triangle_cut(state: State) -> int:
    """The product of the two smaller dimensions of a triangle."""
    pairs = {frozenset((link.u, link.v)) for link in state.links}
    require(len(state.parties) == len(state.links) == len(pairs) == 3, "this is not a triangle")
    least, middle, _ = sorted(link.dim for link in state.links)
    return least * middle


def cut_space_bound(state: State, step: Json, work: Work) -> fmpq:
    if state.outcomes is not None:
        only_keys(step, "rule", "connectivity", "most_qubits")
        margin = sum(
            (-p * _cut_space_coefficient(state, F, work) for F, p in state.outcomes.items()),
            fmpq(0),
        )
        return (margin - large_cuts(state, step)) / _cut_space_scale(state, fmpq(0), step, work)

    only_keys(step, "rule", "connectivity", "shift", "cut_sum", "sum", "most_qubits")
    state, couplings = _entangled(state, work)
    shift = probability(step.get("shift", "0"), "'shift'")
    work.spend(len(couplings) * (100 + shift.height_bits()), "shifting the couplings")
    shifted = [t + shift * (1 - t) / e.dim for e, t in zip(state.links, couplings, strict=True)]
    cut_sum = cut_sum_bound(state, shifted, field(step, "sum", dict), work)
    return _margin(state, cut_sum, step, work) / _cut_space_scale(state, shift, step, work)


def bond_bound(state: State, step: Json, work: Work) -> fmpq:
    only_keys(step, "rule", "cut_sum", "sum", "sides", "floor", "most_qubits")
    state, couplings = _entangled(state, work)
    cut_sum = cut_sum_bound(state, couplings, field(step, "sum", dict), work)
    margin = _margin(state, cut_sum - saving(state, couplings, step, work), step, work)
    if "most_qubits" in step:
        return margin / (2 * _power(fmpq(8, 5), step["most_qubits"] - 1, work))
    return margin / _power(fmpq(2), sum(link.dim == 2 for link in state.links), work)


def large_cuts(state: State, step: Json) -> fmpq:
    """The multiple of I that serves every cut of more than ``most_qubits`` qubit links."""
    if "most_qubits" not in step:
        return fmpq(0)
    most, qubits = field(step, "most_qubits", int), sum(link.dim == 2 for link in state.links)
    require(1 <= most <= qubits, "'most_qubits' must lie from 1 to the number of qubit links")
    return fmpq(int(most < qubits), 2 ** (most + 1))


def _entangled(state: State, work: Work) -> tuple[State, list[fmpq]]:
    """The network without its separable links, and the couplings t = (1−f) / ((d−1) f) < 1."""
    work.spend(200 * len(state.links), "finding the couplings")
    state = state.without_separable()
    require(state.is_connected(), "the entangled links do not connect the network")
    pairs = zip(state.links, state.fidelities(), strict=True)
    return state, [(1 - f) / ((link.dim - 1) * f) for link, f in pairs]


def _margin(state: State, cut_sum: fmpq, step: Json, work: Work) -> fmpq:
    stated = rational_field(step, "cut_sum")
    require_at_most(cut_sum, stated, "the bound on the cut sum", "'cut_sum'")
    return product(state.fidelities(), work) * (1 - stated) - large_cuts(state, step)


def _cut_space_coefficient(state: State, pattern: str, work: Work) -> fmpq:
    work.spend(200 * len(pattern), "testing whether a pattern is a cut")
    if "1" not in pattern:
        return fmpq(-1)
    # Take two copies of each party, one for each side. A failed link joins opposite sides.
    copies = [side + party for party in state.parties for side in "01"]
    joins = [
        Link(str(side) + link.u, str(side ^ int(digit)) + link.v, link.dim)
        for link, digit in zip(state.links, pattern, strict=True)
        for side in (0, 1)
    ]
    if len(set(components(copies, joins).values())) == 1:
        return fmpq(0)
    failed = (link for link, digit in zip(state.links, pattern, strict=True) if digit == "1")
    return product((fmpq(1, link.dim - 1) for link in failed), work)


def _cut_space_scale(state: State, shift: fmpq, step: Json, work: Work) -> fmpq:
    fewest = _connectivity(state, step, work)
    d = min(link.dim for link in state.links)
    growth = (d + 1 - 2 * shift) / (d * (d - 1))
    count = fewest
    if growth > 1:  # Only qubit links raise the eigenvalue: bound how many a cut can hold.
        qubits = Counter(frozenset((link.u, link.v)) for link in state.links if link.dim == 2)
        count = min(qubits.total(), max(qubits.values()) * (len(state.parties) ** 2 // 4))
        count = step.get("most_qubits", count)
    return _power(growth, count, work) + _power(fmpq(1, d), fewest, work)


def _connectivity(state: State, step: Json, work: Work) -> int:
    """A number of links that every cut has at least."""
    k = field(step, "connectivity", int) if "connectivity" in step else 1
    require(1 <= k <= len(state.links), "'connectivity' must lie from 1 to the number of links")
    if k > 1:  # Else it is enough that the network is connected.
        require_least_cut(state.parties, [Link(e.u, e.v, 2) for e in state.links], 2**k, work)
    return k


def _expectation(state: State, weights: Sequence[fmpq], work: Work) -> fmpq:
    """Σ_F p_F Π_{e∈F} weight_e."""
    if state.outcomes is None:
        pairs = zip(state.fidelities(), weights, strict=True)
        return product((f + (1 - f) * weight for f, weight in pairs), work)
    total = fmpq(0)
    for pattern, p in state.outcomes.items():
        work.spend(50 + len(pattern), "summing over outcomes", total.height_bits())
        failed = (w for w, digit in zip(weights, pattern, strict=True) if digit == "1")
        total += p * product(failed, work)
    return total


def product(factors: Iterable[fmpq], work: Work) -> fmpq:
    """Multiplied in pairs, so that long numbers meet only at the end."""
    counts = Counter((int(factor.p), int(factor.q)) for factor in factors)
    work.spend(100 * counts.total(), "multiplying over the links")
    items = [_power(fmpq(p, q), count, work) for (p, q), count in counts.items()] or [fmpq(1)]
    while len(items) > 1:
        items = [prod(items[i : i + 2], start=fmpq(1)) for i in range(0, len(items), 2)]
    return items[0]


def _power(base: fmpq, exponent: int, work: Work) -> fmpq:
    work.spend(10 * exponent * base.height_bits(), "multiplying over the links")
    return base**exponent
