"""Whether a mixture over partitions can look like the state: the two sides of one linear program.

Each part of the mixture has a partition into blocks of at most ``size`` parties, and is PPT across
every cut that keeps the blocks whole. It must agree with the state on the marginals of ``reach``
parties. The depth varies the size, and the detection length the reach. A table has one axis for
each link and one integer for each pattern.
"""

import re
from collections.abc import Iterable, Sequence
from math import prod
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from .fields import (
    Invalid,
    Json,
    TooLarge,
    Work,
    field,
    indices,
    only_keys,
    rational_field,
    require,
    show,
    typed,
)
from .orbits import Orbits, read_orbits
from .partitions import (
    mask,
    moved_parties,
    read_parties,
    read_partition,
    require_every_partition,
    sides,
)
from .state import State

Table = NDArray[np.object_]

MAX_PARTIES = 12
MAX_PATTERNS = 2**16
MAX_DIGITS = 20_000

_INTEGER = re.compile(r"-?[0-9]+")


def refute_mixture(state: State, step: Json, size: int, reach: int, work: Work) -> None:
    """There is none: w ≥ Σ_K M_Kᵀ r_K for each partition, with r ≥ 0, and yet Σ_F p_F w_F < 0."""
    only_keys(step, "rule", "generators", "coefficients", "partitions")
    orbits, moves = read_symmetry(state, step, work)
    coefficients = read_integers(step, "coefficients", (len(orbits.first),), work)
    w = coefficients[orbits.number]
    terms = _apply([_differences(link.kind.outcomes) for link in state.links], w, work)
    wide = _parties_met(state) > reach
    require(not terms[wide].any(), f"the witness has a term on more than {reach} parties")
    listed = []
    for item in field(step, "partitions", list):
        only_keys(typed(item, dict, "a partition"), "blocks", "cuts")
        listed.append(partition := read_partition(state, item.get("blocks"), size))
        least = np.zeros(w.shape, dtype=object)
        for cut in field(item, "cuts", list):
            only_keys(typed(cut, dict, "a cut"), "side", "values")
            side = mask(read_parties(state, cut.get("side"), "'side'"))
            require(all(block & side in (0, block) for block in partition), "a side splits a block")
            r = read_integers(cut, "values", w.shape, work)
            require(r.min() >= 0, f"0 ≤ r fails for the side {cut['side']}")
            least += _apply([m.T for m in _transposing(state, side)], r, work)
        work.spend(2000 + 4 * w.size, "comparing the tables", _bits(least))
        require((w >= least).all(), f"W ⪰ Σ Q^Γ fails for the partition {item['blocks']}")
    require_every_partition(state, size, listed, moves, work)
    value = _sum(orbits.masses(work) * coefficients, work)
    require(value < 0, f"Tr(Wρ) < 0 fails: it is {show(value)}")


def confirm_mixture(state: State, step: Json, size: int, reach: int, work: Work) -> None:
    """There is one: each part has y ≥ 0 and M_K y ≥ 0, and Σ y has the moments of p."""
    only_keys(step, "rule", "generators", "unit", "partitions")
    orbits, _ = read_symmetry(state, step, work)
    masses = orbits.masses(work)
    orbits.require_symmetric_state()
    unit, total = rational_field(step, "unit"), np.zeros(orbits.number.shape, dtype=object)
    require(unit > 0, "'unit' must be positive")
    for item in field(step, "partitions", list):
        only_keys(typed(item, dict, "a partition"), "blocks", "values")
        partition = read_partition(state, item.get("blocks"), size)
        y = read_integers(item, "values", total.shape, work)
        require(y.min() >= 0, f"0 ≤ y fails for the partition {item['blocks']}")
        for side in sides(partition):
            image = _apply(_transposing(state, side), y, work)
            require(image.min() >= 0, f"the part for the partition {item['blocks']} is not PPT")
        work.spend(y.size, "adding the parts", _bits(total))
        total += y
    # Only sums over orbits are compared, so an orbit's whole mass may stand at its first pattern.
    common = fmpz(1)
    for p in (unit, *masses):
        work.spend(50, "a common denominator", common.bit_length() + p.height_bits())
        common = common.lcm(p.q)
    bits = _bits(total) + common.bit_length() + unit.height_bits()
    work.spend(total.size * (20 + bits // 512), "a common denominator", bits)
    work.hold(2 * total.size, "a common denominator", bits)
    excess = total * int((unit * common).p)
    for first, p in zip(orbits.first, masses, strict=True):
        excess[first] -= int((p * common).p)
    moments = _apply([_moments(link.kind.outcomes) for link in state.links], excess, work)
    narrow, sums = _parties_met(state) <= reach, np.zeros(len(masses), dtype=object)
    np.add.at(sums, orbits.number[narrow], moments[narrow])
    if sums.any():
        links = np.flatnonzero(orbits.first[np.flatnonzero(sums)[0]]).tolist()
        raise Invalid(f"the mixture and the state differ on the links {links}")


def read_symmetry(state: State, step: Json, work: Work) -> tuple[Orbits, list[list[int]]]:
    """The orbits of the patterns, and each generator as a permutation of the parties."""
    links = range(len(state.links))
    patterns = prod(link.kind.outcomes for link in state.links[: MAX_PATTERNS.bit_length()])
    if len(state.parties) > MAX_PARTIES or patterns > MAX_PATTERNS:
        raise TooLarge(
            f"a program over partitions may have at most {MAX_PARTIES} parties and "
            f"{MAX_PATTERNS:,} patterns"
        )
    generators = [indices(g, len(links), "a generator") for g in field(step, "generators", list)]
    orbits = read_orbits(state, {"classes": [[e] for e in links], "generators": generators}, work)
    return orbits, [moved_parties(state, g) for g in generators]


def read_integers(parent: Json, key: str, shape: tuple[int, ...], work: Work) -> Table:
    text = field(parent, key, str)
    require(text.count(" ") + 1 == prod(shape), f"{key!r} must hold {prod(shape)} integers")
    work.spend(2000 + 30 * prod(shape) + 2 * len(text), "reading the tables")
    words = text.split(" ")
    if max(map(len, words)) > MAX_DIGITS:
        raise TooLarge(f"a number in {key!r} is longer than the limit of {MAX_DIGITS:,} digits")
    require(all(map(_INTEGER.fullmatch, words)), f"{key!r} must hold integers")
    return np.array([int(fmpz(word)) for word in words], dtype=object).reshape(shape)


def _transposing(state: State, side: int) -> list[Table]:
    """A positive multiple of M on each link that leaves the side, and the identity on the rest."""
    inside = {party for i, party in enumerate(state.parties) if side >> i & 1}
    return [
        np.array(link.kind.matrix, dtype=object)
        if (link.u in inside) != (link.v in inside)
        else np.identity(link.kind.outcomes, dtype=object)
        for link in state.links
    ]


def _moments(outcomes: int) -> Table:
    """From the masses of a link's outcomes to their sum, and the masses of all but the first."""
    matrix = np.identity(outcomes, dtype=object)
    matrix[0] = 1
    return matrix


def _differences(outcomes: int) -> Table:
    """From a witness's values on a link's outcomes to the coefficients of those moments."""
    matrix = np.identity(outcomes, dtype=object)
    matrix[1:, 0] = -1
    return matrix


def _parties_met(state: State) -> NDArray[Any]:
    """For each pattern, how many parties hold an end of a link that is not at its first outcome."""
    met = np.zeros((), dtype=np.intp)
    for link in state.links:
        ends = mask(map(state.parties.index, (link.u, link.v)))
        met = np.bitwise_or.outer(met, [0] + [ends] * (link.kind.outcomes - 1))
    return np.asarray(sum(met >> party & 1 for party in range(len(state.parties))))


def _apply(matrices: Sequence[Table], table: Table, work: Work) -> Table:
    """The Kronecker product of one matrix for each link, times the table."""
    bits = _bits(table) + sum(_bits(matrix) + 2 for matrix in matrices)
    work.spend(sum(500 + 4 * len(m) * table.size for m in matrices), "the tables", bits)
    work.hold(4 * table.size, "the tables", bits)
    values = table
    for axis, matrix in enumerate(matrices):
        if not np.array_equal(matrix, np.identity(len(matrix), dtype=object)):
            values = matrix @ values.reshape(prod(table.shape[:axis]), len(matrix), -1)
    return values.reshape(table.shape)


def _bits(table: Table) -> int:
    return int(max(table.max(), -table.min()).bit_length())


def _sum(terms: Iterable[fmpq], work: Work) -> fmpq:
    total = fmpq(0)
    for term in terms:
        work.spend(100, "the witness's value", total.height_bits() + term.height_bits())
        total += term
    return total
