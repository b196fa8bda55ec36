"""Links that are given by more than a fidelity. The lemmas are in docs/certificates/kinds.md."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from flint import fmpq

from .fields import (
    Json,
    TooLarge,
    Work,
    field,
    only_keys,
    probability,
    rational,
    require,
    require_at_most,
    show,
)
from .kinds import BELL, Kind, untwirled, werner
from .matrices import BELL_STATES, MAX_BITS, MAX_MATRIX_DIM, Matrix, overlap, phi, read_matrix

_NONE = fmpq(0)


@dataclass(frozen=True)
class Source:
    """``weights`` are those of the outcomes of its ``kind``, if that has any.

    Local operations make an isotropic link of this ``fidelity`` from it; for a Werner state, the
    field holds its antisymmetric weight. The ``label``, the ``listed`` numbers, the ``given``
    matrix and the white ``noise`` are the certificate's own words for it. A ``matrix`` is without
    that noise. Numbers that fix no one state have two ``ends``: the links that a lower and an upper
    chain start from.
    """

    kind: Kind
    weights: tuple[fmpq, ...]
    fidelity: fmpq
    matrix: Matrix | None = None
    is_separable: bool = False
    """For a kind without outcomes: whether it is known to be."""
    label: str = ""
    listed: tuple[tuple[str, fmpq], ...] = ()
    given: Matrix | None = None
    noise: fmpq = _NONE
    ends: "tuple[Source, Source] | None" = None


def bell_source(weights: Iterable[fmpq]) -> Source:
    falling = tuple(sorted(weights, reverse=True))
    return Source(BELL, falling, falling[0])


def werner_source(weight: fmpq, d: int) -> Source:
    return Source(werner(d), (weight, 1 - weight), weight)


def repaired(matrix: Matrix, noise: fmpq) -> Matrix:
    size = len(matrix.real)
    return matrix * (1 - noise) + Matrix.identity(size) * (noise / size)


def _two_bases(first: fmpq, second: fmpq) -> Source:
    """Its ends are what local operations make from every state with these two visibilities, and the
    state of least fidelity that has them."""
    q, p = sorted((1 - abs(v)) / 2 for v in (first, second))
    ends = bell_source([1 - p - q, p, q / 2, q / 2]), bell_source([1 - p - q, p, q, fmpq(0)])
    return Source(untwirled("two-bases", 2), (), 1 - p - q, ends=ends)


def _with_noise(weights: Iterable[fmpq], noise: fmpq) -> Source:
    """The noise is for lower bounds alone. For upper ones, the least weights make up for those that
    are negative."""
    falling = sorted(weights, reverse=True)
    worse = bell_source((1 - noise) * weight + noise / 4 for weight in falling)
    require_at_most(fmpq(0), worse.weights[-1], "0", "a Bell weight")
    if not noise:
        return worse
    sums = (min(total, fmpq(1)) for total in accumulate(falling, initial=fmpq(0)))
    better = bell_source(after - before for before, after in pairwise(sums))
    return Source(untwirled("repaired", 2), (), worse.fidelity, noise=noise, ends=(worse, better))


def read_weights(listed: list[object], count: int, name: str) -> list[fmpq]:
    require(len(listed) == count, f"{name} must list {count} weights")
    weights = [probability(weight, "a weight") for weight in listed]
    require(sum(weights) == 1, f"{name} must sum to 1, not {show(sum(weights, fmpq(0)))}")
    return weights


def read_source(link: Json, dim: int, work: Work) -> Source:
    name = next(key for key in DESCRIPTIONS if key in link)
    reader, extras = DESCRIPTIONS[name]
    only_keys(link, "u", "v", "dim", "sigma", name, *extras)
    require(dim == 2 or name in ("antisymmetric", "state"), f"{name!r} needs the dimension 2")
    return reader(link, dim, work)


def _bell(link: Json, dim: int, work: Work) -> Source:
    weights = read_weights(field(link, "bell", list), 4, "'bell'")
    listed = tuple(zip(("Φ+", "Φ−", "Ψ+", "Ψ−"), weights, strict=True))
    return replace(bell_source(weights), label="Bell weights", listed=listed)


def _werner(link: Json, dim: int, work: Work) -> Source:
    weight = probability(link["antisymmetric"], "'antisymmetric'")
    label = "a Werner state of antisymmetric weight"
    return replace(werner_source(weight, dim), label=label, listed=(("", weight),))


def _visibilities(link: Json, dim: int, work: Work) -> Source:
    bases = field(link, "visibilities", dict)
    only_keys(bases, "z", "x", "y")
    listed = tuple((k, rational(bases[k], "a visibility")) for k in "zxy" if k in bases)
    require(len(listed) >= 2, "'visibilities' needs two or three bases")
    require(all(abs(v) <= 1 for _, v in listed), "a visibility is outside [−1, 1]")
    if len(listed) == 2:
        require("white_noise" not in link, "two visibilities take no 'white_noise'")
        source = _two_bases(*(v for _, v in listed))
    else:
        z, x, y = (v for _, v in listed)
        weights = ((1 + s * z + t * x + s * t * y) / 4 for s in (1, -1) for t in (1, -1))
        source = _with_noise(weights, _noise(link))
    return replace(source, label="visibilities", listed=listed)


def _matrix(link: Json, d: int, work: Work) -> Source:
    """The state is the Hermitian part of the given matrix, at trace 1. The white noise is for
    lower bounds alone."""
    if d > MAX_MATRIX_DIM:
        raise TooLarge(f"a density matrix is past the limit of dimension {MAX_MATRIX_DIM}")
    size, noise = d * d, _noise(link)
    given = read_matrix(link["state"], "'state'", range(size, size + 1), size, work)
    require(given.trace() > 0, "the trace of 'state' is not positive")
    plain = (given + given.adjoint()) * (1 / (2 * given.trace()))
    state = repaired(plain, noise)
    require(state.is_positive(work), "'state' has a negative eigenvalue, even with 'white_noise'")

    target = read_matrix(link.get("target"), "'target'", range(d, d + 1), d, work)
    require(target.is_contraction(work), "the norm of 'target' is above 1")
    fidelity = probability(field(link, "fidelity", str), "'fidelity'")
    own = overlap(state, Matrix.identity(d).kron(target), phi(d))
    require_at_most(fidelity, own, "the stated fidelity", "the fidelity of 'state' to its target")

    separable = d == 2 and plain.partial_transpose().is_positive(work)
    source = Source(untwirled("matrix", d), (), fidelity, plain, separable)
    if d == 2:
        weights = [overlap(plain, Matrix.identity(4), vector) for vector in BELL_STATES]
        if sum(w * w for w in weights) == plain.mean(plain):  # Nothing lies off the diagonal.
            source = _with_noise(weights, noise)
            require(fidelity == source.fidelity, "'fidelity' is not the largest Bell weight")
    return replace(source, label="a density matrix", given=given, noise=noise)


def _noise(link: Json) -> fmpq:
    noise = probability(link.get("white_noise", "0"), "'white_noise'")
    if noise.height_bits() > 16 * MAX_BITS:
        raise TooLarge(f"'white_noise' is past the limit of {16 * MAX_BITS} bits")
    return noise


DESCRIPTIONS = {
    "bell": (_bell, ()),
    "antisymmetric": (_werner, ()),
    "visibilities": (_visibilities, ("white_noise",)),
    "state": (_matrix, ("white_noise", "target", "fidelity")),
}
"""Each field that describes a link, with its reader and the fields that may stand beside it."""
