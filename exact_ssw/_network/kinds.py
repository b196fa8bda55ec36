"""Kinds of link: the only place where physics enters the linear program."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache


@dataclass(frozen=True)
class Kind:
    """The projectors that a twirled link is a mixture of: its *outcomes*, the best one first.

    Column i of ``matrix`` / ``denominator`` holds the masses that the partial transpose of outcome
    i has on its eigenspaces, whose dimensions are ``transposed_ranks``. A link is separable if no
    weight exceeds its ``separable_up_to``. A kind is known by its name and its dimension.
    """

    name: str
    dim: int
    ranks: tuple[int, ...] = field(compare=False)
    transposed_ranks: tuple[int, ...] = field(compare=False)
    matrix: tuple[tuple[int, ...], ...] = field(compare=False)
    denominator: int = field(compare=False)
    separable_up_to: tuple[Fraction, ...] = field(compare=False)

    @property
    def outcomes(self) -> int:
        return len(self.ranks)

    @property
    def ppt_outcome(self) -> int | None:
        """An outcome that stays positive when it is transposed, if there is one."""
        columns = enumerate(zip(*self.matrix, strict=True))
        return next((i for i, column in columns if min(column) >= 0), None)

    @property
    def growth(self) -> float:
        """The most by which transposing one link multiplies the trace norm."""
        columns = zip(*self.matrix, strict=True)
        return max(sum(map(abs, column)) for column in columns) / self.denominator

    def extent(self, links: int) -> int:
        """The length of the axis of so many links of one class. Its index is the sum of their
        outcomes, which tells enough for links of two outcomes, or for one link of any kind."""
        return links * (self.outcomes - 1) + 1


@lru_cache(maxsize=1024)
def isotropic(d: int) -> Kind:
    """From Φ and I − Φ to the symmetric and the antisymmetric subspace."""
    return Kind(
        "isotropic",
        d,
        ranks=(1, d * d - 1),
        transposed_ranks=(d * (d + 1) // 2, d * (d - 1) // 2),
        matrix=((d + 1, 1), (1 - d, 1)),
        denominator=2,
        separable_up_to=(Fraction(1, d), Fraction(1)),
    )


@lru_cache(maxsize=1024)
def werner(d: int) -> Kind:
    """From the antisymmetric and the symmetric subspace to Φ and I − Φ."""
    return Kind(
        "werner",
        d,
        ranks=(d * (d - 1) // 2, d * (d + 1) // 2),
        transposed_ranks=(1, d * d - 1),
        matrix=((-1, 1), (d + 1, d - 1)),
        denominator=d,
        separable_up_to=(Fraction(1, 2), Fraction(1)),
    )


BELL = Kind(
    "bell-diagonal",
    2,
    ranks=(1, 1, 1, 1),
    transposed_ranks=(1, 1, 1, 1),
    matrix=((-1, 1, 1, 1), (1, -1, 1, 1), (1, 1, -1, 1), (1, 1, 1, -1)),
    denominator=2,
    separable_up_to=(Fraction(1, 2),) * 4,
)
"""The four Bell states, by falling weight. Local unitaries put them in any order."""

TWIRLED = frozenset({"isotropic", "bell-diagonal", "werner"})
"""The kinds that have outcomes, and so a linear program."""
OPEN = frozenset({"two-bases", "repaired"})
"""The kinds that fix no one state, so that the two bounds start from different Bell weights."""


def untwirled(name: str, d: int) -> Kind:
    """A link that has no outcomes until it is replaced: ``"matrix"``, ``"two-bases"``, or
    ``"repaired"`` for Bell weights that take white noise."""
    return Kind(name, d, (), (), (), 1, ())
