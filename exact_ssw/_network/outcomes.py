"""Patterns of failed links, and their joint distribution."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from exact_ssw._base.errors import NetworkError, NumberError
from exact_ssw._base.numbers import Number, rational
from exact_ssw._base.text import counted


def require_pattern(pattern: object, links: int) -> str:
    """``pattern``, if it is a string of one digit, 0 or 1, for each link."""
    if not isinstance(pattern, str):
        raise NetworkError(f'a pattern is a string such as "010", not {type(pattern).__name__}')
    if pattern.strip("01"):
        raise NetworkError(f"pattern {pattern[:60]!r} may hold only the digits 0 and 1")
    if len(pattern) != links:
        raise NetworkError(
            f"pattern {pattern[:60]!r} has {counted(len(pattern), 'digit')}, "
            f"but the network has {counted(links, 'link')}"
        )
    return pattern


def distribution(
    outcomes: Mapping[str, Number] | Iterable[tuple[str, Number]], links: int
) -> tuple[tuple[str, Fraction], ...]:
    given = outcomes.items() if isinstance(outcomes, Mapping) else outcomes
    try:
        pairs = [(pattern, value) for pattern, value in given]
    except (TypeError, ValueError):
        raise NumberError("the outcomes must map patterns to numbers") from None
    weights: dict[str, Fraction] = {}
    for pattern, value in pairs:
        weight = rational(value, f"the outcome of pattern {require_pattern(pattern, links)[:60]}")
        if weight < 0:
            raise NumberError(f"the outcome of pattern {pattern[:60]} is negative")
        weights[pattern] = weights.get(pattern, 0) + weight
    total = sum(weights.values())
    if not total:
        raise NumberError("the outcomes are all zero")
    return tuple((pattern, w / total) for pattern, w in sorted(weights.items()) if w)
