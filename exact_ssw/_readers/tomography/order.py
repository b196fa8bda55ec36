"""The order of a density matrix's basis, from labels such as HH, HV, VH, VV."""

import math
import re
from collections.abc import Sequence

from exact_ssw._base.errors import FileError
from exact_ssw._readers.source import listed, quoted

_LEVELS = ("HV", "DA", "RL", "+-", "↑↓", "UD", "GE", "EL", "SL", "01234567", "12345678")
_MARKS = re.compile(r"[\s|<>⟨⟩〈〉,_'\"()⊗]")
_LABEL = re.compile(r"(?<![\w.+-])(?:[HVDARL]{2}|[hv]{2}|[0-7]{2}|[↑↓]{2})(?![\w+-]|\.\d)")
_ANY_LABEL = re.compile(
    r"(?i)(?<![\w.+-])([HVDARLUGES0-8↑↓+-])(?:_?[1a])?([HVDARLUGES0-8↑↓+-])(?:_?[2b])?(?![\w+-]|\.\d)"
)
_OTHER_BASIS = re.compile(
    r"(?i)\b(?:bell|magic|pauli)(?:[ -]states?)?[ -](?:basis|representation)"
    r"|\bin (?:the )?bell states|\b(?:chi|χ|process)[ -]matrix"
)
_SPEAKS_OF_ORDER = re.compile(r"(?i)basis|\border|p[hs]i ?[-+−]|[φψ] ?[-+−⁺⁻]")
_USUAL = re.compile(r"(?i)computational|standard|canonical|product|lexicographic|\bH/?V\b|^Z$")

Order = tuple[int, ...]
"""For each row of a file, its place in the order 00, 01, …"""


def order_of(labels: Sequence[str]) -> Order | None:
    """
    >>> order_of(["|HH>", "|VV>", "|HV>", "|VH>"]), order_of(["Φ+", "Φ-", "Ψ+", "Ψ-"])
    ((0, 3, 1, 2), None)
    """
    size, d = len(labels), math.isqrt(len(labels))
    if d < 2 or d * d != size:
        return None
    plain = [_MARKS.sub("", label).upper().replace("−", "-") for label in labels]
    if any(plain == [str(start + i) for i in range(size)] for start in (0, 1)):
        return tuple(range(size))
    plain = [label.zfill(2) if label.isdigit() else label for label in plain]  # From a spreadsheet.
    if any(len(label) != 2 for label in plain) or len(set(plain)) < size:
        return None
    first, second = (
        next((own for own in _LEVELS if set(own[:d]) == set(side)), "")
        for side in zip(*plain, strict=True)
    )
    if not (first and second):
        return None
    return tuple(first.index(label[0]) * d + second.index(label[1]) for label in plain)


def required_order(labels: Sequence[str], size: int) -> Order:
    if len(labels) != size or (order := order_of(labels)) is None:
        raise _unknown(listed(labels))
    return order


def order_listed(remark: str, size: int) -> Order | None:
    """The order of the labels that a text lists, among other words and numbers.

    >>> order_listed("ee eg gg ge, 20 s each", 4), order_listed("H1H2 V1H2 H1V2 V1V2", 4)
    ((3, 2, 0, 1), (0, 2, 1, 3))
    """
    if len(labels := _LABEL.findall(remark)) == size and (order := order_of(labels)):
        return order
    labels = list(map("".join, _ANY_LABEL.findall(remark)))[: 4 * size]
    runs = {order_of(labels[start : start + size]) for start in range(len(labels) - size + 1)}
    if len(runs := runs - {None}) == 1 and len(labels) < 2 * size:
        return runs.pop()
    if _OTHER_BASIS.search(remark.replace("_", " ")):
        raise _unknown(quoted(remark))
    return None


def order_in(remark: str, size: int, *, is_about_it: bool = False) -> Order | None:
    """The order that a title or comment states, or None if it does not speak of one."""
    if order := order_listed(remark, size):
        return order
    labels = _LABEL.findall(remark)
    several = sum(not label.isdigit() for label in labels) > 2
    if several or is_about_it or _SPEAKS_OF_ORDER.search(remark):
        if _USUAL.search(remark) and len(labels) < 2 and "bell" not in remark.lower():
            return tuple(range(size))
        # "State: psi+" names a target, and says nothing of the basis.
        if several or is_about_it or re.search(r"(?i)basis|order", remark) or _names_four(remark):
            raise _unknown(quoted(remark))
    return None


def _names_four(remark: str) -> bool:
    return len(_SPEAKS_OF_ORDER.findall(remark)) > 3


def _unknown(what: str) -> FileError:
    return FileError(
        f"the order of the basis is unknown: {what}. Give the matrix in a product basis, "
        "with labels such as HH, HV, VH, VV or 00, 01, 10, 11, once each"
    )
