"""The order of a density matrix's basis, from labels such as HH, HV, VH, VV."""

import math
import re
from collections.abc import Sequence

from exact_ssw._base.errors import FileError
from exact_ssw._readers.source import listed, quoted

_LEVELS = ("HV", "DA", "RL", "+-", "↑↓", "UD", "GE", "EL", "SL", "01234567", "12345678")
_MARKS = re.compile(r"[\s|<>⟨⟩〈〉,_'\"()⊗]")
_LABEL = re.compile(r"(?<![\w.+-])(?:[HVDARL]{2}|[hv]{2}|[0-7]{2}|[↑↓]{2})(?![\w+-]|\.\d)")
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


def order_in(remark: str, size: int, *, is_about_it: bool = False) -> Order | None:
    """The order that a title or comment states, or None if it does not speak of one."""
    labels = _LABEL.findall(remark)
    if len(labels) == size and (order := order_of(labels)):
        return order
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
