"""From a row's Bell weights, visibilities or QBERs to the arguments of a ``Link``.

A link has one error bar, that of its fidelity. Those of the numbers are added up, not in
quadrature: K of the sum cover every number moving by K of its own, however they are correlated.
"""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from exact_ssw._base.errors import NetworkError, NumberError
from exact_ssw._base.numbers import decimal_text
from exact_ssw._network.sources import BELL_STATES

VISIBILITIES, QBERS = ("vz", "vx", "vy"), ("qz", "qx", "qy")
NUMBERS = (*BELL_STATES, *VISIBILITIES, *QBERS, "antisymmetric")
FILES = ("state", "state real", "state imag", "counts")
SORTS = {
    "bell": ("bell", *BELL_STATES),
    "visibilities": ("visibilities", *VISIBILITIES, *QBERS),
    "antisymmetric": ("antisymmetric",),
    "state": FILES[:3],
    "counts": FILES[3:],
}
"""The roles of the columns of each sort of link that is more than a fidelity."""

Numbers = Mapping[str, Fraction]


def names_a_file(text: str) -> bool:
    """
    >>> [names_a_file(text) for text in ("ab.npy", "all.mat:ab", "active", "1.5e3")]
    [True, True, False, False]
    """
    return bool(re.search(r"\.[A-Za-z]{2,5}(?::\w+)?$", text[-100:]))


def sort_of(roles: Collection[str]) -> str | None:
    """The one sort that these roles describe."""
    found = {sort: role for sort, own in SORTS.items() for role in own[::-1] if role in roles}
    if len(found) > 1:
        first, second, *_ = found.values()
        raise NetworkError(f"both {first} and {second} describe the state: give one kind a link")
    return next(iter(found), None)


def arguments(sort: str, numbers: Numbers) -> dict[str, Any]:
    """``numbers`` go by their roles, and an error bar by its number's role and " sigma"."""
    if sort == "antisymmetric":
        sigma = numbers.get("antisymmetric sigma", numbers.get("sigma"))
        if sigma is None and "fidelity sigma" in numbers:
            raise NumberError("a Werner state takes the error bar of its antisymmetric weight")
        return {sort: numbers[sort], "sigma": sigma}
    description, sigma = (_bell if sort == "bell" else _visibilities)(numbers)
    # A bare error bar may be that of the fidelity or of each number, so the wider reading counts.
    bars = [bar for bar in (sigma, stated_sigma(numbers)) if bar is not None]
    return {sort: description, "sigma": min(max(bars), Fraction(1)) if bars else None}


def stated_sigma(numbers: Numbers) -> Fraction | None:
    return numbers.get("fidelity sigma", numbers.get("sigma"))


def _bell(numbers: Numbers) -> tuple[Numbers, Fraction | None]:
    weights = {name: numbers[name] for name in BELL_STATES if name in numbers}
    total = sum(weights.values())
    if (missing := [name for name in BELL_STATES if name not in weights]) and total != 1:
        raise NumberError(
            f"the weight of {missing[0]} is missing, and the others sum to {decimal_text(total)}"
        )
    bars = {name: numbers[f"{name} sigma"] for name in weights if f"{name} sigma" in numbers}
    if not bars or not total:
        return weights, None
    if (largest := max(weights, key=weights.__getitem__)) not in bars:
        raise NumberError(f"the largest weight, {largest}, has no error bar, though others do")
    return weights, bars[largest] / total


def _visibilities(numbers: Numbers) -> tuple[Numbers, Fraction | None]:
    values: dict[str, Fraction] = {}
    bars: dict[str, Fraction] = {}
    for role in filter(numbers.__contains__, (*VISIBILITIES, *QBERS)):
        basis, number, is_qber = role[1], numbers[role], role in QBERS
        if is_qber and not 0 <= number <= Fraction(1, 2):
            raise NumberError(
                f"the QBER in {basis}, {decimal_text(number)}, is outside [0, 1/2]; "
                "if it is a percentage, write % after it or in the heading"
            )
        value = 1 - 2 * number if is_qber else number
        if values.setdefault(basis, value) != value:
            raise NumberError(f"the visibility and the QBER in {basis} disagree: keep one")
        names = (f"{role} sigma", "qber sigma" if is_qber else "visibility sigma", "sigma")
        if name := next(filter(numbers.__contains__, names), None):
            bars[basis] = max(numbers[name] * (1 + is_qber), bars.get(basis, Fraction(0)))
    if bars and (bare := [basis for basis in values if basis not in bars]):
        raise NumberError(f"the basis {bare[0]} has no error bar, though others do")
    return values, sum(bars.values()) / Fraction(4 if len(values) == 3 else 2) if bars else None
