"""Kinds of link. This is the checker's own copy, and the only place where it knows a matrix M."""

from dataclasses import dataclass, field
from functools import lru_cache

from flint import fmpq


@dataclass(frozen=True)
class Kind:
    """The projectors that a twirled link is a mixture of: its *outcomes*, the best one first.

    Column i of ``matrix`` / ``denominator`` holds the masses that the partial transpose of outcome
    i has on its eigenspaces. A link is separable if no weight exceeds its ``separable_up_to``.
    """

    name: str
    dim: int
    matrix: tuple[tuple[int, ...], ...] = field(compare=False)
    denominator: int = field(compare=False)
    separable_up_to: tuple[fmpq, ...] = field(compare=False)

    @property
    def outcomes(self) -> int:
        return len(self.matrix)

    def extent(self, links: int) -> int:
        """The length of the axis of so many links of one class. Its index is the sum of their
        outcomes, which tells enough for links of two outcomes, or for one link of any kind."""
        return links * (self.outcomes - 1) + 1


@lru_cache(maxsize=1024)
def isotropic(d: int) -> Kind:
    """From Φ and I − Φ to the symmetric and the antisymmetric subspace."""
    return Kind("isotropic", d, ((d + 1, 1), (1 - d, 1)), 2, (fmpq(1, d), fmpq(1)))


@lru_cache(maxsize=1024)
def werner(d: int) -> Kind:
    """From the antisymmetric and the symmetric subspace to Φ and I − Φ."""
    return Kind("werner", d, ((-1, 1), (d + 1, d - 1)), d, (fmpq(1, 2), fmpq(1)))


BELL = Kind(
    "bell-diagonal",
    2,
    ((-1, 1, 1, 1), (1, -1, 1, 1), (1, 1, -1, 1), (1, 1, 1, -1)),
    2,
    (fmpq(1, 2),) * 4,
)
"""The four Bell states, by falling weight. Local unitaries put them in any order."""


def untwirled(name: str, d: int) -> Kind:
    """A link that has no outcomes until it is replaced: ``"matrix"``, ``"two-bases"``, or
    ``"repaired"`` for Bell weights that take white noise."""
    return Kind(name, d, (), 1, ())
