"""A link, and the numbers that describe it."""

from dataclasses import dataclass
from fractions import Fraction

from exact_ssw._base.errors import LimitError, NumberError
from exact_ssw._base.numbers import Number, decimal_text, rational
from exact_ssw._base.text import printable
from exact_ssw._network.kinds import Kind, isotropic

MAX_DIM = 10**18


def probability(value: object, name: str) -> Fraction:
    number = rational(value, name)
    if not 0 <= number <= 1:
        if abs(number - (nearest := int(number > 1))) < 1e-12:
            raise NumberError(
                f"{name} {decimal_text(number, 40, 'up' if nearest else 'down')} is outside "
                f"[0, 1], by what looks like the rounding of floats: write {nearest}"
            )
        outward = decimal_text(number, rounding="up" if number > 1 else "down")
        raise NumberError(f"{name} {outward} is outside [0, 1]")
    return number


def dimension(value: object) -> int:
    number = rational(value, "dim")
    if number.denominator != 1 or number < 2:
        raise NumberError(f"dim {decimal_text(number)} is not a whole number of at least 2")
    if number > MAX_DIM:
        raise LimitError(f"dim {decimal_text(number)} is past the limit of 10^18")
    return int(number)


def fidelity_of(visibility: object, dim: int) -> Fraction:
    """f = (1 + (d² − 1) p) / d², the fidelity of white noise with visibility p."""
    return (1 + (dim**2 - 1) * probability(visibility, "visibility")) / dim**2


@dataclass(frozen=True, init=False)
class Link:
    """An entangled pair between two parties. The parameters become its attributes.

    Parameters
    ----------
    u, v : str
        The parties. Any other object is named by its ``str``.
    fidelity : number, optional
        Tr(Φρ), kept as a ``Fraction``. Leave it out where only the topology matters.
    dim : int
        The dimension of each of the two systems.
    sigma : number, optional
        The error bar of the fidelity, kept as a ``Fraction``.

    Raises
    ------
    InputError
        ``fidelity`` or ``sigma`` is outside [0, 1], or ``dim`` is no whole number from 2 to 10^18.

    Examples
    --------
    >>> Link("Alice", "Bob", "0.95", sigma="0.01").fidelity
    Fraction(19, 20)
    """

    u: str
    v: str
    fidelity: Fraction | None
    dim: int
    sigma: Fraction | None

    def __init__(
        self,
        u: object,
        v: object,
        fidelity: Number | None = None,
        dim: Number = 2,
        sigma: Number | None = None,
    ) -> None:
        error_bar = None if sigma is None else probability(sigma, "sigma")
        value = None if fidelity is None else probability(fidelity, "fidelity")
        vars(self).update(u=str(u), v=str(v), fidelity=value, dim=dimension(dim), sigma=error_bar)

    @property
    def _kind(self) -> Kind:
        return isotropic(self.dim)

    @property
    def _weights(self) -> tuple[Fraction, ...]:
        """The probability of each outcome of its kind; empty if no state is given."""
        return () if self.fidelity is None else (self.fidelity, 1 - self.fidelity)

    def __str__(self) -> str:
        return f"{printable(self.u)}–{printable(self.v)}"
