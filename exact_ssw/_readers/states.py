"""A link from the values that a file states for it."""

import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from exact_ssw._base.errors import InputError, NetworkError, NumberError
from exact_ssw._base.numbers import decimal_text
from exact_ssw._network.links import Link, as_typed, fidelity_of
from exact_ssw._network.measured import (
    FILES,
    NUMBERS,
    SORTS,
    VISIBILITIES,
    arguments,
    names_a_file,
    sort_of,
    stated_sigma,
)
from exact_ssw._network.quantities import Meaning, Role
from exact_ssw._readers.choices import say
from exact_ssw._readers.documents import read_json
from exact_ssw._readers.source import Source, quoted
from exact_ssw._readers.values import measurement

STATES = frozenset(("fidelity", "visibility", "qber")).union(*SORTS.values())
"""The roles of the columns that give a link its state."""

_AGREEMENT = Fraction(1, 20)
"""How far a stated fidelity may be from the one that follows from the rest of its row."""


class Stated(NamedTuple):
    text: str
    column: Meaning
    name: str


Values = Mapping[Role, Stated]


def holds_a_state(source: Source, text: str) -> bool:
    """Whether a cell names a file, or holds several numbers itself."""
    if text.startswith(("[", "{")) or names_a_file(text):
        return True
    return text[0].isalpha() and os.path.isfile(os.path.join(source.folder, text))


def link_of(source: Source, line: int, u: str, v: str, dim: int | None, values: Values) -> Link:
    """``dim`` is None unless it is stated."""
    is_white = "fidelity" in values or "visibility" in values
    white = _isotropic(u, v, dim or 2, values) if is_white else Link(u, v, dim=dim or 2)
    if STATES.intersection(values) <= {"fidelity", "visibility", "qber"}:
        return white
    try:
        link = _described(source, white, dim, values)
    except InputError as error:
        if not is_white:
            raise type(error)(f"link {white}: {error}") from None
        source.warn(f"took this link by its fidelity alone: {error}", line, "fidelity alone")
        return white
    if white.fidelity is None or link.fidelity is None or white.fidelity == link.fidelity:
        return link
    stated = "fidelity" if "fidelity" in values else "visibility"
    how = f"give one kind a row, or use {say(values[stated].name, 'ignore')}"
    if abs(white.fidelity - link.fidelity) > _AGREEMENT:
        raise NetworkError(
            f"link {link} has the fidelity {decimal_text(white.fidelity)}, but the rest of its row "
            f"gives {decimal_text(link.fidelity, 6)}: {how}"
        )
    source.warn(f"took this link by its {stated} alone. For its other values, {how}", line)
    return white


def _described(source: Source, ends: Link, dim: int | None, values: Values) -> Link:
    sort, numbers = sort_of(values) or "", _numbers(values)
    given: dict[str, Any] = {"sigma": stated_sigma(numbers)}
    if sort in FILES:
        from exact_ssw._readers.tomography import read_link

        texts = {role: values[role].text for role in (*FILES, "basis") if role in values}
        given["state"], sigma = read_link(source, (ends.u, ends.v), texts)
        if sigma is not None:
            given["sigma"] = max(sigma, given["sigma"] or sigma)
    elif sort in values and sort not in NUMBERS:
        if not {*NUMBERS}.isdisjoint(values):
            raise NetworkError(f"both {sort} and single numbers describe the state: give one")
        given[sort] = read_json(Source(sort, values[sort].text))
    else:
        given = arguments(sort, numbers)
    if dim:
        given["dim"] = dim
    link = Link(ends.u, ends.v, **given)
    return as_typed(link, "", " ".join(values[role].text for role in numbers if role in values))


def _numbers(values: Values) -> dict[Role, Fraction]:
    """The measured numbers and all error bars, by their roles."""
    numbers = {role: _error_bar(stated) for role, stated in values.items() if "sigma" in role}
    for role in filter(values.__contains__, NUMBERS):
        numbers[role], sigma = _measured(values, role, (f"{role} sigma",))
        if sigma is not None:
            numbers[f"{role} sigma"] = sigma
    return numbers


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
    quantity: Role = "fidelity" if "fidelity" in values else "visibility"
    roles: tuple[Role, ...] = (quantity, "sigma", "fidelity sigma", "visibility sigma")
    text = " ".join(values[role].text for role in roles if role in values)
    return as_typed(Link(u, v, fidelity, dim, sigma), quantity, text)


def _measured(
    values: Values, role: Role, bars: tuple[Role, ...]
) -> tuple[Fraction, Fraction | None]:
    text, column, _ = values[role]
    is_negative = role in VISIBILITIES and text.startswith(("-", "−"))
    small = role in NUMBERS and role not in (*VISIBILITIES, "antisymmetric")
    value, sigma = measurement(text[is_negative:], role, column.percent, small)
    for beside in (_error_bar(values[bar]) for bar in bars if bar in values):
        if sigma is not None and sigma != beside:
            raise NumberError(
                f"the {role} has two error bars, {decimal_text(sigma)} and {decimal_text(beside)}"
            )
        sigma = beside
    return -value if is_negative else value, sigma


def _error_bar(stated: Stated) -> Fraction:
    sigma, extra = measurement(stated.text, "sigma", stated.column.percent)
    if extra is not None:
        raise NumberError(f"sigma {quoted(stated.text)} must be one number")
    return sigma
