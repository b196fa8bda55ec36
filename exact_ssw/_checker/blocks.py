"""The vectors that a certificate lists for each cut, and their partial transposition.

For a cut K the matrix M_K acts on the links inside K only, so a vector splits into one block for
each pattern of failures outside K. A block that is not listed is zero.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import prod
from operator import add

import numpy as np
from flint import fmpq, fmpz, fmpz_poly
from numpy.typing import NDArray

from .fields import Json, Work, field, only_keys, rational, require, typed
from .kinds import Kind
from .orbits import Counts, Orbits, least_in_orbit, read_counts

_SHORT_INTEGERS = re.compile(r"-?[0-9]{1,40}(?> -?[0-9]{1,40})*+")


@dataclass(frozen=True)
class Block:
    """The entries are ``numerators / denominator``, with one axis for each class."""

    cut: Counts
    outside: Counts
    numerators: NDArray[np.object_]
    denominator: fmpz

    @cached_property
    def extremes(self) -> tuple[int, int]:
        """The least and the largest numerator."""
        values = self.numerators.ravel().tolist()
        return min(values), max(values)

    @cached_property
    def bits(self) -> int:
        """The length of the longest numerator."""
        least, most = self.extremes
        return int(max(most, -least).bit_length())

    def __str__(self) -> str:
        return f"cut {list(self.cut)}, outside {list(self.outside)}"


def read_cuts(
    orbits: Orbits,
    listed: object,
    work: Work,
    read_block: Callable[..., Block] | None = None,
    *,
    with_profiles: bool = False,
) -> Iterator[tuple[Counts, list[Block]]]:
    """Each listed cut with its blocks. No cut and no block may stand twice.

    ``read_block`` is for blocks whose entries are not rationals. The caller reads profiles.
    """
    sizes = [len(members) for members in orbits.classes]
    seen = set()
    for item in typed(listed, list, "'cuts'"):
        only_keys(
            typed(item, dict, "a cut"), "cut", "blocks", *("profiles", "chosen") * with_profiles
        )
        cut = read_counts(item.get("cut"), sizes, "'cut'")
        require(orbits.is_cut(cut), f"{list(cut)} is not a cut of the network")
        require(orbits.number[cut] not in seen, f"the cut {list(cut)} stands twice")
        seen.add(orbits.number[cut])
        shape, room = orbits.inside(cut), [n - 1 for n in orbits.outside(cut)]
        blocks = [
            (read_block or _read_block)(typed(block, dict, "a block"), cut, shape, room, work)
            for block in field(item, "blocks", list)
        ]
        distinct = len({block.outside for block in blocks}) == len(blocks)
        require(distinct, f"a block of the cut {list(cut)} stands twice")
        yield cut, blocks


def patterns(orbits: Orbits, cut: Counts, outside: Counts) -> NDArray[np.intp]:
    """The orbit of each entry of a block: its failures are those outside plus those inside."""
    return orbits.number[tuple(map(slice, outside, map(add, outside, orbits.inside(cut))))]


def unlisted_blocks(
    orbits: Orbits, cut: Counts, blocks: list[Block], work: Work
) -> NDArray[np.intp]:
    """The row-major position of ``outside``, for the first of each orbit of blocks not listed.

    A listed block stands also for its images under those generators that keep the cut.
    """
    shape = orbits.outside(cut)
    work.spend(2000 + 50 * len(orbits.generators) * len(cut), "finding the stabilisers")
    stabiliser = [g for g in orbits.generators if tuple(cut[c] for c in g) == cut]
    least = least_in_orbit(shape, stabiliser, work).reshape(shape)
    left = np.zeros(least.size, dtype=bool)
    left[least] = True
    left[[least[block.outside] for block in blocks]] = False
    return np.flatnonzero(left)


def orbits_in(
    orbits: Orbits, cut: Counts, blocks: NDArray[np.intp], work: Work
) -> NDArray[np.intp]:
    """``patterns``, with one row for each of these blocks."""
    size = prod(orbits.inside(cut))
    work.spend((len(blocks) + len(cut)) * size, "the blocks that are not listed")
    start = _positions(orbits, orbits.outside(cut))[blocks]
    return np.asarray(
        orbits.number.ravel()[np.add.outer(start, _positions(orbits, orbits.inside(cut)))]
    )


def _positions(orbits: Orbits, shape: Counts) -> NDArray[np.intp]:
    """Where the counts below ``shape`` stand in the flat table of all patterns."""
    positions = np.zeros(1, dtype=np.intp)
    for extent, n in zip(orbits.number.shape, shape, strict=True):
        positions = np.add.outer(positions * extent, np.arange(n)).ravel()
    return positions


def transposed(orbits: Orbits, block: Block, work: Work) -> Block:
    """M_K times the block."""
    return all_transposed(orbits, [block], work)[0]


def all_transposed(
    orbits: Orbits, blocks: list[Block], work: Work, *, adjoint: bool = False
) -> list[Block]:
    """M_K times each block, or with ``adjoint`` M_Kᵀ times it."""
    by_cut = defaultdict(list)
    for block in blocks:
        by_cut[block.cut].append(block)
    images = {cut: _transposed(orbits, own, work, adjoint) for cut, own in by_cut.items()}
    return [next(images[block.cut]) for block in blocks]


def _transposed(orbits: Orbits, blocks: list[Block], work: Work, adjoint: bool) -> Iterator[Block]:
    """The same for blocks of one cut, which share their matrix."""
    cut, shape = blocks[0].cut, blocks[0].numerators.shape
    axes = [(axis, orbits.kinds[axis], k) for axis, k in enumerate(cut) if k]
    growth = sum(k * _growth(kind) for _, kind, k in axes)
    size = prod(shape)
    steps = 2 * size * sum(shape[axis] for axis, _, _ in axes) * (1 + growth // 512)
    for block in blocks:
        work.spend(steps, "transposing the blocks", block.bits + growth)
        work.hold(size, "transposing the blocks", block.bits + growth, keep=True)
    work.hold(max(shape) ** 2, "transposing the blocks", growth)
    values = np.concatenate([block.numerators.ravel() for block in blocks])
    for axis, kind, k in axes:
        matrix = krawtchouk(kind, k).T if adjoint else krawtchouk(kind, k)
        values = matrix @ values.reshape(-1, shape[axis], prod(shape[axis + 1 :]))
    denominator = prod(kind.denominator**k for _, kind, k in axes)
    for block, image in zip(blocks, values.reshape(len(blocks), size), strict=True):
        yield Block(cut, block.outside, image.reshape(shape), block.denominator * denominator)


@lru_cache(maxsize=1024)
def _growth(kind: Kind) -> int:
    """The bits that one link's matrix can add to a number, on average."""
    return max(sum(map(abs, column)) for column in zip(*kind.matrix, strict=True)).bit_length()


@lru_cache(maxsize=8)
def krawtchouk(kind: Kind, k: int) -> NDArray[np.object_]:
    """The matrix of k links of one class, times the k-th power of its denominator.

    With x marking the second row, a column for links of two outcomes is a product of polynomials.
    """
    if k == 1:
        return np.array(kind.matrix, dtype=object)
    good, failed = (fmpz_poly(list(column)) for column in zip(*kind.matrix, strict=True))
    columns = [good ** (k - i) * failed**i for i in range(k + 1)]
    return np.array([[int(column[s]) for column in columns] for s in range(k + 1)], dtype=object)


def _read_block(block: Json, cut: Counts, shape: Counts, room: list[int], work: Work) -> Block:
    only_keys(block, "outside", "unit", "values")
    outside = read_counts(block.get("outside"), room, "'outside'")
    return Block(cut, outside, *read_values(block, shape, f"a block of {list(cut)}", work))


def read_values(
    given: Json, shape: Counts, name: str, work: Work
) -> tuple[NDArray[np.object_], fmpz]:
    """The fields ``values`` and ``unit``, as numerators and their denominator."""
    text = field(given, "values", str)
    require(text.count(" ") + 1 == prod(shape), f"{name} has {prod(shape)} values")
    work.spend(2000 + 40 * prod(shape) + len(text), "reading the blocks")
    words = text.split(" ")
    unit = rational(given.get("unit", "1"), "'unit'")
    if unit.p == 1 and _SHORT_INTEGERS.fullmatch(text):
        return np.fromiter(map(int, words), object).reshape(shape), unit.q
    numbers = {word: rational(word, "a value") for word in set(words)}
    common = fmpz(1)
    for denominator in {number.q for number in numbers.values()}:
        common = common.lcm(denominator)
        work.spend(20, "a common denominator", common.bit_length())
    longest = max(number.height_bits() for number in numbers.values())
    bits = common.bit_length() + unit.height_bits() + longest
    work.spend(10 * len(words), "reading the blocks", bits)
    work.hold(len(numbers), "reading the blocks", bits, keep=True)
    scale = fmpq(common * unit.p)
    whole = {word: int((number * scale).p) for word, number in numbers.items()}
    return np.array([whole[word] for word in words], dtype=object).reshape(shape), common * unit.q
