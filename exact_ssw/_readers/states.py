"""A link from the values that a file states for it. ``_SORTS`` has a row for each sort of link."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from exact_ssw._base.errors import NetworkError, NumberError
from exact_ssw._base.numbers import decimal_text
from exact_ssw._network.links import Link, fidelity_of
from exact_ssw._network.quantities import Meaning, Role
from exact_ssw._readers.source import quoted
from exact_ssw._readers.values import measurement


class Stated(NamedTuple):
    text: str
    column: Meaning


Values = Mapping[Role, Stated]


def link_of(u: str, v: str, dim: int, values: Values) -> Link:
    for roles, read in _SORTS.items():
        if any(role in values for role in roles):
            return read(u, v, dim, values)
    return Link(u, v, dim=dim)


def _isotropic(u: str, v: str, dim: int, values: Values) -> Link:
    fidelity = sigma = None
    if "fidelity" in values:
        fidelity, sigma = _measured(values, "fidelity", ("fidelity sigma", "sigma"))
    if "visibility" in values:
        plain: tuple[Role, ...] = ("sigma",) if fidelity is None else ()
        visibility, spread = _measured(values, "visibility", ("visibility sigma", *plain))
        implied = fidelity_of(visibility, dim)
        if fidelity is not None and fidelity != implied:
            raise NetworkError(
                f"the fidelity {decimal_text(fidelity)} and the visibility "
                f"{decimal_text(visibility)} disagree: for dim {dim} that visibility means "
                f"fidelity {decimal_text(implied)}. Keep only one of the two"
            )
        fidelity = implied
        if sigma is None and spread is not None:
            sigma = spread * (dim**2 - 1) / dim**2
    if sigma is None and "fidelity sigma" in values:
        sigma = _error_bar(values["fidelity sigma"])
    return Link(u, v, fidelity, dim, sigma)


def _measured(
    values: Values, role: Role, bars: tuple[Role, ...]
) -> tuple[Fraction, Fraction | None]:
    value, sigma = measurement(values[role].text, role, values[role].column.percent)
    for beside in (_error_bar(values[bar]) for bar in bars if bar in values):
        if sigma is not None and sigma != beside:
            raise NumberError(
                f"the {role} has two error bars, {decimal_text(sigma)} and {decimal_text(beside)}"
            )
        sigma = beside
    return value, sigma


def _error_bar(stated: Stated) -> Fraction:
    sigma, extra = measurement(stated.text, "sigma", stated.column.percent)
    if extra is not None:
        raise NumberError(f"sigma {quoted(stated.text)} must be one number")
    return sigma


_SORTS: dict[tuple[Role, ...], Callable[[str, str, int, Values], Link]] = {
    ("fidelity", "visibility"): _isotropic,
}
STATES = frozenset(role for roles in _SORTS for role in roles)
"""The roles of the columns that give a link its state."""
