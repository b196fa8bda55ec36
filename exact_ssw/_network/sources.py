"""Links that are described by more than a fidelity: what follows from their numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from exact_ssw._base.errors import NumberError
from exact_ssw._base.numbers import decimal_text, rational, rational_text, shorten, to_fraction
from exact_ssw._network.kinds import BELL, Kind, untwirled, werner

if TYPE_CHECKING:
    from exact_ssw._network.matrices import Matrix

BELL_STATES = ("phi+", "phi-", "psi+", "psi-")

ROUNDING = Fraction(1, 50)
"""How far a sum may be from 1, or an entry from its mirror image, for rounding to explain it."""
MOST_NEGATIVE = Fraction(1, 10)
"""How far below 0 an eigenvalue may be, for the noise of counting to explain it."""


class Visibilities(NamedTuple):
    """None for a basis that was not measured."""

    z: Fraction | None
    x: Fraction | None
    y: Fraction | None


@dataclass(frozen=True)
class Source:
    """The state of a link that is not isotropic.

    ``weights`` are those of the outcomes of its ``kind``, if that has any. Local operations make an
    isotropic link of this ``fidelity`` from it. ``noise`` is the share of white noise that was
    mixed in to make the numbers those of a state. A matrix's ``target`` state is (I ⊗ target†) Φ.
    ``label`` names what was given, and ``words`` tell it briefly.
    """

    kind: Kind
    weights: tuple[Fraction, ...]
    fidelity: Fraction
    label: str
    words: str
    noise: Fraction = Fraction(0)
    target: "Matrix | None" = None


def read_bell(given: object) -> tuple[tuple[Fraction, ...], Source]:
    """Weights that rounding has moved off a sum of 1 are divided by their sum."""
    values = _named(given, BELL_STATES, "bell", least=4)
    weights = [
        rational(0 if value is None else value, f"the weight of {name}")
        for name, value in zip(BELL_STATES, values, strict=True)
    ]
    for name, weight in zip(BELL_STATES, weights, strict=True):
        if weight < 0:
            raise NumberError(f"the weight of {name} is negative: {decimal_text(weight)}")
    if abs((total := sum(weights, Fraction(0))) - 1) > ROUNDING:
        raise NumberError(f"the Bell weights must sum to 1, not {decimal_text(total)}")
    kept = tuple(weight / total for weight in weights)
    words = f"Bell weights {_listed(kept)}{scaling_words(total, 'sum')}"
    return kept, bell_source(kept, "Bell weights", words)


def bell_source(
    weights: Iterable[Fraction], label: str, words: str, noise: Fraction = Fraction(0)
) -> Source:
    """``weights`` are those with the ``noise``."""
    falling = tuple(sorted(weights, reverse=True))
    if noise:
        return Source(untwirled("repaired", 2), (), falling[0], label, words, noise)
    return Source(BELL, falling, falling[0], label, words)


def werner_source(a: Fraction, d: int) -> Source:
    """A maximally entangled state is antisymmetric in full, or for odd d in d − 1 of d parts."""
    share = Fraction(d - d % 2, d)
    fidelity = 2 * a * share / (d * (d - 1)) + 2 * (1 - a) * (1 - share) / (d * (d + 1))
    words = f"a Werner state of antisymmetric weight {decimal_text(a)}"
    return Source(werner(d), (a, 1 - a), fidelity, "an antisymmetric weight", words)


def read_visibilities(given: object) -> tuple[Visibilities, Source]:
    names = Visibilities._fields
    values = zip(names, _named(given, names, "visibilities", least=2), strict=True)
    known = {k: rational(v, f"the visibility in {k}") for k, v in values if v is not None}
    if len(known) < 2:
        raise NumberError("a visibility in one basis shows no entanglement: give two or three")
    for name, value in known.items():
        if abs(value) > 1:
            raise NumberError(
                f"the visibility in {name}, {decimal_text(value)}, is outside [-1, 1]"
            )
    kept = Visibilities(*map(known.get, names))
    words = "visibilities " + ", ".join(f"{k} {decimal_text(v)}" for k, v in known.items())
    if len(known) == 2:
        fidelity = sum(map(abs, known.values()), Fraction(0)) / 2
        kind = untwirled("two-bases", 2)
        return kept, Source(kind, (), fidelity, "a pair of visibilities", words)
    z, x, y = known.values()
    weights = [(1 + s * z + t * x + s * t * y) / 4 for s in (1, -1) for t in (1, -1)]
    # The correlations of a Bell state have a negative product, and its visibilities a positive one.
    is_unsigned = z * x * y < 0 and min(map(abs, (z, x, y))) > MOST_NEGATIVE
    if min(weights) < (0 if is_unsigned else -MOST_NEGATIVE):
        raise NumberError(
            f"no state has the {words}: a Bell weight would be {decimal_text(min(weights), 3)}. "
            "Sign each one so that the target state gives +1"
        )
    noise = white_noise(min(weights), 4)
    weights = [(1 - noise) * weight + noise / 4 for weight in weights]
    return kept, bell_source(weights, "visibilities", words + repair_words(noise), noise)


def white_noise(least: Fraction, size: int) -> Fraction:
    """The share of white noise that lifts this least eigenvalue to 0, rounded up."""
    return to_fraction(shorten(least / (least - Fraction(1, size)), "up", 6) if least < 0 else 0)


def scaling_words(total: Fraction, name: str) -> str:
    return f", divided by the given {name} {decimal_text(total, 6)}" * (abs(total - 1) > 1e-6)


def repair_words(noise: Fraction) -> str:
    return f", with {decimal_text(100 * noise, 3, 'up')}% white noise added" if noise else ""


def _named(given: object, names: Sequence[str], argument: str, least: int) -> list[Any]:
    """The values of a mapping or a sequence, in the order of ``names``. None for a missing one."""
    if hasattr(given, "keys") and hasattr(given, "items"):  # A pandas Series is no Mapping.
        values: Mapping[object, Any] = dict(given.items())
        for key in values:
            if key not in names:
                raise NumberError(f"{argument} has no {key!r:.40}: it takes {', '.join(names)}")
        return [values.get(name) for name in names]
    ordered = isinstance(given, Sequence) or getattr(given, "ndim", 0) == 1
    listed = list(given) if ordered and not isinstance(given, str | bytes) else []  # type: ignore[call-overload]
    if not least <= len(listed) <= len(names):
        raise NumberError(f"{argument} must be a list or a mapping of {', '.join(names)}")
    return listed + [None] * (len(names) - len(listed))


def _listed(numbers: Iterable[Fraction]) -> str:
    return ", ".join(decimal_text(number, 6) for number in numbers)


def exact_json(value: Any) -> Any:
    """Rationals as strings, also within lists, objects and matrices. None is left out."""
    if isinstance(value, Fraction):
        return rational_text(value)
    if isinstance(value, Visibilities):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: exact_json(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [exact_json(item) for item in value]
    return exact_json({"real": value.real, "imag": value.imag})
