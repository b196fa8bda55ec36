"""Reading the fields of a certificate, which may have been written by anyone."""

import re
from typing import Any, TypeVar

from flint import arb, fmpq, fmpz

Json = dict[str, Any]
T = TypeVar("T")

MAX_DIGITS = 10_000_000
MAX_WORK = 3 * 10**9
MAX_HELD_BITS = 2**33

_RATIONAL = re.compile(r"(-?[0-9]+)(?:/([0-9]+))?")
_TYPE_NAMES = {dict: "an object", list: "a list", str: "a string", int: "an integer"}


class Invalid(Exception):
    """The certificate does not prove its claim. The message names the step that fails."""


class TooLarge(Exception):
    """Checking would pass a limit of size or work. This says nothing about the claim."""

    def __init__(self, cause: str, part: str | None = None) -> None:
        super().__init__(cause if part is None else f"proof.{part}: {cause}")
        self.cause, self.part = cause, part


class Work:
    """A budget of operations on machine words and of memory, charged before either is used."""

    def __init__(self, limit: int = MAX_WORK) -> None:
        self.limit = limit
        self.spent = 0
        self.held = 0

    def spend(self, operations: int, purpose: str, bits: int = 0) -> None:
        """Charge for so many array operations on integers of so many bits, some 30 ns each."""
        self.spent += operations * (1 + bits // 512)
        if self.spent > self.limit:
            raise TooLarge(f"{purpose} would pass the limit of {self.limit:,} operations")

    def hold(self, numbers: int, purpose: str, bits: int, *, keep: bool = False) -> None:
        """Ask for room for so many integers of so many bits. With ``keep`` it stays taken."""
        if self.held + numbers * bits > MAX_HELD_BITS:
            raise TooLarge(f"{purpose} would pass the limit of 2^33 bits of memory")
        self.held += numbers * bits * keep


def require(condition: object, failure: str) -> None:
    if not condition:
        raise Invalid(failure)


def require_at_most(left: fmpq, right: fmpq, left_name: str, right_name: str) -> None:
    """Refuse with both sides of the inequality, unless left ≤ right."""
    if not left <= right:
        raise Invalid(
            f"{left_name} ≤ {right_name} fails: {show(left)} > {show(right)}, "
            f"by {arb(left - right).str(3, radius=False)}"
        )


def show(value: fmpq) -> str:
    """The fraction if it is short, or else its leading digits."""
    return str(value) if value.height_bits() <= 128 else "≈" + arb(value).str(12, radius=False)


def typed(value: object, kind: type[T], name: str) -> T:
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
        raise Invalid(f"{name} must be {_TYPE_NAMES.get(kind, 'true or false')}")
    return value


def field(parent: Json, key: str, kind: type[T]) -> T:
    require(key in parent, f"the field {key!r} is missing")
    return typed(parent[key], kind, repr(key))


def only_keys(parent: Json, *keys: str) -> None:
    """Refuse unknown fields, which a reader might believe to have been verified."""
    for key in parent:
        require(key in keys, f"the field {str(key)[:40]!r} is not part of the format")


def rational(value: object, name: str) -> fmpq:
    """A string such as ``"-23/100"`` or ``"7"``."""
    text = typed(value, str, name)
    if len(text) > MAX_DIGITS:
        raise TooLarge(f"{name} is longer than the limit of {MAX_DIGITS:,} digits")
    match = _RATIONAL.fullmatch(text)
    if match is None or not (denominator := fmpz(match[2] or "1")):
        raise Invalid(f"{name} must be a rational such as '23/100', not {text[:40]!r}")
    return fmpq(fmpz(match[1]), denominator)


def rational_field(parent: Json, key: str) -> fmpq:
    return rational(field(parent, key, str), repr(key))


def probability(value: object, name: str) -> fmpq:
    number = rational(value, name)
    if not 0 <= number <= 1:
        raise Invalid(f"0 ≤ {name} ≤ 1 fails: it is {show(number)}")
    return number


def indices(value: object, stop: int, name: str) -> list[int]:
    """A list of integers from 0 to ``stop`` − 1."""
    items = typed(value, list, name)
    require(
        all(type(item) is int and 0 <= item < stop for item in items),
        f"{name} must hold integers from 0 to {stop - 1}",
    )
    return items
