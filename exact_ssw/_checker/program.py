"""The two sides of the linear program.

A witness gives each cut K a vector r_K with 0 ≤ r_K ≤ 1, the eigenvalues of Q_K. Its coefficients
are w = max_K M_Kᵀ r_K, and it proves N ≥ −Σ_F p_F w_F.

A decomposition gives each cut a vector y_K ≥ 0 with Σ_K y_K = p. It proves that N is at most the
sum of the negative parts of all M_K y_K.
"""

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from .blocks import Block, all_transposed, orbits_in, patterns, read_cuts, unlisted_blocks
from .fields import Invalid, Json, Work, field, only_keys, require_at_most, show, typed
from .orbits import Counts, Orbits, read_orbits
from .profiles import Profiles
from .state import State


def witness_bound(state: State, step: Json, work: Work) -> fmpq:
    only_keys(step, "rule", "symmetry", "cuts")
    orbits = read_orbits(state, field(step, "symmetry", dict), work)
    w = coefficients(orbits, step.get("cuts"), work)
    return -_sum([p * value for p, value in zip(orbits.masses(work), w, strict=True)], work)


def decomposition_bound(state: State, step: Json, work: Work) -> fmpq:
    only_keys(step, "rule", "symmetry", "shares", "cuts")
    orbits = read_orbits(state, field(step, "symmetry", dict), work)
    masses = orbits.masses(work)
    orbits.require_symmetric_state()
    blocks = read_decomposition(orbits, step, masses, work)
    for block in blocks:
        _require_range(block, "y", bounded=False)
    for counts, total, mass in zip(orbits.first, totals(orbits, blocks, work), masses, strict=True):
        if total != mass:
            raise Invalid(
                f"Σ y = p fails for the pattern {list(counts)}: {show(total)} ≠ {show(mass)}"
            )
    images = all_transposed(orbits, blocks, work)
    negative = [
        fmpq(sum(n for n in z.numerators.ravel().tolist() if n < 0), z.denominator) for z in images
    ]
    return -_sum(negative, work)


def read_decomposition(orbits: Orbits, step: Json, masses: list[fmpq], work: Work) -> list[Block]:
    """The blocks of y, with shares turned into masses."""
    blocks = [b for _, blocks in read_cuts(orbits, step.get("cuts"), work) for b in blocks]
    if typed(step.get("shares", False), bool, "'shares'"):
        p, denominator = _whole(masses, work)
        blocks = [_times_mass(orbits, block, p, denominator, work) for block in blocks]
    return blocks


def coefficients(orbits: Orbits, cuts: object, work: Work, *, bounded: bool = True) -> list[fmpq]:
    """The witness's w for each orbit. Without ``bounded``, r may exceed 1: then w is still a
    witness of GME, but its value is no bound on the negativity."""
    images: list[Block] = []
    zero = np.zeros(len(orbits.first), dtype=bool)
    listed, profiles = set(), Profiles(orbits, work)
    items = typed(cuts, list, "'cuts'")
    read = read_cuts(orbits, items, work, with_profiles=True)
    for item, (cut, blocks) in zip(items, read, strict=True):
        listed.add(int(orbits.number[cut]))
        for block in blocks:
            _require_range(block, "r", bounded=bounded)
        images += all_transposed(orbits, blocks, work, adjoint=True)
        bare = profiles.take(cut, item, unlisted_blocks(orbits, cut, blocks, work))
        zero[orbits_in(orbits, cut, bare, work)] = True
    for orbit, counts in enumerate(orbits.first):
        if orbit not in listed and orbits.is_cut(counts):
            raise Invalid(f"W ⪰ Q^Γ is not shown for the cut {list(counts)}, which is left out")
    denominator, bits = _common_scale(images + profiles.images, len(zero), work)
    work.hold(sum(q.numerators.size for q in profiles.images), "a common denominator", bits)
    w = profiles.largest([_over(q, denominator, bits, work) for q in profiles.images])
    w[zero] = np.maximum(w[zero], 0)
    for q in images:
        values = _over(q, denominator, bits, work)
        np.maximum.at(w, patterns(orbits, q.cut, q.outside).ravel(), values)
    work.spend(50 * len(w), "the coefficients", bits)
    return [fmpq(value, denominator) for value in w]


def totals(orbits: Orbits, blocks: list[Block], work: Work) -> list[fmpq]:
    """The sum of the entries that belong to each orbit."""
    denominator, bits = _common_scale(blocks, len(orbits.first), work)
    sums = np.zeros(len(orbits.first), dtype=object)
    for y in blocks:
        values = _over(y, denominator, bits, work)
        np.add.at(sums, patterns(orbits, y.cut, y.outside).ravel(), values)
    work.spend(50 * len(sums), "adding the blocks", bits)
    return [fmpq(total, denominator) for total in sums]


def in_unlisted_blocks(
    orbits: Orbits, cut: Counts, blocks: list[Block], work: Work
) -> NDArray[np.intp]:
    """The orbits of the patterns in the blocks of this cut where r = 0, and so w ≥ 0."""
    return orbits_in(orbits, cut, unlisted_blocks(orbits, cut, blocks, work), work)


def _require_range(block: Block, letter: str, *, bounded: bool) -> None:
    """No entry is negative, and if ``bounded`` none exceeds 1."""
    least, most = block.extremes
    if least < 0:
        require_at_most(fmpq(0), fmpq(least, block.denominator), "0", f"{letter} at {block}")
    if bounded and most > block.denominator:
        require_at_most(fmpq(most, block.denominator), fmpq(1), f"{letter} at {block}", "1")


def _times_mass(
    orbits: Orbits, shares: Block, p: NDArray[np.object_], denominator: fmpz, work: Work
) -> Block:
    size, bits = shares.numerators.size, shares.bits + denominator.bit_length()
    work.spend(4 * size, "sharing out the masses", bits)
    work.hold(size, "sharing out the masses", bits, keep=True)
    y = shares.numerators * p[patterns(orbits, shares.cut, shares.outside)]
    return Block(shares.cut, shares.outside, y, shares.denominator * denominator)


def _whole(numbers: list[fmpq], work: Work) -> tuple[NDArray[np.object_], fmpz]:
    denominator = _common_denominator([number.q for number in numbers], work)
    work.spend(20 * len(numbers), "a common denominator", denominator.bit_length())
    work.hold(len(numbers), "a common denominator", denominator.bit_length())
    return np.array([int(x.p * (denominator // x.q)) for x in numbers], dtype=object), denominator


def _common_scale(blocks: list[Block], orbits: int, work: Work) -> tuple[fmpz, int]:
    """A common denominator, and a bound on its length and on that of the numerators over it."""
    denominator = _common_denominator([block.denominator for block in blocks], work)
    excess = (block.bits - block.denominator.bit_length() + 1 for block in blocks)
    bits = denominator.bit_length() + max([0, *excess])
    largest = max([orbits, *(block.numerators.size for block in blocks)])
    work.hold(2 * largest, "a common denominator", bits)
    return denominator, bits


def _over(block: Block, denominator: fmpz, bits: int, work: Work) -> NDArray[np.object_]:
    """The block's numerators on a multiple of its denominator."""
    factor = int(denominator // block.denominator)
    products = block.numerators.size * (4 + factor.bit_length() // 128)
    work.spend(products, "a common denominator", bits)
    return np.asarray(block.numerators.ravel() * factor)


def _common_denominator(denominators: list[fmpz], work: Work) -> fmpz:
    common = fmpz(1)
    for denominator in set(denominators):
        work.spend(50, "a common denominator", common.bit_length() + denominator.bit_length())
        common = common.lcm(denominator)
    return common


def _sum(terms: list[fmpq], work: Work) -> fmpq:
    numerators, denominator = _whole(terms, work)
    return fmpq(sum(numerators), denominator)
