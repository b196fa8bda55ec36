"""The local measurements whose mean score is a link's fidelity.

Φ = d⁻² Σ U ⊗ Ū over the d² operators U = XⁱZʲ. Setting i·d + j measures an eigenbasis of U at one
end of the link and its complex conjugate at the other. If the two eigenvalues of U differ by the
angle 2πt/d, the score is 1/d² + (1 − 1/d²) cos(2πt/d). Here t is called the gap.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import gcd, prod
from typing import TYPE_CHECKING, Any, overload

from flint import arb, fmpq, fmpz

from exact_ssw._base.errors import LimitError
from exact_ssw._base.numbers import Number, decimal_text, rational_text, shorten
from exact_ssw._base.text import Shown
from exact_ssw._network.links import dimension
from exact_ssw.lab._balls import bottom, middle

if TYPE_CHECKING:
    import sympy

MAX_LISTED_DIM = 32

# By Niven's theorem these are all the rational cosines of a rational part of half a turn.
_COSINES = {
    Fraction(0): fmpq(1),
    Fraction(1, 6): fmpq(1, 2),
    Fraction(1, 4): fmpq(0),
    Fraction(1, 3): fmpq(-1, 2),
    Fraction(1, 2): fmpq(-1),
}
_FACTORS = {Fraction(0): "+ ", Fraction(1, 4): "+ i", Fraction(1, 2): "− ", Fraction(3, 4): "− i"}

Vector = list[tuple[int, Fraction]]
"""Levels with their phases in turns. All have the same weight."""


def _eigenvalue(dim: int, setting: int, outcome: int) -> Fraction:
    """The phase, in turns, of this outcome's eigenvalue of XⁱZʲ."""
    shift, budget = divmod(setting, dim)
    orbit = dim // gcd(shift, dim)
    start, harmonic = divmod(outcome, orbit)
    return Fraction(budget * (2 * start + shift * (orbit - 1)), 2 * dim) + Fraction(harmonic, orbit)


def _eigenvector(dim: int, setting: int, outcome: int) -> Vector:
    """Σ_t (U/λ)ᵗ|start⟩, over the levels that X^shift reaches from the first."""
    shift, budget = divmod(setting, dim)
    orbit = dim // gcd(shift, dim)
    level, phase = outcome // orbit, Fraction(0)
    eigenvalue = _eigenvalue(dim, setting, outcome)
    terms = []
    for _ in range(orbit):
        terms.append((level, phase % 1))
        phase += Fraction(budget * level, dim) - eigenvalue
        level = (level + shift) % dim
    return sorted(terms)


@lru_cache(maxsize=2**16)
def gap(dim: int, setting: int, a: int, b: int) -> int:
    """The t in [0, d/2] that decides the score of the outcomes a and b."""
    steps = int((_eigenvalue(dim, setting, a) - _eigenvalue(dim, setting, b)) * dim) % dim
    return min(steps, dim - steps)


def _rational_score(dim: int, steps: int) -> fmpq | None:
    cosine = _COSINES.get(Fraction(steps, dim))
    return None if cosine is None else (1 + (dim**2 - 1) * cosine) / dim**2


def score(dim: int, steps: int) -> arb:
    ball: arb = (1 + (dim**2 - 1) * arb.cos_pi_fmpq(fmpq(2 * steps, dim))) / dim**2
    return ball


def lowest_score(dim: int) -> fmpq:
    """The lowest score, rounded down if it is irrational. The highest is 1."""
    exact = _rational_score(dim, dim // 2)
    return shorten(bottom(score(dim, dim // 2)), "down", 60) if exact is None else exact


def pass_chance(dim: int, fidelity: fmpq, measurement: str) -> fmpq:
    """The chance that a white-noise link passes a trial."""
    if measurement == "bell":
        return fidelity
    # Σ gcd(a, b, d) over all d² pairs is multiplicative in d.
    gcds = prod(q ** (k - 1) * (q ** (k + 1) + q**k - 1) for q, k in fmpz(dim).factor())
    noise = fmpq(dim * (gcds - dim) - (dim**2 - 1), (dim**2 - 1) ** 2)
    chance: fmpq = fidelity + (1 - fidelity) * noise
    return chance


def _score_text(dim: int, steps: int) -> str:
    exact = _rational_score(dim, steps)
    if exact is not None:
        return rational_text(exact)
    return f"(1 + {dim**2 - 1}*cos({fmpq(2 * steps, dim)}*pi))/{dim**2}"


@dataclass(frozen=True)
class Setting(Shown):
    """One pair of bases. Outcome a is at one end of the link and b at the other.

    Attributes
    ----------
    dim : int
        The dimension d of the link.
    number : int
        Setting i·d + j measures an eigenbasis of XⁱZʲ. Records name it by this number.
    probability : Fraction
        The chance with which a round must draw it.

    Examples
    --------
    >>> settings(2)[0].basis_a.tolist()
    [[1, 0], [0, 1]]
    """

    dim: int
    number: int

    @property
    def probability(self) -> Fraction:
        return Fraction(1, self.dim**2 - 1)

    @property
    def basis_a(self) -> "sympy.ImmutableMatrix":
        """A unitary matrix whose column a is the vector of outcome a."""
        return self._basis(1)

    @property
    def basis_b(self) -> "sympy.ImmutableMatrix":
        """The complex conjugate of ``basis_a``."""
        return self._basis(-1)

    @property
    def scores(self) -> "sympy.ImmutableMatrix":
        """The score of the outcomes a and b, in row a and column b."""
        import sympy

        d = self.dim
        cosines = [[sympy.cos(2 * sympy.pi * t / d) for t in row] for row in self._gaps()]
        return sympy.ImmutableMatrix(cosines).applyfunc(lambda c: (1 + (d**2 - 1) * c) / d**2)

    def _gaps(self) -> list[list[int]]:
        outcomes = range(self.dim)
        return [[gap(self.dim, self.number, a, b) for b in outcomes] for a in outcomes]

    def _vectors(self, sign: int) -> list[Vector]:
        vectors = (_eigenvector(self.dim, self.number, a) for a in range(self.dim))
        return [[(level, sign * phase % 1) for level, phase in terms] for terms in vectors]

    def _basis(self, sign: int) -> "sympy.ImmutableMatrix":
        import sympy

        matrix = sympy.zeros(self.dim)
        for outcome, terms in enumerate(self._vectors(sign)):
            for level, phase in terms:
                angle = 2 * sympy.pi * sympy.Rational(phase)
                matrix[level, outcome] = sympy.exp(sympy.I * angle) / sympy.sqrt(len(terms))
        return matrix.as_immutable()

    def to_dict(self) -> dict[str, Any]:
        """The bases and the scores, as values that JSON can hold."""

        def listed(sign: int) -> list[dict[str, Any]]:
            return [
                {"levels": [level for level, _ in terms], "turns": [str(t) for _, t in terms]}
                for terms in self._vectors(sign)
            ]

        return {
            "setting": self.number,
            "probability": str(self.probability),
            "basis_a": listed(1),
            "basis_b": listed(-1),
            "scores": [[_score_text(self.dim, t) for t in row] for row in self._gaps()],
        }

    def __str__(self) -> str:
        powers = zip("XZ", divmod(self.number, self.dim), strict=True)
        operator = " ".join(name + f"^{n}" * (n > 1) for name, n in powers if n)
        lines = [f"Setting {self.number} ({operator}), probability {self.probability}"]
        for end, sign in (("a", 1), ("b", -1)):
            lines += [
                f"  {end} = {k}: {_ket(terms)}" for k, terms in enumerate(self._vectors(sign))
            ]
        cells = [[_score_name(self.dim, t) for t in row] for row in self._gaps()]
        width = max(len(cell) for row in cells for cell in row) + 2
        lines.append("  score   b =" + "".join(f"{b:>{width}}" for b in range(self.dim)))
        for a, row in enumerate(cells):
            lines.append(f"  a = {a:<7}" + "".join(f"{cell:>{width}}" for cell in row))
        return "\n".join(lines)


def _score_name(dim: int, steps: int) -> str:
    return f"s{steps}" if _rational_score(dim, steps) is None else _score_text(dim, steps)


def _ket(terms: Vector) -> str:
    parts = [_FACTORS.get(turns, f"+ e({turns})") + f"|{level}⟩" for level, turns in terms]
    total = " ".join(parts).removeprefix("+ ")
    return total if len(terms) == 1 else f"({total})/√{len(terms)}"


@dataclass(frozen=True)
class Settings(Shown, Sequence[Setting]):
    """The result of ``settings``: a sequence of the d² − 1 ``Setting`` objects.

    Attributes
    ----------
    dim : int
        The dimension d of the link.

    Examples
    --------
    >>> len(settings(3))
    8
    """

    dim: int

    def __len__(self) -> int:
        return self.dim**2 - 1

    def __iter__(self) -> Iterator[Setting]:
        return (Setting(self.dim, number) for number in range(1, self.dim**2))

    @overload
    def __getitem__(self, index: int) -> Setting: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Setting]: ...
    def __getitem__(self, index: int | slice) -> Setting | Sequence[Setting]:
        return tuple(self)[index]

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        return {"dim": self.dim, "settings": [setting.to_dict() for setting in self]}

    def __str__(self) -> str:
        head = [
            f"In each round, draw one of these {len(self)} settings for each link, independently.",
            "One end of the link finds a and the other b. The mean score is the fidelity Tr(Φρ).",
        ]
        if self.dim > 2:
            head.append("e(x) stands for exp(2πi·x).")
        for t in range(self.dim // 2 + 1):
            if _rational_score(self.dim, t) is None:
                about = decimal_text(middle(score(self.dim, t)), 6)
                head.append(f"s{t} = {_score_text(self.dim, t)} ≈ {about}")
        return "\n\n".join(["\n".join(head), *map(str, self)])


def settings(dim: Number = 2) -> Settings:
    """The local measurements that estimate the fidelity of a link.

    Parameters
    ----------
    dim : int
        The dimension of the link.

    Returns
    -------
    Settings
        Each with its bases and scores. The mean score is the fidelity.

    Raises
    ------
    NumberError
        ``dim`` is no whole number of at least 2.
    LimitError
        ``dim`` is above 32.

    Examples
    --------
    >>> first = settings(2)[0]
    >>> first.number, first.probability, first.scores.tolist()
    (1, Fraction(1, 3), [[1, -1/2], [-1/2, 1]])
    """
    d = dimension(dim)
    if d > MAX_LISTED_DIM:
        raise LimitError(
            f"settings are listed up to dim {MAX_LISTED_DIM}; dim {d} has {d**2 - 1:,}"
        )
    return Settings(d)
