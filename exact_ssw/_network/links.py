"""A link, and the numbers that describe it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

from exact_ssw._base.errors import LimitError, NetworkError, NumberError
from exact_ssw._base.numbers import Number, decimal_text, rational
from exact_ssw._base.text import printable
from exact_ssw._base.wording import worded
from exact_ssw._network.kinds import Kind, isotropic
from exact_ssw._network.sources import (
    Source,
    Visibilities,
    read_bell,
    read_visibilities,
    werner_source,
)

if TYPE_CHECKING:
    from exact_ssw._network.matrices import Matrix

MAX_DIM = 10**18
STATE_ARGUMENTS = ("bell", "antisymmetric", "visibilities", "state")


class _Unsaid(int):
    """The default dimension, which a density matrix overrides."""


_QUBITS = _Unsaid(2)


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


@dataclass(frozen=True, init=False, repr=False)
class Link:
    """An entangled pair between two parties. The parameters become its attributes.

    At most one of ``fidelity``, ``bell``, ``antisymmetric``, ``visibilities`` and ``state``
    describes it. Numbers are kept as ``Fraction``. docs/measured-links.md tells what each proves.

    Parameters
    ----------
    u, v : str
        The parties. Any other object is named by its ``str``.
    fidelity : number, optional
        Tr(Φρ). Leave it out where only the topology matters. For a link that is described in
        another way, the attribute is the fidelity to its target state that follows.
    dim : int
        The dimension of each of the two systems. A ``state`` tells its own.
    sigma : number, optional
        The error bar of the fidelity, or of ``antisymmetric`` where that is given.
    bell : sequence or mapping, optional
        The weights of ``"phi+"``, ``"phi-"``, ``"psi+"`` and ``"psi-"``. Any may be the largest.
    antisymmetric : number, optional
        The weight of a Werner state on the antisymmetric subspace.
    visibilities : sequence or mapping, optional
        Of qubits in the bases ``"z"``, ``"x"`` and ``"y"``, or in two of them, each signed so that
        the target state gives +1.
    state : array or QuTiP Qobj, optional
        The density matrix in the basis 00, 01, …, with the system of ``u`` first, for d ≤ 8. A
        mapping of ``"real"`` and ``"imag"`` will do too.

    Raises
    ------
    InputError
        A number is out of range, the numbers are far from those of any state, or the state is
        described twice.

    Examples
    --------
    >>> Link("Alice", "Bob", "0.95", sigma="0.01").fidelity
    Fraction(19, 20)
    >>> Link("Alice", "Bob", bell={"psi-": "0.8", "psi+": "0.2"}).fidelity
    Fraction(4, 5)
    >>> Link("Alice", "Bob", visibilities={"z": "0.98", "x": "0.92"}).fidelity
    Fraction(19, 20)
    """

    u: str
    v: str
    fidelity: Fraction | None
    dim: int
    sigma: Fraction | None
    bell: tuple[Fraction, ...] | None = field(default=None, kw_only=True)
    antisymmetric: Fraction | None = field(default=None, kw_only=True)
    visibilities: Visibilities | None = field(default=None, kw_only=True)
    state: "Matrix | None" = field(default=None, kw_only=True)

    _source: ClassVar[Source | None] = None
    """What follows from the description, unless that is a fidelity. Such links have their own."""
    _typed: ClassVar[tuple[str, str]] = ("fidelity", "")
    """Which of fidelity and visibility was given, and the text of it and of its error bar. A
    manuscript repeats them with their trailing zeros."""

    def __init__(
        self,
        u: object,
        v: object,
        fidelity: Number | None = None,
        dim: Number = _QUBITS,
        sigma: Number | None = None,
        *,
        bell: Sequence[Number] | Mapping[str, Number] | None = None,
        antisymmetric: Number | None = None,
        visibilities: Sequence[Number | None] | Mapping[str, Number | None] | None = None,
        state: Any = None,
    ) -> None:
        error_bar = None if sigma is None else probability(sigma, "sigma")
        value = None if fidelity is None else probability(fidelity, "fidelity")
        vars(self).update(u=str(u), v=str(v), fidelity=value, dim=dimension(dim), sigma=error_bar)
        if isinstance(fidelity, str | Decimal):
            as_typed(self, "fidelity", f"{fidelity} {sigma if isinstance(sigma, str) else ''}")
        if bell is antisymmetric is visibilities is state is None:
            return
        given = zip(STATE_ARGUMENTS, (bell, antisymmetric, visibilities, state), strict=True)
        (name, description), *others = [pair for pair in given if pair[1] is not None]
        if others:
            raise NetworkError(f"both {name} and {others[0][0]} describe the state: give one")
        kept, source = _read(name, description, self.dim)
        if dim is not _QUBITS and self.dim != source.kind.dim:
            raise NetworkError(f"dim is {self.dim}, but {name} is for dim {source.kind.dim}")
        if value not in (None, source.fidelity):  # ``dataclasses.replace`` passes both.
            raise NetworkError(f"both fidelity and {name} describe the state: give one")
        vars(self).update(
            {name: kept}, fidelity=source.fidelity, dim=source.kind.dim, _source=source
        )
        listed = bell if visibilities is None else visibilities
        numbers = listed.values() if isinstance(listed, Mapping) else listed
        typed = [*(() if numbers is None else numbers), antisymmetric, sigma]
        as_typed(self, "", " ".join(str(x) for x in typed if isinstance(x, str | Decimal)))

    @property
    def _kind(self) -> Kind:
        return isotropic(self.dim) if self._source is None else self._source.kind

    @property
    def _weights(self) -> tuple[Fraction, ...]:
        """The probability of each outcome of its kind; empty if it has none, or no state."""
        if self._source is not None:
            return self._source.weights
        return () if self.fidelity is None else (self.fidelity, 1 - self.fidelity)

    @property
    def _description(self) -> dict[str, Any]:
        """The argument that gave its state, unless that was a fidelity."""
        return {name: vars(self)[name] for name in STATE_ARGUMENTS if name in vars(self)}

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in ("u", "v", "fidelity", "dim", "sigma")}
        return f"Link({', '.join(f'{k}={v!r}' for k, v in (shown | self._description).items())})"

    def __str__(self) -> str:
        return f"{printable(self.u)}–{printable(self.v)}"


def as_typed(link: Link, quantity: str, text: str) -> Link:
    """Note on a new link how its numbers were given."""
    vars(link).update(_typed=(quantity, text))
    return link


def _read(name: str, description: Any, dim: int) -> tuple[object, Source]:
    """The description as the link keeps it, and what follows from it."""
    if name == "bell":
        return read_bell(description)
    if name == "visibilities":
        return read_visibilities(description)
    if name == "antisymmetric":
        weight = probability(description, "the antisymmetric weight")
        return weight, werner_source(weight, dim)
    from exact_ssw._network.density import read_density_matrix

    return read_density_matrix(description)


def require_isotropic(links: Iterable[Link], cause: str) -> None:
    for place, link in enumerate(links, 1):
        if link._source is not None:
            raise NetworkError(
                f"link {place} ({link}) is given by {link._source.label}, but {cause}: "
                f"give each link a fidelity instead, or set them all with {setting_all()}"
            )


def setting_all() -> str:
    return worded("Network.with_values(fidelity=…)", "--fidelity or --visibility")
