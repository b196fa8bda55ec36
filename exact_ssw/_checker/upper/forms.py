"""Upper bounds in closed form. Their proofs are in docs/certificates/upper-rules.md."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from flint import fmpq

from .. import program
from ..fields import Json, Work, field, only_keys, require
from ..state import State
from .cuts import crossing, cycle_labels


def cut_bound(state: State, step: Json, work: Work) -> fmpq:
    """The negativity across one bipartition, (Π ‖ρ_e^Γ‖₁ − 1) / 2.

    With joint outcomes, each pattern takes the best of the listed bipartitions.
    """
    only_keys(step, "rule", "sides")
    sides = field(step, "sides", list)
    require(sides, "'sides' must list a side")
    work.spend(10 * len(sides) * (len(state.links) + len(state.parties)), "reading cuts")
    cuts = [crossing(state, side) for side in sides]
    dims = [link.dim for link in state.links]
    if [] in cuts and state.outcomes is None:
        return fmpq(0)
    if state.outcomes is None:
        state.weights()  # Every link needs a state, also outside the cut.
        work.spend(50 * sum(map(len, cuts)), "the norms of the links")
        norms = ([state.links[e].transposed_norm() for e in cut] for cut in cuts)
        return (min(_product(factors, work) for factors in norms) - 1) / 2
    work.spend(10 * len(state.outcomes) * sum(len(cut) + 1 for cut in cuts), "reading patterns")
    total = fmpq(0)
    for pattern, p in state.outcomes.items():
        good = ([fmpq(dims[e]) for e in cut if pattern[e] == "0"] for cut in cuts)
        total += p * (min(_product(factors, work) for factors in good) - 1) / 2
    return total


def bridges_bound(state: State, step: Json, work: Work) -> fmpq:
    """Failed bridges cancel the pattern without any. Exact on a tree of one dimension.

    A set J of failed bridges cancels (D + 1)/(D − 1) · Π 1/(d + 1) times its own probability,
    where D is its largest dimension. What is left is charged to the bridge of least dimension.
    """
    only_keys(step, "rule")
    dims = {e: state.links[e].dim for e, label in enumerate(cycle_labels(state, work)) if not label}
    require(dims, "the network has no bridge")
    left = _left_of_links if state.outcomes is None else _left_of_outcomes
    return left(state, dims, work) * (min(dims.values()) - 1) / 2


def _left_of_links(state: State, dims: dict[int, int], work: Work) -> fmpq:
    fidelities, by_dim = state.fidelities(), defaultdict(list)
    for e, d in dims.items():
        by_dim[d].append(fidelities[e])
    left = weighted = fmpq(1)
    for d, group in sorted(by_dim.items()):
        good = _product(group, work)
        either = _product((f + (1 - f) / (d + 1) for f in group), work)
        bits = max(left.height_bits(), weighted.height_bits(), either.height_bits())
        work.spend(1000, "the formula for bridges", bits)
        left = left * good - weighted * (either - good) * fmpq(d + 1, d - 1)
        weighted *= either
    return max(fmpq(0), left)


def _left_of_outcomes(state: State, dims: dict[int, int], work: Work) -> fmpq:
    outcomes = state.outcomes or {}
    work.spend(10 * len(outcomes) * len(state.links), "reading patterns")
    left: dict[str, fmpq] = defaultdict(fmpq)
    for pattern, p in outcomes.items():
        others = "".join(digit for e, digit in enumerate(pattern) if e not in dims)
        if failed := [d for e, d in dims.items() if pattern[e] == "1"]:
            p *= -fmpq(max(failed) + 1, max(failed) - 1)
            p /= _product((fmpq(d + 1) for d in failed), work)
        work.spend(100, "the formula for bridges", left[others].height_bits())
        left[others] += p
    return sum((max(fmpq(0), value) for value in left.values()), fmpq(0))


def two_link_cuts_bound(state: State, step: Json, work: Work) -> fmpq:
    """The bound of the inner step, where PPT means separable: no cut has more than two links."""
    only_keys(step, "rule", "step")
    require(has_two_link_cuts(state), "cuts must have one dimension and two links at most")
    inner = field(step, "step", dict)
    rule = field(inner, "rule", str)
    require(rule in ("bridges", "decomposition"), "the inner rule must be bridges or decomposition")
    return (bridges_bound if rule == "bridges" else program.decomposition_bound)(state, inner, work)


def has_two_link_cuts(state: State) -> bool:
    """With three parties at most, every cut is the set of links at one party."""
    degrees = Counter(party for link in state.links for party in (link.u, link.v))
    one_dimension = len({link.dim for link in state.links}) == 1
    isotropic = all(link.source is None for link in state.links)
    return isotropic and one_dimension and len(state.parties) <= 3 and max(degrees.values()) <= 2


def _product(factors: Iterable[fmpq], work: Work) -> fmpq:
    """Multiplied in pairs, since a long number times a short one, over and over, is quadratic."""
    level = list(factors) or [fmpq(1)]
    while len(level) > 1:
        work.spend(10 * len(level) + sum(x.height_bits() for x in level), "a product")
        level = [a * b for a, b in zip(level[::2], [*level[1::2], fmpq(1)], strict=False)]
    return level[0]
